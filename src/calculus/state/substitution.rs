//! What a law or a split puts for variables.

use super::{Element, Variable};

/// The old variables in terms of the new, simultaneously.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Substitution {
    pub words: Vec<(Variable, Vec<Element>)>,
    /// The variables that it brings in. An earlier state may have had others of the same names.
    pub new_variables: Vec<Variable>,
}

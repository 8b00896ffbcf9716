//! Certificates and explanations, from the record of the search that has found `unsat`.
//!
//! A search for a formula logs its clauses, and keeps the graph of each conflict among words. The
//! [`writer`] replays the clauses in a checker, which tells what the refutation has used
//! ([`uses`]). For each lemma among those it writes the reason: the graph, as an argument on
//! [`words`], or the sums of a refutation by arithmetic. All is put in the [`syntax`] of
//! `docs/certificates.md`. [`explain`] shows the same graphs to people. Nothing here has to be
//! trusted.
//!
//! Some things that a search does have no steps in a certificate, so another search stands in for
//! them. For memberships that is [`regular`], which takes the checker's own cases. For the
//! simplifier, the reduction to positions, a clause of two restrictions, and the strategies in the
//! calculus' own steps, the record is [`Record::Unconfirmed`].

pub mod convert;
pub mod explain;
mod lemma;
mod of_formula;
#[cfg(test)]
mod random_steps;
mod regular;
pub mod syntax;
#[cfg(test)]
mod tests;
mod uses;
mod words;
mod writer;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::explain::Conflicts;
pub use self::of_formula::FormulaRecord;
use self::writer::{Writer, Written};
use super::formula::WordLemma;
use super::request::Wanted;
use super::task::Task;
use super::words::search::graph::Refutation;
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::calculus::state::{State, Variable};
use crate::formula::smtlib::quoted;
use crate::formula::states::Formula;
use crate::formula::{Op, Sort, Term, Terms};
use crate::math::logic::sat::{Event, Literal, Origin};

/// What a search that has found `unsat` leaves.
pub enum Record {
    Formula(Box<FormulaRecord>),
    State(StateRecord),
    Clauses(ClausesRecord),
    /// It took means that the checker does not know. Unless a search without them confirms it, it
    /// is trusted.
    Unconfirmed(Trusted),
    /// No search could give steps for it.
    Trusted(Trusted),
    /// The budget ended before the record was whole.
    Lost(Stop),
}

/// A state without indices that has been refuted as one conjunction.
pub struct StateRecord {
    pub state: State,
    /// In the order of their numbers in the refutation.
    pub variables: OrderedSet<Variable>,
    /// There is none for the state `False`.
    pub refutation: Option<Arc<Refutation>>,
}

/// A propositional formula.
pub struct ClausesRecord {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    /// The literal that the log has for each variable.
    pub atoms: Vec<Literal>,
    pub log: Vec<Event>,
}

/// A step that a checker will have to trust.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Trusted {
    /// What it stands for. The certificate has this.
    pub name: String,
    /// Why no steps could be written for it.
    pub reason: String,
}

/// Why one problem has no solution.
#[derive(Default)]
pub struct Argument {
    /// The steps between `(problem N)` and `(qed)`.
    pub steps: String,
    pub trusted: Vec<Trusted>,
    /// Its lemmas, if they are wanted.
    pub conflicts: Conflicts,
}

impl Trusted {
    pub fn new(name: impl Into<String>, reason: impl Into<String>) -> Trusted {
        Trusted { name: name.into(), reason: reason.into() }
    }
}

pub fn argue(record: Record, wanted: Wanted, task: &mut Task<'_>) -> Result<Argument> {
    match record {
        Record::Formula(record) => record.write(task)?.finish(wanted, task),
        Record::State(record) => argue_state(record, wanted, task),
        Record::Clauses(record) => write_clauses(record, task)?.finish(wanted, task),
        Record::Unconfirmed(trusted) | Record::Trusted(trusted) => {
            let steps = format!("(trust () {})\n", quoted(&trusted.name));
            Ok(Argument { steps, trusted: vec![trusted], ..Argument::default() })
        }
        Record::Lost(stop) => Err(stop.into()),
    }
}

/// The assertions of a state are assumed, and one lemma denies that they all hold.
fn argue_state(record: StateRecord, wanted: Wanted, task: &mut Task<'_>) -> Result<Argument> {
    let StateRecord { state, variables, refutation } = record;
    // The formula numbers the variables as they occur.
    let occurring = state.all_variables();
    let positions = variables.iter().filter_map(|variable| occurring.get_index_of(variable));
    let constants = FxHashMap::from_iter((0..).zip(positions));

    let Formula { terms, assertions, .. } = Formula::of(&state.into(), task.budget())?;
    let mut writer = Writer::new(terms, &assertions, task.budget());
    let denial = writer.assume(&assertions)?.into_iter().map(|number| -number).collect();
    for (&id, &function) in &constants {
        let constant = writer.terms.add(Op::Apply(function), Vec::new(), Sort::String);
        writer.sources.insert(id, constant);
    }
    let lemma = refutation.clone().map(|refutation| WordLemma { refutation, margins: Vec::new() });
    writer.suppose(Origin::Words, denial, lemma);
    let mut argument = writer.finish(Wanted::Certificate, task)?;

    // The conflict is shown even if the checker has seen it without the lemma.
    if let Some(refutation) = refutation.filter(|_| wanted == Wanted::Conflicts) {
        argument.conflicts.add_refuted(refutation, constants);
    }
    Ok(argument)
}

fn write_clauses(record: ClausesRecord, task: &Task<'_>) -> Result<Writer> {
    let ClausesRecord { terms, assertions, atoms, log } = record;
    let mut writer = Writer::new(terms, &assertions, task.budget());
    writer.assume(&assertions)?;
    let functions = FxHashMap::from_iter(atoms.iter().map(|atom| atom.variable()).zip(0..));
    writer.replay(&log, &FxHashMap::default(), |writer, literal| {
        let Some(&function) = functions.get(&literal.variable()) else { return Ok(None) };
        let variable = writer.terms.add(Op::Apply(function), Vec::new(), Sort::Bool);
        Ok(Some(Written::from(writer.term(variable)?)))
    })?;
    Ok(writer)
}

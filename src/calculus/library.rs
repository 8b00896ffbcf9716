//! Derivations as the library offers them.

use std::path::Path;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::{Source, write_atomically};
use crate::calculus::derivation::{Conclusion, Tree};
use crate::calculus::family::Family;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::Reader;
use crate::calculus::recompress::{DEFAULT_MAX_CASES, Stepper};
use crate::calculus::report::picture::Medium;
use crate::calculus::rules::Rules;
use crate::calculus::state::State;

/// A tree of steps from one state, built by the commands of `wordeq step`.
///
/// ```
/// use wordeq::{Budget, Conclusion, Derivation, Rules};
///
/// let first = r#"aXbX = XbXa, X != """#.parse()?;
/// let mut derivation = Derivation::new(&Rules::built_in()?, first)?;
/// derivation.run("block a", &Budget::default())?;
/// assert_eq!((derivation.cases().count(), derivation.goals()?.len()), (2, 1));
///
/// derivation.run("pick 2\nsplit i1", &Budget::default())?;
/// assert_eq!(derivation.conclusion()?, Conclusion::Unsat);
/// # Ok::<(), wordeq::Error>(())
/// ```
pub struct Derivation {
    stepper: Stepper,
    tree: Tree,
}

impl Derivation {
    /// Begins with the normal form of `first`.
    pub fn new(rules: &Rules, first: State) -> Result<Derivation> {
        let mut stepper =
            Stepper { normalizer: Normalizer::new(rules), max_cases: DEFAULT_MAX_CASES };
        Ok(Derivation { tree: Tree::new(&mut stepper, first)?, stepper })
    }

    /// Carries out commands, one a line, up to the first that is refused. That one changes nothing.
    pub fn run(&mut self, commands: &str, budget: &Budget) -> Result<()> {
        let source = Source::new("<commands>", commands);
        self.stepper.normalizer.set_budget(budget.clone());
        for (command, span) in Reader::new(&source).commands()? {
            self.tree
                .apply(&mut self.stepper, &command)
                .map_err(|error| error.at(source.place(span)))?;
        }
        Ok(())
    }

    /// The cases that wait for a `pick`, or the one current state.
    pub fn cases(&self) -> impl Iterator<Item = &State> {
        self.tree.current().iter().map(|branch| &branch.case.state)
    }

    /// The states that are still open, in the order in which `goal N` counts them.
    pub fn goals(&self) -> Result<Vec<&State>> {
        let goals = self.tree.standing(&Budget::default())?.goals;
        Ok(goals.iter().map(|goal| &self.tree[goal.spot].case.state).collect())
    }

    /// What the steps so far prove of the first state.
    pub fn conclusion(&self) -> Result<Conclusion> {
        Ok(self.tree.standing(&Budget::default())?.conclusion())
    }

    /// The solutions of the first state that the successful cases stand for.
    pub fn families(&self) -> Result<Vec<Family>> {
        let budget = Budget::default();
        let successes = self.tree.standing(&budget)?.successes;
        let families =
            successes.iter().filter_map(|&spot| self.tree.family(spot, &budget).transpose());
        Ok(families.collect::<Result<_, _>>()?)
    }

    /// A script that `wordeq run` replays to this tree.
    pub fn script(&self) -> String {
        self.tree.script()
    }

    /// Writes the tree to a file whose name ends in `.html`, `.tex` or `.dot`.
    pub fn export(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.stepper.normalizer.set_budget(Budget::default());
        let contents = self.tree.export(Medium::of(path.as_ref())?, &mut self.stepper)?;
        write_atomically(path.as_ref(), contents.as_bytes())
    }
}

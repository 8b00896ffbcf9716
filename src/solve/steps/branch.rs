//! One branch of a derivation. Branches share their beginnings.

use std::sync::Arc;

use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::calculus::notation::Command;
use crate::calculus::recompress::{Case, Names, Stepper, undo};
use crate::calculus::state::{Exponent, IndexValues, Operation, Solution, State};

#[derive(Clone)]
pub struct DerivationBranch(Arc<BranchLink>);

/// The last state of a branch.
struct BranchLink {
    case: Case,
    /// The names that the branch has used up.
    names: Names,
    compressions: usize,
    /// `None` for the first state.
    origin: Option<LinkOrigin>,
}

/// The step that has led to a link.
struct LinkOrigin {
    before: DerivationBranch,
    operation: Operation,
    /// The number of the case, from 1, if the step has several.
    pick: Option<usize>,
}

impl DerivationBranch {
    pub fn start(stepper: &mut Stepper, first: &State) -> Result<DerivationBranch> {
        let case = stepper.normalize(first.clone().into())?;
        let names = Names::default().with(first).with(&case.state);
        Ok(DerivationBranch(Arc::new(BranchLink { case, names, compressions: 0, origin: None })))
    }

    /// The branch that goes on with `operation`, into `case`. `pick` is the number of that, if
    /// there are several.
    pub fn then(self, operation: Operation, pick: Option<usize>, case: Case) -> DerivationBranch {
        let names = self.names().clone().with(&case.state);
        let mut compressions = self.compressions();
        if operation.is_compression() {
            compressions += 1;
        }
        let origin = Some(LinkOrigin { before: self, operation, pick });
        DerivationBranch(Arc::new(BranchLink { case, names, compressions, origin }))
    }

    /// Goes on with a Subst for each index, until none is left.
    pub fn with_values(
        mut self,
        stepper: &mut Stepper,
        values: &IndexValues,
    ) -> Result<DerivationBranch> {
        for (&index, value) in values {
            if self.state().indices().contains(&index) {
                let too_large =
                    |_| Error::from(Stop::Incomplete("an index would reach 2^64".into()));
                let value = value.try_into().map_err(too_large)?;
                let operation = Operation::Subst(index, Exponent::number(value));
                for case in stepper.step(self.state(), self.names(), &operation)? {
                    self = self.then(operation.clone(), None, case);
                }
            }
        }
        Ok(self)
    }

    pub fn state(&self) -> &State {
        &self.0.case.state
    }

    pub fn names(&self) -> &Names {
        &self.0.names
    }

    /// The number of PairComp and BlockComp steps.
    pub fn compressions(&self) -> usize {
        self.0.compressions
    }

    /// The links, from the first state on.
    fn links(&self) -> Vec<&BranchLink> {
        let mut link = &*self.0;
        let mut links = vec![link];
        while let Some(origin) = &link.origin {
            link = &origin.before.0;
            links.push(link);
        }
        links.reverse();
        links
    }

    /// What a user would type to go along the branch.
    pub fn commands(&self) -> Vec<Command> {
        let mut commands = Vec::new();
        for origin in self.links().into_iter().filter_map(|link| link.origin.as_ref()) {
            commands.push(Command::Step(origin.operation.clone()));
            if let Some(number) = origin.pick {
                commands.push(Command::Pick(number));
            }
        }
        commands
    }

    /// The checked solution of the `first` state, if the branch ends in a success.
    pub fn solution(&self, first: &State, budget: &Budget) -> Result<Option<Solution>, Stop> {
        let cases: Vec<&Case> = self.links().into_iter().map(|link| &link.case).collect();
        undo(first, &cases, budget)
    }
}

/// A long branch is dropped by recursion, which may need more stack.
impl Drop for BranchLink {
    fn drop(&mut self) {
        let origin = self.origin.take();
        deep(|| drop(origin));
    }
}

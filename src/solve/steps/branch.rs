//! One branch of a derivation. Branches share their beginnings.

use std::sync::Arc;

use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::calculus::notation::Command;
use crate::calculus::recompress::{Case, Names, Stepper, undo};
use crate::calculus::state::{Exponent, IndexValues, Operation, Solution, State};

#[derive(Clone)]
pub struct Branch(Arc<Link>);

struct Link {
    case: Case,
    names: Names,
    compressions: usize,
    /// The branch before, the step from there, and the number of the case if it needs a pick.
    origin: Option<(Branch, Operation, Option<usize>)>,
}

impl Branch {
    pub fn start(stepper: &mut Stepper, first: &State) -> Result<Branch> {
        let case = stepper.normalize(first.clone().into())?;
        let names = Names::default().with(first).with(&case.state);
        Ok(Branch(Arc::new(Link { case, names, compressions: 0, origin: None })))
    }

    pub fn then(self, operation: Operation, pick: Option<usize>, case: Case) -> Branch {
        let names = self.names().clone().with(&case.state);
        let compressions = self.compressions() + usize::from(operation.is_compression());
        Branch(Arc::new(Link { case, names, compressions, origin: Some((self, operation, pick)) }))
    }

    /// Goes on with a Subst for each index, until none is left.
    pub fn with_values(mut self, stepper: &mut Stepper, values: &IndexValues) -> Result<Branch> {
        for (&index, value) in values {
            if self.state().indices().contains(&index) {
                let too_large =
                    |_| Error::from(Stop::Incomplete("an index would reach 2^64".into()));
                let operation =
                    Operation::Subst(index, Exponent::number(value.try_into().map_err(too_large)?));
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

    fn links(&self) -> Vec<&Link> {
        let mut links: Vec<&Link> =
            std::iter::successors(Some(&*self.0), |link| Some(&*link.origin.as_ref()?.0.0))
                .collect();
        links.reverse();
        links
    }

    pub fn commands(&self) -> Vec<Command> {
        let origins = self.links().into_iter().filter_map(|link| link.origin.as_ref());
        let both = origins
            .map(|(_, step, pick)| [Some(Command::Step(step.clone())), pick.map(Command::Pick)]);
        both.flatten().flatten().collect()
    }

    /// The checked solution of the `first` state, if the branch ends in a success.
    pub fn solution(&self, first: &State, budget: &Budget) -> Result<Option<Solution>, Stop> {
        let cases: Vec<&Case> = self.links().into_iter().map(|link| &link.case).collect();
        undo(first, &cases, budget)
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        let origin = self.origin.take();
        deep(|| drop(origin));
    }
}

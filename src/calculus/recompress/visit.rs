//! Where the cases of a step go.

use super::record::Case;
use crate::base::budget::Budget;
use crate::base::error::{Error, Kind, Result};

/// Receives the cases of a step. Each comes as a recipe, so that counting them builds none.
pub type Receiver<'a> = dyn FnMut(&dyn Fn() -> Result<Case>) -> Result<()> + 'a;

/// A receiver, while the budget lasts.
pub struct Visit<'a> {
    pub budget: &'a Budget,
    pub receive: &'a mut Receiver<'a>,
}

impl Visit<'_> {
    pub fn keep_going(&self) -> Result<()> {
        Ok(self.budget.check()?)
    }

    pub fn case(&mut self, recipe: &dyn Fn() -> Result<Case>) -> Result<()> {
        self.keep_going()?;
        (self.receive)(recipe)
    }
}

/// The refusal of a step that the calculus does not allow.
pub fn invalid(message: impl Into<String>) -> Error {
    Error::new(message).of_kind(Kind::InvalidStep)
}

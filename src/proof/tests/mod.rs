//! Random steps from a known model: whichever the checker accepts, the model must survive.
//!
//! Here are those within one lemma on `arithmetic` or on `regular` constraints; those on words are
//! in `words/random_steps.rs`. The steps of a whole refutation need the solver to find their
//! arguments, so they are in `solve/certificate/random_steps.rs`, which uses `model`.

mod arithmetic;
pub mod model;
mod regular;

use crate::base::source::InputLimits;
use crate::formula::smtlib::{Command, Reader};

pub fn parse(text: &str) -> Command {
    let mut reader = Reader::new("<test>", text.as_bytes(), InputLimits::default());
    reader.command().unwrap().unwrap().unwrap()
}

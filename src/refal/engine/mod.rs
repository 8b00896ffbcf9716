//! Rewriting a term to its normal form. This knows nothing of word equations.
//!
//! `strategy` finds the next rewrite, and `watchdog` stops a run that goes wrong. Two drivers
//! repeat them: a plain loop, and `egraph`, which also explains a run and explores every order.

mod driver;
mod egraph;
mod orders;
mod rewriter;
mod strategy;
mod watchdog;

pub use driver::Driver;
pub use orders::Orders;
pub use rewriter::{Domain, Rewriter, Step};

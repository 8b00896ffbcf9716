//! A workbench and solver for word equations such as `XbYa = YYbaX`.
//!
//! A [`State`] is read from text. A [`Normalizer`] brings it to the normal form that some [`Rules`]
//! define, and a [`Solver`] decides it within a [`Budget`], or [describes](Solver::solutions) all
//! the solutions of a [`Problem`]. A [`Derivation`] takes steps one by one.
//!
//! ```
//! use wordeq::{Answer, Budget, Normalizer, Rules, Solver, State};
//!
//! let rules = Rules::built_in()?;
//! let state: State = "a X b X = a a b b a b".parse()?;
//! assert_eq!(Normalizer::new(&rules).normalize(&state)?.to_string(), "X b X = a b b a b");
//!
//! let Answer::Sat(solution) = Solver::new(&rules).solve(&state, &Budget::default())? else {
//!     panic!("there is a solution");
//! };
//! assert_eq!(solution.word("X").as_deref(), Some("ab"));
//! # Ok::<(), wordeq::Error>(())
//! ```

// Much of what is below the API is there for the commands.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod base;
mod calculus;
#[cfg(feature = "cli")]
mod cli;
mod formula;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;
mod math;
mod proof;
mod refal;
mod solve;
#[cfg(any(feature = "cli", test, fuzzing))]
mod workbench;

pub use base::budget::{Budget, Stop};
pub use base::error::Error;
pub use calculus::derivation::Conclusion;
pub use calculus::family::Family;
pub use calculus::library::Derivation;
pub use calculus::normalizer::Normalizer;
pub use calculus::rules::Rules;
pub use calculus::state::{Problem, Solution, State};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use proof::{Verification, verify};
pub use solve::solutions::Description;
pub use solve::{Answer, Response, Session, Solver};

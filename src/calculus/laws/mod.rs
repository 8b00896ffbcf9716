//! Laws and splits: rules in the math notation, each about a few items of a state.
//!
//! The model is Constraint Handling Rules: a sentence names some equations, clauses and conditions,
//! asks that its guards hold, and says what replaces them. `docs/laws.md` describes the language.
//!
//! | stage | modules |
//! |---|---|
//! | Read a sentence into Refal patterns | `read`, `syntax`, `lint` |
//! | Compile it to a list of goals | `compile`, `shapes`, `goals` |
//! | Lay a state out so that it can change in place | `board`, `item`, `index` |
//! | Match the goals against the board | `matcher`, `guards`, `lineage`, `lengths` |
//! | Plan what a match would do, and do it | `outcome`, `permit`, `carry`, `apply` |
//! | Fire a law until it no longer applies | `engine`, `turn`, `agenda`, `sweep` |
//! | Report matches and firings | `survey`, `why_not`, `journal` |
//!
//! A law means no more than "fire the first match, and start again". The `index`, the `agenda` and
//! the other shortcuts must give just that result, without searching the whole state each time.

mod agenda;
mod apply;
mod board;
mod carry;
mod compile;
mod engine;
mod goals;
mod guards;
mod index;
mod item;
mod journal;
mod lengths;
mod lineage;
mod lint;
mod matcher;
mod outcome;
mod permit;
mod read;
mod shapes;
mod survey;
mod sweep;
pub mod syntax;
#[cfg(test)]
mod tests;
mod turn;
mod why_not;

pub use engine::{Engine, Firing};
pub use goals::Laws;
pub use item::{Class, Item};
pub use journal::{Journal, Rewrite};
pub use lint::lints;
pub use outcome::{Plan, Replacement};
pub use permit::Permit;

pub use why_not::{Miss, Nearest};

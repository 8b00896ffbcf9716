//! Nielsen's transformation, with powers and counting.
//!
//! A `system` is normalised by the rule files (`normal`) and simplified as far as that needs no
//! cases (`simplify`). Then `split` gives the cases for one end of one equation, from the files' splits (`ruled`) where no power is involved. A `search` keeps
//! the cases that wait, and the `portfolio` runs several searches that split at different ends,
//! and a `game` that tries them all (`plan`).
//! `measure` says why a system that comes round again is closed.

mod align;
mod case;
mod counting;
mod encoding;
mod expand;
mod game;
mod glossary;
mod graph;
mod guard;
mod key;
mod log;
mod measure;
mod normal;
mod numbers;
mod plan;
mod portfolio;
mod powers;
mod prove;
mod pump;
mod regular;
mod repair;
mod replay;
mod rewrite;
mod ruled;
mod search;
mod simplify;
mod site;
mod split;
mod stretch;
mod system;
#[cfg(test)]
mod tests;
mod token;
mod trail;

pub use portfolio::Portfolio;
pub use prove::{Explanation, prove};

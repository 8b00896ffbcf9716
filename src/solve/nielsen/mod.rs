//! Nielsen's transformation, with powers and counting.
//!
//! A `system` is normalised by the rule file (`normal`) and simplified as far as that needs no
//! cases (`simplify`). Then `split` gives the cases for one end of one equation. A `search` keeps
//! the cases that wait, and the `portfolio` runs several searches that split at different ends.
//! `measure` says why a system that comes round again is closed.

mod align;
mod case;
mod counting;
mod encoding;
mod graph;
mod guard;
mod key;
mod log;
mod measure;
mod normal;
mod numbers;
mod portfolio;
mod powers;
mod regular;
mod repair;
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

//! The searches over systems.

pub mod best_first;
pub mod expand;
pub mod game;
pub mod graph;
pub mod measure;
#[cfg(test)]
mod membership_tests;
pub mod plan;
pub mod portfolio;
pub mod replay;
#[cfg(test)]
mod tests;

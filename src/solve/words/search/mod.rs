//! The searches over systems.
//!
//! Whether splitting ends depends on where each system is split, and no one choice is right for all
//! problems. So a [`portfolio`] lets several searches take turns, each after a [`plan`]. Most are a
//! [`best_first`] search with a fixed policy. The [`game`] may take a choice back. All of them
//! [`expand`] a system in the same way.
//!
//! A search that has closed every case has a [`graph`] of systems. That is a refutation if its
//! cycles lower a [`measure`] of the solutions.

pub mod best_first;
pub mod expand;
pub mod game;
pub mod graph;
pub mod measure;
#[cfg(test)]
mod membership_tests;
pub mod plan;
pub mod portfolio;
#[cfg(test)]
mod tests;

//! What every layer uses: errors, internal faults, budgets and their supervisor, containers, deep
//! recursion, and files.

pub mod budget;
pub mod collections;
pub mod deep;
pub mod error;
pub mod fault;
#[cfg(test)]
pub mod rounds;
pub mod schedule;
pub mod source;
pub mod supervisor;

//! Words with unknown parts, whatever their symbols are.
//!
//! The calculus, the rule engine and the solver each spell such words in their own way. What they
//! all need is here: the `balance` of an equation, its `cuts` at equal lengths, and the normal form
//! of a word with `powers`.

pub mod balance;
pub mod cuts;
pub mod powers;

//! Terms, the rule language, and the engine that applies it. This knows nothing of word equations.

pub mod engine;
pub mod lang;
pub mod term;

//! States and their notations, rules at work on them, recompression, and pictures of derivations.

pub mod cycles;
pub mod derivation;
pub mod family;
pub mod laws;
pub mod library;
pub mod normalizer;
pub mod notation;
pub mod recompress;
pub mod report;
pub mod rules;
pub mod state;

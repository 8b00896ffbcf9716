//! Simplifying terms by the rule files of `rules/strings/`.
//!
//! `rules` reads the files and `patterns` compiles them for egg. `saturate` puts terms into an
//! e-graph (`graph`, over the nodes of `language`) and applies every rule everywhere, round by
//! round, within limits. Meanwhile the graph works out constants and the `bounds` of numbers and
//! lengths, with which `compare` decides inequalities. `extract` then takes the cheapest term,
//! and `explain` tells the way to it.
//!
//! Only terms that are equal under every interpretation are ever united. So no assertion is
//! simplified by another, and each keeps exactly its models.

mod bounds;
mod compare;
mod explain;
mod extract;
mod graph;
mod language;
mod patterns;
mod rules;
mod saturate;

pub use rules::{BUILT_IN_RULES, BUILT_IN_SUITES, FOLDER, Rule, Simplifier, declare_variables};

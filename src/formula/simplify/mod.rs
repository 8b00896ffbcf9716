//! Simplifying terms by the rule files of `rules/strings/`.
//!
//! The method is equality saturation (Tate, Stepp, Tatlock and Lerner, 2009), with the crate egg.
//! An *e-graph* holds many equal terms at once: its nodes are operators whose arguments are
//! *classes* of equal nodes. A rule adds its right side to the class of each match and removes
//! nothing, so no rewrite can spoil a better one. At the end the cheapest term of a class is
//! picked.
//!
//! - `rules` reads the files, and `patterns` compiles them for egg.
//! - `saturate` puts terms into the graph, as the nodes of `language`, and applies the rules in rounds.
//! - `graph` works out constants and the `bounds` of numbers and lengths meanwhile. With those,
//!   `compare` decides inequalities.
//! - `extract` picks the cheapest term, and `explain` tells which rules led to it.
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

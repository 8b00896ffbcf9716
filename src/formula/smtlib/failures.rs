//! What a command that has failed leaves behind.
//!
//! It changes nothing, but the script may be right and the reader at fault. Then no later answer may
//! be about something that the script did not mean. That could happen in two ways: an assertion is
//! missing, or a name that the script has defined for itself is read as the built-in of that name.

use super::elaborate::number;
use super::reader::Expr;
use super::scope::Scope;
use super::signatures::{is_built_in, is_reserved};
use crate::base::error::Error;

impl Scope {
    pub(super) fn note_failure(&mut self, command: Expr<'_>, error: &Error) {
        if may_assert(command) {
            self.refusals.push(error.clone());
        }
        for name in new_names(command).into_iter().filter_map(Expr::symbol) {
            if means_something_undeclared(name) {
                self.lost_names.entry(name.into()).or_insert_with(|| error.clone());
            }
        }
    }
}

/// Whether a command is `assert`, is a slip for it, holds one, or brings in another file.
fn may_assert(command: Expr<'_>) -> bool {
    // A stray quote may have made an assertion part of a string, so atoms are split too.
    let is_gap = |c: char| c.is_whitespace() || "()".contains(c);
    let mut words = command.atoms().flat_map(|atom| atom.text().split(is_gap));
    let Some(first) = words.next() else { return false };
    let is_slip = first.len() < 10 && strsim::osa_distance(&first.to_lowercase(), "assert") <= 2;
    is_slip || first.starts_with("assert") || first == "include" || words.any(|it| it == "assert")
}

/// The names that a command may have been meant to declare or define.
fn new_names(command: Expr<'_>) -> Vec<Expr<'_>> {
    let parts = command.list().unwrap_or_default();
    let [head, first, ..] = parts[..] else { return Vec::new() };
    let mut names = match head.text() {
        "declare-sort" | "define-sort" => Vec::new(),
        "declare-const" | "declare-fun" => vec![first],
        "define-funs-rec" => first.list().into_iter().flatten().filter_map(Expr::head).collect(),
        other if other.starts_with("define-") => vec![first],
        // The constructors and selectors of datatypes stand at many depths.
        other if other.starts_with("declare-") => command.atoms().collect(),
        _ => Vec::new(),
    };
    names.extend(command.labels());
    names
}

/// Whether a script may declare this name, and it can be read without that too.
fn means_something_undeclared(name: &str) -> bool {
    (is_built_in(name) && !is_reserved(name)) || number(name).is_some()
}

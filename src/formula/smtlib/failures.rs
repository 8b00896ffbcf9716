//! What a command that has failed leaves behind.
//!
//! It changes nothing, but the script may be right and the reader at fault. Then no later answer
//! may be about something that the script did not mean. That could happen in two ways: an assertion
//! is missing, or a name that the script has defined for itself is read as the built-in of that
//! name.
//!
//! Against the first, the error of a command that may have been an assertion is kept in
//! [`Scope::refusals`]. Against the second, a name that the command may have defined becomes
//! *lost*: each use of it repeats the error.

use super::elaborate::number;
use super::reader::Expr;
use super::scope::{Scope, built_in_sort};
use super::signatures::is_operator;
use super::theory::TheoryOperator;
use crate::base::error::{Error, Kind};

/// A word is taken for a mistyped `assert` if it is within so many edits of that. More would catch
/// more slips, and also other commands, whose failure would then cost the script its answers.
const MOST_EDITS: usize = 2;
/// A word of more bytes is too far from `assert`, so no time is spent on comparing it.
const LONGEST_SLIP: usize = 9;

/// A sort and a function may have the same name.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Name {
    Sort(String),
    Function(String),
}

impl Scope {
    /// Records what must not be taken for granted, now that `command` has failed with `error`.
    pub(super) fn note_failure(&mut self, command: Expr<'_>, error: &Error) {
        let is_stack = command.head().is_some_and(|head| ["push", "pop"].contains(&head.text()));
        if is_stack && *error.kind() == Kind::Unsupported {
            // The levels are out of step from now on, so no `pop` makes up for it.
            self.refuse_at_all_levels(error.clone());
        } else if may_assert(command) {
            self.refusals.push(error.clone());
        }
        for name in new_functions(command) {
            self.lose_function(name, error);
        }
        for name in new_sorts(command).into_iter().filter_map(Expr::symbol) {
            let is_free = built_in_sort(name).is_some_and(|sort| !self.logic.reserves_sort(sort));
            // `(RegEx String)` is an old name of `RegLan`, which no logic reserves.
            if is_free || name == "RegEx" {
                self.lost_names.entry(Name::Sort(name.into())).or_insert_with(|| error.clone());
            }
        }
    }

    /// Makes `name` stand for `error`, if the script may define it and it has a meaning without
    /// that: as a built-in operator, or as a number such as `-1`. Any other name is just not
    /// declared.
    pub(super) fn lose_function(&mut self, name: Expr<'_>, error: &Error) {
        let Some(name) = name.symbol() else { return };
        let is_built_in =
            is_operator(name) || TheoryOperator::named(name).is_some() || name == "re.loop";
        if (is_built_in && !self.logic.reserves_function(name)) || number(name).is_some() {
            self.lost_names.entry(Name::Function(name.into())).or_insert_with(|| error.clone());
        }
    }
}

/// Whether a command is `assert`, is a slip for it, holds one, or brings in another file.
fn may_assert(command: Expr<'_>) -> bool {
    // A stray quote may have made an assertion part of a string, so atoms are split too.
    let is_gap = |c: char| c.is_whitespace() || "()".contains(c);
    let mut words = command.atoms().flat_map(|atom| atom.text().split(is_gap));
    let Some(first) = words.next() else { return false };
    let is_slip = first.len() <= LONGEST_SLIP
        && strsim::osa_distance(&first.to_lowercase(), "assert") <= MOST_EDITS;
    is_slip || first.starts_with("assert") || first == "include" || words.any(|it| it == "assert")
}

/// The functions that a command may have been meant to declare or define.
fn new_functions(command: Expr<'_>) -> Vec<Expr<'_>> {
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

/// The sorts that a command may have been meant to declare or define.
fn new_sorts(command: Expr<'_>) -> Vec<Expr<'_>> {
    let parts = command.list().unwrap_or_default();
    let [head, first, ..] = parts[..] else { return Vec::new() };
    match head.text() {
        "declare-sort" | "define-sort" | "declare-datatype" | "declare-codatatype" => vec![first],
        // The names head the items of the first list, or of the second in SMT-LIB 2.5.
        "declare-datatypes" | "declare-codatatypes" => {
            let items = parts[1..].iter().filter_map(|part| part.list()).flatten();
            items.filter_map(Expr::head).collect()
        }
        _ => Vec::new(),
    }
}

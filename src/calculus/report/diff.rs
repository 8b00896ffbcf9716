//! Marking what differs between two printed states.
//!
//! The texts are cut into tokens, and compared by Myers' algorithm. What was removed is marked as
//! `[-a-]` and what was added as `{+a+}`, or both are coloured.

use std::time::{Duration, Instant};

use anstyle::Style;
use similar::{Algorithm, DiffTag};

use super::style::{BAD, GOOD, Report};

/// After this time the comparison settles for marking more than has changed.
const DIFF_TIME: Duration = Duration::from_secs(1);

/// How a change is shown: in this style, or without colour between these marks.
struct Marking {
    style: Style,
    open: &'static str,
    close: &'static str,
}

const REMOVED: Marking = Marking { style: BAD, open: "[-", close: "-]" };
const ADDED: Marking = Marking { style: GOOD, open: "{+", close: "+}" };

impl Report {
    /// `old` and `new` on two lines, with what differs in colour or between marks.
    pub fn difference(self, old: &str, new: &str) -> [String; 2] {
        let old = tokens(old);
        let new = tokens(new);
        let deadline = Instant::now() + DIFF_TIME;
        let changes =
            similar::capture_diff_slices_deadline(Algorithm::Myers, &old, &new, Some(deadline));

        let mut old_line = String::new();
        let mut new_line = String::new();
        for change in changes {
            let old_piece = old[change.old_range()].concat();
            let new_piece = new[change.new_range()].concat();
            if change.tag() == DiffTag::Equal {
                old_line += &old_piece;
                new_line += &new_piece;
            } else {
                old_line += &self.mark_change(&old_piece, &REMOVED);
                new_line += &self.mark_change(&new_piece, &ADDED);
            }
        }
        [old_line, new_line]
    }

    /// Marks a piece of text, but for the blanks around it.
    fn mark_change(self, piece: &str, Marking { style, open, close }: &Marking) -> String {
        let trimmed = piece.trim();
        if trimmed.is_empty() {
            return piece.into();
        }
        let marked = if self.colour {
            self.paint(style.underline(), trimmed)
        } else {
            format!("{open}{trimmed}{close}")
        };
        piece.replacen(trimmed, &marked, 1)
    }
}

/// Innermost brackets, runs of letters and digits, and every other character by itself. So a Refal
/// element such as `('a' 0)` is marked whole or not at all.
fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = if first.is_alphanumeric() {
            rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len())
        } else {
            innermost_bracket_length(rest).unwrap_or(first.len_utf8())
        };
        let (token, after) = rest.split_at(length);
        tokens.push(token);
        rest = after;
    }
    tokens
}

/// The length of the bracket that `text` begins with, if no other is inside it.
fn innermost_bracket_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('(')?;
    let next_bracket = inside.find(['(', ')'])?;
    let after = inside[next_bracket..].strip_prefix(')')?;
    Some(text.len() - after.len())
}

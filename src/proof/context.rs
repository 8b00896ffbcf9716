//! What all kinds of step share: the limits, the list of what was trusted, and reading.

use std::str::FromStr;

use crate::base::budget::Budget;
use crate::base::error::{Error, Kind, Result};
use crate::formula::smtlib::Expr;
pub use crate::formula::smtlib::list;

/// A longer numeral is refused, as arithmetic on one number cannot be interrupted.
const MOST_DIGITS: usize = 100_000;

pub struct Context {
    pub budget: Budget,
    /// The steps that were taken on trust: each is a remark with the name that the step gave.
    pub trusted: Vec<Error>,
    bytes: usize,
}

impl Context {
    pub fn new(budget: &Budget) -> Context {
        Context { budget: budget.clone(), trusted: Vec::new(), bytes: 0 }
    }

    /// Counts memory that is kept, and fails once a limit is passed.
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        Ok(self.budget.check_with(self.bytes)?)
    }

    /// Takes a step on trust. `name` is a string that says what the step rests on.
    pub fn trust(&mut self, name: Expr<'_>) -> Result<()> {
        let text = name.string().ok_or_else(|| name.error("expected a name in quotes"))?;
        self.trusted.push(name.error(text).of_kind(Kind::Remark));
        self.spend(500 + text.len())
    }
}

/// The first word of a list, and the rest of it.
pub fn form(expr: Expr<'_>) -> Result<(&str, Vec<Expr<'_>>)> {
    let items = list(expr)?;
    let (head, rest) = items.split_first().ok_or_else(|| expr.error("expected a step"))?;
    Ok((head.text(), rest.into()))
}

/// The number in decimal digits, perhaps with a minus, that follows `prefix`.
pub fn numeral<N: FromStr>(expr: Expr<'_>, prefix: &str) -> Result<N> {
    let is_plain = |text: &&str| {
        let digits = text.strip_prefix('-').unwrap_or(text);
        digits.len() <= MOST_DIGITS && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let number =
        expr.text().strip_prefix(prefix).filter(is_plain).and_then(|text| text.parse().ok());
    number.ok_or_else(|| match prefix {
        "" => expr.error("expected a number in range"),
        _ => expr.error(format!("expected `{prefix}` and a number in range")),
    })
}

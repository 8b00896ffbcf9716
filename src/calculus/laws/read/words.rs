//! Reading the words and the elements in a law as Refal expressions.

use super::{Reader, alone, bracket, made};
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::base::source::quote::straight;
use crate::calculus::laws::syntax::is_capital;
use crate::refal::lang::ast::{Expression, Name, Part, PartKind};

impl Reader<'_> {
    /// A copy of a part, in which each math name has become a Refal variable.
    pub(super) fn refal(&self, part: &Part) -> Part {
        let inner = |expression: &Expression| deep(|| self.refal_expression(expression));
        let kind = match &part.kind {
            PartKind::Word(name) if self.is_math_name(name, &part.span) => {
                PartKind::Variable(name.clone())
            }
            PartKind::Word(text) => PartKind::Word(text.clone()),
            PartKind::Char(character) => PartKind::Char(*character),
            PartKind::Number(number) => PartKind::Number(number.clone()),
            PartKind::Variable(name) => PartKind::Variable(name.clone()),
            PartKind::Bracket(inside) => PartKind::Bracket(Box::new(inner(inside))),
            PartKind::Call(call) => {
                let name = Name { text: call.0.text.clone(), span: call.0.span.clone() };
                PartKind::Call(Box::new((name, inner(&call.1))))
            }
        };
        Part { kind, span: part.span.clone() }
    }

    pub(super) fn refal_expression(&self, Expression { parts, span }: &Expression) -> Expression {
        Expression {
            parts: parts.iter().map(|part| self.refal(part)).collect(),
            span: span.clone(),
        }
    }

    /// Whether a Refal word is one letter and any digits, and is not written in quotes.
    fn is_math_name(&self, name: &str, span: &Span) -> bool {
        let mut characters = name.chars();
        characters.next().is_some_and(|first| first.is_lowercase() || first.is_uppercase())
            && characters.all(|digit| digit.is_ascii_digit())
            && !self.source.text[span.clone()].starts_with(|first| straight(first).is_some())
    }

    /// Terms among which a quoted character is a letter, and `""` is nothing.
    pub(super) fn value(&self, Expression { parts, span }: &Expression) -> Expression {
        let part = |part: &Part| match &part.kind {
            PartKind::Word(text) if matches!(text.as_str(), "" | "ε" | "ϵ") => None,
            &PartKind::Char(character) => {
                let number = PartKind::Number(0u8.into());
                Some(bracket(vec![made(PartKind::Char(character)), made(number)]))
            }
            _ => Some(self.refal(part)),
        };
        Expression { parts: parts.iter().filter_map(part).collect(), span: span.clone() }
    }

    /// A value that is made of elements.
    pub(super) fn word(&self, expression: &Expression) -> Result<Expression> {
        if expression.parts.is_empty() {
            return Err(self.expected(&expression.span, "a word; the empty one is `\"\"`"));
        }
        let value = self.value(expression);
        let is_foreign = |part: &&Part| {
            matches!(part.kind, PartKind::Word(_) | PartKind::Number(_))
                || part.variable().is_some_and(|name| name.starts_with("s."))
        };
        if let Some(part) = value.parts.iter().find(is_foreign) {
            let what = "a name such as `X`, `a`, `t.A` or `e.U`, or a letter such as `'a'`";
            let error = self.expected(&part.span, what);
            return Err(error.note("in a law, names stand apart, with blanks between them"));
        }
        Ok(value)
    }

    /// One element that may be a variable.
    pub(super) fn variable(&self, expression: &Expression) -> Result<Part> {
        self.element(expression, "one variable, such as `X`", |part| match part.variable() {
            Some(name) => name.starts_with("t.") || (!name.contains('.') && is_capital(name)),
            // A call or a bracket may give a variable. A quoted letter, which has no span, cannot.
            None => !part.span.is_empty(),
        })
    }

    /// One element that may be a constant.
    pub(super) fn constant(&self, expression: &Expression) -> Result<Part> {
        self.element(expression, "one constant, such as `a`", |part| match part.variable() {
            Some(name) => name.starts_with("t.") || (!name.contains('.') && !is_capital(name)),
            None => true,
        })
    }

    /// As [`constant`](Self::constant), for one part of a longer expression.
    pub(super) fn constant_part(&self, part: &Part) -> Result<Part> {
        self.constant(&alone(self.refal(part), &part.span))
    }

    /// The only element of a word, if it `fits`. Any error says that `what` was expected.
    fn element(
        &self,
        expression: &Expression,
        what: &str,
        fits: fn(&Part) -> bool,
    ) -> Result<Part> {
        if let Ok(mut word) = self.word(expression)
            && let Some(last) = word.parts.pop()
            && word.parts.is_empty()
            && fits(&last)
        {
            return Ok(last);
        }
        Err(self.expected(&expression.span, what))
    }
}

//! Rule files as they are written.

use crate::base::deep::deep;
use crate::base::source::Span;
use crate::refal::term::Number;

pub enum Item {
    Rule(Definition),
    Function { definition: Definition, entry: bool },
    Phase(Name),
    Include(Name),
}

pub struct Name {
    pub text: String,
    pub span: Span,
}

pub struct Definition {
    pub name: Name,
    pub sentences: Vec<Sentence>,
}

pub struct Sentence {
    pub pattern: Expression,
    pub conditions: Vec<Condition>,
    pub outcome: Outcome,
}

/// `, result : pattern`
pub struct Condition {
    pub result: Expression,
    pub pattern: Expression,
}

pub enum Outcome {
    /// `= result`
    Result(Expression),
    /// `, result : { sentences }`
    Block(Expression, Vec<Sentence>),
}

/// A pattern or a result.
pub struct Expression {
    pub parts: Vec<Part>,
    pub span: Span,
}

pub struct Part {
    pub kind: PartKind,
    pub span: Span,
}

pub enum PartKind {
    Char(char),
    Number(Number),
    Word(String),
    /// The name with its prefix: `e.Rest`.
    Variable(String),
    Bracket(Box<Expression>),
    Call(Box<(Name, Expression)>),
}

impl Expression {
    /// An expression of `parts`; `gap` is where it stands if there are none.
    pub fn new(parts: Vec<Part>, gap: Span) -> Self {
        let ends = parts.first().zip(parts.last());
        let span =
            ends.map_or(gap.start..gap.start, |(first, last)| first.span.start..last.span.end);
        Expression { parts, span }
    }

    /// Calls `visit` on every part, at any depth, left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Part)) {
        for part in &self.parts {
            visit(part);
            match &part.kind {
                PartKind::Bracket(inner) => deep(|| inner.walk(visit)),
                PartKind::Call(call) => deep(|| call.1.walk(visit)),
                _ => {}
            }
        }
    }
}

impl Part {
    pub fn variable(&self) -> Option<&str> {
        match &self.kind {
            PartKind::Variable(name) => Some(name),
            _ => None,
        }
    }

    /// The name, if this is an `e.` variable: the only part of a pattern that is not one term.
    pub fn sequence_variable(&self) -> Option<&str> {
        self.variable().filter(|name| name.starts_with('e'))
    }

    pub fn word(&self) -> Option<&str> {
        match &self.kind {
            PartKind::Word(word) => Some(word),
            _ => None,
        }
    }

    /// What is inside, if this is a bracket.
    pub fn inside(&self) -> Option<&[Part]> {
        match &self.kind {
            PartKind::Bracket(inner) => Some(&inner.parts),
            _ => None,
        }
    }
}

impl Drop for Expression {
    fn drop(&mut self) {
        let parts = std::mem::take(&mut self.parts);
        deep(|| drop(parts));
    }
}

impl Drop for Sentence {
    fn drop(&mut self) {
        if let Outcome::Block(_, block) = &mut self.outcome {
            let block = std::mem::take(block);
            deep(|| drop(block));
        }
    }
}

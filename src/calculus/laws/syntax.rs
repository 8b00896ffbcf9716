//! Sentences of laws, as items, guards and cases whose words are Refal expressions.

use super::item::{Class, Kinds};
use crate::base::source::Span;
use crate::calculus::state::End;
use crate::refal::lang::ast::Expression;

/// `left => cases if guards;`. A law has one case, and a split may have several.
pub struct Sentence {
    pub left: Vec<Item>,
    pub guards: Vec<Guard>,
    pub cases: Vec<Case>,
    pub span: Span,
}

/// An equation, a clause or a condition, as a pattern or as part of an outcome.
pub struct Item {
    pub class: Class,
    /// The kinds of item that it can match.
    pub kinds: Kinds,
    /// The two sides of an equation, or the inside of another item.
    pub subjects: Vec<Expression>,
    pub span: Span,
}

pub struct Guard {
    pub negated: bool,
    pub test: Test,
    pub span: Span,
}

pub enum Test {
    /// Another item of the state matches this one.
    Item(Item),
    Compare(Comparison, [Expression; 2]),
    /// The element is in the words, or in the state's items of these kinds.
    In {
        element: Expression,
        words: Expression,
        scope: Kinds,
    },
    /// `part starts letter`: the part is the letter itself, or in its First.
    Lineage {
        part: Expression,
        end: End,
        letter: Expression,
    },
    /// The call gives `True`.
    Holds(Expression),
    /// `value : pattern`
    Matches {
        value: Expression,
        pattern: Expression,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    /// `a != b`
    Differ,
    /// `a before b`
    Before,
    /// `|e.U| = |e.V|`
    SameLength,
}

/// One outcome of a sentence.
#[derive(Default)]
pub struct Case {
    pub is_false: bool,
    pub items: Vec<Item>,
    /// Calls and variables whose values are whole items.
    pub terms: Vec<Expression>,
    /// Each `X -> word`.
    pub substitution: Vec<[Expression; 2]>,
    /// Each `d -> c`.
    pub renaming: Vec<[Expression; 2]>,
}

impl Sentence {
    /// All its expressions: those of the left side, of the guards, and of the cases.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.premises().chain(self.cases.iter().flat_map(Case::expressions))
    }

    /// The expressions of the left side and of the guards.
    pub(super) fn premises(&self) -> impl Iterator<Item = &Expression> {
        let guards = self.guards.iter().flat_map(|guard| guard.test.expressions()).flatten();
        self.left.iter().flat_map(|item| &item.subjects).chain(guards)
    }
}

impl Test {
    /// The expressions in it that are evaluated, and those that are matched.
    pub fn expressions(&self) -> [Vec<&Expression>; 2] {
        match self {
            Test::Item(item) => [Vec::new(), item.subjects.iter().collect()],
            Test::Compare(_, values) => [values.iter().collect(), Vec::new()],
            Test::Holds(call) => [vec![call], Vec::new()],
            Test::In { element: pattern, words: value, .. }
            | Test::Lineage { part: pattern, letter: value, .. }
            | Test::Matches { value, pattern } => [vec![value], vec![pattern]],
        }
    }
}

impl Case {
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let arrows = self.substitution.iter().chain(&self.renaming).flatten();
        self.items.iter().flat_map(|item| &item.subjects).chain(&self.terms).chain(arrows)
    }
}

/// The variables of an expression, at any depth, with their places.
pub fn names(expression: &Expression) -> Vec<(&str, &Span)> {
    let mut found = Vec::new();
    expression.walk(&mut |part| found.extend(part.variable().map(|name| (name, &part.span))));
    found
}

/// Whether a name is that of a word variable, such as `X`.
pub fn is_capital(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// The items that a name such as `e.Rest` stands for.
pub fn scope(name: &str) -> Option<Kinds> {
    match name {
        "e.Equations" => Some(Class::Equation.kinds()),
        "e.Clauses" => Some(Class::Clause.kinds()),
        "e.Conditions" => Some(Class::Condition.kinds()),
        "e.Rest" => Some(Kinds::ALL),
        _ => None,
    }
}

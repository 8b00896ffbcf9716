//! Rule files as they are written.

use crate::base::deep::deep;
use crate::base::source::Span;
use crate::refal::term::Number;

/// What stands at the top level of a file.
pub enum Item {
    Rule(Definition),
    /// A `$LAW`, or a `$SPLIT` if it `splits`.
    Law {
        name: Name,
        sentences: Vec<LawSentence>,
        splits: bool,
    },
    /// `entry` says whether `$ENTRY` stands before it.
    Function {
        definition: Definition,
        entry: bool,
    },
    Extern(Vec<Name>),
    Phase(Name),
    Include(Name),
}

pub struct Name {
    pub text: String,
    pub span: Span,
}

/// `Name { sentences }`
pub struct Definition {
    pub name: Name,
    pub sentences: Vec<Sentence>,
}

/// `pattern, result : pattern, … = result`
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

/// `left => case || case if guards`. This layer only parses it: a [`Domain`] gives it a meaning.
///
/// [`Domain`]: crate::refal::engine::Domain
pub struct LawSentence {
    pub left: Vec<Phrase>,
    pub cases: Vec<Vec<Phrase>>,
    pub guards: Vec<Phrase>,
    pub span: Span,
}

/// One of the things that commas separate in a law: an item, a guard or a substitution. All three
/// are parsed alike.
pub struct Phrase {
    /// Whether `not` stands before it.
    pub negated: bool,
    pub form: Form,
    pub span: Span,
}

pub enum Form {
    One(Relation),
    /// `first | second`
    Either([Relation; 2]),
    /// `|first| = |second|`
    SameLength([Expression; 2]),
}

/// `left operator operand`, or `left` alone.
pub struct Relation {
    pub left: Expression,
    pub right: Option<(Operator, Operand)>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `:=`
    Defines,
    /// `->`
    Becomes,
    /// `:`
    Matches,
    In,
    NotIn,
    Before,
}

pub enum Operand {
    Plain(Expression),
    /// What stands before and after `...`.
    Dots([Expression; 2]),
    /// What stands before and after `^`.
    Power([Expression; 2]),
}

impl LawSentence {
    /// Calls `visit` on every part, at any depth.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Part)) {
        for phrase in self.left.iter().chain(self.cases.iter().flatten()).chain(&self.guards) {
            match &phrase.form {
                Form::One(relation) => relation.walk(visit),
                Form::Either([first, second]) => {
                    first.walk(visit);
                    second.walk(visit);
                }
                Form::SameLength([first, second]) => {
                    first.walk(visit);
                    second.walk(visit);
                }
            }
        }
    }
}

impl Relation {
    fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Part)) {
        self.left.walk(visit);
        match &self.right {
            Some((_, Operand::Plain(only))) => only.walk(visit),
            Some((_, Operand::Dots([before, after]) | Operand::Power([before, after]))) => {
                before.walk(visit);
                after.walk(visit);
            }
            None => {}
        }
    }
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
    /// The name with its prefix: `e.Rest`. Only laws have names without a prefix, such as `X`, and
    /// each of those stands for one term.
    Variable(String),
    Bracket(Box<Expression>),
    /// `<Name argument>`
    Call(Box<(Name, Expression)>),
}

impl Expression {
    /// An expression of `parts`; `gap` is where it stands if there are none.
    pub fn new(parts: Vec<Part>, gap: Span) -> Self {
        let span = match (parts.first(), parts.last()) {
            (Some(first), Some(last)) => first.span.start..last.span.end,
            _ => gap.start..gap.start,
        };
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
        self.variable().filter(|name| name.starts_with("e."))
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

// Dropping recurses as deep as brackets and blocks nest, so it too must be able to grow the stack.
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

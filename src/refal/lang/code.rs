//! Compiled code: the ops that match a pattern, and the builds that make a result.

use crate::base::deep::deep;
use crate::base::source::Span;
use crate::refal::term::Term;

pub struct SentenceInfo {
    /// The rule or function that the sentence is in.
    pub owner: String,
    pub site: Site,
}

/// A stretch of one of a program's files.
#[derive(Clone, Debug)]
pub struct Site {
    pub file: usize,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Function(usize),
    /// By its number among the built-ins.
    Builtin(usize),
}

pub struct Function {
    pub sentences: Vec<Sentence>,
    /// The size of a frame. Register 0 holds the argument.
    pub registers: usize,
}

/// A slot in a frame, for a term, a slice, or a bracket and its inside. Each is written by a single [`Op`], so
/// backtracking has nothing to undo.
pub type Register = usize;

pub struct Sentence {
    pub number: usize,
    /// The pattern and the conditions.
    pub ops: Vec<Op>,
    /// What each op was compiled from.
    pub origins: Vec<Origin>,
    /// The variables that the sentence binds, each with the op that binds it.
    pub variables: Vec<(String, Register, usize)>,
    pub outcome: Outcome,
}

#[derive(Clone)]
pub struct Origin {
    /// The part of a pattern that the op tests.
    pub span: Span,
    /// The condition that the pattern belongs to, if any: all of it, and where its value is.
    pub condition: Option<(Span, Register)>,
}

pub enum Outcome {
    Result(Vec<Build>),
    /// Sentences that match the slice in a register, which the last op filled.
    Block(Register, Vec<Sentence>, Site),
}

/// A position in a slice: from its start, or if negative from its end.
pub type Offset = isize;

/// How many terms a slice must have: `least`, and up to `more` others.
#[derive(Clone, Copy)]
pub struct Length {
    pub least: usize,
    pub more: usize,
}

/// One step of matching. `hole` holds a slice that is not matched yet.
pub enum Op {
    Length {
        hole: Register,
        length: Length,
    },
    Literal {
        hole: Register,
        at: Offset,
        term: Term,
    },
    /// A new `s.` variable.
    Symbol {
        hole: Register,
        at: Offset,
        into: Register,
    },
    /// A new `t.` variable.
    Term {
        hole: Register,
        at: Offset,
        into: Register,
    },
    /// An `s.` or `t.` variable that is bound already.
    Same {
        hole: Register,
        at: Offset,
        other: Register,
    },
    /// The term in a register is a bracket that begins with `head`; with `None`, with a character.
    Headed {
        term: Register,
        head: Option<Term>,
    },
    /// A bracket: both the term and its inside go to `into`.
    Enter {
        hole: Register,
        at: Offset,
        length: Length,
        into: Register,
    },
    /// What is left of a hole without the terms matched at its ends.
    Trim {
        hole: Register,
        left: usize,
        right: usize,
        into: Register,
    },
    /// An `e.` variable that is bound already, at the left or right end.
    SameSlice {
        hole: Register,
        left: bool,
        other: Register,
        into: Register,
    },
    /// An `e.` variable that grows from nothing: it goes to `into`, and the rest after that.
    Open {
        hole: Register,
        into: Register,
    },
    /// The result of a condition.
    Evaluate {
        result: Vec<Build>,
        into: Register,
    },
}

/// One part of a result.
pub enum Build {
    Literal(Term),
    Term(Register),
    Slice(Register),
    Bracket(Vec<Build>),
    Call(Box<Call>),
}

pub struct Call {
    pub callee: Callee,
    pub argument: Vec<Build>,
    pub site: Site,
}

impl Drop for Build {
    fn drop(&mut self) {
        let inside = match self {
            Build::Bracket(inside) => std::mem::take(inside),
            Build::Call(call) => std::mem::take(&mut call.argument),
            _ => return,
        };
        deep(|| drop(inside));
    }
}

impl Drop for Sentence {
    fn drop(&mut self) {
        if let Outcome::Block(_, block, _) = &mut self.outcome {
            let block = std::mem::take(block);
            deep(|| drop(block));
        }
    }
}

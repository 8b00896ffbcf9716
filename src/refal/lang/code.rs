//! Compiled code: the ops that match a pattern, and the parts that make a result.
//!
//! Each call of a function has a *frame* of registers, which hold its argument and the values of
//! its variables. A sentence is a flat list of [`Op`]s, each of which tests some registers and may
//! fill others. For example, the pattern `s.1 e.2` becomes:
//!
//! ```text
//! Length  the argument, in register 0, has at least one term
//! Symbol  its first term is a symbol, and goes to register 1
//! Trim    all after the first term goes to register 2
//! ```

use crate::base::deep::deep;
use crate::base::source::Span;
use crate::refal::term::Term;

/// What a report on coverage needs to know of a sentence.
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
    /// By its index among the program's functions.
    Function(usize),
    /// By its number among the built-ins.
    Builtin(usize),
}

pub struct Function {
    pub sentences: Vec<CompiledSentence>,
    /// The number of registers in a frame.
    pub registers: usize,
}

/// A place in a frame, for a term, a slice, or a bracket and its inside.
///
/// Within a sentence, each register is written by a single [`Op`], so backtracking has nothing to
/// undo.
pub type Register = usize;

/// The register that holds a function's argument.
pub const ARGUMENT: Register = 0;

pub struct CompiledSentence {
    /// Its index among the program's [`SentenceInfo`]s.
    pub number: usize,
    /// The pattern and the conditions.
    pub ops: Vec<Op>,
    /// What each op was compiled from.
    pub origins: Vec<OpOrigin>,
    pub variables: Vec<Binding>,
    pub right_side: RightSide,
}

/// A variable that a sentence binds.
pub struct Binding {
    /// The name with its prefix.
    pub name: String,
    pub register: Register,
    /// The register has the value once so many of the sentence's ops have succeeded.
    pub after_ops: usize,
}

#[derive(Clone)]
pub struct OpOrigin {
    /// The part of a pattern that the op tests.
    pub span: Span,
    /// If the pattern is that of a condition: the span of the whole condition, and the register
    /// with the value that is matched.
    pub condition: Option<(Span, Register)>,
}

/// What happens once a sentence has matched.
pub enum RightSide {
    Result(Vec<ResultPart>),
    /// The slice in `subject` is matched against further sentences. If none of them matches, that
    /// is an error at `site`.
    Block {
        subject: Register,
        sentences: Vec<CompiledSentence>,
        site: Site,
    },
}

/// A position in a slice: from its start, or if negative from its end. The last term is at -1.
pub type Offset = isize;

/// How many terms a slice must have: `least`, and up to `more` others.
#[derive(Clone, Copy)]
pub struct Length {
    pub least: usize,
    pub more: usize,
}

#[derive(Clone, Copy)]
pub enum End {
    Left,
    Right,
}

/// One step of matching.
///
/// `hole` is the register of a slice that is still being matched, and `at` is a position in that
/// slice. An earlier op has checked the length, so the position exists. The op writes to `into`.
pub enum Op {
    /// The slice has a fitting length.
    Length { hole: Register, length: Length },
    /// The term at this position is the symbol `term`.
    Literal { hole: Register, at: Offset, term: Term },
    /// A new `s.` variable.
    Symbol { hole: Register, at: Offset, into: Register },
    /// A new `t.` variable.
    Term { hole: Register, at: Offset, into: Register },
    /// An `s.` or `t.` variable that is bound already, in `other`.
    Same { hole: Register, at: Offset, other: Register },
    /// The register `term` holds a bracket that begins with `head`, or with any character if that
    /// is `None`. This is how a law's variables without a prefix match only terms of their own
    /// kind.
    Headed { term: Register, head: Option<Term> },
    /// A bracket whose inside has a fitting length. Both the term and its inside go to `into`.
    Enter { hole: Register, at: Offset, length: Length, into: Register },
    /// The slice without `left` terms at its start and `right` at its end goes to `into`.
    Trim { hole: Register, left: usize, right: usize, into: Register },
    /// An `e.` variable that is bound already, in `other`, is at one end of the slice. The rest of
    /// the slice goes to `into`.
    SameSlice { hole: Register, end: End, other: Register, into: Register },
    /// A new `e.` variable whose length is not known. Each prefix of the slice is tried in `into`,
    /// with the rest in `into + 1`. This is the only op that makes a choice.
    Open { hole: Register, into: Register },
    /// Builds the result of a condition.
    Evaluate { result: Vec<ResultPart>, into: Register },
}

/// One part of a result.
pub enum ResultPart {
    /// A symbol, or a bracket with no variable or call in it.
    Literal(Term),
    /// An `s.` or `t.` variable, or a bracket that a pattern has matched.
    Term(Register),
    /// An `e.` variable.
    Slice(Register),
    Bracket(Vec<ResultPart>),
    Call(Box<Call>),
}

pub struct Call {
    pub callee: Callee,
    pub argument: Vec<ResultPart>,
    pub site: Site,
}

// Dropping recurses as deep as brackets and blocks nest, so it too must be able to grow the stack.
impl Drop for ResultPart {
    fn drop(&mut self) {
        let inside = match self {
            ResultPart::Bracket(inside) => std::mem::take(inside),
            ResultPart::Call(call) => std::mem::take(&mut call.argument),
            _ => return,
        };
        deep(|| drop(inside));
    }
}

impl Drop for CompiledSentence {
    fn drop(&mut self) {
        if let RightSide::Block { sentences, .. } = &mut self.right_side {
            let sentences = std::mem::take(sentences);
            deep(|| drop(sentences));
        }
    }
}

//! Rules and functions, compiled to matching programs.

use rustc_hash::FxHashMap;

use super::builtins::Builtin;
use super::load::{Loaded, RuleKind, Tier};
use super::probe::Probes;
use crate::base::deep::deep;
use crate::base::error::{Error, Place};
use crate::base::source::{Source, Span};
use crate::refal::term::{Store, Term};

/// A rule file, checked and compiled.
pub struct Program {
    pub(super) syntax: Loaded,
    /// One for each declaration in `syntax`.
    pub(super) functions: Vec<Function>,
    pub(super) names: Names,
    /// What a name means in one file, by the file's number, whatever other files call so.
    pub(super) own_names: FxHashMap<(usize, Term), Callee>,
    /// Where `Prout` and `Print` send their lines. Without it they are dropped.
    pub sink: std::sync::OnceLock<fn(&str)>,
    /// Every sentence, by its number.
    pub sentences: Vec<SentenceInfo>,
    /// The rules, laws and splits, in the order in which they are tried.
    pub rules: Vec<Rule>,
    pub probes: Probes,
    /// The terms that the code mentions. A machine starts from a copy.
    pub(super) store: Store,
}

pub struct Rule {
    pub name: String,
    pub phase: usize,
    pub site: Site,
    pub kind: RuleKind,
    /// Its place among the declarations.
    pub(super) function: usize,
}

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

/// What each function name means in the files of each [`Tier`].
///
/// A user's function hides a built-in one of its name, but only from users' files. So neither a
/// user's `Sort` nor a helper added to the built-in rules can break the other side.
pub type Names = [FxHashMap<Term, Callee>; 3];

#[derive(Clone, Copy)]
pub enum Callee {
    Function(usize),
    Builtin(&'static Builtin),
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

impl Program {
    pub fn place(&self, site: &Site) -> Place {
        self.syntax.files[site.file].source.place(site.span.clone())
    }

    /// `file:line`
    pub fn locate(&self, site: &Site) -> String {
        let source = &self.syntax.files[site.file].source;
        format!("{}:{}", source.name, source.line_of(site.span.start))
    }

    pub fn text(&self, site: &Site) -> &str {
        &self.syntax.files[site.file].source.text[site.span.clone()]
    }

    pub fn error(&self, site: &Site, message: impl Into<String>) -> Error {
        Error::new(message).at(self.place(site))
    }

    pub fn phases(&self) -> &[String] {
        &self.syntax.phases
    }

    /// The files on disk that the program was read from.
    pub fn paths(&self) -> impl Iterator<Item = &std::path::Path> {
        self.syntax.files.iter().filter_map(|file| file.path.as_deref())
    }

    /// What `name` calls in `file`. A file beyond the last is an expression given by the user, which
    /// sees what the first file does.
    pub(super) fn resolve(&self, name: Term, file: usize) -> Option<Callee> {
        let file = if file < self.syntax.files.len() { file } else { 0 };
        let shared = || self.names[self.syntax.files[file].tier as usize].get(&name);
        self.own_names.get(&(file, name)).or_else(shared).copied()
    }

    pub fn tier(&self, site: &Site) -> Tier {
        self.syntax.files[site.file].tier
    }

    pub fn source(&self, site: &Site) -> &Source {
        &self.syntax.files[site.file].source
    }

    /// The number of rules before those of the sequel.
    pub fn rules_before_sequel(&self) -> usize {
        self.rules.partition_point(|rule| !self.syntax.files[rule.site.file].is_sequel)
    }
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

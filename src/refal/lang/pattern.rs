//! Patterns to ops.
//!
//! A pattern is a list of holes. Whatever can be matched at the ends of a hole without a choice is
//! matched first; only then is the leftmost `e.` variable opened.

use std::collections::VecDeque;

use super::ast::{Expression, Part, PartKind};
use super::code::{Length, Offset, Op, Origin, Register};
use super::compile::Compiler;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::Span;

/// The ops of one sentence, as they are being written.
#[derive(Default)]
pub struct Matching {
    pub ops: Vec<Op>,
    pub origins: Vec<Origin>,
    pub variables: Vec<(String, Register, usize)>,
    condition: Option<(Span, Register)>,
}

/// Parts of a pattern that begin and end with an `e.` variable, and the slice that they must match.
struct Hole<'a> {
    parts: &'a [Part],
    register: Register,
}

/// The parts at each end that are one term each, and those between.
fn split(parts: &[Part]) -> (&[Part], &[Part], &[Part]) {
    let open = |part: &Part| part.sequence_variable().is_some();
    let start = parts.iter().position(open).unwrap_or(parts.len());
    let end = parts.iter().rposition(open).map_or(start, |last| last + 1);
    (&parts[..start], &parts[start..end], &parts[end..])
}

fn length(parts: &[Part]) -> Length {
    let (left, middle, right) = split(parts);
    let more = if middle.is_empty() { 0 } else { u32::MAX as usize };
    Length { least: left.len() + right.len(), more }
}

impl Matching {
    /// Matches each pattern against the slice in its register, as if they were parts of one.
    pub fn patterns<'a>(
        &mut self,
        compiler: &mut Compiler<'a>,
        patterns: &[(&'a Expression, Register)],
        condition: Option<(Span, Register)>,
    ) -> Result<()> {
        self.condition = condition;
        let mut holes = VecDeque::new();
        for &(pattern, subject) in patterns {
            holes.extend(self.slice(compiler, &pattern.parts, subject, &pattern.span)?);
        }
        while let Some(Hole { parts, register: hole }) = holes.pop_front() {
            let bound = |part: &Part| {
                part.variable().and_then(|name| compiler.variables.get(name)).copied()
            };
            let (first, last) = (&parts[0], &parts[parts.len() - 1]);
            let (rest, into) = match (bound(first), bound(last)) {
                (Some(other), _) => {
                    (&parts[1..], self.same_slice(compiler, first, hole, true, other))
                }
                (_, Some(other)) => {
                    (&parts[..parts.len() - 1], self.same_slice(compiler, last, hole, false, other))
                }
                _ if parts.len() == 1 => {
                    self.bind(compiler, first, hole);
                    continue;
                }
                _ => {
                    let into = compiler.allocate(2);
                    self.emit(Op::Open { hole, into }, &first.span);
                    self.bind(compiler, first, into);
                    (&parts[1..], into + 1)
                }
            };
            let span = rest.first().map_or(&first.span, |part| &part.span);
            for hole in self.slice(compiler, rest, into, span)?.into_iter().rev() {
                holes.push_front(hole);
            }
        }
        Ok(())
    }

    fn same_slice(
        &mut self,
        compiler: &mut Compiler<'_>,
        part: &Part,
        hole: Register,
        left: bool,
        other: Register,
    ) -> Register {
        let into = compiler.allocate(1);
        self.emit(Op::SameSlice { hole, left, other, into }, &part.span);
        into
    }

    /// Matches what is certain of `parts`, and returns the holes that are left, in reading order.
    fn slice<'a>(
        &mut self,
        compiler: &mut Compiler<'a>,
        parts: &'a [Part],
        hole: Register,
        span: &Span,
    ) -> Result<Vec<Hole<'a>>> {
        let length = length(parts);
        if length.more == 0 || length.least > 0 {
            self.emit(Op::Length { hole, length }, span);
        }
        self.ends(compiler, parts, hole)
    }

    /// As [`slice`](Self::slice), when the length has been checked.
    fn ends<'a>(
        &mut self,
        compiler: &mut Compiler<'a>,
        parts: &'a [Part],
        hole: Register,
    ) -> Result<Vec<Hole<'a>>> {
        let (left, middle, right) = split(parts);
        let mut holes = Vec::new();
        for (at, part) in (0..).zip(left) {
            holes.extend(self.term(compiler, part, hole, at)?);
        }
        let mut later = Vec::new();
        for (at, part) in (-(right.len() as Offset)..).zip(right) {
            later.extend(self.term(compiler, part, hole, at)?);
        }
        if let Some(first) = middle.first() {
            let mut register = hole;
            if middle.len() < parts.len() {
                register = compiler.allocate(1);
                self.emit(
                    Op::Trim { hole, left: left.len(), right: right.len(), into: register },
                    &first.span,
                );
            }
            if middle.len() == 1
                && first.variable().is_some_and(|name| !compiler.variables.contains_key(name))
            {
                self.bind(compiler, first, register);
            } else {
                holes.push(Hole { parts: middle, register });
            }
        }
        holes.append(&mut later);
        Ok(holes)
    }

    fn term<'a>(
        &mut self,
        compiler: &mut Compiler<'a>,
        part: &'a Part,
        hole: Register,
        at: Offset,
    ) -> Result<Vec<Hole<'a>>> {
        if let Some(term) = compiler.symbol(part) {
            self.emit(Op::Literal { hole, at, term }, &part.span);
            return Ok(Vec::new());
        }
        match &part.kind {
            PartKind::Bracket(inside) => {
                let into = compiler.allocate(1);
                self.emit(Op::Enter { hole, at, length: length(&inside.parts), into }, &part.span);
                compiler.remember_bracket(part, into);
                return deep(|| self.ends(compiler, &inside.parts, into));
            }
            PartKind::Variable(name) => match compiler.variables.get(name.as_str()) {
                Some(&other) => self.emit(Op::Same { hole, at, other }, &part.span),
                None => {
                    let into = compiler.allocate(1);
                    let op = if name.starts_with("s.") {
                        Op::Symbol { hole, at, into }
                    } else {
                        Op::Term { hole, at, into }
                    };
                    self.emit(op, &part.span);
                    if !name.contains('.') {
                        let head = (compiler.head_of)(name).map(|word| compiler.store.word(word));
                        self.emit(Op::Headed { term: into, head }, &part.span);
                    }
                    self.bind(compiler, part, into);
                }
            },
            _ => {
                return Err(compiler
                    .source
                    .error(part.span.clone(), "a pattern cannot call a function"));
            }
        }
        Ok(Vec::new())
    }

    fn bind<'a>(&mut self, compiler: &mut Compiler<'a>, part: &'a Part, register: Register) {
        let name = part.variable().unwrap_or_default();
        compiler.variables.insert(name, register);
        self.variables.push((name.into(), register, self.ops.len()));
    }

    fn emit(&mut self, op: Op, span: &Span) {
        self.ops.push(op);
        self.origins.push(Origin { span: span.clone(), condition: self.condition.clone() });
    }
}

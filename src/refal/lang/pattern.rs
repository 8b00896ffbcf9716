//! Compiling patterns to ops.
//!
//! Much of a pattern can be matched without a choice. A part that is one term, with no `e.`
//! variable between it and an end of its bracket, has a known position, so it is tested at once.
//! What remains in each bracket is a *hole*: parts that begin and end with an `e.` variable. The
//! holes are then taken from left to right. An `e.` variable that is bound already is cut off an
//! end of the hole, and one that is alone takes the whole hole. Only if neither is possible is the
//! leftmost variable *opened*, which makes the matcher try every length for it. Each of these steps
//! may give more parts a known position.
//!
//! For example, in `s.1 e.2 '+' e.3 (e.4)`, the parts `s.1` and `(e.4)` are matched first. Then
//! `e.2` is opened, which puts `'+'` at the start of what is left, and `e.3` takes the rest.
//!
//! This is the usual way to compile Refal's patterns. As variables are opened from left to right,
//! the first match found is the one with the shortest leftmost `e.` variable, as the language
//! requires.

use std::collections::VecDeque;

use super::ast::{Expression, Part, PartKind};
use super::code::{
    Binding, CompiledSentence, End, Length, Offset, Op, OpOrigin, Register, ResultPart, RightSide,
};
use super::compile::Compiler;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::Span;

/// The ops of one sentence, as they are being written.
#[derive(Default)]
pub struct OpWriter {
    ops: Vec<Op>,
    origins: Vec<OpOrigin>,
    variables: Vec<Binding>,
    /// The [`OpOrigin::condition`] of the pattern that is being compiled.
    condition: Option<(Span, Register)>,
}

/// Parts of a pattern that begin and end with an `e.` variable, and the slice that they must match.
struct Hole<'a> {
    parts: &'a [Part],
    register: Register,
}

/// The parts before the first `e.` variable, those from it to the last one, and those after that.
/// If there is no `e.` variable, all parts are in the first group.
fn split_off_ends(parts: &[Part]) -> (&[Part], &[Part], &[Part]) {
    let is_sequence = |part: &Part| part.sequence_variable().is_some();
    let start = parts.iter().position(is_sequence).unwrap_or(parts.len());
    let end = parts.iter().rposition(is_sequence).map_or(start, |last| last + 1);
    (&parts[..start], &parts[start..end], &parts[end..])
}

/// The length that a slice needs for the ends of `parts` to be matched against it.
fn required_length(parts: &[Part]) -> Length {
    let (left, middle, right) = split_off_ends(parts);
    // A slice has 32-bit bounds, so `u32::MAX` is no limit.
    let more = if middle.is_empty() { 0 } else { u32::MAX as usize };
    Length { least: left.len() + right.len(), more }
}

/// The register of `part`, if it is a variable that is bound already.
fn bound_register(compiler: &Compiler<'_>, part: &Part) -> Option<Register> {
    compiler.variables.get(part.variable()?).copied()
}

impl OpWriter {
    /// Writes the ops that match each pattern against the slice in its register. The ends of all
    /// the patterns are matched before any variable is opened.
    pub fn match_patterns<'a>(
        &mut self,
        compiler: &mut Compiler<'a>,
        patterns: &[(&'a Expression, Register)],
        condition: Option<(Span, Register)>,
    ) -> Result<()> {
        self.condition = condition;
        let mut holes = VecDeque::new();
        for &(pattern, subject) in patterns {
            holes.extend(self.match_slice(compiler, &pattern.parts, subject, &pattern.span)?);
        }
        while let Some(hole) = holes.pop_front() {
            // The new holes lie inside this one, and so to the left of all that are waiting.
            for inner in self.narrow_hole(compiler, hole)?.into_iter().rev() {
                holes.push_front(inner);
            }
        }
        Ok(())
    }

    /// Writes the op that builds the result of a condition.
    pub fn evaluate(&mut self, result: Vec<ResultPart>, into: Register, span: &Span) {
        self.ops.push(Op::Evaluate { result, into });
        self.origins.push(OpOrigin { span: span.clone(), condition: None });
    }

    pub fn into_sentence(self, number: usize, right_side: RightSide) -> CompiledSentence {
        let OpWriter { ops, origins, variables, .. } = self;
        CompiledSentence { number, ops, origins, variables, right_side }
    }

    /// Matches an `e.` variable at one end of a hole, and then all that this gives a known
    /// position. Returns the holes that are left.
    fn narrow_hole<'a>(
        &mut self,
        compiler: &mut Compiler<'a>,
        Hole { parts, register: hole }: Hole<'a>,
    ) -> Result<Vec<Hole<'a>>> {
        let (first, last) = (&parts[0], &parts[parts.len() - 1]);
        let (rest, rest_register) = if let Some(other) = bound_register(compiler, first) {
            let into = compiler.allocate(1);
            self.emit(Op::SameSlice { hole, end: End::Left, other, into }, &first.span);
            (&parts[1..], into)
        } else if let Some(other) = bound_register(compiler, last) {
            let into = compiler.allocate(1);
            self.emit(Op::SameSlice { hole, end: End::Right, other, into }, &last.span);
            (&parts[..parts.len() - 1], into)
        } else if parts.len() == 1 {
            self.bind(compiler, first, hole);
            return Ok(Vec::new());
        } else {
            let into = compiler.allocate(2);
            self.emit(Op::Open { hole, into }, &first.span);
            self.bind(compiler, first, into);
            (&parts[1..], into + 1)
        };
        let span = &rest.first().unwrap_or(first).span;
        self.match_slice(compiler, rest, rest_register, span)
    }

    /// Checks the length of the slice in `hole`, and matches the ends of `parts` against it.
    /// Returns the holes that are left, from left to right.
    fn match_slice<'a>(
        &mut self,
        compiler: &mut Compiler<'a>,
        parts: &'a [Part],
        hole: Register,
        span: &Span,
    ) -> Result<Vec<Hole<'a>>> {
        let length = required_length(parts);
        let admits_any_length = length.least == 0 && length.more > 0;
        if !admits_any_length {
            self.emit(Op::Length { hole, length }, span);
        }
        self.match_ends(compiler, parts, hole)
    }

    /// As [`match_slice`](Self::match_slice), when the length has been checked.
    fn match_ends<'a>(
        &mut self,
        compiler: &mut Compiler<'a>,
        parts: &'a [Part],
        hole: Register,
    ) -> Result<Vec<Hole<'a>>> {
        let (left, middle, right) = split_off_ends(parts);
        let mut holes = Vec::new();
        for (at, part) in (0..).zip(left) {
            holes.extend(self.match_term(compiler, part, hole, at)?);
        }
        // The right end is matched before the middle, but its holes come after that of the middle.
        let mut right_holes = Vec::new();
        for (at, part) in (-(right.len() as Offset)..).zip(right) {
            right_holes.extend(self.match_term(compiler, part, hole, at)?);
        }
        if let Some(first) = middle.first() {
            let mut register = hole;
            if middle.len() < parts.len() {
                register = compiler.allocate(1);
                let trim = Op::Trim { hole, left: left.len(), right: right.len(), into: register };
                self.emit(trim, &first.span);
            }
            // A new variable that is alone in the middle takes all of it.
            if middle.len() == 1 && bound_register(compiler, first).is_none() {
                self.bind(compiler, first, register);
            } else {
                holes.push(Hole { parts: middle, register });
            }
        }
        holes.append(&mut right_holes);
        Ok(holes)
    }

    /// Matches a part that is one term, at a known position. Returns the holes inside it.
    fn match_term<'a>(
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
                let length = required_length(&inside.parts);
                self.emit(Op::Enter { hole, at, length, into }, &part.span);
                compiler.remember_bracket(part, into);
                deep(|| self.match_ends(compiler, &inside.parts, into))
            }
            PartKind::Variable(_) => {
                self.match_term_variable(compiler, part, hole, at);
                Ok(Vec::new())
            }
            _ => Err(compiler.source.error(part.span.clone(), "a pattern cannot call a function")),
        }
    }

    /// Matches an `s.` or a `t.` variable, or a law's variable without a prefix.
    fn match_term_variable<'a>(
        &mut self,
        compiler: &mut Compiler<'a>,
        part: &'a Part,
        hole: Register,
        at: Offset,
    ) {
        if let Some(other) = bound_register(compiler, part) {
            self.emit(Op::Same { hole, at, other }, &part.span);
            return;
        }
        let name = part.variable().unwrap_or_default();
        let into = compiler.allocate(1);
        if name.starts_with("s.") {
            self.emit(Op::Symbol { hole, at, into }, &part.span);
        } else {
            self.emit(Op::Term { hole, at, into }, &part.span);
        }
        let has_prefix = name.contains('.');
        if !has_prefix {
            let head = (compiler.head_of)(name).map(|word| compiler.store.word(word));
            self.emit(Op::Headed { term: into, head }, &part.span);
        }
        self.bind(compiler, part, into);
    }

    /// Brings the variable `part` into scope, with its value in `register`.
    fn bind<'a>(&mut self, compiler: &mut Compiler<'a>, part: &'a Part, register: Register) {
        let name = part.variable().unwrap_or_default();
        compiler.variables.insert(name, register);
        self.variables.push(Binding { name: name.into(), register, after_ops: self.ops.len() });
    }

    fn emit(&mut self, op: Op, span: &Span) {
        self.ops.push(op);
        self.origins.push(OpOrigin { span: span.clone(), condition: self.condition.clone() });
    }
}

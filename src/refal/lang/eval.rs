//! Calling functions and building results.

use smallvec::SmallVec;

use super::builtins::{self, Invocation};
use super::code::{Build, Call, Callee, Outcome, Sentence, Site};
use super::compile::Compiler;
use super::load::Role;
use super::machine::{CALL, Machine, Slice, Value};
use super::matcher::Observer;
use super::parser::parse_expression;
use super::program::Program;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::refal::term::Term;

/// An `e.` variable this long is passed on where it lies, and not copied.
const LONG: usize = 32;

/// Most sequences are so short that a call of `memcpy` would be the greater part of the work.
#[inline(always)]
pub(super) fn append(target: &mut Vec<Term>, terms: &[Term]) {
    match *terms {
        [] => {}
        [only] => target.push(only),
        [first, second] => target.extend_from_slice(&[first, second]),
        _ => target.extend_from_slice(terms),
    }
}

impl Machine {
    /// The value of a closed expression, given as text.
    pub fn evaluate(&mut self, source: &Source) -> Result<Vec<Term>> {
        let program = self.program.clone();
        let expression = parse_expression(source)?;
        let result = Compiler::new(&program, source, program.syntax.files.len(), &mut self.store)
            .result(&expression)?;
        self.begin();
        let built = self.build(&program, &result, 0);
        built.map_err(|error| error.at(source.place(expression.span.clone())))?;
        let mut value = std::mem::take(&mut self.output);
        self.store.intern_views(&mut value);
        self.audit(value.iter().map(|&term| self.store.size(term) * size_of::<Term>()).sum())?;
        Ok(value)
    }

    /// What a rule makes of `term`: `None` if no sentence matches, or the result is `term` again.
    #[inline]
    pub fn apply_rule(
        &mut self,
        program: &Program,
        rule: usize,
        term: Term,
    ) -> Result<Option<Term>> {
        Ok(self.observe_rule(program, rule, term, &mut ())?.filter(|&result| result != term))
    }

    /// The result of a rule on `term`, if one of its sentences matches.
    pub(super) fn observe_rule(
        &mut self,
        program: &Program,
        rule: usize,
        term: Term,
        observer: &mut impl Observer,
    ) -> Result<Option<Term>> {
        let rule = &program.rules[rule];
        self.arguments.push(term);
        let frame = self.enter(program, rule.function, Slice::new(0..1, false))?;
        let chosen =
            self.choose(program, &program.functions[rule.function].sentences, frame, observer)?;
        let mut rewritten = None;
        if let Some(result) = chosen {
            self.build(program, result, frame)?;
            self.store.intern_views(&mut self.output);
            let [term] = self.output[..] else {
                let value = self.store.excerpt(&self.output);
                return Err(program.error(
                    &rule.site,
                    format!("rule {} must give one term, but gives `{value}`", rule.name),
                ));
            };
            rewritten = Some(term);
            self.output.clear();
        }
        self.top = 0;
        self.arguments.clear();
        self.store.drop_views();
        Ok(rewritten)
    }

    /// Sets up the frame of a call, and returns its first register.
    #[inline]
    fn enter(&mut self, program: &Program, function: usize, argument: Slice) -> Result<usize> {
        let (frame, registers) = (self.top, program.functions[function].registers);
        self.spend(CALL + registers / 4)?;
        self.top += registers;
        if self.registers.len() < self.top {
            self.registers.resize(self.top, Value { slice: argument, term: Term::FALSE });
        }
        self.registers[frame].slice = argument;
        Ok(frame)
    }

    /// The result of the first sentence that matches, after following its blocks.
    #[inline]
    fn choose<'p>(
        &mut self,
        program: &'p Program,
        sentences: &'p [Sentence],
        frame: usize,
        observer: &mut impl Observer,
    ) -> Result<Option<&'p [Build]>> {
        let Some(mut sentence) = self.first_match(program, sentences, frame, observer)? else {
            return Ok(None);
        };
        loop {
            match &sentence.outcome {
                Outcome::Result(result) => return Ok(Some(result)),
                Outcome::Block(value, block, site) => {
                    sentence =
                        self.first_match(program, block, frame, &mut ())?.ok_or_else(|| {
                            let value = self.store.excerpt(self.terms(self.slice(frame, *value)));
                            program
                                .error(site, format!("no sentence of this block matches `{value}`"))
                        })?;
                }
            }
        }
    }

    #[inline]
    fn first_match<'p>(
        &mut self,
        program: &Program,
        sentences: &'p [Sentence],
        frame: usize,
        observer: &mut impl Observer,
    ) -> Result<Option<&'p Sentence>> {
        let values = self.arguments.len();
        for sentence in sentences {
            if self.matches(program, sentence, 0, frame, observer)? {
                self.chosen[sentence.number] = true;
                return Ok(Some(sentence));
            }
            self.arguments.truncate(values);
            self.spend(1)?;
        }
        Ok(None)
    }

    /// Calls `callee` on what the output holds from `start` on, and leaves the result in its place.
    pub(super) fn call_on_output(
        &mut self,
        program: &Program,
        callee: Callee,
        start: usize,
        site: &Site,
    ) -> Result<()> {
        match callee {
            Callee::Function(function) => {
                let marks = (self.arguments.len(), self.trail.len());
                let argument = self.set_aside(start);
                self.run(program, function, argument, marks)
            }
            Callee::Builtin(builtin) => {
                let settled = self.store.intern_views(&mut self.output[start..]);
                self.spend(CALL + settled + self.output.len() - start)?;
                let argument = SmallVec::<[Term; 16]>::from_slice(&self.output[start..]);
                self.output.truncate(start);
                let builtin = builtins::ALL[builtin];
                Invocation { machine: self, program, builtin, site }.run(&argument)
            }
        }
    }

    /// Runs a function, and then cuts the arguments and the trail back to the lengths in `marks`.
    #[inline]
    fn run(
        &mut self,
        program: &Program,
        function: usize,
        argument: Slice,
        marks: (usize, usize),
    ) -> Result<()> {
        self.nested(|machine| machine.run_with_tail_calls(program, function, argument, marks.0))?;
        while self.trail.len() > marks.1 {
            let (cell, old) = self.trail[self.trail.len() - 1];
            self.trail.pop();
            if let Some(cell) = self.arguments.get_mut(cell) {
                *cell = old;
            }
        }
        self.arguments.truncate(marks.0);
        Ok(())
    }

    /// Runs `body` one level deeper. Every few levels, the native stack grows if it has to.
    #[inline]
    pub(super) fn nested(&mut self, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.depth += 1;
        let result = if self.depth.is_multiple_of(16) { deep(|| body(self)) } else { body(self) };
        self.depth -= 1;
        result
    }

    /// A call that ends a result takes over its caller's frame: its value goes in the same place.
    fn run_with_tail_calls(
        &mut self,
        program: &Program,
        mut function: usize,
        mut argument: Slice,
        base: usize,
    ) -> Result<()> {
        loop {
            let frame = self.enter(program, function, argument)?;
            let chosen =
                self.choose(program, &program.functions[function].sentences, frame, &mut ())?;
            let result = chosen.ok_or_else(|| self.no_match(program, function, argument))?;
            let tail_call = match result.split_last() {
                Some((Build::Call(call), before)) => match call.callee {
                    Callee::Function(next) => Some((before, call, next)),
                    Callee::Builtin(_) => None,
                },
                _ => None,
            };
            let Some((before, call, next)) = tail_call else {
                self.build(program, result, frame)?;
                self.top = frame;
                return Ok(());
            };
            self.build(program, before, frame)?;
            argument = self.argument(program, call, frame, base)?;
            (function, self.top) = (next, frame);
        }
    }

    #[cold]
    fn no_match(&self, program: &Program, function: usize, argument: Slice) -> Error {
        let declared = &program.syntax.declared[function];
        let name = &declared.definition.name;
        let argument = self.store.excerpt(self.terms(argument));
        let site = Site { file: declared.file, span: name.span.clone() };
        if declared.role == Role::Extern {
            let error = program.error(
                &site,
                format!("{} is called on `{argument}`, but no file defines it", name.text),
            );
            return error.note("`$INCLUDE` brings in a .rules or a .ref file");
        }
        program.error(&site, format!("no sentence of {} matches `{argument}`", name.text))
    }

    /// Builds the argument of a call. The cells of `arguments` from `free` on may be reused.
    #[inline]
    fn argument(
        &mut self,
        program: &Program,
        call: &Call,
        frame: usize,
        free: usize,
    ) -> Result<Slice> {
        let start = self.output.len();
        let long = call.argument.iter().enumerate().find_map(|(position, part)| match part {
            Build::Slice(register) => {
                Some((position, self.slice(frame, *register))).filter(|(_, slice)| {
                    call.argument.len() == 1 || (slice.len() >= LONG && !slice.stored)
                })
            }
            _ => None,
        });
        match long {
            Some((_, slice)) if call.argument.len() == 1 => Ok(slice),
            Some((position, slice)) => {
                self.build(program, &call.argument[..position], frame)?;
                let middle = self.output.len();
                self.build(program, &call.argument[position + 1..], frame)?;
                self.surround(slice, start, middle)
            }
            None => {
                self.build(program, &call.argument, frame)?;
                self.arguments.truncate(free);
                Ok(self.set_aside(start))
            }
        }
    }

    /// Joins the output from `start` to `middle`, then `slice`, then the rest of the output.
    ///
    /// The new terms are written over the neighbours of `slice`, which the trail restores after the
    /// call. So `<F s.Count e.Rest>` costs nothing for the length of `e.Rest`.
    fn surround(&mut self, slice: Slice, start: usize, middle: usize) -> Result<Slice> {
        let cells = slice.cells();
        let Some(first) = cells.start.checked_sub(middle - start) else {
            self.spend(slice.len())?;
            self.output.splice(middle..middle, self.arguments[cells].iter().copied());
            return Ok(self.set_aside(start));
        };
        let end = cells.end + self.output.len() - middle;
        for (cell, term) in
            (first..cells.start).chain(cells.end..end).zip(self.output.drain(start..))
        {
            match self.arguments.get_mut(cell) {
                Some(old) => self.trail.push((cell, std::mem::replace(old, term))),
                None => self.arguments.push(term),
            }
        }
        Ok(Slice::new(first..end, false))
    }

    /// Builds `result` among the arguments, where it can be matched.
    pub fn evaluate_aside(
        &mut self,
        program: &Program,
        result: &[Build],
        frame: usize,
    ) -> Result<Slice> {
        let start = self.output.len();
        self.build(program, result, frame)?;
        Ok(self.set_aside(start))
    }

    #[inline]
    pub(super) fn set_aside(&mut self, start: usize) -> Slice {
        let first = self.arguments.len();
        append(&mut self.arguments, &self.output[start..]);
        self.output.truncate(start);
        Slice::new(first..self.arguments.len(), false)
    }

    /// Appends the value of `result` to the output.
    pub(super) fn build(
        &mut self,
        program: &Program,
        result: &[Build],
        frame: usize,
    ) -> Result<()> {
        self.spend(result.len())?;
        for part in result {
            match part {
                Build::Literal(term) => self.output.push(*term),
                Build::Term(register) => self.output.push(self.registers[frame + register].term),
                Build::Slice(register) => {
                    let slice = self.slice(frame, *register);
                    self.spend(slice.len())?;
                    let cells = if slice.stored { self.store.cells() } else { &self.arguments };
                    append(&mut self.output, &cells[slice.cells()]);
                }
                Build::Bracket(inside) => self.build_bracket(program, inside, frame)?,
                Build::Call(call) => {
                    self.nested(|machine| machine.build_call(program, call, frame))?
                }
            }
        }
        Ok(())
    }

    fn build_bracket(&mut self, program: &Program, inside: &[Build], frame: usize) -> Result<()> {
        if let [Build::Slice(register)] = inside
            && let slice @ Slice { stored: true, .. } = self.slice(frame, *register)
        {
            let view = self.store.view(slice.cells());
            self.output.push(view);
            return Ok(());
        }
        let start = self.output.len();
        self.nested(|machine| machine.build(program, inside, frame))?;
        self.enclose(start)
    }

    fn build_call(&mut self, program: &Program, call: &Call, frame: usize) -> Result<()> {
        if let Callee::Function(function) = call.callee {
            let marks = (self.arguments.len(), self.trail.len());
            let argument = self.argument(program, call, frame, marks.0)?;
            return self.run(program, function, argument, marks);
        }
        let start = self.output.len();
        self.build(program, &call.argument, frame)?;
        self.call_on_output(program, call.callee, start, &call.site)
    }

    /// Puts a bracket around the output from `start` on.
    #[inline]
    pub(super) fn enclose(&mut self, start: usize) -> Result<()> {
        let settled = self.store.intern_views(&mut self.output[start..]);
        self.spend(CALL + 2 * (settled + self.output.len() - start))?;
        let bracket = self.store.bracket(&self.output[start..]);
        self.output.truncate(start);
        self.output.push(bracket);
        Ok(())
    }
}

//! Calling functions and building results.
//!
//! Evaluation is strict, and goes from left to right. A result is appended, part by part, to one
//! vector, the machine's `output`. A call appends its value in the same way, so returning copies
//! nothing. A bracket is made by building its inside there, and replacing that by one term.
//!
//! Patterns are never matched against the output. An argument lies in the store or on a second
//! stack, as `arguments` explains, and the variables of a call are in its frame of registers. Calls
//! nest on the native stack, which grows as needed. A call that ends a result is a tail call, and
//! does not nest.

use smallvec::SmallVec;

use super::arguments::{Checkpoint, append};
use super::builtins::{self, Invocation};
use super::code::{ARGUMENT, Call, Callee, CompiledSentence, ResultPart, RightSide, Site};
use super::compile::Compiler;
use super::load::Role;
use super::machine::{BRACKETING_COST, CALL, Machine, Slice, Value};
use super::matcher::Observer;
use super::parser::parse_expression;
use super::program::Program;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::refal::term::Term;

/// A call costs one more unit of work for so many registers in its frame.
const REGISTERS_PER_UNIT: usize = 4;
/// The native stack is checked once in so many levels of nesting. Checking less often is faster,
/// but the levels in between must fit in the room that [`deep`] ensures.
const STACK_CHECK_INTERVAL: usize = 16;

impl Machine {
    /// The value of a closed expression, given as text.
    pub fn evaluate(&mut self, source: &Source) -> Result<Vec<Term>> {
        let program = self.program.clone();
        let expression = parse_expression(source)?;
        let mut compiler = Compiler::new(&program, source, program.no_file(), &mut self.store);
        let result = compiler.result(&expression)?;
        self.begin();
        let built = self.build(&program, &result, 0);
        built.map_err(|error| error.at(source.place(expression.span.clone())))?;
        let mut value = std::mem::take(&mut self.output);
        self.store.intern_views(&mut value);
        // The value may be printed, so it must fit in memory even without its sharing.
        let unfolded = value.iter().map(|&term| self.store.size(term) * size_of::<Term>()).sum();
        self.audit(unfolded)?;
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

    /// The result of a rule on `term`, if one of its sentences matches. No call may be active: the
    /// machine's stacks are empty before and after.
    pub(super) fn observe_rule(
        &mut self,
        program: &Program,
        rule: usize,
        term: Term,
        observer: &mut impl Observer,
    ) -> Result<Option<Term>> {
        let rule = &program.rules[rule];
        self.arguments.push(term);
        let frame = self.push_frame(program, rule.function, Slice::in_arguments(0..1))?;
        let sentences = &program.functions[rule.function].sentences;
        let mut rewritten = None;
        if let Some(result) = self.choose_result(program, sentences, frame, observer)? {
            self.build(program, result, frame)?;
            self.store.intern_views(&mut self.output);
            let [term] = self.output[..] else {
                let value = self.store.excerpt(&self.output);
                let message = format!("rule {} must give one term, but gives `{value}`", rule.name);
                return Err(program.error(&rule.site, message));
            };
            rewritten = Some(term);
            self.output.clear();
        }
        self.top = 0;
        self.arguments.clear();
        self.store.drop_views();
        Ok(rewritten)
    }

    /// Sets up the frame of a call, and returns the index of its first register.
    #[inline]
    fn push_frame(&mut self, program: &Program, function: usize, argument: Slice) -> Result<usize> {
        let registers = program.functions[function].registers;
        self.spend(CALL + registers / REGISTERS_PER_UNIT)?;
        let frame = self.top;
        self.top += registers;
        if self.registers.len() < self.top {
            // Any value will do, as a register is written before it is read.
            self.registers.resize(self.top, Value { slice: argument, term: Term::FALSE });
        }
        self.registers[frame + ARGUMENT].slice = argument;
        Ok(frame)
    }

    /// The result of the first sentence that matches, after following its blocks. There is no way
    /// back out of a block, so it is an error if none of its sentences matches.
    #[inline]
    fn choose_result<'p>(
        &mut self,
        program: &'p Program,
        sentences: &'p [CompiledSentence],
        frame: usize,
        observer: &mut impl Observer,
    ) -> Result<Option<&'p [ResultPart]>> {
        let Some(mut sentence) = self.first_match(program, sentences, frame, observer)? else {
            return Ok(None);
        };
        loop {
            match &sentence.right_side {
                RightSide::Result(result) => return Ok(Some(result)),
                RightSide::Block { subject, sentences, site } => {
                    let Some(inner) = self.first_match(program, sentences, frame, &mut ())? else {
                        let value = self.store.excerpt(self.terms(self.slice(frame, *subject)));
                        let message = format!("no sentence of this block matches `{value}`");
                        return Err(program.error(site, message));
                    };
                    sentence = inner;
                }
            }
        }
    }

    /// The first of `sentences` that matches. Its variables are then in the frame.
    #[inline]
    fn first_match<'p>(
        &mut self,
        program: &Program,
        sentences: &'p [CompiledSentence],
        frame: usize,
        observer: &mut impl Observer,
    ) -> Result<Option<&'p CompiledSentence>> {
        let arguments_before = self.arguments.len();
        for sentence in sentences {
            if self.matches(program, sentence, 0, frame, observer)? {
                self.chosen[sentence.number] = true;
                return Ok(Some(sentence));
            }
            // The values of the failed sentence's conditions are not needed any more.
            self.arguments.truncate(arguments_before);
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
                let checkpoint = self.checkpoint();
                let argument = self.move_to_arguments(start);
                self.run_function(program, function, argument, checkpoint)
            }
            Callee::Builtin(builtin) => {
                let hashed = self.store.intern_views(&mut self.output[start..]);
                self.spend(CALL + hashed + self.output.len() - start)?;
                let argument = SmallVec::<[Term; 16]>::from_slice(&self.output[start..]);
                self.output.truncate(start);
                let builtin = builtins::ALL[builtin];
                Invocation { machine: self, program, builtin, site }.run(&argument)
            }
        }
    }

    /// Appends a function's value to the output, and then frees its argument. The `checkpoint` is
    /// from before that was built.
    #[inline]
    fn run_function(
        &mut self,
        program: &Program,
        function: usize,
        argument: Slice,
        checkpoint: Checkpoint,
    ) -> Result<()> {
        self.nested(|machine| {
            machine.run_with_tail_calls(program, function, argument, checkpoint.arguments)
        })?;
        self.restore(checkpoint);
        Ok(())
    }

    /// Runs `body` one level deeper. Every few levels, the native stack grows if it has to.
    #[inline]
    pub(super) fn nested(&mut self, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.depth += 1;
        let checks_stack = self.depth.is_multiple_of(STACK_CHECK_INTERVAL);
        let result = if checks_stack { deep(|| body(self)) } else { body(self) };
        self.depth -= 1;
        result
    }

    /// Runs a function. If its result ends in a call of a function, nothing is left to do after
    /// that call, so the loop goes on with the callee, whose frame replaces the caller's.
    ///
    /// The cells of `arguments` from `free_from` on belong to this call, and a tail call may reuse
    /// them.
    fn run_with_tail_calls(
        &mut self,
        program: &Program,
        mut function: usize,
        mut argument: Slice,
        free_from: usize,
    ) -> Result<()> {
        loop {
            let frame = self.push_frame(program, function, argument)?;
            let sentences = &program.functions[function].sentences;
            let Some(result) = self.choose_result(program, sentences, frame, &mut ())? else {
                return Err(self.no_match(program, function, argument));
            };
            if let [before @ .., ResultPart::Call(tail_call)] = result
                && let Callee::Function(callee) = tail_call.callee
            {
                self.build(program, before, frame)?;
                argument = self.build_argument(program, tail_call, frame, free_from)?;
                function = callee;
                self.top = frame;
            } else {
                self.build(program, result, frame)?;
                self.top = frame;
                return Ok(());
            }
        }
    }

    /// The error for a call that no sentence matches.
    #[cold]
    fn no_match(&self, program: &Program, function: usize, argument: Slice) -> Error {
        let declared = &program.syntax.declared[function];
        let name = &declared.definition.name.text;
        let argument = self.store.excerpt(self.terms(argument));
        if declared.role == Role::Extern {
            let message = format!("{name} is called on `{argument}`, but no file defines it");
            let error = program.error(&declared.site(), message);
            return error.note("`$INCLUDE` brings in a .rules or a .ref file");
        }
        program.error(&declared.site(), format!("no sentence of {name} matches `{argument}`"))
    }

    /// Appends the value of `result` to the output.
    pub(super) fn build(
        &mut self,
        program: &Program,
        result: &[ResultPart],
        frame: usize,
    ) -> Result<()> {
        self.spend(result.len())?;
        for part in result {
            match part {
                ResultPart::Literal(term) => self.output.push(*term),
                ResultPart::Term(register) => {
                    self.output.push(self.registers[frame + register].term)
                }
                ResultPart::Slice(register) => {
                    let slice = self.slice(frame, *register);
                    self.spend(slice.len())?;
                    let cells = if slice.stored { self.store.cells() } else { &self.arguments };
                    append(&mut self.output, &cells[slice.cells()]);
                }
                ResultPart::Bracket(inside) => self.build_bracket(program, inside, frame)?,
                ResultPart::Call(call) => {
                    self.nested(|machine| machine.build_call(program, call, frame))?
                }
            }
        }
        Ok(())
    }

    fn build_bracket(
        &mut self,
        program: &Program,
        inside: &[ResultPart],
        frame: usize,
    ) -> Result<()> {
        // If the terms of `(e.X)` lie in the store, a view of them saves copying and hashing.
        if let [ResultPart::Slice(register)] = inside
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
            let checkpoint = self.checkpoint();
            let argument = self.build_argument(program, call, frame, checkpoint.arguments)?;
            return self.run_function(program, function, argument, checkpoint);
        }
        let start = self.output.len();
        self.build(program, &call.argument, frame)?;
        self.call_on_output(program, call.callee, start, &call.site)
    }

    /// Puts a bracket around the output from `start` on.
    #[inline]
    pub(super) fn enclose(&mut self, start: usize) -> Result<()> {
        let hashed = self.store.intern_views(&mut self.output[start..]);
        self.spend(CALL + BRACKETING_COST * (hashed + self.output.len() - start))?;
        let bracket = self.store.bracket(&self.output[start..]);
        self.output.truncate(start);
        self.output.push(bracket);
        Ok(())
    }
}

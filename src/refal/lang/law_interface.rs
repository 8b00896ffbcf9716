//! The compiler, the matcher and the evaluator, as the engine of laws uses them.
//!
//! A law is compiled piece by piece, to [`Pattern`]s and [`Template`]s that share one frame. Its
//! own engine decides what each pattern is matched against, and what comes after it.

use super::ast::{self, Expression, LawSentence};
use super::code::{CompiledSentence, Register, ResultPart, RightSide, SentenceInfo, Site};
use super::compile::Compiler;
use super::machine::{BRACKETING_COST, Machine, Slice, Value};
use super::matcher::Observer;
use super::pattern::OpWriter;
use super::program::Program;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::refal::term::{Store, Term};

/// A law is not called from anywhere, so its frame begins at the machine's first register.
const LAW_FRAME: usize = 0;

/// A compiled pattern. Of the sentence, only the ops are used.
pub struct Pattern(CompiledSentence);

/// A result: terms, variables and calls.
pub struct Template(Vec<ResultPart>);

impl Template {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Program {
    /// The sentences of a law or a split.
    pub fn law(&self, rule: usize) -> &[LawSentence] {
        &self.syntax.declared[self.rules[rule].function].law
    }

    /// The sentences of a `$RULE`, as they are written.
    pub fn sentences_of(&self, rule: usize) -> &[ast::Sentence] {
        &self.syntax.declared[self.rules[rule].function].definition.sentences
    }

    /// Gives a number to a sentence of `rule`, by which coverage knows it.
    pub fn add_sentence(&mut self, rule: usize, span: Span) -> usize {
        let rule = &self.rules[rule];
        let site = Site { file: rule.site.file, span };
        self.sentences.push(SentenceInfo { owner: rule.name.clone(), site });
        self.sentences.len() - 1
    }

    /// Runs `compile` with the store in which code keeps the terms that it mentions.
    pub fn with_store<T>(&mut self, compile: impl FnOnce(&Program, &mut Store) -> T) -> T {
        let mut store = std::mem::take(&mut self.store);
        let compiled = compile(self, &mut store);
        self.store = store;
        compiled
    }
}

impl<'a> Compiler<'a> {
    /// Compiles patterns that must all match, each against the slice in its register.
    pub fn pattern(&mut self, parts: &[(&'a Expression, Register)]) -> Result<Pattern> {
        let known_brackets = self.brackets.len();
        let mut writer = OpWriter::default();
        writer.match_patterns(self, parts, None)?;
        // The variables stay in scope for the law's later pieces, but the matched brackets do not.
        self.brackets.truncate(known_brackets);
        Ok(Pattern(writer.into_sentence(0, RightSide::Result(Vec::new()))))
    }

    pub fn template(&mut self, expression: &'a Expression) -> Result<Template> {
        self.result(expression).map(Template)
    }

    /// Makes a bracket that is written as `text`, such as `(e.Rest)`, compile to the term in
    /// `register`. The caller must put that bracket there before a template is filled.
    pub fn know_bracket(&mut self, text: &'a str, register: Register) {
        self.brackets.insert(text, register);
    }
}

/// Runs the rest of a law on each match. If that gives `false`, the matcher looks for the next.
struct Continuation<F>(F);

impl<F: FnMut(&mut Machine) -> Result<bool>> Observer for Continuation<F> {
    #[inline]
    fn accepts(&mut self, machine: &mut Machine) -> Result<bool> {
        (self.0)(machine)
    }
}

impl Machine {
    /// Begins a frame of so many `registers`. The slices and views of the last frame become
    /// invalid.
    #[inline]
    pub fn new_frame(&mut self, registers: usize) {
        self.top = registers;
        if self.registers.len() < registers {
            self.registers.resize(registers, Value { slice: Slice::default(), term: Term::FALSE });
        }
        self.arguments.clear();
        self.store.drop_views();
    }

    #[inline]
    pub fn register(&mut self, register: Register) -> &mut Value {
        &mut self.registers[register]
    }

    /// The value of the variable that has this name and register.
    pub fn value_of(&self, name: &str, register: Register) -> Vec<Term> {
        let Value { slice, term } = self.registers[register];
        if name.starts_with("e.") { self.terms(slice).to_vec() } else { vec![term] }
    }

    /// Whether `pattern` has a match that `then` accepts. They are tried in Refal's order.
    #[inline]
    pub fn each_match(
        &mut self,
        program: &Program,
        pattern: &Pattern,
        then: impl FnMut(&mut Machine) -> Result<bool>,
    ) -> Result<bool> {
        self.matches(program, &pattern.0, 0, LAW_FRAME, &mut Continuation(then))
    }

    /// A copy of `terms` that can be matched, until the next frame.
    pub fn lend(&mut self, terms: &[Term]) -> Slice {
        let start = self.arguments.len();
        self.arguments.extend_from_slice(terms);
        Slice::in_arguments(start..self.arguments.len())
    }

    /// The value of `template`, without views. A lone `e.` variable of a stored term is not copied.
    #[inline]
    pub fn fill(&mut self, program: &Program, template: &Template) -> Result<Slice> {
        if let [ResultPart::Slice(register)] = template.0[..]
            && self.slice(LAW_FRAME, register).stored
        {
            return Ok(self.slice(LAW_FRAME, register));
        }
        let start = self.output.len();
        self.build(program, &template.0, LAW_FRAME)?;
        let hashed = self.store.intern_views(&mut self.output[start..]);
        self.spend(hashed)?;
        Ok(self.move_to_arguments(start))
    }

    /// The value of a template that is one term.
    #[inline]
    pub fn fill_one(&mut self, program: &Program, template: &Template) -> Result<Term> {
        // A term with a slot is no view, so it can be given out as it is.
        if let [ResultPart::Term(register)] = template.0[..]
            && self.registers[register].term.slot().is_some()
        {
            return Ok(self.registers[register].term);
        }
        let value = self.fill(program, template)?;
        Ok(self.terms(value).first().copied().unwrap_or(Term::FALSE))
    }

    /// The bracket around the terms of `slice`.
    pub fn enclosing(&mut self, slice: Slice) -> Result<Term> {
        self.spend(BRACKETING_COST * slice.len())?;
        Ok(if slice.stored {
            self.store.bracket_around(slice.cells())
        } else {
            self.store.bracket(&self.arguments[slice.cells()])
        })
    }

    /// What a bracket holds.
    #[inline]
    pub fn inside(&self, bracket: Term) -> Slice {
        Slice::in_store(self.store.cells_of(bracket).unwrap_or_default())
    }
}

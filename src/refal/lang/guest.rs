//! The matcher and the evaluator, lent to laws.
//!
//! A law is compiled piece by piece, to [`Pattern`]s and [`Template`]s that share one frame. Its own
//! engine decides what each pattern is matched against, and what comes after it.

use super::ast::{self, Expression, LawSentence};
use super::code::{Build, Outcome, Register, Sentence, SentenceInfo, Site};
use super::compile::Compiler;
use super::machine::{Machine, Slice, Value};
use super::matcher::Observer;
use super::pattern::Matching;
use super::program::Program;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::refal::term::{Store, Term};

pub struct Pattern(Sentence);

/// A result: terms, variables and calls.
pub struct Template(Vec<Build>);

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
    /// One pattern for several slices, each in its register.
    pub fn pattern(&mut self, parts: &[(&'a Expression, Register)]) -> Result<Pattern> {
        let (mut matching, known) = (Matching::default(), self.brackets.len());
        matching.patterns(self, parts, None)?;
        self.brackets.truncate(known);
        let Matching { ops, origins, variables, .. } = matching;
        let outcome = Outcome::Result(Vec::new());
        Ok(Pattern(Sentence { number: 0, ops, origins, variables, outcome }))
    }

    pub fn template(&mut self, expression: &'a Expression) -> Result<Template> {
        self.result(expression).map(Template)
    }

    /// Lets `text`, a bracket around one `e.` variable, be the term in that variable's register.
    pub fn know_bracket(&mut self, text: &'a str, register: Register) {
        self.brackets.insert(text, register);
    }
}

struct Continuation<F>(F);

impl<F: FnMut(&mut Machine) -> Result<bool>> Observer for Continuation<F> {
    #[inline]
    fn accepts(&mut self, machine: &mut Machine) -> Result<bool> {
        (self.0)(machine)
    }
}

impl Machine {
    /// Makes the first `registers` registers a frame, and drops what the last one held.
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
        self.matches(program, &pattern.0, 0, 0, &mut Continuation(then))
    }

    /// A copy of `terms` that can be matched, until the next frame.
    pub fn lend(&mut self, terms: &[Term]) -> Slice {
        self.arguments.extend_from_slice(terms);
        Slice::new(self.arguments.len() - terms.len()..self.arguments.len(), false)
    }

    /// The value of `template`, without views. A lone `e.` variable of a stored term is not copied.
    #[inline]
    pub fn fill(&mut self, program: &Program, template: &Template) -> Result<Slice> {
        match template.0[..] {
            [Build::Slice(register)] if self.slice(0, register).stored => {
                Ok(self.slice(0, register))
            }
            _ => {
                let start = self.output.len();
                self.build(program, &template.0, 0)?;
                let settled = self.store.intern_views(&mut self.output[start..]);
                self.spend(settled)?;
                Ok(self.set_aside(start))
            }
        }
    }

    /// The value of a template that is one term.
    #[inline]
    pub fn fill_one(&mut self, program: &Program, template: &Template) -> Result<Term> {
        if let [Build::Term(register)] = template.0[..]
            && self.registers[register].term.slot().is_some()
        {
            return Ok(self.registers[register].term);
        }
        let value = self.fill(program, template)?;
        Ok(self.terms(value).first().copied().unwrap_or(Term::FALSE))
    }

    /// The bracket around the terms of `slice`.
    pub fn enclosing(&mut self, slice: Slice) -> Result<Term> {
        self.spend(2 * slice.len())?;
        Ok(if slice.stored {
            self.store.bracket_around(slice.cells())
        } else {
            self.store.bracket(&self.arguments[slice.cells()])
        })
    }

    /// What a bracket holds.
    #[inline]
    pub fn inside(&self, bracket: Term) -> Slice {
        Slice::new(self.store.cells_of(bracket).unwrap_or_default(), true)
    }
}

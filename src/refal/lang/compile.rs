//! The compiler's scope, and results to builds.

use indexmap::IndexMap;

use super::ast::{self, Expression, Part, PartKind};
use super::builtins;
use super::code::{Build, Call, Callee, Register, Site};
use super::load::Tier;
use super::program::Program;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::{Source, Span};
use crate::refal::term::{Store, Term};

/// Compiles one function, or one expression.
pub struct Compiler<'a> {
    program: &'a Program,
    pub source: &'a Source,
    file: usize,
    pub store: &'a mut Store,
    /// The variables in scope, in the order of binding.
    pub variables: IndexMap<&'a str, Register>,
    /// Matched brackets by their text. A result that repeats one takes the term as it is.
    pub(super) brackets: IndexMap<&'a str, Register>,
    /// What the value of a variable must [begin with](Op::Headed), for those that have no prefix.
    pub head_of: fn(&str) -> Option<&'static str>,
    pub(super) next_register: Register,
    pub registers: usize,
}

impl<'a> Compiler<'a> {
    pub fn new(
        program: &'a Program,
        source: &'a Source,
        file: usize,
        store: &'a mut Store,
    ) -> Self {
        Compiler {
            program,
            source,
            file,
            store,
            variables: IndexMap::new(),
            brackets: IndexMap::new(),
            head_of: |_| None,
            next_register: 1,
            registers: 1,
        }
    }

    pub fn result(&mut self, expression: &'a Expression) -> Result<Vec<Build>> {
        expression.parts.iter().map(|part| deep(|| self.build(part))).collect()
    }

    fn build(&mut self, part: &'a Part) -> Result<Build> {
        if let Some(term) = self.symbol(part) {
            return Ok(Build::Literal(term));
        }
        match &part.kind {
            PartKind::Call(call) => self.call(&call.0, &call.1),
            PartKind::Bracket(inside) => {
                if let Some(&register) =
                    self.bracket_text(part).and_then(|text| self.brackets.get(text))
                {
                    return Ok(Build::Term(register));
                }
                let inside = self.result(inside)?;
                let literal = |build: &Build| {
                    if let Build::Literal(term) = build { Some(*term) } else { None }
                };
                Ok(match inside.iter().map(literal).collect::<Option<Vec<Term>>>() {
                    Some(terms) => Build::Literal(self.store.bracket(&terms)),
                    None => Build::Bracket(inside),
                })
            }
            _ => {
                let name = part.variable().unwrap_or_default();
                let Some(&register) = self.variables.get(name) else {
                    let error = self
                        .source
                        .error(part.span.clone(), format!("`{name}` is not bound by a pattern"));
                    return Err(error.suggest(name, self.variables.keys().copied()));
                };
                Ok(if name.starts_with("e.") {
                    Build::Slice(register)
                } else {
                    Build::Term(register)
                })
            }
        }
    }

    fn call(&mut self, name: &ast::Name, argument: &'a Expression) -> Result<Build> {
        let callee = self.callee(&name.text, &name.span)?;
        if let (Callee::Builtin(builtin), Some(first)) = (callee, argument.parts.first()) {
            let head = first.inside().and_then(<[Part]>::first).unwrap_or(first);
            if let Some(name) = head.word().filter(|_| builtins::ALL[builtin].takes_function()) {
                self.callee(name, &head.span)?;
            }
        }
        let site = self.site(&name.span);
        Ok(Build::Call(Box::new(Call { callee, argument: self.result(argument)?, site })))
    }

    fn callee(&mut self, name: &str, span: &Span) -> Result<Callee> {
        self.program.resolve(self.store.word(name), self.file).ok_or_else(|| {
            let error = self.source.error(span.clone(), format!("there is no function `{name}`"));

            let known = self.program.names[Tier::User as usize].keys();
            error.suggest(name, known.filter_map(|&word| self.store.as_word(word)))
        })
    }

    /// The term for a character, a number or a word.
    pub fn symbol(&mut self, part: &Part) -> Option<Term> {
        match &part.kind {
            PartKind::Char(character) => Some(Term::char(*character)),
            PartKind::Number(number) => Some(self.store.number(number.clone())),
            PartKind::Word(word) => Some(self.store.word(word)),
            _ => None,
        }
    }

    pub fn remember_bracket(&mut self, part: &Part, register: Register) {
        if let Some(text) = self.bracket_text(part) {
            self.brackets.entry(text).or_insert(register);
        }
    }

    fn bracket_text(&self, part: &Part) -> Option<&'a str> {
        (1..=200).contains(&part.span.len()).then(|| &self.source.text[part.span.clone()])
    }

    /// The first of `count` fresh registers.
    pub fn allocate(&mut self, count: usize) -> Register {
        self.next_register += count;
        self.registers = self.registers.max(self.next_register);
        self.next_register - count
    }

    pub(super) fn site(&self, span: &Span) -> Site {
        Site { file: self.file, span: span.clone() }
    }
}

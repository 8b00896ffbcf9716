//! The compiler's state, and compiling results. `pattern` and `sentence` compile the rest.

use indexmap::IndexMap;

use super::ast::{self, Expression, Part, PartKind};
use super::builtins;
use super::code::{ARGUMENT, Call, Callee, Register, ResultPart, Site};
use super::load::Tier;
use super::program::Program;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::{Source, Span};
use crate::refal::term::{Store, Term};

/// A matched bracket is reused only if its text has at most so many bytes. Without a limit, hashing
/// the texts of deeply nested brackets would take quadratic time.
const LONGEST_REUSED_BRACKET: usize = 200;

/// Compiles one function, or one expression.
pub struct Compiler<'a> {
    program: &'a Program,
    pub source: &'a Source,
    file: usize,
    pub store: &'a mut Store,
    /// The variables in scope, in the order of binding.
    pub variables: IndexMap<&'a str, Register>,
    /// The brackets that the patterns in scope have matched, by their source text. If a result has
    /// a bracket with the same text, it reuses the matched term, and need not build and hash it
    /// again.
    pub(super) brackets: IndexMap<&'a str, Register>,
    /// A law's variable without a prefix matches only brackets. Given its name, this says which
    /// word they must [begin with](super::code::Op::Headed), or `None` for any character.
    pub head_of: fn(&str) -> Option<&'static str>,
    /// The first register that nothing in scope uses.
    pub(super) next_register: Register,
    /// How many registers a frame needs for all that has been compiled.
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
            next_register: ARGUMENT + 1,
            registers: ARGUMENT + 1,
        }
    }

    pub fn result(&mut self, expression: &'a Expression) -> Result<Vec<ResultPart>> {
        expression.parts.iter().map(|part| deep(|| self.result_part(part))).collect()
    }

    fn result_part(&mut self, part: &'a Part) -> Result<ResultPart> {
        if let Some(term) = self.symbol(part) {
            return Ok(ResultPart::Literal(term));
        }
        match &part.kind {
            PartKind::Call(call) => {
                let (name, argument) = &**call;
                self.call(name, argument)
            }
            PartKind::Bracket(inside) => self.result_bracket(part, inside),
            _ => self.result_variable(part),
        }
    }

    fn result_bracket(&mut self, bracket: &Part, inside: &'a Expression) -> Result<ResultPart> {
        if let Some(text) = self.bracket_text(bracket)
            && let Some(&register) = self.brackets.get(text)
        {
            return Ok(ResultPart::Term(register));
        }
        let inside = self.result(inside)?;
        // A bracket of constants is made now, and not at each call.
        let mut constants = Vec::new();
        for part in &inside {
            match part {
                ResultPart::Literal(term) => constants.push(*term),
                _ => return Ok(ResultPart::Bracket(inside)),
            }
        }
        Ok(ResultPart::Literal(self.store.bracket(&constants)))
    }

    fn result_variable(&self, variable: &Part) -> Result<ResultPart> {
        let name = variable.variable().unwrap_or_default();
        let Some(&register) = self.variables.get(name) else {
            let message = format!("`{name}` is not bound by a pattern");
            let error = self.source.error(variable.span.clone(), message);
            return Err(error.suggest(name, self.variables.keys().copied()));
        };
        if name.starts_with("e.") {
            Ok(ResultPart::Slice(register))
        } else {
            Ok(ResultPart::Term(register))
        }
    }

    fn call(&mut self, name: &ast::Name, argument: &'a Expression) -> Result<ResultPart> {
        let callee = self.callee(&name.text, &name.span)?;
        if let Callee::Builtin(builtin) = callee
            && builtins::ALL[builtin].takes_function()
        {
            self.check_function_argument(argument)?;
        }
        let argument = self.result(argument)?;
        let site = self.site(&name.span);
        Ok(ResultPart::Call(Box::new(Call { callee, argument, site })))
    }

    /// Refuses an unknown `F` in a call such as `<Map F …>` or `<Map (F …) …>`, so that a misspelt
    /// name is reported when the file is loaded.
    fn check_function_argument(&mut self, argument: &Expression) -> Result<()> {
        let Some(first) = argument.parts.first() else { return Ok(()) };
        let function = match first.inside() {
            Some([head, ..]) => head,
            _ => first,
        };
        if let Some(name) = function.word() {
            self.callee(name, &function.span)?;
        }
        Ok(())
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

    /// Notes that `register` holds the term which the bracket `part` of a pattern has matched.
    pub fn remember_bracket(&mut self, part: &Part, register: Register) {
        if let Some(text) = self.bracket_text(part) {
            self.brackets.entry(text).or_insert(register);
        }
    }

    /// The key of a bracket in `brackets`. One that the reader of laws has made up has no text.
    fn bracket_text(&self, part: &Part) -> Option<&'a str> {
        if part.span.is_empty() || part.span.len() > LONGEST_REUSED_BRACKET {
            return None;
        }
        Some(&self.source.text[part.span.clone()])
    }

    /// The first of `count` fresh registers.
    pub fn allocate(&mut self, count: usize) -> Register {
        let first = self.next_register;
        self.next_register += count;
        self.registers = self.registers.max(self.next_register);
        first
    }

    pub(super) fn site(&self, span: &Span) -> Site {
        Site { file: self.file, span: span.clone() }
    }
}

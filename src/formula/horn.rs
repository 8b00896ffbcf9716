//! Formulas in clauses: Horn formulas with names (`.horn`), and any in DIMACS (`.cnf`).
//!
//! A `.horn` file has three lists, each after its count: the variables, the implications and the
//! negative clauses. This one says that `a` holds, that `a` implies `b`, and that `b` and `c` do
//! not both hold:
//!
//! ```text
//! 3 a b c
//! 2 > a; a > b;
//! 1 b c;
//! ```
//!
//! DIMACS has the header `p cnf VARIABLES CLAUSES`. Then each clause is a list of numbers that ends
//! with 0. Variables count from 1, and a negative number is a negation.

use std::borrow::Cow;
use std::fmt::Write;

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::base::source::quote::is_blank;
use crate::base::source::{Source, Span};
use crate::formula::{Op, Sort, Term, Terms};

/// A variable, by its position.
type Atom = usize;

/// A DIMACS header may declare this many variables, or one for each byte of the file. Each takes
/// memory even if no clause has it, so a short file must not declare any number.
const MOST_UNUSED: usize = 1 << 22;

/// The atoms of all clauses stand in two flat lists, so that a clause needs no allocation.
pub struct Formula<'a> {
    /// `None` for DIMACS, whose variables are numbers.
    names: Option<OrderedSet<&'a str>>,
    /// The number of variables.
    pub variables: usize,
    premises: Vec<Atom>,
    conclusions: Vec<Atom>,
    /// Where each clause ends. It begins where the one before it ends.
    ends: Vec<Offsets>,
}

/// A position in each of the two lists of atoms.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Offsets {
    premises: usize,
    conclusions: usize,
}

impl Offsets {
    const START: Offsets = Offsets { premises: 0, conclusions: 0 };
}

/// If all premises hold, one of the conclusions does.
pub struct Clause<'a> {
    pub premises: &'a [Atom],
    pub conclusions: &'a [Atom],
}

impl Clause<'_> {
    /// Each atom, with the value that satisfies the clause.
    pub fn literals(&self) -> impl Iterator<Item = (Atom, bool)> {
        let premises = self.premises.iter().map(|&atom| (atom, false));
        premises.chain(self.conclusions.iter().map(|&atom| (atom, true)))
    }
}

/// Words between blanks; `>` and `;` are words by themselves.
struct Words<'a> {
    source: &'a Source,
    /// The word that was read last. Errors point to it.
    last: Span,
}

impl<'a> Words<'a> {
    /// Empty at the end of the text.
    fn next(&mut self) -> &'a str {
        let text = &self.source.text;
        let rest = text[self.last.end..].trim_start_matches(is_blank);
        let length = match rest.find(|c| is_blank(c) || c == '>' || c == ';') {
            // The word is `>` or `;`.
            Some(0) => 1,
            Some(length) => length,
            None => rest.len(),
        };
        let start = text.len() - rest.len();
        self.last = start..start + length;
        &rest[..length]
    }

    fn skip_line(&mut self) {
        let rest = &self.source.text[self.last.end..];
        self.last.end += rest.find('\n').unwrap_or(rest.len());
    }

    fn error(&self, message: impl Into<String>) -> Error {
        self.source.error(self.last.clone(), message)
    }

    fn count(&mut self, what: &str) -> Result<usize> {
        self.next().parse().map_err(|_| self.error(format!("expected the number of {what}")))
    }

    /// The next word that is not in a DIMACS comment.
    fn next_uncommented(&mut self) -> &'a str {
        loop {
            match self.next() {
                word if word.starts_with('c') => self.skip_line(),
                word => return word,
            }
        }
    }

    /// Reads the number of variables, and so many names.
    fn names(&mut self) -> Result<OrderedSet<&'a str>> {
        let count = self.count("variables")?;
        let mut names = OrderedSet::default();
        for _ in 0..count {
            let name = self.next();
            if !is_name(name) {
                return Err(self.error(format!("expected {count} names of variables")));
            }
            if !names.insert(name) {
                return Err(self.error(format!("`{name}` is declared twice")));
            }
        }
        Ok(names)
    }

    /// The variable of `word`, which was read last. If that is no name, the error is `expected`.
    fn atom(&self, word: &str, names: &OrderedSet<&str>, expected: &str) -> Result<Atom> {
        if !is_name(word) {
            return Err(self.error(expected));
        }
        names.get_index_of(word).ok_or_else(|| self.error(format!("`{word}` is not declared")))
    }

    /// Reads variables into `atoms`, and then the word `end`.
    fn atoms_until(
        &mut self,
        end: &str,
        names: &OrderedSet<&str>,
        expected: &str,
        atoms: &mut Vec<Atom>,
    ) -> Result<()> {
        loop {
            let word = self.next();
            if word == end {
                return Ok(());
            }
            atoms.push(self.atom(word, names, expected)?);
        }
    }
}

fn is_name(word: &str) -> bool {
    !matches!(word, "" | ">" | ";")
}

impl<'a> Formula<'a> {
    fn without_clauses(variables: usize) -> Self {
        Formula {
            names: None,
            variables,
            premises: Vec::new(),
            conclusions: Vec::new(),
            ends: Vec::new(),
        }
    }

    fn offsets(&self) -> Offsets {
        Offsets { premises: self.premises.len(), conclusions: self.conclusions.len() }
    }

    /// Makes a clause of the atoms that have been added since the last one.
    fn end_clause(&mut self) {
        self.ends.push(self.offsets());
    }

    /// Whether atoms have been added since the last clause.
    fn has_open_clause(&self) -> bool {
        *self.ends.last().unwrap_or(&Offsets::START) != self.offsets()
    }

    /// Reads a `.horn` file.
    pub fn read_named(source: &'a Source) -> Result<Self> {
        let mut words = Words { source, last: 0..0 };
        let names = words.names()?;
        let mut formula = Formula::without_clauses(names.len());
        for _ in 0..words.count("implications")? {
            words.atoms_until(">", &names, "expected a variable or `>`", &mut formula.premises)?;
            let conclusion = words.next();
            formula.conclusions.push(words.atom(conclusion, &names, "expected a variable")?);
            formula.end_clause();
            if words.next() != ";" {
                return Err(words.error("expected `;`, as an implication has one conclusion"));
            }
        }
        for _ in 0..words.count("negative clauses")? {
            words.atoms_until(";", &names, "expected a variable or `;`", &mut formula.premises)?;
            formula.end_clause();
        }
        if !words.next().is_empty() {
            return Err(words.error(
                "expected the end of the input, as all the clauses counted have been read",
            ));
        }
        formula.names = Some(names);
        Ok(formula)
    }

    pub fn read_dimacs(source: &'a Source) -> Result<Self> {
        let mut words = Words { source, last: 0..0 };
        if words.next_uncommented() != "p" || words.next() != "cnf" {
            return Err(words.error("expected the header `p cnf VARIABLES CLAUSES`"));
        }
        let variables = words.count("variables")?;
        if variables > MOST_UNUSED.max(source.text.len()) {
            return Err(words.error("this is far more variables than the file could mention"));
        }
        let count = words.count("clauses")?;
        let count_span = words.last.clone();

        let mut formula = Formula::without_clauses(variables);
        formula.read_dimacs_clauses(&mut words, count)?;
        let found = formula.ends.len();
        if found != count {
            let message = format!("the header counts {count} clauses, but there are {found}");
            return Err(source.error(count_span, message));
        }
        Ok(formula)
    }

    /// Reads clauses up to the end of the text, or up to a `%`. The header has promised `count`.
    fn read_dimacs_clauses(&mut self, words: &mut Words<'_>, count: usize) -> Result<()> {
        let variables = self.variables;
        loop {
            let word = words.next_uncommented();
            if matches!(word, "" | "%") {
                break;
            }
            let literal =
                word.parse::<isize>().ok().filter(|number| number.unsigned_abs() <= variables);
            let literal = literal.ok_or_else(|| {
                words.error(format!("expected a number from -{variables} to {variables}"))
            })?;
            if literal < 0 {
                self.premises.push(literal.unsigned_abs() - 1);
            } else if literal > 0 {
                self.conclusions.push(literal.unsigned_abs() - 1);
            } else {
                // Some files close their last clause twice.
                let is_spare = count > 0 && self.ends.len() == count && !self.has_open_clause();
                if !is_spare {
                    self.end_clause();
                }
            }
        }
        // The last clause may lack its 0.
        if self.has_open_clause() {
            self.end_clause();
        }
        Ok(())
    }

    pub fn clauses(&self) -> impl Iterator<Item = Clause<'_>> {
        let starts = std::iter::once(&Offsets::START).chain(&self.ends);
        starts.zip(&self.ends).map(|(start, end)| Clause {
            premises: &self.premises[start.premises..end.premises],
            conclusions: &self.conclusions[start.conclusions..end.conclusions],
        })
    }

    /// Whether no clause has two different conclusions.
    pub fn is_horn(&self) -> bool {
        self.clauses().all(|clause| clause.conclusions.windows(2).all(|pair| pair[0] == pair[1]))
    }

    pub fn holds(&self, model: &[bool]) -> bool {
        self.clauses().all(|clause| clause.literals().any(|(atom, truth)| model[atom] == truth))
    }

    /// The clauses as assertions. The variable at position `k` is the constant `Op::Apply(k)`.
    pub fn terms(&self, budget: &Budget) -> Result<(Terms, Vec<Term>), Stop> {
        /// Roughly the memory of a term.
        const TERM_BYTES: usize = 128;
        let mut terms = Terms::default();
        let mut assertions = Vec::new();
        for clause in self.clauses() {
            let mut literals = Vec::new();
            for (atom, truth) in clause.literals() {
                budget.check_with(TERM_BYTES * terms.len())?;
                let variable = terms.add(Op::Apply(atom), Vec::new(), Sort::Bool);
                let literal =
                    if truth { variable } else { terms.add(Op::Not, vec![variable], Sort::Bool) };
                literals.push(literal);
            }
            assertions.push(terms.add(Op::Or, literals, Sort::Bool));
        }
        Ok((terms, assertions))
    }

    /// The name and the value of each variable, in the order in which they are shown.
    pub fn named(&self, model: &[bool]) -> Vec<(Cow<'a, str>, bool)> {
        let Some(names) = &self.names else {
            let numbered = (1usize..).zip(model);
            return numbered.map(|(number, &value)| (number.to_string().into(), value)).collect();
        };
        let mut named: Vec<_> = names.iter().copied().zip(model.iter().copied()).collect();
        named.sort_unstable();
        named.into_iter().map(|(name, value)| (name.into(), value)).collect()
    }

    /// The answer, in the words of the formula's format.
    pub fn answer(&self, model: Option<&[bool]>) -> String {
        if self.names.is_some() { self.horn_answer(model) } else { self.dimacs_answer(model) }
    }

    fn horn_answer(&self, model: Option<&[bool]>) -> String {
        let Some(model) = model else { return "UNSAT".into() };
        let mut text = String::from("HornSat:");
        for (name, value) in self.named(model) {
            let _ = write!(text, "\n{name}: {value}");
        }
        text
    }

    fn dimacs_answer(&self, model: Option<&[bool]>) -> String {
        let Some(model) = model else { return "s UNSATISFIABLE".into() };
        let mut text = String::from("s SATISFIABLE\nv");
        for (number, value) in self.named(model) {
            let sign = if value { "" } else { "-" };
            let _ = write!(text, " {sign}{number}");
        }
        text + " 0"
    }
}

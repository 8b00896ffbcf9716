//! Formulas in clauses: Horn formulas with names (`.horn`), and any in DIMACS (`.cnf`).

use std::fmt::Write;

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::base::source::quote::is_blank;
use crate::base::source::{Source, Span};
use crate::formula::{Op, Sort, Term, Terms};

/// A variable, by its position.
type Atom = usize;

/// A DIMACS header may declare this many variables, or one for each byte of the file.
const MOST_UNUSED: usize = 1 << 22;

pub struct Formula<'a> {
    /// `None` for DIMACS, whose variables are numbers.
    names: Option<OrderedSet<&'a str>>,
    pub variables: usize,
    premises: Vec<Atom>,
    conclusions: Vec<Atom>,
    /// Where the premises and the conclusions of each clause end.
    ends: Vec<[usize; 2]>,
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
    last: Span,
}

impl<'a> Words<'a> {
    /// Empty at the end of the text.
    fn next(&mut self) -> &'a str {
        let text = &self.source.text;
        let rest = text[self.last.end..].trim_start_matches(is_blank);
        let end =
            rest.find(|c| is_blank(c) || c == '>' || c == ';').map_or(rest.len(), |end| end.max(1));
        self.last = text.len() - rest.len()..text.len() - rest.len() + end;
        &rest[..end]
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
}

impl<'a> Formula<'a> {
    pub fn read_named(source: &'a Source) -> Result<Self> {
        let mut words = Words { source, last: 0..0 };
        let (variables, mut names) = (words.count("variables")?, OrderedSet::default());
        for _ in 0..variables {
            match words.next() {
                "" | ">" | ";" => {
                    return Err(words.error(format!("expected {variables} names of variables")));
                }
                name if !names.insert(name) => {
                    return Err(words.error(format!("`{name}` is declared twice")));
                }
                _ => {}
            }
        }
        let atom = |words: &Words<'_>, name: &str, or: &str| match name {
            "" | ">" | ";" => Err(words.error(format!("expected a variable{or}"))),
            _ => names
                .get_index_of(name)
                .ok_or_else(|| words.error(format!("`{name}` is not declared"))),
        };
        let (mut premises, mut conclusions, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        for (what, last, or) in
            [("implications", ">", " or `>`"), ("negative clauses", ";", " or `;`")]
        {
            for _ in 0..words.count(what)? {
                while let Some(name) = Some(words.next()).filter(|&word| word != last) {
                    premises.push(atom(&words, name, or)?);
                }
                let name = (last == ">").then(|| words.next());
                conclusions.extend(name.map(|name| atom(&words, name, "")).transpose()?);
                ends.push([premises.len(), conclusions.len()]);
                if name.is_some() && words.next() != ";" {
                    return Err(words.error("expected `;`, as an implication has one conclusion"));
                }
            }
        }
        if !words.next().is_empty() {
            return Err(words.error(
                "expected the end of the input, as all the clauses counted have been read",
            ));
        }
        Ok(Formula { names: Some(names), variables, premises, conclusions, ends })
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
        let (count, header) = (words.count("clauses")?, words.last.clone());
        let (mut premises, mut conclusions, mut ends) = (Vec::new(), Vec::new(), Vec::new());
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
            match literal.unsigned_abs().checked_sub(1) {
                // Some files close their last clause twice.
                None if ends.len() == count
                    && ends.last() == Some(&[premises.len(), conclusions.len()]) => {}
                None => ends.push([premises.len(), conclusions.len()]),
                Some(atom) if literal < 0 => premises.push(atom),
                Some(atom) => conclusions.push(atom),
            }
        }
        let last = [premises.len(), conclusions.len()];
        ends.extend((*ends.last().unwrap_or(&[0, 0]) != last).then_some(last));
        if ends.len() != count {
            return Err(source.error(
                header,
                format!("the header counts {count} clauses, but there are {}", ends.len()),
            ));
        }
        Ok(Formula { names: None, variables, premises, conclusions, ends })
    }

    pub fn clauses(&self) -> impl Iterator<Item = Clause<'_>> {
        [&[0, 0]].into_iter().chain(&self.ends).zip(&self.ends).map(|(start, end)| Clause {
            premises: &self.premises[start[0]..end[0]],
            conclusions: &self.conclusions[start[1]..end[1]],
        })
    }

    pub fn is_horn(&self) -> bool {
        self.clauses().all(|clause| clause.conclusions.windows(2).all(|pair| pair[0] == pair[1]))
    }

    pub fn holds(&self, model: &[bool]) -> bool {
        self.clauses().all(|clause| clause.literals().any(|(atom, truth)| model[atom] == truth))
    }

    /// The clauses as assertions. A variable is the function of its position.
    pub fn terms(&self, budget: &Budget) -> Result<(Terms, Vec<Term>), Stop> {
        /// Roughly the memory of a term.
        const TERM_BYTES: usize = 128;
        let (mut terms, mut assertions) = (Terms::default(), Vec::new());
        for clause in self.clauses() {
            let mut literals = Vec::new();
            for (atom, truth) in clause.literals() {
                budget.check_with(TERM_BYTES * terms.len())?;
                let variable = terms.add(Op::Apply(atom), Vec::new(), Sort::Bool);
                literals.push(match truth {
                    true => variable,
                    false => terms.add(Op::Not, vec![variable], Sort::Bool),
                });
            }
            assertions.push(terms.add(Op::Or, literals, Sort::Bool));
        }
        Ok((terms, assertions))
    }

    /// The name and the value of each variable, in the order in which they are shown.
    pub fn named(&self, model: &[bool]) -> Vec<(std::borrow::Cow<'a, str>, bool)> {
        let Some(names) = &self.names else {
            return model
                .iter()
                .zip(1usize..)
                .map(|(&value, number)| (number.to_string().into(), value))
                .collect();
        };
        let mut named: Vec<_> = names.iter().copied().zip(model.iter().copied()).collect();
        named.sort_unstable();
        named.into_iter().map(|(name, value)| (name.into(), value)).collect()
    }

    /// The answer, in the words of the formula's format.
    pub fn answer(&self, model: Option<&[bool]>) -> String {
        let is_dimacs = self.names.is_none();
        let Some(model) = model else {
            return if is_dimacs { "s UNSATISFIABLE" } else { "UNSAT" }.into();
        };
        let mut text = String::from(if is_dimacs { "s SATISFIABLE\nv" } else { "HornSat:" });
        for (name, value) in self.named(model) {
            let _ = match value {
                _ if !is_dimacs => write!(text, "\n{name}: {value}"),
                true => write!(text, " {name}"),
                false => write!(text, " -{name}"),
            };
        }
        text + if is_dimacs { " 0" } else { "" }
    }
}

//! A model of the problem, extended to all that a checker has.

use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::formula::{Interpretation, Term, Value};
use crate::math::arith::Rational;
use crate::math::regular::Automaton;
use crate::math::text::{Letter, Text};
use crate::proof::clauses::Literal;
use crate::proof::facts::Symbol;
use crate::proof::formula::Atom;
use crate::proof::languages::{Language, Languages};
use crate::proof::linear::{Constraint, Domain, Linear, Relation, Unknown};
use crate::proof::meaning::Meaning;
use crate::proof::steps::Checker;

/// Two languages are compared on these.
const SAMPLES: [&str; 10] = ["", "a", "b", "aa", "ab", "ba", "aaa", "aba", "7", "007"];

pub fn sum_value(sum: &Linear, value: impl Fn(Unknown) -> Rational) -> Rational {
    let terms = sum.terms.iter().map(|(&unknown, factor)| value(unknown) * factor);
    terms.fold(sum.constant.clone().into(), |total, term| total + term)
}

pub fn satisfies(constraint: &Constraint, value: impl Fn(Unknown) -> Rational) -> bool {
    let sum = sum_value(&constraint.expr, value);
    match constraint.relation {
        Relation::Zero => sum == Rational::ZERO,
        Relation::NonZero => sum != Rational::ZERO,
        Relation::NonNegative => sum >= Rational::ZERO,
        Relation::Positive => sum > Rational::ZERO,
    }
}

pub fn has_word(languages: &mut Languages, language: Language, word: &[Letter]) -> bool {
    let rest = languages.after(language, word).unwrap();
    languages.has_empty_word(rest)
}

/// Each term has the value that the evaluator gives it, and each atom follows from those.
pub struct Model {
    interpretation: Interpretation,
    cache: FxHashMap<Term, Value>,
    /// By the numbers of the terms.
    values: FxHashMap<u32, Value>,
    /// By the checker's variables.
    truths: Vec<bool>,
    /// How many clauses have been looked at.
    clauses: usize,
}

impl Model {
    pub fn new(interpretation: Interpretation) -> Model {
        let (cache, values) = (FxHashMap::default(), FxHashMap::default());
        Model { interpretation, cache, values, truths: vec![true], clauses: 0 }
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.truths[literal.variable()] == literal.is_positive()
    }

    /// Takes in what is new in `checker`. Fails if a term stands for something with another value,
    /// or if a clause is false.
    pub fn extend(&mut self, checker: &mut Checker) -> Result<(), String> {
        let numbered = &mut checker.terms;
        let new = numbered.terms.iter().filter(|(id, _)| !self.values.contains_key(id));
        let new = Vec::from_iter(new.map(|(&id, &term)| (id, term)));
        for &(id, term) in &new {
            let (terms, budget) = (&numbered.store, &Budget::default());
            let value = self.interpretation.value(terms, term, &mut self.cache, budget);
            self.values.insert(id, value.unwrap());
        }
        let formula = &mut numbered.formula;
        while let Some(atom) = formula.atoms.get(&self.truths.len()) {
            self.truths.push(self.truth(atom, &mut formula.languages));
        }
        for (id, _) in new {
            let entry = &formula.entries[&id];
            if !self.has_value(&entry.meaning, &self.values[&id], &mut formula.languages) {
                return Err(format!("the term {id}, of {:?}, stands for another value", entry.op));
            }
        }
        for clause in &formula.clauses.clauses[self.clauses..] {
            if !clause.iter().any(|&literal| self.holds(literal)) {
                return Err(format!("the clause {clause:?} is false"));
            }
        }
        self.clauses = formula.clauses.clauses.len();
        match formula.clauses.trail.iter().find(|&&literal| !self.holds(literal)) {
            None if formula.clauses.contradiction.is_none() => Ok(()),
            wrong => Err(format!("propagation has found {wrong:?}")),
        }
    }

    fn number(&self, unknown: Unknown) -> Rational {
        match (unknown.domain, &self.values[&unknown.id]) {
            (Domain::Natural, Value::Text(word)) => word.length().clone().into(),
            (Domain::Integer, Value::Number(number)) if number.denominator().is_one() => {
                number.clone()
            }
            (Domain::Real, Value::Number(number)) => number.clone(),
            (_, value) => panic!("{unknown:?} cannot be {value:?}"),
        }
    }

    fn spell(&self, word: &[Symbol]) -> Text {
        let part = |symbol: &Symbol| match *symbol {
            Symbol::Letter(letter) => Text::letters(vec![letter]),
            Symbol::Variable(id) => self.values[&id].text(),
        };
        Text::concat(word.iter().map(part).collect())
    }

    fn truth(&self, atom: &Atom, languages: &mut Languages) -> bool {
        let budget = &Budget::default();
        match atom {
            Atom::Number(constraint) => satisfies(constraint, |unknown| self.number(unknown)),
            Atom::Occurs(place, [part, whole]) => {
                self.spell(part).is_in(&self.spell(whole), *place, budget).unwrap()
            }
            Atom::Same([a, b]) => self.values[a].equals(&self.values[b], budget).unwrap(),
            Atom::Member(member) => {
                let word = self.spell(&member.word).expand(usize::MAX).unwrap();
                has_word(languages, member.language, &word)
            }
            Atom::All(parts) => parts.iter().all(|&part| self.holds(part)),
            &Atom::Choice([condition, yes, no]) => {
                self.holds(if self.holds(condition) { yes } else { no })
            }
            Atom::Opaque(id) => self.values[id].is_true(),
        }
    }

    fn has_value(&self, meaning: &Meaning, value: &Value, languages: &mut Languages) -> bool {
        let budget = &Budget::default();
        let own = match meaning {
            Meaning::Truth(literal) => Value::Bool(self.holds(*literal)),
            Meaning::Number(above, below) => {
                Value::Number(sum_value(above, |unknown| self.number(unknown)) / below)
            }
            Meaning::Word(word) => Value::Text(self.spell(word)),
            Meaning::Element(id) => self.values[id].clone(),
            Meaning::Language(language) => {
                let mut automaton = Automaton::new(budget);
                return SAMPLES.iter().all(|sample| {
                    let word = Vec::from_iter(sample.chars().map(Letter::from));
                    let has = has_word(languages, *language, &word);
                    automaton.accepts(&value.language(), &Text::letters(word)) == Ok(has)
                });
            }
        };
        own.equals(value, budget).unwrap()
    }
}

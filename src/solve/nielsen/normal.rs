//! Normalising a system's equations by the rule file.
//!
//! The rules see a state with the equations and the `not empty` clauses. A power looks like a
//! variable to them: what holds for every word holds for that one.

use rustc_hash::FxHashMap;

use super::measure::Measure;
use super::system::{Effect, System};
use super::token::{Kind, Side, Token};
use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::state::{Clause, Codec, Element, Variable};
use crate::math::text::Letter;
use crate::refal::term::Term;

/// A normaliser, with the terms of the tokens of one problem.
pub struct Rewriting<'a> {
    normalizer: &'a mut Normalizer,
    alphabet: &'a [Letter],
    /// By the token's code.
    terms: Vec<Option<Term>>,
    tokens: FxHashMap<Term, Token>,
    /// The clause `not empty` of each variable.
    clauses: FxHashMap<usize, Term>,
    /// Scratch space: how many occurrences of each token the rules have removed.
    spare: Vec<isize>,
}

/// Names of one width sort as their numbers do, which saves the rules a rewrite.
fn name(kind: char, number: usize) -> Variable {
    Variable::new(&format!("{kind}{number:04}"))
}

impl<'a> Rewriting<'a> {
    pub fn new(normalizer: &'a mut Normalizer, alphabet: &'a [Letter]) -> Self {
        let (tokens, clauses) = Default::default();
        Rewriting { normalizer, alphabet, terms: Vec::new(), tokens, clauses, spare: Vec::new() }
    }

    #[inline]
    fn term(&mut self, token: Token) -> Term {
        let known = self.terms.get(token.code() as usize).copied().flatten();
        known.unwrap_or_else(|| self.new_term(token))
    }

    fn new_term(&mut self, token: Token) -> Term {
        let element = match token.kind() {
            Kind::Letter(letter) => Element::Letter(self.alphabet[letter]),
            Kind::Variable(variable) => Element::Variable(name('X', variable)),
            Kind::Power(power) => Element::Variable(name('P', power)),
        };
        let (codec, store) = self.normalizer.codec();
        let (term, code) = (codec.encode_element(store, element), token.code() as usize);
        self.terms.resize(self.terms.len().max(code + 1), None);
        self.terms[code] = Some(term);
        self.tokens.insert(term, token);
        term
    }

    fn encode(&mut self, system: &System) -> Term {
        if self.normalizer.free_if_large() {
            (self.terms, self.tokens, self.clauses) = Default::default();
        }
        let mut items = Vec::with_capacity(system.equations.len() + 2);
        for sides in &system.equations {
            let [left, right] = sides
                .each_ref()
                .map(|side| Vec::from_iter(side.iter().map(|&token| self.term(token))));
            let (codec, store) = self.normalizer.codec();
            items.push(codec.encode_equation(store, [&left, &right]));
        }
        let (codec, store) = self.normalizer.codec();
        let clause = |variable| {
            let encode = || codec.encode_clause(store, &Clause::NonEmpty(name('X', variable)));
            *self.clauses.entry(variable).or_insert_with(encode)
        };
        let non_empty = (0..system.non_empty.len()).filter(|&variable| system.non_empty[variable]);
        let clauses: Vec<Term> = non_empty.map(clause).collect();
        items.extend([store.bracket(&clauses), store.bracket(&[])]);
        store.bracket(&items)
    }

    /// Takes over the rules' equations and the variables that they find not to be empty.
    /// Weakens `measure` if the rules may have made the sides longer.
    pub fn normalize(&mut self, system: &mut System, measure: &mut Measure) -> Result<Effect> {
        if system.equations.is_empty() {
            return Ok(Effect::Nothing);
        }
        let raw = self.encode(system);
        let normal = self.normalizer.normalize_term(raw)?;
        let (codec, store) = self.normalizer.codec();
        let parts = |term| Codec::split(store, term).map_err(Error::new);
        let (Some((old, old_clauses, _)), Some((new, clauses, _))) = (parts(raw)?, parts(normal)?)
        else {
            return Ok(Effect::Refuted);
        };
        let token = |term: &Term| {
            let foreign =
                "a rule brought in a new letter or variable, which the search cannot follow";
            self.tokens.get(term).copied().ok_or_else(|| Stop::Incomplete(foreign.into()))
        };
        if raw == normal {
            system.equations.retain(|sides| !sides.iter().all(Side::is_empty));
            return Ok(Effect::Nothing);
        }
        self.spare.clear();
        self.spare.resize(self.terms.len(), 0);
        let spare = &mut self.spare;
        system
            .equations
            .iter()
            .flatten()
            .flatten()
            .for_each(|token| spare[token.code() as usize] += 1);
        system.equations.resize(new.len(), Default::default());
        for (position, &equation) in new.iter().enumerate() {
            if old.get(position) != Some(&equation) {
                let terms = codec.sides(store, equation).map_err(Error::new)?;
                for (side, terms) in system.equations[position].iter_mut().zip(terms) {
                    side.clear();
                    terms.iter().try_for_each(|term| token(term).map(|token| side.push(token)))?;
                }
            }
        }
        system.equations.retain(|sides| !sides.iter().all(Side::is_empty));
        system
            .equations
            .iter()
            .flatten()
            .flatten()
            .for_each(|token| spare[token.code() as usize] -= 1);
        if spare.iter().any(|&count| count < 0) {
            *measure = (*measure).max(Measure::Variables);
        }
        for &clause in store.children(clauses).iter().filter(|_| clauses != old_clauses) {
            let found = codec.clause(store, clause).map_err(Error::new)?.non_empty();
            let number = found.and_then(|variable| variable.name().strip_prefix('X')?.parse().ok());
            if let Some(variable) = number.filter(|&number| number < system.non_empty.len()) {
                system.require_non_empty(variable);
            }
        }
        Ok(Effect::Nothing)
    }
}

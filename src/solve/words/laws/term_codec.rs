//! Systems as the states that rules see, and the way back.
//!
//! Such a state has the equations and the `not empty` clauses, and for a user's rules the
//! restrictions too. A power looks like a variable: what holds for every word holds for that one.

use rustc_hash::FxHashMap;

use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::calculus::laws::Replacement;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::state::{Clause, Element, Restriction, Variable};
use crate::math::text::Letter;
use crate::refal::term::Term;
use crate::solve::words::split::case::Change;
use crate::solve::words::system::System;
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::token::{Kind, Side, Token};

/// What the names of powers begin with.
pub const POWER: char = 'P';

/// The terms of the tokens of one problem.
pub struct Glossary<'a> {
    pub normalizer: &'a mut Normalizer,
    alphabet: &'a [Letter],
    /// By the token's code.
    terms: Vec<Option<Term>>,
    /// By the term's slot.
    tokens: Vec<Option<Token>>,
    /// The variables that rules have brought into the last state.
    newcomers: FxHashMap<Term, Token>,
    /// The clause `not empty` of each variable.
    clauses: FxHashMap<usize, Term>,
}

/// Names of one width sort as their numbers do, which saves the rules a rewrite.
fn name(kind: char, number: usize) -> Variable {
    Variable::new(&format!("{kind}{number:04}"))
}

impl<'a> Glossary<'a> {
    pub fn new(normalizer: &'a mut Normalizer, alphabet: &'a [Letter]) -> Self {
        Glossary {
            normalizer,
            alphabet,
            terms: Vec::new(),
            tokens: Vec::new(),
            newcomers: FxHashMap::default(),
            clauses: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn term(&mut self, token: Token) -> Term {
        let known = self.terms.get(token.code() as usize).copied().flatten();
        known.unwrap_or_else(|| self.new_term(token))
    }

    fn element(&self, token: Token) -> Element {
        match token.kind() {
            Kind::Letter(letter) => {
                Element::Letter(self.alphabet.get(letter).copied().unwrap_or('a'.into()))
            }
            Kind::Variable(variable) => Element::Variable(name('X', variable)),
            Kind::Power(power) => Element::Variable(name(POWER, power)),
        }
    }

    fn new_term(&mut self, token: Token) -> Term {
        let element = self.element(token);
        let (codec, store) = self.normalizer.codec();
        let term = codec.encode_element(store, element);
        let (code, slot) = (token.code() as usize, term.slot().unwrap_or_default());
        self.terms.resize(self.terms.len().max(code + 1), None);
        self.tokens.resize(self.tokens.len().max(slot + 1), None);
        (self.terms[code], self.tokens[slot]) = (Some(term), Some(token));
        term
    }

    /// Ends the life of the terms of earlier states.
    pub fn state(&mut self, system: &System) -> Term {
        if self.normalizer.free_if_large() {
            self.terms.clear();
            self.tokens.clear();
            self.clauses.clear();
        }
        self.newcomers.clear();
        let mut items = Vec::with_capacity(system.equations.len() + 2);
        for sides in &system.equations {
            let [left, right] = sides
                .each_ref()
                .map(|side| Vec::from_iter(side.iter().map(|&token| self.term(token))));
            let (codec, store) = self.normalizer.codec();
            items.push(codec.encode_equation(store, [&left, &right]));
        }
        let mut clauses = Vec::new();
        for variable in (0..system.non_empty.len()).filter(|&variable| system.non_empty[variable]) {
            self.term(Token::variable(variable));
            let (codec, store) = self.normalizer.codec();
            let encode = || codec.encode_clause(store, &Clause::NonEmpty(name('X', variable)));
            clauses.push(*self.clauses.entry(variable).or_insert_with(encode));
        }
        if self.normalizer.has_own_rules() {
            for clause in
                Vec::from_iter(system.guards.iter().flat_map(|guard| self.restrictions(guard)))
            {
                let (codec, store) = self.normalizer.codec();
                clauses.push(codec.encode_clause(store, &clause));
            }
        }
        let (codec, store) = self.normalizer.codec();
        let [clauses, conditions] = [&clauses[..], &[]].map(|list| store.bracket(list));
        codec.trust(clauses, Some(conditions));
        items.extend([clauses, conditions]);
        store.bracket(&items)
    }

    /// The clauses that a guard says, if its words are variables.
    fn restrictions(&mut self, guard: &Guard) -> Vec<Clause> {
        let Guard::Clause { words, barred } = guard else { return Vec::new() };
        let literals = words.iter().zip(barred).map(|(word, (end, letters))| {
            let &[variable] = &word[..] else { return Vec::new() };
            letters.iter().chain([&variable]).for_each(|&token| _ = self.term(token));
            let element = |token| self.element(token);
            let literal = |&letter: &Token| {
                Some(Restriction {
                    variable: element(variable).variable()?,
                    end: *end,
                    letter: element(letter).letter()?,
                })
            };
            letters.iter().filter_map(literal).collect()
        });
        match &Vec::from_iter(literals)[..] {
            [only] => only.iter().copied().map(Clause::One).collect(),
            [first, second] => first
                .iter()
                .flat_map(|&a| second.iter().filter_map(move |&b| Clause::either(a, b)))
                .collect(),
            _ => Vec::new(),
        }
    }

    #[inline]
    pub fn known(&self, term: Term) -> Option<Token> {
        let own = term.slot().and_then(|slot| *self.tokens.get(slot)?);
        own.or_else(|| self.newcomers.get(&term).copied())
    }

    /// A variable that is not known gets the number `next`, which then goes up.
    #[inline]
    pub fn token(&mut self, term: Term, next: &mut usize) -> Result<Token> {
        self.known(term).map_or_else(|| self.newcomer(term, next), Ok)
    }

    fn newcomer(&mut self, term: Term, next: &mut usize) -> Result<Token> {
        let (codec, store) = self.normalizer.codec();
        if let Element::Letter(letter) = codec.element(store, term).map_err(Error::new)? {
            let foreign = || {
                Stop::Incomplete(
                    "a rule brought in a new letter, which the search cannot follow".into(),
                )
            };
            return Ok(Token::letter(
                self.alphabet.iter().position(|&own| own == letter).ok_or_else(foreign)?,
            ));
        }
        self.newcomers.insert(term, Token::variable(*next));
        *next += 1;
        Ok(self.newcomers[&term])
    }

    /// The tokens of the terms in some cells of the store.
    pub fn word(&mut self, cells: std::ops::Range<usize>, next: &mut usize) -> Result<Side> {
        let mut word = Side::with_capacity(cells.len());
        for cell in cells {
            word.push(self.token(self.normalizer.rewriter.machine.store.cells()[cell], next)?);
        }
        Ok(word)
    }

    /// A simultaneous substitution, as assignments that are made one after another.
    ///
    /// So that `X -> a Z` does not use up a number, Z takes that of X, unless it is `reserved`.
    pub fn assignments(
        &mut self,
        replacement: &Replacement,
        reserved: &[Term],
        next: &mut usize,
    ) -> Result<Vec<Change>> {
        replacement.new_variables.iter().for_each(|variable| _ = self.newcomers.remove(variable));
        let store = &self.normalizer.rewriter.machine.store;
        let words = Vec::from_iter(
            replacement.words.iter().map(|&[_, word]| store.cells_of(word).unwrap_or_default()),
        );
        let holders = |term: &Term| {
            words.iter().filter(|&cells| store.cells()[cells.clone()].contains(term)).count()
        };
        for (&[old, _], cells) in
            replacement.words.iter().zip(&words).filter(|([old, _], _)| holders(old) == 0)
        {
            let is_heir = |new: &&Term| {
                store.cells()[cells.clone()].contains(new)
                    && holders(new) == 1
                    && !reserved.contains(new)
            };
            self.newcomers.extend(
                replacement.new_variables.iter().find(is_heir).copied().zip(self.known(old)),
            );
        }
        let mut assignments = Vec::new();
        for (&[variable, _], cells) in replacement.words.iter().zip(words) {
            let variable = self.token(variable, next)?.as_variable().unwrap_or_default();
            assignments.push((variable, self.word(cells, next)?));
        }
        // A variable in the word of another goes by a spare number, until its own turn is over.
        let mut renamings = Vec::new();
        for position in 0..assignments.len() {
            let (old, spare) = (Token::variable(assignments[position].0), Token::variable(*next));
            if assignments[..position].iter().any(|(_, word)| word.contains(&old)) {
                let tokens = assignments.iter_mut().flat_map(|(_, word)| word);
                tokens.filter(|token| **token == old).for_each(|token| *token = spare);
                renamings.push((*next, vec![old]));
                *next += 1;
            }
        }
        Ok(assignments
            .into_iter()
            .chain(renamings)
            .map(|(variable, word)| Change::Assign(variable, word))
            .collect())
    }
}

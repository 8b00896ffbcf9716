//! Systems as the states that rules see, and the way back.
//!
//! Such a state has the equations and the `not empty` clauses, and for a user's rules the
//! restrictions too. A power looks like a variable: what holds for every word holds for that one.
//!
//! A rule may bring in a variable. It gets the next number of the system, so the functions that
//! read terms take the number of `variables`, and count it up.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::calculus::laws::Replacement;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::state::{Clause, Element, Restriction, Variable};
use crate::math::text::{End, Letter, Place};
use crate::refal::term::{Store, Term};
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::token::{Side, Token, TokenKind};
use crate::solve::words::system::{Equation, System};

/// What the names of variables begin with, and those of powers.
const VARIABLE: char = 'X';
pub const POWER: char = 'P';
/// The number of a variable that no system has.
const STRANGER: usize = 1 << 29;

/// The terms of the tokens of one problem.
pub struct TermCodec<'a> {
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

impl<'a> TermCodec<'a> {
    pub fn new(normalizer: &'a mut Normalizer, alphabet: &'a [Letter]) -> Self {
        TermCodec {
            normalizer,
            alphabet,
            terms: Vec::new(),
            tokens: Vec::new(),
            newcomers: FxHashMap::default(),
            clauses: FxHashMap::default(),
        }
    }

    pub fn store(&self) -> &Store {
        &self.normalizer.rewriter.machine.store
    }

    #[inline]
    pub fn term(&mut self, token: Token) -> Term {
        let known = self.terms.get(token.code() as usize).copied().flatten();
        known.unwrap_or_else(|| self.new_term(token))
    }

    fn element(&self, token: Token) -> Element {
        match token.kind() {
            TokenKind::Letter(letter) => {
                // The built-in splits are tried on a letter even if the problem has none.
                Element::Letter(self.alphabet.get(letter).copied().unwrap_or('a'.into()))
            }
            TokenKind::Variable(variable) => Element::Variable(name(VARIABLE, variable)),
            TokenKind::Power(power) => Element::Variable(name(POWER, power)),
        }
    }

    fn new_term(&mut self, token: Token) -> Term {
        let element = self.element(token);
        let (codec, store) = self.normalizer.codec();
        let term = codec.encode_element(store, element);
        set(&mut self.terms, token.code() as usize, term);
        set(&mut self.tokens, term.slot().unwrap_or_default(), token);
        term
    }

    /// The state of `system`. The terms of earlier states must not be used after this.
    pub fn state(&mut self, system: &System) -> Term {
        if self.normalizer.free_if_large() {
            self.terms.clear();
            self.tokens.clear();
            self.clauses.clear();
        }
        self.newcomers.clear();
        let mut items = Vec::with_capacity(system.equations.len() + 2);
        for sides in &system.equations {
            let [left, right] =
                sides.each_ref().map(|side| Vec::from_iter(side.iter().map(|&it| self.term(it))));
            let (codec, store) = self.normalizer.codec();
            items.push(codec.encode_equation(store, [&left, &right]));
        }
        let clauses = self.clauses(system);
        let (codec, store) = self.normalizer.codec();
        let clauses = store.bracket(&clauses);
        let conditions = store.bracket(&[]);
        codec.trust(clauses, Some(conditions));
        items.extend([clauses, conditions]);
        store.bracket(&items)
    }

    fn clauses(&mut self, system: &System) -> Vec<Term> {
        let mut clauses = Vec::new();
        for variable in (0..system.non_empty.len()).filter(|&variable| system.non_empty[variable]) {
            // It may be in no equation, and has to be known when it comes back.
            self.term(Token::variable(variable));
            let (codec, store) = self.normalizer.codec();
            let encode = || codec.encode_clause(store, &Clause::NonEmpty(name(VARIABLE, variable)));
            clauses.push(*self.clauses.entry(variable).or_insert_with(encode));
        }
        if self.normalizer.has_own_rules() {
            for guard in &system.guards {
                for clause in self.clauses_of(guard) {
                    let (codec, store) = self.normalizer.codec();
                    clauses.push(codec.encode_clause(store, &clause));
                }
            }
        }
        clauses
    }

    /// The clauses that a guard says, as far as it restricts the ends of variables.
    fn clauses_of(&mut self, guard: &Guard) -> Vec<Clause> {
        let alternatives = match guard {
            Guard::Absent { place: Place::At(end), sides: [part, whole], .. }
                if part.len() == 1 =>
            {
                vec![self.restrictions(whole, *end, part)]
            }
            Guard::Absent { .. } => Vec::new(),
            Guard::Clause { words, barred } => {
                let literals = words.iter().zip(barred);
                literals
                    .map(|(word, (end, letters))| self.restrictions(word, *end, letters))
                    .collect()
            }
        };
        match &alternatives[..] {
            [only] => only.iter().copied().map(Clause::One).collect(),
            [first, second] => {
                let pairs = first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b)));
                pairs.filter_map(|(a, b)| Clause::either(a, b)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// That `word` has none of the `letters` at `end`, if it is one variable.
    fn restrictions(&mut self, word: &[Token], end: End, letters: &[Token]) -> Vec<Restriction> {
        let &[token] = word else { return Vec::new() };
        for &token in letters.iter().chain(word) {
            self.term(token);
        }
        let Some(variable) = self.element(token).variable() else { return Vec::new() };
        let letters = letters.iter().filter_map(|&letter| self.element(letter).letter());
        letters.map(|letter| Restriction { variable, end, letter }).collect()
    }

    #[inline]
    pub fn known(&self, term: Term) -> Option<Token> {
        let own = term.slot().and_then(|slot| *self.tokens.get(slot)?);
        own.or_else(|| self.newcomers.get(&term).copied())
    }

    /// The token of `term`. If it has none, it gets none: the result is a variable that no system
    /// has.
    pub fn peek(&self, term: Term) -> Token {
        self.known(term).unwrap_or(Token::variable(STRANGER))
    }

    #[inline]
    pub fn token(&mut self, term: Term, variables: &mut usize) -> Result<Token> {
        match self.known(term) {
            Some(token) => Ok(token),
            None => self.newcomer(term, variables),
        }
    }

    fn newcomer(&mut self, term: Term, variables: &mut usize) -> Result<Token> {
        let (codec, store) = self.normalizer.codec();
        if let Element::Letter(letter) = codec.element(store, term).map_err(Error::new)? {
            let Some(number) = self.alphabet.iter().position(|&own| own == letter) else {
                let reason = "a rule brought in a new letter, which the search cannot follow";
                return Err(Stop::Incomplete(reason.into()).into());
            };
            return Ok(Token::letter(number));
        }
        let token = Token::variable(*variables);
        *variables += 1;
        self.newcomers.insert(term, token);
        Ok(token)
    }

    /// The tokens of the terms in some cells of the store.
    pub fn word(&mut self, cells: Range<usize>, variables: &mut usize) -> Result<Side> {
        let mut word = Side::with_capacity(cells.len());
        for cell in cells {
            word.push(self.token(self.store().cells()[cell], variables)?);
        }
        Ok(word)
    }

    /// For a term `(AreEqual (LEFT) (RIGHT))`.
    pub fn equation(&mut self, equation: Term, variables: &mut usize) -> Result<Equation> {
        let store = self.store();
        let [left, right] =
            [1, 2].map(|side| store.cells_of(store.children(equation)[side]).unwrap_or_default());
        Ok([self.word(left, variables)?, self.word(right, variables)?])
    }

    /// The variables of the terms `(OR (not empty VARIABLE))` in a list of clauses.
    pub fn non_empty_variables(&self, clauses: Term) -> Vec<Term> {
        let store = self.store();
        let variable = |&clause: &Term| match store.children(store.children(clause)[1]) {
            &[_not, _empty, variable] => Some(variable),
            _ => None,
        };
        store.children(clauses).iter().filter_map(variable).collect()
    }

    /// A simultaneous substitution, as assignments that are made one after another. No new variable
    /// that is `reserved` takes the number of an old one.
    pub fn assignments(
        &mut self,
        replacement: &Replacement,
        reserved: &[Term],
        variables: &mut usize,
    ) -> Result<Vec<(usize, Side)>> {
        self.pass_numbers_on(replacement, reserved);
        let mut assignments = Vec::new();
        for &[old, word] in &replacement.words {
            let variable = self.token(old, variables)?.as_variable().unwrap_or_default();
            let cells = self.store().cells_of(word).unwrap_or_default();
            assignments.push((variable, self.word(cells, variables)?));
        }
        // In `X -> Y, Y -> a`, the second assignment must not change the Y that the first has put
        // in. So that goes by a spare number, and gets its own back at the end.
        let mut renamings = Vec::new();
        for position in 0..assignments.len() {
            let old = Token::variable(assignments[position].0);
            if assignments[..position].iter().any(|(_, word)| word.contains(&old)) {
                let spare = *variables;
                *variables += 1;
                let tokens = assignments.iter_mut().flat_map(|(_, word)| word);
                for token in tokens.filter(|token| **token == old) {
                    *token = Token::variable(spare);
                }
                renamings.push((spare, vec![old]));
            }
        }
        assignments.extend(renamings);
        Ok(assignments)
    }

    /// So that `X -> a Z` does not use up a number, Z takes that of X. It may if X is gone from all
    /// the words, and Z is in just this one.
    fn pass_numbers_on(&mut self, replacement: &Replacement, reserved: &[Term]) {
        for variable in &replacement.new_variables {
            self.newcomers.remove(variable);
        }
        let store = &self.normalizer.rewriter.machine.store;
        let words_with = |term: &Term| {
            replacement
                .words
                .iter()
                .filter(|&&[_, word]| store.children(word).contains(term))
                .count()
        };
        for [old, word] in replacement.words.iter().filter(|[old, _]| words_with(old) == 0) {
            let is_heir = |new: &&Term| {
                store.children(*word).contains(new)
                    && words_with(new) == 1
                    && !reserved.contains(new)
            };
            if let Some(&heir) = replacement.new_variables.iter().find(is_heir)
                && let Some(token) = self.known(*old)
            {
                self.newcomers.insert(heir, token);
            }
        }
    }
}

/// Sets one place of a table, which grows if need be.
fn set<T: Clone>(table: &mut Vec<Option<T>>, position: usize, value: T) {
    if table.len() <= position {
        table.resize(position + 1, None);
    }
    table[position] = Some(value);
}

//! The search's systems in the checker's terms.
//!
//! The search gives an old name to what is left of a variable. In a proof, no name ever changes its
//! meaning. So this keeps what each of the search's names stands for just now.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::math::arith;
use crate::math::text::Letter;
use crate::proof::linear::{Constraint, Linear, Relation, Unknown};
use crate::proof::words::{Checked, Fact, Piece, Word, length_of};
use crate::solve::evidence::convert::{checkers, solvers};
use crate::solve::words::system::encoding::Encoding;
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::token::{Kind, Power, Side, Token};
use crate::solve::words::system::{FIRST_NUMBER, System};

#[derive(Clone)]
pub struct Names<'a> {
    alphabet: &'a [Letter],
    /// For variables and unknowns alike.
    names: FxHashMap<u32, u32>,
    /// The non-empty variables that are in no word. A state has a name for their length less one.
    shifted: FxHashSet<u32>,
}

/// The variables in the words of `system`.
fn written(system: &System) -> FxHashSet<u32> {
    system.words().flatten().filter_map(|token| Some(token.as_variable()? as u32)).collect()
}

impl<'a> Names<'a> {
    /// Those of the claims themselves.
    pub fn of_claims(encoding: &'a Encoding) -> Self {
        let ids = (0..).zip(&encoding.lengths).chain((FIRST_NUMBER..).zip(&encoding.numbers));
        let names = ids.map(|(own, unknown)| (own, unknown.id)).collect();
        Names { alphabet: &encoding.alphabet, names, shifted: FxHashSet::default() }
    }

    /// Those of a state, which numbers them as its key does.
    pub fn of_state(system: &System, encoding: &'a Encoding) -> Self {
        let (order, written) = (system.names(), written(system));
        let is_shifted =
            |id: &&u32| system.non_empty.get(**id as usize) == Some(&true) && !written.contains(id);
        let shifted = order.iter().filter(is_shifted).copied().collect();
        Names { alphabet: &encoding.alphabet, names: order.into_iter().zip(0..).collect(), shifted }
    }

    pub fn get(&self, id: u32) -> Checked<u32> {
        self.names.get(&id).copied().ok_or("a name is new")
    }

    pub fn set(&mut self, id: u32, name: u32) {
        self.names.insert(id, name);
        self.shifted.remove(&id);
    }

    pub fn is_shifted(&self, id: u32) -> bool {
        self.shifted.contains(&id)
    }

    pub fn length(&self, variable: usize) -> Checked<Linear> {
        let id = variable as u32;
        Ok(Linear { constant: self.shifted.contains(&id).into(), ..length_of(self.get(id)?) })
    }

    /// `non_empty` is that of the system in which `sum` stands.
    pub fn number(&self, sum: &arith::Linear, non_empty: &[bool]) -> Checked<Linear> {
        let mut new = Linear::number(sum.constant().clone());
        for (unknown, factor) in sum.terms() {
            new.add_term(
                Unknown { id: self.get(unknown.id)?, ..checkers::unknown(*unknown) },
                factor.clone(),
            );
            if non_empty.get(unknown.id as usize) == Some(&true)
                && !self.shifted.contains(&unknown.id)
            {
                new.constant -= factor;
            }
        }
        Ok(new)
    }

    pub fn constraint(
        &self,
        constraint: &arith::Constraint,
        non_empty: &[bool],
    ) -> Checked<Constraint> {
        Ok(checkers::relation(constraint.relation).of(self.number(&constraint.expr, non_empty)?))
    }

    pub fn letters(&self, tokens: &[Token]) -> Vec<Letter> {
        tokens.iter().filter_map(|token| Some(self.alphabet[token.as_letter()?])).collect()
    }

    pub fn word(&self, word: &[Token], powers: &[Power]) -> Checked<Word> {
        let mut pieces = Word::with_capacity(word.len());
        for token in word {
            pieces.push(match token.kind() {
                Kind::Letter(letter) => Piece::Letter(self.alphabet[letter]),
                Kind::Variable(variable) => Piece::Variable(self.get(variable as u32)?),
                Kind::Power(power) => {
                    let Power { base, exponent } = &powers[power];
                    Piece::power(self.letters(base), self.number(exponent, &[])?)
                }
            });
        }
        Ok(pieces)
    }

    pub fn sides(&self, [left, right]: &[Side; 2], powers: &[Power]) -> Checked<[Word; 2]> {
        Ok([self.word(left, powers)?, self.word(right, powers)?])
    }

    /// The checker has no facts for restrictions, so a proof goes without them.
    pub fn word_facts(
        &self,
        equations: &[[Side; 2]],
        guards: &[Guard],
        powers: &[Power],
    ) -> Checked<Vec<Fact>> {
        let equations = equations.iter().map(|sides| self.sides(sides, powers).map(Fact::Equal));
        let guards = guards.iter().filter_map(|guard| match guard {
            Guard::Absent { place, sides, .. } => {
                Some(self.sides(sides, powers).map(|sides| Fact::Absent(*place, sides)))
            }
            Guard::Clause { .. } => None,
        });
        equations.chain(guards).collect()
    }

    /// All that a simplified system says, its equations first.
    pub fn facts(&self, system: &System) -> Checked<Vec<Fact>> {
        let mut facts = self.word_facts(&system.equations, &system.guards, &system.powers)?;
        let written = written(system);
        let solid = system
            .names()
            .into_iter()
            .filter(|id| written.contains(id) && system.non_empty[*id as usize]);
        for variable in solid {
            facts.push(Fact::Number(Relation::Positive.of(self.length(variable as usize)?)));
        }
        let exponents = system
            .powers
            .iter()
            .map(|power| arith::Constraint::non_negative(power.exponent.clone()));
        let doubtful = exponents.filter(|bound| bound.clone().tighten() != Some(true));
        for constraint in system.constraints.iter().cloned().chain(doubtful) {
            facts.push(Fact::Number(self.constraint(&constraint, &system.non_empty)?));
        }
        Ok(facts)
    }

    /// The values for the `unknowns` of the state of which `system` is a renaming.
    pub fn values(&self, system: &System, unknowns: &[Unknown]) -> Checked<Vec<Linear>> {
        let (order, written) = (system.names(), written(system));
        let value =
            |unknown: &Unknown| match *order.get(unknown.id as usize).ok_or("the keys collide")? {
                id if written.contains(&id) => self.length(id as usize),
                id => self.number(
                    &arith::Unknown { id, ..solvers::unknown(*unknown) }.into(),
                    &system.non_empty,
                ),
            };
        unknowns.iter().map(value).collect()
    }
}

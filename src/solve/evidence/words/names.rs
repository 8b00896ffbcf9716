//! The search's systems in the checker's terms.
//!
//! The search gives an old number to what is left of a variable: `X → a X`. In a proof, no name
//! ever changes its meaning. So this keeps the name that each of the search's numbers stands for
//! just now.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::math::arith;
use crate::math::text::Letter;
use crate::proof::linear::{Constraint, Linear, Relation, Unknown};
use crate::proof::words::{Checked, Fact, Piece, Word};
use crate::solve::evidence::convert::{checkers, solvers};
use crate::solve::words::infer::justification::Statement;
use crate::solve::words::system::encoding::Encoding;
use crate::solve::words::system::token::{Power, Side, Token, TokenKind};
use crate::solve::words::system::{FIRST_NUMBER, System, length_unknown};

#[derive(Clone)]
pub struct Names<'a> {
    alphabet: &'a [Letter],
    /// For variables and unknowns alike.
    names: FxHashMap<u32, u32>,
    /// The non-empty variables that are in no word. The key of a system does not say that they are
    /// not empty, so a state has a name for their length less one, as the system has.
    shifted: FxHashSet<u32>,
}

/// The variables in the words of `system`.
fn written(system: &System) -> FxHashSet<u32> {
    system.words().flatten().filter_map(|token| Some(token.as_variable()? as u32)).collect()
}

impl<'a> Names<'a> {
    /// Those of a lemma's premises, which `rename` gives for the claims' variables and unknowns.
    /// `None` if it lacks one, or gives two the same.
    pub fn of_claims(encoding: &'a Encoding, rename: &dyn Fn(u32) -> Option<u32>) -> Option<Self> {
        let lengths = (0..).zip(&encoding.lengths);
        let numbers = (FIRST_NUMBER..).zip(&encoding.numbers);
        let mut names = FxHashMap::default();
        let mut taken = FxHashSet::default();
        for (id, unknown) in lengths.chain(numbers) {
            let name = rename(unknown.id)?;
            if !taken.insert(name) {
                return None;
            }
            names.insert(id, name);
        }
        Some(Names { alphabet: &encoding.alphabet, names, shifted: FxHashSet::default() })
    }

    /// Those of a state, which numbers them as its key does.
    pub fn of_state(system: &System, encoding: &'a Encoding) -> Self {
        let order = system.names();
        let written = written(system);
        let is_shifted =
            |id: &u32| system.non_empty.get(*id as usize) == Some(&true) && !written.contains(id);
        let shifted = order.iter().copied().filter(is_shifted).collect();
        Names { alphabet: &encoding.alphabet, names: order.into_iter().zip(0..).collect(), shifted }
    }

    pub fn get(&self, id: u32) -> Checked<u32> {
        self.names.get(&id).copied().ok_or("a variable is new")
    }

    pub fn set(&mut self, id: u32, name: u32) {
        self.names.insert(id, name);
        self.shifted.remove(&id);
    }

    pub fn is_shifted(&self, id: u32) -> bool {
        self.shifted.contains(&id)
    }

    pub fn length(&self, variable: usize) -> Checked<Linear> {
        self.sum(&length_unknown(variable).into())
    }

    /// In `sum`, the unknown of a variable stands for its [whole length](System::on_whole_lengths).
    pub fn sum(&self, sum: &arith::Linear) -> Checked<Linear> {
        let mut new = Linear::number(sum.constant().clone());
        for (unknown, factor) in sum.terms() {
            let name = Unknown { id: self.get(unknown.id)?, ..checkers::unknown(*unknown) };
            new.add_term(name, factor.clone());
            if self.is_shifted(unknown.id) {
                new.constant += factor;
            }
        }
        Ok(new)
    }

    /// For a constraint on whole lengths.
    pub fn constraint(&self, constraint: &arith::Constraint) -> Checked<Constraint> {
        Ok(checkers::relation(constraint.relation).of(self.sum(&constraint.expr)?))
    }

    pub fn letter(&self, token: Token) -> Checked<Letter> {
        Ok(self.alphabet[token.as_letter().ok_or("a token is no letter")?])
    }

    pub fn word(&self, word: &[Token], powers: &[Power]) -> Checked<Word> {
        let mut pieces = Word::with_capacity(word.len());
        for token in word {
            pieces.push(match token.kind() {
                TokenKind::Letter(letter) => Piece::Letter(self.alphabet[letter]),
                TokenKind::Variable(variable) => Piece::Variable(self.get(variable as u32)?),
                TokenKind::Power(power) => {
                    let Power { base, exponent } = &powers[power];
                    let letters = base.iter().map(|&token| self.letter(token));
                    Piece::power(letters.collect::<Checked<_>>()?, self.sum(exponent)?)
                }
            });
        }
        Ok(pieces)
    }

    pub fn sides(&self, [left, right]: &[Side; 2], powers: &[Power]) -> Checked<[Word; 2]> {
        Ok([self.word(left, powers)?, self.word(right, powers)?])
    }

    pub fn statement(&self, statement: &Statement, powers: &[Power]) -> Checked<Fact> {
        let sides = self.sides(statement.sides(), powers)?;
        Ok(match statement {
            Statement::Equal(_) => Fact::Equal(sides),
            Statement::Absent(place, _) => Fact::Absent(*place, sides),
        })
    }

    /// All that a simplified system says, its equations first. The checker has no facts for clauses
    /// and memberships, so a proof goes without them.
    pub fn facts(&self, system: &System) -> Checked<Vec<Fact>> {
        let mut facts = Vec::new();
        for statement in system.statements() {
            facts.push(self.statement(&statement, &system.powers)?);
        }
        let written = written(system);
        for id in system.names() {
            if written.contains(&id) && system.non_empty[id as usize] {
                facts.push(Fact::Number(Relation::Positive.of(self.length(id as usize)?)));
            }
        }
        for constraint in &system.constraints {
            facts.push(Fact::Number(self.constraint(&system.on_whole_lengths(constraint))?));
        }
        for Power { exponent, .. } in &system.powers {
            let is_natural = arith::Constraint::non_negative(exponent.clone());
            if is_natural.clone().tighten() != Some(true) {
                facts.push(Fact::Number(self.constraint(&is_natural)?));
            }
        }
        Ok(facts)
    }

    /// The values for the `unknowns` of the state of which `system` is a renaming.
    pub fn values(&self, system: &System, unknowns: &[Unknown]) -> Checked<Vec<Linear>> {
        let order = system.names();
        let written = written(system);
        let value = |unknown: &Unknown| {
            let id = *order.get(unknown.id as usize).ok_or("two systems have one key")?;
            let mut value =
                self.sum(&arith::Unknown { id, ..solvers::unknown(*unknown) }.into())?;
            if !written.contains(&id) && system.non_empty.get(id as usize) == Some(&true) {
                value.constant -= 1;
            }
            Ok(value)
        };
        unknowns.iter().map(value).collect()
    }
}

//! Claims to systems, and solved systems to models.

use rustc_hash::FxHashSet;

use super::guard::Guard;
use super::token::{Side, Token};
use super::trail::Values;
use super::{FIRST_NUMBER, Membership, System};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::math::arith::{Assignment, Constraint, Domain, Linear, Unknown};
use crate::math::regular::{Letters, Regex};
use crate::math::text::{Letter, Text};
use crate::solve::words::claim::{Claim, Model, Restriction, Symbol};

/// The dense numbers that the search gives to what a problem mentions.
pub struct Encoding {
    pub alphabet: Vec<Letter>,
    /// Whether the letters are just those of SMT-LIB, as they are beside a regular constraint.
    pub is_bounded: bool,
    /// The lengths of the variables.
    pub lengths: OrderedSet<Unknown>,
    /// The other unknowns, from [`FIRST_NUMBER`] on.
    pub numbers: OrderedSet<Unknown>,
}

/// Letters for the guards to tell words apart with: some of each class that the languages make.
fn spare_letters(
    system: &System,
    written: &OrderedSet<Letter>,
    budget: &Budget,
) -> Result<Vec<Letter>, Stop> {
    /// More would decide more disequations that need many letters, and widen each split by letters.
    const MOST_OF_A_CLASS: usize = 12;
    if system.guards.is_empty() || system.members.is_empty() {
        return Ok(Vec::new());
    }
    let sets = Vec::from_iter(Regex::sets(system.members.iter().map(|member| &member.language)));
    let classes = Letters::classes(&sets, budget)?;
    // One disequation needs two letters to differ in, and each further guard may need another.
    let count = MOST_OF_A_CLASS.min(2 + system.guards.len());
    let is_new = |letter: &Letter| !written.contains(letter);
    Ok(classes.iter().flat_map(|class| class.letters.iter().filter(is_new).take(count)).collect())
}

/// Gives out the dense numbers, in the order of first use.
#[derive(Default)]
struct Numbering {
    letters: OrderedSet<Letter>,
    lengths: OrderedSet<Unknown>,
    numbers: OrderedSet<Unknown>,
}

impl Numbering {
    fn token(&mut self, symbol: Symbol) -> Token {
        match symbol {
            Symbol::Letter(letter) => Token::letter(self.letters.insert_full(letter).0),
            Symbol::Variable(id) => {
                Token::variable(self.lengths.insert_full(Unknown::natural(id)).0)
            }
        }
    }

    fn side(&mut self, word: &[Symbol]) -> Side {
        word.iter().map(|&symbol| self.token(symbol)).collect()
    }

    fn clause(&mut self, restrictions: &[Restriction]) -> Guard {
        let mut words = Vec::new();
        let mut barred = Vec::new();
        for restriction in restrictions {
            words.push(vec![self.token(Symbol::Variable(restriction.variable))]);
            let letters =
                restriction.barred.iter().map(|&letter| self.token(Symbol::Letter(letter)));
            barred.push((restriction.end, letters.collect()));
        }
        Guard::Clause { words, barred }
    }

    fn constraint(&mut self, Constraint { expr, relation }: &Constraint) -> Constraint {
        let terms = expr.terms().iter().map(|(unknown, factor)| {
            let id = match unknown.domain {
                Domain::Natural => self.lengths.insert_full(*unknown).0 as u32,
                _ => FIRST_NUMBER + self.numbers.insert_full(*unknown).0 as u32,
            };
            (Unknown { id, ..*unknown }, factor.clone())
        });
        Constraint { expr: Linear::new(terms, expr.constant().clone()), relation: *relation }
    }
}

impl Encoding {
    /// The system that says what `claims` say, and the numbers that it uses.
    pub fn new(claims: &[Claim], budget: &Budget) -> Result<(Encoding, System), Stop> {
        let mut numbering = Numbering::default();
        let mut system = System::default();
        for claim in claims {
            match claim {
                Claim::Equal(words) => {
                    system.equations.push(words.each_ref().map(|word| numbering.side(word)));
                }
                Claim::Absent(place, words) => {
                    let sides = words.each_ref().map(|word| numbering.side(word));
                    system.guards.push(Guard::Absent { place: *place, sides, fits: false });
                }
                Claim::Restricted(restrictions) => {
                    system.guards.push(numbering.clause(restrictions))
                }
                Claim::Member(word, language) => {
                    let word = numbering.side(word);
                    system.members.push(Membership { word, language: language.clone() });
                }
                Claim::Arithmetic(_) => {}
            }
        }
        // The variables that only have a length are numbered after those in words.
        for claim in claims {
            if let Claim::Arithmetic(constraint) = claim {
                system.constraints.push(numbering.constraint(constraint));
            }
        }
        let Numbering { mut letters, lengths, numbers } = numbering;
        system.next_unknown = FIRST_NUMBER + numbers.len() as u32;
        system.non_empty = vec![false; lengths.len()];

        letters.extend(spare_letters(&system, &letters, budget)?);
        if letters.is_empty() && system.guards.is_empty() && system.members.is_empty() {
            // One letter is enough then, and there is a search for powers of it.
            letters.insert('a'.into());
        }
        let is_bounded = !system.members.is_empty();
        let alphabet = letters.into_iter().collect();
        Ok((Encoding { alphabet, is_bounded, lengths, numbers }, system))
    }

    /// Words of the lengths in `numbers` for a system without equations. Each variable of a guard
    /// has a letter of its own, which is the best that can be done for the guards.
    pub fn values(&self, system: &System, numbers: Assignment) -> Values<'_> {
        let used: FxHashSet<char> = self.alphabet.iter().map(|letter| letter.character).collect();
        let guarded: FxHashSet<Token> = system.words().flatten().copied().collect();
        let mut unused = Letter::unused(|character| used.contains(&character));
        let filler = self.alphabet.first().copied().unwrap_or('a'.into());
        let word = |token: Token| {
            let length = system.width(token).value(&numbers).floor();
            let needs_own_letter = guarded.contains(&token) && !length.is_zero();
            let own = if needs_own_letter { unused.next() } else { None };
            Text::letters(vec![own.unwrap_or(filler)]).power(length)
        };
        let words = (0..system.non_empty.len()).map(Token::variable).map(word).collect();
        Values { alphabet: &self.alphabet, words, numbers }
    }

    /// The solution of the problem that `values` for `system` lead to.
    pub fn model(&self, system: &System, mut values: Values<'_>) -> Model {
        system.trail.undo(&mut values);
        let mut numbers = Assignment::default();
        for (&unknown, id) in self.numbers.iter().zip(FIRST_NUMBER..) {
            if let Some(value) = values.numbers.remove(&Unknown { id, ..unknown }) {
                numbers.insert(unknown, value);
            }
        }
        let words = self.lengths.iter().map(|length| length.id).zip(values.words).collect();
        Model { words, numbers }
    }
}

//! Problems to systems, and solved systems to models.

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
    /// Whether there are no letters but those that have a code.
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
    const MOST_OF_A_CLASS: usize = 12;
    if system.guards.is_empty() || system.members.is_empty() {
        return Ok(Vec::new());
    }
    let sets = Vec::from_iter(Regex::sets(system.members.iter().map(|member| &member.language)));
    let (classes, count) =
        (Letters::classes(&sets, budget)?, MOST_OF_A_CLASS.min(2 + system.guards.len()));
    let is_new = |letter: &Letter| !written.contains(letter);
    Ok(classes.iter().flat_map(|class| class.letters.iter().filter(is_new).take(count)).collect())
}

impl Encoding {
    pub fn new<'a>(
        claims: impl IntoIterator<Item = &'a Claim>,
        budget: &Budget,
    ) -> Result<(Encoding, System), Stop> {
        let (mut letters, mut lengths) = (OrderedSet::default(), OrderedSet::default());
        let mut token = |&symbol: &Symbol| match symbol {
            Symbol::Letter(letter) => Token::letter(letters.insert_full(letter).0),
            Symbol::Variable(id) => Token::variable(lengths.insert_full(Unknown::natural(id)).0),
        };
        let mut side = |word: &[Symbol]| word.iter().map(&mut token).collect::<Side>();
        let (mut equations, mut guards, mut arithmetic) = (Vec::new(), Vec::new(), Vec::new());
        let mut members = Vec::new();
        for claim in claims {
            match claim {
                Claim::Equal([left, right]) => equations.push([side(left), side(right)]),
                Claim::Absent(place, [part, whole]) => {
                    let sides = [side(part), side(whole)];
                    guards.push(Guard::Absent { place: *place, sides, fits: false });
                }
                Claim::Restricted(literals) => {
                    let literal = |Restriction { variable, end, barred }: &Restriction| {
                        let letters = Vec::from_iter(barred.iter().copied().map(Symbol::Letter));
                        (side(&[Symbol::Variable(*variable)]), (*end, side(&letters)))
                    };
                    let (words, barred) = literals.iter().map(literal).unzip();
                    guards.push(Guard::Clause { words, barred });
                }
                Claim::Arithmetic(constraint) => arithmetic.push(constraint),
                Claim::Member(word, language) => {
                    members.push(Membership { word: side(word), language: language.clone() });
                }
            }
        }

        let mut numbers = OrderedSet::default();
        let renumber = |Constraint { expr, relation }: &Constraint| {
            let terms = expr.terms().iter().map(|(unknown, factor)| {
                let id = match unknown.domain {
                    Domain::Natural => lengths.insert_full(*unknown).0 as u32,
                    _ => FIRST_NUMBER + numbers.insert_full(*unknown).0 as u32,
                };
                (Unknown { id, ..*unknown }, factor.clone())
            });
            Constraint { expr: Linear::new(terms, expr.constant().clone()), relation: *relation }
        };
        let constraints = arithmetic.into_iter().map(renumber).collect();
        let next_unknown = FIRST_NUMBER + numbers.len() as u32;
        let non_empty = vec![false; lengths.len()];
        let system = System {
            equations,
            guards,
            members,
            non_empty,
            constraints,
            next_unknown,
            ..System::default()
        };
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
            let distinct =
                (guarded.contains(&token) && !length.is_zero()).then(|| unused.next()).flatten();
            Text::letters(vec![distinct.unwrap_or(filler)]).power(length)
        };
        let words = (0..system.non_empty.len()).map(Token::variable).map(word).collect();
        Values { alphabet: &self.alphabet, words, numbers }
    }

    /// The solution of the problem that `values` for `system` lead to.
    pub fn model(&self, system: &System, mut values: Values<'_>) -> Model {
        system.trail.undo(&mut values);
        let others = self.numbers.iter().zip(FIRST_NUMBER..);
        let number = |(&unknown, id): (&Unknown, u32)| {
            Some((unknown, values.numbers.remove(&Unknown { id, ..unknown })?))
        };
        let numbers = others.filter_map(number).collect();
        let words = self.lengths.iter().map(|length| length.id).zip(values.words).collect();
        Model { words, numbers }
    }
}

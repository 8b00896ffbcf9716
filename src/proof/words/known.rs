//! What is known at one point of a proof, and putting equals for equals in it.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_base::BitTest;

use super::word::{Piece, Word, bytes, length, length_of};
use crate::base::budget::Budget;
use crate::math::text::{Letter, Place};
use crate::proof::linear::{Constraint, Int, Linear, Relation, Unknown};

/// One substitution may not add more than this to the memory of the facts.
const MOST_GROWTH: usize = 1 << 27;

/// What is wrong with a step.
pub type Fault = &'static str;
pub type Checked<T = ()> = Result<T, Fault>;

pub fn ensure(holds: bool, fault: Fault) -> Checked {
    holds.then_some(()).ok_or(fault)
}

pub fn equal(a: &Linear, b: &Linear) -> Constraint {
    Relation::Zero.of(a.minus(b))
}

pub fn at_least(a: &Linear, b: &Linear) -> Constraint {
    Relation::NonNegative.of(a.minus(b))
}

/// A fact of a lemma, in which the words may have powers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Equal([Word; 2]),
    /// The first word is not at this place in the second.
    Absent(Place, [Word; 2]),
    Number(Constraint),
}

impl Fact {
    pub fn words(&self) -> &[Word] {
        match self {
            Fact::Equal(words) | Fact::Absent(_, words) => words,
            Fact::Number(_) => &[],
        }
    }

    /// The fact with each piece replaced by a word, and each number by another.
    pub fn map(
        &self,
        piece: impl Fn(&Piece, &mut Word),
        number: impl Fn(&Linear) -> Linear,
    ) -> Fact {
        let word = |old: &Word| {
            let mut new = Word::with_capacity(old.len());
            for old in old {
                match old.as_power() {
                    Some(power) => {
                        piece(&Piece::power(power.base.clone(), number(&power.exponent)), &mut new)
                    }
                    None => piece(old, &mut new),
                }
            }
            new
        };
        match self {
            Fact::Equal(words) => Fact::Equal(words.each_ref().map(word)),
            Fact::Absent(place, words) => Fact::Absent(*place, words.each_ref().map(word)),
            Fact::Number(Constraint { expr, relation }) => {
                Fact::Number(Constraint { expr: number(expr), relation: *relation })
            }
        }
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = &Linear> {
        let own = if let Fact::Number(constraint) = self { Some(&constraint.expr) } else { None };
        self.words()
            .iter()
            .flatten()
            .filter_map(Piece::as_power)
            .map(|power| &power.exponent)
            .chain(own)
    }

    /// Its unknowns, with the length of each variable for it.
    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        let variables =
            self.words().iter().flatten().filter_map(Piece::as_variable).map(Unknown::natural);
        variables.chain(self.numbers().flat_map(|sum| sum.terms.keys().copied()))
    }

    pub(super) fn bytes(&self) -> usize {
        let own = if let Fact::Number(constraint) = self { bytes(&constraint.expr) } else { 0 };
        self.words().iter().flatten().map(Piece::bytes).fold(own, usize::saturating_add)
    }
}

/// The natural `count` is the number of times that `letter` is in `variable`.
#[derive(Clone, Copy)]
pub struct Tally {
    pub variable: u32,
    pub letter: Letter,
    pub count: u32,
}

/// Facts about one supposed solution. A name never changes its meaning, so no fact ever turns
/// false.
///
/// One step may look through all the facts many times. Once the budget has ended, such a look finds
/// nothing, so the step fails at once.
#[derive(Clone)]
pub struct Known {
    budget: Rc<Budget>,
    /// By their numbers; `None` once forgotten.
    facts: Vec<Option<Rc<Fact>>>,
    /// The name of the count of each letter in each variable that has one.
    pub(super) tallies: BTreeMap<(u32, Letter), u32>,
    /// The size of the solution at the start of the proof.
    pub size: Linear,
    /// Roughly the most memory that the facts have needed, each at its largest.
    bytes: usize,
    /// No name from here on has a meaning yet.
    pub unused: u32,
}

impl Known {
    pub fn new(facts: Vec<Fact>, size: Linear, budget: &Budget) -> Known {
        let mut known = Known {
            budget: Rc::new(budget.clone()),
            facts: Vec::new(),
            tallies: BTreeMap::new(),
            size,
            bytes: 0,
            unused: 0,
        };
        facts.into_iter().for_each(|fact| known.add(fact));
        known
    }

    /// Whether the facts may take `growth` more bytes.
    pub(super) fn afford(&self, growth: usize) -> Checked {
        let fits = growth <= MOST_GROWTH
            && self.budget.check_with(self.bytes.saturating_add(growth)).is_ok();
        ensure(fits, "the facts grow too large")
    }

    /// Gives `fact` the next number.
    pub fn add(&mut self, fact: Fact) {
        let names = fact.unknowns().map(|unknown| unknown.id.saturating_add(1));
        self.unused = names.fold(self.unused, u32::max);
        self.bytes = self.bytes.saturating_add(fact.bytes());
        self.facts.push(Some(tightened(fact).into()));
    }

    pub fn tallies(&self) -> impl Iterator<Item = Tally> {
        self.tallies.iter().map(|(&(variable, letter), &count)| Tally { variable, letter, count })
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn latest(&self) -> usize {
        self.facts.len().saturating_sub(1)
    }

    pub fn fact(&self, number: usize) -> Checked<&Fact> {
        self.facts.get(number).and_then(Option::as_deref).ok_or("there is no fact of that number")
    }

    pub fn equation(&self, number: usize) -> Checked<&[Word; 2]> {
        let Fact::Equal(sides) = self.fact(number)? else { return Err("that fact is no equation") };
        Ok(sides)
    }

    pub fn facts(&self) -> impl DoubleEndedIterator<Item = (usize, &Fact)> {
        self.facts.iter().enumerate().filter_map(|(number, fact)| Some((number, fact.as_deref()?)))
    }

    /// The number of a fact about words. An equation may be either way round.
    pub fn find(&self, wanted: &Fact) -> Option<usize> {
        self.budget.check().ok()?;
        let is_wanted = |(_, fact): &(usize, &Fact)| match (fact, wanted) {
            (Fact::Equal([a, b]), Fact::Equal([c, d])) => (a == c && b == d) || (a == d && b == c),
            _ => *fact == wanted,
        };
        self.facts().rfind(is_wanted).map(|(number, _)| number)
    }

    pub fn forget(&mut self, number: usize) -> Checked {
        self.fact(number)?;
        self.facts[number] = None;
        Ok(())
    }

    pub(super) fn fresh(&mut self, name: u32) -> Checked<Linear> {
        ensure(name >= self.unused && name < u32::MAX, "the name is not new")?;
        self.unused = name + 1;
        Ok(length_of(name))
    }

    /// Whether `claim` holds as naturals have no sign, perhaps with the help of one fact.
    pub fn is_evident(&self, claim: &Constraint) -> bool {
        if self.budget.check().is_err() {
            return false;
        }
        let claim = claim.clone().tightened();
        if let Some(truth) = claim.truth() {
            return truth;
        }
        let Constraint { expr, relation } = &claim;
        let mut numbers = self
            .facts()
            .rev()
            .filter_map(|(_, fact)| if let Fact::Number(fact) = fact { Some(fact) } else { None });
        // The claim is a natural more than `sign` times a fact. That takes care of each negative
        // term.
        let lacking =
            expr.terms.iter().find(|(_, factor)| **factor < Int::ZERO).map(|(unknown, _)| unknown);
        let exceeds = |fact: &Constraint, sign: Int| {
            if self.budget.check().is_err() {
                return false;
            }
            let mut rest = expr.clone();
            rest.add(&-sign, &fact.expr);
            Relation::NonNegative.of(rest).truth() == Some(true)
        };
        let follows = |fact: &Constraint| {
            lacking.is_none_or(|unknown| fact.expr.terms.contains_key(unknown))
                && fact.relation != Relation::NonZero
                && (exceeds(fact, Int::ONE)
                    || (fact.relation == Relation::Zero && exceeds(fact, Int::NEG_ONE)))
        };
        let signed =
            |relation: Relation| [expr.clone(), expr.negated()].map(|expr| relation.of(expr));
        numbers.any(|fact| *fact == claim || (*relation == Relation::NonNegative && follows(fact)))
            || match relation {
                Relation::Zero => {
                    signed(Relation::NonNegative).iter().all(|half| self.is_evident(half))
                }
                Relation::NonZero => {
                    signed(Relation::Positive).iter().any(|half| self.is_evident(half))
                }
                _ => false,
            }
    }

    pub fn require(&self, claim: Constraint) -> Checked {
        ensure(self.is_evident(&claim), "a condition on numbers is not evident")
    }

    pub(super) fn require_natural(&self, number: &Linear) -> Checked {
        ensure(number.is_integral(), "a number is not whole")?;
        self.require(Relation::NonNegative.of(number.clone()))
    }

    /// That a word which a proof states has a meaning.
    pub(super) fn require_exponents(&self, word: &[Piece]) -> Checked {
        word.iter()
            .filter_map(Piece::as_power)
            .try_for_each(|power| self.require_natural(&power.exponent))
    }

    /// Puts `word`, which is equal to `variable`, for it and for its length.
    pub(super) fn assign(&mut self, variable: u32, word: &[Piece]) -> Checked {
        let old = Piece::Variable(variable);
        let pieces = self.facts().flat_map(|(_, fact)| fact.words()).flatten();
        let each = word.iter().map(Piece::bytes).fold(0, usize::saturating_add);
        self.afford(pieces.filter(|piece| **piece == old).count().saturating_mul(each))?;
        self.put(variable, &length(word), |piece, new| {
            new.extend_from_slice(if *piece == old { word } else { std::slice::from_ref(piece) });
        })
    }

    /// Puts `value`, which is equal to the natural `name`, for it.
    pub(super) fn put(
        &mut self,
        name: u32,
        value: &Linear,
        piece: impl Fn(&Piece, &mut Word),
    ) -> Checked {
        let (name, each) = (Unknown::natural(name), bytes(value));
        let factors = self
            .facts()
            .flat_map(|(_, fact)| fact.numbers())
            .chain([&self.size])
            .filter_map(|sum| sum.terms.get(&name));
        self.afford(
            factors
                .map(|factor| each + value.terms.len() * factor.bit_len() / 8)
                .fold(0, usize::saturating_add),
        )?;
        let number = |old: &Linear| {
            let mut new = old.clone();
            if let Some(factor) = new.terms.remove(&name) {
                new.add(&factor, value);
            }
            new
        };
        self.change(|fact| {
            fact.unknowns().any(|other| other == name).then(|| fact.map(&piece, number))
        });
        self.size = number(&self.size);
        Ok(())
    }

    pub(super) fn change(&mut self, changed: impl Fn(&Fact) -> Option<Fact>) {
        for fact in self.facts.iter_mut().flatten() {
            if let Some(new) = changed(fact) {
                self.bytes = self.bytes.saturating_add(new.bytes().saturating_sub(fact.bytes()));
                *fact = tightened(new).into();
            }
        }
    }
}

fn tightened(fact: Fact) -> Fact {
    if let Fact::Number(constraint) = fact { Fact::Number(constraint.tightened()) } else { fact }
}

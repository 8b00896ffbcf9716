//! The atoms of a [translation](super::translate): bounds, equations, and claims about words.
//!
//! Each atom is made once, and is told to the theories that can use it. An atom about words also
//! gets clauses for what it says of their lengths, so that arithmetic rules out many assignments
//! before any word is sought.

use dashu_base::Signed;

use super::meaning::{Meaning, difference};
use super::translate::{AtomKey, Translation};
use crate::math::arith::{Constraint, Linear};
use crate::math::logic::sat::{Literal, Variable};
use crate::math::regular::Regex;
use crate::math::text::{End, Place};
use crate::solve::words::claim::{Claim, Symbol, Word, length};

impl Translation {
    /// The atom that two numbers, words or elements are equal.
    pub(super) fn equal(&mut self, a: &Meaning, b: &Meaning) -> Literal {
        if a == b {
            return Literal::TRUE;
        }
        // The sides are put in order, so that `a = b` and `b = a` are one atom.
        match (a, b) {
            (Meaning::Word(a), Meaning::Word(b)) => {
                self.occurs(Place::Whole, [a.max(b), a.min(b)].map(Word::clone))
            }
            (&Meaning::Element(x), &Meaning::Element(y)) => {
                self.atom(AtomKey::Same([x.min(y), x.max(y)]), |this| {
                    let literal = this.sat.variable();
                    this.equate(literal, [a, b]);
                    this.support(literal.variable(), [x as Variable, y as Variable]);
                    literal
                })
            }
            _ => self.zero(difference(a, b)),
        }
    }

    /// Tells the congruence closure that `literal` makes the `sides` equal.
    fn equate(&mut self, literal: Literal, sides: [&Meaning; 2]) {
        let nodes = sides.map(|side| self.node(side));
        self.theories.congruence.equate(literal, nodes);
    }

    /// The atom with this `key`, which is made if there is none yet.
    fn atom(&mut self, key: AtomKey, make: impl FnOnce(&mut Self) -> Literal) -> Literal {
        if let Some(&known) = self.atoms.get(&key) {
            return known;
        }
        let literal = make(self);
        self.atoms.insert(key, literal);
        literal
    }

    /// The atom `expr = 0`, which is the conjunction of two bounds.
    fn zero(&mut self, expr: Linear) -> Literal {
        let mut equation = Constraint::zero(expr);
        if let Some(truth) = equation.tighten() {
            return Literal::TRUE.is(truth);
        }
        // Of the sum and its negative, the one whose first factor is positive is the key.
        let mut sides = [-&equation.expr, equation.expr];
        sides.sort_by_key(|side| side.terms()[0].1.is_negative());
        self.atom(AtomKey::Zero(sides[0].clone()), |this| {
            let bounds = sides.map(|side| this.bound(Constraint::non_negative(side)));
            this.conjunction(bounds.into())
        })
    }

    /// The literal of an inequality.
    pub(super) fn bound(&mut self, constraint: Constraint) -> Literal {
        let ids = Vec::from_iter(constraint.expr.unknowns().map(|x| x.id as Variable));
        let literal = self.theories.arithmetic.literal(constraint, &mut self.sat);
        let is_constant = literal.variable() == Literal::TRUE.variable();
        if !is_constant && self.supported_bounds.insert(literal.variable()) {
            self.support(literal.variable(), ids);
        }
        literal
    }

    /// The atom that `part` is at `place` in `whole`.
    pub(super) fn occurs(&mut self, place: Place, [part, whole]: [Word; 2]) -> Literal {
        // That a word is empty needs only arithmetic.
        if place == Place::Whole && (part.is_empty() || whole.is_empty()) {
            let total = &length(&whole) + &length(&part);
            return self.bound(Constraint::non_negative(-&total));
        }
        let absence = Claim::Absent(place, [part.clone(), whole.clone()]);
        self.atom(AtomKey::Denial(absence.clone()), |this| {
            this.new_occurrence(place, [part, whole], absence)
        })
    }

    fn new_occurrence(
        &mut self,
        place: Place,
        [part, whole]: [Word; 2],
        absence: Claim,
    ) -> Literal {
        let before = self.margin(place, End::First);
        let after = self.margin(place, End::Last);
        let framed = [before, part.clone(), after].concat();
        let literal = self.claim(Claim::Equal([framed, whole.clone()]), absence);

        let room = &length(&whole) - &length(&part);
        let fits = self.bound(Constraint::non_negative(room.clone()));
        self.clause([!literal, fits]);
        if place == Place::Whole {
            let fills = self.bound(Constraint::non_negative(-&room));
            self.clause([!literal, fills]);
            self.equate(literal, [&Meaning::Word(part), &Meaning::Word(whole)]);
        } else {
            // The empty word is a prefix, a suffix and a factor of every word.
            let has_letters = self.bound(Constraint::positive(length(&part)));
            self.clause([literal, has_letters]);
        }
        literal
    }

    /// What lies between a word at `place` and this `end` of the whole: a new variable, or nothing.
    fn margin(&mut self, place: Place, end: End) -> Word {
        if place == Place::Anywhere || place == Place::At(end.opposite()) {
            vec![Symbol::Variable(self.sat.truth().variable() as u32)]
        } else {
            Word::new()
        }
    }

    /// The atom that `word` is in `language`.
    pub(super) fn membership(&mut self, word: Word, language: &Regex) -> Literal {
        let no = Claim::Member(word.clone(), language.complement());
        let yes = Claim::Member(word, language.clone());
        self.atom(AtomKey::Denial(no.clone()), |this| this.claim(yes, no))
    }

    /// A new atom for the word search: what it claims if it is true, and if it is false.
    fn claim(&mut self, yes: Claim, no: Claim) -> Literal {
        let literal = self.sat.variable();
        self.support(literal.variable(), no.mentions().into_iter().map(|id| id as Variable));
        self.claims.extend([(literal, yes), (!literal, no)]);
        literal
    }
}

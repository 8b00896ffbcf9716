//! What terms mean, and the clauses that hold by the definitions of their operators.
//!
//! Take any model of the problem. Each numbered term has a value in it, which is that of its
//! [`Meaning`], and each clause that is added here is true of those values. A term whose operator
//! is not known here is a variable of its own, with the term's number.

use dashu_base::{Gcd, Signed};
use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Literal};
use super::facts::{Symbol, Word, length};
use super::linear::{Constraint, Domain, Int, Linear, Relation, Unknown};
use crate::formula::{Op, Sort};
use crate::math::text::Place;

/// A longer concatenation inside another stays a variable, as sharing can double it at each level.
const LONGEST_COPIED: usize = 1 << 12;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Meaning {
    Truth(Literal),
    /// A numerator, and a positive denominator.
    Number(Linear, Int),
    Word(Word),
    Element(u32),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Atom {
    /// A tightened inequality or equation, whose first factor is positive.
    Number(Constraint),
    /// The first word is at this place in the second.
    Occurs(Place, [Word; 2]),
    Same([u32; 2]),
    /// The term of this number, whose operator is not known here.
    Opaque(u32),
}

pub struct Entry {
    pub op: Op,
    pub sort: Sort,
    pub arguments: Vec<u32>,
    pub meaning: Meaning,
}

#[derive(Default)]
pub struct Formula {
    pub clauses: Clauses,
    pub entries: FxHashMap<u32, Entry>,
    literals: FxHashMap<Atom, Literal>,
    /// By their variables.
    pub atoms: FxHashMap<usize, Atom>,
}

use Meaning::{Element, Number, Truth};

/// The sum of fractions, each with its sign.
fn sum<'a>(summands: impl IntoIterator<Item = (i32, &'a Meaning)>) -> Option<(Linear, Int)> {
    let (mut total, mut common) = (Linear::default(), Int::ONE);
    for (sign, summand) in summands {
        let Number(above, below) = summand else { return None };
        let more = below / (&common).gcd(below);
        if !more.is_one() {
            (total, common) = (total.times(&more), common * more);
        }
        total.add(&(&common / below * sign), above);
    }
    Some((total, common))
}

/// A positive multiple of `a - b`.
fn difference(a: &Meaning, b: &Meaning) -> Option<Linear> {
    Some(sum([(1, a), (-1, b)])?.0)
}

impl Formula {
    /// Gives a meaning to the term `id`. `None` if it is ill sorted.
    pub fn define(&mut self, id: u32, op: Op, sort: Sort, arguments: Vec<u32>) -> Option<()> {
        let parts = Vec::from_iter(arguments.iter().map(|part| self.entries[part].meaning.clone()));
        let truths = |truth: bool| -> Option<Vec<Literal>> {
            parts
                .iter()
                .map(|part| if let Truth(x) = part { Some(x.is(truth)) } else { None })
                .collect()
        };
        let meaning = match (&op, &parts[..]) {
            (Op::Not, &[Truth(part)]) => Truth(!part),
            (Op::And | Op::Exists, _) => Truth(self.all(truths(true)?)),
            (Op::Or, _) => Truth(!self.all(truths(false)?)),
            (Op::Ite, &[Truth(condition), Truth(yes), Truth(no)]) => {
                Truth(self.choice(condition, yes, no))
            }
            (Op::Ite, [Truth(condition), yes, no]) => {
                arguments[1..]
                    .iter()
                    .all(|branch| self.entries[branch].sort == sort)
                    .then_some(())?;
                let variable = self.variable(id, sort);
                for (branch, truth) in [(yes, true), (no, false)] {
                    let is_taken = self.equal(&variable, branch)?;
                    self.clauses.add(vec![condition.is(!truth), is_taken]);
                }
                variable
            }
            (Op::Equal, [a, b]) => Truth(self.equal(a, b)?),
            (Op::Less, [a, b]) => Truth(self.compare(Relation::Positive.of(difference(b, a)?))),
            (Op::Number(value), []) => Number(
                Linear::number(value.numerator().clone()),
                value.denominator().clone().into(),
            ),
            (Op::Add, _) => sum(parts.iter().map(|part| (1, part))).map(|(a, b)| Number(a, b))?,
            (Op::Scale(by), [Number(above, below)]) => {
                Number(above.times(by.numerator()), below * by.denominator())
            }
            (Op::Floor, [exact]) => {
                let (floor, one) =
                    (self.variable(id, Sort::Int), Number(Linear::number(1), Int::ONE));
                let (near, _) = sum([(1, &floor), (1, &one), (-1, exact)])?;
                for bound in [
                    Relation::NonNegative.of(difference(exact, &floor)?),
                    Relation::Positive.of(near),
                ] {
                    let holds = self.compare(bound);
                    self.clauses.add(vec![holds]);
                }
                floor
            }
            (Op::Letters(letters), []) => {
                Meaning::Word(letters.iter().copied().map(Symbol::Letter).collect())
            }
            (Op::Concat, _) => self.concat(&arguments, &parts)?,
            (Op::Length, [Meaning::Word(word)]) => Number(length(word), Int::ONE),
            (Op::Occurs(place), [Meaning::Word(part), Meaning::Word(whole)]) => {
                Truth(self.occurs(*place, part, whole))
            }
            (Op::Apply(_) | Op::Strings(_) | Op::Regular(_) | Op::Language(_), _) => {
                self.variable(id, sort)
            }
            _ => return None,
        };
        let fits = match (&meaning, sort) {
            (Number(above, below), Sort::Int) => above.is_integral() && below.is_one(),
            (Truth(_), Sort::Bool)
            | (Number(..), Sort::Real)
            | (Meaning::Word(_), Sort::String) => true,
            (Element(_), _) => true,
            _ => false,
        };
        fits.then(|| drop(self.entries.insert(id, Entry { op, sort, arguments, meaning })))
    }

    fn variable(&mut self, id: u32, sort: Sort) -> Meaning {
        match sort {
            Sort::Bool => Truth(self.atom(Atom::Opaque(id), |_, _| {})),
            Sort::Int => Number(Unknown { id, domain: Domain::Integer }.into(), Int::ONE),
            Sort::Real => Number(Unknown { id, domain: Domain::Real }.into(), Int::ONE),
            Sort::String => Meaning::Word(vec![Symbol::Variable(id)]),
            Sort::Declared(_) | Sort::RegLan => Element(id),
        }
    }

    fn concat(&mut self, arguments: &[u32], parts: &[Meaning]) -> Option<Meaning> {
        let mut whole = Word::new();
        for (argument, part) in arguments.iter().zip(parts) {
            let Meaning::Word(word) = part else { return None };
            if word.len() > LONGEST_COPIED && self.entries[argument].op == Op::Concat {
                let definition =
                    self.occurs(Place::Whole, &vec![Symbol::Variable(*argument)], word);
                self.clauses.add(vec![definition]);
                whole.push(Symbol::Variable(*argument));
            } else {
                whole.extend(word);
            }
        }
        Some(Meaning::Word(whole))
    }

    /// The literal of `atom`. If it is new, `define` adds its clauses.
    fn atom(&mut self, atom: Atom, define: impl FnOnce(&mut Self, Literal)) -> Literal {
        self.literals.get(&atom).copied().unwrap_or_else(|| {
            let literal = self.clauses.variable();
            self.atoms.insert(literal.variable(), atom.clone());
            self.literals.insert(atom, literal);
            define(self, literal);
            literal
        })
    }

    fn all(&mut self, mut parts: Vec<Literal>) -> Literal {
        parts.retain(|&part| part != Literal::TRUE);
        match parts[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ if parts.contains(&!Literal::TRUE) => !Literal::TRUE,
            _ => {
                let gate = self.clauses.variable();
                self.conjoin(gate, &parts);
                gate
            }
        }
    }

    fn conjoin(&mut self, gate: Literal, parts: &[Literal]) {
        for &part in parts {
            self.clauses.add(vec![!gate, part]);
        }
        self.clauses.add(parts.iter().map(|&part| !part).chain([gate]).collect());
    }

    fn choice(&mut self, condition: Literal, yes: Literal, no: Literal) -> Literal {
        let gate = self.clauses.variable();
        for truth in [true, false] {
            self.clauses.add(vec![!condition, !yes.is(truth), gate.is(truth)]);
            self.clauses.add(vec![condition, !no.is(truth), gate.is(truth)]);
        }
        gate
    }

    pub fn equal(&mut self, a: &Meaning, b: &Meaning) -> Option<Literal> {
        Some(match (a, b) {
            _ if a == b => Literal::TRUE,
            (&Truth(a), &Truth(b)) => self.choice(a, b, !b),
            (Meaning::Word(a), Meaning::Word(b)) => self.occurs(Place::Whole, a, b),
            (&Element(a), &Element(b)) => self.atom(Atom::Same([a.min(b), a.max(b)]), |_, _| {}),
            _ => self.compare(Relation::Zero.of(difference(a, b)?)),
        })
    }

    /// The literal of a constraint. An equation holds if two inequalities do.
    pub fn compare(&mut self, constraint: Constraint) -> Literal {
        let constraint = constraint.tightened();
        if let Some(truth) = constraint.truth() {
            return Literal::TRUE.is(truth);
        }
        let (expr, opposite) = (constraint.expr.clone(), constraint.expr.negated());
        match (constraint.relation, expr.terms.values().next().is_some_and(Signed::is_negative)) {
            (Relation::Zero, true) => self.compare(Relation::Zero.of(opposite)),
            (Relation::NonZero, _) | (_, true) => !self.compare(constraint.negated()),
            (Relation::Zero, false) => self.atom(Atom::Number(constraint), |this, gate| {
                let bounds =
                    [expr, opposite].map(|side| this.compare(Relation::NonNegative.of(side)));
                this.conjoin(gate, &bounds);
            }),
            _ => self.atom(Atom::Number(constraint), |_, _| {}),
        }
    }

    /// A part is no longer than the whole, and the empty word is at either end of every word.
    fn occurs(&mut self, place: Place, part: &Word, whole: &Word) -> Literal {
        let at_most = |this: &mut Self, a: &[Symbol], b: &[Symbol]| {
            this.compare(Relation::NonNegative.of(length(b).minus(&length(a))))
        };
        match place {
            Place::Whole if part < whole => self.occurs(place, whole, part),
            Place::Whole if whole.is_empty() => at_most(self, part, whole),
            _ => self.atom(Atom::Occurs(place, [part.clone(), whole.clone()]), |this, holds| {
                let fits = vec![!holds, at_most(this, part, whole)];
                let other = match place {
                    Place::Whole => vec![!holds, at_most(this, whole, part)],
                    _ => vec![holds, !at_most(this, part, &[])],
                };
                this.clauses.add(fits);
                this.clauses.add(other);
            }),
        }
    }
}

//! What terms mean, and the clauses that hold by the definitions of their operators.
//!
//! Take any model of the problem. Each numbered term has a value in it, which is that of its
//! [`Meaning`], and each clause that is added here is true of those values. A term whose operator
//! is not known here is a variable, with the number of the first term that has this operator and
//! arguments of these meanings. That is sound because every operator, and every witness, is a
//! function of the values of its arguments.

use dashu_base::{DivEuclid, Signed};
use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Literal};
use super::constants;
use super::facts::{Member, Symbol, Word, length};
use super::languages::Languages;
use super::linear::{Constraint, Domain, Int, Linear, Relation, Unknown};
use super::meaning::{Meaning, difference, ill_sorted, scaled, sum};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::formula::{Op, Sort, StringOp, Witness};
use crate::math::text::Place;

/// A longer concatenation inside another stays a variable, as sharing can double it at each level.
const LONGEST_COPIED: usize = 1 << 12;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Atom {
    /// A tightened inequality or equation, whose first factor is positive.
    Number(Constraint),
    /// The first word is at this place in the second.
    Occurs(Place, [Word; 2]),
    Same([u32; 2]),
    Member(Member),
    /// The parts of an `and`, sorted, and those of an `ite`.
    All(Vec<Literal>),
    Choice([Literal; 3]),
    /// The term of this number, whose operator is not known here.
    Opaque(u32),
}

pub struct Entry {
    pub op: Op,
    pub sort: Sort,
    pub arguments: Vec<u32>,
    pub meaning: Meaning,
}

pub struct Formula {
    pub budget: Budget,
    pub languages: Languages,
    pub clauses: Clauses,
    pub entries: FxHashMap<u32, Entry>,
    variables: FxHashMap<(Op, Sort, Vec<Meaning>), Meaning>,
    literals: FxHashMap<Atom, Literal>,
    /// By their variables.
    pub atoms: FxHashMap<usize, Atom>,
}

use Meaning::{Element, Number, Truth};

impl Formula {
    pub fn new(budget: &Budget) -> Formula {
        Formula {
            budget: budget.clone(),
            languages: Languages::new(budget),
            clauses: Clauses::default(),
            entries: FxHashMap::default(),
            variables: FxHashMap::default(),
            literals: FxHashMap::default(),
            atoms: FxHashMap::default(),
        }
    }

    /// Gives a meaning to the term `id`, which is well sorted, unless one is `known`.
    pub fn define(
        &mut self,
        id: u32,
        op: Op,
        sort: Sort,
        arguments: Vec<u32>,
        known: Option<Meaning>,
    ) -> Result<()> {
        let parts = Vec::from_iter(arguments.iter().map(|part| self.entries[part].meaning.clone()));
        let decided = self.languages.decide(&op, &parts)?.map(Meaning::truth);
        let meaning = match known.or(decided).or_else(|| constants::value(&op, &parts)) {
            Some(meaning) => meaning,
            None => self.meaning(id, &op, sort, &arguments, &parts)?,
        };
        self.entries.insert(id, Entry { op, sort, arguments, meaning });
        Ok(())
    }

    fn meaning(
        &mut self,
        id: u32,
        op: &Op,
        sort: Sort,
        arguments: &[u32],
        parts: &[Meaning],
    ) -> Result<Meaning> {
        let truths = |truth: bool| -> Result<Vec<Literal>> {
            let literal = |part: &Meaning| Ok(part.literal().ok_or_else(ill_sorted)?.is(truth));
            parts.iter().map(literal).collect()
        };
        let variable = |this: &mut Self| this.variable(id, (op.clone(), sort, parts.into()));
        Ok(match (op, parts) {
            (Op::Not, &[Truth(part)]) => Truth(!part),
            (Op::And | Op::Exists, _) => Truth(self.all(truths(true)?)),
            (Op::Or, _) => Truth(!self.all(truths(false)?)),
            (Op::Ite, [condition, yes, _]) if *condition == Meaning::truth(true) => yes.clone(),
            (Op::Ite, [condition, _, no]) if *condition == Meaning::truth(false) => no.clone(),
            (Op::Ite, &[Truth(condition), Truth(yes), Truth(no)]) => {
                Truth(self.choice([condition, yes, no]))
            }
            (Op::Ite, [Truth(condition), yes, no]) if sort != Sort::RegLan => {
                let variable = variable(self);
                for (branch, truth) in [(yes, true), (no, false)] {
                    let is_taken = self.equal(&variable, branch)?;
                    self.clauses.add(vec![condition.is(!truth), is_taken]);
                }
                variable
            }
            (
                Op::Equal,
                [Meaning::Language(_), Element(_)] | [Element(_), Meaning::Language(_)],
            ) => variable(self),
            (Op::Equal, [a, b]) => Truth(self.equal(a, b)?),
            (Op::Less, [a, b]) => {
                let gap = difference(b, a, &self.budget)?;
                Truth(self.compare(Relation::Positive.of(gap)))
            }
            (Op::Number(value), []) => Number(
                Linear::number(value.numerator().clone()),
                value.denominator().clone().into(),
            ),
            (Op::Add, _) => {
                let (above, below) = sum(parts.iter().map(|part| (1, part)), &self.budget)?;
                Number(above, below)
            }
            (Op::Scale(by), [number]) => {
                scaled(number, by.numerator(), &by.denominator().clone().into())?
            }
            (Op::Floor, [Number(above, below)]) if above.terms.is_empty() => {
                Number(Linear::number((&above.constant).div_euclid(below)), Int::ONE)
            }
            (Op::Floor, [exact]) => {
                let floor = variable(self);
                self.define_floor(&floor, exact)?;
                floor
            }
            (Op::Letters(letters), []) => Meaning::spelled(letters),
            (Op::Concat, _) => self.concat(arguments, parts)?,
            (Op::Length, [Meaning::Word(word)]) => Number(length(word), Int::ONE),
            (Op::Occurs(place), [Meaning::Word(part), Meaning::Word(whole)]) => {
                Truth(self.occurs(*place, part, whole))
            }
            (
                Op::Strings(StringOp::Member),
                &[ref subject @ Meaning::Word(ref word), Meaning::Language(language)],
            ) => Truth(match self.languages.as_word(language, LONGEST_COPIED) {
                Some(only) => self.equal(subject, &Meaning::spelled(&only))?,
                None => self.atom(Atom::Member(Member { word: word.clone(), language }), |_, _| {}),
            }),
            (Op::Language(regex), []) => Meaning::Language(self.languages.import(regex)?),
            (Op::Regular(op), _) => match self.languages.of_constants(*op, parts)? {
                Some(language) => Meaning::Language(language),
                None => variable(self),
            },
            (
                Op::Witness(Witness::Common),
                [a @ Meaning::Word(first), b @ Meaning::Word(second)],
            ) if second < first => {
                self.variable(id, (op.clone(), sort, vec![b.clone(), a.clone()]))
            }
            (Op::Apply(_) | Op::Strings(_) | Op::Witness(_) | Op::Ite, _) => variable(self),
            _ => return Err(ill_sorted()),
        })
    }

    /// Adds `floor ≤ exact` and `exact < floor + 1`.
    fn define_floor(&mut self, floor: &Meaning, exact: &Meaning) -> Result<()> {
        let one = Number(Linear::number(1), Int::ONE);
        let remainder = difference(exact, floor, &self.budget)?;
        let (room, _) = sum([(1, floor), (1, &one), (-1, exact)], &self.budget)?;
        for bound in [Relation::NonNegative.of(remainder), Relation::Positive.of(room)] {
            let holds = self.compare(bound);
            self.clauses.add(vec![holds]);
        }
        Ok(())
    }

    fn variable(
        &mut self,
        id: u32,
        application @ (_, sort, _): (Op, Sort, Vec<Meaning>),
    ) -> Meaning {
        self.variables.get(&application).cloned().unwrap_or_else(|| {
            let variable = match sort {
                Sort::Bool => Truth(self.atom(Atom::Opaque(id), |_, _| {})),
                Sort::Int => Number(Unknown { id, domain: Domain::Integer }.into(), Int::ONE),
                Sort::Real => Number(Unknown { id, domain: Domain::Real }.into(), Int::ONE),
                Sort::String => Meaning::Word(vec![Symbol::Variable(id)]),
                Sort::Declared(_) | Sort::RegLan => Element(id),
            };
            self.variables.insert(application, variable.clone());
            variable
        })
    }

    fn concat(&mut self, arguments: &[u32], parts: &[Meaning]) -> Result<Meaning> {
        let mut whole = Word::new();
        for (argument, part) in arguments.iter().zip(parts) {
            self.budget.check()?;
            let Meaning::Word(word) = part else { return Err(ill_sorted()) };
            if word.len() > LONGEST_COPIED && self.entries[argument].op == Op::Concat {
                let definition =
                    self.occurs(Place::Whole, &vec![Symbol::Variable(*argument)], word);
                self.clauses.add(vec![definition]);
                whole.push(Symbol::Variable(*argument));
            } else {
                whole.extend(word);
            }
        }
        Ok(Meaning::Word(whole))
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
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ if parts.contains(&!Literal::TRUE) => !Literal::TRUE,
            _ => self.atom(Atom::All(parts.clone()), |this, gate| this.conjoin(gate, &parts)),
        }
    }

    fn conjoin(&mut self, gate: Literal, parts: &[Literal]) {
        for &part in parts {
            self.clauses.add(vec![!gate, part]);
        }
        self.clauses.add(parts.iter().map(|&part| !part).chain([gate]).collect());
    }

    fn choice(&mut self, parts @ [condition, yes, no]: [Literal; 3]) -> Literal {
        self.atom(Atom::Choice(parts), |this, gate| {
            for truth in [true, false] {
                this.clauses.add(vec![!condition, !yes.is(truth), gate.is(truth)]);
                this.clauses.add(vec![condition, !no.is(truth), gate.is(truth)]);
            }
        })
    }

    fn equal(&mut self, a: &Meaning, b: &Meaning) -> Result<Literal> {
        Ok(match (a, b) {
            _ if a == b => Literal::TRUE,
            (&Truth(a), &Truth(b)) => self.choice([a, b, !b]),
            (Meaning::Word(_), Meaning::Word(_)) if a.letters().and(b.letters()).is_some() => {
                !Literal::TRUE
            }
            (Meaning::Word(a), Meaning::Word(b)) => self.occurs(Place::Whole, a, b),
            (&Element(a), &Element(b)) => self.atom(Atom::Same([a.min(b), a.max(b)]), |_, _| {}),
            _ => self.compare(Relation::Zero.of(difference(a, b, &self.budget)?)),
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

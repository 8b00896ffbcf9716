//! Terms to clauses, and to an and-or tree over atoms.
//!
//! Each connective gets a variable, with Tseitin's clauses. Each application, `ite` and floor gets
//! an id, with what defines it. Each atom about words implies what it says of their lengths.

use std::mem::take;

use dashu_base::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use super::meaning::{Meaning, difference, scaled, sum};
use super::theories::Theories;
use crate::base::budget::{Stop, discard};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::formula::{Op, Sort, StringOp, Term, Terms};
use crate::math::arith::{Constraint, Domain, Linear, Unknown};
use crate::math::logic::and_or::Gate;
use crate::math::logic::congruence::Node;
use crate::math::logic::sat::{Literal, Origin, Sat, Variable};
use crate::math::text::{End, Place};
use crate::solve::words::claim::{Claim, Symbol, Word, length};

/// A longer word inside a concatenation gets a variable, as sharing can double it at each level.
const LONGEST_COPIED: usize = 1 << 12;

/// Copying fewer bytes is not worth a look at the budget.
const MANY_BYTES: usize = 1 << 16;

/// An atom other than a bound.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Atom {
    Zero(Linear),
    Same([u32; 2]),
    /// It is known by the claim that it is false.
    Unless(Claim),
}

/// An atom that two terms are equal, which no term of the formula may stand for. With one term
/// twice, it defines the name of a long word.
pub struct Equation {
    pub sides: [Term; 2],
    pub literal: Literal,
}

#[derive(Default)]
pub struct Translation {
    pub sat: Sat,
    pub theories: Theories,
    pub meanings: FxHashMap<Term, Meaning>,
    pub atoms: FxHashMap<Atom, Literal>,
    /// The claim of each literal about words.
    pub claims: FxHashMap<Literal, Claim>,
    /// The term that each id stands for.
    pub sources: FxHashMap<Variable, Term>,
    /// The terms that apply an uninterpreted function or constant, with their ids.
    pub applications: Vec<(Term, Variable)>,
    /// For a certificate: the equations that were made here, and the pairs of Ackermann's lemmas.
    pub equations: Vec<Equation>,
    pub congruent: Vec<[Term; 2]>,
    /// The clauses of those lemmas.
    congruences: FxHashSet<Vec<Literal>>,
    /// The ids of the long words that are parts of others.
    names: FxHashMap<Term, Meaning>,
    nodes: FxHashMap<Meaning, Node>,
    functions: OrderedSet<Op>,
    /// The bounds that the tree knows the unknowns of.
    supported: FxHashSet<Variable>,
    /// The memory of the meanings.
    bytes: usize,
}

impl Drop for Translation {
    fn drop(&mut self) {
        let bytes = self.bytes();
        let Translation { sat, theories, meanings, atoms, claims, nodes, .. } = self;
        discard(
            bytes,
            (take(sat), take(theories), take(meanings), take(atoms), take(claims), take(nodes)),
        );
    }
}

impl Translation {
    fn bytes(&self) -> usize {
        self.bytes + self.sat.bytes() + self.theories.arithmetic.bytes
    }

    pub fn literal(&mut self, terms: &Terms, term: Term) -> Result<Literal, Stop> {
        Ok(self.meaning(terms, term)?.truth())
    }

    pub fn meaning(&mut self, terms: &Terms, term: Term) -> Result<Meaning, Stop> {
        if let Some(meaning) = self.meanings.get(&term) {
            return Ok(meaning.clone());
        }
        let node = &terms[term];
        let mut parts = self.meanings_of(terms, &node.arguments)?;
        let truths = parts.iter().map(Meaning::truth);
        let meaning = match &node.op {
            Op::Not => Meaning::Truth(!parts[0].truth()),
            Op::And | Op::Exists => Meaning::Truth(self.all(truths.collect())),
            Op::Or => Meaning::Truth(!self.all(truths.map(|way| !way).collect())),
            Op::Ite if node.sort == Sort::Bool => {
                Meaning::Truth(self.choice([0, 1, 2].map(|part| parts[part].truth())))
            }
            Op::Ite => self.branching(terms, term, &parts),
            Op::Equal => Meaning::Truth(match parts[..] {
                [Meaning::Truth(a), Meaning::Truth(b)] => self.choice([a, b, !b]),
                _ => self.equal(&parts[0], &parts[1]),
            }),
            Op::Less => {
                Meaning::Truth(self.bound(Constraint::positive(difference(&parts[1], &parts[0]))))
            }
            Op::Number(number) => scaled(&Meaning::whole(Linear::number(1)), number),
            Op::Add => sum(&parts, &self.theories.budget)?,
            Op::Scale(factor) => scaled(&parts[0], factor),
            Op::Floor => self.floor(term, &parts[0]),
            Op::Letters(letters) => {
                Meaning::Word(letters.iter().copied().map(Symbol::Letter).collect())
            }
            Op::Concat => self.concat(terms, &node.arguments, parts),
            Op::Length => Meaning::whole(length(&parts.remove(0).into_word())),
            Op::Occurs(place) => Meaning::Truth(
                self.occurs(*place, [0, 1].map(|side| parts[side].clone().into_word())),
            ),
            Op::Strings(StringOp::Member)
                if let Op::Language(language) = &terms[node.arguments[1]].op =>
            {
                let word = parts.remove(0).into_word();
                let no = Claim::Member(word.clone(), language.complement());
                let yes = Claim::Member(word, language.clone());
                Meaning::Truth(self.atom(Atom::Unless(no.clone()), |this| this.claim(yes, no)))
            }
            op => self.opaque(op, term, node.sort, &parts),
        };
        self.bytes += meaning.bytes();
        let budget = &self.theories.budget;
        budget.check_with(self.bytes())?;
        self.meanings.insert(term, meaning.clone());
        Ok(meaning)
    }

    /// Each is a copy, so many uses of one long word take much memory.
    fn meanings_of(&mut self, terms: &Terms, arguments: &[Term]) -> Result<Vec<Meaning>, Stop> {
        let (mut parts, mut bytes) = (Vec::with_capacity(arguments.len()), 0);
        for &argument in arguments {
            let part = deep(|| self.meaning(terms, argument))?;
            bytes += part.bytes();
            if bytes > MANY_BYTES {
                self.theories.budget.check_with(self.bytes() + bytes)?;
            }
            parts.push(part);
        }
        Ok(parts)
    }

    /// A new id for `term`, and its meaning.
    fn variable(&mut self, term: Term, sort: Sort) -> (Variable, Meaning) {
        let literal = if sort == Sort::Bool { self.sat.variable() } else { self.sat.truth() };
        let id = literal.variable() as u32;
        self.sources.insert(literal.variable(), term);
        let meaning = match sort {
            Sort::Bool => Meaning::Truth(literal),
            Sort::Int => Meaning::whole(Unknown { id, domain: Domain::Integer }.into()),
            Sort::Real => Meaning::whole(Unknown { id, domain: Domain::Real }.into()),
            Sort::String => Meaning::Word(vec![Symbol::Variable(id)]),
            _ => Meaning::Element(id),
        };
        (literal.variable(), meaning)
    }

    fn support(&mut self, variable: Variable, supports: impl IntoIterator<Item = Variable>) {
        supports.into_iter().for_each(|support| self.theories.tree.support(variable, support));
    }

    fn clause(&mut self, literals: impl Into<Vec<Literal>>) {
        self.sat.add(literals.into(), Origin::Logic);
    }

    /// Makes `literal` hold, and needed with `id`.
    fn define(&mut self, id: Variable, literal: Literal) {
        self.clause([literal]);
        self.support(id, [literal.variable()]);
    }

    /// A term of which nothing is known here but that equal arguments give equal results.
    fn opaque(&mut self, op: &Op, term: Term, sort: Sort, parts: &[Meaning]) -> Meaning {
        let (id, result) = self.variable(term, sort);
        self.support(id, parts.iter().flat_map(Meaning::mentions));
        self.applications.extend(matches!(op, Op::Apply(_)).then_some((term, id)));
        // Equations of numbers are not in the closure: Ackermann's lemmas see to those.
        let is_number = |meaning: &Meaning| matches!(meaning, Meaning::Number(..));
        if !is_number(&result) && !parts.iter().all(is_number) {
            let arguments = parts.iter().map(|part| self.node(part)).collect();
            let (node, function) = (self.node(&result), self.functions.insert_full(op.clone()).0);
            self.theories.congruence.apply(node, function, arguments);
            if let Meaning::Truth(literal) = result {
                for truth in [true, false] {
                    let constant = self.node(&Meaning::Truth(Literal::TRUE.is(truth)));
                    self.theories.congruence.equate(literal.is(truth), [node, constant]);
                }
            }
        }
        result
    }

    pub fn node_of(&self, meaning: &Meaning) -> Option<Node> {
        self.nodes.get(meaning).copied()
    }

    fn node(&mut self, meaning: &Meaning) -> Node {
        self.node_of(meaning).unwrap_or_else(|| {
            let is_constant = !matches!(meaning, Meaning::Number(..))
                && meaning.mentions().iter().all(|&id| id == Literal::TRUE.variable());
            let node = self.theories.congruence.node(is_constant);
            self.nodes.insert(meaning.clone(), node);
            node
        })
    }

    /// An `ite` that is not a formula.
    fn branching(&mut self, terms: &Terms, term: Term, parts: &[Meaning]) -> Meaning {
        let ((id, variable), condition) = (self.variable(term, terms[term].sort), parts[0].truth());
        let [yes, no] = [1, 2].map(|branch| {
            self.equation([term, terms[term].arguments[branch]], &variable, &parts[branch])
        });
        self.clause([!condition, yes]);
        self.clause([condition, no]);
        self.theories.tree.define(id, Gate::Choice([condition, yes, no]));
        // If the branches are a constant apart, arithmetic can know the range before the condition.
        if matches!(variable, Meaning::Number(..))
            && let gap = difference(&parts[1], &parts[2])
            && gap.is_constant()
        {
            let [low, high] = if gap.constant().is_negative() { [1, 2] } else { [2, 1] };
            for [more, less] in [[&variable, &parts[low]], [&parts[high], &variable]] {
                let within = self.bound(Constraint::non_negative(difference(more, less)));
                self.clause([within]);
            }
        }
        variable
    }

    fn floor(&mut self, term: Term, exact: &Meaning) -> Meaning {
        let (id, floor) = self.variable(term, Sort::Int);
        let (unknown, _) = floor.fraction();
        let next = Meaning::whole(unknown.clone() + 1);
        let (below, near) = (difference(exact, &floor), difference(&next, exact));
        for constraint in [Constraint::non_negative(below), Constraint::positive(near)] {
            let literal = self.bound(constraint);
            self.define(id, literal);
        }
        floor
    }

    fn concat(&mut self, terms: &Terms, arguments: &[Term], parts: Vec<Meaning>) -> Meaning {
        let mut word = Word::new();
        for (&argument, mut part) in arguments.iter().zip(parts) {
            if terms[argument].op == Op::Concat
                && matches!(&part, Meaning::Word(long) if long.len() > LONGEST_COPIED)
            {
                if !self.names.contains_key(&argument) {
                    let (id, name) = self.variable(argument, Sort::String);
                    let definition = self.equation([argument; 2], &name, &part);
                    self.define(id, definition);
                    self.names.insert(argument, name);
                }
                part = self.names[&argument].clone();
            }
            word.append(&mut part.into_word());
        }
        Meaning::Word(word)
    }

    fn all(&mut self, mut parts: Vec<Literal>) -> Literal {
        parts.retain(|&part| part != Literal::TRUE);
        match parts[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ if parts.contains(&!Literal::TRUE) => !Literal::TRUE,
            _ => self.conjunction(parts),
        }
    }

    fn conjunction(&mut self, parts: Vec<Literal>) -> Literal {
        let gate = self.sat.variable();
        parts.iter().for_each(|&part| self.clause([!gate, part]));
        self.clause(Vec::from_iter(parts.iter().map(|&part| !part).chain([gate])));
        self.theories.tree.define(gate.variable(), Gate::And(parts.into()));
        gate
    }

    fn choice(&mut self, parts @ [condition, yes, no]: [Literal; 3]) -> Literal {
        let gate = self.sat.variable();
        for truth in [true, false] {
            self.clause([!condition, !yes.is(truth), gate.is(truth)]);
            self.clause([condition, !no.is(truth), gate.is(truth)]);
        }
        self.theories.tree.define(gate.variable(), Gate::Choice(parts));
        gate
    }

    fn equation(&mut self, sides: [Term; 2], a: &Meaning, b: &Meaning) -> Literal {
        let literal = self.equal(a, b);
        self.equations.push(Equation { sides, literal });
        literal
    }

    /// The atom that two numbers, words or elements are equal.
    fn equal(&mut self, a: &Meaning, b: &Meaning) -> Literal {
        match (a, b) {
            _ if a == b => Literal::TRUE,
            (Meaning::Word(a), Meaning::Word(b)) => {
                self.occurs(Place::Whole, [a.max(b), a.min(b)].map(Word::clone))
            }
            (&Meaning::Element(x), &Meaning::Element(y)) => {
                self.atom(Atom::Same([x.min(y), x.max(y)]), |this| {
                    let literal = this.sat.variable();
                    this.equate(literal, [a, b]);
                    this.support(literal.variable(), [x as Variable, y as Variable]);
                    literal
                })
            }
            _ => self.zero(difference(a, b)),
        }
    }

    fn equate(&mut self, literal: Literal, sides: [&Meaning; 2]) {
        let nodes = sides.map(|side| self.node(side));
        self.theories.congruence.equate(literal, nodes);
    }

    fn atom(&mut self, atom: Atom, make: impl FnOnce(&mut Self) -> Literal) -> Literal {
        self.atoms.get(&atom).copied().unwrap_or_else(|| {
            let literal = make(self);
            self.atoms.insert(atom, literal);
            literal
        })
    }

    /// An equation of numbers is two bounds.
    fn zero(&mut self, expr: Linear) -> Literal {
        let mut equation = Constraint::zero(expr);
        if let Some(truth) = equation.tighten() {
            return Literal::TRUE.is(truth);
        }
        let mut sides = [-&equation.expr, equation.expr];
        sides.sort_by_key(|side| side.terms()[0].1.is_negative());
        self.atom(Atom::Zero(sides[0].clone()), |this| {
            let bounds = sides.map(|side| this.bound(Constraint::non_negative(side)));
            this.conjunction(bounds.into())
        })
    }

    fn bound(&mut self, constraint: Constraint) -> Literal {
        let ids = Vec::from_iter(constraint.expr.unknowns().map(|x| x.id as Variable));
        let literal = self.theories.arithmetic.literal(constraint, &mut self.sat);
        if literal.variable() != Literal::TRUE.variable()
            && self.supported.insert(literal.variable())
        {
            self.support(literal.variable(), ids);
        }
        literal
    }

    fn occurs(&mut self, place: Place, [part, whole]: [Word; 2]) -> Literal {
        let room = &length(&whole) - &length(&part);
        if place == Place::Whole && (part.is_empty() || whole.is_empty()) {
            return self.bound(Constraint::non_negative(-&(&length(&whole) + &length(&part))));
        }
        let no = Claim::Absent(place, [part.clone(), whole.clone()]);
        self.atom(Atom::Unless(no.clone()), |this| {
            let mut margin = |end: End| {
                let is_free = place == Place::Anywhere || place == Place::At(end.opposite());
                Vec::from_iter(
                    is_free.then(|| Symbol::Variable(this.sat.truth().variable() as u32)),
                )
            };
            let framed = [margin(End::First), part.clone(), margin(End::Last)].concat();
            let literal = this.claim(Claim::Equal([framed, whole.clone()]), no);
            let fits = this.bound(Constraint::non_negative(room.clone()));
            this.clause([!literal, fits]);
            if place == Place::Whole {
                let fills = this.bound(Constraint::non_negative(-&room));
                this.clause([!literal, fills]);
                this.equate(literal, [&Meaning::Word(part), &Meaning::Word(whole)]);
            } else {
                let has_letters = this.bound(Constraint::positive(length(&part)));
                this.clause([literal, has_letters]);
            }
            literal
        })
    }

    /// A new atom for the word search: what it claims if it is true, and if it is false.
    fn claim(&mut self, yes: Claim, no: Claim) -> Literal {
        let literal = self.sat.variable();
        self.support(literal.variable(), no.mentions().into_iter().map(|id| id as Variable));
        self.claims.extend([(literal, yes), (!literal, no)]);
        literal
    }

    /// Requires that two applications of one function agree if their arguments do (Ackermann), and
    /// returns a node that needs this, unless it has been required before. Their Boolean parts are
    /// taken as they now are.
    pub fn require_congruence(&mut self, terms: &Terms, pair: [Term; 2]) -> Option<Variable> {
        let [a, b] = pair;
        let mut ways = Vec::new();
        let arguments = terms[a].arguments.iter().zip(&terms[b].arguments);
        for (sides, is_result) in arguments.map(|(&a, &b)| ([a, b], false)).chain([(pair, true)]) {
            match sides.map(|side| self.meanings[&side].clone()) {
                [Meaning::Truth(a), Meaning::Truth(b)] => {
                    ways.extend([a, b].map(|x| x.is(!self.sat.holds(x))))
                }
                [a, b] => ways.push(self.equation(sides, &a, &b).is(is_result)),
            }
        }
        if !self.congruences.insert(ways.clone()) {
            return None;
        }
        self.clause(ways.clone());
        self.congruent.push(pair);
        let node = self.sat.truth().variable();
        self.theories.tree.define(node, Gate::Or(ways.into()));
        Some(node)
    }

    /// The number of conjunctions in the disjunctive normal form of `roots` and of the definitions,
    /// saturating.
    pub fn conjunctions(&self, roots: &[Literal]) -> u128 {
        let equations = self.atoms.values().map(|&atom| (!atom, 1));
        let (tree, mut known) = (&self.theories.tree, equations.collect());
        let ids = self.meanings.values().filter(|meaning| !matches!(meaning, Meaning::Truth(_)));
        let ids: FxHashSet<Variable> = ids.flat_map(Meaning::mentions).collect();
        let all = roots.iter().copied().chain(ids.into_iter().map(|id| Literal::new(id, true)));
        all.map(|root| tree.conjunctions(root, &mut known)).fold(1, u128::saturating_mul)
    }
}

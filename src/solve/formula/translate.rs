//! Terms to clauses, and to an and-or tree over atoms.
//!
//! Each connective gets a variable, with Tseitin's clauses. Each application, `ite` and floor gets
//! an [id](super::meaning), with what defines it. Equations, bounds and claims about words become
//! [atoms](super::atoms).
//!
//! In the tree, one variable may *support* another: an assignment that needs the second needs the
//! first too. So an atom is supported by the ids in it, and an id by its definition.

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
use crate::solve::words::claim::{Claim, Symbol, Word, length};

/// A longer word inside a concatenation gets a variable, as sharing can double it at each level.
const LONGEST_COPIED: usize = 1 << 12;

/// Copying fewer bytes is not worth a look at the budget.
const MANY_BYTES: usize = 1 << 16;

/// What an atom other than a bound is looked up by, so that it is made only once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum AtomKey {
    /// This sum is zero.
    Zero(Linear),
    /// The elements with these ids are equal.
    Same([u32; 2]),
    /// An atom about words, by what it claims if it is false. What it claims if it is true may have
    /// new variables, which would differ each time.
    Denial(Claim),
}

/// An atom that two terms are equal, which the translation has made: the formula need not have a
/// term for it. If both sides are one term, it says that a long word equals the variable that names
/// it.
pub struct Equation {
    pub sides: [Term; 2],
    pub literal: Literal,
}

#[derive(Default)]
pub struct Translation {
    pub sat: Sat,
    pub theories: Theories,
    pub meanings: FxHashMap<Term, Meaning>,
    pub atoms: FxHashMap<AtomKey, Literal>,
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
    /// The bounds that have been given their unknowns as supports.
    pub(super) supported_bounds: FxHashSet<Variable>,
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
            Op::Ite => self.ite_term(terms, term, &parts),
            Op::Equal => Meaning::Truth(match parts[..] {
                // Two formulas are equal if `ite a b (not b)` holds.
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
                Meaning::Truth(self.membership(parts.remove(0).into_word(), language))
            }
            op => self.opaque(op, term, node.sort, &parts),
        };
        self.bytes += meaning.bytes();
        let budget = &self.theories.budget;
        budget.check_with(self.bytes())?;
        self.meanings.insert(term, meaning.clone());
        Ok(meaning)
    }

    /// The meanings of `arguments`. Each is a copy, so many uses of one long word take much memory.
    fn meanings_of(&mut self, terms: &Terms, arguments: &[Term]) -> Result<Vec<Meaning>, Stop> {
        let mut parts = Vec::with_capacity(arguments.len());
        let mut bytes = 0;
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

    /// Makes each of `supports` needed wherever `variable` is.
    pub(super) fn support(
        &mut self,
        variable: Variable,
        supports: impl IntoIterator<Item = Variable>,
    ) {
        for support in supports {
            self.theories.tree.support(variable, support);
        }
    }

    pub(super) fn clause(&mut self, literals: impl Into<Vec<Literal>>) {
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
        if matches!(op, Op::Apply(_)) {
            self.applications.push((term, id));
        }
        // The closure does not learn which numbers are equal. Ackermann's lemmas see to those.
        let is_number = |meaning: &Meaning| matches!(meaning, Meaning::Number(..));
        if !is_number(&result) && !parts.iter().all(is_number) {
            self.add_to_closure(op, parts, &result);
        }
        result
    }

    /// Tells the congruence closure that `result` is `op` applied to `parts`.
    fn add_to_closure(&mut self, op: &Op, parts: &[Meaning], result: &Meaning) {
        let arguments = parts.iter().map(|part| self.node(part)).collect();
        let node = self.node(result);
        let (function, _) = self.functions.insert_full(op.clone());
        self.theories.congruence.apply(node, function, arguments);
        // A predicate equals the constant `true` or `false`, as its literal says.
        if let &Meaning::Truth(literal) = result {
            for truth in [true, false] {
                let constant = self.node(&Meaning::Truth(Literal::TRUE.is(truth)));
                self.theories.congruence.equate(literal.is(truth), [node, constant]);
            }
        }
    }

    /// The node of `meaning` in the congruence closure, if it has one.
    pub fn node_of(&self, meaning: &Meaning) -> Option<Node> {
        self.nodes.get(meaning).copied()
    }

    pub(super) fn node(&mut self, meaning: &Meaning) -> Node {
        self.node_of(meaning).unwrap_or_else(|| {
            let is_constant = !matches!(meaning, Meaning::Number(..))
                && meaning.mentions().iter().all(|&id| id == Literal::TRUE.variable());
            let node = self.theories.congruence.node(is_constant);
            self.nodes.insert(meaning.clone(), node);
            node
        })
    }

    /// An `ite` that is not a formula. It gets an id, which equals the branch that the condition
    /// picks.
    fn ite_term(&mut self, terms: &Terms, term: Term, parts: &[Meaning]) -> Meaning {
        let (id, variable) = self.variable(term, terms[term].sort);
        let condition = parts[0].truth();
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

    /// A new integer with `floor ≤ exact < floor + 1`.
    fn floor(&mut self, term: Term, exact: &Meaning) -> Meaning {
        let (id, floor) = self.variable(term, Sort::Int);
        let (unknown, _) = floor.fraction();
        let next = Meaning::whole(unknown.clone() + 1);
        let above_floor = difference(exact, &floor);
        let below_next = difference(&next, exact);
        for constraint in [Constraint::non_negative(above_floor), Constraint::positive(below_next)]
        {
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
                part = self.name_of(argument, &part);
            }
            word.append(&mut part.into_word());
        }
        Meaning::Word(word)
    }

    /// The variable that stands for `term`, whose meaning is the `long` word.
    fn name_of(&mut self, term: Term, long: &Meaning) -> Meaning {
        if let Some(name) = self.names.get(&term) {
            return name.clone();
        }
        let (id, name) = self.variable(term, Sort::String);
        let definition = self.equation([term; 2], &name, long);
        self.define(id, definition);
        self.names.insert(term, name.clone());
        name
    }

    /// The literal that all `parts` hold. It is a new gate only if it has to be.
    fn all(&mut self, mut parts: Vec<Literal>) -> Literal {
        parts.retain(|&part| part != Literal::TRUE);
        match parts[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ if parts.contains(&!Literal::TRUE) => !Literal::TRUE,
            _ => self.conjunction(parts),
        }
    }

    pub(super) fn conjunction(&mut self, parts: Vec<Literal>) -> Literal {
        let gate = self.sat.variable();
        for &part in &parts {
            self.clause([!gate, part]);
        }
        self.clause(Vec::from_iter(parts.iter().map(|&part| !part).chain([gate])));
        self.theories.tree.define(gate.variable(), Gate::And(parts.into()));
        gate
    }

    /// A new gate for `if condition then yes else no`.
    fn choice(&mut self, parts @ [condition, yes, no]: [Literal; 3]) -> Literal {
        let gate = self.sat.variable();
        for truth in [true, false] {
            self.clause([!condition, !yes.is(truth), gate.is(truth)]);
            self.clause([condition, !no.is(truth), gate.is(truth)]);
        }
        self.theories.tree.define(gate.variable(), Gate::Choice(parts));
        gate
    }

    /// The atom that `a` and `b`, the meanings of `sides`, are equal. It is noted for a
    /// certificate.
    fn equation(&mut self, sides: [Term; 2], a: &Meaning, b: &Meaning) -> Literal {
        let literal = self.equal(a, b);
        self.equations.push(Equation { sides, literal });
        literal
    }

    /// Adds Ackermann's lemma for two applications of one function: some arguments differ, or the
    /// results are equal. Returns a node of the tree that needs the lemma, or `None` if the lemma
    /// is not new.
    pub fn require_congruence(&mut self, terms: &Terms, pair: [Term; 2]) -> Option<Variable> {
        let [a, b] = pair;
        let mut clause = Vec::new();
        for (&left, &right) in terms[a].arguments.iter().zip(&terms[b].arguments) {
            self.push_comparison(&mut clause, [left, right], false);
        }
        self.push_comparison(&mut clause, pair, true);
        if !self.congruences.insert(clause.clone()) {
            return None;
        }
        self.clause(clause.clone());
        self.congruent.push(pair);
        let node = self.sat.truth().variable();
        self.theories.tree.define(node, Gate::Or(clause.into()));
        Some(node)
    }

    /// Adds to `clause` that `sides` are equal, or that they are not. Two formulas get no atom for
    /// that: the clause says that one of them has another value than it has now.
    fn push_comparison(&mut self, clause: &mut Vec<Literal>, sides: [Term; 2], are_equal: bool) {
        match sides.map(|side| self.meanings[&side].clone()) {
            [Meaning::Truth(a), Meaning::Truth(b)] => {
                clause.extend([a, b].map(|formula| formula.is(!self.sat.holds(formula))));
            }
            [a, b] => clause.push(self.equation(sides, &a, &b).is(are_equal)),
        }
    }

    /// The number of conjunctions in the disjunctive normal form of `roots` and of the definitions,
    /// saturating.
    pub fn conjunctions(&self, roots: &[Literal]) -> u128 {
        // An equation of numbers is a gate over two bounds, but its negation counts as one
        // conjunction.
        let mut known = self.atoms.values().map(|&atom| (!atom, 1)).collect();
        let values = self.meanings.values().filter(|meaning| !matches!(meaning, Meaning::Truth(_)));
        let ids: FxHashSet<Variable> = values.flat_map(Meaning::mentions).collect();
        let definitions = ids.into_iter().map(|id| Literal::new(id, true));
        let mut product = 1u128;
        for root in roots.iter().copied().chain(definitions) {
            product = product.saturating_mul(self.theories.tree.conjunctions(root, &mut known));
        }
        product
    }
}

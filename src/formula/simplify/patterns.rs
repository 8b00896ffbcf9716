//! The sides of a rule as egg's patterns, and its conditions as tests on a match.

use egg::{ENodeOrVar, Id, Pattern, PatternAst, Subst, Var};
use rustc_hash::FxHashMap;

use super::compare::is_non_negative;
use super::graph::{Graph, LONGEST_FOLDED, linear_factor};
use super::language::{ENode, Operators, add_in_pairs};
use crate::base::budget::Budget;
use crate::formula::{Interpretation, Node, Op, Sort, Term, Terms};
use crate::math::arith::{Int, Linear};

/// A rule in the form in which it is applied.
pub struct Rewrite {
    pub left: Pattern<ENode>,
    pub right: PatternAst<ENode>,
    /// The sort that each variable must match. A pattern knows no sorts, and `=` takes any.
    sorts: Vec<(Var, Sort)>,
    condition: Condition,
}

/// A condition, with its negations moved inwards.
enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// `0 ≤ constant + Σ factor · size`
    NonNegative {
        constant: Int,
        sizes: Vec<(Int, PatternAst<ENode>)>,
    },
    /// A formula is known to have this truth. Testing that adds the formula to the graph, so the
    /// rules may decide it for a later round.
    Is(bool, PatternAst<ENode>),
}

impl Rewrite {
    /// Whether the rule is known to apply at a match of its left side.
    pub fn applies(&self, graph: &mut Graph, matched: &Subst) -> bool {
        self.sorts.iter().all(|&(variable, sort)| graph[matched[variable]].data.sort == sort)
            && self.condition.holds(graph, matched)
    }
}

impl Condition {
    fn holds(&self, graph: &mut Graph, matched: &Subst) -> bool {
        match self {
            Condition::All(parts) => parts.iter().all(|part| part.holds(graph, matched)),
            Condition::Any(parts) => parts.iter().any(|part| part.holds(graph, matched)),
            Condition::NonNegative { constant, sizes } => {
                let mut sum = Linear::number(constant.clone());
                for (factor, part) in sizes {
                    let id = graph.add_instantiation(part, matched);
                    sum = sum.plus_multiple(factor, &graph[id].data.size);
                }
                is_non_negative(graph, &sum)
            }
            Condition::Is(truth, formula) => {
                let id = graph.add_instantiation(formula, matched);
                graph[id].data.constant.as_ref().is_some_and(|value| value.is_true() == *truth)
            }
        }
    }
}

/// Compiles terms whose constants are the variables of a rule. The reader of rules has limited
/// their size, so plain recursion is safe.
pub struct Compiler<'a> {
    pub terms: &'a Terms,
    pub operators: &'a mut Operators,
}

impl Compiler<'_> {
    pub fn rewrite(&mut self, left: Term, right: Term, conditions: &[Term]) -> Rewrite {
        let mut sorts = Vec::new();
        for term in self.terms.below(&[left], |_| true) {
            if let Some(variable) = self.variable(term) {
                sorts.push((variable, self.terms[term].sort));
            }
        }
        let left = Pattern::new(self.pattern(left));
        let right = self.pattern(right);
        let conditions = conditions.iter().map(|&part| self.condition(part, true)).collect();
        Rewrite { left, right, sorts, condition: Condition::All(conditions) }
    }

    /// The variable of a pattern that `term` is, if it is one.
    fn variable(&self, term: Term) -> Option<Var> {
        match self.terms[term].op {
            Op::Apply(function) => Some(Var::from_u32(function as u32)),
            _ => None,
        }
    }

    fn pattern(&mut self, term: Term) -> PatternAst<ENode> {
        let mut pattern = PatternAst::default();
        self.add_to_pattern(&mut pattern, term, &mut FxHashMap::default());
        pattern
    }

    /// Adds `term` after its arguments, and returns its place. `done` has the terms that are there.
    fn add_to_pattern(
        &mut self,
        pattern: &mut PatternAst<ENode>,
        term: Term,
        done: &mut FxHashMap<Term, Id>,
    ) -> Id {
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let Node { op, arguments, sort, .. } = &self.terms[term];
        let id = if let Some(variable) = self.variable(term) {
            pattern.add(ENodeOrVar::Var(variable))
        } else if let Some(language) = self.constant_language(term) {
            pattern.add(ENodeOrVar::ENode(self.operators.node(language, &[], *sort)))
        } else {
            let children = Vec::from_iter(
                arguments.iter().map(|&part| self.add_to_pattern(pattern, part, done)),
            );
            let node = self.operators.node(op.clone(), &children, *sort);
            add_in_pairs(op, node, |node| pattern.add(ENodeOrVar::ENode(node)))
        };
        done.insert(term, id);
        id
    }

    /// A language without variables, as the one node that the graph folds it to. So it matches
    /// however a formula has spelled it.
    fn constant_language(&self, term: Term) -> Option<Op> {
        if self.terms[term].sort != Sort::RegLan {
            return None;
        }
        let parts = self.terms.below(&[term], |_| true);
        if parts.iter().any(|&part| self.variable(part).is_some()) {
            return None;
        }
        let values = Interpretation::default().evaluate(self.terms, &[term], &Budget::default());
        values.ok()?[0].literal(LONGEST_FOLDED)
    }

    /// The condition that `formula` has this `truth`.
    fn condition(&mut self, formula: Term, truth: bool) -> Condition {
        let Node { op, arguments, .. } = &self.terms[formula];
        let are_integers = arguments.iter().all(|&part| self.terms[part].sort == Sort::Int);
        match (op, &arguments[..]) {
            (Op::Not, &[inner]) => self.condition(inner, !truth),
            (Op::And | Op::Or, parts) => {
                let parts = parts.iter().map(|&part| self.condition(part, truth)).collect();
                // A true `and` and a false `or` speak of all their parts.
                let needs_all = (*op == Op::And) == truth;
                if needs_all { Condition::All(parts) } else { Condition::Any(parts) }
            }
            (Op::Less, &[a, b]) if are_integers && truth => self.less(a, b),
            (Op::Less, &[a, b]) if are_integers => self.at_most(b, a),
            (Op::Equal, &[a, b]) if are_integers && truth => {
                Condition::All(vec![self.at_most(a, b), self.at_most(b, a)])
            }
            (Op::Equal, &[a, b]) if are_integers => {
                Condition::Any(vec![self.less(a, b), self.less(b, a)])
            }
            _ => Condition::Is(truth, self.pattern(formula)),
        }
    }

    fn less(&mut self, low: Term, high: Term) -> Condition {
        self.exceeds_by(Int::ONE, low, high)
    }

    fn at_most(&mut self, low: Term, high: Term) -> Condition {
        self.exceeds_by(Int::ZERO, low, high)
    }

    /// `0 ≤ high - low - gap`. Sums, multiples and lengths of concatenations are multiplied out
    /// here, so that testing the condition adds no nodes for them to the graph.
    fn exceeds_by(&mut self, gap: Int, low: Term, high: Term) -> Condition {
        let mut constant = -gap;
        let mut sizes = Vec::new();
        let mut waiting = vec![(Int::NEG_ONE, low), (Int::ONE, high)];
        while let Some((factor, term)) = waiting.pop() {
            let Node { op, arguments, sort, .. } = &self.terms[term];
            if let Op::Number(number) = op {
                constant += factor * number.floor();
            } else if let Some(inner) = linear_factor(op, *sort) {
                waiting.extend(arguments.iter().map(|&part| (&factor * &inner, part)));
            } else {
                sizes.push((factor, self.pattern(term)));
            }
        }
        Condition::NonNegative { constant, sizes }
    }
}

//! The sides of a rule as egg's patterns, and its conditions as tests on a match.

use egg::{ENodeOrVar, Id, Pattern, PatternAst, Subst, Var};
use rustc_hash::FxHashMap;

use super::compare::is_natural;
use super::graph::{Graph, LONGEST_FOLDED, factor};
use super::language::{Node, Operators, add_in_pairs};
use crate::base::budget::Budget;
use crate::formula::{Interpretation, Op, Sort, Term, Terms};
use crate::math::arith::{Int, Linear};

pub struct Rewrite {
    pub left: Pattern<Node>,
    pub right: PatternAst<Node>,
    /// A pattern knows no sorts, and `=` takes any.
    sorts: Vec<(Var, Sort)>,
    condition: Condition,
}

/// A condition, with its negations moved inwards.
enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// `0 ≤ constant + Σ factor · size`
    Natural {
        constant: Int,
        sizes: Vec<(Int, PatternAst<Node>)>,
    },
    /// The formula joins the graph, so the rules may decide it for a later round.
    Is(bool, PatternAst<Node>),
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
            Condition::Natural { constant, sizes } => {
                let sum =
                    sizes.iter().fold(Linear::number(constant.clone()), |sum, (factor, part)| {
                        let id = graph.add_instantiation(part, matched);
                        sum.plus_multiple(factor, &graph[id].data.size)
                    });
                is_natural(graph, &sum)
            }
            Condition::Is(truth, formula) => {
                let id = graph.add_instantiation(formula, matched);
                graph[id].data.constant.as_ref().is_some_and(|value| value.is_true() == *truth)
            }
        }
    }
}

/// Compiles terms whose constants are the variables of a rule. They are small.
pub struct Compiler<'a> {
    pub terms: &'a Terms,
    pub operators: &'a mut Operators,
}

impl Compiler<'_> {
    pub fn rewrite(&mut self, left: Term, right: Term, conditions: &[Term]) -> Rewrite {
        let variable = |term: Term| match self.terms[term].op {
            Op::Apply(function) => Some((Var::from_u32(function as u32), self.terms[term].sort)),
            _ => None,
        };
        Rewrite {
            sorts: self.terms.below(&[left], |_| true).into_iter().filter_map(variable).collect(),
            left: Pattern::new(self.pattern(left)),
            right: self.pattern(right),
            condition: Condition::All(
                conditions.iter().map(|&part| self.condition(part, true)).collect(),
            ),
        }
    }

    fn pattern(&mut self, term: Term) -> PatternAst<Node> {
        let mut pattern = PatternAst::default();
        self.extend(&mut pattern, term, &mut FxHashMap::default());
        pattern
    }

    fn extend(
        &mut self,
        pattern: &mut PatternAst<Node>,
        term: Term,
        done: &mut FxHashMap<Term, Id>,
    ) -> Id {
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let own = &self.terms[term];
        let id = if let Op::Apply(function) = own.op {
            pattern.add(ENodeOrVar::Var(Var::from_u32(function as u32)))
        } else if let Some(literal) = self.literal(term) {
            pattern.add(ENodeOrVar::ENode(self.operators.node(literal, &[], own.sort)))
        } else {
            let children =
                Vec::from_iter(own.arguments.iter().map(|&part| self.extend(pattern, part, done)));
            let node = self.operators.node(own.op.clone(), &children, own.sort);
            add_in_pairs(&own.op, node, |node| pattern.add(ENodeOrVar::ENode(node)))
        };
        done.insert(term, id);
        id
    }

    /// A language without variables, as the one node that it is in a formula.
    fn literal(&self, term: Term) -> Option<Op> {
        let is_variable = |part: &Term| matches!(self.terms[*part].op, Op::Apply(_));
        (self.terms[term].sort == Sort::RegLan
            && !self.terms.below(&[term], |_| true).iter().any(is_variable))
        .then_some(())?;
        let values = Interpretation::default().evaluate(self.terms, &[term], &Budget::default());
        values.ok()?[0].literal(LONGEST_FOLDED)
    }

    fn condition(&mut self, formula: Term, truth: bool) -> Condition {
        let own = &self.terms[formula];
        let junction =
            |is_all, parts| if is_all { Condition::All(parts) } else { Condition::Any(parts) };
        let is_whole = own.arguments.iter().all(|&part| self.terms[part].sort == Sort::Int);
        match (&own.op, &own.arguments[..]) {
            (Op::Not, &[inner]) => self.condition(inner, !truth),
            (Op::And | Op::Or, parts) => junction(
                (own.op == Op::And) == truth,
                parts.iter().map(|&part| self.condition(part, truth)).collect(),
            ),
            (Op::Less, &[a, b]) if is_whole && truth => self.ordered(a, b, true),
            (Op::Less, &[a, b]) if is_whole => self.ordered(b, a, false),
            (Op::Equal, &[a, b]) if is_whole => {
                junction(truth, vec![self.ordered(a, b, !truth), self.ordered(b, a, !truth)])
            }
            _ => Condition::Is(truth, self.pattern(formula)),
        }
    }

    /// `low < high` if `is_strict`, else `low ≤ high`.
    fn ordered(&mut self, low: Term, high: Term, is_strict: bool) -> Condition {
        let (mut constant, mut sizes) = (-Int::from(is_strict), Vec::new());
        let mut waiting = vec![(Int::NEG_ONE, low), (Int::ONE, high)];
        while let Some((outer, term)) = waiting.pop() {
            let own = &self.terms[term];
            match (&own.op, factor(&own.op, own.sort)) {
                (Op::Number(number), _) => constant += outer * number.floor(),
                (_, Some(inner)) => {
                    waiting.extend(own.arguments.iter().map(|&part| (&outer * &inner, part)))
                }
                _ => sizes.push((outer, self.pattern(term))),
            }
        }
        Condition::Natural { constant, sizes }
    }
}

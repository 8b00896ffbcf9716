//! The e-graph, and what it knows of each class: its value if that is constant, and its size.
//!
//! The size of an integer is its value, and that of a word its length. It is kept as bounds, and as
//! a sum of the sizes of other classes: `(str.len (str.++ x "ab"))` has the size `x + 2`. Of two
//! sums for one class the one over older classes is kept, so equal sums tend to be written alike.

use std::cell::RefCell;

use egg::{Analysis, DidMerge, EGraph, Id, Language};
use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::language::{Node, Operators};
use crate::base::budget::Budget;
use crate::formula::{Op, Sort, Value};
use crate::math::arith::{Domain, Int, Linear, Unknown};

/// A longer constant stays a term, as sharing can double its length at each level.
pub const LONGEST_FOLDED: usize = 1 << 12;
/// A longer sum is not opened: that would cost every sum around it as much.
const LONGEST_SUM: usize = 12;
/// How often the size of one class may be revised. Around a cycle, bounds could creep for ever.
const MOST_REVISIONS: u8 = 24;

/// The reasons for the unions that no rule makes.
pub const EVALUATION: &str = "(evaluation)";
pub const ARITHMETIC: &str = "(arithmetic)";

pub type Graph = EGraph<Node, Knowledge>;

pub struct Knowledge {
    pub operators: Operators,
    pub budget: Budget,
    /// The sums that have been asked about in this round, and whether each is shown not negative.
    pub asked: RefCell<FxHashMap<Linear, bool>>,
}

#[derive(Debug)]
pub struct Facts {
    pub sort: Sort,
    pub constant: Option<Value>,
    pub size: Linear,
    pub bounds: Bounds,
    revisions: u8,
}

fn unknown(class: Id) -> Unknown {
    Unknown { id: usize::from(class) as u32, domain: Domain::Integer }
}

pub fn class(unknown: Unknown) -> Id {
    Id::from(unknown.id as usize)
}

/// The bounds of a sum of sizes.
pub fn range(graph: &Graph, sum: &Linear) -> Bounds {
    sum.terms().iter().fold(Bounds::exactly(sum.constant().clone()), |bounds, (part, factor)| {
        bounds.plus_multiple(factor, &graph[class(*part)].data.bounds)
    })
}

pub fn add(graph: &mut Graph, op: Op, children: &[Id], sort: Sort) -> Id {
    let node = graph.analysis.operators.node(op, children, sort);
    graph.add_uncanonical(node)
}

/// Records that a class has a value.
pub fn settle(graph: &mut Graph, id: Id, value: &Value, reason: &str) {
    if let Some(op) = value.literal(LONGEST_FOLDED) {
        let literal = add(graph, op, &[], graph[id].data.sort);
        if graph.find(literal) != graph.find(id) {
            graph.union_trusted(id, literal, reason);
        }
    }
}

fn evaluate(graph: &Graph, op: &Op, sort: Sort, children: &[Id]) -> Option<Value> {
    let values = children.iter().map(|&child| graph[child].data.constant.as_ref());
    let has = |truth| values.clone().flatten().any(|value| value.is_true() == truth);
    match op {
        Op::Apply(_) | Op::Parameter(_) | Op::Witness(_) => None,
        Op::And if has(false) => Some(Value::Bool(false)),
        Op::Or if has(true) => Some(Value::Bool(true)),
        _ => {
            let values = values.map(Option::<&Value>::cloned).collect::<Option<Vec<_>>>()?;
            let value = op.apply(&values, sort, &graph.analysis.budget).ok()?;
            let is_long =
                matches!(&value, Value::Text(word) if *word.length() > LONGEST_FOLDED.into());
            (!is_long || children.is_empty()).then_some(value)
        }
    }
}

/// If the size of a node is a multiple of the sum of its children's, the factor.
pub fn factor(op: &Op, sort: Sort) -> Option<Int> {
    match (op, sort) {
        (Op::Add | Op::Length, Sort::Int) | (Op::Concat, _) => Some(Int::ONE),
        (Op::Scale(factor), Sort::Int) => Some(factor.floor()),
        _ => None,
    }
}

impl Analysis<Node> for Knowledge {
    type Data = Facts;

    fn make(graph: &mut Graph, node: &Node, id: Id) -> Facts {
        let (op, sort) = (graph.analysis.operators.op(node), graph.analysis.operators.sort(node));
        let constant = evaluate(graph, op, sort, node.children());
        let children = node.children.iter().map(|&child| &graph[child].data);
        let own = || Linear::from(unknown(id));
        let (size, bounds) = match (&constant, factor(op, sort)) {
            (Some(Value::Number(number)), _) if sort == Sort::Int => {
                (Linear::number(number.floor()), Bounds::exactly(number.floor()))
            }
            (Some(Value::Text(word)), _) => {
                (Linear::number(word.length().clone()), Bounds::exactly(word.length().clone()))
            }
            // Around a cycle the numbers can grow for long, and egg cannot be stopped meanwhile.
            (_, Some(factor)) if graph.analysis.budget.check().is_ok() => {
                let size: Linear = children.clone().map(|child| &child.size * &factor).sum();
                let add = |sum: Bounds, child: &Facts| sum.plus_multiple(&factor, &child.bounds);
                let bounds =
                    children.fold(Bounds::exactly(Int::ZERO), add).and(range(graph, &size));
                (if size.terms().len() > LONGEST_SUM { own() } else { size }, bounds)
            }
            _ => {
                (own(), Bounds::of(op, sort, &Vec::from_iter(children.map(|child| &child.bounds))))
            }
        };
        let size = bounds.only().map_or(size, |only| Linear::number(only.clone()));
        Facts { sort, constant, size, bounds, revisions: 0 }
    }

    fn merge(&mut self, kept: &mut Facts, other: Facts) -> DidMerge {
        let mut changes =
            egg::merge_option(&mut kept.constant, other.constant, |_, _| DidMerge(false, false));
        if kept.revisions < MOST_REVISIONS
            && (&kept.size, &kept.bounds) != (&other.size, &other.bounds)
        {
            let is_older = other.size.terms().iter().rev().map(|(part, _)| part).lt(kept
                .size
                .terms()
                .iter()
                .rev()
                .map(|(part, _)| part));
            let bounds = kept.bounds.clone().and(other.bounds.clone());
            let is_revised = is_older || bounds != kept.bounds;
            changes = changes | DidMerge(is_revised, true);
            (kept.bounds, kept.revisions) = (bounds, kept.revisions + u8::from(is_revised));
            if is_older {
                kept.size = other.size;
            }
        }
        changes
    }

    fn modify(graph: &mut Graph, id: Id) {
        let Facts { sort, constant, bounds, .. } = &graph[id].data;
        match (constant.clone(), sort, bounds.only()) {
            (Some(_), ..)
                if graph[id]
                    .leaves()
                    .any(|leaf| !matches!(graph.analysis.operators.op(leaf), Op::Apply(_))) => {}
            (Some(value), ..) => settle(graph, id, &value, EVALUATION),
            (_, Sort::Int, Some(only)) => {
                settle(graph, id, &Value::Number(only.clone().into()), ARITHMETIC)
            }
            (_, Sort::String, Some(only)) if only.is_zero() => {
                settle(graph, id, &Value::default(Sort::String), ARITHMETIC)
            }
            _ => {}
        }
    }
}

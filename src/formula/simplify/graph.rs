//! The e-graph, and what it knows of each class: its value if that is constant, and its size.
//!
//! The size of an integer is its value, and that of a word its length. It is kept as bounds, and as
//! a sum of the sizes of other classes: `(str.len (str.++ x "ab"))` has the size `x + 2`. Of two
//! sums for one class the one over older classes is kept, so equal sums tend to be written alike.
//!
//! This is an *analysis* in egg's terms. egg calls `make` for the data of a node, `merge` when two
//! classes are united, and `modify` when the data of a class may have changed.

use std::cell::RefCell;

use egg::{Analysis, DidMerge, EGraph, Id, Language};
use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::language::{ENode, Operators};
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

pub type Graph = EGraph<ENode, SizeAnalysis>;

/// What the whole graph shares.
pub struct SizeAnalysis {
    pub operators: Operators,
    pub budget: Budget,
    /// The sums that have been asked about in this round, and whether each is shown not negative.
    pub asked: RefCell<FxHashMap<Linear, bool>>,
}

/// What is known of one class.
#[derive(Debug)]
pub struct ClassData {
    pub sort: Sort,
    pub constant: Option<Value>,
    /// A sum of the sizes of classes. If nothing better is known, it is the class's own unknown.
    pub size: Linear,
    pub bounds: Bounds,
    /// How often a union has improved the size or the bounds.
    revisions: u8,
}

/// The unknown that stands for the size of a class. An older class has a lesser one.
fn unknown_of(class: Id) -> Unknown {
    Unknown { id: usize::from(class) as u32, domain: Domain::Integer }
}

/// The class whose size `unknown` stands for.
pub fn class_of(unknown: Unknown) -> Id {
    Id::from(unknown.id as usize)
}

/// The bounds of a sum of sizes.
pub fn bounds_of_sum(graph: &Graph, sum: &Linear) -> Bounds {
    let mut bounds = Bounds::exactly(sum.constant().clone());
    for (unknown, factor) in sum.terms() {
        bounds = bounds.plus_multiple(factor, &graph[class_of(*unknown)].data.bounds);
    }
    bounds
}

pub fn add(graph: &mut Graph, op: Op, children: &[Id], sort: Sort) -> Id {
    let node = graph.analysis.operators.node(op, children, sort);
    graph.add_uncanonical(node)
}

/// Puts the literal for `value` into the class `id`, if there is such a literal.
pub fn unite_with_value(graph: &mut Graph, id: Id, value: &Value, reason: &str) {
    if let Some(op) = value.literal(LONGEST_FOLDED) {
        let literal = add(graph, op, &[], graph[id].data.sort);
        if graph.find(literal) != graph.find(id) {
            graph.union_trusted(id, literal, reason);
        }
    }
}

/// The value of a node, if the constants among its `children` decide it.
fn evaluate(graph: &Graph, op: &Op, sort: Sort, children: &[Id]) -> Option<Value> {
    let values = children.iter().map(|&child| graph[child].data.constant.as_ref());
    let has_child = |truth| values.clone().flatten().any(|value| value.is_true() == truth);
    match op {
        Op::Apply(_) | Op::Parameter(_) | Op::Witness(_) => return None,
        Op::And if has_child(false) => return Some(Value::Bool(false)),
        Op::Or if has_child(true) => return Some(Value::Bool(true)),
        _ => {}
    }
    let values = values.map(Option::<&Value>::cloned).collect::<Option<Vec<_>>>()?;
    let value = op.apply(&values, sort, &graph.analysis.budget).ok()?;
    // A long literal of the input is a constant, but no other long word is made.
    let is_long = matches!(&value, Value::Text(word) if *word.length() > LONGEST_FOLDED.into());
    if is_long && !children.is_empty() {
        return None;
    }
    Some(value)
}

/// If the size of a node is a multiple of the sum of its children's, the factor.
pub fn linear_factor(op: &Op, sort: Sort) -> Option<Int> {
    match (op, sort) {
        (Op::Add | Op::Length, Sort::Int) | (Op::Concat, _) => Some(Int::ONE),
        (Op::Scale(factor), Sort::Int) => Some(factor.floor()),
        _ => None,
    }
}

/// The size of a constant that is an integer or a word.
fn size_of_constant(constant: &Value, sort: Sort) -> Option<Int> {
    match constant {
        Value::Number(number) if sort == Sort::Int => Some(number.floor()),
        Value::Text(word) => Some(word.length().clone()),
        _ => None,
    }
}

/// The size and the bounds of a node of the class `id`, from those of its children.
fn size_from_children(graph: &Graph, node: &ENode, id: Id) -> (Linear, Bounds) {
    let op = graph.analysis.operators.op(node);
    let sort = graph.analysis.operators.sort(node);
    let children = node.children.iter().map(|&child| &graph[child].data);
    // Around a cycle the numbers can grow for long, and egg cannot be stopped meanwhile. So once
    // the budget has ended, sums are no longer worked out.
    if let Some(factor) = linear_factor(op, sort)
        && graph.analysis.budget.check().is_ok()
    {
        let size: Linear = children.clone().map(|child| &child.size * &factor).sum();
        let mut bounds = Bounds::exactly(Int::ZERO);
        for child in children {
            bounds = bounds.plus_multiple(&factor, &child.bounds);
        }
        // Parts may cancel in the sum, which then has tighter bounds than the children give.
        let bounds = bounds.intersect(bounds_of_sum(graph, &size));
        if size.terms().len() > LONGEST_SUM {
            return (Linear::from(unknown_of(id)), bounds);
        }
        return (size, bounds);
    }
    let arguments = Vec::from_iter(children.map(|child| &child.bounds));
    (Linear::from(unknown_of(id)), Bounds::of(op, sort, &arguments))
}

/// Whether `sum` is over older classes than `other`. Their newest classes are compared first.
fn is_over_older_classes(sum: &Linear, other: &Linear) -> bool {
    let own = sum.terms().iter().rev().map(|(unknown, _)| unknown);
    let others = other.terms().iter().rev().map(|(unknown, _)| unknown);
    own.lt(others)
}

/// Whether a class has a node that is a constant by itself.
fn has_literal(graph: &Graph, id: Id) -> bool {
    graph[id].leaves().any(|leaf| !matches!(graph.analysis.operators.op(leaf), Op::Apply(_)))
}

impl Analysis<ENode> for SizeAnalysis {
    type Data = ClassData;

    fn make(graph: &mut Graph, node: &ENode, id: Id) -> ClassData {
        let op = graph.analysis.operators.op(node);
        let sort = graph.analysis.operators.sort(node);
        let constant = evaluate(graph, op, sort, node.children());
        let constant_size = constant.as_ref().and_then(|value| size_of_constant(value, sort));
        let (mut size, bounds) = match constant_size {
            Some(size) => (Linear::number(size.clone()), Bounds::exactly(size)),
            None => size_from_children(graph, node, id),
        };
        if let Some(exact) = bounds.as_exact() {
            size = Linear::number(exact.clone());
        }
        ClassData { sort, constant, size, bounds, revisions: 0 }
    }

    /// The result tells egg whether the merged data differ from `kept`, and whether they may differ
    /// from `other`. It then makes the data of the nodes that use those classes again.
    fn merge(&mut self, kept: &mut ClassData, other: ClassData) -> DidMerge {
        // If both have a constant, it is the same one.
        let constant_changes =
            egg::merge_option(&mut kept.constant, other.constant, |_, _| DidMerge(false, false));
        if kept.revisions >= MOST_REVISIONS
            || (kept.size == other.size && kept.bounds == other.bounds)
        {
            return constant_changes;
        }
        let takes_other_size = is_over_older_classes(&other.size, &kept.size);
        let bounds = kept.bounds.clone().intersect(other.bounds);
        let is_revised = takes_other_size || bounds != kept.bounds;
        kept.bounds = bounds;
        if takes_other_size {
            kept.size = other.size;
        }
        if is_revised {
            kept.revisions += 1;
        }
        constant_changes | DidMerge(is_revised, true)
    }

    /// Gives a class whose value is known the literal for that, so that it can be extracted.
    fn modify(graph: &mut Graph, id: Id) {
        let ClassData { sort, constant, bounds, .. } = &graph[id].data;
        if let Some(value) = constant.clone() {
            if !has_literal(graph, id) {
                unite_with_value(graph, id, &value, EVALUATION);
            }
            return;
        }
        let value = match (sort, bounds.as_exact()) {
            (Sort::Int, Some(size)) => Value::Number(size.clone().into()),
            (Sort::String, Some(size)) if size.is_zero() => Value::default(Sort::String),
            _ => return,
        };
        unite_with_value(graph, id, &value, ARITHMETIC);
    }
}

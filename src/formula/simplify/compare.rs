//! Arithmetic on the sizes of classes: showing inequalities, and writing equal sums alike.
//!
//! To show `0 ≤ sum`, its newest class is replaced by something that can only make the sum less,
//! until the bounds of the rest are enough. For `0 ≤ |x| - |substr(x, i, n)|` the substring is
//! replaced by `|x|`, which leaves `0 ≤ 0`. A failure shows nothing.

use egg::Id;

use super::graph::{
    ARITHMETIC, Graph, add, bounds_of_sum, class_of, linear_factor, unite_with_value,
};
use super::language::ENode;
use crate::formula::{Op, Sort, StringOp, Value};
use crate::math::arith::{Int, Linear};

/// How many classes may be replaced to show one inequality. More would show more, but most of the
/// inequalities that are asked for are false, and each of those can take all its tries.
const MOST_TRIES: u32 = 16;

/// Whether a size is bounded from above or from below.
#[derive(Clone, Copy)]
enum Side {
    Above,
    Below,
}

/// A sum that bounds a size, provided that another is not negative.
struct Estimate {
    size: Linear,
    proviso: Linear,
}

impl Estimate {
    fn always(size: Linear) -> Estimate {
        Estimate { size, proviso: Linear::default() }
    }
}

/// The sums that bound the size of `node` from one `side`.
fn estimates(graph: &Graph, node: &ENode, side: Side) -> Vec<Estimate> {
    let size = |position: usize| graph[node.children[position]].data.size.clone();
    match (graph.analysis.operators.op(node), side) {
        // A substring is no longer than its word, its count, and the room after its start.
        (Op::Strings(StringOp::Substring), Side::Above) => {
            let [word, start, count] = [0, 1, 2].map(size);
            let room = &word - &start;
            vec![
                Estimate::always(word),
                Estimate { size: count.clone(), proviso: count },
                Estimate { size: room.clone(), proviso: room },
            ]
        }
        // An occurrence leaves room for the pattern. Without one, the result is -1.
        (Op::Strings(StringOp::IndexOf), Side::Above) => {
            let [word, pattern] = [0, 1].map(size);
            let last = &word - &pattern;
            vec![Estimate::always(word), Estimate { size: last.clone(), proviso: last + 1 }]
        }
        // The length stays as it is, or changes by `growth`.
        (Op::Strings(StringOp::Replace), _) => {
            let [word, pattern, new] = [0, 1, 2].map(size);
            let growth = &new - &pattern;
            let (proviso, extreme) = match side {
                Side::Above => (-&growth, &word + &new),
                Side::Below => (growth, &word - &pattern),
            };
            vec![Estimate { size: word, proviso }, Estimate::always(extreme)]
        }
        _ => Vec::new(),
    }
}

/// Tries to show `0 ≤ sum`, and counts each class that it replaces off `tries`.
fn prove_non_negative(graph: &Graph, sum: &Linear, tries: &mut u32) -> bool {
    if bounds_of_sum(graph, sum).is_non_negative() {
        return true;
    }
    let Some((newest, factor)) = sum.terms().last() else { return false };
    if *tries == 0 {
        return false;
    }
    *tries -= 1;

    // The sum can only get less if what is subtracted is replaced by more, and what is added by
    // less.
    let side = if *factor < Int::ZERO { Side::Above } else { Side::Below };
    let class = &graph[class_of(*newest)];
    let bound = match side {
        Side::Above => class.data.bounds.most.clone(),
        Side::Below => class.data.bounds.least.clone(),
    };
    let by_nodes = class.iter().flat_map(|node| estimates(graph, node, side));
    let by_bound = bound.map(|bound| Estimate::always(Linear::number(bound)));
    for estimate in by_nodes.chain(by_bound) {
        let mut lesser_sum = sum.clone();
        lesser_sum.substitute(*newest, &estimate.size);
        if prove_non_negative(graph, &lesser_sum, tries)
            && prove_non_negative(graph, &estimate.proviso, tries)
        {
            return true;
        }
    }
    false
}

/// Whether a sum of sizes can be shown never to be negative.
pub fn is_non_negative(graph: &Graph, sum: &Linear) -> bool {
    let mut asked = graph.analysis.asked.borrow_mut();
    if let Some(&known) = asked.get(sum) {
        return known;
    }
    let mut tries = MOST_TRIES;
    let is_shown = prove_non_negative(graph, sum, &mut tries);
    asked.insert(sum.clone(), is_shown);
    is_shown
}

/// The truth of a comparison of integers, if sizes decide it.
fn decide(graph: &Graph, node: &ENode) -> Option<bool> {
    let op = graph.analysis.operators.op(node);
    if !matches!(op, Op::Less | Op::Equal) {
        return None;
    }
    let [left, right] = node.children[..] else { return None };
    let [left, right] = [left, right].map(|side| &graph[side].data);
    if left.sort != Sort::Int || right.sort != Sort::Int {
        return None;
    }
    let gap = &right.size - &left.size;
    if is_positive(graph, gap.clone()) {
        return Some(*op == Op::Less);
    }
    if *op == Op::Less {
        return if is_non_negative(graph, &-&gap) { Some(false) } else { None };
    }
    if gap == Linear::default() {
        return Some(true);
    }
    if is_positive(graph, -&gap) { Some(false) } else { None }
}

/// Whether a sum of sizes can be shown to be at least 1.
fn is_positive(graph: &Graph, sum: Linear) -> bool {
    is_non_negative(graph, &(sum + -1))
}

/// The flat term for a sum of sizes that is not constant.
fn add_sum(graph: &mut Graph, sum: &Linear) -> Id {
    let mut parts = Vec::new();
    for (unknown, factor) in sum.terms() {
        let mut part = class_of(*unknown);
        if graph[part].data.sort == Sort::String {
            part = add(graph, Op::Length, &[part], Sort::Int);
        }
        if !factor.is_one() {
            part = add(graph, Op::Scale(factor.clone().into()), &[part], Sort::Int);
        }
        parts.push(part);
    }
    if !sum.constant().is_zero() {
        parts.push(add(graph, Op::Number(sum.constant().clone().into()), &[], Sort::Int));
    }
    if let [only] = parts[..] { only } else { add(graph, Op::Add, &parts, Sort::Int) }
}

/// Decides the comparisons that it can, and unites each sum with its flat form.
pub fn apply_arithmetic(graph: &mut Graph) {
    // What could not be shown in the last round may follow now.
    graph.analysis.asked.get_mut().clear();
    // The graph cannot change while its classes are walked, so the unions are collected first.
    let mut decided = Vec::new();
    let mut sums = Vec::new();
    let is_sum = |node| linear_factor(graph.analysis.operators.op(node), Sort::Int).is_some();
    for class in graph.classes().filter(|class| class.data.constant.is_none()) {
        if let Some(truth) = class.iter().find_map(|node| decide(graph, node)) {
            decided.push((class.id, truth));
        }
        if class.data.sort == Sort::Int && class.iter().any(is_sum) {
            sums.push((class.id, class.data.size.clone()));
        }
    }
    for (id, truth) in decided {
        unite_with_value(graph, id, &Value::Bool(truth), ARITHMETIC);
    }
    for (id, sum) in sums {
        let flat = add_sum(graph, &sum);
        if graph.find(flat) != graph.find(id) {
            graph.union_trusted(id, flat, ARITHMETIC);
        }
    }
}

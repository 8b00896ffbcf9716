//! Arithmetic on the sizes of classes: showing inequalities, and writing equal sums alike.
//!
//! To show `0 ≤ sum`, its newest class is replaced by something that can only make the sum less,
//! until the bounds of the rest are enough. For `0 ≤ |x| - |substr(x, i, n)|` the substring is
//! replaced by `|x|`, which leaves `0 ≤ 0`. A failure shows nothing.

use egg::Id;

use super::graph::{ARITHMETIC, Graph, add, class, factor, range, settle};
use super::language::Node;
use crate::formula::{Op, Sort, StringOp, Value};
use crate::math::arith::{Int, Linear};

/// The replacements that are tried for one inequality. Most that are asked for are false.
const MOST_TRIES: u32 = 16;

/// A sum that bounds a size, provided that another is not negative.
struct Estimate {
    size: Linear,
    proviso: Linear,
}

/// What the size of `node` is at most if `above`, and else at least.
fn estimates(graph: &Graph, node: &Node, above: bool) -> Vec<Estimate> {
    let size = |position: usize| graph[node.children[position]].data.size.clone();
    let always = |size| Estimate { size, proviso: Linear::default() };
    let when = |proviso, size| Estimate { size, proviso };
    match graph.analysis.operators.op(node) {
        Op::Strings(StringOp::Substring) if above => {
            let room = &size(0) - &size(1);
            vec![always(size(0)), when(size(2), size(2)), when(room.clone(), room)]
        }
        Op::Strings(StringOp::IndexOf) if above => {
            let last = &size(0) - &size(1);
            vec![always(size(0)), when(last.clone() + 1, last)]
        }
        Op::Strings(StringOp::Replace) => {
            let growth = &size(2) - &size(1);
            if above {
                vec![when(-&growth, size(0)), always(&size(0) + &size(2))]
            } else {
                vec![when(growth, size(0)), always(&size(0) - &size(1))]
            }
        }
        _ => Vec::new(),
    }
}

fn shows(graph: &Graph, sum: &Linear, tries: &mut u32) -> bool {
    if range(graph, sum).is_natural() {
        return true;
    }
    let Some((newest, factor)) = sum.terms().last().filter(|_| *tries > 0) else { return false };
    *tries -= 1;
    let (above, own) = (*factor < Int::ZERO, &graph[class(*newest)]);
    let bound = if above { &own.data.bounds.most } else { &own.data.bounds.least };
    let plain = bound
        .clone()
        .map(|size| Estimate { size: Linear::number(size), proviso: Linear::default() });
    own.iter().flat_map(|node| estimates(graph, node, above)).chain(plain).any(|estimate| {
        let mut weaker = sum.clone();
        weaker.substitute(*newest, &estimate.size);
        shows(graph, &weaker, tries) && shows(graph, &estimate.proviso, tries)
    })
}

/// Whether a sum of sizes can be shown never to be negative.
pub fn is_natural(graph: &Graph, sum: &Linear) -> bool {
    let mut asked = graph.analysis.asked.borrow_mut();
    if let Some(&known) = asked.get(sum) {
        return known;
    }
    *asked.entry(sum.clone()).or_insert(shows(graph, sum, &mut { MOST_TRIES }))
}

/// The truth of a comparison of integers, if sizes decide it.
fn decide(graph: &Graph, node: &Node) -> Option<bool> {
    let (op @ (Op::Less | Op::Equal), &[a, b]) =
        (graph.analysis.operators.op(node), &node.children[..])
    else {
        return None;
    };
    let (a, b) = (&graph[a].data, &graph[b].data);
    (a.sort == Sort::Int && b.sort == Sort::Int).then_some(())?;
    let gap = &b.size - &a.size;
    match op {
        _ if is_natural(graph, &(gap.clone() + -1)) => Some(*op == Op::Less),
        Op::Less => is_natural(graph, &-&gap).then_some(false),
        _ if gap == Linear::default() => Some(true),
        _ => is_natural(graph, &(-&gap + -1)).then_some(false),
    }
}

/// The flat term for a sum of sizes that is not constant.
fn add_sum(graph: &mut Graph, sum: &Linear) -> Id {
    let mut parts = Vec::new();
    for (unknown, factor) in sum.terms() {
        let mut part = class(*unknown);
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
pub fn calculate(graph: &mut Graph) {
    graph.analysis.asked.get_mut().clear();
    let (mut decided, mut sums) = (Vec::new(), Vec::new());
    let is_sum = |node| factor(graph.analysis.operators.op(node), Sort::Int).is_some();
    for own in graph.classes().filter(|own| own.data.constant.is_none()) {
        decided
            .extend(own.iter().find_map(|node| decide(graph, node)).map(|truth| (own.id, truth)));
        if own.data.sort == Sort::Int && own.iter().any(is_sum) {
            sums.push((own.id, own.data.size.clone()));
        }
    }
    for (id, truth) in decided {
        settle(graph, id, &Value::Bool(truth), ARITHMETIC);
    }
    for (id, sum) in sums {
        let flat = add_sum(graph, &sum);
        if graph.find(flat) != graph.find(id) {
            graph.union_trusted(id, flat, ARITHMETIC);
        }
    }
}

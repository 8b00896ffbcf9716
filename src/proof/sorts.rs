//! Which sorts each operator takes and gives.
//!
//! A certificate may define any term, and the axioms are true only of those that are well sorted.

use crate::formula::Sort::{self, Bool, Int, Real, RegLan, String as Word};
use crate::formula::{Op, Product, RegexOp, StringOp, Witness};

/// Whether `op` takes arguments of these sorts, and then gives the sort `result`.
pub fn is_well_sorted(op: &Op, arguments: &[Sort], result: Sort) -> bool {
    let has = |takes: &[Sort], gives: Sort| arguments == takes && result == gives;
    let joins = |sort: Sort| result == sort && arguments.iter().all(|&argument| argument == sort);
    match op {
        Op::Apply(_) => true,
        Op::Parameter(_) => false,
        Op::Not | Op::Exists => has(&[Bool], Bool),
        Op::And | Op::Or => joins(Bool),
        Op::Ite => arguments == [Bool, result, result],
        Op::Equal => match *arguments {
            [a, b] => result == Bool && (a == b || (is_number(a) && is_number(b))),
            _ => false,
        },
        Op::Less => result == Bool && arguments.len() == 2 && are_numbers(arguments),
        Op::Number(value) => has(&[], Real) || (has(&[], Int) && value.denominator().is_one()),
        Op::Add => joins(Int) || (result == Real && are_numbers(arguments)),
        Op::Scale(factor) => {
            let is_whole = has(&[Int], Int) && factor.denominator().is_one();
            is_whole || has(&[Int], Real) || has(&[Real], Real)
        }
        Op::Floor => has(&[Int], Int) || has(&[Real], Int),
        Op::Letters(_) => has(&[], Word),
        Op::Concat => joins(Word),
        Op::Length => has(&[Word], Int),
        Op::Occurs(_) => has(&[Word, Word], Bool),
        Op::Strings(op) => has(parameters(*op), op.sort()),
        Op::Regular(RegexOp::Word) => has(&[Word], RegLan),
        Op::Regular(RegexOp::Range) => has(&[Word, Word], RegLan),
        Op::Regular(RegexOp::Complement | RegexOp::Loop(_)) => has(&[RegLan], RegLan),
        Op::Regular(RegexOp::Concat | RegexOp::Union | RegexOp::Inter) => joins(RegLan),
        Op::Language(_) => has(&[], RegLan),
        Op::Witness(witness) => result == witness.sort() && takes(*witness, arguments),
    }
}

fn is_number(sort: Sort) -> bool {
    sort == Int || sort == Real
}

fn are_numbers(sorts: &[Sort]) -> bool {
    sorts.iter().copied().all(is_number)
}

fn parameters(op: StringOp) -> &'static [Sort] {
    match op {
        StringOp::Substring => &[Word, Int, Int],
        StringOp::IndexOf => &[Word, Word, Int],
        StringOp::Replace | StringOp::ReplaceAll => &[Word, Word, Word],
        StringOp::ReplaceMatch | StringOp::ReplaceAllMatches => &[Word, RegLan, Word],
        StringOp::ToInt | StringOp::ToCode => &[Word],
        StringOp::FromInt | StringOp::FromCode => &[Int],
        StringOp::Before => &[Word, Word],
        StringOp::Member => &[Word, RegLan],
    }
}

fn takes(witness: Witness, arguments: &[Sort]) -> bool {
    match witness {
        Witness::Prefix | Witness::Suffix | Witness::Code => arguments == [Word, Int],
        Witness::BeforeFirst | Witness::Match | Witness::AfterFirst => {
            matches!(arguments, [Word, Word | RegLan])
        }
        Witness::Common => arguments == [Word, Word],
        Witness::Head(product) | Witness::Tail(product) => match (product, arguments) {
            (Product::Concat, [Word, RegLan, others @ ..]) => others.iter().all(|&it| it == RegLan),
            (Product::Loop(_), [Word, RegLan]) => true,
            _ => false,
        },
    }
}

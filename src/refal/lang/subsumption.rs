//! Whether one pattern matches everything that another does.
//!
//! The general pattern is matched against the special one, as if the variables of the special one
//! were data. If that succeeds, the special pattern is an instance of the general one, and so is
//! all that it matches. For example, `e.1 t.2` subsumes `e.X A B`, with `e.1` as `e.X A`.
//!
//! A yes is always right, but a no may be wrong. `t.1 e.2` matches all that `e.X A` does, though no
//! values of its variables show it. And the search may be given up.

use rustc_hash::FxHashSet;

use super::ast::{Part, PartKind};
use crate::base::deep::deep;

/// The steps after which a search is given up, as it is exponential at worst. With more, a few more
/// unreachable sentences might be found, and linting could take longer.
const FUEL: usize = 10_000;

/// A general pattern, and the special one that it is to match.
type Pair<'a> = (&'a [Part], &'a [Part]);

/// Whether, in each pair, the first pattern matches everything that the second does. A variable has
/// the same value in all pairs.
pub fn covers(pairs: &[Pair<'_>]) -> bool {
    subsumes(pairs, &FxHashSet::default())
}

/// As [`covers`], where the variables in `outer` are bound already, so each matches only itself.
pub fn subsumes(pairs: &[Pair<'_>], outer: &FxHashSet<&str>) -> bool {
    Subsumption { outer, bound: Vec::new(), fuel: FUEL }.match_pairs(pairs)
}

/// The state of the backtracking search.
struct Subsumption<'a> {
    outer: &'a FxHashSet<&'a str>,
    /// The variables of the general patterns so far, each with the parts that it stands for.
    bound: Vec<(&'a str, &'a [Part])>,
    fuel: usize,
}

impl<'a> Subsumption<'a> {
    /// Whether all `pairs` can be matched. Each step matches the first part of the last pair.
    fn match_pairs(&mut self, pairs: &[Pair<'a>]) -> bool {
        let Some((&(general, special), others)) = pairs.split_last() else { return true };
        // A step copies the pairs, so it costs their number.
        if self.fuel < pairs.len() {
            return false;
        }
        self.fuel -= pairs.len();
        let Some((first, general_rest)) = general.split_first() else {
            return special.is_empty() && self.match_pairs(others);
        };
        // An `e.` variable may take any number of parts, and all else takes one.
        let lengths = match first.sequence_variable() {
            Some(_) => 0..=special.len(),
            None if special.is_empty() => return false,
            None => 1..=1,
        };
        for length in lengths {
            let (taken, special_rest) = special.split_at(length);
            let mut remaining = others.to_vec();
            remaining.push((general_rest, special_rest));
            let bound_before = self.bound.len();
            if self.match_part(first, taken, &mut remaining)
                && deep(|| self.match_pairs(&remaining))
            {
                return true;
            }
            self.bound.truncate(bound_before);
        }
        false
    }

    /// Whether one part of a general pattern can stand for the parts `taken`. If both are brackets,
    /// their insides are added to the `remaining` pairs.
    fn match_part(
        &mut self,
        general: &'a Part,
        taken: &'a [Part],
        remaining: &mut Vec<Pair<'a>>,
    ) -> bool {
        if let Some(name) = general.variable()
            && !self.outer.contains(name)
        {
            return self.bind(name, taken);
        }
        if let Some(general_inside) = general.inside() {
            let Some(special_inside) = taken[0].inside() else { return false };
            remaining.push((general_inside, special_inside));
            return true;
        }
        are_identical(std::slice::from_ref(general), taken)
    }

    /// Lets the variable `name` stand for `parts`, and says whether it can.
    fn bind(&mut self, name: &'a str, parts: &'a [Part]) -> bool {
        if let Some((_, earlier)) = self.bound.iter().find(|(known, _)| *known == name) {
            return are_identical(earlier, parts);
        }
        self.bound.push((name, parts));
        admits(name, parts)
    }
}

/// Whether the variable `name` matches every value of `parts`, which are one part unless it is an
/// `e.` variable.
fn admits(name: &str, parts: &[Part]) -> bool {
    match name.split_once('.') {
        Some(("s", _)) => match parts[0].variable() {
            Some(other) => other.starts_with("s."),
            None => parts[0].inside().is_none(),
        },
        Some(("t", _)) => parts[0].sequence_variable().is_none(),
        Some(_) => true,
        // In a law, a capital name without a prefix matches one kind of term, and a small one
        // another.
        None => {
            let is_capital = |name: &str| name.starts_with(char::is_uppercase);
            let Some(other) = parts[0].variable() else { return false };
            !other.contains('.') && is_capital(other) == is_capital(name)
        }
    }
}

/// Whether two patterns are written alike, with the same names for their variables.
fn are_identical(a: &[Part], b: &[Part]) -> bool {
    a.len() == b.len()
        && a.iter().zip(b).all(|(a, b)| match (&a.kind, &b.kind) {
            (PartKind::Char(a), PartKind::Char(b)) => a == b,
            (PartKind::Number(a), PartKind::Number(b)) => a == b,
            (PartKind::Word(a), PartKind::Word(b))
            | (PartKind::Variable(a), PartKind::Variable(b)) => a == b,
            (PartKind::Bracket(a), PartKind::Bracket(b)) => {
                deep(|| are_identical(&a.parts, &b.parts))
            }
            _ => false,
        })
}

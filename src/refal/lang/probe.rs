//! A quick test that rules out most terms before a rule is matched against them.
//!
//! Most sentences of rules demand some symbol at a fixed place. For example,
//! `(AreEqual (e.L) (e.R))` matches only a bracket whose first child is `AreEqual`. Such a place
//! and symbol are the sentence's *probe*. Many sentences have the same one, so a few probes, run
//! once on a term, give all the rules that may apply to it. A rule with a sentence that has no
//! probe may apply to any term.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::code::{ARGUMENT, CompiledSentence, Offset, Op};
use crate::refal::term::{Store, Term};

/// Probing is not counted as work, so it must be quick: there are no more probes than this, and
/// none looks more brackets deep. Higher limits would rule out more terms.
const MOST_PROBES: usize = 64;
const MAX_DEPTH: usize = 4;

/// A set of rules, by their numbers modulo 32. So it may seem to hold rules that were not put in.
#[derive(Clone, Copy, Default)]
pub struct RuleSet(u32);

impl RuleSet {
    #[inline]
    fn of(rule: usize) -> RuleSet {
        RuleSet(1 << (rule % u32::BITS as usize))
    }

    #[inline]
    pub fn may_hold(self, rule: usize) -> bool {
        self.0 & RuleSet::of(rule).0 != 0
    }
}

impl std::ops::BitOr for RuleSet {
    type Output = RuleSet;

    fn bitor(self, other: RuleSet) -> RuleSet {
        RuleSet(self.0 | other.0)
    }
}

/// The probes of a program, each with the rules that have it.
#[derive(Default)]
pub struct Probes {
    probed: IndexMap<Probe, RuleSet>,
    /// The rules that have a sentence without a probe.
    unprobed: RuleSet,
}

impl Probes {
    pub(super) fn add(&mut self, rule: usize, sentences: &[CompiledSentence]) {
        for sentence in sentences {
            let has_room = self.probed.len() < MOST_PROBES;
            let rules = match Probe::of(sentence) {
                Some(probe) if has_room => self.probed.entry(probe).or_default(),
                _ => &mut self.unprobed,
            };
            *rules = *rules | RuleSet::of(rule);
        }
    }

    /// All the rules that apply to `term`, and perhaps others.
    pub fn admitting(&self, store: &Store, term: Term) -> RuleSet {
        let mut admitted = self.unprobed;
        for (probe, &rules) in &self.probed {
            if probe.admits(store, term) {
                admitted = admitted | rules;
            }
        }
        admitted
    }
}

/// A symbol that a term must have, and where.
#[derive(PartialEq, Eq, Hash)]
struct Probe {
    /// The child to take at each level, from the term down to the symbol.
    path: Vec<Offset>,
    symbol: Term,
}

/// Where the slice in a register lies within a rule's argument.
#[derive(Clone, Default)]
struct SlicePlace {
    /// The path from the argument to the bracket that holds the slice.
    path: Vec<Offset>,
    /// How many of that bracket's children are to the left and to the right of the slice.
    left: Offset,
    right: Offset,
}

impl SlicePlace {
    /// The path to a term of the slice, unless that is too deep for a probe.
    fn path_to(&self, at: Offset) -> Option<Vec<Offset>> {
        if self.path.len() > MAX_DEPTH {
            return None;
        }
        let mut path = self.path.clone();
        path.push(if at < 0 { at - self.right } else { at + self.left });
        Some(path)
    }
}

impl Probe {
    /// The first symbol that a rule's sentence asks for, if it does so before any choice or call.
    /// This follows the ops, and works out the place of each slice that they put in a register.
    fn of(sentence: &CompiledSentence) -> Option<Probe> {
        let mut places = FxHashMap::from_iter([(ARGUMENT, SlicePlace::default())]);
        for op in &sentence.ops {
            match *op {
                Op::Literal { hole, at, term } => {
                    let mut path = places.get(&hole)?.path_to(at)?;
                    // The first step leads from the argument to its only term.
                    path.remove(0);
                    return Some(Probe { path, symbol: term });
                }
                Op::Enter { hole, at, into, .. } => {
                    let path = places.get(&hole)?.path_to(at)?;
                    places.insert(into, SlicePlace { path, left: 0, right: 0 });
                }
                Op::Trim { hole, left, right, into } => {
                    let mut place = places.get(&hole)?.clone();
                    place.left += left as Offset;
                    place.right += right as Offset;
                    places.insert(into, place);
                }
                Op::Length { .. }
                | Op::Headed { .. }
                | Op::Symbol { .. }
                | Op::Term { .. }
                | Op::Same { .. } => {}
                Op::SameSlice { .. } | Op::Open { .. } | Op::Evaluate { .. } => break,
            }
        }
        None
    }

    #[inline]
    fn admits(&self, store: &Store, mut term: Term) -> bool {
        for &at in &self.path {
            let children = store.children(term);
            let from = if at < 0 { children.len() } else { 0 };
            let Some(&child) = children.get(from.wrapping_add_signed(at)) else { return false };
            term = child;
        }
        term == self.symbol
    }
}

//! A glance that rules out most terms before a rule is matched against them.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::code::{Offset, Op, Sentence};
use crate::refal::term::{Store, Term};

/// Probing is not counted as work, so there are no more probes than this, and none deeper.
const MOST: usize = 64;
const DEEPEST: usize = 4;

/// Rules by their numbers. It may seem to hold more than were put in, as rules share its bits.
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
    others: RuleSet,
}

impl Probes {
    pub(super) fn add(&mut self, rule: usize, sentences: &[Sentence]) {
        for sentence in sentences {
            let rules = match Probe::of(sentence).filter(|_| self.probed.len() < MOST) {
                Some(probe) => self.probed.entry(probe).or_default(),
                None => &mut self.others,
            };
            *rules = *rules | RuleSet::of(rule);
        }
    }

    /// All the rules that apply to `term`, and perhaps others.
    pub fn admitting(&self, store: &Store, term: Term) -> RuleSet {
        let passed = self.probed.iter().filter(|(probe, _)| probe.admits(store, term));
        passed.fold(self.others, |all, (_, &rules)| all | rules)
    }
}

/// A symbol that a term must have, and the way down to it.
#[derive(PartialEq, Eq, Hash)]
struct Probe {
    path: Vec<Offset>,
    symbol: Term,
}

impl Probe {
    /// The first symbol that a rule's sentence asks for, if it does so before any choice or call.
    fn of(sentence: &Sentence) -> Option<Probe> {
        // For each slice: the way to its bracket, and the terms that are trimmed from its ends.
        let mut slices = FxHashMap::from_iter([(0, (Vec::new(), 0, 0))]);
        for op in &sentence.ops {
            let path = |hole, at: Offset| {
                let (path, left, right) = slices.get(&hole)?;
                let at = if at < 0 { at - right } else { at + left };
                (path.len() <= DEEPEST).then(|| [path, &[at][..]].concat())
            };
            match *op {
                Op::Literal { hole, at, term } => {
                    // The first step leads from the argument to its only term.
                    return Some(Probe { path: path(hole, at)?.split_off(1), symbol: term });
                }
                Op::Enter { hole, at, into, .. } => {
                    slices.insert(into, (path(hole, at)?, 0, 0));
                }
                Op::Trim { hole, left, right, into } => {
                    let (path, before, after) = slices.get(&hole)?.clone();
                    slices.insert(into, (path, before + left as Offset, after + right as Offset));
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
    fn admits(&self, store: &Store, term: Term) -> bool {
        let child = |term, &at: &Offset| {
            let children = store.children(term);
            let from = if at < 0 { children.len() } else { 0 };
            children.get(from.wrapping_add_signed(at)).copied()
        };
        self.path.iter().try_fold(term, child) == Some(self.symbol)
    }
}

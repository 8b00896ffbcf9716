//! The states on which two rule files give different normal forms.
//!
//! This is differential testing: both files normalise the same states. A state on which they differ
//! is shrunk, so that the many states which show one change mostly become the same small one.

use fastrand::Rng;

use super::check::SMALL_STATE_LIMITS;
use super::pattern_states::pattern_states;
use super::shrink::shrink;
use crate::base::collections::OrderedSet;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::Printer;
use crate::calculus::rules::Rules;
use crate::calculus::state::State;
use crate::calculus::state::random::random_state;
use crate::refal::engine::Driver;
use crate::refal::lang::Limits;

/// This many of the states that differ are shrunk and kept, and the others are only counted.
/// Shrinking is slow, and many shrink to the same few.
const MOST_SHRUNK: usize = 200;
/// A larger state is shown as it is, since shrinking it would take too long.
const LARGEST_SHRUNK: usize = 80;

/// A small state, and what the old and the new rules make of it: a normal form, or an error.
#[derive(PartialEq, Eq, Hash)]
pub struct Change {
    pub state: State,
    pub results: [Result<State, String>; 2],
    /// Whether they differ only once the laws of `solver.rules` follow.
    pub is_in_solver: bool,
}

pub struct Comparison {
    pub tried: usize,
    pub differing: usize,
    /// The smallest first.
    pub changes: Vec<Change>,
}

/// The old and the new rules, both with the laws of `solver.rules` or both without.
struct Stage {
    normalizers: [Normalizer; 2],
    is_in_solver: bool,
}

/// Tries the `given` states, `count` random ones, and as many that are made for rules not built in.
/// The `limits` are for the given states, which may be large.
pub fn compare(
    versions: [&Rules; 2],
    given: Vec<State>,
    seed: u64,
    count: usize,
    limits: Limits,
) -> Comparison {
    let given_count = given.len();
    let mut states = given;
    states.extend(generated_states(versions, seed, count));

    let normalizer = |rules| Normalizer::with(rules, Driver::Direct, limits);
    let mut stages = [
        Stage { normalizers: versions.map(normalizer), is_in_solver: false },
        Stage {
            normalizers: versions.map(|rules| normalizer(rules).with_solver_laws()),
            is_in_solver: true,
        },
    ];
    let mut differing = 0;
    let mut changes = OrderedSet::default();
    for (position, state) in states.iter().enumerate() {
        if position == given_count {
            for normalizer in stages.iter_mut().flat_map(|stage| &mut stage.normalizers) {
                normalizer.rewriter.machine.limits = SMALL_STATE_LIMITS;
            }
        }
        let is_kept = differing < MOST_SHRUNK;
        let shrinks = is_kept && state.size() <= LARGEST_SHRUNK;
        if let Some(change) = stages.iter_mut().find_map(|stage| stage.change(state, shrinks)) {
            differing += 1;
            if is_kept {
                changes.insert(change);
            }
        }
    }
    let mut changes = Vec::from_iter(changes);
    changes.sort_by_cached_key(|change| (change.state.size(), Printer::TYPED.state(&change.state)));
    Comparison { tried: states.len(), differing, changes }
}

/// `count` random states, and up to as many again from the patterns of the rules that are not built
/// in.
fn generated_states(versions: [&Rules; 2], seed: u64, count: usize) -> Vec<State> {
    let mut rng = Rng::with_seed(seed);
    let mut states: Vec<State> = (0..count).map(|_| random_state(&mut rng)).collect();

    let mut user_rules = Vec::new();
    for rules in versions {
        for rule in 0..rules.program.rules.len() {
            if !rules.is_built_in(rule) {
                user_rules.push((rules, rule));
            }
        }
    }
    for &(rules, rule) in &user_rules {
        states.extend(pattern_states(rules, rule, seed, count / user_rules.len()));
    }
    states
}

impl Stage {
    fn change(&mut self, state: &State, shrinks: bool) -> Option<Change> {
        let mut results = self.differing_results(state)?;
        let mut state = state.clone();
        if shrinks {
            (state, results) = shrink(state, results, |state| self.differing_results(state));
        }
        Some(Change { state, results, is_in_solver: self.is_in_solver })
    }

    /// What the two versions make of a state, unless that is the same.
    fn differing_results(&mut self, state: &State) -> Option<[Result<State, String>; 2]> {
        let [old, new] = self.normalizers.each_mut().map(|normalizer| {
            normalizer.normalize(state).map_err(|error| error.message().to_owned())
        });
        if old == new { None } else { Some([old, new]) }
    }
}

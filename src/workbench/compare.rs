//! The states on which two rule files give different normal forms.

use fastrand::Rng;

use super::check::{LIMITS, aimed_states};
use super::shrink::shrink;
use crate::base::collections::OrderedSet;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::Printer;
use crate::calculus::rules::Rules;
use crate::calculus::state::State;
use crate::calculus::state::random::random_state;
use crate::refal::engine::Driver;
use crate::refal::lang::Limits;

/// This many of the states that differ are shrunk. Many shrink to the same few.
const MOST_SHRUNK: usize = 200;
/// A larger state is shown as it is.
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

/// Tries the `given` states, `count` random ones, and as many that are made for rules not built in.
pub fn compare(
    versions: [&Rules; 2],
    given: Vec<State>,
    seed: u64,
    count: usize,
    limits: Limits,
) -> Comparison {
    let (mut rng, known) = (Rng::with_seed(seed), given.len());
    let mut states = given;
    states.extend((0..count).map(|_| random_state(&mut rng)));
    let own = |rules: &&'_ Rules| {
        Vec::from_iter((0..rules.program.rules.len()).filter(|&rule| !rules.is_built_in(rule)))
    };
    let own = versions.each_ref().map(own);
    let share = count / (own[0].len() + own[1].len()).max(1);
    for (rules, own) in versions.into_iter().zip(own) {
        states.extend(own.into_iter().flat_map(|rule| aimed_states(rules, rule, seed, share)));
    }

    let plain = |rules| Normalizer::with(rules, Driver::Direct, limits);
    let mut stages = [versions.map(plain), versions.map(|rules| plain(rules).with_solver_laws())];
    let (mut differing, mut changes) = (0, OrderedSet::default());
    for (position, state) in states.iter().enumerate() {
        if position == known {
            stages
                .iter_mut()
                .flatten()
                .for_each(|normalizer| normalizer.rewriter.machine.limits = LIMITS);
        }
        let found = stages.iter_mut().zip([false, true]).find_map(|(normalizers, is_in_solver)| {
            let mut differ = |state: &State| {
                let results = normalizers
                    .each_mut()
                    .map(|own| own.normalize(state).map_err(|error| error.message().to_owned()));
                (results[0] != results[1]).then_some(results)
            };
            let results = differ(state)?;
            let shrinks = differing < MOST_SHRUNK && state.size() <= LARGEST_SHRUNK;
            let (state, results) = if shrinks {
                shrink(state.clone(), results, differ)
            } else {
                (state.clone(), results)
            };
            Some(Change { state, results, is_in_solver })
        });
        differing += usize::from(found.is_some());
        changes.extend(found.filter(|_| differing <= MOST_SHRUNK));
    }
    let mut changes = Vec::from_iter(changes);
    changes.sort_by_cached_key(|change| (change.state.size(), Printer::TYPED.state(&change.state)));
    Comparison { tried: states.len(), differing, changes }
}

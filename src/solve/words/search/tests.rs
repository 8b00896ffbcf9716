//! Each search by itself, as in a portfolio the first `sat` hides the faults of the others.

use fastrand::Rng;

use super::expand::Status;
use super::plan::{POLICIES, Plan};
use crate::base::budget::Budget;
use crate::base::rounds::rounds;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::rules::Rules;
use crate::calculus::state::{IndexValues, Letter, oracle};
use crate::solve::tests::{holds, random_side_claim};
use crate::solve::words::claim::Claim;
use crate::solve::words::infer::Reasoner;
use crate::solve::words::of_state::claims;
use crate::solve::words::system::encoding::Encoding;

/// Claims that have a solution, and the number of their variables.
fn planted(seed: u64) -> (Vec<Claim>, u32) {
    let mut rng = Rng::with_seed(seed);
    let alphabet = ["a", "ab", "aaaab", "abc"][rng.usize(..4)].chars().map(Letter::from);
    let (count, size) = (rng.u32(1..=4), rng.usize(3..12));
    let (state, words) = oracle::planted(&mut rng, &Vec::from_iter(alphabet), count as usize, size);
    let mut claims = claims(&state, &IndexValues::default(), &words.keys().copied().collect());
    let words = Vec::from_iter(words.into_values());
    let more = (0..rng.usize(..8)).map(|_| random_side_claim(&mut rng, count));
    claims.extend(more.filter(|claim| holds(claim, &words)));
    (claims, count)
}

fn search(claims: &[Claim], plan: Plan, normalizer: &mut Normalizer) -> Status {
    let budget = Budget::default();
    let (encoding, system) = Encoding::new(claims, &budget).unwrap();
    let mut reasoner = Reasoner::new(normalizer, &encoding, &budget).unwrap();
    let mut searcher = plan.start(system, &encoding, &budget).unwrap();
    searcher.run(&mut reasoner, 200_000, &mut 0).unwrap()
}

#[test]
fn no_policy_refutes_a_planted_solution_and_each_finds_most() {
    let mut normalizer = Normalizer::new(&Rules::built_in().unwrap());
    for policy in POLICIES.map(Plan::BestFirst).into_iter().chain([Plan::Game]) {
        let mut open = 0;
        for seed in rounds(600) {
            let (claims, count) = planted(seed);
            match search(&claims, policy, &mut normalizer) {
                Status::Solved(model) => {
                    let words = (0..count).map(|x| model.word(x).expand(1 << 24).unwrap());
                    let words = Vec::from_iter(words);
                    assert!(claims.iter().all(|claim| holds(claim, &words)), "seed {seed}");
                }
                Status::Refuted(_) => panic!("{policy:?} refutes seed {seed}: {claims:?}"),
                Status::Going => open += 1,
            }
        }
        assert!(open * 20 < rounds(600).end, "{policy:?} left {open} open");
    }
}

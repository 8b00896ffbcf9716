//! Derivations under random commands, against brute force and planted solutions.

use std::time::Duration;

use fastrand::Rng;

use super::{Conclusion, Tree, hints};
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::base::source::Source;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::{Command, Reader};
use crate::calculus::recompress::{Names, Stepper};
use crate::calculus::rules::Rules;
use crate::calculus::state::oracle::{self, Numbers};
use crate::calculus::state::random::random_state;
use crate::calculus::state::{Clause, Exponent, Index, Letter, Operation, State};
use crate::math::text::Text;
use crate::refal::engine::Driver;
use crate::refal::lang::Limits;

fn stepper() -> Stepper {
    let rules = Rules::built_in().unwrap();
    Stepper {
        normalizer: Normalizer::with(&rules, Driver::Direct, Limits::default()),
        max_cases: 100,
    }
}

fn run(script: &str, stepper: &mut Stepper) -> Tree {
    let script = Reader::new(&Source::new("script", script)).script().unwrap();
    let mut tree = Tree::new(stepper, script.first).unwrap();
    for (command, _) in &script.commands {
        tree.apply(stepper, command).unwrap();
    }
    tree
}

fn random_step(rng: &mut Rng, stepper: &mut Stepper, state: &State) -> Option<Operation> {
    let index = rng.choice(state.indices());
    let letters = [rng.choice(state.letters())?, rng.choice(state.letters())?];
    Some(match (rng.u8(..8), index) {
        (0, Some(index)) => Operation::SplitIndex(index),
        (1, Some(_)) => Operation::SplitBlocks(letters),
        (2 | 3, Some(index)) => {
            let terms =
                (0..rng.usize(..2)).map(|_| (Index::numbered(rng.usize(1..4)), rng.u64(1..3)));
            Operation::Subst(index, Exponent { terms: terms.collect(), constant: rng.u64(..3) })
        }
        (4 | 5, _) => Operation::joining(letters[0], letters[1]),
        _ => {
            let names = Names::default().with(state);
            rng.choice(hints(stepper, state, &names).ok()?)?.operations.remove(0)
        }
    })
}

/// A tree of random commands, of which the invalid ones change nothing.
fn random_tree(rng: &mut Rng, stepper: &mut Stepper, first: State, commands: usize) -> Tree {
    let mut tree = Tree::new(stepper, first).unwrap();
    for _ in 0..commands {
        let command = match (rng.u8(..12), tree.current()) {
            (0, _) => Command::Back,
            (1, _) => Command::Goto(rng.usize(..tree.nodes.len())),
            (2, cases) => Command::Pick(rng.usize(..=cases.len())),
            (4.., [only]) if only.verdict(&Budget::default()).unwrap().is_live() => {
                random_step(rng, stepper, &only.case.state).map_or(Command::Back, Command::Step)
            }
            _ => Command::Goal(rng.usize(1..=2)),
        };
        let before = tree.script();
        if tree.apply(stepper, &command).is_err() {
            assert_eq!(tree.script(), before);
        }
    }
    tree
}

/// A planted equation whose variables stay non-empty if their words are, or any state.
fn first_state(rng: &mut Rng) -> (State, bool) {
    if rng.bool() {
        let state = random_state(rng);
        let is_solvable = oracle::has_small_solution(&state);
        return (state, is_solvable);
    }
    let variables = rng.usize(1..=2);
    let (mut state, words) = oracle::planted(rng, &['a', 'b'].map(Letter::from), variables, 4);
    let non_empty = words.iter().filter(|(_, word)| !word.is_empty());
    state.clauses.extend(non_empty.map(|(&variable, _)| Clause::NonEmpty(variable)));
    (state, true)
}

#[test]
fn no_case_with_a_solution_is_closed_and_an_open_derivation_has_a_goal() {
    let (mut stepper, budget, mut closed) = (stepper(), Budget::default(), 0);
    for seed in rounds(500) {
        let mut rng = Rng::with_seed(seed);
        let (first, is_solvable) = first_state(&mut rng);
        let tree = random_tree(&mut rng, &mut stepper, first, 16);
        let (standing, script) = (tree.standing(&budget).unwrap(), tree.script());
        match standing.conclusion() {
            Conclusion::Unsat => assert!(!is_solvable && standing.goals.is_empty(), "{script}"),
            Conclusion::Open => assert!(!standing.goals.is_empty(), "{script}"),
            Conclusion::Sat => assert!(!standing[super::Spot::ROOT].is_closed, "{script}"),
        }
        for spot in tree.spots().filter(|&spot| standing[spot].is_closed) {
            let state = &tree[spot].case.state;
            if tree[spot].verdict(&budget).unwrap().is_live()
                && state.indices().len() + state.letters().len() <= 5
            {
                assert!(!oracle::has_small_solution(state), "{state} in\n{script}");
                closed += 1;
            }
        }
    }
    assert!(closed > share(5), "only {closed} states were closed by their cases");
}

#[test]
fn auto_never_refutes_a_state_with_a_solution() {
    let (mut stepper, budget, mut decided) = (stepper(), Budget::default(), 0);
    for seed in rounds(60) {
        let mut rng = Rng::with_seed(seed);
        let (first, is_solvable) = first_state(&mut rng);
        let mut tree = random_tree(&mut rng, &mut stepper, first, 4);
        tree.apply(&mut stepper, &Command::Auto(Some(Duration::from_millis(100)))).unwrap();
        let conclusion = tree.standing(&budget).unwrap().conclusion();
        assert!(!is_solvable || conclusion != Conclusion::Unsat, "{}", tree.script());
        assert_eq!(
            run(&tree.script(), &mut stepper).standing(&budget).unwrap().conclusion(),
            conclusion
        );
        decided += usize::from(conclusion != Conclusion::Open);
    }
    assert!(decided as u64 > share(20), "only {decided} states were decided");
}

#[test]
fn every_solution_and_every_member_of_a_family_solves_the_first_state() {
    let (mut stepper, budget, mut members) = (stepper(), Budget::default(), 0);
    for seed in rounds(300) {
        let mut rng = Rng::with_seed(seed);
        let first = first_state(&mut rng).0;
        let tree = random_tree(&mut rng, &mut stepper, first, 10);
        for &spot in tree.standing(&budget).unwrap().successes.iter().take(10) {
            let solution = tree.solution(spot, &budget).unwrap().unwrap();
            assert!(oracle::confirms(&tree.first, solution), "{}", tree.script());
            let Some(family) = tree.family(spot, &budget).unwrap() else { continue };
            let words = oracle::words_up_to(&['a', 'b', 'z'].map(Letter::from), 2);
            let [word, value] =
                [(); 2].map(|()| Vec::from_iter((0..8).map(|_| rng.usize(..words.len()))));
            let member = family
                .member(&|free| Text::letters(words[word[free as usize % 8]].clone()), &|index| {
                    value[index.id as usize % 8] as u64 % 3
                });
            let provided = State {
                equations: vec![Default::default()],
                clauses: family.provisos.clone(),
                ..tree.first.clone()
            };
            if oracle::confirms(&provided, &member) {
                assert!(oracle::confirms(&tree.first, &member), "{family} in\n{}", tree.script());
                members += 1;
            }
        }
    }
    assert!(members > share(150), "only {members} members were tried");
}

#[test]
fn a_split_of_two_blocks_reaches_all_values_and_compares_them_rightly() {
    let mut stepper = stepper();
    let [i, j, k] = [1, 2, 3].map(Index::numbered);
    let numbers = |names: &[Index], base: u64| {
        let names = names.to_vec();
        (0..base.pow(names.len() as u32)).map(move |code| -> Numbers {
            names
                .iter()
                .zip(0..)
                .map(|(&name, place)| (name, code / base.pow(place) % base))
                .collect()
        })
    };
    for seed in rounds(40) {
        let mut rng = Rng::with_seed(seed);
        let [a, b, c, d, e, f] = [(); 6].map(|()| rng.u64(..3));
        let text =
            format!("a1 X = Y a2, a1 := a^({a}i1 + {b}i2 + {c}), a2 := a^({d}i2 + {e}i3 + {f})");
        let state: State = text.parse().unwrap();
        let blocks = [1, 2].map(|number| Letter { character: 'a', number });
        let mut reached = std::collections::HashSet::new();
        for case in stepper.raw(&state, &Names::default(), &Operation::SplitBlocks(blocks)).unwrap()
        {
            let sum = |index| {
                let replaced = case.record.indices.iter().find(|(old, _)| *old == index);
                replaced.map_or(Exponent::index(index, 0), |(_, sum)| sum.clone())
            };
            let sums = [i, j, k].map(sum);
            let new = Vec::from_iter(case.state.indices());
            for values in numbers(&new, if new.len() > 6 { 2 } else { 3 }) {
                let [x, y, z] = sums.each_ref().map(|sum| oracle::value(sum, &values));
                assert_eq!(
                    (a * x + b * y + c).cmp(&(d * y + e * z + f)),
                    case.record.comparison.unwrap().order
                );
                reached.insert([x, y, z]);
            }
        }
        assert!(
            numbers(&[i, j, k], 2).all(|old| reached.contains(&[old[&i], old[&j], old[&k]])),
            "{text}"
        );
    }
}

#[test]
fn a_saved_script_replays_to_the_same_tree() {
    let mut stepper = stepper();
    let outline = |tree: &Tree| {
        let nodes =
            (0..tree.nodes.len()).map(|node| (tree.nodes[node].spot, tree.state(node).clone()));
        (Vec::from_iter(nodes), tree.position, tree.steps.len())
    };
    for seed in rounds(100) {
        let mut rng = Rng::with_seed(seed);
        let first = random_state(&mut rng);
        let tree = random_tree(&mut rng, &mut stepper, first, 10);
        assert_eq!(outline(&run(&tree.script(), &mut stepper)), outline(&tree));
    }
}

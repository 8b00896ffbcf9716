//! The searches against planted solutions and brute force.

use std::time::Duration;

use fastrand::Rng;

use super::task::{MILLISECOND, Purpose};
use super::{Answer, Request, ScriptFor, Settings, Solver, Strategy};
use crate::base::budget::{Budget, Stop};
use crate::base::rounds::{rounds, share};
use crate::calculus::derivation::Tree;
use crate::calculus::recompress::Verdict;
use crate::calculus::rules::Rules;
use crate::calculus::state::oracle;
use crate::calculus::state::random::random_state;
use crate::calculus::state::{Element, End, IndexValues, Letter, State, Variable};
use crate::math::arith::{Constraint, Int, Linear};
use crate::math::text::Place;
use crate::solve::words::claim::{Claim, Symbol, length};
use crate::solve::words::conjunction::{self, Decision};
use crate::solve::words::of_state::claims;

fn solver() -> Solver {
    Solver::new(&Rules::built_in().unwrap())
}

fn letters(text: &str) -> Vec<Letter> {
    text.chars().map(Letter::from).collect()
}

fn answer(solver: &mut Solver, text: &str) -> &'static str {
    solver.solve(&text.parse().unwrap(), &Budget::default()).unwrap().name()
}

/// Whether `words`, one for each variable, make `claim` true.
pub(super) fn holds(claim: &Claim, words: &[Vec<Letter>]) -> bool {
    let spell = |word: &[Symbol]| -> Vec<Letter> {
        let part = |symbol: &Symbol| {
            symbol
                .variable()
                .map_or_else(|| vec![symbol.letter().unwrap()], |x| words[x as usize].clone())
        };
        word.iter().flat_map(part).collect()
    };
    match claim {
        Claim::Equal([left, right]) => spell(left) == spell(right),
        Claim::Absent(place, [part, whole]) => !match (place, spell(part), spell(whole)) {
            (Place::Whole, part, whole) => part == whole,
            (Place::At(End::First), part, whole) => whole.starts_with(&part),
            (Place::At(End::Last), part, whole) => whole.ends_with(&part),
            (Place::Anywhere, part, whole) => {
                (0..=whole.len()).any(|at| whole[at..].starts_with(&part))
            }
        },
        Claim::Arithmetic(constraint) => constraint.holds(
            &constraint.expr.unknowns().map(|x| (x, words[x.id as usize].len().into())).collect(),
        ),
        Claim::Restricted(_) | Claim::Member(..) => unreachable!(),
    }
}

pub(super) fn random_word(rng: &mut Rng, variables: u32, longest: usize) -> Vec<Symbol> {
    let count = rng.usize(..=longest);
    let symbol = |_| {
        if rng.bool() {
            Symbol::Variable(rng.u32(..variables))
        } else {
            Symbol::Letter(['a', 'b'][rng.usize(..2)].into())
        }
    };
    (0..count).map(symbol).collect()
}

/// A length constraint or a disequation.
pub(super) fn random_side_claim(rng: &mut Rng, variables: u32) -> Claim {
    let words = [(); 2].map(|()| random_word(rng, variables, 3));
    let difference = &(&length(&words[0]) - &length(&words[1])) + &Linear::number(rng.i32(-3..=3));
    match rng.u8(..8) {
        0 | 1 => Claim::Arithmetic(Constraint::zero(difference)),
        2..5 => Claim::Arithmetic(Constraint::positive(difference)),
        _ => Claim::Absent(
            [
                Place::Whole,
                Place::Whole,
                Place::At(End::First),
                Place::At(End::Last),
                Place::Anywhere,
            ][rng.usize(..5)],
            words,
        ),
    }
}

/// `Some(true)` with a model that holds, `Some(false)` for no solution, `None` if undecided.
fn decide(solver: &mut Solver, claims: &[Claim], variables: u32) -> Option<bool> {
    let task = &mut solver.task(Purpose::Answer, &Budget::default());
    match conjunction::decide(&Vec::from_iter(claims), 30 * MILLISECOND, task).unwrap() {
        Decision::Sat(model) => {
            let words =
                Vec::from_iter((0..variables).map(|x| model.word(x).expand(1 << 24).unwrap()));
            assert!(
                claims.iter().all(|claim| holds(claim, &words)),
                "{claims:?} fail on {words:?}"
            );
            Some(true)
        }
        Decision::Unsat(_) => Some(false),
        Decision::GaveUp(_, Stop::Incomplete(why)) => panic!("{why}: {claims:?}"),
        Decision::OutOfWork(_) | Decision::GaveUp(..) => None,
    }
}

#[test]
fn a_planted_solution_is_never_refuted_and_nearly_always_matched() {
    let (mut solver, mut open) = (solver(), 0);
    for seed in rounds(2500) {
        let mut rng = Rng::with_seed(seed);
        let (alphabet, count, size) = (
            letters(["a", "ab", "aaaab", "abc"][rng.usize(..4)]),
            rng.usize(1..=5),
            rng.usize(3..14),
        );
        let (state, words) = oracle::planted(&mut rng, &alphabet, count, size);
        let mut claims = claims(&state, &IndexValues::default(), &words.keys().copied().collect());
        let words = Vec::from_iter(words.into_values());
        let more =
            Vec::from_iter((0..rng.usize(..8)).map(|_| random_side_claim(&mut rng, count as u32)));
        claims.extend(more.into_iter().filter(|claim| holds(claim, &words)));
        let found = decide(&mut solver, &claims, count as u32);
        assert_ne!(found, Some(false), "seed {seed}: {state}");
        open += u64::from(found.is_none());
    }
    assert!(open * 100 < rounds(2500).end, "{open} were left open");
}

#[test]
fn small_problems_with_lengths_agree_with_brute_force() {
    let (mut solver, mut counts) = (solver(), [0; 3]);
    for seed in rounds(1000) {
        let mut rng = Rng::with_seed(seed);
        let variables = rng.u32(1..=3);
        let mut claims = Vec::from_iter(
            (0..rng.usize(1..=2))
                .map(|_| Claim::Equal([(); 2].map(|()| random_word(&mut rng, variables, 6)))),
        );
        claims.extend((0..rng.usize(..3)).map(|_| random_side_claim(&mut rng, variables)));
        let found = decide(&mut solver, &claims, variables);
        if found == Some(false) {
            let words = oracle::words_up_to(&letters("abz"), [5, 3, 2][variables as usize - 1]);
            for code in 0..words.len().pow(variables) {
                let chosen = Vec::from_iter(
                    (0..variables).map(|x| words[code / words.len().pow(x) % words.len()].clone()),
                );
                assert!(
                    !claims.iter().all(|claim| holds(claim, &chosen)),
                    "seed {seed}: {chosen:?}"
                );
            }
        }
        counts[found.map_or(2, usize::from)] += 1;
    }
    assert!(counts[1] > share(50) && counts[2] * 100 < counts[0], "{counts:?}");
}

#[test]
fn states_with_restrictions_and_conditions_agree_with_brute_force() {
    let (mut solver, mut refuted) = (solver(), 0);
    for seed in rounds(2000) {
        let state = random_state(&mut Rng::with_seed(seed));
        match solver.solve(&state, &Budget::default().with_memory(16 << 20)).unwrap() {
            Answer::Sat(solution) => {
                assert!(oracle::confirms(&state, &solution), "seed {seed}: {state}")
            }
            Answer::Unsat => {
                assert!(!oracle::has_small_solution(&state), "seed {seed}: {state}");
                refuted += 1;
            }
            Answer::Unknown(stop) => panic!("seed {seed}: {stop} on {state}"),
        }
    }
    assert!(refuted > share(300));
}

#[test]
fn recompression_alone_agrees_with_the_other_search() {
    let (mut auto, mut recompression, mut decided) = (solver(), solver(), 0);
    recompression.settings.strategy = Strategy::Recompression;
    for seed in rounds(400) {
        let state = random_state(&mut Rng::with_seed(seed));
        let answer = recompression.solve(&state, &Budget::default().with_memory(1 << 20)).unwrap();
        if !matches!(answer, Answer::Unknown(_)) {
            assert_eq!(
                answer.name(),
                auto.solve(&state, &Budget::default()).unwrap().name(),
                "seed {seed}: {state}"
            );
            decided += 1;
        }
    }
    assert!(decided > share(300), "only {decided} were decided");
}

#[test]
fn the_script_of_a_solvable_equation_replays_to_success() {
    let (mut solver, budget) = (solver(), Budget::default());
    for seed in rounds(300) {
        let mut rng = Rng::with_seed(seed);
        let (state, _) = oracle::planted(&mut rng, &letters("ab"), 1 + seed as usize % 4, 7);
        let Answer::Sat(solution) = solver.solve(&state, &budget).unwrap() else {
            panic!("seed {seed}")
        };
        let question = ScriptFor { first: state.clone(), solution };
        let Answer::Sat(found) = solver.run(Request::new(question, &budget)).unwrap().answer else {
            panic!("seed {seed}: {state}")
        };
        let mut tree = Tree::new(&mut solver.stepper, state.clone()).unwrap();
        for command in &found.commands {
            assert!(
                tree.apply(&mut solver.stepper, command).unwrap().is_none(),
                "seed {seed}: a warning"
            );
        }
        let [last] = tree.current() else { panic!("seed {seed}") };
        assert_eq!(last.verdict(&budget), Ok(Verdict::Success), "seed {seed}");
        assert!(oracle::confirms(
            &state,
            tree.solution(tree.current_spots()[0], &budget).unwrap().unwrap()
        ));
    }
}

#[test]
fn an_exponentially_long_solution_is_found_and_checked() {
    let x = |number: usize| Element::Variable(Variable::new(&format!("X{number}")));
    let [a, b] = ['a', 'b'].map(|letter| Element::Letter(letter.into()));
    let left = [x(30), a, x(30)].into_iter().chain((1..30).rev().flat_map(|n| [b, x(n)]));
    let right =
        [a, x(30)].into_iter().chain((1..30).rev().flat_map(|n| [x(n), x(n), b])).chain([a, a]);
    let state = State::new(vec![[left.collect(), right.collect()]]);
    let Answer::Sat(solution) = solver().solve(&state, &Budget::default()).unwrap() else {
        panic!()
    };
    assert_eq!(*solution.words[&Variable::new("X30")].length(), Int::ONE << 30);
}

#[test]
fn a_power_whose_exponent_no_substitution_can_make_zero_is_still_erased() {
    let text =
        "XaaaXaaaaaaaaXaaaXaaaaaaabaaYYYbYabZZbU = aaaaaaaXaaaaaaaYYaaaaYYaaaabZZZZbZVZVbaabaa";
    assert_eq!(answer(&mut solver(), text), "sat");
    // Here 2·|X| + 3·|Y| = 5·|Z| + 7 is left as a constraint.
    let text = "XXYYY b U = ZZZZZ aaaaaaa b ab, Xa = aX, Ya = aY, Za = aZ";
    assert_eq!(answer(&mut solver(), text), "sat");
}

#[test]
fn powers_of_one_letter_are_solved_when_their_exponents_are() {
    let mut solver = solver();
    for [x, y, z, rest] in (0..900).map(|code| [code % 6, code / 6 % 6, code / 36 % 5, code / 180])
    {
        let [left, right] = [[("X", x + 2), ("Y", y + 2)], [("Z", z + 2), ("a", rest)]]
            .map(|side| side.map(|(element, count)| element.repeat(count)).concat());
        let sums = (0..20).flat_map(|i| (0..20).map(move |j| i * (x + 2) + j * (y + 2)));
        let solvable = sums.filter_map(|sum| sum.checked_sub(rest)).any(|sum| sum % (z + 2) == 0);
        let text = format!("aX = Xa, aY = Ya, aZ = Za, {left} = {right}");
        assert_eq!(answer(&mut solver, &text), if solvable { "sat" } else { "unsat" }, "{text}");
    }
}

#[test]
fn a_variable_with_a_period_is_followed_by_its_letters() {
    // A is a power of a, so the period of H has no c.
    assert_eq!(answer(&mut solver(), "A a A b X c H = a A Y Y b Z H H b A a"), "unsat");
    assert_eq!(answer(&mut solver(), "A a A b X c H = a A Y Y b Z H H c A a"), "sat");
}

#[test]
fn a_rule_changes_what_the_search_does() {
    let rash = Rules::parse("$RULE GiveUp { ((AreEqual e.1) e.2) = False; }").unwrap();
    assert_eq!(answer(&mut solver(), "X a = a X"), "sat");
    assert_eq!(answer(&mut Solver::new(&rash), "X a = a X"), "unsat");
}

#[test]
fn rules_that_do_too_little_or_too_much_give_no_wrong_answer() {
    let rash = "$RULE Rash { (AreEqual (t.1 e.2) e.3) = (AreEqual () ()); }";
    for strategy in [Strategy::Auto, Strategy::Recompression] {
        let [mut idle, mut rash] = ["", rash].map(|text| {
            Solver::new(&Rules::parse(text).unwrap())
                .with_settings(Settings { strategy, ..Settings::default() })
        });
        for seed in rounds(100) {
            let (state, _) = oracle::planted(&mut Rng::with_seed(seed), &letters("ab"), 2, 5);
            assert_ne!(
                idle.solve(&state, &Budget::default().with_memory(1 << 18)).unwrap().name(),
                "unsat",
                "{state}"
            );
        }
        let undone = "XbaX = XbY, XbYb = abXXb".parse().unwrap();
        let budget = Budget::default().with_memory(1 << 18);
        assert_ne!(idle.solve(&undone, &budget).unwrap().name(), "unsat");
        assert_eq!(answer(&mut rash, "Xa = bX"), "unknown");
    }
}

#[test]
fn the_end_of_the_budget_is_an_answer_on_any_number_of_threads() {
    let hard: State = "XYaaXYabZUbVVbW = aaYYaYYaaXZXZbSTSTbRRbaa".parse().unwrap();
    for threads in [1, 3] {
        let stop =
            |budget: Budget| match solver().with_threads(threads).solve(&hard, &budget).unwrap() {
                Answer::Unknown(stop) => stop,
                other => panic!("{}", other.name()),
            };
        assert_eq!(stop(Budget::default().with_timeout(Duration::from_millis(200))), Stop::Timeout);
        assert_eq!(stop(Budget::default().with_memory(1 << 20)), Stop::Memory);
        assert_eq!(
            stop(Budget::default().with_cancel(std::sync::Arc::new(true.into()))),
            Stop::Interrupted
        );
    }
}

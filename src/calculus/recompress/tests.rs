//! The steps and the verdicts against brute force.

use fastrand::Rng;

use super::{Case, Names, Piece, Stepper, Verdict, raw_cases};
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::rules::Rules;
use crate::calculus::state::oracle::{self, Numbers, Oracle, Words};
use crate::calculus::state::random::random_state;
use crate::calculus::state::{
    Condition, Definition, Element, End, Exponent, Letter, Operation, State,
};
use crate::refal::engine::Driver;
use crate::refal::lang::Limits;

fn stepper(driver: Driver) -> Stepper {
    let normalizer = Normalizer::with(&Rules::built_in().unwrap(), driver, Limits::default());
    Stepper { normalizer, max_cases: 2000 }
}

fn random_step(rng: &mut Rng, state: &State) -> Option<Operation> {
    let (a, b) = (rng.choice(state.letters())?, rng.choice(state.letters())?);
    Some(if a == b { Operation::Block(a) } else { Operation::Pair(a, b) })
}

fn raw(state: &State, names: &Names, operation: &Operation) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut keep = |recipe: &dyn Fn() -> crate::base::error::Result<Case>| {
        recipe().map(|case| cases.push(case))
    };
    raw_cases(state, names, operation, &Budget::default(), &mut keep).unwrap();
    cases
}

/// Values that keep the blocks of `state` non-empty and distinct, if small ones do.
fn generic_numbers(rng: &mut Rng, state: &State) -> Option<Numbers> {
    let tries =
        (0..20).map(|_| state.indices().into_iter().map(|index| (index, rng.u64(..9))).collect());
    tries.into_iter().find(|numbers| Oracle { state, numbers }.is_generic())
}

/// The words and the new numbers that a raw case would have to have, to stand for `words`.
fn compress(
    case: &Case,
    operation: &Operation,
    words: &Words,
    old: &Numbers,
) -> Option<(State, Words, Numbers)> {
    let alias = |letter| {
        case.record
            .aliases
            .iter()
            .find(|alias| alias.definition.parts()[0] == letter)
            .map_or(letter, |alias| alias.letter)
    };
    let (mut words, mut numbers) = (words.clone(), old.clone());
    words.values_mut().flatten().for_each(|letter| *letter = alias(*letter));
    for (variable, pieces) in &case.record.substitution {
        let (word, mut end) = (words.get_mut(variable).unwrap(), End::First);
        for piece in pieces {
            let run = |word: &[Letter], letter| match end {
                End::First => word.iter().take_while(|&&next| next == letter).count(),
                End::Last => word.iter().rev().take_while(|&&next| next == letter).count(),
            };
            let count = match piece {
                Piece::Element(Element::Variable(_)) => 0,
                Piece::Element(Element::Letter(letter)) => (run(word, *letter) > 0).then_some(1)?,
                Piece::Power(base, exponent) => {
                    numbers.insert(
                        exponent.terms[0].0,
                        (run(word, *base) as u64).checked_sub(exponent.constant)?,
                    );
                    run(word, *base)
                }
            };
            word.drain(if end == End::First { 0..count } else { word.len() - count..word.len() });
            end = if count == 0 && matches!(piece, Piece::Element(_)) { End::Last } else { end };
        }
        (end == End::Last || word.is_empty()).then_some(())?;
    }
    let [a, b] = match *operation {
        Operation::Pair(a, b) => [a, b].map(alias),
        Operation::Block(a) => [alias(a); 2],
        _ => unreachable!(),
    };
    // A block that the equations lack gets a condition too, so that restrictions see its base.
    let mut state = case.state.clone();
    let mut name = |run: &[Letter]| {
        let made = case.record.letters.iter().find(|condition| match &condition.definition {
            Definition::Pair(..) => run.len() == 2,
            Definition::Block(_, exponent) => {
                run[0] == a && oracle::value(exponent, &numbers) == run.len() as u64
            }
        });
        let (letter, count) =
            (Letter { number: run.len() as u32, ..oracle::STRANGER }, run.len() as u64);
        let definition = Definition::Block(a, Exponent::number(count));
        state.conditions.extend((count > 1).then_some(Condition { letter, definition }));
        made.map_or(if count > 1 { letter } else { run[0] }, |condition| condition.letter)
    };
    for word in words.values_mut() {
        *word = word.chunk_by(|&left, &right| [left, right] == [a, b]).map(&mut name).collect();
    }
    Some((state, words, numbers))
}

/// A planted equation, or a random state with conditions and one of its solutions.
fn solved_state(rng: &mut Rng, stepper: &mut Stepper) -> Option<(State, Words, Numbers)> {
    if rng.bool() {
        let variables = rng.usize(1..=3);
        let (state, words) = oracle::planted(rng, &['a', 'b'].map(Letter::from), variables, 6);
        return Some((stepper.normalizer.normalize(&state).unwrap(), words, Numbers::new()));
    }
    let state = stepper.normalizer.normalize(&random_state(rng)).unwrap();
    let numbers = generic_numbers(rng, &state)?;
    let words = rng.choice(Vec::from_iter(
        Oracle { state: &state, numbers: &numbers }.solutions(2).take(20),
    ))?;
    Some((state, words, numbers))
}

#[test]
fn a_solution_follows_exactly_one_case_through_several_steps() {
    let (mut stepper, mut steps) = (stepper(Driver::Direct), 0);
    for seed in rounds(5000) {
        let mut rng = Rng::with_seed(seed);
        let Some((mut state, mut words, mut numbers)) = solved_state(&mut rng, &mut stepper) else {
            continue;
        };
        let mut names = Names::default().with(&state);
        for _ in 0..5 {
            let Some(operation) = random_step(&mut rng, &state) else { break };
            // A letter that has left the equations is as good as any other that is not in them.
            let known = state.letters();
            words
                .values_mut()
                .flatten()
                .filter(|stranger| !known.contains(*stranger))
                .for_each(|stranger| *stranger = oracle::STRANGER);
            let cases = raw(&state, &names, &operation);
            let followed = cases.iter().filter_map(|case| {
                let (full, words, numbers) = compress(case, &operation, &words, &numbers)?;
                Oracle { state: &full, numbers: &numbers }
                    .accepts(&words)
                    .then_some((case, words, numbers))
            });
            let followed = Vec::from_iter(followed);
            assert_eq!(followed.len(), 1, "seed {seed}: {operation:?} on {state} with {words:?}");
            let case;
            (case, words, numbers) = followed.into_iter().next().unwrap();

            state = stepper.normalizer.normalize(&case.state).unwrap();
            names = names.with(&state);
            for index in state.indices() {
                let subst = Operation::Subst(index, Exponent::number(numbers[&index]));
                state = stepper
                    .step(&state, &names, &subst)
                    .map_or(state, |mut only| only.remove(0).state);
            }
            let before = Oracle { state: &case.state, numbers: &numbers };
            let meaning =
                |letter| before.canonical(letter).map(|canonical| canonical.as_word().clone());
            for letter in words.values_mut().flatten() {
                *letter = state
                    .letters()
                    .into_iter()
                    .find(|&other| meaning(other) == meaning(*letter))
                    .unwrap_or(oracle::STRANGER);
            }
            assert!(
                Oracle { state: &state, numbers: &numbers }.accepts(&words),
                "seed {seed}: {state} with {words:?}"
            );
            assert!(
                Verdict::of(&state, &Budget::default()).unwrap().is_live(),
                "seed {seed}: {state}"
            );
            steps += 1;
        }
    }
    assert!(steps > share(2500), "only {steps} steps were tried");
}

/// The words before a step that `words` after it stand for.
fn expand(case: &Case, parent: &State, words: &Words, numbers: &Numbers) -> Words {
    fn letter(case: &Case, given: Letter, numbers: &Numbers) -> Vec<Letter> {
        let made = case
            .record
            .letters
            .iter()
            .chain(&case.record.aliases)
            .find(|made| made.letter == given);
        match made.map(|made| &made.definition) {
            None => vec![given],
            Some(Definition::Pair(a, b)) => {
                [letter(case, *a, numbers), letter(case, *b, numbers)].concat()
            }
            Some(Definition::Block(base, exponent)) => {
                letter(case, *base, numbers).repeat(oracle::value(exponent, numbers) as usize)
            }
        }
    }
    let piece = |piece: &Piece| match piece {
        Piece::Element(Element::Letter(given)) => letter(case, *given, numbers),
        Piece::Element(Element::Variable(variable)) => words
            .get(variable)
            .into_iter()
            .flatten()
            .flat_map(|&given| letter(case, given, numbers))
            .collect(),
        Piece::Power(base, exponent) => {
            letter(case, *base, numbers).repeat(oracle::value(exponent, numbers) as usize)
        }
    };
    let word = |variable| match case.record.substitution.get(&variable) {
        Some(pieces) => pieces.iter().flat_map(piece).collect(),
        None => piece(&Piece::Element(Element::Variable(variable))),
    };
    parent.all_variables().into_iter().map(|variable| (variable, word(variable))).collect()
}

#[test]
fn what_a_case_allows_its_parent_allows() {
    let (mut stepper, mut solutions) = (stepper(Driver::Direct), 0);
    for seed in rounds(10_000) {
        let mut rng = Rng::with_seed(seed);
        let Some((mut state, ..)) = solved_state(&mut rng, &mut stepper) else { continue };
        let mut names = Names::default().with(&state);
        for _ in 0..3 {
            let Some(operation) = random_step(&mut rng, &state) else { break };
            let mut cases = raw(&state, &names, &operation);
            rng.shuffle(&mut cases);
            let mut solvable = None;
            for case in cases.iter().take(40) {
                let Some(numbers) = generic_numbers(&mut rng, &case.state) else { continue };
                let normal = stepper.normalizer.normalize(&case.state).unwrap();
                let is_large = normal.variables().len() > 2 || normal.letters().len() > 4;
                let oracle = Oracle { state: &normal, numbers: &numbers };
                for words in oracle.solutions(if is_large { 1 } else { 2 }).take(30) {
                    let words = expand(case, &state, &words, &numbers);
                    let parent = Oracle { state: &state, numbers: &numbers };
                    assert!(
                        parent.accepts(&words),
                        "seed {seed}: {operation:?} on {state} gives {normal}, which allows {words:?}"
                    );
                    (solutions, solvable) = (solutions + 1, Some(case));
                }
            }
            let Some(next) = solvable else { break };
            state = stepper.normalizer.normalize(&next.state).unwrap();
            names = names.with(&state);
        }
    }
    assert!(solutions > share(1000), "only {solutions} solutions were tried");
}

#[test]
fn no_state_with_a_solution_is_a_contradiction() {
    let (mut normalizer, mut refuted) = (stepper(Driver::Direct).normalizer, 0);
    for seed in rounds(4000) {
        let raw = random_state(&mut Rng::with_seed(seed));
        for state in [&raw, &normalizer.normalize(&raw).unwrap()] {
            if !Verdict::of(state, &Budget::default()).unwrap().is_live() {
                assert!(!oracle::has_small_solution(state), "seed {seed}: {state}");
                refuted += 1;
            }
        }
    }
    assert!(refuted > share(1000));
}

#[test]
fn normalising_is_idempotent_and_the_engines_agree() {
    let [mut egg, mut direct, mut fresh] =
        [Driver::Egg, Driver::Direct, Driver::Direct].map(stepper);
    for seed in rounds(1500) {
        let mut rng = Rng::with_seed(seed);
        let first = random_state(&mut rng);
        let normal = direct.normalizer.normalize(&first).unwrap();
        let cases = random_step(&mut rng, &normal)
            .map(|step| raw(&normal, &Names::default().with(&first), &step));
        for state in cases.into_iter().flatten().take(3).map(|case| case.state).chain([first]) {
            let normal = direct.normalizer.normalize(&state).unwrap();
            assert_eq!(egg.normalizer.normalize(&state).unwrap(), normal, "seed {seed}");
            assert_eq!(fresh.normalizer.normalize(&normal).unwrap(), normal, "seed {seed}");
        }
    }
}

#[test]
fn an_explanation_lists_the_rewrites_in_the_order_of_firing() {
    let mut normalizer = stepper(Driver::Egg).normalizer;
    for seed in rounds(500) {
        let mut term = normalizer.encode(&random_state(&mut Rng::with_seed(seed)));
        let rules = 0..normalizer.rewriter.active;
        for step in normalizer.rewriter.explain(term).unwrap() {
            let first = rules.clone().find_map(|rule| {
                normalizer.rewriter.all_steps(rule, term).unwrap().first().copied()
            });
            assert_eq!(Some(step), first, "seed {seed}");
            term = step.after;
        }
        assert!(
            rules.into_iter().all(|rule| normalizer
                .rewriter
                .all_steps(rule, term)
                .unwrap()
                .is_empty())
        );
    }
}

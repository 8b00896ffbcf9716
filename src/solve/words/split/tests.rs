//! The cases for a variable that faces letters, against the split of the rule file.

use std::collections::BTreeSet;

use super::Splitter;
use super::case::SplitCase;
use crate::base::budget::Budget;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::rules::Rules;
use crate::math::arith::{Assignment, Unknown};
use crate::math::text::{End, Letter, Text};
use crate::solve::words::laws::LawRunner;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Token, written};
use crate::solve::words::system::trail::Values;
use crate::solve::words::system::{FIRST_NUMBER, System};

/// Values are compared up to this length.
const LONGEST: usize = 12;
/// What is left of X after a case is spelled as this letter.
const REST: char = '?';

fn alphabet() -> Vec<Letter> {
    "abc".chars().map(Letter::from).collect()
}

/// One equation, as it reads from `end`.
fn system(sides: [&str; 2], end: End) -> System {
    let token = |symbol: u8| match symbol {
        b'X'..=b'Z' => Token::variable((symbol - b'X').into()),
        _ => Token::letter((symbol - b'a').into()),
    };
    let sides = sides.map(|side| written(side.bytes().map(token), end));
    let non_empty = vec![false; 3];
    System { equations: vec![sides], non_empty, next_unknown: FIRST_NUMBER, ..System::default() }
}

/// What X is in the `cases` of `system`, as it reads from `end`, for each value of a new parameter.
fn values(system: &System, cases: &[SplitCase], end: End) -> BTreeSet<String> {
    let alphabet = alphabet();
    let mut found = BTreeSet::new();
    for (case, copies) in cases.iter().flat_map(|case| (0..=LONGEST).map(move |n| (case, n))) {
        let mut after = system.clone();
        case.apply(&mut after);
        let numbers = Assignment::from_iter([(Unknown::natural(FIRST_NUMBER), copies.into())]);
        if !after.constraints.iter().all(|constraint| constraint.holds(&numbers)) {
            continue;
        }
        let words = vec![Text::letters(vec![REST.into()]); after.non_empty.len()];
        let mut values = Values { alphabet: &alphabet, words, numbers };
        after.trail.undo(&mut values);
        let mut letters = values.words[0].expand(1000).unwrap();
        if end == End::Last {
            letters.reverse();
        }
        found.insert(String::from_iter(letters.iter().map(|letter| letter.character)));
    }
    found.retain(|value| value.len() <= LONGEST);
    found
}

/// What X is after the file's split has been taken along `letters`, one by one.
fn by_the_file(laws: &mut LawRunner<'_>, letters: &str, end: End) -> BTreeSet<String> {
    if letters.is_empty() {
        return [REST.to_string()].into();
    }
    // No split applies at the other end.
    let system = system(["Xc", &format!("{}c", &letters[..1])], end);
    let cases = laws.built_in_cases(&system).unwrap().unwrap();
    let mut found = BTreeSet::new();
    for value in values(&system, &cases, end) {
        match value.strip_suffix(REST) {
            Some(taken) => {
                let rests = by_the_file(laws, &letters[taken.len()..], end);
                found.extend(rests.iter().map(|rest| format!("{taken}{rest}")));
            }
            None => found.extend([value]),
        }
    }
    found.retain(|value| value.len() <= LONGEST);
    found
}

#[test]
fn the_cases_along_a_run_a_period_and_a_power_are_those_of_the_rule_file() {
    let mut normalizer = Normalizer::new(&Rules::built_in().unwrap());
    normalizer.set_budget(Budget::default());
    let alphabet = alphabet();
    let mut laws = LawRunner::new(&mut normalizer, &alphabet);
    let built_in = laws.built_in_splits().unwrap();
    // What faces X, and the letters along which the file's split would be taken.
    let examples = [
        ("a", "a".to_owned()),
        ("abcab", "abcab".to_owned()),
        ("aaaaaaaaab", "aaaaaaaaa".to_owned()),
        ("abX", "ab".repeat(LONGEST)),
        ("abcabcX", "abc".repeat(LONGEST)),
    ];
    for (facing, letters) in examples {
        for end in End::BOTH {
            let system = system(["XY", &format!("{facing}Z")], end);
            let split = Splitter::with_all_cases(&system, Site { item: 0, end }).split(&built_in);
            let at_once = values(&system, &split.unwrap().cases, end);
            assert_eq!(at_once, by_the_file(&mut laws, &letters, end), "{facing} from {end:?}");
        }
    }
}

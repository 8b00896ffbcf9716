//! What the checker must refuse, beside the least change to it that it must accept.

use fastrand::Rng;

use super::check;
use super::word::{Piece, Word, same};
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::math::text::{Letter, Place};
use crate::proof::context::Context;
use crate::proof::facts::{Fact, Symbol};
use crate::proof::linear::{Linear, Unknown};
use crate::proof::tests::parse;

/// Facts such as `Xa = bX, X != Y`. The variables X, Y and Z are `n0`, `n1` and `n2`.
fn facts(text: &str) -> Vec<Fact> {
    let symbol = |name: char| match "XYZ".find(name) {
        Some(number) => Symbol::Variable(number as u32),
        None => Symbol::Letter(name.into()),
    };
    let fact = |text: &str| {
        let [left, relation, right] = Vec::from_iter(text.split(' '))[..] else { panic!("{text}") };
        let words = [left, right].map(|word| word.chars().map(symbol).collect());
        match relation {
            "=" => Fact::Equal(words),
            "!=" => Fact::Absent(Place::Whole, words),
            _ => Fact::Absent(Place::Anywhere, words),
        }
    };
    text.split(", ").map(fact).collect()
}

/// `verified`, `trusted`, or the message of the error.
fn verdict(premises: &str, argument: &str) -> String {
    let (command, mut context) = (parse(argument), Context::new(&Budget::default()));
    match check(&facts(premises), command.root(), &mut context) {
        Ok(()) if context.trusted.is_empty() => "verified".into(),
        Ok(()) => "trusted".into(),
        Err(error) => error.message().to_string(),
    }
}

#[track_caller]
fn refuses(premises: &str, argument: &str, why: &str) {
    let verdict = verdict(premises, argument);
    assert!(verdict.contains(why), "{verdict}");
}

/// Refutes `Xa = bX`: X is empty, or it is `bX'` and the same equation comes again.
const CYCLE: &str = r#"(variables ((goto 0 n0))
  (state 0 ((equal (n0 "a") ("b" n0)))
    ((have (> (1 n0)) (empty n0) (absurd 0))
     (overlap 0 first 0 1 1 n1) (substitute 2 0) (part 0 1 3 1 3) (goto 0 n1))))"#;

#[test]
fn a_cycle_must_shorten_the_solution() {
    assert_eq!(verdict("Xa = bX", CYCLE), "verified");
    refuses("Xa = bX", &CYCLE.replace("variables", "nothing"), "must shorten");
    let idle = r#"(words ((goto 0 n0)) (state 0 ((equal (n0 "a") ("a" n0))) ((goto 0 n0))))"#;
    refuses("Xa = aX", idle, "must shorten");
    // The way back is shorter, but only as the way on has made it longer.
    let seesaw = r#"(variables ((goto 0 n0))
      (state 0 ((equal (n0) (n0))) ((goto 1 n0 n0)))
      (state 1 ((equal (n0) (n0)) (equal (n1) (n1))) ((goto 0 n0))))"#;
    refuses("X = X", seesaw, "must not lengthen");
}

#[test]
fn a_case_cannot_be_left_out_or_meant_for_another_problem() {
    let without_empty = CYCLE.replace("(have (> (1 n0)) (empty n0) (absurd 0))", "");
    refuses("Xa = bX", &without_empty, "not evident");
    refuses("Xa = aX", CYCLE, "not known here");
    refuses("Xa = aX", &CYCLE.replace("\"b\"", "\"a\""), "not plainly false");
    refuses("Xa = bX", &CYCLE.replace("(goto 0 n1)", "(goto 1 n1)"), "no such state");
    assert_eq!(verdict("Xa = bX", &CYCLE.replace("(goto 0 n1)", "(trust \"it\")")), "trusted");
}

#[test]
fn a_count_needs_the_right_factors() {
    let counting = |sum: &str| {
        format!(
            r#"(nothing ((tally n1 n0 "a") (tally n2 n0 "b") (arithmetic (0 (count 0 "a") (count 0 "b") (letters n0)) ({sum}))))"#
        )
    };
    assert_eq!(verdict("Xaab = XXb", &counting("(sum 1 f0)")), "this is no contradiction");
    assert_eq!(verdict("XXa = XaaaX", &counting("(sum 1 f0)")), "verified");
    assert_eq!(
        verdict("XXb = Xaa", &counting("(sum -1 f0 1 f1 1 f3) (sum 1 f4 1 f2)")),
        "this is no contradiction"
    );
    assert_eq!(verdict("XXb = Xaa", &counting("(sum 1 f2)")), "verified");
    refuses("XXb = Xaa", &counting("(sum -1 f3)"), "positive factor");
    refuses(
        "XXb = Xaa",
        r#"(nothing ((tally n1 n0 "a") (tally n2 n0 "a") (absurd 0)))"#,
        "already",
    );
}

#[test]
fn each_step_checks_its_conditions() {
    for (premises, step, why) in [
        ("XY = YX", "(part 0 0 1 0 1)", "equal lengths"),
        ("Xa != Ya", "(part 0 1 2 1 2)", "may matter"),
        ("ab in Xb", "(part 0 1 2 1 2)", "may matter"),
        ("XY = YX", "(part 0 0 3 0 3)", "outside"),
        ("Xa = aX", r#"(respell 0 0 ("a" n0))"#, "not plainly equal"),
        ("Xa = aX", r#"(respell 0 0 (n0 (^ (-1 n0) "a") (^ (1 n0 1) "a")))"#, "not evident"),
        ("X = Y, Z != X", "(rewrite 1 0 0 0 0)", "not at that position"),
        ("XY = YX", "(substitute 0 0)", "not a variable"),
        ("X != Y", "(substitute 0 0)", "no equation"),
        ("XY = YX", "(empty n0)", "not evident"),
        ("XY = YX", "(overlap 0 first 0 1 1 n2)", "not evident"),
        ("XY = YX", "(overlap 0 first 0 0 1 n1)", "not new"),
        ("Xa = aY", r#"(periodic 0 first 0 1 ((^ (1 n0) "a")))"#, "not evident"),
        ("Xa = bX", r#"(periodic 0 first 0 1 ((^ (1 n0) "a")))"#, "lacks that period"),
        ("Xa = Xa", r#"(periodic 0 first 0 0 ((^ (1 n0) "a")))"#, "not evident"),
        ("XZ = YX", "(pump 0 first 0 1 3 n3 n4)", "not evident"),
        ("XZ = aY", "(pump 0 first 0 1 1 n3 n4)", "does not come again"),
        ("XY = YX, ZY = YZ", "(commute (n0) (n1) (n2))", "not evident"),
        ("Xa = aX", r#"(commute (n0) ("a") (n2))"#, "no fact says"),
        ("X = Y", r#"(tally n2 n0 "a") (uniform n0 "a" n3)"#, "not evident"),
        ("X = Y", "(quotient n2 (-1 n0) 2)", "not evident"),
        ("X = Y", "(quotient n2 (1 n2 1) 1)", "not new"),
        ("X = Y", "(quotient n2 (1 n0) 0)", "not positive"),
        ("X = Y", "(replace n0 (1))", "not evident"),
        ("X = Y", "(exponent (1 n0) (1))", "not evident"),
        ("X = Y", r#"(have (>= (1 n7 -5)) (trust "it")) (quotient n7 (0) 1)"#, "not new"),
        ("X = Y", "(forget 0) (substitute 0 0)", "no fact"),
    ] {
        refuses(premises, &format!("(nothing ({step} (trust \"the rest\")))"), why);
    }
}

#[test]
fn words_cannot_be_doubled_without_end() {
    let doubling = (0..60).map(|x| format!("(equal (n{x}) (n{0} n{0}))", x + 1));
    let steps = (0..60).map(|fact| format!("(substitute {fact} 0)"));
    let state = format!(
        "({} (unequal (n0) (\"a\"))) ({} (absurd 60))",
        String::from_iter(doubling),
        String::from_iter(steps)
    );
    refuses("X = X", &format!("(nothing ((trust \"it\")) (state 0 {state}))"), "too large");
}

#[test]
fn words_that_are_plainly_equal_are_equal() {
    let spell = |word: &Word, values: [usize; 2]| -> Vec<Letter> {
        let piece = |piece: &Piece| match piece.as_power() {
            Some(power) => {
                let terms = power.exponent.terms.keys().map(|unknown| values[unknown.id as usize]);
                power.base.repeat(
                    terms.sum::<usize>() + usize::try_from(&power.exponent.constant).unwrap(),
                )
            }
            None => Vec::from_iter(piece.as_letter()),
        };
        word.iter().flat_map(piece).collect()
    };
    let (mut rng, mut found) = (Rng::with_seed(0), 0);
    for _ in rounds(60_000) {
        let mut piece = |_| {
            let base =
                Vec::from_iter(["a", "b", "ab", "ba"][rng.usize(..4)].chars().map(Letter::from));
            let exponent = Linear {
                constant: rng.u8(..2).into(),
                ..Unknown::natural(rng.u32(..4) / 3).into()
            };
            if rng.u8(..3) > 0 { Piece::Letter(base[0]) } else { Piece::power(base, exponent) }
        };
        let [left, right] = [3, 2].map(|length| Word::from_iter((0..length).map(&mut piece)));
        if same([&left, &right]) {
            found += 1;
            for values in [[0, 0], [0, 2], [1, 0], [3, 1]] {
                assert_eq!(spell(&left, values), spell(&right, values), "{left:?} and {right:?}");
            }
        }
    }
    assert!(found > share(20), "{found}");
}

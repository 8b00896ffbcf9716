//! Random equations, guards, lengths and memberships against brute force.

use std::sync::atomic::AtomicU64;
use std::time::Duration;

use fastrand::Rng;

use super::portfolio::{Allowance, Ending, Portfolio};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::rounds::rounds;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::rules::Rules;
use crate::math::arith::{Constraint, Linear};
use crate::math::regular::{Automaton, Count, Letters, Regex};
use crate::math::text::{End, Letter, Place, Text};
use crate::solve::words::claim::{Claim, Model, Symbol, Word, length};

fn word(rng: &mut Rng, longest: usize) -> Word {
    let symbol = |_| match rng.u8(..5) {
        0 => Symbol::Letter('a'.into()),
        1 => Symbol::Letter('b'.into()),
        variable => Symbol::Variable(u32::from(variable - 2)),
    };
    (0..longest).map(symbol).collect::<Word>().split_off(rng.usize(..longest))
}

fn regex(rng: &mut Rng, depth: u32) -> Regex {
    if depth == 0 {
        let first = rng.u32(97..100);
        return Regex::letter(Letters::range(first..=rng.u32(first..100)));
    }
    let depths = [depth - 1, rng.u32(..depth)];
    let [r, s] = depths.map(|depth| regex(rng, depth));
    match rng.u8(..8) {
        0..3 => r.then(&s),
        3 => Regex::union([r, s]),
        4 => r.complement(),
        _ => r.repeat(Count { least: rng.u64(..2), most: (rng.u8(..4) == 0).then_some(2) }),
    }
}

fn claim(rng: &mut Rng) -> Claim {
    let places = [Place::Whole, Place::Anywhere, Place::At(End::First), Place::At(End::Last)];
    match rng.u8(..4) {
        0 | 1 => Claim::Equal([word(rng, 4), word(rng, 4)]),
        2 => Claim::Absent(places[rng.usize(..4)], [word(rng, 2), word(rng, 3)]),
        _ => {
            let surplus = &length(&word(rng, 2)) - &length(&word(rng, 3));
            Claim::Arithmetic(Constraint::zero(&surplus + &Linear::number(rng.i8(-1..2))))
        }
    }
}

fn holds(claim: &Claim, model: &Model, automaton: &mut Automaton) -> bool {
    let is_in = |[part, whole]: &[Word; 2], place| {
        model.spell(part).is_in(&model.spell(whole), place, &Budget::default()) == Ok(true)
    };
    match claim {
        Claim::Equal(sides) => is_in(sides, Place::Whole),
        Claim::Absent(place, sides) => !is_in(sides, *place),
        Claim::Member(word, language) => {
            automaton.accepts(language, &model.spell(word)) == Ok(true)
        }
        Claim::Arithmetic(fact) => fact.relation.admits(model.value(&fact.expr).numerator()),
        Claim::Restricted(_) => unreachable!(),
    }
}

#[test]
fn memberships_are_decided_as_brute_force_decides_them() -> Result<()> {
    let mut normalizer = Normalizer::new(&Rules::built_in()?);
    let spelled = ["", "a", "b", "c", "d", "aa", "ab", "ba", "bb", "ac", "cb", "cc", "aba", "aab"];
    let words = spelled.map(|word| Text::letters(word.chars().map(Letter::from).collect()));
    let (mut decided, mut tried) = (0, 0);
    for seed in rounds(200) {
        let (rng, automaton) = (&mut Rng::with_seed(seed), &mut Automaton::new(&Budget::default()));
        let mut claims = Vec::from_iter((0..rng.u8(1..3)).map(|_| claim(rng)));
        claims.extend((0..rng.u8(1..4)).map(|_| Claim::Member(word(rng, 2), regex(rng, 3))));
        normalizer.set_budget(Budget::default().with_timeout(Duration::from_secs(20)));
        let allowance =
            Allowance { work: 1 << 20, threads: 1, held_bytes: 0, steps: &AtomicU64::new(0) };
        let answer =
            Portfolio::new(&claims, normalizer.budget())?.run(&mut normalizer, allowance)?;
        let mut solves = |model: &Model| claims.iter().all(|claim| holds(claim, model, automaton));
        tried += 1;
        match answer {
            Some(Ending::Solved(model)) => assert!(solves(&model), "seed {seed}"),
            Some(Ending::Refuted(..)) => {
                for choice in 0..words.len().pow(3) {
                    let value =
                        |x: u32| (x, words[choice / words.len().pow(x) % words.len()].clone());
                    let model = Model { words: (0..3).map(value).collect(), ..Model::default() };
                    assert!(!solves(&model), "seed {seed}");
                }
            }
            _ => continue,
        }
        decided += 1;
    }
    assert!(100 * decided >= 95 * tried, "{decided} of {tried}");
    Ok(())
}

//! Random steps on words, from facts that some words satisfy.
//!
//! After each step that is accepted, there must be values for its new names under which all the
//! facts hold. They are searched for, so that the test does not repeat the step's own reasoning.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::check::infer;
use super::known::{Fact, Known, at_least, equal};
use super::numbers::Premise;
use super::state::{Size, State, Way};
use super::word::{Piece, Word, length, length_of};
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::math::arith::Rational;
use crate::math::text::{End, Letter, Place, Text};
use crate::proof::context::form;
use crate::proof::linear::{Constraint, Linear, Relation};
use crate::proof::tests::model::{satisfies, sum_value};
use crate::proof::tests::parse;

const KINDS: [&str; 15] = [
    "part",
    "respell",
    "rewrite",
    "substitute",
    "empty",
    "forget",
    "overlap",
    "periodic",
    "pump",
    "commute",
    "tally",
    "uniform",
    "quotient",
    "replace",
    "exponent",
];
const BASES: [&str; 4] = ["a", "b", "ab", "ba"];
const VARIABLES: u32 = 3;
/// No new natural is larger in these walks.
const LARGEST: usize = 24;

/// A word for each name, of which a natural has only the length. Those after the last are empty.
#[derive(Clone, Debug)]
struct Values(Vec<Vec<Letter>>);

impl Values {
    fn word(&self, name: u32) -> &[Letter] {
        self.0.get(name as usize).map_or(&[], Vec::as_slice)
    }

    fn number(&self, sum: &Linear) -> Rational {
        sum_value(sum, |unknown| self.word(unknown.id).len().into())
    }

    fn satisfy(&self, constraint: &Constraint) -> bool {
        satisfies(constraint, |unknown| self.word(unknown.id).len().into())
    }

    /// `None` if an exponent is negative.
    fn spell(&self, word: &[Piece]) -> Option<Vec<Letter>> {
        let mut letters = Vec::new();
        for piece in word {
            match piece {
                Piece::Letter(letter) => letters.push(*letter),
                Piece::Variable(name) => letters.extend(self.word(*name)),
                Piece::Power(power) => {
                    let copies = usize::try_from(self.number(&power.exponent).floor()).ok()?;
                    letters.extend(power.base.repeat(copies));
                }
            }
        }
        Some(letters)
    }

    fn holds(&self, fact: &Fact) -> bool {
        let (place, [part, whole], truth) = match fact {
            Fact::Number(constraint) => return self.satisfy(constraint),
            Fact::Equal(words) => (Place::Whole, words, true),
            Fact::Absent(place, words) => (*place, words, false),
        };
        self.spell(part).zip(self.spell(whole)).is_some_and(|(part, whole)| {
            Text::letters(part).is_in(&Text::letters(whole), place, &Budget::default()) == Ok(truth)
        })
    }

    fn solve(&self, known: &Known) -> bool {
        let counts = known.tallies().all(|tally| {
            let letters = self.word(tally.variable).iter().filter(|&&it| it == tally.letter);
            letters.count() == self.word(tally.count).len()
        });
        counts && known.facts().rev().all(|(_, fact)| self.holds(fact))
    }

    /// Whether the `names` have values among the `candidates` that solve `known`, which are then
    /// set.
    fn extend(&mut self, names: &[u32], candidates: &BTreeSet<Vec<Letter>>, known: &Known) -> bool {
        let Some((&name, others)) = names.split_first() else { return self.solve(known) };
        self.0.resize(self.0.len().max(name as usize + 1), Vec::new());
        candidates.iter().any(|candidate| {
            self.0[name as usize] = candidate.clone();
            self.extend(others, candidates, known)
        })
    }
}

struct Walk {
    rng: Rng,
    values: Values,
    known: Known,
}

fn letters(text: &str) -> Vec<Letter> {
    text.chars().map(Letter::from).collect()
}

impl Walk {
    fn new(seed: u64) -> Walk {
        let mut rng = Rng::with_seed(seed);
        let base = BASES[rng.usize(..BASES.len())];
        let mut value = |_| match rng.u8(..4) {
            0 => letters(BASES[rng.usize(..BASES.len())]),
            _ => letters(&base.repeat(4)[..rng.usize(..=4)]),
        };
        let values = Values((0..VARIABLES).map(&mut value).collect());
        let all = Word::from_iter((0..VARIABLES).map(Piece::Variable));
        let known = Known::new(
            vec![Fact::Equal([all.clone(), all.clone()])],
            length(&all),
            &Budget::default(),
        );
        let mut walk = Walk { rng, values, known };
        for _ in 0..12 {
            let fact = walk.fact();
            walk.grant(fact);
        }
        walk
    }

    /// Adds a fact if it is true, as a premise or a `have` may.
    fn grant(&mut self, fact: Fact) {
        if self.values.holds(&fact) {
            self.known.add(fact);
        }
    }

    fn name(&mut self) -> u32 {
        self.rng.u32(..self.known.unused)
    }

    /// Mostly a new name.
    fn new_name(&mut self, skipped: u32) -> u32 {
        if self.rng.u8(..8) == 0 { self.name() } else { self.known.unused + skipped }
    }

    fn piece(&mut self) -> Piece {
        let base = letters(BASES[self.rng.usize(..BASES.len())]);
        match self.rng.u8(..6) {
            0 => Piece::power(base, length_of(self.name())),
            1 | 2 => Piece::Letter(base[0]),
            _ => Piece::Variable(self.rng.u32(..VARIABLES)),
        }
    }

    /// Another way to write the value of `word`.
    fn respelled(&mut self, word: &[Piece]) -> Word {
        let (mut rest, mut pieces) = (self.values.spell(word).unwrap(), Word::new());
        while let Some(&next) = rest.first() {
            let piece = self.piece();
            let fits = rest.starts_with(&self.values.spell(std::slice::from_ref(&piece)).unwrap());
            pieces.push(if fits { piece } else { Piece::Letter(next) });
            rest.drain(..self.values.spell(&pieces[pieces.len() - 1..]).unwrap().len());
        }
        pieces
    }

    fn fact(&mut self) -> Fact {
        let [u, v] =
            [(); 2].map(|()| Word::from_iter((0..self.rng.u8(1..3)).map(|_| self.piece())));
        let x = vec![Piece::Variable(self.rng.u32(..VARIABLES))];
        let y = vec![Piece::Variable(self.rng.u32(..VARIABLES))];
        let places = [Place::Whole, Place::Anywhere, Place::At(End::First), Place::At(End::Last)];
        match self.rng.u8(..8) {
            0 => Fact::Absent(places[self.rng.usize(..4)], [u, v]),
            1 | 2 => Fact::Equal([[&x[..], &y].concat(), [y, x].concat()]),
            3 | 4 => Fact::Equal([[&x[..], &u].concat(), [v, x].concat()]),
            5 => Fact::Number(at_least(&length(&u), &length(&v))),
            _ => Fact::Equal([self.respelled(&u), u]),
        }
    }

    /// A constraint that a step may need: most are about true lengths.
    fn constraint(&mut self) -> Constraint {
        let (own, other) = (length_of(self.name()), length_of(self.name()));
        let number = Linear::number(self.values.number(&own).floor());
        match self.rng.u8(..4) {
            0 => at_least(&own, &other),
            1 => Relation::Positive.of(own.minus(&other.times(&self.rng.i8(..3).max(0).into()))),
            _ => equal(&own, &number),
        }
    }

    fn sum(&mut self) -> String {
        match self.rng.u8(..3) {
            0 => format!("({})", self.rng.i8(-1..4)),
            1 => format!("(1 n{})", self.name()),
            _ => format!("({} n{} {})", self.rng.i8(-1..3), self.name(), self.rng.i8(-1..2)),
        }
    }

    /// A prefix of the powers of some base, read from `end`, often as long as a variable.
    fn periodic_word(&mut self, end: &str) -> String {
        let (base, length) = (BASES[self.rng.usize(..BASES.len())], self.rng.usize(..5));
        let exponent =
            if self.rng.u8(..4) == 0 { self.sum() } else { format!("({})", length / base.len()) };
        let odd = length % base.len();
        match end {
            "first" => format!("((^ {exponent} \"{base}\") \"{}\")", &base[..odd]),
            _ => format!("(\"{}\" (^ {exponent} \"{base}\"))", &base[base.len() - odd..]),
        }
    }

    fn step(&mut self, kind: &str) -> String {
        let [fact, other] = [(); 2].map(|()| self.rng.usize(..=self.known.latest()));
        let [side, from] = [(); 2].map(|()| self.rng.usize(..2));
        let [a, b, c, d] = [(); 4].map(|()| self.rng.usize(..3));
        let [x, y, z] = [(); 3].map(|()| self.rng.u32(..VARIABLES));
        let (name, new, newer) = (self.name(), self.new_name(0), self.new_name(1));
        let (end, letter) = (["first", "last"][from], ["\"a\"", "\"b\""][side]);
        let facing = format!("{fact} {end} {side} {a}");
        let arguments = match kind {
            "part" => format!("{fact} {a} {} {c} {}", a + b, c + d),
            "respell" => format!("{fact} {side} {}", self.periodic_word(end)),
            "rewrite" => format!("{fact} {side} {a} {other} {from}"),
            "substitute" => format!("{fact} {side}"),
            "empty" => format!("n{name}"),
            "forget" => format!("{fact}"),
            "overlap" => format!("{facing} {b} n{new}"),
            "periodic" => format!("{facing} {}", self.periodic_word(end)),
            "pump" => format!("{facing} {b} n{new} n{newer}"),
            "commute" => format!("(n{x}) (n{y}) (n{z})"),
            "tally" => format!("n{new} n{name} {letter}"),
            "uniform" => format!("n{name} {letter} n{new}"),
            "quotient" => format!("n{new} {} {a}", self.sum()),
            "replace" => format!("n{name} {}", self.sum()),
            _ => format!("{} {}", self.sum(), self.sum()),
        };
        format!("({kind} {arguments})")
    }

    /// What a new name may be: any small natural, or a factor of a word of the facts.
    fn candidates(&self) -> BTreeSet<Vec<Letter>> {
        let mut candidates = BTreeSet::from_iter((0..=LARGEST).map(|it| letters(&"a".repeat(it))));
        for word in self.known.facts().flat_map(|(_, fact)| fact.words()) {
            let word = self.values.spell(word).unwrap();
            candidates
                .extend((1..=word.len()).flat_map(|length| word.windows(length)).map(Vec::from));
        }
        candidates
    }

    /// Whether the step is accepted.
    fn take(&mut self, text: &str) -> bool {
        let (step, mut known) = (parse(text), self.known.clone());
        let (head, arguments) = form(step.root()).unwrap();
        if infer(&mut known, step.root(), head, &arguments).unwrap().is_err() {
            return false;
        }
        let size = self.values.number(&self.known.size);
        let names = Vec::from_iter(self.known.unused..known.unused);
        let candidates = if names.is_empty() { BTreeSet::new() } else { self.candidates() };
        let facts = || Vec::from_iter(self.known.facts());
        assert!(self.values.extend(&names, &candidates, &known), "{text} on {:?}", facts());
        assert_eq!(self.values.number(&known.size), size, "{text}");
        self.known = known;
        true
    }

    /// No proof can end here by `absurd` or `arithmetic`.
    fn try_to_close(&mut self) {
        for (number, _) in self.known.facts() {
            assert_eq!(self.known.is_absurd(number), Ok(false));
            let counts = ['a', 'b'].map(|letter| Premise::Count(number, letter.into()));
            let others = [Premise::Fact(number), Premise::Letters(number as u32)];
            let mut premises =
                counts.into_iter().chain(others).flat_map(|it| self.known.premise(it));
            assert!(premises.all(|premise| self.values.satisfy(&premise)));
        }
    }

    /// Whether a `goto` is accepted. The state must then have a solution, of a size that fits the
    /// way.
    fn try_to_go(&mut self) -> bool {
        let facts = self.known.facts().map(|(_, fact)| fact.clone());
        let mut facts = self.rng.choose_multiple(facts, 2);
        facts.extend(self.rng.bool().then(|| self.fact()));
        let size = self.rng.choice([Size::Nothing, Size::Variables, Size::Words]).unwrap();
        let Ok(state) = State::new(facts, size, &Budget::default()) else { return false };
        let (mut given, mut values) = (Vec::new(), Values(Vec::new()));
        for unknown in &state.unknowns {
            let name = if self.rng.u8(..4) == 0 { self.name() } else { unknown.id };
            given.push(length_of(name));
            values.0.resize(unknown.id as usize, Vec::new());
            values.0.push(self.values.word(name).into());
        }
        let goes_back = self.rng.bool();
        let way = if goes_back { Way::Back } else { Way::On };
        let Ok((conditions, descent)) = state.conditions(&self.known, &given, way) else {
            return false;
        };
        if !conditions.iter().chain(&descent).all(|it| self.known.is_evident(it)) {
            return false;
        }
        let (before, after) =
            (self.values.number(&self.known.size), values.number(&state.known.size));
        assert!(values.solve(&state.known) && (after < before || (after == before && !goes_back)));
        true
    }
}

#[test]
fn no_step_that_is_accepted_loses_the_solution() {
    let mut accepted = BTreeMap::from_iter(KINDS.iter().chain(&["goto"]).map(|kind| (*kind, 0)));
    for seed in rounds(400) {
        println!("seed {seed}");
        let mut walk = Walk::new(seed);
        for _ in 0..12 {
            let constraint = walk.constraint();
            assert!(!walk.known.is_evident(&constraint) || walk.values.satisfy(&constraint));
            walk.grant(Fact::Number(constraint));
            let kind = KINDS[walk.rng.usize(..KINDS.len())];
            let is_accepted = (0..40).any(|_| {
                let step = walk.step(kind);
                walk.take(&step)
            });
            *accepted.entry(kind).or_default() += u64::from(is_accepted);
            walk.try_to_close();
            *accepted.entry("goto").or_default() += u64::from(walk.try_to_go());
        }
    }
    assert!(accepted.values().all(|&count| count >= share(10)), "{accepted:?}");
}

//! Random expressions against a matcher that follows the definitions.

use fastrand::Rng;

use super::{Automaton, Count, Letters, Progression, Regex};
use crate::base::budget::{Budget, Stop};
use crate::base::rounds::rounds;
use crate::math::arith::Int;
use crate::math::text::{End, Letter, Place, Text};

const LONGEST: usize = 4;

type Matcher = Box<dyn Fn(&[Letter]) -> bool>;

fn repeats(body: &Matcher, word: &[Letter], least: u64, most: u64) -> bool {
    (least == 0 && word.is_empty())
        || (most > 0
            && (usize::from(least == 0)..=word.len()).any(|cut| {
                body(&word[..cut]) && repeats(body, &word[cut..], least.saturating_sub(1), most - 1)
            }))
}

/// An expression that names only `a` and `b`, so that `c` stands for all other letters.
fn random(rng: &mut Rng, depth: u32) -> (Regex, Matcher) {
    if depth == 0 {
        let sets = [Letters::range(97..=97), Letters::range(98..=98), Letters::range(97..=98)];
        let set = sets.get(rng.usize(..4)).cloned().unwrap_or_else(Letters::all);
        return (Regex::letter(set.clone()), Box::new(move |w| w.len() == 1 && set.contains(w[0])));
    }
    let depths = [depth - 1, rng.u32(..depth)];
    let [(r, a), (s, b)] = depths.map(|depth| random(rng, depth));
    let (least, most) = (rng.u64(..3), rng.bool().then(|| rng.u64(..4)));
    match rng.u8(..8) {
        0..3 => {
            (r.then(&s), Box::new(move |w| (0..=w.len()).any(|cut| a(&w[..cut]) && b(&w[cut..]))))
        }
        3 => (Regex::union([r, s]), Box::new(move |w| a(w) || b(w))),
        4 => (r.and(&s), Box::new(move |w| a(w) && b(w))),
        5 => (r.complement(), Box::new(move |w| !a(w))),
        _ => (
            r.repeat(Count { least, most }),
            Box::new(move |w| repeats(&a, w, least, most.unwrap_or(u64::MAX))),
        ),
    }
}

fn words() -> Vec<Vec<Letter>> {
    let mut words = vec![Vec::new()];
    for shorter in 0.. {
        if words[shorter].len() == LONGEST {
            break;
        }
        let longer = ['a', 'b', 'c'].map(|last| [&words[shorter][..], &[last.into()]].concat());
        words.extend(longer);
    }
    words
}

fn has(progressions: &[Progression], length: u64) -> bool {
    progressions.iter().any(|&Progression { first, step, last }| {
        Count { least: first, most: last }.contains(length) && (length - first).is_multiple_of(step)
    })
}

#[test]
fn derivatives_lengths_and_witnesses_agree_with_the_definitions() -> Result<(), Stop> {
    let (mut rng, words) = (Rng::with_seed(1), words());
    for _ in rounds(600) {
        let ((regex, matches), automaton) =
            (random(&mut rng, 4), &mut Automaton::new(&Budget::default()));
        for word in &words {
            assert_eq!(automaton.accepts(&regex, &Text::letters(word.clone()))?, matches(word));
            let backwards = Text::letters(word.iter().rev().copied().collect());
            assert_eq!(automaton.accepts(&regex.reversed().unwrap(), &backwards)?, matches(word));
            assert_eq!(automaton.past(&regex, word, End::Last)?.has_empty_word(), matches(word));
        }
        for count in 2..=LONGEST {
            let power = Text::letters(vec!['a'.into()]).power(count.into());
            assert_eq!(automaton.accepts(&regex, &power)?, matches(&vec!['a'.into(); count]));
        }
        let lengths = automaton.lengths(&regex)?;
        for length in 0..=LONGEST {
            let exists = words.iter().any(|word| word.len() == length && matches(word));
            assert_eq!(has(&lengths, length as u64), exists);
        }
        for length in [0, 1, 3, 7, 5000, 1 << 40, (1 << 40) + 1] {
            let word = automaton.word_of_length(&regex, &length.into(), Letters::first)?;
            assert_eq!(word.is_some(), has(&lengths, length));
            if let Some(word) = word {
                assert!(*word.length() == Int::from(length) && automaton.accepts(&regex, &word)?);
            }
        }
        assert_eq!(automaton.is_empty(&regex)?, lengths.is_empty());
        let shortest =
            automaton.short_word(&regex, Letters::first)?.map(|word| word.length().clone());
        assert_eq!(shortest, lengths.first().map(|progression| progression.first.into()));
    }
    Ok(())
}

#[test]
fn a_language_is_the_union_of_its_paths_and_what_follows_them() -> Result<(), Stop> {
    let mut rng = Rng::with_seed(2);
    for _ in rounds(200) {
        let ((regex, _), automaton) =
            (random(&mut rng, 3), &mut Automaton::new(&Budget::default()));
        let states = automaton.reached(&regex, &Regex::all())?;
        let cut = Regex::union(states.iter().map(|state| regex.path_to(state).then(state)));
        assert!(automaton.are_equal(&cut, &regex)?);
        let [a, b] = [&cut, &regex].map(|language| automaton.step(language, 'a'.into(), End::Last));
        assert!(automaton.are_equal(&a?, &b?)?);
    }
    Ok(())
}

#[test]
fn places_agree_with_texts() -> Result<(), Stop> {
    let (budget, words) = (Budget::default(), &words()[..40]);
    let automaton = &mut Automaton::new(&budget);
    for place in [Place::Whole, Place::Anywhere, Place::At(End::First), Place::At(End::Last)] {
        for (part, whole) in words.iter().flat_map(|a| words.iter().map(move |b| (a, b))) {
            let texts = [part, whole].map(|word| Text::letters(word.clone()));
            let expected = texts[0].is_in(&texts[1], place, &budget)?;
            assert_eq!(automaton.accepts(&Regex::inside(whole, place), &texts[0])?, expected);
            assert_eq!(automaton.accepts(&Regex::word(part).around(place), &texts[1])?, expected);
        }
    }
    Ok(())
}

#[test]
fn an_explosion_ends_at_the_cap_on_memory() {
    let tail = Regex::any_letter().repeat(Count::exactly(60));
    let hard = Regex::concat([Regex::all(), Regex::word(&['a'.into()]), tail]).complement();
    let automaton = &mut Automaton::new(&Budget::default().with_memory(1 << 22));
    assert_eq!(automaton.attempt(100, |automaton| automaton.lengths(&hard)), Ok(None));
    assert_eq!(automaton.lengths(&hard), Err(Stop::Memory));
}

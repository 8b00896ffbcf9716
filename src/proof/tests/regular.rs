//! The steps on memberships, from a case that some words satisfy.

use fastrand::Rng;

use super::model::{has_word, satisfies};
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::math::text::{End, Letter, Place, Text};
use crate::proof::facts::{Fact, Member, Symbol, Word};
use crate::proof::languages::{Language, Languages, Node};
use crate::proof::regular::Case;

const VARIABLES: u32 = 3;

struct Walk {
    rng: Rng,
    languages: Languages,
    /// By the numbers of the variables. A new natural is the length of a further word.
    words: Vec<Vec<Letter>>,
}

impl Walk {
    fn letter(&mut self) -> Letter {
        self.rng.choice(['a', 'a', 'b']).unwrap().into()
    }

    fn word(&mut self) -> Word {
        let length = self.rng.choice([1, 1, 2, 3]).unwrap();
        let symbol = |_| match self.rng.bool() {
            true => Symbol::Letter(self.letter()),
            false => Symbol::Variable(self.rng.u32(..VARIABLES)),
        };
        (0..length).map(symbol).collect()
    }

    fn language(&mut self, depth: u32) -> Language {
        let made = if depth == 0 {
            let last = self.rng.u32(97..100);
            self.languages.make(Node::Range(self.rng.u32(97..=last), last))
        } else {
            let [a, b] = [(); 2].map(|()| self.language(depth - 1));
            let (least, most) =
                (self.rng.u64(..3), self.rng.choice([None, None, Some(2)]).unwrap());
            match self.rng.u8(..6) {
                0 => self.languages.union([a, b]),
                1 => self.languages.inter([a, b]),
                2 => self.languages.make(Node::Not(a)),
                3 => self.languages.concat(&[a, b]),
                _ => self.languages.make(Node::Loop(a, least, most)),
            }
        };
        made.unwrap()
    }

    fn spell(&self, word: &[Symbol]) -> Vec<Letter> {
        let letters = |symbol: &Symbol| match *symbol {
            Symbol::Letter(letter) => vec![letter],
            Symbol::Variable(id) => self.words[id as usize].clone(),
        };
        word.iter().flat_map(letters).collect()
    }

    fn is_true(&self, fact: &Fact) -> bool {
        match fact {
            Fact::Equal([left, right]) => self.spell(left) == self.spell(right),
            Fact::Absent(place, words) => {
                let [part, whole] = words.each_ref().map(|word| Text::letters(self.spell(word)));
                !part.is_in(&whole, *place, &Budget::default()).unwrap()
            }
            Fact::Number(constraint) => {
                satisfies(constraint, |unknown| self.words[unknown.id as usize].len().into())
            }
        }
    }

    fn is_in(&mut self, word: &[Symbol], language: Language) -> bool {
        let letters = self.spell(word);
        has_word(&mut self.languages, language, &letters)
    }

    /// Whether the words satisfy `case`, with some value for a natural that it has brought in.
    fn solves(&mut self, case: &Case) -> bool {
        let old = self.words.len();
        let is_solved = (0..12).any(|natural| {
            self.words.truncate(old);
            self.words.resize(case.next_id as usize, vec!['a'.into(); natural]);
            case.facts.iter().all(|fact| self.is_true(fact))
        });
        let is_solved =
            is_solved && case.members.iter().all(|it| self.is_in(&it.word, it.language));
        self.words.truncate(if is_solved { usize::MAX } else { old });
        is_solved
    }

    fn case(&mut self) -> Case {
        let mut case = Case { facts: Vec::new(), members: Vec::new(), next_id: VARIABLES };
        for _ in 0..30 {
            let sides = [self.word(), self.word()];
            let places =
                [Place::Whole, Place::Anywhere, Place::At(End::First), Place::At(End::Last)];
            let fact = match self.rng.usize(..16) {
                place @ 0..4 => Fact::Absent(places[place], sides),
                _ => Fact::Equal(sides),
            };
            case.facts.extend(self.is_true(&fact).then_some(fact));
        }
        for _ in 0..6 {
            let member = Member { word: self.word(), language: self.language(2) };
            case.members.extend(self.is_in(&member.word, member.language).then_some(member));
        }
        case
    }

    /// The cases that a random step makes, unless it is refused.
    fn step(&mut self, kind: usize, mut case: Case) -> Option<Vec<Case>> {
        let (fact, side) = (self.rng.choice(0..case.facts.len())?, self.rng.usize(..2));
        let (member, languages) = (self.rng.choice(0..case.members.len()), &mut self.languages);
        match kind {
            0 => case.substitute(fact, side, languages).unwrap()?,
            1 => case.members.push(case.member(fact, side, languages).unwrap()?),
            2 => return Some(case.cut(member?, languages).unwrap()),
            _ => return Some(case.by_length(member?, languages).unwrap()),
        }
        Some(vec![case])
    }
}

#[test]
fn one_case_of_each_step_keeps_the_solution() {
    let mut taken = [0; 4];
    for seed in rounds(400) {
        let languages = Languages::new(&Budget::default());
        let mut walk = Walk { rng: Rng::with_seed(seed), languages, words: Vec::new() };
        for _ in 0..VARIABLES {
            let word = (0..walk.rng.usize(..4)).map(|_| walk.letter()).collect();
            walk.words.push(word);
        }
        let mut case = walk.case();
        for _ in 0..8 {
            let kind = walk.rng.usize(..taken.len());
            let Some(cases) = walk.step(kind, case.clone()) else { continue };
            taken[kind] += 1;
            case = cases.into_iter().find(|case| walk.solves(case)).expect("a case that holds");
            // So neither `empty` nor `arithmetic` can close it.
            for member in &case.members {
                let language = case.language(&member.word, &mut walk.languages).unwrap();
                assert!(walk.is_in(&member.word, language), "seed {seed}");
                assert_eq!(walk.languages.is_empty(language), Ok(false), "seed {seed}");
            }
            let mut constraints = case.constraints().into_iter();
            assert!(constraints.all(|it| walk.is_true(&Fact::Number(it))), "seed {seed}");
        }
    }
    assert!(taken.iter().all(|&count| count > share(30)), "{taken:?}");
}

//! The meaning of a state by brute force, written from the manual for tests alone.

use std::collections::{BTreeMap, HashMap};

use fastrand::Rng;

use super::{Clause, Definition, Element, End, Exponent, Index, Letter, Solution, State, Variable};

pub type Words = BTreeMap<Variable, Vec<Letter>>;
pub type Numbers = HashMap<Index, u64>;

/// A letter that no test's state has.
pub const STRANGER: Letter = Letter { character: 'z', number: 0 };

/// A letter once the indices have numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Canonical {
    Atom(Letter),
    Power(Box<Canonical>, u64),
}

#[derive(Clone, Copy)]
pub struct Oracle<'a> {
    pub state: &'a State,
    pub numbers: &'a Numbers,
}

impl Canonical {
    /// A letter and its first power are one word.
    pub fn as_word(&self) -> &Canonical {
        if let Canonical::Power(base, 1) = self { base.as_word() } else { self }
    }
}

pub fn value(exponent: &Exponent, numbers: &Numbers) -> u64 {
    exponent.constant
        + exponent.terms.iter().map(|(index, factor)| numbers[index] * factor).sum::<u64>()
}

impl Oracle<'_> {
    fn definition(&self, letter: Letter) -> Option<&Definition> {
        self.state
            .conditions
            .iter()
            .find(|condition| condition.letter == letter)
            .map(|condition| &condition.definition)
    }

    /// `None` for a letter that is empty.
    pub fn canonical(self, letter: Letter) -> Option<Canonical> {
        let (base, count) = match self.definition(letter) {
            None => return Some(Canonical::Atom(letter)),
            Some(Definition::Block(base, exponent)) => {
                (self.canonical(*base)?, value(exponent, self.numbers))
            }
            Some(&Definition::Pair(a, b)) => match (self.canonical(a), self.canonical(b)) {
                (Some(_), Some(_)) => return Some(Canonical::Atom(letter)),
                (a, b) => (a.or(b)?, 1),
            },
        };
        (count > 0).then(|| Canonical::Power(base.into(), count))
    }

    /// `letter` and its First or Last.
    fn lineage(self, letter: &Canonical, end: End) -> Vec<Canonical> {
        let part = match letter {
            Canonical::Power(base, _) => Some((**base).clone()),
            Canonical::Atom(atom) => {
                self.definition(*atom).and_then(|pair| self.canonical(*end.of(&pair.parts())?))
            }
        };
        [letter.clone()]
            .into_iter()
            .chain(part.into_iter().flat_map(|inner| self.lineage(&inner, end)))
            .collect()
    }

    /// The highest first power of `letter` that the state has stands in for it.
    fn highest(self, letter: Canonical) -> Canonical {
        let power = Canonical::Power(letter.clone().into(), 1);
        let exists = self
            .state
            .conditions
            .iter()
            .any(|condition| self.canonical(condition.letter).as_ref() == Some(&power));
        if exists { self.highest(power) } else { letter }
    }

    fn spell(self, side: &[Element], words: &Words) -> Vec<Canonical> {
        let letters = side.iter().flat_map(|element| match element {
            Element::Letter(letter) => vec![*letter],
            Element::Variable(variable) => words.get(variable).cloned().unwrap_or_default(),
        });
        letters
            .filter_map(|letter| self.canonical(letter))
            .map(|block| self.highest(block))
            .collect()
    }

    pub fn accepts(self, words: &Words) -> bool {
        let word = |variable| self.spell(&[Element::Variable(variable)], words);
        let holds = |clause: &Clause| match clause {
            Clause::NonEmpty(variable) => !word(*variable).is_empty(),
            _ => clause.restrictions().iter().any(|literal| {
                let found = literal
                    .end
                    .of(&word(literal.variable))
                    .cloned()
                    .zip(self.canonical(literal.letter));
                found.is_none_or(|(letter, barred)| {
                    !self.lineage(&letter, literal.end).contains(&barred)
                })
            }),
        };
        !self.state.is_false()
            && self
                .state
                .equations
                .iter()
                .all(|[left, right]| self.spell(left, words) == self.spell(right, words))
            && self.state.clauses.iter().all(holds)
    }

    /// Whether the blocks are non-empty, and distinct from each other and from the other letters.
    pub fn is_generic(self) -> bool {
        let all: Option<std::collections::HashSet<_>> = self
            .state
            .conditions
            .iter()
            .map(|condition| self.canonical(condition.letter))
            .collect();
        let letters = self.state.letters();
        let is_itself = |letter: &Letter| {
            self.canonical(*letter).is_some_and(|block| self.highest(block.clone()) == block)
        };
        all.is_some_and(|all| all.len() == self.state.conditions.len())
            && letters.iter().all(is_itself)
    }

    /// The solutions with words of up to `longest` letters of the equations or [`STRANGER`].
    /// A variable that is in no equation gets only that letter.
    pub fn solutions(self, longest: usize) -> impl Iterator<Item = Words> {
        let alphabet: Vec<Letter> = self.state.letters().into_iter().chain([STRANGER]).collect();
        let variables = self.state.variables();
        let words = words_up_to(&alphabet, longest);
        (0..words.len().pow(variables.len() as u32)).filter_map(move |code| {
            let mut chosen: Words = self
                .state
                .non_empty()
                .into_iter()
                .map(|variable| (variable, vec![STRANGER]))
                .collect();
            let word = |place| words[code / words.len().pow(place) % words.len()].clone();
            chosen.extend(variables.iter().copied().zip((0..).map(word)));
            self.accepts(&chosen).then_some(chosen)
        })
    }
}

pub fn words_up_to(alphabet: &[Letter], longest: usize) -> Vec<Vec<Letter>> {
    let mut words = vec![Vec::new()];
    for next in 0.. {
        let Some(word) =
            words.get(next).filter(|word: &&Vec<Letter>| word.len() < longest).cloned()
        else {
            break;
        };
        words.extend(alphabet.iter().map(|&letter| [&word[..], &[letter]].concat()));
    }
    words
}

/// Each way to give the indices of `state` the values 0, 1 and 2.
pub fn small_numbers(state: &State) -> impl Iterator<Item = Numbers> + use<> {
    let indices = state.indices();
    (0..3u64.pow(indices.len() as u32)).map(move |code| {
        indices.iter().zip(0..).map(|(&index, place)| (index, code / 3u64.pow(place) % 3)).collect()
    })
}

pub fn has_small_solution(state: &State) -> bool {
    let longest = if state.variables().len() > 2 { 1 } else { 2 };
    small_numbers(state)
        .any(|numbers| Oracle { state, numbers: &numbers }.solutions(longest).next().is_some())
}

pub fn confirms(state: &State, solution: &Solution) -> bool {
    let numbers =
        solution.indices.iter().map(|(&index, value)| (index, value.try_into().unwrap())).collect();
    let words = solution
        .words
        .iter()
        .map(|(&variable, text)| (variable, text.expand(1 << 24).unwrap()))
        .collect();
    Oracle { state, numbers: &numbers }.accepts(&words)
}

/// Equations over `letters` that the returned words solve, with sides of up to `size` elements.
pub fn planted(rng: &mut Rng, letters: &[Letter], variables: usize, size: usize) -> (State, Words) {
    let mut words = Words::new();
    let names: Vec<Variable> =
        ["X", "Y", "Z", "U", "V"][..variables].iter().map(|name| Variable::new(name)).collect();
    for &name in &names {
        // Powers, and words made of earlier ones, overlap in the most ways.
        let earlier =
            rng.choice(words.values()).filter(|_| rng.u8(..3) == 0).cloned().unwrap_or_default();
        let base: Vec<Letter> =
            (0..rng.usize(1..=2)).map(|_| *rng.choice(letters).unwrap()).collect();
        words.insert(
            name,
            earlier.into_iter().chain(base.into_iter().cycle().take(rng.usize(..=size))).collect(),
        );
    }
    let equation = |rng: &mut Rng| {
        let mut whole = Vec::new();
        let mut left = Vec::new();
        for _ in 0..rng.usize(1..=size) {
            let (name, letter) = (*rng.choice(&names).unwrap(), *rng.choice(letters).unwrap());
            let (element, word) = if rng.bool() {
                (Element::Variable(name), words[&name].clone())
            } else {
                (Element::Letter(letter), vec![letter])
            };
            left.push(element);
            whole.extend(word);
        }
        let (mut rest, mut right) = (&whole[..], Vec::new());
        while let Some(&letter) = rest.first() {
            let name = *rng.choice(&names).unwrap();
            let fits = rest.starts_with(&words[&name])
                && rng.u8(..4) < if words[&name].is_empty() { 1 } else { 3 };
            right.push(if fits { Element::Variable(name) } else { Element::Letter(letter) });
            rest = &rest[if fits { words[&name].len() } else { 1 }..];
        }
        [left, right]
    };
    let equations = (0..[1, 1, 1, 2, 3][rng.usize(..5)]).map(|_| equation(rng)).collect();
    (State::new(equations), words)
}

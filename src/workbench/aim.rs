//! States made for one rule: its own pattern, filled in at random, among other items.
//!
//! A wrong rule shows only on a state that has solutions. So an equation is often filled in around
//! a planted one: its left side at random, and its right side to spell the same word.

use fastrand::Rng;
use indexmap::IndexMap;

use super::outline::{Item, Power, Slot};
use crate::base::collections::OrderedSet;
use crate::calculus::state::random::{pick, random_exponent, random_state};
use crate::calculus::state::{
    Clause, Condition, Definition, Element, End, Exponent, Letter, Restriction, State, Variable,
};

/// How often the sides of an equation are filled in anew, before it goes without a planted solution.
const PLANTINGS: usize = 30;
/// How many ways to fit a side to a word are tried in one planting.
const FITTINGS: usize = 200;

/// What the names of a pattern stand for, and the planted words of the variables.
#[derive(Clone, Default)]
struct Choices {
    words: IndexMap<String, Vec<Element>>,
    exponents: IndexMap<String, Exponent>,
    planted: IndexMap<Variable, Vec<Letter>>,
}

struct Filler<'a> {
    rng: &'a mut Rng,
    letters: Vec<Letter>,
    /// The longest word for an `e.` variable, and whether such words have variables.
    longest: usize,
    has_variables: bool,
    choices: Choices,
}

/// A state that has these items. `None` if its conditions came out malformed.
pub fn aimed_state(items: &[Item], rng: &mut Rng) -> Option<State> {
    let mut state = if rng.u8(..5) < 2 { State::FALSE } else { random_state(rng) };
    state.equations.truncate(rng.usize(..4) / 3);
    state.clauses.truncate(rng.usize(..3));
    let defined = state.conditions.iter().map(|condition| condition.letter);
    let plain = "abc".chars().take(pick(rng, &[2, 2, 2, 3])).map(Letter::from);
    let (longest, has_variables) = (pick(rng, &[0, 1, 1, 2, 2, 4, 4, 6]), rng.bool());
    let letters = plain.chain(defined).collect();
    let mut filler = Filler { rng, letters, longest, has_variables, choices: Choices::default() };

    for item in items {
        if let Item::Pair([letter, ..])
        | Item::Block { letter, .. }
        | Item::Defined(letter)
        | Item::Lineage([_, letter]) = item
        {
            filler.name_anew(letter);
        }
    }
    let context = state.equations.len();
    items.iter().for_each(|item| filler.add(item, &mut state));
    state.equations.rotate_left(context);
    if state.equations.is_empty()
        || filler.rng.u8(..3) < 1 + u8::from(state.equations.len() == context)
    {
        let equation = filler.mention(&state);
        state.equations.push(equation);
    }
    filler.rng.shuffle(&mut state.clauses);
    filler.rng.shuffle(&mut state.conditions);
    Condition::parts_first(&state.conditions).is_ok().then_some(state)
}

impl Filler<'_> {
    /// Gives a letter that is to get a condition a name that no other has.
    fn name_anew(&mut self, slot: &Slot) {
        if let Slot::Letter(name) | Slot::Element(name) = slot {
            let letter = Letter {
                character: self.rng.char('a'..='b'),
                number: 5 + self.choices.words.len() as u32,
            };
            self.choices.words.entry(name.clone()).or_insert(vec![Element::Letter(letter)]);
        }
    }

    /// One of `all`; mostly one that no other name has.
    fn distinct(&mut self, all: &[Element]) -> Element {
        let is_free =
            |element: &&Element| self.choices.words.values().all(|word| word[..] != [**element]);
        let free = Vec::from_iter(all.iter().filter(is_free).copied());
        if free.is_empty() || self.rng.u8(..6) == 0 {
            pick(self.rng, all)
        } else {
            pick(self.rng, &free)
        }
    }

    fn element(&mut self, is_variable: bool) -> Element {
        let count = 2.max(
            1 + self
                .choices
                .words
                .values()
                .filter(|word| matches!(word[..], [Element::Variable(_)]))
                .count(),
        );
        let variables = ["X", "Y", "Z", "U", "V", "W"]
            .iter()
            .take(count)
            .map(|name| Element::Variable(Variable::new(name)));
        let all: Vec<Element> = match is_variable {
            true => variables.collect(),
            false => self.letters.iter().copied().map(Element::Letter).collect(),
        };
        self.distinct(&all)
    }

    fn fill(&mut self, slot: &Slot) -> Vec<Element> {
        let (Slot::Word(name) | Slot::Element(name) | Slot::Variable(name) | Slot::Letter(name)) =
            slot
        else {
            return if let Slot::Known(element) = slot { vec![*element] } else { Vec::new() };
        };
        if let Some(known) = self.choices.words.get(name) {
            return known.clone();
        }
        let word = match slot {
            Slot::Word(_) => {
                (0..self.rng.usize(..=self.longest)).map(|_| self.any_element()).collect()
            }
            _ => {
                let is_variable = matches!(slot, Slot::Variable(_))
                    || (matches!(slot, Slot::Element(_)) && self.rng.bool());
                vec![self.element(is_variable)]
            }
        };
        self.choices.words.insert(name.clone(), word.clone());
        word
    }

    fn any_element(&mut self) -> Element {
        match self.has_variables && self.rng.u8(..5) < 2 {
            true => Element::Variable(Variable::new(pick(self.rng, &["X", "Y"]))),
            false => Element::Letter(pick(self.rng, &self.letters)),
        }
    }

    fn letter(&mut self, slot: &Slot) -> Letter {
        let slot = if let Slot::Element(name) = slot { &Slot::Letter(name.clone()) } else { slot };
        let own = self.fill(slot).first().and_then(|element| element.letter());
        own.unwrap_or_else(|| pick(self.rng, &self.letters))
    }

    fn variable(&mut self, slot: &Slot) -> Variable {
        let slot =
            if let Slot::Element(name) = slot { &Slot::Variable(name.clone()) } else { slot };
        let own = self.fill(slot).first().and_then(|element| element.variable());
        own.unwrap_or_else(|| Variable::new(pick(self.rng, &["X", "Y"])))
    }

    fn side(&mut self, slots: &[Slot]) -> Vec<Element> {
        slots.iter().flat_map(|slot| self.fill(slot)).collect()
    }

    fn spell(&mut self, word: &[Element]) -> Vec<Letter> {
        let mut letters = |&element: &Element| match element {
            Element::Letter(letter) => vec![letter],
            Element::Variable(variable) => {
                let random = || {
                    (0..self.rng.usize(..=3)).map(|_| pick(self.rng, &self.letters[..2])).collect()
                };
                self.choices.planted.entry(variable).or_insert_with(random).clone()
            }
        };
        word.iter().flat_map(&mut letters).collect()
    }

    /// Fills in the words that are still open in `slots`, so that they spell `target`.
    fn fit(&mut self, slots: &[Slot], target: &[Letter], fuel: &mut usize) -> bool {
        let Some((slot, rest)) = slots.split_first() else { return target.is_empty() };
        let Some(left) = fuel.checked_sub(1) else { return false };
        *fuel = left;
        match slot {
            Slot::Word(name) if !self.choices.words.contains_key(name) => {
                let mut lengths = Vec::from_iter(0..=target.len());
                self.rng.shuffle(&mut lengths);
                let known = self.choices.words.len();
                lengths.into_iter().any(|length| {
                    self.choices.words.truncate(known);
                    self.choices.words.insert(
                        name.clone(),
                        target[..length].iter().copied().map(Element::Letter).collect(),
                    );
                    self.fit(rest, &target[length..], fuel)
                })
            }
            _ => {
                let word = self.fill(slot);
                target
                    .strip_prefix(&self.spell(&word)[..])
                    .is_some_and(|target| self.fit(rest, target, fuel))
            }
        }
    }

    fn plant(&mut self, sides: &[Vec<Slot>; 2]) {
        let before = self.choices.clone();
        for _ in 0..PLANTINGS {
            let first = self.rng.usize(..2);
            let word = self.side(&sides[first]);
            let target = self.spell(&word);
            if self.fit(&sides[1 - first], &target, &mut FITTINGS.clone()) {
                return;
            }
            self.choices.clone_from(&before);
        }
    }

    fn any_definition(&mut self, [first, last]: [Letter; 2]) -> Definition {
        if self.rng.bool() {
            Definition::Pair(first, last)
        } else {
            Definition::Block(first, random_exponent(self.rng))
        }
    }

    fn add(&mut self, item: &Item, state: &mut State) {
        let (letter, definition) = match item {
            Item::Equation(sides) => {
                if self.rng.u8(..3) > 0 {
                    self.plant(sides);
                }
                return state.equations.push(sides.each_ref().map(|side| self.side(side)));
            }
            Item::NonEmpty(variable) => {
                return state.clauses.push(Clause::NonEmpty(self.variable(variable)));
            }
            Item::Clause(literals, has_more) => {
                return state.clauses.push(self.clause(literals, *has_more));
            }
            Item::Pair([letter, first, last]) => {
                (letter, Definition::Pair(self.letter(first), self.letter(last)))
            }
            Item::Block { letter, base, exponent } => {
                let exponent = match exponent {
                    Power::Number(number) => Exponent::number(*number),
                    Power::Any(name) => self
                        .choices
                        .exponents
                        .entry(name.clone())
                        .or_insert_with(|| random_exponent(self.rng))
                        .clone(),
                };
                (letter, Definition::Block(self.letter(base), exponent))
            }
            Item::Defined(letter) => {
                let parts = [(); 2].map(|()| self.letter(&Slot::Unknown));
                (letter, self.any_definition(parts))
            }
            Item::Lineage([part, letter]) => {
                let mut parts = [self.letter(part), self.letter(&Slot::Unknown)];
                self.rng.shuffle(&mut parts);
                (letter, self.any_definition(parts))
            }
        };
        state.conditions.push(Condition { letter: self.letter(letter), definition });
    }

    fn clause(&mut self, literals: &[(Slot, End, Slot)], has_more: bool) -> Clause {
        let first = literals.first().cloned().unwrap_or((
            Slot::Unknown,
            pick(self.rng, &End::BOTH),
            Slot::Unknown,
        ));
        let other = (has_more && self.rng.u8(..3) == 0).then_some((
            Slot::Unknown,
            first.1.opposite(),
            Slot::Unknown,
        ));
        let mut restriction = |(variable, end, letter)| Restriction {
            variable: self.variable(&variable),
            end,
            letter: self.letter(&letter),
        };
        let first = restriction(first);
        let second = literals.get(1).cloned().or(other).map(restriction);
        second.and_then(|second| Clause::either(first, second)).unwrap_or(Clause::One(first))
    }

    /// An equation with some of the state's variables and letters, which makes them count. Often its
    /// sides are the same, and ask nothing of them.
    fn mention(&mut self, state: &State) -> [Vec<Element>; 2] {
        let letters = state.all_letters().map(Element::Letter);
        let all = state.all_variables().into_iter().map(Element::Variable).chain(letters);
        let mut all = Vec::from_iter(all.collect::<OrderedSet<_>>());
        all.push(Element::Variable(Variable::new("X")));
        let (is_trivial, share) = (self.rng.u8(..3) > 0, self.rng.u8(1..=3));
        let mut side = || {
            self.rng.shuffle(&mut all);
            Vec::from_iter(
                all.iter()
                    .copied()
                    .filter(|element| element.variable().is_some() || self.rng.u8(..4) < share)
                    .take(5),
            )
        };
        let left = side();
        [if is_trivial { left.clone() } else { side() }, left]
    }
}

//! States made for one rule: its own pattern, filled in at random, among other items.
//!
//! A random state seldom matches a rule with a large pattern, and these mostly do.
//!
//! A wrong rule shows only on a state that has solutions. So an equation is often filled in around
//! a planted one: one side is filled at random, its variables get random words, and the open slots
//! of the other side are chosen to spell the same word.

use fastrand::Rng;
use indexmap::IndexMap;

use super::pattern::{ExponentSlot, Item, Literal, Slot, patterns_of};
use crate::base::collections::OrderedSet;
use crate::calculus::rules::Rules;
use crate::calculus::state::random::{pick, random_exponent, random_state};
use crate::calculus::state::{
    Clause, Condition, Definition, Element, End, Equation, Exponent, Letter, Restriction, State,
    Variable,
};

/// How often the sides of an equation are filled in anew, before it goes without a planted
/// solution. This and the next trade the time for making a state against the chance that it has a
/// solution.
const PLANTING_ATTEMPTS: usize = 30;
/// How many slots one attempt may visit while it fits a side to a word.
const FITTING_STEPS: usize = 200;
/// The longest word that is planted for a variable. Brute force must be able to find it.
const LONGEST_PLANTED: usize = 3;
/// Each state draws one of these as the longest word for a slot such as `e.U`. Some faults need
/// long words, but short ones more often leave the state solvable.
const WORD_LIMITS: [usize; 8] = [0, 1, 1, 2, 2, 4, 4, 6];
/// Each state draws one of these as its number of letters without a condition.
const ALPHABET_SIZES: [usize; 4] = [2, 2, 2, 3];
/// The letters that the pattern defines are numbered from here, as those of a random state end at 4.
const FIRST_FRESH_NUMBER: u32 = 5;
/// The longest side of the extra equation. Each variable in it multiplies the work of brute force.
const LONGEST_EXTRA_SIDE: usize = 5;

/// Up to `count` different states that have the items of a rule's pattern. Its sentences take
/// turns.
pub fn pattern_states(rules: &Rules, rule: usize, seed: u64, count: usize) -> OrderedSet<State> {
    let patterns = patterns_of(rules, rule);
    let mut rng = Rng::with_seed(seed);
    patterns.iter().cycle().take(count).filter_map(|items| state_with(items, &mut rng)).collect()
}

/// A state that has these items. `None` if its conditions came out malformed.
fn state_with(items: &[Item], rng: &mut Rng) -> Option<State> {
    let mut state = random_context(rng);
    let context_equations = state.equations.len();
    let mut filler = Filler::new(rng, &state);

    // A letter has one condition at most, so those that are to get one are chosen first, as new
    // ones.
    for item in items {
        if let Item::Pair { letter, .. }
        | Item::Block { letter, .. }
        | Item::Defined(letter)
        | Item::Lineage { letter, .. } = item
        {
            filler.bind_to_fresh_letter(letter);
        }
    }
    for item in items {
        filler.add(item, &mut state);
    }
    // The pattern's equations go before those of the context.
    state.equations.rotate_left(context_equations);

    // A state without an equation would be `False`, so that one always gets the extra equation.
    let pattern_has_equations = state.equations.len() > context_equations;
    let chances_in_three = if pattern_has_equations { 1 } else { 2 };
    if state.equations.is_empty() || filler.rng.u8(..3) < chances_in_three {
        let equation = filler.extra_equation(&state);
        state.equations.push(equation);
    }
    filler.rng.shuffle(&mut state.clauses);
    filler.rng.shuffle(&mut state.conditions);
    Condition::parts_first(&state.conditions).is_ok().then_some(state)
}

/// The items that stand beside those of the pattern: none, or some of a random state. They are few,
/// as each makes a solution less likely.
fn random_context(rng: &mut Rng) -> State {
    let mut state = if rng.u8(..5) < 2 { State::new(Vec::new()) } else { random_state(rng) };
    let equations = pick(rng, &[0, 0, 0, 1]);
    state.equations.truncate(equations);
    let clauses = rng.usize(..3);
    state.clauses.truncate(clauses);
    state
}

/// What the names of a pattern stand for, and the planted words of the variables.
#[derive(Clone, Default)]
struct Bindings {
    words: IndexMap<String, Vec<Element>>,
    exponents: IndexMap<String, Exponent>,
    planted: IndexMap<Variable, Vec<Letter>>,
}

/// Fills in the slots of one pattern.
struct Filler<'a> {
    rng: &'a mut Rng,
    /// `a`, `b`, perhaps `c`, and then the letters that the context defines.
    letters: Vec<Letter>,
    /// The longest word for a slot such as `e.U`.
    longest_word: usize,
    words_have_variables: bool,
    bindings: Bindings,
}

impl<'a> Filler<'a> {
    fn new(rng: &'a mut Rng, context: &State) -> Self {
        let alphabet_size = pick(rng, &ALPHABET_SIZES);
        let longest_word = pick(rng, &WORD_LIMITS);
        let words_have_variables = rng.bool();
        let plain = "abc".chars().take(alphabet_size).map(Letter::from);
        let defined = context.conditions.iter().map(|condition| condition.letter);
        let letters = plain.chain(defined).collect();
        Filler { rng, letters, longest_word, words_have_variables, bindings: Bindings::default() }
    }

    /// Makes the slot stand for a letter that occurs nowhere else, unless it is bound already.
    fn bind_to_fresh_letter(&mut self, slot: &Slot) {
        if let Slot::Letter(name) | Slot::Element(name) = slot {
            let letter = Letter {
                character: self.rng.char('a'..='b'),
                number: FIRST_FRESH_NUMBER + self.bindings.words.len() as u32,
            };
            self.bindings.words.entry(name.clone()).or_insert(vec![Element::Letter(letter)]);
        }
    }

    /// Fills in an item, and adds it to the state.
    fn add(&mut self, item: &Item, state: &mut State) {
        match item {
            Item::Equation(sides) => {
                if self.rng.u8(..3) > 0 {
                    self.plant_solution(sides);
                }
                state.equations.push(sides.each_ref().map(|side| self.fill_side(side)));
            }
            Item::NonEmpty(variable) => {
                state.clauses.push(Clause::NonEmpty(self.variable(variable)));
            }
            Item::Clause { literals, may_have_more } => {
                state.clauses.push(self.clause(literals, *may_have_more));
            }
            Item::Pair { letter, first, last } => {
                let definition = Definition::Pair(self.letter(first), self.letter(last));
                self.define(letter, definition, state);
            }
            Item::Block { letter, base, exponent } => {
                let exponent = self.exponent(exponent);
                let definition = Definition::Block(self.letter(base), exponent);
                self.define(letter, definition, state);
            }
            Item::Defined(letter) => {
                let parts = [self.random_letter(), self.random_letter()];
                let definition = self.random_definition(parts);
                self.define(letter, definition, state);
            }
            Item::Lineage { part, letter } => {
                // The part lands at the end that the guard asks for only some of the time.
                let mut parts = [self.letter(part), self.random_letter()];
                self.rng.shuffle(&mut parts);
                let definition = self.random_definition(parts);
                self.define(letter, definition, state);
            }
        }
    }

    fn define(&mut self, letter: &Slot, definition: Definition, state: &mut State) {
        state.conditions.push(Condition { letter: self.letter(letter), definition });
    }

    /// The word that a slot stands for. It is drawn when the slot's name is first met.
    fn fill(&mut self, slot: &Slot) -> Vec<Element> {
        let name = match slot {
            Slot::Known(element) => return vec![*element],
            Slot::Unknown => return Vec::new(),
            Slot::Word(name) | Slot::Element(name) | Slot::Variable(name) | Slot::Letter(name) => {
                name
            }
        };
        if let Some(bound) = self.bindings.words.get(name) {
            return bound.clone();
        }
        let word = match slot {
            Slot::Word(_) => self.random_word(),
            Slot::Variable(_) => vec![self.variable_for_new_name()],
            Slot::Element(_) if self.rng.bool() => vec![self.variable_for_new_name()],
            _ => vec![self.letter_for_new_name()],
        };
        self.bindings.words.insert(name.clone(), word.clone());
        word
    }

    fn fill_side(&mut self, slots: &[Slot]) -> Vec<Element> {
        slots.iter().flat_map(|slot| self.fill(slot)).collect()
    }

    /// Fills a slot in a place where only a letter can stand. If the slot stands for something
    /// else, any letter is taken.
    fn letter(&mut self, slot: &Slot) -> Letter {
        let word = match slot {
            Slot::Element(name) => self.fill(&Slot::Letter(name.clone())),
            _ => self.fill(slot),
        };
        word.first().and_then(|element| element.letter()).unwrap_or_else(|| self.random_letter())
    }

    /// As [`letter`](Self::letter), in a place where only a variable can stand.
    fn variable(&mut self, slot: &Slot) -> Variable {
        let word = match slot {
            Slot::Element(name) => self.fill(&Slot::Variable(name.clone())),
            _ => self.fill(slot),
        };
        let bound = word.first().and_then(|element| element.variable());
        bound.unwrap_or_else(|| self.random_variable())
    }

    fn exponent(&mut self, slot: &ExponentSlot) -> Exponent {
        match slot {
            ExponentSlot::Number(number) => Exponent::number(*number),
            ExponentSlot::Any(name) => {
                let entry = self.bindings.exponents.entry(name.clone());
                entry.or_insert_with(|| random_exponent(self.rng)).clone()
            }
        }
    }

    fn clause(&mut self, literals: &[Literal], may_have_more: bool) -> Clause {
        let any_at = |end| Literal { variable: Slot::Unknown, end, letter: Slot::Unknown };
        let random_end = pick(self.rng, &End::BOTH);
        let adds_literal = may_have_more && self.rng.u8(..3) == 0;

        let first = self.restriction(literals.first().unwrap_or(&any_at(random_end)));
        let second = match literals.get(1) {
            Some(literal) => self.restriction(literal),
            None if adds_literal => self.restriction(&any_at(first.end.opposite())),
            None => return Clause::One(first),
        };
        Clause::either(first, second).unwrap_or(Clause::One(first))
    }

    fn restriction(&mut self, literal: &Literal) -> Restriction {
        let variable = self.variable(&literal.variable);
        let letter = self.letter(&literal.letter);
        Restriction { variable, end: literal.end, letter }
    }

    /// Chooses among just enough variables that one is still unused, and two at least.
    fn variable_for_new_name(&mut self) -> Element {
        let bound = self.bindings.words.values();
        let used = bound.filter(|word| matches!(word[..], [Element::Variable(_)])).count();
        let names = ["X", "Y", "Z", "U", "V", "W"].iter().take((used + 1).max(2));
        let variables: Vec<_> = names.map(|name| Element::Variable(Variable::new(name))).collect();
        self.pick_mostly_unused(&variables)
    }

    fn letter_for_new_name(&mut self) -> Element {
        let letters: Vec<_> = self.letters.iter().copied().map(Element::Letter).collect();
        self.pick_mostly_unused(&letters)
    }

    /// Mostly an element that no other name stands for. But two names may match the same thing, and
    /// a rule must be sound then too.
    fn pick_mostly_unused(&mut self, elements: &[Element]) -> Element {
        let is_unused =
            |element: &Element| self.bindings.words.values().all(|word| word[..] != [*element]);
        let unused: Vec<Element> = elements.iter().copied().filter(is_unused).collect();
        if unused.is_empty() || self.rng.u8(..6) == 0 {
            pick(self.rng, elements)
        } else {
            pick(self.rng, &unused)
        }
    }

    fn random_letter(&mut self) -> Letter {
        pick(self.rng, &self.letters)
    }

    fn random_variable(&mut self) -> Variable {
        Variable::new(pick(self.rng, &["X", "Y"]))
    }

    fn random_word(&mut self) -> Vec<Element> {
        let length = self.rng.usize(..=self.longest_word);
        let mut word = Vec::new();
        for _ in 0..length {
            if self.words_have_variables && self.rng.u8(..5) < 2 {
                word.push(Element::Variable(self.random_variable()));
            } else {
                word.push(Element::Letter(self.random_letter()));
            }
        }
        word
    }

    fn random_definition(&mut self, [first, last]: [Letter; 2]) -> Definition {
        if self.rng.bool() {
            Definition::Pair(first, last)
        } else {
            Definition::Block(first, random_exponent(self.rng))
        }
    }

    /// Binds the names of an equation so that the planted words solve it. If no attempt succeeds,
    /// the bindings stay as they were.
    fn plant_solution(&mut self, sides: &[Vec<Slot>; 2]) {
        let before = self.bindings.clone();
        for _ in 0..PLANTING_ATTEMPTS {
            let [random_side, fitted_side] = if self.rng.usize(..2) == 0 {
                [&sides[0], &sides[1]]
            } else {
                [&sides[1], &sides[0]]
            };
            let word = self.fill_side(random_side);
            let target = self.planted_value(&word);
            let mut steps_left = FITTING_STEPS;
            if self.fit(fitted_side, &target, &mut steps_left) {
                return;
            }
            self.bindings.clone_from(&before);
        }
    }

    /// The letters that a word spells under the planted solution. A variable that has no word yet
    /// gets a random one over `a` and `b`.
    fn planted_value(&mut self, word: &[Element]) -> Vec<Letter> {
        let mut letters = Vec::new();
        for &element in word {
            match element {
                Element::Letter(letter) => letters.push(letter),
                Element::Variable(variable) => {
                    let planted = self.bindings.planted.entry(variable).or_insert_with(|| {
                        let length = self.rng.usize(..=LONGEST_PLANTED);
                        (0..length).map(|_| pick(self.rng, &self.letters[..2])).collect()
                    });
                    letters.extend_from_slice(planted);
                }
            }
        }
        letters
    }

    /// Binds the names in `slots` so that they spell `target`, and says whether that worked. It
    /// backtracks over the lengths of the unbound words, in a random order.
    fn fit(&mut self, slots: &[Slot], target: &[Letter], steps_left: &mut usize) -> bool {
        let Some((slot, rest)) = slots.split_first() else { return target.is_empty() };
        if *steps_left == 0 {
            return false;
        }
        *steps_left -= 1;
        match slot {
            Slot::Word(name) if !self.bindings.words.contains_key(name) => {
                let mut lengths: Vec<usize> = (0..=target.len()).collect();
                self.rng.shuffle(&mut lengths);
                let bound_before = self.bindings.words.len();
                for length in lengths {
                    // Forget the names that were bound for the last length.
                    self.bindings.words.truncate(bound_before);
                    let prefix = target[..length].iter().copied().map(Element::Letter).collect();
                    self.bindings.words.insert(name.clone(), prefix);
                    if self.fit(rest, &target[length..], steps_left) {
                        return true;
                    }
                }
                false
            }
            _ => {
                let word = self.fill(slot);
                let value = self.planted_value(&word);
                target.starts_with(&value) && self.fit(rest, &target[value.len()..], steps_left)
            }
        }
    }

    /// An equation with some of the state's variables and letters. A rule is judged only on those
    /// that occur in equations, so without it a rule about clauses or conditions might have nothing
    /// to get wrong. Mostly its sides are the same, so that it rules out no solution.
    fn extra_equation(&mut self, state: &State) -> Equation {
        let variables = state.all_variables().into_iter().map(Element::Variable);
        let letters = state.all_letters().map(Element::Letter);
        let distinct: OrderedSet<Element> = variables.chain(letters).collect();
        let mut elements = Vec::from_iter(distinct);
        elements.push(Element::Variable(Variable::new("X")));

        let sides_are_equal = self.rng.u8(..3) > 0;
        let letter_chances_in_four = self.rng.u8(1..=3);
        let mut random_side = || -> Vec<Element> {
            self.rng.shuffle(&mut elements);
            let is_kept = |element: &Element| {
                element.variable().is_some() || self.rng.u8(..4) < letter_chances_in_four
            };
            elements.iter().copied().filter(is_kept).take(LONGEST_EXTRA_SIDE).collect()
        };
        let right = random_side();
        let left = if sides_are_equal { right.clone() } else { random_side() };
        [left, right]
    }
}

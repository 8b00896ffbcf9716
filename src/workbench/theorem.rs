//! The soundness of a law as a formula of word equations.
//!
//! Every name of the pattern becomes an unknown word. `t.A e.L = t.A e.R => e.L = e.R` is sound if
//! no words make one of `A L = A R` and `L = R` true and the other false. That is one question for
//! the solver, and covers every state.
//!
//! A guard that cannot be written as a formula is left out. The law is then asked to be sound on
//! more states than it fires on. A proof still holds, but a counter-example may be one that the
//! guard excludes, so it is only a state to try. If the left side or a case cannot be written, no
//! proof is attempted: that is what `None` means below.

use std::time::Duration;

use super::oracle::{NamedWords, Oracle, Question};
use super::pattern::{Item, PatternReader, Slot};
use crate::base::error::Result;
use crate::calculus::laws::Class;
use crate::calculus::laws::syntax::{self, Case, Comparison, Sentence, Test, names};
use crate::calculus::state::{Clause, Element, End, State, Variable};
use crate::formula::{Op, Term};
use crate::math::text::Place;
use crate::refal::lang::ast::Expression;
use crate::solve::Answer;

/// The solver's time for one sentence. `check` waits this long for each that it cannot decide.
const PROOF_TIME: Duration = Duration::from_secs(1);

pub enum ProofAttempt {
    Proved,
    /// The left side, with the words of a counter-example for all its names but the variables.
    Suspect(State),
    Undecided,
}

/// Tries to prove one sentence. The items of a split stay, so it need only keep the solutions.
pub fn prove(sentence: &Sentence, is_split: bool, oracle: &mut Oracle) -> Result<ProofAttempt> {
    let mut theorem =
        Theorem { sentence, is_split, question: Question::default(), used_slots: Vec::new() };
    let Some(claims) = theorem.negation() else { return Ok(ProofAttempt::Undecided) };
    Ok(match oracle.ask(&theorem.question, &claims, PROOF_TIME)? {
        Answer::Unsat => ProofAttempt::Proved,
        Answer::Sat(words) => ProofAttempt::Suspect(theorem.state_for(&words)),
        Answer::Unknown(_) => ProofAttempt::Undecided,
    })
}

/// That a sentence is sound, as it is being written.
struct Theorem<'a> {
    sentence: &'a Sentence,
    is_split: bool,
    question: Question,
    /// The slots that have an unknown so far.
    used_slots: Vec<Slot>,
}

impl<'a> Theorem<'a> {
    /// Claims that have no solution if the sentence is sound.
    fn negation(&mut self) -> Option<Vec<Term>> {
        let mut left = Vec::new();
        for item in &self.sentence.left {
            left.push(self.item_holds(&read_item(item)?)?);
        }
        let before = self.question.claim(Op::And, left);
        let mut claims = self.premises();

        // The slots that are bound before the outcome. A variable that a guard binds is one of them
        // even if that guard was left out of the premises.
        let mut old_slots = self.used_slots.clone();
        for expression in self.positive_guards().flat_map(Test::expressions).flatten() {
            let bound = names(expression).into_iter();
            old_slots.extend(bound.map(|(name, _)| Slot::Variable(name.into())));
        }
        let mut cases = Vec::new();
        for case in &self.sentence.cases {
            cases.push(self.case_holds(case, &old_slots)?);
        }
        let after = self.question.claim(Op::Or, cases);

        let not_before = self.question.not(before);
        let not_after = self.question.not(after);
        let is_lost = self.question.claim(Op::And, [before, not_after]);
        let mut faults = vec![is_lost];
        if !self.is_split {
            let is_gained = self.question.claim(Op::And, [after, not_before]);
            faults.push(is_gained);
        }
        claims.push(self.question.claim(Op::Or, faults));
        Some(claims)
    }

    fn positive_guards(&self) -> impl Iterator<Item = &'a Test> + use<'a> {
        self.sentence.guards.iter().filter(|guard| !guard.negated).map(|guard| &guard.test)
    }

    /// The tests of the guards that have a `not`.
    fn negated_guards(&self) -> impl Iterator<Item = &'a Test> + use<'a> {
        self.sentence.guards.iter().filter(|guard| guard.negated).map(|guard| &guard.test)
    }

    /// The items that the guards ask for. They hold beside those of the left side, and stay.
    fn guard_items(&self) -> impl Iterator<Item = Item> + use<'a> {
        self.positive_guards()
            .filter_map(|test| if let Test::Item(item) = test { read_item(item) } else { None })
    }

    /// The concatenation of an unknown for each slot.
    fn word(&mut self, slots: &[Slot]) -> Option<Term> {
        let mut parts = Vec::new();
        for slot in slots {
            let name = match slot {
                Slot::Word(name)
                | Slot::Element(name)
                | Slot::Variable(name)
                | Slot::Letter(name) => name.clone(),
                // Even a quoted letter is an unknown, since a condition may make it an empty block.
                Slot::Known(Element::Letter(letter)) => {
                    format!("'{}'{}", letter.character, letter.number)
                }
                Slot::Known(Element::Variable(_)) | Slot::Unknown => return None,
            };
            if !self.used_slots.contains(slot) {
                self.used_slots.push(slot.clone());
            }
            parts.push(self.question.unknown(&name));
        }
        Some(self.question.concat(parts))
    }

    /// Only equations and `X != ""` can be written.
    fn item_holds(&mut self, item: &Item) -> Option<Term> {
        match item {
            Item::Equation([left, right]) => {
                let sides = [self.word(left)?, self.word(right)?];
                Some(self.question.claim(Op::Equal, sides))
            }
            Item::NonEmpty(variable) => {
                let word = self.word(std::slice::from_ref(variable))?;
                Some(self.question.non_empty(word))
            }
            _ => None,
        }
    }

    /// What the guards say of the words, and that the unknowns for letters are letters.
    fn premises(&mut self) -> Vec<Term> {
        let mut premises = Vec::new();
        for item in self.guard_items() {
            premises.extend(self.item_holds(&item));
        }
        for test in self.positive_guards() {
            if let Test::Compare(comparison, values) = test {
                premises.extend(self.comparison_holds(*comparison, values));
            }
        }
        for slot in self.used_slots.clone() {
            if is_constant(&slot) {
                premises.extend(self.letter_premises(&slot));
            }
        }
        premises
    }

    /// What a guard `|u| = |v|`, `u != v` or `u before v` says of the words, if anything.
    fn comparison_holds(
        &mut self,
        comparison: Comparison,
        values: &[Expression; 2],
    ) -> Option<Term> {
        let [first, second] = values.each_ref().map(read_word);
        let are_plain_letters =
            first.iter().chain(&second).all(|slot| is_constant(slot) && self.is_plain(slot));
        let (Some(first), Some(second)) = (self.word(&first), self.word(&second)) else {
            return None;
        };
        if comparison == Comparison::SameLength {
            let lengths = [first, second].map(|word| self.question.length(word));
            Some(self.question.claim(Op::Equal, lengths))
        } else if are_plain_letters {
            let are_equal = self.question.claim(Op::Equal, [first, second]);
            Some(self.question.not(are_equal))
        } else {
            // The guard compares what is written. Different variables or blocks may be equal words.
            None
        }
    }

    /// A plain constant is one letter, and a quoted one is then that very letter. Any other may be
    /// an empty block, so it is one letter at most.
    fn letter_premises(&mut self, slot: &Slot) -> Vec<Term> {
        let Some(word) = self.word(std::slice::from_ref(slot)) else { return Vec::new() };
        let length = self.question.length(word);
        if !self.is_plain(slot) {
            let two = self.question.number(2);
            return vec![self.question.claim(Op::Less, [length, two])];
        }
        let one = self.question.number(1);
        let mut premises = vec![self.question.claim(Op::Equal, [length, one])];
        if let Slot::Known(Element::Letter(letter)) = slot {
            let letter = self.question.letters(vec![*letter]);
            premises.push(self.question.claim(Op::Equal, [word, letter]));
        }
        premises
    }

    /// Whether the guards make sure that a constant is *plain*: one letter that differs from all
    /// others. Any other may be a block that is empty, or equal to another.
    fn is_plain(&self, constant: &Slot) -> bool {
        // `not` speaks only of the conditions that no other guard has taken.
        let takes_condition = self
            .positive_guards()
            .any(|test| matches!(test, Test::Item(item) if item.class == Class::Condition));
        !takes_condition
            && self.negated_guards().any(
                |test| matches!(test, Test::Item(item) if self.rules_out_block(item, constant)),
            )
    }

    /// Whether the guard `not item` means that the constant is no block. The names in it must be
    /// unbound, or it would rule out only the conditions that have their values.
    fn rules_out_block(&self, item: &syntax::Item, constant: &Slot) -> bool {
        let item_names: Vec<&str> =
            names(&item.subjects[0]).into_iter().map(|(name, _)| name).collect();
        match (read_item(item), &item_names[..]) {
            // `not a := e.1`: this constant has no condition.
            (Some(Item::Defined(letter)), [.., definition]) => {
                letter == *constant && !self.is_bound(definition)
            }
            // `not f := g^e.1`: the state has no block at all.
            (Some(Item::Block { .. }), [letter, base, exponent]) => {
                letter != base
                    && exponent.starts_with("e.")
                    && item_names.iter().all(|name| !self.is_bound(name))
            }
            _ => false,
        }
    }

    /// Whether the left side, or a guard without `not`, has this name.
    fn is_bound(&self, name: &str) -> bool {
        let left = self.sentence.left.iter().flat_map(|item| &item.subjects);
        let guards = self.positive_guards().flat_map(Test::expressions).flatten();
        left.chain(guards).flat_map(names).any(|(other, _)| other == name)
    }

    /// That some words for the new variables make the case true.
    ///
    /// The solver is given no quantifiers, so only two kinds of case can be written: those without
    /// new variables, and those with one at an end of the word that is substituted.
    fn case_holds(&mut self, case: &Case, old_slots: &[Slot]) -> Option<Term> {
        if case.is_false {
            return Some(self.question.falsehood());
        }
        if !case.terms.is_empty() || !case.renaming.is_empty() || case.substitution.len() > 1 {
            return None;
        }
        let mut items: Vec<Item> = case.items.iter().map(read_item).collect::<Option<_>>()?;
        let mut claims = match case.substitution.first() {
            Some(arrow) => self.substitution_holds(arrow, old_slots, &mut items)?,
            None => Vec::new(),
        };
        for item in &items {
            claims.push(self.item_holds(item)?);
        }
        // An unknown for a new name would ask that the case hold for all its words, not for some.
        let is_old = |slot: &Slot| matches!(slot, Slot::Known(_)) || old_slots.contains(slot);
        if !self.used_slots.iter().all(is_old) {
            return None;
        }
        Some(self.question.claim(Op::And, claims))
    }

    /// What a substitution says of the old words.
    ///
    /// `X -> w` says that X equals w. With a new variable Z, `X -> w Z` says that X starts with w,
    /// and `X -> Z w` that it ends with w. An item `Z != ""` then says that X is not w itself, and
    /// is taken out of `items`.
    fn substitution_holds(
        &mut self,
        [variable, word]: &[Expression; 2],
        old_slots: &[Slot],
        items: &mut Vec<Item>,
    ) -> Option<Vec<Term>> {
        let variable = read_word(variable);
        let mut word = read_word(word);
        let is_new = |slot: &Slot| matches!(slot, Slot::Variable(_)) && !old_slots.contains(slot);
        let open_end = End::BOTH.into_iter().find(|end| end.of(&word).is_some_and(is_new));
        let new_variable = match open_end {
            Some(End::First) => Some(word.remove(0)),
            Some(End::Last) => word.pop(),
            None => None,
        };
        // Only a split may have a new variable, since a law must also be shown to gain nothing.
        if !self.is_absent(&variable[0], &word) || (new_variable.is_some() && !self.is_split) {
            return None;
        }

        let word_and_variable = [self.word(&word)?, self.word(&variable)?];
        let are_equal = self.question.claim(Op::Equal, word_and_variable);
        let (Some(open_end), Some(new_variable)) = (open_end, new_variable) else {
            return Some(vec![are_equal]);
        };
        let occurs_at_end = Op::Occurs(Place::At(open_end.opposite()));
        let mut claims = vec![self.question.claim(occurs_at_end, word_and_variable)];
        let is_non_empty =
            |item: &Item| matches!(item, Item::NonEmpty(slot) if *slot == new_variable);
        if items.iter().any(is_non_empty) {
            items.retain(|item| !is_non_empty(item));
            claims.push(self.question.not(are_equal));
        }
        Some(claims)
    }

    /// Whether the variable is surely not in the word that replaces it. There it would stand for a
    /// new variable, as in `X -> a X`, and the substitution would not be an equation.
    fn is_absent(&self, variable: &Slot, word: &[Slot]) -> bool {
        // `X -> Y` is the equation `X = Y` even if both names match one variable.
        if matches!(word, [Slot::Variable(_)]) {
            return true;
        }
        word.iter().all(|slot| {
            slot != variable
                && (is_constant(slot)
                    || self.has_not_in_guard(variable, slot)
                    || self.has_differ_guard(variable, slot))
        })
    }

    /// Whether a guard says `variable not in … slot …`.
    fn has_not_in_guard(&self, variable: &Slot, slot: &Slot) -> bool {
        self.negated_guards().any(|test| {
            let Test::In { element, words, .. } = test else { return false };
            read_word(element) == [variable.clone()] && read_word(words).contains(slot)
        })
    }

    /// Whether `slot` is a variable too, and a guard says `variable != slot`.
    fn has_differ_guard(&self, variable: &Slot, slot: &Slot) -> bool {
        matches!(slot, Slot::Variable(_))
            && self.positive_guards().any(|test| {
                let Test::Compare(Comparison::Differ, values) = test else { return false };
                let values = values.each_ref().map(read_word);
                values.contains(&vec![variable.clone()]) && values.contains(&vec![slot.clone()])
            })
    }

    /// A state on which the sentence may fire as in a counter-example. Its variables stay
    /// variables.
    fn state_for(&self, words: &NamedWords) -> State {
        let fill = |slot: &Slot| fill_slot(slot, words);
        let mut state = State::new(Vec::new());
        let left = self.sentence.left.iter().filter_map(read_item);
        for item in left.chain(self.guard_items()) {
            match item {
                Item::Equation(sides) => {
                    state.equations.push(sides.map(|side| side.iter().flat_map(fill).collect()));
                }
                Item::NonEmpty(slot) => {
                    let variables = fill(&slot).into_iter().filter_map(Element::variable);
                    state.clauses.extend(variables.map(Clause::NonEmpty));
                }
                _ => {}
            }
        }
        // A rule is judged only on the variables of the equations, so a trivial one lists them all.
        let all: Vec<Element> = state.all_variables().into_iter().map(Element::Variable).collect();
        state.equations.push([all.clone(), all]);
        state
    }
}

fn read_word(expression: &Expression) -> Vec<Slot> {
    PatternReader::default().word(&expression.parts)
}

fn read_item(item: &syntax::Item) -> Option<Item> {
    PatternReader::default().item(item)
}

/// Whether the slot is a letter, or an element that the pattern spells out.
fn is_constant(slot: &Slot) -> bool {
    matches!(slot, Slot::Letter(_) | Slot::Known(_))
}

fn fill_slot(slot: &Slot, words: &NamedWords) -> Vec<Element> {
    match slot {
        Slot::Variable(name) => vec![Element::Variable(Variable::new(name))],
        Slot::Known(element) => vec![*element],
        Slot::Word(name) => {
            words.get(name).into_iter().flatten().copied().map(Element::Letter).collect()
        }
        // The slot needs exactly one element, whatever the length of its word is.
        Slot::Element(name) | Slot::Letter(name) => {
            let first = words.get(name).and_then(|word| word.first().copied());
            vec![Element::Letter(first.unwrap_or('a'.into()))]
        }
        Slot::Unknown => Vec::new(),
    }
}

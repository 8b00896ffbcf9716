//! The soundness of a law as a formula of word equations.
//!
//! Every name of the pattern becomes an unknown word. `t.A e.L = t.A e.R => e.L = e.R` is sound if
//! no words make one of `A L = A R` and `L = R` true and the other false. That is a finite question,
//! and covers every state. A guard that no formula says is left out, which asks for more than is
//! needed: a proof still holds, but a counter-example may be none, so it is only a state to try.

use std::time::Duration;

use super::oracle::{NamedWords, Oracle, Question};
use super::outline::{Item, Outliner, Slot};
use crate::base::error::Result;
use crate::calculus::laws::Class;
use crate::calculus::laws::syntax::{Case, Comparison, Guard, Sentence, Test, names};
use crate::calculus::state::{Clause, Element, End, State, Variable};
use crate::formula::{Op, Term};
use crate::math::text::Place;
use crate::refal::lang::ast::Expression;
use crate::solve::Answer;

const PATIENCE: Duration = Duration::from_secs(1);

pub enum Attempt {
    Proved,
    /// The left side, with the words of a counter-example for all its names but the variables.
    Suspect(State),
    Open,
}

/// Tries to prove one sentence. The items of a split stay, so it need only keep the solutions.
pub fn prove(sentence: &Sentence, is_split: bool, oracle: &mut Oracle) -> Result<Attempt> {
    let mut theorem = Theorem { sentence, question: Question::default(), names: Vec::new() };
    let Some(claims) = theorem.counter_example(is_split) else { return Ok(Attempt::Open) };
    Ok(match oracle.ask(&theorem.question, &claims, PATIENCE)? {
        Answer::Unsat => Attempt::Proved,
        Answer::Sat(words) => Attempt::Suspect(theorem.instance(&words)),
        Answer::Unknown(_) => Attempt::Open,
    })
}

struct Theorem<'a> {
    sentence: &'a Sentence,
    question: Question,
    /// The slots that have an unknown so far.
    names: Vec<Slot>,
}

fn slots(expression: &Expression) -> Vec<Slot> {
    Outliner::default().word(&expression.parts)
}

impl<'a> Theorem<'a> {
    fn guards(&self, negated: bool) -> impl Iterator<Item = &'a Test> + use<'a> {
        let is_wanted = move |guard: &&Guard| guard.negated == negated;
        self.sentence.guards.iter().filter(is_wanted).map(|guard| &guard.test)
    }

    /// The items that hold beside those of the left side, and stay.
    fn context(&self) -> impl Iterator<Item = Item> + use<'a> {
        self.guards(false).filter_map(|test| {
            if let Test::Item(item) = test { Outliner::default().item(item) } else { None }
        })
    }

    /// Whether a constant is one letter that differs from all others, as it has no condition, or as
    /// the state has no block. Any other may be empty, or equal to another.
    fn is_plain(&self, slot: &Slot) -> bool {
        let mentions = |name: &str| {
            let mut count = 0;
            let patterns = self.sentence.left.iter().flat_map(|item| &item.subjects);
            let guards = self
                .sentence
                .guards
                .iter()
                .filter(|guard| !guard.negated)
                .flat_map(|guard| guard.test.expressions())
                .flatten();
            patterns.chain(guards).for_each(|own| {
                own.walk(&mut |part| count += usize::from(part.variable() == Some(name)))
            });
            count
        };
        // `not` speaks only of the conditions that no other guard has taken.
        let takes_none = !self
            .guards(false)
            .any(|test| matches!(test, Test::Item(item) if item.class == Class::Condition));
        takes_none
            && self.guards(true).any(|test| {
                let Test::Item(item) = test else { return false };
                let own =
                    Vec::from_iter(names(&item.subjects[0]).into_iter().map(|(name, _)| name));
                match (Outliner::default().item(item), &own[..]) {
                    (Some(Item::Defined(letter)), [.., any]) => {
                        letter == *slot && mentions(any) == 0
                    }
                    (Some(Item::Block { .. }), [letter, base, any]) => {
                        letter != base
                            && any.starts_with("e.")
                            && own.iter().all(|name| mentions(name) == 0)
                    }
                    _ => false,
                }
            })
    }

    fn word(&mut self, slots: &[Slot]) -> Option<Term> {
        let part = |slot: &Slot| {
            let name = match slot {
                Slot::Word(name)
                | Slot::Element(name)
                | Slot::Variable(name)
                | Slot::Letter(name) => name.clone(),
                Slot::Known(Element::Letter(letter)) => {
                    format!("'{}'{}", letter.character, letter.number)
                }
                Slot::Known(_) | Slot::Unknown => return None,
            };
            self.names.extend((!self.names.contains(slot)).then(|| slot.clone()));
            Some(self.question.unknown(&name))
        };
        let parts = slots.iter().map(part).collect::<Option<_>>()?;
        Some(self.question.concat(parts))
    }

    fn item(&mut self, item: &Item) -> Option<Term> {
        match item {
            Item::Equation([left, right]) => {
                let sides = [self.word(left)?, self.word(right)?];
                Some(self.question.claim(Op::Equal, sides))
            }
            Item::NonEmpty(variable) => {
                self.word(std::slice::from_ref(variable)).map(|word| self.question.non_empty(word))
            }
            _ => None,
        }
    }

    /// What the guards say of the words.
    fn premises(&mut self) -> Vec<Term> {
        let mut premises = Vec::from_iter(self.context().filter_map(|item| self.item(&item)));
        for test in self.guards(false) {
            let Test::Compare(comparison, values) = test else { continue };
            let [first, second] = values.each_ref().map(slots);
            let is_plain = |slot: &Slot| {
                matches!(slot, Slot::Letter(_) | Slot::Known(_)) && self.is_plain(slot)
            };
            let are_plain = first.iter().chain(&second).all(is_plain);
            let Some(words) = self.word(&first).zip(self.word(&second)) else { continue };
            if *comparison == Comparison::SameLength {
                let lengths = [words.0, words.1].map(|word| self.question.length(word));
                premises.push(self.question.claim(Op::Equal, lengths));
            } else if are_plain {
                let are_equal = self.question.claim(Op::Equal, [words.0, words.1]);
                premises.push(self.question.not(are_equal));
            }
        }
        for slot in self.names.clone() {
            if let (Slot::Letter(_) | Slot::Known(_), Some(word)) =
                (&slot, self.word(std::slice::from_ref(&slot)))
            {
                let (op, bound) = if self.is_plain(&slot) { (Op::Equal, 1) } else { (Op::Less, 2) };
                let pair = [self.question.length(word), self.question.number(bound)];
                premises.push(self.question.claim(op, pair));
                if let (Slot::Known(Element::Letter(letter)), true) = (&slot, self.is_plain(&slot))
                {
                    let pair = [word, self.question.letters(vec![*letter])];
                    premises.push(self.question.claim(Op::Equal, pair));
                }
            }
        }
        premises
    }

    /// Whether the variable is surely not in the word, where it would stand for a new one.
    fn is_absent(&self, variable: &Slot, word: &[Slot]) -> bool {
        let lacks = |slot: &Slot| {
            let is_excluded = self.guards(true).any(|test| {
                matches!(test, Test::In { element, words, .. } if slots(element) == [variable.clone()] && slots(words).contains(slot))
            });
            let differs = self.guards(false).any(|test| {
                let Test::Compare(Comparison::Differ, values) = test else { return false };
                let values = values.each_ref().map(slots);
                matches!(slot, Slot::Variable(_))
                    && [variable, slot].iter().all(|&own| values.contains(&vec![own.clone()]))
            });
            slot != variable
                && (matches!(slot, Slot::Letter(_) | Slot::Known(_)) || is_excluded || differs)
        };
        word.iter().all(lacks) || matches!(word, [Slot::Variable(_)])
    }

    /// That some words for the new variables make the case true. There may be one, at an end of the
    /// word that is substituted.
    fn case(&mut self, case: &Case, old: &[Slot], is_split: bool) -> Option<Term> {
        if case.is_false {
            return Some(self.question.claim(Op::Or, []));
        }
        (case.terms.is_empty() && case.renaming.is_empty() && case.substitution.len() <= 1)
            .then_some(())?;
        let mut items: Vec<Item> =
            case.items.iter().map(|item| Outliner::default().item(item)).collect::<Option<_>>()?;
        let mut claims = Vec::new();
        if let [[variable, word]] = &case.substitution[..] {
            let (variable, mut word) = (slots(variable), slots(word));
            let is_new = |slot: &Slot| matches!(slot, Slot::Variable(_)) && !old.contains(slot);
            let end = End::BOTH.into_iter().find(|end| end.of(&word).is_some_and(is_new));
            let new =
                end.map(|end| word.remove(if end == End::First { 0 } else { word.len() - 1 }));
            (self.is_absent(&variable[0], &word) && (is_split || new.is_none())).then_some(())?;
            let pair = [self.word(&word)?, self.word(&variable)?];
            let are_equal = self.question.claim(Op::Equal, pair);
            claims.push(end.map_or(are_equal, |end| {
                self.question.claim(Op::Occurs(Place::At(end.opposite())), pair)
            }));
            let is_on_new = |item: &mut Item| matches!(item, Item::NonEmpty(own) if Some(&*own) == new.as_ref());
            if items.extract_if(.., is_on_new).count() > 0 {
                claims.push(self.question.not(are_equal));
            }
        }
        claims.extend(items.iter().map(|item| self.item(item)).collect::<Option<Vec<_>>>()?);
        let is_bound = |slot: &Slot| matches!(slot, Slot::Known(_)) || old.contains(slot);
        self.names.iter().all(is_bound).then(|| self.question.claim(Op::And, claims))
    }

    /// Claims that have no solution if the sentence is sound.
    fn counter_example(&mut self, is_split: bool) -> Option<Vec<Term>> {
        let left =
            self.sentence.left.iter().map(|item| self.item(&Outliner::default().item(item)?));
        let left: Vec<Term> = left.collect::<Option<_>>()?;
        let (before, mut claims) = (self.question.claim(Op::And, left), self.premises());
        // A variable that a guard binds in a way that no formula says is an old one all the same.
        let bound =
            self.guards(false).flat_map(|test| test.expressions()).flatten().flat_map(names);
        let bound = bound.map(|(name, _)| Slot::Variable(name.into()));
        let old = Vec::from_iter(self.names.iter().cloned().chain(bound));
        let cases: Vec<Term> = self
            .sentence
            .cases
            .iter()
            .map(|case| self.case(case, &old, is_split))
            .collect::<Option<_>>()?;
        let after = self.question.claim(Op::Or, cases);
        let [not_before, not_after] = [before, after].map(|claim| self.question.not(claim));
        let mut faults = vec![self.question.claim(Op::And, [before, not_after])];
        faults.extend((!is_split).then(|| self.question.claim(Op::And, [after, not_before])));
        claims.push(self.question.claim(Op::Or, faults));
        Some(claims)
    }

    fn instance(&self, words: &NamedWords) -> State {
        let elements = |slot: &Slot| match slot {
            Slot::Variable(name) => vec![Element::Variable(Variable::new(name))],
            Slot::Known(element) => vec![*element],
            Slot::Word(name) => {
                words.get(name).into_iter().flatten().copied().map(Element::Letter).collect()
            }
            Slot::Element(name) | Slot::Letter(name) => {
                vec![Element::Letter(
                    words.get(name).and_then(|word| word.first().copied()).unwrap_or('a'.into()),
                )]
            }
            Slot::Unknown => Vec::new(),
        };
        let mut state = State::FALSE;
        for item in self
            .sentence
            .left
            .iter()
            .filter_map(|item| Outliner::default().item(item))
            .chain(self.context())
        {
            match item {
                Item::Equation(sides) => {
                    state.equations.push(sides.map(|side| side.iter().flat_map(elements).collect()))
                }
                Item::NonEmpty(slot) => {
                    state.clauses.extend(
                        elements(&slot)
                            .iter()
                            .filter_map(|own| own.variable())
                            .map(Clause::NonEmpty),
                    );
                }
                _ => {}
            }
        }
        let mention = Vec::from_iter(state.all_variables().into_iter().map(Element::Variable));
        state.equations.push([mention.clone(), mention]);
        state
    }
}

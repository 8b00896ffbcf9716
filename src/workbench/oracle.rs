//! Questions for the solver, which runs on the built-in rules whatever is being checked.

use std::time::Duration;

use indexmap::IndexMap;

use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::calculus::normalizer::Outcome;
use crate::calculus::rules::Rules;
use crate::calculus::state::{Element, Letter, State, Variable};
use crate::formula::{Op, Sort, Term, Terms, Value};
use crate::math::text::Place;
use crate::solve::formula::{Assertions, PlainAssertions};
use crate::solve::{Answer, Request, Solver};

/// The time for one question about a state. Nearly all that get an answer take a hundredth of it.
const PATIENCE: Duration = Duration::from_millis(20);
/// Longer words make a poor counter-example.
const LONGEST: usize = 200;

/// Words by the names of their variables.
pub type Words = IndexMap<String, Vec<Letter>>;

/// A formula of word equations, as it is being written.
#[derive(Default)]
pub struct Question {
    terms: Terms,
    names: OrderedSet<String>,
}

impl Question {
    pub fn unknown(&mut self, name: &str) -> Term {
        let function = self.names.insert_full(name.into()).0;
        self.terms.add(Op::Apply(function), Vec::new(), Sort::String)
    }

    pub fn letters(&mut self, letters: Vec<Letter>) -> Term {
        self.terms.add(Op::Letters(letters), Vec::new(), Sort::String)
    }

    pub fn concat(&mut self, mut parts: Vec<Term>) -> Term {
        parts.push(self.letters(Vec::new()));
        self.terms.add(Op::Concat, parts, Sort::String)
    }

    pub fn length(&mut self, word: Term) -> Term {
        self.terms.add(Op::Length, vec![word], Sort::Int)
    }

    pub fn number(&mut self, number: u8) -> Term {
        self.terms.integer(number)
    }

    pub fn claim(&mut self, op: Op, arguments: impl Into<Vec<Term>>) -> Term {
        self.terms.add(op, arguments.into(), Sort::Bool)
    }

    pub fn not(&mut self, claim: Term) -> Term {
        self.claim(Op::Not, [claim])
    }

    pub fn non_empty(&mut self, word: Term) -> Term {
        let empty = self.letters(Vec::new());
        let is_empty = self.claim(Op::Equal, [word, empty]);
        self.not(is_empty)
    }

    /// A word, in which each variable is what `meaning` makes of it.
    fn word(&mut self, word: &[Element], meaning: &impl Fn(&mut Self, Variable) -> Term) -> Term {
        let part = |&element: &Element| match element {
            Element::Letter(letter) => self.letters(vec![letter]),
            Element::Variable(variable) => meaning(self, variable),
        };
        let parts = word.iter().map(part).collect();
        self.concat(parts)
    }

    /// That a state without conditions is solved. A variable that is not `judged` is free to obey.
    fn solves(
        &mut self,
        state: &State,
        judged: &OrderedSet<Variable>,
        meaning: &impl Fn(&mut Self, Variable) -> Term,
    ) -> Term {
        let mut claims = Vec::from_iter(state.is_false().then(|| self.claim(Op::Or, [])));
        for sides in &state.equations {
            let sides = sides.each_ref().map(|side| self.word(side, meaning));
            claims.push(self.claim(Op::Equal, sides));
        }
        for variable in state.non_empty().intersection(judged) {
            let word = meaning(self, *variable);
            claims.push(self.non_empty(word));
        }
        for literals in state.clauses.iter().map(|clause| clause.restrictions()) {
            if !literals.is_empty()
                && literals.iter().all(|literal| judged.contains(&literal.variable))
            {
                let breaches = Vec::from_iter(literals.iter().map(|literal| {
                    let pair =
                        [self.letters(vec![literal.letter]), meaning(self, literal.variable)];
                    self.claim(Op::Occurs(Place::At(literal.end)), pair)
                }));
                let is_broken = self.claim(Op::And, breaches);
                claims.push(self.not(is_broken));
            }
        }
        self.claim(Op::And, claims)
    }
}

pub struct Oracle(Solver);

impl Oracle {
    pub fn new() -> Result<Oracle> {
        Ok(Oracle(Solver::new(&Rules::built_in()?)))
    }

    /// Words that make all the claims true.
    pub fn ask(
        &mut self,
        question: &Question,
        claims: &[Term],
        patience: Duration,
    ) -> Result<Answer<Words>> {
        let assertions = PlainAssertions(Assertions::new(question.terms.clone(), claims.into()));
        let checked =
            self.0.run(Request::new(assertions, &Budget::default().with_timeout(patience)))?;
        Ok(checked.answer.and_then(|model| {
            let word = |(function, name): (usize, &String)| match model.rows(function).first() {
                Some((_, Value::Text(text))) => {
                    (name.clone(), text.expand(LONGEST).unwrap_or_default())
                }
                _ => (name.clone(), Vec::new()),
            };
            Ok(question.names.iter().enumerate().map(word).collect())
        }))
    }

    pub fn refutes(&mut self, state: &State) -> bool {
        matches!(self.0.solve(state, &Budget::default().with_timeout(PATIENCE)), Ok(Answer::Unsat))
    }

    /// Words for the variables of `before` that a rewrite may lose, and words for those of its
    /// result that it may gain. They are only suspects, which the caller judges by itself.
    pub fn suspects(&mut self, before: &State, cases: &[Outcome]) -> Result<Vec<Words>> {
        if !before.conditions.is_empty()
            || cases.iter().any(|case| !case.state.conditions.is_empty())
        {
            return Ok(Vec::new());
        }
        let (mut question, old) = (Question::default(), before.variables());
        let itself =
            |question: &mut Question, variable: Variable| question.unknown(variable.name());
        let solved = question.solves(before, &old, &itself);
        let (mut kept, mut asked, mut has_new_variables) = (Vec::new(), Vec::new(), false);
        for Outcome { substitution, state } in cases {
            let word_of = |variable| {
                substitution.words.iter().find(|(own, _)| *own == variable).map(|(_, word)| word)
            };
            let substituted = |question: &mut Question, variable| match word_of(variable) {
                Some(word) => question.word(word, &itself),
                None => itself(question, variable),
            };
            let in_words = substitution
                .words
                .iter()
                .flat_map(|(_, word)| word)
                .filter_map(|element| element.variable());
            let mut judged: OrderedSet<Variable> =
                state.variables().into_iter().chain(in_words).collect();
            let is_expressible = judged
                .iter()
                .all(|&variable| old.contains(&variable) && word_of(variable).is_none());
            judged.extend(&old);
            let after = question.solves(state, &judged, &itself);
            if cases.len() == 1 {
                let was_solved = question.solves(before, &old, &substituted);
                asked.push(vec![after, question.not(was_solved)]);
            }
            let mut holds = vec![after];
            for &(variable, _) in &substitution.words {
                let pair = [itself(&mut question, variable), substituted(&mut question, variable)];
                holds.push(question.claim(Op::Equal, pair));
            }
            kept.extend(is_expressible.then(|| question.claim(Op::And, holds)));
            has_new_variables |= !is_expressible;
        }
        let is_kept = question.claim(Op::Or, kept);
        let lost = vec![solved, question.not(is_kept)];
        // No formula says that new variables have no words, so ever longer solutions are tried.
        for shortest in [1, 3].into_iter().filter(|_| has_new_variables) {
            let long = |&variable: &Variable| {
                let word = itself(&mut question, variable);
                let pair = [question.number(shortest - 1), question.length(word)];
                question.claim(Op::Less, pair)
            };
            asked.push(old.iter().map(long).chain(lost.iter().copied()).collect());
        }
        let mut suspects = Vec::new();
        for claims in asked.iter().chain([&lost]) {
            if let Answer::Sat(words) = self.ask(&question, claims, PATIENCE)? {
                suspects.push(words);
            }
        }
        Ok(suspects)
    }
}

//! Questions for the solver, which runs on the built-in rules whatever is being checked.
//!
//! Brute force reaches only short words. To find longer ones, "these words solve the state before
//! the rewrite and not after it" is written as a formula, and likewise the converse. The solver's
//! models are only suspects, which brute force then judges. So a formula may be too weak without
//! harm.

use std::time::Duration;

use indexmap::IndexMap;

use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::calculus::normalizer::Outcome;
use crate::calculus::rules::Rules;
use crate::calculus::state::{Element, Letter, Restriction, State, Substitution, Variable};
use crate::formula::{Op, Sort, Term, Terms, Value};
use crate::math::text::Place;
use crate::solve::formula::{Assertions, PlainAssertions};
use crate::solve::{Answer, Request, Solver};

/// The time for one question about a state. Nearly all that get an answer take a hundredth of it.
const QUESTION_TIME: Duration = Duration::from_millis(20);
/// Longer words make a poor counter-example, and are replaced by the empty word.
const LONGEST_WORD: usize = 200;
/// Where no formula says that a solution is lost, solutions are asked for in which every word is
/// longer than each of these in turn. Each costs a question.
const LENGTHS_TO_EXCEED: [u8; 2] = [0, 2];

/// Words by the names of their variables.
pub type NamedWords = IndexMap<String, Vec<Letter>>;

/// The word that a substitution puts for a variable, if it has one.
pub fn substituted_word(substitution: &Substitution, variable: Variable) -> Option<&[Element]> {
    let (_, word) = substitution.words.iter().find(|(replaced, _)| *replaced == variable)?;
    Some(word)
}

/// A formula of word equations, as it is being written.
#[derive(Default)]
pub struct Question {
    terms: Terms,
    /// The names of the unknowns. The position of each is its number as a function.
    names: OrderedSet<String>,
}

impl Question {
    /// The unknown word with this name.
    pub fn unknown(&mut self, name: &str) -> Term {
        let (function, _) = self.names.insert_full(name.into());
        self.terms.add(Op::Apply(function), Vec::new(), Sort::String)
    }

    pub fn letters(&mut self, letters: Vec<Letter>) -> Term {
        self.terms.add(Op::Letters(letters), Vec::new(), Sort::String)
    }

    pub fn concat(&mut self, mut parts: Vec<Term>) -> Term {
        // With the empty word at the end, the operator has an argument even if there are no parts.
        parts.push(self.letters(Vec::new()));
        self.terms.add(Op::Concat, parts, Sort::String)
    }

    pub fn length(&mut self, word: Term) -> Term {
        self.terms.add(Op::Length, vec![word], Sort::Int)
    }

    pub fn number(&mut self, number: u8) -> Term {
        self.terms.integer(number)
    }

    /// A term that is true or false.
    pub fn claim(&mut self, op: Op, arguments: impl Into<Vec<Term>>) -> Term {
        self.terms.add(op, arguments.into(), Sort::Bool)
    }

    /// The claim that never holds.
    pub fn falsehood(&mut self) -> Term {
        self.claim(Op::Or, [])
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

    /// A variable as its own unknown.
    fn variable(&mut self, variable: Variable) -> Term {
        self.unknown(variable.name())
    }

    /// A variable as what the substitution puts for it.
    fn substituted(&mut self, substitution: &Substitution, variable: Variable) -> Term {
        match substituted_word(substitution, variable) {
            Some(word) => self.word(word, &Self::variable),
            None => self.variable(variable),
        }
    }

    /// That a state without conditions is solved, if each variable is what `meaning` makes of it.
    ///
    /// A clause on a variable that is not among `variables` is left out, since that variable can
    /// always be given a word that satisfies it.
    fn solves(
        &mut self,
        state: &State,
        variables: &OrderedSet<Variable>,
        meaning: &impl Fn(&mut Self, Variable) -> Term,
    ) -> Term {
        let mut claims = Vec::new();
        if state.is_false() {
            claims.push(self.falsehood());
        }
        for sides in &state.equations {
            let sides = sides.each_ref().map(|side| self.word(side, meaning));
            claims.push(self.claim(Op::Equal, sides));
        }
        for variable in state.non_empty().intersection(variables) {
            let word = meaning(self, *variable);
            claims.push(self.non_empty(word));
        }
        for clause in &state.clauses {
            let literals = clause.restrictions();
            if !literals.is_empty()
                && literals.iter().all(|literal| variables.contains(&literal.variable))
            {
                claims.push(self.any_holds(literals, meaning));
            }
        }
        self.claim(Op::And, claims)
    }

    /// That not every one of the literals has its barred letter at its end of its variable.
    fn any_holds(
        &mut self,
        literals: &[Restriction],
        meaning: &impl Fn(&mut Self, Variable) -> Term,
    ) -> Term {
        let mut violations = Vec::new();
        for literal in literals {
            let letter = self.letters(vec![literal.letter]);
            let word = meaning(self, literal.variable);
            violations.push(self.claim(Op::Occurs(Place::At(literal.end)), [letter, word]));
        }
        let all_violated = self.claim(Op::And, violations);
        self.not(all_violated)
    }

    /// That each variable which the substitution replaces equals the word that it puts there.
    fn substitution_equations(&mut self, substitution: &Substitution) -> Vec<Term> {
        let mut equations = Vec::new();
        for &(variable, _) in &substitution.words {
            let sides = [self.variable(variable), self.substituted(substitution, variable)];
            equations.push(self.claim(Op::Equal, sides));
        }
        equations
    }

    fn is_longer_than(&mut self, variable: Variable, bound: u8) -> Term {
        let word = self.variable(variable);
        let bound = self.number(bound);
        let length = self.length(word);
        self.claim(Op::Less, [bound, length])
    }

    /// Lists of claims. A model of a list may be a solution that the cases gain or lose.
    fn differences(&mut self, before: &State, cases: &[Outcome]) -> Vec<Vec<Term>> {
        let old_variables = before.variables();
        let solves_before = self.solves(before, &old_variables, &Self::variable);
        let mut queries = Vec::new();
        // For each case without new variables, that it keeps the words of the old ones.
        let mut keeps = Vec::new();
        let mut has_new_variables = false;
        for case in cases {
            let substitution = &case.substitution;
            let mut variables = variables_after(case);
            // In `X -> a X`, the X on the right is a new variable too.
            let all_are_old = variables.iter().all(|&variable| {
                old_variables.contains(&variable)
                    && substituted_word(substitution, variable).is_none()
            });
            variables.extend(&old_variables);
            let solves_after = self.solves(&case.state, &variables, &Self::variable);

            if cases.len() == 1 {
                // A gain: the words solve the case, but what they give back fails the old state.
                let substituted =
                    |question: &mut Self, variable| question.substituted(substitution, variable);
                let solved_before = self.solves(before, &old_variables, &substituted);
                queries.push(vec![solves_after, self.not(solved_before)]);
            }
            let mut claims = vec![solves_after];
            claims.extend(self.substitution_equations(substitution));
            if all_are_old {
                keeps.push(self.claim(Op::And, claims));
            } else {
                has_new_variables = true;
            }
        }

        let is_kept = self.claim(Op::Or, keeps);
        let is_lost = vec![solves_before, self.not(is_kept)];
        // "No words for the new variables keep this solution" would need a quantifier, so such
        // cases are missing from `is_lost`, and its first model may well be kept. Longer ones are
        // tried too.
        if has_new_variables {
            for bound in LENGTHS_TO_EXCEED {
                let mut claims: Vec<Term> =
                    old_variables.iter().map(|&old| self.is_longer_than(old, bound)).collect();
                claims.extend(&is_lost);
                queries.push(claims);
            }
        }
        queries.push(is_lost);
        queries
    }
}

/// The variables in the equations of a case, and in the words that it substitutes.
fn variables_after(case: &Outcome) -> OrderedSet<Variable> {
    let mut variables = case.state.variables();
    for (_, word) in &case.substitution.words {
        variables.extend(word.iter().filter_map(|element| element.variable()));
    }
    variables
}

pub struct Oracle {
    solver: Solver,
}

impl Oracle {
    pub fn new() -> Result<Oracle> {
        Ok(Oracle { solver: Solver::new(&Rules::built_in()?) })
    }

    /// Words that make all the claims true.
    pub fn ask(
        &mut self,
        question: &Question,
        claims: &[Term],
        timeout: Duration,
    ) -> Result<Answer<NamedWords>> {
        let budget = Budget::default().with_timeout(timeout);
        let assertions = PlainAssertions(Assertions::new(question.terms.clone(), claims.into()));
        let checked = self.solver.run(Request::new(assertions, &budget))?;
        Ok(checked.answer.and_then(|model| {
            let mut words = NamedWords::new();
            for (function, name) in question.names.iter().enumerate() {
                let word = match model.rows(function).first() {
                    Some((_, Value::Text(text))) => text.expand(LONGEST_WORD).unwrap_or_default(),
                    _ => Vec::new(),
                };
                words.insert(name.clone(), word);
            }
            Ok(words)
        }))
    }

    /// Whether the solver shows, in the time for one question, that the state has no solution.
    pub fn refutes(&mut self, state: &State) -> bool {
        let budget = Budget::default().with_timeout(QUESTION_TIME);
        matches!(self.solver.solve(state, &budget), Ok(Answer::Unsat))
    }

    /// Words for the variables of `before` that a rewrite may lose, and words for those of its
    /// result that it may gain. There are none if any of the states has conditions.
    pub fn suspects(&mut self, before: &State, cases: &[Outcome]) -> Result<Vec<NamedWords>> {
        if !before.conditions.is_empty()
            || cases.iter().any(|case| !case.state.conditions.is_empty())
        {
            return Ok(Vec::new());
        }
        let mut question = Question::default();
        let mut suspects = Vec::new();
        for claims in question.differences(before, cases) {
            if let Answer::Sat(words) = self.ask(&question, &claims, QUESTION_TIME)? {
                suspects.push(words);
            }
        }
        Ok(suspects)
    }
}

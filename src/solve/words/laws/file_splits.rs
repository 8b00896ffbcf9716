//! The cases that the splits of the rule files give.
//!
//! A user's split may look at anything, so it is matched against the whole system. The built-in
//! ones look only at what faces each other at an end. So they are matched once, on the shortest
//! such equations, and their cases are then put to every site.

use std::sync::Arc;

use super::{LawRunner, beyond_limits};
use crate::base::error::{Error, Result};
use crate::calculus::laws::{Item, Plan};
use crate::math::text::End;
use crate::refal::engine::Rewriter;
use crate::refal::term::Term;
use crate::solve::words::search::measure::Descent;
use crate::solve::words::split::case::{Change, SplitCase};
use crate::solve::words::split::variable::{TakePrefix, growth_by_prefix};
use crate::solve::words::split::{Choice, Split};
use crate::solve::words::system::System;
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Side, Token, read, written};

/// The matches of a user's split that are looked through for one whose cases all change something.
const MOST_MATCHES: usize = 32;

/// What the built-in splits say of the first end, and of the last.
#[derive(Clone)]
pub struct BuiltInSplits(Arc<[AtEnd; 2]>);

struct AtEnd {
    /// The cases for variable 0 on the left against variable 1 on the right, if a split has them.
    variables: Option<Vec<SplitCase>>,
    /// Whether a split has the cases for a variable against a letter. If so, `split::variable`
    /// takes that along a whole run of letters at once.
    has_letter: bool,
}

impl BuiltInSplits {
    fn at(&self, end: End) -> &AtEnd {
        match end {
            End::First => &self.0[0],
            End::Last => &self.0[1],
        }
    }

    pub fn has_split_for_letter(&self, end: End) -> bool {
        self.at(end).has_letter
    }

    /// The cases for the two `variables` that face each other at `site`, the left one first.
    pub fn for_variables(
        &self,
        system: &System,
        site: Site,
        variables: [usize; 2],
    ) -> Option<Vec<SplitCase>> {
        let copies = variables.map(|variable| system.occurrences(variable));
        let pair = FacingVariables { system, site, variables, copies };
        let patterns = self.at(site.end).variables.as_ref()?;
        Some(patterns.iter().filter_map(|pattern| pair.case(pattern)).collect())
    }
}

/// Two variables of a system, for the variables 0 and 1 of the built-in cases.
struct FacingVariables<'a> {
    system: &'a System,
    site: Site,
    variables: [usize; 2],
    /// How often each is in the system.
    copies: [usize; 2],
}

impl FacingVariables<'_> {
    /// `None` if the case erases a variable that is not empty.
    fn case(&self, pattern: &SplitCase) -> Option<SplitCase> {
        let mut growth = 0;
        let mut changes = Vec::with_capacity(pattern.changes.len());
        for change in &pattern.changes {
            changes.push(match *change {
                Change::NonEmpty(side) => Change::NonEmpty(self.variables[side]),
                Change::Assign(side, ref word) if word.is_empty() => {
                    if self.system.non_empty[self.variables[side]] {
                        return None;
                    }
                    growth -= self.copies[side] as isize;
                    Change::Erase(self.variables[side])
                }
                Change::Assign(side, ref word) => {
                    growth += growth_by_prefix(self.copies[side], 1);
                    self.assignment(side, word)
                }
                ref other => other.clone(),
            });
        }
        Some(SplitCase::new(growth, changes).lowering(pattern.descent))
    }

    /// `X -> Y` and `X -> Y X` are instances of Levi's lemma, and say so.
    fn assignment(&self, side: usize, word: &[Token]) -> Change {
        let variable = self.variables[side];
        let [own, other] = [side, 1 - side].map(Token::variable);
        let goes_on = read(word, self.site.end).eq([other, own]);
        if goes_on || word == [other] {
            return Change::TakePrefix(TakePrefix {
                variable,
                site: self.site,
                side,
                tokens: 1,
                goes_on,
            });
        }
        let renamed = |token: &Token| match token.as_variable() {
            Some(side) => Token::variable(self.variables[side]),
            None => *token,
        };
        Change::Assign(variable, word.iter().map(renamed).collect())
    }
}

/// Joins each two cases such as `X -> Y` and `X -> Y X, X != ""` to one, `X -> Y X`. A rule file
/// tells them apart so that clauses can be carried over, which a system does by itself.
fn join(cases: &mut Vec<SplitCase>) {
    for position in (0..cases.len()).rev() {
        let Some(twin) = cases.get(position).and_then(with_empty_rest) else { continue };
        if let Some(found) = cases.iter().position(|case| case.changes == twin) {
            cases[position].changes.pop();
            cases.remove(found);
        }
    }
}

/// For a case that ends in `X -> w X, X != ""`, the changes of the one that ends in `X -> w`.
fn with_empty_rest(case: &SplitCase) -> Option<Vec<Change>> {
    let [earlier @ .., Change::Assign(variable, word), Change::NonEmpty(rest)] = &case.changes[..]
    else {
        return None;
    };
    let word = word.iter().copied().filter(|&token| token != Token::variable(*rest)).collect();
    (rest == variable).then(|| [earlier, &[Change::Assign(*variable, word)]].concat())
}

impl LawRunner<'_> {
    pub fn built_in_splits(&mut self) -> Result<BuiltInSplits> {
        Ok(BuiltInSplits(Arc::new([self.built_in_at(End::First)?, self.built_in_at(End::Last)?])))
    }

    fn built_in_at(&mut self, end: End) -> Result<AtEnd> {
        let mut cases_against = |facing: Token| {
            // A power is a word that no split looks into. It keeps the other end out of the way.
            let sides = [Token::variable(0), facing].map(|it| written([it, Token::power(0)], end));
            let non_empty = vec![false; 2];
            self.built_in_cases(&System { equations: vec![sides], non_empty, ..System::default() })
        };
        let variables = cases_against(Token::variable(1))?;
        let has_letter = cases_against(Token::letter(0))?.is_some();
        Ok(AtEnd { variables, has_letter })
    }

    /// The cases of the first built-in split that applies.
    pub fn built_in_cases(&mut self, system: &System) -> Result<Option<Vec<SplitCase>>> {
        let rules = &self.codec.normalizer.rules;
        let mut splits = rules.splits();
        splits.retain(|&rule| rules.is_built_in(rule));
        let Some((_, mut cases)) = self.first_split(system, &splits).map_err(beyond_limits)? else {
            return Ok(None);
        };
        join(&mut cases);
        Ok(Some(cases))
    }

    /// The first split that is not built in and applies.
    pub fn user_split(&mut self, system: &System) -> Result<Option<Split>> {
        if !self.codec.normalizer.has_own_rules() {
            return Ok(None);
        }
        let rules = &self.codec.normalizer.rules;
        let mut splits = rules.splits();
        splits.retain(|&rule| !rules.is_built_in(rule));
        let Some((rule, cases)) = self.first_split(system, &splits)? else { return Ok(None) };
        self.codec.normalizer.note_split(rule);
        Ok(Some(Split { choice: Choice::UserSplit(rule), cases }))
    }

    /// The first of the `splits` that has a match whose cases all change the system, and those
    /// cases.
    fn first_split(
        &mut self,
        system: &System,
        splits: &[usize],
    ) -> Result<Option<(usize, Vec<SplitCase>)>> {
        for &rule in splits {
            let state = self.codec.state(system);
            self.permit(system, usize::MAX);
            let rewriter = &mut self.codec.normalizer.rewriter;
            rewriter.begin(state);
            let Rewriter { domain, machine, .. } = rewriter;
            let matches = domain.plans(machine, rule, state, MOST_MATCHES);
            for plans in matches.map_err(|error| rewriter.blame(error, rule))? {
                let mut cases = Vec::new();
                for plan in plans.iter().filter(|plan| !plan.is_false) {
                    cases.push(self.case(system, state, plan)?);
                }
                if cases.iter().all(|case| !case.changes.is_empty()) {
                    return Ok(Some((rule, cases)));
                }
            }
        }
        Ok(None)
    }

    /// The changes that a plan makes to the system whose term is `state`, without what it has
    /// already.
    fn case(&mut self, system: &System, state: Term, plan: &Plan) -> Result<SplitCase> {
        let [equations, clauses, _] = &plan.items;
        let store = self.codec.store();
        let in_equations = equations.iter().flat_map(|equation| equation.sides(store)).flatten();
        let in_equations = Vec::from_iter(in_equations.copied());
        let known_clauses = store.children(store.children(state)[system.equations.len()]).to_vec();

        let mut variables = system.non_empty.len();
        let assignments =
            self.codec.assignments(&plan.replacement, &in_equations, &mut variables)?;
        let defined_variables = variables;
        let is_assigned = |variable: usize| assignments.iter().any(|(own, _)| *own == variable);

        // What speaks of the old variables comes before the assignments. A clause on a new variable
        // that has taken the number of an old one comes after them.
        let mut before = Vec::new();
        let mut after = Vec::new();
        for equation in equations {
            let [left, right] = equation.subjects;
            let left = self.codec.word(left.cells(), &mut variables)?;
            let right = self.codec.word(right.cells(), &mut variables)?;
            let is_known =
                system.equations.iter().any(|it| it.contains(&left) && it.contains(&right));
            if !is_known && left != right {
                before.push(Change::Equation([left, right]));
            }
        }
        for clause in clauses {
            let (tokens, change) = self.clause(clause, &mut variables)?;
            if tokens.iter().filter_map(|token| token.as_variable()).any(is_assigned) {
                after.extend(change);
            } else if !known_clauses.contains(&clause.term) {
                before.extend(change);
            }
        }

        // The variables get shorter if one of them gives up something that is not empty.
        let is_non_empty = |token: &Token| match token.as_variable() {
            Some(variable) if variable < system.non_empty.len() && !is_assigned(variable) => {
                system.non_empty[variable] || before.contains(&Change::NonEmpty(variable))
            }
            _ => token.is_letter(),
        };
        let descends = assignments.iter().any(|(_, word)| word.iter().any(is_non_empty));

        let mut changes = Vec::new();
        if variables > system.non_empty.len() {
            let count = variables - system.non_empty.len();
            changes
                .push(Change::NewVariables { count, are_defined: variables == defined_variables });
        }
        changes.extend(before);
        changes
            .extend(assignments.into_iter().map(|(variable, word)| Change::Assign(variable, word)));
        changes.extend(after);
        let descent = if descends { Descent::Variables } else { Descent::Level };
        Ok(SplitCase::new(0, changes).lowering(descent))
    }

    /// The tokens that a clause speaks of, and the change that adds it. There is none for the
    /// clause that a power is not empty, as a system cannot say that of a token.
    fn clause(&mut self, clause: &Item, variables: &mut usize) -> Result<(Side, Option<Change>)> {
        let (codec, store) = self.codec.normalizer.codec();
        let decoded = codec.clause(store, clause.term).map_err(Error::new)?;
        let ends = Vec::from_iter(decoded.restrictions().iter().map(|restriction| restriction.end));
        if ends.is_empty() {
            let token = self.codec.token(clause.elements[0], variables)?;
            return Ok((vec![token], token.as_variable().map(Change::NonEmpty)));
        }
        // Each restriction has two elements: its variable, and its letter.
        let mut tokens = Side::new();
        let mut words = Vec::new();
        let mut barred = Vec::new();
        for (elements, end) in clause.elements.chunks(2).zip(ends) {
            let variable = self.codec.token(elements[0], variables)?;
            let letter = self.codec.token(elements[1], variables)?;
            tokens.extend([variable, letter]);
            words.push(vec![variable]);
            barred.push((end, vec![letter]));
        }
        Ok((tokens, Some(Change::Guard(Guard::Clause { words, barred }))))
    }
}

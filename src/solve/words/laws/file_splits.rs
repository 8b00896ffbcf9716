//! The cases that the splits of the rule files give.
//!
//! A user's split may look at anything, so it is matched against the whole system. The built-in ones
//! look only at what faces each other at an end. So they are matched once, on the shortest such
//! equations, and their cases are then put to every site.

use std::sync::Arc;

use super::Rewriting;
use crate::base::error::{Error, Result};
use crate::calculus::laws::Plan;
use crate::math::text::End;
use crate::refal::engine::Rewriter;
use crate::refal::term::Term;
use crate::solve::words::search::measure::Descent;
use crate::solve::words::split::case::{Case, Change};
use crate::solve::words::system::System;
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::token::{Side, Token, written};

/// The matches of a user's split that are looked through for one whose cases all change something.
const MOST_MATCHES: usize = 32;

/// What the built-in splits say of each end.
#[derive(Clone)]
pub struct Facings(Arc<[Facing; 2]>);

struct Facing {
    /// The cases for variable 0 against variable 1, if a split has them.
    variables: Option<Vec<Case>>,
    /// Whether a split has the cases for a variable against a letter.
    letter: bool,
}

impl Facings {
    pub fn splits_letters(&self, end: End) -> bool {
        self.0[end as usize].letter
    }

    /// The cases for two variables of a system that face each other.
    pub fn variables(&self, system: &System, end: End, variables: [usize; 2]) -> Option<Vec<Case>> {
        let copies = variables.map(|variable| system.occurrences(variable) as isize);
        let token =
            |token: &Token| Token::variable(variables[token.as_variable().unwrap_or_default()]);
        let case = |case: &Case| {
            let mut growth = 0;
            let change = |change: &Change| match change {
                Change::Assign(own, word)
                    if word.is_empty() && system.non_empty[variables[*own]] =>
                {
                    None
                }
                Change::Assign(own, word) => {
                    // What a word begins with is then cancelled.
                    growth += if word.is_empty() { -copies[*own] } else { copies[*own] - 2 };
                    Some(Change::Assign(variables[*own], word.iter().map(token).collect()))
                }
                Change::NonEmpty(own) => Some(Change::NonEmpty(variables[*own])),
                other => Some(other.clone()),
            };
            let changes = case.changes.iter().map(change).collect::<Option<Vec<_>>>()?;
            Some(Case::new(growth, changes).lowering(case.descent))
        };
        Some(self.0[end as usize].variables.as_ref()?.iter().filter_map(case).collect())
    }
}

/// Joins each two cases such as `X -> Y` and `X -> Y X, X != ""` to one, `X -> Y X`. A rule file
/// tells them apart so that clauses can be carried over, which a system does by itself.
fn join(cases: &mut Vec<Case>) {
    for position in (0..cases.len()).rev() {
        let Some([earlier @ .., Change::Assign(variable, word), Change::NonEmpty(new)]) =
            cases.get(position).map(|case| &case.changes[..])
        else {
            continue;
        };
        let erased = Change::Assign(
            *variable,
            word.iter().copied().filter(|&token| token != Token::variable(*new)).collect(),
        );
        let twin = [earlier, &[erased]].concat();
        if let Some(found) =
            cases.iter().position(|case| case.changes == twin).filter(|_| new == variable)
        {
            cases[position].changes.pop();
            cases.remove(found);
        }
    }
}

impl Rewriting<'_> {
    pub fn facings(&mut self) -> Facings {
        let rules = &self.glossary.normalizer.rules;
        let splits =
            Vec::from_iter(rules.splits().into_iter().filter(|&rule| rules.is_built_in(rule)));
        let mut cases = |end: End, facing: Token| {
            let sides =
                [Token::variable(0), facing].map(|token| written([token, Token::power(0)], end));
            let system =
                System { equations: vec![sides], non_empty: vec![false; 2], ..System::default() };
            Some(self.first_split(&system, &splits).ok()??.1)
        };
        Facings(Arc::new([End::Last, End::First].map(|end| {
            let mut variables = cases(end, Token::variable(1));
            variables.iter_mut().for_each(join);
            Facing { variables, letter: cases(end, Token::letter(0)).is_some() }
        })))
    }

    /// The first split that is not built in and applies: its name, and its cases.
    pub fn own_split(&mut self, system: &System) -> Result<Option<(Arc<str>, Vec<Case>)>> {
        let rules = &self.glossary.normalizer.rules;
        if !self.glossary.normalizer.has_own_rules() {
            return Ok(None);
        }
        let splits =
            Vec::from_iter(rules.splits().into_iter().filter(|&rule| !rules.is_built_in(rule)));
        Ok(self.first_split(system, &splits)?.map(|(rule, cases)| {
            self.glossary.normalizer.note_split(rule);
            (self.glossary.normalizer.program().rules[rule].name.as_str().into(), cases)
        }))
    }

    fn first_split(
        &mut self,
        system: &System,
        splits: &[usize],
    ) -> Result<Option<(usize, Vec<Case>)>> {
        for &rule in splits {
            let state = self.glossary.state(system);
            self.permit(system, usize::MAX);
            let rewriter = &mut self.glossary.normalizer.rewriter;
            rewriter.begin(state);
            let Rewriter { domain, machine, .. } = rewriter;
            let matches = domain
                .plans(machine, rule, state, MOST_MATCHES)
                .map_err(|error| rewriter.blame(error, rule))?;
            for plans in matches {
                let live = plans.iter().filter(|plan| !plan.is_false);
                let cases: Vec<Case> =
                    live.map(|plan| self.case(system, state, plan)).collect::<Result<_>>()?;
                if cases.iter().all(|case| !case.changes.is_empty()) {
                    return Ok(Some((rule, cases)));
                }
            }
        }
        Ok(None)
    }

    /// The changes that a plan makes to the system whose term is `state`, without what it has already.
    fn case(&mut self, system: &System, state: Term, plan: &Plan) -> Result<Case> {
        let ([equations, clauses, _], mut next) = (&plan.items, system.non_empty.len());
        let store = &self.glossary.normalizer.rewriter.machine.store;
        let reserved = Vec::from_iter(
            equations.iter().flat_map(|equation| equation.sides(store)).flatten().copied(),
        );
        let known = store.children(store.children(state)[system.equations.len()]).to_vec();
        let assignments = self.glossary.assignments(&plan.replacement, &reserved, &mut next)?;
        let is_assigned = |variable| {
            assignments
                .iter()
                .any(|change| matches!(change, Change::Assign(own, _) if *own == variable))
        };
        let (defined, mut before, mut after) = (next, Vec::new(), Vec::new());
        for equation in equations {
            let [left, right] =
                equation.subjects.map(|side| self.glossary.word(side.cells(), &mut next));
            let (left, right) = (left?, right?);
            let is_known = system
                .equations
                .iter()
                .any(|sides| sides.contains(&left) && sides.contains(&right));
            before.extend((!is_known && left != right).then_some(Change::Equation([left, right])));
        }
        for clause in clauses {
            let (codec, store) = self.glossary.normalizer.codec();
            let ends = Vec::from_iter(
                codec
                    .clause(store, clause.term)
                    .map_err(Error::new)?
                    .restrictions()
                    .iter()
                    .map(|own| own.end),
            );
            let elements = clause.elements[..1.max(2 * ends.len())].iter();
            let tokens: Side = elements
                .map(|&term| self.glossary.token(term, &mut next))
                .collect::<Result<_>>()?;
            let is_new = tokens.iter().filter_map(|token| token.as_variable()).any(is_assigned);
            let change = match (tokens[0].as_variable(), &ends[..]) {
                _ if !is_new && known.contains(&clause.term) => continue,
                (Some(variable), []) => Change::NonEmpty(variable),
                (None, []) => continue,
                _ => {
                    let literal =
                        |(pair, end): (&[Token], End)| (vec![pair[0]], (end, vec![pair[1]]));
                    let (words, barred) = tokens.chunks(2).zip(ends).map(literal).unzip();
                    Change::Guard(Guard::Clause { words, barred })
                }
            };
            if is_new { &mut after } else { &mut before }.push(change);
        }
        let is_solid = |token: &Token| {
            let is_old =
                |&variable: &usize| variable < system.non_empty.len() && !is_assigned(variable);
            let is_non_empty = |variable| {
                system.non_empty[variable] || before.contains(&Change::NonEmpty(variable))
            };
            token.is_letter() || token.as_variable().filter(is_old).is_some_and(is_non_empty)
        };
        let descends = assignments
            .iter()
            .any(|change| matches!(change, Change::Assign(_, word) if word.iter().any(is_solid)));
        let count = next - system.non_empty.len();
        let new =
            (count > 0).then_some(Change::NewVariables { count, are_defined: next == defined });
        let changes = Vec::from_iter(new.into_iter().chain(before).chain(assignments).chain(after));
        Ok(Case::new(0, changes).lowering(if descends {
            Descent::Variables
        } else {
            Descent::Level
        }))
    }
}

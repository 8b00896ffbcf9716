//! The problems of an input in any format, each as formulas that are claimed to have no model.

use std::io::BufRead;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::calculus::notation;
use crate::calculus::state::{Clause, Element, IndexValues, Instance, Restriction, State};
use crate::formula::smtlib::{Request, Scope};
use crate::formula::{Format, Input, Op, Sort, Term, Terms, horn, woorpje};
use crate::math::text::Place;

pub struct Problem {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    /// Whether its alphabet is that of SMT-LIB. Else it is unbounded.
    pub has_codes: bool,
}

impl Problem {
    /// A variable is the function of its position in `state.all_variables()`. Which blocks are
    /// equal depends on the indices, so a state that has one asserts nothing.
    pub fn of_state(state: &State) -> Problem {
        let (mut terms, mut assertions) = (Terms::default(), Vec::new());
        if state.is_false() {
            assertions.push(terms.add(Op::Or, Vec::new(), Sort::Bool));
        }
        if !state.indices().is_empty() {
            return Problem { terms, assertions, has_codes: false };
        }
        let (instance, variables) =
            (Instance::new(state, &IndexValues::new()), state.all_variables());
        let variable = |terms: &mut Terms, variable| {
            let function = variables.get_index_of(&variable).unwrap_or_default();
            terms.add(Op::Apply(function), Vec::new(), Sort::String)
        };
        for sides in &state.equations {
            let sides = sides.iter().map(|side| {
                let runs =
                    side.chunk_by(|a, b| a.letter().and(b.letter()).is_some()).map(|run| match run
                        [0]
                    {
                        Element::Variable(name) => variable(&mut terms, name),
                        Element::Letter(_) => {
                            let letters =
                                run.iter().filter_map(|element| instance.letter(element.letter()?));
                            terms.add(Op::Letters(letters.collect()), Vec::new(), Sort::String)
                        }
                    });
                let runs = runs.collect();
                terms.add(Op::Concat, runs, Sort::String)
            });
            let sides = sides.collect();
            assertions.push(terms.add(Op::Equal, sides, Sort::Bool));
        }
        let letters = Vec::from_iter(
            state.letters().into_iter().filter_map(|letter| instance.letter(letter)),
        );
        let is_broken = |terms: &mut Terms, restriction: Restriction| {
            let barred = letters.iter().filter(|&&letter| instance.bars(restriction, letter)).map(
                |&letter| {
                    let letter = terms.add(Op::Letters(vec![letter]), Vec::new(), Sort::String);
                    let arguments = vec![letter, variable(terms, restriction.variable)];
                    terms.add(Op::Occurs(Place::At(restriction.end)), arguments, Sort::Bool)
                },
            );
            let ways = barred.collect();
            terms.add(Op::Or, ways, Sort::Bool)
        };
        for clause in &state.clauses {
            let fails = if let Clause::NonEmpty(name) = *clause {
                let sides = vec![
                    variable(&mut terms, name),
                    terms.add(Op::Concat, Vec::new(), Sort::String),
                ];
                terms.add(Op::Equal, sides, Sort::Bool)
            } else {
                let all =
                    clause.restrictions().iter().map(|&one| is_broken(&mut terms, one)).collect();
                terms.add(Op::And, all, Sort::Bool)
            };
            assertions.push(terms.add(Op::Not, vec![fails], Sort::Bool));
        }
        Problem { terms, assertions, has_codes: false }
    }
}

/// Shows `visit` each problem: a state, a `check-sat`, or the whole file. It is made on request, and
/// is an error if one of its commands was refused.
pub fn each(
    input: Input<impl BufRead>,
    budget: &Budget,
    mut visit: impl FnMut(&dyn Fn() -> Result<Problem>) -> Result<()>,
) -> Result<()> {
    let (terms, assertions) = match input {
        Input::Text(Format::Woorpje, text) => {
            woorpje::Problem::read(&text).map(|read| (read.terms, read.assertions))?
        }
        Input::Text(Format::Horn, text) => horn::Formula::read_named(&text)?.terms(),
        Input::Text(Format::Dimacs, text) => horn::Formula::read_dimacs(&text)?.terms(),
        Input::Text(_, text) => {
            let states = notation::Reader::new(&text).states()?;
            return states.iter().try_for_each(|state| visit(&|| Ok(Problem::of_state(state))));
        }
        Input::Script(mut reader) => {
            let mut scope = Scope::default();
            while let Some(command) = reader.command()? {
                budget.check()?;
                match scope.obey(&command, budget) {
                    Ok(Request::Exit) => break,
                    Ok(Request::Check(assumptions)) => visit(&|| {
                        scope.refusals.first().cloned().map_or(Ok(()), Err::<(), Error>)?;
                        let assumed = assumptions.iter().map(|assumption| assumption.term);
                        let assertions = scope.assertions.iter().copied().chain(assumed).collect();
                        Ok(Problem { terms: scope.terms.clone(), assertions, has_codes: true })
                    })?,
                    _ => {}
                }
            }
            return Ok(());
        }
    };
    let has_codes =
        terms.below(&assertions, |_| true).iter().any(|&term| terms[term].sort == Sort::RegLan);
    visit(&|| Ok(Problem { terms: terms.clone(), assertions: assertions.clone(), has_codes }))
}

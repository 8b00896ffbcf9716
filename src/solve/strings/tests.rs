//! Random formulas with a planted model, against which each lemma and learned clause is held.

use std::time::Duration;

use super::reduction::{PreparedFormula, ReductionStep};
use super::turns::{ReductionKind, run_turn};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::base::fault::IS_EXPECTED;
use crate::base::rounds::rounds;
use crate::calculus::rules::Rules;
use crate::formula::planted::{Planted, Range};
use crate::formula::{Builder, Interpretation, Term, Terms, Value};
use crate::solve::task::Purpose;
use crate::solve::{Answer, Request, Session, Solver, Wanted, WordProblem};

/// The work that a reduction gets for one formula.
const WORK: u64 = 1 << 20;
/// A search that finds another model has not come near the planted one, so that one is ruled out,
/// and it searches again: up to this many times.
const SEARCHES: usize = 3;

#[derive(Debug, Default)]
struct PlantedTally {
    formulas: u64,
    /// For how many of them the first search found a model.
    solved: u64,
    clauses: u64,
}

/// The model that one reduction finds, if it finds one.
fn reduce(
    kind: ReductionKind,
    solver: &mut Solver,
    build: &Builder,
    formulas: &[Term],
    tally: &mut PlantedTally,
) -> Result<Option<Interpretation>> {
    let budget = &Budget::default().with_timeout(Duration::from_secs(60));
    let task = &mut solver.task(Purpose::Answer, budget);
    let problem = &PreparedFormula::new(build, formulas, &[], budget)?;
    let mut reduction = kind.start(problem, task)?;
    let step = run_turn(&mut *reduction, WORK, problem, task);
    tally.clauses += reduction.search().audited();
    match step? {
        ReductionStep::Sat(model) => Ok(Some(model)),
        ReductionStep::Unsat => panic!("the formula has a model"),
        ReductionStep::Going | ReductionStep::OutOfWork => Ok(None),
    }
}

fn try_formulas(kind: ReductionKind, range: Range, seeds: u64) -> PlantedTally {
    let (mut solver, mut tally) =
        (Solver::new(&Rules::built_in().unwrap()), PlantedTally::default());
    for seed in rounds(seeds) {
        println!("seed {seed}");
        let build = &Builder::new(Terms::default());
        let mut planted = Planted::new(build, range, seed);
        let mut formulas = planted.formulas();
        tally.formulas += 1;
        for search in 0..SEARCHES {
            solver.settings.planted = Some(planted.model.clone());
            let found = match reduce(kind, &mut solver, build, &formulas, &mut tally) {
                Ok(Some(found)) => found,
                Ok(None) => break,
                Err(error) => {
                    assert!(matches!(error.into_stop(), Ok(Stop::Incomplete(_))));
                    break;
                }
            };
            tally.solved += u64::from(search == 0);
            let Some(against) = planted.against(&found) else { break };
            formulas.push(against);
        }
    }
    assert!(tally.clauses > 100 * tally.formulas, "{tally:?}");
    tally
}

#[test]
fn no_lemma_on_equations_is_false_in_a_planted_model() {
    let tally = try_formulas(ReductionKind::Equations, Range::Operators, 150);
    assert!(3 * tally.solved > 2 * tally.formulas, "{tally:?}");
}

#[test]
fn no_lemma_on_positions_is_false_in_a_planted_model() {
    let tally = try_formulas(ReductionKind::Positions, Range::Operators, 150);
    assert!(3 * tally.solved > 2 * tally.formulas, "{tally:?}");
}

#[test]
fn no_lemma_on_twins_languages_or_functions_is_false_in_a_planted_model() {
    let tally = try_formulas(ReductionKind::Equations, Range::All, 300);
    assert!(2 * tally.solved > tally.formulas, "{tally:?}");
}

#[test]
fn preparing_and_simplifying_keep_a_planted_model() -> Result<()> {
    let (mut solver, budget) = (Solver::new(&Rules::built_in()?), &Budget::default());
    let simplifier = solver.task(Purpose::Answer, budget).simplifier()?;
    for seed in rounds(300) {
        let build = &Builder::new(Terms::default());
        let mut planted = Planted::new(build, Range::All, seed);
        let prepared = PreparedFormula::new(build, &planted.formulas(), &[], budget)?.assertions;
        let simplified = simplifier.simplify(build, &prepared, budget)?.terms;
        let values =
            planted.model.evaluate(&build.0.borrow(), &[prepared, simplified].concat(), budget)?;
        assert!(values.iter().all(Value::is_true), "seed {seed}");
    }
    Ok(())
}

/// The planted model is wrong here, which makes the search panic where it meets the assertion.
#[test]
fn after_an_internal_error_the_query_is_unknown_and_the_dialogue_goes_on() -> Result<()> {
    let (mut solver, mut session) = (Solver::new(&Rules::built_in()?), Session::default());
    let mut run = |script: &str, solver: &mut Solver| -> Result<Vec<String>> {
        let responses = session.run(script, solver, &Budget::default())?;
        Ok(responses.iter().map(ToString::to_string).collect())
    };
    IS_EXPECTED.set(true);
    solver.settings.planted = Some(Interpretation::default());
    let script = r#"(declare-const x String) (assert (= (str.at x 1) "a"))
        (check-sat) (get-info :reason-unknown)"#;
    let responses = run(script, &mut solver)?;
    assert_eq!(responses[0], "unknown");
    assert!(responses[1].contains("internal error") && responses[1].contains("known solution"));
    let answer = solver.solve_problem(&"X = a, |X| > 0".parse()?, &Budget::default())?;
    assert!(matches!(answer, Answer::Unknown(stop) if stop.to_string().contains("internal error")));

    solver.settings.planted = None;
    let script = "(check-sat) (assert (< (str.len x) 2)) (check-sat)";
    assert_eq!(run(script, &mut solver)?, ["sat", "unsat"]);
    let question = WordProblem("Xa = bX".parse()?);
    let request = Request { question, wanted: Wanted::Certificate, budget: &Budget::default() };
    assert!(matches!(solver.run(request)?.argument, Some(Ok(_))));
    Ok(())
}

//! What the fuzzers run. Each target must neither panic nor hang, whatever the bytes.

use std::time::Duration;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::{InputLimits, Source};
use crate::calculus::derivation::Tree;
use crate::calculus::laws::lints;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::{Printer, Reader};
use crate::calculus::recompress::Stepper;
use crate::calculus::report::picture::Medium;
use crate::calculus::rules::{Purpose, Rules};
use crate::calculus::state::State;
use crate::formula::simplify::Simplifier;
use crate::formula::{Builder, horn, input, smtlib, woorpje};
use crate::proof::HEADER;
use crate::proof::problems::{self, Problem};
use crate::refal::engine::Driver;
use crate::refal::lang::{Limits, Machine};
use crate::solve::formula::{Assertions, PlainAssertions, Propositional};
use crate::solve::{Answer, Request, Response, Session, Solver, Wanted, solutions};
use crate::workbench::{Suite, TermRunner, try_rule};

type Target = fn(&[u8]) -> Result<()>;

const TARGETS: [(&str, Target); 10] = [
    ("script", script),
    ("problem", problem),
    ("suite", suite),
    ("rules", rules),
    ("evaluator", evaluator),
    ("simplifications", simplifications),
    ("smtlib", smtlib),
    ("woorpje", woorpje),
    ("horn", horn),
    ("certificate", certificate),
];

const LIMITS: Limits = Limits { rewrites: 200, calls: 20_000, memory: 16 << 20 };

/// Runs the target with the given name. Its errors must be printable too.
pub fn run(name: &str, bytes: &[u8]) {
    let (_, target) = TARGETS.iter().find(|(own, _)| *own == name).expect("a known target");
    if let Err(error) = target(bytes) {
        assert!(!error.to_string().is_empty());
    }
}

fn source(bytes: &[u8]) -> Result<Source> {
    Source::read("fuzz".into(), bytes, InputLimits::default())
}

fn budget() -> Budget {
    Budget::default().with_timeout(Duration::from_millis(20))
}

fn stepper(rules: &Rules, driver: Driver) -> Stepper {
    let mut normalizer = Normalizer::with(rules, driver, LIMITS);
    normalizer.set_budget(budget());
    Stepper { normalizer, max_cases: 50 }
}

fn built_in() -> Result<Stepper> {
    static RULES: std::sync::OnceLock<Result<Rules>> = std::sync::OnceLock::new();
    Ok(stepper(&RULES.get_or_init(Rules::built_in).clone()?, Driver::Direct))
}

/// A model that fails its check would be a fault of the search.
fn assert_checked<M>(answer: &Answer<M>) {
    assert!(!matches!(answer, Answer::Unknown(stop) if stop.to_string().contains("do not solve")));
}

fn script(bytes: &[u8]) -> Result<()> {
    let (source, mut stepper) = (source(bytes)?, built_in()?);
    let script = Reader::new(&source).script()?;
    for printer in [Printer::MATH, Printer::TYPED, Printer::REFAL] {
        assert_eq!(
            printer.state(&script.first).parse::<State>().ok().as_ref(),
            Some(&script.first)
        );
    }
    let mut tree = Tree::new(&mut stepper, script.first)?;
    for (command, _) in &script.commands {
        tree.apply(&mut stepper, command)?;
    }
    [Medium::Dot, Medium::Latex, Medium::Html]
        .into_iter()
        .try_for_each(|medium| tree.export(medium, &mut stepper).map(drop))?;
    assert_checked(&Solver::on(stepper).solve(&tree.first, &budget())?);
    Ok(())
}

/// A state with constraints: whatever is listed for it, the solver must not refute it.
fn problem(bytes: &[u8]) -> Result<()> {
    let (source, mut solver) = (source(bytes)?, Solver::on(built_in()?));
    for problem in Reader::new(&source).problems()? {
        let mut is_solvable = false;
        problem.solutions_up_to(2, &budget(), |_| {
            is_solvable = true;
            std::ops::ControlFlow::Break(())
        })?;
        let answer = solver.solve_problem(&problem, &budget())?;
        assert_checked(&answer);
        assert!(!(is_solvable && matches!(answer, Answer::Unsat)));
        assert!(!solutions::describe(&mut solver, &problem, 5, &budget())?.to_json().is_empty());
    }
    Ok(())
}

fn suite(bytes: &[u8]) -> Result<()> {
    let (suite, mut stepper) = (Suite::parse(source(bytes)?)?, built_in()?);
    let mut terms = TermRunner::default();
    suite
        .tests
        .iter()
        .try_for_each(|test| test.run(&suite.source, &mut stepper, &mut terms).map(drop))
}

/// Loads a rule file, and normalises by it on both engines.
fn rules(bytes: &[u8]) -> Result<()> {
    let rules = Rules::compile(source(bytes)?, None, Purpose::Solving)?;
    assert!(lints(&rules.program, &rules.laws).iter().all(|lint| !lint.to_string().is_empty()));
    let state = "a X b1 = a Y a1, X != a..., Y != \"\", b1 := a b, a1 := a^(i1 + i1)".parse()?;
    let [egg, direct] = [Driver::Egg, Driver::Direct]
        .map(|driver| stepper(&rules, driver).normalizer.normalize(&state));
    assert_eq!(egg?, direct?);
    Ok(())
}

/// The first line is an expression, and the others are its rule file.
fn evaluator(bytes: &[u8]) -> Result<()> {
    let text = source(bytes)?.text;
    let (expression, functions) = text.split_once('\n').unwrap_or((&text, ""));
    let mut machine = Machine::new(Rules::parse(functions)?.program, LIMITS);
    let value = machine.evaluate(&Source::new("fuzz", expression))?;
    let shown = machine.store.show(&value, false);
    if let Ok(again) = machine.evaluate(&Source::new("shown", &shown)) {
        assert_eq!(again, value, "{shown}");
    }
    Ok(())
}

/// Loads rules for terms, tests each, and simplifies its own left side.
fn simplifications(bytes: &[u8]) -> Result<()> {
    let (mut simplifier, budget) = (Simplifier::default(), budget());
    simplifier.add(&source(bytes)?)?;
    let build = Builder::new(simplifier.scope.terms.clone());
    for rule in &simplifier.rules {
        try_rule(&simplifier, rule, 0, 8, &budget);
        let simplest = simplifier.simplify(&build, &[rule.left], &budget)?.terms[0];
        assert_eq!(build.sort(simplest), build.sort(rule.left));
    }
    Ok(())
}

/// A dialogue. For half of the inputs, certificates are written too.
fn smtlib(bytes: &[u8]) -> Result<()> {
    let mut reader =
        smtlib::Reader::new("fuzz", crate::base::source::stream(bytes), InputLimits::default());
    let (mut session, mut solver, budget) = (Session::default(), Solver::on(built_in()?), budget());
    let wanted = if bytes.len().is_multiple_of(2) { Wanted::Certificate } else { Wanted::Answer };
    while let Some(command) = reader.command()? {
        match session.execute(command, &mut solver, wanted, &budget)?.response {
            Some(Response::Answer(answer)) => assert_checked(&answer),
            Some(Response::Error(error)) => assert!(!error.to_string().is_empty()),
            _ => {}
        }
    }
    Ok(())
}

fn woorpje(bytes: &[u8]) -> Result<()> {
    let problem = woorpje::Problem::read(&source(bytes)?)?;
    let question =
        PlainAssertions(Assertions::new(problem.terms.clone(), problem.assertions.clone()));
    let checked = Solver::on(built_in()?).run(Request::new(question, &budget()))?;
    assert_checked(
        &checked.answer.and_then(|model| Ok((problem.solution(&model), problem.state()))),
    );
    Ok(())
}

fn horn(bytes: &[u8]) -> Result<()> {
    let source = source(bytes)?;
    let formula =
        horn::Formula::read_named(&source).or_else(|_| horn::Formula::read_dimacs(&source))?;
    let report = Solver::on(built_in()?).run_here(Request::new(Propositional(&formula), &budget()));
    report.expect("a model that holds").answer.and_then(|model| Ok(formula.answer(Some(&model))));
    Ok(())
}

/// A problem and its certificate. If that is verified, the solver must not find a solution.
fn certificate(bytes: &[u8]) -> Result<()> {
    let text = source(bytes)?.text;
    let (problem, certificate) = text.split_at(text.find(HEADER).unwrap_or(0));
    let verification = crate::verify(problem, certificate, &budget().with_memory(16 << 20))?;
    let (mut solver, mut count) = (Solver::on(built_in()?), 0);
    let input = input("fuzz", None, problem.as_bytes(), InputLimits::default())?;
    problems::each(input, &budget(), |problem| {
        count += 1;
        if verification.is_verified() && verification.refuted.contains(&count) {
            let Problem { terms, assertions, .. } = problem()?;
            let checked =
                solver.run(Request::new(Assertions::new(terms, assertions), &budget()))?;
            assert_ne!(checked.answer.name(), "sat");
        }
        Ok(())
    })?;
    Ok(())
}

#[test]
fn each_target_accepts_its_seeds_and_survives_their_mutations() {
    let mut rng = fastrand::Rng::with_seed(0);
    for (name, target) in TARGETS {
        let folder =
            std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/seeds").join(name);
        for seed in
            folder.read_dir().unwrap().map(|entry| std::fs::read(entry.unwrap().path()).unwrap())
        {
            assert!(target(&seed).or_else(|error| error.into_stop().map(drop)).is_ok(), "{name}");
            for _ in crate::base::rounds::rounds(300) {
                let (mut bytes, [at, from]) =
                    (seed.clone(), [(); 2].map(|()| rng.usize(..seed.len())));
                let mut stretch = |start: usize| start..seed.len().min(start + rng.usize(..6));
                bytes.splice(stretch(at), seed[stretch(from)].iter().copied());
                run(name, &bytes);
            }
        }
    }
}

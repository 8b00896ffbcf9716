//! `wordeq solve`

mod explain;
mod proof;
mod smtlib;
mod table;

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};

pub use self::table::{Measured, measure};
use super::console::{Console, Exit, Outcome};
use super::interrupt::interruptible;
use super::memory::capped;
use super::options::{Options, STDIN, files_in, parse_seconds, parse_size};
use super::progress::Spinner;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::base::source::{self, Source};
use crate::calculus::notation::{Notation, Printer, Reader};
use crate::calculus::report::picture::Medium;
use crate::calculus::report::solution_json;
use crate::calculus::rules::Rules;
use crate::calculus::state::{Problem, Solution};
use crate::formula::{EXTENSIONS, Format, Input, horn, input, woorpje};
use crate::refal::engine::Driver;
use crate::solve::evidence::explain::Conflicts;
use crate::solve::formula::{Assertions, Method, PlainAssertions, Propositional};
use crate::solve::{
    Answer, Report, Request, ScriptFor, Settings, Solver, Strategy, Wanted, WordProblem,
};

#[derive(clap::Args, Default)]
pub struct Args {
    /// States, SMT-LIB, Woorpje, Horn or DIMACS files, or folders of them; several give a table
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read this text; each further -e is another line
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "files")]
    text: Vec<String>,
    /// Answer `unknown` after this time on one problem
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Answer `unknown` if the search needs more memory, in MiB or with a unit
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "1536MiB")]
    memory: usize,
    /// Search on this many threads; 1 is deterministic [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// How words are searched for
    #[arg(long, default_value = "auto")]
    strategy: Strategy,
    /// How the Boolean structure of a formula is searched
    #[arg(long, default_value = "cdcl")]
    search: Method,
    /// Print a derivation that `wordeq run` replays to Success, in place of the answer
    #[arg(long, conflicts_with = "proof")]
    script: bool,
    /// Write a certificate for `unsat`, which `wordeq verify` checks
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Print the argument for `unsat`, and the rules behind the result of `(simplify TERM)`
    #[arg(long)]
    explain: bool,
    /// Write the argument for `unsat` to FILE.dot, FILE.tex or FILE.html
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
    /// Tell on standard error how much work each answer took
    #[arg(long)]
    stats: bool,
}

struct Job<'a> {
    args: &'a Args,
    options: &'a Options,
    console: &'a mut Console,
    solver: Solver,
    /// What each request asks for beside the answer.
    wanted: Wanted,
    spinner: Spinner,
    /// In a table, answers are collected here and not printed.
    row: Option<Vec<&'static str>>,
    /// The states that all searches so far have taken up.
    states: u64,
    certificate: proof::Certificate,
    /// Those of the last `unsat`, until they are explained.
    conflicts: Option<Result<Conflicts>>,
    was_interrupted: bool,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let is_same =
        |a: &Path, b: &Path| a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b));
    if args.proof.iter().any(|proof| args.files.iter().any(|file| is_same(file, proof))) {
        return Err(Error::new("--proof would overwrite the problem").into());
    }
    if args.export.iter().any(|export| args.files.iter().any(|file| is_same(file, export))) {
        return Err(Error::new("--export would overwrite the problem").into());
    }
    args.export.iter().try_for_each(|path| Medium::of(path).map(drop))?;
    let mut job = Job::new(args, &options.load_rules()?, options, console);
    let outcome = match &args.files[..] {
        [] if args.text.is_empty() => job.file("-".as_ref()),
        [] => job.stream("<-e>", None, args.text.join("\n").as_bytes()),
        [only] if !only.is_dir() => job.file(only),
        _ if args.script => Err(Error::new("--script takes one file").into()),
        _ if args.proof.is_some() => Err(Error::new("--proof takes one file").into()),
        _ if job.wanted == Wanted::Conflicts => {
            Err(Error::new("--explain and --export take one file").into())
        }
        paths => job.table(&files_in(paths, &EXTENSIONS.map(|(extension, _)| extension))?),
    };
    // A dialogue goes on after a faulty command, so its answers get their certificate too.
    if let (Some(path), Ok(()) | Err(Exit::Reported)) = (&args.proof, &outcome) {
        job.write_certificate(path)?;
    }
    outcome
}

impl<'a> Job<'a> {
    fn new(args: &'a Args, rules: &Rules, options: &'a Options, console: &'a mut Console) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let settings = Settings {
            strategy: args.strategy,
            method: args.search,
            threads: args.threads.map_or_else(cores, usize::from),
            input_limits: options.input_limits(),
            is_supervised: true,
            #[cfg(test)]
            planted: None,
        };
        let solver =
            Solver::on(options.stepper_with(rules, Driver::Direct)).with_settings(settings);
        let wanted = if args.explain || !args.export.is_empty() {
            Wanted::Conflicts
        } else if args.proof.is_some() {
            Wanted::Certificate
        } else {
            Wanted::Answer
        };
        Job {
            args,
            options,
            console,
            spinner: Spinner::new(solver.counters.clone()),
            solver,
            wanted,
            row: None,
            states: 0,
            certificate: proof::Certificate::default(),
            conflicts: None,
            was_interrupted: false,
        }
    }

    fn file(&mut self, path: &Path) -> Outcome {
        if path == "-" {
            return self.stream(STDIN, None, std::io::stdin());
        }
        let file = source::open(path, self.options.input_limits())?;
        self.stream(&path.display().to_string(), Format::of_name(path), file)
    }

    fn stream(&mut self, name: &str, format: Option<Format>, bytes: impl std::io::Read) -> Outcome {
        let input = input(name, format, bytes, self.options.input_limits())?;
        self.console.warn(input.encoding_warning());
        match input {
            Input::Script(reader) => self.smtlib(reader),
            Input::Text(Format::Woorpje, source) => self.woorpje(&source),
            Input::Text(Format::Horn, source) => self.horn(&horn::Formula::read_named(&source)?),
            Input::Text(Format::Dimacs, source) => self.horn(&horn::Formula::read_dimacs(&source)?),
            Input::Text(Format::States | Format::SmtLib, source) => self.states(&source),
        }
    }

    /// Runs one search with a budget of its own, and shows progress meanwhile.
    fn search<T>(
        &mut self,
        task: impl FnOnce(&mut Solver, &Budget) -> Result<T>,
    ) -> Result<(T, Duration)> {
        let (budget, _while_watched) = capped(Budget::default(), self.args.memory);
        self.within(budget, task)
    }

    fn within<T>(
        &mut self,
        budget: Budget,
        task: impl FnOnce(&mut Solver, &Budget) -> Result<T>,
    ) -> Result<(T, Duration)> {
        let (budget, _while_busy) = interruptible(budget);
        let budget = budget.with_timeout(self.args.timeout.unwrap_or(Duration::MAX));
        let (started, _shown) = (Instant::now(), self.spinner.show());
        Ok((task(&mut self.solver, &budget)?, started.elapsed()))
    }

    /// Notes an answer, with what standard error has to say of it. Returns whether to print it.
    fn account(&mut self, report: Report<()>, time: Duration, conjunctions: Option<u128>) -> bool {
        let Report { answer, argument, relied_on, .. } = report;
        self.collect_argument(argument);
        let counters = &self.solver.counters;
        let [nodes, calls] =
            [&counters.nodes, &counters.theory_calls].map(|counter| counter.swap(0, Relaxed));
        self.states += nodes;
        if self.args.stats {
            let formula = conjunctions.map(|count| {
                let more = if count == u128::MAX { " or more" } else { "" };
                format!(", {calls} theory calls, {count}{more} conjunctions in the DNF")
            });
            let time = time.as_secs_f64() * 1e3;
            self.console
                .tell(format!("{time:.3} ms, {nodes} states{}", formula.unwrap_or_default()));
        }
        let relied_on = relied_on.join(", ");
        if matches!(answer, Answer::Unsat) && !relied_on.is_empty() {
            self.console.tell(format!(
                "note: this `unsat` may rest on rules that are not built in: {relied_on}"
            ));
        }
        if let Answer::Unknown(stop) = &answer {
            self.was_interrupted |= *stop == Stop::Interrupted;
            self.console.tell(format!("unknown: {stop}"));
        }
        self.row.as_mut().map(|row| row.push(answer.name())).is_none()
    }

    fn print_answer(&mut self, answer: &Answer<Solution>, script: Option<String>) -> Outcome {
        if self.console.json {
            let mut object = Map::from_iter([("answer".into(), answer.name().into())]);
            match answer {
                Answer::Sat(solution) => object.extend(solution_json(solution)),
                Answer::Unsat => {}
                Answer::Unknown(stop) => {
                    object.extend([("reason".into(), stop.to_string().into())])
                }
            }
            object.extend(script.map(|script| ("script".into(), script.into())));
            return self.console.print_json(object);
        }
        let report = self.console.report;
        let words =
            if let Answer::Sat(solution) = answer { report.solution(solution) } else { Vec::new() };
        match script {
            Some(script) => {
                let title = format!("sat: {}", words.join(", "));
                let is_refal = report.printer.notation == Notation::Refal;
                let comment = if is_refal { report.line(&title) } else { format!("# {title}") };
                self.console.print(format!("{comment}\n{}", script.trim_end()))
            }
            None => {
                self.console.print(answer.name())?;
                words.iter().try_for_each(|line| self.console.print(report.line(line)))
            }
        }?;
        self.console.flush()
    }

    fn states(&mut self, source: &Source) -> Outcome {
        let mut reader = Reader::new(source);
        let states = reader.problems()?;
        self.console.warn(reader.warnings);
        states
            .iter()
            .try_for_each(|state| if self.was_interrupted { Ok(()) } else { self.state(state) })
    }

    fn state(&mut self, problem: &Problem) -> Outcome {
        let (state, wants_script) = (&problem.state, self.args.script);
        if let Some(constraint) = problem.constraints.first().filter(|_| wants_script) {
            return Err(Error::new(format!(
                "a script has no place for {}",
                constraint.demand.kind()
            ))
            .into());
        }
        let wanted = self.wanted;
        let ((report, derivation), time) = self.search(|solver, budget| {
            let report =
                solver.run(Request { question: WordProblem(problem.clone()), wanted, budget })?;
            let derivation = match &report.answer {
                Answer::Sat(solution) if wants_script => {
                    let question = ScriptFor { first: state.clone(), solution: solution.clone() };
                    Some(solver.run(Request::new(question, budget)).map(|report| report.answer))
                }
                _ => None,
            };
            Ok((report, derivation))
        })?;
        let (answer, report) = report.into_parts();
        if !self.account(report, time, None) {
            return Ok(());
        }
        if let Some(slip) = problem.slip().filter(|_| matches!(answer, Answer::Unsat)) {
            self.console.tell(format!("note: {slip}"));
        }
        let reason = match derivation {
            None => {
                let variables = &state.all_variables() | &problem.variables();
                self.print_answer(&answer, None)?;
                return self.print_argument(&|function| {
                    Some(variables.get_index(function)?.name().into())
                });
            }
            Some(Ok(Answer::Sat(found))) => {
                let is_refal = self.console.report.printer.notation == Notation::Refal;
                let printer = if is_refal { Printer::REFAL } else { Printer::TYPED };
                let script = printer.script(state, &found.commands);
                return self.print_answer(&Answer::Sat(found.solution), Some(script));
            }
            Some(Ok(Answer::Unknown(stop))) => stop.into(),
            Some(Ok(Answer::Unsat)) => Error::new("every branch ends in a contradiction"),
            Some(Err(error)) => error,
        };
        self.print_answer(&answer, None)?;
        Err(reason.note("so there is a solution, but no script that leads to it").into())
    }

    fn woorpje(&mut self, source: &Source) -> Outcome {
        let problem = woorpje::Problem::read(source)?;
        if self.args.script {
            let lengths = || Error::new("a script has no place for length constraints");
            return self.state(&problem.state().ok_or_else(lengths)?.into());
        }
        let question =
            PlainAssertions(Assertions::new(problem.terms.clone(), problem.assertions.clone()));
        let wanted = self.wanted;
        let (report, time) =
            self.search(|solver, budget| solver.run(Request { question, wanted, budget }))?;
        let (answer, report) = report.into_parts();
        let answer = answer.and_then(|model| Ok(problem.solution(&model)));
        if self.account(report, time, None) {
            self.print_answer(&answer, None)?;
        }
        self.print_argument(&|function| problem.name(function))
    }

    fn horn(&mut self, formula: &horn::Formula<'_>) -> Outcome {
        self.refuse_script()?;
        let wanted = self.wanted;
        let (report, time) = self.search(|solver, budget| {
            solver.run_here(Request { question: Propositional(formula), wanted, budget })
        })?;
        let (answer, report) = report.into_parts();
        let model = if let Answer::Sat(model) = &answer { Some(&model[..]) } else { None };
        if !self.account(report, time, None) {
            Ok(())
        } else if self.console.json {
            let model = model.map(|truths| formula.named(truths).into_iter().collect::<Value>());
            self.console.print_json(json!({ "answer": answer.name(), "model": model }))
        } else if let Answer::Unknown(_) = answer {
            self.console.print("s UNKNOWN")
        } else {
            self.console.print(formula.answer(model))
        }?;
        self.print_argument(&|_| None)
    }

    fn refuse_script(&self) -> Result<()> {
        let refusal = || {
            Error::new(
                "--script takes states or Woorpje equations, as a script begins with a state",
            )
        };
        if self.args.script { Err(refusal()) } else { Ok(()) }
    }
}

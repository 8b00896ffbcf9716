//! `wordeq solutions`

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use super::console::{Console, Outcome};
use super::interrupt::interruptible;
use super::memory::capped;
use super::options::{Input, Options, parse_seconds, parse_size};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Error;
use crate::base::source::write_atomically;
use crate::calculus::notation::{Reader, parse_letters};
use crate::calculus::report::picture::Medium;
use crate::calculus::report::solution_json;
use crate::calculus::state::{Letter, Problem};
use crate::refal::engine::Driver;
use crate::solve::Solver;
use crate::solve::solutions::{self, Bounds, DEFAULT_MAX_STATES};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// List each solution that has no word longer than N, the shortest first
    #[arg(long, value_name = "N", conflicts_with_all = ["export", "graph"])]
    up_to: Option<u32>,
    /// Let the words have these letters, besides those of the input
    #[arg(long, value_name = "LETTERS")]
    letters: Option<String>,
    /// Print the graph even if families describe the solutions
    #[arg(long)]
    graph: bool,
    /// Also draw the graph in FILE.html, FILE.tex or, for Graphviz, FILE.dot
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
    /// Stop after this time on one problem
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Stop if the search needs more memory, in MiB or with a unit
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "1536MiB")]
    memory: usize,
    /// Stop after this many states that are not quadratic
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STATES)]
    max_states: usize,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    args.export.iter().try_for_each(|path| Medium::of(path).map(drop))?;
    let letters = args.letters.as_deref().map(parse_letters).transpose()?.unwrap_or_default();
    let mut solver = Solver::on(options.stepper_on(Driver::Direct)?);
    let source = args.input.read(options)?;
    let mut reader = Reader::new(&source);
    let problems = reader.problems()?;
    console.warn(reader.warnings);
    if problems.len() > 1 && !args.export.is_empty() {
        return Err(Error::new("--export takes one problem")
            .note("a system goes on to the next line after a comma")
            .into());
    }
    for (position, problem) in problems.iter().enumerate() {
        let (budget, _while_watched) = capped(Budget::default(), args.memory);
        let (budget, _while_busy) = interruptible(budget);
        let budget = budget.with_timeout(args.timeout.unwrap_or(Duration::MAX));
        if problems.len() > 1 && !console.json {
            let gap = if position == 0 { "" } else { "\n" };
            console
                .print(format!("{gap}{}", console.report.line(&console.report.problem(problem))))?;
        }
        let has_solutions = match args.up_to {
            Some(longest) => {
                list(problem, &Bounds { longest, letters: letters.clone() }, &budget, console)?
            }
            None => describe(problem, &mut solver, args, &letters, &budget, console)?,
        };
        problem
            .slip()
            .filter(|_| !has_solutions)
            .into_iter()
            .for_each(|slip| console.tell(format!("note: {slip}")));
        if budget.check() == Err(Stop::Interrupted) {
            break;
        }
    }
    Ok(())
}

/// Returns whether there was a solution to print.
fn list(
    problem: &Problem,
    bounds: &Bounds,
    budget: &Budget,
    console: &mut Console,
) -> Outcome<bool> {
    if problem.letters().is_empty() && bounds.letters.is_empty() && !problem.variables().is_empty()
    {
        console.tell(
            "note: the input has no letters, so every word is empty; --letters ab gives some",
        );
    }
    let (mut printed, mut has_solutions) = (Ok(()), false);
    problem
        .solutions_within(bounds, budget, |solution| {
            let line = console.report.line(&console.report.solution(&solution).join(", "));
            printed = console
                .either(line, solution_json(&solution).into())
                .and_then(|()| console.flush());
            has_solutions = true;
            if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
        .map_err(|error| error.note("so the list is not complete"))?;
    if !has_solutions {
        console.tell(format!("there is no solution with words up to length {}", bounds.longest));
    }
    printed.map(|()| has_solutions)
}

/// Returns whether there may be a solution.
fn describe(
    problem: &Problem,
    solver: &mut Solver,
    args: &Args,
    letters: &[Letter],
    budget: &Budget,
    console: &mut Console,
) -> Outcome<bool> {
    let description = solutions::describe(solver, problem, args.max_states, budget)?;
    if console.json {
        console.print_json(description.json(letters))?;
    } else {
        if args.graph || description.families().is_none() {
            console
                .verbatim(&description.picture(console.report.for_trees()).text(console.report))?;
        }
        description.summary(console.report).iter().try_for_each(|line| console.remark(line))?;
    }
    let relied_on = description.relied_on.join(", ");
    if description.is_complete() && !relied_on.is_empty() {
        console.tell(format!(
            "note: that these are all may rest on rules that are not built in: {relied_on}"
        ));
    }
    for path in &args.export {
        let medium = Medium::of(path)?;
        write_atomically(path, medium.draw(&description.picture(medium.report())).as_bytes())?;
    }
    Ok(!description.is_complete() || description.families() != Some(&[]))
}

//! `wordeq run`, and the printing of cases, which `step` shares.

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::console::{Console, Outcome};
use super::options::{Input, Options};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::write_atomically;
use crate::calculus::derivation::{Position, Tree};
use crate::calculus::notation::{Command, Printer, Reader};
use crate::calculus::report::picture::Medium;
use crate::calculus::report::{case_json, judge};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Also write the derivation to FILE.dot, for Graphviz, or to FILE.tex
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let mut stepper = options.stepper()?;
    let exporters = args.export.iter().map(|path| Medium::of(path)).collect::<Result<Vec<_>>>()?;
    let source = args.input.read(options)?;
    let mut reader = Reader::new(&source);
    let script = reader.script()?;
    console.warn(reader.warnings);

    let budget = Budget::default();
    let mut tree = Tree::new(&mut stepper, script.first)?;
    print_cases(console, &tree, None, &[0], &budget)?;
    for (command, span) in &script.commands {
        let locate = |error: Error| error.at(source.place(span.clone()));
        console.warn(tree.apply(&mut stepper, command).map_err(locate)?.map(locate));
        print_cases(
            console,
            &tree,
            Some(command),
            &Vec::from_iter(0..tree.current().len()),
            &budget,
        )?;
    }
    for (path, export) in args.export.iter().zip(exporters) {
        write_atomically(path, tree.export(export, &budget)?.as_bytes())?;
    }
    Ok(())
}

/// Prints the current cases at the `positions` given, under the `command` that led to them.
pub fn print_cases(
    console: &mut Console,
    tree: &Tree,
    command: Option<&Command>,
    positions: &[usize],
    budget: &Budget,
) -> Outcome {
    let (report, branches) = (console.report, tree.current());
    let judged = positions.iter().map(|&position| {
        judge(tree, tree.current_step(), &branches[position], budget)
            .map(|judged| (position + 1, judged))
    });
    if console.json {
        let numbered = |(number, judged)| {
            Map::from_iter([("number".into(), json!(number))].into_iter().chain(case_json(&judged)))
        };
        let cases = judged.map(|judged| judged.map(numbered)).collect::<Result<Value>>()?;
        return console.print_json(json!({ "command": command.map(|command| Printer::TYPED.command(command)), "cases": cases }));
    }
    if let Some(command) = command {
        console.print(format!("\n{}", report.heading(command, branches.len())))?;
    }
    let is_list = matches!(tree.position, Position::Waiting(_));
    for judged in judged {
        let (number, judged) = judged?;
        console.print(report.case(
            is_list.then_some(number),
            &judged,
            is_list || matches!(command, Some(Command::Step(_))),
        ))?;
    }
    Ok(())
}

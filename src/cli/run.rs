//! `wordeq run`

use std::path::PathBuf;

use super::console::{Console, Outcome};
use super::derivation::{Detail, Display};
use super::options::{Input, Options};
use crate::base::error::{Error, Result};
use crate::base::source::write_atomically;
use crate::calculus::derivation::Tree;
use crate::calculus::notation::Reader;
use crate::calculus::report::picture::Medium;

/// In a larger tree only the last command looks for the conclusion, as each look goes over all of
/// it.
const WATCHED_STEPS: usize = 200;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    detail: Detail,
    /// Also write the derivation to FILE.html, FILE.tex or, for Graphviz, FILE.dot
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let (stepper, mut detail) = (&mut options.stepper()?, args.detail);
    let media = args.export.iter().map(|path| Medium::of(path)).collect::<Result<Vec<_>>>()?;
    let source = args.input.read(options)?;
    let mut reader = Reader::new(&source);
    let script = reader.script()?;
    console.warn(reader.warnings);

    let mut tree = Tree::new(stepper, script.first)?;
    Display { tree: &tree, stepper, console, detail }.cases(None, &[0])?;
    for (done, (command, span)) in (1..).zip(&script.commands) {
        let locate = |error: Error| error.at(source.place(span.clone()));
        console.warn(tree.apply(stepper, command).map_err(locate)?.map(locate));
        detail.skips_conclusion = tree.steps.len() > WATCHED_STEPS && done < script.commands.len();
        let mut display = Display { tree: &tree, stepper, console, detail };
        if !display.view(command)? {
            display.cases(Some(command), &Vec::from_iter(0..tree.current().len()))?;
        }
    }
    for (path, medium) in args.export.iter().zip(media) {
        write_atomically(path, tree.export(medium, stepper)?.as_bytes())?;
    }
    Ok(())
}

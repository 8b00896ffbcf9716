//! `wordeq step`

mod completion;
mod help;
mod prompt;
mod session;

use super::console::{Console, Exit, Outcome};
use super::derivation::Detail;
use super::interrupt::interruptible;
use super::options::{Input, Options};
use crate::base::budget::Budget;
use crate::calculus::notation::Reader;
use prompt::Prompt;
use session::{Flow, Session};

#[derive(clap::Args)]
pub struct Args {
    /// A script to replay first; without one, the first line typed is the state
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    detail: Detail,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let mut session = Session::new(options, args.detail)?;
    let mut prompt = Prompt::new(options.input_limits())?;
    if prompt.is_interactive() {
        console.tell("Type `help` for the commands. Tab completes; Ctrl-C cancels a step.");
    }
    if !args.input.text.is_empty() || args.input.file.as_ref().is_some_and(|file| file != "-") {
        let source = args.input.read(options)?;
        let mut reader = Reader::new(&source);
        let script = reader.script()?;
        console.warn(reader.warnings);
        session.replay(&source, script, console)?;
    }
    let _keeps_the_work = interruptible(Budget::default());
    loop {
        console.flush()?;
        let flow = match prompt.read(&session.prompt(), session.vocabulary())? {
            None => Flow::Quit,
            Some(line) => match session.execute(
                &line,
                interruptible(Budget::default()).0,
                &mut prompt,
                console,
            ) {
                Err(Exit::Error(error)) => {
                    console.diagnose(&error);
                    Flow::Continue
                }
                flow => flow?,
            },
        };
        if flow == Flow::Quit && session.may_discard(&mut prompt)? {
            return Ok(());
        }
    }
}

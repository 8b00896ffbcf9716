//! The command line: the only code that prints or exits.

mod check;
mod check_terms;
mod compare;
mod console;
mod derivation;
mod eval;
mod interrupt;
mod memory;
mod normalize;
mod options;
mod progress;
mod rules;
mod run;
mod solutions;
mod solve;
mod step;
mod test;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use console::{Console, Exit, Outcome};
use options::Options;

use crate::base::fault::contain;

/// A workbench and solver for word equations such as XbYa = YYbaX
#[derive(Parser)]
#[command(
    name = "wordeq",
    version,
    after_help = "Example:\n  wordeq solve -e 'XbYa = YYbaX, X != \"\"'"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Print the normal form of each state
    #[command(after_help = "Example:\n  wordeq normalize --explain -e 'aXb = aYb'")]
    Normalize(normalize::Args),
    /// Run a state and the commands after it
    #[command(after_help = "Example:\n  wordeq run -e 'XbYa = YYbaX, X != \"\"' -e 'pair b a'")]
    Run(run::Args),
    /// Take recompression steps at a prompt
    #[command(after_help = "Example:\n  wordeq step -e 'XbYa = YYbaX, X != \"\"'")]
    Step(step::Args),
    /// Decide word equations, SMT-LIB formulas or Horn formulas
    #[command(after_help = "Example:\n  wordeq solve --timeout 10 -e 'XbYa = YYbaX, X != \"\"'")]
    Solve(solve::Args),
    /// Check a certificate of `solve --proof`
    #[command(after_help = "Example:\n  wordeq verify problem.smt2 problem.proof")]
    Verify(verify::Args),
    /// Describe all the solutions of a state, or list the short ones
    #[command(after_help = "Example:\n  wordeq solutions -e 'abX = Xba'")]
    Solutions(solutions::Args),
    /// Run regression suites
    #[command(after_help = "Example:\n  wordeq test --coverage")]
    Test(test::Args),
    /// Look for unused, unsound and order-dependent rules
    #[command(after_help = "Example:\n  wordeq check --states 500")]
    Check(check::Args),
    /// Show what an edit of the rules changes
    #[command(after_help = "Example:\n  wordeq compare built-in my-rules problems/")]
    Compare(compare::Args),
    /// Evaluate Refal calls with the rule file's functions
    #[command(after_help = "Example:\n  wordeq eval '<Sort i10 i2 (b) (a)>'")]
    Eval(eval::Args),
    /// Work with the built-in rule files
    #[command(subcommand, after_help = "Example:\n  wordeq rules init my-rules")]
    Rules(rules::Command),
    /// Print a script that completes wordeq's arguments in a shell
    #[command(after_help = "Example:\n  wordeq completions bash")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the `wordeq` command on the arguments of the process.
pub fn run_command_line() -> ExitCode {
    let Cli { command, options } = Cli::parse();
    let mut console = Console::new(&options);
    let outcome = contain(|| run(command, &options, &mut console));
    let outcome = outcome.unwrap_or_else(|fault| Err(fault.into()));
    match outcome.and(console.flush()) {
        Ok(()) | Err(Exit::ClosedPipe) => ExitCode::SUCCESS,
        Err(Exit::Failed) => ExitCode::from(1),
        Err(Exit::Reported) => ExitCode::from(2),
        Err(Exit::Error(error)) => {
            console.diagnose(&error);
            ExitCode::from(2)
        }
    }
}

fn run(command: Command, options: &Options, console: &mut Console) -> Outcome {
    match command {
        Command::Normalize(args) => normalize::run(&args, options, console),
        Command::Run(args) => run::run(&args, options, console),
        Command::Step(args) => step::run(&args, options, console),
        Command::Solve(args) => solve::run(&args, options, console),
        Command::Verify(args) => verify::run(&args, options, console),
        Command::Solutions(args) => solutions::run(&args, options, console),
        Command::Test(args) => test::run(&args, options, console),
        Command::Check(args) => check::run(&args, options, console),
        Command::Compare(args) => compare::run(&args, options, console),
        Command::Eval(args) => eval::run(&args, options, console),
        Command::Rules(command) => rules::run(&command, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "wordeq", &mut script);
            console.print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

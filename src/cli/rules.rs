//! `wordeq rules`

use std::path::PathBuf;

use super::console::{Console, Outcome};
use crate::base::error::Error;
use crate::base::source::write_atomically;
use crate::calculus::rules::{BUILT_IN_RULES, BUILT_IN_SUITES};
use crate::formula::simplify;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Copy out the built-in rules and their suites, to edit
    #[command(after_help = "Example:\n  wordeq rules init my-rules")]
    Init {
        /// The folder to write to; no file in it is overwritten
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

pub fn run(Command::Init { folder }: &Command, console: &mut Console) -> Outcome {
    let kinds = [
        (BUILT_IN_RULES, "rules"),
        (BUILT_IN_SUITES, "suite"),
        (simplify::BUILT_IN_RULES, "rules"),
        (simplify::BUILT_IN_SUITES, "suite"),
    ]
    .into_iter();
    let files: Vec<_> = kinds
        .flat_map(|(files, extension)| {
            files
                .iter()
                .map(move |(name, text)| (folder.join(name).with_extension(extension), text))
        })
        .collect();
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Error::new(format!(
            "{} exists already, so nothing was written",
            path.display()
        ))
        .into());
    }
    let shown = folder.display();
    std::fs::create_dir_all(folder.join(simplify::FOLDER))
        .map_err(|error| Error::new(format!("cannot make the folder {shown}: {error}")))?;
    for (path, text) in &files {
        write_atomically(path, text.as_bytes())?;
    }
    let rules = folder.join("default.rules");
    console.tell(format!(
        "wrote {} files; after an edit, try\n  wordeq test {shown}\n  wordeq check {}",
        files.len(),
        rules.display()
    ));
    Ok(())
}

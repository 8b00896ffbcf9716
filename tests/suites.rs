//! Each case of each suite in `rules/` and `tests/suites/`, as a test by its name.

use std::path::Path;
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};

fn run(suite: &Path, name: &str) -> Result<(), Failed> {
    for engine in ["egg", "direct"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wordeq"));
        let output =
            command.arg("test").arg(suite).args(["--filter", name, "--engine", engine]).output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into());
        }
    }
    Ok(())
}

fn main() -> std::io::Result<()> {
    let mut trials = Vec::new();
    for folder in ["rules", "rules/strings", "tests/suites"] {
        for entry in Path::new(folder).read_dir()? {
            let suite = entry?.path();
            if suite.extension().is_some_and(|extension| extension == "suite") {
                for title in std::fs::read_to_string(&suite)?
                    .lines()
                    .filter_map(|line| line.strip_prefix("=== "))
                {
                    let (suite, name) = (suite.clone(), title.to_owned());
                    trials.push(Trial::test(format!("{}: {name}", suite.display()), move || {
                        run(&suite, &name)
                    }));
                }
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

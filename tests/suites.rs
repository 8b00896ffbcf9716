//! Each case of each suite in `rules/` and `tests/suites/`, as a test by its name.
//!
//! A suite is run once on each engine, when the first of its cases asks for its result.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, OnceLock};

use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value;

struct Suite {
    path: PathBuf,
    cases: Vec<String>,
    /// What `wordeq test` says of each case that fails.
    failures: OnceLock<Result<Vec<Value>, Failed>>,
}

impl Suite {
    fn run(&self) -> Result<Vec<Value>, Failed> {
        let mut failures = Vec::new();
        for engine in ["egg", "direct"] {
            let mut command = Command::new(env!("CARGO_BIN_EXE_wordeq"));
            command.arg("test").arg(&self.path).args(["--format", "json", "--engine", engine]);
            let output = command.output()?;
            let lines = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
            let mut lines = lines.collect::<Result<Vec<_>, _>>()?;
            let totals = lines.pop().unwrap_or_default();
            if totals["failed"] != lines.len() || totals["passed"] != self.cases.len() - lines.len()
            {
                return Err(format!("{totals}\n{}", String::from_utf8_lossy(&output.stderr)).into());
            }
            failures.extend(lines);
        }
        match failures.iter().find(|it| !self.cases.iter().any(|case| it["name"] == **case)) {
            Some(stray) => Err(format!("no case has this name: {stray}").into()),
            None => Ok(failures),
        }
    }

    fn check(&self, case: &str) -> Result<(), Failed> {
        let failures = self.failures.get_or_init(|| self.run()).clone()?;
        let failure = failures.iter().find(|failure| failure["name"] == case);
        failure.map_or(Ok(()), |it| Err(it["failure"].as_str().unwrap_or_default().into()))
    }
}

fn main() -> std::io::Result<()> {
    let mut trials = Vec::new();
    for folder in ["rules", "rules/strings", "tests/suites"] {
        for entry in Path::new(folder).read_dir()? {
            let path = entry?.path();
            if path.extension().is_none_or(|extension| extension != "suite") {
                continue;
            }
            let text = std::fs::read_to_string(&path)?;
            let cases = text.lines().filter_map(|line| line.strip_prefix("=== ")).map(Into::into);
            let suite = Arc::new(Suite { path, cases: cases.collect(), failures: OnceLock::new() });
            for case in suite.cases.clone() {
                let (name, suite) = (format!("{}: {case}", suite.path.display()), suite.clone());
                trials.push(Trial::test(name, move || suite.check(&case)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

//! The states that suites mention, as input for `check` and `compare`.

use std::path::PathBuf;

use super::{Outcome, Subject, Suite};
use crate::base::collections::OrderedSet;
use crate::base::source::{InputLimits, Source};
use crate::calculus::rules::{BUILT_IN_SUITES, Rules};
use crate::calculus::state::State;

/// The states of the suites beside a rule file, and of the built-in ones. A suite that cannot be
/// read is skipped, since it is for `test` to report.
pub fn suite_states(rules: &Rules) -> Vec<State> {
    let paths = suites_beside(rules);
    let beside = paths.iter().filter_map(|path| Source::open(path, InputLimits::default()).ok());
    let built_in = BUILT_IN_SUITES.iter().map(|(name, text)| Source::new(*name, text));

    let mut states = OrderedSet::default();
    for source in beside.chain(built_in) {
        let Ok(suite) = Suite::parse(source) else { continue };
        for test in suite.tests {
            if let Outcome::States(expected) = test.expected {
                states.extend(expected);
            }
            if let Subject::Steps(script) = test.subject {
                states.insert(script.first);
            }
        }
    }
    states.into_iter().collect()
}

/// The files `*.suite` in the folders that the rules were read from, sorted.
fn suites_beside(rules: &Rules) -> Vec<PathBuf> {
    let folders: OrderedSet<PathBuf> = rules
        .program
        .paths()
        .filter_map(|path| Some(std::path::absolute(path).ok()?.parent()?.to_owned()))
        .collect();
    let mut paths = Vec::new();
    for folder in folders {
        let Ok(entries) = folder.read_dir() else { continue };
        for path in entries.flatten().map(|entry| entry.path()) {
            if path.is_file() && path.extension().is_some_and(|extension| extension == "suite") {
                paths.push(path);
            }
        }
    }
    paths.sort();
    paths
}

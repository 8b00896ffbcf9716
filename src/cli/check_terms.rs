//! The part of `wordeq check` for the rules that simplify terms.

use std::path::Path;
use std::time::Duration;

use serde_json::json;

use super::console::{Console, Outcome};
use super::options::Options;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::report::{BAD, STRONG, counted};
use crate::formula::simplify::{FOLDER, Simplifier};
use crate::workbench::{Trial, try_rule};

/// A built-in rule has been checked before, and gets this many times fewer values.
const BUILT_IN_DISCOUNT: usize = 20;
/// A rule whose values grow huge, or whose languages explode, is given up after this time.
const PATIENCE: Duration = Duration::from_secs(20);

/// The rules in `path`, if it is the folder of such rules or one file of them.
pub fn only(path: &Path, options: &Options) -> Result<Option<Simplifier>> {
    if path.is_dir() {
        let is_it = path.ends_with(FOLDER) && !path.join("default.rules").exists();
        return is_it.then(|| Simplifier::load(Some(path), options.input_limits())).transpose();
    }
    let source = path.is_file().then(|| options.read(path)).transpose()?;
    let mut lines = source.iter().flat_map(|source| source.text.lines()).map(str::trim_start);
    let begins_so = lines
        .find(|line| !line.is_empty() && !line.starts_with(';'))
        .is_some_and(|line| line.starts_with('('));
    let Some(source) = source.as_ref().filter(|_| begins_so) else { return Ok(None) };
    let mut simplifier = Simplifier::default();
    simplifier.add(source)?;
    Ok(Some(simplifier))
}

/// Tests the rules with these `names`, or else all, and returns the findings.
pub fn run(
    simplifier: &Simplifier,
    names: &[String],
    seed: u64,
    draws: usize,
    console: &mut Console,
) -> Outcome<Vec<String>> {
    let rules = Vec::from_iter(
        simplifier.rules.iter().filter(|rule| names.is_empty() || names.contains(&rule.name)),
    );
    let (report, mut findings, mut routine) = (console.report, Vec::new(), Vec::new());
    if !console.json && !rules.is_empty() {
        console.print(format!(
            "{}: both sides of each rule, on many values",
            report.paint(STRONG, "simplifying")
        ))?;
    }
    for rule in rules {
        let is_routine = rule.is_built_in && names.is_empty();
        let draws = if is_routine { draws.div_ceil(BUILT_IN_DISCOUNT) } else { draws };
        let Trial { comparisons, counterexample } =
            try_rule(simplifier, rule, seed, draws, &Budget::default().with_timeout(PATIENCE));
        let status = match counterexample {
            Some(_) => report.paint(BAD, "FINDING: its sides differ"),
            None if comparisons == 0 => "untested: its conditions never held".into(),
            None => format!("nothing found in {}", counted(comparisons, "assignment")),
        };
        if is_routine && counterexample.is_none() && !console.json {
            routine.push(comparisons);
            continue;
        }
        let finding = counterexample.map(|values| {
            format!("{}: rule {} is unsound\n  {}\n  {values}", rule.place, rule.name, rule.text)
        });
        let value =
            json!({ "simplifying": rule.name, "assignments": comparisons, "finding": finding });
        console.either(format!("  {:<24} {status}", rule.name), value)?;
        findings.extend(finding);
    }
    if !routine.is_empty() {
        let (rules, assignments) =
            (counted(routine.len(), "built-in rule"), counted(routine.iter().sum(), "assignment"));
        console.print(format!("  {rules:<24} nothing found in {assignments}"))?;
    }
    Ok(findings)
}

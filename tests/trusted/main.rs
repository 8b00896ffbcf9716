//! The checker of certificates rests on just the files and crates that the manual lists as trusted.

mod source;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;

use source::{Impl, Module, Modules, Name};

const MANUAL: &str = include_str!("../../docs/certificates.md");
const STEPS: &str = include_str!("../../src/proof/steps.rs");
const MANIFEST: &str = include_str!("../../Cargo.toml");

/// The reader of states has it name a letter in a message. What it uses for more is not followed.
const PRINTER: &str = "src/calculus/notation/print.rs";

static MODULES: LazyLock<Modules> =
    LazyLock::new(|| source::modules(Path::new(env!("CARGO_MANIFEST_DIR"))));
static TRUSTED: LazyLock<BTreeMap<Name, String>> = LazyLock::new(|| trusted(&MODULES));

/// What stands in backquotes in the table under a heading of the manual.
fn listed(heading: &str) -> BTreeSet<String> {
    let lines = MANUAL.lines().skip_while(|line| *line != heading);
    let rows = lines.skip_while(|line| !line.starts_with('|')).take_while(|it| it.starts_with('|'));
    let quoted = |cell: &str| Vec::from_iter(cell.split('`').skip(1).step_by(2).map(String::from));
    let mut listed = BTreeSet::new();
    for row in rows {
        let mut folder = String::new();
        for name in quoted(row.split('|').nth(2).unwrap()) {
            if name.ends_with('/') {
                folder = name;
            } else {
                listed.insert(format!("{folder}{name}"));
            }
        }
    }
    listed
}

/// The modules that `wordeq::verify` rests on, each with the reason.
fn trusted(modules: &Modules) -> BTreeMap<Name, String> {
    let start = Name::from(["crate", "proof", "verify"].map(String::from));
    let (mut trusted, mut waiting) = (BTreeMap::new(), vec![(start, String::new())]);
    while !waiting.is_empty() {
        while let Some((name, reason)) = waiting.pop() {
            let file = &modules[&name].file;
            if !trusted.contains_key(&name) && file != PRINTER {
                let used = source::used_by(&name, modules).into_iter();
                waiting.extend(used.map(|used| (used, format!("{file} uses it"))));
            }
            trusted.entry(name).or_insert(reason);
        }
        waiting.extend(definer_of_a_method(&trusted, modules));
    }
    trusted
}

/// A method needs no import. This is another module that implements a trait for a trusted type, or
/// gives one a public method with a name that trusted code calls. Only the name is compared, so a
/// method that is not meant may have to be renamed.
fn definer_of_a_method(
    trusted: &BTreeMap<Name, String>,
    modules: &Modules,
) -> Option<(Name, String)> {
    let followed = BTreeSet::from_iter(trusted.keys().filter(|it| modules[*it].file != PRINTER));
    let called = BTreeSet::from_iter(followed.iter().flat_map(|name| modules[*name].called()));
    for (name, module) in modules.iter().filter(|(name, _)| !trusted.contains_key(*name)) {
        let impls = module.impls.iter().filter(|it| followed.contains(&it.owner));
        for Impl { is_of_trait, methods, .. } in impls {
            let is_used = |method: &&String| *is_of_trait || called.contains(method.as_str());
            if let Some(method) = methods.iter().find(is_used) {
                return Some((name.clone(), format!("it defines `{method}`")));
            }
        }
    }
    None
}

#[test]
fn the_manual_lists_the_files_that_are_trusted() {
    let listed = listed("### Files");
    let is_checker = |file: &str| file.starts_with("src/proof/");
    let mut files = BTreeSet::new();
    let mut unlisted = Vec::new();
    for (name, reason) in &*TRUSTED {
        let file = &MODULES[name].file;
        files.extend((!is_checker(file)).then(|| file.clone()));
        if !is_checker(file) && !listed.contains(file) {
            unlisted.push(format!("{file}, as {reason}"));
        }
    }
    assert!(unlisted.is_empty(), "the checker also rests on:\n{}", unlisted.join("\n"));
    assert_eq!(&listed - &files, BTreeSet::new(), "these are listed, and not used");
}

#[test]
fn the_manual_lists_the_crates_that_are_trusted() {
    let dependencies = MANIFEST.lines().skip_while(|line| *line != "[dependencies]").skip(1);
    let dependencies = dependencies.take_while(|line| !line.starts_with('['));
    let crates = dependencies.filter_map(|line| Some(line.split_once(" = ")?.0));
    let followed = TRUSTED.keys().map(|name| &MODULES[name]).filter(|it| it.file != PRINTER);
    let names = followed.flat_map(|module| &module.names);
    let roots = BTreeSet::from_iter(names.map(|name| name[0].clone()));
    let used = crates.filter(|name| roots.contains(&name.replace('-', "_")));
    assert_eq!(listed("### Crates"), used.map(String::from).collect());
}

#[test]
fn each_way_to_use_the_solver_is_noticed() {
    let ways = [
        ("use crate::math::arith::{Int, Simplex};", "src/math/arith/simplex.rs"),
        ("fn f() { crate::math::logic::sat::Sat::default(); }", "src/math/logic/sat/state.rs"),
        ("use crate::math::logic::horn; fn f() { horn::Horn::new(); }", "src/math/logic/horn.rs"),
        ("use super::super::solve::Channel;", "src/solve/session/channels.rs"),
        ("fn f() { op.apply(&[], sort, budget); }", "src/formula/meaning/mod.rs"),
    ];
    let mut modules = MODULES.clone();
    let steps = modules.values_mut().find(|module| module.file == "src/proof/steps.rs").unwrap();
    let code = String::from_iter([STEPS].into_iter().chain(ways.map(|(code, _)| code)));
    *steps = Module::read(steps.file.clone(), &(code + "\n"));
    let widened = trusted(&modules);
    for (_, file) in ways {
        let has_file = |name: &Name| modules[name].file == file;
        assert!(widened.keys().any(has_file) && !TRUSTED.keys().any(has_file), "{file}");
    }
}

//! Reading rule files: `(variables SORT NAME…)` and `(rule NAME LEFT => RIGHT if CONDITION…)`.

use std::path::{Path, PathBuf};

use super::language::Operators;
use super::patterns::{Compiler, Rewrite};
use crate::base::error::Result;
use crate::base::source::{InputLimits, Source, unreadable};
use crate::formula::smtlib::{Elaborator, Expr, Reader, Scope};
use crate::formula::{Op, Sort, Term, Terms};
use crate::refal::lang::Texts;

/// The folder of these files, beside the other rules.
pub const FOLDER: &str = "strings";

macro_rules! embed {
    ($extension:literal) => {
        embed!($extension: "logic", "words", "substrings", "factors", "positions", "replacing", "conversions")
    };
    ($extension:literal: $($name:literal),*) => {
        &[$((concat!("strings/", $name), include_str!(concat!("../../../rules/strings/", $name, $extension)))),*]
    };
}

/// By their paths from the folder of all rules.
pub const BUILT_IN_RULES: Texts = embed!(".rules");
pub const BUILT_IN_SUITES: Texts = embed!(".suite");

/// A part of a rule has at most this many operators and leaves, once each `let` is written out.
const LARGEST_PART: usize = 200;
/// Each round searches for every rule.
const MOST_RULES: usize = 5_000;

pub struct Rule {
    pub name: String,
    /// Its file and line.
    pub place: String,
    /// All that follows its name, on one line.
    pub text: String,
    /// Whether it stands, word for word, in a built-in file.
    pub is_built_in: bool,
    /// The constants that stand for any term, with their names.
    pub variables: Vec<(String, Term)>,
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Term>,
    pub(super) rewrite: Rewrite,
}

/// The rules of some files.
#[derive(Default)]
pub struct Simplifier {
    pub rules: Vec<Rule>,
    /// It holds the rules' terms.
    pub scope: Scope,

    pub(super) operators: Operators,
}

impl Simplifier {
    /// The folder that goes with a rule file, or with a folder of rule files, if it is there.
    pub fn folder_for(rules: &Path) -> Option<PathBuf> {
        let parent = if rules.is_dir() { rules } else { rules.parent()? };
        Some(parent.join(FOLDER)).filter(|folder| folder.is_dir())
    }

    /// The `*.rules` files in `folder`; without one, the built-in files.
    pub fn load(folder: Option<&Path>, limits: InputLimits) -> Result<Simplifier> {
        let mut simplifier = Simplifier::default();
        let Some(folder) = folder else {
            for (name, text) in BUILT_IN_RULES {
                simplifier.read(&format!("<built-in>/{name}.rules"), text, limits, |_| true)?;
            }
            return Ok(simplifier);
        };
        let entries =
            folder.read_dir().and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> =
            entries.map_err(|error| unreadable(&folder.display().to_string(), &error))?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "rules"));
        // In the order of the built-in files, so that an unchanged copy works as they do.
        let rank = |path: &Path| {
            BUILT_IN_RULES
                .iter()
                .position(|(name, _)| path.file_stem() == Path::new(name).file_name())
        };
        paths.sort_by_cached_key(|path| (rank(path), path.clone()));
        paths.iter().try_for_each(|path| simplifier.add(&Source::open(path, limits)?))?;
        Ok(simplifier)
    }

    /// Adds the rules of a user's file.
    pub fn add(&mut self, source: &Source) -> Result<()> {
        let is_copy = |rule: &str| {
            let rule = Vec::from_iter(rule.lines().map(str::trim_end)).join("\n");
            BUILT_IN_RULES.iter().any(|(_, known)| known.contains(&rule))
        };
        self.read(&source.name, &source.text, source.limits, is_copy)
    }

    fn read(
        &mut self,
        name: &str,
        text: &str,
        limits: InputLimits,
        is_built_in: impl Fn(&str) -> bool,
    ) -> Result<()> {
        self.scope.functions.clear();
        let mut reader = Reader::new(name, text.as_bytes(), limits);
        while let Some(command) = reader.command()?.transpose()? {
            let whole = command.root();
            match whole.list().as_deref() {
                Some([head, rest @ ..]) if head.text() == "variables" => {
                    declare_variables(&mut self.scope, whole, rest)?
                }
                Some([head, rest @ ..]) if head.text() == "rule" => {
                    let rule = self.rule(whole, rest, is_built_in(whole.text()))?;
                    self.rules.push(rule);
                }
                _ => {
                    let error = whole
                        .error("expected `(variables SORT NAME…)` or `(rule NAME LEFT => RIGHT)`");
                    return Err(error.note("here a comment begins with `;`"));
                }
            }
        }
        Ok(())
    }

    fn rule(&mut self, whole: Expr<'_>, parts: &[Expr<'_>], is_built_in: bool) -> Result<Rule> {
        let form =
            "expected `(rule NAME LEFT => RIGHT)`, or `(rule NAME LEFT => RIGHT if CONDITION…)`";
        let &[name, left, arrow, right, ref rest @ ..] = parts else {
            return Err(whole.error(form));
        };
        let guards = match rest {
            _ if arrow.text() != "=>" => return Err(arrow.error(form)),
            [] => rest,
            [word, guards @ ..] if word.text() == "if" && !guards.is_empty() => guards,
            [word, ..] => return Err(word.error(form)),
        };
        let own = name
            .symbol()
            .filter(|&own| own == name.text())
            .ok_or_else(|| name.error("expected a name"))?;
        if self.rules.len() >= MOST_RULES {
            return Err(name.error(format!("there may be at most {MOST_RULES} rules")));
        }
        if let Some(other) = self.rules.iter().find(|rule| rule.name == own) {
            return Err(name
                .error(format!("there is a rule `{own}` already"))
                .note(format!("it is at {}", other.place)));
        }
        let pattern = Elaborator::new(&mut self.scope).term(left)?;
        let variables = self.variables(pattern, left)?;
        if variables.is_empty()
            || self.scope.terms[pattern].arguments.len()
                <= usize::from(self.scope.terms[pattern].op == Op::Concat)
        {
            return Err(left.error("a left side needs an operator and a variable"));
        }
        let sort = self.scope.terms[pattern].sort;
        let mut part = |sort, expr| -> Result<Term> {
            let term = Elaborator::new(&mut self.scope).term_of(sort, expr)?;
            match self.variables(term, expr)?.iter().find(|used| !variables.contains(used)) {
                Some((name, _)) => Err(expr.error(format!("`{name}` is not on the left side"))),
                None => Ok(term),
            }
        };
        let conditions =
            guards.iter().map(|&guard| part(Sort::Bool, guard)).collect::<Result<Vec<_>>>()?;
        let result = part(sort, right)?;
        let mut compiler = Compiler { terms: &self.scope.terms, operators: &mut self.operators };
        let lines = parts[1..].iter().flat_map(|part| part.text().lines()).map(str::trim);
        Ok(Rule {
            name: own.into(),
            place: whole.locate(),
            text: Vec::from_iter(lines).join(" "),
            is_built_in,
            rewrite: compiler.rewrite(pattern, result, &conditions),
            variables,
            left: pattern,
            right: result,
            conditions,
        })
    }

    /// The variables in a part of a rule, if it is a part that a rule may have.
    fn variables(&self, part: Term, written: Expr<'_>) -> Result<Vec<(String, Term)>> {
        let terms = &self.scope.terms;
        if terms[part].has_exists {
            return Err(written.error("a rule cannot use `exists`"));
        }
        if is_too_large(terms, part) {
            return Err(written.error(format!(
                "a part of a rule has at most {LARGEST_PART} operators and leaves"
            )));
        }
        let named = |term: Term| match terms[term].op {
            Op::Apply(function) => Some((self.scope.name_of(function)?.to_owned(), term)),
            _ => None,
        };
        let mut variables =
            Vec::from_iter(terms.below(&[part], |_| true).into_iter().filter_map(named));
        variables.sort();
        Ok(variables)
    }
}

fn is_too_large(terms: &Terms, part: Term) -> bool {
    let mut waiting = vec![part];
    let mut walk =
        std::iter::from_fn(|| waiting.pop().map(|term| waiting.extend(&terms[term].arguments)));
    walk.nth(LARGEST_PART).is_some()
}

/// Obeys `(variables SORT NAME…)`, given what follows its first word.
pub fn declare_variables(scope: &mut Scope, whole: Expr<'_>, parts: &[Expr<'_>]) -> Result<()> {
    let [sort, names @ ..] = parts else {
        return Err(whole.error("expected `(variables SORT NAME…)`"));
    };
    names.iter().try_for_each(|&name| scope.declare(name, &[], *sort))
}

//! Reading rule files: `(variables SORT NAME…)` and `(rule NAME LEFT => RIGHT if CONDITION…)`.
//!
//! The parts of a rule are read as SMT-LIB terms, and its variables as declared constants.

use std::path::{Path, PathBuf};

use super::language::Operators;
use super::patterns::{Compiler, Rewrite};
use crate::base::error::Result;
use crate::base::source::{InputLimits, Source, unreadable};
use crate::formula::smtlib::{Elaborator, Expr, Reader, Scope};
use crate::formula::{Node, Op, Sort, Term, Terms};
use crate::refal::lang::Texts;

/// The folder of these files, beside the other rules.
pub const FOLDER: &str = "strings";

/// The name and the text of each built-in file with this extension.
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
/// Each round searches for every rule, so more rules make every round slower.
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
    /// The rules' terms, and the variables of the file that was read last.
    pub scope: Scope,
    /// Those of the rules' patterns. Each graph begins with a copy.
    pub(super) operators: Operators,
}

/// The parts of a rule, as they are written.
struct RuleSyntax<'a> {
    name: Expr<'a>,
    left: Expr<'a>,
    right: Expr<'a>,
    conditions: &'a [Expr<'a>],
}

impl<'a> RuleSyntax<'a> {
    /// `parts` are what follows the word `rule` in `whole`.
    fn read(whole: Expr<'_>, parts: &'a [Expr<'a>]) -> Result<Self> {
        const FORM: &str =
            "expected `(rule NAME LEFT => RIGHT)`, or `(rule NAME LEFT => RIGHT if CONDITION…)`";
        let &[name, left, arrow, right, ref rest @ ..] = parts else {
            return Err(whole.error(FORM));
        };
        if arrow.text() != "=>" {
            return Err(arrow.error(FORM));
        }
        let conditions = match rest {
            [] => rest,
            [word, conditions @ ..] if word.text() == "if" && !conditions.is_empty() => conditions,
            [word, ..] => return Err(word.error(FORM)),
        };
        Ok(RuleSyntax { name, left, right, conditions })
    }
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
        for path in rule_files(folder)? {
            simplifier.add(&Source::open(&path, limits)?)?;
        }
        Ok(simplifier)
    }

    /// Adds the rules of a user's file.
    pub fn add(&mut self, source: &Source) -> Result<()> {
        self.read(&source.name, &source.text, source.limits, is_copy_of_built_in)
    }

    /// Adds the rules of a file. `is_built_in` tells that of a rule by its text.
    fn read(
        &mut self,
        name: &str,
        text: &str,
        limits: InputLimits,
        is_built_in: impl Fn(&str) -> bool,
    ) -> Result<()> {
        // Each file declares its own variables.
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
        let syntax = RuleSyntax::read(whole, parts)?;
        let name = self.new_rule_name(syntax.name)?;

        let left = Elaborator::new(&mut self.scope).term(syntax.left)?;
        let variables = self.variables(left, syntax.left)?;
        if variables.is_empty() || !has_operator(&self.scope.terms[left]) {
            return Err(syntax.left.error("a left side needs an operator and a variable"));
        }
        let mut conditions = Vec::new();
        for &condition in syntax.conditions {
            conditions.push(self.term_over(&variables, Sort::Bool, condition)?);
        }
        let right = self.term_over(&variables, self.scope.terms[left].sort, syntax.right)?;

        let mut compiler = Compiler { terms: &self.scope.terms, operators: &mut self.operators };
        let lines = parts[1..].iter().flat_map(|part| part.text().lines()).map(str::trim);
        Ok(Rule {
            name,
            place: whole.locate(),
            text: Vec::from_iter(lines).join(" "),
            is_built_in,
            rewrite: compiler.rewrite(left, right, &conditions),
            variables,
            left,
            right,
            conditions,
        })
    }

    /// The name of a further rule, if there is room for one and the name is free.
    fn new_rule_name(&self, written: Expr<'_>) -> Result<String> {
        let name = written.text();
        // A name between bars is refused too.
        if written.symbol() != Some(name) {
            return Err(written.error("expected a name"));
        }
        if self.rules.len() >= MOST_RULES {
            return Err(written.error(format!("there may be at most {MOST_RULES} rules")));
        }
        if let Some(other) = self.rules.iter().find(|rule| rule.name == name) {
            return Err(written
                .error(format!("there is a rule `{name}` already"))
                .note(format!("it is at {}", other.place)));
        }
        Ok(name.into())
    }

    /// Reads a right side or a condition, which may use only the `variables` of the left side.
    fn term_over(
        &mut self,
        variables: &[(String, Term)],
        sort: Sort,
        written: Expr<'_>,
    ) -> Result<Term> {
        let term = Elaborator::new(&mut self.scope).term_of(sort, written)?;
        match self.variables(term, written)?.iter().find(|used| !variables.contains(used)) {
            Some((name, _)) => Err(written.error(format!("`{name}` is not on the left side"))),
            None => Ok(term),
        }
    }

    /// The variables in a part of a rule, sorted by name. Fails if a rule may not have that part.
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

/// The `*.rules` files in `folder`. Those that are named as built-in files come last, and in the
/// order of those, so that an unchanged copy works as they do.
fn rule_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        entries.map_err(|error| unreadable(&folder.display().to_string(), &error))?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "rules"));
    paths.sort_by_cached_key(|path| (built_in_position(path), path.clone()));
    Ok(paths)
}

/// The position of the built-in file with the name that `path` has.
fn built_in_position(path: &Path) -> Option<usize> {
    BUILT_IN_RULES.iter().position(|(name, _)| path.file_stem() == Path::new(name).file_name())
}

/// Whether the text of a rule stands in a built-in file, but for blanks at the ends of its lines.
fn is_copy_of_built_in(rule: &str) -> bool {
    let rule = Vec::from_iter(rule.lines().map(str::trim_end)).join("\n");
    BUILT_IN_RULES.iter().any(|(_, known)| known.contains(&rule))
}

/// Whether a left side is more than a leaf. In the graph, a concatenation of one part is that part.
fn has_operator(left: &Node) -> bool {
    if left.op == Op::Concat { left.arguments.len() > 1 } else { !left.arguments.is_empty() }
}

/// Whether `part` has more than [`LARGEST_PART`] nodes as a tree. No more than those are visited.
fn is_too_large(terms: &Terms, part: Term) -> bool {
    let mut waiting = vec![part];
    let mut count = 0;
    while let Some(term) = waiting.pop() {
        count += 1;
        if count > LARGEST_PART {
            return true;
        }
        waiting.extend(&terms[term].arguments);
    }
    false
}

/// Obeys `(variables SORT NAME…)`, given what follows its first word.
pub fn declare_variables(scope: &mut Scope, whole: Expr<'_>, parts: &[Expr<'_>]) -> Result<()> {
    let [sort, names @ ..] = parts else {
        return Err(whole.error("expected `(variables SORT NAME…)`"));
    };
    for &name in names {
        scope.declare(name, &[], *sort)?;
    }
    Ok(())
}

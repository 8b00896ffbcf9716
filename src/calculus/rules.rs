//! Rule sets, and the built-in one.

use std::path::Path;
use std::sync::Arc;

use super::laws::Laws;
use crate::base::error::{Error, Result};
use crate::base::source::{InputLimits, Source};
use crate::refal::lang::{Library, Program, RuleKind, Texts, Tier};

macro_rules! embed {
    ($folder:literal, $extension:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../rules/", $folder, $name, $extension)))),*]
    };
}

/// The rule files in `rules/`, by name.
pub(crate) const BUILT_IN_RULES: Texts = embed!("", ".rules": "default", "collapse", "cancellation", "restrictions", "conditions", "order", "parts", "contradictions", "solver");

/// The suites of the default rules and of the solver's, by name.
pub(crate) const BUILT_IN_SUITES: Texts = embed!("", ".suite": "collapse", "cancellation", "restrictions", "conditions", "order", "solver");

/// The first release of the rule files, whose functions users' files may still call.
pub(crate) const RETIRED_RULES: Texts = embed!("v1/", ".rules": "collapse", "cancellation", "restrictions", "conditions", "order", "parts", "contradictions");

/// The rule file that stands for the built-in rules.
pub(crate) const DEFAULT: &str = "$INCLUDE \"default\";";

/// The file whose laws and splits the searches add to the normal form.
pub(crate) const SOLVER: &str = "solver";

/// What rules are loaded for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Normalizing,
    /// With [`SOLVER`] after them: the one beside the rule file if there is one, else the built-in.
    Solving,
}

/// A checked and compiled rule file. Clones are cheap.
#[derive(Clone)]
pub struct Rules {
    pub(crate) program: Arc<Program>,
    pub(crate) laws: Arc<Laws>,
    are_built_in: Arc<[bool]>,
}

impl Rules {
    /// The rules that define the normal form, and the solver's.
    pub fn built_in() -> Result<Rules> {
        Rules::built_in_for(Purpose::Solving)
    }

    /// Compiles the text of a rule file, whose includes are all built in.
    pub fn parse(text: &str) -> Result<Rules> {
        Rules::compile(Source::new("<rules>", text), None, Purpose::Solving)
    }

    /// Reads and compiles a rule file, with the files that it includes. The solver also uses the
    /// `solver.rules` beside it, if there is one, in place of the built-in one.
    pub fn open(path: impl AsRef<Path>) -> Result<Rules> {
        let source = Source::open(path.as_ref(), InputLimits::default())?;
        Rules::compile(source, Some(path.as_ref()), Purpose::Solving)
    }

    pub(crate) fn built_in_for(purpose: Purpose) -> Result<Rules> {
        Rules::load(Source::new("<rules>", DEFAULT), None, purpose, &[])
    }

    pub(crate) fn compile(source: Source, path: Option<&Path>, purpose: Purpose) -> Result<Rules> {
        Rules::load(source, path, purpose, RETIRED_RULES)
    }

    fn load(
        source: Source,
        path: Option<&Path>,
        purpose: Purpose,
        retired: Texts,
    ) -> Result<Rules> {
        let sequel = (purpose == Purpose::Solving).then_some(SOLVER);
        let mut program =
            Program::load(source, path, sequel, Library { files: BUILT_IN_RULES, retired })?;
        let laws = Arc::new(Laws::compile(&mut program)?);
        let are_built_in = (0..program.rules.len()).map(|rule| is_copy(&program, rule)).collect();
        Ok(Rules { program: Arc::new(program), laws, are_built_in })
    }

    /// The number of the rule, law or split with this name. A user's comes first.
    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        let names = Vec::from_iter(self.program.rules.iter().map(|rule| rule.name.as_str()));
        let unknown = || {
            Error::new(format!("there is no rule `{name}`"))
                .suggest(name, names.iter().copied())
                .note(format!("the rules are: {}", names.join(", ")))
        };
        names.iter().position(|&known| known == name).ok_or_else(unknown)
    }

    /// Whether a rule is one of the built-in files', or an unchanged copy of one.
    pub(crate) fn is_built_in(&self, rule: usize) -> bool {
        self.are_built_in[rule]
    }

    /// The splits, those that are not built in first.
    pub(crate) fn splits(&self) -> Vec<usize> {
        let is_split = |&rule: &usize| self.program.rules[rule].kind == RuleKind::Split;
        let mut splits = Vec::from_iter((0..self.program.rules.len()).filter(is_split));
        splits.sort_by_key(|&rule| self.is_built_in(rule));
        splits
    }
}

/// Whether a rule stands, word for word, in a built-in file. If it calls a function, all of its
/// file must be as it is there.
fn is_copy(program: &Program, rule: usize) -> bool {
    let site = &program.rules[rule].site;
    let text = &program.source(site).text;
    let whole = program.law(rule).last().map(|last| {
        let end =
            text[last.span.end..].find('}').map_or(text.len(), |brace| last.span.end + brace + 1);
        &text[text[..site.span.start].rfind('$').unwrap_or_default()..end]
    });
    let own = whole.filter(|whole| !whole.contains('<'));
    program.tier(site) != Tier::User
        || BUILT_IN_RULES
            .iter()
            .chain(RETIRED_RULES)
            .any(|(_, known)| own.map_or(known == text, |own| known.contains(own)))
}

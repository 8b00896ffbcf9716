//! Rules and functions, compiled to matching programs.

use rustc_hash::FxHashMap;

use super::code::{Callee, Function, SentenceInfo, Site};
use super::load::{Loaded, RuleKind, Tier};
use super::probe::Probes;
use crate::base::error::{Error, Place};
use crate::base::source::Source;
use crate::refal::term::{Store, Term};

/// A rule file, checked and compiled.
pub struct Program {
    pub(super) syntax: Loaded,
    /// One for each declaration in `syntax`.
    pub(super) functions: Vec<Function>,
    pub(super) names: Names,
    /// What each of the user's files defines itself, by the file's number and the name. In that
    /// file, this comes before `names`.
    pub(super) own_names: FxHashMap<(usize, Term), Callee>,
    /// Where `Prout` and `Print` send their lines. Without it they are dropped.
    pub sink: std::sync::OnceLock<fn(&str)>,
    /// Every sentence, by its number.
    pub sentences: Vec<SentenceInfo>,
    /// The rules, laws and splits, in the order in which they are tried.
    pub rules: Vec<Rule>,
    pub probes: Probes,
    /// The terms that the code mentions. A machine starts from a copy.
    pub(super) store: Store,
}

/// A rule, a law or a split.
pub struct Rule {
    pub name: String,
    pub phase: usize,
    pub site: Site,
    pub kind: RuleKind,
    /// Its index among the declarations, and so among the functions.
    pub(super) function: usize,
}

/// What each function name means in the files of each [`Tier`].
///
/// A user's function hides a built-in one of its name, but only from users' files. So neither a
/// user's `Sort` nor a helper added to the built-in rules can break the other side.
pub type Names = [FxHashMap<Term, Callee>; 3];

impl Program {
    pub fn place(&self, site: &Site) -> Place {
        self.syntax.files[site.file].source.place(site.span.clone())
    }

    /// `file:line`
    pub fn locate(&self, site: &Site) -> String {
        let source = &self.syntax.files[site.file].source;
        format!("{}:{}", source.name, source.line_of(site.span.start))
    }

    pub fn text(&self, site: &Site) -> &str {
        &self.syntax.files[site.file].source.text[site.span.clone()]
    }

    pub fn error(&self, site: &Site, message: impl Into<String>) -> Error {
        Error::new(message).at(self.place(site))
    }

    pub fn phases(&self) -> &[String] {
        &self.syntax.phases
    }

    /// The files on disk that the program was read from.
    pub fn paths(&self) -> impl Iterator<Item = &std::path::Path> {
        self.syntax.files.iter().filter_map(|file| file.path.as_deref())
    }

    /// The number that stands for the file of an expression which is in no file, such as that of
    /// `wordeq eval`. A [`Site`] with this number cannot be looked up.
    pub(super) fn no_file(&self) -> usize {
        self.syntax.files.len()
    }

    /// What `name` calls in `file`. An expression in [no file](Self::no_file) sees what the first
    /// file does.
    pub(super) fn resolve(&self, name: Term, file: usize) -> Option<Callee> {
        let file = if file == self.no_file() { 0 } else { file };
        if let Some(&own) = self.own_names.get(&(file, name)) {
            return Some(own);
        }
        let tier = self.syntax.files[file].tier;
        self.names[tier as usize].get(&name).copied()
    }

    pub fn tier(&self, site: &Site) -> Tier {
        self.syntax.files[site.file].tier
    }

    pub fn source(&self, site: &Site) -> &Source {
        &self.syntax.files[site.file].source
    }

    /// The number of rules before those of the sequel that was given to [`Program::load`].
    pub fn rules_before_sequel(&self) -> usize {
        self.rules.partition_point(|rule| !self.syntax.files[rule.site.file].is_sequel)
    }
}

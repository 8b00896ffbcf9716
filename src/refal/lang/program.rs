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
    /// What a name means in one file, by the file's number, whatever other files call so.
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

pub struct Rule {
    pub name: String,
    pub phase: usize,
    pub site: Site,
    pub kind: RuleKind,
    /// Its place among the declarations.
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

    /// What `name` calls in `file`. A file beyond the last is an expression given by the user, which
    /// sees what the first file does.
    pub(super) fn resolve(&self, name: Term, file: usize) -> Option<Callee> {
        let file = if file < self.syntax.files.len() { file } else { 0 };
        let shared = || self.names[self.syntax.files[file].tier as usize].get(&name);
        self.own_names.get(&(file, name)).or_else(shared).copied()
    }

    pub fn tier(&self, site: &Site) -> Tier {
        self.syntax.files[site.file].tier
    }

    pub fn source(&self, site: &Site) -> &Source {
        &self.syntax.files[site.file].source
    }

    /// The number of rules before those of the sequel.
    pub fn rules_before_sequel(&self) -> usize {
        self.rules.partition_point(|rule| !self.syntax.files[rule.site.file].is_sequel)
    }
}

//! Rule sets, and the built-in one.

use std::path::Path;
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::source::{InputLimits, Source};
use crate::refal::lang::{Library, Program};

macro_rules! embed {
    ($extension:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../rules/", $name, $extension)))),*]
    };
}

/// The rule files in `rules/`, by name.
pub(crate) const BUILT_IN_RULES: Library = embed!(".rules": "default", "collapse", "cancellation", "restrictions", "conditions", "order", "parts", "contradictions");

/// The suites of the default rules, by name.
pub(crate) const BUILT_IN_SUITES: Library =
    embed!(".suite": "collapse", "cancellation", "restrictions", "conditions", "order");

/// A checked and compiled rule file. Clones are cheap.
#[derive(Clone)]
pub struct Rules(pub(crate) Arc<Program>);

impl Rules {
    /// The rules that define the normal form.
    pub fn built_in() -> Result<Rules> {
        Rules::parse("$INCLUDE \"default\";")
    }

    /// Compiles the text of a rule file, whose includes are all built in.
    pub fn parse(text: &str) -> Result<Rules> {
        Rules::compile(Source::new("<rules>", text), None)
    }

    /// Reads and compiles a rule file, with the files that it includes.
    pub fn open(path: impl AsRef<Path>) -> Result<Rules> {
        Rules::compile(Source::open(path.as_ref(), InputLimits::default())?, Some(path.as_ref()))
    }

    pub(crate) fn compile(source: Source, path: Option<&Path>) -> Result<Rules> {
        Ok(Rules(Arc::new(Program::load(source, path, BUILT_IN_RULES)?)))
    }
}

//! The cases of a suite that are `(simplify TERM)`.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::{InputLimits, Source, Span};
use crate::formula::simplify::{Simplifier, declare_variables};
use crate::formula::smtlib::{Elaborator, Reader, Scope};

/// Whole lines of a suite.
#[derive(Clone)]
pub struct Lines {
    /// The number of the first, from 0.
    pub first: usize,
    pub span: Span,
}

/// A simplifier, which is loaded for the first case that needs it, and the rules that have fired.
#[derive(Default)]
pub struct TermRunner {
    /// Where the user's simplifications are, if there are any.
    folder: Option<PathBuf>,
    simplifier: Option<Simplifier>,
    fired: FxHashSet<usize>,
}

impl TermRunner {
    /// With the simplifications that go with this rule file.
    pub fn beside(rules: Option<&Path>) -> Self {
        TermRunner { folder: rules.and_then(Simplifier::folder_for), ..TermRunner::default() }
    }

    /// Fails if the rules do not load, as every case would.
    pub fn load(&mut self, limits: InputLimits) -> Result<&Simplifier> {
        let loaded = match self.simplifier.take() {
            Some(simplifier) => simplifier,
            None => Simplifier::load(self.folder.as_deref(), limits)?,
        };
        Ok(self.simplifier.insert(loaded))
    }

    /// The results of the `(simplify TERM)` commands in a script, a line each.
    pub fn run(&mut self, source: &Source, script: &[Lines]) -> Result<Vec<String>> {
        let mut scope = Scope::default();
        let mut results = Vec::new();
        for Lines { first, span } in script {
            let text = source.text[span.clone()].as_bytes();
            let mut reader = Reader::new(&source.name, text, source.limits).after_lines(*first);
            while let Some(command) = reader.command()?.transpose()? {
                let whole = command.root();
                match whole.list().as_deref() {
                    Some([head, rest @ ..]) if head.text() == "variables" => {
                        declare_variables(&mut scope, whole, rest)?
                    }
                    Some(&[head, term]) if head.text() == "simplify" => {
                        let simplifier = self.load(source.limits)?;
                        let term = Simplifier::subject(Elaborator::new(&mut scope), term)?;
                        let explained = simplifier.explain(&mut scope, term, &Budget::default())?;
                        self.fired.extend(explained.fired);
                        results.push(explained.text);
                    }
                    _ => {
                        return Err(
                            whole.error("expected `(variables SORT NAME…)` or `(simplify TERM)`")
                        );
                    }
                }
            }
        }
        Ok(results)
    }

    /// The rules that have not fired, a line each; none if no case was about terms.
    pub fn uncovered(&self) -> impl Iterator<Item = String> {
        let rules = self.simplifier.iter().flat_map(|simplifier| &simplifier.rules).enumerate();
        let unused = rules.filter(|(number, _)| !self.fired.contains(number));
        unused.map(|(_, rule)| format!("{}: rule {} never fired", rule.place, rule.name))
    }
}

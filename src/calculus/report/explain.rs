//! The rewrites that normalise a case.

use serde_json::Value;

use super::rewrites::rewrite_json;
use super::style::Report;
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::state::State;
use crate::refal::engine::Step;

fn steps(normalizer: &mut Normalizer, raw: &State) -> Result<Vec<Step>> {
    normalizer.free_if_large();
    let term = normalizer.encode(raw);
    normalizer.rewriter.explain(term)
}

impl Report {
    pub fn rewrites(self, normalizer: &mut Normalizer, raw: &State) -> Result<Vec<String>> {
        steps(normalizer, raw)?.into_iter().map(|step| self.rewrite(normalizer, step)).collect()
    }
}

pub fn rewrites_json(normalizer: &mut Normalizer, raw: &State) -> Result<Value> {
    steps(normalizer, raw)?.into_iter().map(|step| rewrite_json(normalizer, step, false)).collect()
}

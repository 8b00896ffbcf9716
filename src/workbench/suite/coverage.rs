//! The rules and the sentences that no case of a suite has used.

use crate::calculus::normalizer::Normalizer;
use crate::refal::lang::{Site, Tier};

/// The rules that none of the normalisers has fired and the sentences that none has chosen, a line
/// each. They all have the same rules.
pub fn uncovered(normalizers: &[&Normalizer]) -> Vec<String> {
    let Some(first) = normalizers.first() else { return Vec::new() };
    let program = first.program();
    let rewriters = || normalizers.iter().map(|normalizer| &normalizer.rewriter);

    // Suites need not cover the first release's rules, which are kept only for old files to call,
    // or a file whose rules were not in force, as `solver.rules` is not for most suites.
    let active = rewriters().map(|rewriter| rewriter.active).max().unwrap_or_default();
    let inactive_rules = &program.rules[active..];
    let needs_coverage = |site: &Site| {
        program.tier(site) != Tier::Retired
            && inactive_rules.iter().all(|rule| rule.site.file != site.file)
    };

    let mut lines = Vec::new();
    for (number, rule) in program.rules.iter().enumerate() {
        if needs_coverage(&rule.site)
            && rewriters().all(|rewriter| rewriter.tallies[number].firings == 0)
        {
            lines.push(format!("{}: rule {} never fired", program.locate(&rule.site), rule.name));
        }
    }
    for (number, sentence) in program.sentences.iter().enumerate() {
        if needs_coverage(&sentence.site)
            && rewriters().all(|rewriter| !rewriter.machine.chosen[number])
        {
            let place = program.locate(&sentence.site);
            lines.push(format!("{place}: this sentence of {} was never chosen", sentence.owner));
        }
    }
    lines
}

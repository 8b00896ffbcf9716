//! The cases of a step: what led to each, its state and its verdict.

use std::cmp::Ordering;

use super::style::{BAD, FAINT, GOOD, Report, STRONG, counted};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::derivation::{Branch, Spot, Tree};
use crate::calculus::family::Family;
use crate::calculus::notation::{Command, Printer};
use crate::calculus::recompress::{Case, Comparison, Piece, Reason, Record, Verdict};
use crate::calculus::state::{End, Solution, State};

/// A case with all that is said of it.
pub struct Judged<'a> {
    pub case: &'a Case,
    /// The state that it was made from.
    pub source: &'a State,
    pub verdict: Verdict,
    /// The solution of the first state, if the verdict is `Success` and the solution holds.
    pub solution: Option<&'a Solution>,
    /// The solutions like it, if there are others.
    pub family: Option<Family>,
}

/// Works out the verdict of the case at `spot` and, if it is a success, its solutions.
pub fn judge<'a>(tree: &'a Tree, spot: Spot, budget: &Budget) -> Result<Judged<'a>> {
    let verdict = tree[spot].verdict(budget)?;
    let solution = if verdict == Verdict::Success { tree.solution(spot, budget)? } else { None };
    let family = if solution.is_some() { tree.family(spot, budget)? } else { None };
    let family = family.filter(|family| !family.is_constant());
    Ok(Judged { case: &tree[spot].case, source: tree.source(spot), verdict, solution, family })
}

/// What is said of a `Success` whose solution does not hold.
pub const FAILED_CHECK: &str = "the words that this leads to do not solve the first state: \
    either a block that a step relied on has become empty or equal to another, \
    or a rule is unsound, which `wordeq check` looks for";

impl Report {
    /// The title of a command's result.
    pub fn heading(self, command: &Command, cases: usize) -> String {
        let title = match command {
            Command::Step(operation) => self.formula(&self.printer.operation(operation)),
            other => self.printer.command(other),
        };
        let count =
            if cases == 1 { String::new() } else { format!(": {}", counted(cases, "case")) };
        self.remark(&self.paint(STRONG, &format!("{title}{count}")), 0)
    }

    /// A case of a list, with its number, or the one current state; `rewrites` stand before it.
    pub fn case(
        self,
        number: Option<usize>,
        judged: &Judged<'_>,
        with_record: bool,
        rewrites: &[String],
    ) -> String {
        let indent = if number.is_some() { 4 } else { 2 };
        let how =
            if with_record { self.record(&judged.case.record).join("; ") } else { String::new() };
        let mut lines = Vec::new();
        if let Some(number) = number {
            let title = format!("{} {how}", self.list_number(number));
            lines.push(self.remark(title.trim_end(), 0));
        } else if !how.is_empty() {
            lines.push(self.remark(&how, indent));
        }
        for rewrite in rewrites {
            lines.push(textwrap::indent(rewrite, &" ".repeat(indent)));
        }
        lines.push(self.state(&judged.case.state, indent));
        lines.push(self.remark(&self.verdict(judged), indent));
        if let Some(family) = &judged.family {
            lines.push(self.remark(&self.family(family), indent));
        }
        lines.join("\n")
    }

    /// ` 1.`, for a case or a goal in a list.
    pub(super) fn list_number(self, number: usize) -> String {
        self.paint(STRONG, &format!("{number:>2}."))
    }

    /// What led to a case: aliases, the substitution, new restrictions and new letters, and
    /// then what laws substituted.
    pub fn record(self, record: &Record) -> Vec<String> {
        let printer = self.printer;
        let mut parts = Vec::new();
        for alias in &record.aliases {
            let old = self.letter_formula(alias.definition.parts()[0]);
            let new = self.letter_formula(alias.letter);
            parts.push(format!("{old} is renamed to its alias {new}"));
        }
        if let Some(comparison) = record.comparison {
            parts.push(self.block_comparison(comparison));
        }
        parts.push(self.formula_list(self.replacements(record)));
        parts.push(
            self.formula_list(record.restrictions.iter().map(|clause| printer.clause(clause))),
        );
        parts
            .push(self.formula_list(record.letters.iter().map(|letter| printer.condition(letter))));
        for law in record.laws.iter().filter(|law| !law.words.is_empty()) {
            parts.push(format!("by a law, {}", self.substitution(law).join(", ")));
        }
        parts.retain(|part| !part.is_empty());
        parts
    }

    fn formula_list(self, formulas: impl IntoIterator<Item = String>) -> String {
        let formulas: Vec<String> = formulas.into_iter().map(|text| self.formula(&text)).collect();
        formulas.join(", ")
    }

    /// What a split of two blocks assumes.
    fn block_comparison(self, Comparison { blocks, order }: Comparison) -> String {
        let [a, b] = blocks.map(|block| self.letter_formula(block));
        match order {
            Ordering::Equal => format!("{a} and {b} are equal"),
            Ordering::Greater => format!("{a} is longer"),
            Ordering::Less => format!("{b} is longer"),
        }
    }

    /// `X → a X` for each variable that the step replaced, and then the same for the indices.
    fn replacements(self, record: &Record) -> Vec<String> {
        let printer = self.printer;
        let arrow = self.arrow();
        let mut replacements = Vec::new();
        for (&variable, pieces) in &record.substitution {
            let word = word_with_powers(printer, pieces);
            replacements.push(format!("{} {arrow} {word}", printer.variable(variable)));
        }
        for (index, sum) in record.indices.iter() {
            replacements.push(format!(
                "{} {arrow} {}",
                printer.index(*index),
                printer.exponent(sum)
            ));
        }
        replacements
    }

    pub fn verdict_name(self, verdict: Verdict) -> String {
        let style = match verdict {
            Verdict::Success => GOOD,
            Verdict::Contradiction(_) => BAD,
            Verdict::NotMinimal | Verdict::Open => FAINT,
        };
        self.paint(style, verdict.name())
    }

    /// The verdict, with its reason or its solution.
    fn verdict(self, judged: &Judged<'_>) -> String {
        let name = self.verdict_name(judged.verdict);
        let reason = self.verdict_reason(judged);
        if reason.is_empty() { name } else { format!("{name}: {reason}") }
    }

    /// Why a case is a contradiction, or the solution of a success. It is empty for other verdicts.
    pub(super) fn verdict_reason(self, judged: &Judged<'_>) -> String {
        match (judged.verdict, judged.solution) {
            (Verdict::Contradiction(reason), _) => self.reason(reason),
            (Verdict::Success, Some(solution)) => self.solution(solution).join(", "),
            (Verdict::Success, None) => FAILED_CHECK.into(),
            _ => String::new(),
        }
    }

    pub(super) fn family(self, family: &Family) -> String {
        format!("family: {}", family.written(self.printer, |text| self.formula(text)))
    }

    pub fn reason(self, reason: Reason) -> String {
        match reason {
            Reason::Rewritten => "a rule rewrote the state to False".into(),
            Reason::Clash(end, facing) => {
                let [a, b] = facing.map(|element| self.formula(&self.printer.element(element)));
                let end = if end == End::First { "start" } else { "end" };
                format!("{a} and {b} clash at the {end}")
            }
            Reason::Count(letter) => {
                format!("the count of {} differs", self.letter_formula(letter))
            }
            Reason::Length => "the lengths differ".into(),
            Reason::Counts => "the lengths and the letter counts cannot all agree".into(),
        }
    }

    pub fn solution(self, solution: &Solution) -> Vec<String> {
        self.printer.solution(solution).iter().map(|value| self.formula(value)).collect()
    }

    /// How many cases have each verdict: `2 Contradiction, 3 Open`.
    ///
    /// Each case comes with whether the derivation has closed it. Such a case counts as `Closed`,
    /// unless it is a contradiction by itself.
    pub fn summary<'a>(
        self,
        branches: impl IntoIterator<Item = (&'a Branch, bool)>,
        budget: &Budget,
    ) -> Result<String> {
        let mut verdicts = Vec::new();
        let mut closed = 0;
        for (branch, is_closed) in branches {
            let verdict = branch.verdict(budget)?;
            if is_closed && verdict.is_live() {
                closed += 1;
            } else {
                verdicts.push(verdict);
            }
        }
        let mut counts = Vec::new();
        for name in Verdict::NAMES {
            let has_name = |verdict: &&Verdict| verdict.name() == name;
            if let Some(&verdict) = verdicts.iter().find(has_name) {
                let count = verdicts.iter().filter(has_name).count();
                counts.push(format!("{count} {}", self.verdict_name(verdict)));
            }
        }
        if closed > 0 {
            counts.push(format!("{closed} {}", self.paint(BAD, "Closed")));
        }
        Ok(counts.join(", "))
    }
}

fn word_with_powers(printer: Printer, pieces: &[Piece]) -> String {
    if pieces.is_empty() {
        return printer.empty_word().into();
    }
    let written = pieces.iter().map(|piece| match piece {
        Piece::Element(element) => printer.element(*element),
        Piece::Power(base, exponent) => {
            printer.power(&printer.letter(*base), &printer.exponent(exponent))
        }
    });
    written.collect::<Vec<_>>().join(" ")
}

//! The cases of a step: what led to each, its state and its verdict.

use std::cmp::Ordering;

use super::style::{BAD, FAINT, GOOD, Report, STRONG, counted};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::derivation::{Branch, Spot, Tree};
use crate::calculus::family::Family;
use crate::calculus::notation::Command;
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

pub fn judge<'a>(tree: &'a Tree, spot: Spot, budget: &Budget) -> Result<Judged<'a>> {
    let verdict = tree[spot].verdict(budget)?;
    let solution = if verdict == Verdict::Success { tree.solution(spot, budget)? } else { None };
    let family = if solution.is_some() { tree.family(spot, budget)? } else { None };
    let family = family.filter(|family| !family.is_constant());
    Ok(Judged { case: &tree[spot].case, source: tree.source(spot), verdict, solution, family })
}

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
        let first = match number {
            Some(number) => Some(self.remark(
                format!("{} {how}", self.paint(STRONG, &format!("{number:>2}."))).trim_end(),
                0,
            )),
            None => (!how.is_empty()).then(|| self.remark(&how, indent)),
        };
        let rest =
            [self.state(&judged.case.state, indent), self.remark(&self.verdict(judged), indent)];
        let rewrites =
            rewrites.iter().map(|rewrite| textwrap::indent(rewrite, &" ".repeat(indent)));
        let family = judged.family.iter().map(|family| self.remark(&self.family(family), indent));
        Vec::from_iter(first.into_iter().chain(rewrites).chain(rest).chain(family)).join("\n")
    }

    /// What led to a case: aliases, the substitution, new restrictions and new letters, and
    /// then what laws substituted.
    pub fn record(self, record: &Record) -> Vec<String> {
        let printer = self.printer;
        let arrow = printer.glyph("->", "→", "\\to");
        let piece = |piece: &Piece| match piece {
            Piece::Element(element) => printer.element(*element),
            Piece::Power(base, exponent) => {
                printer.power(&printer.letter(*base), &printer.exponent(exponent))
            }
        };
        let replacements = record.substitution.iter().map(|(&variable, pieces)| {
            let word = if pieces.is_empty() {
                printer.empty_word().into()
            } else {
                pieces.iter().map(piece).collect::<Vec<_>>().join(" ")
            };
            format!("{} {arrow} {word}", printer.variable(variable))
        });
        let index = record.indices.iter().map(|(index, sum)| {
            format!("{} {arrow} {}", printer.index(*index), printer.exponent(sum))
        });
        let aliases = record.aliases.iter().map(|alias| {
            let [old, new] = [alias.definition.parts()[0], alias.letter]
                .map(|letter| self.formula(&printer.letter(letter)));
            format!("{old} is renamed to its alias {new}")
        });
        let list = |items: Vec<String>| {
            items.iter().map(|item| self.formula(item)).collect::<Vec<_>>().join(", ")
        };
        let comparison = record.comparison.map(|Comparison { blocks, order }| {
            let [a, b] = blocks.map(|block| self.formula(&printer.letter(block)));
            match order {
                Ordering::Equal => format!("{a} and {b} are equal"),
                Ordering::Greater => format!("{a} is longer"),
                Ordering::Less => format!("{b} is longer"),
            }
        });
        let lists = [
            comparison.unwrap_or_default(),
            list(replacements.chain(index).collect()),
            list(record.restrictions.iter().map(|clause| printer.clause(clause)).collect()),
            list(record.letters.iter().map(|condition| printer.condition(condition)).collect()),
        ];
        let laws = record.laws.iter().filter(|law| !law.words.is_empty());
        let laws = laws.map(|law| format!("by a law, {}", self.substitution(law).join(", ")));
        aliases.chain(lists).chain(laws).filter(|part| !part.is_empty()).collect()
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
        match self.grounds(judged) {
            grounds if grounds.is_empty() => self.verdict_name(judged.verdict),
            grounds => format!("{}: {grounds}", self.verdict_name(judged.verdict)),
        }
    }

    pub(super) fn grounds(self, judged: &Judged<'_>) -> String {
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
                format!(
                    "{a} and {b} clash at the {}",
                    if end == End::First { "start" } else { "end" }
                )
            }
            Reason::Count(letter) => {
                format!("the count of {} differs", self.formula(&self.printer.letter(letter)))
            }
            Reason::Length => "the lengths differ".into(),
            Reason::Counts => "the lengths and the letter counts cannot all agree".into(),
        }
    }

    pub fn solution(self, solution: &Solution) -> Vec<String> {
        self.printer.solution(solution).iter().map(|value| self.formula(value)).collect()
    }

    /// `2 Contradiction, 3 Open`, for cases with whether each is closed by the steps below it.
    pub fn summary<'a>(
        self,
        branches: impl IntoIterator<Item = (&'a Branch, bool)>,
        budget: &Budget,
    ) -> Result<String> {
        let (mut verdicts, mut closed) = (Vec::new(), 0);
        for (branch, is_closed) in branches {
            match branch.verdict(budget)? {
                verdict if is_closed && verdict.is_live() => closed += 1,
                verdict => verdicts.push(verdict),
            }
        }
        let counts = Verdict::NAMES.iter().filter_map(|&name| {
            let mut named = verdicts.iter().filter(|verdict| verdict.name() == name);
            named
                .next()
                .map(|&verdict| format!("{} {}", 1 + named.count(), self.verdict_name(verdict)))
        });
        let closed = (closed > 0).then(|| format!("{closed} {}", self.paint(BAD, "Closed")));
        Ok(Vec::from_iter(counts.chain(closed)).join(", "))
    }
}

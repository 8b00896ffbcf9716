//! The cases of a step: what led to each, its state and its verdict.

use super::{BAD, FAINT, GOOD, Report, STRONG, counted};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::derivation::{Branch, Hint, Tree};
use crate::calculus::notation::Command;
use crate::calculus::recompress::{Case, Piece, Reason, Record, Verdict};
use crate::calculus::state::{End, Solution};

/// A case with all that is said of it.
pub struct Judged<'a> {
    pub case: &'a Case,
    pub verdict: Verdict,
    /// The solution of the first state, if the verdict is `Success` and the solution holds.
    pub solution: Option<Solution>,
}

/// Judges a branch of the step with the given number.
pub fn judge<'a>(
    tree: &Tree,
    step: usize,
    branch: &'a Branch,
    budget: &Budget,
) -> Result<Judged<'a>> {
    let verdict = branch.verdict(budget)?;
    let solution =
        if verdict == Verdict::Success { tree.solution(step, branch, budget)? } else { None };
    Ok(Judged { case: &branch.case, verdict, solution })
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

    /// A case of a list, with its number, or the one current state.
    pub fn case(self, number: Option<usize>, judged: &Judged<'_>, with_record: bool) -> String {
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
        first.into_iter().chain(rest).collect::<Vec<_>>().join("\n")
    }

    /// What led to a case: aliases, the substitution, new restrictions and new letters.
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
        let index = record.index.iter().map(|(index, sum)| {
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
        let lists = [
            list(replacements.chain(index).collect()),
            list(record.restrictions.iter().map(|clause| printer.clause(clause)).collect()),
            list(record.letters.iter().map(|condition| printer.condition(condition)).collect()),
        ];
        aliases.chain(lists).filter(|part| !part.is_empty()).collect()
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
    pub fn verdict(self, judged: &Judged<'_>) -> String {
        let detail = match (judged.verdict, &judged.solution) {
            (Verdict::Contradiction(reason), _) => self.reason(reason),
            (Verdict::Success, Some(solution)) => self.solution(solution).join(", "),
            (Verdict::Success, None) => FAILED_CHECK.into(),
            _ => String::new(),
        };
        format!(
            "{}{}{detail}",
            self.verdict_name(judged.verdict),
            if detail.is_empty() { "" } else { ": " }
        )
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

    /// `3 Open, 2 Contradiction`
    pub fn summary<'a>(
        self,
        branches: impl IntoIterator<Item = &'a Branch>,
        budget: &Budget,
    ) -> Result<String> {
        let verdicts = branches
            .into_iter()
            .map(|branch| branch.verdict(budget))
            .collect::<Result<Vec<_>, _>>()?;
        let counts = Verdict::NAMES.iter().filter_map(|&name| {
            let mut named = verdicts.iter().filter(|verdict| verdict.name() == name);
            named
                .next()
                .map(|&verdict| format!("{} {}", 1 + named.count(), self.verdict_name(verdict)))
        });
        Ok(counts.collect::<Vec<_>>().join(", "))
    }

    /// The commands to type, and what they give.
    pub fn hint(self, hint: &Hint) -> String {
        let typed = crate::calculus::notation::Printer::TYPED;
        let letter = |letter| self.formula(&self.printer.letter(letter));
        let (operations, effect) = match hint {
            Hint::Compress(operation, Some(count)) => {
                (std::slice::from_ref(operation), counted(*count, "case"))
            }
            Hint::Compress(operation, None) => {
                (std::slice::from_ref(operation), "more cases than the limit".into())
            }
            Hint::Erase(block, operations) => {
                (&operations[..], format!("makes {} empty", letter(*block)))
            }
            Hint::Equate([a, b], operations) => {
                (&operations[..], format!("makes {} and {} equal", letter(*a), letter(*b)))
            }
        };
        let commands: Vec<String> =
            operations.iter().map(|operation| self.name(&typed.operation(operation))).collect();
        format!("  {:<24} {effect}", commands.join(", then "))
    }
}

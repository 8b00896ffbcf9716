//! The conclusion of a derivation, its goals, and hints, in words.

use super::style::{BAD, GOOD, Report, STRONG, counted};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::derivation::{
    Conclusion, Effect, Goal, Hint, Mark, Remainder, Spot, Standing, Tree,
};
use crate::calculus::family::Family;
use crate::calculus::notation::Printer;
use crate::calculus::recompress::{Coincidence, Verdict};

/// A list of coincidences or of families ends after this many.
const LISTED: usize = 6;

impl Report {
    /// `sat` with the families that were found, `unsat`, or `open`; a line each.
    pub fn conclusion(
        self,
        tree: &Tree,
        standing: &Standing,
        budget: &Budget,
    ) -> Result<Vec<String>> {
        let goals = counted(standing.goals.len(), "goal");
        let mut lines = vec![match standing.conclusion() {
            Conclusion::Unsat => format!("{}: every case is closed", self.paint(BAD, "unsat")),
            Conclusion::Open => format!("{}: {goals}", self.paint(STRONG, "open")),
            Conclusion::Sat if standing.goals.is_empty() => self.paint(GOOD, "sat"),
            Conclusion::Sat => format!("{}, with {goals} left", self.paint(GOOD, "sat")),
        }];
        let mut families = Vec::new();
        for &spot in standing.successes.iter().take(LISTED) {
            match (tree.family(spot, budget)?, tree.solution(spot, budget)?) {
                (Some(family), _) => families.push(family),
                (None, solution) => {
                    lines.extend(solution.map(|found| self.solution(found).join(", ")))
                }
            }
        }
        let written = |family: &Family| family.written(self.printer, |text| self.formula(text));
        lines.extend(
            Family::most_general(families, budget)
                .iter()
                .map(written)
                .filter(|line| !line.is_empty()),
        );
        let more = standing.successes.len().saturating_sub(LISTED);
        lines.extend((more > 0).then(|| format!("and {}", counted(more, "more successful case"))));
        Ok(lines)
    }

    /// A case's verdict, or what the derivation has made of it.
    pub(super) fn status(self, verdict: Verdict, mark: Mark, standing: &Standing) -> String {
        let own = self.verdict_name(verdict);
        let status = match (verdict, mark.repeats) {
            (Verdict::Success | Verdict::Contradiction(_), _) => own,
            (_, Some(node)) if mark.is_closed => {
                self.paint(BAD, &format!("Closed: repeats [{node}]"))
            }
            (_, Some(node)) => format!("Repeats [{node}]"),
            _ if mark.is_solved => self.paint(GOOD, "Solved"),
            _ if mark.is_closed => self.paint(BAD, "Closed"),
            _ => own,
        };
        let Some(goal) = mark.goal else { return status };
        let name = self.paint(STRONG, &format!("goal {}", goal + 1));
        match &standing.goals[goal].remainder {
            Some(remainder) => format!("{status}, {name} {}", self.remainder(remainder)),
            None => format!("{status}, {name}"),
        }
    }

    pub(super) fn remainder(self, remainder: &Remainder) -> String {
        let Remainder::Coincidences(all) = remainder else {
            return "for the values that `subst` left out".into();
        };
        let each = all.iter().take(LISTED).map(|coincidence| {
            let [left, right] = match *coincidence {
                Coincidence::Empty(block) => {
                    [self.printer.letter(block), self.printer.empty_word().into()]
                }
                Coincidence::Equal(blocks) => blocks.map(|block| self.printer.letter(block)),
            };
            self.formula(&format!("{left} = {right}"))
        });
        let more = (all.len() > LISTED).then(|| format!("one of {} more", all.len() - LISTED));
        format!("where {}", Vec::from_iter(each.chain(more)).join(" or "))
    }

    /// A goal with its number, where it is, and its state.
    pub fn goal(self, tree: &Tree, number: usize, goal: &Goal) -> String {
        let mut place = self.place(tree, goal.spot);
        place.extend(goal.remainder.iter().map(|left| format!(", {}", self.remainder(left))));
        let title = format!("{} {place}", self.paint(STRONG, &format!("{number:>2}.")));
        format!("{}\n{}", self.remark(&title, 0), self.state(&tree[goal.spot].case.state, 4))
    }

    fn place(self, tree: &Tree, spot: Spot) -> String {
        match (tree[spot].node, &tree.steps[spot.step].origin) {
            (None, Some((node, operation))) => {
                let step = self.formula(&self.printer.operation(operation));
                format!("case {} of {step} from state [{node}]", spot.branch + 1)
            }
            (node, _) => format!("state [{}]", node.unwrap_or_default()),
        }
    }

    /// The commands to type, and what they give.
    pub fn hint(self, hint: &Hint) -> String {
        let typed = hint.operations.iter().map(|step| self.name(&Printer::TYPED.operation(step)));
        format!("  {:<24} {}", Vec::from_iter(typed).join(", then "), self.effect(hint.effect))
    }

    pub(super) fn effect(self, effect: Effect) -> String {
        let letter = |letter| self.formula(&self.printer.letter(letter));
        match effect {
            Effect::Cases(Some(count)) => counted(count, "case"),
            Effect::Cases(None) => "more cases than the limit".into(),
            Effect::Erases(block) => format!("makes {} empty", letter(block)),
            Effect::Equates([a, b]) => format!("makes {} and {} equal", letter(a), letter(b)),
        }
    }
}

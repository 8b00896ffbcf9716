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

/// A list of coincidences or of solutions ends after this many, and says how many more there are.
const MOST_LISTED: usize = 6;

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
        // Families are gathered first, so that one which is a special case of another can be left
        // out.
        let mut families = Vec::new();
        for &spot in standing.successes.iter().take(MOST_LISTED) {
            let family = tree.family(spot, budget)?;
            let solution = tree.solution(spot, budget)?;
            if let Some(family) = family {
                families.push(family);
            } else if let Some(solution) = solution {
                lines.push(self.solution(solution).join(", "));
            }
        }
        for family in Family::most_general(families, budget) {
            let line = family.written(self.printer, |text| self.formula(text));
            if !line.is_empty() {
                lines.push(line);
            }
        }
        let more = standing.successes.len().saturating_sub(MOST_LISTED);
        if more > 0 {
            lines.push(format!("and {}", counted(more, "more successful case")));
        }
        Ok(lines)
    }

    /// A case's verdict, or what the derivation has made of it.
    pub(super) fn status(self, verdict: Verdict, mark: Mark, standing: &Standing) -> String {
        let status = match (verdict, mark.repeats) {
            (Verdict::Success | Verdict::Contradiction(_), _) => self.verdict_name(verdict),
            (_, Some(node)) if mark.is_closed => {
                self.paint(BAD, &format!("Closed: repeats [{node}]"))
            }
            (_, Some(node)) => format!("Repeats [{node}]"),
            _ if mark.is_solved => self.paint(GOOD, "Solved"),
            _ if mark.is_closed => self.paint(BAD, "Closed"),
            _ => self.verdict_name(verdict),
        };
        let Some(goal) = mark.goal else { return status };
        let name = self.paint(STRONG, &format!("goal {}", goal + 1));
        match &standing.goals[goal].remainder {
            Some(remainder) => format!("{status}, {name} {}", self.remainder(remainder)),
            None => format!("{status}, {name}"),
        }
    }

    /// Which solutions of a state the steps from it have left out, so that it is still a goal.
    pub(super) fn remainder(self, remainder: &Remainder) -> String {
        let coincidences = match remainder {
            Remainder::OtherValues => return "for the values that `subst` left out".into(),
            Remainder::Coincidences(coincidences) => coincidences,
        };
        let mut alternatives = Vec::new();
        for &coincidence in coincidences.iter().take(MOST_LISTED) {
            let [left, right] = match coincidence {
                Coincidence::Empty(block) => {
                    [self.printer.letter(block), self.printer.empty_word().into()]
                }
                Coincidence::Equal(blocks) => blocks.map(|block| self.printer.letter(block)),
            };
            alternatives.push(self.formula(&format!("{left} = {right}")));
        }
        if coincidences.len() > MOST_LISTED {
            alternatives.push(format!("one of {} more", coincidences.len() - MOST_LISTED));
        }
        format!("where {}", alternatives.join(" or "))
    }

    /// A goal with its number, where it is, and its state.
    pub fn goal(self, tree: &Tree, number: usize, goal: &Goal) -> String {
        let mut title = format!("{} {}", self.list_number(number), self.place(tree, goal.spot));
        if let Some(remainder) = &goal.remainder {
            title += &format!(", {}", self.remainder(remainder));
        }
        format!("{}\n{}", self.remark(&title, 0), self.state(&tree[goal.spot].case.state, 4))
    }

    /// A visited state is known by its number, and any other by the step that gave it.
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
        let commands = typed.collect::<Vec<_>>().join(", then ");
        format!("  {commands:<24} {}", self.effect(hint.effect))
    }

    pub(super) fn effect(self, effect: Effect) -> String {
        let letter = |letter| self.letter_formula(letter);
        match effect {
            Effect::Cases(Some(count)) => counted(count, "case"),
            Effect::Cases(None) => "more cases than the limit".into(),
            Effect::Erases(block) => format!("makes {} empty", letter(block)),
            Effect::Equates([a, b]) => format!("makes {} and {} equal", letter(a), letter(b)),
        }
    }
}

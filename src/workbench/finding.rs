//! A fault of a rule, put into words.

use super::soundness::{Difference, Direction};
use crate::base::error::{Error, Result};
use crate::calculus::normalizer::{Normalizer, Outcome};
use crate::calculus::notation::Printer;
use crate::calculus::report::Report;
use crate::calculus::rules::Rules;
use crate::calculus::state::{Solution, State};
use crate::refal::engine::{Orders, Step};
use crate::refal::lang::Program;

/// A finding is pasted into a suite, so it is written as one would type it.
const TYPED: Report = Report { printer: Printer::TYPED, colour: false };

/// A fault, shown on a small state.
pub struct Finding {
    pub title: String,
    pub state: State,
    pub details: Vec<String>,
    /// What a suite should expect of the state.
    expected: State,
}

pub enum Fault {
    /// A rule failed, passed a limit, or gave a malformed state.
    Error(Error),
    /// A rule gave these cases, which lose or gain a solution.
    Unsound(Vec<Outcome>, Difference),
    /// The rules of a phase disagree, or go round a cycle.
    Orders(Orders),
}

impl Finding {
    /// The finding as a case to paste into a suite.
    pub fn suite_case(&self) -> String {
        let details: String = self
            .details
            .iter()
            .flat_map(|detail| detail.lines())
            .map(|line| format!("# {line}\n"))
            .collect();
        format!(
            "=== {}\n{details}{}\n---\n{}",
            self.title,
            Printer::TYPED.state(&self.state),
            Printer::TYPED.state(&self.expected)
        )
    }

    /// `rules` are the one that was applied, or those of a phase.
    pub fn new(
        normalizer: &mut Normalizer,
        rules: &[usize],
        state: State,
        fault: Fault,
    ) -> Result<Finding> {
        let program = normalizer.rewriter.machine.program.clone();
        let rule = &program.rules[rules[0]];
        let phase = &program.phases()[rule.phase];
        let (title, mut details) = match fault {
            Fault::Error(error) if rules.len() > 1 => {
                (format!("a rule of phase {phase} fails"), vec![error.to_string()])
            }
            Fault::Error(error) => (format!("{} fails", rule.name), vec![error.to_string()]),
            Fault::Unsound(cases, Difference { direction, assignment }) => {
                let (verb, participle) = match direction {
                    Direction::Lost => ("loses", "lost"),
                    Direction::Gained => ("gains", "gained"),
                };
                let name = name_and_place(&program, rules[0]);
                let cases: Vec<String> = cases.iter().map(describe_case).collect();
                let details = vec![
                    format!("{name} gives {}", cases.join("\n  or ")),
                    format!("{participle}: {}", describe_assignment(&assignment)),
                ];
                (format!("{} {verb} a solution", rule.name), details)
            }
            Fault::Orders(Orders::Disagree([first, second])) => {
                let details = vec![
                    "one order:".into(),
                    describe_steps(normalizer, &first)?,
                    "another:".into(),
                    describe_steps(normalizer, &second)?,
                ];
                (format!("the rules of phase {phase} do not commute"), details)
            }
            Fault::Orders(Orders::Cycle(steps)) => {
                let details = vec![describe_steps(normalizer, &steps)?];
                (format!("the rules of phase {phase} form a cycle"), details)
            }
            Fault::Orders(_) => return Err(Error::new("orders that agree were taken for a fault")),
        };
        let expected = Normalizer::new(&Rules::built_in()?).normalize(&state)?;
        details.push("expected below: the normal form under the built-in rules".into());
        Ok(Finding { title, state, details, expected })
    }
}

/// `NoRotation (mine/conjugates.rules:3)`
fn name_and_place(program: &Program, rule: usize) -> String {
    let rule = &program.rules[rule];
    format!("{} ({})", rule.name, program.locate(&rule.site))
}

/// A line for each rewrite, with the state that it gives.
fn describe_steps(normalizer: &mut Normalizer, steps: &[Step]) -> Result<String> {
    let mut lines = Vec::new();
    for step in steps {
        let name = name_and_place(normalizer.program(), step.rule);
        let after = normalizer.decode(step.after)?;
        lines.push(format!("  {name} gives {}", Printer::TYPED.state(&after)));
    }
    Ok(lines.join("\n"))
}

fn describe_case(case: &Outcome) -> String {
    let state = Printer::TYPED.state(&case.state);
    let substitution = TYPED.substitution(&case.substitution).join(", ");
    if substitution.is_empty() { state } else { format!("{state}, under {substitution}") }
}

fn describe_assignment(assignment: &Solution) -> String {
    let values = TYPED.solution(assignment).join(", ");
    if values.is_empty() { "the empty assignment".into() } else { values }
}

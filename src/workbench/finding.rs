//! A fault of a rule, put into words.

use super::soundness::Difference;
use crate::base::error::{Error, Result};
use crate::calculus::normalizer::{Normalizer, Outcome};
use crate::calculus::notation::Printer;
use crate::calculus::report::Report;
use crate::calculus::rules::Rules;
use crate::calculus::state::State;
use crate::refal::engine::{Orders, Step};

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
    Error(Error),
    Unsound(Vec<Outcome>, Difference),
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
        let name = |rule: usize| {
            format!("{} ({})", program.rules[rule].name, program.locate(&program.rules[rule].site))
        };
        let mut way = |steps: &[Step]| -> Result<String> {
            let line = |step: &Step| {
                Ok(format!(
                    "  {} gives {}",
                    name(step.rule),
                    Printer::TYPED.state(&normalizer.decode(step.after)?)
                ))
            };
            Ok(steps.iter().map(line).collect::<Result<Vec<_>>>()?.join("\n"))
        };
        let phase = &program.phases()[rule.phase];
        let (title, details) = match fault {
            Fault::Error(error) if rules.len() > 1 => {
                (format!("a rule of phase {phase} fails"), vec![error.to_string()])
            }
            Fault::Error(error) => (format!("{} fails", rule.name), vec![error.to_string()]),
            Fault::Unsound(cases, Difference { lost, assignment }) => {
                let (verb, participle) = if lost { ("loses", "lost") } else { ("gains", "gained") };
                let values = Some(TYPED.solution(&assignment).join(", "))
                    .filter(|values| !values.is_empty());
                let case = |Outcome { substitution, state }: &Outcome| {
                    let arrows = TYPED.substitution(substitution).join(", ");
                    let under = if arrows.is_empty() { "" } else { ", under " };
                    format!("{}{under}{arrows}", Printer::TYPED.state(state))
                };
                let rewrite = format!(
                    "{} gives {}",
                    name(rules[0]),
                    Vec::from_iter(cases.iter().map(case)).join("\n  or ")
                );
                (
                    format!("{} {verb} a solution", rule.name),
                    vec![
                        rewrite,
                        format!(
                            "{participle}: {}",
                            values.as_deref().unwrap_or("the empty assignment")
                        ),
                    ],
                )
            }
            Fault::Orders(Orders::Disagree([first, second])) => (
                format!("the rules of phase {phase} do not commute"),
                vec!["one order:".into(), way(&first)?, "another:".into(), way(&second)?],
            ),
            Fault::Orders(Orders::Cycle(steps)) => {
                (format!("the rules of phase {phase} form a cycle"), vec![way(&steps)?])
            }
            Fault::Orders(_) => return Err(Error::new("orders that agree were taken for a fault")),
        };
        let expected = Normalizer::new(&Rules::built_in()?).normalize(&state)?;
        let details = details
            .into_iter()
            .chain(["expected below: the normal form under the built-in rules".into()])
            .collect();
        Ok(Finding { title, state, details, expected })
    }
}

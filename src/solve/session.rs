//! The answers to SMT-LIB commands.

use std::time::Duration;

use super::formula::Checked;
use super::{Answer, Solver};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Kind, Result};
use crate::formula::smtlib::{Assumption, Command, Elaborator, Expr, Request, Scope};
use crate::formula::smtlib::{list, misuse, quoted};
use crate::formula::{Interpretation, Term};

pub enum Response {
    /// There is nothing to say.
    Silence,
    Text(String),
    /// The answer to `check-sat`, and the number of conjunctions in the formula.
    Answer(Answer<()>, u128),
    Error(Error),
}

#[derive(Default)]
pub struct Session {
    scope: Scope,
    /// The answer to the last `check-sat`, while it is about the present assertions.
    last: Option<Answer<Interpretation>>,
    /// After `unsat`, assumptions that are enough for that.
    failed: Vec<Assumption>,
    timeout: Option<Duration>,
    print_success: bool,
    pub has_exited: bool,
}

/// Options that are accepted because what they ask for is always done, or makes no difference.
const IDLE_OPTIONS: &[&str] = &[
    ":produce-models",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":diagnostic-output-channel",
    ":incremental",
    ":interactive-mode",
    ":random-seed",
    ":verbosity",
];

impl Session {
    /// An error is a fault of the rule file; those of the command are responses.
    pub fn execute(
        &mut self,
        command: Result<Command>,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<Response> {
        let (request, printed_success) = (self.scope.obey(&command, budget), self.print_success);
        if !matches!(request, Ok(Request::Passive(..))) {
            self.last = None;
        }
        let limited = budget.clone().with_timeout(self.timeout.unwrap_or(Duration::MAX));
        let said = match request {
            Ok(Request::Nothing) => Ok(None),
            Ok(Request::Reset) => {
                *self = Session::default();
                Ok(printed_success.then(|| "success".into()))
            }
            Ok(Request::Exit) => {
                self.has_exited = true;
                Ok(None)
            }
            Ok(Request::Check(assumptions)) => return self.check(assumptions, solver, &limited),
            Ok(Request::Passive(whole, parts)) => match (parts[0].text(), &parts[1..]) {
                ("set-info", [_] | [_, _]) => Ok(None),
                ("set-option", &[option, value]) => self.set_option(option, value),
                ("get-unsat-core", []) if matches!(self.last, Some(Answer::Unsat)) => {
                    Ok(Some(self.core(solver, &limited)?))
                }
                (_, arguments) => self.question(whole, parts[0], arguments, budget).map(Some),
            },
            Err(error) => Err(error),
        };
        Ok(match said {
            Ok(None) if self.print_success => Response::Text("success".into()),
            Ok(None) => Response::Silence,
            Ok(Some(text)) => Response::Text(text),
            Err(error) => Response::Error(error),
        })
    }

    fn check(
        &mut self,
        assumptions: Vec<Assumption>,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<Response> {
        let Scope { terms, assertions, refusals, .. } = &self.scope;
        let Checked { answer, conjunctions, core } = match refusals.first() {
            Some(refusal) => {
                let reason = format!("a command was refused: {}", refusal.message());
                Checked {
                    answer: Answer::Unknown(Stop::Incomplete(reason)),
                    conjunctions: 0,
                    core: Vec::new(),
                }
            }
            None => {
                let assumed = Vec::from_iter(assumptions.iter().map(|assumption| assumption.term));
                solver.check_strings(terms, assertions, &assumed, budget)?
            }
        };
        let positions = assumptions.into_iter().zip(0..);
        self.failed = positions
            .filter(|(_, at)| core.binary_search(at).is_ok())
            .map(|(one, _)| one)
            .collect();
        Ok(Response::Answer(self.last.insert(answer).verdict(), conjunctions))
    }

    /// Searches again with the named assertions as assumptions, so that `check-sat` need not. If
    /// that does not finish, they are all in the core.
    fn core(&self, solver: &mut Solver, budget: &Budget) -> Result<String> {
        let (mut plain, mut named) = (Vec::new(), Vec::new());
        for (&assertion, label) in self.scope.assertions.iter().zip(&self.scope.labels) {
            match label {
                Some(name) => named.push((assertion, name.as_str())),
                None => plain.push(assertion),
            }
        }
        named.extend(
            self.failed.iter().map(|assumption| (assumption.term, assumption.text.as_str())),
        );
        let (assumed, mut names): (Vec<Term>, Vec<&str>) = named.into_iter().unzip();
        let argues = std::mem::take(&mut solver.argues);
        let checked = solver.check_strings(&self.scope.terms, &plain, &assumed, budget);
        solver.argues = argues;
        if let Checked { answer: Answer::Unsat, core, .. } = checked? {
            names = core.into_iter().map(|position| names[position]).collect();
        }
        Ok(format!("({})", names.join(" ")))
    }

    fn question(
        &mut self,
        whole: Expr<'_>,
        head: Expr<'_>,
        arguments: &[Expr<'_>],
        budget: &Budget,
    ) -> Result<String> {
        let model = match &self.last {
            Some(Answer::Sat(model)) => Ok(model),
            _ => Err(whole
                .error(
                    "there is no model: no check-sat has answered sat for the present assertions",
                )
                .of_kind(Kind::Remark)),
        };
        Ok(match (head.text(), arguments) {
            ("echo", [text]) if text.string().is_some() => text.text().into(),
            ("get-model", []) => self.scope.model(model?),
            ("get-value", &[wanted]) => {
                let (model, wanted) = (model?, list(wanted)?);
                let terms = wanted.iter().map(|&expr| Elaborator::new(&mut self.scope).term(expr));
                let (terms, scope) = (terms.collect::<Result<Vec<_>>>()?, &self.scope);
                if terms.iter().any(|&term| scope.terms[term].has_exists) {
                    return Err(whole.unsupported("`exists` under `get-value`"));
                }
                let values = model.evaluate(&scope.terms, &terms, budget)?;
                let shown = values
                    .iter()
                    .zip(terms)
                    .map(|(value, term)| scope.value(value, scope.terms[term].sort));
                let pairs: Vec<_> = wanted
                    .iter()
                    .zip(shown)
                    .map(|(expr, value)| format!("({} {value})", expr.text()))
                    .collect();
                format!("({})", pairs.join(" "))
            }
            ("get-unsat-assumptions", []) if matches!(self.last, Some(Answer::Unsat)) => {
                format!(
                    "({})",
                    Vec::from_iter(self.failed.iter().map(|one| one.text.as_str())).join(" ")
                )
            }
            ("get-unsat-core" | "get-unsat-assumptions", []) => {
                let why =
                    "there is no core: no check-sat has answered unsat for the present assertions";
                return Err(whole.error(why).of_kind(Kind::Remark));
            }
            ("get-option", [option]) => match option.text() {
                ":print-success" => self.print_success.to_string(),
                ":produce-models" | ":produce-unsat-cores" | ":produce-unsat-assumptions" => {
                    "true".into()
                }
                ":timeout" => self.timeout.unwrap_or_default().as_millis().to_string(),
                _ => "unsupported".into(),
            },
            ("get-info", [flag]) => match (flag.text(), &self.last) {
                (":name", _) => "(:name \"wordeq\")".into(),
                (":version", _) => format!("(:version \"{}\")", env!("CARGO_PKG_VERSION")),
                (":error-behavior", _) => "(:error-behavior continued-execution)".into(),
                (":reason-unknown", Some(Answer::Unknown(stop))) => {
                    format!("(:reason-unknown {})", quoted(&stop.to_string()))
                }
                _ => "unsupported".into(),
            },
            (name, _) => return Err(misuse(name, whole, head)),
        })
    }

    fn set_option(&mut self, option: Expr<'_>, value: Expr<'_>) -> Result<Option<String>> {
        match option.text() {
            ":print-success" => {
                self.print_success =
                    value.text().parse().map_err(|_| value.error("expected `true` or `false`"))?
            }
            ":timeout" => {
                let time = value
                    .text()
                    .parse()
                    .map_err(|_| value.error("expected a number of milliseconds"))?;
                self.timeout = (time > 0).then(|| Duration::from_millis(time));
            }
            name if IDLE_OPTIONS.contains(&name) || value.text() == "false" => {}
            _ => return Ok(Some("unsupported".into())),
        }
        Ok(None)
    }
}

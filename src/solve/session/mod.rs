//! The answers to SMT-LIB commands.

mod channels;
mod values;

use std::time::Duration;

pub use self::channels::Channel;
use self::channels::Channels;
use self::values::ValueQuery;
use super::formula::Checked;
use super::{Answer, Solver};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Kind, Result};
use crate::formula::simplify::Simplifier;
use crate::formula::smtlib::{Assumption, Command, Elaborator, Expr, Intent, Request, Scope};
use crate::formula::smtlib::{Reader, error_response, misuse, quoted, truth};
use crate::formula::{Interpretation, Term};

/// What a command of an SMT-LIB script gives. It displays as a solver would print it.
#[derive(Debug)]
#[non_exhaustive]
pub enum Response {
    /// The answer to `check-sat`. After `sat`, `get-model` and `get-value` give the model.
    Answer(Answer<()>),
    /// Any other result, such as a model.
    Text(String),
    /// The command was refused. The session goes on.
    Error(Error),
}

impl std::fmt::Display for Response {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Response::Answer(answer) => f.write_str(answer.name()),
            Response::Text(text) => f.write_str(text),
            Response::Error(error) => f.write_str(&error_response(error)),
        }
    }
}

/// A dialogue in SMT-LIB 2.6: what has been declared and asserted so far.
///
/// ```
/// use wordeq::{Budget, Rules, Session, Solver};
///
/// let (mut solver, budget) = (Solver::new(&Rules::built_in()?), Budget::default());
/// let mut session = Session::default();
/// session.run("(declare-const x String) (assert (= (str.to_int x) 42))", &mut solver, &budget)?;
///
/// let script = "(assert (= (str.len x) 3)) (check-sat) (get-value (x))";
/// let responses = session.run(script, &mut solver, &budget)?;
/// assert_eq!(responses[0].to_string(), "sat");
/// assert_eq!(responses[1].to_string(), r#"((x "042"))"#);
/// # Ok::<(), wordeq::Error>(())
/// ```
#[derive(Default)]
pub struct Session {
    scope: Scope,
    /// The answer to the last `check-sat`, while it is about the present assertions.
    last: Option<Answer<Interpretation>>,
    /// After `unsat`, assumptions that are enough for that.
    failed: Vec<Assumption>,
    timeout: Option<Duration>,
    print_success: bool,
    pub(crate) channels: Channels,
    /// The size of the disjunctive normal form at the last `check-sat`.
    pub(crate) conjunctions: u128,
    /// What led to the result of the last `simplify`.
    pub(crate) reasons: Vec<String>,
    pub(crate) has_exited: bool,
}

/// Options that are accepted because what they ask for is always done, or makes no difference.
const IDLE_OPTIONS: &[&str] = &[
    ":produce-models",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":global-declarations",
    ":incremental",
    ":interactive-mode",
    ":random-seed",
    ":verbosity",
];

impl Session {
    /// The name of a declared constant or function.
    pub fn name(&self, function: usize) -> Option<String> {
        self.scope.name_of(function).map(String::from)
    }

    /// Obeys the commands in `script`, up to an `exit`, and returns the responses of those that have
    /// one. They share the `budget`. No output channel is written to.
    ///
    /// It fails if the script ends inside a command, if it is beyond the limits on input, or if the
    /// solver's rules are faulty. The commands before that have then been obeyed.
    pub fn run(
        &mut self,
        script: &str,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<Vec<Response>> {
        let (mut reader, mut responses) =
            (Reader::new("<script>", script.as_bytes(), solver.input_limits), Vec::new());
        while !self.has_exited
            && let Some(command) = reader.command()?
        {
            responses.extend(self.execute(command, solver, budget)?);
        }
        Ok(responses)
    }

    /// An error is a fault of the rule file; those of the command are responses.
    pub(crate) fn execute(
        &mut self,
        command: Result<Command>,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<Option<Response>> {
        let response = solver.contained(|solver| self.respond(&command, solver, budget));
        response.unwrap_or_else(|fault| Ok(Some(self.after_fault(Intent::of(&command), fault))))
    }

    /// The response to a command that ended in an internal error. If it was to change the
    /// assertions, it may have done half of that, so it counts as a refused assertion.
    fn after_fault(&mut self, intent: Intent, fault: Stop) -> Response {
        match intent {
            Intent::Check => Response::Answer(self.last.insert(Answer::Unknown(fault)).verdict()),
            Intent::Passive => Response::Error(fault.into()),
            Intent::Change => {
                self.last = None;
                self.scope.refusals.push(fault.clone().into());
                Response::Error(fault.into())
            }
        }
    }

    fn respond(
        &mut self,
        command: &Result<Command>,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<Option<Response>> {
        let (request, printed_success) = (self.scope.obey(command, budget), self.print_success);
        let is_harmless = request.is_err() && self.scope.refusals.is_empty();
        if !is_harmless && !matches!(request, Ok(Request::Passive(..))) {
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
            Ok(Request::Check(assumptions)) => {
                return self.check(assumptions, solver, &limited).map(Some);
            }
            Ok(Request::Passive(whole, parts)) => match (parts[0].text(), &parts[1..]) {
                ("set-info", [_] | [_, _]) => Ok(None),
                ("set-option", &[option, value]) => self.set_option(option, value),
                ("get-unsat-core", []) if matches!(self.last, Some(Answer::Unsat)) => {
                    Ok(Some(self.core(solver, &limited)?))
                }
                ("simplify", &[term]) => {
                    let simplifier = solver.simplifier()?;
                    let explained = self.scope.in_passing(|scope| {
                        let term = Simplifier::subject(Elaborator::for_question(scope), term)?;
                        simplifier.explain(scope, term, &limited)
                    });
                    explained.map(|explained| {
                        self.reasons = explained.reasons;
                        Some(explained.text)
                    })
                }
                (_, arguments) => {
                    self.question(whole, parts[0], arguments, solver, budget).map(Some)
                }
            },
            Err(error) => Err(error),
        };
        Ok(match said {
            Ok(None) => self.print_success.then(|| Response::Text("success".into())),
            Ok(Some(text)) => Some(Response::Text(text)),
            Err(error) => Some(Response::Error(error)),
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
                Checked::unknown(Stop::Incomplete(reason))
            }
            None => {
                let assumed = Vec::from_iter(assumptions.iter().map(|assumption| assumption.term));
                solver.check_supervised(terms, assertions.clone(), assumed, budget)?
            }
        };
        let positions = assumptions.into_iter().zip(0..);
        self.failed = positions
            .filter(|(_, at)| core.binary_search(at).is_ok())
            .map(|(one, _)| one)
            .collect();
        self.conjunctions = conjunctions;
        Ok(Response::Answer(self.last.insert(answer).verdict()))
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
        let checked = solver.check_supervised(&self.scope.terms, plain, assumed, budget);
        (solver.argues, solver.relied_on) = (argues, Vec::new());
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
        solver: &mut Solver,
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
            ("get-model", []) => {
                let (model, names) = (model?.clone(), self.scope.names());
                solver.supervised(budget, move |_, budget| names.model(&model, budget))??
            }
            ("get-value", &[wanted]) => {
                let model = model?;
                self.scope.in_passing(|scope| -> Result<String> {
                    let query = ValueQuery::read(scope, model, whole, wanted)?;
                    Ok(solver.supervised(budget, |_, budget| query.answer(budget))??)
                })?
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
                ":global-declarations" => self.scope.has_global_names.to_string(),
                ":regular-output-channel" => self.channels.regular.show(),
                ":diagnostic-output-channel" => self.channels.diagnostic.show(),
                ":timeout" => self.timeout.unwrap_or_default().as_millis().to_string(),
                _ => "unsupported".into(),
            },
            ("get-info", [flag]) => match (flag.text(), &self.last) {
                (":name", _) => "(:name \"wordeq\")".into(),
                (":version", _) => format!("(:version \"{}\")", env!("CARGO_PKG_VERSION")),
                (":authors", _) => "(:authors \"the wordeq developers\")".into(),
                (":assertion-stack-levels", _) => {
                    format!("(:assertion-stack-levels {})", self.scope.levels())
                }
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
            ":print-success" => self.print_success = truth(value)?,
            ":regular-output-channel" => self.channels.regular = Channel::read(value)?,
            ":diagnostic-output-channel" => self.channels.diagnostic = Channel::read(value)?,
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

#[test]
fn a_short_model_is_given_even_if_the_budget_has_ended() -> Result<()> {
    let (mut solver, mut session) = (Solver::new(&crate::Rules::built_in()?), Session::default());
    let script = "(declare-const x Int) (assert (= x 2)) (check-sat)";
    session.run(script, &mut solver, &Budget::default())?;
    let ended = Budget::default().with_timeout(Duration::ZERO);
    let responses = session.run("(get-model)", &mut solver, &ended)?;
    assert_eq!(responses[0].to_string(), "(\n  (define-fun x () Int 2)\n)");
    Ok(())
}

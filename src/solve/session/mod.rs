//! The answers to SMT-LIB commands.
//!
//! The [`Scope`] obeys the commands that declare, assert, push and pop. It hands back the others: a
//! check goes to the solver, and a *passive* command, which leaves the assertions as they are, is
//! answered here.
//!
//! If a command that would have changed the assertions is refused, they are no longer what the
//! script means. While the scope holds such a refusal, every check answers `unknown`.

mod channels;
mod values;

use std::time::Duration;

pub use self::channels::Channel;
use self::channels::Channels;
use self::values::ValueQuery;
use super::formula::Assertions;
use super::request::{Report, Request, Wanted};
use super::task::Purpose;
use super::{Answer, Solver};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Kind, Result};
use crate::formula::Interpretation;
use crate::formula::simplify::Simplifier;
use crate::formula::smtlib::{
    Assumption, Command, Elaborator, Expr, Intent, Request as Action, Scope,
};
use crate::formula::smtlib::{Reader, error_response, misuse, quoted, truth};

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

/// All that a command gives.
#[derive(Default)]
pub struct Reply {
    pub response: Option<Response>,
    /// The solver's, if the command has been answered as a `check-sat`.
    pub report: Option<Report<()>>,
    /// What has led to the result, if the command is a `simplify`.
    pub reasons: Vec<String>,
}

impl From<Response> for Reply {
    fn from(response: Response) -> Reply {
        Reply { response: Some(response), ..Reply::default() }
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
    core_assumptions: Vec<Assumption>,
    timeout: Option<Duration>,
    print_success: bool,
    pub(crate) channels: Channels,
    pub(crate) has_exited: bool,
}

/// Options that are accepted because what they ask for is always done, or makes no difference.
const IGNORED_OPTIONS: &[&str] = &[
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

    /// Obeys the commands in `script`, up to an `exit`, and returns the responses of those that
    /// have one. They share the `budget`. No output channel is written to.
    ///
    /// It fails if the script ends inside a command, if it is beyond the limits on input, or if the
    /// solver's rules are faulty. The commands before that have then been obeyed.
    pub fn run(
        &mut self,
        script: &str,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<Vec<Response>> {
        let mut reader = Reader::new("<script>", script.as_bytes(), solver.settings.input_limits);
        let mut responses = Vec::new();
        while !self.has_exited
            && let Some(command) = reader.command()?
        {
            responses.extend(self.execute(command, solver, Wanted::Answer, budget)?.response);
        }
        Ok(responses)
    }

    /// An error is a fault of the rule file; those of the command are responses.
    pub(crate) fn execute(
        &mut self,
        command: Result<Command>,
        solver: &mut Solver,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<Reply> {
        let reply = solver.contained(|solver| self.reply(&command, solver, wanted, budget));
        reply.unwrap_or_else(|fault| Ok(self.after_fault(Intent::of(&command), fault)))
    }

    /// The reply to a command that ended in an internal error. If it was to change the assertions,
    /// it may have done half of that, so it counts as a refused assertion.
    fn after_fault(&mut self, intent: Intent, fault: Stop) -> Reply {
        match intent {
            Intent::Check => self.answer(Answer::Unknown(fault).into()),
            Intent::Passive => Response::Error(fault.into()).into(),
            Intent::Change => {
                self.last = None;
                self.scope.refusals.push(fault.clone().into());
                Response::Error(fault.into()).into()
            }
        }
    }

    fn reply(
        &mut self,
        command: &Result<Command>,
        solver: &mut Solver,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<Reply> {
        let action = self.scope.obey(command, budget);
        let has_changed_nothing = match action {
            Ok(Action::Passive(..)) => true,
            Ok(_) => false,
            Err(_) => self.scope.refusals.is_empty(),
        };
        if !has_changed_nothing {
            self.last = None;
        }
        // The option `:timeout` limits searches and simplifying, but not the printing of a model.
        let limited = budget.clone().with_timeout(self.timeout.unwrap_or(Duration::MAX));
        // `Ok(None)` is a success that has nothing to say.
        let said = match action {
            Ok(Action::Nothing) => Ok(None),
            Ok(Action::Reset) => {
                // The client that has asked for `success` waits for one more.
                let said = self.print_success.then(|| "success".into());
                *self = Session::default();
                Ok(said)
            }
            Ok(Action::Exit) => {
                self.has_exited = true;
                Ok(None)
            }
            Ok(Action::Check(assumptions)) => {
                return self.check(assumptions, solver, wanted, &limited);
            }
            Ok(Action::Passive(whole, parts)) => match (parts[0].text(), &parts[1..]) {
                ("set-info", [_] | [_, _]) => Ok(None),
                ("set-option", &[option, value]) => self.set_option(option, value),
                ("get-unsat-core", []) if matches!(self.last, Some(Answer::Unsat)) => {
                    Ok(Some(self.unsat_core(solver, &limited)?))
                }
                ("simplify", &[term]) => return self.simplify(term, solver, &limited),
                (_, arguments) => self.query(whole, parts[0], arguments, solver, budget).map(Some),
            },
            Err(error) => Err(error),
        };
        Ok(match said {
            Ok(None) if self.print_success => Response::Text("success".into()).into(),
            Ok(None) => Reply::default(),
            Ok(Some(text)) => Response::Text(text).into(),
            Err(error) => Response::Error(error).into(),
        })
    }

    fn simplify(&mut self, term: Expr<'_>, solver: &mut Solver, budget: &Budget) -> Result<Reply> {
        let simplifier = solver.task(Purpose::Answer, budget).simplifier()?;
        let explained = self.scope.in_passing(|scope| {
            let term = Simplifier::subject(Elaborator::for_question(scope), term)?;
            simplifier.explain(scope, term, budget)
        });
        Ok(match explained {
            Ok(explained) => {
                Reply { reasons: explained.reasons, ..Response::Text(explained.text).into() }
            }
            Err(error) => Response::Error(error).into(),
        })
    }

    fn check(
        &mut self,
        assumptions: Vec<Assumption>,
        solver: &mut Solver,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<Reply> {
        if let Some(refusal) = self.scope.refusals.first() {
            let reason = format!("a command was refused: {}", refusal.message());
            return Ok(self.answer(Answer::Unknown(Stop::Incomplete(reason)).into()));
        }
        let question = Assertions {
            terms: self.scope.terms.clone(),
            assertions: self.scope.assertions.clone(),
            assumptions: assumptions.iter().map(|assumption| assumption.term).collect(),
        };
        let report = solver.run(Request { question, wanted, budget })?;
        self.core_assumptions.clear();
        for (position, assumption) in assumptions.into_iter().enumerate() {
            if report.formula.core.binary_search(&position).is_ok() {
                self.core_assumptions.push(assumption);
            }
        }
        Ok(self.answer(report))
    }

    /// Keeps the answer to a check, with its model.
    fn answer(&mut self, report: Report<Interpretation>) -> Reply {
        let (answer, report) = report.into_parts();
        let response = Response::Answer(answer.verdict());
        self.last = Some(answer);
        Reply { report: Some(report), ..response.into() }
    }

    /// The response to `get-unsat-core`. It searches again, with the named assertions as
    /// assumptions, so that `check-sat` need not treat them so. If that search does not finish,
    /// they are all in the core.
    fn unsat_core(&self, solver: &mut Solver, budget: &Budget) -> Result<String> {
        let mut question = Assertions::new(self.scope.terms.clone(), Vec::new());
        let mut names = Vec::new();
        for (&assertion, label) in self.scope.assertions.iter().zip(&self.scope.labels) {
            match label {
                Some(name) => {
                    question.assumptions.push(assertion);
                    names.push(name.as_str());
                }
                None => question.assertions.push(assertion),
            }
        }
        for assumption in &self.core_assumptions {
            question.assumptions.push(assumption.term);
            names.push(assumption.text.as_str());
        }
        let report = solver.run(Request::new(question, budget))?;
        if let Answer::Unsat = report.answer {
            names = report.formula.core.into_iter().map(|position| names[position]).collect();
        }
        Ok(format!("({})", names.join(" ")))
    }

    /// The response to a command that only asks. `head` is its name, and `whole` is all of it.
    fn query(
        &mut self,
        whole: Expr<'_>,
        head: Expr<'_>,
        arguments: &[Expr<'_>],
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<String> {
        let model = match &self.last {
            Some(Answer::Sat(model)) => Ok(model),
            _ => {
                let why =
                    "there is no model: no check-sat has answered sat for the present assertions";
                Err(whole.error(why).of_kind(Kind::Remark))
            }
        };
        Ok(match (head.text(), arguments) {
            ("echo", [text]) if text.string().is_some() => text.text().into(),
            ("get-model", []) => {
                let model = model?.clone();
                let names = self.scope.names();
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
                let texts = self.core_assumptions.iter().map(|assumption| assumption.text.as_str());
                format!("({})", Vec::from_iter(texts).join(" "))
            }
            ("get-unsat-core" | "get-unsat-assumptions", []) => {
                let why =
                    "there is no core: no check-sat has answered unsat for the present assertions";
                return Err(whole.error(why).of_kind(Kind::Remark));
            }
            ("get-option", [option]) => self.option(option.text()),
            ("get-info", [flag]) => self.info(flag.text()),
            (name, _) => return Err(misuse(name, whole, head)),
        })
    }

    fn option(&self, name: &str) -> String {
        match name {
            ":print-success" => self.print_success.to_string(),
            ":produce-models" | ":produce-unsat-cores" | ":produce-unsat-assumptions" => {
                "true".into()
            }
            ":global-declarations" => self.scope.has_global_names.to_string(),
            ":regular-output-channel" => self.channels.regular.show(),
            ":diagnostic-output-channel" => self.channels.diagnostic.show(),
            ":timeout" => self.timeout.unwrap_or_default().as_millis().to_string(),
            _ => "unsupported".into(),
        }
    }

    fn info(&self, flag: &str) -> String {
        match (flag, &self.last) {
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
        }
    }

    /// Returns the response, unless that is just a success.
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
            // To turn off what is not supported changes nothing.
            name if IGNORED_OPTIONS.contains(&name) || value.text() == "false" => {}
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

//! What each SMT-LIB command does.

use super::formula::Checked;
use super::{Answer, Solver};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Kind, Result};
use crate::formula::smtlib::{Command, Definition, Elaborator, Expr, Scope, Signature, quoted};
use crate::formula::{Interpretation, Sort, Term};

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
    print_success: bool,
    pub has_exited: bool,
}

/// Options that are accepted because what they ask for is always done, or makes no difference.
const IDLE_OPTIONS: [&str; 6] = [
    ":produce-models",
    ":diagnostic-output-channel",
    ":incremental",
    ":interactive-mode",
    ":random-seed",
    ":verbosity",
];

/// What a command comes to.
enum Effect {
    Done,
    Says(String),
    /// `check-sat`, with these assumptions.
    Check(Vec<Term>),
}

impl Session {
    /// An error is a fault of the rule file; those of the command are responses.
    pub fn execute(
        &mut self,
        command: Result<Command>,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<Response> {
        self.scope.budget = budget.clone();
        let printed_success = self.print_success;
        let (name, effect) = match &command {
            Ok(command) => match command.root().list().as_deref() {
                Some([head, rest @ ..]) => {
                    (head.text(), self.effect(command.root(), *head, rest, budget))
                }
                _ => ("", Err(command.root().error("expected a command in brackets"))),
            },
            Err(error) => ("", Err(error.clone())),
        };
        let is_passive =
            name.starts_with("get-") || ["echo", "set-info", "set-option"].contains(&name);
        if !is_passive {
            self.last = None;
        }
        Ok(match effect {
            Ok(Effect::Done) if self.print_success || (printed_success && name == "reset") => {
                Response::Text("success".into())
            }
            Ok(Effect::Done) => Response::Silence,
            Ok(Effect::Says(text)) => Response::Text(text),
            Ok(Effect::Check(assumptions)) => self.check(&assumptions, solver, budget)?,
            Err(error) => {
                // A name that was refused spoils only the assertions that use it.
                let only_names = [
                    "declare-fun",
                    "declare-const",
                    "declare-sort",
                    "define-fun",
                    "define-const",
                    "define-sort",
                ];
                if !is_passive
                    && !name.starts_with("check-sat")
                    && (!only_names.contains(&name) || *error.kind() != Kind::Unsupported)
                {
                    self.scope.refusals.push(error.clone());
                }
                Response::Error(error)
            }
        })
    }

    fn check(
        &mut self,
        assumptions: &[Term],
        solver: &mut Solver,
        budget: &Budget,
    ) -> Result<Response> {
        let Checked { answer, conjunctions, .. } = match self.scope.refusals.first() {
            Some(refusal) => {
                let reason = format!("a command was refused: {}", refusal.message());
                Checked {
                    answer: Answer::Unknown(Stop::Incomplete(reason)),
                    conjunctions: 0,
                    core: Vec::new(),
                }
            }
            None => solver.check_strings(
                &self.scope.terms,
                &self.scope.assertions,
                assumptions,
                budget,
            )?,
        };
        let verdict = self.last.insert(answer).verdict();
        Ok(Response::Answer(verdict, conjunctions))
    }

    fn effect<'a>(
        &mut self,
        whole: Expr<'a>,
        head: Expr<'a>,
        arguments: &[Expr<'a>],
        budget: &Budget,
    ) -> Result<Effect> {
        let scope = &mut self.scope;
        match (head.text(), arguments) {
            ("set-logic", [_]) | ("set-info", [_] | [_, _]) => {}
            ("set-option", &[option, value]) => return self.set_option(option, value),
            ("declare-sort", &[name, ref arity @ ..]) if arity.len() < 2 => {
                let has_parameters = arity.iter().any(|count| count.text() != "0");
                let sort = Sort::Declared(scope.sorts.len());
                scope.add_sort(
                    name,
                    if has_parameters {
                        Err(name.unsupported("a sort with parameters"))
                    } else {
                        Ok(sort)
                    },
                )?;
            }
            ("define-sort", &[name, parameters, sort]) => {
                let is_plain = list(parameters)?.is_empty();
                scope.add_sort(
                    name,
                    if is_plain {
                        scope.sort(sort)
                    } else {
                        Err(name.unsupported("a sort with parameters"))
                    },
                )?;
            }
            ("declare-const", &[name, sort]) => self.declare(name, &[], sort)?,
            ("declare-fun", &[name, parameters, sort]) => {
                self.declare(name, &list(parameters)?, sort)?
            }
            ("define-const", &[name, sort, body]) => {
                let signature = Elaborator::new(scope).definition(None, sort, body);
                scope.add_function(name, signature)?;
            }
            ("define-fun", &[name, parameters, sort, body]) => {
                let signature = Elaborator::new(scope).definition(Some(parameters), sort, body);
                scope.add_function(name, signature)?;
            }
            ("assert", &[formula]) => {
                let term = Elaborator::new(scope).term_of(Sort::Bool, formula)?;
                scope.assertions.push(term);
            }
            ("push", [] | [_]) => scope.push(levels(arguments)?),
            ("pop", [] | [_]) => scope
                .pop(levels(arguments)?)
                .then_some(())
                .ok_or_else(|| whole.error("there are not so many levels to pop"))?,
            ("reset-assertions", []) => *scope = Scope::default(),
            ("reset", []) => *self = Session::default(),
            ("exit", []) => self.has_exited = true,
            ("check-sat", []) => return Ok(Effect::Check(Vec::new())),
            ("check-sat-assuming", &[formulas]) => {
                let terms = list(formulas)?
                    .into_iter()
                    .map(|formula| Elaborator::new(scope).term_of(Sort::Bool, formula));
                return terms.collect::<Result<_>>().map(Effect::Check);
            }
            _ => return self.question(whole, head, arguments, budget).map(Effect::Says),
        }
        Ok(Effect::Done)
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
            ("get-option", [option]) => match option.text() {
                ":print-success" => self.print_success.to_string(),
                ":produce-models" => "true".into(),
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

    fn set_option(&mut self, option: Expr<'_>, value: Expr<'_>) -> Result<Effect> {
        match option.text() {
            ":print-success" => {
                self.print_success =
                    value.text().parse().map_err(|_| value.error("expected `true` or `false`"))?
            }
            name if IDLE_OPTIONS.contains(&name) || value.text() == "false" => {}
            _ => return Ok(Effect::Says("unsupported".into())),
        }
        Ok(Effect::Done)
    }

    fn declare(&mut self, name: Expr<'_>, parameters: &[Expr<'_>], result: Expr<'_>) -> Result<()> {
        let (definition, scope) = (Definition::Declared(self.scope.new_function()), &self.scope);
        let parameters =
            parameters.iter().map(|&parameter| scope.sort(parameter)).collect::<Result<_>>();
        let signature = parameters.and_then(|parameters| {
            Ok(Signature { parameters, result: scope.sort(result)?, definition })
        });
        self.scope.add_function(name, signature)
    }
}

fn list(expr: Expr<'_>) -> Result<Vec<Expr<'_>>> {
    expr.list().ok_or_else(|| expr.error("expected a list in brackets"))
}

fn levels(arguments: &[Expr<'_>]) -> Result<u64> {
    arguments.first().map_or(Ok(1), |count| {
        count.text().parse().map_err(|_| count.error("expected a number of levels"))
    })
}

const FORMS: [&str; 22] = [
    "set-logic LOGIC",
    "set-info :KEY VALUE",
    "set-option :OPTION VALUE",
    "declare-sort NAME 0",
    "define-sort NAME () SORT",
    "declare-const NAME SORT",
    "declare-fun NAME (SORT…) SORT",
    "define-const NAME SORT TERM",
    "define-fun NAME ((NAME SORT)…) SORT TERM",
    "assert TERM",
    "push N",
    "pop N",
    "reset-assertions",
    "reset",
    "exit",
    "check-sat",
    "check-sat-assuming (TERM…)",
    "echo \"TEXT\"",
    "get-model",
    "get-value (TERM…)",
    "get-option :OPTION",
    "get-info :KEY",
];

/// The error for a command that has the wrong arguments, or is not known.
fn misuse(name: &str, whole: Expr<'_>, head: Expr<'_>) -> Error {
    let names = FORMS.iter().filter_map(|form| form.split(' ').next());
    match names.clone().position(|known| known == name) {
        Some(position) => whole.error(format!("expected `({})`", FORMS[position])),
        None if ["get-", "declare-", "define-"].iter().any(|family| name.starts_with(family)) => {
            head.unsupported(&format!("the command `{name}`"))
                .suggest(name, names.filter(|known| known.get(..3) == name.get(..3)))
        }
        None => head.error(format!("there is no command `{name}`")).suggest(name, names),
    }
}

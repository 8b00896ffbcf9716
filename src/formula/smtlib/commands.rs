//! The commands that change what is declared and asserted.

use super::elaborate::Elaborator;
use super::reader::{Command, Expr};
use super::scope::{Definition, Scope, Signature};
use crate::base::budget::Budget;
use crate::base::error::{Error, Kind, Result};
use crate::formula::{Sort, Term};

/// What is left to do for a command, once the scope has obeyed it.
pub enum Request<'a> {
    Nothing,
    Reset,
    Exit,
    /// `check-sat`, with these assumptions.
    Check(Vec<Assumption>),
    /// A command that leaves the assertions alone, and its parts.
    Passive(Expr<'a>, Vec<Expr<'a>>),
}

pub struct Assumption {
    pub term: Term,
    /// As it was written.
    pub text: String,
}

/// A name that was refused spoils only the assertions that use it.
const ONLY_NAMES: [&str; 6] =
    ["declare-fun", "declare-const", "declare-sort", "define-fun", "define-const", "define-sort"];

impl Scope {
    /// An error that may have cost an assertion is kept among the `refusals` too.
    pub fn obey<'a>(
        &mut self,
        command: &'a Result<Command>,
        budget: &Budget,
    ) -> Result<Request<'a>> {
        self.budget = budget.clone();
        let (name, request) = match command
            .as_ref()
            .map(|command| (command.root(), command.root().list()))
        {
            Ok((whole, Some(parts))) if !parts.is_empty() => {
                let name = parts[0].text();
                if name.starts_with("get-") || ["echo", "set-info", "set-option"].contains(&name) {
                    return Ok(Request::Passive(whole, parts));
                }
                (name, self.change(whole, parts[0], &parts[1..]))
            }
            Ok((whole, _)) => ("", Err(whole.error("expected a command in brackets"))),
            Err(error) => ("", Err(error.clone())),
        };
        request.inspect_err(|error| {
            let is_harmless = ONLY_NAMES.contains(&name) && *error.kind() == Kind::Unsupported;
            if !is_harmless && !name.starts_with("check-sat") {
                self.refusals.push(error.clone());
            }
        })
    }

    fn change<'a>(
        &mut self,
        whole: Expr<'a>,
        head: Expr<'a>,
        arguments: &[Expr<'a>],
    ) -> Result<Request<'a>> {
        match (head.text(), arguments) {
            ("set-logic", [_]) => {}
            ("declare-sort", &[name, ref arity @ ..]) if arity.len() < 2 => {
                let has_parameters = arity.iter().any(|count| count.text() != "0");
                let sort = Sort::Declared(self.sorts.len());
                self.add_sort(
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
                self.add_sort(
                    name,
                    if is_plain {
                        self.sort(sort)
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
                let signature = Elaborator::new(self).definition(None, sort, body);
                self.add_function(name, signature)?;
            }
            ("define-fun", &[name, parameters, sort, body]) => {
                let signature = Elaborator::new(self).definition(Some(parameters), sort, body);
                self.add_function(name, signature)?;
            }
            ("assert", &[formula]) => {
                let term = Elaborator::new(self).term_of(Sort::Bool, formula)?;
                self.assertions.push(term);
                self.labels.push(label(formula));
            }
            ("push", [] | [_]) => self.push(levels(arguments)?),
            ("pop", [] | [_]) => self
                .pop(levels(arguments)?)
                .then_some(())
                .ok_or_else(|| whole.error("there are not so many levels to pop"))?,
            ("reset-assertions", []) => *self = Scope::default(),
            ("reset", []) => {
                *self = Scope::default();
                return Ok(Request::Reset);
            }
            ("exit", []) => return Ok(Request::Exit),
            ("check-sat", []) => return Ok(Request::Check(Vec::new())),
            ("check-sat-assuming", &[formulas]) => {
                let assumptions = list(formulas)?.into_iter().map(|formula| {
                    let term = Elaborator::new(self).term_of(Sort::Bool, formula)?;
                    Ok(Assumption { term, text: formula.text().into() })
                });
                return assumptions.collect::<Result<_>>().map(Request::Check);
            }
            (name, _) => return Err(misuse(name, whole, head)),
        }
        Ok(Request::Nothing)
    }

    fn declare(&mut self, name: Expr<'_>, parameters: &[Expr<'_>], result: Expr<'_>) -> Result<()> {
        let (definition, scope) = (Definition::Declared(self.new_function()), &*self);
        let parameters =
            parameters.iter().map(|&parameter| scope.sort(parameter)).collect::<Result<_>>();
        let signature = parameters.and_then(|parameters| {
            Ok(Signature { parameters, result: scope.sort(result)?, definition })
        });
        self.add_function(name, signature)
    }
}

/// The name that a whole formula is given, as it was written.
fn label(formula: Expr<'_>) -> Option<String> {
    let parts =
        formula.list().filter(|parts| parts.first().is_some_and(|head| head.text() == "!"))?;
    parts.windows(2).find(|pair| pair[0].text() == ":named").map(|pair| pair[1].text().into())
}

pub fn list(expr: Expr<'_>) -> Result<Vec<Expr<'_>>> {
    expr.list().ok_or_else(|| expr.error("expected a list in brackets"))
}

fn levels(arguments: &[Expr<'_>]) -> Result<u64> {
    arguments.first().map_or(Ok(1), |count| {
        count.text().parse().map_err(|_| count.error("expected a number of levels"))
    })
}

const FORMS: &[&str] = &[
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
    "get-unsat-core",
    "get-unsat-assumptions",
    "get-option :OPTION",
    "get-info :KEY",
];

/// The error for a command that has the wrong arguments, or is not known.
pub fn misuse(name: &str, whole: Expr<'_>, head: Expr<'_>) -> Error {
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

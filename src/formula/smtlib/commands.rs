//! The commands that change what is declared and asserted.

use std::num::{IntErrorKind, ParseIntError};

use super::elaborate::Elaborator;
use super::logic::Logic;
use super::reader::{Command, Expr};
use super::scope::{Definition, Scope, Signature};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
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

/// Commands that leave the assertions alone, with those that begin with `get-`.
const PASSIVE: [&str; 4] = ["echo", "set-info", "set-option", "simplify"];

/// What a command is for, by its name, whether or not it can be obeyed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    /// It poses a problem. Certificates count these.
    Check,
    /// It leaves the assertions alone.
    Passive,
    Change,
}

impl Intent {
    pub fn of(command: &Result<Command>) -> Intent {
        let head = command.as_ref().ok().and_then(|command| command.root().head());
        match head.map_or("", Expr::text) {
            "check-sat" | "check-sat-assuming" => Intent::Check,
            name if name.starts_with("get-") || PASSIVE.contains(&name) => Intent::Passive,
            _ => Intent::Change,
        }
    }
}

impl Scope {
    /// A command that fails changes nothing, but its [failure is noted](super::failures).
    pub fn obey<'a>(
        &mut self,
        command: &'a Result<Command>,
        budget: &Budget,
    ) -> Result<Request<'a>> {
        self.budget = budget.clone();
        self.computed_bytes = 0;
        let whole = command.as_ref().map_err(Error::clone)?.root();
        let parts = whole.list().unwrap_or_default();
        let request = match parts[..] {
            [head, option, value]
                if [head, option].map(Expr::text) == ["set-option", ":global-declarations"] =>
            {
                self.has_global_names = truth(value)?;
                Ok(Request::Passive(whole, parts))
            }
            _ if Intent::of(command) == Intent::Passive => {
                self.define_labels(whole, &parts).map(|()| Request::Passive(whole, parts))
            }
            [head, ref arguments @ ..] => self.change(whole, head, arguments),
            [] => Err(whole.error("expected a command in brackets")),
        };
        request.inspect_err(|error| self.note_failure(whole, error))
    }

    /// A `:named` defines its name in a question too, whether or not that can be answered.
    fn define_labels(&mut self, whole: Expr<'_>, parts: &[Expr<'_>]) -> Result<()> {
        let terms = match *parts {
            _ if whole.labels().next().is_none() => return Ok(()),
            [head, terms] if head.text() == "get-value" => list(terms)?,
            [head, term] if head.text() == "simplify" => vec![term],
            _ => return Ok(()),
        };
        let labels = self.without_new_functions(|scope| -> Result<_> {
            let mut elaborator = Elaborator::for_question(scope);
            elaborator.elements = Some(Vec::new());
            terms.into_iter().try_for_each(|term| elaborator.term(term).map(drop))?;
            Ok(elaborator.into_labels())
        })?;
        let count = self.functions.len();
        let mut labels = labels.into_iter();
        let defined = labels.try_for_each(|(name, term)| self.add_label(name, term));
        defined.inspect_err(|_| self.functions.truncate(count))
    }

    fn change<'a>(
        &mut self,
        whole: Expr<'a>,
        head: Expr<'a>,
        arguments: &[Expr<'a>],
    ) -> Result<Request<'a>> {
        match (head.text(), arguments) {
            ("set-logic", [name]) => self.logic = Logic::named(name.symbol().unwrap_or_default()),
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
            ("reset-assertions", []) => self.reset_assertions(),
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

    pub fn declare(
        &mut self,
        name: Expr<'_>,
        parameters: &[Expr<'_>],
        result: Expr<'_>,
    ) -> Result<()> {
        let (definition, scope) = (Definition::Declared(self.new_function()), &*self);
        let parameters =
            parameters.iter().map(|&parameter| scope.sort(parameter)).collect::<Result<_>>();
        let signature = parameters.and_then(|parameters| {
            Ok(Signature { parameters, result: scope.sort(result)?, definition })
        });
        self.add_function(name, signature)
    }
}

pub fn truth(expr: Expr<'_>) -> Result<bool> {
    expr.text().parse().map_err(|_| expr.error("expected `true` or `false`"))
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
        count.text().parse().map_err(|error: ParseIntError| match error.kind() {
            IntErrorKind::PosOverflow => count.unsupported("so large a number of levels"),
            _ => count.error("expected a number of levels"),
        })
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
    "simplify TERM",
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

//! The commands that change what is declared and asserted.
//!
//! The solver and the checker of certificates both give each command to [`Scope::obey`], so they
//! agree on what a script asserts. What needs an answer is handed back to them as a [`Request`].

use std::num::{IntErrorKind, ParseIntError};

use super::elaborate::Elaborator;
use super::logic::Logic;
use super::reader::{Command, Expr};
use super::scope::{Definition, Scope, Signature};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::formula::{Function, Sort, Term};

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
    /// Does what `command` says to the declarations and assertions. A command that fails changes
    /// nothing, but its [failure is noted](super::failures).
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
                if head.text() == "set-option" && option.text() == ":global-declarations" =>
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
        if let Err(error) = &request {
            self.note_failure(whole, error);
        }
        request
    }

    /// Defines the names that follow a `:named` in `get-value` or `simplify`. Later assertions may
    /// use them, so this is done whether or not the command can be answered.
    fn define_labels(&mut self, whole: Expr<'_>, parts: &[Expr<'_>]) -> Result<()> {
        if whole.labels().next().is_none() {
            return Ok(());
        }
        let terms = match *parts {
            [head, terms] if head.text() == "get-value" => list(terms)?,
            [head, term] if head.text() == "simplify" => vec![term],
            _ => return Ok(()),
        };
        let labels = self.without_new_functions(|scope| -> Result<_> {
            let mut elaborator = Elaborator::for_question(scope);
            elaborator.elements = Some(Vec::new());
            for term in terms {
                elaborator.term(term)?;
            }
            Ok(elaborator.into_labels())
        })?;
        // Either all the names are defined, or none.
        let count_before = self.functions.len();
        for (name, term) in labels {
            if let Err(error) = self.add_label(name, term) {
                self.functions.truncate(count_before);
                return Err(error);
            }
        }
        Ok(())
    }

    /// Obeys a command that is not passive.
    fn change<'a>(
        &mut self,
        whole: Expr<'a>,
        head: Expr<'a>,
        arguments: &[Expr<'a>],
    ) -> Result<Request<'a>> {
        match (head.text(), arguments) {
            ("set-logic", [name]) => self.logic = Logic::named(name.symbol().unwrap_or_default()),
            ("declare-sort", &[name]) => self.declare_sort(name, None)?,
            ("declare-sort", &[name, arity]) => self.declare_sort(name, Some(arity))?,
            ("define-sort", &[name, parameters, sort]) => {
                self.define_sort(name, parameters, sort)?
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
            ("pop", [] | [_]) => {
                if !self.pop(levels(arguments)?) {
                    return Err(whole.error("there are not so many levels to pop"));
                }
            }
            ("reset-assertions", []) => self.reset_assertions(),
            ("reset", []) => {
                *self = Scope::default();
                return Ok(Request::Reset);
            }
            ("exit", []) => return Ok(Request::Exit),
            ("check-sat", []) => return Ok(Request::Check(Vec::new())),
            ("check-sat-assuming", &[formulas]) => {
                return Ok(Request::Check(self.assumptions(formulas)?));
            }
            (name, _) => return Err(misuse(name, whole, head)),
        }
        Ok(Request::Nothing)
    }

    fn declare_sort(&mut self, name: Expr<'_>, arity: Option<Expr<'_>>) -> Result<()> {
        let entry = if arity.is_none_or(|arity| arity.text() == "0") {
            Ok(Sort::Declared(self.sorts.len()))
        } else {
            Err(name.unsupported("a sort with parameters"))
        };
        self.add_sort(name, entry)
    }

    fn define_sort(&mut self, name: Expr<'_>, parameters: Expr<'_>, sort: Expr<'_>) -> Result<()> {
        let entry = if list(parameters)?.is_empty() {
            self.sort(sort)
        } else {
            Err(name.unsupported("a sort with parameters"))
        };
        self.add_sort(name, entry)
    }

    /// Declares a function. It takes its number even if this fails, and certificates count on that.
    pub fn declare(
        &mut self,
        name: Expr<'_>,
        parameters: &[Expr<'_>],
        result: Expr<'_>,
    ) -> Result<()> {
        let function = self.new_function();
        let entry = self.declared_signature(function, parameters, result);
        self.add_function(name, entry)
    }

    fn declared_signature(
        &self,
        function: Function,
        parameters: &[Expr<'_>],
        result: Expr<'_>,
    ) -> Result<Signature> {
        let parameters = parameters.iter().map(|&sort| self.sort(sort)).collect::<Result<_>>()?;
        let result = self.sort(result)?;
        Ok(Signature { parameters, result, definition: Definition::Declared(function) })
    }

    /// Reads the list of `check-sat-assuming`.
    fn assumptions(&mut self, formulas: Expr<'_>) -> Result<Vec<Assumption>> {
        let mut assumptions = Vec::new();
        for formula in list(formulas)? {
            let term = Elaborator::new(self).term_of(Sort::Bool, formula)?;
            assumptions.push(Assumption { term, text: formula.text().into() });
        }
        Ok(assumptions)
    }
}

/// Reads `true` or `false`.
pub fn truth(expr: Expr<'_>) -> Result<bool> {
    expr.text().parse().map_err(|_| expr.error("expected `true` or `false`"))
}

/// The name that a whole formula is given, as it was written.
fn label(formula: Expr<'_>) -> Option<String> {
    if formula.head()?.text() != "!" {
        return None;
    }
    let parts = formula.list()?;
    let pair = parts.windows(2).find(|pair| pair[0].text() == ":named")?;
    Some(pair[1].text().into())
}

/// The items of what must be a list.
pub fn list(expr: Expr<'_>) -> Result<Vec<Expr<'_>>> {
    expr.list().ok_or_else(|| expr.error("expected a list in brackets"))
}

/// The number after `push` or `pop`, which is 1 if it is left out.
fn levels(arguments: &[Expr<'_>]) -> Result<u64> {
    let Some(count) = arguments.first() else { return Ok(1) };
    count.text().parse().map_err(|error: ParseIntError| match error.kind() {
        IntErrorKind::PosOverflow => count.unsupported("so large a number of levels"),
        _ => count.error("expected a number of levels"),
    })
}

/// How each command is written, for error messages.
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
    if let Some(position) = names.clone().position(|known| known == name) {
        return whole.error(format!("expected `({})`", FORMS[position]));
    }
    // The standard and other solvers have more commands in these families.
    if let Some(family) = ["get-", "declare-", "define-"].iter().find(|&&it| name.starts_with(it)) {
        let relatives = names.filter(|known| known.starts_with(family));
        return head.unsupported(&format!("the command `{name}`")).suggest(name, relatives);
    }
    head.error(format!("there is no command `{name}`")).suggest(name, names)
}

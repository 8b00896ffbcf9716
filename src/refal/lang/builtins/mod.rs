//! Built-in functions: Refal-5's, and general ones for collections.

mod arithmetic;
mod collections;
mod effects;
mod higher_order;
mod symbols;

use std::cmp::Ordering;
use std::sync::LazyLock;

use smallvec::SmallVec;

use super::code::Site;
use super::machine::Machine;
use super::program::Program;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::refal::term::Term;

/// A function written in Rust. It appends its result to the machine's output.
pub struct Builtin {
    pub name: &'static str,
    /// The form of its argument, for error messages.
    format: &'static str,
    run: fn(&mut Invocation<'_>, &[Term]) -> BuiltinResult,
}

impl Builtin {
    const fn new(
        name: &'static str,
        format: &'static str,
        run: fn(&mut Invocation<'_>, &[Term]) -> BuiltinResult,
    ) -> Self {
        Builtin { name, format, run }
    }

    /// Whether the argument begins with the name of a function to call.
    pub fn takes_function(&self) -> bool {
        self.format.starts_with("t.Function")
    }
}

/// Every built-in, by its number.
pub static ALL: LazyLock<Vec<&Builtin>> = LazyLock::new(|| {
    let groups = [
        arithmetic::BUILTINS,
        symbols::BUILTINS,
        collections::BUILTINS,
        higher_order::BUILTINS,
        effects::BUILTINS,
    ];
    groups.into_iter().flatten().collect()
});

/// Why a built-in has no result.
enum Fault {
    /// The argument does not have the built-in's [format](Builtin::format).
    Format,
    /// The argument has the format, but there is no value, as in a division by zero. The text says
    /// why.
    Refused(String),
    /// A function that the built-in called failed, or a limit was reached.
    Propagated(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Fault::Propagated(error)
    }
}

type BuiltinResult<T = ()> = std::result::Result<T, Fault>;

/// One call of a built-in.
pub struct Invocation<'a> {
    pub machine: &'a mut Machine,
    pub program: &'a Program,
    pub builtin: &'static Builtin,
    pub site: &'a Site,
}

impl Invocation<'_> {
    /// Runs the built-in on an argument without views.
    #[inline]
    pub fn run(mut self, argument: &[Term]) -> Result<()> {
        (self.builtin.run)(&mut self, argument).map_err(|fault| self.report(fault, argument))
    }

    #[cold]
    fn report(&self, fault: Fault, argument: &[Term]) -> Error {
        let Builtin { name, format, .. } = self.builtin;
        let argument = self.machine.store.excerpt(argument);
        let error = Error::new(match fault {
            Fault::Propagated(error) => return error,
            Fault::Format => format!("{name} expects `{format}`, but got `{argument}`"),
            Fault::Refused(why) if argument.is_empty() => format!("<{name}> fails: {why}"),
            Fault::Refused(why) => format!("<{name} {argument}> fails: {why}"),
        });
        let in_a_file = self.site.file != self.program.no_file();
        if in_a_file { error.at(self.program.place(self.site)) } else { error }
    }

    /// Appends `terms` to the built-in's result. It never fails.
    fn emit(&mut self, terms: impl IntoIterator<Item = Term>) -> BuiltinResult {
        self.machine.output.extend(terms);
        Ok(())
    }

    fn emit_text(&mut self, text: &str) -> BuiltinResult {
        self.machine.spend(text.len())?;
        self.emit(text.chars().map(Term::char))
    }

    /// Emits a bracket around whatever `inside` emits.
    fn emit_bracket(&mut self, inside: impl FnOnce(&mut Self) -> BuiltinResult) -> BuiltinResult {
        let start = self.machine.output.len();
        inside(self)?;
        Ok(self.machine.enclose(start)?)
    }

    /// Counts the work of a walk through `terms` and all that is inside them.
    fn spend_on_trees(&mut self, terms: &[Term]) -> BuiltinResult {
        let size = terms.iter().map(|&term| self.machine.store.size(term)).sum();
        Ok(self.machine.spend(size)?)
    }

    /// Emits `terms` with replacements at any depth, outermost first.
    ///
    /// `replace` either emits a term's replacement and gives `true`, or gives `false`. `smallest`
    /// is the least size of a term that it replaces, so only larger brackets are searched.
    fn emit_replaced(
        &mut self,
        terms: &[Term],
        smallest: usize,
        replace: &impl Fn(&mut Self, Term) -> BuiltinResult<bool>,
    ) -> BuiltinResult {
        for &term in terms {
            if replace(self, term)? {
                continue;
            }
            if self.machine.store.size(term) <= smallest.max(1) {
                self.machine.output.push(term);
                continue;
            }
            let children = SmallVec::<[Term; 32]>::from_slice(self.machine.store.children(term));
            let start = self.machine.output.len();
            deep(|| self.emit_replaced(&children, smallest, replace))?;
            if self.machine.output[start..] == children[..] {
                // Nothing inside has changed, so the bracket need not be hashed again.
                self.machine.output.truncate(start);
                self.machine.output.push(term);
            } else {
                self.machine.enclose(start)?;
            }
        }
        Ok(())
    }
}

/// The sign that `Compare` and `Order` give.
fn sign_of(order: Ordering) -> Term {
    match order {
        Ordering::Less => Term::char('-'),
        Ordering::Equal => Term::char('0'),
        Ordering::Greater => Term::char('+'),
    }
}

//! Built-ins that call functions.
//!
//! `t.Function` is a function's name, or `(Name e.Context)` to put a context before each term.

use smallvec::SmallVec;

use super::{Builtin, Fault, Invocation, Outcome};
use crate::refal::lang::code::Callee;
use crate::refal::lang::eval::append;
use crate::refal::lang::memo::Key;
use crate::refal::term::Term;

const ONCE: &str = "t.Function e.Argument";
const EACH: &str = "t.Function e.Terms";

pub const BUILTINS: &[Builtin] = &[
    Builtin::new("Mu", ONCE, mu),
    Builtin::new("Residue", ONCE, mu),
    Builtin::new("?", ONCE, mu),
    Builtin::new("Map", EACH, map),
    Builtin::new("Filter", EACH, |call, terms| filter(call, terms, Term::TRUE)),
    Builtin::new("Reject", EACH, |call, terms| filter(call, terms, Term::FALSE)),
    Builtin::new("SortBy", EACH, sort_by),
];

/// Results are remembered for terms up to this size.
const MEMO_SIZE: usize = 48;

struct Closure {
    callee: Callee,
    context: SmallVec<[Term; 4]>,
}

impl Invocation<'_> {
    fn closure<'t>(&mut self, terms: &'t [Term]) -> Outcome<(Closure, &'t [Term])> {
        let (&head, rest) = terms.split_first().ok_or(Fault::Format)?;
        let store = &self.machine.store;
        let (&name, context) = store.children(head).split_first().unwrap_or((&head, &[]));
        let mut context = SmallVec::from_slice(context);
        let mut name = name;
        // Refal-5 also names a function by its characters: `('Add')`, or `'+'`.
        if name.as_char().is_some()
            && let Some(spelled) =
                [name].iter().chain(&context).map(|term| term.as_char()).collect::<Option<String>>()
        {
            name = self.machine.store.word(&spelled);
            context.clear();
        }
        let unknown = || {
            Fault::Refused(format!(
                "there is no function `{}`",
                self.machine.store.excerpt(&[name])
            ))
        };
        Ok((
            Closure {
                callee: self.program.resolve(name, self.site.file).ok_or_else(unknown)?,
                context,
            },
            rest,
        ))
    }

    /// Emits the result of a closure.
    fn call(&mut self, closure: &Closure, argument: &[Term]) -> Outcome {
        let start = self.machine.output.len();
        self.machine.spend(closure.context.len())?;
        append(&mut self.machine.output, &closure.context);
        append(&mut self.machine.output, argument);
        let (program, site) = (self.program, self.site);
        Ok(self
            .machine
            .nested(|machine| machine.call_on_output(program, closure.callee, start, site))?)
    }

    /// The result of a closure on one term, in a bracket.
    #[inline]
    fn result(&mut self, closure: &Closure, term: Term) -> Outcome<Term> {
        let key = self.memo_key(closure, term);
        match key.and_then(|key| self.machine.memo.get(key)) {
            Some(known) => Ok(known),
            None => self.new_result(closure, term, key),
        }
    }

    fn new_result(&mut self, closure: &Closure, term: Term, key: Option<Key>) -> Outcome<Term> {
        let traces = self.machine.traces;
        self.emit_bracket(|call| call.call(closure, &[term]))?;
        let result = self.machine.output.pop().ok_or(Fault::Format)?;
        if let Some(key) = key.filter(|_| self.machine.traces == traces) {
            self.machine.memo.insert(key, result);
        }
        Ok(result)
    }

    #[inline]
    fn memo_key(&self, closure: &Closure, term: Term) -> Option<Key> {
        let Callee::Function(function) = closure.callee else { return None };
        (closure.context.is_empty() && self.machine.store.size(term) <= MEMO_SIZE)
            .then_some((function as u32, term))
    }

    /// Emits the result of a closure on one term, from memory if it can.
    #[inline(always)]
    fn call_on_term(&mut self, closure: &Closure, term: Term) -> Outcome {
        if self.memo_key(closure, term).is_none() {
            return self.call(closure, &[term]);
        }
        let result = self.result(closure, term)?;
        let machine = &mut *self.machine;
        let terms = machine.store.children(result);
        append(&mut machine.output, terms);
        Ok(machine.spend(4 + terms.len())?)
    }
}

fn mu(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let (closure, argument) = call.closure(terms)?;
    call.call(&closure, argument)
}

fn map(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let (closure, terms) = call.closure(terms)?;
    terms.iter().try_for_each(|&term| call.call_on_term(&closure, term))
}

/// The terms on which the function gives `kept`.
fn filter(call: &mut Invocation<'_>, terms: &[Term], kept: Term) -> Outcome {
    let (closure, terms) = call.closure(terms)?;
    for &term in terms {
        let start = call.machine.output.len();
        call.call_on_term(&closure, term)?;
        let machine = &mut *call.machine;
        let [verdict @ (Term::TRUE | Term::FALSE)] = machine.output[start..] else {
            let given = machine.store.excerpt(&machine.output[start..]);
            return Err(Fault::Refused(format!(
                "the function must give True or False, but gives `{given}`"
            )));
        };
        machine.output.truncate(start);
        machine.output.extend((verdict == kept).then_some(term));
    }
    Ok(())
}

/// A stable sort by the function's results.
fn sort_by(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let (closure, terms) = call.closure(terms)?;
    call.spend_on_sorting(terms.len())?;
    let mut keyed = SmallVec::<[(Term, Term); 16]>::new();
    for &term in terms {
        keyed.push((call.result(&closure, term)?, term));
    }
    keyed.sort_by(|a, b| call.machine.store.compare(a.0, b.0));
    call.emit(keyed.iter().map(|&(_, term)| term))
}

//! Built-ins that call functions.
//!
//! `t.Function` is a function's name, or `(Name e.Context)` to put a context before each term.

use smallvec::SmallVec;

use super::{Builtin, BuiltinResult, Fault, Invocation};
use crate::refal::lang::arguments::append;
use crate::refal::lang::code::Callee;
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

/// Results are remembered for terms up to this size. Remembering one costs a bracket, and a larger
/// term is less likely to come again.
const MAX_MEMO_SIZE: usize = 48;
/// The work of getting a remembered result, besides copying its terms.
const MEMO_COST: usize = 4;

/// A function, with the terms that are put before each argument.
struct Closure {
    callee: Callee,
    context: SmallVec<[Term; 4]>,
}

impl Invocation<'_> {
    /// Reads the `t.Function` that `terms` begin with, and returns it with the terms after it.
    fn split_closure<'t>(&mut self, terms: &'t [Term]) -> BuiltinResult<(Closure, &'t [Term])> {
        let (&head, rest) = terms.split_first().ok_or(Fault::Format)?;
        let (mut name, mut context) = match self.machine.store.children(head) {
            [name, context @ ..] => (*name, SmallVec::from_slice(context)),
            [] => (head, SmallVec::new()),
        };
        // Refal-5 also names a function by its characters: `('Add')`, or `'+'`.
        if name.as_char().is_some() {
            let characters = [&name].into_iter().chain(&context).map(|term| term.as_char());
            if let Some(spelled) = characters.collect::<Option<String>>() {
                name = self.machine.store.word(&spelled);
                context.clear();
            }
        }
        let Some(callee) = self.program.resolve(name, self.site.file) else {
            let name = self.machine.store.excerpt(&[name]);
            return Err(Fault::Refused(format!("there is no function `{name}`")));
        };
        Ok((Closure { callee, context }, rest))
    }

    /// Calls a closure, and emits its result.
    fn apply(&mut self, closure: &Closure, argument: &[Term]) -> BuiltinResult {
        let start = self.machine.output.len();
        self.machine.spend(closure.context.len())?;
        append(&mut self.machine.output, &closure.context);
        append(&mut self.machine.output, argument);
        self.machine.nested(|machine| {
            machine.call_on_output(self.program, closure.callee, start, self.site)
        })?;
        Ok(())
    }

    /// The result of a closure on one term, in a bracket. It comes from the memo if it is there.
    #[inline]
    fn bracketed_result(&mut self, closure: &Closure, term: Term) -> BuiltinResult<Term> {
        let key = self.memo_key(closure, term);
        match key.and_then(|key| self.machine.memo.get(key)) {
            Some(known) => Ok(known),
            None => self.compute_and_remember(closure, term, key),
        }
    }

    fn compute_and_remember(
        &mut self,
        closure: &Closure,
        term: Term,
        key: Option<Key>,
    ) -> BuiltinResult<Term> {
        let traces_before = self.machine.traces;
        self.emit_bracket(|call| call.apply(closure, &[term]))?;
        let result = self.machine.output.pop().ok_or(Fault::Format)?;
        // A call that has printed something must run again the next time.
        if let Some(key) = key
            && self.machine.traces == traces_before
        {
            self.machine.memo.insert(key, result);
        }
        Ok(result)
    }

    /// The key of this call in the memo, or `None` if its result is not to be remembered.
    #[inline]
    fn memo_key(&self, closure: &Closure, term: Term) -> Option<Key> {
        let Callee::Function(function) = closure.callee else { return None };
        if !closure.context.is_empty() || self.machine.store.size(term) > MAX_MEMO_SIZE {
            return None;
        }
        Some((function as u32, term))
    }

    /// Emits the result of a closure on one term, from the memo if it can.
    #[inline(always)]
    fn apply_to_term(&mut self, closure: &Closure, term: Term) -> BuiltinResult {
        if self.memo_key(closure, term).is_none() {
            return self.apply(closure, &[term]);
        }
        let result = self.bracketed_result(closure, term)?;
        let machine = &mut *self.machine;
        let terms = machine.store.children(result);
        append(&mut machine.output, terms);
        Ok(machine.spend(MEMO_COST + terms.len())?)
    }
}

/// Calls the function once, on the whole argument.
fn mu(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (closure, argument) = call.split_closure(terms)?;
    call.apply(&closure, argument)
}

fn map(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (closure, terms) = call.split_closure(terms)?;
    for &term in terms {
        call.apply_to_term(&closure, term)?;
    }
    Ok(())
}

/// The terms on which the function gives `kept`.
fn filter(call: &mut Invocation<'_>, terms: &[Term], kept: Term) -> BuiltinResult {
    let (closure, terms) = call.split_closure(terms)?;
    for &term in terms {
        let start = call.machine.output.len();
        call.apply_to_term(&closure, term)?;
        let machine = &mut *call.machine;
        let [verdict @ (Term::TRUE | Term::FALSE)] = machine.output[start..] else {
            let given = machine.store.excerpt(&machine.output[start..]);
            return Err(Fault::Refused(format!(
                "the function must give True or False, but gives `{given}`"
            )));
        };
        machine.output.truncate(start);
        if verdict == kept {
            machine.output.push(term);
        }
    }
    Ok(())
}

/// A stable sort by the function's results.
fn sort_by(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (closure, terms) = call.split_closure(terms)?;
    call.spend_on_sorting(terms.len())?;
    let mut keyed = SmallVec::<[(Term, Term); 16]>::new();
    for &term in terms {
        keyed.push((call.bracketed_result(&closure, term)?, term));
    }
    keyed.sort_by(|&(a, _), &(b, _)| call.machine.store.compare(a, b));
    call.emit(keyed.iter().map(|&(_, term)| term))
}

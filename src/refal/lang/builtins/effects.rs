//! Refal-5's functions with effects.
//!
//! `Prout` and `Print` write a line, for tracing. All the others fail when they are called. They
//! are defined all the same, so that a program which mentions them loads, and its pure functions
//! can be used.

use super::{Builtin, BuiltinResult, Fault, Invocation};
use crate::base::deep::deep;
use crate::refal::term::{Store, Term};

/// A list of the built-ins before the `;`, and of one that always fails for each name after it.
macro_rules! with_refused {
    ($($offered:expr),*; $($name:literal)*) => {
        &[$($offered,)* $(Builtin::new($name, "e.Terms", refuse)),*]
    };
}

pub const BUILTINS: &[Builtin] = with_refused![
    Builtin::new("Prout", "e.Terms", trace),
    Builtin::new("Print", "e.Terms", trace_and_return);
    "Card" "Open" "Close" "Get" "Put" "Putout" "Write" "ExistFile" "RemoveFile"
    "Br" "Dg" "Dgall" "Cp" "Rp" "Step" "Time" "TimeElapsed" "Random" "RandomDigit"
    "Arg" "GetEnv" "GetCurrentDirectory" "GetPID" "GetPPID" "System" "Exit" "SizeOf"
    "Sysfun" "DeSysfun" "XMLParse" "ListOfBuiltin" "Up" "Dn" "Ev-met" "Freeze" "Freezer"
];

fn refuse(_: &mut Invocation<'_>, _: &[Term]) -> BuiltinResult {
    Err(Fault::Refused("rules have no input, files or global state".into()))
}

fn trace(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    call.spend_on_trees(terms)?;
    call.machine.traces += 1;
    if let Some(sink) = call.program.sink.get() {
        let mut line = String::new();
        write(&call.machine.store, terms, &mut line);
        sink(&line);
    }
    Ok(())
}

fn trace_and_return(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    trace(call, terms)?;
    call.emit(terms.iter().copied())
}

/// Appends `terms` as Refal-5 prints them: without quotes, and with a blank after each number and
/// word.
fn write(store: &Store, terms: &[Term], line: &mut String) {
    for &term in terms {
        if let Some(character) = term.as_char() {
            line.push(character);
        } else if term.is_bracket() {
            line.push('(');
            deep(|| write(store, store.children(term), line));
            line.push(')');
        } else {
            match store.as_word(term) {
                Some(word) => line.push_str(word),
                None => line.push_str(&store.show(&[term], false)),
            }
            line.push(' ');
        }
    }
}

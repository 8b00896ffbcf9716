//! Refal-5's functions with effects. Two of them trace. A program that has any other loads, so that
//! its pure functions can be used, and fails if it gets there.

use super::{Builtin, Fault, Invocation, Outcome};
use crate::base::deep::deep;
use crate::refal::term::{Store, Term};

macro_rules! with_refused {
    ($($offered:expr),*; $($name:literal)*) => {
        &[$($offered,)* $(Builtin::new($name, "e.Terms", refuse)),*]
    };
}

pub const BUILTINS: &[Builtin] = with_refused![
    Builtin::new("Prout", "e.Terms", trace),
    Builtin::new("Print", "e.Terms", |call, terms| trace(call, terms).and_then(|()| call.emit(terms.iter().copied())));
    "Card" "Open" "Close" "Get" "Put" "Putout" "Write" "ExistFile" "RemoveFile"
    "Br" "Dg" "Dgall" "Cp" "Rp" "Step" "Time" "TimeElapsed" "Random" "RandomDigit"
    "Arg" "GetEnv" "GetCurrentDirectory" "GetPID" "GetPPID" "System" "Exit" "SizeOf"
    "Sysfun" "DeSysfun" "XMLParse" "ListOfBuiltin" "Up" "Dn" "Ev-met" "Freeze" "Freezer"
];

fn refuse(_: &mut Invocation<'_>, _: &[Term]) -> Outcome {
    Err(Fault::Refused("rules have no input, files or global state".into()))
}

fn trace(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.spend_on_trees(terms)?;
    call.machine.traces += 1;
    if let Some(sink) = call.program.sink.get() {
        let mut line = String::new();
        write(&call.machine.store, terms, &mut line);
        sink(&line);
    }
    Ok(())
}

/// As Refal-5 prints: without quotes, and with a blank after each number and word.
fn write(store: &Store, terms: &[Term], line: &mut String) {
    for &term in terms {
        if let Some(character) = term.as_char() {
            line.push(character);
        } else if term.is_bracket() {
            line.push('(');
            deep(|| write(store, store.children(term), line));
            line.push(')');
        } else {
            line.push_str(
                &store.as_word(term).map_or_else(|| store.show(&[term], false), Into::into),
            );
            line.push(' ');
        }
    }
}

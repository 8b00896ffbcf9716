//! Refal-5's functions on characters, words and sequences.

use super::{Builtin, Fault, Invocation, Outcome};
use crate::refal::term::{Store, Term, is_identifier};

pub const BUILTINS: &[Builtin] = &[
    Builtin::new("Explode", "s.Word", explode),
    Builtin::new("Explode_Ext", "s.Word", explode),
    Builtin::new("Implode", "e.Terms", implode),
    Builtin::new("Implode_Ext", "e.Characters", implode_all),
    Builtin::new("Lenw", "e.Terms", length),
    Builtin::new("First", "s.Number e.Terms", |call, terms| split(call, terms, |count, _| count)),
    Builtin::new("Last", "s.Number e.Terms", |call, terms| {
        split(call, terms, |count, all| all - count)
    }),
    Builtin::new("Type", "e.Terms", classify),
    Builtin::new("Ord", "e.Terms", |call, terms| convert(call, terms, ord)),
    Builtin::new("Chr", "e.Terms", |call, terms| convert(call, terms, chr)),
    Builtin::new("Upper", "e.Terms", |call, terms| {
        convert(call, terms, |_, term| Ok(recase(term, char::to_uppercase)))
    }),
    Builtin::new("Lower", "e.Terms", |call, terms| {
        convert(call, terms, |_, term| Ok(recase(term, char::to_lowercase)))
    }),
];

fn explode(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let &[word] = terms else { return Err(Fault::Format) };
    let name = call.machine.store.as_word(word).ok_or(Fault::Format)?.to_owned();
    call.emit_text(&name)
}

/// The longest identifier at the start as a word, or 0 if there is none; then the rest.
fn implode(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let in_name = |c: &char| c.is_alphanumeric() || matches!(c, '_' | '-' | '$');
    let name: String = terms.iter().map_while(|term| term.as_char().filter(in_name)).collect();
    let (first, taken) = match name.starts_with(char::is_alphabetic) {
        true => (call.machine.store.word(&name), name.chars().count()),
        false => (call.machine.store.number(0u8), 0),
    };
    call.emit([first].into_iter().chain(terms[taken..].iter().copied()))
}

fn implode_all(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let name: Option<String> = terms.iter().map(|term| term.as_char()).collect();
    let word = call.machine.store.word(&name.ok_or(Fault::Format)?);
    call.emit([word])
}

fn length(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let count = call.machine.store.number(terms.len());
    call.emit([count].into_iter().chain(terms.iter().copied()))
}

/// `(e.Left) e.Right`, cut where `position` says, given the number asked for and the number of terms.
fn split(
    call: &mut Invocation<'_>,
    terms: &[Term],
    position: fn(usize, usize) -> usize,
) -> Outcome {
    let (&count, terms) = terms.split_first().ok_or(Fault::Format)?;
    let count = call.machine.store.as_number(count).ok_or(Fault::Format)?;
    let count = usize::try_from(count).unwrap_or(usize::MAX).min(terms.len());
    let (left, right) = terms.split_at(position(count, terms.len()));
    call.emit_bracket(|call| call.emit(left.iter().copied()))?;
    call.emit(right.iter().copied())
}

/// Two characters for the kind of the first term, then the argument.
fn classify(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let store = &call.machine.store;
    let kind = terms.first().map_or("*0", |&first| match (first.as_char(), store.as_word(first)) {
        (Some(c), _) if c.is_uppercase() => "Lu",
        (Some(c), _) if c.is_alphabetic() => "Ll",
        (Some(c), _) if c.is_ascii_digit() => "D0",
        (Some(c), _) if c.is_control() => "Ol",
        (Some(_), _) => "Pl",
        (_, Some(word)) if is_identifier(word) => "Wi",
        (_, Some(_)) => "Wq",
        _ if first.is_bracket() => "B0",
        _ => "N0",
    });
    call.emit_text(kind)?;
    call.emit(terms.iter().copied())
}

/// Replaces each symbol, at any depth, for which `change` has another.
fn convert(
    call: &mut Invocation<'_>,
    terms: &[Term],
    change: fn(&mut Store, Term) -> Outcome<Option<Term>>,
) -> Outcome {
    call.spend_on_trees(terms)?;
    call.emit_replaced(terms, 1, &|call, term| {
        let changed = change(&mut call.machine.store, term)?;
        call.emit(changed).map(|()| changed.is_some())
    })
}

fn ord(store: &mut Store, term: Term) -> Outcome<Option<Term>> {
    Ok(term.as_char().map(|character| store.number(u32::from(character))))
}

fn chr(store: &mut Store, term: Term) -> Outcome<Option<Term>> {
    let character = |code| u32::try_from(&code).ok().and_then(char::from_u32).map(Term::char);
    let refusal = || Fault::Refused("no character has this code".into());
    store.as_number(term).map(|code| character(code).ok_or_else(refusal)).transpose()
}

/// A character in the other case, where that is one character too.
fn recase<Cased: ExactSizeIterator<Item = char>>(
    term: Term,
    case: fn(char) -> Cased,
) -> Option<Term> {
    term.as_char().map(case).filter(|cased| cased.len() == 1)?.next().map(Term::char)
}

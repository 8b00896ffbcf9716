//! Refal-5's functions on characters, words and sequences.

use super::{Builtin, BuiltinResult, Fault, Invocation};
use crate::refal::term::{Store, Term, is_identifier};

pub const BUILTINS: &[Builtin] = &[
    Builtin::new("Explode", "s.Word", explode),
    Builtin::new("Explode_Ext", "s.Word", explode),
    Builtin::new("Implode", "e.Terms", implode),
    Builtin::new("Implode_Ext", "e.Characters", implode_all),
    Builtin::new("Lenw", "e.Terms", length),
    Builtin::new("First", "s.Number e.Terms", first),
    Builtin::new("Last", "s.Number e.Terms", last),
    Builtin::new("Type", "e.Terms", classify),
    Builtin::new("Ord", "e.Terms", |call, terms| convert(call, terms, ord)),
    Builtin::new("Chr", "e.Terms", |call, terms| convert(call, terms, chr)),
    Builtin::new("Upper", "e.Terms", |call, terms| convert(call, terms, upper)),
    Builtin::new("Lower", "e.Terms", |call, terms| convert(call, terms, lower)),
];

fn explode(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let &[word] = terms else { return Err(Fault::Format) };
    let name = call.machine.store.as_word(word).ok_or(Fault::Format)?.to_owned();
    call.emit_text(&name)
}

/// The longest identifier at the start as a word, or 0 if there is none; then the rest.
fn implode(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let in_name = |c: &char| c.is_alphanumeric() || matches!(c, '_' | '-' | '$');
    let name: String = terms.iter().map_while(|term| term.as_char().filter(in_name)).collect();
    let (symbol, rest) = if name.starts_with(char::is_alphabetic) {
        (call.machine.store.word(&name), &terms[name.chars().count()..])
    } else {
        (call.machine.store.number(0u8), terms)
    };
    call.emit([symbol])?;
    call.emit(rest.iter().copied())
}

fn implode_all(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let name: Option<String> = terms.iter().map(|term| term.as_char()).collect();
    let word = call.machine.store.word(&name.ok_or(Fault::Format)?);
    call.emit([word])
}

/// The number of terms, and then the terms.
fn length(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let count = call.machine.store.number(terms.len());
    call.emit([count])?;
    call.emit(terms.iter().copied())
}

/// `(e.Left) e.Right`, with the given number of terms on the left.
fn first(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (count, terms) = split_count(&call.machine.store, terms)?;
    emit_cut(call, terms, count)
}

/// `(e.Left) e.Right`, with the given number of terms on the right.
fn last(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (count, terms) = split_count(&call.machine.store, terms)?;
    emit_cut(call, terms, terms.len() - count)
}

/// Reads `s.Number e.Terms`. A number greater than that of the terms means all of them.
fn split_count<'t>(store: &Store, terms: &'t [Term]) -> BuiltinResult<(usize, &'t [Term])> {
    let (&count, terms) = terms.split_first().ok_or(Fault::Format)?;
    let count = store.as_number(count).ok_or(Fault::Format)?;
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    Ok((count.min(terms.len()), terms))
}

/// Emits `terms`, with a bracket around those before `position`.
fn emit_cut(call: &mut Invocation<'_>, terms: &[Term], position: usize) -> BuiltinResult {
    let (left, right) = terms.split_at(position);
    call.emit_bracket(|call| call.emit(left.iter().copied()))?;
    call.emit(right.iter().copied())
}

/// Two characters for the kind of the first term, then the argument.
fn classify(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let code = match terms.first() {
        Some(&term) => type_code(&call.machine.store, term),
        None => "*0",
    };
    call.emit_text(code)?;
    call.emit(terms.iter().copied())
}

/// Refal-5's code for the kind of a term: a letter in upper or lower case, a digit, a printable or
/// another character, a word that is an identifier or needs quotes, a bracket, or a number.
fn type_code(store: &Store, term: Term) -> &'static str {
    match (term.as_char(), store.as_word(term)) {
        (Some(c), _) if c.is_uppercase() => "Lu",
        (Some(c), _) if c.is_alphabetic() => "Ll",
        (Some(c), _) if c.is_ascii_digit() => "D0",
        (Some(c), _) if c.is_control() => "Ol",
        (Some(_), _) => "Pl",
        (_, Some(word)) if is_identifier(word) => "Wi",
        (_, Some(_)) => "Wq",
        _ if term.is_bracket() => "B0",
        _ => "N0",
    }
}

/// Replaces each symbol, at any depth, for which `change` has another.
fn convert(
    call: &mut Invocation<'_>,
    terms: &[Term],
    change: fn(&mut Store, Term) -> BuiltinResult<Option<Term>>,
) -> BuiltinResult {
    call.spend_on_trees(terms)?;
    call.emit_replaced(terms, 1, &|call, term| {
        let Some(changed) = change(&mut call.machine.store, term)? else { return Ok(false) };
        call.emit([changed])?;
        Ok(true)
    })
}

fn ord(store: &mut Store, term: Term) -> BuiltinResult<Option<Term>> {
    Ok(term.as_char().map(|character| store.number(u32::from(character))))
}

fn chr(store: &mut Store, term: Term) -> BuiltinResult<Option<Term>> {
    let Some(code) = store.as_number(term) else { return Ok(None) };
    match u32::try_from(&code).ok().and_then(char::from_u32) {
        Some(character) => Ok(Some(Term::char(character))),
        None => Err(Fault::Refused("no character has this code".into())),
    }
}

fn upper(_: &mut Store, term: Term) -> BuiltinResult<Option<Term>> {
    Ok(recase(term, char::to_uppercase))
}

fn lower(_: &mut Store, term: Term) -> BuiltinResult<Option<Term>> {
    Ok(recase(term, char::to_lowercase))
}

/// A character in the other case, where that is one character too.
fn recase<Cased: ExactSizeIterator<Item = char>>(
    term: Term,
    case: fn(char) -> Cased,
) -> Option<Term> {
    let mut cased = case(term.as_char()?);
    if cased.len() == 1 { cased.next().map(Term::char) } else { None }
}

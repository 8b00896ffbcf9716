//! Whether a step may be taken from a state, and advice if not.

use super::visit::invalid;
use crate::base::error::{Error, Result};
use crate::calculus::notation::{Printer, twin};
use crate::calculus::state::{Index, Letter, Operation, State, Variable};

pub fn validate(state: &State, operation: &Operation) -> Result<()> {
    match *operation {
        _ if state.is_false() => Err(invalid("the state False admits no step")),
        Operation::Pair(a, b) if a == b => {
            Err(invalid("a pair needs two different letters; `block` compresses runs of one"))
        }
        Operation::Pair(a, b) => has_letter(state, a).and_then(|()| has_letter(state, b)),
        Operation::Block(a) => has_letter(state, a),
        Operation::Subst(index, _) | Operation::SplitIndex(index) => has_index(state, index),
        Operation::SplitBlocks(_) | Operation::Apply(_) => Ok(()),
    }
}

/// What there is to choose from.
pub fn listed(what: &str, names: Vec<String>) -> String {
    match names.len() {
        0 => format!("there are no {what}"),
        1..=30 => format!("the {what} are {}", names.join(", ")),
        count => format!("there are {count} {what}"),
    }
}

fn has_letter(state: &State, letter: Letter) -> Result<()> {
    let letters = state.letters();
    if letters.contains(&letter) {
        return Ok(());
    }
    let mut error = invalid(format!("{} is in no equation", Printer::TYPED.letter(letter)));
    let name = format!(
        "{}{}",
        letter.character,
        if letter.number == 0 { "".into() } else { letter.number.to_string() }
    );
    if state.variables().contains(&Variable::new(&name)) {
        error = error.note(format!("{name} is a variable, and only letters are compressed"));
    }
    let error = lookalike(error, letter.character, |character| {
        letters.contains(&Letter { character, ..letter })
    });
    Err(error.note(listed(
        "letters",
        letters.iter().map(|&letter| Printer::TYPED.letter(letter)).collect(),
    )))
}

fn has_index(state: &State, index: Index) -> Result<()> {
    let (indices, name) = (state.indices(), Printer::TYPED.index(index));
    if indices.contains(&index) {
        return Ok(());
    }
    let is_block = |letter: &Letter| Printer::TYPED.letter(*letter) == name;
    let mut error = invalid(format!("{name} is not in the state"));
    if state.all_variables().contains(&Variable::new(index.name())) {
        error = invalid(format!("{name} is a variable, and not an index"))
            .note(Operation::ON_VARIABLES);
    } else if state.letters().iter().any(is_block) {
        error = invalid(format!("{name} is a letter, and not an index"));
    }
    for typed in index.name().chars() {
        let is_known = |meant: char| {
            indices.contains(&Index::new(&index.name().replace(typed, &meant.to_string())))
        };
        error = lookalike(error, typed, is_known);
    }
    Err(error.note(listed(
        "indices",
        indices.iter().map(|&index| Printer::TYPED.index(index)).collect(),
    )))
}

/// Tells of the twin of a character that was typed, if the state has that.
fn lookalike(error: Error, typed: char, is_known: impl Fn(char) -> bool) -> Error {
    let alphabet = |character: char| if character.is_ascii() { "Latin" } else { "Cyrillic" };
    match twin(typed).filter(|&meant| is_known(meant)) {
        Some(meant) => error.note(format!(
            "this `{typed}` is {}, and the state's `{meant}` is {}",
            alphabet(typed),
            alphabet(meant)
        )),
        None => error,
    }
}

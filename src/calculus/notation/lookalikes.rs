//! Cyrillic letters that look like Latin ones.

use rustc_hash::FxHashSet;

use crate::calculus::state::State;

const CYRILLIC: &str = "АВЕКМНОРСТУХаеорсухі";
const LATIN: &str = "ABEKMHOPCTYXaeopcyxi";

/// The pairs of a Cyrillic letter and its Latin twin that both occur in `state`.
pub fn in_state(state: &State) -> Vec<(char, char)> {
    let mut used: FxHashSet<char> = state.all_letters().map(|letter| letter.character).collect();
    used.extend(state.all_variables().iter().flat_map(|variable| variable.name().chars()));
    CYRILLIC
        .chars()
        .zip(LATIN.chars())
        .filter(|(cyrillic, latin)| used.contains(cyrillic) && used.contains(latin))
        .collect()
}

/// The letter of the other alphabet that looks like this one.
pub fn twin(character: char) -> Option<char> {
    let mut pairs = CYRILLIC.chars().zip(LATIN.chars());
    pairs.find_map(|(a, b)| (a == character).then_some(b).or((b == character).then_some(a)))
}

/// `word` with Latin letters for their Cyrillic twins.
pub fn latin(word: &str) -> String {
    word.chars().map(|letter| twin(letter).filter(char::is_ascii).unwrap_or(letter)).collect()
}

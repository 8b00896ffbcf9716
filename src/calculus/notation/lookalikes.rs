//! Cyrillic letters that look like Latin ones.

use rustc_hash::FxHashSet;

use crate::calculus::state::State;

const CYRILLIC: &str = "АВЕКМНОРСТУХаеорсух";
const LATIN: &str = "ABEKMHOPCTYXaeopcyx";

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

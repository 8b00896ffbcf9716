//! Fresh letters and indices.

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::calculus::state::{Index, Letter, State};

/// The highest number that each character has had on a branch.
#[derive(Clone, Debug, Default)]
pub struct Names(FxHashMap<char, u32>);

impl Names {
    /// These names, and those in `state`.
    pub fn with(mut self, state: &State) -> Names {
        for Letter { character, number } in state.all_letters() {
            let highest = self.0.entry(character).or_default();
            *highest = number.max(*highest);
        }
        self
    }

    /// A new letter with the character of `like`.
    pub(super) fn fresh(&mut self, like: Letter) -> Result<Letter> {
        let highest = self.0.entry(like.character).or_default();
        let exhausted =
            || Error::new(format!("the numbers for the letter {:?} have run out", like.character));
        *highest = highest.checked_add(1).ok_or_else(exhausted)?;
        Ok(Letter { character: like.character, number: *highest })
    }
}

/// `i1`, `i2`, …, without those in `state`.
pub fn fresh_indices(state: &State) -> impl Iterator<Item = Index> + use<> {
    let used = state.indices();
    (1..).map(Index::numbered).filter(move |index| !used.contains(index))
}

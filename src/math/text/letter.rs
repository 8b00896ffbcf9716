//! Letters, and the ends of words.

/// A constant: a character and a number. Input letters have the number 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter {
    pub character: char,
    pub number: u32,
}

impl From<char> for Letter {
    fn from(character: char) -> Self {
        Letter { character, number: 0 }
    }
}

impl Letter {
    /// The letters with the number 0 that are not `used`, the most readable first.
    pub fn unused(used: impl Fn(char) -> bool) -> impl Iterator<Item = Letter> {
        let characters = ('a'..='z').chain('A'..='Z').chain('0'..='9').chain('\u{c0}'..=char::MAX);
        characters.filter(move |&character| !used(character)).map(Letter::from)
    }
}

/// An end of a word. `Last` sorts first, as `ends` does before `starts` in a normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum End {
    Last,
    First,
}

impl End {
    pub const BOTH: [End; 2] = [End::First, End::Last];

    pub fn opposite(self) -> End {
        match self {
            End::First => End::Last,
            End::Last => End::First,
        }
    }

    /// The item at this end of `items`.
    pub fn of<T>(self, items: &[T]) -> Option<&T> {
        match self {
            End::First => items.first(),
            End::Last => items.last(),
        }
    }
}

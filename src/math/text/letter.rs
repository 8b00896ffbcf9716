//! Letters, the ends of words, and the places of one word in another.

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
    /// The alphabet of SMT-LIB and of regular languages has the code points up to this one.
    pub const LAST_CODE: u32 = 0x2ffff;

    /// The letter of a code point. A surrogate is no `char`, so it goes into the letter's number.
    pub fn from_code(code: u32) -> Option<Letter> {
        if code > Letter::LAST_CODE {
            return None;
        }
        let surrogate = Letter { character: char::REPLACEMENT_CHARACTER, number: code };
        Some(char::from_u32(code).map_or(surrogate, Letter::from))
    }

    /// The code point that gives this letter, if one does.
    pub fn code(self) -> Option<u32> {
        let code = if self.number == 0 { self.character.into() } else { self.number };
        (Letter::from_code(code) == Some(self)).then_some(code)
    }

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

/// Where one word may stand in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Whole,
    At(End),
    Anywhere,
}

impl Place {
    /// Whether a word at this place lines up at `end` with the one that it is in.
    pub fn is_anchored(self, end: End) -> bool {
        self == Place::Whole || self == Place::At(end)
    }
}

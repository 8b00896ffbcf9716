//! What the sides of the search's equations are made of.

use std::ops::Range;
use std::sync::Arc;

use crate::math::arith::Linear;
use crate::math::text::End;

/// A [`TokenKind`] in four bytes: its number, and a tag in the two lowest bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Token(u32);

/// Letters and variables are numbered for the whole search, and powers for each system.
#[derive(Clone, Copy)]
pub enum TokenKind {
    Letter(usize),
    Variable(usize),
    Power(usize),
}

const TAG_BITS: u32 = 2;
const TAG_MASK: u32 = (1 << TAG_BITS) - 1;
const LETTER: u32 = 0;
const VARIABLE: u32 = 1;
const POWER: u32 = 2;

impl Token {
    pub fn letter(number: usize) -> Token {
        Token((number as u32) << TAG_BITS | LETTER)
    }

    pub fn variable(number: usize) -> Token {
        Token((number as u32) << TAG_BITS | VARIABLE)
    }

    pub fn power(number: usize) -> Token {
        Token((number as u32) << TAG_BITS | POWER)
    }

    #[inline]
    pub fn kind(self) -> TokenKind {
        let number = (self.0 >> TAG_BITS) as usize;
        match self.0 & TAG_MASK {
            LETTER => TokenKind::Letter(number),
            VARIABLE => TokenKind::Variable(number),
            _ => TokenKind::Power(number),
        }
    }

    #[inline]
    pub fn is_letter(self) -> bool {
        self.0 & TAG_MASK == LETTER
    }

    #[inline]
    pub fn is_variable(self) -> bool {
        self.0 & TAG_MASK == VARIABLE
    }

    #[inline]
    pub fn is_power(self) -> bool {
        self.0 & TAG_MASK == POWER
    }

    /// Whether it is a letter, or one of the variables that `non_empty` marks.
    pub fn is_surely_non_empty(self, non_empty: &[bool]) -> bool {
        self.is_letter() || self.as_variable().is_some_and(|variable| non_empty[variable])
    }

    pub fn as_letter(self) -> Option<usize> {
        if let TokenKind::Letter(number) = self.kind() { Some(number) } else { None }
    }

    pub fn as_variable(self) -> Option<usize> {
        if let TokenKind::Variable(number) = self.kind() { Some(number) } else { None }
    }

    pub fn as_power(self) -> Option<usize> {
        if let TokenKind::Power(number) = self.kind() { Some(number) } else { None }
    }

    /// A small number that no other token has.
    #[inline]
    pub fn code(self) -> u32 {
        self.0
    }
}

/// A word of tokens, such as one side of an equation.
pub type Side = Vec<Token>;

/// A primitive word of letters, repeated. The system's constraints keep the exponent from being
/// negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Power {
    pub base: Arc<[Token]>,
    pub exponent: Linear,
}

pub fn all_are_letters(word: &[Token]) -> bool {
    word.iter().all(|token| token.is_letter())
}

/// `tokens`, from `end` inwards.
#[inline]
pub fn read(tokens: &[Token], end: End) -> impl ExactSizeIterator<Item = Token> + Clone {
    let count = tokens.len();
    (0..count).map(move |at| tokens[if end == End::First { at } else { count - 1 - at }])
}

/// The word that [`read`] gives as `tokens`.
pub fn written(tokens: impl IntoIterator<Item = Token>, end: End) -> Side {
    let mut word = Side::from_iter(tokens);
    if end == End::Last {
        word.reverse();
    }
    word
}

/// The first `count` tokens from `end`, and the others.
pub fn cut(tokens: &[Token], end: End, count: usize) -> [&[Token]; 2] {
    let (before, after) =
        tokens.split_at(if end == End::First { count } else { tokens.len() - count });
    if end == End::First { [before, after] } else { [after, before] }
}

/// `range` without `count` positions at one end.
pub fn without(range: Range<usize>, end: End, count: usize) -> Range<usize> {
    match end {
        End::First => range.start + count..range.end,
        End::Last => range.start..range.end - count,
    }
}

/// Just the `count` positions at one end of `range`.
pub fn only(range: Range<usize>, end: End, count: usize) -> Range<usize> {
    let others = range.len() - count;
    without(range, end.opposite(), others)
}

/// Where the first occurrence of `part` in `whole` ends.
///
/// A short part is tried at each place. A long one is found in linear time, by the method of Knuth,
/// Morris and Pratt: after a mismatch, go on with the longest border of what has matched.
pub fn find(whole: &[Token], part: &[Token]) -> Option<usize> {
    const SHORT: usize = 16;
    let Some(first) = part.first() else { return Some(0) };
    if part.len() <= SHORT || part.len() > whole.len() {
        let mut windows = whole.windows(part.len());
        let start = windows.position(|window| window[0] == *first && window == part)?;
        return Some(start + part.len());
    }
    // `borders[n]` is the length of the longest proper border of the first `n` tokens.
    let advance = |borders: &[usize], mut matched: usize, token: Token| {
        while matched > 0 && part[matched] != token {
            matched = borders[matched];
        }
        if part[matched] == token { matched + 1 } else { 0 }
    };
    let mut borders = vec![0, 0];
    for &token in &part[1..] {
        borders.push(advance(&borders, borders[borders.len() - 1], token));
    }
    let mut matched = 0;
    for (position, &token) in whole.iter().enumerate() {
        matched = advance(&borders, matched, token);
        if matched == part.len() {
            return Some(position + 1);
        }
    }
    None
}

#[test]
fn find_agrees_with_trying_each_place() {
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..2000 {
        let lengths = [rng.usize(..80), rng.usize(1..30)];
        let [whole, part] = lengths.map(|length| {
            Side::from_iter((0..length).map(|_| Token::letter(rng.usize(..12) / 11)))
        });
        assert_eq!(
            find(&whole, &part),
            (0..=whole.len()).find(|&end| whole[..end].ends_with(&part))
        );
    }
}

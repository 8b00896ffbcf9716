//! What the sides of the search's equations are made of.

use std::sync::Arc;

use crate::math::arith::Linear;
use crate::math::text::End;

/// A [`Kind`] in four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Token(u32);

/// Letters and variables are numbered for the whole search, and powers for each system.
#[derive(Clone, Copy)]
pub enum Kind {
    Letter(usize),
    Variable(usize),
    Power(usize),
}

impl Token {
    pub fn letter(number: usize) -> Token {
        Token((number as u32) << 2)
    }

    pub fn variable(number: usize) -> Token {
        Token((number as u32) << 2 | 1)
    }

    pub fn power(number: usize) -> Token {
        Token((number as u32) << 2 | 2)
    }

    #[inline]
    pub fn kind(self) -> Kind {
        let number = (self.0 >> 2) as usize;
        match self.0 & 3 {
            0 => Kind::Letter(number),
            1 => Kind::Variable(number),
            _ => Kind::Power(number),
        }
    }

    #[inline]
    pub fn is_letter(self) -> bool {
        self.0 & 3 == 0
    }

    pub fn as_letter(self) -> Option<usize> {
        if let Kind::Letter(number) = self.kind() { Some(number) } else { None }
    }

    pub fn as_variable(self) -> Option<usize> {
        if let Kind::Variable(number) = self.kind() { Some(number) } else { None }
    }

    /// A small number that no other token has.
    #[inline]
    pub fn code(self) -> u32 {
        self.0
    }
}

pub type Side = Vec<Token>;

/// A primitive word of letters, repeated. The system's constraints keep the exponent from being
/// negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Power {
    pub base: Arc<[Token]>,
    pub exponent: Linear,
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

/// The shortest word of which `word` is a power.
pub fn primitive_root(word: &[Token]) -> &[Token] {
    let is_period = |&period: &usize| {
        word.len().is_multiple_of(period) && word[period..] == word[..word.len() - period]
    };
    &word[..(1..word.len()).find(is_period).unwrap_or(word.len())]
}

/// Where the first occurrence of `part` in `whole` ends.
pub fn find(whole: &[Token], part: &[Token]) -> Option<usize> {
    const SHORT: usize = 16;
    let Some(first) = part.first() else { return Some(0) };
    if part.len() <= SHORT || part.len() > whole.len() {
        let mut windows = whole.windows(part.len());
        return Some(
            part.len() + windows.position(|window| window[0] == *first && window == part)?,
        );
    }
    // Knuth, Morris and Pratt: `borders[n]` is the longest proper border of the first `n` tokens.
    let advance = |borders: &[usize], mut matched: usize, token: Token| {
        while matched > 0 && part[matched] != token {
            matched = borders[matched];
        }
        matched + usize::from(part[matched] == token)
    };
    let mut borders = vec![0, 0];
    for &token in &part[1..] {
        borders.push(advance(&borders, borders[borders.len() - 1], token));
    }
    let mut matched = 0;
    let last = whole.iter().position(|&token| {
        matched = advance(&borders, matched, token);
        matched == part.len()
    });
    last.map(|last| last + 1)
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

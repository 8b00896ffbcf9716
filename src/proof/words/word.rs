//! Words with powers, their lengths and letter counts, and when two spell the same.

use std::rc::Rc;

use crate::math::text::{End, Letter};
use crate::proof::linear::{Int, Linear, Unknown};

/// A power of a known length is written out for comparing, if it has no more letters than this and
/// the word has not grown beyond that.
const LONGEST_SPELLED: usize = 256;
const LONGEST_WORD: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Piece {
    Letter(Letter),
    /// Its length is the natural unknown of the same number.
    Variable(u32),
    Power(Rc<Power>),
}

/// The base is not empty. Wherever a power stands, its exponent has been shown to be a natural.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Power {
    pub base: Vec<Letter>,
    pub exponent: Linear,
}

pub type Word = Vec<Piece>;

impl Piece {
    pub fn power(base: Vec<Letter>, exponent: Linear) -> Piece {
        Piece::Power(Rc::new(Power { base, exponent }))
    }

    pub fn as_power(&self) -> Option<&Power> {
        if let Piece::Power(power) = self { Some(power) } else { None }
    }

    /// Roughly its memory.
    pub fn bytes(&self) -> usize {
        let own = self
            .as_power()
            .map_or(0, |power| size_of_val(&power.base[..]) + bytes(&power.exponent));
        size_of::<Piece>() + own
    }

    pub fn as_variable(&self) -> Option<u32> {
        if let Piece::Variable(variable) = self { Some(*variable) } else { None }
    }

    pub fn as_letter(&self) -> Option<Letter> {
        if let Piece::Letter(letter) = self { Some(*letter) } else { None }
    }

    pub fn is_letter(&self) -> bool {
        self.as_letter().is_some()
    }
}

/// Roughly the memory of a sum. A number that is too large counts as more than there is.
pub fn bytes(sum: &Linear) -> usize {
    sum.bytes().map_or(1 << 36, |bytes| bytes.min(1 << 36))
}

pub fn length_of(variable: u32) -> Linear {
    Unknown::natural(variable).into()
}

pub fn length(word: &[Piece]) -> Linear {
    count(word, |_| true, Some).unwrap_or_default()
}

/// How many letters of `word` are `counted`. `inside` gives the natural that counts them in a
/// variable.
pub fn count(
    word: &[Piece],
    counted: impl Fn(Letter) -> bool,
    inside: impl Fn(u32) -> Option<u32>,
) -> Option<Linear> {
    let (mut sum, mut letters) = (Linear::default(), 0usize);
    for piece in word {
        match piece {
            Piece::Letter(letter) => letters += usize::from(counted(*letter)),
            Piece::Variable(variable) => {
                sum.add_term(Unknown::natural(inside(*variable)?), Int::ONE)
            }
            Piece::Power(power) => {
                let each = power.base.iter().filter(|&&letter| counted(letter)).count();
                sum.add(&each.into(), &power.exponent);
            }
        }
    }
    sum.constant += letters;
    Some(sum)
}

/// The word as it reads from `end`. Reading twice gives it back.
pub fn from_end(word: &[Piece], end: End) -> Word {
    let mirrored = |piece: &Piece| match piece.as_power() {
        Some(Power { base, exponent }) => {
            Piece::power(base.iter().rev().copied().collect(), exponent.clone())
        }
        None => piece.clone(),
    };
    if end == End::First { word.into() } else { word.iter().rev().map(mirrored).collect() }
}

/// The start of a word that is plainly a prefix of `base base base…`.
pub struct Stretch {
    pub pieces: usize,
    /// Its length, modulo that of the base.
    pub phase: usize,
}

pub fn stretch<'a>(word: impl IntoIterator<Item = &'a Piece>, base: &[Letter]) -> Stretch {
    let mut phase = 0;
    let continues = |piece: &&Piece| match piece {
        Piece::Letter(letter) if *letter == base[phase] => {
            phase = (phase + 1) % base.len();
            true
        }
        Piece::Power(power) => power.base.iter().eq(base[phase..].iter().chain(&base[..phase])),
        _ => false,
    };
    let pieces = word.into_iter().take_while(continues).count();
    Stretch { pieces, phase }
}

/// Whether two words are plainly equal, whatever their unknowns are.
///
/// Two prefixes of `base base base…` differ only in their lengths. So `a (ba)^i` is `(ab)^i a`.
pub fn same(words: [&[Piece]; 2]) -> bool {
    let mut rest = words.map(|word| Word::from_iter(spelled(word).into_iter().rev()));
    // The letters that may be written out on the way, which keeps the time linear.
    let mut most = 4 * (rest[0].len() + rest[1].len()) + LONGEST_SPELLED;
    loop {
        while !rest[0].is_empty() && rest[0].last() == rest[1].last() {
            rest.iter_mut().for_each(|word| drop(word.pop()));
        }
        let Some(power) = rest.iter().find_map(|word| word.last()?.as_power()) else {
            return rest.iter().all(Word::is_empty);
        };
        let base = power.base.clone();
        let stretches = rest.each_ref().map(|word| stretch(word.iter().rev(), &base));
        let [left, right] = [0, 1]
            .map(|side| length(&rest[side].split_off(rest[side].len() - stretches[side].pieces)));
        let surplus = left.minus(&right);
        let small = |surplus: &isize| surplus.unsigned_abs() <= most;
        let letters = isize::try_from(&surplus.constant).ok().filter(small);
        let Some(surplus) = letters.filter(|_| surplus.terms.is_empty()) else { return false };
        most -= surplus.unsigned_abs();
        // The longer stretch gets its last letters back.
        let longer = usize::from(surplus < 0);
        let backwards = base.iter().rev().cycle().skip(base.len() - stretches[longer].phase);
        rest[longer].extend(backwards.take(surplus.unsigned_abs()).copied().map(Piece::Letter));
    }
}

fn spelled(word: &[Piece]) -> Word {
    let mut spelled = Word::with_capacity(word.len());
    for piece in word {
        let letters = piece.as_power().and_then(|Power { base, exponent }| {
            let copies = usize::try_from(&exponent.constant).ok()?;
            (exponent.terms.is_empty() && copies <= LONGEST_SPELLED / base.len())
                .then(|| base.repeat(copies))
        });
        match letters.filter(|_| spelled.len() < LONGEST_WORD) {
            Some(letters) => spelled.extend(letters.into_iter().map(Piece::Letter)),
            None => spelled.push(piece.clone()),
        }
    }
    spelled
}

/// The words without the pieces that they share at the start, and then at the end.
pub fn cancelled([left, right]: &[Word; 2]) -> [&[Piece]; 2] {
    let start = left.iter().zip(right).take_while(|(a, b)| a == b).count();
    let words = [&left[start..], &right[start..]];
    let end = words[0].iter().rev().zip(words[1].iter().rev()).take_while(|(a, b)| a == b).count();
    words.map(|word| &word[..word.len() - end])
}

/// Whether two words plainly differ: in a letter at one end, or as one is all letters and lacks the
/// other's runs of letters in their order.
pub fn differ(words: &[Word; 2]) -> bool {
    let [left, right] = cancelled(words);
    let clashes =
        |end: End| [left, right].iter().all(|word| end.of(word).is_some_and(Piece::is_letter));
    let lacks = |word: &[Piece], pattern: &[Piece]| {
        let mut runs = pattern.split(|piece| !piece.is_letter()).map(text);
        word.iter().all(Piece::is_letter)
            && runs.try_fold(&text(word)[..], |rest, run| Some(rest.split_once(&run)?.1)).is_none()
    };
    End::BOTH.into_iter().any(clashes) || lacks(left, right) || lacks(right, left)
}

/// Letters as a string, for the standard library's search in linear time. Equal letters are
/// written alike, so no run that is there can be missed.
fn text(letters: &[Piece]) -> String {
    let written = |Letter { character, number }| match number {
        0 => character.to_string(),
        _ => format!("\0{number}{character}"),
    };
    letters.iter().filter_map(Piece::as_letter).map(written).collect()
}

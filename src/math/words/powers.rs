//! The normal form of a word with powers.
//!
//! One word has many spellings: `a (ba)^i b a` is `(ab)^(i + 1) a`. In the normal form each power
//! stands as far left as it can, by `v (u v)^n = (v u)^n v`, and takes in the whole copies of its
//! base that follow it. Two powers of one base side by side become one, and a short power with a
//! known exponent is spelled out. A word is built from left to right, and is in normal form after
//! each symbol.
//!
//! Equal normal forms are equal words for all values. The converse may fail, so nothing may rest on
//! two normal forms being different.

use std::ops::Deref;

use crate::math::arith::Linear;

/// The shortest word of which `word` is a power.
pub fn primitive_root<T: PartialEq>(word: &[T]) -> &[T] {
    let is_period = |&period: &usize| {
        word.len().is_multiple_of(period) && word[period..] == word[..word.len() - period]
    };
    let period = (1..word.len()).find(is_period).unwrap_or(word.len());
    &word[..period]
}

/// How words are spelled: what a symbol is, and where the base and the exponent of a power are
/// kept.
pub trait Spelling {
    type Symbol: Clone + PartialEq;
    type Base: Deref<Target = [Self::Symbol]> + From<Vec<Self::Symbol>>;

    /// The most copies of a base of this length that are spelled out.
    fn most_copies_spelled(length: usize) -> usize;

    fn new_power(&mut self, base: Self::Base, exponent: Linear) -> Self::Symbol;

    /// The base and the exponent of `symbol`, if it is a power.
    fn as_power<'a>(
        &'a mut self,
        symbol: &'a mut Self::Symbol,
    ) -> Option<(&'a [Self::Symbol], &'a mut Linear)>;

    /// The number of copies, if a power of `base` with this exponent is spelled out.
    fn copies_spelled(base: &[Self::Symbol], exponent: &Linear) -> Option<usize> {
        let copies = usize::try_from(exponent.constant()).ok()?;
        let is_short = exponent.is_constant() && copies <= Self::most_copies_spelled(base.len());
        is_short.then_some(copies)
    }
}

/// A word that stays in normal form as symbols are added at its end.
pub struct NormalWord<S: Spelling> {
    pub spelling: S,
    pub symbols: Vec<S::Symbol>,
    /// The positions of the powers, ascending.
    powers: Vec<usize>,
    /// No base is longer, so no power further from the end can take in what follows it.
    longest_base: usize,
}

impl<S: Spelling> NormalWord<S> {
    pub fn new(spelling: S) -> Self {
        NormalWord { spelling, symbols: Vec::new(), powers: Vec::new(), longest_base: 0 }
    }

    /// Adds a symbol that is no power.
    #[inline]
    pub fn push_plain(&mut self, symbol: S::Symbol) {
        self.symbols.push(symbol);
        self.absorb();
    }

    /// Adds a power of a primitive word.
    pub fn push_power(&mut self, base: S::Base, exponent: Linear) {
        if let Some(copies) = S::copies_spelled(&base, &exponent) {
            for _ in 0..copies {
                self.push_all(&base);
            }
            return;
        }

        // The power moves left past some whole copies of its base, and then past `v`.
        let pairs = self.symbols.iter().rev().zip(base.iter().rev().cycle());
        let passed = pairs.take_while(|(symbol, expected)| symbol == expected).count();
        self.truncate(self.symbols.len() - passed);
        let exponent = exponent + (passed / base.len()) as i64;
        let (u, v) = base.split_at(base.len() - passed % base.len());
        if v.is_empty() {
            self.place_power(base, exponent);
        } else {
            self.place_power([v, u].concat().into(), exponent);
            self.push_all(v);
        }
    }

    /// Adds the symbols of a base, which may be powers themselves.
    fn push_all(&mut self, symbols: &[S::Symbol]) {
        for mut symbol in symbols.iter().cloned() {
            match self.spelling.as_power(&mut symbol) {
                Some((base, exponent)) => {
                    let base = base.to_vec().into();
                    let exponent = exponent.clone();
                    self.push_power(base, exponent);
                }
                None => self.push_plain(symbol),
            }
        }
    }

    /// Adds a power that can move no further left.
    fn place_power(&mut self, base: S::Base, exponent: Linear) {
        self.longest_base = self.longest_base.max(base.len());
        match self.symbols.last_mut().and_then(|last| self.spelling.as_power(last)) {
            Some((last_base, sum)) if *last_base == *base => *sum = &*sum + &exponent,
            _ => {
                self.powers.push(self.symbols.len());
                self.symbols.push(self.spelling.new_power(base, exponent));
            }
        }
        self.absorb();
    }

    /// If all that follows a power is one copy of its base, the power takes that in.
    #[inline]
    fn absorb(&mut self) {
        for &position in self.powers.iter().rev() {
            let (before, after) = self.symbols.split_at_mut(position + 1);
            if after.len() > self.longest_base {
                return;
            }
            if let Some((base, exponent)) = self.spelling.as_power(&mut before[position])
                && *base == *after
            {
                *exponent = std::mem::take(exponent) + 1;
                return self.truncate(position + 1);
            }
        }
    }

    fn truncate(&mut self, length: usize) {
        self.symbols.truncate(length);
        while self.powers.pop_if(|position| *position >= length).is_some() {}
    }
}

//! The key of a system, by which a search knows that it has seen the system before.
//!
//! The system is written out as bytes, with its variables and unknowns numbered in the order of
//! their first use. So the key is the same under renaming. It is a hash of those bytes, with 128
//! bits: among a billion systems, the chance of any collision is below 10⁻²⁰.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::System;
use super::guard::Guard;
use super::token::{Token, TokenKind};
use crate::math::arith::{Int, Linear};
use crate::math::text::{End, Place};

/// Writes a system so that it could be read back, with names in the order of their first use.
#[derive(Default)]
struct KeyWriter {
    bytes: Vec<u8>,
    /// A variable has the name of its length.
    names: FxHashMap<u32, usize>,
}

impl KeyWriter {
    fn number(&mut self, number: usize) {
        self.bytes.extend((number as u32).to_le_bytes());
    }

    fn name(&mut self, id: u32) -> usize {
        let next = self.names.len();
        *self.names.entry(id).or_insert(next)
    }

    fn integer(&mut self, integer: &Int) {
        /// Announces a number that does not fit into four bytes.
        const LARGE: i32 = i32::MIN;
        match i32::try_from(integer) {
            Ok(small) if small != LARGE => self.bytes.extend(small.to_le_bytes()),
            _ => {
                self.bytes.extend(LARGE.to_le_bytes());
                self.bytes.extend(format!("{integer:x};").bytes());
            }
        }
    }

    fn linear(&mut self, linear: &Linear) {
        self.number(linear.terms().len());
        for (unknown, factor) in linear.terms() {
            let name = self.name(unknown.id);
            self.number(name);
            self.bytes.push(unknown.domain as u8);
            self.integer(factor);
        }
        self.integer(linear.constant());
    }

    fn word(&mut self, word: &[Token], system: &System) {
        self.number(word.len());
        for &token in word {
            let renamed = match token.kind() {
                TokenKind::Variable(variable) => {
                    // The lowest bit of the new name says whether the variable may be empty.
                    let name = self.name(variable as u32);
                    Token::variable(name << 1 | usize::from(system.non_empty[variable]))
                }
                _ => token,
            };
            self.number(renamed.code() as usize);
        }
    }

    fn guard(&mut self, guard: &Guard, system: &System) {
        match guard {
            Guard::Absent { place, fits, .. } => {
                let tag = match place {
                    Place::At(End::First) => b'p',
                    Place::At(End::Last) => b's',
                    Place::Whole => b'w',
                    Place::Anywhere => b'f',
                };
                self.bytes.extend([tag, u8::from(*fits)]);
            }
            Guard::Clause { barred, .. } => {
                self.bytes.push(b'c');
                self.number(barred.len());
                for (end, letters) in barred {
                    self.bytes.push(*end as u8);
                    self.word(letters, system);
                }
            }
        }
        for word in guard.sides() {
            self.word(word, system);
        }
    }
}

impl System {
    pub fn key(&self) -> u128 {
        xxh3_128(&self.serialized().bytes)
    }

    /// Its variables and unknowns, in an order that is the same for systems with one key.
    pub fn names(&self) -> Vec<u32> {
        let mut names = Vec::from_iter(self.serialized().names);
        names.sort_unstable_by_key(|&(_, name)| name);
        names.into_iter().map(|(id, _)| id).collect()
    }

    fn serialized(&self) -> KeyWriter {
        /// The room that is reserved for all but the tokens.
        const SPARE_BYTES: usize = 256;
        let mut writer = KeyWriter::default();
        writer.bytes.reserve(size_of::<Token>() * self.size() + SPARE_BYTES);
        for count in
            [self.equations.len(), self.guards.len(), self.members.len(), self.powers.len()]
        {
            writer.number(count);
        }
        for side in self.equations.iter().flatten() {
            writer.word(side, self);
        }
        for guard in &self.guards {
            writer.guard(guard, self);
        }
        for member in &self.members {
            writer.word(&member.word, self);
            writer.bytes.extend(member.language.fingerprint().to_le_bytes());
        }
        for power in &self.powers {
            writer.word(&power.base, self);
            writer.linear(&power.exponent);
        }
        for constraint in &self.constraints {
            writer.number(constraint.relation as usize);
            writer.linear(&constraint.expr);
        }
        writer
    }
}

//! A fingerprint of a system that is the same under renaming of its variables and unknowns.
//!
//! It has 128 bits: among a billion systems, the chance of any collision is below 10⁻²⁰.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::System;
use super::guard::Guard;
use super::token::{Kind, Token};
use crate::math::arith::{Int, Linear};
use crate::math::text::Place;

/// Writes a system so that it could be read back, with names in the order of their first use.
#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    /// A variable has the name of its length.
    names: FxHashMap<u32, usize>,
}

impl Writer {
    fn number(&mut self, number: usize) {
        self.bytes.extend((number as u32).to_le_bytes());
    }

    fn name(&mut self, id: u32) -> usize {
        let next = self.names.len();
        *self.names.entry(id).or_insert(next)
    }

    fn integer(&mut self, integer: &Int) {
        match i32::try_from(integer) {
            Ok(small) if small != i32::MIN => self.bytes.extend(small.to_le_bytes()),
            _ => self
                .bytes
                .extend(i32::MIN.to_le_bytes().into_iter().chain(format!("{integer:x};").bytes())),
        }
    }

    fn linear(&mut self, linear: &Linear) {
        self.number(linear.terms().len());
        for (unknown, factor) in linear.terms() {
            let name = self.name(unknown.id);
            self.number(4 * name + unknown.domain as usize);
            self.integer(factor);
        }
        self.integer(linear.constant());
    }

    fn word(&mut self, word: &[Token], system: &System) {
        self.number(word.len());
        for &token in word {
            let renamed = match token.kind() {
                Kind::Variable(variable) => Token::variable(
                    2 * self.name(variable as u32) + usize::from(system.non_empty[variable]),
                ),
                _ => token,
            };
            self.number(renamed.code() as usize);
        }
    }
}

impl System {
    pub fn key(&self) -> u128 {
        xxh3_128(&self.written().bytes)
    }

    /// Its variables and unknowns, in an order that is the same for systems with one key.
    pub fn names(&self) -> Vec<u32> {
        let mut names = Vec::from_iter(self.written().names);
        names.sort_unstable_by_key(|&(_, name)| name);
        names.into_iter().map(|(id, _)| id).collect()
    }

    fn written(&self) -> Writer {
        let mut writer =
            Writer { bytes: Vec::with_capacity(4 * self.size() + 256), ..Writer::default() };
        for count in
            [self.equations.len(), self.guards.len(), self.members.len(), self.powers.len()]
        {
            writer.number(count);
        }
        self.equations.iter().flatten().for_each(|side| writer.word(side, self));
        for guard in &self.guards {
            match guard {
                Guard::Absent { place, fits, .. } => {
                    let place = match place {
                        Place::At(end) => *end as usize,
                        Place::Whole => 2,
                        Place::Anywhere => 3,
                    };
                    writer.number(2 * place + usize::from(*fits));
                }
                Guard::Clause { barred, .. } => {
                    writer.number(8 + barred.len());
                    for (end, letters) in barred {
                        writer.number(*end as usize);
                        writer.word(letters, self);
                    }
                }
            }
            guard.sides().iter().for_each(|word| writer.word(word, self));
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

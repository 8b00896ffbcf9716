//! Exact arithmetic on signed numbers.
//!
//! A number symbol is never negative. An integer is a number, perhaps after the character `'-'` or
//! `'+'`.

use std::sync::LazyLock;

use dashu_base::{BitTest, DivRem, Sign, UnsignedAbs};
use dashu_int::IBig;
use smallvec::SmallVec;

use super::{Builtin, BuiltinResult, Fault, Invocation, sign_of};
use crate::refal::lang::lexer::MAX_DIGITS;
use crate::refal::term::{Number, Term};

const TWO_NUMBERS: &str = "(e.Number) e.Number";

pub const BUILTINS: &[Builtin] = &[
    Builtin::new("Add", TWO_NUMBERS, add),
    Builtin::new("+", TWO_NUMBERS, add),
    Builtin::new("Sub", TWO_NUMBERS, subtract),
    Builtin::new("-", TWO_NUMBERS, subtract),
    Builtin::new("Mul", TWO_NUMBERS, multiply),
    Builtin::new("*", TWO_NUMBERS, multiply),
    Builtin::new("Div", TWO_NUMBERS, divide),
    Builtin::new("/", TWO_NUMBERS, divide),
    Builtin::new("Mod", TWO_NUMBERS, remainder),
    Builtin::new("%", TWO_NUMBERS, remainder),
    Builtin::new("Divmod", TWO_NUMBERS, divide_with_remainder),
    Builtin::new("Compare", TWO_NUMBERS, compare),
    Builtin::new("Numb", "e.Digits", numb),
    Builtin::new("Symb", "e.Number", symb),
];

const MINUS: Term = Term::char('-');
const PLUS: Term = Term::char('+');

/// An operand of `n` machine words costs `n * n` units of work, as in long multiplication. Larger
/// numbers are multiplied by faster methods, so the cost of a word is capped.
const MAX_COST_PER_WORD: usize = 256;
/// The work of reading one decimal digit.
const DIGIT_COST: usize = 16;

/// The sign that `terms` begin with, which is positive if they have none, and the terms after it.
fn split_sign(terms: &[Term]) -> (Sign, &[Term]) {
    match terms {
        [MINUS, rest @ ..] => (Sign::Negative, rest),
        [PLUS, rest @ ..] | rest => (Sign::Positive, rest),
    }
}

fn has_too_many_digits(number: &Number) -> bool {
    /// A number of up to so many bits fits, as 3.321 is just below the bits in a decimal digit.
    const BITS_THAT_FIT: usize = MAX_DIGITS * 3321 / 1000;
    /// This is slow to compute, so it is only looked at if the bits do not decide.
    static LEAST_TOO_LONG: LazyLock<Number> = LazyLock::new(|| Number::from(10u8).pow(MAX_DIGITS));
    number.bit_len() > BITS_THAT_FIT && *number >= *LEAST_TOO_LONG
}

fn too_long() -> Fault {
    Fault::Refused(format!("a number has at most {MAX_DIGITS} digits"))
}

impl Invocation<'_> {
    /// Reads all of `terms` as one integer, and counts the work of an operation on it.
    fn integer(&mut self, terms: &[Term]) -> BuiltinResult<IBig> {
        let (sign, &[magnitude]) = split_sign(terms) else { return Err(Fault::Format) };
        let magnitude = self.machine.store.as_number(magnitude).ok_or(Fault::Format)?;
        let words = magnitude.as_words().len();
        self.machine.spend(words * words.min(MAX_COST_PER_WORD))?;
        Ok(IBig::from_parts(sign, magnitude))
    }

    /// Reads two integers, the first of which may be in brackets.
    fn operands(&mut self, terms: &[Term]) -> BuiltinResult<(IBig, IBig)> {
        let first_length = if matches!(terms, [MINUS | PLUS, ..]) { 2 } else { 1 };
        let (first, second) = terms.split_at_checked(first_length).ok_or(Fault::Format)?;
        let first = match *first {
            [bracket] if bracket.is_bracket() => {
                let inside =
                    SmallVec::<[Term; 2]>::from_slice(self.machine.store.children(bracket));
                self.integer(&inside)?
            }
            _ => self.integer(first)?,
        };
        Ok((first, self.integer(second)?))
    }

    /// The quotient of two operands, rounded towards zero, and the remainder.
    fn division(&mut self, terms: &[Term]) -> BuiltinResult<(IBig, IBig)> {
        let (dividend, divisor) = self.operands(terms)?;
        if divisor.is_zero() {
            return Err(Fault::Refused("division by zero".into()));
        }
        Ok(dividend.div_rem(divisor))
    }

    fn emit_integer(&mut self, value: IBig) -> BuiltinResult {
        let is_negative = value < IBig::ZERO;
        let magnitude = value.unsigned_abs();
        if has_too_many_digits(&magnitude) {
            return Err(too_long());
        }
        let magnitude = self.machine.store.number(magnitude);
        if is_negative { self.emit([MINUS, magnitude]) } else { self.emit([magnitude]) }
    }
}

fn add(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (a, b) = call.operands(terms)?;
    call.emit_integer(a + b)
}

fn subtract(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (a, b) = call.operands(terms)?;
    call.emit_integer(a - b)
}

fn multiply(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (a, b) = call.operands(terms)?;
    call.emit_integer(a * b)
}

fn divide(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (quotient, _) = call.division(terms)?;
    call.emit_integer(quotient)
}

fn remainder(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (_, remainder) = call.division(terms)?;
    call.emit_integer(remainder)
}

fn divide_with_remainder(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (quotient, remainder) = call.division(terms)?;
    call.emit_bracket(|call| call.emit_integer(quotient))?;
    call.emit_integer(remainder)
}

fn compare(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (a, b) = call.operands(terms)?;
    call.emit([sign_of(a.cmp(&b))])
}

/// The number that the argument begins with, after any blanks; 0 if there is none.
fn numb(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let blanks = terms.iter().take_while(|term| matches!(term.as_char(), Some(' ' | '\t'))).count();
    let (sign, rest) = split_sign(&terms[blanks..]);
    let digits: String =
        rest.iter().map_while(|term| term.as_char().filter(char::is_ascii_digit)).collect();
    if digits.len() > MAX_DIGITS {
        return Err(too_long());
    }
    call.machine.spend(digits.len() * DIGIT_COST)?;
    call.emit_integer(IBig::from_parts(sign, digits.parse().unwrap_or_default()))
}

/// The decimal digits of an integer, as characters. The sign stays as it was written.
fn symb(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let digits = call.integer(terms)?.unsigned_abs().to_string();
    let sign = &terms[..terms.len() - 1];
    call.emit(sign.iter().copied())?;
    call.emit_text(&digits)
}

//! Exact arithmetic on signed numbers.

use dashu_base::{BitTest, DivRem, Sign, UnsignedAbs};
use dashu_int::IBig;
use smallvec::SmallVec;

use super::{Builtin, Fault, Invocation, Outcome, sign_of};
use crate::refal::lang::lexer::MAX_DIGITS;
use crate::refal::term::Term;

const TWO: &str = "(e.Number) e.Number";

pub const BUILTINS: &[Builtin] = &[
    Builtin::new("Add", TWO, add),
    Builtin::new("+", TWO, add),
    Builtin::new("Sub", TWO, subtract),
    Builtin::new("-", TWO, subtract),
    Builtin::new("Mul", TWO, multiply),
    Builtin::new("*", TWO, multiply),
    Builtin::new("Div", TWO, divide),
    Builtin::new("/", TWO, divide),
    Builtin::new("Mod", TWO, remainder),
    Builtin::new("%", TWO, remainder),
    Builtin::new("Divmod", TWO, divide_with_remainder),
    Builtin::new("Compare", TWO, compare),
    Builtin::new("Numb", "e.Digits", numb),
    Builtin::new("Symb", "e.Number", symb),
];

const MINUS: Term = Term::char('-');
const PLUS: Term = Term::char('+');

fn split_sign(terms: &[Term]) -> (Sign, &[Term]) {
    match terms {
        [MINUS, rest @ ..] => (Sign::Negative, rest),
        [PLUS, rest @ ..] | rest => (Sign::Positive, rest),
    }
}

fn too_long() -> Fault {
    Fault::Refused(format!("a number has at most {MAX_DIGITS} digits"))
}

impl Invocation<'_> {
    fn integer(&mut self, terms: &[Term]) -> Outcome<IBig> {
        let (sign, &[magnitude]) = split_sign(terms) else { return Err(Fault::Format) };
        let magnitude = self.machine.store.as_number(magnitude).ok_or(Fault::Format)?;
        let words = magnitude.as_words().len();
        self.machine.spend(words * words.min(256))?;
        Ok(IBig::from_parts(sign, magnitude))
    }

    /// Two numbers, the first in brackets or not.
    fn operands(&mut self, terms: &[Term]) -> Outcome<(IBig, IBig)> {
        let (first, second) = terms
            .split_at_checked(terms.len() - split_sign(terms).1.len() + 1)
            .ok_or(Fault::Format)?;
        let first = match first {
            [bracket] if bracket.is_bracket() => self.integer(
                &SmallVec::<[Term; 2]>::from_slice(self.machine.store.children(*bracket)),
            )?,
            _ => self.integer(first)?,
        };
        Ok((first, self.integer(second)?))
    }

    fn division(&mut self, terms: &[Term]) -> Outcome<(IBig, IBig)> {
        match self.operands(terms)? {
            (_, divisor) if divisor.is_zero() => Err(Fault::Refused("division by zero".into())),
            (dividend, divisor) => Ok(dividend.div_rem(divisor)),
        }
    }

    fn emit_integer(&mut self, value: IBig) -> Outcome {
        let sign = (value < IBig::ZERO).then_some(MINUS);
        let magnitude = value.unsigned_abs();
        // 3.321 is just below the bits in a decimal digit.
        if magnitude.bit_len() > MAX_DIGITS * 3321 / 1000 {
            return Err(too_long());
        }
        let magnitude = self.machine.store.number(magnitude);
        self.emit(sign.into_iter().chain([magnitude]))
    }
}

fn add(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.operands(terms).and_then(|(a, b)| call.emit_integer(a + b))
}

fn subtract(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.operands(terms).and_then(|(a, b)| call.emit_integer(a - b))
}

fn multiply(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.operands(terms).and_then(|(a, b)| call.emit_integer(a * b))
}

fn divide(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.division(terms).and_then(|(quotient, _)| call.emit_integer(quotient))
}

fn remainder(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.division(terms).and_then(|(_, remainder)| call.emit_integer(remainder))
}

fn divide_with_remainder(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let (quotient, remainder) = call.division(terms)?;
    call.emit_bracket(|call| call.emit_integer(quotient))?;
    call.emit_integer(remainder)
}

fn compare(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.operands(terms).and_then(|(a, b)| call.emit([sign_of(a.cmp(&b))]))
}

/// The number that the argument begins with, after any blanks; 0 if there is none.
fn numb(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let blanks = terms.iter().take_while(|term| matches!(term.as_char(), Some(' ' | '\t'))).count();
    let (sign, rest) = split_sign(&terms[blanks..]);
    let digits: String =
        rest.iter().map_while(|term| term.as_char().filter(char::is_ascii_digit)).collect();
    if digits.len() > MAX_DIGITS {
        return Err(too_long());
    }
    call.machine.spend(digits.len() * 16)?;
    call.emit_integer(IBig::from_parts(sign, digits.parse().unwrap_or_default()))
}

/// The sign stays as it was written.
fn symb(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let digits = call.integer(terms)?.unsigned_abs().to_string();
    let sign = &terms[..terms.len() - 1];
    call.emit(sign.iter().copied())?;
    call.emit_text(&digits)
}

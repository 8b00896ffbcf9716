//! What the witnesses mean. No search evaluates one: this is what the tests hold the definitions
//! and the lemmas against.

use super::strings::{LONGEST_WRITTEN, matches, write_out};
use super::values::Value;
use crate::base::budget::{Budget, Stop};
use crate::formula::witness::{Product, Witness};
use crate::math::arith::Int;
use crate::math::regular::{Automaton, Regex};
use crate::math::text::{Letter, Text};

impl Witness {
    pub fn apply(self, arguments: &[Value], budget: &Budget) -> Result<Value, Stop> {
        let word = write_out(&arguments[0].text(), LONGEST_WRITTEN, budget)?;
        let second = &arguments[1];
        let part = match self {
            Witness::Prefix => 0..clamped(second, word.len()),
            Witness::Suffix => clamped(second, word.len())..word.len(),
            Witness::BeforeFirst => 0..first_match(&word, second, budget)?.start,
            Witness::Match => first_match(&word, second, budget)?,
            Witness::AfterFirst => first_match(&word, second, budget)?.end..word.len(),
            Witness::Common => {
                let other = write_out(&second.text(), LONGEST_WRITTEN, budget)?;
                0..word.iter().zip(&other).take_while(|(a, b)| a == b).count()
            }
            Witness::Head(product) => 0..head_length(&word, product, &arguments[1..], budget)?,
            Witness::Tail(product) => {
                head_length(&word, product, &arguments[1..], budget)?..word.len()
            }
            Witness::Code => return Ok(Value::Number(code_from_a(&word, second).into())),
        };
        Ok(Value::Text(Text::letters(word[part].into())))
    }
}

/// The number from 0 to `length` that is nearest to `position`.
fn clamped(position: &Value, length: usize) -> usize {
    let position = position.number().floor().max(Int::ZERO);
    usize::try_from(position).map_or(length, |position| position.min(length))
}

/// The first match of a word or a language that is not empty, or else the empty span at the end.
fn first_match(
    word: &[Letter],
    pattern: &Value,
    budget: &Budget,
) -> Result<std::ops::Range<usize>, Stop> {
    let language = match pattern {
        Value::Language(language) => language.clone(),
        _ => Regex::word(&write_out(&pattern.text(), LONGEST_WRITTEN, budget)?),
    };
    let first = matches(&Text::letters(word.into()), &language, 1, budget)?.pop();
    Ok(first.unwrap_or(word.len()..word.len()))
}

/// The length of the longest prefix that is in the first factor and leaves a rest in the others, or 0.
fn head_length(
    word: &[Letter],
    product: Product,
    factors: &[Value],
    budget: &Budget,
) -> Result<usize, Stop> {
    let (others_op, others) = product.after_first(factors);
    let first = factors[0].language();
    let others = others_op.apply(others, budget)?;
    let mut automaton = Automaton::new(budget);
    for length in (0..=word.len()).rev() {
        let [head, tail] = [&word[..length], &word[length..]].map(|it| Text::letters(it.into()));
        if automaton.accepts(&first, &head)? && automaton.accepts(&others, &tail)? {
            return Ok(length);
        }
    }
    Ok(0)
}

/// The code of the letter at `position` less that of `a`, or 0 if there is no such letter.
fn code_from_a(word: &[Letter], position: &Value) -> Int {
    let position = usize::try_from(position.number().floor()).ok();
    let code = position.and_then(|position| word.get(position)?.code());
    code.map_or(Int::ZERO, |code| Int::from(code) - u32::from('a'))
}

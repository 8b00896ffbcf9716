//! Values, models and errors as SMT-LIB responses.

use dashu_base::{Abs, BitTest, Signed};
use rustc_hash::FxHashMap;

use super::scope::{Definition, Scope, Signature};
use super::strings::literal;
use crate::base::deep::deep;
use crate::base::error::Error;
use crate::formula::{Interpretation, Sort, Value};
use crate::math::arith::Rational;
use crate::math::regular::{self, Count, Letters, Regex};
use crate::math::text::{Letter, Shape, Text};

/// A longer word is written as a grammar.
const LONGEST_LITERAL: usize = 1 << 20;

pub fn error_response(error: &Error) -> String {
    let place = error.place().map(|at| format!("{}:{}:{}: ", at.file, at.line, at.column));
    format!("(error {})", quoted(&format!("{}{}", place.unwrap_or_default(), error.message())))
}

/// A message as a string, on one line.
pub fn quoted(message: &str) -> String {
    format!("\"{}\"", message.replace('"', "\"\"").replace('\n', " "))
}

pub fn symbol(name: &str) -> String {
    const RESERVED: [&str; 8] = ["!", "_", "as", "exists", "forall", "let", "match", "par"];
    let is_simple =
        name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
            && name.starts_with(|c: char| !c.is_ascii_digit())
            && !RESERVED.contains(&name);
    if is_simple { name.into() } else { format!("|{name}|") }
}

fn number(number: &Rational, sort: Sort) -> String {
    let (numerator, denominator) = (number.numerator().abs(), number.denominator());
    let size = match sort {
        Sort::Int => numerator.to_string(),
        _ if denominator.is_one() => format!("{numerator}.0"),
        _ => format!("(/ {numerator}.0 {denominator}.0)"),
    };
    if number.is_negative() { format!("(- {size})") } else { size }
}

/// A literal, or a term in which each `let` names a part of the word.
fn text(text: &Text) -> String {
    if let Some(letters) = text.expand(LONGEST_LITERAL) {
        return literal(&letters);
    }
    let mut bindings = Vec::new();
    let mut name = |term: String| {
        bindings.push(format!("(let ((w{} {term})) ", bindings.len()));
        format!("w{}", bindings.len() - 1)
    };
    let whole = Text::fold([text], |_, shape: Shape<String>| match shape {
        Shape::Letters(letters) => name(literal(&letters)),
        Shape::Concat(parts) => name(format!("(str.++ {})", parts.join(" "))),
        Shape::Power(base, count) => {
            (0..count.bit_len() - 1).rev().fold(base.clone(), |half, bit| {
                name(if count.bit(bit) {
                    format!("(str.++ {half} {half} {base})")
                } else {
                    format!("(str.++ {half} {half})")
                })
            })
        }
    });
    format!("{}{}{}", bindings.concat(), whole.concat(), ")".repeat(bindings.len()))
}

/// A term for a language. Parts may be shared, so each long one is named by a `let`.
fn regex(language: &Regex) -> String {
    let mut bindings = Vec::new();
    let whole = regex_part(language, &mut FxHashMap::default(), &mut bindings);
    format!("{}{whole}{}", bindings.concat(), ")".repeat(bindings.len()))
}

fn regex_part(
    part: &Regex,
    done: &mut FxHashMap<Regex, String>,
    bindings: &mut Vec<String>,
) -> String {
    const LONGEST_UNNAMED: usize = 400;
    if let Some(known) = done.get(part) {
        return known.clone();
    }
    let parts = part.shape().parts().iter().map(|part| deep(|| regex_part(part, done, bindings)));
    let parts = Vec::from_iter(parts).join(" ");
    let mut term = match part.shape() {
        regular::Shape::Empty => "(str.to_re \"\")".into(),
        regular::Shape::Letter(letters) => one_of(letters),
        regular::Shape::Concat(_) => format!("(re.++ {parts})"),
        regular::Shape::Union(_) => format!("(re.union {parts})"),
        regular::Shape::Inter(_) => format!("(re.inter {parts})"),
        regular::Shape::Not(_) => format!("(re.comp {parts})"),
        regular::Shape::Loop(_, count) => repeated(*count, &parts),
        regular::Shape::Path(_) => unreachable!("only the search makes paths"),
    };
    if term.len() > LONGEST_UNNAMED {
        bindings.push(format!("(let ((r{} {term})) ", bindings.len()));
        term = format!("r{}", bindings.len() - 1);
    }
    done.insert(part.clone(), term.clone());
    term
}

pub fn repeated(Count { least, most }: Count, body: &str) -> String {
    match (least, most) {
        (0, None) => format!("(re.* {body})"),
        (1, None) => format!("(re.+ {body})"),
        (_, None) => format!("((_ re.^ {least}) (re.+ {body}))"),
        (_, Some(most)) => format!("((_ re.loop {least} {most}) {body})"),
    }
}

fn one_of(letters: &Letters) -> String {
    let end = |code| literal(Letter::from_code(code).as_slice());
    let ranges = letters.ranges().map(|range| match range.into_inner() {
        (0, Letter::LAST_CODE) => "re.allchar".into(),
        (first, last) if first == last => format!("(str.to_re {})", end(first)),
        (first, last) => format!("(re.range {} {})", end(first), end(last)),
    });
    match &Vec::from_iter(ranges)[..] {
        [] => "re.none".into(),
        [only] => only.clone(),
        ranges => format!("(re.union {})", ranges.join(" ")),
    }
}

impl Scope {
    pub fn show_value(&self, value: &Value, sort: Sort) -> String {
        match value {
            Value::Bool(truth) => truth.to_string(),
            Value::Number(fraction) => number(fraction, sort),
            Value::Text(word) => text(word),
            Value::Language(language) => regex(language),
            Value::Element(element) => {
                let name = self.sort_name(sort);
                format!("(as {} {})", symbol(&format!("@{name}_{element}")), symbol(name))
            }
        }
    }

    /// A `define-fun` for each declared function.
    pub fn model(&self, interpretation: &Interpretation) -> String {
        let definitions = self.functions.iter().filter_map(|(name, entry)| match entry {
            Ok(signature @ Signature { definition: Definition::Declared(function), .. }) => {
                Some(self.definition(name, signature, interpretation.rows(*function)))
            }
            _ => None,
        });
        format!("(\n{})", definitions.collect::<String>())
    }

    fn definition(
        &self,
        name: &str,
        signature: &Signature,
        rows: &[(Vec<Value>, Value)],
    ) -> String {
        let Signature { parameters, result, .. } = signature;
        let sort = |&sort: &Sort| symbol(self.sort_name(sort));
        let declared = parameters
            .iter()
            .enumerate()
            .map(|(at, parameter)| format!("(x!{at} {})", sort(parameter)));
        let branch = |(arguments, value): &(Vec<Value>, Value)| {
            let pairs = arguments.iter().zip(parameters).enumerate();
            let tests: Vec<_> = pairs
                .map(|(at, (argument, &sort))| {
                    format!("(= x!{at} {})", self.show_value(argument, sort))
                })
                .collect();
            let test = if let [only] = &tests[..] {
                only.clone()
            } else {
                format!("(and {})", tests.join(" "))
            };
            format!("(ite {test} {} ", self.show_value(value, *result))
        };
        let body = match rows {
            [(_, value)] if parameters.is_empty() => self.show_value(value, *result),
            _ => {
                let otherwise = self.show_value(&Value::default(*result), *result);
                format!(
                    "{}{otherwise}{}",
                    rows.iter().map(branch).collect::<String>(),
                    ")".repeat(rows.len())
                )
            }
        };
        format!(
            "  (define-fun {} ({}) {} {body})\n",
            symbol(name),
            Vec::from_iter(declared).join(" "),
            sort(result)
        )
    }
}

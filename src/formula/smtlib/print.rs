//! Values, models and errors as SMT-LIB responses.
//!
//! A word or a language may share its parts, so that written out it would be exponentially long.
//! Such a value is written as a term in which `let`s name the shared parts.

use dashu_base::{Abs, BitTest, Signed};
use rustc_hash::FxHashMap;

use super::scope::{Definition, Scope, Signature};
use super::strings::literal;
use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::base::error::Error;
use crate::formula::{Interpretation, Sort, Value};
use crate::math::arith::Rational;
use crate::math::regular::{self, Count, Letters, Regex};
use crate::math::text::{Letter, Shape, Text};

/// A longer word is written with `let`s. A literal is easier to read, but cannot share its parts.
const LONGEST_LITERAL: usize = 1 << 20;
/// Parts may be shared, so each whose text is longer than this is named by a `let`.
pub(super) const LONGEST_UNNAMED: usize = 400;
/// So many copies of a response are in memory at once on its way out.
const COPIES: usize = 3;
/// A response of so many bytes costs next to nothing, so it is given even if the budget has ended.
const FREE_BYTES: usize = 1 << 20;
/// For the same reason, so many parts of a value are visited before the budget is checked.
const FREE_VISITS: usize = 1000;

/// Adds a part to a response. Values share their parts, so their text may need far more memory.
pub fn append(response: &mut String, part: &str, budget: &Budget) -> Result<(), Stop> {
    let length = response.len() + part.len();
    if length > FREE_BYTES {
        budget.check_with(COPIES * length)?;
    }
    response.push_str(part);
    Ok(())
}

pub fn error_response(error: &Error) -> String {
    let place = error.place().map(|at| format!("{}:{}:{}: ", at.file, at.line, at.column));
    format!("(error {})", quoted(&format!("{}{}", place.unwrap_or_default(), error.message())))
}

/// A message as a string, on one line.
pub fn quoted(message: &str) -> String {
    format!("\"{}\"", message.replace('"', "\"\"").replace('\n', " "))
}

/// A name, between bars if it needs them.
pub fn symbol(name: &str) -> String {
    const RESERVED: [&str; 8] = ["!", "_", "as", "exists", "forall", "let", "match", "par"];
    let is_simple =
        name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
            && name.starts_with(|c: char| !c.is_ascii_digit())
            && !RESERVED.contains(&name);
    if is_simple { name.into() } else { format!("|{name}|") }
}

pub(super) fn number(number: &Rational, sort: Sort) -> String {
    let numerator = number.numerator().abs();
    let denominator = number.denominator();
    let magnitude = match sort {
        Sort::Int => numerator.to_string(),
        _ if denominator.is_one() => format!("{numerator}.0"),
        _ => format!("(/ {numerator}.0 {denominator}.0)"),
    };
    if number.is_negative() { format!("(- {magnitude})") } else { magnitude }
}

/// A literal, or a term in which each `let` names a part of the word.
fn text(text: &Text, budget: &Budget) -> Result<String, Stop> {
    if let Some(letters) = text.expand(LONGEST_LITERAL) {
        return Ok(literal(&letters));
    }
    let mut bindings = Bindings::new('w', None, budget);
    let whole = text_part(text, &mut FxHashMap::default(), &mut bindings)?;
    Ok(bindings.around(&whole))
}

/// The name of a part of a word. `done` has the parts that have one already, by their addresses.
fn text_part(
    part: &Text,
    done: &mut FxHashMap<*const Shape<Text>, String>,
    bindings: &mut Bindings<'_>,
) -> Result<String, Stop> {
    let address = std::ptr::from_ref(part.shape());
    if let Some(known) = done.get(&address) {
        return Ok(known.clone());
    }
    bindings.visit()?;
    let name = match part.shape() {
        Shape::Letters(letters) => bindings.name(&literal(letters))?,
        Shape::Concat(parts) => {
            let names = parts.iter().map(|part| deep(|| text_part(part, done, bindings)));
            let names = names.collect::<Result<Vec<_>, _>>()?;
            bindings.name(&format!("(str.++ {})", names.join(" ")))?
        }
        Shape::Power(base, count) => {
            // By squaring, from the highest bit of the count down.
            let base = deep(|| text_part(base, done, bindings))?;
            let mut power = base.clone();
            for bit in (0..count.bit_len() - 1).rev() {
                let odd = if count.bit(bit) { format!(" {base}") } else { String::new() };
                power = bindings.name(&format!("(str.++ {power} {power}{odd})"))?;
            }
            power
        }
    };
    done.insert(address, name.clone());
    Ok(name)
}

/// The `let`s that a term begins with.
pub(super) struct Bindings<'a> {
    /// A name is this letter and a number.
    initial: char,
    next_number: usize,
    /// The scope whose names the term uses, so that a `let` must not hide them.
    scope: Option<&'a Scope>,
    /// The `let`s so far, without their closing brackets.
    text: String,
    /// The number of those.
    count: usize,
    visits: usize,
    budget: &'a Budget,
}

impl<'a> Bindings<'a> {
    pub fn new(initial: char, scope: Option<&'a Scope>, budget: &'a Budget) -> Self {
        let text = String::new();
        Bindings { initial, next_number: 0, scope, text, count: 0, visits: 0, budget }
    }

    /// Counts a part of the value, and checks the budget unless it is among the first.
    fn visit(&mut self) -> Result<(), Stop> {
        self.visits += 1;
        if self.visits > FREE_VISITS { self.budget.check() } else { Ok(()) }
    }

    fn unused_name(&mut self) -> String {
        loop {
            let name = format!("{}{}", self.initial, self.next_number);
            self.next_number += 1;
            if !self.scope.is_some_and(|scope| scope.functions.contains_key(&name)) {
                return name;
            }
        }
    }

    /// Binds a new name to `term`, and returns it.
    pub fn name(&mut self, term: &str) -> Result<String, Stop> {
        let name = self.unused_name();
        append(&mut self.text, &format!("(let (({name} {term})) "), self.budget)?;
        self.count += 1;
        Ok(name)
    }

    /// The whole term: `body` inside the `let`s.
    pub fn around(self, body: &str) -> String {
        self.text + body + &")".repeat(self.count)
    }
}

/// A term for a language. Parts may be shared, so each long one is named by a `let`.
pub(super) fn regex(language: &Regex, budget: &Budget) -> Result<String, Stop> {
    let mut bindings = Bindings::new('r', None, budget);
    let whole = regex_part(language, &mut FxHashMap::default(), &mut bindings)?;
    Ok(bindings.around(&whole))
}

/// The text or the name of a part of a language. `done` has the parts that have one already.
fn regex_part(
    part: &Regex,
    done: &mut FxHashMap<Regex, String>,
    bindings: &mut Bindings<'_>,
) -> Result<String, Stop> {
    if let Some(known) = done.get(part) {
        return Ok(known.clone());
    }
    bindings.visit()?;
    let parts = part.shape().parts().iter().map(|part| deep(|| regex_part(part, done, bindings)));
    let parts = parts.collect::<Result<Vec<_>, _>>()?.join(" ");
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
        term = bindings.name(&term)?;
    }
    done.insert(part.clone(), term.clone());
    Ok(term)
}

/// The loop of a language that is written as `body`.
pub fn repeated(Count { least, most }: Count, body: &str) -> String {
    match (least, most) {
        (0, None) => format!("(re.* {body})"),
        (1, None) => format!("(re.+ {body})"),
        (_, None) => format!("((_ re.^ {least}) (re.+ {body}))"),
        (_, Some(most)) => format!("((_ re.loop {least} {most}) {body})"),
    }
}

/// The language of one letter from a set.
fn one_of(letters: &Letters) -> String {
    let word = |code| literal(Letter::from_code(code).as_slice());
    let ranges = letters.ranges().map(|range| match range.into_inner() {
        (0, Letter::LAST_CODE) => "re.allchar".into(),
        (first, last) if first == last => format!("(str.to_re {})", word(first)),
        (first, last) => format!("(re.range {} {})", word(first), word(last)),
    });
    match &Vec::from_iter(ranges)[..] {
        [] => "re.none".into(),
        [only] => only.clone(),
        ranges => format!("(re.union {})", ranges.join(" ")),
    }
}

pub fn value_text(
    value: &Value,
    sort: Sort,
    sort_name: &str,
    budget: &Budget,
) -> Result<String, Stop> {
    Ok(match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Number(fraction) => number(fraction, sort),
        Value::Text(word) => text(word, budget)?,
        Value::Language(language) => regex(language, budget)?,
        Value::Element(element) => {
            format!("(as {} {})", symbol(&format!("@{sort_name}_{element}")), symbol(sort_name))
        }
    })
}

impl Scope {
    pub fn show_value(&self, value: &Value, sort: Sort, budget: &Budget) -> Result<String, Stop> {
        value_text(value, sort, self.sort_name(sort), budget)
    }

    /// A `define-fun` for each declared function.
    pub fn model(&self, interpretation: &Interpretation, budget: &Budget) -> Result<String, Stop> {
        let mut model = String::from("(\n");
        for (name, entry) in &self.functions {
            let Ok(signature) = entry else { continue };
            let Definition::Declared(function) = signature.definition else { continue };
            let head = self.head_of_definition(name, signature);
            let body = self.table(signature, interpretation.rows(function), budget)?;
            append(&mut model, &format!("  (define-fun {head} {body})\n"), budget)?;
        }
        Ok(model + ")")
    }

    /// The name, the parameters `x!0`, `x!1`, … with their sorts, and the sort of the result.
    fn head_of_definition(&self, name: &str, signature: &Signature) -> String {
        let sort = |sort: Sort| symbol(self.sort_name(sort));
        let parameters = signature.parameters.iter().enumerate();
        let parameters = parameters.map(|(at, &parameter)| format!("(x!{at} {})", sort(parameter)));
        let parameters = Vec::from_iter(parameters).join(" ");
        format!("{} ({parameters}) {}", symbol(name), sort(signature.result))
    }

    /// The body of a function with these `rows`: an `ite` for each, and then the default value.
    fn table(
        &self,
        Signature { parameters, result, .. }: &Signature,
        rows: &[(Vec<Value>, Value)],
        budget: &Budget,
    ) -> Result<String, Stop> {
        if let ([], [(_, value)]) = (&parameters[..], rows) {
            return self.show_value(value, *result, budget);
        }
        let mut body = String::new();
        for (arguments, value) in rows {
            let mut tests = Vec::new();
            for (at, (argument, &sort)) in arguments.iter().zip(parameters).enumerate() {
                tests.push(format!("(= x!{at} {})", self.show_value(argument, sort, budget)?));
            }
            let test = match &tests[..] {
                [only] => only.clone(),
                _ => format!("(and {})", tests.join(" ")),
            };
            let value = self.show_value(value, *result, budget)?;
            append(&mut body, &format!("(ite {test} {value} "), budget)?;
        }
        let otherwise = self.show_value(&Value::default(*result), *result, budget)?;
        Ok(body + &otherwise + &")".repeat(rows.len()))
    }
}

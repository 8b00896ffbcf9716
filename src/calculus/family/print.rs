//! Families as they are written: `X = UV, Y = VU, Z = (UV)^i U`.

use serde_json::{Value, json};

use super::pattern::{Factor, Pattern};
use super::whole::Family;
use crate::base::collections::OrderedSet;
use crate::calculus::notation::Printer;
use crate::calculus::state::{Index, Variable};
use crate::math::arith::{Linear, Unknown};

/// A family with names for its parameters, apart from all its other names.
struct Named {
    printer: Printer,
    free: OrderedSet<u32>,
    variables: Vec<String>,
    parameters: OrderedSet<Unknown>,
    indices: Vec<String>,
}

/// Each of the `stems`, and then the first one with a number.
fn names(stems: &str) -> impl Iterator<Item = String> {
    stems.chars().map(String::from).chain((1..).map(|number| format!("{}{number}", &stems[..1])))
}

impl Named {
    fn new(family: &Family, printer: Printer) -> Named {
        let (free, parameters) = (family.free(), family.parameters());
        let variables = names("UVWTSR").map(|name| Variable::new(&name));
        let variables = variables.filter(|variable| !family.words.contains_key(variable));
        let factors = family.words.values().flat_map(Pattern::all_factors);
        let mut taken: OrderedSet<String> = factors
            .filter_map(|factor| match factor {
                Factor::Letter(letter) => Some(Printer::TYPED.letter(*letter)),
                _ => None,
            })
            .collect();
        taken.extend(family.indices.iter().map(|(index, _)| index.name().into()));
        let indices = names("ijkmn").filter(|name| !taken.contains(name));
        Named {
            printer,
            variables: variables.take(free.len()).map(|name| printer.variable(name)).collect(),
            indices: indices
                .take(parameters.len())
                .map(|name| printer.index(Index::new(&name)))
                .collect(),
            free,
            parameters,
        }
    }

    fn sum(&self, sum: &Linear) -> String {
        let terms = sum.terms().iter().map(|(index, factor)| {
            let name = &self.indices[self.parameters.get_index_of(index).unwrap_or_default()];
            (name.clone(), factor.clone())
        });
        self.printer.sum_with("", terms, sum.constant().clone())
    }

    fn factor(&self, factor: &Factor) -> String {
        match factor {
            Factor::Letter(letter) => self.printer.letter(*letter),
            Factor::Free(number) => {
                self.variables[self.free.get_index_of(number).unwrap_or_default()].clone()
            }
            Factor::Power(base, exponent) => {
                let base = match base.factors() {
                    [only @ (Factor::Letter(_) | Factor::Free(_))] => self.factor(only),
                    _ => format!("({})", self.word(base)),
                };
                self.printer.short_power(&base, &self.sum(exponent))
            }
        }
    }

    /// Only powers are set apart.
    fn word(&self, pattern: &Pattern) -> String {
        let is_plain = |factor: &Factor| !matches!(factor, Factor::Power(..));
        let runs = pattern.factors().chunk_by(|a, b| is_plain(a) && is_plain(b));
        let letter = |factor: &Factor| {
            if let Factor::Letter(letter) = factor { Some(*letter) } else { None }
        };
        let part = |part: &[Factor]| match part.iter().map(letter).collect::<Option<Vec<_>>>() {
            Some(letters) => self.printer.letters(&letters),
            None => self.factor(&part[0]),
        };
        let runs = runs.map(|run| {
            run.chunk_by(|a, b| letter(a).and(letter(b)).is_some()).map(part).collect::<String>()
        });
        Vec::from_iter(runs).join(" ")
    }
}

impl Family {
    /// The family on one line. Each formula in it goes through `formula`.
    pub(crate) fn written(&self, printer: Printer, formula: impl Fn(&str) -> String) -> String {
        let named = Named::new(self, printer);
        let words = self.words.iter().map(|(&name, word)| match word.factors() {
            [] => (printer.variable(name), printer.empty_word().into()),
            _ => (printer.variable(name), named.word(word)),
        });
        let indices = self.indices.iter().map(|(name, sum)| (printer.index(*name), named.sum(sum)));
        let values =
            words.chain(indices).map(|(name, value)| formula(&format!("{name} = {value}")));
        let provisos = self.provisos.iter().map(|clause| formula(&printer.clause(clause)));
        let [values, provisos] = [Vec::from_iter(values), Vec::from_iter(provisos)];
        match provisos.is_empty() {
            true => values.join(", "),
            false => format!("{}, provided that {}", values.join(", "), provisos.join(", ")),
        }
    }

    pub(crate) fn json(&self) -> Value {
        let named = Named::new(self, Printer::TYPED);
        let words = self.words.iter().map(|(name, word)| (name.name(), named.word(word)));
        let own = self.indices.iter().map(|(name, sum)| (name.name(), named.sum(sum)));
        let provisos = self.provisos.iter().map(|clause| Printer::TYPED.clause(clause));
        json!({
            "words": words.collect::<Value>(),
            "values": own.collect::<Value>(),
            "free": named.variables,
            "indices": named.indices,
            "provided": provisos.collect::<Value>(),
        })
    }
}

impl std::fmt::Display for Family {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.written(Printer::MATH, str::to_owned))
    }
}

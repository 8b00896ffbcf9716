//! Terms as SMT-LIB text.
//!
//! Some of what the reader rewrites is put back: `(not (< a b))` is shown as `(<= b a)`, and a
//! negative summand as a subtraction. Terms share their parts, so each long part is named by a
//! `let`.

use dashu_base::Signed;
use rustc_hash::FxHashMap;

use super::print::{self, Bindings, LONGEST_UNNAMED, repeated, symbol};
use super::scope::Scope;
use super::strings::literal;
use crate::base::budget::{Budget, Stop};
use crate::formula::{Node, Op, RegexOp, Sort, StringOp, Term};
use crate::math::arith::Rational;
use crate::math::text::{End, Place};

/// The texts of terms, made from the inside out.
struct Writer<'a> {
    scope: &'a Scope,
    /// The text or the name of each term so far.
    done: FxHashMap<Term, String>,
}

impl Scope {
    /// A term without `exists`, as a text that reads back as an equal one.
    pub fn show(&self, term: Term, budget: &Budget) -> Result<String, Stop> {
        let mut parts = self.terms.below(&[term], |_| true);
        // Arguments are older than the terms that they are in, so this puts them first.
        parts.sort_unstable();
        let mut writer = Writer { scope: self, done: FxHashMap::default() };
        let mut bindings = Bindings::new('t', Some(self), budget);
        for part in parts {
            budget.check()?;
            let mut text = match &self.terms[part] {
                Node { op: Op::Language(language), .. } => print::regex(language, budget)?,
                node => writer.write(node),
            };
            if text.len() > LONGEST_UNNAMED && part != term {
                text = bindings.name(&text)?;
            }
            writer.done.insert(part, text);
        }
        Ok(bindings.around(&writer.done[&term]))
    }
}

impl Writer<'_> {
    fn call(&self, name: &str, arguments: &[Term]) -> String {
        list(name, arguments.iter().map(|argument| self.done[argument].clone()).collect())
    }

    /// The text of a node whose arguments are done.
    fn write(&self, Node { op, arguments, sort, .. }: &Node) -> String {
        let terms = &self.scope.terms;
        // Most nodes are a name on their own arguments. The other arms return their whole text.
        let name = match (op, &arguments[..]) {
            (Op::Number(number), _) => return print::number(number, *sort),
            (Op::Letters(letters), _) => return literal(letters),
            (Op::Apply(function), _) => &symbol(self.scope.name_of(*function).unwrap_or("?")),
            (Op::Not, &[inner]) => match (&terms[inner].op, &terms[inner].arguments[..]) {
                (Op::Less, &[a, b]) => return self.call("<=", &[b, a]),
                (Op::Strings(StringOp::Before), &[a, b]) => return self.call("str.<=", &[b, a]),
                _ => "not",
            },
            (Op::And, []) => "true",
            (Op::Or, []) => "false",
            (Op::Concat, []) => "\"\"",
            (Op::And | Op::Or | Op::Concat | Op::Exists, &[only]) => {
                return self.done[&only].clone();
            }
            (Op::And, _) => "and",
            (Op::Or, _) => "or",
            (Op::Ite, _) => "ite",
            (Op::Equal | Op::Occurs(Place::Whole), _) => "=",
            (Op::Less, _) => "<",
            (Op::Add, _) => return self.sum(arguments),
            (Op::Scale(factor), _) => return self.multiple(factor, arguments[0], *sort),
            (Op::Floor, _) => "to_int",
            (Op::Concat, _) => "str.++",
            (Op::Length, _) => "str.len",
            (Op::Occurs(Place::At(End::First)), _) => "str.prefixof",
            (Op::Occurs(Place::At(End::Last)), _) => "str.suffixof",
            (Op::Occurs(Place::Anywhere), _) => {
                return self.call("str.contains", &[arguments[1], arguments[0]]);
            }
            (Op::Strings(StringOp::Substring), &[word, start, count])
                if self.done[&count] == "1" =>
            {
                return self.call("str.at", &[word, start]);
            }
            (Op::Strings(op), _) => string_name(*op),
            (Op::Regular(RegexOp::Loop(count)), _) => {
                return repeated(*count, &self.done[&arguments[0]]);
            }
            (Op::Regular(RegexOp::Word), _) => "str.to_re",
            (Op::Regular(RegexOp::Range), _) => "re.range",
            (Op::Regular(RegexOp::Concat), _) => "re.++",
            (Op::Regular(RegexOp::Union), _) => "re.union",
            (Op::Regular(RegexOp::Inter), _) => "re.inter",
            (Op::Regular(RegexOp::Complement), _) => "re.comp",
            (Op::Not | Op::Exists | Op::Language(_) | Op::Parameter(_) | Op::Witness(_), _) => "?",
        };
        self.call(name, arguments)
    }

    /// `factor · term`, as a term of `sort`.
    fn multiple(&self, factor: &Rational, term: Term, sort: Sort) -> String {
        let is_converted = self.scope.terms[term].sort != sort;
        let text =
            if is_converted { self.call("to_real", &[term]) } else { self.done[&term].clone() };
        if factor.is_one() {
            text
        } else if *factor == Rational::NEG_ONE {
            list("-", vec![text])
        } else {
            list("*", vec![print::number(factor, sort), text])
        }
    }

    /// What is added, less what is subtracted.
    fn sum(&self, summands: &[Term]) -> String {
        let mut added = Vec::new();
        let mut subtracted = Vec::new();
        for &summand in summands {
            let Node { op, arguments, sort, .. } = &self.scope.terms[summand];
            match op {
                Op::Number(number) if number.is_negative() => {
                    subtracted.push(print::number(&-number, *sort))
                }
                Op::Scale(factor) if factor.is_negative() => {
                    subtracted.push(self.multiple(&-factor, arguments[0], *sort))
                }
                _ => added.push(self.done[&summand].clone()),
            }
        }
        if subtracted.is_empty() {
            total(added)
        } else if added.is_empty() {
            list("-", vec![total(subtracted)])
        } else {
            list("-", [vec![total(added)], subtracted].concat())
        }
    }
}

fn total(mut summands: Vec<String>) -> String {
    if summands.len() == 1 { summands.remove(0) } else { list("+", summands) }
}

fn list(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() { name.into() } else { format!("({name} {})", arguments.join(" ")) }
}

fn string_name(op: StringOp) -> &'static str {
    match op {
        StringOp::Substring => "str.substr",
        StringOp::IndexOf => "str.indexof",
        StringOp::Replace => "str.replace",
        StringOp::ReplaceAll => "str.replace_all",
        StringOp::ReplaceMatch => "str.replace_re",
        StringOp::ReplaceAllMatches => "str.replace_re_all",
        StringOp::ToInt => "str.to_int",
        StringOp::FromInt => "str.from_int",
        StringOp::ToCode => "str.to_code",
        StringOp::FromCode => "str.from_code",
        StringOp::Before => "str.<",
        StringOp::Member => "str.in_re",
    }
}

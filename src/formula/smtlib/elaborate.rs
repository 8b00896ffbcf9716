//! Expressions to terms: literals, names and binders.

use std::str::FromStr;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::operators::Operator;
use super::reader::Expr;
use super::scope::{Definition, Scope, Signature};
use super::{strings, theory};
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::formula::{Function, Op, RegexOp, Sort, Term};
use crate::math::arith::{Int, Rational};
use crate::math::text::Letter;

pub struct Elaborator<'a, 's> {
    pub scope: &'s mut Scope,
    /// The values of each bound name, innermost last.
    bound: FxHashMap<&'a str, Vec<Term>>,
    /// Those of the function that is being defined.
    parameters: Vec<Term>,
    /// Where abstract values such as `@U_0` may be read, the constants that stand for them, each
    /// with its number.
    pub elements: Option<Vec<(Function, usize)>>,
    /// In a question, the labels so far. They are kept here, and the scope does not get them.
    labels: Option<IndexMap<&'a str, (Expr<'a>, Term)>>,
    has_made_functions: bool,
}

/// The pairs `(name value)` in a list.
fn bindings(list: Expr<'_>) -> Result<Vec<(&str, Expr<'_>)>> {
    let items = list.list().ok_or_else(|| list.error("expected a list of pairs"))?;
    let pairs = items.into_iter().map(|item| {
        let pair = item
            .list()
            .filter(|pair| pair.len() == 2)
            .and_then(|pair| Some((pair[0].symbol()?, pair[1])));
        pair.ok_or_else(|| item.error("expected a name and what it stands for, in brackets"))
    });
    let pairs: Vec<_> = pairs.collect::<Result<_>>()?;
    let mut names = rustc_hash::FxHashSet::default();
    match pairs.iter().find(|(name, _)| !names.insert(*name)) {
        Some((name, _)) => Err(list.error(format!("`{name}` is bound twice"))),
        None => Ok(pairs),
    }
}

/// A numeral or a decimal. Many tools write a sign before it, so that is read too.
pub(super) fn number(text: &str) -> Option<(Rational, Sort)> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = whole.strip_prefix('-').unwrap_or(whole);
    (!digits.is_empty()
        && digits.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()))
    .then_some(())?;
    let value = Rational::from(Int::from_str(&format!("{whole}{fraction}")).ok()?)
        / Int::from(10).pow(fraction.len());
    Some((value, if text.contains('.') { Sort::Real } else { Sort::Int }))
}

impl<'a, 's> Elaborator<'a, 's> {
    pub fn new(scope: &'s mut Scope) -> Self {
        let (bound, parameters) = (FxHashMap::default(), Vec::new());
        Elaborator {
            scope,
            bound,
            parameters,
            elements: None,
            labels: None,
            has_made_functions: false,
        }
    }

    /// For the terms of `get-value` or `simplify`, which defines no name in the scope.
    pub fn for_question(scope: &'s mut Scope) -> Self {
        Elaborator { labels: Some(IndexMap::new()), ..Elaborator::new(scope) }
    }

    /// The labels of a question, unless it has an abstract value or an `exists`. The labelled terms
    /// may then hold functions that do not outlive the question.
    pub(super) fn into_labels(self) -> Vec<(Expr<'a>, Term)> {
        let labels = Vec::from_iter(self.labels.into_iter().flat_map(IndexMap::into_values));
        if !self.has_made_functions {
            return labels;
        }
        for (name, _) in labels {
            self.scope.lose_function(name, &name.unsupported("a lasting name in this command"));
        }
        Vec::new()
    }

    fn new_function(&mut self) -> Function {
        self.has_made_functions = true;
        self.scope.new_function()
    }

    /// The signature of a defined function; a constant has no list of `parameters`.
    pub fn definition(
        &mut self,
        parameters: Option<Expr<'a>>,
        result: Expr<'a>,
        body: Expr<'a>,
    ) -> Result<Signature> {
        let mut sorts = Vec::new();
        for (name, sort) in parameters.map(bindings).transpose()?.unwrap_or_default() {
            let sort = self.scope.sort(sort)?;
            let parameter = self.scope.terms.add(Op::Parameter(sorts.len()), Vec::new(), sort);
            self.bound.insert(name, vec![parameter]);
            self.parameters.push(parameter);
            sorts.push(sort);
        }
        let result = self.scope.sort(result)?;
        Ok(Signature {
            parameters: sorts,
            result,
            definition: Definition::Defined(self.term_of(result, body)?),
        })
    }

    pub fn term_of(&mut self, sort: Sort, expr: Expr<'a>) -> Result<Term> {
        let term = self.term(expr)?;
        Operator { scope: self.scope, name: expr }.coerce(term, sort, expr)
    }

    pub fn term(&mut self, expr: Expr<'a>) -> Result<Term> {
        let Some(list) = expr.list() else { return self.atom(expr) };
        let [head, ref rest @ ..] = list[..] else { return Err(expr.error("expected a term")) };
        deep(|| match (head.text(), rest) {
            ("let", &[pairs, body]) => {
                let values =
                    bindings(pairs)?.into_iter().map(|(name, bound)| Ok((name, self.term(bound)?)));
                let values = values.collect::<Result<_>>()?;
                self.under(values, |this| this.term(body))
            }
            ("exists", &[variables, body]) => self.exists(variables, body),
            ("!", &[body, ref attributes @ ..]) => self.annotated(body, attributes),
            ("as", &[name, sort]) => self.term_of(self.scope.sort(sort)?, name),
            ("_", &[name, code]) if name.text() == "char" => {
                let number = code
                    .text()
                    .strip_prefix("#x")
                    .and_then(|code| u32::from_str_radix(code, 16).ok());
                let letter = number
                    .and_then(Letter::from_code)
                    .ok_or_else(|| code.error("expected a code point up to #x2FFFF"))?;
                Ok(self.scope.terms.add(Op::Letters(vec![letter]), Vec::new(), Sort::String))
            }
            ("_", &[name, ..]) => Err(name.unsupported(&format!("`{}`", name.text()))),
            ("re.loop", &[body, ref indices @ ..]) if !self.scope.has_name("re.loop") => {
                self.repeated(head, indices, body)
            }
            ("forall" | "match" | "lambda", _) => {
                Err(head.unsupported(&format!("`{}`", head.text())))
            }
            ("let" | "exists" | "!" | "as" | "_", _) => {
                Err(expr.error(format!("this `{}` is malformed", head.text())))
            }
            _ => self.application(head, rest),
        })
    }

    fn atom(&mut self, expr: Expr<'a>) -> Result<Term> {
        let bound = |name| self.bound.get(name)?.last().copied();
        let labelled = |name| Some(self.labels.as_ref()?.get(name)?.1);
        if let Some(term) = expr.symbol().and_then(|name| bound(name).or_else(|| labelled(name))) {
            return Ok(term);
        }
        let is_declared = expr.symbol().is_some_and(|name| self.scope.has_name(name));
        if let Some((value, sort)) = number(expr.text()).filter(|_| !is_declared) {
            Ok(self.scope.terms.add(Op::Number(value), Vec::new(), sort))
        } else if let Some(content) = expr.string() {
            let letters = strings::letters(content)
                .ok_or_else(|| expr.error("strings hold no code point above U+2FFFF"))?;
            Ok(self.scope.terms.add(Op::Letters(letters), Vec::new(), Sort::String))
        } else if let Some((sort, number)) = self.element(expr).filter(|_| !is_declared) {
            let outside = || expr.unsupported("a value of a declared sort outside `get-value`");
            let function = self.new_function();
            self.elements.as_mut().ok_or_else(outside)?.push((function, number));
            Ok(self.scope.terms.add(Op::Apply(function), Vec::new(), sort))
        } else if expr.text().starts_with('#') {
            Err(expr.unsupported(&format!("the bit vector `{}`", expr.text())))
        } else {
            self.application(expr, &[])
        }
    }

    /// The sort and the number of an abstract value, as a model writes it.
    fn element(&self, expr: Expr<'a>) -> Option<(Sort, usize)> {
        let (sort, number) = expr.symbol()?.strip_prefix('@')?.rsplit_once('_')?;
        let sort = self
            .scope
            .sorts
            .get(sort)?
            .clone()
            .ok()
            .filter(|sort| matches!(sort, Sort::Declared(_)))?;
        Some((sort, number.parse().ok()?))
    }

    fn under(
        &mut self,
        values: Vec<(&'a str, Term)>,
        body: impl FnOnce(&mut Self) -> Result<Term>,
    ) -> Result<Term> {
        values.iter().for_each(|&(name, term)| self.bound.entry(name).or_default().push(term));
        let term = body(self);
        for (name, _) in values {
            self.bound.entry(name).or_default().pop();
        }
        term
    }

    /// Each variable becomes a new function of the parameters (Skolem).
    fn exists(&mut self, variables: Expr<'a>, body: Expr<'a>) -> Result<Term> {
        let witness = |(name, sort)| {
            let (sort, function) = (self.scope.sort(sort)?, self.new_function());
            Ok((name, self.scope.terms.add(Op::Apply(function), self.parameters.clone(), sort)))
        };
        let witnesses = bindings(variables)?.into_iter().map(witness).collect::<Result<_>>()?;
        let body = self.under(witnesses, |this| this.term_of(Sort::Bool, body))?;
        Ok(self.scope.terms.add(Op::Exists, vec![body], Sort::Bool))
    }

    fn annotated(&mut self, body: Expr<'a>, attributes: &[Expr<'a>]) -> Result<Term> {
        let term = self.term(body)?;
        for pair in attributes.windows(2).filter(|pair| pair[0].text() == ":named") {
            self.label(pair[1], term)?;
        }
        Ok(term)
    }

    fn label(&mut self, name: Expr<'a>, term: Term) -> Result<()> {
        if !self.parameters.is_empty() {
            let refusal = name.unsupported("`:named` in a definition with parameters");
            self.scope.lose_function(name, &refusal);
        } else if let Some(labels) = &mut self.labels {
            let symbol = name.symbol().ok_or_else(|| name.error("expected a name"))?;
            if labels.insert(symbol, (name, term)).is_some() {
                return Err(name.error(format!("`{symbol}` is declared already")));
            }
        } else {
            self.scope.add_label(name, term)?;
        }
        Ok(())
    }

    fn repeated(&mut self, name: Expr<'a>, indices: &[Expr<'a>], body: Expr<'a>) -> Result<Term> {
        let (count, body) = (theory::loop_count(name, indices)?, self.term_of(Sort::RegLan, body)?);
        Ok(self.scope.terms.regex(RegexOp::Loop(count), vec![body]))
    }

    fn application(&mut self, head: Expr<'a>, arguments: &[Expr<'a>]) -> Result<Term> {
        let Some(name) = head.symbol() else {
            return match head.list().as_deref() {
                Some([first, name, indices @ ..])
                    if first.text() == "_" && ["re.loop", "re.^"].contains(&name.text()) =>
                {
                    match arguments {
                        &[body] => self.repeated(*name, indices, body),
                        _ => Err(name.error(format!("`{}` takes 1 argument", name.text()))),
                    }
                }
                Some(&[first, name, sort]) if first.text() == "as" && name.text() != "const" => {
                    let (sort, term) =
                        (self.scope.sort(sort)?, deep(|| self.application(name, arguments))?);
                    Operator { scope: self.scope, name }.coerce(term, sort, head)
                }
                Some([first, name, ..]) if ["_", "as"].contains(&first.text()) => {
                    Err(name.unsupported(&format!("`{}`", name.text())))
                }
                _ => Err(head.error("expected a term")),
            };
        };
        let entry = self.scope.signature(name)?;
        if entry.is_none() {
            Operator { scope: self.scope, name: head }.check_known()?;
        }
        let arguments = arguments
            .iter()
            .map(|&argument| Ok((self.term(argument)?, argument)))
            .collect::<Result<Vec<_>>>()?;
        let mut operator = Operator { scope: self.scope, name: head };
        match entry {
            Some(signature) => operator.call(&signature, &arguments),
            None => operator.built_in(&arguments),
        }
    }
}

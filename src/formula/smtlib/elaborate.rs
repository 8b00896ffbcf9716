//! Expressions to terms: literals, names and binders.
//!
//! No binder is left in a term. A name of a `let` is replaced by its term, which is shared and not
//! copied. A variable of an `exists` becomes a new uninterpreted function (Skolemisation). The
//! applications of functions and operators are left to `operators`.

use std::str::FromStr;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::operators::Application;
use super::reader::Expr;
use super::scope::{Definition, Scope, Signature};
use super::{strings, theory};
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::formula::{Function, Op, RegexOp, Sort, Term};
use crate::math::arith::{Int, Rational};
use crate::math::text::Letter;

/// Reads the terms of one command.
pub struct Elaborator<'a, 's> {
    pub scope: &'s mut Scope,
    /// The values of each bound name, innermost last.
    bound: FxHashMap<&'a str, Vec<Term>>,
    /// The parameters of the function that is being defined.
    parameters: Vec<Term>,
    /// A model writes the elements of a declared sort `U` as `@U_0`, `@U_1`, …. If this is `None`,
    /// those are refused. Otherwise each becomes a new constant, which is listed here with its
    /// number.
    pub elements: Option<Vec<(Function, usize)>>,
    /// In a question, that is in `get-value` or `simplify`, what each `:named` so far has named.
    /// The scope does not get these names. In other commands this is `None`, and it gets them at
    /// once.
    labels: Option<IndexMap<&'a str, (Expr<'a>, Term)>>,
    /// Whether an `exists` or an element has made a new function.
    has_made_functions: bool,
}

/// The pairs `(name value)` in a list.
fn bindings(list: Expr<'_>) -> Result<Vec<(&str, Expr<'_>)>> {
    let items = list.list().ok_or_else(|| list.error("expected a list of pairs"))?;
    let pairs = items.into_iter().map(binding).collect::<Result<Vec<_>>>()?;
    let mut names = FxHashSet::default();
    for &(name, _) in &pairs {
        if !names.insert(name) {
            return Err(list.error(format!("`{name}` is bound twice")));
        }
    }
    Ok(pairs)
}

fn binding(pair: Expr<'_>) -> Result<(&str, Expr<'_>)> {
    if let Some(&[name, value]) = pair.list().as_deref()
        && let Some(name) = name.symbol()
    {
        return Ok((name, value));
    }
    Err(pair.error("expected a name and what it stands for, in brackets"))
}

/// A numeral or a decimal. Many tools write a sign before it, so that is read too.
pub(super) fn number(text: &str) -> Option<(Rational, Sort)> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let unsigned = whole.strip_prefix('-').unwrap_or(whole);
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    if unsigned.is_empty() || !is_digits(unsigned) || !is_digits(fraction) {
        return None;
    }
    let numerator = Int::from_str(&format!("{whole}{fraction}")).ok()?;
    let denominator = Int::from(10).pow(fraction.len());
    let sort = if text.contains('.') { Sort::Real } else { Sort::Int };
    Some((Rational::from(numerator) / denominator, sort))
}

impl<'a, 's> Elaborator<'a, 's> {
    pub fn new(scope: &'s mut Scope) -> Self {
        Elaborator {
            scope,
            bound: FxHashMap::default(),
            parameters: Vec::new(),
            elements: None,
            labels: None,
            has_made_functions: false,
        }
    }

    /// For the terms of `get-value` or `simplify`, which defines no name in the scope.
    pub fn for_question(scope: &'s mut Scope) -> Self {
        Elaborator { labels: Some(IndexMap::new()), ..Elaborator::new(scope) }
    }

    /// The names that a question has given with `:named`, and their terms.
    ///
    /// If it has an element or an `exists`, those terms may hold functions that do not outlive the
    /// question. Then none is returned, and the names count as ones whose definition has failed.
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
        let parameters = match parameters {
            Some(list) => bindings(list)?,
            None => Vec::new(),
        };
        for (name, sort) in parameters {
            let sort = self.scope.sort(sort)?;
            let parameter = self.scope.terms.add(Op::Parameter(sorts.len()), Vec::new(), sort);
            self.bound.insert(name, vec![parameter]);
            self.parameters.push(parameter);
            sorts.push(sort);
        }
        let result = self.scope.sort(result)?;
        let body = self.term_of(result, body)?;
        Ok(Signature { parameters: sorts, result, definition: Definition::Defined(body) })
    }

    /// The term for `expr`, which must have this `sort`. An integer will do for a real.
    pub fn term_of(&mut self, sort: Sort, expr: Expr<'a>) -> Result<Term> {
        let term = self.term(expr)?;
        Application { scope: self.scope, name: expr }.coerce(term, sort, expr)
    }

    pub fn term(&mut self, expr: Expr<'a>) -> Result<Term> {
        let Some(list) = expr.list() else { return self.atom(expr) };
        let [head, ref rest @ ..] = list[..] else { return Err(expr.error("expected a term")) };
        deep(|| match (head.text(), rest) {
            ("let", &[pairs, body]) => self.let_in(pairs, body),
            ("exists", &[variables, body]) => self.exists(variables, body),
            ("!", &[body, ref attributes @ ..]) => self.annotated(body, attributes),
            ("as", &[name, sort]) => self.term_of(self.scope.sort(sort)?, name),
            ("_", &[name, code]) if name.text() == "char" => self.character(code),
            ("_", &[name, ..]) => Err(name.unsupported(&format!("`{}`", name.text()))),
            // The older way to write a loop has the counts after the body.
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
        // `-1` and `@U_0` are symbols too, so the script's own names are looked up first.
        if let Some(name) = expr.symbol() {
            if let Some(term) = self.local(name) {
                return Ok(term);
            }
            if self.scope.has_name(name) {
                return self.application(expr, &[]);
            }
        }
        if let Some((value, sort)) = number(expr.text()) {
            return Ok(self.scope.terms.add(Op::Number(value), Vec::new(), sort));
        }
        if let Some(content) = expr.string() {
            let letters = strings::letters(content)
                .ok_or_else(|| expr.error("strings hold no code point above U+2FFFF"))?;
            return Ok(self.scope.terms.add(Op::Letters(letters), Vec::new(), Sort::String));
        }
        if let Some((sort, number)) = self.element(expr) {
            let function = self.new_function();
            let Some(elements) = &mut self.elements else {
                return Err(expr.unsupported("a value of a declared sort outside `get-value`"));
            };
            elements.push((function, number));
            return Ok(self.scope.terms.add(Op::Apply(function), Vec::new(), sort));
        }
        if expr.text().starts_with('#') {
            return Err(expr.unsupported(&format!("the bit vector `{}`", expr.text())));
        }
        self.application(expr, &[])
    }

    /// What `name` stands for by a binder, or else by a `:named` in this question.
    fn local(&self, name: &str) -> Option<Term> {
        if let Some(&innermost) = self.bound.get(name).and_then(|values| values.last()) {
            return Some(innermost);
        }
        let &(_, term) = self.labels.as_ref()?.get(name)?;
        Some(term)
    }

    /// The sort and the number of an element such as `@U_0`.
    fn element(&self, expr: Expr<'a>) -> Option<(Sort, usize)> {
        let (sort_name, number) = expr.symbol()?.strip_prefix('@')?.rsplit_once('_')?;
        let &Ok(sort @ Sort::Declared(_)) = self.scope.sorts.get(sort_name)? else { return None };
        Some((sort, number.parse().ok()?))
    }

    /// The word of `(_ char #x61)`, given its `code`.
    fn character(&mut self, code: Expr<'a>) -> Result<Term> {
        let letter = code
            .text()
            .strip_prefix("#x")
            .and_then(|digits| u32::from_str_radix(digits, 16).ok())
            .and_then(Letter::from_code)
            .ok_or_else(|| code.error("expected a code point up to #x2FFFF"))?;
        Ok(self.scope.terms.add(Op::Letters(vec![letter]), Vec::new(), Sort::String))
    }

    /// Reads a `body` while these names are bound.
    fn with_bound(
        &mut self,
        values: Vec<(&'a str, Term)>,
        body: impl FnOnce(&mut Self) -> Result<Term>,
    ) -> Result<Term> {
        for &(name, term) in &values {
            self.bound.entry(name).or_default().push(term);
        }
        let term = body(self);
        for (name, _) in values {
            self.bound.entry(name).or_default().pop();
        }
        term
    }

    /// A `let` binds in parallel: all values are read before any of its names is bound.
    fn let_in(&mut self, pairs: Expr<'a>, body: Expr<'a>) -> Result<Term> {
        let mut values = Vec::new();
        for (name, value) in bindings(pairs)? {
            values.push((name, self.term(value)?));
        }
        self.with_bound(values, |this| this.term(body))
    }

    /// Each variable becomes a new function. In a definition it takes the parameters of that, so
    /// each call can have its own value.
    fn exists(&mut self, variables: Expr<'a>, body: Expr<'a>) -> Result<Term> {
        let mut values = Vec::new();
        for (name, sort) in bindings(variables)? {
            let sort = self.scope.sort(sort)?;
            let function = self.new_function();
            let value = self.scope.terms.add(Op::Apply(function), self.parameters.clone(), sort);
            values.push((name, value));
        }
        let body = self.with_bound(values, |this| this.term_of(Sort::Bool, body))?;
        Ok(self.scope.terms.add(Op::Exists, vec![body], Sort::Bool))
    }

    /// `(! body attributes…)`. All attributes but `:named` are ignored.
    fn annotated(&mut self, body: Expr<'a>, attributes: &[Expr<'a>]) -> Result<Term> {
        let term = self.term(body)?;
        for pair in attributes.windows(2).filter(|pair| pair[0].text() == ":named") {
            self.label(pair[1], term)?;
        }
        Ok(term)
    }

    /// Gives `term` the `name` that follows a `:named`.
    fn label(&mut self, name: Expr<'a>, term: Term) -> Result<()> {
        if !self.parameters.is_empty() {
            // The term may depend on the parameters, so the name is not defined. The definition
            // stands.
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

    /// `re.loop` or `re.^`, as `name` says.
    fn repeated(&mut self, name: Expr<'a>, indices: &[Expr<'a>], body: Expr<'a>) -> Result<Term> {
        let count = theory::loop_count(name, indices)?;
        let body = self.term_of(Sort::RegLan, body)?;
        Ok(self.scope.terms.regex(RegexOp::Loop(count), vec![body]))
    }

    /// Applies the script's own function of this name, or else the built-in one.
    fn application(&mut self, head: Expr<'a>, arguments: &[Expr<'a>]) -> Result<Term> {
        let Some(name) = head.symbol() else { return self.compound_application(head, arguments) };
        let signature = self.scope.signature(name)?;
        // An unknown name is reported before any fault in its arguments.
        if signature.is_none() {
            Application { scope: self.scope, name: head }.check_known()?;
        }
        let mut terms = Vec::with_capacity(arguments.len());
        for &argument in arguments {
            terms.push((self.term(argument)?, argument));
        }
        let mut application = Application { scope: self.scope, name: head };
        match signature {
            Some(signature) => application.call(&signature, &terms),
            None => application.built_in(&terms),
        }
    }

    /// An application whose `head` is no symbol, as in `((_ re.loop 1 2) r)` and `((as f Int) x)`.
    fn compound_application(&mut self, head: Expr<'a>, arguments: &[Expr<'a>]) -> Result<Term> {
        let parts = head.list().unwrap_or_default();
        let [keyword, name, ref rest @ ..] = parts[..] else {
            return Err(head.error("expected a term"));
        };
        match (keyword.text(), name.text(), rest) {
            ("_", "re.loop" | "re.^", indices) => match arguments {
                &[body] => self.repeated(name, indices, body),
                _ => Err(name.error(format!("`{}` takes 1 argument", name.text()))),
            },
            // `(as const SORT)` makes an array.
            ("as", function, &[sort]) if function != "const" => {
                let sort = self.scope.sort(sort)?;
                let term = deep(|| self.application(name, arguments))?;
                Application { scope: self.scope, name }.coerce(term, sort, head)
            }
            ("_" | "as", other, _) => Err(name.unsupported(&format!("`{other}`"))),
            _ => Err(head.error("expected a term")),
        }
    }
}

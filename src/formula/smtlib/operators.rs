//! The operators of SMT-LIB, checked for their sorts and written with the few that terms have.
//!
//! For example, `(>= a b)` becomes `(not (< a b))`, and `(- a b)` becomes `a + -1·b`. Arithmetic on
//! constants is worked out, and nothing else is simplified. Certificates depend on the exact terms
//! and on the order in which they are added; `docs/certificates.md` has a table of them.

use dashu_base::{BitTest, Signed};

use super::reader::Expr;
use super::scope::{Definition, Scope, Signature};
use super::signatures::{Arity, Takes, is_operator, signature_of};
use super::theory::TheoryOperator;
use crate::base::error::{Error, Kind, Result};
use crate::formula::{Op, Sort, Term};
use crate::math::arith::Rational;

/// The most arguments of a `distinct`. Its terms grow with the square of their number.
const MOST_DISTINCT: usize = 1500;
/// The most bits of a constant that is worked out. Each product can double them, so a short script
/// could ask for any amount of time and memory.
const MOST_BITS: usize = 1 << 18;
/// A command that works out no more than this counts as read, whatever the budget.
const FREE_BYTES: usize = 1 << 20;
/// Roughly the memory of a disequation.
const PAIR_BYTES: usize = 320;

/// An unknown name with one of these prefixes, or in the next list, is taken for an operator of
/// some other solver. It is reported as not supported, and not as a fault of the script.
const FOREIGN_PREFIXES: [&str; 8] = ["str.", "re.", "seq.", "int.", "fp.", "set.", "bv", "to_fp"];
const FOREIGN_NAMES: [&str; 8] = ["select", "store", "concat", "^", "**", "rem", "exp", "fp"];

/// A term, and where it was written.
pub type Argument<'a> = (Term, Expr<'a>);

/// One use of a function's name, which makes the term for it. Errors point to that name.
pub struct Application<'a, 's> {
    pub scope: &'s mut Scope,
    pub name: Expr<'a>,
}

impl<'a> Application<'a, '_> {
    fn text(&self) -> &'a str {
        self.name.symbol().unwrap_or_default()
    }

    /// Refuses a name that is no built-in operator.
    pub fn check_known(&self) -> Result<()> {
        if TheoryOperator::named(self.text()).is_some() || is_operator(self.text()) {
            Ok(())
        } else {
            Err(self.unknown_name())
        }
    }

    fn unknown_name(&self) -> Error {
        let name = self.text();
        let has_foreign_prefix = FOREIGN_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
        if has_foreign_prefix || FOREIGN_NAMES.contains(&name) {
            return self.name.unsupported(&format!("`{name}`"));
        }
        let declared = self.scope.functions.keys().map(String::as_str);
        self.name.error(format!("`{name}` is not declared")).suggest(name, declared)
    }

    fn check_count(&self, count: usize, arity: Arity) -> Result<()> {
        let (bound, wanted) = match arity {
            Arity::Exactly(wanted) if count != wanted => ("", wanted),
            Arity::AtLeast(wanted) if count < wanted => ("at least ", wanted),
            _ => return Ok(()),
        };
        let name = self.text();
        let plural = if wanted == 1 { "" } else { "s" };
        Err(self
            .name
            .error(format!("`{name}` takes {bound}{wanted} argument{plural}, not {count}")))
    }

    /// `term` with the `wanted` sort. An integer will do for a real.
    pub fn coerce(&mut self, term: Term, wanted: Sort, place: Expr<'_>) -> Result<Term> {
        let actual = self.sort(term);
        if actual == wanted {
            return Ok(term);
        }
        if actual == Sort::Int && wanted == Sort::Real {
            return self.add(Op::Scale(Rational::ONE), vec![term], Sort::Real);
        }
        let [actual, wanted] = [actual, wanted].map(|sort| self.scope.sort_name(sort));
        Err(place.error(format!("expected a term of sort {wanted}, but this has sort {actual}")))
    }

    /// The `arguments` with the given `sorts`. None may have an `exists`.
    fn coerce_all<'s>(
        &mut self,
        arguments: &[Argument<'_>],
        sorts: impl IntoIterator<Item = &'s Sort>,
    ) -> Result<Vec<Term>> {
        let mut terms = Vec::with_capacity(arguments.len());
        for (&(term, place), &sort) in arguments.iter().zip(sorts) {
            terms.push(self.coerce(term, sort, place)?);
        }
        self.check_no_exists(&terms)?;
        Ok(terms)
    }

    /// Applies a function that the script has declared or defined. A definition is unfolded.
    pub fn call(&mut self, signature: &Signature, arguments: &[Argument<'_>]) -> Result<Term> {
        let Signature { parameters, result, definition } = signature;
        self.check_count(arguments.len(), Arity::Exactly(parameters.len()))?;
        let terms = self.coerce_all(arguments, parameters)?;
        match *definition {
            Definition::Declared(function) => self.add(Op::Apply(function), terms, *result),
            Definition::Defined(body) => {
                self.scope.terms.instantiate(body, &terms, &self.scope.budget).ok_or_else(|| {
                    self.name.unsupported("a definition that unfolds to so many terms")
                })
            }
        }
    }

    /// Applies a built-in operator.
    pub fn built_in(&mut self, arguments: &[Argument<'_>]) -> Result<Term> {
        let name = self.text();
        if let Some(operator) = TheoryOperator::find(name, arguments.len()) {
            self.check_count(arguments.len(), operator.arity())?;
            let terms = self.coerce_all(arguments, operator.sorts())?;
            return Ok(operator.make(&mut self.scope.terms, terms));
        }
        let (arity, takes) = signature_of(name).ok_or_else(|| self.unknown_name())?;
        self.check_count(arguments.len(), arity)?;

        // All arguments get one sort, except the condition of an `ite`.
        let mut terms = Vec::with_capacity(arguments.len());
        let mut operands = arguments;
        if name == "ite" {
            let (condition, place) = arguments[0];
            terms.push(self.coerce(condition, Sort::Bool, place)?);
            operands = &arguments[1..];
        }
        let sort = self.common_sort(takes, operands);
        for &(term, place) in operands {
            terms.push(self.coerce(term, sort, place)?);
        }

        match name {
            "true" | "and" => self.formula(Op::And, terms),
            "false" | "or" => self.formula(Op::Or, terms),
            "not" => self.not(terms[0]),
            "=>" => self.implication(terms),
            "xor" => self.fold(&terms, |this, a, b| this.compare("distinct", a, b)),
            "distinct" => self.distinct(&terms),
            "=" | "<" | "<=" | ">" | ">=" => self.chain(name, &terms),
            "ite" => self.add(Op::Ite, terms, sort),
            "str.++" => self.add(Op::Concat, terms, sort),
            _ => self.arithmetic(name, terms, sort),
        }
    }

    /// The sort that all the `operands` must have, or be converted to.
    fn common_sort(&self, takes: Takes, operands: &[Argument<'_>]) -> Sort {
        let has_real = operands.iter().any(|&(term, _)| self.sort(term) == Sort::Real);
        match takes {
            Takes::Only(sort) => sort,
            _ if has_real || self.text() == "/" => Sort::Real,
            Takes::Numbers => Sort::Int,
            Takes::OneSort => self.sort(operands[0].0),
        }
    }

    /// `(=> a b c)` is `(or (not a) (not b) c)`.
    fn implication(&mut self, mut terms: Vec<Term>) -> Result<Term> {
        let conclusion = terms.len() - 1;
        for premise in &mut terms[..conclusion] {
            *premise = self.not(*premise)?;
        }
        self.formula(Op::Or, terms)
    }

    /// Compares each term with the next.
    fn chain(&mut self, relation: &str, terms: &[Term]) -> Result<Term> {
        let mut links = Vec::new();
        for pair in terms.windows(2) {
            links.push(self.compare(relation, pair[0], pair[1])?);
        }
        self.conjunction(links)
    }

    /// Compares each term with all that come before it.
    fn distinct(&mut self, terms: &[Term]) -> Result<Term> {
        if terms.len() > MOST_DISTINCT {
            let what = format!("`distinct` of more than {MOST_DISTINCT} terms");
            return Err(self.name.unsupported(&what));
        }
        let mut disequations = Vec::new();
        for later in 1..terms.len() {
            for earlier in 0..later {
                // The length of the command bounds the number of neighbours, but not of other
                // pairs.
                if later - earlier > 1 {
                    self.spend(PAIR_BYTES)?;
                }
                disequations.push(self.compare("distinct", terms[earlier], terms[later])?);
            }
        }
        self.conjunction(disequations)
    }

    fn conjunction(&mut self, formulas: Vec<Term>) -> Result<Term> {
        if let [only] = formulas[..] { Ok(only) } else { self.formula(Op::And, formulas) }
    }

    fn arithmetic(&mut self, name: &str, mut terms: Vec<Term>, sort: Sort) -> Result<Term> {
        let first = terms[0];
        match name {
            "+" => self.add(Op::Add, terms, sort),
            "-" => {
                // `(- a)` negates its one argument, and `(- a b c)` all but the first.
                let negated = if terms.len() == 1 { &mut terms[..] } else { &mut terms[1..] };
                for term in negated {
                    *term = self.scale(*term, Rational::NEG_ONE)?;
                }
                self.add(Op::Add, terms, sort)
            }
            "*" => self.fold(&terms, Self::multiply),
            "abs" => {
                let negated = self.scale(first, Rational::NEG_ONE)?;
                let is_negative = self.compare("<", first, negated)?;
                self.add(Op::Ite, vec![is_negative, negated, first], sort)
            }
            "to_real" => self.add(Op::Scale(Rational::ONE), terms, Sort::Real),
            "to_int" => self.add(Op::Floor, terms, Sort::Int),
            "is_int" => {
                let floor = self.add(Op::Floor, terms, Sort::Int)?;
                self.compare("=", floor, first)
            }
            _ => self.fold(&terms, |this, a, b| this.divide(name, a, b)),
        }
    }

    fn multiply(&mut self, a: Term, b: Term) -> Result<Term> {
        match (self.as_number(a), self.as_number(b)) {
            (Some(factor), _) => self.scale(b, factor),
            (_, Some(factor)) => self.scale(a, factor),
            _ => Err(self.name.unsupported("the non-linear use of `*`")),
        }
    }

    /// `/`, `div` or `mod`, by a constant.
    fn divide(&mut self, name: &str, dividend: Term, divisor: Term) -> Result<Term> {
        let Some(divisor) = self.as_number(divisor) else {
            return Err(self.name.unsupported(&format!("the non-linear use of `{name}`")));
        };
        if divisor.is_zero() {
            return Err(self.name.unsupported(&format!("`{name}` by zero")));
        }
        if name == "/" {
            return self.scale(dividend, Rational::ONE / divisor);
        }
        // The remainder is never negative. So with `q = floor(dividend / |divisor|)`, the quotient
        // is `q` with the sign of the divisor, and the remainder is `dividend - |divisor|·q`.
        let sign = if divisor.is_negative() { Rational::NEG_ONE } else { Rational::ONE };
        let magnitude = &sign * divisor;
        let exact = self.add(Op::Scale(Rational::ONE / &magnitude), vec![dividend], Sort::Real)?;
        let floor = self.add(Op::Floor, vec![exact], Sort::Int)?;
        if name == "div" {
            return self.scale(floor, sign);
        }
        let multiple = self.scale(floor, -magnitude)?;
        self.add(Op::Add, vec![dividend, multiple], Sort::Int)
    }

    /// Writes a relation between two terms with `=`, `<` and `not`.
    fn compare(&mut self, relation: &str, a: Term, b: Term) -> Result<Term> {
        let atom = match relation {
            "=" | "distinct" => self.formula(Op::Equal, vec![a, b])?,
            "<" | ">=" => self.formula(Op::Less, vec![a, b])?,
            // `>` and `<=`
            _ => self.formula(Op::Less, vec![b, a])?,
        };
        if matches!(relation, "distinct" | ">=" | "<=") { self.not(atom) } else { Ok(atom) }
    }

    /// Joins the terms from the left: `join(join(a, b), c)`.
    fn fold(
        &mut self,
        terms: &[Term],
        join: impl Fn(&mut Self, Term, Term) -> Result<Term>,
    ) -> Result<Term> {
        terms[1..].iter().try_fold(terms[0], |joined, &next| join(self, joined, next))
    }

    fn sort(&self, term: Term) -> Sort {
        self.scope.terms[term].sort
    }

    fn as_number(&self, term: Term) -> Option<Rational> {
        if let Op::Number(number) = &self.scope.terms[term].op {
            Some(number.clone())
        } else {
            None
        }
    }

    fn scale(&mut self, term: Term, factor: Rational) -> Result<Term> {
        self.add(Op::Scale(factor), vec![term], self.sort(term))
    }

    fn not(&mut self, term: Term) -> Result<Term> {
        self.formula(Op::Not, vec![term])
    }

    fn formula(&mut self, op: Op, arguments: Vec<Term>) -> Result<Term> {
        self.add(op, arguments, Sort::Bool)
    }

    /// Adds a term. Arithmetic on constants is done at once, so that their product with a term is
    /// linear.
    fn add(&mut self, op: Op, arguments: Vec<Term>, sort: Sort) -> Result<Term> {
        match op {
            Op::And | Op::Or => {}
            Op::Ite => self.check_no_exists(&arguments[..1])?,
            _ => self.check_no_exists(&arguments)?,
        }
        if let Some(value) = self.constant_value(&op, &arguments)? {
            return self.add_constant(value, sort);
        }
        if let Op::Scale(factor) = &op {
            self.spend(bits(factor) / 8)?;
        }
        Ok(self.scope.terms.add(op, arguments, sort))
    }

    /// The variables of an `exists` become new constants. That is right only where the formula
    /// never has to be false: under `and` and `or`, and in the branches of an `ite`.
    fn check_no_exists(&self, terms: &[Term]) -> Result<()> {
        if terms.iter().any(|&term| self.scope.terms[term].has_exists) {
            return Err(self.name.unsupported(&format!("`exists` under `{}`", self.text())));
        }
        Ok(())
    }

    /// The value of `op`, if it is arithmetic and its `arguments` are numbers.
    fn constant_value(&self, op: &Op, arguments: &[Term]) -> Result<Option<Rational>> {
        Ok(match op {
            Op::Add => self.sum_of_numbers(arguments)?,
            Op::Scale(factor) => self.as_number(arguments[0]).map(|number| number * factor),
            Op::Floor => self.as_number(arguments[0]).map(|number| number.floor().into()),
            _ => None,
        })
    }

    /// `None` unless all are numbers. Adding many long fractions takes long.
    fn sum_of_numbers(&self, summands: &[Term]) -> Result<Option<Rational>> {
        let mut sum = Rational::ZERO;
        for &summand in summands {
            let Some(number) = self.as_number(summand) else { return Ok(None) };
            if !sum.denominator().is_one() && self.scope.budget.check().is_err() {
                return Err(self.name.unsupported("a sum of so many long fractions"));
            }
            sum += number;
        }
        Ok(Some(sum))
    }

    /// Adds a number that has been worked out.
    fn add_constant(&mut self, value: Rational, sort: Sort) -> Result<Term> {
        if bits(&value) > MOST_BITS {
            return Err(self
                .name
                .unsupported(&format!("a constant of more than {MOST_BITS} bits")));
        }
        self.spend(bits(&value) / 8)?;
        Ok(self.scope.terms.add(Op::Number(value), Vec::new(), sort))
    }

    /// Accounts for work that the length of the command does not bound.
    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.scope.computed_bytes += bytes;
        if self.scope.computed_bytes <= FREE_BYTES {
            return Ok(());
        }
        let checked = self.scope.budget.check_with(self.scope.computed_bytes);
        checked.map_err(|stop| self.name.error(stop.to_string()).of_kind(Kind::Unsupported))
    }
}

fn bits(number: &Rational) -> usize {
    number.numerator().bit_len() + number.denominator().bit_len()
}

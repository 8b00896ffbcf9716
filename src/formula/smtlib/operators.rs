//! The operators of SMT-LIB, checked for their sorts and written with the few that terms have.

use dashu_base::{BitTest, Signed};

use super::reader::Expr;
use super::scope::{Definition, Scope, Signature};
use super::signatures::{MANY, OPERATORS, Takes};
use super::theory::Row;
use crate::base::error::{Kind, Result};
use crate::formula::{Op, Sort, Term};
use crate::math::arith::Rational;

/// `distinct` grows with the square of its arguments, and a product doubles its digits.
const MOST_DISTINCT: usize = 1500;
const MOST_BITS: usize = 1 << 18;
/// A command that works out no more than this counts as read, whatever the budget.
const FREE_BYTES: usize = 1 << 20;
/// Roughly the memory of a disequation.
const PAIR_BYTES: usize = 320;

/// A term, and where it was written.
pub type Argument<'a> = (Term, Expr<'a>);

/// One use of a function's name.
pub struct Operator<'a, 's> {
    pub scope: &'s mut Scope,
    pub name: Expr<'a>,
}

impl Operator<'_, '_> {
    fn text(&self) -> &str {
        self.name.symbol().unwrap_or_default()
    }

    /// Refuses a name that is no built-in operator.
    pub fn check_known(&self) -> Result<()> {
        if Row::find(self.text(), 0).is_some() { Ok(()) } else { self.row().map(drop) }
    }

    fn row(&self) -> Result<(usize, usize, Takes)> {
        let name = self.text();
        let theories = ["str.", "re.", "seq.", "int.", "fp.", "set.", "bv", "to_fp"];
        let others = ["select", "store", "concat", "^", "**", "rem", "exp", "fp"];
        match OPERATORS.iter().find(|(names, ..)| names.contains(&name)) {
            Some(&(_, least, most, takes)) => Ok((least, most, takes)),
            None if theories.iter().any(|prefix| name.starts_with(prefix))
                || others.contains(&name) =>
            {
                Err(self.name.unsupported(&format!("`{name}`")))
            }
            None => {
                let declared = self.scope.functions.keys().map(String::as_str);
                Err(self.name.error(format!("`{name}` is not declared")).suggest(name, declared))
            }
        }
    }

    fn check_count(&self, count: usize, least: usize, most: usize) -> Result<()> {
        let bound = if most == MANY { "at least " } else { "" };
        let message = || {
            format!(
                "`{}` takes {bound}{least} argument{}, not {count}",
                self.text(),
                if least == 1 { "" } else { "s" }
            )
        };
        if (least..=most).contains(&count) { Ok(()) } else { Err(self.name.error(message())) }
    }

    /// `term` with the `wanted` sort. An integer will do for a real.
    pub fn coerce(&mut self, term: Term, wanted: Sort, place: Expr<'_>) -> Result<Term> {
        match (self.sort(term), wanted) {
            (Sort::Int, Sort::Real) => self.add(Op::Scale(Rational::ONE), vec![term], Sort::Real),
            (actual, _) if actual == wanted => Ok(term),
            (actual, _) => {
                let [actual, wanted] = [actual, wanted].map(|sort| self.scope.sort_name(sort));
                Err(place
                    .error(format!("expected a term of sort {wanted}, but this has sort {actual}")))
            }
        }
    }

    fn coerce_all<'s>(
        &mut self,
        arguments: &[Argument<'_>],
        sorts: impl IntoIterator<Item = &'s Sort>,
    ) -> Result<Vec<Term>> {
        let typed = arguments.iter().zip(sorts);
        let terms = typed
            .map(|(&(term, place), &sort)| self.coerce(term, sort, place))
            .collect::<Result<Vec<_>>>()?;
        self.check_outer(&terms)?;
        Ok(terms)
    }

    pub fn call(&mut self, signature: &Signature, arguments: &[Argument<'_>]) -> Result<Term> {
        let Signature { parameters, result, definition } = signature;
        self.check_count(arguments.len(), parameters.len(), parameters.len())?;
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

    fn of_strings(&mut self, row: &Row, arguments: &[Argument<'_>]) -> Result<Term> {
        let least = row.parameters.len();
        self.check_count(arguments.len(), least, if row.repeats { MANY } else { least })?;
        let sorts = row.parameters.iter().chain(row.parameters.last().into_iter().cycle());
        let terms = self.coerce_all(arguments, sorts)?;
        Ok(row.make(&mut self.scope.terms, terms))
    }

    pub fn built_in(&mut self, arguments: &[Argument<'_>]) -> Result<Term> {
        if let Some(row) = Row::find(self.text(), arguments.len()) {
            return self.of_strings(row, arguments);
        }
        let (least, most, takes) = self.row()?;
        self.check_count(arguments.len(), least, most)?;
        let name = self.name.symbol().unwrap_or_default();
        let alike = &arguments[usize::from(name == "ite")..];
        let has_real = name == "/" || alike.iter().any(|&(term, _)| self.sort(term) == Sort::Real);
        let sort = match takes {
            Takes::Only(sort) => sort,
            _ if has_real => Sort::Real,
            Takes::Numbers => Sort::Int,
            Takes::OneSort => self.sort(alike[0].0),
        };
        let mut terms = Vec::with_capacity(arguments.len());
        for &(term, place) in arguments {
            let is_condition = name == "ite" && terms.is_empty();
            terms.push(self.coerce(term, if is_condition { Sort::Bool } else { sort }, place)?);
        }
        match name {
            "true" | "and" => self.truth(Op::And, terms),
            "false" | "or" => self.truth(Op::Or, terms),
            "not" => self.not(terms[0]),
            "=>" => {
                let conclusion = terms.pop();
                let ways =
                    terms.into_iter().map(|premise| self.not(premise)).chain(conclusion.map(Ok));
                let ways = ways.collect::<Result<_>>()?;
                self.truth(Op::Or, ways)
            }
            "xor" => self.fold(&terms, |this, a, b| this.compare("distinct", a, b)),
            "distinct" if terms.len() > MOST_DISTINCT => Err(self
                .name
                .unsupported(&format!("`distinct` of more than {MOST_DISTINCT} terms"))),
            "=" | "distinct" | "<" | "<=" | ">" | ">=" => {
                let first = |later: usize| if name == "distinct" { 0 } else { later - 1 };
                let pairs = (1..terms.len())
                    .flat_map(|later| (first(later)..later).map(move |earlier| (earlier, later)));
                let mut all = Vec::new();
                for (earlier, later) in pairs {
                    if later - earlier > 1 {
                        self.spend(PAIR_BYTES)?;
                    }
                    all.push(self.compare(name, terms[earlier], terms[later])?);
                }
                if let [only] = all[..] { Ok(only) } else { self.truth(Op::And, all) }
            }
            "ite" => self.add(Op::Ite, terms, sort),
            "str.++" => self.add(Op::Concat, terms, sort),
            _ => self.arithmetic(name, terms, sort),
        }
    }

    fn arithmetic(&mut self, name: &str, mut terms: Vec<Term>, sort: Sort) -> Result<Term> {
        let first = terms[0];
        match name {
            "+" => self.add(Op::Add, terms, sort),
            "-" => {
                for subtracted in usize::from(terms.len() > 1)..terms.len() {
                    terms[subtracted] = self.scale(terms[subtracted], Rational::NEG_ONE)?;
                }
                self.add(Op::Add, terms, sort)
            }
            "*" => self.fold(&terms, |this, a, b| match (this.as_number(a), this.as_number(b)) {
                (Some(factor), _) => this.scale(b, factor),
                (_, Some(factor)) => this.scale(a, factor),
                _ => Err(this.name.unsupported("the non-linear use of `*`")),
            }),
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

    /// `/`, `div` or `mod`. The remainder is never negative.
    fn divide(&mut self, name: &str, dividend: Term, divisor: Term) -> Result<Term> {
        let divisor = match self.as_number(divisor) {
            None => return Err(self.name.unsupported(&format!("the non-linear use of `{name}`"))),
            Some(zero) if zero.is_zero() => {
                return Err(self.name.unsupported(&format!("`{name}` by zero")));
            }
            Some(divisor) if name == "/" => return self.scale(dividend, Rational::ONE / divisor),
            Some(divisor) => divisor,
        };
        let sign = if divisor.is_negative() { Rational::NEG_ONE } else { Rational::ONE };
        let exact = self.add(Op::Scale(&sign / &divisor), vec![dividend], Sort::Real)?;
        let floor = self.add(Op::Floor, vec![exact], Sort::Int)?;
        if name == "div" {
            return self.scale(floor, sign);
        }
        let multiple = self.scale(floor, -(sign * divisor))?;
        self.add(Op::Add, vec![dividend, multiple], Sort::Int)
    }

    fn compare(&mut self, name: &str, a: Term, b: Term) -> Result<Term> {
        let atom = match name {
            "=" | "distinct" => self.truth(Op::Equal, vec![a, b])?,
            "<" | ">=" => self.truth(Op::Less, vec![a, b])?,
            _ => self.truth(Op::Less, vec![b, a])?,
        };
        if ["=", "<", ">"].contains(&name) { Ok(atom) } else { self.not(atom) }
    }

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
        self.truth(Op::Not, vec![term])
    }

    fn truth(&mut self, op: Op, arguments: Vec<Term>) -> Result<Term> {
        self.add(op, arguments, Sort::Bool)
    }

    /// Witnesses can stand in for an `exists` only where it need not be false.
    fn check_outer(&self, terms: &[Term]) -> Result<()> {
        let is_inner = terms.iter().any(|&term| self.scope.terms[term].has_exists);
        if is_inner {
            Err(self.name.unsupported(&format!("`exists` under `{}`", self.text())))
        } else {
            Ok(())
        }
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

    /// Arithmetic on constants is done at once, so that their product with a term is linear.
    fn add(&mut self, op: Op, arguments: Vec<Term>, sort: Sort) -> Result<Term> {
        match op {
            Op::And | Op::Or => {}
            Op::Ite => self.check_outer(&arguments[..1])?,
            _ => self.check_outer(&arguments)?,
        }
        let value = match &op {
            Op::Add => self.sum_of_numbers(&arguments)?,
            Op::Scale(factor) => self.as_number(arguments[0]).map(|number| number * factor),
            Op::Floor => self.as_number(arguments[0]).map(|number| number.floor().into()),
            _ => None,
        };
        let Some(value) = value else {
            if let Op::Scale(factor) = &op {
                self.spend(bits(factor) / 8)?;
            }
            return Ok(self.scope.terms.add(op, arguments, sort));
        };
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

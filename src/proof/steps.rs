//! The steps of one refutation. Each clause that one adds holds in every model of the problem.

use rustc_hash::FxHashMap;

use super::clauses::{Clause, Clauses, Literal};
use super::context::{Context, form, list, numeral};
use super::languages::Languages;
use super::linear::Constraint;
use super::meaning::Meaning;
use super::premises::Premises;
use super::problems::Problem;
use super::terms::{FIRST_OWN, Numbered};
use super::{arithmetic, operators, regular, words};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::formula::smtlib::Expr;
use crate::formula::{NumeralFact, Op};

pub struct Checker {
    pub(super) terms: Numbered,
    bounds: FxHashMap<u32, Literal>,
    /// The clauses of the `learn` steps, in their order.
    learned: Vec<Clause>,
}

impl Checker {
    pub fn new(problem: Problem, budget: &Budget) -> Checker {
        Checker {
            terms: Numbered::new(problem, budget),
            bounds: FxHashMap::default(),
            learned: Vec::new(),
        }
    }

    pub fn clauses(&mut self) -> &mut Clauses {
        &mut self.terms.formula.clauses
    }

    pub fn languages(&mut self) -> &mut Languages {
        &mut self.terms.formula.languages
    }

    /// What the term with this number stands for.
    pub fn meaning(&self, id: u32) -> Option<&Meaning> {
        Some(&self.terms.formula.entries.get(&id)?.meaning)
    }

    /// Whether `unfold` can be applied to a numbered term.
    pub fn can_unfold(&mut self, id: u32, context: &mut Context) -> Result<bool> {
        Ok(self.terms.definition(id, context)?.is_some())
    }

    pub fn premises(&mut self, clause: &[Literal]) -> Result<Premises, Stop> {
        self.terms.formula.premises(clause)
    }

    pub fn is_congruence(&self, clause: &[Literal], budget: &Budget) -> Result<bool, Stop> {
        self.terms.formula.are_incongruent(&Vec::from_iter(clause.iter().map(|&x| !x)), budget)
    }

    /// The literal of a number, or for a negative one its negation.
    pub fn literal(&self, written: i64) -> Option<Literal> {
        let id = u32::try_from(written.unsigned_abs()).ok().filter(|&id| id < FIRST_OWN)?;
        Some(self.terms.literal(id).or_else(|| self.bounds.get(&id).copied())?.is(written > 0))
    }

    fn clause(&self, expr: Expr<'_>) -> Result<Vec<Literal>> {
        let literal = |item| {
            self.literal(numeral(item, "")?).ok_or_else(|| item.error("no formula has this number"))
        };
        list(expr)?.into_iter().map(literal).collect()
    }

    fn term(&self, expr: Expr<'_>) -> Result<u32> {
        let id = Some(numeral(expr, "")?).filter(|&id| id < FIRST_OWN && self.terms.has(id));
        id.ok_or_else(|| expr.error("no term has this number"))
    }

    fn new_number(&self, expr: Expr<'_>) -> Result<u32> {
        let is_free = |&id: &u32| {
            (1..FIRST_OWN).contains(&id) && !self.terms.has(id) && !self.bounds.contains_key(&id)
        };
        Some(numeral(expr, "")?)
            .filter(is_free)
            .ok_or_else(|| expr.error("this number is not free"))
    }

    /// The operator and the arguments of a `term` step.
    fn application(&self, op: Expr<'_>, parts: &[Expr<'_>]) -> Result<(Op, Vec<u32>)> {
        let parts: Vec<u32> = parts.iter().map(|&part| self.term(part)).collect::<Result<_>>()?;
        let Some(witness) = operators::witness_of_product(op) else {
            return Ok((operators::operator(op)?, parts));
        };
        if let [word, language] = parts[..]
            && let Some((product, factors)) = self.terms.product(language)
        {
            return Ok((Op::Witness(witness(product)), [&[word], factors].concat()));
        }
        Err(op.error("this takes a word, and a language that is written with `re.++` or `re.loop`"))
    }

    pub fn step(&mut self, step: Expr<'_>, context: &mut Context) -> Result<()> {
        self.take(step, context).map_err(|error| error.at(step.place()))
    }

    fn take(&mut self, step: Expr<'_>, context: &mut Context) -> Result<()> {
        context.spend(100 + 4 * step.text().len())?;
        let (name, arguments) = form(step)?;
        let fails = |why: &str| step.error(format!("this step fails: {why}"));
        let clause = match (name, &arguments[..]) {
            ("term", &[number, sort, op, ref parts @ ..]) => {
                let (id, sort) = (self.new_number(number)?, operators::sort(sort)?);
                let (op, parts) = self.application(op, parts)?;
                return self.terms.define(id, op, sort, parts, context);
            }
            ("bound", &[number, constraint]) => {
                let (id, constraint) = (self.new_number(number)?, Constraint::read(constraint)?);
                context.spend(4 * constraint.expr.bytes()?)?;
                self.bounds.insert(id, self.terms.bound(constraint)?);
                return Ok(());
            }
            ("forget", numbers) => {
                for &number in numbers {
                    let clause = self.learned.get(numeral::<usize>(number, "")?).copied();
                    self.clauses().forget(
                        clause.ok_or_else(|| {
                            number.error("no clause was learned with this number")
                        })?,
                    );
                }
                return Ok(());
            }
            ("assume", &[number]) => {
                vec![
                    self.terms
                        .assertion(self.term(number)?)
                        .ok_or_else(|| fails("the problem does not assert this"))?,
                ]
            }
            ("unfold", &[number]) => {
                vec![
                    self.terms
                        .definition(self.term(number)?, context)?
                        .ok_or_else(|| fails("this term has no definition"))?,
                ]
            }
            ("numeral", &[fact, a, b]) => {
                let ((name, numbers), ids) = (form(fact)?, [self.term(a)?, self.term(b)?]);
                let numbers = numbers.into_iter().map(|number| numeral(number, ""));
                let fact = NumeralFact::read(name, &numbers.collect::<Result<Vec<_>>>()?);
                let holds = fact.map(|fact| self.terms.numeral(&fact, ids, context)).transpose()?;
                vec![holds.flatten().ok_or_else(|| fails("this is no fact about these terms"))?]
            }
            ("congruent", &[a, b]) => {
                self.terms.ackermann(self.term(a)?, self.term(b)?, context)?
            }
            (_, &[clause, ref reason @ ..]) if clause.list().is_some() => {
                let clause = self.clause(clause)?;
                match (name, reason) {
                    ("learn", []) => {
                        let follows = self.clauses().imply(&clause, |_, _| ());
                        follows.ok_or_else(|| {
                            fails("the clause does not follow by unit propagation")
                        })?;
                        self.learned.push(self.terms.formula.clauses.clauses.len());
                    }
                    ("congruence", []) if self.is_congruence(&clause, &context.budget)? => {}
                    ("congruence", []) => {
                        return Err(fails("the clause does not follow by congruence"));
                    }
                    ("arithmetic", &[refutation]) => arithmetic::check(
                        &self.premises(&clause)?.constraints(),
                        refutation,
                        &context.budget,
                    )?,
                    ("words", &[argument]) => {
                        words::check(&self.premises(&clause)?.facts, argument, context)?
                    }
                    ("regular", &[argument]) if self.terms.has_codes => regular::check(
                        self.premises(&clause)?.into_case(),
                        argument,
                        self.languages(),
                        context,
                    )?,
                    ("regular", [_]) => return Err(fails("the problem's alphabet is unbounded")),
                    ("trust", &[name]) => context.trust(name)?,
                    _ => return Err(fails("there is no such kind of lemma")),
                }
                clause
            }
            _ => return Err(fails("there is no such kind of step")),
        };
        self.clauses().add(clause);
        Ok(())
    }
}

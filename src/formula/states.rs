//! States of the calculus, with any constraints beside them, as formulas.

use super::strings::{RegexOp, StringOp};
use super::terms::{Op, Sort, Term, Terms};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::calculus::state::{
    Clause, Demand, Element, IndexValues, Problem, Restriction, Variable,
};
use crate::math::arith::Relation;
use crate::math::regular::Regex;
use crate::math::text::Place;

/// A variable is the function of its position among the state's variables, and then the others.
pub struct Formula {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    /// Whether its alphabet is that of SMT-LIB, as it is beside a regular constraint.
    pub has_codes: bool,
    pub(super) variables: OrderedSet<Variable>,
}

impl Formula {
    /// Which blocks are equal depends on the indices, so a state that has one asserts nothing.
    pub fn of(problem: &Problem, budget: &Budget) -> Result<Formula, Stop> {
        let variables = &problem.state.all_variables() | &problem.variables();
        let has_codes =
            problem.constraints.iter().any(|it| matches!(it.demand, Demand::Member { .. }));
        let mut formula =
            Formula { terms: Terms::default(), assertions: Vec::new(), has_codes, variables };
        let mut assertions =
            Vec::from_iter(problem.state.is_false().then(|| formula.holds(Op::Or, [])));
        if problem.state.indices().is_empty() {
            let letters = problem.letters().into_iter().filter(|_| !problem.constraints.is_empty());
            let plain = problem.state.instance(&IndexValues::new(), &Vec::from_iter(letters));
            assertions.extend(plain.equations.iter().map(|sides| formula.equal(sides)));
            assertions.extend(plain.clauses.iter().map(|clause| formula.clause(clause)));
        }
        for constraint in &problem.constraints {
            budget.check()?;
            assertions.push(formula.demand(&constraint.demand, budget)?);
        }
        Ok(Formula { assertions, ..formula })
    }

    fn word(&mut self, word: &[Element]) -> Term {
        let part = |run: &[Element]| {
            let op = match run[0].variable().and_then(|name| self.variables.get_index_of(&name)) {
                Some(function) => Op::Apply(function),
                None => Op::Letters(run.iter().filter_map(|element| element.letter()).collect()),
            };
            self.terms.add(op, Vec::new(), Sort::String)
        };
        let parts =
            Vec::from_iter(word.chunk_by(|a, b| a.letter().and(b.letter()).is_some()).map(part));
        self.terms.add(Op::Concat, parts, Sort::String)
    }

    /// An expression with its operators written out, as a certificate has them.
    fn regex(&mut self, regex: &Regex, budget: &Budget) -> Result<Term, Stop> {
        let Some(op) = RegexOp::of(regex).filter(|_| !regex.is_all()) else {
            return Ok(self.terms.language(regex.clone()));
        };
        let parts = regex.shape().parts().iter().map(|part| deep(|| self.regex(part, budget)));
        let parts = parts.collect::<Result<_, _>>()?;
        budget.check()?;
        Ok(self.terms.regex(op, parts))
    }

    fn holds(&mut self, op: Op, arguments: impl Into<Vec<Term>>) -> Term {
        self.terms.add(op, arguments.into(), Sort::Bool)
    }

    fn fails(&mut self, op: Op, arguments: impl Into<Vec<Term>>) -> Term {
        let atom = self.holds(op, arguments);
        self.holds(Op::Not, [atom])
    }

    fn equal(&mut self, sides: &[Vec<Element>; 2]) -> Term {
        let sides = sides.each_ref().map(|side| self.word(side));
        self.holds(Op::Equal, sides)
    }

    fn clause(&mut self, clause: &Clause) -> Term {
        if let Some(variable) = clause.non_empty() {
            return self.unequal(&[vec![Element::Variable(variable)], Vec::new()]);
        }
        let literal = |&Restriction { variable, end, letter }: &Restriction| {
            let words =
                [Element::Letter(letter), Element::Variable(variable)].map(|one| self.word(&[one]));
            self.fails(Op::Occurs(Place::At(end)), words)
        };
        let literals = Vec::from_iter(clause.restrictions().iter().map(literal));
        self.holds(Op::Or, literals)
    }

    fn unequal(&mut self, sides: &[Vec<Element>; 2]) -> Term {
        let equal = self.equal(sides);
        self.holds(Op::Not, [equal])
    }

    fn demand(&mut self, demand: &Demand, budget: &Budget) -> Result<Term, Stop> {
        Ok(match demand {
            Demand::Unequal(sides) => self.unequal(sides),
            Demand::Member { word, language, .. } => {
                let arguments = vec![self.word(word), self.regex(language, budget)?];
                self.terms.string(StringOp::Member, arguments)
            }
            Demand::Lengths { terms, constant, relation } => {
                let mut summands = vec![self.terms.integer(constant.clone())];
                for (variable, factor) in terms {
                    let word = self.word(&[Element::Variable(*variable)]);
                    let length = self.terms.add(Op::Length, vec![word], Sort::Int);
                    summands.push(self.terms.add(
                        Op::Scale(factor.clone().into()),
                        vec![length],
                        Sort::Int,
                    ));
                }
                let (sum, zero) =
                    (self.terms.add(Op::Add, summands, Sort::Int), self.terms.integer(0));
                match relation {
                    Relation::Zero => self.holds(Op::Equal, [sum, zero]),
                    Relation::NonZero => self.fails(Op::Equal, [sum, zero]),
                    Relation::Positive => self.holds(Op::Less, [zero, sum]),
                    Relation::NonNegative => self.fails(Op::Less, [sum, zero]),
                }
            }
        })
    }
}

//! States of the calculus, with any constraints beside them, as formulas.
//!
//! Each equation, clause of restrictions and constraint is one assertion. Certificates depend on
//! the exact terms that are made here, and on their order; `docs/certificates.md` shows them.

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

pub struct Formula {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    /// Whether its alphabet is that of SMT-LIB, as it is beside a regular constraint.
    pub has_codes: bool,
    /// Those of the state, and then those that only constraints have. The one at position `k` is
    /// the constant `Op::Apply(k)`.
    pub(super) variables: OrderedSet<Variable>,
}

impl Formula {
    /// The assertions of `problem`. If its state has indices, its equations and restrictions are
    /// left out, as it depends on the indices which blocks are equal.
    pub fn of(problem: &Problem, budget: &Budget) -> Result<Formula, Stop> {
        let variables = &problem.state.all_variables() | &problem.variables();
        let has_codes =
            problem.constraints.iter().any(|it| matches!(it.demand, Demand::Member { .. }));
        let mut formula =
            Formula { terms: Terms::default(), assertions: Vec::new(), has_codes, variables };
        if problem.state.is_false() {
            let falsehood = formula.boolean(Op::Or, []);
            formula.assertions.push(falsehood);
        }
        if problem.state.indices().is_empty() {
            formula.assert_state(problem);
        }
        for constraint in &problem.constraints {
            budget.check()?;
            let assertion = formula.demand(&constraint.demand, budget)?;
            formula.assertions.push(assertion);
        }
        Ok(formula)
    }

    /// Asserts the equations and the restrictions of a state without indices.
    fn assert_state(&mut self, problem: &Problem) {
        // A restriction is written out for each letter that it bars. Beside constraints, that must
        // cover their letters too, and not only those of the equations.
        let mut other_letters = Vec::new();
        if !problem.constraints.is_empty() {
            other_letters.extend(problem.letters());
        }
        let instance = problem.state.instance(&IndexValues::new(), &other_letters);
        for sides in instance.equations.iter() {
            let assertion = self.equal(sides);
            self.assertions.push(assertion);
        }
        for clause in instance.clauses.iter() {
            let assertion = self.clause(clause);
            self.assertions.push(assertion);
        }
    }

    /// A concatenation of the variables and of the runs of letters between them.
    fn word(&mut self, word: &[Element]) -> Term {
        let mut parts = Vec::new();
        for run in word.chunk_by(|a, b| a.letter().is_some() && b.letter().is_some()) {
            let op = match run[0].variable().and_then(|name| self.variables.get_index_of(&name)) {
                Some(function) => Op::Apply(function),
                None => Op::Letters(run.iter().filter_map(|element| element.letter()).collect()),
            };
            parts.push(self.terms.add(op, Vec::new(), Sort::String));
        }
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

    /// The formula that applies `op`.
    fn boolean(&mut self, op: Op, arguments: impl Into<Vec<Term>>) -> Term {
        self.terms.add(op, arguments.into(), Sort::Bool)
    }

    /// The negation of the formula that applies `op`.
    fn negated(&mut self, op: Op, arguments: impl Into<Vec<Term>>) -> Term {
        let atom = self.boolean(op, arguments);
        self.boolean(Op::Not, [atom])
    }

    fn equal(&mut self, sides: &[Vec<Element>; 2]) -> Term {
        let sides = sides.each_ref().map(|side| self.word(side));
        self.boolean(Op::Equal, sides)
    }

    /// Either `X != ""`, or a disjunction of restrictions such as `X != a...`.
    fn clause(&mut self, clause: &Clause) -> Term {
        if let Some(variable) = clause.non_empty() {
            return self.unequal(&[vec![Element::Variable(variable)], Vec::new()]);
        }
        let mut literals = Vec::new();
        for &Restriction { variable, end, letter } in clause.restrictions() {
            let part = self.word(&[Element::Letter(letter)]);
            let whole = self.word(&[Element::Variable(variable)]);
            literals.push(self.negated(Op::Occurs(Place::At(end)), [part, whole]));
        }
        self.boolean(Op::Or, literals)
    }

    fn unequal(&mut self, sides: &[Vec<Element>; 2]) -> Term {
        let equal = self.equal(sides);
        self.boolean(Op::Not, [equal])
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
                    let scale = Op::Scale(factor.clone().into());
                    summands.push(self.terms.add(scale, vec![length], Sort::Int));
                }
                let sum = self.terms.add(Op::Add, summands, Sort::Int);
                let zero = self.terms.integer(0);
                match relation {
                    Relation::Zero => self.boolean(Op::Equal, [sum, zero]),
                    Relation::NonZero => self.negated(Op::Equal, [sum, zero]),
                    Relation::Positive => self.boolean(Op::Less, [zero, sum]),
                    Relation::NonNegative => self.negated(Op::Less, [sum, zero]),
                }
            }
        })
    }
}

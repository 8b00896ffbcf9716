//! The solver and the checker each have their own types for sums and constraints, so that a fault
//! in one is not in the other too. These functions go from one to the other.

/// From the checker's types to the solver's.
pub mod solvers {
    use crate::math::arith::{Constraint, Domain, Linear, Relation, Unknown};
    use crate::proof::facts::{self, Fact};
    use crate::proof::linear as checked;
    use crate::solve::words::claim::{Claim, Symbol};

    pub fn unknown(checked::Unknown { id, domain }: checked::Unknown) -> Unknown {
        let domain = match domain {
            checked::Domain::Natural => Domain::Natural,
            checked::Domain::Integer => Domain::Integer,
            checked::Domain::Real => Domain::Real,
        };
        Unknown { id, domain }
    }

    pub fn linear(sum: &checked::Linear) -> Linear {
        let terms = sum.terms.iter().map(|(&x, factor)| (unknown(x), factor.clone()));
        Linear::new(terms, sum.constant.clone())
    }

    pub fn relation(relation: checked::Relation) -> Relation {
        match relation {
            checked::Relation::Zero => Relation::Zero,
            checked::Relation::NonZero => Relation::NonZero,
            checked::Relation::NonNegative => Relation::NonNegative,
            checked::Relation::Positive => Relation::Positive,
        }
    }

    pub fn constraint(constraint: &checked::Constraint) -> Constraint {
        Constraint { expr: linear(&constraint.expr), relation: relation(constraint.relation) }
    }

    pub fn claim(fact: &Fact) -> Claim {
        let symbol = |symbol: &facts::Symbol| match *symbol {
            facts::Symbol::Letter(letter) => Symbol::Letter(letter),
            facts::Symbol::Variable(variable) => Symbol::Variable(variable),
        };
        let word = |word: &facts::Word| word.iter().map(symbol).collect();
        match fact {
            Fact::Equal(sides) => Claim::Equal(sides.each_ref().map(word)),
            Fact::Absent(place, sides) => Claim::Absent(*place, sides.each_ref().map(word)),
            Fact::Number(number) => Claim::Arithmetic(constraint(number)),
        }
    }
}

/// From the solver's types to the checker's.
pub mod checkers {
    use crate::math::arith;
    use crate::proof::linear::{Domain, Relation, Unknown};

    pub fn unknown(arith::Unknown { id, domain }: arith::Unknown) -> Unknown {
        let domain = match domain {
            arith::Domain::Natural => Domain::Natural,
            arith::Domain::Integer => Domain::Integer,
            arith::Domain::Real => Domain::Real,
        };
        Unknown { id, domain }
    }

    pub fn relation(relation: arith::Relation) -> Relation {
        match relation {
            arith::Relation::Zero => Relation::Zero,
            arith::Relation::NonZero => Relation::NonZero,
            arith::Relation::NonNegative => Relation::NonNegative,
            arith::Relation::Positive => Relation::Positive,
        }
    }
}

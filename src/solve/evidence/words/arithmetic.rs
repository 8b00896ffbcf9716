//! Steps by arithmetic. A justification names the premises, and the solver of constraints finds the
//! sums that combine them.
//!
//! A step of the checker takes only conditions that are *evident*: true by the signs of naturals,
//! with the help of one fact at most. The step `have` makes any other claim a fact, by refuting its
//! opposite. A *tally* is a name for how often a letter is in a variable.

use super::print::Shown;
use super::script::Script;
use crate::math::arith::{self, Effort, Outcome};
use crate::math::text::{Letter, Place};
use crate::proof::linear::{Constraint, Relation};
use crate::proof::words::{self, Checked, Fact, Piece, Tally};
use crate::solve::evidence::convert::solvers;
use crate::solve::evidence::syntax::{self, list};
use crate::solve::words::infer::counting::Premise;
use crate::solve::words::system::token::Power;

/// The branching that one step may take. The search has done with less, but in several stages.
const EFFORT: Effort = Effort { nodes: 2000, dives: false };
/// With more facts about numbers than this, those that share an unknown with the latest are tried
/// first.
const FEW: usize = 12;

/// Premises as the checker names them, each with the constraint that it is.
pub type Grounds = Vec<(words::Premise, Constraint)>;

impl Script<'_> {
    /// Makes `claim` evident, from the facts about numbers.
    pub fn have(&mut self, claim: Constraint) -> Checked {
        self.have_from(claim, &[], &[])
    }

    /// Makes `claim` evident, from those facts and `premises`, whose words refer to these `powers`.
    pub fn have_from(
        &mut self,
        claim: Constraint,
        premises: &[Premise],
        powers: &[Power],
    ) -> Checked {
        self.have_by(claim, |proof| proof.refute(premises, powers).map(drop))
    }

    /// Makes `claim` evident. If it is not so already, `refute` is to end the proof against its
    /// opposite.
    pub fn have_by(
        &mut self,
        claim: Constraint,
        refute: impl FnOnce(&mut Self) -> Checked,
    ) -> Checked {
        if !self.known.is_evident(&claim) {
            let mut proof = self.supposing(claim.negated());
            refute(&mut proof)?;
            self.conclude(claim, proof);
        }
        Ok(())
    }

    pub fn have_natural_exponents(&mut self, word: &[Piece]) -> Checked {
        for power in word.iter().filter_map(Piece::as_power) {
            self.have(Relation::NonNegative.of(power.exponent.clone()))?;
        }
        Ok(())
    }

    /// Ends the proof by the facts about numbers and `premises`. Returns those that it has used.
    pub fn refute(&mut self, premises: &[Premise], powers: &[Power]) -> Checked<Grounds> {
        let cited = premises.iter().map(|premise| self.cite(premise, powers));
        let cited = cited.collect::<Checked<Vec<_>>>()?;
        self.refute_by(&cited)
    }

    /// A condition such as `i + 1 = 0` may follow from the facts, before the search has noticed
    /// that they have no solution. The checker never takes that for evident, so the step which
    /// needs it fails. This ends the proof by such a fact, and returns whether there was one.
    pub fn ends_by_false_condition(&mut self) -> bool {
        let is_false = |fact: &Fact| matches!(fact, Fact::Number(it) if it.truth() == Some(false));
        let found = self.known.facts().find(|(_, fact)| is_false(fact));
        found.map(|(number, _)| number).is_some_and(|number| self.absurd(number).is_ok())
    }

    /// The checker's name for a premise.
    fn cite(&self, premise: &Premise, powers: &[Power]) -> Checked<words::Premise> {
        let names = &self.names;
        Ok(match premise {
            Premise::Lengths(sides) => {
                words::Premise::Fact(self.find(&Fact::Equal(names.sides(sides, powers)?))?)
            }
            Premise::Count(sides, letter) => {
                let fact = self.find(&Fact::Equal(names.sides(sides, powers)?))?;
                words::Premise::Count(fact, names.letter(*letter)?)
            }
            Premise::Avoided(letter, word) => {
                let sides = [names.word(&[*letter], powers)?, names.word(word, powers)?];
                let fact = self.find(&Fact::Absent(Place::Anywhere, sides))?;
                words::Premise::Count(fact, names.letter(*letter)?)
            }
            Premise::Differ(sides) => words::Premise::Fact(
                self.find(&Fact::Absent(Place::Whole, names.sides(sides, powers)?))?,
            ),
            Premise::Fits(variable) => words::Premise::Letters(names.get(*variable as u32)?),
        })
    }

    /// As [`refute`](Self::refute), for premises as the checker names them.
    pub fn refute_by(&mut self, cited: &[words::Premise]) -> Checked<Grounds> {
        for &premise in cited {
            if let words::Premise::Count(fact, letter) = premise {
                self.tally_all(fact, letter)?;
            }
        }
        let numbers = self.known.facts().filter(|(_, fact)| matches!(fact, Fact::Number(_)));
        let numbers = self.grounds(numbers.map(|(number, _)| words::Premise::Fact(number)))?;
        let cited = self.grounds(cited.iter().copied())?;
        if let Some(near) = near_the_latest(&numbers)
            && let Ok(used) = self.arithmetic([near, cited.clone()].concat())
        {
            return Ok(used);
        }
        self.arithmetic([numbers, cited].concat())
    }

    /// The premises that say anything.
    fn grounds(&self, premises: impl Iterator<Item = words::Premise>) -> Checked<Grounds> {
        let mut grounds = Grounds::new();
        for premise in premises {
            let constraint = self.known.premise(premise)?;
            if constraint.truth() != Some(true) {
                grounds.push((premise, constraint));
            }
        }
        Ok(grounds)
    }

    /// Gives a name to the count of `letter` in each variable of a fact.
    fn tally_all(&mut self, fact: usize, letter: Letter) -> Checked {
        let pieces = self.known.fact(fact)?.words().iter().flatten();
        for variable in Vec::from_iter(pieces.filter_map(Piece::as_variable)) {
            self.tally(variable, letter)?;
        }
        Ok(())
    }

    /// The name of the count of `letter` in `variable`. It gets one if it has none.
    pub fn tally(&mut self, variable: u32, letter: Letter) -> Checked<u32> {
        if let Some(count) = self.known.tallied(variable, letter) {
            return Ok(count);
        }
        let tally = Tally { variable, letter, count: self.known.unused };
        self.known.tally(tally)?;
        self.write(format_args!("tally {}", Shown(tally)));
        Ok(tally.count)
    }

    /// Ends the proof, if `grounds` have no solution.
    fn arithmetic(&mut self, grounds: Grounds) -> Checked<Grounds> {
        let constraints = Vec::from_iter(grounds.iter().map(|(_, it)| solvers::constraint(it)));
        let Ok(Outcome::Impossible(mut refutation)) =
            arith::decide(&constraints, EFFORT, self.budget)
        else {
            return Err("arithmetic finds no contradiction");
        };
        let used: Grounds = refutation.trim().into_iter().map(|at| grounds[at].clone()).collect();
        let cited = list(used.iter().map(|(premise, _)| Shown(*premise)));
        self.write(format_args!("arithmetic {cited} {}", syntax::refutation(&refutation)));
        Ok(used)
    }
}

/// Of many facts, those that share an unknown with the latest, if that leaves any out. The latest
/// is mostly the opposite of a claim, and a few facts near it refute it.
fn near_the_latest(numbers: &Grounds) -> Option<Grounds> {
    let (_, latest) = numbers.last().filter(|_| numbers.len() > FEW)?;
    let is_near =
        |other: &Constraint| latest.expr.terms.keys().any(|x| other.expr.terms.contains_key(x));
    let near: Grounds = numbers.iter().filter(|(_, other)| is_near(other)).cloned().collect();
    (near.len() < numbers.len()).then_some(near)
}

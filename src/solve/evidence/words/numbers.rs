//! Proofs by arithmetic, from as little as will do.

use super::print::Shown;
use super::script::Script;
use crate::base::collections::OrderedSet;
use crate::math::arith::{self, Effort, Outcome};
use crate::math::text::Letter;
use crate::proof::linear::Constraint;
use crate::proof::words::{Checked, Fact, Known, Piece, Premise, Tally};
use crate::solve::evidence::convert::solvers;
use crate::solve::evidence::syntax::{self, list};

/// The branching that one attempt may take. The search has done with less, but in several stages.
const EFFORT: Effort = Effort { nodes: 2000, dives: false };
/// With more premises than this, those that share an unknown with the latest fact are tried first.
const FEW: usize = 12;

/// What arithmetic may start from. Each has all that the ones before it have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Numbers,
    Lengths,
    Counts,
}

type Premises = Vec<(Premise, Constraint)>;

fn premises(known: &Known, wanted: impl Iterator<Item = Premise>) -> Premises {
    let known = wanted.filter_map(|premise| Some((premise, known.premise(premise).ok()?)));
    known.filter(|(_, constraint)| constraint.truth() != Some(true)).collect()
}

impl Script<'_> {
    /// Makes `claim` evident.
    pub fn have(&mut self, claim: Constraint) -> Checked {
        self.have_from(claim, Reach::Counts)
    }

    pub fn have_from(&mut self, claim: Constraint, reach: Reach) -> Checked {
        if !self.known.is_evident(&claim) {
            let mut proof = self.supposing(claim.negated());
            proof.arithmetic(reach)?;
            self.conclude(claim, &proof);
        }
        Ok(())
    }

    /// Ends the proof by arithmetic, or leaves it as it is.
    pub fn arithmetic(&mut self, reach: Reach) -> Checked {
        let is_reached = |fact: &Fact| reach > Reach::Numbers || fact.words().is_empty();
        let facts = self.known.facts().filter(|(_, fact)| is_reached(fact));
        let plain = premises(&self.known, facts.map(|(number, _)| Premise::Fact(number)));
        if let Some((_, latest)) = plain.last().filter(|_| plain.len() > FEW) {
            let is_near = |(_, other): &&(Premise, Constraint)| {
                latest.expr.terms.keys().any(|unknown| other.expr.terms.contains_key(unknown))
            };
            let near: Premises = plain.iter().filter(is_near).cloned().collect();
            if near.len() < plain.len() && self.refute(&near, &[]).is_ok() {
                return Ok(());
            }
        }
        let outcome = self.refute(&plain, &[]);
        if outcome.is_ok() || reach < Reach::Counts {
            return outcome;
        }
        let mut letters: OrderedSet<Letter> =
            self.known.tallies().map(|tally| tally.letter).collect();
        for piece in self.known.facts().flat_map(|(_, fact)| fact.words()).flatten() {
            match piece {
                Piece::Letter(letter) => drop(letters.insert(*letter)),
                Piece::Power(power) => letters.extend(&power.base),
                Piece::Variable(_) => {}
            }
        }
        let letters = Vec::from_iter(letters);
        let budget = self.budget;
        let groups = letters.chunks(1).chain((letters.len() > 1).then_some(&letters[..]));
        groups
            .take_while(|_| budget.check().is_ok())
            .find_map(|letters| self.count(letters, &plain).ok())
            .ok_or("arithmetic finds no contradiction")
    }

    fn count(&mut self, letters: &[Letter], plain: &Premises) -> Checked {
        let pieces = self.known.facts().flat_map(|(_, fact)| fact.words()).flatten();
        let variables: OrderedSet<u32> = pieces.filter_map(Piece::as_variable).collect();
        let mut tallied = self.known.clone();
        for (&variable, &letter) in
            variables.iter().flat_map(|x| letters.iter().map(move |letter| (x, letter)))
        {
            self.budget.check().map_err(|_| "the budget has ended")?;
            // It may be there already.
            let _ = tallied.tally(Tally { variable, letter, count: tallied.unused });
        }
        let facts = self.known.facts().filter(|(_, fact)| !fact.words().is_empty());
        let counts = facts
            .flat_map(|(fact, _)| letters.iter().map(move |&letter| Premise::Count(fact, letter)));
        let mut all = premises(&tallied, counts.chain(variables.into_iter().map(Premise::Letters)));
        all.extend(plain.iter().cloned());
        let mut tallies =
            Vec::from_iter(tallied.tallies().filter(|tally| tally.count >= self.known.unused));
        tallies.sort_unstable_by_key(|tally| tally.count);
        self.refute(&all, &tallies)
    }

    /// `tallies` are those that the premises need, and that are not in the proof yet.
    fn refute(&mut self, premises: &[(Premise, Constraint)], tallies: &[Tally]) -> Checked {
        let constraints =
            Vec::from_iter(premises.iter().map(|(_, constraint)| solvers::constraint(constraint)));
        let Ok(Outcome::Impossible(mut refutation)) =
            arith::decide(&constraints, EFFORT, self.budget)
        else {
            return Err("arithmetic finds no contradiction");
        };
        let used: Premises = refutation.trim().into_iter().map(|at| premises[at].clone()).collect();
        let counts_in = |fact, tally: &Tally| {
            let words = self.known.fact(fact).map_or(&[][..], Fact::words);
            words.iter().any(|word| word.contains(&Piece::Variable(tally.variable)))
        };
        let is_needed = |tally: &&Tally| {
            used.iter().any(|&(premise, _)| match premise {
                Premise::Count(fact, letter) => letter == tally.letter && counts_in(fact, tally),
                Premise::Letters(variable) => variable == tally.variable,
                Premise::Fact(_) => false,
            })
        };
        for &tally in Vec::from_iter(tallies.iter().filter(is_needed)) {
            self.known.tally(tally)?;
            self.write(format_args!("tally {}", Shown(tally)));
        }
        let cited = list(used.iter().map(|(premise, _)| Shown(*premise)));
        self.grounds = used;
        self.step(format_args!("arithmetic {cited} {}", syntax::refutation(&refutation)))
    }
}

//! Deciding formulas with the operators on strings.
//!
//! Constants are worked out ([`prepare`]), and the rules for terms simplify what is left. The
//! search for formulas does not know the operators, so a *[reduction]* explains them to it: it
//! looks at each candidate for a model, and adds lemmas where that has an operator wrong. There are
//! two reductions, which take [`turns`].
//!
//! - [`equations`] writes the operators as word equations and memberships, for the word search, with facts on
//!   the [`conversions`] between words and numbers. It reasons about words of any length.
//! - [`positions`] writes each word as [`slices`] of unknown words, and those as arithmetic on the [`codes`] of
//!   their letters. It is quick where words are cut and searched at many places.

mod codes;
mod conversions;
mod equations;
mod position_lemmas;
mod positions;
mod prepare;
mod reduction;
mod slices;
#[cfg(test)]
mod tests;
mod turns;
mod unrolling;

use self::reduction::PreparedFormula;
use super::answer::Answer;
use super::evidence::{Record, Trusted};
use super::formula::{self, Assertions};
use super::request::{Finding, Question};
use super::task::{Purpose, Task};
use crate::base::error::Result;
use crate::formula::{Builder, Interpretation, Op, Sort, StringOp, Term, Terms};
use crate::math::text::Letter;

impl Question for Assertions {
    type Model = Interpretation;

    fn decide(&self, task: &mut Task<'_>) -> Result<Finding<Interpretation>> {
        let roots = self.roots();
        if !needs_reduction(&self.terms, &roots) {
            return formula::decide(self, task);
        }
        let build = &Builder::new(self.terms.clone());
        let budget = &task.budget().clone();
        // The checker of certificates does not know the simplifier.
        let is_to_simplify =
            task.purpose != Purpose::Confirmation && has_operator(&self.terms, &roots);
        let simplifier = if is_to_simplify { Some(task.simplifier()?) } else { None };
        let mut problem = PreparedFormula::new(build, &self.assertions, &self.assumptions, budget)?;
        let Some(simplifier) = simplifier else { return turns::take_turns(&problem, task) };

        let fired = problem.simplify(&simplifier)?;
        let mut finding = turns::take_turns(&problem, task)?;
        if matches!(finding.answer, Answer::Unsat) && problem.is_simplified {
            let rules = Vec::from_iter(fired.iter().map(|&rule| &simplifier.rules[rule]));
            let users_rules = rules.iter().filter(|rule| !rule.is_built_in);
            task.rely_on(users_rules.map(|rule| rule.name.clone()));
            if task.keeps_record() {
                let names = Vec::from_iter(rules.iter().map(|rule| rule.name.as_str())).join(", ");
                let name = format!("the simplifier, with the rules ({names})");
                finding.record =
                    Some(Record::Unconfirmed(Trusted::new(name, "no step follows it")));
            }
        }
        Ok(finding)
    }
}

/// Whether the plain search is not enough: for an operator that it does not know, or because the
/// formula could use up the alphabet. That search gives each unknown word a letter of its own.
fn needs_reduction(terms: &Terms, roots: &[Term]) -> bool {
    terms.holds_below(roots, |nodes| {
        let mut letters = 0;
        for node in nodes {
            match &node.op {
                Op::Strings(_) => return true,
                _ if node.sort == Sort::RegLan => return true,
                Op::Letters(word) => letters += word.len(),
                _ if node.sort == Sort::String => letters += 1,
                _ => {}
            }
            if letters > Letter::LAST_CODE as usize / 2 {
                return true;
            }
        }
        false
    })
}

/// Whether there is an operator on strings other than membership. Else no rule for terms is worth
/// loading.
fn has_operator(terms: &Terms, roots: &[Term]) -> bool {
    let is_operator = |op: &Op| matches!(op, Op::Strings(op) if *op != StringOp::Member);
    terms.holds_below(roots, |nodes| nodes.map(|node| &node.op).any(is_operator))
}

//! The refutation of one problem, from the clauses that a search has logged.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::convert::solvers::constraint;
use super::syntax::{self, list, spaced};
use super::uses::Uses;
use crate::base::budget::Budget;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::base::source::InputLimits;
use crate::formula::smtlib::{Reader, quoted};
use crate::formula::{Term, Terms};
use crate::math::arith::{self, Constraint};
use crate::math::logic::sat::Origin;
use crate::proof::clauses::{Clause, Literal};
use crate::proof::context::Context;
use crate::proof::problems::Problem;
use crate::proof::steps::Checker;
use crate::solve::{Solver, nielsen};

/// The work for a lemma on words without its regular constraints. More would trust fewer of them.
const GLANCE: u64 = 200_000;

/// Why one problem has no solution.
pub struct Argument {
    /// The steps between `(problem N)` and `(qed)`.
    pub steps: String,
    /// The names of the steps that a checker will have to trust.
    pub trusted: Vec<String>,
}

impl Argument {
    /// The argument that is nothing but a step to be trusted.
    pub fn on_trust(name: &str) -> Argument {
        Argument { steps: format!("(trust () {})\n", quoted(name)), trusted: vec![name.into()] }
    }
}

/// The number of a formula, or for its negation the negative of that.
pub type Written = i64;

enum Step {
    /// A step that is written as it is.
    Plain(String),
    Derive(Origin, Vec<Written>),
    Trust(String, Vec<Written>),
    Forget,
}

pub struct Writer {
    pub terms: Terms,
    checker: Checker,
    context: Context,
    numbers: FxHashMap<Term, u32>,
    /// The step that defines each number, from 1, and whether it is for a term.
    definitions: Vec<(String, bool)>,
    steps: Vec<(Clause, Step)>,
    lemmas: FxHashSet<Vec<Literal>>,
    uses: Uses,
}

fn unfinished(what: &str) -> Error {
    Error::new(format!("the certificate cannot be written: {what}"))
}

impl Writer {
    pub fn new(terms: &Terms, assertions: &[Term], budget: &Budget) -> Writer {
        Writer {
            terms: terms.clone(),
            checker: Checker::new(Problem { terms: terms.clone(), assertions: assertions.into() }),
            context: Context::new(budget),
            numbers: FxHashMap::default(),
            definitions: Vec::new(),
            steps: Vec::new(),
            lemmas: FxHashSet::default(),
            uses: Uses::default(),
        }
    }

    fn check(&mut self, step: &str) -> Result<()> {
        let command =
            Reader::new("<certificate>", step.as_bytes(), InputLimits::default()).command()?;
        command
            .into_iter()
            .try_for_each(|command| self.checker.step(command?.root(), &mut self.context))
    }

    fn define(&mut self, kind: &str, body: &str) -> Result<u32> {
        let number = self.definitions.len() as u32 + 1;
        let step = format!("({kind} {number} {body})\n");
        self.check(&step)?;
        self.definitions.push((step, kind == "term"));
        Ok(number)
    }

    pub fn term(&mut self, term: Term) -> Result<u32> {
        if let Some(&number) = self.numbers.get(&term) {
            return Ok(number);
        }
        let node = self.terms[term].clone();
        let parts = node.arguments.iter().map(|&argument| deep(|| self.term(argument)));
        let parts = spaced(parts.collect::<Result<Vec<u32>>>()?);
        let op = syntax::operator(&node.op).ok_or_else(|| unfinished("an operator has no name"))?;
        let number = self.define("term", &format!("{} {op}{parts}", syntax::sort(node.sort)))?;
        self.numbers.insert(term, number);
        Ok(number)
    }

    /// The number of an inequality, whose unknowns have the numbers of their terms.
    pub fn bound(&mut self, constraint: &Constraint) -> Result<u32> {
        self.define("bound", &syntax::constraint(constraint))
    }

    /// Takes a step that is about terms alone, such as `assume`.
    pub fn plain(&mut self, name: &str, terms: &[Term]) -> Result<()> {
        let numbers = terms.iter().map(|&term| self.term(term)).collect::<Result<Vec<u32>>>()?;
        let step = format!("({name}{})\n", spaced(numbers));
        self.check(&step)?;
        self.steps.push((self.checker.clauses().clauses.len() - 1, Step::Plain(step)));
        Ok(())
    }

    fn literals(&self, clause: &[Written]) -> Vec<Literal> {
        clause.iter().filter_map(|&written| self.checker.literal(written)).collect()
    }

    pub fn is_done(&mut self) -> bool {
        self.checker.clauses().contradiction.is_some()
    }

    pub fn trust(&mut self, name: &str, clause: Vec<Written>) {
        let literals = self.literals(&clause);
        self.steps.push((self.checker.clauses().add(literals), Step::Trust(name.into(), clause)));
    }

    /// Takes a clause of the log. Returns it, if it was learned and so can be forgotten.
    pub fn derive(&mut self, origin: Origin, clause: Vec<Written>) -> Result<Option<Clause>> {
        self.context.spend(0)?;
        let mut literals = self.literals(&clause);
        let clauses = self.checker.clauses();
        if literals.iter().any(|&literal| clauses.holds(literal)) {
            return Ok(None);
        }
        let added = if origin == Origin::Logic {
            self.uses
                .learn(clauses, literals)
                .ok_or_else(|| unfinished("a clause does not follow"))?
        } else {
            literals.sort_unstable();
            if !self.lemmas.insert(literals.clone()) {
                return Ok(None);
            }
            clauses.add(literals)
        };
        self.steps.push((added, Step::Derive(origin, clause)));
        Ok((origin == Origin::Logic).then_some(added))
    }

    pub fn forget(&mut self, clause: Clause) {
        self.uses.forget(self.checker.clauses(), clause);
        self.steps.push((clause, Step::Forget));
    }

    /// Writes the steps that the contradiction rests on.
    pub fn finish(mut self, solver: &mut Solver) -> Result<Argument> {
        if !self.is_done() {
            return Err(unfinished("the clauses do not contradict each other"));
        }
        let used = self.uses.of_contradiction(self.checker.clauses());
        let mut argument = Argument { steps: String::new(), trusted: Vec::new() };
        let (mut learned, mut mentioned) = (FxHashMap::default(), FxHashSet::default());
        for (clause, step) in self.steps.iter().filter(|(clause, _)| used.contains(clause)) {
            if let Step::Derive(_, written) | Step::Trust(_, written) = step {
                mentioned.extend(written.iter().map(|literal| literal.unsigned_abs()));
            }
            let _ = match step {
                Step::Plain(text) => write!(argument.steps, "{text}"),
                Step::Forget => writeln!(argument.steps, "(forget {})", learned[clause]),
                Step::Derive(Origin::Logic, written) => {
                    learned.insert(*clause, learned.len());
                    writeln!(argument.steps, "(learn {})", list(written))
                }
                Step::Derive(origin, written) => {
                    let lemma = self.lemma(*origin, written, solver, &mut argument.trusted)?;
                    writeln!(argument.steps, "{lemma}")
                }
                Step::Trust(name, written) => {
                    argument.trusted.push(name.clone());
                    writeln!(argument.steps, "(trust {} {})", list(written), quoted(name))
                }
            };
        }
        let definitions = self.definitions.into_iter().zip(1..);
        let needed =
            definitions.filter(|((_, is_term), number)| *is_term || mentioned.contains(number));
        argument.steps.insert_str(0, &String::from_iter(needed.map(|((step, _), _)| step)));
        Ok(argument)
    }

    /// The step for a clause of a theory, whose reason is found anew.
    fn lemma(
        &self,
        origin: Origin,
        written: &[Written],
        solver: &mut Solver,
        trusted: &mut Vec<String>,
    ) -> Result<String> {
        let (clause, premises) = (list(written), self.checker.premises(&self.literals(written)));
        match origin {
            Origin::Congruence => Ok(format!("(congruence {clause})")),
            Origin::Arithmetic => {
                let constraints = Vec::from_iter(premises.constraints().iter().map(constraint));
                let refutation = arith::refute(&constraints, solver.budget())?;
                let refutation =
                    refutation.ok_or_else(|| unfinished("a lemma of arithmetic is false"))?;
                Ok(format!("(arithmetic {clause} {})", syntax::refutation(&refutation)))
            }
            _ => {
                // Without its other literals the lemma may be false, and its search endless.
                let effort = if premises.is_whole { u64::MAX } else { GLANCE };
                let proof =
                    nielsen::prove(&premises.facts, &mut solver.stepper.normalizer, effort)?;
                let Some(proof) = proof else {
                    let name =
                        if premises.is_whole { "the word search" } else { "regular constraints" };
                    trusted.push(name.into());
                    return Ok(format!("(trust {clause} {})", quoted(name)));
                };
                trusted.extend(proof.trusted);
                Ok(format!("(words {clause} {})", proof.text))
            }
        }
    }
}

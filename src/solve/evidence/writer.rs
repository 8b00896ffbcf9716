//! The refutation of one problem, from the clauses that a search has logged.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::convert::solvers::constraint;
use super::explain::Conflicts;
use super::regular::Prover;
use super::syntax::{self, list, spaced};
use super::uses::Uses;
use crate::base::budget::Budget;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::base::source::InputLimits;
use crate::formula::smtlib::{Reader, quoted};
use crate::formula::{Builder, Op, RegexOp, Sort, StringOp, Term, Terms, Witness};
use crate::math::arith::{self, Constraint};
use crate::math::logic::sat::Origin;
use crate::proof::clauses::{Clause, Literal};
use crate::proof::context::Context;
use crate::proof::problems::Problem;
use crate::proof::steps::Checker;
use crate::solve::Solver;

/// Why one problem has no solution.
#[derive(Default)]
pub struct Argument {
    /// The steps between `(problem N)` and `(qed)`.
    pub steps: String,
    /// The names of the steps that a checker will have to trust.
    pub trusted: Vec<String>,
    /// Its lemmas, if the solver `explains`.
    pub conflicts: Conflicts,
}

impl Argument {
    /// The argument that is nothing but a step to be trusted.
    pub fn on_trust(name: &str) -> Argument {
        Argument {
            steps: format!("(trust () {})\n", quoted(name)),
            trusted: vec![name.into()],
            ..Argument::default()
        }
    }
}

/// The number of a formula, or for its negation the negative of that.
pub type Written = i64;

enum Step {
    /// A step that is written as it is.
    Plain(String),
    Derive(Origin, Vec<Written>),
    Trust(&'static str, Vec<Written>),
    Forget,
}

pub struct Writer {
    pub terms: Terms,
    pub(super) checker: Checker,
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
        let lacks_code = |term: Term| matches!(&terms[term].op, Op::Letters(word) if word.iter().any(|x| x.code().is_none()));
        let has_codes = !terms.below(assertions, |_| true).into_iter().any(lacks_code);
        Writer {
            terms: terms.clone(),
            checker: Checker::new(
                Problem::new(terms.clone(), assertions.into(), has_codes),
                budget,
            ),
            context: Context::new(budget),
            numbers: FxHashMap::default(),
            definitions: Vec::new(),
            steps: Vec::new(),
            lemmas: FxHashSet::default(),
            uses: Uses::default(),
        }
    }

    pub(super) fn check(&mut self, step: &str) -> Result<()> {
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
        let mut node = self.terms[term].clone();
        if let (Op::Language(regex), None) = (&node.op, syntax::operator(&node.op)) {
            let parts = regex.shape().parts().iter().map(|part| self.terms.language(part.clone()));
            node.arguments = parts.collect();
            let op =
                RegexOp::of(regex).ok_or_else(|| unfinished("a language has no expression"))?;
            node.op = Op::Regular(op);
        }
        if let Op::Witness(Witness::Head(product) | Witness::Tail(product)) = node.op {
            let factors = node.arguments.split_off(1);
            node.arguments.push(self.terms.regex(product.op(), factors));
        }
        let parts = node.arguments.iter().map(|&argument| deep(|| self.term(argument)));
        let parts = spaced(parts.collect::<Result<Vec<u32>>>()?);
        let op = syntax::operator(&node.op).ok_or_else(|| unfinished("an operator has no name"))?;
        let number = self.define("term", &format!("{} {op}{parts}", syntax::sort(node.sort)))?;
        self.numbers.insert(term, number);
        Ok(number)
    }

    /// Takes note that the search had `prepared` in place of a term of the problem. Its languages
    /// are then written as the problem has them, and two memberships are shown to be one.
    pub fn link(&mut self, given: Term, prepared: Term) -> Result<Option<[Written; 2]>> {
        let [old, new] = [given, prepared].map(|term| self.terms[term].clone());
        for (&old, &new) in old.arguments.iter().zip(&new.arguments).filter(|_| old.op == new.op) {
            if self.terms[old].sort == Sort::RegLan && matches!(self.terms[new].op, Op::Language(_))
            {
                let number = self.term(old)?;
                self.numbers.entry(new).or_insert(number);
            }
        }
        if old.op != Op::Strings(StringOp::Member) {
            return Ok(None);
        }
        let both = [self.term(given)?, self.term(prepared)?].map(Written::from);
        Ok((self.checker.literal(both[0]) != self.checker.literal(both[1])).then_some(both))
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

    /// Adds the definition of an application, if it has one. The checker has a language as it is
    /// written, not evaluated, and so may have no definition where the search had one.
    pub fn unfold(&mut self, application: Term) -> Result<()> {
        let build = Builder::new(std::mem::take(&mut self.terms));
        let is_defined = build.definition(application).is_some();
        self.terms = build.0.into_inner();
        if is_defined {
            let number = self.term(application)?;
            if self.checker.can_unfold(number, &mut self.context)? {
                self.plain("unfold", &[application])?;
            }
        }
        Ok(())
    }

    pub fn is_done(&mut self) -> bool {
        self.checker.clauses().contradiction.is_some()
    }

    /// Takes a clause that should follow by unit propagation. If it does not, it is trusted by this
    /// `name`. Returns it, if it was learned and so can be forgotten.
    pub fn learn(&mut self, clause: Vec<Written>, name: &'static str) -> Result<Option<Clause>> {
        self.context.spend(0)?;
        let (literals, clauses) = (self.literals(&clause), self.checker.clauses());
        if literals.iter().any(|&literal| clauses.holds(literal)) {
            return Ok(None);
        }
        let learned = self.uses.learn(clauses, literals.clone());
        self.steps.push(match learned {
            Some(added) => (added, Step::Derive(Origin::Logic, clause)),
            None => (clauses.add(literals), Step::Trust(name, clause)),
        });
        Ok(learned)
    }

    /// Takes a clause of a theory. Its reason is looked for only if it turns out to be used.
    pub fn suppose(&mut self, origin: Origin, clause: Vec<Written>) {
        let (mut literals, clauses) = (self.literals(&clause), self.checker.clauses());
        literals.sort_unstable();
        if !literals.iter().any(|&literal| clauses.holds(literal))
            && self.lemmas.insert(literals.clone())
        {
            self.steps.push((clauses.add(literals), Step::Derive(origin, clause)));
        }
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
        let mut argument = Argument::default();
        let (mut learned, mut mentioned) = (FxHashMap::default(), FxHashSet::default());
        for (clause, step) in
            std::mem::take(&mut self.steps).iter().filter(|(clause, _)| used.contains(clause))
        {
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
                    if solver.explains {
                        self.note_conflict(written, &mut argument.conflicts)?;
                    }
                    let lemma = self.lemma(*origin, written, solver, &mut argument.trusted)?;
                    writeln!(argument.steps, "{lemma}")
                }
                Step::Trust(name, written) => {
                    argument.trusted.push(name.to_string());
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

    fn note_conflict(&mut self, written: &[Written], conflicts: &mut Conflicts) -> Result<()> {
        let premises = self.checker.premises(&self.literals(written))?;
        let functions = || {
            let constant = |(&term, &number): (&Term, &u32)| match self.terms[term].op {
                Op::Apply(function) if self.terms[term].arguments.is_empty() => {
                    Some((number, function))
                }
                _ => None,
            };
            let constants: FxHashMap<u32, usize> =
                self.numbers.iter().filter_map(constant).collect();
            premises.sources.iter().map(|source| constants.get(&source.ok()?).copied()).collect()
        };
        conflicts.add(if premises.members.is_empty() { &premises.facts } else { &[] }, functions);
        Ok(())
    }

    /// The step for a clause of a theory, whose reason is found anew.
    fn lemma(
        &mut self,
        origin: Origin,
        written: &[Written],
        solver: &mut Solver,
        trusted: &mut Vec<String>,
    ) -> Result<String> {
        let (clause, literals) = (list(written), self.literals(written));
        let premises = self.checker.premises(&literals)?;
        let (step, name) = match origin {
            Origin::Congruence if self.checker.is_congruence(&literals, solver.budget())? => {
                return Ok(format!("(congruence {clause})"));
            }
            Origin::Congruence => (None, "congruence on constants"),
            Origin::Arithmetic => {
                let constraints = Vec::from_iter(premises.constraints().iter().map(constraint));
                let refutation = arith::refute(&constraints, solver.budget())?;
                (refutation.map(|found| ("arithmetic", syntax::refutation(&found))), "arithmetic")
            }
            _ if premises.members.is_empty() => {
                let proof =
                    super::words::prove(&premises.facts, &mut solver.stepper.normalizer, u64::MAX)?;
                trusted.extend(proof.iter().flat_map(|proof| proof.trusted.iter().cloned()));
                (proof.map(|proof| ("words", proof.text)), "the word search")
            }
            _ => {
                let mut prover = Prover {
                    languages: self.checker.languages(),
                    solver,
                    trusted: Vec::new(),
                    cases: 0,
                };
                let argument = prover.prove(premises.into_case())?;
                trusted.extend(prover.trusted.into_iter().filter(|_| argument.is_some()));
                (argument.map(|argument| ("regular", argument)), "regular constraints")
            }
        };
        let (kind, reason) = step.unwrap_or_else(|| {
            trusted.push(name.into());
            ("trust", quoted(name))
        });
        Ok(format!("({kind} {clause} {reason})"))
    }
}

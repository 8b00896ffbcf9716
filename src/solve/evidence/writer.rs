//! The refutation of one problem, from the clauses that a search has logged.
//!
//! Each term and clause is put to a checker as it is added. A learned clause must follow by unit
//! propagation, and a lemma of a theory is taken for granted at first. Once the clauses contradict
//! each other, only those that the contradiction rests on are written, and only the lemmas among
//! them get their reasons.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lemma::Lemma;
use super::syntax::{self, list, spaced};
use super::uses::Uses;
use super::{Argument, Trusted};
use crate::base::budget::Budget;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::base::source::InputLimits;
use crate::formula::smtlib::{Reader, quoted};
use crate::formula::{Builder, Op, RegexOp, Sort, StringOp, Term, Terms, Witness};
use crate::math::arith::Constraint;
use crate::math::logic::sat::{self, Event, Origin};
use crate::proof::clauses::{Clause, Literal};
use crate::proof::context::Context;
use crate::proof::problems::Problem;
use crate::proof::steps::Checker;
use crate::solve::formula::WordLemma;
use crate::solve::request::Wanted;
use crate::solve::task::Task;

/// The number of a formula, or for its negation the negative of that.
pub type Written = i64;

enum Step {
    /// A step that is written as it is.
    Plain(String),
    Learn(Vec<Written>),
    Lemma(Lemma),
    Trust(&'static str, Vec<Written>),
    Forget,
}

/// A step that gives a number to a term or to a bound.
struct Definition {
    step: String,
    is_bound: bool,
}

pub struct Writer {
    pub terms: Terms,
    /// The term that each variable and unknown of the search for words stands for.
    pub sources: FxHashMap<u32, Term>,
    pub(super) checker: Checker,
    context: Context,
    numbers: FxHashMap<Term, u32>,
    /// For each number, from 1.
    definitions: Vec<Definition>,
    /// Each with the checker's clause that it adds or forgets.
    steps: Vec<(Clause, Step)>,
    /// Those that have been added, sorted.
    lemmas: FxHashSet<Vec<Literal>>,
    uses: Uses,
}

fn unfinished(what: &str) -> Error {
    Error::new(format!("the certificate cannot be written: {what}"))
}

impl Writer {
    pub fn new(terms: Terms, assertions: &[Term], budget: &Budget) -> Writer {
        let lacks_code = |term: Term| match &terms[term].op {
            Op::Letters(word) => word.iter().any(|letter| letter.code().is_none()),
            _ => false,
        };
        let has_codes = !terms.below(assertions, |_| true).into_iter().any(lacks_code);
        Writer {
            checker: Checker::new(
                Problem::new(terms.clone(), assertions.into(), has_codes),
                budget,
            ),
            terms,
            sources: FxHashMap::default(),
            context: Context::new(budget),
            numbers: FxHashMap::default(),
            definitions: Vec::new(),
            steps: Vec::new(),
            lemmas: FxHashSet::default(),
            uses: Uses::default(),
        }
    }

    pub(super) fn check(&mut self, step: &str) -> Result<()> {
        let mut reader = Reader::new("<certificate>", step.as_bytes(), InputLimits::default());
        match reader.command()? {
            Some(command) => self.checker.step(command?.root(), &mut self.context),
            None => Ok(()),
        }
    }

    fn define(&mut self, kind: &str, body: &str) -> Result<u32> {
        let number = self.definitions.len() as u32 + 1;
        let step = format!("({kind} {number} {body})\n");
        self.check(&step)?;
        self.definitions.push(Definition { step, is_bound: kind == "bound" });
        Ok(number)
    }

    /// The number of `term`, if it has one.
    pub fn number(&self, term: Term) -> Option<u32> {
        self.numbers.get(&term).copied()
    }

    pub fn numbered(&self) -> impl Iterator<Item = (Term, u32)> {
        self.numbers.iter().map(|(&term, &number)| (term, number))
    }

    /// The number of `term`. If it has none, it and its parts are defined now.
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

    /// Takes note that the search had `prepared` in place of the term `given` of the problem.
    ///
    /// Preparing works out the languages among its arguments. Each such language gets the number of
    /// the expression that the problem has for it. If a membership still differs from its prepared
    /// form for the checker, this returns the numbers of both, which are to be shown equivalent.
    pub fn link(&mut self, given: Term, prepared: Term) -> Result<Option<[Written; 2]>> {
        let [old, new] = [given, prepared].map(|term| self.terms[term].clone());
        if old.op == new.op {
            for (&expression, &language) in old.arguments.iter().zip(&new.arguments) {
                if self.terms[expression].sort == Sort::RegLan
                    && matches!(self.terms[language].op, Op::Language(_))
                {
                    let number = self.term(expression)?;
                    self.numbers.entry(language).or_insert(number);
                }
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

    /// Assumes each of the problem's `assertions`, and returns their numbers.
    pub fn assume(&mut self, assertions: &[Term]) -> Result<Vec<Written>> {
        let numbers = assertions.iter().map(|&assertion| self.term(assertion).map(Written::from));
        let numbers = numbers.collect::<Result<_>>()?;
        for &assertion in assertions {
            self.plain("assume", &[assertion])?;
        }
        Ok(numbers)
    }

    pub fn literals(&self, clause: &[Written]) -> Vec<Literal> {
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

    fn is_done(&mut self) -> bool {
        self.checker.clauses().contradiction.is_some()
    }

    /// Takes a clause that should follow by unit propagation. If it does not, it is trusted by this
    /// `name`. Returns it, if it was learned and so can be forgotten.
    pub fn learn(&mut self, clause: Vec<Written>, name: &'static str) -> Result<Option<Clause>> {
        // This spends nothing, but fails once the budget has ended.
        self.context.spend(0)?;
        let literals = self.literals(&clause);
        let clauses = self.checker.clauses();
        if literals.iter().any(|&literal| clauses.holds(literal)) {
            return Ok(None);
        }
        let learned = self.uses.learn(clauses, literals.clone());
        self.steps.push(match learned {
            Some(added) => (added, Step::Learn(clause)),
            None => (clauses.add(literals), Step::Trust(name, clause)),
        });
        Ok(learned)
    }

    /// Takes a clause of a theory. Its reason is written only if it turns out to be used.
    pub fn suppose(&mut self, origin: Origin, clause: Vec<Written>, words: Option<WordLemma>) {
        let mut literals = self.literals(&clause);
        literals.sort_unstable();
        let clauses = self.checker.clauses();
        let is_true = literals.iter().any(|&literal| clauses.holds(literal));
        if !is_true && self.lemmas.insert(literals.clone()) {
            self.steps.push((clauses.add(literals), Step::Lemma(Lemma { origin, clause, words })));
        }
    }

    /// Takes the clauses of a search's log, until they contradict each other. `word_lemmas` are
    /// known by their positions there. `number` gives the number of a positive literal, unless it
    /// has none.
    pub fn replay(
        &mut self,
        log: &[Event],
        word_lemmas: &FxHashMap<usize, WordLemma>,
        mut number: impl FnMut(&mut Writer, sat::Literal) -> Result<Option<Written>>,
    ) -> Result<()> {
        let mut learned = FxHashMap::default();
        for (position, event) in log.iter().enumerate() {
            if self.is_done() {
                break;
            }
            match event {
                Event::Forget(added) => {
                    if let Some(clause) = learned.remove(added) {
                        self.uses.forget(self.checker.clauses(), clause);
                        self.steps.push((clause, Step::Forget));
                    }
                }
                Event::Add(Origin::Doubt, _) => {}
                Event::Add(origin, literals) => {
                    let Some(clause) = self.written(literals, &mut number)? else { continue };
                    if *origin != Origin::Logic {
                        self.suppose(*origin, clause, word_lemmas.get(&position).cloned());
                    } else if let Some(added) = self.learn(clause, "the translation")? {
                        learned.insert(position, added);
                    }
                }
            }
        }
        Ok(())
    }

    /// A clause in the numbers of the certificate. `None` if a literal has no number: then the
    /// clause is trivial, or rests on a doubt.
    fn written(
        &mut self,
        literals: &[sat::Literal],
        number: &mut impl FnMut(&mut Writer, sat::Literal) -> Result<Option<Written>>,
    ) -> Result<Option<Vec<Written>>> {
        let mut clause = Vec::with_capacity(literals.len());
        for &literal in literals.iter().filter(|&&literal| literal != !sat::Literal::TRUE) {
            let Some(atom) = number(self, sat::Literal::new(literal.variable(), true))? else {
                return Ok(None);
            };
            clause.push(if literal.is_positive() { atom } else { -atom });
        }
        Ok(Some(clause))
    }

    /// Writes the steps that the contradiction rests on.
    pub fn finish(mut self, wanted: Wanted, task: &mut Task<'_>) -> Result<Argument> {
        if !self.is_done() {
            return Err(unfinished("the clauses do not contradict each other"));
        }
        let used = self.uses.of_contradiction(self.checker.clauses());
        let mut steps = std::mem::take(&mut self.steps);
        steps.retain(|(clause, _)| used.contains(clause));

        let mut argument = Argument { steps: self.definitions_for(&steps), ..Argument::default() };
        // A certificate names a learned clause by how many `learn` steps came before it.
        let mut learned = FxHashMap::default();
        for (clause, step) in &steps {
            match step {
                Step::Plain(text) => argument.steps += text,
                Step::Forget => {
                    let _ = writeln!(argument.steps, "(forget {})", learned[clause]);
                }
                Step::Learn(written) => {
                    learned.insert(*clause, learned.len());
                    let _ = writeln!(argument.steps, "(learn {})", list(written));
                }
                Step::Lemma(lemma) => {
                    if wanted == Wanted::Conflicts {
                        self.note_conflict(lemma, &mut argument.conflicts)?;
                    }
                    self.justify(lemma, &mut argument, task)?;
                }
                Step::Trust(name, written) => {
                    argument
                        .trusted
                        .push(Trusted::new(*name, "the checker's own clauses do not give it"));
                    let _ = writeln!(argument.steps, "(trust {} {})", list(written), quoted(name));
                }
            }
        }
        Ok(argument)
    }

    /// The definitions of all the terms, as their clauses may be needed, and of the bounds in
    /// `steps`.
    fn definitions_for(&self, steps: &[(Clause, Step)]) -> String {
        let mut mentioned = FxHashSet::default();
        for (_, step) in steps {
            if let Step::Learn(clause)
            | Step::Trust(_, clause)
            | Step::Lemma(Lemma { clause, .. }) = step
            {
                mentioned.extend(clause.iter().map(|literal| literal.unsigned_abs()));
            }
        }
        let needed = (1..)
            .zip(&self.definitions)
            .filter(|(number, it)| !it.is_bound || mentioned.contains(number));
        needed.map(|(_, definition)| definition.step.as_str()).collect()
    }
}

//! Random steps of every kind, put to the checker on a problem that has a model.
//!
//! After each step, the model is extended to all that the checker has, and each of its clauses must
//! be true there. The steps aim at twins: terms that are equal in value and written differently.

use std::collections::BTreeMap;

use super::convert::solvers::constraint;
use super::regular::MembershipProver;
use super::syntax::{self, list, spaced};
use super::writer::{Writer, Written};
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::calculus::rules::Rules;
use crate::formula::planted::{Planted, Range};
use crate::formula::{Builder, Function, Node, Op, Sort, StringOp, Term, Terms, Witness};
use crate::math::arith;
use crate::proof::operators::{HEAD, NAMED, SORTS, TAIL};
use crate::proof::tests::model::Model;
use crate::solve::Solver;

const KINDS: [&str; 12] = [
    "term",
    "bound",
    "assume",
    "unfold",
    "numeral",
    "congruent",
    "learn",
    "forget",
    "congruence",
    "arithmetic",
    "words",
    "regular",
];
/// Functions that the planted formulas do not use.
const LANGUAGE: Function = 100;
const HEAD_OF_VALUE: Function = 101;
const TAIL_OF_VALUE: Function = 102;
/// The writer's own numbers stay below this.
const FIRST_NUMBER: u32 = 1_000_000;
const WORD_WORK: u64 = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Axioms {
    /// The checker's own.
    Stated,
    /// Those of wordeq d2b96a8, in which the head of a word is a function of it and the language.
    /// They are put in as trusted steps, and each function has the value that its first use calls
    /// for.
    HeadOfValue,
}

/// The terms that steps are made of.
struct Stock<'a> {
    planted: Planted<'a>,
    assertions: Vec<Term>,
    terms: Vec<Term>,
    /// Applications, each with its definition.
    definitions: Vec<[Term; 2]>,
    /// Atoms, each after true formulas that settle it.
    lemmas: Vec<Vec<Term>>,
}

impl<'a> Stock<'a> {
    fn new(build: &'a Builder, axioms: Axioms, seed: u64) -> Stock<'a> {
        let mut planted = Planted::new(build, Range::All, seed);
        let mut assertions = planted.formulas();
        let body = planted.term(Sort::RegLan, 1);
        let language = planted.value(body);
        planted.plant(LANGUAGE, &[], language);
        let name = planted.add(Op::Apply(LANGUAGE), &[], Sort::RegLan);
        assertions.push(planted.add(Op::Equal, &[name, body], Sort::Bool));
        for op in [StringOp::ToInt, StringOp::ToInt, StringOp::ToCode] {
            let word = planted.term(Sort::String, 1);
            planted.add(Op::Strings(op), &[word], Sort::Int);
        }
        let (definitions, lemmas) = (Vec::new(), Vec::new());
        let mut stock = Stock { planted, assertions, terms: Vec::new(), definitions, lemmas };
        for _ in 0..8 {
            let term = stock.planted.rng.choice(stock.planted.made.clone()).unwrap();
            let twins = [term, stock.planted.twin(term)];
            stock.planted.add(Op::Equal, &twins, Sort::Bool);
        }
        for term in stock.planted.made.clone() {
            stock.define(term, axioms);
            stock.settle(term);
        }
        stock.terms = Vec::from_iter(build.0.borrow().below(&stock.planted.made, |_| true));
        stock
    }

    fn define(&mut self, application: Term, axioms: Axioms) {
        let Some(mut definition) = self.planted.build.definition(application) else { return };
        if axioms == Axioms::HeadOfValue {
            definition = self.with_heads_of_values(definition);
        }
        self.planted.made.push(definition);
        self.definitions.push([application, definition]);
    }

    fn with_heads_of_values(&mut self, term: Term) -> Term {
        let Node { op, arguments, sort, .. } = self.planted.build.node(term);
        let (function, product) = match op {
            Op::Witness(Witness::Head(product)) => (HEAD_OF_VALUE, product),
            Op::Witness(Witness::Tail(product)) => (TAIL_OF_VALUE, product),
            _ => {
                let arguments = arguments.into_iter().map(|it| self.with_heads_of_values(it));
                let arguments = Vec::from_iter(arguments);
                return self.planted.build.add(op, arguments, sort);
            }
        };
        let language = self.planted.add(Op::Regular(product.op()), &arguments[1..], Sort::RegLan);
        let value = self.planted.value(term);
        self.planted.plant(function, &[arguments[0], language], value);
        self.planted.add(Op::Apply(function), &[arguments[0], language], sort)
    }

    /// If `term` is an atom, notes it with the values of its unknowns.
    fn settle(&mut self, term: Term) {
        let build = self.planted.build;
        let Node { op, arguments, .. } = build.node(term);
        if matches!(op, Op::Equal | Op::Less | Op::Occurs(_) | Op::Strings(StringOp::Member)) {
            let is_open =
                |node: &Node| matches!(node.op, Op::Concat | Op::Add | Op::Scale(_) | Op::Length);
            let mut unknowns = build.0.borrow().below(&arguments, is_open);
            unknowns.retain(|&it| !is_open(&build.node(it)) && build.sort(it) != Sort::RegLan);
            let values = unknowns.into_iter().filter_map(|unknown| self.planted.reveal(unknown));
            self.lemmas.push(values.chain([term]).collect());
        }
    }
}

struct Walk<'a> {
    stock: Stock<'a>,
    axioms: Axioms,
    writer: Writer,
    model: Model,
    solver: &'a mut Solver,
    accepted: &'a mut BTreeMap<&'static str, u64>,
    /// The numbers of the terms and the bounds so far.
    numbers: Vec<u32>,
}

impl Walk<'_> {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        self.stock.planted.rng.choice(choices).cloned()
    }

    fn below(&mut self, limit: i32) -> i32 {
        self.stock.planted.rng.i32(0..limit)
    }

    fn number(&mut self, term: Term) -> u32 {
        let number = self.writer.term(term).expect("a term that is well sorted");
        self.numbers.push(number);
        number
    }

    /// The number of a random term of which `test` holds.
    fn term_with(&mut self, test: impl Fn(&Node) -> bool) -> Option<u32> {
        let terms = self.stock.terms.iter().filter(|&&term| test(&self.writer.terms[term]));
        let terms = Vec::from_iter(terms.copied());
        self.pick(&terms).map(|term| self.number(term))
    }

    /// The clause that denies what the model says of those `numbers` that have a literal.
    fn denial(&mut self, numbers: &[u32]) -> Result<Vec<Written>, String> {
        self.model.extend(&mut self.writer.checker)?;
        let denied = |&number: &u32| {
            let literal = self.writer.checker.literal(number.into())?;
            Some(if self.model.holds(literal) { -Written::from(number) } else { number.into() })
        };
        Ok(numbers.iter().filter_map(denied).collect())
    }

    /// Puts a step to the checker. Returns whether it is accepted.
    fn offer(&mut self, kind: &'static str, arguments: &str) -> Result<bool, String> {
        let step = format!("({kind} {arguments})");
        let is_accepted = self.writer.check(&step).is_ok();
        *self.accepted.entry(kind).or_default() += u64::from(is_accepted);
        self.model.extend(&mut self.writer.checker).map_err(|fault| format!("{step}: {fault}"))?;
        Ok(is_accepted)
    }

    /// Any operator on any terms, which is seldom well sorted.
    fn wild_term(&mut self) -> Option<String> {
        let mut names = Vec::from_iter(NAMED.iter().map(|(name, _)| *name));
        names.extend([HEAD, TAIL, "(re.loop 1)", "(times 1 2)", "(number 1 2)", "(function 99)"]);
        let (sort, op) = (self.pick(&SORTS)?.0, self.pick(&names)?);
        let numbers = self.numbers.clone();
        let arguments = Vec::from_iter((0..self.below(4)).filter_map(|_| self.pick(&numbers)));
        Some(format!("{sort} {op}{}", spaced(arguments)))
    }

    /// Offers wild terms, until one is accepted or a few have been refused.
    fn new_term(&mut self, number: u32) -> Result<(), String> {
        for _ in 0..6 {
            let Some(term) = self.wild_term() else { continue };
            if self.offer("term", &format!("{number} {term}"))? {
                self.numbers.push(number);
                break;
            }
        }
        Ok(())
    }

    fn bound(&mut self) -> Option<String> {
        let mut terms = String::new();
        for _ in 0..=self.below(2) {
            let (domain, sort) =
                self.pick(&[('n', Sort::String), ('i', Sort::Int), ('r', Sort::Real)])?;
            let is_wild = self.below(4) == 0;
            let unknown = self.term_with(|node| is_wild || node.sort == sort)?;
            terms += &format!("{} {domain}{unknown} ", self.below(5) - 2);
        }
        Some(format!(
            "({} ({terms}{}))",
            self.pick(&[">=", ">", "=", "distinct"])?,
            self.below(5) - 2
        ))
    }

    fn numeral(&mut self) -> Option<String> {
        let is_conversion =
            |node: &Node| matches!(node.op, Op::Strings(StringOp::ToInt | StringOp::ToCode));
        let (n, m) = (self.term_with(is_conversion)?, self.term_with(is_conversion)?);
        let (large, [a, b]) =
            (self.pick(&[0, 1, 7, 8, 10, 42, 97])?, [self.below(3), self.below(3)]);
        let fact = self.pick(&[
            format!("threshold {large}"),
            "alike".into(),
            format!("ceiling {a}"),
            format!("chord {a} {b}"),
            format!("outgrows {a} {b}"),
            format!("leading {large} {a} {b}"),
        ])?;
        Some(format!("({fact}) {n} {m}"))
    }

    fn congruent(&mut self) -> Option<String> {
        let first = self.pick(&self.stock.terms.clone())?;
        let op = self.writer.terms[first].op.clone();
        Some(format!("{} {}", self.number(first), self.term_with(|node| node.op == op)?))
    }

    fn unfold(&mut self, [application, definition]: [Term; 2]) -> Result<(), String> {
        let (kind, arguments) = match self.axioms {
            Axioms::Stated => ("unfold", self.number(application).to_string()),
            Axioms::HeadOfValue => ("trust", format!("({}) \"an axiom\"", self.number(definition))),
        };
        self.offer(kind, &arguments).map(drop)
    }

    /// The argument that the solver finds for a clause.
    fn argument(&mut self, kind: &str, clause: &[Written]) -> Option<String> {
        let checker = &mut self.writer.checker;
        let literals = Vec::from_iter(clause.iter().filter_map(|&it| checker.literal(it)));
        let premises = checker.premises(&literals).unwrap();
        match kind {
            "arithmetic" => {
                let constraints = Vec::from_iter(premises.constraints().iter().map(constraint));
                Some(syntax::refutation(&arith::refute(&constraints, &Budget::default()).unwrap()?))
            }
            "words" => {
                let normalizer = &mut self.solver.stepper.normalizer;
                let proof = super::words::prove(&premises.facts, normalizer, WORD_WORK).unwrap()?;
                proof.trusted.is_empty().then_some(proof.text)
            }
            _ => {
                let normalizer = &mut self.solver.stepper.normalizer;
                let mut prover = MembershipProver::new(checker.languages(), normalizer);
                prover.prove(premises.into_case()).unwrap().filter(|_| prover.trusted.is_empty())
            }
        }
    }

    /// Offers a true lemma, and then its argument for clauses that are false.
    fn lemma(&mut self, kind: &'static str) -> Result<(), String> {
        let Some(formulas) = self.pick(&self.stock.lemmas.clone()) else { return Ok(()) };
        let numbers = Vec::from_iter(formulas.into_iter().map(|formula| self.number(formula)));
        let denial = self.denial(&numbers)?;
        let (&last, premises) = denial.split_last().unwrap();
        let lemma = [premises, &[-last]].concat();
        let Some(argument) = self.argument(kind, &lemma) else { return Ok(()) };
        assert!(self.offer(kind, &format!("{} {argument}", list(&lemma)))?, "{argument}");
        for clause in [&denial[..], premises, &denial[1..]] {
            self.offer(kind, &format!("{} {argument}", list(clause)))?;
        }
        Ok(())
    }

    /// Offers the denial of all that the model says, and then that with one literal turned.
    fn propagation(&mut self, kind: &'static str) -> Result<(), String> {
        let mut clause = self.denial(&self.numbers.clone())?;
        self.offer(kind, &list(&clause))?;
        if let Some(turned) = self.stock.planted.rng.choice(&mut clause) {
            *turned = -*turned;
        }
        self.offer(kind, &list(&clause)).map(drop)
    }

    fn step(&mut self, new_number: u32) -> Result<(), String> {
        let kind = self.pick(&KINDS).unwrap();
        let arguments = match kind {
            "term" => {
                self.term_with(|node| node.sort == Sort::Bool);
                return self.new_term(new_number);
            }
            "bound" => self.bound().map(|bound| format!("{new_number} {bound}")),
            "assume" if self.below(2) == 0 => self.term_with(|_| true).map(|it| it.to_string()),
            "assume" => {
                self.pick(&self.stock.assertions.clone()).map(|it| self.number(it).to_string())
            }
            "unfold" if self.below(4) == 0 => {
                self.pick(&self.numbers.clone()).map(|it| it.to_string())
            }
            "unfold" => {
                let application = self.pick(&self.stock.definitions.clone());
                return application.map_or(Ok(()), |application| self.unfold(application));
            }
            "numeral" => self.numeral(),
            "congruent" => self.congruent(),
            "forget" => Some(self.below(3).to_string()),
            "learn" | "congruence" => return self.propagation(kind),
            _ => return self.lemma(kind),
        };
        let is_accepted = arguments.map(|arguments| self.offer(kind, &arguments)).transpose()?;
        if is_accepted == Some(true) && kind == "bound" {
            self.numbers.push(new_number);
        }
        Ok(())
    }
}

/// The faults of some walks, and how many steps of each kind were accepted.
fn walks(axioms: Axioms, count: u64) -> (Vec<String>, BTreeMap<&'static str, u64>) {
    const STEPS: u32 = 150;
    let mut solver = Solver::new(&Rules::built_in().unwrap());
    let (mut faults, mut accepted) = (Vec::new(), BTreeMap::new());
    for seed in rounds(count) {
        let build = &Builder::new(Terms::default());
        let stock = Stock::new(build, axioms, seed);
        let writer = Writer::new(build.0.borrow().clone(), &stock.assertions, &Budget::default());
        let model = Model::new(stock.planted.model.clone());
        let (solver, accepted) = (&mut solver, &mut accepted);
        let mut walk = Walk { stock, axioms, writer, model, solver, accepted, numbers: Vec::new() };
        let outcome = (FIRST_NUMBER..FIRST_NUMBER + STEPS).try_for_each(|number| walk.step(number));
        // Two axioms may be at odds, so in the end they are all there.
        let mut definitions = walk.stock.definitions.clone().into_iter();
        let outcome = outcome.and_then(|()| definitions.try_for_each(|it| walk.unfold(it)));
        faults.extend(outcome.err().map(|fault| format!("seed {seed}: {fault}")));
    }
    (faults, accepted)
}

#[test]
fn no_step_that_is_accepted_loses_the_model() {
    let (faults, accepted) = walks(Axioms::Stated, 100);
    assert_eq!(faults, [""; 0]);
    assert!(KINDS.iter().all(|kind| accepted[kind] > share(50)), "{accepted:?}");
}

#[test]
fn a_head_that_is_a_function_of_the_language_is_found_out() {
    let (faults, _) = walks(Axioms::HeadOfValue, 60);
    assert!(!faults.is_empty());
    assert!(faults.iter().all(|fault| fault.contains("an axiom")), "{faults:?}");
}

//! The steps of one refutation. Each clause that one adds holds in every model of the problem.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::{Clause, Clauses, Literal};
use super::context::{Context, form, list, numeral};
use super::facts::{Fact, Symbol, Word};
use super::formula::{Atom, Formula, Meaning};
use super::linear::{Constraint, Domain, Linear, Relation, Unknown};
use super::problems::Problem;
use super::{arithmetic, operators, words};
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::formula::smtlib::Expr;
use crate::formula::{Op, Sort, Term, Terms};
use crate::math::text::{End, Place};

pub struct Checker {
    terms: Terms,
    assertions: FxHashSet<Term>,
    /// The term of each number, and the literal of each that is a formula or a bound.
    numbered: FxHashMap<u32, Term>,
    literals: FxHashMap<u32, Literal>,
    formula: Formula,
    /// The clauses of the `learn` steps, in their order.
    learned: Vec<Clause>,
}

/// What the negations of a clause's literals say.
pub struct Premises {
    pub facts: Vec<Fact>,
    /// Whether no literal has been passed over.
    pub is_whole: bool,
    /// For each variable and unknown of the facts: the number of its term. A margin has none.
    pub sources: OrderedSet<Result<u32, usize>>,
}

impl Premises {
    fn word(&mut self, word: &[Symbol]) -> Word {
        let rename = |&symbol: &Symbol| match symbol {
            Symbol::Variable(id) => Symbol::Variable(self.sources.insert_full(Ok(id)).0 as u32),
            letter => letter,
        };
        word.iter().map(rename).collect()
    }

    /// A new variable, if a word at `place` need not reach `end`.
    fn margin(&mut self, place: Place, end: End) -> Word {
        let new = || Symbol::Variable(self.sources.insert_full(Err(self.sources.len())).0 as u32);
        Vec::from_iter((!place.is_anchored(end)).then(new))
    }

    /// An inequality that follows its own opposite makes an equation of that.
    fn require(&mut self, Constraint { expr: old, relation }: Constraint) {
        let mut expr = Linear::number(old.constant);
        for (Unknown { id, domain }, factor) in old.terms {
            expr.add_term(
                Unknown { id: self.sources.insert_full(Ok(id)).0 as u32, domain },
                factor,
            );
        }
        let new = relation.of(expr).tightened();
        match self.facts.last_mut() {
            Some(Fact::Number(last))
                if new.relation == Relation::NonNegative
                    && *last == new.relation.of(new.expr.negated()) =>
            {
                last.relation = Relation::Zero
            }
            _ => self.facts.push(Fact::Number(new)),
        }
    }

    pub fn constraints(&self) -> Vec<Constraint> {
        let number =
            |fact: &Fact| if let Fact::Number(one) = fact { Some(one.clone()) } else { None };
        self.facts.iter().filter_map(number).collect()
    }
}

impl Checker {
    pub fn new(Problem { terms, assertions }: Problem) -> Checker {
        let (numbered, literals) = (FxHashMap::default(), FxHashMap::default());
        let assertions = assertions.into_iter().collect();
        Checker {
            terms,
            assertions,
            numbered,
            literals,
            formula: Formula::default(),
            learned: Vec::new(),
        }
    }

    pub fn clauses(&mut self) -> &mut Clauses {
        &mut self.formula.clauses
    }

    /// The literal of a number, or for a negative one its negation.
    pub fn literal(&self, written: i64) -> Option<Literal> {
        Some(self.literals.get(&written.unsigned_abs().try_into().ok()?)?.is(written > 0))
    }

    fn clause(&self, expr: Expr<'_>) -> Result<Vec<Literal>> {
        let literal = |item| {
            self.literal(numeral(item, "")?).ok_or_else(|| item.error("no formula has this number"))
        };
        list(expr)?.into_iter().map(literal).collect()
    }

    fn term(&self, expr: Expr<'_>) -> Result<u32> {
        Some(numeral(expr, "")?)
            .filter(|id| self.numbered.contains_key(id))
            .ok_or_else(|| expr.error("no term has this number"))
    }

    fn new_number(&self, expr: Expr<'_>) -> Result<u32> {
        let is_new = |id: &u32| {
            *id > 0 && !self.numbered.contains_key(id) && !self.literals.contains_key(id)
        };
        Some(numeral(expr, "")?).filter(is_new).ok_or_else(|| expr.error("this number is not free"))
    }

    /// The facts of the negations of a clause's literals, with their variables and unknowns numbered
    /// from 0 as they appear. A literal that says nothing of numbers or words is passed over.
    pub fn premises(&self, clause: &[Literal]) -> Premises {
        let mut premises =
            Premises { facts: Vec::new(), is_whole: true, sources: OrderedSet::default() };
        for literal in clause {
            match (self.formula.atoms.get(&literal.variable()), !literal.is_positive()) {
                (Some(Atom::Number(constraint)), true) => premises.require(constraint.clone()),
                (Some(Atom::Number(constraint)), false) => premises.require(constraint.negated()),
                (Some(&Atom::Occurs(place, [ref part, ref whole])), true) => {
                    let framed = [
                        premises.margin(place, End::First),
                        premises.word(part),
                        premises.margin(place, End::Last),
                    ];
                    let sides = [framed.concat(), premises.word(whole)];
                    premises.facts.push(Fact::Equal(sides));
                }
                (Some(Atom::Occurs(place, words)), false) => {
                    let words = words.each_ref().map(|word| premises.word(word));
                    premises.facts.push(Fact::Absent(*place, words));
                }
                _ => premises.is_whole = false,
            }
        }
        premises
    }

    pub fn step(&mut self, step: Expr<'_>, context: &mut Context) -> Result<()> {
        context.spend(100 + 4 * step.text().len())?;
        let (name, arguments) = form(step)?;
        let fails = |why: &str| Err(step.error(format!("this step fails: {why}")));
        let clause = match (name, &arguments[..]) {
            ("term", &[number, sort, op, ref parts @ ..]) => {
                return self.define(step, [number, sort, op], parts, context);
            }
            ("bound", &[number, constraint]) => {
                let (id, constraint) = (self.new_number(number)?, Constraint::read(constraint)?);
                let is_known = |x: &Unknown| {
                    let sort = self.formula.entries.get(&x.id).map(|entry| entry.sort);
                    matches!(
                        (x.domain, sort),
                        (Domain::Natural, Some(Sort::String))
                            | (Domain::Integer, Some(Sort::Int))
                            | (Domain::Real, Some(Sort::Real))
                    )
                };
                if !constraint.expr.terms.keys().all(is_known) {
                    return fails("an unknown is not the value or the length of a term");
                }
                context.spend(4 * constraint.expr.bytes()?)?;
                self.literals.insert(id, self.formula.compare(constraint));
                return Ok(());
            }
            ("forget", numbers) => {
                for &number in numbers {
                    let clause = self.learned.get(numeral::<usize>(number, "")?);
                    self.formula.clauses.forget(
                        *clause.ok_or_else(|| {
                            number.error("no clause was learned with this number")
                        })?,
                    );
                }
                return Ok(());
            }
            ("assume", &[number]) => match self.term(number)? {
                id if self.assertions.contains(&self.numbered[&id]) => vec![self.literals[&id]],
                _ => return fails("the problem does not assert this"),
            },
            ("congruent", &[a, b]) => match self.ackermann(self.term(a)?, self.term(b)?) {
                Some(clause) => clause,
                None => return fails("these are not applications of one function"),
            },
            ("learn", &[clause]) => {
                let clause = self.clause(clause)?;
                if self.formula.clauses.imply(&clause, |_, _| ()).is_none() {
                    return fails("the clause does not follow by unit propagation");
                }
                self.learned.push(self.formula.clauses.clauses.len());
                clause
            }
            ("arithmetic", &[clause, refutation]) => {
                let clause = self.clause(clause)?;
                arithmetic::check(
                    &self.premises(&clause).constraints(),
                    refutation,
                    &context.budget,
                )?;
                clause
            }
            ("words", &[clause, argument]) => {
                let clause = self.clause(clause)?;
                words::check(&self.premises(&clause).facts, argument, context)?;
                clause
            }
            ("congruence", &[clause]) => {
                let clause = self.clause(clause)?;
                if !self
                    .formula
                    .are_incongruent(&Vec::from_iter(clause.iter().map(|&x| !x)), &context.budget)?
                {
                    return fails("the clause does not follow by congruence");
                }
                clause
            }
            ("trust", &[clause, name]) => {
                context.trust(name)?;
                self.clause(clause)?
            }
            _ => return Err(step.error("this is no step that a certificate can take")),
        };
        self.formula.clauses.add(clause);
        Ok(())
    }

    fn define(
        &mut self,
        step: Expr<'_>,
        [number, sort, op]: [Expr<'_>; 3],
        parts: &[Expr<'_>],
        context: &mut Context,
    ) -> Result<()> {
        let (id, sort, op) =
            (self.new_number(number)?, operators::sort(sort)?, operators::operator(op)?);
        let parts: Vec<u32> = parts.iter().map(|&part| self.term(part)).collect::<Result<_>>()?;
        for part in &parts {
            context.spend(match &self.formula.entries[part].meaning {
                Meaning::Number(above, below) => {
                    above.bytes()? + Linear::number(below.clone()).bytes()?
                }
                Meaning::Word(word) => 2 * size_of_val(&word[..]),
                _ => 100,
            })?;
        }
        let term = self.terms.add(
            op.clone(),
            parts.iter().map(|part| self.numbered[part]).collect(),
            sort,
        );
        self.formula
            .define(id, op, sort, parts)
            .ok_or_else(|| step.error("this term is ill sorted"))?;
        self.numbered.insert(id, term);
        if let Meaning::Truth(literal) = self.formula.entries[&id].meaning {
            self.literals.insert(id, literal);
        }
        Ok(())
    }

    /// The clause that two applications of a function are equal if their arguments are.
    fn ackermann(&mut self, a: u32, b: u32) -> Option<Vec<Literal>> {
        let [first, second] = [a, b].map(|id| &self.formula.entries[&id]);
        let is_function = matches!(first.op, Op::Apply(_) | Op::Strings(_));
        let are_alike = (&first.op, first.sort, first.arguments.len())
            == (&second.op, second.sort, second.arguments.len());
        let arguments =
            first.arguments.iter().zip(&second.arguments).map(|(&a, &b)| ([a, b], false));
        let pairs = (is_function && are_alike)
            .then(|| Vec::from_iter(arguments.chain([([a, b], true)])))?;
        let literal = |(pair, truth): ([u32; 2], bool)| {
            let [a, b] = pair.map(|id| self.formula.entries[&id].meaning.clone());
            Some(self.formula.equal(&a, &b)?.is(truth))
        };
        pairs.into_iter().map(literal).collect()
    }
}

//! Going through the proofs of a lemma on words, step by step.

use super::known::{Checked, Fact, Known, ensure};
use super::read::{self, facing, index, name, word};
use super::state::{State, Way};
use super::word::{Piece, bytes, length_of};
use crate::base::budget::Budget;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::formula::smtlib::Expr;
use crate::proof::arithmetic;
use crate::proof::context::{Context, form, list, numeral};
use crate::proof::facts::{self, Symbol};
use crate::proof::linear::{Constraint, Linear};

/// What the first proof of a lemma starts from.
pub fn start(premises: &[facts::Fact], budget: &Budget) -> Known {
    let piece = |symbol: &Symbol| match *symbol {
        Symbol::Letter(letter) => Piece::Letter(letter),
        Symbol::Variable(variable) => Piece::Variable(variable),
    };
    let words =
        |words: &[facts::Word; 2]| words.each_ref().map(|word| word.iter().map(piece).collect());
    let fact = |premise: &facts::Fact| match premise {
        facts::Fact::Equal(sides) => Fact::Equal(words(sides)),
        facts::Fact::Absent(place, sides) => Fact::Absent(*place, words(sides)),
        facts::Fact::Number(constraint) => Fact::Number(constraint.clone()),
    };
    Known::new(premises.iter().map(fact).collect(), Linear::default(), budget)
}

/// Checks that `argument`, which is `(SIZE PROOF STATE…)`, shows that `premises` have no solution.
pub fn check(premises: &[facts::Fact], argument: Expr<'_>, context: &mut Context) -> Result<()> {
    // A step also fails if the budget ends within it, and then that is the reason to give.
    check_proofs(premises, argument, context).or_else(|error| {
        context.budget.check()?;
        Err(error)
    })
}

fn check_proofs(premises: &[facts::Fact], argument: Expr<'_>, context: &mut Context) -> Result<()> {
    let [size, first, ref written @ ..] = list(argument)?[..] else {
        return Err(argument.error("expected a size, a proof and states"));
    };
    let (size, mut states, mut proofs) =
        (read::keyword(size, &read::SIZES)?, Vec::new(), Vec::new());
    for &state in written {
        context.budget.check()?;
        let (facts, proof) = match list(state)?[..] {
            [head, number, facts, proof]
                if head.text() == "state" && index(number)? == states.len() =>
            {
                (facts, proof)
            }
            _ => {
                return Err(state.error(format!("expected `(state {} FACTS PROOF)`", states.len())));
            }
        };
        let facts = list(facts)?.into_iter().map(read::fact).collect::<Result<_>>()?;
        let read = State::new(facts, size, &context.budget);
        states.push(read.map_err(|fault| failure(state, fault))?);
        proofs.push(proof);
    }
    let known = start(premises, &context.budget);
    let mut checker = Checker { states: &states, current: None, context, held: 0 };
    checker.refute(known, first, &list(first)?)?;
    for (number, proof) in proofs.into_iter().enumerate() {
        checker.current = Some(number);
        checker.refute(states[number].known.clone(), proof, &list(proof)?)?;
    }
    Ok(())
}

fn failure(step: Expr<'_>, fault: &str) -> Error {
    step.error(format!("this step fails: {fault}"))
}

struct Checker<'a> {
    states: &'a [State],
    /// The state whose proof this is; `None` for the start.
    current: Option<usize>,
    context: &'a mut Context,
    /// The memory of the proofs that this one is inside.
    held: usize,
}

impl Checker<'_> {
    /// Checks that the `steps` of `proof` lead from `known` to a contradiction, or to a state.
    fn refute(&mut self, mut known: Known, proof: Expr<'_>, steps: &[Expr<'_>]) -> Result<()> {
        let (&last, steps) =
            steps.split_last().ok_or_else(|| proof.error("this proof has no steps"))?;
        for &step in steps {
            let held = self.held.saturating_add(known.bytes());
            self.context.budget.check_with(held)?;
            let (head, arguments) = form(step)?;
            if let ("have", &[claim, ref steps @ ..]) = (head, &arguments[..]) {
                let (claim, mut opposite) = (Constraint::read(claim)?, known.clone());
                opposite.add(Fact::Number(claim.negated()));
                let outer = std::mem::replace(&mut self.held, held);
                deep(|| self.refute(opposite, step, steps))?;
                self.held = outer;
                known.add(Fact::Number(claim));
            } else {
                infer(&mut known, step, head, &arguments)?.map_err(|fault| failure(step, fault))?;
            }
        }
        self.end(&known, last)?.map_err(|fault| failure(last, fault))
    }

    fn end(&mut self, known: &Known, step: Expr<'_>) -> Result<Checked> {
        self.context.budget.check()?;
        let (head, arguments) = form(step)?;
        Ok(match (head, &arguments[..]) {
            ("absurd", &[fact]) => known
                .is_absurd(index(fact)?)
                .and_then(|is| ensure(is, "the fact is not plainly false")),
            ("arithmetic", &[premises, refutation]) => {
                let (mut constraints, mut held) = (Vec::new(), self.held);
                for premise in list(premises)? {
                    let constraint = known
                        .premise(read::premise(premise)?)
                        .map_err(|fault| failure(premise, fault))?;
                    held = held.saturating_add(2 * bytes(&constraint.expr));
                    self.context.budget.check_with(held)?;
                    constraints.push(constraint);
                }
                Ok(arithmetic::check(&constraints, refutation, &self.context.budget)?)
            }
            ("goto", &[number, ref values @ ..]) => {
                let value = |&value: &Expr<'_>| match value.list() {
                    Some(_) => Linear::read(value),
                    None => name(value).map(length_of),
                };
                self.go(
                    known,
                    index(number)?,
                    &values.iter().map(value).collect::<Result<Vec<_>>>()?,
                )
            }
            ("trust", &[name]) => Ok(self.context.trust(name)?),
            _ => {
                return Err(step.error("a proof ends in `absurd`, `arithmetic`, `goto` or `trust`"));
            }
        })
    }

    fn go(&self, known: &Known, number: usize, values: &[Linear]) -> Checked {
        let state = self.states.get(number).ok_or("there is no such state")?;
        let (conditions, descent) =
            state.conditions(known, values, Way::between(self.current, number))?;
        conditions.into_iter().try_for_each(|condition| known.require(condition))?;
        let descends = descent.is_none_or(|descent| known.is_evident(&descent));
        ensure(descends, "going back must shorten the solution, and going on must not lengthen it")
    }
}

/// Takes a step that needs no proof of its own. The outer error is one of syntax.
pub(super) fn infer(
    known: &mut Known,
    step: Expr<'_>,
    head: &str,
    arguments: &[Expr<'_>],
) -> Result<Checked> {
    Ok(match (head, arguments) {
        ("part", &[fact, a, b, c, d]) => {
            known.part(index(fact)?, [index(a)?..index(b)?, index(c)?..index(d)?])
        }
        ("respell", &[fact, side, new]) => known.respell(index(fact)?, index(side)?, word(new)?),
        ("rewrite", &[fact, side, at, equation, from]) => {
            known.rewrite(index(fact)?, index(side)?, index(at)?, index(equation)?, index(from)?)
        }
        ("substitute", &[equation, side]) => known.substitute(index(equation)?, index(side)?),
        ("empty", &[variable]) => known.empty(name(variable)?),
        ("forget", &[fact]) => known.forget(index(fact)?),
        ("overlap", &[a, b, c, d, own, rest]) => {
            known.overlap(facing([a, b, c, d])?, index(own)?, name(rest)?)
        }
        ("periodic", &[a, b, c, d, value]) => known.periodic(facing([a, b, c, d])?, &word(value)?),
        ("pump", &[a, b, c, d, width, copies, rest]) => {
            known.pump(facing([a, b, c, d])?, &numeral(width, "")?, name(copies)?, name(rest)?)
        }
        ("commute", &[u, v, w]) => known.commute(&[word(u)?, word(v)?, word(w)?]),
        ("tally", &[count, variable, letter]) => {
            known.tally(read::tally([count, variable, letter])?)
        }
        ("uniform", &[variable, letter, exponent]) => {
            known.uniform(name(variable)?, read::letter(letter)?, name(exponent)?)
        }
        ("quotient", &[new, number, divisor]) => {
            known.quotient(name(new)?, &Linear::read(number)?, &numeral(divisor, "")?)
        }
        ("replace", &[old, value]) => known.replace(name(old)?, &Linear::read(value)?),
        ("exponent", &[old, new]) => known.exponent(&Linear::read(old)?, &Linear::read(new)?),
        _ => return Err(step.error("this is no step on words, or it is not the last of its proof")),
    })
}

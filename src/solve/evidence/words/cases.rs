//! That the cases of a split leave nothing out.
//!
//! The checker splits only on numbers. Each case holds under some conditions on lengths and
//! exponents, which are read off its changes. They are asked one after another, and what remains
//! when every case has been denied is refuted by arithmetic.

use rustc_hash::FxHashMap;

use super::numbers::Reach;
use super::script::Script;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::proof::linear::{Constraint, Linear, Relation};
use crate::proof::words::{Checked, at_least, equal, length, length_of};
use crate::solve::words::split::case::{Case, Change};
use crate::solve::words::system::System;
use crate::solve::words::system::token::Token;

/// What proves one case, once its conditions are evident.
pub type Continuation<'a, 'b> = dyn FnMut(&mut Script<'a>, &Case) -> Result<()> + 'b;

struct Conditional<'a> {
    case: &'a Case,
    conditions: Vec<Constraint>,
    /// The parameter that the case brings in, and its name.
    parameter: Option<(u32, u32)>,
}

/// The lengths of the variables that a case has replaced so far.
struct Lengths<'a, 'b> {
    script: &'a Script<'b>,
    system: &'a System,
    new: FxHashMap<usize, Linear>,
    /// The name of the whole copies in a variable that ends inside a power.
    copies: Option<u32>,
}

impl Lengths<'_, '_> {
    fn of(&self, variable: usize) -> Checked<Linear> {
        self.new.get(&variable).cloned().map_or_else(|| self.script.names.length(variable), Ok)
    }

    /// The condition for a variable to be `letters` long and then, if there is one, the `rest`.
    fn divide(
        &mut self,
        variable: usize,
        letters: &Linear,
        rest: Option<usize>,
    ) -> Checked<Constraint> {
        let whole = self.of(variable)?;
        let Some(rest) = rest else { return Ok(equal(&whole, letters)) };
        self.new.insert(rest, whole.minus(letters));
        Ok(at_least(&whole, letters))
    }

    fn assign(&mut self, variable: usize, word: &[Token]) -> Checked<Constraint> {
        let (mut known, mut rest) = (Linear::default(), None);
        for token in word {
            let width = match token.as_variable() {
                Some(other) if other == variable || self.of(other).is_err() => {
                    rest.replace(other)
                        .map_or(Ok(()), |_| Err("a case has several new variables"))?;
                    continue;
                }
                Some(other) => self.of(other)?,
                None => length(&self.script.names.word(&[*token], &self.system.powers)?),
            };
            known.add(&1.into(), &width);
        }
        self.divide(variable, &known, rest)
    }

    /// Those on parameters come first, as several cases share them.
    fn conditions(mut self, case: &Case) -> Checked<Vec<Constraint>> {
        let (names, system) = (&self.script.names, self.system);
        let (mut shared, mut own) = (Vec::new(), Vec::new());
        for change in &case.changes {
            match *change {
                Change::Require(ref constraint) => {
                    shared.push(names.constraint(constraint, &system.non_empty)?)
                }
                Change::NonEmpty(variable) => own.push(Relation::Positive.of(self.of(variable)?)),
                Change::Assign(variable, ref word) => own.push(self.assign(variable, word)?),
                Change::Letters { variable, length, goes_on, .. } => {
                    own.push(self.divide(
                        variable,
                        &Linear::number(length),
                        goes_on.then_some(variable),
                    )?);
                }
                Change::InsidePower { variable, ref base, extra, ref limit, .. } => {
                    let copies = length_of(self.copies.ok_or("the copies have no name")?);
                    if let Some(limit) = limit {
                        shared
                            .push(Relation::Positive.of(names.number(limit, &[])?.minus(&copies)));
                    }
                    let mut letters = copies.times(&base.len().into());
                    letters.constant += extra;
                    own.push(self.divide(variable, &letters, None)?);
                }
                Change::PastPower { variable, site, side, ref base } => {
                    let copies = names.number(&system.stretch(site, side, base).count, &[])?;
                    own.push(self.divide(
                        variable,
                        &copies.times(&base.len().into()),
                        Some(variable),
                    )?);
                }
                _ => {}
            }
        }
        Ok([shared, own].concat())
    }
}

impl<'a> Script<'a> {
    /// Ends the proof by the `cases` of `system`. What cannot be shown is trusted, as `name`.
    pub fn split(
        &mut self,
        system: &System,
        cases: &[Case],
        name: &str,
        prove: &mut Continuation<'a, '_>,
    ) -> Result<()> {
        let cases = self.conditionals(system, cases).unwrap_or_default();
        self.ask(&cases, name, prove)
    }

    fn conditionals<'c>(
        &mut self,
        system: &System,
        cases: &'c [Case],
    ) -> Checked<Vec<Conditional<'c>>> {
        let inside = |case: &Case| {
            case.changes.iter().find_map(|change| match change {
                Change::InsidePower { variable, base, .. } => Some((*variable, base.len())),
                _ => None,
            })
        };
        let copies = match cases.iter().find_map(inside) {
            Some((variable, period)) => {
                Some(self.quotient(&self.names.length(variable)?, &period.into())?)
            }
            None => None,
        };
        let conditional = |case| {
            let lengths = Lengths { script: self, system, new: FxHashMap::default(), copies };
            let parameter = inside(case).and(copies).map(|name| (system.next_unknown, name));
            Ok(Conditional { case, conditions: lengths.conditions(case)?, parameter })
        };
        cases.iter().map(conditional).collect()
    }

    fn ask(
        &mut self,
        cases: &[Conditional<'_>],
        name: &str,
        prove: &mut Continuation<'a, '_>,
    ) -> Result<()> {
        for (position, Conditional { case, conditions, parameter }) in cases.iter().enumerate() {
            self.budget.check()?;
            if conditions.iter().any(|condition| self.known.is_evident(&condition.negated())) {
                continue;
            }
            let Some(question) = conditions.iter().find_map(|condition| self.question(condition))
            else {
                parameter.iter().for_each(|&(id, name)| self.names.set(id, name));
                return prove(self, case);
            };
            let mut proof = self.supposing(question.clone());
            deep(|| proof.ask(&cases[position..], name, prove))?;
            self.conclude(question.negated(), &proof);
        }
        self.close_or_trust(name);
        Ok(())
    }

    /// What is left to ask of `condition`; `None` if it could be made evident.
    fn question(&mut self, condition: &Constraint) -> Option<Constraint> {
        let halves = [condition.expr.clone(), condition.expr.negated()]
            .map(|half| Relation::NonNegative.of(half));
        let open = match halves
            .each_ref()
            .map(|half| condition.relation == Relation::Zero && self.known.is_evident(half))
        {
            [true, _] => &halves[1],
            [_, true] => &halves[0],
            _ => condition,
        };
        self.have_from(open.clone(), Reach::Numbers).err().map(|_| open.clone())
    }
}

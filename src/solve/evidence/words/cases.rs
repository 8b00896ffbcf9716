//! That the cases of a split leave nothing out.
//!
//! The checker splits only on numbers. Each case holds under some conditions on lengths and
//! exponents, which are read off its changes: `X → ab` if `|X| = 2`, and `X → abc X` if `|X| ≥ 3`.
//! The conditions are asked one after another. Where all those of a case hold, the proof goes on
//! with that case. What remains when every case has been denied is refuted by arithmetic.

use rustc_hash::FxHashMap;

use super::names::Names;
use super::script::Script;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::proof::linear::{Constraint, Linear, Relation};
use crate::proof::words::{Checked, at_least, equal, length_of};
use crate::solve::words::split::case::{Change, SplitCase};
use crate::solve::words::split::variable::{InsidePower, PastPower};
use crate::solve::words::system::System;
use crate::solve::words::system::token::Token;

/// What ends the proof of one case, once its conditions are evident.
pub type ProveCase<'a, 'b> = dyn FnMut(&mut Script<'a>, &SplitCase) -> Result<()> + 'b;

/// What ends a proof in which no case holds and arithmetic has failed, for this reason.
pub type CloseGap<'a, 'b> = dyn Fn(&mut Script<'a>, &'static str) + 'b;

struct Conditional<'a> {
    case: &'a SplitCase,
    conditions: Vec<Constraint>,
}

/// Reads the conditions off the changes of one case.
struct ConditionReader<'a> {
    names: &'a Names<'a>,
    system: &'a System,
    /// The name of the whole copies in a variable that ends inside a power.
    copies: Option<u32>,
    /// The lengths of the variables that the changes so far have replaced.
    new_lengths: FxHashMap<usize, Linear>,
    on_parameters: Vec<Constraint>,
    on_lengths: Vec<Constraint>,
}

impl ConditionReader<'_> {
    fn length(&self, variable: usize) -> Checked<Linear> {
        match self.new_lengths.get(&variable) {
            Some(length) => Ok(length.clone()),
            None => self.names.length(variable),
        }
    }

    /// The condition for `variable` to have the length `taken` and then, if there is one, the
    /// `rest`.
    fn take(&mut self, variable: usize, taken: &Linear, rest: Option<usize>) -> Checked {
        let whole = self.length(variable)?;
        match rest {
            Some(rest) => {
                self.on_lengths.push(at_least(&whole, taken));
                self.new_lengths.insert(rest, whole.minus(taken));
            }
            None => self.on_lengths.push(equal(&whole, taken)),
        }
        Ok(())
    }

    /// The length of a word that has no new variable.
    fn length_of_word(&self, word: &[Token]) -> Checked<Linear> {
        let others = word.iter().filter(|token| !token.is_letter());
        let mut sum = Linear::number(word.len() - others.clone().count());
        for &token in others {
            let width = match token.as_variable() {
                Some(variable) => self.length(variable)?,
                None => self.names.sum(&self.system.width(token))?,
            };
            sum.add(&1.into(), &width);
        }
        Ok(sum)
    }

    /// For an assignment by a user's split, in which one variable at most may be new.
    fn assign(&mut self, variable: usize, word: &[Token]) -> Checked {
        let is_new = |token: &Token| {
            token
                .as_variable()
                .is_some_and(|other| other == variable || self.length(other).is_err())
        };
        let (new, old): (Vec<Token>, Vec<Token>) = word.iter().copied().partition(is_new);
        if new.len() > 1 {
            return Err("a case has several new variables");
        }
        let taken = self.length_of_word(&old)?;
        self.take(variable, &taken, new.first().and_then(|token| token.as_variable()))
    }

    fn read(&mut self, change: &Change) -> Checked {
        let ConditionReader { names, system, .. } = *self;
        match change {
            Change::Require(constraint) => {
                self.on_parameters.push(names.constraint(&system.on_whole_lengths(constraint))?);
            }
            Change::NonEmpty(variable) => {
                self.on_lengths.push(Relation::Positive.of(self.length(*variable)?));
            }
            Change::Erase(variable) => self.take(*variable, &Linear::default(), None)?,
            Change::TakePrefix(change) => {
                let taken = self.length_of_word(change.prefix(system))?;
                self.take(change.variable, &taken, change.goes_on.then_some(change.variable))?;
            }
            Change::InsidePower(InsidePower { variable, base, extra, limit, .. }) => {
                let copies = length_of(self.copies.ok_or("the copies have no name")?);
                if let Some(limit) = limit {
                    self.on_parameters
                        .push(Relation::Positive.of(names.sum(limit)?.minus(&copies)));
                }
                let mut taken = copies.times(&base.len().into());
                taken.constant += *extra;
                self.take(*variable, &taken, None)?;
            }
            Change::PastPower(PastPower { variable, site, side, base }) => {
                let copies = names.sum(&system.stretch(*site, 1 - side, base).count)?;
                self.take(*variable, &copies.times(&base.len().into()), Some(*variable))?;
            }
            Change::Assign(variable, word) => self.assign(*variable, word)?,
            _ => {}
        }
        Ok(())
    }
}

/// The variable that a case makes end inside a power, and the length of the base.
fn inside_power(case: &SplitCase) -> Option<(usize, usize)> {
    case.changes.iter().find_map(|change| match change {
        Change::InsidePower(inside) => Some((inside.variable, inside.base.len())),
        _ => None,
    })
}

impl<'a> Script<'a> {
    /// Ends the proof by the `cases` of `system`. Where they do not seem to cover it, `close` has
    /// to.
    pub fn split(
        &mut self,
        system: &System,
        cases: &[SplitCase],
        prove: &mut ProveCase<'a, '_>,
        close: &CloseGap<'a, '_>,
    ) -> Result<()> {
        match self.conditionals(system, cases) {
            Ok(cases) => self.ask(&cases, prove, close)?,
            Err(reason) => close(self, reason),
        }
        Ok(())
    }

    fn conditionals<'c>(
        &mut self,
        system: &System,
        cases: &'c [SplitCase],
    ) -> Checked<Vec<Conditional<'c>>> {
        // Each case inside a power brings in the next parameter: the number of whole copies in the
        // variable.
        let mut copies = None;
        if let Some((variable, period)) = cases.iter().find_map(inside_power) {
            copies = Some(self.quotient(&self.names.length(variable)?, &period.into())?);
        }
        let mut conditionals = Vec::new();
        for case in cases {
            let mut reader = ConditionReader {
                names: &self.names,
                system,
                copies,
                new_lengths: FxHashMap::default(),
                on_parameters: Vec::new(),
                on_lengths: Vec::new(),
            };
            for change in &case.changes {
                reader.read(change)?;
            }
            // Those on parameters come first, as several cases share them.
            let conditions = [reader.on_parameters, reader.on_lengths].concat();
            conditionals.push(Conditional { case, conditions });
        }
        if let Some(copies) = copies {
            self.names.set(system.next_unknown, copies);
        }
        Ok(conditionals)
    }

    fn ask(
        &mut self,
        cases: &[Conditional<'_>],
        prove: &mut ProveCase<'a, '_>,
        close: &CloseGap<'a, '_>,
    ) -> Result<()> {
        for (position, Conditional { case, conditions }) in cases.iter().enumerate() {
            self.budget.check()?;
            if conditions.iter().any(|condition| self.known.is_evident(&condition.negated())) {
                continue;
            }
            let Some(question) = conditions.iter().find_map(|condition| self.question(condition))
            else {
                return prove(self, case);
            };
            // If the answer is yes, this case may still hold. If it is no, the later ones are left.
            let mut proof = self.supposing(question.clone());
            deep(|| proof.ask(&cases[position..], prove, close))?;
            self.conclude(question.negated(), proof);
        }
        if let Err(reason) = self.refute(&[], &[]) {
            close(self, reason);
        }
        Ok(())
    }

    /// Writes the steps that make `condition` evident, if it follows. Else returns what is to be
    /// asked of it.
    fn question(&mut self, condition: &Constraint) -> Option<Constraint> {
        // Of an equation, one half may be known. The denial of the other is then a bound, and not a
        // disequation, which makes the later conditions evident.
        let mut open = condition.clone();
        if condition.relation == Relation::Zero {
            let at_least = Relation::NonNegative.of(condition.expr.clone());
            let at_most = Relation::NonNegative.of(condition.expr.negated());
            if self.known.is_evident(&at_least) {
                open = at_most;
            } else if self.known.is_evident(&at_most) {
                open = at_least;
            }
        }
        self.have(open.clone()).is_err().then_some(open)
    }
}

//! The justifications of what the laws have done.
//!
//! The engine's journal says, for each firing, which equations it took and which it put in their
//! place. The sides of those are slices of the store, so it shows exactly where a new side lay in
//! an old one. That is enough to tell the four kinds of step that the built-in laws take:
//!
//! | the firing | is | as in |
//! |---|---|---|
//! | keeps parts of an equation, and what it leaves out is equally long on both sides | a [`Cut`] | `CancelPrefix` |
//! | uses up `X = w`, and substitutes so | a [`Definition`] | `EliminateDefinition` |
//! | erases a variable that faces an empty side | a deduction from lengths | `EmptySide` |
//! | finds letters that differ at an end, or that face an empty side | a contradiction | `ClashingLetters` |
//!
//! A user's law that does one of these is justified in the same way. Of any other, only the result
//! is known: it is [`Unexplained`], and the writer of certificates has to guess a way there.

use super::LawRunner;
use crate::base::error::Result;
use crate::calculus::laws::{Journal, Replacement, Rewrite};
use crate::math::arith::Constraint;
use crate::math::text::End;
use crate::refal::lang::Slice;
use crate::refal::term::Term;
use crate::solve::words::infer::counting::{Deduction, Premise};
use crate::solve::words::infer::equal_lengths::{Cut, Ranges};
use crate::solve::words::infer::justification::{Contradiction, Entry, FiredRule, Justification};
use crate::solve::words::search::measure::Measure;
use crate::solve::words::system::token::{Side, Token};
use crate::solve::words::system::{Equation, System, length_unknown};

/// This `side` of the equation is one variable, which is replaced by the other side.
#[derive(Clone)]
pub struct Definition {
    pub equation: Equation,
    pub side: usize,
}

/// What a user's rule has done, for a reason of its own.
#[derive(Clone)]
pub enum Unexplained {
    /// In the word, the variable itself stands for a new one.
    Substitution(usize, Side),
    /// It has added this equation.
    Equation(Equation),
    /// It has found that this variable is not empty.
    NonEmpty(usize),
}

/// An equation that firings have cut, again and again. One entry of the log tells of them all.
struct Source {
    equation: Equation,
    /// Where its sides lie in the store.
    slices: [Slice; 2],
    /// The parts that are left.
    parts: Vec<[Slice; 2]>,
    /// The rule that cut it last.
    rule: usize,
}

/// Follows a journal in a system, and writes the system's log.
pub struct Narrator<'a, 'b> {
    laws: &'a mut LawRunner<'b>,
    system: &'a mut System,
    measure: &'a mut Measure,
    /// The cuts that are not in the log yet.
    sources: Vec<Source>,
}

impl<'a, 'b> Narrator<'a, 'b> {
    pub fn new(
        laws: &'a mut LawRunner<'b>,
        system: &'a mut System,
        measure: &'a mut Measure,
    ) -> Self {
        Narrator { laws, system, measure, sources: Vec::new() }
    }

    /// `normal` is the state that the rewrites have led to. If that is `False`, the system is left
    /// as it was just before, to be shown.
    pub fn tell(mut self, journal: &Journal, normal: Term) -> Result<()> {
        self.system.equations.clear();
        for rewrite in &journal.rewrites {
            if !self.cut(rewrite) {
                self.log_cuts();
                self.tell_of(rewrite)?;
            }
        }
        self.log_cuts();

        let was_non_empty = self.system.non_empty.clone();
        let last_state = journal.refuted.unwrap_or(normal);
        self.laws.read_back(self.system, last_state, None, self.measure)?;
        let rules = &self.laws.codec.normalizer.rules;
        let mut fired = journal.rewrites.iter().map(|rewrite| rewrite.rule);
        if let Some(rule) = fired.rfind(|&rule| !rules.is_built_in(rule))
            && journal.refuted.is_none()
        {
            for (variable, was) in was_non_empty.into_iter().enumerate() {
                if !was && self.system.non_empty[variable] {
                    self.log_unexplained(rule, Unexplained::NonEmpty(variable));
                }
            }
        }
        Ok(())
    }

    fn log(&mut self, rule: usize, justification: Justification) {
        let is_built_in = self.laws.codec.normalizer.rules.is_built_in(rule);
        let rule = Some(FiredRule { name: self.laws.rule_name(rule).into(), is_built_in });
        let entry = Entry { rule, ..Entry::new(justification, self.system) };
        self.system.log.get_or_insert_default().push(entry);
    }

    fn log_unexplained(&mut self, rule: usize, what: Unexplained) {
        self.log(rule, Justification::Unexplained(what));
    }

    fn terms(&self, slice: Slice) -> &[Term] {
        &self.laws.codec.store().cells()[slice.cells()]
    }

    fn equation(&self, sides: [Slice; 2]) -> Equation {
        sides.map(|side| self.terms(side).iter().map(|&term| self.laws.codec.peek(term)).collect())
    }

    /// Takes note of `rewrite` if it is a cut, and returns whether it is.
    fn cut(&mut self, rewrite: &Rewrite) -> bool {
        let [whole] = rewrite.removed[..] else { return false };
        if rewrite.is_false || !rewrite.replacement.is_empty() {
            return false;
        }
        let is_solved = |part: &&[Slice; 2]| part.iter().all(|side| side.len() == 0);
        let parts = rewrite.added.iter().filter(|part| !is_solved(part));
        if !parts.clone().all(|&part| self.is_aligned_part(whole, part)) {
            return false;
        }
        let source = self.take_part(whole, rewrite.rule);
        source.parts.extend(parts);
        source.rule = rewrite.rule;
        true
    }

    /// Takes an equation out of the parts of its source. If it has none, it becomes one.
    fn take_part(&mut self, part: [Slice; 2], rule: usize) -> &mut Source {
        for position in (0..self.sources.len()).rev() {
            if let Some(at) = self.sources[position].parts.iter().rposition(|own| *own == part) {
                self.sources[position].parts.remove(at);
                return &mut self.sources[position];
            }
        }
        let equation = self.equation(part);
        self.sources.push_mut(Source { equation, slices: part, parts: Vec::new(), rule })
    }

    /// Whether each side of `part` lies in that of `whole`, with equally long words before them and
    /// equally long words after.
    fn is_aligned_part(&self, whole: [Slice; 2], part: [Slice; 2]) -> bool {
        let Some(ranges) = ranges_in(whole, part) else { return false };
        let before = [0, 1].map(|side| &self.terms(whole[side])[..ranges[side].start]);
        let after = [0, 1].map(|side| &self.terms(whole[side])[ranges[side].end..]);
        // As the whole sides are equally long, two of the three pairs tell of the third.
        let inside = part.map(|side| self.terms(side));
        let pairs = [before, after, inside].into_iter();
        // The inside may be long, so it is looked at only if it has to be.
        pairs.filter(|&pair| self.are_equally_long(pair)).nth(1).is_some()
    }

    fn are_equally_long(&self, [left, right]: [&[Term]; 2]) -> bool {
        let unknowns = |word: &[Term]| {
            let tokens = word.iter().map(|&term| self.laws.codec.peek(term));
            let mut unknowns = Vec::from_iter(tokens.filter(|token| !token.is_letter()));
            unknowns.sort_unstable();
            unknowns
        };
        left.len() == right.len() && (left == right || unknowns(left) == unknowns(right))
    }

    fn log_cuts(&mut self) {
        for Source { equation, slices, parts, rule } in std::mem::take(&mut self.sources) {
            let parts =
                Vec::from_iter(parts.into_iter().filter_map(|part| ranges_in(slices, part)));
            self.log(rule, Cut::of_equation(&equation, parts));
        }
    }

    /// For a rewrite that is no cut.
    fn tell_of(&mut self, rewrite: &Rewrite) -> Result<()> {
        let only_equation = match rewrite.removed[..] {
            [sides] => Some(self.equation(sides)),
            _ => None,
        };
        if rewrite.is_false {
            return self.tell_of_false(rewrite, only_equation);
        }
        let assignments = self.laws.substitute(self.system, &rewrite.replacement, self.measure)?;
        let added =
            rewrite.added.iter().map(|&sides| self.substituted(sides, &rewrite.replacement));
        let added = Vec::from_iter(added.filter(|sides| sides[0] != sides[1]));

        match (only_equation, &assignments[..]) {
            (Some(equation), [(variable, word)])
                if word.is_empty() && is_erased(&equation, *variable) =>
            {
                let conclusion = Constraint::zero(length_unknown(*variable).into());
                let premises = vec![Premise::Lengths(equation.clone())];
                self.log(
                    rewrite.rule,
                    Justification::Deduction(Deduction { premises, conclusion }),
                );
                self.log(rewrite.rule, Justification::Empty(*variable));
                self.log_added(rewrite.rule, added, Some(&without_variable(equation, *variable)));
            }
            (Some(equation), [(variable, word)])
                if let Some(side) = defining_side(&equation, *variable, word) =>
            {
                self.log(rewrite.rule, Justification::Definition(Definition { equation, side }));
                self.log_added(rewrite.rule, added, None);
            }
            _ => {
                for (variable, word) in assignments {
                    self.log_unexplained(rewrite.rule, Unexplained::Substitution(variable, word));
                }
                self.log_added(rewrite.rule, added, None);
            }
        }
        Ok(())
    }

    /// Logs the equations that a rule has `added`, but for one that is `known` already.
    fn log_added(&mut self, rule: usize, added: Vec<Equation>, known: Option<&Equation>) {
        for equation in added.into_iter().filter(|equation| Some(equation) != known) {
            self.log_unexplained(rule, Unexplained::Equation(equation));
        }
    }

    fn tell_of_false(&mut self, rewrite: &Rewrite, only_equation: Option<Equation>) -> Result<()> {
        let contradiction = match only_equation {
            Some(equation) if has_clash(&equation) => Contradiction::Mismatch(equation),
            Some(equation) if equation.iter().any(Vec::is_empty) => {
                Contradiction::Unbalanced(vec![Premise::Lengths(equation)])
            }
            _ => {
                // It may be a substitution that has made a restriction false.
                let mut variables = self.system.non_empty.len();
                let codec = &mut self.laws.codec;
                for (variable, word) in
                    codec.assignments(&rewrite.replacement, &[], &mut variables)?
                {
                    self.log_unexplained(rewrite.rule, Unexplained::Substitution(variable, word));
                }
                Contradiction::Unexplained
            }
        };
        self.log(rewrite.rule, Justification::Contradiction(contradiction));
        Ok(())
    }

    /// An equation that a firing has added, after the firing's own substitution.
    fn substituted(&self, sides: [Slice; 2], replacement: &Replacement) -> Equation {
        let codec = &self.laws.codec;
        sides.map(|side| {
            let mut word = Side::new();
            for term in self.terms(side) {
                let terms = match replacement.words.iter().find(|[old, _]| old == term) {
                    Some(&[_, new]) => codec.store().children(new),
                    None => std::slice::from_ref(term),
                };
                word.extend(terms.iter().map(|&term| codec.peek(term)));
            }
            word
        })
    }
}

/// Where the sides of `part` lie in those of `whole`, if they do.
fn ranges_in(whole: [Slice; 2], part: [Slice; 2]) -> Option<Ranges> {
    let [left, right] = [0, 1].map(|side| {
        let [outer, inner] = [whole[side].cells(), part[side].cells()];
        let is_inside = outer.start <= inner.start && inner.end <= outer.end;
        is_inside.then(|| inner.start - outer.start..inner.end - outer.start)
    });
    Some([left?, right?])
}

fn has_clash([left, right]: &Equation) -> bool {
    End::BOTH.into_iter().any(|end| match (end.of(left), end.of(right)) {
        (Some(a), Some(b)) => a != b && a.is_letter() && b.is_letter(),
        _ => false,
    })
}

/// Whether `variable` faces an empty side.
fn is_erased(equation: &Equation, variable: usize) -> bool {
    equation.iter().any(Vec::is_empty)
        && equation.iter().any(|side| side.contains(&Token::variable(variable)))
}

fn without_variable(mut equation: Equation, variable: usize) -> Equation {
    for side in &mut equation {
        side.retain(|&token| token != Token::variable(variable));
    }
    equation
}

/// The side that is just `variable`, if the other is `word` and does not have that.
fn defining_side(equation: &Equation, variable: usize, word: &Side) -> Option<usize> {
    let token = Token::variable(variable);
    let side = (0..2).find(|&side| equation[side] == [token] && equation[1 - side] == *word)?;
    (!word.contains(&token)).then_some(side)
}

//! What the lengths and the letter counts of an equation's sides say.
//!
//! Both sides are equally long, and hold each letter equally often. With an unknown for how often
//! each letter is in each variable, these are linear equations. `X a X = Y Y b` has no solution, as
//! the left has an odd number of a's and the right an even one.
//!
//! The *surplus* of a token is how much more often it is on the left than on the right.
//!
//! What one equation shows at a glance is drawn in every round, by [`Balances::count`]. To solve
//! the balances of all equations together is dear, so a search asks for that only now and then: see
//! [`Reasoner::is_unbalanced`].

use dashu_base::Gcd;

use super::justification::{Contradiction, Justification};
use super::{Effect, Reasoner, numbers};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::math::arith::{self, Constraint, Int, Linear, Unknown};
use crate::math::words::balance::{Counter, Surplus};
use crate::solve::words::system::token::{Power, Side, Token, TokenKind};
use crate::solve::words::system::{Equation, System};

/// The work of solving `n` constraints is reckoned as `n²` times this, but with one factor `n` no
/// larger than [`MOST_PIVOTS`].
const PIVOT_WORK: usize = 10;
const MOST_PIVOTS: usize = 50;

/// What words say about numbers.
#[derive(Clone)]
pub enum Premise {
    /// The sides are equally long.
    Lengths(Equation),
    /// The sides hold this letter equally often.
    Count(Equation, Token),
    /// A guard keeps this letter out of that word, so its count there is 0.
    Avoided(Token, Side),
    /// A guard says that these words differ. One is empty, so the other is not.
    Differ([Side; 2]),
    /// The counts of the letters in this variable add up to no more than its length.
    Fits(usize),
}

/// The constraints and the `premises` imply the `conclusion`, which is on whole lengths.
#[derive(Clone)]
pub struct Deduction {
    pub premises: Vec<Premise>,
    pub conclusion: Constraint,
}

/// By the `premises`, `variable` has no other `letter`. It becomes a power of that, with a new
/// `parameter` for its exponent.
#[derive(Clone)]
pub struct OneLetter {
    pub premises: Vec<Premise>,
    pub variable: usize,
    pub letter: Token,
    pub parameter: u32,
}

/// Where a constraint comes from: a [`Premise`], with an equation by its position.
#[derive(Clone, Copy)]
enum Basis {
    /// It is one of the system's, or comes from its languages.
    Given,
    Lengths(usize),
    Count(usize, Token),
    Avoided(Token, usize),
    Fits(usize),
}

impl Basis {
    fn premise(self, system: &System) -> Option<Premise> {
        Some(match self {
            Basis::Given => return None,
            Basis::Lengths(at) => Premise::Lengths(system.equations[at].clone()),
            Basis::Count(at, letter) => Premise::Count(system.equations[at].clone(), letter),
            Basis::Avoided(letter, x) => Premise::Avoided(letter, vec![Token::variable(x)]),
            Basis::Fits(variable) => Premise::Fits(variable),
        })
    }

    fn refute(self, system: &mut System) -> Effect {
        system.refute(|system| Contradiction::Unbalanced(Vec::from_iter(self.premise(system))))
    }
}

impl System {
    /// Logs that `conclusion` follows from the constraints and these premises, if there is a log.
    pub fn justify_deduction(
        &mut self,
        conclusion: &Constraint,
        premises: impl FnOnce(&System) -> Vec<Premise>,
    ) {
        self.justify(|system| {
            let conclusion = system.on_whole_lengths(conclusion);
            Justification::Deduction(Deduction { premises: premises(system), conclusion })
        });
    }

    /// Makes a power empty, as the constraints and `premise` say that it is.
    pub fn erase_power(&mut self, power: usize, premise: impl FnOnce(&System) -> Premise) {
        let exponent = self.powers[power].exponent.clone();
        let is_zero = Constraint::zero(exponent.clone());
        self.justify_deduction(&is_zero, |system| vec![premise(system)]);
        self.require(is_zero);
        self.fix_exponent(exponent, 0);
    }

    /// Replaces `variable` by any power of `letter`.
    pub fn assign_power_of(&mut self, variable: usize, letter: Token) {
        let power = Power { base: [letter].into(), exponent: self.new_parameter() };
        let token = self.token(power);
        self.assign(variable, &[token]);
    }

    /// The letters that a guard keeps out of a variable, each with that variable.
    fn avoided(&self) -> impl Iterator<Item = (Token, usize)> {
        self.guards.iter().filter_map(|guard| match guard.avoidance()? {
            (letter, [token]) => Some((letter, token.as_variable()?)),
            _ => None,
        })
    }
}

/// The powers that face an empty side have the exponent zero. A law sees to the other tokens there.
pub fn erase_powers_facing_nothing(system: &mut System) -> Effect {
    let mut erased = OrderedSet::default();
    for position in 0..system.equations.len() {
        let equation = &system.equations[position];
        if !equation.iter().any(Vec::is_empty) {
            continue;
        }
        for power in Vec::from_iter(equation.iter().flatten().filter_map(|token| token.as_power()))
        {
            if erased.insert(power) {
                let premise =
                    |system: &System| Premise::Lengths(system.equations[position].clone());
                system.erase_power(power, premise);
            }
        }
    }
    Effect::changed_if(!erased.is_empty())
}

/// The variables of an equation that do not drop out, each with its surplus.
fn variables(surplus: &Surplus<Token>) -> impl Iterator<Item = (usize, i64)> + Clone {
    surplus.iter().filter_map(|(token, count)| Some((token.as_variable()?, count)))
}

/// The surplus of each letter outside the variables, unless that is zero.
fn written_counts(surplus: &Surplus<Token>, system: &System) -> Vec<(Token, Linear)> {
    let mut summands = Vec::new();
    for (token, count) in surplus.iter() {
        match token.kind() {
            TokenKind::Variable(_) => {}
            TokenKind::Letter(_) => summands.push((token, Linear::number(count))),
            TokenKind::Power(power) => {
                let Power { base, exponent } = &system.powers[power];
                let mut letters = base.to_vec();
                letters.sort_unstable();
                for copies in letters.chunk_by(Token::eq) {
                    summands.push((copies[0], exponent * &(Int::from(count) * copies.len())));
                }
            }
        }
    }
    summands.sort_by_key(|&(letter, _)| letter);
    let mut counts: Vec<(Token, Linear)> = Vec::with_capacity(summands.len());
    for (letter, summand) in summands {
        match counts.last_mut() {
            Some((same, sum)) if *same == letter => *sum = &*sum + &summand,
            _ => counts.push((letter, summand)),
        }
    }
    counts.retain(|(_, count)| *count != Linear::default());
    counts
}

/// The balances of the equations of one system.
#[derive(Default)]
pub struct Balances {
    counter: Counter,
    surpluses: Vec<Surplus<Token>>,
    /// What they imply, but is not worth keeping among the system's constraints.
    implied: Vec<(Basis, Constraint)>,
}

impl Balances {
    /// Draws the conclusions that each equation allows by itself.
    pub fn count(&mut self, system: &mut System, budget: &Budget) -> Result<Effect, Stop> {
        self.surpluses.clear();
        self.implied.clear();
        for position in 0..system.equations.len() {
            let [left, right] = &system.equations[position];
            let surplus = self.counter.surplus([left, right], |token| token.code() as usize);
            let effect = self.count_one(system, position, &surplus, budget)?;
            if effect != Effect::Nothing {
                return Ok(effect);
            }
            self.surpluses.push(surplus);
        }
        Ok(Effect::Nothing)
    }

    /// For each letter, the variables have to make up for its surplus outside them. They can add
    /// only multiples of the greatest common divisor of their own surpluses. If those all have one
    /// sign, they can add only to one side.
    fn count_one(
        &mut self,
        system: &mut System,
        position: usize,
        surplus: &Surplus<Token>,
        budget: &Budget,
    ) -> Result<Effect, Stop> {
        let factors = variables(surplus).map(|(_, count)| count);
        let divisor =
            factors.clone().fold(0, |divisor: u64, count| divisor.gcd(count.unsigned_abs()));
        let sign = [1, -1].into_iter().find(|&sign| factors.clone().all(|it| it.signum() == sign));
        let can_add_anything = divisor == 1 && sign.is_none();
        let counts = if can_add_anything { Vec::new() } else { written_counts(surplus, system) };

        let length = surplus.weigh(|token| system.width(token));
        let mut found = vec![(Basis::Lengths(position), Constraint::zero(length))];
        for (letter, count) in &counts {
            let source = Basis::Count(position, *letter);
            if divisor > 1
                && !(count.constant() % count.content().gcd(Int::from(divisor))).is_zero()
            {
                return Ok(source.refute(system));
            }
            if divisor == 0 {
                found.push((source, Constraint::zero(count.clone())));
            } else if let Some(sign) = sign {
                found.push((source, Constraint::non_negative(count * &Int::from(-sign))));
            }
        }
        let effect = self.require_useful(system, found);
        match counts[..] {
            [(letter, _)] if effect == Effect::Nothing && sign.is_some() => {
                make_powers_of(letter, system, position, surplus, budget)
            }
            _ => Ok(effect),
        }
    }

    /// Adds to the system those of the `found` constraints that lead to a substitution.
    fn require_useful(&mut self, system: &mut System, found: Vec<(Basis, Constraint)>) -> Effect {
        let mut effect = Effect::Nothing;
        for (source, mut constraint) in found {
            match constraint.tighten() {
                Some(true) => {}
                Some(false) => return source.refute(system),
                None if numbers::consequence(system, &constraint).is_some() => {
                    system.justify_deduction(&constraint, |it| Vec::from_iter(source.premise(it)));
                    system.require(constraint);
                    effect = Effect::Changed;
                }
                None => self.implied.push((source, constraint)),
            }
        }
        effect
    }

    /// That the equations balance in each letter, and that the counts in a variable fit in its
    /// length; nothing if that takes more than `most` unknowns.
    fn joint_counts(&self, system: &System, most: usize) -> Vec<(Basis, Constraint)> {
        let counts = Vec::from_iter(self.surpluses.iter().map(|it| written_counts(it, system)));
        let letters = OrderedSet::from_iter(counts.iter().flatten().map(|&(letter, _)| letter));
        let all = OrderedSet::from_iter(self.surpluses.iter().flat_map(variables).map(|(x, _)| x));
        if letters.len() * all.len() > most {
            return Vec::new();
        }
        // How often a letter is in a variable, if both count here.
        let inside = |letter: Token, variable: usize| {
            let number =
                letters.get_index_of(&letter)? * all.len() + all.get_index_of(&variable)?;
            Some(Unknown::natural(system.next_unknown + number as u32))
        };

        let mut constraints = Vec::new();
        for (position, (surplus, counts)) in self.surpluses.iter().zip(&counts).enumerate() {
            for &letter in &letters {
                let terms =
                    variables(surplus).filter_map(|(x, by)| Some((inside(letter, x)?, by.into())));
                let mut total = Linear::new(terms, 0);
                if let Some((_, outside)) = counts.iter().find(|(own, _)| *own == letter) {
                    total = &total + outside;
                }
                constraints.push((Basis::Count(position, letter), Constraint::zero(total)));
            }
        }
        for (letter, variable) in system.avoided() {
            if let Some(count) = inside(letter, variable) {
                constraints
                    .push((Basis::Avoided(letter, variable), Constraint::zero(count.into())));
            }
        }
        for &variable in &all {
            let terms = letters.iter().filter_map(|&it| Some((inside(it, variable)?, Int::ONE)));
            let room = &system.width(Token::variable(variable)) - &Linear::new(terms, 0);
            constraints.push((Basis::Fits(variable), Constraint::non_negative(room)));
        }
        constraints
    }
}

/// The variables of this equation can only add to one side, and every letter but one is in balance
/// without them. So they hold no other letter.
fn make_powers_of(
    letter: Token,
    system: &mut System,
    position: usize,
    surplus: &Surplus<Token>,
    budget: &Budget,
) -> Result<Effect, Stop> {
    let mut effect = Effect::Nothing;
    for (variable, _) in variables(surplus) {
        budget.check()?;
        system.justify(|system| {
            let later = variables(surplus).skip_while(|&(other, _)| other != variable).skip(1);
            let sources = [Basis::Lengths(position), Basis::Count(position, letter)];
            let sources = sources.into_iter().chain(later.map(|(other, _)| Basis::Fits(other)));
            let premises = sources.filter_map(|source| source.premise(system)).collect();
            let parameter = system.next_unknown;
            Justification::OneLetter(OneLetter { premises, variable, letter, parameter })
        });
        system.assign_power_of(variable, letter);
        effect = Effect::Changed;
    }
    Ok(effect)
}

impl Reasoner<'_> {
    /// Whether the constraints and the balances of the system that was simplified last plainly have
    /// no solution. Letters are counted only if that takes no more than `most_counts` unknowns.
    pub fn is_unbalanced(&mut self, system: &System, most_counts: usize) -> Result<bool, Stop> {
        let (_, constraints) = self.arithmetic(system, most_counts)?;
        if constraints.is_empty() {
            return Ok(false);
        }
        self.work += (PIVOT_WORK * constraints.len() * constraints.len().min(MOST_PIVOTS)) as u64;
        arith::refutes(&constraints, self.budget)
    }

    /// For a simplified system that [is unbalanced](Self::is_unbalanced), the premises that show
    /// it.
    pub fn imbalance(
        &mut self,
        system: &System,
        most_counts: usize,
    ) -> Result<Contradiction, Stop> {
        // Other systems have been simplified since. Counting changes nothing now, but finds the
        // balances again.
        self.balances.count(&mut system.clone(), self.budget)?;
        let (sources, constraints) = self.arithmetic(system, most_counts)?;
        let used = match arith::decide(&constraints, arith::GLANCE, self.budget)? {
            arith::Outcome::Impossible(mut refutation) => refutation.trim(),
            _ => Vec::new(),
        };
        let premises = used.into_iter().filter_map(|at| sources[at].premise(system));
        Ok(Contradiction::Unbalanced(premises.collect()))
    }

    /// All that is known of the numbers of `system`, and where each constraint comes from. It is
    /// empty if there is just one thing to know, as that has been looked at.
    fn arithmetic(
        &mut self,
        system: &System,
        most_counts: usize,
    ) -> Result<(Vec<Basis>, Vec<Constraint>), Stop> {
        let given = |constraint| (Basis::Given, constraint);
        let mut implied = std::mem::take(&mut self.balances.implied);
        implied.extend(self.languages.length_facts(system)?.into_iter().map(given));
        if system.constraints.len() + implied.len() + system.avoided().count() < 2 {
            return Ok(Default::default());
        }
        let mut all = self.balances.joint_counts(system, most_counts);
        all.extend(system.constraints.iter().cloned().map(given));
        all.extend(implied);
        Ok(all.into_iter().unzip())
    }
}

/// Refutes a system in which an equation has a letter on one side that the guards keep out of the
/// other.
pub fn refute_by_avoided_letter(system: &mut System, budget: &Budget) -> Result<Effect, Stop> {
    for letter in OrderedSet::from_iter(system.avoided().map(|(letter, _)| letter)) {
        if let Some(equations) = equations_against(letter, system, budget)? {
            return Ok(system.refute(|system| {
                let guards = system.avoided().filter(|&(other, _)| other == letter);
                let guards = guards.map(|(_, variable)| Basis::Avoided(letter, variable));
                let counts = equations.iter().map(|&position| Basis::Count(position, letter));
                let premises = guards.chain(counts).filter_map(|source| source.premise(system));
                Contradiction::Unbalanced(premises.collect())
            }));
        }
    }
    Ok(Effect::Nothing)
}

/// What is kept out of one side of an equation is kept out of the other, and so of its variables.
/// This spreads from equation to equation. If it reaches `letter` itself, returns those on the way.
fn equations_against(
    letter: Token,
    system: &System,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let mut avoids = vec![false; system.non_empty.len()];
    for (other, variable) in system.avoided() {
        avoids[variable] |= other == letter;
    }
    let mut open = Vec::from_iter(0..system.equations.len());
    let mut reached = Vec::new();
    loop {
        budget.check()?;
        let lacks = |token: &Token| match token.kind() {
            TokenKind::Letter(_) => *token != letter,
            TokenKind::Variable(variable) => avoids[variable],
            TokenKind::Power(power) => !system.powers[power].base.contains(&letter),
        };
        let has_lacking_side =
            |at: &mut usize| system.equations[*at].iter().any(|side| side.iter().all(lacks));
        let new = Vec::from_iter(open.extract_if(.., has_lacking_side));
        if new.is_empty() {
            return Ok(None);
        }
        reached.extend(&new);
        for &token in new.iter().flat_map(|&at| system.equations[at].iter().flatten()) {
            if token == letter {
                return Ok(Some(reached));
            }
            if let Some(variable) = token.as_variable() {
                avoids[variable] = true;
            }
        }
    }
}

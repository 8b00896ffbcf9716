//! A derivation that follows a known solution to `Success`.
//!
//! No search is needed. At each state, a step is taken that makes the solution shorter. The
//! solution is compressed along with the state, and the case that it solves is picked.
//!
//! The rules rename letters from step to step. So the words of the solution are not written in
//! letters but in *meanings*: a letter of the first state, a pair of meanings, or a block of one.
//! The solution at one state, in that form, is a [`Guide`].

use super::branch::DerivationBranch;
use super::guide::{Guide, GuidedWord};
use super::recompression::{self, SuccessScript, count_cases};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::calculus::recompress::{Case, Stepper, Verdict, raw_cases};
use crate::calculus::state::{
    Definition, Element, IndexValues, Instance, Letter, Operation, Solution, State,
};
use crate::math::arith::Int;
use crate::math::text::Text;
use crate::solve::answer::Answer;
use crate::solve::request::{Finding, Question};
use crate::solve::task::Task;

/// Solutions are written out to be followed, so they may have no more letters than this.
const LONGEST: usize = 1 << 20;
/// How many steps that fit the limit on cases are compared. More may give a derivation with fewer
/// cases to pick from, and take longer at each state.
const COMPARED: usize = 6;
/// The work that a search for another solution gets, when the known one cannot be followed.
const FALLBACK_WORK: u64 = 100_000_000;
const STUCK: &str = "no derivation was found: the steps lead to equations whose variables must hold \
    letters that are not written in them, and no step compresses those";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum LetterMeaning {
    Letter(Letter),
    Pair(usize, usize),
    /// At least two copies.
    Block(usize, usize),
}

/// A step that could be taken next.
struct RatedStep {
    operation: Operation,
    cases: usize,
    /// About how many letters it takes out of the solved equations.
    gain: usize,
}

/// The case of a step that the solution solves.
struct SolvedCase {
    /// Its number among the cases, from 1.
    number: usize,
    raw: Case,
    guide: Guide,
    /// Those of the indices that the step brings in.
    values: IndexValues,
}

#[derive(Default)]
struct Follower {
    /// The table of meanings. The parts of each come before it.
    meanings: OrderedSet<LetterMeaning>,
}

/// The question for a derivation of `first`, of which `solution` is a solution.
pub struct ScriptFor {
    pub first: State,
    pub solution: Solution,
}

impl Question for ScriptFor {
    type Model = SuccessScript;

    fn decide(&self, task: &mut Task<'_>) -> Result<Finding<SuccessScript>> {
        let first = &self.first;
        let budget = &task.budget().clone();
        let mut solution = self.solution.clone();
        loop {
            let mut follower = Follower::default();
            let (branch, guide) = follower.follow(task.stepper, first, &solution)?;
            if Verdict::of(branch.state(), budget)? == Verdict::Success
                && let Some(solution) = branch.solution(first, budget)?
            {
                return Ok(
                    Answer::Sat(SuccessScript { commands: branch.commands(), solution }).into()
                );
            }
            // No step reaches a letter that has left the equations. Erasing it may leave a
            // solution.
            match follower.without_lost_letters(&guide, branch.state(), &solution) {
                Some(shorter) if shorter.solves(first, budget)? => solution = shorter,
                _ => break,
            }
        }
        Ok(match recompression::solve(first, FALLBACK_WORK, task)? {
            Some(found @ Answer::Sat(_)) => found.into(),
            _ => Answer::Unknown(Stop::Incomplete(STUCK.into())).into(),
        })
    }
}

/// Fails if the words of `solution` would not fit in memory, written out by themselves and in the
/// equations. A word that is too long by itself is refused later, for that reason.
fn check_size(first: &State, solution: &Solution, budget: &Budget) -> Result<(), Stop> {
    let variables = first.elements().filter_map(Element::variable);
    let words =
        variables.filter_map(|name| solution.words.get(&name)).chain(solution.words.values());
    let lengths = words.filter_map(|word| usize::try_from(word.length()).ok());
    let letters = lengths.filter(|&length| length <= LONGEST).fold(0, usize::saturating_add);
    budget.check_memory(letters.saturating_mul(2 * size_of::<usize>()))
}

impl Follower {
    fn meaning(&mut self, meaning: LetterMeaning) -> usize {
        self.meanings.insert_full(meaning).0
    }

    /// The meaning of `count` copies of `base`; `None` if that is empty.
    fn power(&mut self, base: usize, count: usize) -> Option<usize> {
        match count {
            0 => None,
            1 => Some(base),
            _ => Some(self.meaning(LetterMeaning::Block(base, count))),
        }
    }

    /// Takes steps until there is a success, or no step helps.
    fn follow(
        &mut self,
        stepper: &mut Stepper,
        first: &State,
        solution: &Solution,
    ) -> Result<(DerivationBranch, Guide)> {
        let budget = stepper.normalizer.budget().clone();
        let mut guide = self.first_guide(first, solution, &budget)?;
        let mut branch =
            DerivationBranch::start(stepper, first)?.with_values(stepper, &solution.indices)?;
        while Verdict::of(branch.state(), &budget)? != Verdict::Success {
            let Some(step) = best_step(stepper, &branch, &guide)? else { break };
            let Some(solved) = self.solved_case(&branch, &guide, &step.operation, &budget)? else {
                break;
            };
            let case = stepper.normalize(solved.raw)?;
            let pick = (step.cases > 1).then_some(solved.number);
            branch =
                branch.then(step.operation, pick, case).with_values(stepper, &solved.values)?;
            guide = solved.guide;
        }
        Ok((branch, guide))
    }

    /// `solution`, written out in meanings.
    fn first_guide(
        &mut self,
        first: &State,
        solution: &Solution,
        budget: &Budget,
    ) -> Result<Guide, Stop> {
        let instance = Instance::new(first, &solution.indices);
        let mut guide = Guide::default();
        let mut meaning =
            |letter| instance.letter(letter).map(|name| self.meaning(LetterMeaning::Letter(name)));
        guide.letters.extend(first.all_letters().map(|letter| (letter, meaning(letter))));
        check_size(first, solution, budget)?;
        let too_long = || Stop::Incomplete(format!("the solution has more than {LONGEST} letters"));
        for (&variable, text) in &solution.words {
            budget.check()?;
            let letters = text.expand(LONGEST).ok_or_else(too_long)?;
            let rest = letters.into_iter().filter_map(&mut meaning).collect();
            guide.words.insert(variable, GuidedWord { rest, ..GuidedWord::default() });
        }
        Ok(guide)
    }

    /// The first case of `operation` that the solution solves.
    fn solved_case(
        &mut self,
        branch: &DerivationBranch,
        guide: &Guide,
        operation: &Operation,
        budget: &Budget,
    ) -> Result<Option<SolvedCase>> {
        let mut number = 0;
        let mut found = None;
        raw_cases(branch.state(), branch.names(), operation, budget, &mut |make_case| {
            if found.is_none() {
                let raw = make_case()?;
                number += 1;
                if let Some((guide, values)) = self.enter(guide, operation, &raw) {
                    found = Some(SolvedCase { number, raw, guide, values });
                }
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// The solution in a raw case, with the values of the new indices, if it solves that case.
    fn enter(
        &mut self,
        guide: &Guide,
        operation: &Operation,
        case: &Case,
    ) -> Option<(Guide, IndexValues)> {
        let mut guide = guide.clone();
        let mut values = IndexValues::default();
        for alias in &case.record.aliases {
            guide.letters.insert(alias.letter, guide.letter(alias.definition.parts()[0]));
        }
        for (variable, pieces) in &case.record.substitution {
            guide.substitute(*variable, pieces, &mut values)?;
        }
        for condition in &case.record.letters {
            let [first, last] = condition.definition.parts().map(|part| guide.letter(part));
            let meaning = match &condition.definition {
                Definition::Pair(..) => Some(self.meaning(LetterMeaning::Pair(first?, last?))),
                Definition::Block(_, exponent) => {
                    self.power(first?, exponent.value(&values).try_into().ok()?)
                }
            };
            guide.letters.insert(condition.letter, meaning);
        }
        let pair = match *operation {
            Operation::Pair(a, b) => [guide.letter(a)?, guide.letter(b)?],
            Operation::Block(a) => [guide.letter(a)?; 2],
            _ => return None,
        };
        for word in guide.words.values_mut() {
            word.rest = self.compressed(&word.rest, pair);
        }
        guide.solves(&case.state).then_some((guide, values))
    }

    /// `word` with one meaning for each pair `a b`, or for each block of `a` if `a` is `b`.
    fn compressed(&mut self, word: &[usize], [a, b]: [usize; 2]) -> Vec<usize> {
        let runs = word.chunk_by(|&left, &right| [left, right] == [a, b]);
        let compress = |run: &[usize]| match *run {
            [only] => Some(only),
            _ if a == b => self.power(a, run.len()),
            _ => Some(self.meaning(LetterMeaning::Pair(a, b))),
        };
        runs.filter_map(compress).collect()
    }

    /// `solution` without the letters of the guide that are not in `state`, if there are any.
    fn without_lost_letters(
        &self,
        guide: &Guide,
        state: &State,
        solution: &Solution,
    ) -> Option<Solution> {
        let known = guide.known(state);
        let variables = state.variables();
        let mut texts: Vec<Text> = Vec::new();
        for meaning in &self.meanings {
            texts.push(match *meaning {
                LetterMeaning::Letter(letter) => Text::letters(vec![letter]),
                LetterMeaning::Pair(a, b) => Text::concat(vec![texts[a].clone(), texts[b].clone()]),
                LetterMeaning::Block(base, count) => texts[base].clone().power(count.into()),
            });
        }
        let mut shorter = Solution { indices: solution.indices.clone(), words: Default::default() };
        for (variable, GuidedWord { front, rest, back }) in &guide.words {
            // A variable that has left the equations keeps all its letters.
            let is_kept =
                |meaning: &&usize| known.contains_key(meaning) || !variables.contains(variable);
            let meanings = front.iter().chain(rest.iter().filter(is_kept)).chain(back.iter().rev());
            let parts = meanings.map(|&meaning| texts[meaning].clone());
            shorter.words.insert(*variable, Text::concat(parts.collect()));
        }
        let length = |solution: &Solution| solution.words.values().map(Text::length).sum::<Int>();
        (length(&shorter) < length(solution)).then_some(shorter)
    }
}

/// Of the first few steps that gain most, the one with the fewest cases for its gain. `None` if no
/// step gains anything. It is an error if some do, and all of those are refused.
fn best_step(
    stepper: &mut Stepper,
    branch: &DerivationBranch,
    guide: &Guide,
) -> Result<Option<RatedStep>> {
    let mut steps = Vec::new();
    let mut refusal = None;
    for (operation, gain) in guide.steps(branch.state()) {
        match count_cases(stepper, branch, &operation)? {
            Ok(cases) => steps.push(RatedStep { operation, cases, gain }),
            Err(error) => refusal = Some(error),
        }
        if steps.len() == COMPARED {
            break;
        }
    }
    if let Some(refusal) = refusal
        && steps.is_empty()
    {
        return Err(refusal);
    }
    // This compares the fractions `cases / gain`.
    Ok(steps.into_iter().min_by(|a, b| (a.cases * b.gain).cmp(&(b.cases * a.gain))))
}

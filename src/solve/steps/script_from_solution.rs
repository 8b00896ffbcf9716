//! A derivation that follows a known solution to `Success`.
//!
//! The solution is compressed along with the state, and picks the case of each step. The rules
//! rename letters, so its words are written in *meanings*: what a letter stands for.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::branch::Branch;
use super::recompression::{self, Script};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::calculus::recompress::{Case, Piece, Stepper, Verdict, raw_cases};
use crate::calculus::state::{
    Definition, Definitions, Element, End, IndexValues, Instance, Letter,
};
use crate::calculus::state::{Operation, Restriction, Solution, State, Variable};
use crate::math::text::Text;
use crate::solve::answer::Answer;
use crate::solve::request::{Finding, Question};
use crate::solve::task::Task;

/// Solutions are written out to be followed, so they may have no more letters than this.
const LONGEST: usize = 1 << 20;
/// How many steps that fit the limit on cases are compared.
const COMPARED: usize = 6;
/// The work that a search for another solution gets, when the known one cannot be followed.
const LAST_EFFORT: u64 = 100_000_000;
const STUCK: &str = "no derivation was found: the steps lead to equations whose variables must hold \
    letters that are not written in them, and no step compresses those";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    Letter(Letter),
    Pair(usize, usize),
    /// At least two copies.
    Block(usize, usize),
}

/// The solution at one state of the branch. Meanings are positions in a table.
#[derive(Clone, Default)]
struct Guide {
    /// `None` for a letter that is empty.
    letters: FxHashMap<Letter, Option<usize>>,
    /// What has been popped from the front of each variable, what is left, and what has been
    /// popped from its back, last first.
    words: IndexMap<Variable, [Vec<usize>; 3]>,
}

#[derive(Default)]
struct Follower {
    meanings: OrderedSet<Meaning>,
}

/// The question for a derivation of `first`, of which `solution` is a solution.
pub struct ScriptFor {
    pub first: State,
    pub solution: Solution,
}

impl Question for ScriptFor {
    type Model = Script;

    fn decide(&self, task: &mut Task<'_>) -> Result<Finding<Script>> {
        let first = &self.first;
        let budget = &task.budget().clone();
        let mut solution = self.solution.clone();
        loop {
            let mut follower = Follower::default();
            let (branch, guide) = follower.follow(task.stepper, first, &solution)?;
            if Verdict::of(branch.state(), budget)? == Verdict::Success
                && let Some(solution) = branch.solution(first, budget)?
            {
                return Ok(Answer::Sat(Script { commands: branch.commands(), solution }).into());
            }
            // No step reaches a letter that has left the equations. Erasing it may leave a solution.
            match follower.without_strangers(&guide, branch.state(), &solution) {
                Some(shorter) if shorter.solves(first, budget)? => solution = shorter,
                _ => break,
            }
        }
        Ok(match recompression::solve(first, LAST_EFFORT, task)? {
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
    fn meaning(&mut self, meaning: Meaning) -> usize {
        self.meanings.insert_full(meaning).0
    }

    fn power(&mut self, base: usize, count: usize) -> Option<usize> {
        (count > 0)
            .then(|| if count == 1 { base } else { self.meaning(Meaning::Block(base, count)) })
    }

    /// Takes steps until there is a success, or no step helps.
    fn follow(
        &mut self,
        stepper: &mut Stepper,
        first: &State,
        solution: &Solution,
    ) -> Result<(Branch, Guide)> {
        let instance = Instance::new(first, &solution.indices);
        let mut guide = Guide::default();
        let mut meaning =
            |letter| instance.letter(letter).map(|name| self.meaning(Meaning::Letter(name)));
        guide.letters.extend(first.all_letters().map(|letter| (letter, meaning(letter))));
        let budget = stepper.normalizer.budget().clone();
        check_size(first, solution, &budget)?;
        for (&variable, text) in &solution.words {
            budget.check()?;
            let too_long =
                || Stop::Incomplete(format!("the solution has more than {LONGEST} letters"));
            let word =
                text.expand(LONGEST).ok_or_else(too_long)?.into_iter().filter_map(&mut meaning);
            guide.words.insert(variable, [Vec::new(), word.collect(), Vec::new()]);
        }
        let mut branch = Branch::start(stepper, first)?.with_values(stepper, &solution.indices)?;
        while Verdict::of(branch.state(), &budget)? != Verdict::Success {
            let (state, names) = (branch.state(), branch.names());
            let (mut counted, mut refusal) = (Vec::new(), None);
            for (operation, gain) in guide.steps(state) {
                match stepper.count(state, names, &operation).map_err(Error::into_stop) {
                    Ok(count) => counted.push((count, gain, operation)),
                    Err(Ok(stop)) => return Err(stop.into()),
                    Err(Err(error)) => refusal = Some(error),
                }
                if counted.len() == COMPARED {
                    break;
                }
            }
            let best = counted.into_iter().min_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
            let Some((count, _, operation)) = best else {
                return refusal.map_or(Ok((branch, guide)), Err);
            };
            let (mut number, mut found) = (0, None);
            raw_cases(state, names, &operation, &budget, &mut |recipe| {
                if found.is_none() {
                    let case = recipe()?;
                    number += 1;
                    found = self.enter(&guide, &operation, &case).map(|next| (case, next));
                }
                Ok(())
            })?;
            let Some((raw, (next, values))) = found else { break };
            let case = stepper.normalize(raw)?;
            branch = branch
                .then(operation, (count > 1).then_some(number), case)
                .with_values(stepper, &values)?;
            guide = next;
        }
        Ok((branch, guide))
    }

    /// The solution in a raw case, with the values of the new indices, if it solves that case.
    fn enter(
        &mut self,
        guide: &Guide,
        operation: &Operation,
        case: &Case,
    ) -> Option<(Guide, IndexValues)> {
        let (mut guide, mut values, record) = (guide.clone(), IndexValues::default(), &case.record);
        for alias in &record.aliases {
            guide.letters.insert(alias.letter, guide.letter(alias.definition.parts()[0]));
        }
        for (variable, pieces) in &record.substitution {
            let remainder = pieces
                .iter()
                .position(|piece| *piece == Piece::Element(Element::Variable(*variable)));
            let (before, after) =
                remainder.map_or((&pieces[..], &[][..]), |at| (&pieces[..at], &pieces[at + 1..]));
            before
                .iter()
                .try_for_each(|piece| guide.pop(*variable, End::First, piece, &mut values))?;
            after
                .iter()
                .rev()
                .try_for_each(|piece| guide.pop(*variable, End::Last, piece, &mut values))?;
            (remainder.is_some() || guide.word(*variable).is_empty()).then_some(())?;
        }
        for condition in &record.letters {
            let [first, last] = condition.definition.parts().map(|part| guide.letter(part));
            let meaning = match &condition.definition {
                Definition::Pair(..) => Some(self.meaning(Meaning::Pair(first?, last?))),
                Definition::Block(_, exponent) => {
                    self.power(first?, exponent.value(&values).try_into().ok()?)
                }
            };
            guide.letters.insert(condition.letter, meaning);
        }
        let [a, b] = match *operation {
            Operation::Pair(a, b) => [guide.letter(a)?, guide.letter(b)?],
            Operation::Block(a) => [guide.letter(a)?; 2],
            _ => return None,
        };
        for [_, word, _] in guide.words.values_mut() {
            let compress = |run: &[usize]| match *run {
                [only] => Some(only),
                _ if a == b => self.power(a, run.len()),
                _ => Some(self.meaning(Meaning::Pair(a, b))),
            };
            *word = word
                .chunk_by(|&left, &right| [left, right] == [a, b])
                .filter_map(compress)
                .collect();
        }
        guide.solves(&case.state).then_some((guide, values))
    }

    /// `solution` without the letters of the guide that are not in `state`, if there are any.
    fn without_strangers(
        &self,
        guide: &Guide,
        state: &State,
        solution: &Solution,
    ) -> Option<Solution> {
        let (known, variables) = (guide.known(state), state.variables());
        let mut texts: Vec<Text> = Vec::new();
        for meaning in &self.meanings {
            texts.push(match *meaning {
                Meaning::Letter(letter) => Text::letters(vec![letter]),
                Meaning::Pair(a, b) => Text::concat(vec![texts[a].clone(), texts[b].clone()]),
                Meaning::Block(base, count) => texts[base].clone().power(count.into()),
            });
        }
        let word = |(variable, [front, word, back]): (&Variable, &[Vec<usize>; 3])| {
            let kept = word
                .iter()
                .filter(|meaning| known.contains_key(meaning) || !variables.contains(variable));
            let parts = front.iter().chain(kept).chain(back.iter().rev());
            (*variable, Text::concat(parts.map(|&meaning| texts[meaning].clone()).collect()))
        };
        let shorter = Solution {
            indices: solution.indices.clone(),
            words: guide.words.iter().map(word).collect(),
        };
        let length = |solution: &Solution| {
            solution.words.values().map(Text::length).sum::<crate::math::arith::Int>()
        };
        (length(&shorter) < length(solution)).then_some(shorter)
    }
}

impl Guide {
    fn letter(&self, letter: Letter) -> Option<usize> {
        self.letters.get(&letter).copied().flatten()
    }

    fn word(&self, variable: Variable) -> &[usize] {
        self.words.get(&variable).map_or(&[], |[_, word, _]| word)
    }

    fn spell(&self, side: &[Element]) -> Vec<usize> {
        let mut spelled = Vec::new();
        for &element in side {
            match element {
                Element::Letter(letter) => spelled.extend(self.letter(letter)),
                Element::Variable(variable) => spelled.extend(self.word(variable)),
            }
        }
        spelled
    }

    /// The letters of the equations, by their meanings.
    fn known(&self, state: &State) -> FxHashMap<usize, Letter> {
        state
            .letters()
            .into_iter()
            .filter_map(|written| Some((self.letter(written)?, written)))
            .collect()
    }

    fn solves(&self, state: &State) -> bool {
        let (known, definitions) = (self.known(state), Definitions::new(&state.conditions));
        let holds = |&literal: &Restriction| {
            let letter =
                literal.end.of(self.word(literal.variable)).and_then(|meaning| known.get(meaning));
            letter.is_none_or(|&letter| !definitions.bars(literal, letter))
        };
        state.clauses.iter().all(|clause| match clause.non_empty() {
            Some(variable) => !self.word(variable).is_empty(),
            None => clause.restrictions().iter().any(holds),
        }) && state.equations.iter().all(|[left, right]| self.spell(left) == self.spell(right))
    }

    /// Takes a letter, or a whole block, off one end of a variable's word.
    fn pop(
        &mut self,
        variable: Variable,
        end: End,
        piece: &Piece,
        values: &mut IndexValues,
    ) -> Option<()> {
        let letter = match piece {
            Piece::Element(element) => self.letter(element.letter()?)?,
            Piece::Power(base, _) => self.letter(*base)?,
        };
        let [front, word, back] = self.words.get_mut(&variable)?;
        let runs = Vec::from_iter(word.chunk_by(usize::eq));
        let run = end.of(&runs).filter(|run| run[0] == letter).map_or(0, |run| run.len());
        let count = match piece {
            Piece::Element(_) => (run > 0).then_some(1)?,
            Piece::Power(_, exponent) => {
                values.insert(
                    exponent.terms.first()?.0,
                    (run as u64).checked_sub(exponent.constant)?.into(),
                );
                run
            }
        };
        match end {
            End::First => front.extend(word.drain(..count)),
            End::Last => back.extend(word.drain(word.len() - count..)),
        }
        Some(())
    }

    /// The steps that shorten the solution or empty a variable, the one that gains most first.
    fn steps(&self, state: &State) -> IndexMap<Operation, usize> {
        let (known, mut gains) = (self.known(state), IndexMap::<Operation, usize>::new());
        for [side, _] in &state.equations {
            for pair in self.spell(side).windows(2) {
                if let Some((&a, &b)) = known.get(&pair[0]).zip(known.get(&pair[1])) {
                    *gains.entry(Operation::joining(a, b)).or_default() += 1;
                }
            }
        }
        for variable in state.variables() {
            if let [only] = self.word(variable)
                && let Some(&letter) = known.get(only)
            {
                *gains.entry(Operation::Block(letter)).or_default() += 1;
            }
        }
        gains.sort_by_key(|_, gain| std::cmp::Reverse(*gain));
        gains
    }
}

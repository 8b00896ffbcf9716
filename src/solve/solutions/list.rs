//! The short solutions, one by one.
//!
//! Once the lengths of the words are chosen, an equation only says that some places hold the same
//! letter. So each choice of lengths, the least sum first, has its places sorted into classes, and
//! each way to give the classes letters is a solution, and another one. No rule takes part.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::calculus::state::{
    Clause, Demand, Element, End, IndexValues, Instance, Letter, Problem, Restriction, Solution,
    State, Variable,
};
use crate::math::arith::{Constraint, Int, Linear, Relation, Unknown};
use crate::math::logic::classes::Classes;
use crate::math::regular::{Automaton, Regex};
use crate::math::text::Text;
use crate::solve::steps::index_values::IndexCases;

/// Roughly the memory for one place in a word, while its letter is being chosen.
const PLACE_BYTES: usize = 200;
/// Roughly the memory of a solution that is remembered, and that for each of its letters.
const SEEN_BYTES: usize = 100;
const LETTER_BYTES: usize = 8;

/// Which solutions are listed.
pub struct Bounds {
    /// No word is longer than this.
    pub longest: u32,
    /// Letters to use besides the problem's own.
    pub letters: Vec<Letter>,
}

/// A problem under one set of values for its indices.
struct ProblemInstance {
    values: IndexValues,
    state: State,
    letters: Vec<Letter>,
    /// What the lengths must meet; the unknowns are positions of variables.
    lengths: Vec<Constraint>,
}

/// Why a listing ends before its last solution.
enum ListingEnd {
    /// The receiver has had enough.
    Enough,
    Stopped(Stop),
}

impl From<Stop> for ListingEnd {
    fn from(stop: Stop) -> Self {
        ListingEnd::Stopped(stop)
    }
}

struct Lister<'a> {
    problem: &'a Problem,
    variables: OrderedSet<Variable>,
    longest: usize,
    budget: &'a Budget,
    automaton: Automaton,
    /// The words with the present sum of lengths, if several cases may give the same.
    seen: Option<FxHashSet<Vec<Vec<Letter>>>>,
    receive: &'a mut dyn FnMut(Solution) -> ControlFlow<()>,
}

/// A letter, or the place of one in a variable's word.
#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Letter(Letter),
    Place(usize),
}

/// Words of fixed lengths, whose letters are being chosen.
struct Grid<'a> {
    case: &'a ProblemInstance,
    /// Where each variable's places begin, and where the last one's end.
    starts: Vec<usize>,
    /// The class of each place, and the letter of each class.
    classes: Vec<usize>,
    letters: Vec<Option<Letter>>,
}

impl Problem {
    /// Calls `receive` with each solution over the problem's letters that has no word longer than
    /// `longest`: once, and in the order of their total lengths, until it breaks.
    pub fn solutions_up_to(
        &self,
        longest: u32,
        budget: &Budget,
        receive: impl FnMut(Solution) -> ControlFlow<()>,
    ) -> Result<()> {
        self.solutions_within(&Bounds { longest, letters: Vec::new() }, budget, receive)
    }

    pub(crate) fn solutions_within(
        &self,
        bounds: &Bounds,
        budget: &Budget,
        mut receive: impl FnMut(Solution) -> ControlFlow<()>,
    ) -> Result<()> {
        let variables = self.variables();
        let mut letters = self.letters();
        letters.extend(&bounds.letters);
        letters.sort();
        let letters = Vec::from_iter(letters);
        let mut index_cases = IndexCases::new(&self.state);
        let mut cases = Vec::new();
        while let Some(values) = index_cases.next(budget)?
            && !self.state.is_false()
        {
            cases.push(ProblemInstance::new(self, values, &letters, &variables));
        }
        let mut lister = Lister {
            problem: self,
            variables,
            longest: if letters.is_empty() { 0 } else { bounds.longest as usize },
            budget,
            automaton: Automaton::new(budget),
            seen: (cases.len() > 1).then(FxHashSet::default),
            receive: &mut receive,
        };
        match lister.list(&cases) {
            Ok(()) | Err(ListingEnd::Enough) => Ok(()),
            Err(ListingEnd::Stopped(stop)) => Err(Error::from(stop)),
        }
    }
}

impl ProblemInstance {
    fn new(
        problem: &Problem,
        values: IndexValues,
        letters: &[Letter],
        variables: &OrderedSet<Variable>,
    ) -> ProblemInstance {
        let state = problem.state.instance(&values, letters);
        let instance = Instance::new(&problem.state, &values);
        let unknown = |name: &Variable| {
            Unknown::natural(variables.get_index_of(name).unwrap_or_default() as u32)
        };
        let width = |element: &Element| match element.variable() {
            Some(name) => unknown(&name).into(),
            None => Linear::number(1),
        };
        let length = |word: &[Element]| -> Linear { word.iter().map(width).sum() };
        let mut lengths = Vec::new();
        for [left, right] in &state.equations {
            lengths.push(Constraint::zero(&length(left) - &length(right)));
        }
        for name in state.non_empty().iter() {
            lengths.push(Constraint::positive(unknown(name).into()));
        }
        for constraint in &problem.constraints {
            match &constraint.demand {
                Demand::Lengths { terms, constant, relation } => {
                    let terms = terms.iter().map(|(name, factor)| (unknown(name), factor.clone()));
                    lengths.push(Constraint {
                        expr: Linear::new(terms, constant.clone()),
                        relation: *relation,
                    });
                }
                Demand::Member { word, language, .. } => {
                    let length = length(word);
                    let bounds = language.bounds();
                    lengths.push(Constraint::non_negative(&length - &Linear::number(bounds.least)));
                    if let Some(most) = bounds.most {
                        lengths.push(Constraint::non_negative(&Linear::number(most) - &length));
                    }
                }
                Demand::Unequal(_) => {}
            }
        }
        let letters: OrderedSet<Letter> =
            letters.iter().filter_map(|&letter| instance.letter(letter)).collect();
        ProblemInstance { values, state, letters: letters.into_iter().collect(), lengths }
    }
}

impl Lister<'_> {
    /// Goes through the sums of the lengths, from 0 upwards.
    fn list(&mut self, cases: &[ProblemInstance]) -> Result<(), ListingEnd> {
        for total in 0..=self.longest.saturating_mul(self.variables.len()) {
            if let Some(seen) = &mut self.seen {
                seen.clear();
            }
            self.budget.check()?;
            for case in cases {
                self.lengths(case, &mut Vec::new(), total)?;
            }
        }
        Ok(())
    }

    /// Goes through the lengths that begin with `chosen`, and have `left` more in their sum.
    fn lengths(
        &mut self,
        case: &ProblemInstance,
        chosen: &mut Vec<usize>,
        left: usize,
    ) -> Result<(), ListingEnd> {
        self.budget.check()?;
        if !case.lengths.iter().all(|constraint| self.may_hold(constraint, chosen, left)) {
            return Ok(());
        }
        if chosen.len() == self.variables.len() {
            let places: usize = chosen.iter().sum();
            self.budget.check_memory(places.saturating_mul(PLACE_BYTES))?;
            let Some(mut grid) = self.grid(case, chosen) else { return Ok(()) };
            return self.fill(&mut grid, 0);
        }
        // The next word has to take what the later ones cannot.
        let later = self.variables.len() - chosen.len() - 1;
        let shortest = left.saturating_sub(later.saturating_mul(self.longest));
        for length in shortest..=left.min(self.longest) {
            chosen.push(length);
            deep(|| self.lengths(case, chosen, left - length))?;
            chosen.pop();
        }
        Ok(())
    }

    /// Whether `constraint` may hold for lengths that begin with `chosen`. The later ones add up to
    /// `left`, so they add between that many times their least factor and that many times their
    /// greatest.
    fn may_hold(&self, constraint: &Constraint, chosen: &[usize], left: usize) -> bool {
        let terms = constraint.expr.terms();
        let (known, open) = terms
            .split_at(terms.partition_point(|(unknown, _)| (unknown.id as usize) < chosen.len()));
        let sum =
            known.iter().map(|(unknown, factor)| factor * chosen[unknown.id as usize]).sum::<Int>()
                + constraint.expr.constant();
        // A later variable that the constraint does not have counts with the factor 0.
        let zero = (open.len() < self.variables.len() - chosen.len()).then_some(Int::ZERO);
        let factors = || open.iter().map(|(_, factor)| factor).chain(&zero);
        let [least, most] = [factors().min(), factors().max()]
            .map(|factor| &sum + factor.unwrap_or(&Int::ZERO) * left);
        match constraint.relation {
            Relation::Zero => least <= Int::ZERO && most >= Int::ZERO,
            relation => relation.admits(&least) || relation.admits(&most),
        }
    }

    /// The letters and places of `word`, if the places of the variables begin at `starts`.
    fn cells<'w>(
        &'w self,
        starts: &'w [usize],
        word: &'w [Element],
    ) -> impl Iterator<Item = Cell> + 'w {
        word.iter().flat_map(move |element| {
            let position = element.variable().and_then(|name| self.variables.get_index_of(&name));
            let places = position.map_or(0..0, |position| starts[position]..starts[position + 1]);
            element.letter().map(Cell::Letter).into_iter().chain(places.map(Cell::Place))
        })
    }

    /// The classes of places under these lengths; `None` if two letters would have to be one.
    fn grid<'c>(&self, case: &'c ProblemInstance, lengths: &[usize]) -> Option<Grid<'c>> {
        let mut starts = vec![0];
        let mut places = 0;
        for length in lengths {
            places += length;
            starts.push(places);
        }
        let mut same = Classes::default();
        let mut written = Vec::new();
        for [left, right] in &case.state.equations {
            for pair in self.cells(&starts, left).zip(self.cells(&starts, right)) {
                match pair {
                    (Cell::Place(a), Cell::Place(b)) => same.union(a as u32, b as u32),
                    (Cell::Place(place), Cell::Letter(letter))
                    | (Cell::Letter(letter), Cell::Place(place)) => written.push((place, letter)),
                    (Cell::Letter(a), Cell::Letter(b)) if a == b => {}
                    (Cell::Letter(_), Cell::Letter(_)) => return None,
                }
            }
        }
        let mut roots = OrderedSet::default();
        let classes =
            Vec::from_iter((0..places).map(|place| roots.insert_full(same.find(place as u32)).0));
        let mut letters = vec![None; roots.len()];
        for (place, letter) in written {
            let known = *letters[classes[place]].get_or_insert(letter);
            if known != letter {
                return None;
            }
        }
        Some(Grid { case, starts, classes, letters })
    }

    /// Goes through the letters for the classes from `next` on.
    fn fill(&mut self, grid: &mut Grid<'_>, next: usize) -> Result<(), ListingEnd> {
        self.budget.check()?;
        if !self.may_be_met(grid)? {
            return Ok(());
        }
        let Some(class) = (next..grid.letters.len()).find(|&class| grid.letters[class].is_none())
        else {
            return self.emit(grid);
        };
        for &letter in &grid.case.letters {
            grid.letters[class] = Some(letter);
            deep(|| self.fill(grid, class + 1))?;
        }
        grid.letters[class] = None;
        Ok(())
    }

    /// Whether no clause or constraint is broken by the letters that have been chosen.
    fn may_be_met(&mut self, grid: &Grid<'_>) -> Result<bool, Stop> {
        // A place that has no letter yet stands for its class, so equal cells are sure to get equal
        // letters.
        let known = |cell| match cell {
            Cell::Place(place) => grid.letters[grid.classes[place]]
                .map_or(Cell::Place(grid.classes[place]), Cell::Letter),
            letter => letter,
        };
        let spell = |lister: &Self, word: &[Element]| {
            Vec::from_iter(lister.cells(&grid.starts, word).map(known))
        };
        let is_false = |&Restriction { variable, end, letter }: &Restriction| {
            End::of(end, &spell(self, &[Element::Variable(variable)]))
                == Some(&Cell::Letter(letter))
        };
        let is_broken = |clause: &Clause| {
            clause.non_empty().is_none() && clause.restrictions().iter().all(is_false)
        };
        if grid.case.state.clauses.iter().any(is_broken) {
            return Ok(false);
        }
        for constraint in &self.problem.constraints {
            let may_hold = match &constraint.demand {
                Demand::Lengths { .. } => true,
                Demand::Unequal([left, right]) => spell(self, left) != spell(self, right),
                Demand::Member { word, language, .. } => {
                    let cells = spell(self, word);
                    self.may_be_member(&cells, language)?
                }
            };
            if !may_hold {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `cells` may become a word of `language`, by the letters that they begin with and
    /// their number.
    fn may_be_member(&mut self, mut cells: &[Cell], language: &Regex) -> Result<bool, Stop> {
        let mut rest = language.clone();
        while let [Cell::Letter(letter), later @ ..] = cells {
            rest = self.automaton.step(&rest, *letter, End::First)?;
            cells = later;
        }
        if cells.is_empty() {
            return Ok(rest.has_empty_word());
        }
        Ok(!rest.is_none() && rest.bounds().contains(cells.len() as u64))
    }

    /// Hands the solution of a full grid to the receiver, unless another case has given it already.
    fn emit(&mut self, grid: &Grid<'_>) -> Result<(), ListingEnd> {
        let word = |ends: &[usize]| {
            grid.classes[ends[0]..ends[1]].iter().filter_map(|&class| grid.letters[class]).collect()
        };
        let words: Vec<Vec<Letter>> = grid.starts.windows(2).map(word).collect();
        if let Some(seen) = &mut self.seen {
            self.budget
                .check_memory(seen.len() * (SEEN_BYTES + LETTER_BYTES * grid.classes.len()))?;
            if !seen.insert(words.clone()) {
                return Ok(());
            }
        }
        let words =
            self.variables.iter().copied().zip(words.into_iter().map(Text::letters)).collect();
        match (self.receive)(Solution { words, indices: grid.case.values.clone() }) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(ListingEnd::Enough),
        }
    }
}

//! Combining the options of a step, and deciding the clauses under them.

use rustc_hash::FxHashMap;

use crate::base::deep::deep;
use crate::base::error::Result;
use crate::calculus::state::{Clause, Definitions, End, Letter, Restriction, Variable};
use crate::math::logic::horn::{Atom, Horn};

/// The fact that a variable has a letter at one end. It is written as the restriction that it
/// denies.
pub type Pop = Restriction;

/// One option of a set: the facts and the clauses that it brings.
#[derive(Default)]
pub struct Choice {
    pub pops: Vec<Pop>,
    pub clauses: Vec<Clause>,
}

/// Calls `visit` with each consistent way to take one choice from every set, the first set
/// varying slowest.
///
/// The atoms of the Horn formula say "this choice is taken" and "this literal is false". A choice
/// implies the falsity of the literals that bar its pops, and every clause is negative.
pub fn combine(
    sets: &[Vec<Choice>],
    clauses: &[Clause],
    definitions: &Definitions<'_>,
    visit: &mut dyn FnMut(&[usize]) -> Result<()>,
) -> Result<()> {
    let mut horn = Horn::default();
    let taken: Vec<Vec<Atom>> =
        sets.iter().map(|set| set.iter().map(|_| horn.new_atom()).collect()).collect();
    let choices = || sets.iter().flatten().zip(taken.iter().flatten().copied());

    let mut falsified: FxHashMap<Restriction, Atom> = FxHashMap::default();
    let chosen = choices()
        .flat_map(|(choice, atom)| choice.clauses.iter().map(move |clause| (clause, Some(atom))));
    for (clause, guard) in clauses.iter().map(|clause| (clause, None)).chain(chosen) {
        let atom = |&literal| *falsified.entry(literal).or_insert_with(|| horn.new_atom());
        let literals: Vec<Atom> = clause.restrictions().iter().map(atom).collect();
        if !literals.is_empty() {
            horn.add(literals.into_iter().chain(guard), None);
        }
    }
    for (choice, atom) in choices() {
        for &pop in &choice.pops {
            let barring = definitions
                .lineage(pop.letter, pop.end)
                .filter_map(|letter| falsified.get(&Restriction { letter, ..pop }));
            barring.for_each(|&literal| horn.add([atom], Some(literal)));
        }
    }
    extend(&mut horn, &taken, &mut Vec::new(), visit)
}

fn extend(
    horn: &mut Horn,
    taken: &[Vec<Atom>],
    chosen: &mut Vec<usize>,
    visit: &mut dyn FnMut(&[usize]) -> Result<()>,
) -> Result<()> {
    let Some(set) = taken.get(chosen.len()) else { return visit(chosen) };
    for (position, &atom) in set.iter().enumerate() {
        let mark = horn.mark();
        horn.assume(atom);
        if horn.is_consistent() {
            chosen.push(position);
            deep(|| extend(horn, taken, chosen, visit))?;
            chosen.pop();
        }
        horn.retract(mark);
    }
    Ok(())
}

/// What has become known of the ends of variables.
#[derive(Default)]
pub struct Ends(FxHashMap<(Variable, End), Option<Letter>>);

impl Ends {
    pub fn pop(&mut self, Pop { variable, end, letter }: Pop) {
        self.0.insert((variable, end), Some(letter));
    }

    pub fn erase(&mut self, variable: Variable) {
        self.0.extend(End::BOTH.map(|end| ((variable, end), None)));
    }

    pub fn letter(&self, variable: Variable, end: End) -> Option<Letter> {
        self.0.get(&(variable, end)).copied().flatten()
    }

    /// `clauses` without the true ones and without false literals; `None` if one is false.
    pub fn decide<'c>(
        &self,
        clauses: impl IntoIterator<Item = &'c Clause>,
        definitions: &Definitions<'_>,
    ) -> Option<Vec<Clause>> {
        let truth = |literal: Restriction| {
            let known = self.0.get(&(literal.variable, literal.end))?;
            Some(known.is_none_or(|letter| !definitions.bars(literal, letter)))
        };
        let mut left = Vec::new();
        for &clause in clauses {
            match clause {
                Clause::NonEmpty(variable)
                    if End::BOTH.iter().any(|&end| self.letter(variable, end).is_some()) => {}
                Clause::NonEmpty(_) => left.push(clause),
                Clause::One(literal) => match truth(literal) {
                    Some(holds) => holds.then_some(())?,
                    None => left.push(clause),
                },
                Clause::Either([a, b]) => match (truth(a), truth(b)) {
                    (Some(true), _) | (_, Some(true)) => {}
                    (Some(false), Some(false)) => return None,
                    (Some(false), None) => left.push(Clause::One(b)),
                    (None, Some(false)) => left.push(Clause::One(a)),
                    (None, None) => left.push(clause),
                },
            }
        }
        Some(left)
    }
}

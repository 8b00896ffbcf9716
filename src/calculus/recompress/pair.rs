//! PairComp(a, b): every `a b` in a solution becomes one new letter.

use rustc_hash::FxHashSet;

use super::choices::{Choice, Ends, Pop, combine};
use super::names::Names;
use super::record::{Case, Piece, Record};
use super::visit::Visit;
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::calculus::state::{
    Clause, Condition, Definition, Definitions, Element, End, Letter, State, Variable,
};

/// Receives the clauses that are left, and the variables whose remainder is empty.
type VisitRemainders<'a> = dyn FnMut(&[Clause], &[Variable]) -> Result<()> + 'a;

struct PairComp<'a> {
    a: Letter,
    b: Letter,
    fresh: Letter,
    definitions: Definitions<'a>,
}

/// Visits the raw cases in order.
pub fn pair(
    state: &State,
    a: Letter,
    b: Letter,
    mut names: Names,
    visit: &mut Visit<'_>,
) -> Result<()> {
    let step =
        PairComp { a, b, fresh: names.fresh(b)?, definitions: Definitions::new(&state.conditions) };
    step.split_empties(&mut state.clone(), &mut Vec::new(), visit)
}

impl PairComp<'_> {
    /// The variable of the leftmost nullable run whose vanishing could bring `a` and `b` together.
    fn essential(&self, state: &State) -> Option<Variable> {
        let non_empty = state.non_empty();
        let may_give =
            |run: &[Element], letter| run[0].letter().is_none_or(|first| first == letter);
        state.sides().find_map(|side| {
            let runs: Vec<&[Element]> = side.chunk_by(|a, b| a == b).collect();
            let between = runs
                .windows(3)
                .filter(|runs| may_give(runs[0], self.a) && may_give(runs[2], self.b));
            between
                .filter_map(|runs| runs[1][0].variable())
                .find(|variable| !non_empty.contains(variable))
        })
    }

    fn split_empties(
        &self,
        state: &mut State,
        erased: &mut Vec<Variable>,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        let Some(variable) = self.essential(state) else {
            return self.split_pops(state, erased, visit);
        };
        visit.keep_going()?;
        state.clauses.push(Clause::NonEmpty(variable));
        deep(|| self.split_empties(state, erased, visit))?;
        state.clauses.pop();

        let mut without = state.clone();
        without
            .equations
            .iter_mut()
            .flatten()
            .for_each(|side| side.retain(|&element| element != Element::Variable(variable)));
        without.clauses.retain(|clause| {
            clause.restrictions().iter().all(|literal| literal.variable != variable)
        });
        erased.push(variable);
        deep(|| self.split_empties(&mut without, erased, visit))?;
        erased.pop();
        Ok(())
    }

    /// One set of options for each composite pop, then one for each other elementary pop.
    fn option_sets(&self, state: &State) -> Vec<Vec<Choice>> {
        let units: FxHashSet<&Clause> = state.clauses.iter().collect();
        let pop = |variable, end, letter| {
            let barred = self
                .definitions
                .lineage(letter, end)
                .any(|letter| units.contains(&Clause::One(Pop { variable, end, letter })));
            (!barred).then_some(Pop { variable, end, letter })
        };
        let (suffix, prefix) = (|x| pop(x, End::Last, self.a), |y| pop(y, End::First, self.b));
        let (mut elementary, mut composite) = (OrderedSet::default(), OrderedSet::default());
        for neighbours in state.sides().flat_map(|side| side.windows(2)) {
            match (neighbours[0], neighbours[1]) {
                (Element::Variable(x), Element::Variable(y)) => {
                    composite.extend(suffix(x).zip(prefix(y)))
                }
                (Element::Variable(x), Element::Letter(letter)) if letter == self.b => {
                    elementary.extend(suffix(x))
                }
                (Element::Letter(letter), Element::Variable(y)) if letter == self.a => {
                    elementary.extend(prefix(y))
                }
                _ => {}
            }
        }

        let option = |pops: &[Pop], denied: &[Pop]| Choice {
            pops: pops.into(),
            clauses: denied.iter().copied().map(Clause::One).collect(),
        };
        let one_special = |s, t| vec![option(&[s, t], &[]), option(&[s], &[t]), option(&[], &[s])];
        let composites = composite.iter().map(|&(p, q)| {
            match (elementary.contains(&p), elementary.contains(&q)) {
                (true, true) => vec![
                    option(&[p, q], &[]),
                    option(&[p], &[q]),
                    option(&[q], &[p]),
                    option(&[], &[p, q]),
                ],
                (true, false) => one_special(p, q),
                (false, true) => one_special(q, p),
                (false, false) => vec![
                    option(&[p, q], &[]),
                    Choice { pops: Vec::new(), clauses: vec![Clause::Either([p, q])] },
                ],
            }
        });
        let in_composites: FxHashSet<Pop> = composite.iter().flat_map(|&(p, q)| [p, q]).collect();
        let others = elementary.iter().filter(|pop| !in_composites.contains(pop));
        composites.chain(others.map(|&p| vec![option(&[p], &[]), option(&[], &[p])])).collect()
    }

    fn split_pops(&self, state: &State, erased: &[Variable], visit: &mut Visit<'_>) -> Result<()> {
        let sets = self.option_sets(state);
        let variables = state.variables();
        combine(&sets, &state.clauses, &self.definitions, &mut |chosen| {
            let choices = || sets.iter().zip(chosen).map(|(set, &position)| &set[position]);
            let mut ends = Ends::default();
            choices().flat_map(|choice| &choice.pops).for_each(|&pop| ends.pop(pop));
            let clauses = state.clauses.iter().chain(choices().flat_map(|choice| &choice.clauses));
            let Some(clauses) = ends.decide(clauses, &self.definitions) else { return Ok(()) };

            // With nothing left of it, a variable popped on one end has that letter on the other.
            let alone = |&variable: &Variable| match End::BOTH.map(|end| ends.letter(variable, end))
            {
                [Some(letter), None] => Some(Pop { variable, end: End::Last, letter }),
                [None, Some(letter)] => Some(Pop { variable, end: End::First, letter }),
                _ => None,
            };
            let restricted: FxHashSet<Variable> = clauses
                .iter()
                .flat_map(Clause::restrictions)
                .map(|literal| literal.variable)
                .collect();
            let candidates: Vec<Pop> = variables
                .iter()
                .filter(|variable| restricted.contains(variable))
                .filter_map(alone)
                .collect();
            self.split_remainders(
                &candidates,
                clauses,
                &mut erased.to_vec(),
                &mut |clauses, erased| visit.case(&|| Ok(self.case(state, &ends, clauses, erased))),
            )
        })
    }

    /// Splits on whether a remainder is empty, wherever its emptiness would falsify a literal.
    fn split_remainders(
        &self,
        candidates: &[Pop],
        mut clauses: Vec<Clause>,
        erased: &mut Vec<Variable>,
        visit: &mut VisitRemainders<'_>,
    ) -> Result<()> {
        let falsifies = |pop: &Pop| {
            let mut literals = clauses.iter().flat_map(Clause::restrictions);
            literals.any(|&literal| {
                (literal.variable, literal.end) == (pop.variable, pop.end)
                    && self.definitions.bars(literal, pop.letter)
            })
        };
        let Some(position) = candidates.iter().position(falsifies) else {
            return visit(&clauses, erased);
        };
        let (alone, later) = (candidates[position], &candidates[position + 1..]);
        let mut ends = Ends::default();
        ends.pop(alone);
        let when_empty = ends.decide(&clauses, &self.definitions);

        clauses.push(Clause::NonEmpty(alone.variable));
        deep(|| self.split_remainders(later, clauses, erased, visit))?;
        if let Some(clauses) = when_empty {
            erased.push(alone.variable);
            deep(|| self.split_remainders(later, clauses, erased, visit))?;
            erased.pop();
        }
        Ok(())
    }

    fn case(&self, state: &State, ends: &Ends, clauses: &[Clause], erased: &[Variable]) -> Case {
        let mut record = Record::default();
        for variable in erased.iter().copied().chain(state.variables()) {
            let [prefix, suffix] =
                End::BOTH.map(|end| ends.letter(variable, end).map(Element::Letter));
            let remainder = (!erased.contains(&variable)).then_some(Element::Variable(variable));
            if prefix.or(suffix).is_some() || remainder.is_none() {
                record.substitution.insert(
                    variable,
                    [prefix, remainder, suffix].into_iter().flatten().map(Piece::Element).collect(),
                );
            }
        }
        let compress = |side: &Vec<Element>| {
            let mut side: Vec<Element> =
                record.substitute(side).filter_map(|piece| piece.element()).collect();
            side.dedup_by(|second, first| {
                let is_pair = [*first, *second] == [self.a, self.b].map(Element::Letter);
                if is_pair {
                    *first = Element::Letter(self.fresh);
                }
                is_pair
            });
            side
        };
        let equations =
            state.equations.iter().map(|equation| equation.each_ref().map(compress)).collect();
        record
            .letters
            .push(Condition { letter: self.fresh, definition: Definition::Pair(self.a, self.b) });
        let conditions = [&state.conditions[..], &record.letters].concat();
        Case { state: State { equations, clauses: clauses.into(), conditions }, record }
    }
}

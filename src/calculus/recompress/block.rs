//! BlockComp(a): every maximal block of `a` in a solution becomes one new letter.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::choices::{Choice, Ends, Pop, combine};
use super::names::{Names, fresh_indices};
use super::record::{Case, Piece, Record};
use super::visit::Visit;
use crate::base::error::Result;
use crate::calculus::state::{
    Clause, Condition, Definition, Definitions, Element, End, Exponent, Index, Letter,
};
use crate::calculus::state::{State, Variable};

/// A block `a^(i + least)` for a new index `i`, or no block.
type Block = Option<u64>;

/// What a variable becomes.
#[derive(Clone, Copy)]
enum Shape {
    Collapsed(Block),
    /// The variable stays, between a prefix and a suffix.
    Extracted([Block; 2]),
}

impl Shape {
    /// The ends of the old variable that have become blocks.
    fn pops(self, variable: Variable, letter: Letter) -> impl Iterator<Item = Pop> {
        let blocks = match self {
            Shape::Collapsed(block) => [block; 2],
            Shape::Extracted(blocks) => blocks,
        };
        End::BOTH
            .into_iter()
            .zip(blocks)
            .filter_map(move |(end, block)| block.map(|_| Pop { variable, end, letter }))
    }
}

struct BlockComp<'a> {
    state: &'a State,
    a: Letter,
    names: Names,
    definitions: Definitions<'a>,
}

/// Visits the raw cases in order.
pub fn block(state: &State, a: Letter, names: Names, visit: &mut Visit<'_>) -> Result<()> {
    let step = BlockComp { state, a, names, definitions: Definitions::new(&state.conditions) };
    let shapes = step.shapes();
    let choice = |variable, shape: &Shape| Choice {
        pops: shape.pops(variable, a).collect(),
        clauses: Vec::new(),
    };
    let sets: Vec<Vec<Choice>> = shapes
        .iter()
        .map(|(variable, shapes)| shapes.iter().map(|shape| choice(*variable, shape)).collect())
        .collect();
    combine(&sets, &state.clauses, &step.definitions, &mut |chosen| {
        visit.case(&|| {
            step.case(
                shapes
                    .iter()
                    .zip(chosen)
                    .map(|((variable, shapes), &position)| (*variable, shapes[position])),
            )
        })
    })
}

impl BlockComp<'_> {
    /// The shapes of each variable, in order.
    fn shapes(&self) -> Vec<(Variable, Vec<Shape>)> {
        let non_empty = self.state.non_empty();
        let mentioned: FxHashSet<_> =
            self.state.restrictions().map(|literal| (literal.variable, literal.end)).collect();
        let barring =
            self.state.restrictions().filter(|&&literal| self.definitions.bars(literal, self.a));
        let barred: FxHashSet<Variable> = barring.map(|literal| literal.variable).collect();
        let blocks =
            |split: bool| -> &[Block] { if split { &[None, Some(1)] } else { &[Some(0)] } };
        let shapes = |variable| {
            let whole = if non_empty.contains(&variable) {
                &[Some(1)]
            } else {
                blocks(barred.contains(&variable))
            };
            let [prefixes, suffixes] =
                End::BOTH.map(|end| blocks(mentioned.contains(&(variable, end))));
            let extracted = prefixes.iter().flat_map(|&prefix| {
                suffixes.iter().map(move |&suffix| Shape::Extracted([prefix, suffix]))
            });
            (variable, whole.iter().copied().map(Shape::Collapsed).chain(extracted).collect())
        };
        self.state.variables().into_iter().map(shapes).collect()
    }

    fn case(&self, shapes: impl Iterator<Item = (Variable, Shape)>) -> Result<Case> {
        let (mut record, mut ends, mut added) = (Record::default(), Ends::default(), Vec::new());
        let mut indices = fresh_indices(self.state);
        let mut power = |block: Block| {
            Some(Piece::Power(
                self.a,
                Exponent { constant: block?, terms: vec![(indices.next()?, 1)] },
            ))
        };
        for (variable, shape) in shapes {
            shape.pops(variable, self.a).for_each(|pop| ends.pop(pop));
            let pieces = match shape {
                Shape::Collapsed(None) => {
                    ends.erase(variable);
                    [None, None, None]
                }
                Shape::Collapsed(block) => [power(block), None, None],
                Shape::Extracted([prefix, suffix]) => {
                    added.push(Clause::NonEmpty(variable));
                    added.extend(
                        End::BOTH.map(|end| Clause::One(Pop { variable, end, letter: self.a })),
                    );
                    [
                        power(prefix),
                        Some(Piece::Element(Element::Variable(variable))),
                        power(suffix),
                    ]
                }
            };
            if !matches!(shape, Shape::Extracted([None, None])) {
                record.substitution.insert(variable, pieces.into_iter().flatten().collect());
            }
        }
        let mut clauses = ends.decide(&self.state.clauses, &self.definitions).unwrap_or_default();
        clauses.append(&mut added);

        let (mut names, mut letters) = (self.names.clone(), IndexMap::new());
        let mut compress = |side: &Vec<Element>| -> Result<Vec<Element>> {
            let pieces: Vec<Piece> = record.substitute(side).collect();
            let mut elements = Vec::new();
            for run in pieces.chunk_by(|a, b| self.is_block(a) && self.is_block(b)) {
                elements.push(match run[0] {
                    Piece::Element(element) if !self.is_block(&run[0]) => element,
                    _ => Element::Letter(match letters.entry(total_exponent(run)) {
                        indexmap::map::Entry::Occupied(known) => *known.get(),
                        indexmap::map::Entry::Vacant(new) => *new.insert(names.fresh(self.a)?),
                    }),
                });
            }
            Ok(elements)
        };
        let equations = self
            .state
            .equations
            .iter()
            .map(|[left, right]| Ok([compress(left)?, compress(right)?]))
            .collect::<Result<_>>()?;
        let condition = |(exponent, letter)| Condition {
            letter,
            definition: Definition::Block(self.a, exponent),
        };
        record.letters = letters.into_iter().map(condition).collect();
        let conditions = [&self.state.conditions[..], &record.letters].concat();
        Ok(Case { state: State { equations, clauses, conditions }, record })
    }

    fn is_block(&self, piece: &Piece) -> bool {
        matches!(piece, Piece::Power(..)) || *piece == Piece::Element(Element::Letter(self.a))
    }
}

/// The exponent of a run of letters and powers, written so that equal sums are equal values.
fn total_exponent(run: &[Piece]) -> Exponent {
    let (mut factors, mut constant) = (IndexMap::<Index, u64>::new(), 0);
    for piece in run {
        match piece {
            Piece::Element(_) => constant += 1,
            Piece::Power(_, exponent) => {
                constant += exponent.constant;
                exponent
                    .terms
                    .iter()
                    .for_each(|&(index, factor)| *factors.entry(index).or_default() += factor);
            }
        }
    }
    factors.sort_by(|a, _, b, _| crate::refal::term::natural_order(a.name(), b.name()));
    Exponent { terms: factors.into_iter().collect(), constant }
}

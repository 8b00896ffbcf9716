//! Linear arithmetic as a theory: each atom is a lower bound on one column of the simplex.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::base::budget::{Budget, Stop};
use crate::math::arith::{self, Assignment, Blame, Bound, Constraint, Effort, Outcome};
use crate::math::arith::{Relation, Side, Simplex, Value};
use crate::math::logic::sat::{Literal, Next, Origin, Sat, Variable};

/// The nodes that the first search for whole values may take, and how many branches are left to
/// clause learning for each node of a search that came to nothing.
const FIRST_NODES: u64 = 8;
const BRANCHES_PER_NODE: u64 = 16;

struct Atom {
    constraint: Constraint,
    /// For the atom and for its negation.
    bounds: [Bound; 2],
}

/// The atoms of one column.
#[derive(Default)]
struct Ladder {
    /// By their limits. Each implies those before it.
    rungs: Vec<(Value, Literal)>,
    /// How many have not been assigned.
    open: usize,
}

/// An atom on the trail, and the simplex before it.
struct Step {
    position: usize,
    column: usize,
    mark: usize,
}

/// A constraint, and the one or two literals that say it.
pub struct Said {
    pub constraint: Constraint,
    pub literals: SmallVec<[Literal; 2]>,
}

#[derive(Default)]
pub struct Arithmetic {
    simplex: Simplex,
    atoms: Vec<Option<Box<Atom>>>,
    ladders: Vec<Ladder>,
    steps: Vec<Step>,
    /// How much of the trail has been read, and how many bounds have been propagated.
    read: usize,
    propagated: usize,
    /// How often the search for whole values has come to nothing, and the branches until the next.
    failures: u32,
    branches: u64,
    /// Roughly the memory of the atoms, with their columns.
    pub bytes: usize,
    /// What the last assignment that was accepted gave the unknowns.
    pub values: Assignment,
}

impl Arithmetic {
    fn atom(&self, variable: Variable) -> Option<&Atom> {
        self.atoms.get(variable)?.as_deref()
    }

    fn bound(&self, literal: Literal) -> Option<&Bound> {
        Some(&self.atom(literal.variable())?.bounds[usize::from(!literal.is_positive())])
    }

    /// What `literal` says, if it is a bound.
    pub fn constraint(&self, literal: Literal) -> Option<Constraint> {
        let own = &self.atom(literal.variable())?.constraint;
        let mut constraint = if literal.is_positive() { own.clone() } else { own.negated() };
        constraint.tighten();
        Some(constraint)
    }

    /// The literal of an inequality. One atom serves it and its negation, however each is written.
    pub fn literal(&mut self, mut constraint: Constraint, sat: &mut Sat) -> Literal {
        if let Some(truth) = constraint.tighten() {
            return Literal::TRUE.is(truth);
        }
        let bound = self.simplex.bound(&constraint);
        if bound.side == Side::Upper {
            return !self.literal(constraint.negated(), sat);
        }
        self.ladders.resize_with(self.ladders.len().max(bound.column + 1), Ladder::default);
        let Ladder { rungs, open } = &mut self.ladders[bound.column];
        let height = match rungs.binary_search_by(|rung| rung.0.cmp(&bound.limit)) {
            Ok(known) => return rungs[known].1,
            Err(height) => height,
        };
        let literal = sat.variable();
        rungs.insert(height, (bound.limit.clone(), literal));
        *open += 1;
        for pair in rungs[height.saturating_sub(1)..rungs.len().min(height + 2)].windows(2) {
            sat.add(vec![pair[0].1, !pair[1].1], Origin::Arithmetic);
        }
        self.bytes += 1000 + 4 * size_of_val(constraint.expr.terms());
        let negation = self.simplex.negation(&bound);
        self.atoms.resize_with(literal.variable(), || None);
        self.atoms.push(Some(Box::new(Atom { constraint, bounds: [bound, negation] })));
        literal
    }

    /// Whether the present values make `literal` true, if it is a bound.
    pub fn keeps(&self, literal: Literal) -> Option<bool> {
        Some(self.simplex.keeps(self.bound(literal)?))
    }

    pub fn backtrack(&mut self, length: usize) {
        while let Some(step) = self.steps.pop_if(|step| step.position >= length) {
            self.ladders[step.column].open += 1;
            self.simplex.retract(step.mark);
        }
        self.read = self.read.min(length);
        self.propagated = self.propagated.min(self.simplex.mark());
    }

    /// Reads the new literals of the trail, and tells `sat` what follows. Returns `false` for a
    /// conflict.
    pub fn propagate(&mut self, sat: &mut Sat, budget: &Budget) -> Result<bool, Stop> {
        let (mark, mut outcome) = (self.simplex.mark(), self.require_new(sat));
        // A certificate has to name even the bounds that always hold.
        if sat.decisions() == 0 && sat.log.is_none() {
            self.simplex.settle(mark);
        }
        if outcome.is_ok() {
            outcome = self.simplex.repair(budget)?;
        }
        if let Err(blames) = outcome {
            sat.remark(
                blames.iter().map(|blame| !Literal(blame.reason)).collect(),
                Origin::Arithmetic,
            );
            return Ok(false);
        }
        let since = std::mem::replace(&mut self.propagated, self.simplex.mark());
        let is_open =
            |column: usize| self.ladders.get(column).is_some_and(|ladder| ladder.open > 0);
        for implied in self.simplex.implied(since, is_open) {
            let Bound { column, side, limit } = &implied.bound;
            let rungs = &self.ladders[*column].rungs;
            let reached = rungs.partition_point(|rung| rung.0 <= *limit);
            let literal = match side {
                Side::Lower => rungs[..reached].last().map(|rung| rung.1),
                Side::Upper => rungs.get(reached).map(|rung| !rung.1),
            };
            if let Some(literal) = literal {
                sat.imply(literal, self.simplex.reasons(&implied).map(Literal), Origin::Arithmetic);
            }
        }
        Ok(true)
    }

    fn require_new(&mut self, sat: &Sat) -> Result<(), Vec<Blame>> {
        while let Some(&literal) = sat.trail().get(self.read) {
            if let Some(Some(atom)) = self.atoms.get(literal.variable()) {
                let (bound, mark) =
                    (&atom.bounds[usize::from(!literal.is_positive())], self.simplex.mark());
                self.simplex.require(bound, literal.0)?;
                self.ladders[bound.column].open -= 1;
                self.steps.push(Step { position: self.read, column: bound.column, mark });
            }
            self.read += 1;
        }
        Ok(())
    }

    /// The strongest of the bounds among `variables`. Two that meet are one equation.
    pub fn strongest(&self, variables: &[Variable], sat: &Sat) -> Vec<Said> {
        let mut columns = BTreeMap::<usize, [Option<(Literal, &Value)>; 2]>::new();
        for &variable in variables {
            let literal = Literal::new(variable, sat.holds(Literal::new(variable, true)));
            let Some(Bound { column, side, limit }) = self.bound(literal) else { continue };
            let best = &mut columns.entry(*column).or_default()[*side as usize];
            if best.is_none_or(|(_, known)| side.excludes(limit, known)) {
                *best = Some((literal, limit));
            }
        }
        let said = |(literal, _): (Literal, &Value)| {
            Some(Said {
                constraint: self.constraint(literal)?,
                literals: [literal].into_iter().collect(),
            })
        };
        let both = columns.into_values().flat_map(|sides| match sides {
            [Some(lower), Some(upper)] if lower.1 == upper.1 => {
                let equation = said(lower).map(|Said { constraint, .. }| Said {
                    constraint: Constraint { relation: Relation::Zero, ..constraint },
                    literals: [lower.0, upper.0].into(),
                });
                [equation, None]
            }
            sides => sides.map(|side| side.and_then(said)),
        });
        both.flatten().collect()
    }

    /// Halts if whole values keep the `needed` bounds. Branches become atoms, so that their
    /// conflicts are learned. As that may go on for ever, a full search has a turn now and then.
    pub fn complete(
        &mut self,
        needed: &[Variable],
        sat: &mut Sat,
        budget: &Budget,
    ) -> Result<Next, Stop> {
        let Some(column) = self.simplex.fractional().next() else {
            self.values = self.simplex.point();
            return Ok(Next::Halt);
        };
        if self.branches == 0 {
            let (constraints, literals): (Vec<_>, Vec<_>) = self
                .strongest(needed, sat)
                .into_iter()
                .map(|said| (said.constraint, said.literals))
                .unzip();
            let nodes = FIRST_NODES << self.failures.min(32);
            match arith::decide(&constraints, Effort { nodes, dives: true }, budget)? {
                Outcome::Solution(values) => {
                    self.values = values;
                    return Ok(Next::Halt);
                }
                Outcome::Impossible(mut refutation) => {
                    let blamed = refutation.trim().into_iter().flat_map(|used| &literals[used]);
                    sat.add(blamed.map(|&literal| !literal).collect(), Origin::Arithmetic);
                    return Ok(Next::Resume);
                }
                Outcome::Undecided => {
                    (self.failures, self.branches) = (self.failures + 1, BRANCHES_PER_NODE * nodes)
                }
            }
        }
        self.branches -= 1;
        budget.check_memory(self.bytes)?;
        let [nearer, _] = self.simplex.sides(column);
        Ok(Next::Decide(self.literal(nearer, sat)))
    }
}

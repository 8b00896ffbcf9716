//! Linear arithmetic as a theory, after Dutertre and de Moura (2006).
//!
//! Each linear sum is a column of the simplex, and each atom is a lower bound on one column. Its
//! negation is an upper bound. As literals join the trail, their bounds are required of the
//! simplex, which then repairs its values or names bounds that conflict. Bounds that follow from
//! the rows are propagated as literals.
//!
//! The simplex works in rationals. Only when all needed atoms have values does
//! [`Arithmetic::complete`] look for whole numbers, by branch and bound.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use crate::base::budget::{Budget, Stop};
use crate::math::arith::{self, Assignment, Blame, Bound, Constraint, Effort, Outcome};
use crate::math::arith::{Relation, Side, Simplex, Value};
use crate::math::logic::sat::{Literal, Next, Origin, Sat, Variable};

/// The nodes that the first search for whole values may take, and how many branches are left to
/// clause learning for each node of a search that came to nothing.
const FIRST_NODES: u64 = 8;
const BRANCHES_PER_NODE: u64 = 16;
/// The nodes double after each such search, but only so often, lest they overflow.
const MOST_DOUBLINGS: u32 = 32;

/// Roughly the memory of an atom, beside its sum, and how many copies of that sum are held.
const ATOM_BYTES: usize = 1000;
const SUM_COPIES: usize = 4;

struct BoundAtom {
    constraint: Constraint,
    /// For the atom and for its negation.
    bounds: [Bound; 2],
}

impl BoundAtom {
    /// The bound of a literal of this atom.
    fn bound(&self, literal: Literal) -> &Bound {
        let [own, negation] = &self.bounds;
        if literal.is_positive() { own } else { negation }
    }
}

/// The atoms of one column.
#[derive(Default)]
struct ColumnAtoms {
    /// Sorted by their limits. Each implies those before it.
    by_limit: Vec<(Value, Literal)>,
    /// How many have not been assigned.
    unassigned: usize,
}

/// A bound that has been required of the simplex, with what it takes to undo that.
struct RequiredBound {
    /// That of its literal on the trail.
    position: usize,
    column: usize,
    /// The state of the simplex before it.
    mark: usize,
}

/// A constraint, and the one or two literals that say it.
pub struct StatedBound {
    pub constraint: Constraint,
    pub literals: SmallVec<[Literal; 2]>,
}

#[derive(Default)]
pub struct Arithmetic {
    simplex: Simplex,
    /// For each propositional variable, its atom if it is a bound.
    atoms: Vec<Option<Box<BoundAtom>>>,
    columns: Vec<ColumnAtoms>,
    required: Vec<RequiredBound>,
    /// How many literals of the trail have been read.
    read: usize,
    /// The mark of the simplex up to which the consequences of its bounds have been propagated.
    propagated: usize,
    /// How often the full search for whole values has come to nothing.
    undecided_searches: u32,
    /// The branches that are left to clause learning until the next such search.
    branches: u64,
    /// Roughly the memory of the atoms, with their columns.
    pub bytes: usize,
    /// What the last assignment that was accepted gave the unknowns.
    pub values: Assignment,
}

impl Arithmetic {
    fn atom(&self, variable: Variable) -> Option<&BoundAtom> {
        self.atoms.get(variable)?.as_deref()
    }

    fn bound(&self, literal: Literal) -> Option<&Bound> {
        Some(self.atom(literal.variable())?.bound(literal))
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
        self.columns.resize_with(self.columns.len().max(bound.column + 1), ColumnAtoms::default);
        let ColumnAtoms { by_limit, unassigned } = &mut self.columns[bound.column];
        let position = match by_limit.binary_search_by(|(limit, _)| limit.cmp(&bound.limit)) {
            Ok(known) => return by_limit[known].1,
            Err(position) => position,
        };
        let literal = sat.variable();
        by_limit.insert(position, (bound.limit.clone(), literal));
        *unassigned += 1;
        // The new atom implies the next weaker one, and the next stronger one implies it.
        let with_neighbours = position.saturating_sub(1)..by_limit.len().min(position + 2);
        for pair in by_limit[with_neighbours].windows(2) {
            let [weaker, stronger] = [pair[0].1, pair[1].1];
            sat.add(vec![weaker, !stronger], Origin::Arithmetic);
        }
        self.bytes += ATOM_BYTES + SUM_COPIES * size_of_val(constraint.expr.terms());
        let negation = self.simplex.negation(&bound);
        self.atoms.resize_with(literal.variable(), || None);
        self.atoms.push(Some(Box::new(BoundAtom { constraint, bounds: [bound, negation] })));
        literal
    }

    /// Whether the present values make `literal` true, if it is a bound.
    pub fn keeps(&self, literal: Literal) -> Option<bool> {
        Some(self.simplex.keeps(self.bound(literal)?))
    }

    /// Retracts the bounds of all but the first `length` literals of the trail.
    pub fn backtrack(&mut self, length: usize) {
        while let Some(bound) = self.required.pop_if(|bound| bound.position >= length) {
            self.columns[bound.column].unassigned += 1;
            self.simplex.retract(bound.mark);
        }
        self.read = self.read.min(length);
        self.propagated = self.propagated.min(self.simplex.mark());
    }

    /// Reads the new literals of the trail, and tells `sat` what follows. Returns `false` for a
    /// conflict.
    pub fn propagate(&mut self, sat: &mut Sat, budget: &Budget) -> Result<bool, Stop> {
        let mark = self.simplex.mark();
        let mut outcome = self.require_new(sat);
        // Bounds from before the first decision hold for good, so conflicts need not name them. But
        // a certificate has to name even those.
        if sat.decisions() == 0 && sat.log.is_none() {
            self.simplex.settle(mark);
        }
        if outcome.is_ok() {
            outcome = self.simplex.repair(budget)?;
        }
        if let Err(blames) = outcome {
            let clause = blames.iter().map(|blame| !Literal(blame.reason)).collect();
            sat.remark(clause, Origin::Arithmetic);
            return Ok(false);
        }
        self.propagate_implied(sat);
        Ok(true)
    }

    /// For each bound that the rows of the simplex newly imply, assigns the strongest literal that
    /// follows.
    fn propagate_implied(&mut self, sat: &mut Sat) {
        let since = std::mem::replace(&mut self.propagated, self.simplex.mark());
        let has_unassigned =
            |column: usize| self.columns.get(column).is_some_and(|atoms| atoms.unassigned > 0);
        for implied in self.simplex.implied(since, has_unassigned) {
            let Bound { column, side, limit } = &implied.bound;
            let atoms = &self.columns[*column].by_limit;
            let reached = atoms.partition_point(|(own, _)| own <= limit);
            let literal = match side {
                Side::Lower => atoms[..reached].last().map(|&(_, atom)| atom),
                Side::Upper => atoms.get(reached).map(|&(_, atom)| !atom),
            };
            if let Some(literal) = literal {
                sat.imply(literal, self.simplex.reasons(&implied).map(Literal), Origin::Arithmetic);
            }
        }
    }

    /// Requires the bounds of the literals that have not been read yet, up to the first conflict.
    fn require_new(&mut self, sat: &Sat) -> Result<(), Vec<Blame>> {
        while let Some(&literal) = sat.trail().get(self.read) {
            if let Some(Some(atom)) = self.atoms.get(literal.variable()) {
                let bound = atom.bound(literal);
                let mark = self.simplex.mark();
                self.simplex.require(bound, literal.0)?;
                self.columns[bound.column].unassigned -= 1;
                self.required.push(RequiredBound {
                    position: self.read,
                    column: bound.column,
                    mark,
                });
            }
            self.read += 1;
        }
        Ok(())
    }

    /// The strongest of the bounds among `variables`. Two that meet are one equation.
    pub fn strongest(&self, variables: &[Variable], sat: &Sat) -> Vec<StatedBound> {
        let mut columns = BTreeMap::<usize, [Option<(Literal, &Value)>; 2]>::new();
        for &variable in variables {
            let literal = Literal::new(variable, sat.holds(Literal::new(variable, true)));
            let Some(Bound { column, side, limit }) = self.bound(literal) else { continue };
            let best = &mut columns.entry(*column).or_default()[*side as usize];
            if best.is_none_or(|(_, known)| side.excludes(limit, known)) {
                *best = Some((literal, limit));
            }
        }
        let mut stated = Vec::new();
        for sides in columns.into_values() {
            if let [Some((lower, least)), Some((upper, most))] = sides
                && least == most
            {
                if let Some(bound) = self.constraint(lower) {
                    let constraint = Constraint { relation: Relation::Zero, ..bound };
                    stated.push(StatedBound { constraint, literals: [lower, upper].into() });
                }
                continue;
            }
            for (literal, _) in sides.into_iter().flatten() {
                if let Some(constraint) = self.constraint(literal) {
                    stated.push(StatedBound { constraint, literals: smallvec![literal] });
                }
            }
        }
        stated
    }

    /// Halts the search if there are whole values within the `needed` bounds.
    ///
    /// If an integer has a fractional value, a bound that excludes this becomes the next decision,
    /// so that the conflicts of branch and bound are learned as clauses. As such branching may go
    /// on for ever, a full search for whole values has a turn now and then.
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
        if self.branches == 0
            && let Some(next) = self.search_whole_values(needed, sat, budget)?
        {
            return Ok(next);
        }
        self.branches -= 1;
        budget.check_memory(self.bytes)?;
        let [nearer, _] = self.simplex.sides(column);
        Ok(Next::Decide(self.literal(nearer, sat)))
    }

    /// Finds whole values, or learns a clause. If it can do neither within its nodes, it allows
    /// more branches and returns `None`.
    fn search_whole_values(
        &mut self,
        needed: &[Variable],
        sat: &mut Sat,
        budget: &Budget,
    ) -> Result<Option<Next>, Stop> {
        let bounds = self.strongest(needed, sat).into_iter();
        let (constraints, literals): (Vec<_>, Vec<_>) =
            bounds.map(|bound| (bound.constraint, bound.literals)).unzip();
        let nodes = FIRST_NODES << self.undecided_searches.min(MOST_DOUBLINGS);
        Ok(match arith::decide(&constraints, Effort { nodes, dives: true }, budget)? {
            Outcome::Solution(values) => {
                self.values = values;
                Some(Next::Halt)
            }
            Outcome::Impossible(mut refutation) => {
                let blamed = refutation.trim().into_iter().flat_map(|used| &literals[used]);
                sat.add(blamed.map(|&literal| !literal).collect(), Origin::Arithmetic);
                Some(Next::Resume)
            }
            Outcome::Undecided => {
                self.undecided_searches += 1;
                self.branches = BRANCHES_PER_NODE * nodes;
                None
            }
        })
    }
}

//! Horn propagation, in time linear in the formula (Dowling and Gallier).
//!
//! A Horn clause says that some atoms together imply another, or that they are not all true. Each
//! clause counts its premises that are not true yet. An atom that becomes true lowers the counts of
//! its clauses, and a clause whose count reaches zero makes its conclusion true. So each premise is
//! looked at once, and the true atoms are those that every model must have.

use smallvec::SmallVec;

/// A propositional variable, numbered from 0.
pub type Atom = usize;

struct HornClause {
    /// How many premises are not true yet.
    missing: u32,
    /// `None` for a negative clause.
    conclusion: Option<u32>,
}

/// A Horn formula, and the least model of it and of the atoms assumed so far.
#[derive(Default)]
pub struct Horn {
    clauses: Vec<HornClause>,
    /// For each atom, the clauses that have it as a premise.
    watchers: Vec<SmallVec<[u32; 4]>>,
    truth: Vec<bool>,
    /// The true atoms, in the order in which they became so.
    trail: Vec<Atom>,
    /// The negative clauses whose premises all hold.
    violated: Vec<u32>,
}

impl Horn {
    pub fn new_atom(&mut self) -> Atom {
        self.truth.push(false);
        self.watchers.push(SmallVec::new());
        self.truth.len() - 1
    }

    /// Adds `premises → conclusion`; without a conclusion, that the premises are not all true.
    /// Only a negative clause may be added under an assumption that will be retracted.
    /// Clauses are numbered from 0.
    pub fn add(&mut self, premises: impl IntoIterator<Item = Atom>, conclusion: Option<Atom>) {
        let number = self.clauses.len() as u32;
        let mut missing = 0;
        for premise in premises {
            self.watchers[premise].push(number);
            if !self.truth[premise] {
                missing += 1;
            }
        }
        self.clauses.push(HornClause { missing, conclusion: conclusion.map(|atom| atom as u32) });
        match (missing, conclusion) {
            (0, Some(fact)) => self.assume(fact),
            (0, None) => self.violated.push(number),
            _ => {}
        }
    }

    /// Makes `atom` true, with all that follows from it.
    pub fn assume(&mut self, atom: Atom) {
        let mut next = self.trail.len();
        if !self.truth[atom] {
            self.truth[atom] = true;
            self.trail.push(atom);
        }
        // The end of the trail is the queue of the atoms whose clauses have yet to be told.
        while let Some(&atom) = self.trail.get(next) {
            next += 1;
            for &number in &self.watchers[atom] {
                let clause = &mut self.clauses[number as usize];
                clause.missing -= 1;
                match (clause.missing, clause.conclusion) {
                    (0, Some(fact)) if !self.truth[fact as usize] => {
                        self.truth[fact as usize] = true;
                        self.trail.push(fact as Atom);
                    }
                    (0, None) => self.violated.push(number),
                    _ => {}
                }
            }
        }
    }

    /// The present moment, to [`retract`](Self::retract) to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Undoes the assumptions made since `mark`.
    pub fn retract(&mut self, mark: usize) {
        for atom in self.trail.drain(mark..) {
            self.truth[atom] = false;
            for &clause in &self.watchers[atom] {
                self.clauses[clause as usize].missing += 1;
            }
        }
        self.violated.retain(|&clause| self.clauses[clause as usize].missing == 0);
    }

    pub fn is_consistent(&self) -> bool {
        self.violated.is_empty()
    }

    pub fn is_true(&self, atom: Atom) -> bool {
        self.truth[atom]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_model_is_the_least_of_all_models_also_after_a_retraction() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let mut horn = Horn::default();
            let atoms: Vec<Atom> = (0..5).map(|_| horn.new_atom()).collect();
            let mut clauses = Vec::new();
            for _ in 0..rng.usize(..8) {
                let premises: Vec<Atom> = (0..rng.usize(..4)).map(|_| rng.usize(..5)).collect();
                let conclusion = atoms.get(rng.usize(..6)).copied();
                horn.add(premises.iter().copied(), conclusion);
                clauses.push((premises, conclusion));
            }
            let mark = horn.mark();
            horn.assume(rng.usize(..5));
            horn.retract(mark);

            let is_model = |model: &u32| {
                let holds = |atom: &Atom| model >> atom & 1 == 1;
                clauses.iter().all(|(premises, conclusion)| {
                    !premises.iter().all(holds) || conclusion.iter().any(holds)
                })
            };
            let least = (0..32).filter(is_model).reduce(|a, b| a & b);
            let found: u32 = atoms.iter().map(|&atom| u32::from(horn.is_true(atom)) << atom).sum();
            assert_eq!(horn.is_consistent().then_some(found), least);
        }
    }
}

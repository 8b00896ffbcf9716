//! Which clauses a refutation rests on.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::proof::clauses::{Clause, Clauses, Literal};

/// What a clause was derived from.
#[derive(Default)]
pub struct Uses {
    /// For a learned clause, the clauses that propagated to show it.
    antecedents: FxHashMap<Clause, Vec<Clause>>,
    /// The literals of clauses that have been forgotten.
    forgotten: FxHashMap<Clause, Vec<Literal>>,
    /// The variables that hold without any supposition, among those that each clause's check met.
    settled: FxHashMap<Clause, Vec<usize>>,
    /// The number of the last check that met each variable, and those that hold for good.
    fixed: FxHashSet<usize>,
    met: Vec<usize>,
}

impl Uses {
    /// Adds a clause if it follows by unit propagation, and notes how.
    pub fn learn(&mut self, clauses: &mut Clauses, literals: Vec<Literal>) -> Option<Clause> {
        let (clause, mut antecedents, mut met) = (clauses.clauses.len(), Vec::new(), Vec::new());
        self.met.resize(clauses.reasons.len(), 0);
        self.fixed
            .extend(clauses.trail[self.fixed.len()..].iter().map(|literal| literal.variable()));
        clauses.imply(&literals, |clauses, failure| {
            antecedents.extend(failure);
            let mut next = 0;
            while let Some(&antecedent) = antecedents.get(next) {
                next += 1;
                for variable in clauses.clauses[antecedent].iter().map(|literal| literal.variable())
                {
                    match std::mem::replace(&mut self.met[variable], clause + 1) == clause + 1 {
                        true => {}
                        false if self.fixed.contains(&variable) => met.push(variable),
                        false => antecedents.extend(clauses.reasons[variable]),
                    }
                }
            }
        })?;
        self.antecedents.insert(clause, antecedents);
        self.settled.insert(clause, met);
        Some(clauses.add(literals))
    }

    pub fn forget(&mut self, clauses: &mut Clauses, clause: Clause) {
        self.forgotten.insert(clause, clauses.clauses[clause].clone());
        clauses.forget(clause);
    }

    /// The clauses that the contradiction in `clauses` rests on.
    pub fn of_contradiction(&self, clauses: &Clauses) -> FxHashSet<Clause> {
        let (mut used, mut waiting) = (FxHashSet::default(), Vec::new());
        // The clauses that gave values for good, whose other literals were false for good.
        let (mut units, mut unfolded) =
            (Vec::from_iter(clauses.contradiction), FxHashSet::default());
        loop {
            if let Some(unit) = units.pop() {
                if unfolded.insert(unit) {
                    let literals = self.forgotten.get(&unit).unwrap_or(&clauses.clauses[unit]);
                    units.extend(
                        literals.iter().filter_map(|literal| clauses.reasons[literal.variable()]),
                    );
                    waiting.push(unit);
                }
            } else if let Some(clause) = waiting.pop() {
                if used.insert(clause) {
                    waiting.extend(self.antecedents.get(&clause).into_iter().flatten());
                    let settled = self.settled.get(&clause).into_iter().flatten();
                    units.extend(settled.filter_map(|&variable| clauses.reasons[variable]));
                }
            } else {
                return used;
            }
        }
    }
}

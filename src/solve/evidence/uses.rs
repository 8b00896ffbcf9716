//! Which clauses a refutation rests on, so that a certificate can leave out the others.
//!
//! A learned clause is checked by supposing it false and propagating to a conflict. The clauses
//! that lead to that conflict are its *antecedents*. The check may also meet variables that are
//! *fixed*: they have their values without any supposition. Their reasons are the same for every
//! check, so they are followed only once, at the end, when all is traced back from the
//! contradiction.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::proof::clauses::{Clause, Clauses, Literal};

/// What a clause was derived from.
#[derive(Default)]
pub struct Uses {
    /// For a learned clause, the clauses that propagated to show it.
    antecedents: FxHashMap<Clause, Vec<Clause>>,
    /// The literals of clauses that have been forgotten.
    forgotten: FxHashMap<Clause, Vec<Literal>>,
    /// For a learned clause, the fixed variables in its antecedents.
    fixed_in_antecedents: FxHashMap<Clause, Vec<usize>>,
    /// All the fixed variables.
    fixed: FxHashSet<usize>,
    /// For each variable, the number of the last check that met it, or 0.
    last_check: Vec<usize>,
}

impl Uses {
    /// Adds a clause if it follows by unit propagation, and notes how.
    pub fn learn(&mut self, clauses: &mut Clauses, literals: Vec<Literal>) -> Option<Clause> {
        let clause = clauses.clauses.len();
        let check = clause + 1;
        self.last_check.resize(clauses.reasons.len(), 0);
        // Between checks, the trail has just the fixed variables, and it only grows.
        let newly_fixed = &clauses.trail[self.fixed.len()..];
        self.fixed.extend(newly_fixed.iter().map(|literal| literal.variable()));

        let mut antecedents = Vec::new();
        let mut fixed_met = Vec::new();
        clauses.imply(&literals, |clauses, conflict| {
            antecedents.extend(conflict);
            let mut next = 0;
            while let Some(&antecedent) = antecedents.get(next) {
                next += 1;
                for literal in &clauses.clauses[antecedent] {
                    let variable = literal.variable();
                    if self.last_check[variable] == check {
                        continue;
                    }
                    self.last_check[variable] = check;
                    if self.fixed.contains(&variable) {
                        fixed_met.push(variable);
                    } else {
                        antecedents.extend(clauses.reasons[variable]);
                    }
                }
            }
        })?;
        self.antecedents.insert(clause, antecedents);
        self.fixed_in_antecedents.insert(clause, fixed_met);
        Some(clauses.add(literals))
    }

    pub fn forget(&mut self, clauses: &mut Clauses, clause: Clause) {
        self.forgotten.insert(clause, clauses.clauses[clause].clone());
        clauses.forget(clause);
    }

    /// The clauses that the contradiction in `clauses` rests on.
    pub fn of_contradiction(&self, clauses: &Clauses) -> FxHashSet<Clause> {
        let mut used = FxHashSet::default();
        // Clauses that are used, and whose antecedents are yet to be followed.
        let mut waiting = Vec::new();
        // Clauses that have fixed a variable, or are the contradiction. All their variables are
        // fixed, and the reasons for those are used too.
        let mut units = Vec::from_iter(clauses.contradiction);
        let mut followed_units = FxHashSet::default();
        loop {
            if let Some(unit) = units.pop() {
                if followed_units.insert(unit) {
                    let literals = self.forgotten.get(&unit).unwrap_or(&clauses.clauses[unit]);
                    units.extend(
                        literals.iter().filter_map(|literal| clauses.reasons[literal.variable()]),
                    );
                    waiting.push(unit);
                }
            } else if let Some(clause) = waiting.pop() {
                if used.insert(clause) {
                    waiting.extend(self.antecedents.get(&clause).into_iter().flatten());
                    let fixed = self.fixed_in_antecedents.get(&clause).into_iter().flatten();
                    units.extend(fixed.filter_map(|&variable| clauses.reasons[variable]));
                }
            } else {
                return used;
            }
        }
    }
}

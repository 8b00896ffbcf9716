//! The search against truth tables.

use fastrand::Rng;

use super::*;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::rounds::rounds;

const VARIABLES: usize = 10;

/// Keeps its clauses back until they are false or, in turns, imply a literal.
struct Secretive(Vec<Vec<Literal>>, Rng, Vec<Literal>);

impl Theory for Secretive {
    fn backtrack(&mut self, _length: usize) {}

    fn next(&mut self, sat: &mut Sat) -> Result<Next> {
        for clause in &self.0 {
            let is_false = |literal: &Literal| sat.holds(!*literal);
            if clause[1..].iter().all(is_false) && (is_false(&clause[0]) || self.1.bool()) {
                sat.imply(clause[0], clause[1..].iter().map(|&other| !other), Origin::Words);
            }
        }
        if sat.has_news() { Ok(Next::Resume) } else { Plain::new(&self.2).next(sat) }
    }
}

fn is_satisfiable(clauses: &[Vec<Literal>], assumptions: &[Literal]) -> bool {
    (0..1 << VARIABLES).any(|model: u32| {
        let holds = |x: &Literal| (model >> (x.variable() - 1) & 1 == 1) == x.is_positive();
        assumptions.iter().all(holds) && clauses.iter().all(|clause| clause.iter().any(holds))
    })
}

#[test]
fn models_and_cores_agree_with_truth_tables_as_clauses_are_added() {
    for seed in rounds(400) {
        let (mut rng, mut sat, mut all) = (Rng::with_seed(seed), Sat::default(), Vec::new());
        let atoms: Vec<Literal> = (0..VARIABLES).map(|_| sat.variable()).collect();
        let mut theory = Secretive(Vec::new(), rng.fork(), atoms.clone());
        let mut some = |least| -> Vec<Literal> {
            (0..rng.usize(least..5)).map(|_| atoms[rng.usize(..VARIABLES)].is(rng.bool())).collect()
        };
        for _ in 0..6 {
            for _ in 0..4 {
                let (open, secret) = (some(2), some(2));
                all.extend([open.clone(), secret.clone()]);
                sat.add(open, Origin::Logic);
                theory.0.push(secret);
            }
            let assumptions = some(0);
            match sat.solve(&mut theory, &assumptions, &Budget::default()).unwrap() {
                Outcome::Halted => {
                    assert!(assumptions.iter().all(|&literal| sat.holds(literal)));
                    assert!(all.iter().all(|clause| clause.iter().any(|&x| sat.holds(x))));
                }
                Outcome::Refuted(core) => {
                    assert!(core.iter().all(|literal| assumptions.contains(literal)));
                    assert!(!is_satisfiable(&all, &core), "seed {seed}");
                }
            }
        }
    }
}

#[test]
fn nine_pigeons_need_nine_holes() {
    for holes in [8, 9] {
        let mut sat = Sat::default();
        let sits: Vec<Vec<Literal>> =
            (0..9).map(|_| (0..holes).map(|_| sat.variable()).collect()).collect();
        for (pigeon, own) in sits.iter().enumerate() {
            sat.add(own.clone(), Origin::Logic);
            let rivals = sits[..pigeon].iter().flat_map(|other| own.iter().zip(other));
            rivals.for_each(|(&a, &b)| sat.add(vec![!a, !b], Origin::Logic));
        }
        let outcome = sat.solve(&mut Plain::new(&sits.concat()), &[], &Budget::default()).unwrap();
        assert_eq!(matches!(outcome, Outcome::Halted), holes == 9);
    }
}

//! Sums and cases, from constraints that some values satisfy.

use fastrand::Rng;

use super::model::satisfies;
use super::parse;
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::math::arith::Rational;
use crate::proof::arithmetic::Facts;
use crate::proof::linear::{Constraint, Domain, Unknown};

fn random_sum(rng: &mut Rng) -> String {
    let mut term = |name| if rng.bool() { format!("{} {name} ", rng.i8(-4..5)) } else { "".into() };
    let terms = String::from_iter(["n0", "i1", "i2", "r3"].map(&mut term));
    format!("({terms}{})", rng.i8(-6..7))
}

#[test]
fn each_fact_that_is_derived_is_true() {
    let (budget, mut sums, mut cases) = (&Budget::default(), 0, 0);
    for seed in rounds(300) {
        let rng = &mut Rng::with_seed(seed);
        let numerators = [rng.i8(0..3), rng.i8(-2..3), rng.i8(-2..3), rng.i8(-3..4)];
        let value = |Unknown { id, domain }: Unknown| {
            Rational::from(numerators[id as usize])
                / Rational::from(1 + u8::from(domain == Domain::Real))
        };
        let mut facts = Facts { facts: Vec::new(), budget };
        for _ in 0..40 {
            let relation = rng.choice(["=", "distinct", ">=", ">"]).unwrap();
            let premise = parse(&format!("({relation} {})", random_sum(rng)));
            let premise = Constraint::read(premise.root()).unwrap();
            let mut name = || format!("f{}", rng.usize(..=facts.facts.len()));
            let [first, second] = [name(), name()];
            let step =
                parse(&format!("(sum {} {first} {} {second})", rng.i8(-2..4), rng.i8(-2..4)));
            let (kind, subject) =
                if rng.bool() { ("split", random_sum(rng)) } else { ("apart", first) };

            let is_true = satisfies(&premise, value);
            assert_eq!(satisfies(&premise.negated(), value), !is_true, "seed {seed}");
            let mut derived = Vec::from_iter(is_true.then_some(premise));
            if let Ok(sum) = facts.sum(step.root(), &step.root().list().unwrap()[1..]) {
                sums += 1;
                derived.push(sum);
            }
            if let Ok(both) = facts.cases(kind, parse(&subject).root()) {
                cases += 1;
                derived.push(both.into_iter().find(|case| satisfies(case, value)).unwrap());
            }
            for fact in derived.into_iter().map(Constraint::tightened) {
                assert!(satisfies(&fact, value) && fact.truth() != Some(false), "seed {seed}");
                facts.facts.push(fact);
            }
        }
    }
    assert!(sums > share(1000) && cases > share(1000), "{sums} sums, {cases} cases");
}

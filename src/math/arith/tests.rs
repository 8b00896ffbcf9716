use std::time::Duration;

use fastrand::Rng;

use super::*;

fn linear(unknowns: &[Unknown], factors: &[i64], constant: i64) -> Linear {
    Linear::new(unknowns.iter().copied().zip(factors.iter().map(|&factor| factor.into())), constant)
}

fn unknowns(domains: &[Domain]) -> Vec<Unknown> {
    (0..).zip(domains).map(|(id, &domain)| Unknown { id, domain }).collect()
}

/// Solves, and checks a solution against the constraints and the domains.
fn solvable(constraints: &[Constraint]) -> bool {
    let budget = Budget::default().with_timeout(Duration::from_secs(20));
    let Some(values) = solve(constraints, &budget).unwrap() else { return false };
    assert!(constraints.iter().all(|constraint| constraint.holds(&values)), "{constraints:?}");
    for (unknown, value) in &values {
        assert!(unknown.domain == Domain::Real || value.denominator().is_one());
        assert!(unknown.domain != Domain::Natural || *value >= Rational::ZERO);
    }
    assert!(!refutes(constraints, &budget).unwrap());
    true
}

fn random_constraint(rng: &mut Rng, unknowns: &[Unknown]) -> Constraint {
    let factors: Vec<i64> =
        unknowns.iter().map(|_| rng.i64(-6..=6) * i64::from(rng.u8(..4) > 0)).collect();
    let relations = [
        Relation::Zero,
        Relation::NonZero,
        Relation::NonNegative,
        Relation::NonNegative,
        Relation::Positive,
    ];
    Constraint {
        expr: linear(unknowns, &factors, rng.i64(-9..=9)),
        relation: rng.choice(relations).unwrap(),
    }
}

#[test]
fn integers_and_rationals_differ() {
    let system = |domain| {
        let xy = unknowns(&[domain, domain]);
        [
            Constraint::positive(linear(&xy, &[1], -2)),
            Constraint::positive(linear(&xy, &[-1], 4)),
            Constraint::zero(linear(&xy, &[-1, 2], 0)),
        ]
    };
    assert!(!solvable(&system(Domain::Integer)));
    assert!(solvable(&system(Domain::Real)));
}

#[test]
fn an_unbounded_prism_without_integer_points_is_refuted() {
    // A triangle in (x - z, y - z) that holds rational points only.
    let xyz = unknowns(&[Domain::Integer; 3]);
    let sides = [([-3, 1, 2], 1), ([1, -3, 2], 1), ([2, 3, -5], -1)];
    assert!(!solvable(
        &sides
            .map(|(factors, constant)| Constraint::non_negative(linear(&xyz, &factors, constant)))
    ));
}

#[test]
fn huge_coefficients_stay_exact() {
    let xy = unknowns(&[Domain::Natural; 2]);
    let big = Int::from(10).pow(40);
    let expr = Linear::new([(xy[0], big.clone()), (xy[1], -&big - Int::ONE)], -1);
    assert!(solvable(&[Constraint::zero(expr)]));
}

#[test]
fn bounded_integer_systems_agree_with_enumeration() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1500 {
        let xyz = unknowns(&[Domain::Natural, Domain::Integer, Domain::Integer]);
        let mut system: Vec<_> =
            (0..rng.usize(1..5)).map(|_| random_constraint(&mut rng, &xyz)).collect();
        for &unknown in &xyz {
            system.extend(
                [1, -1].map(|sign| Constraint::non_negative(linear(&[unknown], &[sign], 3))),
            );
        }
        let points = (0..4 * 7 * 7)
            .map(|code| [code / 49, code / 7 % 7 - 3, code % 7 - 3].map(Rational::from));
        let mut points = points.map(|point| xyz.iter().copied().zip(point).collect::<Assignment>());
        let expected = points.any(|point| system.iter().all(|constraint| constraint.holds(&point)));
        assert_eq!(solvable(&system), expected, "{system:?}");
    }
}

#[test]
fn planted_mixed_solutions_are_found() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..1500 {
        let all = unknowns(&[
            Domain::Natural,
            Domain::Integer,
            Domain::Integer,
            Domain::Real,
            Domain::Real,
        ]);
        let mut value = |unknown: Unknown| match unknown.domain {
            Domain::Natural => Rational::from(rng.i32(0..20)),
            Domain::Integer => Rational::from(rng.i32(-20..20)),
            Domain::Real => Rational::from(rng.i32(-20..20)) / Int::from(3),
        };
        let planted: Assignment = all.iter().map(|&unknown| (unknown, value(unknown))).collect();
        let candidates = std::iter::repeat_with(|| random_constraint(&mut rng, &all));
        let system: Vec<_> =
            candidates.filter(|constraint| constraint.holds(&planted)).take(9).collect();
        assert!(solvable(&system), "{system:?}");
    }
}

#[test]
fn a_change_of_variables_that_adds_free_directions_changes_no_answer() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..600 {
        let all = unknowns(&[Domain::Integer; 5]);
        let (plane, others) = all.split_at(2);
        let mut system: Vec<_> =
            (0..rng.usize(3..6)).map(|_| random_constraint(&mut rng, plane)).collect();
        system.retain(|constraint| constraint.relation != Relation::Zero);
        let expected = solvable(&system);
        for &unknown in plane {
            let shift = linear(others, &[(); 3].map(|()| rng.i64(-3..=3)), 0);
            system.iter_mut().for_each(|constraint| {
                constraint.expr.substitute(unknown, &(&shift + &unknown.into()))
            });
        }
        system.push(Constraint::positive(linear(others, &[1, 2, -1], 0)));
        assert_eq!(solvable(&system), expected, "{system:?}");
    }
}

#[test]
fn small_fractions_agree_with_big_ones_where_they_overflow() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..20_000 {
        let mut part = || match rng.u8(..4) {
            0 => i64::MAX - rng.i64(0..2),
            _ => (rng.i64(1..) >> rng.u32(..64)) | 1 << rng.u32(..3),
        };
        let exact = [1, -1, 1].map(|sign| Rational::from(sign * part()) / Int::from(part()));
        let ([a, b, c], [x, y, z]) = (exact.clone().map(number::Number::from), exact);
        assert_eq!(a.plus_product(&b, &c), (&x + &y * &z).into());
        assert_eq!([&a - &c, &a / &b], [(&x - &z).into(), (&x / &y).into()]);
        assert_eq!((a.cmp(&c), b.floor()), (x.cmp(&z), (&y.floor()).into()));
    }
}

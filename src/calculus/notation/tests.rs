//! Printing and reading back.

use fastrand::Rng;

use super::Printer;
use crate::base::rounds::rounds;
use crate::calculus::state::random::random_state;
use crate::calculus::state::{Clause, Element, Letter, State, Variable};

const CHARACTERS: &str = "aZя'\"\\%#,|{}()*/ \n\t0₁ε…^=‘”\u{a0}\u{feff}😀";

/// A random state, with names that need quoting.
fn awkward_state(rng: &mut Rng) -> State {
    let characters: Vec<char> = CHARACTERS.chars().collect();
    let mut state = random_state(rng);
    for _ in 0..rng.usize(..4) {
        let name: String = (0..rng.usize(1..4)).map(|_| rng.choice(&characters).unwrap()).collect();
        let letter = Letter {
            character: *rng.choice(&characters).unwrap(),
            number: [0, 0, 7, u32::MAX][rng.usize(..4)],
        };
        state.equations[0][rng.usize(..2)]
            .extend([Element::Variable(Variable::new(&name)), Element::Letter(letter)]);
        state.clauses.push(Clause::NonEmpty(Variable::new(&name)));
    }
    state
}

#[test]
fn every_state_reads_back_from_either_notation_at_any_width() {
    for seed in rounds(2000) {
        let mut rng = Rng::with_seed(seed);
        let state = awkward_state(&mut rng);
        for printer in [Printer::MATH, Printer::REFAL] {
            let (ascii, width) = (rng.bool(), rng.bool().then(|| rng.usize(1..60)));
            let text = Printer { ascii, width, ..printer }.state(&state);
            assert_eq!(
                text.parse::<State>().map_err(|error| error.to_string()),
                Ok(state.clone()),
                "{text}"
            );
            assert!(!ascii || text.is_ascii(), "{text}");
        }
    }
}

#[test]
fn generous_spellings_mean_what_they_seem_to() {
    let same = [
        ("X_1 a_1 = a1 X₁", "X1 a1 = a1 X1"),
        ("a1 = X, a1 := a", "a1 = X, a1 := a^(1)"),
        ("a1 = X, a1 := a^i1", "a1 = X, a1 := a^(1*i1 + 0)"),
        ("a1 = X, a1 := a^(2i1+3)", "a₁ = X, a₁ := a^(2·i₁ + 3)"),
        ("X = Y, Y != b... | X != ...a", "X = Y, X ≠ …a ∨ Y ≠ b…"),
        ("X = ‘A’, X != “”", "X = 'A', X != \"\""),
        (
            "(AreEqual((Var'X'))(('A'1)))()((('A'1)is('A'(i1 1)(Const 2))))",
            "X = 'A'1, 'A'1 := 'A'^(i1 + 2)",
        ),
    ];
    for (typed, plain) in same {
        assert_eq!(typed.parse::<State>().unwrap(), plain.parse().unwrap(), "{typed}");
    }
}

//! Each reduction by itself, on random formulas with a planted model.

use std::time::Duration;

use fastrand::Rng;

use super::equations::Equations;
use super::positions::Positions;
use super::reduction::{Context, Reduction, Step};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::rounds::rounds;
use crate::calculus::rules::Rules;
use crate::formula::{Builder, Interpretation, Op, RegexOp, Sort, StringOp, Term, Terms, Value};
use crate::math::regular::{Count, Letters, Regex};
use crate::math::text::{End, Letter, Place, Text};
use crate::solve::Solver;
use crate::solve::formula::Search;

const WORDS: [&str; 12] = ["", "a", "b", "ab", "ba", "aa", "aba", "0", "7", "007", "10", "a0"];
const UNKNOWNS: [Sort; 4] = [Sort::String, Sort::String, Sort::String, Sort::Int];

struct Generator<'a> {
    build: &'a Builder,
    rng: Rng,
}

impl Generator<'_> {
    fn letters(&mut self) -> Vec<Letter> {
        WORDS[self.rng.usize(..WORDS.len())].chars().map(Letter::from).collect()
    }

    fn value(&mut self, sort: Sort) -> Value {
        match sort {
            Sort::Int => Value::Number(self.rng.choice([-1, 0, 0, 1, 1, 2, 3, 97]).unwrap().into()),
            Sort::String => Value::Text(Text::letters(self.letters())),
            _ => {
                let (word, other) = (Regex::word(&self.letters()), Regex::word(&self.letters()));
                let digits = Regex::letter(Letters::digits());
                let choices = [
                    word.repeat(Count::ANY),
                    Regex::union([word, other]),
                    digits,
                    Regex::any_letter(),
                ];
                Value::Language(self.rng.choice(choices).unwrap())
            }
        }
    }

    fn term(&mut self, sort: Sort, depth: u32) -> Term {
        use Sort::{Bool as B, Int as I, RegLan as R, String as S};
        use StringOp::*;
        if sort != B && (depth == 0 || self.rng.u8(..4) == 0 || (sort == R && self.rng.u8(..4) > 0))
        {
            let unknown = self.rng.usize(..UNKNOWNS.len());
            if UNKNOWNS[unknown] == sort {
                return self.build.add(Op::Apply(unknown), [], sort);
            }
            let value = self.value(sort);
            return self.build.constant(&value, sort, 8).unwrap();
        }
        let of = Op::Strings;
        let rows: Vec<(Op, &[Sort])> = match sort {
            B => vec![
                (Op::Equal, &[S, S]),
                (Op::Equal, &[I, I]),
                (Op::Less, &[I, I]),
                (Op::Occurs(Place::Anywhere), &[S, S]),
                (Op::Occurs(Place::At(End::BOTH[self.rng.usize(..2)])), &[S, S]),
                (of(Before), &[S, S]),
                (of(Member), &[S, R]),
            ],
            I => vec![
                (Op::Length, &[S]),
                (Op::Add, &[I, I]),
                (of(IndexOf), &[S, S, I]),
                (of(ToInt), &[S]),
                (of(ToCode), &[S]),
            ],
            S => vec![
                (Op::Concat, &[S, S]),
                (of(Substring), &[S, I, I]),
                (of(Replace), &[S, S, S]),
                (of(ReplaceAll), &[S, S, S]),
                (of([ReplaceMatch, ReplaceAllMatches][self.rng.usize(..2)]), &[S, R, S]),
                (of([FromInt, FromCode][self.rng.usize(..2)]), &[I]),
            ],
            _ => vec![
                (Op::Regular(RegexOp::Word), &[S]),
                (Op::Regular(RegexOp::Range), &[S, S]),
                (Op::Regular(RegexOp::Concat), &[R, R]),
                (Op::Regular(RegexOp::Complement), &[R]),
                (Op::Regular(RegexOp::Loop(Count::at_least(self.rng.u64(..3)))), &[R]),
            ],
        };
        let (op, sorts) = self.rng.choice(rows).unwrap();
        let arguments = Vec::from_iter(sorts.iter().map(|&part| self.term(part, depth - 1)));
        self.build.add(op, arguments, sort)
    }

    /// Formulas that hold under some values, which the last ones partly give away.
    fn planted(&mut self, budget: &Budget) -> Result<Vec<Term>> {
        let rows = UNKNOWNS.map(|sort| vec![(Vec::new(), self.value(sort))]);
        let model = Interpretation(rows.into_iter().enumerate().collect());
        let sorts = [Sort::Bool, Sort::Bool, Sort::String, Sort::Int];
        let mut terms =
            Vec::from_iter(sorts.map(|sort| self.term(sort, 2 + u32::from(sort == Sort::Bool))));
        let told = self.rng.usize(..=UNKNOWNS.len());
        terms.extend(
            (0..told).map(|unknown| self.build.add(Op::Apply(unknown), [], UNKNOWNS[unknown])),
        );
        let values = model.evaluate(&self.build.0.borrow(), &terms, budget)?;
        let build = self.build;
        let fact = |(term, value)| {
            Some(build.equal(term, build.constant(&value, build.sort(term), 1 << 10)?))
        };
        Ok(terms.into_iter().zip(values).filter_map(fact).collect())
    }
}

#[test]
fn neither_reduction_loses_a_planted_model() -> Result<()> {
    const WORK: u64 = 1 << 21;
    let (mut solver, mut found, mut tried) = (Solver::new(&Rules::built_in()?), [0, 0], 0);
    for seed in rounds(150) {
        let (build, budget) = (
            &Builder::new(Terms::default()),
            &Budget::default().with_timeout(Duration::from_secs(60)),
        );
        let given = Generator { build, rng: Rng::with_seed(seed) }.planted(budget)?;
        let context = &Context::new(build, &given, &[], budget)?;
        let search = || Search::new(&solver, budget);
        let reductions: [Option<Box<dyn Reduction>>; 2] = [
            Some(Box::new(Equations::new(context, search())?)),
            Positions::new(context, search()).ok().map(|it| Box::new(it) as _),
        ];
        solver.stepper.normalizer.set_budget(budget.clone());
        for (found, reduction) in found.iter_mut().zip(reductions) {
            let step = reduction.map(|mut reduction| solver.play(&mut *reduction, WORK, context));
            assert!(!matches!(step, Some(Ok(Step::Unsat))), "seed {seed}");
            *found += u64::from(matches!(step, Some(Ok(Step::Sat(_)))));
        }
        tried += 1;
    }
    assert!(found.iter().all(|found| 3 * found > 2 * tried), "{found:?} of {tried}");
    Ok(())
}

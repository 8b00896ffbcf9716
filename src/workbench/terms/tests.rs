//! The simplifier against the evaluator.

use fastrand::Rng;

use super::try_rule;
use super::values::Sampler;
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::base::source::{InputLimits, Source};
use crate::formula::simplify::{BUILT_IN_RULES, Simplifier, declare_variables};
use crate::formula::smtlib::{Command, Elaborator, Reader, Scope};

fn read(text: &str) -> Command {
    Reader::new("test", text.as_bytes(), InputLimits::default())
        .command()
        .unwrap()
        .unwrap()
        .unwrap()
}

fn rules(text: &str) -> Simplifier {
    let mut simplifier = Simplifier::default();
    simplifier.add(&Source::new("test", text)).unwrap();
    simplifier
}

/// A term of the sort `S`, `I` or `B`. In a form, each of those capitals is a hole.
fn random_term(rng: &mut Rng, sort: char, depth: usize) -> String {
    let forms = match (sort, depth == 0 || rng.u8(..5) == 0) {
        ('S', true) => r#"x,x,x,y,y,"","a","ab","0""#,
        ('I', true) => "i,j,0,0,1,2,-1,(str.len x),(str.len y)",
        (_, true) => "p,true,false",
        ('S', _) => {
            "(str.++ S S),(str.++ S S S),(str.substr S I I),(str.substr S 0 I),(str.at S I),(str.replace S S S),\
            (str.replace_all S S S),(str.from_int I),(str.from_code I),(ite B S S)"
        }
        ('I', _) => {
            "(str.len S),(str.len S),(+ I I),(- I I),(* 2 I),(div I 2),(str.indexof S S I),(str.indexof S S 0),\
            (str.to_int S),(str.to_code S),(ite B I I)"
        }
        _ => {
            "(= S S),(= I I),(< I I),(<= I I),(= B B),(not B),(and B B),(or B B),(str.contains S S),(str.prefixof S S),\
            (str.suffixof S S),(str.< S S),(str.in_re S (re.++ (str.to_re S) re.all))"
        }
    };
    let form = rng.choice(Vec::from_iter(forms.split(','))).unwrap();
    form.chars()
        .map(|c| if "SIB".contains(c) { random_term(rng, c, depth - 1) } else { c.into() })
        .collect()
}

/// Each term, and the text of its simplest form.
fn simplify_random_terms(
    simplifier: &Simplifier,
    count: u64,
    mut visit: impl FnMut(&mut Scope, [&str; 2], u64),
) {
    for seed in rounds(count) {
        let (mut rng, mut scope) = (Rng::with_seed(seed), Scope::default());
        for declaration in ["(String x y)", "(Int i j)", "(Bool p)"].map(read) {
            declare_variables(&mut scope, declaration.root(), &declaration.root().list().unwrap())
                .unwrap();
        }
        let text = random_term(&mut rng, ['S', 'I', 'B'][seed as usize % 3], 2 + seed as usize % 2);
        let term = Elaborator::new(&mut scope).term(read(&text).root()).unwrap();
        let simplest = simplifier.explain(&mut scope, term, &Budget::default()).unwrap();
        visit(&mut scope, [&text, &simplest.text], seed);
    }
}

#[test]
fn a_simplified_term_reads_back_and_has_the_same_values() {
    let (budget, mut shorter) = (Budget::default(), 0);
    for simplifier in
        [Simplifier::load(None, InputLimits::default()).unwrap(), Simplifier::default()]
    {
        simplify_random_terms(&simplifier, 1000, |scope, texts, seed| {
            let terms = texts.map(|text| Elaborator::new(scope).term(read(text).root()).unwrap());
            let mut sampler = Sampler::new(&scope.terms, &terms, seed);
            for size in (1..5).cycle().take(if terms[0] == terms[1] { 0 } else { 24 }) {
                let drawn = sampler.draw(size);
                let values = drawn.evaluate(&scope.terms, &terms, &budget).unwrap();
                assert!(values[0].equals(&values[1], &budget).unwrap(), "{texts:?} at {drawn:?}");
            }
            shorter += usize::from(2 * texts[1].len() < texts[0].len());
        });
    }
    assert!(shorter as u64 > share(300), "{shorter}");
}

#[test]
fn false_and_endless_rules_meet_the_limits() {
    let simplifier = rules(
        r#"(variables String x y) (variables Int i j)
           (rule Grow (str.++ x y) => (str.++ x (str.replace y x "a") y))
           (rule Creep (str.len x) => (+ (str.len x) 1))
           (rule Clash (str.substr x i j) => "ab") (rule Whole (str.substr x i j) => x)"#,
    );
    simplify_random_terms(&simplifier, 30, |scope, [_, result], _| {
        assert!(Elaborator::new(scope).term(read(result).root()).is_ok());
    });
}

#[test]
fn the_check_passes_each_rule_and_fails_it_without_a_condition() {
    for (name, text) in BUILT_IN_RULES {
        let mut simplifier = rules(text);
        for number in 0..simplifier.rules.len() {
            let rule = &simplifier.rules[number];
            let (trial, conditions) =
                (try_rule(&simplifier, rule, 0, 1000, &Budget::default()), rule.conditions.clone());
            assert!(
                trial.counterexample.is_none() && trial.comparisons >= 10,
                "{name}: {}",
                rule.name
            );
            for dropped in 0..conditions.len() {
                simplifier.rules[number].conditions =
                    [&conditions[..dropped], &conditions[dropped + 1..]].concat();
                let rule = &simplifier.rules[number];
                assert!(
                    try_rule(&simplifier, rule, 0, 10_000, &Budget::default())
                        .counterexample
                        .is_some(),
                    "{}: {dropped}",
                    rule.name
                );
            }
        }
    }
}

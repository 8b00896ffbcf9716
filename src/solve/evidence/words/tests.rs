//! The search's arguments, put to the checker.

use fastrand::Rng;

use super::{prove, write};
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::base::source::InputLimits;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::rules::Rules;
use crate::formula::smtlib::Reader;
use crate::math::text::{End, Place};
use crate::proof::context::Context;
use crate::proof::facts::{Fact, Symbol, Word, length};
use crate::proof::linear::Relation;
use crate::proof::words::check;
use crate::solve::evidence::Trusted;
use crate::solve::evidence::convert::solvers;
use crate::solve::words::infer::Reasoner;
use crate::solve::words::search::expand::Status;
use crate::solve::words::search::graph::{Refutation, Walk};
use crate::solve::words::search::plan::{POLICIES, Plan};
use crate::solve::words::search::portfolio::{Allowance, Ending, Portfolio};
use crate::solve::words::system::encoding::Encoding;

const EFFORT: u64 = 150_000;

fn word(text: &str) -> Word {
    let symbol = |name: char| {
        if name.is_uppercase() {
            Symbol::Variable(name as u32 - 'A' as u32)
        } else {
            Symbol::Letter(name.into())
        }
    };
    text.chars().map(symbol).collect()
}

fn equation(text: &str) -> Fact {
    Fact::Equal(<[&str; 2]>::from(text.split_once(" = ").unwrap()).map(word))
}

fn random_facts(rng: &mut Rng) -> Vec<Fact> {
    let symbols = ["XYab", "XYZab", "XXaaaaab", "XYa"][rng.usize(..4)].as_bytes();
    let random = |rng: &mut Rng, lengths| {
        word(&String::from_iter(
            (0..rng.usize(lengths)).map(|_| symbols[rng.usize(..symbols.len())] as char),
        ))
    };
    let mut facts = Vec::from_iter(
        (0..1 + rng.usize(..4) / 3).map(|_| Fact::Equal([random(rng, 2..8), random(rng, 2..8)])),
    );
    for _ in 0..rng.usize(..4) {
        let words = [random(rng, 0..3), random(rng, 1..4)];
        let mut difference = length(&words[0]).minus(&length(&words[1]));
        difference.constant += rng.i32(-3..=3) * [1, 1, 10][rng.usize(..3)];
        let places = [Place::Whole, Place::At(End::First), Place::At(End::Last), Place::Anywhere];
        facts.push(match rng.usize(..7) {
            place @ ..4 => Fact::Absent(places[place], words),
            4 => Fact::Number(Relation::Zero.of(difference)),
            _ => Fact::Number(Relation::Positive.of(difference)),
        });
    }
    facts
}

/// Whether the checker accepts `argument`, with no step trusted.
fn verifies(premises: &[Fact], argument: &str) -> Result<(), String> {
    let mut reader = Reader::new("<argument>", argument.as_bytes(), InputLimits::default());
    let Ok(Some(Ok(command))) = reader.command() else { return Err("it is malformed".into()) };
    let mut context = Context::new(&Budget::default());
    check(premises, command.root(), &mut context).map_err(|error| error.to_string())?;
    context.trusted.first().map_or(Ok(()), |step| Err(step.to_string()))
}

fn normalizer() -> Normalizer {
    Normalizer::new(&Rules::built_in().unwrap())
}

/// What the search with this plan finds by itself.
fn refute(facts: &[Fact], plan: Plan, normalizer: &mut Normalizer) -> Option<Refutation> {
    let claims = Vec::from_iter(facts.iter().map(solvers::claim));
    let budget = Budget::default();
    let (encoding, system) = Encoding::new(&claims, &budget).unwrap();
    let mut searcher = plan.start(system, &encoding, &budget).unwrap();
    let mut reasoner = Reasoner::new(normalizer, &encoding, &budget).unwrap();
    match searcher.run(&mut reasoner, EFFORT, &mut 0).unwrap() {
        Status::Refuted(graph) => Some(Refutation { claims, plan, graph }),
        _ => None,
    }
}

/// Whether an entry of some log says only what has been done, and not why.
fn needs_a_guess(
    Refutation { claims, plan, graph }: &Refutation,
    normalizer: &mut Normalizer,
) -> bool {
    let budget = Budget::default();
    let (encoding, system) = Encoding::new(claims, &budget).unwrap();
    let first = plan.first_system(system, &encoding, &budget).unwrap();
    let mut reasoner = Reasoner::new(normalizer, &encoding, &budget).unwrap();
    let mut walk = Walk::new(graph, &mut reasoner);
    let mut edges = vec![walk.start(&first).unwrap()];
    for node in 0..graph.choices.len() {
        edges.extend(walk.visit(node).unwrap().edges);
    }
    edges.iter().flat_map(|edge| &edge.log).any(|entry| entry.justification.is_unexplained())
}

#[test]
fn each_search_proves_what_it_refutes_without_a_guess() {
    let (mut normalizer, mut proved) = (normalizer(), 0);
    let plans = POLICIES.map(Plan::BestFirst).into_iter().chain([Plan::Game, Plan::EquationsAlone]);
    let plans = Vec::from_iter(plans);
    for seed in rounds(1000) {
        let facts = random_facts(&mut Rng::with_seed(seed));
        if let Some(refutation) =
            refute(&facts, plans[seed as usize % plans.len()], &mut normalizer)
        {
            assert!(!needs_a_guess(&refutation, &mut normalizer), "seed {seed}: {facts:?}");
            let proof = write(&refutation, &facts, &Some, &mut normalizer).unwrap().unwrap();
            assert_eq!(
                verifies(&facts, &proof.text),
                Ok(()),
                "seed {seed}: {facts:?}\n{}",
                proof.text
            );
            proved += 1;
        }
    }
    assert!(proved > share(500), "{proved}");
}

#[test]
fn the_rarer_inferences_are_proved_too() {
    let unequal = |left, right| Fact::Absent(Place::Whole, [word(left), word(right)]);
    let lacks = |whole, part| Fact::Absent(Place::Anywhere, [word(part), word(whole)]);
    let long = |name, letters: i64| {
        let mut excess = length(&word(name));
        excess.constant -= letters;
        Fact::Number(Relation::Zero.of(excess))
    };
    for (step, facts) in [
        (
            "commute",
            vec![equation("XY = YX"), equation("YZ = ZY"), unequal("Y", ""), unequal("XZ", "ZX")],
        ),
        ("rewrite", vec![equation("XY = YX"), unequal("XYYY", "YYYX")]),
        (
            "pump",
            vec![equation("XY = YZ"), long("X", 3), long("Y", 3_000_000_000), unequal("X", "Z")],
        ),
        ("uniform", vec![equation("YWXYbbaaba = XaaX")]),
        (
            "periodic",
            vec![equation("Xab = abX"), unequal("X", ""), unequal("X", "ab"), lacks("X", "bab")],
        ),
        (
            "respell",
            vec![
                equation("Xab = abX"),
                unequal("X", ""),
                Fact::Absent(Place::At(End::First), [word("a"), word("X")]),
            ],
        ),
        (
            "count",
            vec![
                equation("AselectB = CfromD"),
                equation("CfromD = EwhereF"),
                lacks("AselectB", "w"),
            ],
        ),
        ("overlap", vec![equation("AaAbXcH = aAYYbZHHbAa")]),
        // A case finds that `i + 1 = 0`.
        ("absurd", vec![equation("XXYa = bbaaYY")]),
        // A link leads to a node before the link by which that was found.
        (
            "exponent",
            vec![
                equation("XYZ = a"),
                equation("XPbQZ = RbS"),
                unequal("XPQZ", "RS"),
                lacks("P", "b"),
                lacks("R", "b"),
            ],
        ),
        ("state 9", vec![equation("XXaZZ = ZZZYbY")]),
    ] {
        let proof = prove(&facts, &mut normalizer(), 100 * EFFORT).unwrap().expect(step);
        assert!(proof.text.contains(step), "{step}: {}", proof.text);
        assert_eq!(verifies(&facts, &proof.text), Ok(()), "{}", proof.text);
    }
}

/// Each argument is turned on a neighbour of its problem that has a solution, and then tampered
/// with.
#[test]
fn nothing_like_an_argument_refutes_a_solvable_neighbour() {
    let (mut normalizer, mut tried) = (normalizer(), 0);
    for seed in rounds(600) {
        let mut rng = Rng::with_seed(seed);
        let mut facts = random_facts(&mut rng);
        let Some(proof) = prove(&facts, &mut normalizer, EFFORT).unwrap() else { continue };
        let Fact::Equal(sides) = &mut facts[0] else { continue };
        let side = &mut sides[rng.usize(..2)];
        let at = rng.usize(..side.len());
        side[at] = word("abXY")[rng.usize(..4)];
        let mut portfolio =
            Portfolio::new(&Vec::from_iter(facts.iter().map(solvers::claim)), &Budget::default())
                .unwrap();
        let allowance = Allowance { work: EFFORT, threads: 1, held_bytes: 0, steps: &0.into() };
        if let Some(Ending::Solved(_)) = portfolio.run(&mut normalizer, allowance).unwrap() {
            let mut text = proof.text.into_bytes();
            for _ in 0..20 {
                assert!(verifies(&facts, &String::from_utf8_lossy(&text)).is_err(), "seed {seed}");
                let at = rng.usize(..text.len());
                match text[at] {
                    b'0'..=b'9' => text[at] = rng.u8(b'0'..b'4'),
                    b'a' | b'b' if text[at - 1] == b'"' => text[at] ^= 3,
                    _ => {}
                }
            }
            tried += 1;
        }
    }
    assert!(tried > share(20), "{tried}");
}

#[test]
fn an_unsound_rule_is_a_trusted_step() {
    let rash =
        Rules::parse("$INCLUDE \"default\"; $LAW Rash { X a e.1 = b e.2 => False; }").unwrap();
    let facts = [equation("Xab = baX")];
    assert!(prove(&facts, &mut normalizer(), EFFORT).unwrap().is_none());
    let proof = prove(&facts, &mut Normalizer::new(&rash), EFFORT).unwrap().unwrap();
    assert_eq!(proof.trusted, [Trusted::new("the rule Rash", "the rule gives no reason")]);
    assert!(verifies(&facts, &proof.text).is_err());
}

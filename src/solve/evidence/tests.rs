//! Random formulas: both searches agree, each `unsat` is verified, and no solvable neighbour is.

use fastrand::Rng;

use super::Argument;
use super::syntax;
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::base::source::InputLimits;
use crate::calculus::notation::Printer;
use crate::calculus::report::Report;
use crate::calculus::rules::Rules;
use crate::calculus::state::Problem;
use crate::formula::smtlib::Reader;
use crate::math::arith::{self, Constraint, Domain, Linear, Relation, Unknown};
use crate::proof::{self, HEADER, verify};
use crate::solve::formula::Method;
use crate::solve::{Answer, Request, Response, Session, Settings, Solver, Wanted, WordProblem};

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const u U) (declare-const v U)
    (declare-fun g (U) U) (declare-fun t (U) Bool) (declare-fun f (Int) Int) (declare-const p Bool)
    (declare-const i Int) (declare-const j Int) (declare-const r Real)
    (declare-const X String) (declare-const Y String)";

/// The ways to write each kind of term: `B`oolean, `N`umber, `E`lement, `W`ord and `L`anguage. The
/// first ways of each have no parts, and `#` marks a part.
type Grammar = &'static [(char, &'static [&'static str])];

#[rustfmt::skip]
const THEORIES: Grammar = &[
    ('B', &["p", "(t u)", "(= u v)", "(< i j)", "(or #B #B)", "(and #B #B)", "(not #B)", "(= #B #B)",
        "(ite #B #B #B)", "(= #N #N)", "(< #N #N)", "(< (* 2 r) #N (+ r 1))", "(t #E)", "(= #E #E)",
        "(distinct #E #E)", "(= #W #W)", "(str.prefixof #W #W)"]),
    ('N', &["i", "j", "5", "1", "(+ #N #N)", "(* 2 #N)", "(- #N 5)", "(mod #N 3)", "(f #N)",
        "(ite #B #N #N)", "(str.len #W)"]),
    ('E', &["u", "v", "(g #E)", "(ite #B #E #E)"]),
    ('W', &["X", "Y", "\"a\"", "\"b\"", "(str.++ #W #W)"]),
];

#[rustfmt::skip]
const LANGUAGES: (char, &[&str]) = ('L', &["(str.to_re \"a\")", "(str.to_re \"b\")", "(re.range \"a\" \"c\")",
    "re.allchar", "(re.++ #L #L)", "(re.++ #L #L)", "(re.union #L #L)", "(re.* #L)", "(re.+ #L)",
    "((_ re.loop 2 3) #L)", "(re.comp #L)", "(re.inter #L #L)"]);

#[rustfmt::skip]
const MEMBERSHIPS: Grammar = &[
    ('B', &["(< (str.len X) 5)", "(> (str.len Y) 5)", "(str.in_re #W #L)", "(str.in_re #W #L)",
        "(not (str.in_re #W #L))", "(or #B #B)", "(= Y (str.++ X #W))"]),
    ('W', &["X", "Y", "(str.++ X \"b\")", "(str.++ \"a\" Y)", "(str.++ X Y)"]),
    LANGUAGES,
];

#[rustfmt::skip]
const CONSTANTS: Grammar = &[
    ('B', &["true", "(= #W #W)", "(distinct #W #W)", "(= #N #N)", "(< #N #N)", "(str.< #W #W)",
        "(str.in_re #W #L)", "(not (str.in_re #W #L))", "(= #L #L)", "(str.contains #W #W)"]),
    ('N', &["0", "1", "5", "(- 1)", "(str.indexof #W #W #N)", "(str.to_int #W)", "(str.to_code #W)"]),
    ('W', &["\"\"", "\"a\"", "\"b\"", "\"aba\"", "\"07\"", "(str.++ #W #W)", "(str.substr #W #N #N)",
        "(str.replace #W #W #W)", "(str.replace_all #W #W #W)", "(str.from_int #N)", "(str.from_code #N)"]),
    LANGUAGES,
];

fn generate(grammar: Grammar, kind: char, depth: u32, rng: &mut Rng) -> String {
    let (_, ways) = grammar.iter().find(|(own, _)| *own == kind).unwrap();
    let ways = Vec::from_iter(ways.iter().filter(|way| depth > 0 || !way.contains('#')));
    let mut parts = ways[rng.usize(..ways.len())].split('#');
    let start = parts.next().unwrap().to_owned();
    parts.fold(start, |text, part| {
        text + &generate(grammar, part.chars().next().unwrap(), depth - 1, rng) + &part[1..]
    })
}

/// What the solver says to each command that it answers, and the argument for its last `unsat`.
fn dialogue(solver: &mut Solver, script: &str, wanted: Wanted) -> (Vec<String>, Option<Argument>) {
    let mut reader = Reader::new("test", script.as_bytes(), InputLimits::default());
    let (mut session, budget) = (Session::default(), Budget::default().with_memory(16 << 20));
    let (mut answers, mut argument) = (Vec::new(), None);
    while let Some(command) = reader.command().unwrap() {
        let reply = session.execute(command, solver, wanted, &budget).unwrap();
        assert!(!matches!(reply.response, Some(Response::Error(_))), "{:?}", reply.response);
        answers.extend(reply.response.map(|response| response.to_string()));
        argument = reply.report.and_then(|report| report.argument).map(Result::unwrap).or(argument);
    }
    (answers, argument)
}

fn answers(solver: &mut Solver, script: &str) -> Vec<String> {
    dialogue(solver, script, Wanted::Answer).0
}

fn certificate(argument: &Argument) -> String {
    format!("{HEADER}(problem 1){}(qed)(end)", argument.steps)
}

/// How many formulas of `count` assertions were refuted, how many of those without trust, and how
/// many solvable neighbours were tried.
#[derive(Debug, Default)]
struct Tally {
    refuted: u64,
    verified: u64,
    neighbours: u64,
}

fn try_formulas(grammar: Grammar, count: usize, seeds: u64) -> Tally {
    let rules = Rules::built_in().unwrap();
    let mut solvers = [Method::Cdcl, Method::Tree].map(|method| {
        Solver::new(&rules).with_settings(Settings { method, ..Settings::default() })
    });
    let mut tally = Tally::default();
    for seed in rounds(seeds) {
        let rng = &mut Rng::with_seed(seed);
        let assertions = (0..count).map(|_| format!("(assert {})", generate(grammar, 'B', 3, rng)));
        let script = format!("{DECLARATIONS}{}(check-sat)", String::from_iter(assertions));
        solvers.swap(0, 1);
        let [solver, other] = &mut solvers;
        let (certified, argument) = dialogue(solver, &script, Wanted::Certificate);
        assert_eq!(certified, answers(other, &script), "seed {seed}");
        let Some(argument) = argument else { continue };
        let certificate = certificate(&argument);
        let verification = verify(&script, &certificate, &Budget::default());
        tally.refuted += 1;
        if !verification.unwrap_or_else(|error| panic!("seed {seed}: {error}")).is_verified() {
            continue;
        }
        tally.verified += 1;
        // The same change in the problem and in the certificate's terms, so that it is assumed.
        let changes = [
            [" 5)", " 4)", "(number 5 1)", "(number 4 1)"],
            ["\"b\"", "\"a\"", "(word \"b\")", "(word \"a\")"],
            ["(re.+ ", "(re.* ", "(re.loop 1)", "(re.loop 0)"],
            ["(and ", "(or ", "Bool and", "Bool or"],
            ["(< ", "(= ", "Bool <", "Bool ="],
        ];
        for [old, new, old_term, new_term] in changes {
            let neighbour = script.replace(old, new);
            if answers(solver, &neighbour) == ["sat"] {
                let forged = certificate.replace(old_term, new_term);
                assert!(
                    verify(&neighbour, &forged, &Budget::default()).is_err(),
                    "seed {seed}: {new}"
                );
                tally.neighbours += 1;
            }
        }
    }
    tally
}

#[test]
fn formulas_over_all_theories_are_certified_and_their_neighbours_are_not() {
    let tally = try_formulas(THEORIES, 6, 900);
    assert!(tally.verified == tally.refuted && tally.neighbours > share(60), "{tally:?}");
}

#[test]
fn memberships_are_nearly_all_certified_and_their_neighbours_are_not() {
    let tally = try_formulas(MEMBERSHIPS, 4, 750);
    assert!(
        100 * tally.verified >= 95 * tally.refuted && tally.neighbours > share(30),
        "{tally:?}"
    );
}

#[test]
fn the_checker_works_out_constants_as_the_evaluator_does() {
    let tally = try_formulas(CONSTANTS, 1, 600);
    assert!(tally.verified == tally.refuted && tally.refuted > share(200), "{tally:?}");
}

/// An equation or two, with restrictions, lengths and disequations.
fn random_problem(rng: &mut Rng) -> String {
    let word = |rng: &mut Rng, longest: usize| {
        String::from_iter(
            (0..rng.usize(1..=longest)).map(|_| char::from(rng.choice(*b"XXYYZab").unwrap())),
        )
    };
    let variable = |rng: &mut Rng| char::from(rng.choice(*b"XXYYZ").unwrap());
    let letter = |rng: &mut Rng| char::from(rng.choice(*b"ab").unwrap());
    let mut items = vec![format!("{} = {}", word(rng, 5), word(rng, 5))];
    for _ in 0..rng.usize(1..6) {
        let [x, y] = [variable(rng), variable(rng)];
        let [a, b] = [letter(rng), letter(rng)];
        items.push(match rng.u8(..12) {
            0..3 => format!("{x} != \"\""),
            3..5 => format!("{x} != {a}..."),
            5..7 => format!("{x} != ...{a}"),
            7 => format!("{x} != ...{a} | {y} != {b}..."),
            8 => format!("|{x}| > |{y}| + {}", rng.u8(..3)),
            9 => format!("|{x}| = {}", rng.u8(..5)),
            10 => format!("{}{x} != {}", word(rng, 2), word(rng, 3)),
            _ => format!("{} = {}", word(rng, 4), word(rng, 4)),
        });
    }
    items.join(", ")
}

#[test]
fn asking_for_evidence_never_loses_an_answer_and_each_unsat_is_verified_and_explained() {
    let mut solver = Solver::new(&Rules::built_in().unwrap());
    let budget = &Budget::default().with_memory(2 << 20);
    let known_unsat = [
        r#"aXbY = YabX, Y != "", X != ...a, Y != ...b"#,
        "YYYYX = a, Xa = Y, Y != ...a, Y != ...a",
        r#"YXXY = aaZ, bZaba = Zbaba, Z != "", X != ...a"#,
        r#"YaXXY = XYaYX, X in (baba|baaa), Y != a..., X != "", X != a..."#,
        r#"XY = ab, X != "", Y != "", X != ...a | Y != b..."#,
    ];
    let random = rounds(1500).map(|seed| random_problem(&mut Rng::with_seed(seed)));
    let (mut refuted, mut undecided) = (0, 0);
    for (position, text) in known_unsat.map(String::from).into_iter().chain(random).enumerate() {
        let problem: Problem = text.parse().unwrap();
        let answer = solver.solve_problem(&problem, budget).unwrap();
        let request = Request { question: WordProblem(problem), wanted: Wanted::Conflicts, budget };
        let report = solver.run(request).unwrap();
        assert_eq!(report.answer.name(), answer.name(), "{text}");
        if !matches!(answer, Answer::Unsat) {
            assert!(position >= known_unsat.len() && report.argument.is_none(), "{text}");
            undecided += u64::from(matches!(answer, Answer::Unknown(_)));
            continue;
        }
        refuted += 1;
        let argument = report.argument.unwrap().unwrap();
        let verification = verify(&text, &certificate(&argument), &Budget::default());
        assert!(verification.unwrap().is_verified(), "{text}: {:?}", argument.trusted);
        let reasons =
            argument.conflicts.explain(&mut solver.stepper.normalizer, &Budget::default());
        let plain = Report { printer: Printer::TYPED, colour: false };
        let picture = reasons.unwrap().picture(plain, &Default::default(), &Budget::default());
        assert!(picture.unwrap().text(plain).contains("Contradiction"), "{text}");
    }
    assert!(refuted > share(500) && 50 * undecided < rounds(1500).end, "{refuted}, {undecided}");
}

#[test]
fn a_sound_law_that_reads_a_restriction_costs_no_certificate() {
    let law =
        r#"$INCLUDE "default"; $LAW Barred { X e.1 = a e.2 => False if X != "", X != a...; }"#;
    let mut solver = Solver::new(&Rules::parse(law).unwrap());
    let text = r#"X b = a Y, X != "", X != a..."#;
    let question = WordProblem(text.parse().unwrap());
    let report = solver
        .run(Request { question, wanted: Wanted::Certificate, budget: &Budget::default() })
        .unwrap();
    assert!(report.relied_on[0].starts_with("Barred"));
    let certificate = certificate(&report.argument.unwrap().unwrap());
    assert!(verify(text, &certificate, &Budget::default()).unwrap().is_verified());
}

/// As a formula, this would be a conjunction for each choice of literals, and each would need a
/// search.
#[test]
fn clauses_of_two_restrictions_are_decided_in_one_search() {
    let names = Vec::from_iter('A'..='J');
    let clauses =
        |pair: &[char]| format!(r#", {0} != "", {0} != ...a | {1} != b..."#, pair[0], pair[1]);
    let text = format!(
        "ABCDEFGHIJ = abababababababab{}",
        String::from_iter(names.windows(2).map(clauses))
    );
    let mut solver = Solver::new(&Rules::built_in().unwrap());
    assert!(matches!(solver.solve(&text.parse().unwrap(), &Budget::default()), Ok(Answer::Unsat)));
    assert_eq!(solver.counters.theory_calls.load(std::sync::atomic::Ordering::Relaxed), 0);
}

#[test]
fn a_core_has_no_model() {
    let (mut solver, mut dropped) = (Solver::new(&Rules::built_in().unwrap()), 0);
    for seed in rounds(100) {
        let rng = &mut Rng::with_seed(seed);
        let formulas = Vec::from_iter((0..8).map(|_| generate(THEORIES, 'B', 3, rng)));
        let script = |names: &str, end: &str| {
            let named = formulas.iter().zip('a'..).filter(|(_, name)| names.contains(*name));
            let assertions =
                named.map(|(formula, name)| format!("(assert (! {formula} :named N{}))", name));
            format!("{DECLARATIONS}{}(check-sat){end}", String::from_iter(assertions))
        };
        if answers(&mut solver, &script("abcdefgh", "")) == ["unsat"] {
            let core = answers(&mut solver, &script("abcdefgh", "(get-unsat-core)")).remove(1);
            assert_eq!(answers(&mut solver, &script(&core, "")), ["unsat"], "seed {seed}");
            dropped += 8 - core.matches('N').count();
        }
    }
    assert!(dropped as u64 > share(150), "{dropped}");
}

#[test]
fn each_refutation_of_constraints_is_accepted_for_them_and_for_no_solvable_ones() {
    let (budget, mut refuted) = (Budget::default(), 0);
    let accepts = |system: &[Constraint], refutation: &str| {
        let text =
            format!("({} {refutation})", syntax::list(system.iter().map(syntax::constraint)));
        let command = Reader::new("test", text.as_bytes(), InputLimits::default()).command();
        let command = command.unwrap().unwrap().unwrap();
        let parts = command.root().list().unwrap();
        let premises = parts[0].list().unwrap().into_iter().map(proof::linear::Constraint::read);
        let premises: Vec<_> = premises.collect::<Result<_, _>>().unwrap();
        proof::arithmetic::check(&premises, parts[1], &budget).is_ok()
    };
    for seed in rounds(1500) {
        let rng = &mut Rng::with_seed(seed);
        let domains = [Domain::Natural, Domain::Integer, Domain::Integer, Domain::Real];
        let unknowns =
            Vec::from_iter((0..3).map(|id| Unknown { id, domain: domains[rng.usize(..4)] }));
        let relations =
            [Relation::Zero, Relation::NonZero, Relation::NonNegative, Relation::Positive];
        let mut system = Vec::from_iter((0..rng.usize(2..7)).map(|_| {
            let terms = Vec::from_iter(unknowns.iter().map(|&x| (x, rng.i32(-6..7).into())));
            Constraint {
                expr: Linear::new(terms, rng.i32(-6..7)),
                relation: relations[rng.usize(..4)],
            }
        }));
        let Some(refutation) = arith::refute(&system, &budget).unwrap() else { continue };
        let refutation = syntax::refutation(&refutation);
        assert!(accepts(&system, &refutation), "seed {seed}");
        refuted += 1;
        let changed = rng.usize(..system.len());
        system[changed].expr = system[changed].expr.clone() + rng.i64(-3..9);
        system[changed].relation = relations[rng.usize(..4)];
        let is_solvable = arith::solve(&system, &budget).unwrap().is_some();
        assert!(!is_solvable || !accepts(&system, &refutation), "seed {seed}");
    }
    assert!(refuted > share(400));
}

//! The axioms that `docs/axioms.md` states are those that the code builds.
//!
//! Each formula of that page is read as SMT-LIB, with sample values for its parameters, and built
//! anew. Terms are stored once, so it must then be the very term that the code makes.

use std::collections::BTreeSet;

use super::numerals::{at_least, not_before};
use super::smtlib::{Elaborator, Reader, Scope};
use super::{Builder, Node, NumeralFact, Op, Product, RegexOp, Sort, Term, Value, Witness};
use crate::base::budget::Budget;
use crate::base::source::InputLimits;
use crate::math::arith::Int;
use crate::math::regular::{Automaton, Regex};
use crate::math::text::{Letter, Text};

const PAGE: &str = include_str!("../../docs/axioms.md");

/// A pattern is a word here. Where it is a language, the witness is renamed to one with a `*`.
const DECLARATIONS: &str = "
    (declare-const s String) (declare-const t String) (declare-const p String)
    (declare-const i Int) (declare-const j Int) (declare-const q Bool)
    (declare-const A RegLan) (declare-const B RegLan) (declare-const C RegLan)
    (declare-fun witness.prefix (String Int) String) (declare-fun witness.suffix (String Int) String)
    (declare-fun witness.before (String String) String) (declare-fun witness.before* (String RegLan) String)
    (declare-fun witness.after (String String) String) (declare-fun witness.after* (String RegLan) String)
    (declare-fun witness.match (String RegLan) String) (declare-fun witness.common (String String) String)
    (declare-fun witness.head (String RegLan) String) (declare-fun witness.tail (String RegLan) String)";

/// What is put for some words of a formula.
type Sample = Vec<(&'static str, String)>;

/// The SMT-LIB blocks of the page.
fn blocks() -> impl Iterator<Item = &'static str> {
    PAGE.split("```smt2\n").skip(1).map(|rest| rest.split_once("```").unwrap().0)
}

/// The first line of each axiom, and its formula.
fn axioms() -> impl Iterator<Item = (&'static str, &'static str)> {
    blocks().filter_map(|block| block.strip_prefix("; ")?.split_once('\n'))
}

/// `text` with the values of `sample` in place of their names, also where a value has a name in it.
fn substituted(text: &str, sample: &Sample) -> String {
    let is_sign = |c: char| c.is_whitespace() || "(),".contains(c);
    let piece = |piece: &str| {
        let word = piece.trim_end_matches(is_sign);
        match sample.iter().find(|(name, _)| *name == word) {
            Some((_, value)) => substituted(value, sample) + &piece[word.len()..],
            None => piece.into(),
        }
    };
    text.split_inclusive(is_sign).map(piece).collect()
}

fn sample<const N: usize>(pairs: [(&'static str, &str); N]) -> Sample {
    pairs.map(|(name, value)| (name, value.into())).into()
}

/// A sample for an axiom on `str.replace_re` or `str.replace_re_all`.
fn match_samples(op: &str, language: &str, without_empty: &str) -> Sample {
    let rest = if op == "str.replace_re" { "after" } else { "(str.replace_re_all after R t)" };
    let mut sample =
        sample([("REPLACE", op), ("R", language), ("M", without_empty), ("REST", rest)]);
    sample.extend([
        ("witness.before", "witness.before*".into()),
        ("witness.after", "witness.after*".into()),
    ]);
    sample
}

/// A sample for a fact on numerals, with the parameters that the page calls `c`, `z` and `k`.
fn numeral_sample(conversion: &str, c: u32, z: usize, k: usize) -> Sample {
    let scope = Scope::default();
    let budget = &Budget::default();
    let shown = |language: Regex| {
        scope.show_value(&Value::Language(language), Sort::RegLan, budget).unwrap()
    };
    let padded = PAGE.split_once("| `PADDED` | `").unwrap().1.split_once('`').unwrap().0;
    vec![
        ("n", format!("({conversion} s)")),
        ("m", format!("({conversion} t)")),
        ("c", c.to_string()),
        ("z", z.to_string()),
        ("k", k.to_string()),
        ("10^k", super::ten_to(k).to_string()),
        ("WIDTH", c.to_string().len().to_string()),
        ("PADDED", padded.into()),
        ("CODES", format!("(re.range (_ char #x{c:x}) (_ char #x2ffff))")),
        ("AT-LEAST", shown(at_least(&c.into(), budget).unwrap())),
        ("NOT-BEFORE", shown(not_before(&c.to_string(), budget).unwrap())),
    ]
}

/// The values of the parameters of the axiom with this first line.
fn samples(line: &str) -> Vec<Sample> {
    let both = ["str.replace_re", "str.replace_re_all"];
    let numerals = |conversion| {
        [(1, 0, 0), (42, 1, 2), (905, 3, 1)].map(|(c, z, k)| numeral_sample(conversion, c, z, k))
    };
    match line.split_once(", ").map_or(line, |(_, condition)| condition) {
        "if R has the empty word" => {
            vec![sample([("R", "re.all")]), sample([("R", "(re.opt zero)")])]
        }
        "if the words of M have one length" => {
            both.map(|op| match_samples(op, "digit", "R")).into()
        }
        "otherwise" if line.contains("REPLACE") => vec![
            match_samples(both[0], "(re.+ digit)", "R"),
            match_samples(both[1], "(re.+ digit)", "R"),
            match_samples(both[1], "(re.* digit)", "(re.inter R (re.+ re.allchar))"),
        ],
        "if b < a" => vec![sample([("a", "3"), ("b", "2")]), sample([("a", "1"), ("b", "0")])],
        "otherwise" => vec![
            sample([("a", "0"), ("b", ""), ("a-1", "0"), ("b-1", "")]),
            sample([("a", "1"), ("b", "1"), ("a-1", "0"), ("b-1", "0")]),
            sample([("a", "2"), ("b", "5"), ("a-1", "1"), ("b-1", "4")]),
        ],
        "r = (str.to_int (str.++ s D))" => {
            vec![sample([("D", "\"042\""), ("10^k", "1000"), ("d", "42")])]
        }
        "for str.to_code" => numerals("str.to_code").into(),
        "also for str.to_code" => [numerals("str.to_int"), numerals("str.to_code")].concat(),
        _ if line.starts_with('(') => numerals("str.to_int").into(),
        _ => vec![Sample::new()],
    }
}

/// A scope with the page's variables and abbreviations, in which its formulas are read.
struct Page {
    scope: Scope,
}

impl Page {
    fn new() -> Page {
        let abbreviations = blocks().filter(|block| block.starts_with("(define-fun"));
        let script = String::from_iter([DECLARATIONS].into_iter().chain(abbreviations));
        let mut reader = Reader::new("axioms.md", script.as_bytes(), InputLimits::default());
        let mut scope = Scope::default();
        while let Some(command) = reader.command().unwrap() {
            scope.obey(&command, &Budget::default()).unwrap();
        }
        Page { scope }
    }

    fn with_builder<T>(&mut self, task: impl FnOnce(&Scope, &Builder) -> T) -> T {
        let build = Builder::new(std::mem::take(&mut self.scope.terms));
        let result = task(&self.scope, &build);
        self.scope.terms = build.0.into_inner();
        result
    }

    fn term(&mut self, text: &str) -> Term {
        let mut reader = Reader::new("axioms.md", text.as_bytes(), InputLimits::default());
        let command = reader.command().unwrap().unwrap().unwrap();
        let term = Elaborator::new(&mut self.scope).term(command.root());
        let term = term.unwrap_or_else(|error| panic!("{error}"));
        self.with_builder(|scope, build| rebuilt(term, scope, build))
    }

    /// What the page states and what the code builds.
    fn stated_and_built(&mut self, line: &str, formula: &str, sample: &Sample) -> [Term; 2] {
        let subject = substituted(line.split(", ").next().unwrap(), sample);
        let formula = substituted(formula, sample);
        let Some(application) = subject.strip_prefix("r = ") else {
            let mut words = subject.trim_matches(['(', ')']).split(' ');
            let name = words.next().unwrap();
            let numbers = Vec::from_iter(words.map(|word| word.parse::<Int>().unwrap()));
            let fact = NumeralFact::read(name, &numbers).unwrap();
            let about = ["n", "m"].map(|name| self.term(&substituted(name, sample)));
            let built =
                self.with_builder(|_, build| build.numeral_fact(&fact, about, &Budget::default()));
            return [self.term(&formula), built.unwrap().unwrap()];
        };
        let term = self.term(application);
        let built = self.with_builder(|_, build| build.definition(term)).unwrap();
        [self.term(&format!("(let ((r {application})) {formula})")), built]
    }
}

/// The term as a [`Builder`] makes it, with witnesses for their names and constant languages
/// folded.
fn rebuilt(term: Term, scope: &Scope, build: &Builder) -> Term {
    let node = build.node(term);
    let arguments = Vec::from_iter(node.arguments.iter().map(|&part| rebuilt(part, scope, build)));
    let constant = |&part: &Term| match build.as_word(part) {
        Some(letters) => Some(Value::Text(Text::letters(letters))),
        None => build.as_language(part).map(Value::Language),
    };
    match node.op {
        Op::Regular(op)
            if let Some(values) = arguments.iter().map(constant).collect::<Option<Vec<_>>>() =>
        {
            build.add(
                Op::Language(op.apply(&values, &Budget::default()).unwrap()),
                [],
                Sort::RegLan,
            )
        }
        Op::Apply(function)
            if let Some(name) = scope.name_of(function).unwrap().strip_prefix("witness.") =>
        {
            witness(name.trim_end_matches('*'), arguments, build)
        }
        _ => build.remake(node, arguments),
    }
}

fn witness(name: &str, arguments: Vec<Term>, build: &Builder) -> Term {
    let of_factors = |witness: fn(Product) -> Witness| {
        let Node { op: Op::Regular(op), arguments: factors, .. } = build.node(arguments[1]) else {
            panic!("expected a product");
        };
        build.witness(witness(Product::of(op).unwrap()), [&arguments[..1], &factors].concat())
    };
    let witness = match name {
        "prefix" => Witness::Prefix,
        "suffix" => Witness::Suffix,
        "before" => Witness::BeforeFirst,
        "match" => Witness::Match,
        "after" => Witness::AfterFirst,
        "common" => Witness::Common,
        "head" => return of_factors(Witness::Head),
        _ => return of_factors(Witness::Tail),
    };
    build.witness(witness, arguments)
}

#[test]
fn each_axiom_is_as_the_page_states_it() {
    let mut page = Page::new();
    for (line, formula) in axioms() {
        for sample in samples(line) {
            let [stated, built] = page.stated_and_built(line, formula, &sample);
            let shown = || {
                [stated, built]
                    .map(|term| page.scope.show(term, &Budget::default()).unwrap())
                    .join("\n")
            };
            assert!(stated == built, "{line}\n{}", shown());
        }
    }
}

/// The names of the variants of an enum, from its source.
fn variants<'a>(source: &'a str, name: &str) -> BTreeSet<&'a str> {
    let body = source.split_once(&format!("pub enum {name} {{\n")).unwrap().1;
    let lines = body.lines().take_while(|line| *line != "}").filter(|line| !line.contains("///"));
    lines.map(|line| line.trim().split(['(', ',', ' ']).next().unwrap()).collect()
}

#[test]
fn the_page_has_every_operator_fact_and_witness() {
    let mut page = Page::new();
    let mut stated = BTreeSet::new();
    for (line, _) in axioms() {
        for sample in samples(line) {
            let subject = substituted(line.split(", ").next().unwrap(), &sample);
            let Some(application) = subject.strip_prefix("r = ") else {
                stated.insert(subject[1..].split([' ', ')']).next().unwrap().to_owned());
                continue;
            };
            let application = page.term(application);
            for term in page.scope.terms.below(&[application], |_| true) {
                stated.extend(match page.scope.terms[term].op {
                    Op::Strings(op) => Some(format!("{op:?}")),
                    Op::Regular(RegexOp::Loop(_)) => Some("Loop".into()),
                    Op::Regular(op) => Some(format!("{op:?}")),
                    _ => None,
                });
            }
        }
    }
    let operators = ["StringOp", "RegexOp"].map(|name| variants(include_str!("strings.rs"), name));
    let facts =
        variants(include_str!("numerals.rs"), "NumeralFact").into_iter().map(str::to_lowercase);
    assert_eq!(stated, operators.into_iter().flatten().map(String::from).chain(facts).collect());

    let rows = PAGE.lines().filter_map(|line| line.strip_prefix("| `(witness."));
    let stated = BTreeSet::from_iter(rows.map(|row| row.split(' ').next().unwrap().to_owned()));
    let witnesses = variants(include_str!("witness.rs"), "Witness").into_iter();
    assert_eq!(stated, witnesses.map(|name| name.replace("First", "").to_lowercase()).collect());
}

#[test]
fn the_languages_of_the_facts_have_the_words_that_the_page_says() {
    let budget = &Budget::default();
    let mut automaton = Automaton::new(budget);
    // Each word of up to three of the six letters is made one longer, which gives all of up to
    // four.
    let mut words = vec![String::new()];
    for shorter in 0..1 + 6 + 36 + 216 {
        words.extend(
            "01459a".chars().map(|last| format!("{}{last}", words[shorter])).collect::<Vec<_>>(),
        );
    }
    for c in [1u32, 5, 9, 10, 41, 99, 100, 145, 905] {
        let start = c.to_string();
        let languages =
            [at_least(&c.into(), budget), not_before(&start, budget)].map(Result::unwrap);
        for word in &words {
            let text = Text::letters(word.chars().map(Letter::from).collect());
            let is_digits = !word.contains('a');
            let expected = [word.parse().is_ok_and(|n: u32| n >= c), is_digits && *word >= start];
            let found = languages.each_ref().map(|it| automaton.accepts(it, &text).unwrap());
            assert_eq!(found, expected, "{word} and {c}");
        }
    }
}

//! Faulty rules that the checks must catch.

use super::{Checker, Suite, suite_states};
use crate::base::collections::OrderedSet;
use crate::base::rounds::share;
use crate::base::source::Source;
use crate::calculus::rules::Rules;
use crate::refal::lang::RuleKind;

/// The findings on the last rule of a file, each of which must read as a suite.
fn findings(text: &str) -> Vec<String> {
    let rules = Rules::parse(text).unwrap();
    let mut checker = Checker::new(&rules, 0, 3000, Vec::new()).unwrap();
    let last = rules.program.rules_before_sequel() - 1;
    let found = [
        checker.soundness(last).unwrap(),
        checker.commuting(rules.program.rules[last].phase).unwrap(),
    ];
    let cases = found.into_iter().filter_map(|result| Some(result.finding?.suite_case()));
    cases
        .inspect(|case| {
            assert_eq!(Suite::parse(Source::new("finding", case)).unwrap().tests.len(), 1)
        })
        .collect()
}

macro_rules! faulty {
    ($($name:ident, $finding:literal: $body:literal;)*) => {$(
        #[test]
        fn $name() {
            let found = findings(concat!("$RULE Faulty { ", $body, " }"));
            assert!(found.first().is_some_and(|case| case.starts_with(concat!("=== Faulty ", $finding))), "{found:?}");
        }
    )*};
}

faulty! {
    cancelling_in_the_middle, "":
        "(AreEqual (e.1 t.S e.2) (e.3 t.S e.4)) = (AreEqual (e.1 e.2) (e.3 e.4));";
    cancelling_a_start_against_an_end, "":
        "(AreEqual (t.S e.L) (e.R t.S)) = (AreEqual (e.L) (e.R));";
    dropping_not_empty, "gains":
        "(e.1 (OR (not empty t.X)) e.2) = (e.1 e.2);";
    adding_not_empty, "loses":
        "((AreEqual ((Var e.X) e.L) t.R) (e.Clauses) t.Conds), <Occurs empty e.Clauses> : False
           = ((AreEqual ((Var e.X) e.L) t.R) ((OR (not empty (Var e.X))) e.Clauses) t.Conds);";
    using_first_for_an_ends_literal, "gains":
        "(e.Eqs (e.1 (OR (not t.C ends t.X)) e.2) t.Conds),
           <Lookup t.C t.Conds> : is (t.First e.3) e.4,
           <Occurs (OR (not t.First ends t.X)) e.1 e.2> : True = (e.Eqs (e.1 e.2) t.Conds);";
    calling_different_block_letters_a_clash, "loses":
        "(e.1 (AreEqual ((s.A s.M) e.2) ((s.B s.N) e.3)) e.4), s.A s.B : s.A s.A,
           <Type s.N> : 'N' e.5, <Type s.M> : 'N' e.6, <Repeats s.M s.N> : = False;";
    dropping_a_two_literal_clause, "gains":
        "(e.1 (OR t.A t.B) e.2) = (e.1 e.2);";
    keeping_one_of_two_literals, "loses":
        "(OR t.A t.B) = (OR t.A);";
    dropping_the_second_equation, "gains":
        "((AreEqual e.First) (AreEqual e.Second) e.Rest) = ((AreEqual e.First) e.Rest);";
    forgetting_the_constant_of_an_exponent, "":
        "(t.C is (t.Base t.Index (const 1))) = (t.C is (t.Base t.Index (const 0)));";
    forgetting_every_pair_condition, "":
        "(e.1 (t.C is t.A t.B) e.2) = (e.1 e.2);";
    erasing_a_variable_that_faces_itself, "":
        "(AreEqual ((Var e.X)) ((Var e.X) t.More e.R)) = (AreEqual ((Var e.X)) ());";
    rotating_by_one_letter_at_most, "loses":
        "(AreEqual ((Var e.X) e.U) (e.V (Var e.X))), <Occurs Var e.U e.V> : False, e.U : t.First e.Rest,
           <Difference ((e.V)) (e.U) (e.Rest t.First)> : t.1, <Last 1 e.U> : (e.Most) t.Last,
           <Difference ((e.V)) (t.Last e.Most)> : t.2 = (AreEqual (('a' 0)) ());";
    leaving_the_shape_of_a_state, "fails":
        "(AreEqual t.L t.R) = (AreEqual t.L);";
}

#[test]
fn prefixes_and_suffixes_in_one_phase_disagree() {
    let found = findings(
        "$RULE Prefix { (AreEqual (t.S e.L) (t.S e.R)) = (AreEqual (e.L) (e.R)); }
         $RULE Suffix { (AreEqual (e.L t.S) (e.R t.S)) = (AreEqual (e.L) (e.R)); }",
    );
    assert_eq!(found.len(), 1);
    assert!(
        found[0].contains("do not commute") && found[0].contains("\nX a X = X\n"),
        "{}",
        found[0]
    );
}

#[test]
fn a_sound_rule_that_cycles_is_a_finding() {
    let found = findings("$RULE Swap { (AreEqual t.L t.R) = (AreEqual t.R t.L); }");
    assert!(found.len() == 1 && found[0].contains("form a cycle"), "{found:?}");
}

#[test]
fn a_rule_that_never_fires_is_untested() {
    let rules = Rules::parse("$RULE Idle { (Nothing) = (); }").unwrap();
    let result = Checker::new(&rules, 0, 500, Vec::new()).unwrap().soundness(0).unwrap();
    assert!(result.rewrites == 0 && result.finding.is_none());
}

#[test]
fn a_suite_warns_about_its_expected_states_as_about_its_scripts() {
    for text in ["=== script\nnot X = a\n---\nX = a\n", "=== result\nX = a\n---\nnot X = a\n"] {
        let warnings = Suite::parse(Source::new("test", text)).unwrap().warnings;
        assert_eq!(warnings.len(), 1, "{text}");
        assert!(warnings[0].message().contains("letter by letter"), "{text}");
    }
}

#[test]
fn wrong_laws_and_splits_are_caught() {
    let wrong = [
        "$LAW Wrong { X e.U = e.V X => False if Y not in e.U e.V, e.U != e.V, not e.U e.V : t.1 e.2 e.2 t.1, not e.U e.V : e.3 t.4 t.4 e.3; }",
        "$LAW Wrong { X Y Z = Z Y X => X Y = Y X, Y Z = Z Y; }",
        "$LAW Wrong { X X X = Y Y Y Y => X -> \"\", Y -> \"\" if X != Y; }",
        "$LAW Wrong { X X X X X X X = Y Y Y Y Y Y Y Y => X -> \"\", Y -> \"\" if X != Y; }",
        "$LAW Wrong { X e.1 = a e.2 => X e.1 = a e.2, X -> a Z; }",
        "$LAW Wrong { X Y = Y X => X = Z Z, Y = Z; }",
        "$LAW Wrong { X = e.W => X -> e.W; }",
        "$LAW Wrong { e.1 a e.2 = \"\" => False if a := b^e.N, not a := e.3; }",
        "$SPLIT Wrong { X e.1 = a e.2 => X -> \"\" || X -> a Z, Z != \"\"; }",
        "$SPLIT Wrong { X e.1 = Y e.2 => X -> Y Z || Y -> Z X if X != Y; }",
    ];
    for text in wrong.into_iter().take(share(20) as usize) {
        let rules = Rules::parse(text).unwrap();
        let result = Checker::new(&rules, 0, 3000, Vec::new()).unwrap().soundness(0).unwrap();
        assert!(result.finding.is_some_and(|found| found.title.ends_with("a solution")), "{text}");
    }
}

#[test]
fn the_solver_proves_the_laws_that_are_about_words_alone() {
    let rules = Rules::parse("$INCLUDE \"contradictions\";").unwrap();
    let mut checker = Checker::new(&rules, 0, 1000, suite_states(&rules)).unwrap();
    let mut proved = Vec::new();
    for (number, rule) in rules.program.rules.iter().enumerate() {
        let result = checker.soundness(number).unwrap();
        assert_eq!(result.finding.map(|found| found.suite_case()), None);
        if result.is_proved {
            proved.push(rule.name.as_str());
        }
    }
    let expected = "CancelPrefix CancelSuffix DropSolved ClashingEnds SomethingFromNothing ClashingLetters \
        EmptySide EliminateDefinition DivideAtEqualLengths Nielsen NielsenBackwards";
    assert_eq!(proved.join(" "), expected);
}

/// Each way to drop a guard or a case of a sentence, or to swap two names in its outcome or guards.
fn mutants(sentence: &str) -> Vec<String> {
    let (left, rest) = sentence.split_once(" => ").unwrap();
    let (outcome, guards) = rest.split_once(" if ").unwrap_or((rest, ""));
    let write = |outcome: &str, guards: &str| {
        format!("{left} => {outcome}{}{guards}", if guards.is_empty() { "" } else { " if " })
    };
    let without_one = |list: &str, separator: &str| {
        let parts = Vec::from_iter(list.split(separator).filter(|part| !part.is_empty()));
        Vec::from_iter(
            (0..parts.len()).map(|at| [&parts[..at], &parts[at + 1..]].concat().join(separator)),
        )
    };
    let mut all =
        Vec::from_iter(without_one(guards, ", ").iter().map(|guards| write(outcome, guards)));
    all.extend(
        without_one(outcome, " || ")
            .iter()
            .filter(|rest| !rest.is_empty())
            .map(|outcome| write(outcome, guards)),
    );

    let tokens = |text: &str| {
        let is_name = |c: char| c.is_alphanumeric() || c == '.';
        let marked = Vec::from_iter(text.replace("...", "…").chars());
        Vec::from_iter(marked.chunk_by(|&a, &b| is_name(a) && is_name(b)).map(String::from_iter))
    };
    let sort = |name: &str| match name.chars().next() {
        _ if name.starts_with("e.") && crate::calculus::laws::syntax::scope(name).is_none() => {
            Some('e')
        }
        Some(only) if name.len() == 1 && only.is_alphabetic() => {
            Some(if only.is_uppercase() { 'X' } else { 'a' })
        }
        _ => None,
    };
    let names: OrderedSet<String> =
        tokens(sentence).into_iter().filter(|name| sort(name).is_some()).collect();
    for (at, first) in names.iter().enumerate() {
        for second in names.iter().skip(at + 1).filter(|second| sort(second) == sort(first)) {
            let swap = |name: String| {
                if name == *first {
                    second.clone()
                } else if name == *second {
                    first.clone()
                } else {
                    name
                }
            };
            let swapped =
                |text| tokens(text).into_iter().map(swap).collect::<String>().replace('…', "...");
            all.extend([write(&swapped(outcome), guards), write(outcome, &swapped(guards))]);
        }
    }
    all.retain(|mutant| mutant != sentence);
    all
}

/// `tests/mutants.txt` lists the mutants that are sound, with the reasons.
#[test]
fn the_unsound_mutants_of_the_built_in_laws_are_caught() {
    let sound = Vec::from_iter(
        include_str!("../../tests/mutants.txt").lines().filter(|line| line.contains("=>")),
    );
    let built_in = Rules::parse("$INCLUDE \"contradictions\";").unwrap();
    let (mut unsound, mut missed) = (0, Vec::new());
    for (number, rule) in built_in.program.rules.iter().enumerate() {
        let keyword = if rule.kind == RuleKind::Split { "$SPLIT" } else { "$LAW" };
        let sentences = built_in
            .laws
            .syntax(number)
            .map(|own| &built_in.program.source(&rule.site).text[own.span.clone()]);
        let sentences = sentences.map(|text| Vec::from_iter(text.split_whitespace()).join(" "));
        for mutant in sentences.flat_map(|text| mutants(&text)).collect::<OrderedSet<_>>() {
            let Ok(rules) =
                Rules::parse(&format!("{keyword} Mutant {{ {mutant}; }} $INCLUDE \"collapse\";"))
            else {
                continue;
            };
            if sound.contains(&mutant.as_str()) {
                continue;
            }
            if unsound % 10 < share(10) {
                let result =
                    Checker::new(&rules, 0, 2000, Vec::new()).unwrap().soundness(0).unwrap();
                if result.finding.is_none() {
                    missed.push(mutant);
                }
            }
            unsound += 1;
        }
    }
    println!("{} of {unsound} missed:\n{}", missed.len(), missed.join("\n"));
    assert!(unsound > 80 && missed.len() as u64 <= share(unsound / 20).min(unsound / 20));
}

//! Faulty rules that the checks must catch.

use super::{Checker, Suite};
use crate::base::source::Source;
use crate::calculus::rules::Rules;

/// The titles of the findings on a rule file, each of which must read as a suite.
fn findings(text: &str) -> Vec<String> {
    let rules = Rules::parse(text).unwrap();
    let mut checker = Checker::new(&rules, 0, 5000);
    let (last, phase) = (
        rules.program.rules_before_sequel() - 1,
        rules.program.rules[rules.program.rules_before_sequel() - 1].phase,
    );
    let found = [checker.soundness(last).unwrap(), checker.commuting(phase).unwrap()];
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
    let result = Checker::new(&rules, 0, 500).soundness(0).unwrap();
    assert!(result.rewrites == 0 && result.finding.is_none());
}

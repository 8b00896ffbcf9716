//! Laws against the released rules, and each of the engine's shortcuts against doing without it.

use fastrand::Rng;

use crate::base::rounds::{rounds, share};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::rules::Rules;
use crate::calculus::state::random::random_state;
use crate::calculus::state::{Clause, Condition, Definition, Element, Letter, State};
use crate::refal::engine::Driver;
use crate::refal::lang::Limits;

fn normalizer(rules: &Rules) -> Normalizer {
    Normalizer::with(rules, Driver::Direct, Limits::default())
}

fn file(name: &str) -> Rules {
    Rules::open(format!("{}/rules/{name}.rules", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Many random states as one, so that the board is indexed. Their defined letters are kept apart,
/// and their other letters and their variables are shared.
fn large_state(rng: &mut Rng) -> State {
    let mut whole = State::FALSE;
    for copy in 0..rng.u32(8..20) {
        let mut state = random_state(rng);
        state
            .letters_mut()
            .filter(|letter| letter.number > 0)
            .for_each(|letter| letter.number += 10 * copy);
        whole.equations.append(&mut state.equations);
        whole.clauses.append(&mut state.clauses);
        whole.conditions.append(&mut state.conditions);
    }
    rng.shuffle(&mut whole.conditions);
    whole
}

impl State {
    fn letters_mut(&mut self) -> impl Iterator<Item = &mut Letter> {
        let elements = self.equations.iter_mut().flatten().flatten();
        let own = elements.filter_map(|element| {
            if let Element::Letter(letter) = element { Some(letter) } else { None }
        });
        let restrictions = self.clauses.iter_mut().flat_map(|clause| match clause {
            Clause::NonEmpty(_) => &mut [][..],
            Clause::One(only) => std::slice::from_mut(only),
            Clause::Either(both) => both,
        });
        let defined =
            self.conditions.iter_mut().flat_map(
                |Condition { letter, definition }| match definition {
                    Definition::Block(base, _) => vec![letter, base],
                    Definition::Pair(first, last) => vec![letter, first, last],
                },
            );
        own.chain(restrictions.map(|restriction| &mut restriction.letter)).chain(defined)
    }
}

fn state(seed: u64) -> State {
    let mut rng = Rng::with_seed(seed);
    if seed.is_multiple_of(20) { large_state(&mut rng) } else { random_state(&mut rng) }
}

#[test]
fn the_laws_give_the_normal_forms_of_the_released_rules() {
    for name in ["default", "contradictions"] {
        let (mut old, mut new) =
            (normalizer(&file(&format!("v1/{name}"))), normalizer(&file(name)));
        let mut on_egg = Normalizer::new(&file(name));
        for state in rounds(10_000).map(state) {
            let expected = old.normalize(&state).unwrap();
            assert_eq!(new.normalize(&state).unwrap().to_string(), expected.to_string(), "{state}");
            assert_eq!(on_egg.normalize(&state).unwrap(), expected, "{state}");
        }
    }
}

/// Laws whose firings enable one another in all the ways that the agenda must notice.
const RESTLESS: [&str; 9] = [
    "c := e.D => True if c not in e.Rest; X != a... | e.More => e.More if a not in e.Conditions, not X != \"\";",
    "e.1 a b e.2 = e.R => e.1 b a e.2 = e.R if b before a; t.A e.L = t.A e.R => e.L = e.R;",
    "e.1 X X e.2 = e.R => e.1 X e.2 = e.R; e.1 a e.2 = e.R => e.1 e.2 = e.R if a not in e.Rest;",
    "c := a b => c := a^1 if d := a^e.N; d := a^e.N => d -> c if c := a^e.N, c before d;",
    "X = e.W => X -> e.W if X not in e.W; X != a... => True if X not in e.Equations;",
    "X != a..., X != b... => X != a... if a before b; X != ...a => X != a... if not X != a...;",
    "e.U e.1 = e.V e.2 => e.U = e.V, e.1 = e.2 if |e.U| = |e.V|, e.U != \"\", e.1 != \"\"; a = b => True;",
    "X != ...c | e.More => True if a ends c, X != ...a; X != ...c => X != ...a if c := b a; c := e.D => True if c in e.Clauses;",
    "c := a^e.N => True if <Occurs a (e.Clauses)>; X != a... | e.More => True if b in e.Equations, b before a; a e.1 = e.2 => True;",
];

/// A turn must be the first match of a search from nothing, again and again.
#[test]
fn resuming_finds_what_starting_again_would() {
    for sentences in RESTLESS {
        let rules = Rules::parse(&format!("$LAW Restless {{ {sentences} }}")).unwrap();
        let (mut quick, mut naive, mut firings) = (normalizer(&rules), normalizer(&rules), 0);
        for first in rounds(400).map(|seed| state(if seed % 4 == 0 { 20 * seed } else { seed })) {
            let mut last = first.clone();
            while let Some(outcome) = naive.outcomes(0, &last, 1).unwrap().concat().pop() {
                (last, firings) = (outcome.state, firings + 1);
            }
            assert_eq!(
                quick.normalize(&first).unwrap().to_string(),
                last.to_string(),
                "{sentences}\n{first}"
            );
        }
        assert!(firings > share(100), "{sentences} fired only {firings} times");
    }
}

#[test]
fn each_firing_on_a_factor_gets_a_new_variable_of_its_own() {
    let rules = Rules::parse("$LAW Fresh { e.1 'a' e.2 = e.R => e.1 Z e.2 = e.R; }").unwrap();
    let normal = normalizer(&rules).normalize(&"a a = X".parse().unwrap()).unwrap();
    assert_eq!(normal, "Z1 Z2 = X".parse().unwrap());
}

/// Once c2 has lost its condition, c3 no longer starts with a. The padding makes the board indexed.
#[test]
fn a_lineage_ends_at_a_condition_that_has_been_removed() {
    let rules = Rules::parse("$LAW Drop { c := e.D => True if a starts c, X != a...; }").unwrap();
    for padding in [String::new(), "Y = Y, ".repeat(50)] {
        let state = |conditions| -> State {
            format!("{padding}X = c3, X != a..., {conditions}").parse().unwrap()
        };
        let normal = normalizer(&rules).normalize(&state("c2 := c1 b, c3 := c2 b, c1 := a b"));
        assert_eq!(normal.unwrap(), state("c3 := c2 b"));
    }
}

#[test]
fn cuts_are_the_matches_that_pass_the_guard_on_lengths() {
    for (guard, hidden) in
        [("|e.U| = |e.V|", "|e.U 'a'| = |e.V 'a'|"), ("|e.1| = |e.2|", "|e.1 'a'| = |e.2 'a'|")]
    {
        let law = |guard| {
            Rules::parse(&format!(
                "$LAW Cut {{ e.U e.1 = e.V e.2 => e.1 = e.U, e.V = e.2 if {guard}; }}"
            ))
        };
        let [mut quick, mut naive] = [guard, hidden].map(|guard| normalizer(&law(guard).unwrap()));
        for state in rounds(500).map(state) {
            let all = |own: &mut Normalizer| {
                Vec::from_iter(
                    own.outcomes(0, &state, 50)
                        .unwrap()
                        .concat()
                        .into_iter()
                        .map(|case| case.state),
                )
            };
            assert_eq!(all(&mut quick), all(&mut naive), "{state}");
        }
    }
}

/// Work is counted in calls, so a limit on those shows linear growth without a clock.
#[test]
fn plain_laws_take_linear_work_on_large_states() {
    const SIZE: usize = 4000;
    let list = |item: &dyn Fn(usize) -> String, is_reversed: bool| {
        let mut items = Vec::from_iter((1..=SIZE).map(item));
        items[..if is_reversed { SIZE } else { 0 }].reverse();
        items.join(", ")
    };
    let limits = Limits { calls: 100 * SIZE as u64, ..Limits::default() };
    let mut normalizer = Normalizer::with(&Rules::built_in().unwrap(), Driver::Direct, limits);
    for is_reversed in [false, true] {
        let list = |item: &dyn Fn(usize) -> String| list(item, is_reversed);
        let (word, chain) = (
            list(&|n| format!("a{n} X")).replace(',', ""),
            list(&|n| format!("a{n} := a{} b", n - 1)),
        );
        let cases = [
            (format!("{word} a = {word} b"), 2),
            (format!("X = b, {chain}"), 2),
            (format!("X = a{SIZE}, {}", list(&|n| format!("a{n} := a{} b{n}", n - 1))), 2),
            (
                format!("X = a{SIZE}, {chain}, {}, X != a...", list(&|n| format!("X != a{n}..."))),
                SIZE + 3,
            ),
            (format!("{word} = b, {}", list(&|n| format!("a{n} := a^0"))), SIZE + 1),
            (format!("{word} = b, {}", list(&|n| format!("a{n} := a^(i1 + i1)"))), 2 * SIZE + 2),
            (format!("{word} = b, {}", list(&|n| format!("c{n} := a{n}^1"))), 3 * SIZE + 1),
            (
                format!("{word} = b, {}", list(&|n| format!("a{n} := a^{}, X != a{n}...", n + 1))),
                4 * SIZE + 1,
            ),
        ];
        for (text, size) in cases {
            let normal = normalizer.normalize(&text.parse().unwrap());
            assert_eq!(
                normal.unwrap_or_else(|error| panic!("{error}\n{text:.60}")).size(),
                size,
                "{text:.60}"
            );
        }
    }
}

#[test]
fn the_table_of_the_calculus_shows_each_law_as_it_is() {
    let (rules, page) =
        (file("default"), include_str!("../../../docs/calculus.md").replace("\\|", "|"));
    for (number, rule) in
        rules.program.rules[..rules.program.rules_before_sequel()].iter().enumerate()
    {
        let text = &rules.program.source(&rule.site).text;
        let cell = |span: std::ops::Range<usize>| {
            format!("<br>`{}`", Vec::from_iter(text[span].split_whitespace()).join(" "))
        };
        let sentences: String =
            rules.laws.syntax(number).map(|sentence| cell(sentence.span.clone())).collect();
        assert!(page.contains(&format!("**{}**{sentences}", rule.name)), "{}", rule.name);
    }
}

//! Lists, families, graphs and the search with splits, against brute force.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::time::Duration;

use fastrand::Rng;

use super::graph::{SolutionEdge, SolutionGraph, SolutionNode};
use crate::base::budget::Budget;
use crate::base::rounds::{rounds, share};
use crate::calculus::family::Family;
use crate::calculus::rules::Rules;
use crate::calculus::state::oracle::{self, Numbers, Oracle, Words, words_up_to};
use crate::calculus::state::random::random_state;
use crate::calculus::state::{
    Clause, Element, End, Letter, Problem, Restriction, Solution, State, Variable,
};
use crate::math::text::Text;
use crate::solve::{Answer, Solver, Strategy};

fn letters() -> [Letter; 2] {
    ['a', 'b'].map(Letter::from)
}

/// One or two equations, in which each variable occurs `most` times at most; half have clauses.
fn random_system(rng: &mut Rng, most: usize) -> State {
    let variables =
        Vec::from_iter(["X", "Z1", "Y"][..rng.usize(1..=3)].iter().map(|name| Variable::new(name)));
    let mut sides = vec![Vec::new(); if rng.u8(..5) == 0 { 4 } else { 2 }];
    let mut elements = Vec::new();
    for &variable in &variables {
        elements.extend(vec![Element::Variable(variable); if rng.u8(..4) == 0 { 1 } else { most }]);
    }
    for _ in 0..rng.usize(..4) {
        elements.extend(vec![
            Element::Letter(letters()[rng.usize(..2)]);
            rng.usize(1..=2).max(rng.usize(1..=2))
        ]);
    }
    let turn = rng.usize(..2);
    for (position, element) in elements.into_iter().enumerate() {
        let side = if rng.u8(..6) == 0 { rng.usize(..2) } else { (position + turn) % 2 };
        let side = side + 2 * rng.usize(..sides.len() / 2);
        sides[side].push(element);
    }
    sides.iter_mut().for_each(|side| rng.shuffle(side));
    let mut state =
        State::new(sides.chunks(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect());
    for _ in 0..rng.usize(..4) * rng.usize(..2) {
        let [last, first] = [End::Last, End::First].map(|end| Restriction {
            variable: *rng.choice(&variables).unwrap(),
            end,
            letter: letters()[rng.usize(..2)],
        });
        let clauses = [
            Clause::NonEmpty(first.variable),
            Clause::One(first),
            Clause::One(last),
            Clause::Either([last, first]),
        ];
        state.clauses.push(clauses[rng.usize(..4)]);
    }
    state
}

/// Each way to give `variables` words of up to `longest` letters.
fn assignments(
    variables: impl IntoIterator<Item = Variable>,
    letters: &[Letter],
    longest: usize,
) -> Vec<Words> {
    let words = words_up_to(letters, longest);
    variables.into_iter().fold(vec![Words::new()], |all, variable| {
        let extended = |old: &Words, word: &Vec<Letter>| {
            old.clone().into_iter().chain([(variable, word.clone())]).collect()
        };
        all.iter().flat_map(|old| words.iter().map(move |word| extended(old, word))).collect()
    })
}

fn brute_force(state: &State, letters: &[Letter], longest: usize) -> BTreeSet<Words> {
    let all = assignments(state.all_variables(), letters, longest).into_iter();
    all.filter(|words| Oracle { state, numbers: &Numbers::new() }.accepts(words)).collect()
}

fn spelled(solution: &Solution) -> Words {
    solution.words.iter().map(|(&name, text)| (name, text.expand(1 << 20).unwrap())).collect()
}

fn listed(problem: &Problem, longest: u32) -> Vec<Solution> {
    let mut all = Vec::new();
    problem
        .solutions_up_to(longest, &Budget::default(), |found| {
            all.push(found);
            ControlFlow::Continue(())
        })
        .unwrap();
    all
}

fn meets(clauses: &[Clause], words: &Words) -> bool {
    let state = State { clauses: clauses.into(), ..State::new(vec![Default::default()]) };
    Oracle { state: &state, numbers: &Numbers::new() }.accepts(words)
}

/// The short words that a graph spells, found backwards from its accepting nodes.
fn paths(graph: &SolutionGraph, longest: usize) -> BTreeSet<Words> {
    let mut pending = Vec::new();
    for (number, node) in graph.nodes.iter().enumerate().filter(|(_, node)| node.is_accepting) {
        let all = assignments(graph.variables.iter().copied(), &letters(), longest).into_iter();
        pending.extend(
            all.filter(|words| meets(&node.state.clauses, words)).map(|words| (number, words)),
        );
    }
    let mut seen = BTreeSet::from_iter(pending.clone());
    while let Some((to, later)) = pending.pop() {
        for (from, node) in graph.nodes.iter().enumerate() {
            for edge in node.edges.iter().filter(|edge| edge.to == to) {
                let part = |element| match element {
                    Element::Letter(letter) => vec![letter],
                    Element::Variable(name) => later[&name].clone(),
                };
                let words: Words = later
                    .keys()
                    .map(|&name| (name, edge.word(name).into_iter().flat_map(part).collect()))
                    .collect();
                if words.values().all(|word| word.len() <= longest)
                    && seen.insert((from, words.clone()))
                {
                    pending.push((from, words));
                }
            }
        }
    }
    seen.into_iter().filter(|(node, _)| *node == 0).map(|(_, words)| words).collect()
}

fn members(family: &Family, longest: usize) -> Vec<Words> {
    let (words, free, indices) =
        (words_up_to(&letters(), longest), family.free().len(), family.parameters().len());
    let digit = |code: usize, base: usize, place: u32| code / base.pow(place) % base;
    let codes = (0..words.len().pow(free as u32))
        .flat_map(|a| (0..(longest + 1).pow(indices as u32)).map(move |b| (a, b)));
    let member = |(a, b)| {
        let word = |number| Text::letters(words[digit(a, words.len(), number)].clone());
        spelled(&family.member(&word, &|index| digit(b, longest + 1, index.id) as u64))
    };
    let is_short = |words: &Words| words.values().all(|word| word.len() <= longest);
    codes.map(member).filter(|words| is_short(words) && meets(&family.provisos, words)).collect()
}

#[test]
fn a_list_has_each_short_solution_once_and_the_shortest_first() {
    let mut count = 0;
    for seed in rounds(300) {
        let state = random_system(&mut Rng::with_seed(seed), 2 + seed as usize % 2);
        let problem = Problem::from(state.clone());
        let list = Vec::from_iter(listed(&problem, 2).iter().map(spelled));
        let expected = brute_force(&state, &Vec::from_iter(problem.letters()), 2);
        assert!(
            list.is_sorted_by_key(|words| words.values().map(Vec::len).sum::<usize>()),
            "{state}"
        );
        assert_eq!(
            (list.len(), BTreeSet::from_iter(list)),
            (expected.len(), expected.clone()),
            "{state}"
        );
        count += expected.len();
    }
    assert!(count as u64 > share(400), "only {count} solutions were listed");
}

#[test]
fn states_with_conditions_are_listed_and_described_and_decided() {
    let mut solver = Solver::new(&Rules::built_in().unwrap());
    solver.settings.strategy = Strategy::Splits;
    for seed in rounds(100) {
        let state = random_state(&mut Rng::with_seed(seed));
        let list = listed(&state.clone().into(), 1);
        assert!(list.iter().all(|solution| oracle::confirms(&state, solution)), "{state}");
        if state.is_quadratic() {
            let described = solver.solutions(&state.clone().into(), &Budget::default()).unwrap();
            let answer = solver.solve(&state, &Budget::default()).unwrap();
            assert!(described.is_complete(), "{state}");
            assert_eq!(
                answer.name(),
                if described.graph.has_solutions() { "sat" } else { "unsat" },
                "{state}"
            );
            assert!(
                described.graph.has_solutions()
                    || (list.is_empty() && !oracle::has_small_solution(&state)),
                "{state}"
            );
        }
    }
}

#[test]
fn constraints_filter_the_list_and_the_solver_agrees() {
    type SolutionTest = fn(&str, &str) -> bool;
    let constraints: [(&str, SolutionTest); 7] = [
        ("|X| = |Y| + 1", |x, y| x.len() == y.len() + 1),
        ("2len(X) - 1 > |Y a|", |x, y| 2 * x.len() > y.len() + 2),
        ("|X| != 2*|Y|, |X| <= 2", |x, y| x.len() != 2 * y.len() && x.len() <= 2),
        ("XY != YX", |x, y| [x, y].concat() != [y, x].concat()),
        ("X in (ab|b)*", |x, _| x.replace("ab", "").chars().all(|c| c == 'b')),
        ("X a Y not in .*aa.* & [a-b]+", |x, y| {
            !x.ends_with('a') && !y.starts_with('a') && !x.contains("aa") && !y.contains("aa")
        }),
        ("Y ∈ a{1,2}b? | ~(.^0|.+)", |_, y| ["a", "aa", "ab", "aab"].contains(&y)),
    ];
    let mut solver = Solver::new(&Rules::built_in().unwrap());
    let words = |solution: &Solution| ["X", "Y"].map(|name| solution.word(name).unwrap());
    for seed in rounds(42) {
        let (constraint, test) = constraints[seed as usize % constraints.len()];
        let plain =
            format!("{}, (ab)^2 X Y = abab X Y", random_system(&mut Rng::with_seed(seed), 2));
        let problem: Problem = format!("{plain}, {constraint}").parse().unwrap();
        let mut expected = listed(&plain.parse().unwrap(), 3);
        expected.retain(|solution| test(&words(solution)[0], &words(solution)[1]));
        assert!(
            listed(&problem, 3).iter().map(spelled).eq(expected.iter().map(spelled)),
            "{plain}, {constraint}"
        );
        match solver
            .solve_problem(
                &problem,
                &Budget::default().with_timeout(std::time::Duration::from_secs(1)),
            )
            .unwrap()
        {
            Answer::Unsat => assert!(expected.is_empty(), "{plain}, {constraint}"),
            Answer::Sat(found) => {
                assert!(oracle::confirms(&problem.state, &found), "{plain}, {constraint}")
            }
            Answer::Unknown(_) => {}
        }
    }
}

#[test]
fn graphs_and_families_hold_exactly_the_solutions() {
    let (mut solver, mut with_families) = (Solver::new(&Rules::built_in().unwrap()), 0);
    for seed in rounds(120) {
        let state = random_system(&mut Rng::with_seed(seed), if seed % 5 == 0 { 3 } else { 2 });
        let description =
            super::describe(&mut solver, &state.clone().into(), 20, &Budget::default()).unwrap();
        assert!(description.is_complete() || !state.is_quadratic(), "{state}");
        assert_eq!(description.graph.variables.len(), description.graph.own, "{state}");
        let longest = if state.all_variables().len() < 3 { 3 } else { 2 };
        let (expected, found) =
            (brute_force(&state, &letters(), longest), paths(&description.graph, longest));
        assert!(
            if description.is_complete() { found == expected } else { found.is_subset(&expected) },
            "{state}"
        );
        assert_eq!(paths(&description.graph.freed(&letters()), longest), found, "{state}");
        if let Some(families) =
            description.families().filter(|all| all.iter().all(|it| it.parameters().len() < 5))
        {
            let all =
                BTreeSet::from_iter(families.iter().flat_map(|family| members(family, longest)));
            assert!(found.is_subset(&all) && all.is_subset(&expected), "{state}");
            with_families += usize::from(!families.is_empty());
        }
    }
    assert!(with_families as u64 > share(25), "only {with_families} descriptions had families");
}

#[test]
fn the_splits_decide_every_quadratic_system_as_brute_force_does() {
    let (mut solver, mut refuted) = (Solver::new(&Rules::built_in().unwrap()), 0);
    solver.settings.strategy = Strategy::Splits;
    for seed in rounds(900) {
        let state = random_system(&mut Rng::with_seed(seed), 2);
        match solver.solve(&state, &Budget::default()).unwrap() {
            Answer::Sat(solution) => assert!(oracle::confirms(&state, &solution), "{state}"),
            Answer::Unsat => {
                assert!(
                    !oracle::has_small_solution(&state)
                        && listed(&state.clone().into(), 6).is_empty(),
                    "{state}"
                );
                refuted += 1;
            }
            Answer::Unknown(stop) => panic!("{state}: {stop}"),
        }
    }
    assert!(refuted > share(200), "only {refuted} systems were refuted");
}

#[test]
fn no_families_are_read_or_compared_once_the_budget_has_ended() {
    let (live, ended) = (Budget::default(), Budget::default().with_timeout(Duration::ZERO));
    let mut solver = Solver::new(&Rules::built_in().unwrap());
    let [all, one] = ["abX = Xba", "X = aba"]
        .map(|text| solver.solutions(&text.parse().unwrap(), &live).unwrap());
    assert!(all.graph.families(&live).is_some());
    assert!(all.graph.families(&ended).is_none());
    let [general, special] = [&all, &one].map(|description| &description.families().unwrap()[0]);
    assert!(general.subsumes(special, &live));
    assert!(!general.subsumes(special, &ended));
}

/// Two classes of letters give a node an edge for each pair.
#[test]
fn trimming_keeps_the_first_of_equal_edges() {
    let [x, y, gone] = ["X", "Y", "Z"].map(Variable::new);
    let class = Vec::from_iter(('Ā'..).take(100).map(|it| vec![Element::Letter(it.into())]));
    let mut start = SolutionNode::new(State::new(Vec::new()));
    let mut different = Vec::new();
    for first in &class {
        for second in &class {
            let (of_x, of_y) = ((x, first.clone()), (y, second.clone()));
            let edge = SolutionEdge { to: 1, words: [of_x.clone(), of_y.clone()].into() };
            let same = SolutionEdge { to: 1, words: [(gone, first.clone()), of_y, of_x].into() };
            start.edges.extend([edge.clone(), same]);
            different.push(edge);
        }
    }
    let nodes = vec![start, SolutionNode::accepting(Vec::new())];
    let graph = SolutionGraph { variables: [x, y, gone].into_iter().collect(), own: 2, nodes };
    assert!(graph.trimmed().nodes[0].edges == different);
}

//! The matcher against a naive one, and recursion as deep as the data.

use fastrand::Rng;

use super::{Limits, Machine, Program};
use crate::base::rounds::{rounds, share};
use crate::base::source::Source;

fn evaluate(functions: &str, expression: &str) -> Result<String, String> {
    let program =
        Program::load(Source::new("functions", functions), None, None, super::Library::default());
    let program = program.map_err(|error| error.to_string())?;
    let mut machine = Machine::new(program.into(), Limits::default());
    let value =
        machine.evaluate(&Source::new("test", expression)).map_err(|error| error.to_string())?;
    Ok(machine.store.show(&value, true))
}

#[derive(Clone, PartialEq)]
enum Tree {
    /// A symbol, or in a pattern also a variable.
    Leaf(&'static str),
    Bracket(Vec<Tree>),
}

type Bindings = Vec<(&'static str, Vec<Tree>)>;

fn show(trees: &[Tree]) -> String {
    let one = |tree: &Tree| match tree {
        Tree::Leaf(name) => format!("{name} "),
        Tree::Bracket(inside) => format!("({}) ", show(inside)),
    };
    trees.iter().map(one).collect()
}

fn random_trees(rng: &mut Rng, leaves: &[&'static str], depth: usize) -> Vec<Tree> {
    let count = rng.usize(..5);
    let tree = |_| {
        if depth > 0 && rng.u8(..4) == 0 {
            Tree::Bracket(random_trees(rng, leaves, depth - 1))
        } else {
            Tree::Leaf(leaves[rng.usize(..leaves.len())])
        }
    };
    (0..count).map(tree).collect()
}

/// All matches, those with shorter leftmost variables first.
fn matches(pattern: &[Tree], data: &[Tree], known: Bindings) -> Vec<Bindings> {
    let Some((first, rest)) = pattern.split_first() else {
        return Vec::from_iter(data.is_empty().then_some(known));
    };
    let ways = (0..=data.len()).flat_map(|length| {
        let (taken, left) = data.split_at(length);
        let ways = match (first, taken) {
            (Tree::Bracket(inside), [Tree::Bracket(subject)]) => {
                matches(inside, subject, known.clone())
            }
            (Tree::Leaf(name), _) if name.contains('.') => {
                let fits =
                    matches!((&name[..1], taken), ("e", _) | ("t", [_]) | ("s", [Tree::Leaf(_)]));
                let agrees = known.iter().all(|(bound, value)| bound != name || value == taken);
                Vec::from_iter(
                    (fits && agrees)
                        .then(|| [known.clone(), vec![(*name, taken.to_vec())]].concat()),
                )
            }
            _ => Vec::from_iter((taken == std::slice::from_ref(first)).then(|| known.clone())),
        };
        ways.into_iter().flat_map(move |known| matches(rest, left, known))
    });
    ways.collect()
}

#[test]
fn the_first_match_is_the_one_that_refal_defines() {
    let leaves = ["A", "B", "e.1", "e.2", "e.X", "e.Y", "t.T", "s.S"];
    let mut matched = 0;
    for seed in rounds(4000) {
        let mut rng = Rng::with_seed(seed);
        let [pattern, second] = [2, 1].map(|depth| random_trees(&mut rng, &leaves, depth));
        let [data, more] = [2, 1].map(|depth| random_trees(&mut rng, &leaves[..2], depth));
        // Every other time, a condition makes the match backtrack.
        let (second, more) = if seed % 2 == 0 { (second, more) } else { Default::default() };
        let all = matches(&pattern, &data, Vec::new())
            .into_iter()
            .flat_map(|known| matches(&second, &more, known));
        let first = all.into_iter().next();
        let names: String = first.iter().flatten().map(|(name, _)| format!("({name})")).collect();
        let values: String =
            first.iter().flatten().map(|(_, value)| format!("({})", show(value))).collect();
        let function = format!(
            "F {{ {}, {} : {} = {names}; e.Other = No; }}",
            show(&pattern),
            show(&more),
            show(&second)
        );
        let expected = evaluate("", if first.is_some() { &values } else { "No" });
        assert_eq!(
            evaluate(&function, &format!("<F {}>", show(&data))),
            expected,
            "{function} on {}",
            show(&data)
        );
        matched += usize::from(first.is_some());
    }
    assert!(matched as u64 > share(300), "only {matched} patterns matched");
}

#[test]
fn recursion_may_be_three_hundred_thousand_calls_deep() {
    let functions = "Sum { 0 = 0; s.N = <Add s.N <Sum <Sub s.N 1>>>; }
        Nest { 0 = ; s.N = (<Nest <Sub s.N 1>>); }
        Depth { = 0; (e.Inside) = <Add 1 <Depth e.Inside>>; }";
    assert_eq!(evaluate(functions, "<Sum 300000>").unwrap(), "45000150000");
    assert_eq!(evaluate(functions, "<Depth <Nest 300000>>").unwrap(), "300000");
}

#[test]
fn a_result_may_have_as_many_digits_as_a_literal() {
    let greatest = "9".repeat(super::lexer::MAX_DIGITS);
    assert_eq!(evaluate("", &format!("<Compare <Add {greatest} 0> 0>")).unwrap(), "'+'");
    let error = evaluate("", &format!("<Add {greatest} 1>")).unwrap_err();
    assert!(error.contains("a number has at most 100000 digits"));
}

#[test]
fn built_ins_have_the_meanings_of_refal_5() {
    let cases = [
        ("<Add 2 3> <Sub 2 3> <+ '-' 2 '-' 3>", "5 '-' 1 '-' 5"),
        ("<Mul 18446744073709551616 2>", "36893488147419103232"),
        ("<Div '-' 7 2> <Mod '-' 7 2> <Divmod 7 2> <% (7) 4>", "'-' 3 '-' 1 (3) 1 3"),
        ("<Compare 1 2> <Compare 2 2> <Compare 2 '-' 3>", "'-0+'"),
        ("<Explode Word> <Implode 'ab-1+x'> <Implode '1a'>", "'Word' ab-1 '+x' 0 '1a'"),
        ("<Implode_Ext 'two words'> <Explode_Ext \"a b\">", "\"two words\" 'a b'"),
        ("<Numb '-12'> <Symb 34>", "'-' 12 '34'"),
        ("<Lenw A (B C)> <First 1 A B> <Last 1 A B C>", "2 A (B C) (A) B (A B) C"),
        ("<Type 'a'> <Type 7> <Type ()> <Type>", "'Lla' 'N0' 7 'B0' () '*0'"),
        ("<Ord 'a' ('b')> <Chr 97> <Upper 'aя'> <Lower 'A'>", "97 (98) 'aAЯa'"),
        ("<Mu Add 1 2>", "3"),
    ];
    for (expression, value) in cases {
        assert_eq!(evaluate("", expression), evaluate("", value), "{expression}");
    }
    assert!(evaluate("", "<Div 1 0>").unwrap_err().contains("zero"));
}

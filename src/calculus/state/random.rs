//! Small random states, not normalised, in which the things that rules look for are common.

use fastrand::Rng;

use super::{
    Clause, Condition, Definition, Element, End, Equation, Exponent, Index, Letter, Restriction,
    State, Variable,
};

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

pub fn random_state(rng: &mut Rng) -> State {
    let variables: Vec<Variable> = ["X", "Y", "Z"][..pick(rng, &[1, 1, 2, 2, 2, 3])]
        .iter()
        .map(|name| Variable::new(name))
        .collect();
    let mut letters: Vec<Letter> =
        "abc".chars().take(pick(rng, &[1, 2, 2, 3])).map(Letter::from).collect();
    let mut conditions = Vec::new();
    for number in 1..=pick(rng, &[0, 0, 1, 1, 2, 2, 3, 4]) {
        let definition = random_definition(rng, &letters, &conditions);
        letters.push(Letter { number, ..definition.parts()[1] });
        conditions.push(Condition { letter: letters[letters.len() - 1], definition });
    }
    rng.shuffle(&mut conditions);

    // A few letters, the compressed ones above all, keep the equations solvable.
    let used: Vec<Letter> = (0..rng.usize(1..=3))
        .map(|_| letters[rng.usize(..letters.len()).max(rng.usize(..letters.len()))])
        .collect();
    let words: Vec<Vec<Letter>> = variables
        .iter()
        .map(|_| (0..rng.usize(..=2)).map(|_| pick(rng, &used)).collect())
        .collect();
    let equations = (0..pick(rng, &[1, 1, 1, 2, 2, 3]))
        .map(|_| random_equation(rng, &variables, &words, &used))
        .collect();
    let mut clauses = Vec::new();
    for _ in 0..pick(rng, &[0, 0, 1, 2, 2, 3, 4]) {
        clauses.push(random_clause(rng, &variables, &letters, &clauses));
    }
    State { equations, clauses, conditions }
}

fn random_definition(rng: &mut Rng, letters: &[Letter], earlier: &[Condition]) -> Definition {
    let earlier = rng.choice(earlier).map(|condition| &condition.definition);
    let base = match (rng.u8(..8), earlier) {
        (0..3, _) => return Definition::Pair(pick(rng, letters), pick(rng, letters)),
        (3, Some(twin)) => return twin.clone(),
        (4 | 5, Some(sibling)) => sibling.parts()[0],
        _ => pick(rng, letters),
    };
    Definition::Block(base, random_exponent(rng))
}

pub fn random_exponent(rng: &mut Rng) -> Exponent {
    let terms = (0..pick(rng, &[0, 0, 1, 1, 1, 2]))
        .map(|_| (Index::numbered(rng.usize(1..=2)), pick(rng, &[1, 1, 1, 1, 2, 0])));
    Exponent { terms: terms.collect(), constant: pick(rng, &[0, 0, 1, 1, 2]) }
}

/// Often the two sides spell one word, if the variables have their `words`.
fn random_equation(
    rng: &mut Rng,
    variables: &[Variable],
    words: &[Vec<Letter>],
    letters: &[Letter],
) -> Equation {
    let element = |rng: &mut Rng| {
        if rng.bool() {
            Element::Variable(pick(rng, variables))
        } else {
            Element::Letter(pick(rng, letters))
        }
    };
    let side = |rng: &mut Rng| {
        (0..pick(rng, &[0, 1, 1, 2, 2, 3, 3, 4])).map(|_| element(rng)).collect::<Vec<_>>()
    };
    let left = side(rng);
    if rng.u8(..5) < 2 {
        return [left, side(rng)];
    }
    let spell = |element: &Element| match *element {
        Element::Letter(letter) => vec![letter],
        Element::Variable(variable) => variables
            .iter()
            .zip(words)
            .filter(|(other, _)| **other == variable)
            .flat_map(|(_, word)| word.clone())
            .collect(),
    };
    let whole: Vec<Letter> = left.iter().flat_map(spell).collect();
    let (mut rest, mut right) = (&whole[..], Vec::new());
    while let Some(&letter) = rest.first() {
        let chosen = rng.usize(..variables.len());
        let fits = rest.starts_with(&words[chosen])
            && rng.u8(..3) < 2 - u8::from(words[chosen].is_empty());
        right.push(if fits {
            Element::Variable(variables[chosen])
        } else {
            Element::Letter(letter)
        });
        rest = &rest[if fits { words[chosen].len() } else { 1 }..];
    }
    if rng.bool() { [left, right] } else { [right, left] }
}

/// Often about the same end of the same variable as an `earlier` clause.
fn random_clause(
    rng: &mut Rng,
    variables: &[Variable],
    letters: &[Letter],
    earlier: &[Clause],
) -> Clause {
    let earlier: Vec<Restriction> =
        earlier.iter().flat_map(Clause::restrictions).copied().collect();
    let restriction = |rng: &mut Rng, end| Restriction {
        variable: pick(rng, variables),
        end,
        letter: pick(rng, letters),
    };
    match (rng.u8(..8), rng.choice(&earlier)) {
        (0 | 1, _) => Clause::NonEmpty(pick(rng, variables)),
        (2 | 3, _) => Clause::Either([restriction(rng, End::Last), restriction(rng, End::First)]),
        (4..7, Some(&similar)) => {
            Clause::One(Restriction { letter: pick(rng, letters), ..similar })
        }
        _ => {
            let end = pick(rng, &End::BOTH);
            Clause::One(restriction(rng, end))
        }
    }
}

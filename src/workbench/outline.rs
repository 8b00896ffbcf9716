//! The items that a pattern asks for, in terms of states and not of Refal.

use rustc_hash::FxHashMap;

use crate::base::deep::deep;
use crate::calculus::laws::Class;
use crate::calculus::laws::syntax::{self, Test, is_capital};
use crate::calculus::rules::Rules;
use crate::calculus::state::{Element, End, Letter, Variable};
use crate::refal::lang::ast::{self, Expression, Part, PartKind};

/// A place in a word. Those with the same name are filled alike.
#[derive(Clone, PartialEq)]
pub enum Slot {
    Word(String),
    Element(String),
    Variable(String),
    Letter(String),
    Known(Element),
    /// The result of a call.
    Unknown,
}

#[derive(Clone)]
pub enum Item {
    Equation([Vec<Slot>; 2]),
    NonEmpty(Slot),
    /// Literals of a variable, an end and a letter; and whether there may be another.
    Clause(Vec<(Slot, End, Slot)>, bool),
    Pair([Slot; 3]),
    Block {
        letter: Slot,
        base: Slot,
        exponent: Power,
    },
    /// Any condition on the letter.
    Defined(Slot),
    /// The first letter is the second, or at one end of it.
    Lineage([Slot; 2]),
}

#[derive(Clone)]
pub enum Power {
    Number(u64),
    Any(String),
}

/// For each sentence of a rule or a law, the items that it looks for.
pub fn outlines(rules: &Rules, rule: usize) -> Vec<Vec<Item>> {
    let of_law = |sentence: &syntax::Sentence| {
        let mut reader = Outliner::default();
        for guard in sentence.guards.iter().filter(|guard| !guard.negated) {
            if let Test::Matches { value, pattern } = &guard.test {
                reader.refine(value, pattern);
            }
        }
        let mut items = Vec::from_iter(sentence.left.iter().filter_map(|item| reader.item(item)));
        items.extend(sentence.guards.iter().filter(|guard| !guard.negated).filter_map(|guard| {
            match &guard.test {
                Test::Item(item) => reader.item(item),
                Test::Lineage { part, letter, .. } => {
                    Some(Item::Lineage([part, letter].map(|own| slot(&own.parts[0]))))
                }
                _ => None,
            }
        }));
        items
    };
    let of_rule = |sentence: &ast::Sentence| {
        let (mut reader, mut items) = (Outliner::default(), Vec::new());
        sentence
            .conditions
            .iter()
            .for_each(|condition| reader.refine(&condition.result, &condition.pattern));
        let patterns = sentence
            .conditions
            .iter()
            .map(|condition| &condition.pattern)
            .chain([&sentence.pattern]);
        for pattern in patterns {
            pattern.walk(&mut |part| {
                items.extend(part.inside().and_then(|inside| reader.bracket(inside)))
            });
        }
        items
    };
    let all = rules
        .laws
        .syntax(rule)
        .map(of_law)
        .chain(rules.program.sentences_of(rule).iter().map(of_rule));
    all.filter(|items| !items.is_empty()).collect()
}

#[derive(Default)]
pub struct Outliner<'a> {
    /// The patterns that conditions match lone variables against.
    refinements: FxHashMap<&'a str, &'a [Part]>,
}

pub fn slot(part: &Part) -> Slot {
    let names = |parts: &[Part]| parts.iter().filter_map(Part::variable).collect::<String>();
    match (part.variable(), part.inside()) {
        (Some(name), _) if name.starts_with("e.") => Slot::Word(name.into()),
        (Some(name), _) if name.contains('.') => Slot::Element(name.into()),
        (Some(name), _) if is_capital(name) => Slot::Variable(name.into()),
        (Some(name), _) => Slot::Letter(name.into()),
        (_, Some([head, name @ ..])) if head.word() == Some("Var") => {
            let character =
                |part: &Part| if let PartKind::Char(own) = part.kind { Some(own) } else { None };
            match name
                .iter()
                .map(character)
                .collect::<Option<String>>()
                .filter(|name| !name.is_empty())
            {
                Some(name) => Slot::Known(Element::Variable(Variable::new(&name))),
                None => Slot::Variable(names(name)),
            }
        }
        (_, Some([Part { kind: PartKind::Char(character), .. }, number])) => {
            let number =
                small_number(number).and_then(|number| number.try_into().ok()).unwrap_or(0);
            Slot::Known(Element::Letter(Letter { character: *character, number }))
        }
        (_, Some(inside)) => Slot::Letter(names(inside)),
        _ => Slot::Unknown,
    }
}

fn small_number(part: &Part) -> Option<u64> {
    if let PartKind::Number(number) = &part.kind { number.try_into().ok() } else { None }
}

impl<'a> Outliner<'a> {
    fn refine(&mut self, value: &'a Expression, pattern: &'a Expression) {
        if let [only] = &value.parts[..] {
            self.refinements.extend(only.variable().zip(Some(&pattern.parts[..])));
        }
    }

    /// Runs `read` on the pattern that a part stands for, if a condition gives it one.
    fn refined<T>(
        &mut self,
        part: &Part,
        read: impl FnOnce(&mut Self, &'a [Part]) -> T,
    ) -> Option<T> {
        let (name, pattern) = self.refinements.remove_entry(part.variable()?)?;
        let result = deep(|| read(self, pattern));
        self.refinements.insert(name, pattern);
        Some(result)
    }

    pub fn word(&mut self, parts: &[Part]) -> Vec<Slot> {
        let slots = |part| {
            self.refined(part, |own, pattern| own.word(pattern)).unwrap_or_else(|| vec![slot(part)])
        };
        parts.iter().flat_map(slots).collect()
    }

    pub fn item(&mut self, item: &syntax::Item) -> Option<Item> {
        match item.class {
            Class::Equation => {
                Some(Item::Equation([0, 1].map(|side| self.word(&item.subjects[side].parts))))
            }
            _ => self.bracket(&item.subjects[0].parts),
        }
    }

    fn side(&mut self, part: &Part) -> Vec<Slot> {
        match part.inside() {
            Some(inside) => self.word(inside),
            None => {
                let refined =
                    self.refined(part, |own, pattern| pattern.first().map(|only| own.side(only)));
                refined
                    .flatten()
                    .unwrap_or_else(|| vec![Slot::Word(part.variable().unwrap_or_default().into())])
            }
        }
    }

    /// The item that a bracket with this inside would be.
    fn bracket(&mut self, inside: &[Part]) -> Option<Item> {
        match inside {
            [head, left, right] if head.word() == Some("AreEqual") => {
                Some(Item::Equation([self.side(left), self.side(right)]))
            }
            [head, literals @ ..] if head.word() == Some("OR") => {
                let mut restrictions = Vec::new();
                for literal in literals.iter().filter_map(Part::inside) {
                    match literal {
                        [_, _, variable] => return Some(Item::NonEmpty(slot(variable))),
                        [_, letter, end, variable] => {
                            let end =
                                if end.word() == Some("ends") { End::Last } else { End::First };
                            restrictions.push((slot(variable), end, slot(letter)));
                        }
                        _ => {}
                    }
                }
                let has_more = restrictions.len() < literals.len();
                Some(Item::Clause(restrictions, has_more))
            }
            [letter, is, blocks @ ..] if is.word() == Some("is") => {
                let letter = slot(letter);
                Some(match Vec::from_iter(blocks.iter().map(Part::inside))[..] {
                    [Some([first, ..]), Some([last, ..])] => {
                        Item::Pair([letter, slot(first), slot(last)])
                    }
                    [Some([base, exponent @ ..])] => {
                        let number =
                            exponent.first().filter(|_| exponent.len() == 1).and_then(Part::inside);
                        let any =
                            || Power::Any(exponent.iter().filter_map(Part::variable).collect());
                        let exponent = number
                            .and_then(|own| small_number(own.last()?))
                            .map_or_else(any, Power::Number);
                        Item::Block { letter, base: slot(base), exponent }
                    }
                    _ => Item::Defined(letter),
                })
            }
            _ => None,
        }
    }
}

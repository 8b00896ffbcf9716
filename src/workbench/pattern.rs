//! Reading which equations, clauses and conditions a rule or a law looks for.
//!
//! Both kinds of pattern are stored as Refal expressions over the encoding of a state:
//!
//! ```text
//! variable          (Var 'X')
//! letter            ('a' 0)
//! equation          (AreEqual (elements) (elements))
//! clause            (OR (not empty variable))
//!                   (OR (not letter ends variable) (not letter starts variable))
//! pair condition    (letter is (letter (const 1)) (letter (const 1)))
//! block condition   (letter is (letter (i1 2) (const 3)))
//! ```
//!
//! This file recognises those shapes, and turns them into [`Item`]s with named [`Slot`]s, which can
//! be filled in to make a state. It skips whatever it does not recognise, so such a state is likely
//! to match the pattern, but not sure to.

use rustc_hash::FxHashMap;

use crate::base::deep::deep;
use crate::calculus::laws::Class;
use crate::calculus::laws::syntax::{self, Test, is_capital};
use crate::calculus::rules::Rules;
use crate::calculus::state::{Element, End, Letter, Variable};
use crate::refal::lang::ast::{self, Expression, Part, PartKind};

/// A place in a word of a pattern. Those with the same name are filled alike.
#[derive(Clone, PartialEq)]
pub enum Slot {
    /// Any word: `e.U`.
    Word(String),
    /// One variable or one letter: `t.A`.
    Element(String),
    /// Any variable: `X`.
    Variable(String),
    /// Any letter: `a`.
    Letter(String),
    /// This very element: `'a'`.
    Known(Element),
    /// Something that the pattern does not tell, such as the result of a call.
    Unknown,
}

/// An equation, a clause or a condition, with slots in place of its elements.
#[derive(Clone)]
pub enum Item {
    Equation([Vec<Slot>; 2]),
    NonEmpty(Slot),
    Clause {
        literals: Vec<Literal>,
        /// Whether the pattern leaves room for another literal.
        may_have_more: bool,
    },
    /// `letter := first last`
    Pair {
        letter: Slot,
        first: Slot,
        last: Slot,
    },
    /// `letter := base^exponent`
    Block {
        letter: Slot,
        base: Slot,
        exponent: ExponentSlot,
    },
    /// Any condition on the letter.
    Defined(Slot),
    /// The guard `part starts letter` or `part ends letter`.
    Lineage {
        part: Slot,
        letter: Slot,
    },
}

/// The variable does not have the letter at this end.
#[derive(Clone)]
pub struct Literal {
    pub variable: Slot,
    pub end: End,
    pub letter: Slot,
}

#[derive(Clone)]
pub enum ExponentSlot {
    Number(u64),
    /// Any exponent. Those with the same name are filled alike.
    Any(String),
}

/// For each sentence of a rule or a law, the items that it looks for. A sentence in which none is
/// recognised is left out.
pub fn patterns_of(rules: &Rules, rule: usize) -> Vec<Vec<Item>> {
    let of_laws = rules.laws.syntax(rule).map(items_of_law);
    let of_rules = rules.program.sentences_of(rule).iter().map(items_of_rule);
    of_laws.chain(of_rules).filter(|items| !items.is_empty()).collect()
}

/// The items of the left side, and those that the guards ask for.
fn items_of_law(sentence: &syntax::Sentence) -> Vec<Item> {
    let required = || sentence.guards.iter().filter(|guard| !guard.negated);
    let mut reader = PatternReader::default();
    for guard in required() {
        if let Test::Matches { value, pattern } = &guard.test {
            reader.note_match(value, pattern);
        }
    }
    let mut items: Vec<Item> = sentence.left.iter().filter_map(|item| reader.item(item)).collect();
    for guard in required() {
        match &guard.test {
            Test::Item(item) => items.extend(reader.item(item)),
            Test::Lineage { part, letter, .. } => items
                .push(Item::Lineage { part: slot(&part.parts[0]), letter: slot(&letter.parts[0]) }),
            _ => {}
        }
    }
    items
}

/// A `$RULE` is plain Refal, so any bracket in any of its patterns may be an item.
fn items_of_rule(sentence: &ast::Sentence) -> Vec<Item> {
    let mut reader = PatternReader::default();
    for condition in &sentence.conditions {
        reader.note_match(&condition.result, &condition.pattern);
    }
    let mut items = Vec::new();
    let of_conditions = sentence.conditions.iter().map(|condition| &condition.pattern);
    for pattern in of_conditions.chain([&sentence.pattern]) {
        pattern.walk(&mut |part| {
            if let Some(inside) = part.inside() {
                items.extend(reader.item_in_bracket(inside));
            }
        });
    }
    items
}

fn slot(part: &Part) -> Slot {
    if let Some(name) = part.variable() {
        return named_slot(name);
    }
    match part.inside() {
        Some([head, name @ ..]) if head.word() == Some("Var") => match quoted_text(name) {
            Some(name) => Slot::Known(Element::Variable(Variable::new(&name))),
            None => Slot::Variable(joined_names(name)),
        },
        Some([Part { kind: PartKind::Char(character), .. }, number]) => {
            let number = small_number(number).and_then(|number| number.try_into().ok());
            Slot::Known(Element::Letter(Letter {
                character: *character,
                number: number.unwrap_or(0),
            }))
        }
        Some(inside) => Slot::Letter(joined_names(inside)),
        None => Slot::Unknown,
    }
}

/// The slot for a variable of a pattern, whose name tells what it matches.
fn named_slot(name: &str) -> Slot {
    if name.starts_with("e.") {
        Slot::Word(name.into())
    } else if name.contains('.') {
        Slot::Element(name.into())
    } else if is_capital(name) {
        Slot::Variable(name.into())
    } else {
        Slot::Letter(name.into())
    }
}

/// A name for something that a pattern spells with its own variables, such as the letter
/// `(s.A s.N)`.
fn joined_names(parts: &[Part]) -> String {
    parts.iter().filter_map(Part::variable).collect()
}

/// The text that the parts spell, if they are one or more characters and nothing else.
fn quoted_text(parts: &[Part]) -> Option<String> {
    let mut text = String::new();
    for part in parts {
        let PartKind::Char(character) = part.kind else { return None };
        text.push(character);
    }
    if text.is_empty() { None } else { Some(text) }
}

fn small_number(part: &Part) -> Option<u64> {
    if let PartKind::Number(number) = &part.kind { number.try_into().ok() } else { None }
}

/// Reads the words and the items of one sentence.
#[derive(Default)]
pub struct PatternReader<'a> {
    /// After a condition such as `e.U : t.First e.Rest`, the name `e.U` is read as that pattern.
    expansions: FxHashMap<&'a str, &'a [Part]>,
}

impl<'a> PatternReader<'a> {
    /// Takes note of the condition `value : pattern`, if the value is a single name.
    fn note_match(&mut self, value: &'a Expression, pattern: &'a Expression) {
        if let [only] = &value.parts[..]
            && let Some(name) = only.variable()
        {
            self.expansions.insert(name, &pattern.parts);
        }
    }

    /// Runs `read` on the pattern that a part stands for, if a condition gives it one.
    fn read_expansion<T>(
        &mut self,
        part: &Part,
        read: impl FnOnce(&mut Self, &'a [Part]) -> T,
    ) -> Option<T> {
        // The entry is taken out meanwhile, since the pattern may mention the same name again.
        let (name, pattern) = self.expansions.remove_entry(part.variable()?)?;
        let result = deep(|| read(self, pattern));
        self.expansions.insert(name, pattern);
        Some(result)
    }

    pub fn word(&mut self, parts: &[Part]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for part in parts {
            match self.read_expansion(part, |reader, pattern| reader.word(pattern)) {
                Some(expanded) => slots.extend(expanded),
                None => slots.push(slot(part)),
            }
        }
        slots
    }

    /// An item of a law.
    pub fn item(&mut self, item: &syntax::Item) -> Option<Item> {
        match item.class {
            Class::Equation => {
                Some(Item::Equation([0, 1].map(|side| self.word(&item.subjects[side].parts))))
            }
            _ => self.item_in_bracket(&item.subjects[0].parts),
        }
    }

    /// A side of an equation in Refal: a bracket, or a name such as `t.L` for the whole bracket.
    fn side(&mut self, part: &Part) -> Vec<Slot> {
        if let Some(inside) = part.inside() {
            return self.word(inside);
        }
        let expanded = self.read_expansion(part, |reader, pattern| {
            pattern.first().map(|bracket| reader.side(bracket))
        });
        match expanded.flatten() {
            Some(slots) => slots,
            None => vec![Slot::Word(part.variable().unwrap_or_default().into())],
        }
    }

    /// The item that a bracket with this inside would be.
    fn item_in_bracket(&mut self, inside: &[Part]) -> Option<Item> {
        match inside {
            [head, left, right] if head.word() == Some("AreEqual") => {
                Some(Item::Equation([self.side(left), self.side(right)]))
            }
            [head, literals @ ..] if head.word() == Some("OR") => Some(clause(literals)),
            [letter, is, blocks @ ..] if is.word() == Some("is") => Some(condition(letter, blocks)),
            _ => None,
        }
    }
}

/// The clause `(OR parts…)`.
fn clause(parts: &[Part]) -> Item {
    let mut literals = Vec::new();
    for literal in parts.iter().filter_map(Part::inside) {
        match literal {
            [_not, _empty, variable] => return Item::NonEmpty(slot(variable)),
            [_not, letter, end, variable] => {
                let end = if end.word() == Some("ends") { End::Last } else { End::First };
                literals.push(Literal { variable: slot(variable), end, letter: slot(letter) });
            }
            _ => {}
        }
    }
    // A part that was not read as a literal, such as `e.More`, may match one.
    let may_have_more = literals.len() < parts.len();
    Item::Clause { literals, may_have_more }
}

/// The condition `(letter is blocks…)`.
fn condition(letter: &Part, blocks: &[Part]) -> Item {
    let letter = slot(letter);
    let insides: Vec<_> = blocks.iter().map(Part::inside).collect();
    match insides[..] {
        [Some([first, ..]), Some([last, ..])] => {
            Item::Pair { letter, first: slot(first), last: slot(last) }
        }
        [Some([base, summands @ ..])] => {
            Item::Block { letter, base: slot(base), exponent: exponent(summands) }
        }
        _ => Item::Defined(letter),
    }
}

/// A lone `(const 2)` is that number, and anything else stands for any exponent.
fn exponent(summands: &[Part]) -> ExponentSlot {
    if let [only] = summands
        && let Some([.., last]) = only.inside()
        && let Some(number) = small_number(last)
    {
        ExponentSlot::Number(number)
    } else {
        ExponentSlot::Any(joined_names(summands))
    }
}

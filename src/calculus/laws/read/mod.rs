//! What the phrases of a law mean: each item is a Refal pattern on the inside of its term.
//!
//! | in a law | in Refal |
//! |---|---|
//! | `X != a... \| e.More` | `OR e.More (not a starts X)` |
//! | `c := a^e.N` | `c is (a e.N)` |
//!
//! A math name, such as `X` or `a`, becomes a Refal variable without a prefix.
//!
//! The grammar knows only phrases: operands with an operator between them. This file reads them as
//! guards and outcomes, `items` as equations, clauses and conditions, and `words` reads the
//! operands.

mod items;
mod words;

use super::item::Kinds;
use super::syntax::{Case, Comparison, Guard, Item, Sentence, Test, is_capital, scope};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::calculus::state::End;
use crate::refal::lang::ast::{
    Expression, Form, LawSentence, Operand, Operator, Part, PartKind, Phrase, Relation,
};

/// What an error says may stand after `if`.
const GUARDS: &str = "a guard: an item, `a != b`, `a before b`, `X in e.W`, `a starts c`, `|e.U| = |e.V|`, a call, or `result : pattern`";
/// What an error says may stand after `=>`.
const OUTCOMES: &str = "an outcome: items, `True`, `False`, `X -> word` or `d -> c`";

/// A part that is not in the source. Its empty span tells it from those that the author wrote.
fn made(kind: PartKind) -> Part {
    Part { kind, span: 0..0 }
}

fn symbol(text: &str) -> Part {
    made(PartKind::Word(text.into()))
}

fn bracket(parts: Vec<Part>) -> Part {
    made(PartKind::Bracket(Box::new(Expression { parts, span: 0..0 })))
}

/// The expression that has just this part.
fn alone(part: Part, span: &Span) -> Expression {
    Expression { parts: vec![part], span: span.clone() }
}

/// The part of an expression that has just one.
fn lone(expression: &Expression) -> Option<&Part> {
    if let [only] = &expression.parts[..] { Some(only) } else { None }
}

/// Reads one sentence.
pub fn read(sentence: &LawSentence, source: &Source) -> Result<Sentence> {
    let mut reader = Reader { source, other_literals: Vec::new() };
    let left =
        sentence.left.iter().map(|phrase| reader.left_item(phrase)).collect::<Result<_>>()?;
    let guards =
        sentence.guards.iter().map(|phrase| reader.guard(phrase)).collect::<Result<_>>()?;
    let cases = sentence.cases.iter().map(|phrases| reader.case(phrases)).collect::<Result<_>>()?;
    Ok(Sentence { left, guards, cases, span: sentence.span.clone() })
}

struct Reader<'a> {
    source: &'a Source,
    /// The names that stand beside a bar, like `e.More`.
    other_literals: Vec<String>,
}

impl Reader<'_> {
    fn expected(&self, span: &Span, what: &str) -> Error {
        self.source.error(span.clone(), format!("expected {what}"))
    }

    fn left_item(&mut self, phrase: &Phrase) -> Result<Item> {
        match self.item(phrase)? {
            Some(item) if !phrase.negated => Ok(item),
            _ => Err(self.expected(&phrase.span, "an equation, a clause or a condition")),
        }
    }

    fn guard(&mut self, phrase: &Phrase) -> Result<Guard> {
        let span = phrase.span.clone();
        if let Some(item) = self.item(phrase)? {
            return Ok(Guard { negated: phrase.negated, test: Test::Item(item), span });
        }
        let mut negated = phrase.negated;
        let test = match &phrase.form {
            Form::SameLength([first, second]) => {
                Some(self.comparison(Comparison::SameLength, first, second))
            }
            Form::One(Relation { left, right: None, .. }) => self.bare_guard(left)?,
            Form::One(Relation {
                left, right: Some((operator, Operand::Plain(right))), ..
            }) => {
                if *operator == Operator::NotIn {
                    negated = !negated;
                }
                self.binary_guard(left, *operator, right)?
            }
            _ => None,
        };
        let Some(test) = test else { return Err(self.expected(&span, GUARDS)) };
        Ok(Guard { negated, test, span })
    }

    /// A guard with an operator between two operands. The caller sees to the `not` of `not in`.
    fn binary_guard(
        &self,
        left: &Expression,
        operator: Operator,
        right: &Expression,
    ) -> Result<Option<Test>> {
        Ok(match operator {
            Operator::Matches => Some(Test::Matches {
                value: self.refal_expression(left),
                pattern: self.refal_expression(right),
            }),
            // Only a Refal pattern may be written as nothing at all.
            _ if right.parts.is_empty() => None,
            Operator::Unequal => Some(self.comparison(Comparison::Differ, left, right)),
            Operator::Before => Some(self.comparison(Comparison::Before, left, right)),
            Operator::In | Operator::NotIn => Some(self.membership(left, right)?),
            _ => None,
        })
    }

    fn comparison(&self, comparison: Comparison, first: &Expression, second: &Expression) -> Test {
        Test::Compare(comparison, [self.value(first), self.value(second)])
    }

    /// A guard in which the grammar sees no operator: a call, `a starts c` or `a ends c`.
    fn bare_guard(&self, expression: &Expression) -> Result<Option<Test>> {
        match &expression.parts[..] {
            [Part { kind: PartKind::Call(_), .. }] => {
                Ok(Some(Test::Holds(self.refal_expression(expression))))
            }
            [part, verb, letter] => {
                let end = match verb.word() {
                    Some("starts") => End::First,
                    Some("ends") => End::Last,
                    _ => return Ok(None),
                };
                let part = alone(self.constant_part(part)?, &part.span);
                let letter = alone(self.constant_part(letter)?, &letter.span);
                Ok(Some(Test::Lineage { part, end, letter }))
            }
            _ => Ok(None),
        }
    }

    /// `element in words`
    fn membership(&self, element: &Expression, words: &Expression) -> Result<Test> {
        let element = self.word(element)?;
        if lone(&element).is_none_or(|only| only.sequence_variable().is_some()) {
            return Err(self.expected(&element.span, "one variable or constant before `in`"));
        }
        // Names such as `e.Rest` are taken out, as the board can search its items without listing
        // them.
        let mut words = self.value(words);
        let mut kinds = Kinds::default();
        for part in std::mem::take(&mut words.parts) {
            match part.variable().and_then(scope) {
                Some(more) => kinds = kinds | more,
                None => words.parts.push(part),
            }
        }
        Ok(Test::In { element, words, scope: kinds })
    }

    fn case(&mut self, phrases: &[Phrase]) -> Result<Case> {
        let mut case = Case::default();
        for phrase in phrases {
            if phrase.negated {
                return Err(self.expected(&phrase.span, OUTCOMES));
            }
            if let Some(item) = self.item(phrase)? {
                case.items.push(item);
                continue;
            }
            let Form::One(Relation { left, right, .. }) = &phrase.form else {
                return Err(self.expected(&phrase.span, OUTCOMES));
            };
            match right {
                Some((Operator::Becomes, Operand::Plain(right))) => {
                    self.add_arrow(left, right, &mut case)?;
                }
                None => match lone(left).map(|only| &only.kind) {
                    Some(PartKind::Word(word)) if word == "True" => {}
                    Some(PartKind::Word(word)) if word == "False" => case.is_false = true,
                    Some(PartKind::Call(_) | PartKind::Variable(_)) => {
                        case.terms.push(self.refal_expression(left));
                    }
                    _ => return Err(self.expected(&phrase.span, OUTCOMES)),
                },
                _ => return Err(self.expected(&phrase.span, OUTCOMES)),
            }
        }
        Ok(case)
    }

    /// `left -> right` is a substitution if a capital stands on the left, and else a renaming.
    fn add_arrow(&self, left: &Expression, right: &Expression, case: &mut Case) -> Result<()> {
        if let Ok(variable) = self.variable(left)
            && variable.variable().is_some_and(is_capital)
        {
            case.substitution.push([alone(variable, &left.span), self.word(right)?]);
            return Ok(());
        }
        // A Refal variable such as `t.A` does not say which of the two is meant.
        if lone(left).is_some_and(|only| only.variable().is_some()) {
            return Err(self.expected(&left.span, "a name such as `X` or `a` before `->`"));
        }
        let old = alone(self.constant(left)?, &left.span);
        let new = alone(self.constant(right)?, &right.span);
        case.renaming.push([old, new]);
        Ok(())
    }
}

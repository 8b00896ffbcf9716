//! What the phrases of a law mean: each item is a Refal pattern on the inside of its term.
//!
//! | in a law | in Refal |
//! |---|---|
//! | `X != a... \| e.More` | `OR e.More (not a starts X)` |
//! | `c := a^e.N` | `c is (a e.N)` |
//!
//! A math name, such as `X` or `a`, becomes a Refal variable without a prefix.

use super::item::{Class, Kind, Kinds};
use super::syntax::{Case, Comparison, Guard, Item, Sentence, Test, is_capital, scope};
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::base::source::quote::straight;
use crate::base::source::{Source, Span};
use crate::calculus::state::End;
use crate::refal::lang::ast::{
    Expression, Form, LawSentence, Name, Operand, Operator, Part, PartKind, Phrase, Relation,
};

fn made(kind: PartKind) -> Part {
    Part { kind, span: 0..0 }
}

fn word(text: &str) -> Part {
    made(PartKind::Word(text.into()))
}

fn bracket(parts: Vec<Part>) -> Part {
    made(PartKind::Bracket(Box::new(Expression { parts, span: 0..0 })))
}

fn lone(expression: &Expression) -> Option<&Part> {
    if let [only] = &expression.parts[..] { Some(only) } else { None }
}

/// One half of a clause.
enum Literal {
    Of(Kind, Part),
    /// `e.More`
    Others(Part),
}

/// Reads one sentence.
pub fn read(sentence: &LawSentence, source: &Source) -> Result<Sentence> {
    let mut reader = Reader { source, other_literals: Vec::new() };
    let left = sentence.left.iter().map(|phrase| {
        let item = reader.item(phrase)?.filter(|_| !phrase.negated);
        item.ok_or_else(|| reader.expected(&phrase.span, "an equation, a clause or a condition"))
    });
    Ok(Sentence {
        left: left.collect::<Result<_>>()?,
        guards: sentence.guards.iter().map(|phrase| reader.guard(phrase)).collect::<Result<_>>()?,
        cases: sentence.cases.iter().map(|phrases| reader.case(phrases)).collect::<Result<_>>()?,
        span: sentence.span.clone(),
    })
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

    /// A part as Refal has it, but for the math names in it.
    fn refal(&self, part: &Part) -> Part {
        let inner = |expression: &Expression| deep(|| self.refal_expression(expression));
        let kind = match &part.kind {
            PartKind::Word(name) if self.is_math_name(name, &part.span) => {
                PartKind::Variable(name.clone())
            }
            PartKind::Word(text) => PartKind::Word(text.clone()),
            PartKind::Char(character) => PartKind::Char(*character),
            PartKind::Number(number) => PartKind::Number(number.clone()),
            PartKind::Variable(name) => PartKind::Variable(name.clone()),
            PartKind::Bracket(inside) => PartKind::Bracket(Box::new(inner(inside))),
            PartKind::Call(call) => {
                let name = Name { text: call.0.text.clone(), span: call.0.span.clone() };
                PartKind::Call(Box::new((name, inner(&call.1))))
            }
        };
        Part { kind, span: part.span.clone() }
    }

    fn refal_expression(&self, Expression { parts, span }: &Expression) -> Expression {
        Expression {
            parts: parts.iter().map(|part| self.refal(part)).collect(),
            span: span.clone(),
        }
    }

    fn is_math_name(&self, name: &str, span: &Span) -> bool {
        let mut characters = name.chars();
        characters.next().is_some_and(|first| first.is_lowercase() || first.is_uppercase())
            && characters.all(|digit| digit.is_ascii_digit())
            && !self.source.text[span.clone()].starts_with(|first| straight(first).is_some())
    }

    /// Terms among which a quoted character is a letter, and `""` is nothing.
    fn value(&self, Expression { parts, span }: &Expression) -> Expression {
        let part = |part: &Part| match &part.kind {
            PartKind::Word(text) if matches!(text.as_str(), "" | "ε" | "ϵ") => None,
            &PartKind::Char(character) => Some(bracket(
                [PartKind::Char(character), PartKind::Number(0u8.into())].map(made).into(),
            )),
            _ => Some(self.refal(part)),
        };
        Expression { parts: parts.iter().filter_map(part).collect(), span: span.clone() }
    }

    /// A value that is made of elements.
    fn word(&self, expression: &Expression) -> Result<Expression> {
        if expression.parts.is_empty() {
            return Err(self.expected(&expression.span, "a word; the empty one is `\"\"`"));
        }
        let value = self.value(expression);
        let is_foreign = |part: &&Part| {
            matches!(part.kind, PartKind::Word(_) | PartKind::Number(_))
                || part.variable().is_some_and(|name| name.starts_with("s."))
        };
        match value.parts.iter().find(is_foreign) {
            None => Ok(value),
            Some(part) => Err(self
                .expected(
                    &part.span,
                    "a name such as `X`, `a`, `t.A` or `e.U`, or a letter such as `'a'`",
                )
                .note("in a law, names stand apart, with blanks between them")),
        }
    }

    /// One element, which is no math name of the wrong case.
    fn element(&self, expression: &Expression, is_variable: bool) -> Result<Part> {
        let what =
            if is_variable { "one variable, such as `X`" } else { "one constant, such as `a`" };
        let fits = |part: &Part| match part.variable() {
            Some(name) => {
                name.starts_with("t.") || (!name.contains('.') && is_capital(name) == is_variable)
            }
            None => !is_variable || !part.span.is_empty(),
        };
        let mut word = self.word(expression).map_err(|_| self.expected(&expression.span, what))?;
        let only = word.parts.pop().filter(|last| word.parts.is_empty() && fits(last));
        only.ok_or_else(|| self.expected(&expression.span, what))
    }

    /// `None` if the phrase is no item.
    fn item(&mut self, phrase: &Phrase) -> Result<Option<Item>> {
        let relations = match &phrase.form {
            Form::One(relation) => std::slice::from_ref(relation),
            Form::Either(both) => both,
            Form::SameLength(_) => return Ok(None),
        };
        let inside = |parts| vec![Expression { parts, span: phrase.span.clone() }];
        let (class, kinds, subjects) = match relations {
            [Relation { left, right: Some((Operator::Equal, right)), span }] => {
                let Operand::Plain(right) = right else {
                    return Err(self.expected(span, "two words, without `^` or `...`"));
                };
                (Class::Equation, Kind::Equation.into(), vec![self.word(left)?, self.word(right)?])
            }
            [Relation { left, right: Some((Operator::Defines, right)), span }] => {
                let (kinds, blocks) = self.definition(right, span)?;
                let parts = [self.element(left, false)?, word("is")].into_iter().chain(blocks);
                (Class::Condition, kinds, inside(parts.collect()))
            }
            _ => match self.clause(relations, &phrase.span)? {
                Some((kinds, literals)) => (
                    Class::Clause,
                    kinds,
                    inside([word("OR")].into_iter().chain(literals).collect()),
                ),
                None => return Ok(None),
            },
        };
        Ok(Some(Item { class, kinds, subjects, span: phrase.span.clone() }))
    }

    fn definition(&self, right: &Operand, span: &Span) -> Result<(Kinds, Vec<Part>)> {
        let constant = |number| bracket(vec![word("const"), made(PartKind::Number(number))]);
        let first_power = |part: &Part| {
            let alone = Expression { parts: vec![self.refal(part)], span: part.span.clone() };
            Ok(bracket(vec![self.element(&alone, false)?, constant(1u8.into())]))
        };
        let blocks = Kind::ZerothPower | Kind::FirstPower | Kind::OtherBlock;
        match right {
            Operand::Plain(plain) => match &plain.parts[..] {
                [any]
                    if any.sequence_variable().is_some()
                        || matches!(any.kind, PartKind::Call(_)) =>
                {
                    Ok((Class::Condition.kinds(), vec![self.refal(any)]))
                }
                [only] => Ok((Kind::FirstPower.into(), vec![first_power(only)?])),
                both @ [_, _] => {
                    Ok((Kind::Pair.into(), both.iter().map(first_power).collect::<Result<_>>()?))
                }
                _ => Err(self.expected(
                    span,
                    "a condition such as `c := a b`, `c := a^e.N` or `c := e.Def`",
                )),
            },
            Operand::Power([base, exponent]) => {
                let mut block = vec![self.element(base, false)?];
                let kinds = match lone(exponent).map(|only| &only.kind) {
                    Some(PartKind::Number(number)) => {
                        block.push(constant(number.clone()));
                        match u8::try_from(number) {
                            Ok(0) => Kind::ZerothPower.into(),
                            Ok(1) => Kind::FirstPower.into(),
                            _ => Kind::OtherBlock.into(),
                        }
                    }
                    _ if exponent.parts.is_empty()
                        || exponent.parts.iter().any(|part| part.word().is_some()) =>
                    {
                        return Err(self
                            .expected(&exponent.span, "an exponent: a number, or `e.N` for any"));
                    }
                    _ => {
                        block.extend(exponent.parts.iter().map(|part| self.refal(part)));
                        blocks
                    }
                };
                Ok((kinds, vec![bracket(block)]))
            }
            Operand::Dots(_) => Err(self.expected(span, "a condition, without `...`")),
        }
    }

    fn literal(&self, Relation { left, right, span }: &Relation) -> Result<Option<Literal>> {
        let literal = |kind, parts: Vec<Part>| {
            let parts = [word("not")].into_iter().chain(parts).chain([self.element(left, true)?]);
            Ok(Some(Literal::Of(kind, bracket(parts.collect()))))
        };
        let is_variable = lone(left).and_then(|only| self.refal(only).variable().map(is_capital));
        match right {
            None => {
                let others = lone(left).filter(|only| only.sequence_variable().is_some());
                Ok(others.map(|others| Literal::Others(self.refal(others))))
            }
            Some((Operator::Unequal, Operand::Plain(right)))
                if is_variable == Some(true)
                    && !right.parts.is_empty()
                    && self.value(right).parts.is_empty() =>
            {
                literal(Kind::NonEmpty, vec![word("empty")])
            }
            Some((Operator::Unequal, Operand::Dots([before, after]))) => {
                match [before, after].map(|side| side.parts.is_empty()) {
                    [false, true] => {
                        literal(Kind::Starts, vec![self.element(before, false)?, word("starts")])
                    }
                    [true, false] => {
                        literal(Kind::Ends, vec![self.element(after, false)?, word("ends")])
                    }
                    _ => Err(self.expected(span, "`X != a...` or `X != ...a`")),
                }
            }
            _ => Ok(None),
        }
    }

    /// In a clause, an `ends` literal stands before a `starts` literal.
    fn clause(
        &mut self,
        relations: &[Relation],
        span: &Span,
    ) -> Result<Option<(Kinds, Vec<Part>)>> {
        use Literal::{Of, Others};
        let first = self.literal(&relations[0])?;
        let Some(second) = relations.get(1) else {
            return Ok(match first {
                Some(Of(kind, literal)) => Some((kind.into(), vec![literal])),
                Some(Others(others))
                    if self.other_literals.iter().any(|name| others.variable() == Some(name)) =>
                {
                    Some((Class::Clause.kinds(), vec![others]))
                }
                _ => None,
            });
        };
        match (first, self.literal(second)?) {
            (Some(Of(Kind::Ends, ends)), Some(Of(Kind::Starts, starts)))
            | (Some(Of(Kind::Starts, starts)), Some(Of(Kind::Ends, ends))) => {
                Ok(Some((Kind::Either.into(), vec![ends, starts])))
            }
            (Some(Of(kind, literal)), Some(Others(others)))
            | (Some(Others(others)), Some(Of(kind, literal))) => {
                self.other_literals.extend(others.variable().map(String::from));
                let parts = if kind == Kind::Starts {
                    vec![others, literal]
                } else {
                    vec![literal, others]
                };
                Ok(Some((kind | Kind::Either, parts)))
            }
            _ => Err(self.expected(
                span,
                "a clause such as `X != ...a | Y != b...` or `X != a... | e.More`",
            )),
        }
    }

    fn guard(&mut self, phrase: &Phrase) -> Result<Guard> {
        let (mut negated, span) = (phrase.negated, phrase.span.clone());
        if let Some(item) = self.item(phrase)? {
            return Ok(Guard { negated, test: Test::Item(item), span });
        }
        let compare = |comparison, values: [&Expression; 2]| {
            Some(Test::Compare(comparison, values.map(|value| self.value(value))))
        };
        let test = match &phrase.form {
            Form::SameLength([first, second]) => compare(Comparison::SameLength, [first, second]),
            Form::One(Relation { left, right: None, .. }) => self.bare_guard(left)?,
            Form::One(Relation {
                left, right: Some((operator, Operand::Plain(right))), ..
            }) => match operator {
                Operator::Matches => {
                    let [value, pattern] = [left, right].map(|side| self.refal_expression(side));
                    Some(Test::Matches { value, pattern })
                }
                _ if right.parts.is_empty() => None,
                Operator::Unequal => compare(Comparison::Differ, [left, right]),
                Operator::Before => compare(Comparison::Before, [left, right]),
                Operator::In | Operator::NotIn => {
                    negated ^= *operator == Operator::NotIn;
                    Some(self.membership(left, right)?)
                }
                _ => None,
            },
            _ => None,
        };
        let guards = "a guard: an item, `a != b`, `a before b`, `X in e.W`, `a starts c`, `|e.U| = |e.V|`, a call, or `result : pattern`";
        Ok(Guard { negated, test: test.ok_or_else(|| self.expected(&span, guards))?, span })
    }

    /// A guard without an operator of the grammar's.
    fn bare_guard(&self, expression: &Expression) -> Result<Option<Test>> {
        let constant = |part: &Part| {
            let alone = Expression { parts: vec![self.refal(part)], span: part.span.clone() };
            Ok(Expression { parts: vec![self.element(&alone, false)?], span: part.span.clone() })
        };
        Ok(match &expression.parts[..] {
            [Part { kind: PartKind::Call(_), .. }] => {
                Some(Test::Holds(self.refal_expression(expression)))
            }
            [part, verb, letter] if matches!(verb.word(), Some("starts" | "ends")) => {
                let end = if verb.word() == Some("starts") { End::First } else { End::Last };
                let constant: &dyn Fn(&Part) -> Result<Expression> = &constant;
                Some(Test::Lineage { part: constant(part)?, end, letter: constant(letter)? })
            }
            _ => None,
        })
    }

    fn membership(&self, element: &Expression, words: &Expression) -> Result<Test> {
        let element = self.word(element)?;
        if lone(&element).is_none_or(|only| only.sequence_variable().is_some()) {
            return Err(self.expected(&element.span, "one variable or constant before `in`"));
        }
        let (mut words, mut kinds) = (self.value(words), Kinds::default());
        words.parts.retain(|part| {
            part.variable().and_then(scope).map(|more| kinds = kinds | more).is_none()
        });
        Ok(Test::In { element, words, scope: kinds })
    }

    fn case(&mut self, phrases: &[Phrase]) -> Result<Case> {
        let mut case = Case::default();
        for phrase in phrases {
            let outcomes = "an outcome: items, `True`, `False`, `X -> word` or `d -> c`";
            if phrase.negated {
                return Err(self.expected(&phrase.span, outcomes));
            }
            if let Some(item) = self.item(phrase)? {
                case.items.push(item);
                continue;
            }
            match &phrase.form {
                Form::One(Relation {
                    left,
                    right: Some((Operator::Becomes, Operand::Plain(right))),
                    ..
                }) => {
                    let alone =
                        |part, span: &Span| Expression { parts: vec![part], span: span.clone() };
                    match self.element(left, true) {
                        Ok(variable) if variable.variable().is_some_and(is_capital) => {
                            case.substitution
                                .push([alone(variable, &left.span), self.word(right)?]);
                        }
                        _ if lone(left).is_some_and(|only| only.variable().is_some()) => {
                            return Err(
                                self.expected(&left.span, "a name such as `X` or `a` before `->`")
                            );
                        }
                        _ => {
                            let [old, new] = [left, right].map(|side| self.element(side, false));
                            case.renaming.push([alone(old?, &left.span), alone(new?, &right.span)]);
                        }
                    }
                }
                Form::One(Relation { left, right: None, .. }) => {
                    match lone(left).map(|only| &only.kind) {
                        Some(PartKind::Word(word)) if word == "True" => {}
                        Some(PartKind::Word(word)) if word == "False" => case.is_false = true,
                        Some(PartKind::Call(_) | PartKind::Variable(_)) => {
                            case.terms.push(self.refal_expression(left))
                        }
                        _ => return Err(self.expected(&phrase.span, outcomes)),
                    }
                }
                _ => return Err(self.expected(&phrase.span, outcomes)),
            }
        }
        Ok(case)
    }
}

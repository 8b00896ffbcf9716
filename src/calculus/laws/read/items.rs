//! Reading equations, clauses and conditions as Refal patterns on the insides of their terms.

use super::{Reader, bracket, lone, made, symbol};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::calculus::laws::item::{Class, Kind, Kinds};
use crate::calculus::laws::syntax::{Item, is_capital};
use crate::refal::lang::ast::{
    Expression, Form, Operand, Operator, Part, PartKind, Phrase, Relation,
};

/// What stands on one side of a clause's bar.
enum Literal {
    /// A literal such as `X != a...`, with the kind of a clause that has no other.
    Of(Kind, Part),
    /// `e.More`
    Others(Part),
}

/// The kinds of item that a pattern can match, and its parts.
type ItemPattern = (Kinds, Vec<Part>);

/// The summand `(const number)` of an exponent.
fn constant_summand(number: PartKind) -> Part {
    bracket(vec![symbol("const"), made(number)])
}

impl Reader<'_> {
    /// `None` if the phrase is no item.
    pub(super) fn item(&mut self, phrase: &Phrase) -> Result<Option<Item>> {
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
                let mut parts = vec![self.constant(left)?, symbol("is")];
                parts.extend(blocks);
                (Class::Condition, kinds, inside(parts))
            }
            _ => {
                let clause = match relations {
                    [first, second] => Some(self.clause_with_bar(first, second, &phrase.span)?),
                    _ => self.clause_without_bar(&relations[0])?,
                };
                let Some((kinds, literals)) = clause else { return Ok(None) };
                let mut parts = vec![symbol("OR")];
                parts.extend(literals);
                (Class::Clause, kinds, inside(parts))
            }
        };
        Ok(Some(Item { class, kinds, subjects, span: phrase.span.clone() }))
    }

    /// What follows `:=` in a condition.
    fn definition(&self, right: &Operand, span: &Span) -> Result<ItemPattern> {
        let parts = match right {
            Operand::Plain(plain) => &plain.parts[..],
            Operand::Power([base, exponent]) => return self.block(base, exponent),
            Operand::Dots(_) => return Err(self.expected(span, "a condition, without `...`")),
        };
        match parts {
            [any] if any.sequence_variable().is_some() || matches!(any.kind, PartKind::Call(_)) => {
                Ok((Class::Condition.kinds(), vec![self.refal(any)]))
            }
            [only] => Ok((Kind::FirstPower.into(), vec![self.first_power(only)?])),
            [first, last] => {
                Ok((Kind::Pair.into(), vec![self.first_power(first)?, self.first_power(last)?]))
            }
            _ => {
                let what = "a condition such as `c := a b`, `c := a^e.N` or `c := e.Def`";
                Err(self.expected(span, what))
            }
        }
    }

    /// The block `(a (const 1))` of a constant that is written without an exponent.
    fn first_power(&self, part: &Part) -> Result<Part> {
        let one = constant_summand(PartKind::Number(1u8.into()));
        Ok(bracket(vec![self.constant_part(part)?, one]))
    }

    /// `base^exponent`
    fn block(&self, base: &Expression, exponent: &Expression) -> Result<ItemPattern> {
        let mut block = vec![self.constant(base)?];
        if let Some(Part { kind: PartKind::Number(number), .. }) = lone(exponent) {
            let kind = match u8::try_from(number) {
                Ok(0) => Kind::ZerothPower,
                Ok(1) => Kind::FirstPower,
                _ => Kind::OtherBlock,
            };
            block.push(constant_summand(PartKind::Number(number.clone())));
            return Ok((kind.into(), vec![bracket(block)]));
        }
        if exponent.parts.is_empty() || exponent.parts.iter().any(|part| part.word().is_some()) {
            return Err(self.expected(&exponent.span, "an exponent: a number, or `e.N` for any"));
        }
        block.extend(exponent.parts.iter().map(|part| self.refal(part)));
        Ok((Kind::ZerothPower | Kind::FirstPower | Kind::OtherBlock, vec![bracket(block)]))
    }

    /// `None` if the relation is no literal. It may still be a guard, such as `a != b`.
    fn literal(&self, Relation { left, right, span }: &Relation) -> Result<Option<Literal>> {
        let (kind, mut parts) = match right {
            None => {
                let others = lone(left).filter(|only| only.sequence_variable().is_some());
                return Ok(others.map(|others| Literal::Others(self.refal(others))));
            }
            Some((Operator::Unequal, Operand::Plain(right)))
                if self.is_one_capital(left) && self.is_empty_word(right) =>
            {
                (Kind::NonEmpty, vec![symbol("not"), symbol("empty")])
            }
            Some((Operator::Unequal, Operand::Dots([before, after]))) => {
                let (kind, letter, end) = match (&before.parts[..], &after.parts[..]) {
                    ([_, ..], []) => (Kind::Starts, before, "starts"),
                    ([], [_, ..]) => (Kind::Ends, after, "ends"),
                    _ => return Err(self.expected(span, "`X != a...` or `X != ...a`")),
                };
                (kind, vec![symbol("not"), self.constant(letter)?, symbol(end)])
            }
            _ => return Ok(None),
        };
        parts.push(self.variable(left)?);
        Ok(Some(Literal::Of(kind, bracket(parts))))
    }

    fn is_one_capital(&self, expression: &Expression) -> bool {
        lone(expression).is_some_and(|only| self.refal(only).variable().is_some_and(is_capital))
    }

    /// Whether the empty word is written here, as `""` or `ε`.
    fn is_empty_word(&self, expression: &Expression) -> bool {
        !expression.parts.is_empty() && self.value(expression).parts.is_empty()
    }

    /// One literal, or a name such as `e.More` that has stood beside a bar earlier in the sentence.
    fn clause_without_bar(&self, relation: &Relation) -> Result<Option<ItemPattern>> {
        Ok(match self.literal(relation)? {
            Some(Literal::Of(kind, literal)) => Some((kind.into(), vec![literal])),
            Some(Literal::Others(others))
                if self.other_literals.iter().any(|name| others.variable() == Some(name)) =>
            {
                Some((Class::Clause.kinds(), vec![others]))
            }
            _ => None,
        })
    }

    /// `first | second`. In the term, an `ends` literal stands before a `starts` literal.
    fn clause_with_bar(
        &mut self,
        first: &Relation,
        second: &Relation,
        span: &Span,
    ) -> Result<ItemPattern> {
        use Literal::{Of, Others};
        match (self.literal(first)?, self.literal(second)?) {
            (Some(Of(Kind::Ends, ends)), Some(Of(Kind::Starts, starts)))
            | (Some(Of(Kind::Starts, starts)), Some(Of(Kind::Ends, ends))) => {
                Ok((Kind::Either.into(), vec![ends, starts]))
            }
            (Some(Of(kind, literal)), Some(Others(others)))
            | (Some(Others(others)), Some(Of(kind, literal))) => {
                if let Some(name) = others.variable() {
                    self.other_literals.push(name.into());
                }
                let parts = if kind == Kind::Starts {
                    vec![others, literal]
                } else {
                    vec![literal, others]
                };
                Ok((kind | Kind::Either, parts))
            }
            _ => {
                let what = "a clause such as `X != ...a | Y != b...` or `X != a... | e.More`";
                Err(self.expected(span, what))
            }
        }
    }
}

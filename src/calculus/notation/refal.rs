//! Reading the Refal notation as people write it, from parsed terms.

use super::command::Command;
use super::math::Parsed;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::calculus::state::{
    Clause, Condition, Definition, Element, End, Equation, Exponent, Index, Letter,
};
use crate::calculus::state::{Operation, Restriction, State, Variable};
use crate::refal::lang::ast::{Part, PartKind};

pub struct Interpreter<'a>(pub &'a Source);

/// What follows `keyword`, if `part` is a bracket that begins with it.
pub fn after<'p>(keyword: &str, part: &'p Part) -> Option<&'p [Part]> {
    let (head, rest) = part.inside()?.split_first()?;
    (head.word() == Some(keyword)).then_some(rest)
}

/// Whether `part` can be a list of clauses or of conditions, and not a command or another state.
pub fn is_list(part: &Part) -> bool {
    let is_item = |first: &Part| first.inside().is_some() && after("AreEqual", first).is_none();
    part.inside().is_some_and(|items| items.first().is_none_or(is_item))
}

fn character(part: &Part) -> Option<char> {
    if let PartKind::Char(character) = part.kind { Some(character) } else { None }
}

impl Interpreter<'_> {
    fn expected(&self, what: &str, part: &Part) -> Error {
        self.0.error(part.span.clone(), format!("expected {what}"))
    }

    fn inside<'p>(&self, what: &str, part: &'p Part) -> Result<&'p [Part]> {
        part.inside().ok_or_else(|| self.expected(what, part))
    }

    /// The state made of `parts`, which lie in `span`. Lists that are left off its end are empty.
    pub fn state(&self, parts: &[Part], span: Span) -> Result<Parsed> {
        let written = parts.iter().take_while(|part| after("AreEqual", part).is_some()).count();
        let (equations, lists) = parts.split_at(written.max(parts.len().saturating_sub(2)));
        if equations.is_empty() {
            return Err(self
                .0
                .error(span, "expected a state: equations, (clauses) and (conditions)"));
        }
        let list = |position: usize, what| {
            lists.get(position).map_or(Ok(&[][..]), |list| self.inside(what, list))
        };
        let conditions = list(1, "the conditions, in brackets")?;
        let state = State {
            equations: equations.iter().map(|part| self.equation(part)).collect::<Result<_>>()?,
            clauses: list(0, "the clauses, in brackets")?
                .iter()
                .map(|part| self.clause(part))
                .collect::<Result<_>>()?,
            conditions: conditions
                .iter()
                .map(|part| self.condition(part))
                .collect::<Result<_>>()?,
        };
        Ok(Parsed {
            conditions: conditions.iter().map(|part| part.span.clone()).collect(),
            ..state.into()
        })
    }

    fn equation(&self, part: &Part) -> Result<Equation> {
        let Some([left, right]) = after("AreEqual", part) else {
            return Err(self.expected("`(AreEqual (…) (…))`", part));
        };
        let side = |side| {
            self.inside("a side, in brackets", side)?
                .iter()
                .map(|part| self.element(part))
                .collect::<Result<_>>()
        };
        Ok([side(left)?, side(right)?])
    }

    fn element(&self, part: &Part) -> Result<Element> {
        if after("Var", part).is_some() {
            self.variable(part).map(Element::Variable)
        } else {
            self.letter(part).map(Element::Letter)
        }
    }

    fn variable(&self, part: &Part) -> Result<Variable> {
        let name = after("Var", part)
            .and_then(|name| name.iter().map(character).collect::<Option<String>>());
        let name = name.filter(|name| !name.is_empty());
        name.map(|name| Variable::new(&name))
            .ok_or_else(|| self.expected("a variable, such as `(Var 'X')`", part))
    }

    /// `('a' 0)`, or a bare character.
    fn letter(&self, part: &Part) -> Result<Letter> {
        let letter = match part.inside() {
            Some([first, number]) => character(first)
                .map(|character| Ok(Letter { character, number: self.number(number)? })),
            _ => character(part).map(|character| Ok(character.into())),
        };
        letter.unwrap_or_else(|| Err(self.expected("a constant, such as `('a' 0)`", part)))
    }

    fn number<N: for<'n> TryFrom<&'n crate::refal::term::Number>>(&self, part: &Part) -> Result<N> {
        let PartKind::Number(number) = &part.kind else {
            return Err(self.expected("a number", part));
        };
        N::try_from(number).map_err(|_| self.0.error(part.span.clone(), "this number is too large"))
    }

    fn clause(&self, part: &Part) -> Result<Clause> {
        match after("OR", part) {
            Some([literal]) => match after("not", literal) {
                Some([empty, variable]) if empty.word() == Some("empty") => {
                    self.variable(variable).map(Clause::NonEmpty)
                }
                _ => self.restriction(literal).map(Clause::One),
            },
            Some([first, second]) => {
                Clause::either(self.restriction(first)?, self.restriction(second)?).ok_or_else(
                    || self.expected("one `ends` literal and one `starts` literal", part),
                )
            }
            _ => Err(self.expected("a clause: `(OR …)` with one or two literals", part)),
        }
    }

    fn restriction(&self, part: &Part) -> Result<Restriction> {
        let Some([letter, end, variable]) = after("not", part) else {
            return Err(self.expected("a literal, such as `(not ('a' 0) ends (Var 'X'))`", part));
        };
        let end = match end.word() {
            Some("ends") => End::Last,
            Some("starts") => End::First,
            _ => return Err(self.expected("`ends` or `starts`", end)),
        };
        Ok(Restriction { letter: self.letter(letter)?, end, variable: self.variable(variable)? })
    }

    fn condition(&self, part: &Part) -> Result<Condition> {
        let (letter, definition) = match part.inside() {
            Some([letter, is, block]) if is.word() == Some("is") => {
                let (base, exponent) = self.block(block)?;
                (letter, Definition::Block(base, exponent))
            }
            Some([letter, is, first, last]) if is.word() == Some("is") => {
                let once = |part| match self.block(part)? {
                    (base, exponent) if exponent == Exponent::number(1) => Ok(base),
                    _ => Err(self.expected("`(const 1)` in each part of a pair", part)),
                };
                (letter, Definition::Pair(once(first)?, once(last)?))
            }
            _ => {
                return Err(
                    self.expected("a condition: a constant, `is`, and one or two blocks", part)
                );
            }
        };
        Ok(Condition { letter: self.letter(letter)?, definition })
    }

    fn block(&self, part: &Part) -> Result<(Letter, Exponent)> {
        match part.inside() {
            Some([base, sum @ ..]) if !sum.is_empty() => {
                Ok((self.letter(base)?, self.exponent(sum)?))
            }
            _ => Err(self.expected("a block, such as `(('a' 0) (i1 1) (const 2))`", part)),
        }
    }

    fn exponent(&self, sum: &[Part]) -> Result<Exponent> {
        let mut exponent = Exponent::default();
        for part in sum {
            let Some([name, number]) = part.inside() else {
                return Err(self.expected("`(Index Factor)` or `(const Number)`", part));
            };
            let summand = match name.word() {
                Some("const" | "Const") => Exponent::number(1),
                _ => Exponent::index(self.index(name)?, 0),
            };
            exponent
                .add(self.number(number)?, &summand)
                .ok_or_else(|| self.0.error(part.span.clone(), "this sum is too large"))?;
        }
        Ok(exponent)
    }

    fn index(&self, part: &Part) -> Result<Index> {
        part.word()
            .filter(|name| !name.is_empty())
            .map(Index::new)
            .ok_or_else(|| self.expected("an index, such as `i1`", part))
    }

    /// A command in brackets, or as a call.
    pub fn command(&self, part: &Part) -> Result<Command> {
        let (head, operands) = match (&part.kind, part.inside()) {
            (PartKind::Call(call), _) => (Some(call.0.text.as_str()), &call.1.parts[..]),
            (_, Some([head, operands @ ..])) => (head.word(), operands),
            _ => (None, &[][..]),
        };
        match (head, operands) {
            (Some("PairComp"), [a, b]) => {
                Ok(Command::Step(Operation::Pair(self.letter(a)?, self.letter(b)?)))
            }
            (Some("BlockComp"), [a]) => Ok(Command::Step(Operation::Block(self.letter(a)?))),
            (Some("Subst" | "SubstIndex"), [index, sum]) => {
                let exponent =
                    self.exponent(self.inside("a sum, such as `((i2 1) (const 2))`", sum)?)?;
                Ok(Command::Step(Operation::Subst(self.index(index)?, exponent)))
            }
            (Some("Split"), [index]) => Ok(Command::Step(Operation::SplitIndex(self.index(index)?))),
            (Some("Split"), [a, b]) => Ok(Command::Step(Operation::SplitBlocks([self.letter(a)?, self.letter(b)?]))),
            (Some("Apply"), [name]) => {
                let name = name.word().ok_or_else(|| self.expected("the name of a split", name))?;
                Ok(Command::Step(Operation::Apply(name.into())))
            }
            (Some("Pick"), [number]) => Ok(Command::Pick(self.number(number)?)),
            _ => Err(self.expected(
                "`(PairComp a b)`, `(BlockComp a)`, `(Subst i (sum))`, `(Split …)`, `(Apply Name)` or `(Pick n)`",
                part,
            )),
        }
    }
}

//! Checking that memberships, with equations and lengths beside them, have no solution.
//!
//! A step turns a case into cases that together have all its solutions. The *language of a word*
//! is the intersection of all that the word is said to be in, and of its *pattern*: its letters,
//! and for each variable all that the variable alone is said to be in.

use super::context::{Context, form, list, numeral};
use super::facts::{Fact, Member, Symbol, Word, length};
use super::languages::{ALL, EMPTY_WORD, Language, Languages, Node, Progression};
use super::linear::{Constraint, Int, Linear, Relation, Unknown};
use super::{arithmetic, words};
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::formula::smtlib::Expr;
use crate::math::text::{End, Letter, Place};

#[derive(Clone)]
pub struct Case {
    pub facts: Vec<Fact>,
    pub members: Vec<Member>,
    /// The least number that no variable or unknown has.
    pub next_id: u32,
}

fn constant(word: &[Symbol]) -> Option<Vec<Letter>> {
    word.iter().map(|symbol| symbol.letter()).collect()
}

impl Case {
    fn said_of(&self, word: &[Symbol], languages: &mut Languages) -> Result<Language, Stop> {
        languages.check(0)?;
        let members = self.members.iter().filter(|member| member.word == word);
        languages.inter(members.map(|member| member.language))
    }

    fn pattern(&self, word: &[Symbol], languages: &mut Languages) -> Result<Language, Stop> {
        let parts = word.iter().map(|&symbol| match symbol {
            Symbol::Letter(letter) => languages.word(&[letter]),
            variable => self.said_of(&[variable], languages),
        });
        let parts: Vec<Language> = parts.collect::<Result<_, _>>()?;
        languages.concat(&parts)
    }

    pub fn language(&self, word: &[Symbol], languages: &mut Languages) -> Result<Language, Stop> {
        let both = [self.said_of(word, languages)?, self.pattern(word, languages)?];
        languages.inter(both)
    }

    /// Replaces the variable that is one `side` of an equation, in all other words.
    pub fn substitute(
        &mut self,
        equation: usize,
        side: usize,
        languages: &Languages,
    ) -> Result<Option<()>, Stop> {
        let Some(Fact::Equal(sides)) = self.facts.get(equation).cloned() else { return Ok(None) };
        let ([variable @ Symbol::Variable(_)], value) = (&sides[side][..], &sides[1 - side]) else {
            return Ok(None);
        };
        let others = self.facts.iter_mut().enumerate().flat_map(|(position, fact)| match fact {
            Fact::Equal(words) | Fact::Absent(_, words) if position != equation => &mut words[..],
            _ => &mut [],
        });
        let mut size = 0;
        for word in others.chain(self.members.iter_mut().map(|member| &mut member.word)) {
            size +=
                word.len() + value.len() * word.iter().filter(|symbol| *symbol == variable).count();
            languages.check(size)?;
            let replaced = word.iter().flat_map(|symbol| {
                if symbol == variable { value } else { std::slice::from_ref(symbol) }
            });
            *word = replaced.copied().collect();
        }
        Ok(Some(()))
    }

    /// The membership that a fact gives one of its sides: the pattern of the other side of an
    /// equation, or the words that avoid a constant.
    pub fn member(
        &self,
        fact: usize,
        side: usize,
        languages: &mut Languages,
    ) -> Result<Option<Member>, Stop> {
        let (sides, language) = match self.facts.get(fact) {
            Some(Fact::Equal(sides)) => (sides, self.pattern(&sides[1 - side], languages)?),
            Some(Fact::Absent(place, sides)) if side == 1 || *place == Place::Whole => {
                let Some(barred) = constant(&sides[1 - side]) else { return Ok(None) };
                let [before, after] =
                    End::BOTH.map(|end| if place.is_anchored(end) { EMPTY_WORD } else { ALL });
                let barred = languages.word(&barred)?;
                let barred = languages.concat(&[before, barred, after])?;
                (sides, languages.make(Node::Not(barred))?)
            }
            _ => return Ok(None),
        };
        Ok(Some(Member { word: sides[side].clone(), language }))
    }

    /// With `u X w ∈ R` for letters `u`, the derivative of `R` by `u X` is some `Q`, and `w ∈ Q`.
    /// The cases come in the order of the shortest, and then least, value of `X` for each.
    pub fn cut(&self, member: usize, languages: &mut Languages) -> Result<Vec<Case>, Stop> {
        let word = &self.members[member].word;
        let letters = Vec::from_iter(word.iter().map_while(|symbol| symbol.letter()));
        let Some((&variable, rest)) = word[letters.len()..].split_first() else {
            return Ok(vec![self.clone()]);
        };
        let (whole, own) = (self.said_of(word, languages)?, self.said_of(&[variable], languages)?);
        let start = languages.after(whole, &letters)?;
        let (mut pairs, mut ends, mut next) =
            (OrderedSet::from_iter([[start, own]]), OrderedSet::default(), 0);
        while let Some(&pair @ [state, left]) = pairs.get_index(next) {
            next += 1;
            ends.extend(languages.has_empty_word(left).then_some(state));
            for code in languages.codes(&pair) {
                pairs.insert([
                    languages.derivative(state, code)?,
                    languages.derivative(left, code)?,
                ]);
            }
            languages.check(pairs.len() + ends.len() * self.size())?;
        }
        let case = |state| {
            let mut case = self.clone();
            case.members.retain(|member| member.word != *word);
            let path = Member {
                word: vec![variable],
                language: languages.make(Node::Path(start, state))?,
            };
            case.members.extend([path, Member { word: rest.into(), language: state }]);
            Ok(case)
        };
        ends.into_iter().map(case).collect()
    }

    /// One case for each progression of the lengths of a member's word.
    pub fn by_length(&self, member: usize, languages: &mut Languages) -> Result<Vec<Case>, Stop> {
        let word = &self.members[member].word;
        let language = self.language(word, languages)?;
        let lengths = languages.lengths(language)?;
        languages.check(lengths.len() * self.size())?;
        let case = |Progression { least, step, most }| {
            languages.check(0)?;
            let (mut case, mut surplus) =
                (self.clone(), length(word).minus(&Linear::number(least)));
            if step > 1 {
                surplus.add_term(Unknown::natural(case.next_id), -Int::from(step));
                case.next_id += 1;
            }
            let relation = if step > 1 { Relation::Zero } else { Relation::NonNegative };
            let room = most
                .map(|most| Relation::NonNegative.of(Linear::number(most).minus(&length(word))));
            case.facts.extend([relation.of(surplus)].into_iter().chain(room).map(Fact::Number));
            Ok(case)
        };
        lengths.into_iter().map(case).collect()
    }

    /// The constraints, and for each equation that its sides have one length.
    pub fn constraints(&self) -> Vec<Constraint> {
        let constraint = |fact: &Fact| match fact {
            Fact::Number(constraint) => Some(constraint.clone()),
            Fact::Equal([left, right]) => {
                Some(Relation::Zero.of(length(left).minus(&length(right))))
            }
            Fact::Absent(..) => None,
        };
        self.facts.iter().filter_map(constraint).collect()
    }

    pub fn size(&self) -> usize {
        let size = |fact: &Fact| match fact {
            Fact::Equal(words) | Fact::Absent(_, words) => {
                2 + words.iter().map(Word::len).sum::<usize>()
            }
            Fact::Number(constraint) => 10 + constraint.expr.terms.len(),
        };
        self.facts
            .iter()
            .map(size)
            .chain(self.members.iter().map(|member| 1 + member.word.len()))
            .sum()
    }
}

/// Checks that the steps of `argument` close `case`.
pub fn check(
    mut case: Case,
    argument: Expr<'_>,
    languages: &mut Languages,
    context: &mut Context,
) -> Result<()> {
    for step in list(argument)? {
        let member = |name: Expr<'_>| {
            Some(numeral::<usize>(name, "m")?)
                .filter(|&at| at < case.members.len())
                .ok_or_else(|| name.error("there is no such membership"))
        };
        let (name, arguments) = form(step)?;
        let (cases, arguments) = match (name, &arguments[..]) {
            ("substitute" | "member", &[fact, side])
                if ["left", "right"].contains(&side.text()) =>
            {
                let (fact, side) = (numeral(fact, "f")?, usize::from(side.text() == "right"));
                let taken = match name {
                    "substitute" => case.substitute(fact, side, languages)?,
                    _ => case.member(fact, side, languages)?.map(|new| case.members.push(new)),
                };
                taken.ok_or_else(|| step.error("this step does not fit its fact"))?;
                languages.check(case.size())?;
                continue;
            }
            ("empty", &[name]) => {
                let language = case.language(&case.members[member(name)?].word, languages)?;
                return languages
                    .is_empty(language)?
                    .then_some(())
                    .ok_or_else(|| step.error("this language has a word"));
            }
            ("arithmetic", &[refutation]) => {
                return arithmetic::check(&case.constraints(), refutation, &context.budget);
            }
            ("words", &[argument]) => return words::check(&case.facts, argument, context),
            ("cut", [name, arguments @ ..]) => (case.cut(member(*name)?, languages)?, arguments),
            ("lengths", [name, arguments @ ..]) => {
                (case.by_length(member(*name)?, languages)?, arguments)
            }
            _ => return Err(step.error("this is no step on memberships")),
        };
        if cases.len() != arguments.len() {
            return Err(step.error(format!(
                "this step has {} cases, not {}",
                cases.len(),
                arguments.len()
            )));
        }
        context.spend(cases.len() * case.size())?;
        return cases
            .into_iter()
            .zip(arguments)
            .try_for_each(|(case, &argument)| deep(|| check(case, argument, languages, context)));
    }
    Err(argument.error("this case is not closed"))
}

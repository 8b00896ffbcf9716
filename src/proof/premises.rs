//! What a lemma has to refute: the negations of its literals, as facts.

use super::clauses::Literal;
use super::facts::{Fact, Member, Symbol, Word};
use super::formula::{Atom, Formula};
use super::languages::Node;
use super::linear::{Constraint, Linear, Relation, Unknown};
use super::regular::Case;
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::math::text::{End, Place};

/// What the negations of a clause's literals say.
pub struct Premises {
    pub facts: Vec<Fact>,
    pub members: Vec<Member>,
    /// For each variable and unknown of the facts: the number of its term. A margin has none.
    pub sources: OrderedSet<Result<u32, usize>>,
}

impl Premises {
    fn word(&mut self, word: &[Symbol]) -> Word {
        let rename = |&symbol: &Symbol| match symbol {
            Symbol::Variable(id) => Symbol::Variable(self.sources.insert_full(Ok(id)).0 as u32),
            letter => letter,
        };
        word.iter().map(rename).collect()
    }

    /// A new variable, if a word at `place` need not reach `end`.
    fn margin(&mut self, place: Place, end: End) -> Word {
        let new = || Symbol::Variable(self.sources.insert_full(Err(self.sources.len())).0 as u32);
        Vec::from_iter((!place.is_anchored(end)).then(new))
    }

    /// An inequality that follows its own opposite makes an equation of that.
    fn require(&mut self, Constraint { expr: old, relation }: Constraint) {
        let mut expr = Linear::number(old.constant);
        for (Unknown { id, domain }, factor) in old.terms {
            expr.add_term(
                Unknown { id: self.sources.insert_full(Ok(id)).0 as u32, domain },
                factor,
            );
        }
        let new = relation.of(expr).tightened();
        match self.facts.last_mut() {
            Some(Fact::Number(last))
                if new.relation == Relation::NonNegative
                    && *last == new.relation.of(new.expr.negated()) =>
            {
                last.relation = Relation::Zero
            }
            _ => self.facts.push(Fact::Number(new)),
        }
    }

    pub fn into_case(self) -> Case {
        Case { facts: self.facts, members: self.members, next_id: self.sources.len() as u32 }
    }

    pub fn constraints(&self) -> Vec<Constraint> {
        let number =
            |fact: &Fact| if let Fact::Number(one) = fact { Some(one.clone()) } else { None };
        self.facts.iter().filter_map(number).collect()
    }
}

impl Atom {
    /// Roughly the memory of the fact that it makes.
    fn bytes(&self) -> usize {
        match self {
            Atom::Number(constraint) => 64 * constraint.expr.terms.len(),
            Atom::Occurs(_, [part, whole]) => size_of_val(&part[..]) + size_of_val(&whole[..]),
            Atom::Member(member) => size_of_val(&member.word[..]),
            _ => 0,
        }
    }
}

impl Formula {
    /// The facts of the negations of a clause's literals, with their variables and unknowns
    /// numbered from 0 as they appear. A literal that says nothing of numbers or words is passed
    /// over.
    pub fn premises(&mut self, clause: &[Literal]) -> Result<Premises, Stop> {
        let mut premises =
            Premises { facts: Vec::new(), members: Vec::new(), sources: OrderedSet::default() };
        let mut bytes = 0;
        for literal in clause {
            let atom = self.atoms.get(&literal.variable());
            bytes += atom.map_or(0, Atom::bytes);
            self.budget.check_with(bytes)?;
            match (atom, !literal.is_positive()) {
                (Some(Atom::Number(constraint)), true) => premises.require(constraint.clone()),
                (Some(Atom::Number(constraint)), false) => premises.require(constraint.negated()),
                (Some(&Atom::Occurs(place, [ref part, ref whole])), true) => {
                    let framed = [
                        premises.margin(place, End::First),
                        premises.word(part),
                        premises.margin(place, End::Last),
                    ];
                    let sides = [framed.concat(), premises.word(whole)];
                    premises.facts.push(Fact::Equal(sides));
                }
                (Some(Atom::Occurs(place, words)), false) => {
                    let words = words.each_ref().map(|word| premises.word(word));
                    premises.facts.push(Fact::Absent(*place, words));
                }
                (Some(&Atom::Member(Member { ref word, language })), truth) => {
                    let language =
                        if truth { language } else { self.languages.make(Node::Not(language))? };
                    let word = premises.word(word);
                    premises.members.push(Member { word, language });
                }
                _ => {}
            }
        }
        Ok(premises)
    }
}

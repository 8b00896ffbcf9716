//! Guessing why a user's rule may do what it has done.
//!
//! Of such a rule only the result is known. So a few ways to it are tried, which between them do
//! what most sound rules do: cutting an equation at equal lengths, spelling powers anew, Levi's
//! lemma, and counting. If the result cannot be reached, the case may still be refuted outright.
//! Else the rule is trusted.

use std::ops::Range;

use super::justified::Failure;
use super::script::Script;
use crate::base::collections::OrderedSet;
use crate::math::text::{End, Letter};
use crate::math::words::cuts::{Fingerprint, Width, cuts};
use crate::proof::linear::{Constraint, Linear, Relation};
use crate::proof::words::{Checked, Facing, Fact, Piece, Premise, Word};
use crate::proof::words::{at_least, equal, from_end, length, length_of, same};
use crate::solve::words::laws::narrate::Unexplained;
use crate::solve::words::system::token::{Power, Token, cut, only, without};

fn width(piece: &Piece) -> Width {
    match piece {
        Piece::Letter(_) => Width::Letter,
        Piece::Variable(variable) => {
            Width::Sum { unknown: Fingerprint::unknown((*variable).into()), known: 0 }
        }
        Piece::Power(_) => {
            let Linear { terms, constant } = length(std::slice::from_ref(piece));
            Width::of_sum(terms.iter().map(|(unknown, factor)| (unknown.id, factor)), &constant)
        }
    }
}

/// The fingerprint of the length of each prefix of `word`, from the empty one on.
fn prefix_lengths(word: &[Piece]) -> Vec<Fingerprint> {
    let mut lengths = vec![Fingerprint::default()];
    for piece in word {
        lengths.push(lengths[lengths.len() - 1] + width(piece).fingerprint());
    }
    lengths
}

fn occurrences(whole: &[Piece], part: &[Piece]) -> Vec<Range<usize>> {
    let starts = 0..(whole.len() + 1).saturating_sub(part.len());
    starts
        .map(|start| start..start + part.len())
        .filter(|range| whole[range.clone()] == *part)
        .collect()
}

/// The places where `parts` stand in `sides`, with words before or after them that seem equally
/// long.
fn even_places(sides: &[Word; 2], parts: [&Word; 2]) -> Vec<[Range<usize>; 2]> {
    let [on_left, on_right] = [0, 1].map(|side| occurrences(&sides[side], parts[side]));
    let mut places = Vec::new();
    if on_left.is_empty() || on_right.is_empty() {
        return places;
    }
    let [left, right] = sides.each_ref().map(|side| prefix_lengths(side));
    let after = |lengths: &[Fingerprint], at: usize| lengths[lengths.len() - 1] - lengths[at];
    for u in &on_left {
        let is_even = |v: &&Range<usize>| {
            left[u.start] == right[v.start] || after(&left, u.end) == after(&right, v.end)
        };
        places.extend(on_right.iter().filter(is_even).map(|v| [u.clone(), v.clone()]));
    }
    places
}

/// One side of an equation begins with a variable. Both sides are as they read from that end.
struct VariableAtEnd {
    /// It has no pieces yet.
    at: Facing,
    own: Word,
    other: Word,
}

impl Script<'_> {
    /// Gets what a user's rule has got.
    pub fn guess(&mut self, result: &Unexplained, powers: &[Power]) -> Checked {
        match result {
            Unexplained::Substitution(variable, word) => {
                self.guess_substitution(*variable, word, powers)
            }
            Unexplained::Equation(sides) => self.guess_equation(self.names.sides(sides, powers)?),
            Unexplained::NonEmpty(variable) => {
                self.guess_constraint(Relation::Positive.of(self.names.length(*variable)?))
            }
        }
    }

    /// Ends the proof where a rule's step has failed: by a contradiction that needs no cases, or on
    /// trust.
    pub fn guess_or_trust(&mut self, failure: Failure) {
        if self.guess_contradiction().is_ok() || self.guess_broken_period().is_ok() {
            return;
        }
        // A contradiction may show only in a part of an equation.
        if self.divide_all().is_err() || self.guess_contradiction().is_err() {
            self.trust(failure);
        }
    }

    fn guess_contradiction(&mut self) -> Checked {
        self.guess_absurdity().or_else(|_| self.guess_imbalance())
    }

    fn guess_constraint(&mut self, claim: Constraint) -> Checked {
        self.have_by(claim, Script::guess_imbalance)
    }

    /// In `word`, the variable itself stands for a new one.
    fn guess_substitution(&mut self, id: usize, word: &[Token], powers: &[Power]) -> Checked {
        let variable = self.names.get(id as u32)?;
        let new_variable = |token: &Token| {
            token
                .as_variable()
                .filter(|&other| other == id || self.names.get(other as u32).is_err())
        };
        let mut ends = End::BOTH.into_iter();
        if let Some((end, new)) =
            ends.find_map(|end| Some((end, new_variable(end.opposite().of(word)?)?)))
        {
            let start = self.names.word(cut(word, end, word.len() - 1)[0], powers)?;
            let rest = self.guess_prefix(variable, &start, end)?;
            self.names.set(new as u32, rest);
            return Ok(());
        }

        let word = self.names.word(word, powers)?;
        let has_that_length = equal(&length_of(variable), &length(&word));
        if word.is_empty() {
            self.guess_constraint(has_that_length)?;
            return self.empty(variable);
        }
        let sides = [vec![Piece::Variable(variable)], word];
        if self.guess_equation(sides.clone()).is_err() {
            self.guess_constraint(has_that_length)?;
            self.guess_equation(sides.clone())?;
        }
        let (equation, [side, _]) = self.locate(&Fact::Equal(sides))?;
        self.substitute(equation, side)
    }

    /// Gets that `variable` is `start` and then, as it reads from `end`, a new variable. Returns
    /// that.
    fn guess_prefix(&mut self, variable: u32, start: &[Piece], end: End) -> Checked<u32> {
        if start.is_empty() {
            return Ok(variable);
        }
        let start = from_end(start, end);
        let faces_start = |VariableAtEnd { at, own, other }: &VariableAtEnd| {
            at.end == end && own[0] == Piece::Variable(variable) && other.starts_with(&start)
        };
        let opening = self.variables_at_ends().into_iter().find(faces_start);
        let at = opening.ok_or("the variable faces no such word")?.at;
        self.guess_constraint(at_least(&length_of(variable), &length(&start)))?;
        let (equation, rest) = self.overlap(Facing { pieces: start.len(), ..at }, 1)?;
        self.substitute(equation, 0)?;
        Ok(rest)
    }

    /// Gets an equation as a part of one that is known, or as another spelling of one.
    fn guess_equation(&mut self, wanted: [Word; 2]) -> Checked {
        if self.known.find(&Fact::Equal(wanted.clone())).is_some() {
            return Ok(());
        }
        let [u, v] = &wanted;
        let equations = self.equations().into_iter().rev();
        let candidates =
            Vec::from_iter(equations.flat_map(|fact| [(fact, [u, v]), (fact, [v, u])]));
        for &(fact, words) in &candidates {
            for ranges in even_places(self.known.equation(fact)?, words) {
                if self.part(fact, ranges).is_ok() {
                    return Ok(());
                }
            }
        }
        for (fact, words) in candidates {
            let known = self.known.equation(fact)?;
            if (0..2).all(|side| same([&known[side], words[side]])) {
                let half_done = self.respell(fact, 0, words[0])?;
                self.respell(half_done, 1, words[1])?;
                return self.forget(half_done);
            }
        }
        Err("an equation does not follow by cutting or respelling")
    }

    fn equations(&self) -> Vec<usize> {
        let equations = self.known.facts().filter(|(_, fact)| matches!(fact, Fact::Equal(_)));
        equations.map(|(number, _)| number).collect()
    }

    /// The ends of the equations at which a side has a variable.
    fn variables_at_ends(&self) -> Vec<VariableAtEnd> {
        let mut variables_at_ends = Vec::new();
        for (fact, known) in self.known.facts() {
            let Fact::Equal(sides) = known else { continue };
            for (end, side) in End::BOTH.into_iter().flat_map(|end| [(end, 0), (end, 1)]) {
                if end.of(&sides[side]).and_then(Piece::as_variable).is_some() {
                    let [own, other] = [side, 1 - side].map(|side| from_end(&sides[side], end));
                    variables_at_ends.push(VariableAtEnd {
                        at: Facing { fact, end, side, pieces: 0 },
                        own,
                        other,
                    });
                }
            }
        }
        variables_at_ends
    }

    /// Ends the proof with a fact that is false by itself, or with a guard whose first word is in
    /// its place.
    fn guess_absurdity(&mut self) -> Checked {
        let about_words = self.known.facts().rev().filter(|(_, fact)| !fact.words().is_empty());
        for number in Vec::from_iter(about_words.map(|(number, _)| number)) {
            if self.absurd(number).is_ok() {
                return Ok(());
            }
            let Fact::Absent(_, [part, whole]) = self.known.fact(number)? else { continue };
            let all_of_it = 0..part.len();
            for place in occurrences(whole, part) {
                if let Ok(cut_down) = self.part(number, [all_of_it.clone(), place]) {
                    return self.absurd(cut_down);
                }
            }
        }
        Err("no fact is absurd")
    }

    /// Ends the proof by arithmetic: on the lengths, then on the count of each letter, then on all
    /// counts.
    fn guess_imbalance(&mut self) -> Checked {
        let about_words = self.known.facts().filter(|(_, fact)| !fact.words().is_empty());
        let lengths = about_words.map(|(number, _)| Premise::Fact(number));
        let lengths =
            Vec::from_iter(lengths.filter(|&premise| self.known.premise(premise).is_ok()));
        if self.refute_by(&lengths).is_ok() {
            return Ok(());
        }
        let letters = self.letters();
        let mut groups = Vec::from_iter(letters.chunks(1));
        if letters.len() > 1 {
            groups.push(&letters);
        }
        for group in groups {
            self.budget.check().map_err(|_| "the budget has ended")?;
            // The tallies of an attempt that fails are not to be written.
            let mut attempt = Script::new(self.known.clone(), self.names.clone(), self.budget);
            if attempt.refute_by(&[lengths.clone(), self.counts(group)].concat()).is_ok() {
                self.text += &attempt.text;
                return Ok(());
            }
        }
        Err("arithmetic finds no contradiction")
    }

    fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.known.facts().flat_map(|(_, fact)| fact.words()).flatten()
    }

    fn letters(&self) -> Vec<Letter> {
        let mut letters = OrderedSet::default();
        for piece in self.pieces() {
            letters.extend(piece.as_letter());
            letters.extend(piece.as_power().iter().flat_map(|power| power.base.iter().copied()));
        }
        letters.into_iter().collect()
    }

    /// All that the facts say of how often these letters occur.
    fn counts(&self, letters: &[Letter]) -> Vec<Premise> {
        let mut premises = Vec::new();
        for (number, fact) in self.known.facts() {
            let speaks_of = |letter: &&Letter| match fact {
                Fact::Equal(_) => true,
                Fact::Absent(place, [part, _]) => {
                    End::BOTH.iter().all(|&end| !place.is_anchored(end))
                        && *part == [Piece::Letter(**letter)]
                }
                Fact::Number(_) => false,
            };
            premises.extend(
                letters.iter().filter(speaks_of).map(|&letter| Premise::Count(number, letter)),
            );
        }
        let variables = OrderedSet::from_iter(self.pieces().filter_map(Piece::as_variable));
        premises.extend(variables.into_iter().map(Premise::Letters));
        premises
    }

    /// In `X v c… = w X…`, where `c` is not in `w`, `X v c` is a prefix of `w X` with one `c` too
    /// many.
    fn guess_broken_period(&mut self) -> Checked {
        for VariableAtEnd { at, own, other } in self.variables_at_ends() {
            let Some(period) = other.iter().position(|piece| *piece == own[0]) else { continue };
            let has = |letter: Letter| {
                other[..period].iter().any(|piece| match piece.as_power() {
                    Some(power) => power.base.contains(&letter),
                    None => *piece == Piece::Letter(letter),
                })
            };
            let Some(stray) =
                own[1..].iter().map_while(Piece::as_letter).position(|letter| !has(letter))
            else {
                continue;
            };
            let letters = stray + 1;
            if self.have(at_least(&length(&other[..period]), &Linear::number(letters))).is_ok() {
                self.overlap(Facing { side: 1 - at.side, pieces: 1 + letters, ..at }, period + 1)?;
                if self.guess_imbalance().is_ok() {
                    return Ok(());
                }
            }
        }
        Err("no period is broken")
    }

    /// Cuts each equation wherever its sides have parts of equal length at one end.
    fn divide_all(&mut self) -> Checked {
        let mut pending = self.equations();
        while let Some(fact) = pending.pop() {
            let sides = self.known.equation(fact)?;
            let lengths = sides.each_ref().map(Vec::len);
            let cut_from = |end: End| {
                let words = sides.each_ref().map(|side| from_end(side, end));
                let mut found = cuts(words.each_ref().map(|word| word.iter().map(width)));
                Some((end, found.find(|&counts| counts != [0, 0] && counts != lengths)?))
            };
            let Some((end, counts)) = End::BOTH.into_iter().find_map(cut_from) else { continue };
            let inner = [0, 1].map(|side| without(0..lengths[side], end, counts[side]));
            let outer = [0, 1].map(|side| only(0..lengths[side], end, counts[side]));
            pending.push(self.part(fact, outer)?);
            pending.push(self.part(fact, inner)?);
            self.forget(fact)?;
        }
        Ok(())
    }
}

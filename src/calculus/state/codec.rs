//! States to and from terms.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Clause, Condition, Definition, Element, End, Equation, Exponent, Index, Letter};
use super::{Restriction, State, Variable, definition_order};
use crate::refal::term::{Store, Term};

/// What a bracket has been found to be, so that a rewrite is checked only where it is new.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    Element(Element),
    Equation,
    Clause,
    Condition(Letter, [Letter; 2]),
    Clauses,
    Conditions,
}

/// The translation for one store.
pub struct Codec {
    pub words: Words,
    known: Vec<Known>,
    variables: FxHashMap<Variable, Term>,
}

/// The symbols of states.
#[derive(Clone, Copy)]
pub struct Words {
    pub are_equal: Term,
    pub var: Term,
    pub or: Term,
    pub not: Term,
    pub empty: Term,
    pub ends: Term,
    pub starts: Term,
    pub is: Term,
    pub constant: Term,
    /// `(const 0)` and `(const 1)`
    pub zeroth: Term,
    pub first: Term,
}

impl Words {
    #[inline]
    pub fn is_variable(&self, element: Term, store: &Store) -> bool {
        store.children(element).first() == Some(&self.var)
    }
}

type Decoded<T> = Result<T, String>;

fn expected<T>(what: &str, store: &Store, term: Term) -> Decoded<T> {
    Err(format!("expected {what}, but found {}", store.excerpt(&[term])))
}

impl Codec {
    pub fn new(store: &mut Store) -> Self {
        let [are_equal, var, or, not, empty, ends, starts, is, constant] =
            ["AreEqual", "Var", "OR", "not", "empty", "ends", "starts", "is", "const"]
                .map(|word| store.word(word));
        let [zeroth, first] = [0u8, 1].map(|number| {
            let number = store.number(number);
            store.bracket(&[constant, number])
        });
        let words =
            Words { are_equal, var, or, not, empty, ends, starts, is, constant, zeroth, first };
        Codec { words, known: Vec::new(), variables: FxHashMap::default() }
    }

    pub fn encode(&mut self, store: &mut Store, state: &State) -> Term {
        if state.is_false() {
            return Term::FALSE;
        }
        let mut items = Vec::new();
        for equation in &state.equations {
            let [left, right] = equation.each_ref().map(|side| {
                side.iter().map(|&element| self.encode_element(store, element)).collect::<Vec<_>>()
            });
            items.push(self.encode_equation(store, [&left, &right]));
        }
        let clauses: Vec<Term> =
            state.clauses.iter().map(|clause| self.encode_clause(store, clause)).collect();
        let conditions: Vec<Term> = state
            .conditions
            .iter()
            .map(|condition| self.encode_condition(store, condition))
            .collect();
        items.push(self.note(store.bracket(&clauses), Known::Clauses));
        items.push(self.note(store.bracket(&conditions), Known::Conditions));
        store.bracket(&items)
    }

    /// The equation of two sides that are encoded already.
    pub fn encode_equation(&mut self, store: &mut Store, sides: [&[Term]; 2]) -> Term {
        let [left, right] = sides.map(|side| store.bracket(side));
        self.note(store.bracket(&[self.words.are_equal, left, right]), Known::Equation)
    }

    pub fn encode_element(&mut self, store: &mut Store, element: Element) -> Term {
        let term = match element {
            Element::Letter(Letter { character, number }) => {
                let number = store.number(number);
                store.bracket(&[Term::char(character), number])
            }
            Element::Variable(variable) => *self.variables.entry(variable).or_insert_with(|| {
                let name = variable.name().chars().map(Term::char);
                store.bracket(&[self.words.var].into_iter().chain(name).collect::<Vec<_>>())
            }),
        };
        self.note(term, Known::Element(element))
    }

    pub fn encode_clause(&mut self, store: &mut Store, clause: &Clause) -> Term {
        let Words { or, not, empty, ends, starts, .. } = self.words;
        let mut items = SmallVec::<[Term; 3]>::from_slice(&[or]);
        if let Some(variable) = clause.non_empty() {
            let variable = self.encode_element(store, Element::Variable(variable));
            items.push(store.bracket(&[not, empty, variable]));
        }
        for restriction in clause.restrictions() {
            let letter = self.encode_element(store, Element::Letter(restriction.letter));
            let variable = self.encode_element(store, Element::Variable(restriction.variable));
            items.push(store.bracket(&[
                not,
                letter,
                if restriction.end == End::Last { ends } else { starts },
                variable,
            ]));
        }
        self.note(store.bracket(&items), Known::Clause)
    }

    fn encode_condition(
        &mut self,
        store: &mut Store,
        Condition { letter, definition }: &Condition,
    ) -> Term {
        let mut items = vec![self.encode_element(store, Element::Letter(*letter)), self.words.is];
        match definition {
            Definition::Block(base, exponent) => {
                items.push(self.encode_block(store, *base, exponent))
            }
            Definition::Pair(..) => items.extend(
                definition.parts().map(|part| self.encode_block(store, part, &Exponent::number(1))),
            ),
        }
        self.note(store.bracket(&items), Known::Condition(*letter, definition.parts()))
    }

    fn encode_block(&mut self, store: &mut Store, base: Letter, exponent: &Exponent) -> Term {
        let mut summands: Vec<_> = exponent
            .terms
            .iter()
            .map(|&(index, factor)| (store.word(index.name()), factor))
            .collect();
        summands.push((self.words.constant, exponent.constant));
        let mut items = vec![self.encode_element(store, Element::Letter(base))];
        for (word, number) in summands {
            let number = store.number(number);
            items.push(store.bracket(&[word, number]));
        }
        store.bracket(&items)
    }

    pub fn decode(&mut self, store: &Store, term: Term) -> Decoded<State> {
        let Some((equations, clauses, conditions)) = Codec::split(store, term)? else {
            return Ok(State::FALSE);
        };
        Ok(State {
            equations: equations
                .iter()
                .map(|&term| self.equation(store, term))
                .collect::<Decoded<_>>()?,
            clauses: store
                .children(clauses)
                .iter()
                .map(|&term| self.clause(store, term))
                .collect::<Decoded<_>>()?,
            conditions: store
                .children(conditions)
                .iter()
                .map(|&term| self.condition(store, term))
                .collect::<Decoded<_>>()?,
        })
    }

    pub fn sides<'s>(&self, store: &'s Store, term: Term) -> Decoded<[&'s [Term]; 2]> {
        match *store.children(term) {
            [head, left, right]
                if head == self.words.are_equal && left.is_bracket() && right.is_bracket() =>
            {
                Ok([store.children(left), store.children(right)])
            }
            _ => expected("an equation", store, term),
        }
    }

    pub fn equation(&mut self, store: &Store, term: Term) -> Decoded<Equation> {
        let [left, right] = self
            .sides(store, term)?
            .map(|side| side.iter().map(|&term| self.element(store, term)).collect::<Decoded<_>>());
        Ok([left?, right?])
    }

    #[inline]
    pub fn element(&mut self, store: &Store, term: Term) -> Decoded<Element> {
        if let Known::Element(element) = self.known(term) {
            Ok(element)
        } else {
            self.new_element(store, term)
        }
    }

    fn new_element(&mut self, store: &Store, term: Term) -> Decoded<Element> {
        let element = match *store.children(term) {
            [head, _, ..] if head == self.words.var => {
                let name: Option<String> =
                    store.children(term)[1..].iter().map(|term| term.as_char()).collect();
                name.map(|name| Element::Variable(Variable::new(&name)))
            }
            [character, number] => {
                let number = store.as_number(number).and_then(|number| number.try_into().ok());
                character
                    .as_char()
                    .zip(number)
                    .map(|(character, number)| Element::Letter(Letter { character, number }))
            }
            _ => None,
        };
        let Some(element) = element else {
            return expected("a variable or a constant", store, term);
        };
        self.note(term, Known::Element(element));
        Ok(element)
    }

    #[inline]
    pub fn is_known_element(&self, term: Term) -> bool {
        matches!(self.known(term), Known::Element(_))
    }

    pub fn is_element(&mut self, store: &Store, term: Term) -> bool {
        store.size(term) == store.children(term).len() + 1 && self.element(store, term).is_ok()
    }

    pub fn letter(&mut self, store: &Store, term: Term) -> Decoded<Letter> {
        self.element(store, term)?.letter().map_or_else(|| expected("a constant", store, term), Ok)
    }

    pub fn variable(&mut self, store: &Store, term: Term) -> Decoded<Variable> {
        self.element(store, term)?
            .variable()
            .map_or_else(|| expected("a variable", store, term), Ok)
    }

    pub fn clause(&mut self, store: &Store, term: Term) -> Decoded<Clause> {
        let Words { or, not, empty, .. } = self.words;
        match *store.children(term) {
            [head, literal] if head == or => match *store.children(literal) {
                [first, second, variable] if [first, second] == [not, empty] => {
                    Ok(Clause::NonEmpty(self.variable(store, variable)?))
                }
                _ => Ok(Clause::One(self.restriction(store, literal)?)),
            },
            [head, first, second] if head == or => {
                match [self.restriction(store, first)?, self.restriction(store, second)?] {
                    both if both.map(|restriction| restriction.end) == [End::Last, End::First] => {
                        Ok(Clause::Either(both))
                    }
                    _ => expected("an `ends` literal and then a `starts` literal", store, term),
                }
            }
            _ => expected("a clause", store, term),
        }
    }

    fn restriction(&mut self, store: &Store, term: Term) -> Decoded<Restriction> {
        let Words { not, ends, starts, .. } = self.words;
        match *store.children(term) {
            [head, letter, end, variable] if head == not && (end == ends || end == starts) => {
                Ok(Restriction {
                    variable: self.variable(store, variable)?,
                    end: if end == ends { End::Last } else { End::First },
                    letter: self.letter(store, letter)?,
                })
            }
            _ => expected("a literal", store, term),
        }
    }

    pub fn condition(&mut self, store: &Store, term: Term) -> Decoded<Condition> {
        let (letter, definition) = match *store.children(term) {
            [letter, is, block] if is == self.words.is => {
                let (base, exponent) = self.block(store, block)?;
                (letter, Definition::Block(base, exponent))
            }
            [letter, is, first, last] if is == self.words.is => {
                match (self.block(store, first)?, self.block(store, last)?) {
                    ((first, a), (last, b)) if a == Exponent::number(1) && a == b => {
                        (letter, Definition::Pair(first, last))
                    }
                    _ => return expected("(const 1) in both parts of a pair", store, term),
                }
            }
            _ => return expected("a condition", store, term),
        };
        Ok(Condition { letter: self.letter(store, letter)?, definition })
    }

    fn block(&mut self, store: &Store, term: Term) -> Decoded<(Letter, Exponent)> {
        let [base, ref sum @ .., last] = *store.children(term) else {
            return expected("a block", store, term);
        };
        let summand = |term: Term, constant: bool| {
            let parts = <[Term; 2]>::try_from(store.children(term))
                .ok()
                .filter(|[word, _]| (*word == self.words.constant) == constant);
            let read = parts.and_then(|[word, number]| {
                store.as_word(word).zip(store.as_number(number)?.try_into().ok())
            });
            let what = if constant {
                "(const Number) with a number below 2^64"
            } else {
                "(Index Factor) with a factor below 2^64"
            };
            read.map_or_else(|| expected(what, store, term), Ok)
        };
        let terms = sum
            .iter()
            .map(|&term| summand(term, false).map(|(name, factor)| (Index::new(name), factor)));
        let exponent =
            Exponent { terms: terms.collect::<Decoded<_>>()?, constant: summand(last, true)?.1 };
        Ok((self.letter(store, base)?, exponent))
    }

    /// The letter that a condition defines, and its parts.
    pub fn outline(&mut self, store: &Store, term: Term) -> Decoded<(Letter, [Letter; 2])> {
        if let Known::Condition(letter, parts) = self.known(term) {
            return Ok((letter, parts));
        }
        let Condition { letter, definition } = self.condition(store, term)?;
        self.note(term, Known::Condition(letter, definition.parts()));
        Ok((letter, definition.parts()))
    }

    /// Spares these lists their check.
    pub fn trust(&mut self, clauses: Term, conditions: Option<Term>) {
        self.note(clauses, Known::Clauses);
        conditions.map(|conditions| self.note(conditions, Known::Conditions));
    }

    fn check_conditions(&mut self, store: &Store, list: Term) -> Decoded<()> {
        let outline = store.children(list).iter().map(|&term| self.outline(store, term));
        let outline = outline.collect::<Decoded<SmallVec<[_; 16]>>>()?;
        definition_order(&outline).map(drop).map_err(|(_, fault)| fault.into())
    }

    /// Runs `check`, unless `term` is known to be a `kind` already.
    fn once(
        &mut self,
        term: Term,
        kind: Known,
        check: impl FnOnce(&mut Self) -> Decoded<()>,
    ) -> Decoded<()> {
        if self.known(term) != kind {
            check(self)?;
            self.note(term, kind);
        }
        Ok(())
    }

    #[inline]
    fn known(&self, term: Term) -> Known {
        term.slot().and_then(|slot| self.known.get(slot)).copied().unwrap_or(Known::Nothing)
    }

    fn note(&mut self, term: Term, known: Known) -> Term {
        if let Some(slot) = term.slot() {
            if self.known.len() <= slot {
                self.known.resize(slot + 64, Known::Nothing);
            }
            self.known[slot] = known;
        }
        term
    }

    /// The equations, the clauses and the conditions of a state's term; `None` for `False`.
    pub fn split(store: &Store, term: Term) -> Decoded<Option<(&[Term], Term, Term)>> {
        match *store.children(term) {
            [ref equations @ .., clauses, conditions]
                if !equations.is_empty() && clauses.is_bracket() && conditions.is_bracket() =>
            {
                Ok(Some((equations, clauses, conditions)))
            }
            _ if term == Term::FALSE => Ok(None),
            _ => expected("equations, (clauses) and (conditions)", store, term),
        }
    }

    /// Says what keeps `term` from being a state, if anything does.
    pub fn check(&mut self, store: &Store, term: Term) -> Decoded<()> {
        let Some((equations, clauses, conditions)) = Codec::split(store, term)? else {
            return Ok(());
        };
        for &equation in equations {
            self.once(equation, Known::Equation, |codec| {
                codec
                    .sides(store, equation)?
                    .into_iter()
                    .flatten()
                    .try_for_each(|&term| codec.element(store, term).map(drop))
            })?;
        }
        self.once(clauses, Known::Clauses, |codec| {
            let mut clauses = store.children(clauses).iter();
            clauses.try_for_each(|&term| {
                codec.once(term, Known::Clause, |codec| codec.clause(store, term).map(drop))
            })
        })?;
        self.once(conditions, Known::Conditions, |codec| codec.check_conditions(store, conditions))
    }
}

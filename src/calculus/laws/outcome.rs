//! What a match does to the state: worked out first, as a plan that may be refused, and then done.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::board::Board;
use super::carry::{Carrier, Fate};
use super::compile::Case;
use super::index::{Key, Waiter};
use super::item::{At, Class, Item, Kind, Kinds};
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::calculus::state::{Codec, Element, Variable};
use crate::refal::lang::{Machine, Program, Slice, Template};
use crate::refal::term::{Store, Term};

/// A simultaneous substitution, in terms.
#[derive(Clone, Default)]
pub struct Replacement {
    /// Each variable, and the bracket around its word.
    pub words: Vec<[Term; 2]>,
    pub new_variables: Vec<Term>,
    /// The variables on either side of it that were known not to be empty, if there is a [`Permit`].
    pub non_empty: Vec<Term>,
}

impl Replacement {
    pub fn is_empty(&self) -> bool {
        self.words.is_empty() && self.new_variables.is_empty()
    }
}

/// The terms on which a search lets laws substitute in its states. The search carries its own
/// clauses over, so none of them ever stands in the way.
#[derive(Clone, Default)]
pub struct Permit {
    /// The first character of the variables that stand for words which are no unknowns.
    pub rigid: char,
    /// The most symbols that one substitution may add.
    pub growth: usize,
    /// The least growth that has been refused.
    pub refused: Option<usize>,
    /// How often variables occur in words that the laws do not see, which grow too.
    pub unseen: FxHashMap<Term, usize>,
}

impl Permit {
    pub(super) fn follow(&mut self, replacement: &Replacement, store: &Store) {
        for &[variable, word] in &replacement.words {
            let Some(count) = self.unseen.remove(&variable) else { continue };
            for &element in store.children(word) {
                let own = self.unseen.entry(element).or_default();
                *own = own.saturating_add(count);
            }
        }
    }
}

/// One outcome of a match.
#[derive(Clone, Default)]
pub struct Plan {
    pub is_false: bool,
    /// What is added, by class. The equations are not substituted yet.
    pub items: [Vec<Item>; 3],
    pub replacement: Replacement,
    renaming: Vec<[Term; 2]>,
    /// What the substitution makes of the state's clauses.
    carried: Vec<(At, Item)>,
}

/// Why a match does not count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    Idle,
    /// A clause cannot be carried over.
    LosesClause,
    NotPermitted,
}

/// What planning needs.
pub struct Planner<'a> {
    pub machine: &'a mut Machine,
    pub program: &'a Program,
    pub board: &'a mut Board,
    pub codec: &'a mut Codec,
    pub permit: &'a mut Option<Permit>,
    /// The items that the outcome replaces: none, for a split.
    pub removed: &'a [At],
    pub is_turned: bool,
    pub waiter: Waiter,
}

fn malformed(fault: String) -> Error {
    Error::new(format!("the outcome is malformed: {fault}"))
}

impl Planner<'_> {
    pub fn plan(&mut self, case: &Case, plan: &mut Plan) -> Result<Option<Refusal>> {
        plan.is_false = case.is_false;
        plan.items.iter_mut().for_each(Vec::clear);
        plan.replacement.words.clear();
        plan.replacement.new_variables.clear();
        plan.replacement.non_empty.clear();
        plan.renaming.clear();
        plan.carried.clear();
        if case.is_false {
            return Ok(None);
        }
        let mut names = 1..;
        for &register in &case.new_variables {
            let variable = self.unused_variable(&mut names)?;
            self.machine.register(register).term = variable;
            plan.replacement.new_variables.push(variable);
        }
        self.add_items(case, plan)?;
        for [old, new] in &case.renaming {
            let pair = [
                self.machine.fill_one(self.program, old)?,
                self.machine.fill_one(self.program, new)?,
            ];
            self.codec.letter(&self.machine.store, pair[1]).map_err(malformed)?;
            plan.renaming.extend((pair[0] != pair[1]).then_some(pair));
        }
        for [variable, word] in &case.substitution {
            let (variable, word) =
                (self.machine.fill_one(self.program, variable)?, self.bracket(word)?);
            let elements = self.machine.store.children(word);
            elements
                .iter()
                .try_for_each(|&own| self.codec.element(&self.machine.store, own).map(drop))
                .map_err(malformed)?;
            match plan.replacement.words.iter().find(|[earlier, _]| *earlier == variable) {
                // Two names have matched one variable, which cannot become two words.
                Some(&[_, other]) if other != word => return Ok(Some(Refusal::NotPermitted)),
                None if elements != [variable] => plan.replacement.words.push([variable, word]),
                _ => {}
            }
        }
        if plan.is_false || plan.replacement.words.is_empty() {
            return Ok(None);
        }
        Ok(if self.is_permitted(plan)? {
            self.carry_clauses(plan)
        } else {
            Some(Refusal::NotPermitted)
        })
    }

    fn bracket(&mut self, template: &Template) -> Result<Term> {
        let value = self.machine.fill(self.program, template)?;
        self.machine.enclosing(value)
    }

    /// A side in the store: where it lies already, if it is one piece of a matched side.
    #[inline]
    fn side(&mut self, template: &Template) -> Result<Slice> {
        match self.machine.fill(self.program, template)? {
            side if side.stored => Ok(side),
            side => self.machine.enclosing(side).map(|bracket| self.machine.inside(bracket)),
        }
    }

    fn unused_variable(&mut self, numbers: &mut std::ops::RangeFrom<usize>) -> Result<Term> {
        loop {
            let name = Variable::new(&format!("Z{}", numbers.next().unwrap_or_default()));
            let variable =
                self.codec.encode_element(&mut self.machine.store, Element::Variable(name));
            self.machine.spend(64)?;
            if !self.board.has(variable, Kinds::ALL, &[], None, self.machine)? {
                return Ok(variable);
            }
        }
    }

    #[inline]
    fn add_items(&mut self, case: &Case, plan: &mut Plan) -> Result<()> {
        for [left, right] in &case.equations {
            let [left, right] = [self.side(left)?, self.side(right)?];
            plan.items[0].push(Item::equation(if self.is_turned {
                [right, left]
            } else {
                [left, right]
            }));
        }
        for (class, inside) in &case.others {
            let term = self.bracket(inside)?;
            self.add_term(*class, term, plan)?;
        }
        for terms in &case.terms {
            let terms = self.machine.fill(self.program, terms)?;
            for term in self.machine.terms(terms).to_vec() {
                let class = match self.machine.store.children(term).first() {
                    None if term == Term::TRUE || term == Term::FALSE => {
                        plan.is_false |= term == Term::FALSE;
                        continue;
                    }
                    Some(&head) if head == self.codec.words.are_equal => Class::Equation,
                    Some(&head) if head == self.codec.words.or => Class::Clause,
                    _ => Class::Condition,
                };
                self.add_term(class, term, plan)?;
            }
        }
        let removed = self.removed.iter().filter(|at| at.class == Class::Equation);
        if plan.items[0].is_empty() && removed.count() == self.board.equations() {
            plan.items[0].push(Item::equation([Slice::EMPTY; 2]));
        }
        Ok(())
    }

    fn add_term(&mut self, class: Class, mut term: Term, plan: &mut Plan) -> Result<()> {
        let (store, words) = (&mut self.machine.store, self.codec.words);
        match (class, store.children(term)) {
            (Class::Clause, [_]) => {
                plan.is_false = true;
                return Ok(());
            }
            (Class::Clause, &[or, first, second])
                if store.children(second).get(2) == Some(&words.ends) =>
            {
                term = store.bracket(&[or, second, first]);
            }
            _ => {}
        }
        match class {
            Class::Equation => self.codec.sides(store, term).map(drop),
            Class::Clause => self.codec.clause(store, term).map(drop),
            Class::Condition => self.codec.outline(store, term).map(drop),
        }
        .map_err(malformed)?;
        plan.items[class as usize].push(Item::read(class, term, store, &words));
        Ok(())
    }

    fn is_permitted(&mut self, plan: &Plan) -> Result<bool> {
        let Some(permit) = self.permit else { return Ok(true) };
        let mut growth = 0usize;
        for &[variable, word] in &plan.replacement.words {
            let store = &self.machine.store;
            if store.children(variable)[1] == Term::char(permit.rigid) {
                return Ok(false);
            }
            let more = store.children(word).len().saturating_sub(1);
            if more > 0 && permit.growth < usize::MAX {
                let gone: usize =
                    self.removed.iter().map(|&at| self.board.item(at).count(variable, store)).sum();
                let added: usize =
                    plan.items[0].iter().map(|item| item.count(variable, store)).sum();
                self.board.has(
                    variable,
                    Kind::Equation.into(),
                    self.removed,
                    Some(self.waiter),
                    self.machine,
                )?;
                let copies = (self.board.count(Class::Equation, variable, self.machine)? + added)
                    .saturating_sub(gone);
                let copies =
                    copies.saturating_add(permit.unseen.get(&variable).copied().unwrap_or(0));
                growth = growth.saturating_add(copies.saturating_mul(more));
            }
        }
        if growth > permit.growth {
            permit.refused = Some(permit.refused.map_or(growth, |least| least.min(growth)));
        }
        Ok(growth <= permit.growth)
    }

    fn carry_clauses(&mut self, plan: &mut Plan) -> Option<Refusal> {
        let (store, words) = (&mut self.machine.store, &self.codec.words);
        let mut places: SmallVec<[At; 8]> = SmallVec::new();
        for &[variable, _] in &plan.replacement.words {
            places.extend(self.board.with_key(
                Class::Clause,
                Key::Part(Class::Clause, variable),
                store,
            ));
        }
        places.sort_unstable_by_key(|at| at.position);
        places.dedup();
        places.retain(|at| !self.removed.contains(at));
        let added = std::mem::take(&mut plan.items[Class::Clause as usize]);
        let substitution = &plan.replacement.words;
        let mut carrier = Carrier {
            board: self.board,
            store,
            words,
            substitution,
            removed: self.removed,
            added: &added,
        };

        if self.permit.is_some() {
            let named = substitution
                .iter()
                .flat_map(|&[old, word]| carrier.store.children(word).iter().copied().chain([old]));
            let mut variables: Vec<Term> =
                named.filter(|&element| words.is_variable(element, carrier.store)).collect();
            variables.sort_unstable();
            variables.dedup();
            variables.retain(|&variable| carrier.is_non_empty(variable));
            plan.replacement.non_empty = variables;
        }
        let (mut refusal, own) =
            (None, places.iter().map(|&at| (Some(at), *carrier.board.item(at))));
        for (place, clause) in
            own.chain(added.iter().map(|&item| (None, item))).collect::<SmallVec<[_; 8]>>()
        {
            let new = match carrier.clause(clause.term) {
                Fate::Becomes(term) => Item::read(Class::Clause, term, carrier.store, words),
                Fate::Lost if self.permit.is_none() => {
                    refusal = Some(Refusal::LosesClause);
                    continue;
                }
                Fate::False => {
                    plan.is_false = true;
                    return None;
                }
                Fate::True | Fate::Lost => Item::GONE,
            };
            match place {
                Some(at) => plan.carried.push((at, new)),
                None => plan.items[Class::Clause as usize]
                    .extend((new.kind != Kind::Gone).then_some(new)),
            }
        }
        refusal
    }
}

impl Plan {
    /// Whether putting it in the place of the `removed` items leaves the state as it is.
    #[inline]
    pub fn is_idle(&self, removed: &[At], board: &Board, store: &Store) -> bool {
        let is_same = |class: Class| {
            let mut places: SmallVec<[At; 4]> =
                removed.iter().copied().filter(|at| at.class == class).collect();
            places.sort_unstable_by_key(|at| at.position);
            let is_gap = |pair: &[At]| {
                board.items(class)[pair[0].position + 1..pair[1].position]
                    .iter()
                    .all(|item| item.kind == Kind::Gone)
            };
            let new = &self.items[class as usize];
            places.len() == new.len()
                && places.iter().zip(new).all(|(&at, new)| board.item(at).equals(new, store))
                && places.windows(2).all(is_gap)
        };
        !self.is_false
            && self.items.iter().map(Vec::len).sum::<usize>() == removed.len()
            && self.replacement.words.is_empty()
            && self.renaming.is_empty()
            && Class::ALL.into_iter().all(is_same)
    }

    /// Changes the board. The renaming of its equations is left to `renamings`.
    pub fn apply(
        &self,
        removed: &[At],
        board: &mut Board,
        machine: &mut Machine,
        codec: &Codec,
        renamings: &mut Renamings,
    ) -> Result<()> {
        self.carried.iter().for_each(|&(at, item)| board.set(at, item, &machine.store));
        for (class, new) in Class::ALL.into_iter().zip(&self.items) {
            let mut places = removed.iter().filter(|at| at.class == class);
            let first = places.next().map(|at| at.position);
            places.for_each(|&at| board.set(at, Item::GONE, &machine.store));
            if first.is_some() || !new.is_empty() {
                board.splice(class, first, new, &machine.store);
            }
        }
        let mut is_needed = false;
        for &[variable, _] in &self.replacement.words {
            is_needed |=
                board.index.is_none() || board.count(Class::Equation, variable, machine)? > 0;
        }
        if is_needed {
            let word = |element| {
                self.replacement
                    .words
                    .iter()
                    .find(|[old, _]| *old == element)
                    .map(|&[_, word]| word)
            };
            replace_in_equations(board, machine, word)?;
        }
        if !self.renaming.is_empty() {
            self.rename(board, machine, codec)?;
            renamings.0.push(self.renaming.clone());
        }
        Ok(())
    }

    fn rename(&self, board: &mut Board, machine: &mut Machine, codec: &Codec) -> Result<()> {
        let mut places = Vec::new();
        for &[old, _] in &self.renaming {
            for class in [Class::Clause, Class::Condition] {
                places.extend(board.with_key(class, Key::Part(class, old), &machine.store));
            }
            places.extend(board.with_key(Class::Condition, Key::Defined(old), &machine.store));
        }
        places.sort_unstable_by_key(|at| (at.class as u8, at.position));
        places.dedup();
        machine.spend(64 * places.len())?;
        for at in places {
            let term = self.renamed(board.item(at).term, &mut machine.store);
            board.set(at, Item::read(at.class, term, &machine.store, &codec.words), &machine.store);
        }
        Ok(())
    }

    fn renamed(&self, term: Term, store: &mut Store) -> Term {
        match self.renaming.iter().find(|[old, _]| *old == term) {
            Some(&[_, new]) => new,
            None if !term.is_bracket() => term,
            None => {
                let mut children = SmallVec::<[Term; 8]>::from_slice(store.children(term));
                children.iter_mut().for_each(|child| *child = deep(|| self.renamed(*child, store)));
                store.bracket(&children)
            }
        }
    }
}

/// Renamings that the equations still wait for, in order. A law that never looks at the equations
/// goes through them once, however many letters it renames.
#[derive(Default)]
pub struct Renamings(Vec<Vec<[Term; 2]>>);

impl Renamings {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn flush(&mut self, board: &mut Board, machine: &mut Machine) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let mut last_names = FxHashMap::<Term, Term>::default();
        for renaming in self.0.drain(..).rev() {
            let last = |&[old, new]: &[Term; 2]| {
                (
                    old,
                    last_names.get(&new).copied().unwrap_or_else(|| machine.store.bracket(&[new])),
                )
            };
            let pairs: SmallVec<[_; 2]> = renaming.iter().rev().map(last).collect();
            last_names.extend(pairs);
        }
        replace_in_equations(board, machine, |element| last_names.get(&element).copied())
    }
}

/// Replaces each element for which `word` has a bracket by what is in that.
fn replace_in_equations(
    board: &mut Board,
    machine: &mut Machine,
    word: impl Fn(Term) -> Option<Term>,
) -> Result<()> {
    let mut buffer = Vec::new();
    for position in 0..board.items(Class::Equation).len() {
        let at = At { class: Class::Equation, position };
        let mut sides = board.item(at).subjects;
        for side in &mut sides {
            let store = &machine.store;
            let words = machine.terms(*side).iter().filter_map(|&element| word(element));
            let added = words.map(|word| store.children(word).len()).reduce(usize::saturating_add);
            machine.spend(
                1 + side.len() / 4 + added.map_or(0, |added| added.saturating_add(side.len())),
            )?;
            let Some(added) = added else { continue };
            if added > 1 << 16 {
                machine.audit(added.saturating_mul(2 * size_of::<Term>()))?;
            }
            buffer.clear();
            for &element in machine.terms(*side) {
                match word(element) {
                    Some(word) => buffer.extend_from_slice(machine.store.children(word)),
                    None => buffer.push(element),
                }
            }
            let bracket = machine.store.bracket(&buffer);
            *side = machine.inside(bracket);
        }
        if sides != board.item(at).subjects {
            board.set(at, Item::equation(sides), &machine.store);
        }
    }
    Ok(())
}

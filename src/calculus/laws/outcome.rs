//! What a match would do to the state: a plan, which may be refused.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::board::Board;
use super::carry::{Carrier, Fate};
use super::goals::Case;
use super::index::{Key, Waiter};
use super::item::{At, Class, Item, Kind, Kinds};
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
    pub(super) renaming: Vec<[Term; 2]>,
    /// What the substitution makes of the state's clauses.
    pub(super) carried: Vec<(At, Item)>,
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
        if plan.items[0].is_empty() && removed.count() == self.board.equation_count() {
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

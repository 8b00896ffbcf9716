//! What a match would do to the state: a plan, which may be refused.
//!
//! Planning builds the new items and the substitution from the registers of a match, and works out
//! what the substitution makes of the clauses. It checks the shape of each new item, except for the
//! equations that the outcome writes out. It changes no item on the board, so after a refusal the
//! matcher can go on to the next match.

use smallvec::SmallVec;

use super::board::Board;
use super::carry::{Carrier, Fate};
use super::goals::Case;
use super::index::{Key, Waiter};
use super::item::{At, Class, Item, Kind, Kinds};
use super::permit::Permit;
use crate::base::error::{Error, Result};
use crate::calculus::state::{Codec, Element, Variable};
use crate::refal::lang::{Machine, Program, Slice, Template};
use crate::refal::term::Term;

/// The work of making one name for a new variable.
const NAMING_COST: usize = 64;

/// A simultaneous substitution, in terms.
#[derive(Clone, Default)]
pub struct Replacement {
    /// Each variable, and the bracket around its word.
    pub words: Vec<[Term; 2]>,
    pub new_variables: Vec<Term>,
    /// The variables on either side of it that were known not to be empty, if there is a
    /// [`Permit`].
    pub non_empty: Vec<Term>,
}

impl Replacement {
    pub fn is_empty(&self) -> bool {
        self.words.is_empty() && self.new_variables.is_empty()
    }
}

/// One outcome of a match.
#[derive(Clone, Default)]
pub struct Plan {
    pub is_false: bool,
    /// What is added, by class. The equations are not substituted yet.
    pub items: [Vec<Item>; 3],
    pub replacement: Replacement,
    /// Each constant that is renamed, and its new name.
    pub(super) renaming: Vec<[Term; 2]>,
    /// What the substitution makes of the state's clauses.
    pub(super) carried: Vec<(At, Item)>,
}

impl Plan {
    /// The equations that are added.
    #[inline]
    pub(super) fn equations(&self) -> &[Item] {
        &self.items[Class::Equation as usize]
    }

    #[inline]
    fn add(&mut self, class: Class, item: Item) {
        self.items[class as usize].push(item);
    }

    /// Empties the plan, and keeps its memory for the next match.
    #[inline]
    fn clear(&mut self) {
        for items in &mut self.items {
            items.clear();
        }
        self.replacement.words.clear();
        self.replacement.new_variables.clear();
        self.replacement.non_empty.clear();
        self.renaming.clear();
        self.carried.clear();
    }
}

/// Why a match does not count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// The outcome would leave the state as it is.
    Idle,
    /// A clause cannot be carried over.
    LosesClause,
    /// The [`Permit`] forbids the substitution, or that gives one variable two words.
    NotPermitted,
}

/// Plans the outcomes of the match that is in the machine's registers.
pub struct Planner<'a> {
    pub machine: &'a mut Machine,
    pub program: &'a Program,
    pub board: &'a mut Board,
    pub codec: &'a mut Codec,
    pub permit: &'a mut Option<Permit>,
    /// The items that the outcome replaces: none, for a split.
    pub removed: &'a [At],
    /// Whether the first equation matched with its sides swapped.
    pub is_turned: bool,
    /// Who is woken when a refusal may no longer hold.
    pub waiter: Waiter,
}

fn malformed(fault: String) -> Error {
    Error::new(format!("the outcome is malformed: {fault}"))
}

impl Planner<'_> {
    /// Overwrites `plan` with the outcome of one case, or says why the match does not count.
    pub fn plan(&mut self, case: &Case, plan: &mut Plan) -> Result<Option<Refusal>> {
        plan.clear();
        plan.is_false = case.is_false;
        if case.is_false {
            return Ok(None);
        }
        self.name_new_variables(case, plan)?;
        self.add_items(case, plan)?;
        self.add_renaming(case, plan)?;
        if let Some(refusal) = self.add_substitution(case, plan)? {
            return Ok(Some(refusal));
        }
        if plan.is_false || plan.replacement.words.is_empty() {
            return Ok(None);
        }
        if !self.is_permitted(plan)? {
            return Ok(Some(Refusal::NotPermitted));
        }
        Ok(self.carry_clauses(plan))
    }

    #[inline]
    fn name_new_variables(&mut self, case: &Case, plan: &mut Plan) -> Result<()> {
        let mut last_number = 0;
        for &register in &case.new_variables {
            let variable = self.unused_variable(&mut last_number)?;
            self.machine.register(register).term = variable;
            plan.replacement.new_variables.push(variable);
        }
        Ok(())
    }

    #[inline]
    fn add_renaming(&mut self, case: &Case, plan: &mut Plan) -> Result<()> {
        for [old, new] in &case.renaming {
            let old = self.machine.fill_one(self.program, old)?;
            let new = self.machine.fill_one(self.program, new)?;
            self.codec.letter(&self.machine.store, new).map_err(malformed)?;
            if old != new {
                plan.renaming.push([old, new]);
            }
        }
        Ok(())
    }

    #[inline]
    fn add_substitution(&mut self, case: &Case, plan: &mut Plan) -> Result<Option<Refusal>> {
        for [variable, word] in &case.substitution {
            let variable = self.machine.fill_one(self.program, variable)?;
            let word = self.bracket(word)?;
            let elements = self.machine.store.children(word);
            for &element in elements {
                self.codec.element(&self.machine.store, element).map_err(malformed)?;
            }
            match plan.replacement.words.iter().find(|[earlier, _]| *earlier == variable) {
                // Two names have matched one variable, which cannot become two words.
                Some(&[_, other]) if other != word => return Ok(Some(Refusal::NotPermitted)),
                None if elements != [variable] => plan.replacement.words.push([variable, word]),
                _ => {}
            }
        }
        Ok(None)
    }

    /// The bracket around the value of a template.
    fn bracket(&mut self, template: &Template) -> Result<Term> {
        let value = self.machine.fill(self.program, template)?;
        self.machine.enclosing(value)
    }

    /// A side in the store: where it lies already, if it is one piece of a matched side.
    #[inline]
    fn side(&mut self, template: &Template) -> Result<Slice> {
        let side = self.machine.fill(self.program, template)?;
        if side.stored {
            return Ok(side);
        }
        let bracket = self.machine.enclosing(side)?;
        Ok(self.machine.inside(bracket))
    }

    /// The first of `Z1`, `Z2`, … after `last_number` that the state does not have.
    fn unused_variable(&mut self, last_number: &mut usize) -> Result<Term> {
        loop {
            *last_number += 1;
            let name = Variable::new(&format!("Z{last_number}"));
            let variable =
                self.codec.encode_element(&mut self.machine.store, Element::Variable(name));
            self.machine.spend(NAMING_COST)?;
            if !self.board.has(variable, Kinds::ALL, &[], None, self.machine)? {
                return Ok(variable);
            }
        }
    }

    #[inline]
    fn add_items(&mut self, case: &Case, plan: &mut Plan) -> Result<()> {
        for [left, right] in &case.equations {
            let [left, right] = [self.side(left)?, self.side(right)?];
            let sides = if self.is_turned { [right, left] } else { [left, right] };
            plan.add(Class::Equation, Item::equation(sides));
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
        // A state that is left without equations gets `ε = ε`.
        let removed = self.removed.iter().filter(|at| at.class == Class::Equation);
        if plan.equations().is_empty() && removed.count() == self.board.equation_count() {
            plan.add(Class::Equation, Item::equation([Slice::EMPTY; 2]));
        }
        Ok(())
    }

    /// Checks that `term` is an item of the class, and adds it.
    fn add_term(&mut self, class: Class, mut term: Term, plan: &mut Plan) -> Result<()> {
        let store = &mut self.machine.store;
        let words = self.codec.words;
        match (class, store.children(term)) {
            // A clause without a literal is false.
            (Class::Clause, [_or]) => {
                plan.is_false = true;
                return Ok(());
            }
            // An `ends` literal must stand first.
            (Class::Clause, &[or, first, second])
                if store.children(second).get(2) == Some(&words.ends) =>
            {
                term = store.bracket(&[or, second, first]);
            }
            _ => {}
        }
        let fault = match class {
            Class::Equation => self.codec.sides(store, term).err(),
            Class::Clause => self.codec.clause(store, term).err(),
            Class::Condition => self.codec.outline(store, term).err(),
        };
        if let Some(fault) = fault {
            return Err(malformed(fault));
        }
        plan.add(class, Item::read(class, term, store, &words));
        Ok(())
    }

    /// The places of the clauses that stay in the state and have a substituted variable, in order.
    fn affected_clauses(&mut self, substitution: &[[Term; 2]]) -> SmallVec<[At; 8]> {
        let mut places: SmallVec<[At; 8]> = SmallVec::new();
        for &[variable, _] in substitution {
            let key = Key::Part(Class::Clause, variable);
            places.extend(self.board.with_key(Class::Clause, key, &self.machine.store));
        }
        places.sort_unstable_by_key(|at| at.position);
        places.dedup();
        places.retain(|at| !self.removed.contains(at));
        places
    }

    /// Makes the plan's substitution in the clauses of the state, and in those that the plan adds.
    fn carry_clauses(&mut self, plan: &mut Plan) -> Option<Refusal> {
        let places = self.affected_clauses(&plan.replacement.words);
        let added = std::mem::take(&mut plan.items[Class::Clause as usize]);
        let mut carrier = Carrier {
            board: self.board,
            store: &mut self.machine.store,
            words: &self.codec.words,
            substitution: &plan.replacement.words,
            removed: self.removed,
            added: &added,
        };
        if self.permit.is_some() {
            plan.replacement.non_empty = carrier.non_empty_variables();
        }

        // Each clause with its place on the board, if it has one.
        let old_clauses = places.iter().map(|&at| (Some(at), *carrier.board.item(at)));
        let new_clauses = added.iter().map(|&item| (None, item));
        let clauses: SmallVec<[_; 8]> = old_clauses.chain(new_clauses).collect();
        let mut refusal = None;
        for (place, clause) in clauses {
            let new = match carrier.clause(clause.term) {
                Fate::Becomes(term) => {
                    Item::read(Class::Clause, term, carrier.store, carrier.words)
                }
                Fate::Lost if self.permit.is_none() => {
                    // A later clause may still be false, and then the match counts after all.
                    refusal = Some(Refusal::LosesClause);
                    continue;
                }
                Fate::False => {
                    plan.is_false = true;
                    return None;
                }
                Fate::True | Fate::Lost => Item::GONE,
            };
            if let Some(at) = place {
                plan.carried.push((at, new));
            } else if new.kind != Kind::Gone {
                plan.items[Class::Clause as usize].push(new);
            }
        }
        refusal
    }
}

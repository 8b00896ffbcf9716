//! Laws as the engine runs them.
//!
//! A sentence is a head, which is its first item, and a list of goals: its other items, its guards,
//! and last the outcome. It also records which changes to a state can make it apply, so that the
//! engine can skip it after all others.

use super::item::{At, Changes, Class, Kinds};
use super::syntax::{self, Comparison};
use crate::base::source::Span;
use crate::calculus::state::End;
use crate::refal::lang::{Pattern, Register, Template};

/// One for each rule of a program; that of a `$RULE` has no sentence.
pub struct Laws(pub(super) Vec<Law>);

#[derive(Default)]
pub struct Law {
    pub sentences: Vec<Sentence>,
    /// Once it has stopped applying, it applies again only after one of these changes.
    pub woken_by: Changes,
    /// Whether a sentence looks at the equations. If none does, renaming in them can wait.
    pub reads_equations: bool,
}

pub struct Sentence {
    pub syntax: syntax::Sentence,
    /// Its number in the program.
    pub number: usize,
    /// The bit under which the engine remembers the items on which it has failed, or zero.
    ///
    /// A sentence gets one if its head alone decides whether it applies, and it calls a function,
    /// which makes trying again costly. Only the first 32 such sentences of a program get one.
    pub memo_bit: u32,
    pub is_split: bool,
    /// How many registers its frame takes.
    pub registers: usize,
    /// Its names, in the order in which they are bound.
    pub variables: Vec<(String, Register)>,
    /// The first item of the left side. The others are the first of the goals.
    pub head: ItemGoal,
    pub goals: Vec<Goal>,
    pub cases: Vec<Case>,
    /// It cannot apply unless the state has an item of each of these sets.
    pub needs: Vec<Kinds>,
    pub reads: Reads,
    /// The length of `u`, if it is `e.1 u e.2 = e.R => e.1 v e.2 = e.R` and looks at no more of the
    /// equations than `u`. Such a sentence is fired by a [sweep](super::sweep).
    pub sweep_width: Option<usize>,
}

impl Sentence {
    /// Whether a state with items of these kinds has all that the sentence [needs](Self::needs).
    #[inline]
    pub fn may_apply(&self, present: Kinds) -> bool {
        self.needs.iter().all(|&kinds| present.meets(kinds))
    }

    /// Of the items that a match has taken, those that the outcome replaces. A split keeps them
    /// all.
    #[inline]
    pub fn removed<'t>(&self, taken: &'t [At]) -> &'t [At] {
        if self.is_split { &[] } else { &taken[..self.syntax.left.len()] }
    }
}

/// The changes to other items that may make a sentence apply to an item on which it failed.
#[derive(Clone, Copy, Default)]
pub struct Reads {
    pub all: Changes,
    /// Those for which a failed match leaves no watch in the index. After one of these, the
    /// sentence must be tried on all items again.
    pub unwatched: Changes,
}

/// One thing that must hold for a match. It may bind names, and may hold in several ways.
pub struct Goal {
    pub kind: GoalKind,
    pub span: Span,
    /// How many of the sentence's variables are bound before it.
    pub bound: usize,
}

pub enum GoalKind {
    /// Matches an item that no earlier goal has taken.
    Item(ItemGoal),
    /// Gives its value to a name such as `e.Rest`.
    Gather(Kinds, Register),
    Compare(Comparison, [Template; 2]),
    /// `X in …` or `X not in …`, where X is bound already.
    Occurs {
        negated: bool,
        element: Template,
        words: Template,
        scope: Kinds,
    },
    /// `X in …`, where X is not bound yet: matches each element that occurs.
    Among {
        words: Template,
        scope: Kinds,
        binder: Binder,
    },
    /// `a starts c` or `a ends c`: matches the letter, its part at that end, that one's part, and
    /// so on.
    Lineage {
        end: End,
        letter: Template,
        binder: Binder,
    },
    /// The call gives `True`.
    Holds(Template),
    /// `value : pattern`
    Matches(Template, Binder),
    Not(Box<Goal>),
    /// Works out the outcome, which may refuse the match.
    Conclude,
}

/// A pattern, and where it expects what it is matched against.
pub struct Binder {
    /// The register of the first subject. Any others, such as a right side, are in the next ones.
    pub subject: Register,
    pub pattern: Pattern,
}

pub struct ItemGoal {
    pub class: Class,
    pub kinds: Kinds,
    pub binder: Binder,
    /// What is known of the item before it is matched.
    pub keys: Vec<KeySource>,
    /// Whether this is the first equation of the left side. If that matches with its sides swapped,
    /// the outcome's equations are swapped too.
    pub sets_turn: bool,
    /// For `e.1 e.2 = e.3 e.4`, if a guard wants the parts at this end to have the same length. The
    /// pattern then has four subjects, and only cuts that may pass the guard are tried.
    pub cut: Option<End>,
}

/// A register whose value the item must contain, and by which the index can find it.
#[derive(Clone, Copy)]
pub enum KeySource {
    /// The letter that a condition defines.
    Defined(Register),
    /// Any other variable or letter.
    Element(Register),
    /// Summands of a block's exponent.
    Exponent(Register),
}

/// How to build one outcome from the registers of a match.
#[derive(Default)]
pub struct Case {
    pub is_false: bool,
    /// The registers of the capitals that only the outcome has.
    pub new_variables: Vec<Register>,
    pub equations: Vec<[Template; 2]>,
    /// The insides of clauses and conditions.
    pub others: Vec<(Class, Template)>,
    /// Calls and variables whose values are whole items.
    pub terms: Vec<Template>,
    pub substitution: Vec<[Template; 2]>,
    pub renaming: Vec<[Template; 2]>,
}

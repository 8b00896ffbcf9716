//! Laws as the engine runs them: each sentence is a list of goals, with what may be assumed of it.

use super::item::{Changes, Class, Kinds};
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
    pub reads_equations: bool,
}

pub struct Sentence {
    pub syntax: syntax::Sentence,
    /// Its number in the program.
    pub number: usize,
    /// A bit of its own, by which its failures are remembered, if only its one item decides whether
    /// it applies and finding out calls a function. Else zero.
    pub memo_bit: u32,
    pub is_split: bool,
    pub registers: usize,
    pub variables: Vec<(String, Register)>,
    /// The first item of the left side. The others are the first of the goals.
    pub head: ItemGoal,
    pub goals: Vec<Goal>,
    pub cases: Vec<Case>,
    /// It cannot apply unless the state has an item of each of these sets.
    pub needs: Vec<Kinds>,
    pub reads: Reads,
    /// The length of `u`, if it is `e.1 u e.2 = e.R => e.1 v e.2 = e.R` and looks at no more of the
    /// equations than `u`.
    pub sweep_width: Option<usize>,
}

/// The changes to other items that may make a sentence apply to an item on which it failed.
#[derive(Clone, Copy, Default)]
pub struct Reads {
    pub all: Changes,
    /// Those of which an index cannot tell whom they concern.
    pub unwatched: Changes,
}

pub struct Goal {
    pub kind: GoalKind,
    pub span: Span,
    /// How many of the sentence's variables are bound before it.
    pub bound: usize,
}

pub enum GoalKind {
    Item(ItemGoal),
    /// Gives its value to a name such as `e.Rest`.
    Gather(Kinds, Register),
    Compare(Comparison, [Template; 2]),
    Occurs {
        negated: bool,
        element: Template,
        words: Template,
        scope: Kinds,
    },
    /// Matches each element that occurs.
    Among {
        words: Template,
        scope: Kinds,
        binder: Binder,
    },
    Lineage {
        end: End,
        letter: Template,
        binder: Binder,
    },
    Holds(Template),
    Matches(Template, Binder),
    Not(Box<Goal>),
    /// Works out the outcome, which may refuse the match.
    Conclude,
}

pub struct Binder {
    pub subject: Register,
    pub pattern: Pattern,
}

pub struct ItemGoal {
    pub class: Class,
    pub kinds: Kinds,
    pub binder: Binder,
    /// What is known of the item before it is matched.
    pub keys: Vec<KeySource>,
    /// Whether the outcome's equations turn with this one.
    pub sets_turn: bool,
    /// For `e.1 e.2 = e.3 e.4`, if a guard wants the parts at this end to have the same length. The
    /// pattern then has four subjects, and only cuts that may pass the guard are tried.
    pub cut: Option<End>,
}

#[derive(Clone, Copy)]
pub enum KeySource {
    /// The letter that a condition defines.
    Defined(Register),
    Element(Register),
    Exponent(Register),
}

pub struct Case {
    pub is_false: bool,
    pub new_variables: Vec<Register>,
    pub equations: Vec<[Template; 2]>,
    /// The insides of clauses and conditions.
    pub others: Vec<(Class, Template)>,
    pub terms: Vec<Template>,
    pub substitution: Vec<[Template; 2]>,
    pub renaming: Vec<[Template; 2]>,
}

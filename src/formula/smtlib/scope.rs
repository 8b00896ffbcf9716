//! What has been declared and asserted, level by level.
//!
//! Everything is kept in lists, in the order in which it came. So `push` only records their
//! lengths, and `pop` cuts them back to those.

use indexmap::IndexMap;

use super::failures::Name;
use super::logic::Logic;
use super::reader::Expr;
use crate::base::budget::Budget;
use crate::base::error::{Error, Kind, Result};
use crate::formula::{Function, Sort, Term, Terms};

#[derive(Clone)]
pub enum Definition {
    /// An uninterpreted function.
    Declared(Function),
    /// The body of a definition, or the term that a `:named` names.
    Defined(Term),
}

#[derive(Clone)]
pub struct Signature {
    pub parameters: Vec<Sort>,
    pub result: Sort,
    pub definition: Definition,
}

/// What a name stands for. If its declaration was not supported, that is the error, which each use
/// of the name then repeats.
pub type Entry<T> = Result<T>;

#[derive(Default)]
pub struct Scope {
    pub terms: Terms,
    pub functions: IndexMap<String, Entry<Signature>>,
    pub sorts: IndexMap<String, Entry<Sort>>,
    pub assertions: Vec<Term>,
    /// The name of each assertion, if it has one.
    pub labels: Vec<Option<String>>,
    /// The errors of failed commands that may have asserted something. While there is one, the
    /// assertions may be fewer than the script meant.
    pub refusals: Vec<Error>,
    /// Names such as `abs` that a failed command was to define. Until they are declared, they stand
    /// for its error, and not for what is built in.
    pub(super) lost_names: IndexMap<Name, Error>,
    pub(super) logic: Logic,
    /// Whether declarations and definitions outlive their level.
    pub has_global_names: bool,
    /// The number that was last given to a function. They count from 1.
    last_function: Function,
    /// The budget of the current command.
    pub budget: Budget,
    /// The memory of what the current command has worked out and its text does not bound: folded
    /// constants, and the pairs of a `distinct`.
    pub(super) computed_bytes: usize,
    pushes: Vec<Push>,
}

/// How many levels one `push` added, and how many of each thing there were before it.
struct Push {
    levels: u64,
    terms: usize,
    functions: usize,
    lost_names: usize,
    sorts: usize,
    assertions: usize,
    refusals: usize,
}

const BUILT_IN_SORTS: [(&str, Sort); 5] = [
    ("Bool", Sort::Bool),
    ("Int", Sort::Int),
    ("Real", Sort::Real),
    ("String", Sort::String),
    ("RegLan", Sort::RegLan),
];

pub(super) fn built_in_sort(name: &str) -> Option<Sort> {
    BUILT_IN_SORTS.iter().find(|(known, _)| *known == name).map(|&(_, sort)| sort)
}

impl Scope {
    pub fn new_function(&mut self) -> Function {
        self.last_function += 1;
        self.last_function
    }

    /// The name of a declared constant or function.
    pub fn name_of(&self, function: Function) -> Option<&str> {
        self.functions.iter().find_map(|(name, entry)| match entry.as_ref().ok()?.definition {
            Definition::Declared(own) if own == function => Some(name.as_str()),
            _ => None,
        })
    }

    /// Whether the script has given `name` a meaning, or has tried to.
    pub(super) fn has_name(&self, name: &str) -> bool {
        self.functions.contains_key(name) || self.check_not_lost(Name::Function, name).is_err()
    }

    /// What the script has made of `name`; `None` if it has left it alone.
    pub(super) fn signature(&self, name: &str) -> Result<Option<Signature>> {
        if let Some(entry) = self.functions.get(name) {
            return entry.clone().map(Some);
        }
        self.check_not_lost(Name::Function, name)?;
        Ok(None)
    }

    /// Fails if `name` is among the [lost names](Self::lost_names) of its `kind`.
    fn check_not_lost(&self, kind: fn(String) -> Name, name: &str) -> Result<()> {
        // Nearly always there are none, and then no key is allocated.
        if self.lost_names.is_empty() {
            return Ok(());
        }
        match self.lost_names.get(&kind(name.into())) {
            Some(error) => Err(error.clone()),
            None => Ok(()),
        }
    }

    /// A scope that has only the names of this one, which is enough to print a model.
    pub fn names(&self) -> Scope {
        Scope { functions: self.functions.clone(), sorts: self.sorts.clone(), ..Scope::default() }
    }

    /// Runs `task`, and then forgets the terms and functions that it has made. The checker of
    /// certificates answers no question such as `get-value`, so the answers must leave no trace.
    pub fn in_passing<T>(&mut self, task: impl FnOnce(&mut Scope) -> T) -> T {
        let terms = self.terms.len();
        let result = self.without_new_functions(task);
        self.terms.truncate(terms);
        result
    }

    /// Runs `task`, and then takes back the numbers that it has given to functions.
    pub(super) fn without_new_functions<T>(&mut self, task: impl FnOnce(&mut Scope) -> T) -> T {
        let last_function = self.last_function;
        let result = task(self);
        self.last_function = last_function;
        result
    }

    /// The number of levels that can be popped.
    pub fn levels(&self) -> u128 {
        self.pushes.iter().map(|push| u128::from(push.levels)).sum()
    }

    pub fn reset_assertions(&mut self) {
        if self.has_global_names {
            self.assertions.clear();
            self.labels.clear();
            self.refusals.clear();
            self.pushes.clear();
        } else {
            *self = Scope { logic: self.logic, ..Scope::default() };
        }
    }

    /// Adds a refusal that no `pop` takes away.
    pub(super) fn refuse_at_all_levels(&mut self, refusal: Error) {
        self.refusals.insert(0, refusal);
        for push in &mut self.pushes {
            push.refusals += 1;
        }
    }

    pub fn push(&mut self, levels: u64) {
        if levels == 0 {
            return;
        }
        self.pushes.push(Push {
            levels,
            terms: self.terms.len(),
            functions: self.functions.len(),
            lost_names: self.lost_names.len(),
            sorts: self.sorts.len(),
            assertions: self.assertions.len(),
            refusals: self.refusals.len(),
        });
    }

    /// Returns `false`, and changes nothing, if there are not so many levels.
    pub fn pop(&mut self, mut count: u64) -> bool {
        if !self.has_levels(count) {
            return false;
        }
        while count > 0
            && let Some(push) = self.pushes.pop()
        {
            self.go_back_to(&push);
            let popped = count.min(push.levels);
            count -= popped;
            // The push may have added more levels than are popped. Those stay, and are empty.
            self.push(push.levels - popped);
        }
        true
    }

    /// Whether `count` levels can be popped. Unlike [`levels`](Self::levels), this looks only at
    /// the pushes that would be undone, so a `pop` takes no longer on a deep stack.
    fn has_levels(&self, count: u64) -> bool {
        let mut missing = count;
        for push in self.pushes.iter().rev() {
            if missing == 0 {
                break;
            }
            missing = missing.saturating_sub(push.levels);
        }
        missing == 0
    }

    /// Drops what has come since `push`.
    fn go_back_to(&mut self, push: &Push) {
        if !self.has_global_names {
            self.terms.truncate(push.terms);
            self.functions.truncate(push.functions);
            self.lost_names.truncate(push.lost_names);
            self.sorts.truncate(push.sorts);
        }
        self.assertions.truncate(push.assertions);
        self.labels.truncate(push.assertions);
        self.refusals.truncate(push.refusals);
    }

    /// The sort that `expr` names. The script's own sorts hide the built-in ones.
    pub fn sort(&self, expr: Expr<'_>) -> Result<Sort> {
        let Some(name) = expr.symbol() else { return self.compound_sort(expr) };
        if let Some(entry) = self.sorts.get(name) {
            return entry.clone();
        }
        self.check_not_lost(Name::Sort, name)?;
        if let Some(sort) = built_in_sort(name) {
            return Ok(sort);
        }
        let is_of_other_theory =
            ["RegEx", "RoundingMode", "Unicode"].contains(&name) || name.starts_with("Float");
        if is_of_other_theory {
            Err(expr.unsupported(&format!("the sort `{name}`")))
        } else {
            Err(expr.error(format!("the sort `{name}` is not declared")))
        }
    }

    /// A sort in brackets. Only `(RegEx String)` is supported, which is an old name of `RegLan`.
    fn compound_sort(&self, expr: Expr<'_>) -> Result<Sort> {
        let words = Vec::from_iter(expr.list().into_iter().flatten().map(Expr::text));
        match words[..] {
            ["RegEx", "String"] if !self.sorts.contains_key("RegEx") => {
                self.check_not_lost(Name::Sort, "RegEx")?;
                Ok(Sort::RegLan)
            }
            ["_", name, ..] | [name, _, ..] => Err(expr.unsupported(&format!("the sort `{name}`"))),
            _ => Err(expr.error("expected a sort")),
        }
    }

    pub fn sort_name(&self, sort: Sort) -> &str {
        match sort {
            Sort::Declared(position) => self.sorts.get_index(position).map_or("", |(name, _)| name),
            _ => {
                BUILT_IN_SORTS.iter().find(|(_, known)| *known == sort).map_or("", |(name, _)| name)
            }
        }
    }

    pub fn add_sort(&mut self, name: Expr<'_>, entry: Entry<Sort>) -> Result<()> {
        let is_taken = |new: &str| {
            let is_reserved = built_in_sort(new).is_some_and(|sort| self.logic.reserves_sort(sort));
            is_reserved || self.sorts.contains_key(new)
        };
        let name = new_name(name, is_taken)?;
        enter(&mut self.sorts, name, entry)
    }

    /// Defines the name after a `:named`.
    pub(super) fn add_label(&mut self, name: Expr<'_>, term: Term) -> Result<()> {
        let result = self.terms[term].sort;
        let definition = Definition::Defined(term);
        self.add_function(name, Ok(Signature { parameters: Vec::new(), result, definition }))
    }

    pub fn add_function(&mut self, name: Expr<'_>, entry: Entry<Signature>) -> Result<()> {
        if let Some(taken) = name.symbol()
            && self.logic.reserves_function(taken)
        {
            return Err(name.error(format!("`{taken}` is built in, and cannot be declared")));
        }
        let name = new_name(name, |new| self.functions.contains_key(new))?;
        enter(&mut self.functions, name, entry)
    }
}

/// Gives `name` its `entry`, and fails if that is an error. A faulty declaration leaves its name
/// free. One that is right but not supported takes the name, as it would in another solver.
fn enter<T>(names: &mut IndexMap<String, Entry<T>>, name: String, entry: Entry<T>) -> Result<()> {
    match entry {
        Ok(_) => {
            names.insert(name, entry);
            Ok(())
        }
        Err(error) => {
            if *error.kind() == Kind::Unsupported {
                names.insert(name, Err(error.clone()));
            }
            Err(error)
        }
    }
}

fn new_name(expr: Expr<'_>, is_taken: impl FnOnce(&str) -> bool) -> Result<String> {
    let name = expr.symbol().ok_or_else(|| expr.error("expected a name"))?;
    if is_taken(name) {
        Err(expr.error(format!("`{name}` is declared already")))
    } else {
        Ok(name.into())
    }
}

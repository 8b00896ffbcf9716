//! What has been declared and asserted, level by level.

use indexmap::IndexMap;

use super::failures::Name;
use super::logic::Logic;
use super::reader::Expr;
use crate::base::budget::Budget;
use crate::base::error::{Error, Kind, Result};
use crate::formula::{Function, Sort, Term, Terms};

#[derive(Clone)]
pub enum Definition {
    Declared(Function),
    Defined(Term),
}

#[derive(Clone)]
pub struct Signature {
    pub parameters: Vec<Sort>,
    pub result: Sort,
    pub definition: Definition,
}

/// A name whose declaration was refused stands for that refusal.
pub type Entry<T> = Result<T>;

#[derive(Default)]
pub struct Scope {
    pub terms: Terms,
    pub functions: IndexMap<String, Entry<Signature>>,
    pub sorts: IndexMap<String, Entry<Sort>>,
    pub assertions: Vec<Term>,
    /// The name of each assertion, if it has one.
    pub labels: Vec<Option<String>>,
    /// The refusals of commands that may have asserted something.
    pub refusals: Vec<Error>,
    /// Names such as `abs` that a failed command was to define. Until they are declared, they stand
    /// for its error, and not for what is built in.
    pub(super) lost_names: IndexMap<Name, Error>,
    pub(super) logic: Logic,
    /// Whether declarations and definitions outlive their level.
    pub has_global_names: bool,
    next_function: Function,
    /// That of the current command.
    pub budget: Budget,
    /// The memory of what the current command has worked out, beyond what it says.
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
        self.next_function += 1;
        self.next_function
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
        self.functions.contains_key(name) || self.loss(Name::Function, name).is_err()
    }

    /// What the script has made of `name`; `None` if it has left it alone.
    pub(super) fn signature(&self, name: &str) -> Result<Option<Signature>> {
        match self.functions.get(name) {
            Some(entry) => entry.clone().map(Some),
            None => self.loss(Name::Function, name).map(|()| None),
        }
    }

    /// Fails if `name` is among the lost ones of its `kind`.
    fn loss(&self, kind: fn(String) -> Name, name: &str) -> Result<()> {
        if self.lost_names.is_empty() {
            return Ok(());
        }
        self.lost_names.get(&kind(name.into())).cloned().map_or(Ok(()), Err)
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
        let next_function = self.next_function;
        let result = task(self);
        self.next_function = next_function;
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

    pub(super) fn refuse_at_all_levels(&mut self, refusal: Error) {
        self.refusals.insert(0, refusal);
        self.pushes.iter_mut().for_each(|push| push.refusals += 1);
    }

    pub fn push(&mut self, levels: u64) {
        self.pushes.extend((levels > 0).then_some(Push {
            levels,
            terms: self.terms.len(),
            functions: self.functions.len(),
            lost_names: self.lost_names.len(),
            sorts: self.sorts.len(),
            assertions: self.assertions.len(),
            refusals: self.refusals.len(),
        }));
    }

    /// Returns `false`, and changes nothing, if there are not so many levels.
    pub fn pop(&mut self, mut count: u64) -> bool {
        let mut totals = self.pushes.iter().rev().scan(0u128, |total, push| {
            *total += u128::from(push.levels);
            Some(*total)
        });
        if count > 0 && !totals.any(|total| total >= count.into()) {
            return false;
        }
        while let Some(push) = self.pushes.pop_if(|_| count > 0) {
            if !self.has_global_names {
                self.terms.truncate(push.terms);
                self.functions.truncate(push.functions);
                self.lost_names.truncate(push.lost_names);
                self.sorts.truncate(push.sorts);
            }
            self.assertions.truncate(push.assertions);
            self.labels.truncate(push.assertions);
            self.refusals.truncate(push.refusals);
            self.push(push.levels.saturating_sub(count));
            count = count.saturating_sub(push.levels);
        }
        true
    }

    pub fn sort(&self, expr: Expr<'_>) -> Result<Sort> {
        let Some(name) = expr.symbol() else {
            let list = Vec::from_iter(expr.list().into_iter().flatten().map(Expr::text));
            return match list[..] {
                ["RegEx", "String"] if !self.sorts.contains_key("RegEx") => {
                    self.loss(Name::Sort, "RegEx").map(|()| Sort::RegLan)
                }
                ["_", name, ..] | [name, _, ..] => {
                    Err(expr.unsupported(&format!("the sort `{name}`")))
                }
                _ => Err(expr.error("expected a sort")),
            };
        };
        if let Some(entry) = self.sorts.get(name) {
            return entry.clone();
        }
        self.loss(Name::Sort, name)?;
        match built_in_sort(name) {
            Some(sort) => Ok(sort),
            _ if ["RegEx", "RoundingMode", "Unicode"].contains(&name)
                || name.starts_with("Float") =>
            {
                Err(expr.unsupported(&format!("the sort `{name}`")))
            }
            _ => Err(expr.error(format!("the sort `{name}` is not declared"))),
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
        let (result, definition) = (self.terms[term].sort, Definition::Defined(term));
        self.add_function(name, Ok(Signature { parameters: Vec::new(), result, definition }))
    }

    pub fn add_function(&mut self, name: Expr<'_>, entry: Entry<Signature>) -> Result<()> {
        if let Some(taken) = name.symbol().filter(|new| self.logic.reserves_function(new)) {
            return Err(name.error(format!("`{taken}` is built in, and cannot be declared")));
        }
        let name = new_name(name, |new| self.functions.contains_key(new))?;
        enter(&mut self.functions, name, entry)
    }
}

/// A faulty declaration leaves its name free. One that is only not supported takes it.
fn enter<T: Clone>(
    names: &mut IndexMap<String, Entry<T>>,
    name: String,
    entry: Entry<T>,
) -> Result<()> {
    if entry.as_ref().err().is_none_or(|error| *error.kind() == Kind::Unsupported) {
        names.insert(name, entry.clone());
    }
    entry.map(drop)
}

fn new_name(expr: Expr<'_>, is_taken: impl FnOnce(&str) -> bool) -> Result<String> {
    let name = expr.symbol().ok_or_else(|| expr.error("expected a name"))?;
    if is_taken(name) {
        Err(expr.error(format!("`{name}` is declared already")))
    } else {
        Ok(name.into())
    }
}

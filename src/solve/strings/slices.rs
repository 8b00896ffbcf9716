//! Formulas written with few operators, as the first step of the reduction to
//! [positions](super::positions).
//!
//! Afterwards every word is cut and joined from unknown words and literals. It is only measured,
//! compared, searched with `str.indexof`, converted to a number, or matched. A prefix, for one,
//! becomes an equation with a substring. An operator that has no such form is replaced by a new
//! constant, and that gets its definition.

use rustc_hash::FxHashMap;

use super::equations::is_recursive;
use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::formula::{Builder, Function, Node, Op, Sort, StringOp, Term};
use crate::math::text::{End, Place};

/// A constant that stands for an application whose definition would lead to ever more definitions.
/// It gets that only when a candidate has its value wrong.
#[derive(Clone, Copy)]
pub struct Deferred {
    pub constant: Term,
    /// Its arguments have been written.
    pub application: Term,
}

pub struct Slices<'a> {
    build: &'a Builder,
    budget: &'a Budget,
    /// What each term has been written as.
    done: FxHashMap<Term, Term>,
    /// New constants are numbered from the top down, which no reader reaches.
    last_function: Function,
    /// The definitions of the new constants, which are yet to be asserted.
    pub definitions: Vec<Term>,
    pub deferred: Vec<Deferred>,
    /// The newest constants, each with what it stands for.
    #[cfg(test)]
    pub meanings: Vec<[Term; 2]>,
}

impl<'a> Slices<'a> {
    pub fn new(build: &'a Builder, budget: &'a Budget) -> Self {
        Slices {
            build,
            budget,
            done: FxHashMap::default(),
            last_function: Function::MAX,
            definitions: Vec::new(),
            deferred: Vec::new(),
            #[cfg(test)]
            meanings: Vec::new(),
        }
    }

    /// A new constant that stands for `meaning`. The search is told only what the lemmas say of it,
    /// and those must be true if it has that value.
    pub fn constant(&mut self, meaning: Term) -> Term {
        self.last_function -= 1;
        let constant = self.build.add(Op::Apply(self.last_function), [], self.build.sort(meaning));
        #[cfg(test)]
        self.meanings.push([constant, meaning]);
        constant
    }

    /// `term` with only the few operators.
    pub fn write(&mut self, term: Term) -> Result<Term, Stop> {
        if let Some(&known) = self.done.get(&term) {
            return Ok(known);
        }
        self.budget.check()?;
        let node = self.build.node(term);
        let arguments = node.arguments.iter().map(|&argument| deep(|| self.write(argument)));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        let written = self.rewritten(node, arguments)?;
        self.done.extend([(term, written), (written, written)]);
        Ok(written)
    }

    /// As [`write`](Self::write), for `node` on `arguments` that have been written.
    fn rewritten(&mut self, node: Node, arguments: Vec<Term>) -> Result<Term, Stop> {
        let build = self.build;
        let zero = build.integer(0);
        let is_textual = |sort| matches!(sort, Sort::String | Sort::RegLan);
        let has_text =
            is_textual(node.sort) || arguments.iter().any(|&part| is_textual(build.sort(part)));
        let index = |word, pattern| build.string(StringOp::IndexOf, [word, pattern, zero]);
        Ok(match (&node.op, &arguments[..]) {
            (Op::Language(_), _) => build.remake(node, arguments),
            _ if node.sort == Sort::RegLan => return Err(unreadable("a language with unknowns")),
            (Op::Apply(_), [_, ..]) if has_text => return Err(unreadable("a function of words")),
            (Op::Occurs(Place::Anywhere), &[part, whole]) => build.reaches(index(whole, part), 0),
            (&Op::Occurs(Place::At(end)), &[part, whole]) => {
                let count = build.length(part);
                let start =
                    if end == End::First { zero } else { build.minus(build.length(whole), count) };
                build.equal(part, build.substring(whole, start, count))
            }
            (Op::Strings(StringOp::Replace), &[word, pattern, new]) => {
                let at = index(word, pattern);
                let after = build.rest(word, build.sum([at, build.length(pattern)]));
                let replaced = build.concat([build.substring(word, zero, at), new, after]);
                build.ite(build.reaches(at, 0), replaced, word)
            }
            (Op::Strings(StringOp::Substring | StringOp::IndexOf | StringOp::Member), _)
            | (Op::Strings(StringOp::ToInt | StringOp::ToCode), _) => build.remake(node, arguments),
            (Op::Strings(_) | Op::Witness(_), _) => self.constant_for(node, arguments)?,
            _ => build.remake(node, arguments),
        })
    }

    /// The constant that stands for `node` on these written `arguments`.
    fn constant_for(&mut self, node: Node, arguments: Vec<Term>) -> Result<Term, Stop> {
        let is_deferred = is_recursive(&node);
        let application = self.build.remake(node, arguments);
        if let Some(&known) = self.done.get(&application) {
            return Ok(known);
        }
        let constant = self.constant(application);
        self.done.insert(application, constant);
        if is_deferred {
            self.deferred.push(Deferred { constant, application });
        } else {
            self.define(application)?;
        }
        Ok(constant)
    }

    /// Adds the definition of `application`, if it has one, to those that wait to be asserted.
    pub fn define(&mut self, application: Term) -> Result<(), Stop> {
        if let Some(definition) = self.build.definition(application) {
            let written = self.write(definition)?;
            self.definitions.push(written);
        }
        Ok(())
    }
}

fn unreadable(what: &str) -> Stop {
    Stop::Incomplete(format!("{what} cannot be read letter by letter"))
}

//! Sequences as ordered lists, sets, maps and graphs.
//!
//! An entry of a map or a graph is a bracket whose first term is its key.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Builtin, Fault, Invocation, Outcome, sign_of};
use crate::refal::term::Term;

pub const BUILTINS: &[Builtin] = &[
    Builtin::new("Order", "t.First t.Second", order),
    Builtin::new("Sort", "e.Terms", sort),
    Builtin::new("Unique", "e.Terms", |call, terms| nth_copies(call, terms, 0)),
    Builtin::new("Repeats", "e.Terms", |call, terms| nth_copies(call, terms, 1)),
    Builtin::new("Intersect", "(e.Terms) e.Others", |call, terms| select(call, terms, true)),
    Builtin::new("Difference", "(e.Terms) e.Others", |call, terms| select(call, terms, false)),
    Builtin::new("Occurs", "t.Term e.Terms", occurs),
    Builtin::new("Lookup", "t.Key (e.Entries)", lookup),
    Builtin::new("Replace", "(e.Entries) e.Terms", replace),
    Builtin::new("Reach", "(e.Roots) e.Entries", reach),
];

/// The positions of terms in a list. Short lists are searched, long ones hashed.
struct Positions<'a> {
    terms: &'a [Term],
    /// The [bits](Term::filter_bit) of all the terms, which most other terms miss.
    bits: u64,
    first: Option<FxHashMap<Term, usize>>,
}

impl<'a> Positions<'a> {
    fn new(terms: &'a [Term]) -> Self {
        let hashed =
            || terms.iter().enumerate().rev().map(|(position, &term)| (term, position)).collect();
        let bits = terms.iter().fold(0, |bits, term| bits | term.filter_bit());
        Positions { terms, bits, first: (terms.len() > 24).then(hashed) }
    }

    #[inline(always)]
    fn first(&self, term: Term) -> Option<usize> {
        match &self.first {
            _ if self.bits & term.filter_bit() == 0 => None,
            Some(first) => first.get(&term).copied(),
            None => self.terms.iter().position(|&other| other == term),
        }
    }
}

type Terms = SmallVec<[Term; 16]>;

impl Invocation<'_> {
    /// Splits `(e.Inside) e.Rest` into the bracket and the rest.
    fn bracket_first<'t>(&self, terms: &'t [Term]) -> Outcome<(Term, &'t [Term])> {
        terms
            .split_first()
            .filter(|(first, _)| first.is_bracket())
            .map(|(&first, rest)| (first, rest))
            .ok_or(Fault::Format)
    }

    /// The keys of `entries`, and the size of the smallest.
    fn keys(&self, entries: &[Term]) -> Outcome<(Terms, usize)> {
        let store = &self.machine.store;
        let mut keys = Terms::new();
        for &entry in entries {
            keys.push(*store.children(entry).first().ok_or(Fault::Format)?);
        }
        let smallest = keys.iter().map(|&key| store.size(key)).min();
        Ok((keys, smallest.unwrap_or(usize::MAX)))
    }

    fn emit_value(&mut self, entry: Term) -> Outcome {
        let machine = &mut *self.machine;
        machine.spend(machine.store.children(entry).len())?;
        machine.output.extend_from_slice(&machine.store.children(entry)[1..]);
        Ok(())
    }

    /// Pays for sorting `count` terms.
    pub(super) fn spend_on_sorting(&mut self, count: usize) -> Outcome {
        Ok(self.machine.spend(4 * count * (count + 1).ilog2() as usize)?)
    }
}

fn order(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let &[first, second] = terms else { return Err(Fault::Format) };
    call.emit([sign_of(call.machine.store.compare(first, second))])
}

fn sort(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.spend_on_sorting(terms.len())?;
    let machine = &mut *call.machine;
    let start = machine.output.len();
    machine.output.extend_from_slice(terms);
    machine.output[start..].sort_unstable_by(|&a, &b| machine.store.compare(a, b));
    Ok(())
}

/// The terms that have exactly `nth` copies before them.
fn nth_copies(call: &mut Invocation<'_>, terms: &[Term], nth: u32) -> Outcome {
    call.machine.spend(8 * terms.len())?;
    let positions = Positions::new(terms);
    let mut copies: SmallVec<[u32; 16]> = smallvec::smallvec![0; terms.len()];
    call.emit(terms.iter().copied().filter(|&term| {
        let seen = &mut copies[positions.first(term).unwrap_or_default()];
        *seen += 1;
        *seen == nth + 1
    }))
}

fn select(call: &mut Invocation<'_>, terms: &[Term], shared: bool) -> Outcome {
    let (candidates, others) = call.bracket_first(terms)?;
    let candidates = Terms::from_slice(call.machine.store.children(candidates));
    call.machine.spend(8 * (candidates.len() + others.len()))?;
    let others = Positions::new(others);
    call.emit(candidates.into_iter().filter(|&term| others.first(term).is_some() == shared))
}

fn occurs(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let (&wanted, wholes) = terms.split_first().ok_or(Fault::Format)?;
    let machine = &mut *call.machine;
    for &whole in wholes {
        let mut work = 0;
        let indexed = machine
            .indexes
            .subterms(&machine.store, whole, &mut work)
            .map(|all| all.contains(&wanted));
        machine.spend(work)?;
        let store = &machine.store;
        if indexed.unwrap_or_else(|| whole == wanted || store.has_inside(whole, wanted)) {
            return call.emit([Term::TRUE]);
        }
    }
    call.emit([Term::FALSE])
}

fn lookup(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    let &[key, map] = terms else { return Err(Fault::Format) };
    call.bracket_first(&[map])?;
    let mut work = 0;
    let entry = call.machine.indexes.entry(&call.machine.store, map, key, &mut work);
    call.machine.spend(work)?;
    entry.map_or(Ok(()), |entry| call.emit_value(entry))
}

fn replace(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.spend_on_trees(terms)?;
    let (map, terms) = call.bracket_first(terms)?;
    let entries = Terms::from_slice(call.machine.store.children(map));
    let (keys, smallest) = call.keys(&entries)?;
    let keys = Positions::new(&keys);
    call.emit_replaced(terms, smallest, &|call, term| {
        keys.first(term)
            .map_or(Ok(false), |position| call.emit_value(entries[position]).map(|()| true))
    })
}

/// The entries whose key occurs in the roots, or in the value of an entry that is reached.
fn reach(call: &mut Invocation<'_>, terms: &[Term]) -> Outcome {
    call.spend_on_trees(terms)?;
    let (roots, entries) = call.bracket_first(terms)?;
    let (keys, smallest) = call.keys(entries)?;
    let positions = Positions::new(&keys);

    // Entries with one key are chained, from the first of them.
    let mut next: SmallVec<[Option<usize>; 16]> = smallvec::smallvec![None; keys.len()];
    for (position, &key) in keys.iter().enumerate() {
        if let Some(first) = positions.first(key).filter(|&first| first != position) {
            next[position] = next[first].replace(position);
        }
    }
    let store = &call.machine.store;
    let mut reached: SmallVec<[bool; 16]> = smallvec::smallvec![false; keys.len()];
    let mut pending: SmallVec<[&[Term]; 16]> = smallvec::smallvec![store.children(roots)];
    while let Some(terms) = pending.pop() {
        for &term in terms {
            let mut entry = positions.first(term);
            while let Some(position) = entry.filter(|&position| !reached[position]) {
                (reached[position], entry) = (true, next[position]);
                pending.push(&store.children(entries[position])[1..]);
            }
            if store.size(term) > smallest {
                pending.push(store.children(term));
            }
        }
    }
    drop(pending);
    call.emit(entries.iter().zip(reached).filter_map(|(&entry, reached)| reached.then_some(entry)))
}

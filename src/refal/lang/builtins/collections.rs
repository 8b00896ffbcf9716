//! Sequences as ordered lists, sets, maps and graphs.
//!
//! An entry of a map or a graph is a bracket whose first term is its key.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Builtin, BuiltinResult, Fault, Invocation, sign_of};
use crate::refal::term::Term;

pub const BUILTINS: &[Builtin] = &[
    Builtin::new("Order", "t.First t.Second", order),
    Builtin::new("Sort", "e.Terms", sort),
    Builtin::new("Unique", "e.Terms", |call, terms| nth_occurrences(call, terms, 1)),
    Builtin::new("Repeats", "e.Terms", |call, terms| nth_occurrences(call, terms, 2)),
    Builtin::new("Intersect", "(e.Terms) e.Others", intersect),
    Builtin::new("Difference", "(e.Terms) e.Others", difference),
    Builtin::new("Occurs", "t.Term e.Terms", occurs),
    Builtin::new("Lookup", "t.Key (e.Entries)", lookup),
    Builtin::new("Replace", "(e.Entries) e.Terms", replace),
    Builtin::new("Reach", "(e.Roots) e.Entries", reach),
];

/// The work of putting one term into [`Positions`], or of looking one up there.
const SET_COST: usize = 8;
/// The work of one comparison in a sort.
const COMPARISON_COST: usize = 4;
/// A list of up to so many terms is scanned, which is faster than building a hash table for it.
const LONGEST_SCANNED: usize = 24;

/// Finds where a term first stands in a list.
struct Positions<'a> {
    terms: &'a [Term],
    /// The [bits](Term::filter_bit) of all the terms. This rules out most terms that are not there.
    filter: u64,
    /// The first position of each term, if the list is long.
    table: Option<FxHashMap<Term, usize>>,
}

impl<'a> Positions<'a> {
    fn new(terms: &'a [Term]) -> Self {
        let filter = terms.iter().fold(0, |filter, term| filter | term.filter_bit());
        let mut table = None;
        if terms.len() > LONGEST_SCANNED {
            // It is filled backwards, so that a term's first position overwrites the later ones.
            let backwards = terms.iter().enumerate().rev();
            table = Some(backwards.map(|(position, &term)| (term, position)).collect());
        }
        Positions { terms, filter, table }
    }

    #[inline(always)]
    fn first(&self, term: Term) -> Option<usize> {
        if self.filter & term.filter_bit() == 0 {
            return None;
        }
        match &self.table {
            Some(table) => table.get(&term).copied(),
            None => self.terms.iter().position(|&other| other == term),
        }
    }
}

type Terms = SmallVec<[Term; 16]>;

/// Splits `(e.Inside) e.Rest` into the bracket and the rest.
fn split_bracket(terms: &[Term]) -> BuiltinResult<(Term, &[Term])> {
    match terms {
        [first, rest @ ..] if first.is_bracket() => Ok((*first, rest)),
        _ => Err(Fault::Format),
    }
}

impl Invocation<'_> {
    /// The keys of `entries`, and the size of the smallest. No key can be inside a bracket of that
    /// size or less, so a search need not enter those.
    fn keys(&self, entries: &[Term]) -> BuiltinResult<(Terms, usize)> {
        let store = &self.machine.store;
        let mut keys = Terms::new();
        for &entry in entries {
            keys.push(*store.children(entry).first().ok_or(Fault::Format)?);
        }
        let smallest = keys.iter().map(|&key| store.size(key)).min();
        Ok((keys, smallest.unwrap_or(usize::MAX)))
    }

    /// Emits the terms of `entry` after its key.
    fn emit_value(&mut self, entry: Term) -> BuiltinResult {
        let machine = &mut *self.machine;
        machine.spend(machine.store.children(entry).len())?;
        machine.output.extend_from_slice(&machine.store.children(entry)[1..]);
        Ok(())
    }

    /// Counts the work of sorting `count` terms.
    pub(super) fn spend_on_sorting(&mut self, count: usize) -> BuiltinResult {
        let comparisons = count * (count + 1).ilog2() as usize;
        Ok(self.machine.spend(COMPARISON_COST * comparisons)?)
    }
}

fn order(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let &[first, second] = terms else { return Err(Fault::Format) };
    call.emit([sign_of(call.machine.store.compare(first, second))])
}

fn sort(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    call.spend_on_sorting(terms.len())?;
    let machine = &mut *call.machine;
    let start = machine.output.len();
    machine.output.extend_from_slice(terms);
    machine.output[start..].sort_unstable_by(|&a, &b| machine.store.compare(a, b));
    Ok(())
}

/// Keeps each term where it occurs for the `nth` time, counted from 1.
fn nth_occurrences(call: &mut Invocation<'_>, terms: &[Term], nth: u32) -> BuiltinResult {
    call.machine.spend(SET_COST * terms.len())?;
    let positions = Positions::new(terms);
    // A term's occurrences are counted at its first position.
    let mut counts: SmallVec<[u32; 16]> = smallvec![0; terms.len()];
    for &term in terms {
        let count = &mut counts[positions.first(term).unwrap_or_default()];
        *count += 1;
        if *count == nth {
            call.machine.output.push(term);
        }
    }
    Ok(())
}

fn intersect(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    filter_by_membership(call, terms, true)
}

fn difference(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    filter_by_membership(call, terms, false)
}

/// Of `(e.Terms) e.Others`, keeps the terms that are among the others, or else those that are not.
fn filter_by_membership(
    call: &mut Invocation<'_>,
    terms: &[Term],
    keeps_members: bool,
) -> BuiltinResult {
    let (candidates, others) = split_bracket(terms)?;
    let candidates = Terms::from_slice(call.machine.store.children(candidates));
    call.machine.spend(SET_COST * (candidates.len() + others.len()))?;
    let others = Positions::new(others);
    call.emit(candidates.into_iter().filter(|&term| others.first(term).is_some() == keeps_members))
}

fn occurs(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let (&wanted, wholes) = terms.split_first().ok_or(Fault::Format)?;
    let machine = &mut *call.machine;
    for &whole in wholes {
        let mut work = 0;
        let index = machine.indexes.subterms(&machine.store, whole, &mut work);
        let answer_of_index = index.map(|subterms| subterms.contains(&wanted));
        // A scan is paid for first, because sharing can make it take exponential time.
        machine.spend(work)?;
        let is_there = match answer_of_index {
            Some(answer) => answer,
            None => whole == wanted || machine.store.has_inside(whole, wanted),
        };
        if is_there {
            return call.emit([Term::TRUE]);
        }
    }
    call.emit([Term::FALSE])
}

fn lookup(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    let &[key, map] = terms else { return Err(Fault::Format) };
    if !map.is_bracket() {
        return Err(Fault::Format);
    }
    let mut work = 0;
    let entry = call.machine.indexes.entry(&call.machine.store, map, key, &mut work);
    call.machine.spend(work)?;
    if let Some(entry) = entry {
        call.emit_value(entry)?;
    }
    Ok(())
}

/// The terms, with each key at any depth replaced by its value. The values are not searched again.
fn replace(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    call.spend_on_trees(terms)?;
    let (map, terms) = split_bracket(terms)?;
    let entries = Terms::from_slice(call.machine.store.children(map));
    let (keys, smallest) = call.keys(&entries)?;
    let keys = Positions::new(&keys);
    call.emit_replaced(terms, smallest, &|call, term| {
        let Some(position) = keys.first(term) else { return Ok(false) };
        call.emit_value(entries[position])?;
        Ok(true)
    })
}

/// The entries whose key occurs in the roots, or in the value of an entry that is reached.
fn reach(call: &mut Invocation<'_>, terms: &[Term]) -> BuiltinResult {
    call.spend_on_trees(terms)?;
    let (roots, entries) = split_bracket(terms)?;
    let (keys, smallest) = call.keys(entries)?;
    let positions = Positions::new(&keys);
    let next_with_same_key = link_equal_terms(&positions);

    // A depth-first search. `pending` holds sequences that are still to be searched for keys.
    let store = &call.machine.store;
    let mut is_reached: SmallVec<[bool; 16]> = smallvec![false; keys.len()];
    let mut pending: SmallVec<[&[Term]; 16]> = smallvec![store.children(roots)];
    while let Some(terms) = pending.pop() {
        for &term in terms {
            let mut entry = positions.first(term);
            while let Some(position) = entry
                && !is_reached[position]
            {
                is_reached[position] = true;
                let value = &store.children(entries[position])[1..];
                pending.push(value);
                entry = next_with_same_key[position];
            }
            if store.size(term) > smallest {
                pending.push(store.children(term));
            }
        }
    }
    for (&entry, is_reached) in entries.iter().zip(is_reached) {
        if is_reached {
            call.machine.output.push(entry);
        }
    }
    Ok(())
}

/// Links the positions of equal terms into lists, and gives the next position for each. A list
/// begins at the term's first position, and has all its others.
fn link_equal_terms(positions: &Positions<'_>) -> SmallVec<[Option<usize>; 16]> {
    let mut next = smallvec![None; positions.terms.len()];
    for (position, &term) in positions.terms.iter().enumerate() {
        if let Some(first) = positions.first(term)
            && first != position
        {
            next[position] = next[first];
            next[first] = Some(position);
        }
    }
    next
}

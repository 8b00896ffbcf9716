//! Rules as `egg` rewrites.
//!
//! A rule may ask "does this occur nowhere?", so it must see one concrete term, and sub-terms are
//! never united. A node is therefore a whole version of the term. The root's class holds all that
//! are reached, and egg's explanations give the ways between them.

use std::cell::RefCell;

use egg::{
    Analysis, Applier, DidMerge, EGraph, Id, Language, PatternAst, Rewrite, SearchMatches,
    Searcher, Subst, Symbol, Var,
};

use super::rewriter::{Domain, Rewriter, Step};
use crate::base::error::{Error, Result};
use crate::refal::lang::Program;
use crate::refal::term::Term;

/// Explaining takes time in the square of a graph's size, so a long run moves to a new one this often.
const REWRITES_PER_GRAPH: usize = 128;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(Term);

impl Language for Version {
    type Discriminant = ();

    fn discriminant(&self) {}

    fn matches(&self, other: &Self) -> bool {
        self == other
    }

    fn children(&self) -> &[Id] {
        &[]
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut []
    }
}

/// Which rewrites a run makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Those of the strategy: the first rule that applies keeps the later ones from being searched.
    Strategy,
    /// All of them, on all versions.
    Exhaustive,
}

/// The side channel of a run: a `Searcher` can neither return terms nor fail.
pub struct Session<'a, S> {
    mode: Mode,
    program: &'a Program,
    rewriter: RefCell<&'a mut Rewriter<S>>,
    /// The versions that this round searches, and those that the next one will.
    searched: Vec<Term>,
    pub waiting: Vec<Term>,
    found: RefCell<Vec<Step>>,
    /// The rewrites that were applied.
    pub steps: Vec<Step>,
    error: RefCell<Option<Error>>,
}

impl<S> Analysis<Version> for Session<'_, S> {
    type Data = ();

    fn make(_: &mut EGraph<Version, Self>, _: &Version, _: Id) {}

    fn merge(&mut self, (): &mut (), (): ()) -> DidMerge {
        DidMerge(false, false)
    }
}

pub type Graph<'a, S> = EGraph<Version, Session<'a, S>>;

/// The node of a version, which waits to be searched if it is new or the strategy is back at it.
fn add_version<S>(graph: &mut Graph<'_, S>, term: Term) -> Id {
    if graph.analysis.mode == Mode::Strategy || graph.lookup(Version(term)).is_none() {
        graph.analysis.waiting.push(term);
    }
    graph.add_uncanonical(Version(term))
}

/// A rule or a law of the program, by its number: its own searcher and applier.
struct EggRule(usize);

impl EggRule {
    fn find<S: Domain>(&self, session: &Session<'_, S>) -> Result<()> {
        let (mut rewriter, mut found) = (session.rewriter.borrow_mut(), session.found.borrow_mut());
        for &version in &session.searched {
            match session.mode {
                Mode::Strategy => {
                    found.extend(rewriter.first_step(session.program, self.0, version)?)
                }
                Mode::Exhaustive => found.extend(rewriter.all_steps(self.0, version)?),
            }
        }
        Ok(())
    }

    fn apply<S: Domain>(graph: &mut Graph<'_, S>, step: Step, name: Symbol) -> Result<Id> {
        if graph.analysis.mode == Mode::Strategy {
            graph.analysis.rewriter.get_mut().admit(step)?;
        }
        let before = graph.add_uncanonical(Version(step.before));
        let after = add_version(graph, step.after);
        graph.union_trusted(before, after, name);
        graph.analysis.steps.push(step);
        Ok(after)
    }
}

impl<'a, S: Domain> Searcher<Version, Session<'a, S>> for EggRule {
    fn search_eclass_with_limit(
        &self,
        graph: &Graph<'a, S>,
        eclass: Id,
        _: usize,
    ) -> Option<SearchMatches<'_, Version>> {
        let session = &graph.analysis;
        self.find(session).map_err(|error| session.error.replace(Some(error))).ok()?;
        let has_found = !session.found.borrow().is_empty();
        has_found.then(|| SearchMatches { eclass, substs: vec![Subst::default()], ast: None })
    }

    fn vars(&self) -> Vec<Var> {
        Vec::new()
    }
}

impl<'a, S: Domain> Applier<Version, Session<'a, S>> for EggRule {
    fn apply_one(
        &self,
        graph: &mut Graph<'a, S>,
        _: Id,
        _: &Subst,
        _: Option<&PatternAst<Version>>,
        name: Symbol,
    ) -> Vec<Id> {
        let steps = graph.analysis.found.take().into_iter();
        let applied: Result<Vec<Id>> =
            steps.map(|step| EggRule::apply(graph, step, name)).collect();
        applied.map_err(|error| graph.analysis.error.replace(Some(error))).unwrap_or_default()
    }
}

impl<S: Domain> Rewriter<S> {
    /// Runs `rules` from `term` until no version waits, or about `most_steps` rewrites are made.
    pub(super) fn run_graph<'a>(
        &'a mut self,
        program: &'a Program,
        term: Term,
        rules: &[usize],
        mode: Mode,
        most_steps: usize,
        explained: bool,
    ) -> Result<Graph<'a, S>> {
        let rewrite =
            |&rule: &usize| Rewrite::new(&program.rules[rule].name, EggRule(rule), EggRule(rule));
        let rewrites: Vec<_> =
            rules.iter().map(rewrite).collect::<Result<_, _>>().map_err(Error::new)?;
        let mut graph = EGraph::new(Session {
            mode,
            program,
            rewriter: RefCell::new(self),
            searched: Vec::new(),
            waiting: Vec::new(),
            found: RefCell::default(),
            steps: Vec::new(),
            error: RefCell::default(),
        });
        if explained {
            graph = graph.with_explanations_enabled().without_explanation_length_optimization();
        }
        let root = add_version(&mut graph, term);
        while !graph.analysis.waiting.is_empty() && graph.analysis.steps.len() < most_steps {
            let session = &mut graph.analysis;
            session.searched.clear();
            session.searched.append(&mut session.waiting);
            for rewrite in &rewrites {
                let matches = rewrite.searcher.search_eclass(&graph, root);
                let has_applied =
                    matches.map(|found| rewrite.apply(&mut graph, &[found])).is_some();
                if let Some(error) = graph.analysis.error.get_mut().take() {
                    return Err(error);
                }
                if has_applied && mode == Mode::Strategy {
                    break;
                }
            }
        }
        Ok(graph)
    }

    pub(super) fn normalize_on_egg(
        &mut self,
        mut term: Term,
        mut explanation: Option<&mut Vec<Step>>,
    ) -> Result<Term> {
        self.begin(term);
        let (program, rules) = (self.machine.program.clone(), Vec::from_iter(0..self.active));
        let explained = explanation.is_some();
        loop {
            let mut graph = self.run_graph(
                &program,
                term,
                &rules,
                Mode::Strategy,
                REWRITES_PER_GRAPH,
                explained,
            )?;
            let last = graph.analysis.steps.last().map_or(term, |step| step.after);
            if let Some(steps) = &mut explanation {
                steps.extend(explain(&mut graph, term, last));
            }
            if graph.analysis.waiting.is_empty() {
                return Ok(last);
            }
            term = last;
        }
    }
}

/// The rewrites from the first version of a graph to another, read from egg's explanation.
pub fn explain<S>(graph: &mut Graph<'_, S>, first: Term, last: Term) -> Vec<Step> {
    graph.rebuild();
    let [from, to] = [first, last].map(|term| graph.add_uncanonical(Version(term)));
    let explanation = graph.explain_id_equivalence(from, to);
    let mut before = first;
    let steps = explanation.explanation_trees.iter().filter_map(|tree| {
        let (Version(after), name) = (&tree.node, tree.forward_rule?);
        let before = std::mem::replace(&mut before, *after);
        let is_named = |step: &&Step| graph.analysis.program.rules[step.rule].name == name.as_str();
        let mut steps = graph.analysis.steps.iter().filter(is_named);
        steps.find(|step| (step.before, step.after) == (before, *after)).copied()
    });
    steps.collect()
}

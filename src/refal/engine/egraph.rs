//! Rules as `egg` rewrites.
//!
//! A rule may ask "does this occur nowhere?", so it must see one concrete term, and sub-terms are
//! never united. A node is therefore a whole version of the term. The root's class holds all that
//! are reached, and egg's explanations give the ways between them.
//!
//! A run goes in rounds. In each, a rule's searcher rewrites the versions that the last round has
//! reached, and its applier unites each result with the version that it came from.

use std::cell::RefCell;

use egg::{
    Analysis, Applier, DidMerge, EGraph, Id, Language, PatternAst, Rewrite, SearchMatches,
    Searcher, Subst, Symbol, Var,
};

use super::rewriter::{Domain, Rewriter, Step};
use crate::base::error::{Error, Result};
use crate::refal::lang::Program;
use crate::refal::term::Term;

/// Explaining takes time in the square of a graph's size, so a long run moves to a new one this
/// often.
const REWRITES_PER_GRAPH: usize = 128;

/// A node of the e-graph: a whole term, without children.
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

/// The state of a run. egg's `Searcher` can neither return terms nor fail, and sees the graph only
/// by a shared reference. So this is the graph's `Analysis`, and searchers leave their results in
/// its cells.
pub struct Session<'a, S> {
    mode: Mode,
    program: &'a Program,
    rewriter: RefCell<&'a mut Rewriter<S>>,
    /// The versions that this round searches.
    searched: Vec<Term>,
    /// The versions that the next round will search.
    pub waiting: Vec<Term>,
    /// The rewrites that a searcher has found, until its applier takes them.
    found: RefCell<Vec<Step>>,
    /// The rewrites that were applied.
    pub steps: Vec<Step>,
    /// The error of a searcher or an applier, which ends the run.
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
struct EggRule {
    rule: usize,
}

impl EggRule {
    fn find<S: Domain>(&self, session: &Session<'_, S>) -> Result<()> {
        let mut rewriter = session.rewriter.borrow_mut();
        let mut found = session.found.borrow_mut();
        for &version in &session.searched {
            match session.mode {
                Mode::Strategy => {
                    if let Some(step) = rewriter.first_step(session.program, self.rule, version)? {
                        found.push(step);
                    }
                }
                Mode::Exhaustive => found.extend(rewriter.all_steps(self.rule, version)?),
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
        if let Err(error) = self.find(session) {
            session.error.replace(Some(error));
            return None;
        }
        if session.found.borrow().is_empty() {
            return None;
        }
        // One empty substitution makes egg call the applier once.
        Some(SearchMatches { eclass, substs: vec![Subst::default()], ast: None })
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
        applied.unwrap_or_else(|error| {
            graph.analysis.error.replace(Some(error));
            Vec::new()
        })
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
        let rewrite = |&rule: &usize| {
            Rewrite::new(&program.rules[rule].name, EggRule { rule }, EggRule { rule })
        };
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
                let has_applied = matches.is_some();
                if let Some(found) = matches {
                    rewrite.apply(&mut graph, &[found]);
                }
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

    /// The normal form of `term`. If there is an `explanation`, the rewrites on the way are added
    /// to it.
    pub(super) fn normalize_on_egg(
        &mut self,
        mut term: Term,
        mut explanation: Option<&mut Vec<Step>>,
    ) -> Result<Term> {
        self.begin(term);
        let program = self.machine.program.clone();
        let rules = Vec::from_iter(0..self.active);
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
    let session = &graph.analysis;
    let mut steps = Vec::new();
    // Each entry but the first has the next version, and the name of the rule that led to it.
    for tree in &explanation.explanation_trees {
        let Some(name) = tree.forward_rule else { continue };
        let Version(after) = tree.node;
        let is_this_step = |step: &&Step| {
            session.program.rules[step.rule].name == name.as_str()
                && step.before == before
                && step.after == after
        };
        if let Some(&step) = session.steps.iter().find(is_this_step) {
            steps.push(step);
        }
        before = after;
    }
    steps
}

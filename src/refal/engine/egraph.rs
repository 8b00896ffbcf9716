//! Rules as `egg` rewrites.
//!
//! Sub-terms are never united, so each class below the root is one concrete term, and rules can ask
//! negative questions of it. Only whole versions are united: the root's class holds all reached.

use std::cell::RefCell;
use std::time::Duration;

use egg::{
    Analysis, Applier, DidMerge, EGraph, Id, Language, PatternAst, Rewrite, RewriteScheduler,
};
use egg::{Runner, SearchMatches, Searcher, Subst, Symbol, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Rewriter, Shape, Step};
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::refal::term::Term;

/// egg visits every class after each rewrite, so a long run moves to a new graph this often.
const REWRITES_PER_GRAPH: usize = 128;

/// What a child of an e-node costs, in the machine's units of work and in bytes.
const CHILD_WORK: usize = 12;
const CHILD_BYTES: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Symbol(Term),
    Bracket(SmallVec<[Id; 4]>),
    /// A whole term. Being a node of its own, it can be united without touching a sub-term.
    Version(Term, Id),
}

impl Language for Node {
    type Discriminant = std::mem::Discriminant<Node>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Node::Bracket(children), Node::Bracket(others)) => children.len() == others.len(),
            (Node::Symbol(a), Node::Symbol(b)) | (Node::Version(a, _), Node::Version(b, _)) => {
                a == b
            }
            _ => false,
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Node::Symbol(_) => &[],
            Node::Bracket(children) => children,
            Node::Version(_, child) => std::slice::from_ref(child),
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Node::Symbol(_) => &mut [],
            Node::Bracket(children) => children,
            Node::Version(_, child) => std::slice::from_mut(child),
        }
    }
}

/// Which rewrites a run makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Those of the strategy.
    Strategy,
    /// All of them, on all versions.
    Exhaustive,
}

/// The side channel of a run: a `Searcher` can neither return terms nor fail.
pub struct Session<'a, S> {
    mode: Mode,
    rewriter: RefCell<&'a mut Rewriter<S>>,
    ids: FxHashMap<Term, Id>,
    versions: FxHashMap<Term, Id>,
    /// The versions that this iteration searches, and those that the next one will.
    searched: Vec<Term>,
    pub waiting: Vec<Term>,
    found: RefCell<Vec<Step>>,
    /// The rewrites that were applied.
    pub steps: Vec<Step>,
    error: RefCell<Option<Error>>,
}

impl<S> Analysis<Node> for Session<'_, S> {
    type Data = ();

    fn make(_: &mut EGraph<Node, Self>, _: &Node, _: Id) {}

    fn merge(&mut self, (): &mut (), (): ()) -> DidMerge {
        DidMerge(false, false)
    }
}

pub type Graph<'a, S> = EGraph<Node, Session<'a, S>>;

fn add_term<S>(graph: &mut Graph<'_, S>, term: Term) -> Result<Id> {
    if let Some(&id) = graph.analysis.ids.get(&term) {
        return Ok(id);
    }
    let machine = &mut graph.analysis.rewriter.get_mut().machine;
    let width = machine.store.children(term).len();
    machine.held_elsewhere += width * CHILD_BYTES;
    machine.spend(width * CHILD_WORK)?;
    let children = SmallVec::<[Term; 16]>::from_slice(machine.store.children(term));
    let ids = deep(|| children.iter().map(|&child| add_term(graph, child)).collect::<Result<_>>())?;
    let id = graph.add_uncanonical(if term.is_bracket() {
        Node::Bracket(ids)
    } else {
        Node::Symbol(term)
    });
    graph.analysis.ids.insert(term, id);
    Ok(id)
}

/// The node of a version, which waits to be searched if it is new or the strategy is back at it.
fn add_version<S>(graph: &mut Graph<'_, S>, term: Term) -> Result<Id> {
    let inner = add_term(graph, term)?;
    let id = graph.add_uncanonical(Node::Version(term, inner));
    if graph.analysis.versions.insert(term, id).is_none() || graph.analysis.mode == Mode::Strategy {
        graph.analysis.waiting.push(term);
    }
    Ok(id)
}

/// A rule of the program, by its number: its own searcher and applier.
struct RefalRule(usize);

impl RefalRule {
    fn steps<S: Shape>(&self, session: &Session<'_, S>) -> Result<Vec<Step>> {
        let mut rewriter = session.rewriter.borrow_mut();
        let program = rewriter.machine.program.clone();
        let mut steps = Vec::new();
        for &version in &session.searched {
            match session.mode {
                Mode::Strategy => steps.extend(rewriter.first_step(&program, self.0, version)?),
                Mode::Exhaustive => steps.extend(rewriter.all_steps(self.0, version)?),
            }
        }
        Ok(steps)
    }

    fn apply<S: Shape>(graph: &mut Graph<'_, S>, step: Step, name: Symbol) -> Result<Id> {
        if graph.analysis.mode == Mode::Strategy {
            graph.analysis.rewriter.get_mut().admit(step)?;
        }
        let added = add_version(graph, step.after);
        let after =
            added.map_err(|error| graph.analysis.rewriter.get_mut().blame(error, step.rule))?;
        graph.union_trusted(graph.analysis.versions[&step.before], after, name);
        graph.analysis.steps.push(step);
        Ok(after)
    }
}

impl<'a, S: Shape> Searcher<Node, Session<'a, S>> for RefalRule {
    /// Only the root's class is searched.
    fn search_with_limit(
        &self,
        graph: &Graph<'a, S>,
        limit: usize,
    ) -> Vec<SearchMatches<'_, Node>> {
        let root = graph
            .analysis
            .searched
            .first()
            .map(|version| graph.find(graph.analysis.versions[version]));
        root.and_then(|root| self.search_eclass_with_limit(graph, root, limit))
            .into_iter()
            .collect()
    }

    fn search_eclass_with_limit(
        &self,
        graph: &Graph<'a, S>,
        eclass: Id,
        _: usize,
    ) -> Option<SearchMatches<'_, Node>> {
        let session = &graph.analysis;
        let steps = self.steps(session).map_err(|error| session.error.replace(Some(error))).ok()?;
        session.found.borrow_mut().extend(&steps);
        (!steps.is_empty()).then(|| SearchMatches {
            eclass,
            substs: vec![Subst::default()],
            ast: None,
        })
    }

    fn vars(&self) -> Vec<Var> {
        Vec::new()
    }
}

impl<'a, S: Shape> Applier<Node, Session<'a, S>> for RefalRule {
    fn apply_one(
        &self,
        graph: &mut Graph<'a, S>,
        _: Id,
        _: &Subst,
        _: Option<&PatternAst<Node>>,
        name: Symbol,
    ) -> Vec<Id> {
        let steps: Vec<Step> =
            graph.analysis.found.get_mut().extract_if(.., |step| step.rule == self.0).collect();
        let applied: Result<Vec<Id>> =
            steps.into_iter().map(|step| RefalRule::apply(graph, step, name)).collect();
        applied.map_err(|error| graph.analysis.error.replace(Some(error))).unwrap_or_default()
    }
}

/// Under the strategy, the first rule that applies keeps the later ones from being searched.
struct FileOrder;

impl<'a, S> RewriteScheduler<Node, Session<'a, S>> for FileOrder {
    fn search_rewrite<'r>(
        &mut self,
        _: usize,
        graph: &Graph<'a, S>,
        rewrite: &'r Rewrite<Node, Session<'a, S>>,
    ) -> Vec<SearchMatches<'r, Node>> {
        let session = &graph.analysis;
        let preempted = session.mode == Mode::Strategy && !session.found.borrow().is_empty();
        if preempted || session.error.borrow().is_some() {
            Vec::new()
        } else {
            rewrite.search(graph)
        }
    }
}

impl<S: Shape> Rewriter<S> {
    /// Runs `rules` from `term` until no version waits, or about `most_steps` rewrites are made.
    pub(super) fn run_graph(
        &mut self,
        term: Term,
        rules: &[usize],
        mode: Mode,
        most_steps: usize,
        explained: bool,
    ) -> Result<Graph<'_, S>> {
        let program = self.machine.program.clone();
        let rewrite = |&rule: &usize| {
            Rewrite::new(&program.rules[rule].name, RefalRule(rule), RefalRule(rule))
        };
        let rewrites: Vec<_> =
            rules.iter().map(rewrite).collect::<Result<_, _>>().map_err(Error::new)?;
        self.machine.held_elsewhere = 0;
        let (ids, versions, searched, waiting, found, steps, error) = Default::default();
        let session = Session {
            mode,
            rewriter: RefCell::new(self),
            ids,
            versions,
            searched,
            waiting,
            found,
            steps,
            error,
        };

        // egg's own limits would end a run quietly, so they are off; the machine's apply.
        let mut runner: Runner<Node, Session<'_, S>> = Runner::new(session)
            .with_iter_limit(usize::MAX)
            .with_node_limit(usize::MAX)
            .with_time_limit(Duration::MAX)
            .with_scheduler(FileOrder)
            .with_hook(move |runner| {
                let session = &mut runner.egraph.analysis;
                if session.steps.len() >= most_steps {
                    return Err("enough steps for one graph".into());
                }
                session.searched = std::mem::take(&mut session.waiting);
                Ok(())
            });
        if explained {
            runner = runner.with_explanations_enabled().without_explanation_length_optimization();
        }
        add_version(&mut runner.egraph, term)?;
        // egg's timings go unread, and its clock can take 200 ms to calibrate: this one stands still.
        let graph = quanta::with_clock(&quanta::Clock::mock().0, || runner.run(&rewrites)).egraph;
        graph.analysis.error.take().map_or(Ok(graph), Err)
    }

    pub(super) fn normalize_on_egg(
        &mut self,
        mut term: Term,
        mut explanation: Option<&mut Vec<Step>>,
    ) -> Result<Term> {
        self.begin(term);
        let rules: Vec<usize> = (0..self.machine.program.rules.len()).collect();
        loop {
            let mut graph = self.run_graph(
                term,
                &rules,
                Mode::Strategy,
                REWRITES_PER_GRAPH,
                explanation.is_some(),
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
    let program = graph.analysis.rewriter.get_mut().machine.program.clone();
    let explanation = graph
        .explain_id_equivalence(graph.analysis.versions[&first], graph.analysis.versions[&last]);
    let mut before = first;
    let steps = explanation.explanation_trees.iter().filter_map(|tree| {
        let (Node::Version(after, _), Some(name)) = (&tree.node, tree.forward_rule) else {
            return None;
        };
        let rule = program.rules.iter().position(|rule| rule.name == name.as_str())?;
        Some(Step { rule, before: std::mem::replace(&mut before, *after), after: *after })
    });
    steps.collect()
}

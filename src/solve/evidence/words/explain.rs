//! A finished search as an argument for people: numbered states, their cases, and why each leaf closes.

use rustc_hash::FxHashMap;

use super::names::Names;
use super::numbers::Reach;
use super::phrase::{Phrases, Sum};
use super::script::Script;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::report::Report;
use crate::calculus::report::picture::{self, Fork, Picture, Tone};
use crate::math::arith;
use crate::proof::linear::Constraint;
use crate::proof::words::{Known, Premise};
use crate::solve::evidence::convert::solvers;
use crate::solve::words::claim::Claim;
use crate::solve::words::infer::justification::{Cause, Inference};
use crate::solve::words::search::graph::Edge;
use crate::solve::words::search::plan::Plan;
use crate::solve::words::search::replay::Replay;
use crate::solve::words::split::case::Case;
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;

/// Why some claims have no solution.
pub struct Explanation {
    given: System,
    replay: Replay,
    start: Edge,
    /// For each node, those of its cases.
    edges: Vec<Vec<Edge>>,
}

struct Painter<'a> {
    explanation: &'a Explanation,
    picture: &'a mut Picture,
    report: Report,
    phrases: Phrases<'a>,
    budget: &'a Budget,
    /// Where the nodes of the search begin among those of the picture.
    first: usize,
}

impl Explanation {
    /// `None` if the claims have a solution.
    pub fn new(claims: &[Claim], normalizer: &mut Normalizer) -> Result<Option<Explanation>> {
        let Some(replay) = Replay::new(claims, normalizer, u64::MAX)? else { return Ok(None) };
        let budget = normalizer.budget().clone();
        let mut simplifier = replay.simplifier(normalizer, &budget);
        let start = Edge::new(&replay.start, &Case::new(0, []), &mut simplifier)?;
        let mut edges = Vec::new();
        for node in &replay.graph.nodes {
            let cases =
                node.split.cases.iter().map(|case| Edge::new(&node.system, case, &mut simplifier));
            edges.push(cases.collect::<Result<_>>()?);
        }
        drop(simplifier);
        let (_, given) = Encoding::new(claims, &budget)?;
        Ok(Some(Explanation { given, replay, start, edges }))
    }

    pub fn has_splits(&self) -> bool {
        self.edges.iter().any(|edges| !edges.is_empty())
    }

    pub fn has_repeats(&self) -> bool {
        let graph = &self.replay.graph;
        !graph.nodes.is_empty() && graph.links.len() >= graph.nodes.len()
    }

    /// Roughly the length of the text of all its states, which long names can make huge.
    fn length_of_states(&self, phrases: Phrases<'_>) -> usize {
        let nodes = self.replay.graph.nodes.iter().map(|node| &node.system);
        let ends = self.edges.iter().flatten().chain([&self.start]).map(|edge| &edge.system);
        let systems = nodes.chain(ends).chain([&self.given]);
        let (mut name_lengths, mut length) = (FxHashMap::default(), 0usize);
        for token in systems.flat_map(System::words).flatten() {
            let own = match token.as_variable() {
                Some(x) => *name_lengths.entry(x).or_insert_with(|| phrases.variable(x).len()),
                None => 1,
            };
            length = length.saturating_add(own);
        }
        length
    }

    /// Adds the argument to `picture`, its root first. `names` are those of the claims' variables.
    pub fn draw(
        &self,
        picture: &mut Picture,
        report: Report,
        names: &[Option<String>],
        budget: &Budget,
    ) -> Result<()> {
        /// A state's text is held this often on its way out.
        const COPIES: usize = 4;
        let phrases = Phrases { printer: report.printer, encoding: &self.replay.encoding, names };
        budget.check_memory(self.length_of_states(phrases).saturating_mul(COPIES))?;
        let first = picture.nodes.len();
        Painter { explanation: self, picture, report, phrases, budget, first }.paint()
    }
}

impl Painter<'_> {
    fn paint(mut self) -> Result<()> {
        let Explanation { given, replay, start, edges } = self.explanation;
        let (root, is_simple) = (self.first, self.state(given) == self.state(&start.system));
        if !is_simple {
            self.picture
                .nodes
                .push(picture::Node { state: self.state(given), ..Default::default() });
            self.first += 1;
        }
        let numbered = self.picture.nodes.iter().filter(|node| node.number.is_some()).count();
        for (node, number) in replay.graph.nodes.iter().zip(numbered + 1..) {
            self.budget.check()?;
            let drawn = match (node.split.cases.is_empty(), node.split.site) {
                (false, _) => {
                    picture::Node { state: self.state(&node.system), ..Default::default() }
                }
                (true, Some(_)) => picture::Node {
                    reason: "in each case the next letters differ".into(),
                    ..self.leaf(&node.system, &Cause::Mismatch)
                },
                (true, None) => self.leaf(&node.system, &Cause::Arithmetic),
            };
            self.picture.nodes.push(picture::Node { number: Some(number), ..drawn });
        }
        let mut opening = self.edge(1, Vec::new(), start);
        if !is_simple {
            let scope = match replay.plan {
                Plan::OneLetter => "one letter is enough",
                Plan::Relaxed => "the equations alone",
                _ => "simplified",
            };
            opening.label =
                [scope, &opening.label].join(if opening.label.is_empty() { "" } else { "; " });
            self.picture.forks.push(Fork {
                from: root,
                edges: vec![opening],
                ..Default::default()
            });
        }
        for ((node, edges), from) in replay.graph.nodes.iter().zip(edges).zip(self.first..) {
            self.budget.check()?;
            let cases = node.split.cases.iter().zip(edges).zip(1..);
            let edges = Vec::from_iter(cases.map(|((case, edge), number)| {
                self.edge(number, self.phrases.suppositions(case, &node.system), edge)
            }));
            if !edges.is_empty() {
                self.picture.forks.push(Fork { from, edges, ..Default::default() });
            }
        }
        Ok(())
    }

    fn formulas(&self, formulas: &[String]) -> String {
        Vec::from_iter(formulas.iter().map(|formula| self.report.formula(formula))).join(", ")
    }

    fn state(&self, system: &System) -> String {
        self.formulas(&self.phrases.system(system))
    }

    /// Its label has the case, and after `so` the substitutions that follow from it.
    fn edge(&mut self, case: usize, suppositions: Vec<String>, edge: &Edge) -> picture::Edge {
        let is_over = |inference: &Inference| {
            matches!(inference, Inference::Reached { cause: Cause::Case, .. })
        };
        let (own, later) =
            edge.inferences.split_at(edge.inferences.iter().position(is_over).unwrap_or(0));
        let [own, later] = [own, later].map(|part| {
            Vec::from_iter(part.iter().filter_map(|one| self.phrases.substitution(one)))
        });
        let [own, later] =
            [[own, suppositions].concat(), later].map(|formulas| self.formulas(&formulas));
        let label = if own.is_empty() || later.is_empty() {
            own + &later
        } else {
            format!("{own}; so {later}")
        };
        let numbers = &self.explanation.replay.graph.numbers;
        let known = edge.refuted_by.is_none().then(|| numbers.get(&edge.system.key())).flatten();
        let to = known.map(|&node| self.first + node as usize).unwrap_or_else(|| {
            self.picture
                .nodes
                .push(self.leaf(&edge.system, edge.refuted_by.as_ref().unwrap_or(&Cause::Rules)));
            self.picture.nodes.len() - 1
        });
        picture::Edge { case, label, to }
    }

    fn leaf(&self, system: &System, cause: &Cause) -> picture::Node {
        let is_numeric = matches!(cause, Cause::Arithmetic | Cause::Counting);
        let reason =
            is_numeric.then(|| self.arithmetic(system)).flatten().unwrap_or_else(|| match cause {
                Cause::Rule(name) => self.report.name(name),
                _ => cause.to_string(),
            });
        picture::Node {
            state: self.state(system),
            verdict: "Contradiction".into(),
            reason,
            tone: Tone::Closed,
            ..Default::default()
        }
    }

    /// The constraints that refute `system`, each with where it comes from.
    fn arithmetic(&self, system: &System) -> Option<String> {
        let is_false =
            |constraint: &&arith::Constraint| (*constraint).clone().tighten() == Some(false);
        if let Some(constraint) = system.constraints.iter().find(is_false) {
            return Some(
                self.report.formula(&self.phrases.constraint(constraint, system)) + " cannot hold",
            );
        }
        let names = Names::of_state(system, self.phrases.encoding);
        let mut script = Script::new(
            Known::new(names.facts(system).ok()?, Default::default(), self.budget),
            names,
            self.budget,
        );
        script.arithmetic(Reach::Counts).ok()?;
        let (order, printer) = (system.names(), self.report.printer);
        let unknown = |name: u32| Some(self.phrases.unknown(*order.get(name as usize)?));
        let ground = |(premise, Constraint { expr, relation }): &(Premise, Constraint)| {
            let mut sum = Sum { terms: Vec::new(), constant: expr.constant.clone() };
            for (x, factor) in &expr.terms {
                let text = match script.known.tallies().find(|tally| tally.count == x.id) {
                    Some(tally) => {
                        let [open, close] =
                            [printer.glyph("_", "_", "_{"), printer.glyph("", "", "}")];
                        format!(
                            "{}{open}{}{close}",
                            unknown(tally.variable)?,
                            printer.letter(tally.letter)
                        )
                    }
                    None => unknown(x.id)?,
                };
                if order.get(x.id as usize).is_some_and(|&id| script.names.is_shifted(id)) {
                    sum.constant -= factor;
                }
                sum.terms.push((text, factor.clone()));
            }
            let formula =
                self.report.formula(&self.phrases.comparison(sum, solvers::relation(*relation)));
            Some(match *premise {
                Premise::Count(_, letter) => format!(
                    "counting {} gives {formula}",
                    self.report.formula(&printer.letter(letter))
                ),
                Premise::Fact(fact) if !script.known.fact(fact).ok()?.words().is_empty() => {
                    format!("the lengths give {formula}")
                }
                _ => formula,
            })
        };
        Some(script.grounds.iter().map(ground).collect::<Option<Vec<_>>>()?.join("; "))
    }
}

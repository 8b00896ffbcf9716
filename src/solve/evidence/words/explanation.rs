//! A finished search as an argument for people: numbered states, their cases, and why each leaf
//! closes.

use rustc_hash::FxHashMap;

use super::justified;
use super::names::Names;
use super::phrase::{NamedSum, Phrases};
use super::script::Script;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::report::Report;
use crate::calculus::report::picture::{self, Fork, Picture, Tone};
use crate::proof::linear::Constraint;
use crate::proof::words::{self, Known};
use crate::solve::evidence::convert::solvers;
use crate::solve::words::infer::Reasoner;
use crate::solve::words::infer::counting::Premise;
use crate::solve::words::infer::justification::{Contradiction, Entry, Justification};
use crate::solve::words::search::graph::{Edge, Refutation, Visit, Walk};
use crate::solve::words::search::plan::Plan;
use crate::solve::words::split::Choice;
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;
use crate::solve::words::system::trail::Trail;

/// A state's text is held this often on its way out.
const TEXT_COPIES: usize = 4;

/// Why some claims have no solution. Of the log of each edge, only the last entry is kept.
pub struct Explanation {
    encoding: Encoding,
    plan: Plan,
    given: System,
    start: Edge,
    nodes: Vec<Visit>,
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

fn keep_last_entry(edge: &mut Edge) {
    edge.log = Vec::from_iter(edge.log.pop());
}

impl Explanation {
    pub fn new(refutation: &Refutation, normalizer: &mut Normalizer) -> Result<Explanation> {
        let Refutation { claims, plan, graph } = refutation;
        let budget = normalizer.budget().clone();
        let (encoding, given) = Encoding::new(claims, &budget)?;
        let first = plan.first_system(given.clone(), &encoding, &budget)?;
        let mut reasoner = Reasoner::new(normalizer, &encoding, &budget)?;
        let mut walk = Walk::new(graph, &mut reasoner);
        let mut start = walk.start(&first)?;
        keep_last_entry(&mut start);
        let mut nodes = Vec::new();
        let mut bytes = 0;
        for node in 0..graph.choices.len() {
            let mut visit = walk.visit(node)?;
            for edge in &mut visit.edges {
                keep_last_entry(edge);
                bytes += edge.system.bytes();
            }
            budget.check_memory(bytes)?;
            nodes.push(visit);
        }
        drop(reasoner);
        Ok(Explanation { encoding, plan: *plan, given, start, nodes })
    }

    fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.nodes.iter().flat_map(|node| &node.edges)
    }

    pub fn has_splits(&self) -> bool {
        self.edges().next().is_some()
    }

    /// Whether some node is reached twice. If not, the graph is a tree, and has fewer links than
    /// nodes.
    pub fn has_repeats(&self) -> bool {
        !self.nodes.is_empty()
            && self.edges().filter(|edge| edge.to.is_some()).count() >= self.nodes.len()
    }

    /// Roughly the length of the text of all its states, which long names can make huge.
    fn length_of_states(&self, phrases: Phrases<'_>) -> usize {
        let nodes = self.nodes.iter().map(|node| &node.system);
        let ends = self.edges().chain([&self.start]).map(|edge| &edge.system);
        let systems = nodes.chain(ends).chain([&self.given]);
        let mut name_lengths = FxHashMap::default();
        let mut length = 0usize;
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
        names: &FxHashMap<u32, String>,
        budget: &Budget,
    ) -> Result<()> {
        let phrases = Phrases { printer: report.printer, encoding: &self.encoding, names };
        budget.check_memory(self.length_of_states(phrases).saturating_mul(TEXT_COPIES))?;
        let first = picture.nodes.len();
        Painter { explanation: self, picture, report, phrases, budget, first }.paint()
    }
}

impl Painter<'_> {
    fn paint(mut self) -> Result<()> {
        let Explanation { plan, given, start, nodes, .. } = self.explanation;
        // The claims get a node of their own if simplifying has changed them.
        let root = self.first;
        let given = self.state(given);
        let is_changed = given != self.state(&start.system);
        if is_changed {
            self.picture.nodes.push(picture::Node { state: given, ..Default::default() });
            self.first += 1;
        }
        let numbered = self.picture.nodes.iter().filter(|node| node.number.is_some()).count();
        for (node, number) in nodes.iter().zip(numbered + 1..) {
            self.budget.check()?;
            self.picture.nodes.push(picture::Node { number: Some(number), ..self.node(node) });
        }

        let mut opening = self.edge(1, Vec::new(), start);
        if is_changed {
            let what = match plan {
                Plan::OneLetter => "one letter is enough",
                Plan::EquationsAlone => "the equations alone",
                _ => "simplified",
            };
            opening.label = if opening.label.is_empty() {
                what.into()
            } else {
                format!("{what}; {}", opening.label)
            };
            self.picture.forks.push(Fork {
                from: root,
                edges: vec![opening],
                ..Default::default()
            });
        }
        for (node, from) in nodes.iter().zip(self.first..) {
            self.budget.check()?;
            let mut edges = Vec::new();
            for (case, edge) in node.split.cases.iter().zip(&node.edges) {
                edges.push(self.edge(
                    edges.len() + 1,
                    self.phrases.suppositions(case, &node.system),
                    edge,
                ));
            }
            if !edges.is_empty() {
                self.picture.forks.push(Fork { from, edges, ..Default::default() });
            }
        }
        Ok(())
    }

    fn node(&self, Visit { system, split, imbalance, .. }: &Visit) -> picture::Node {
        if !split.cases.is_empty() {
            return picture::Node { state: self.state(system), ..Default::default() };
        }
        let reason = match (split.choice, imbalance) {
            (Choice::At(_), _) => Some("in each case the next letters differ".into()),
            (_, Some(Contradiction::Unbalanced(premises))) => self.arithmetic(system, premises),
            _ => self.arithmetic(system, &[]),
        };
        self.leaf(system, reason.unwrap_or_else(|| "arithmetic".into()))
    }

    fn formulas(&self, formulas: &[String]) -> String {
        Vec::from_iter(formulas.iter().map(|formula| self.report.formula(formula))).join(", ")
    }

    fn state(&self, system: &System) -> String {
        self.formulas(&self.phrases.system(system))
    }

    fn substitutions(&self, trail: &Trail, earlier: &Trail) -> Vec<String> {
        trail.since(earlier).into_iter().map(|one| self.phrases.substitution(one)).collect()
    }

    /// Its label has the case, and after `so` the substitutions that follow from it.
    fn edge(&mut self, case: usize, suppositions: Vec<String>, edge: &Edge) -> picture::Edge {
        let own = self.substitutions(&edge.trail_of_case, &Trail::default());
        let own = self.formulas(&[own, suppositions].concat());
        let later = self.formulas(&self.substitutions(&edge.system.trail, &edge.trail_of_case));
        let label = if own.is_empty() || later.is_empty() {
            own + &later
        } else {
            format!("{own}; so {later}")
        };
        if let Some(node) = edge.to {
            return picture::Edge { case, label, to: self.first + node };
        }
        let reason = edge.log.last().map(|entry| self.reason(&edge.system, entry));
        self.picture.nodes.push(self.leaf(&edge.system, reason.unwrap_or_default()));
        picture::Edge { case, label, to: self.picture.nodes.len() - 1 }
    }

    /// What the entry says that has refuted `system`.
    fn reason(&self, system: &System, Entry { justification, rule, .. }: &Entry) -> String {
        if let Some(rule) = rule {
            return self.report.name(&rule.name);
        }
        if let Justification::Contradiction(Contradiction::Unbalanced(premises)) = justification
            && let Some(sums) = self.arithmetic(system, premises)
        {
            return sums;
        }
        justified::name(justification).into()
    }

    fn leaf(&self, system: &System, reason: String) -> picture::Node {
        picture::Node {
            state: self.state(system),
            verdict: "Contradiction".into(),
            reason,
            tone: Tone::Closed,
            ..Default::default()
        }
    }

    /// The constraints that refute `system` together with `premises`, each with where it comes
    /// from.
    fn arithmetic(&self, system: &System, premises: &[Premise]) -> Option<String> {
        let mut constraints = system.constraints.iter();
        if let Some(false_one) = constraints.find(|it| (*it).clone().tighten() == Some(false)) {
            return Some(
                self.report.formula(&self.phrases.constraint(false_one, system)) + " cannot hold",
            );
        }
        let names = Names::of_state(system, self.phrases.encoding);
        let known = Known::new(names.facts(system).ok()?, Default::default(), self.budget);
        let mut script = Script::new(known, names, self.budget);
        let grounds = script.refute(premises, &system.powers).ok()?;

        let ids = system.names();
        let mut parts = Vec::new();
        for (premise, constraint) in &grounds {
            let formula = self.report.formula(&self.comparison(constraint, &script, &ids)?);
            parts.push(match *premise {
                words::Premise::Count(_, letter) => {
                    let letter = self.report.formula(&self.report.printer.letter(letter));
                    format!("counting {letter} gives {formula}")
                }
                words::Premise::Fact(fact) if !script.known.fact(fact).ok()?.words().is_empty() => {
                    format!("the lengths give {formula}")
                }
                _ => formula,
            });
        }
        Some(parts.join("; "))
    }

    /// A constraint of `script` in the problem's names. `ids` has the search's number for each name
    /// of a state.
    fn comparison(
        &self,
        constraint: &Constraint,
        script: &Script<'_>,
        ids: &[u32],
    ) -> Option<String> {
        let printer = self.report.printer;
        let unknown = |name: u32| Some(self.phrases.unknown(*ids.get(name as usize)?));
        let mut sum = NamedSum { terms: Vec::new(), constant: constraint.expr.constant.clone() };
        for (x, factor) in &constraint.expr.terms {
            let text = match script.known.tallies().find(|tally| tally.count == x.id) {
                Some(tally) => {
                    let open = printer.glyph("_", "_", "_{");
                    let close = printer.glyph("", "", "}");
                    format!(
                        "{}{open}{}{close}",
                        unknown(tally.variable)?,
                        printer.letter(tally.letter)
                    )
                }
                None => unknown(x.id)?,
            };
            if ids.get(x.id as usize).is_some_and(|&id| script.names.is_shifted(id)) {
                sum.constant -= factor;
            }
            sum.terms.push((text, factor.clone()));
        }
        Some(self.phrases.comparison(sum, solvers::relation(constraint.relation)))
    }
}

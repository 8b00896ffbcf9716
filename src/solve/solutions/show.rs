//! A description as words, as a picture, and as JSON.

use serde_json::{Value, json};

use super::describe::Description;
use super::graph::{SolutionEdge, SolutionGraph};
use crate::calculus::family::Family;
use crate::calculus::notation::Printer;
use crate::calculus::report::picture::{self, Fork, Picture, Tone};
use crate::calculus::report::{Report, counted};
use crate::calculus::state::{Element, Letter, Substitution};

impl Description {
    /// The families, a line each, or else how to read the graph; then the provisos, and last
    /// whether that is all.
    pub(crate) fn summary(&self, report: Report) -> Vec<String> {
        let mut lines = match &self.families {
            Some(families) => {
                let line = |family: &Family| {
                    let line = family.written(report.printer, |text| report.formula(text));
                    if line.is_empty() { "the equations hold as they stand".into() } else { line }
                };
                families.iter().map(line).collect()
            }
            None => vec![format!(
                "a graph of {}: choose words at one that accepts, and substitute back along any path from [0]",
                counted(self.graph.nodes.len(), "state")
            )],
        };
        let provisos = Vec::from_iter(self.provisos().map(|text| report.name(text)));
        if !provisos.is_empty() {
            lines.push(format!("each provided that {}", provisos.join(", ")));
        }
        lines.push(match (&self.gap, self.graph.has_solutions()) {
            (None, true) => "complete: there are no other solutions".into(),
            (None, false) => "complete: there is no solution".into(),
            (Some(stop), _) => format!("incomplete: {}", report.name(&stop.to_string())),
        });
        lines
    }

    pub(crate) fn picture(&self, report: Report) -> Picture {
        let subject = report.problem(&self.problem);
        let mut picture = Picture {
            title: "Solutions",
            subject,
            conclusion: self.summary(report),
            ..Picture::default()
        };
        for (number, node) in self.graph.nodes.iter().enumerate() {
            let (verdict, tone) =
                if node.is_accepting { ("accepts", Tone::Solved) } else { ("", Tone::Plain) };
            picture.nodes.push(picture::Node {
                number: Some(number),
                state: report.formula(&report.printer.state(&node.state)),
                verdict: verdict.into(),
                tone,
                ..Default::default()
            });
            let edge = |(edge, case): (&SolutionEdge, usize)| {
                let words = edge.words.clone().into_iter().collect();
                let label = report
                    .substitution(&Substitution { words, ..Substitution::default() })
                    .join(", ");
                picture::Edge { case, label, to: edge.to }
            };
            let edges = Vec::from_iter(node.edges.iter().zip(1..).map(edge));
            if !edges.is_empty() {
                picture.forks.push(Fork { from: number, edges, ..Fork::default() });
            }
        }
        picture
    }

    /// The description as `wordeq solutions --format json` prints it.
    pub fn to_json(&self) -> String {
        self.json(&[]).to_string()
    }

    /// If clauses restrict the words at an accepting node, edges spell their ends out: over the
    /// problem's letters and the `others`, or over `a` and `b` if there are none.
    pub(crate) fn json(&self, others: &[Letter]) -> Value {
        let graph = if self.graph.is_free() {
            graph_json(&self.graph)
        } else {
            let mut letters = self.problem.letters();
            letters.extend(others);
            if letters.is_empty() {
                letters.extend(['a', 'b'].map(Letter::from));
            }
            let mut graph = graph_json(&self.graph.freed(&Vec::from_iter(letters.iter().copied())));
            graph["letters"] =
                letters.iter().map(|&letter| Printer::TYPED.letter(letter)).collect();
            graph
        };
        let families: Value = self.families.iter().flatten().map(|family| family.json()).collect();
        let mut object =
            json!({ "complete": self.is_complete(), "families": families, "graph": graph });
        if let Some(stop) = &self.gap {
            object["reason"] = stop.to_string().into();
        }
        if self.provisos().next().is_some() {
            object["provided"] = self.provisos().collect();
        }
        object
    }
}

fn graph_json(graph: &SolutionGraph) -> Value {
    let word = |word: &[Element]| {
        Vec::from_iter(word.iter().map(|&part| Printer::TYPED.element(part))).join(" ")
    };
    let nodes = || graph.nodes.iter().enumerate();
    let edges = nodes().flat_map(|(from, node)| {
        node.edges.iter().map(move |SolutionEdge { to, words }| {
            let words: Value = words.iter().map(|(name, new)| (name.name(), word(new))).collect();
            json!({ "from": from, "to": to, "substitution": words })
        })
    });
    json!({
        "start": 0,
        "accepting": nodes().filter(|(_, node)| node.is_accepting).map(|(number, _)| number).collect::<Value>(),
        "edges": edges.collect::<Value>(),
        "states": nodes().map(|(_, node)| Printer::TYPED.state(&node.state)).collect::<Value>(),
    })
}

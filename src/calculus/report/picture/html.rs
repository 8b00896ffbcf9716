//! A picture as one HTML page that needs no network.
//!
//! Steps and states are nested `<details>`, so they fold and open without any script; the script
//! only serves the buttons. Every text is escaped, and the page's policy forbids loading anything.

use std::collections::VecDeque;
use std::fmt::Write;

use super::model::{EdgeId, Layout, Node, Picture, ROOT, Tone};

/// A branch goes on in a section of its own below this many steps. Deeper nesting would leave no
/// room on the line, and browsers flatten it in the end.
const SECTION_DEPTH: usize = 10;
/// In a picture with more nodes than this, closed branches begin folded.
const MOST_NODES_UNFOLDED: usize = 40;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">"#;

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// An element that holds `text`, or nothing if that is empty.
fn element(tag: &str, class: &str, text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    format!("<{tag} class=\"{class}\">{}</{tag}>", escape(text))
}

/// As [`element`], for a list whose lines break between its items rather than inside them.
fn list(tag: &str, class: &str, text: &str) -> String {
    let items = text.split_inclusive("; ").flat_map(|part| part.split_inclusive(", "));
    let items: String = items.map(|item| format!("<span>{}</span>", escape(item))).collect();
    format!("<{tag} class=\"list {class}\">{items}</{tag}>")
}

/// The tree on the page, as it is being written.
struct Page<'a> {
    picture: &'a Picture,
    layout: Layout,
    out: String,
    /// The nodes whose steps wait for a section.
    continued: VecDeque<usize>,
}

pub fn draw(picture: &Picture) -> String {
    let mut page =
        Page { picture, layout: picture.layout(), out: String::new(), continued: VecDeque::new() };
    page.write_node(ROOT, "", 0);
    while let Some(node) = page.continued.pop_front() {
        page.write_section(node);
    }

    let conclusion: String =
        picture.conclusion.iter().map(|line| element("p", "conclusion", line)).collect();
    let title = picture.title;
    let subject = escape(&picture.subject);
    format!(
        "{HEAD}\n<title>{title}: {subject}</title>\n<style>\n{style}</style>\n\
         <header><h1><small>{title}</small>{subject}</h1>{conclusion}</header>\n\
         <nav><button data-fold=\"none\">Unfold all</button>\
         <button data-fold=\"closed\">Fold closed</button>\
         <button data-fold=\"all\">Fold all</button>{goals}{solved}</nav>\n\
         <main>\n{tree}</main>\n<script>\n{script}</script>\n</html>\n",
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        goals = next_button(picture, Tone::Goal, "goal"),
        solved = next_button(picture, Tone::Solved, "solution"),
        tree = page.out,
    )
}

/// The class by which the style sheet and the script know a node.
fn tone_class(tone: Tone) -> &'static str {
    match tone {
        Tone::Plain => "plain",
        Tone::Solved => "solved",
        Tone::Closed => "closed",
        Tone::Goal => "goal",
    }
}

/// A button that goes from one node of this tone to the next, or nothing if there is no such node.
fn next_button(picture: &Picture, tone: Tone, noun: &str) -> String {
    let count = picture.nodes.iter().filter(|node| node.tone == tone).count();
    if count == 0 {
        return String::new();
    }
    format!("<button data-next=\"{}\">Next {noun} ({count})</button>", tone_class(tone))
}

/// The state and its verdict. If the node has details, the line opens to show them.
fn node_line(node: &Node) -> String {
    let line = [
        element("b", "number", &node.name()),
        list("span", "state", &node.state),
        element("span", "verdict", &node.verdict),
        element("span", "reason", &node.reason),
    ]
    .join(" ");
    if node.details.is_empty() {
        return format!("<div class=\"line\">{line}</div>");
    }
    let details = element("pre", "rewrites", &node.details);
    format!("<details><summary class=\"line\">{line}</summary>{details}</details>")
}

impl Page<'_> {
    /// A link to the place where a node is drawn.
    fn link_to(&self, position: usize) -> String {
        let node = &self.picture.nodes[position];
        format!("<a href=\"#n{position}\">{} {}</a>", node.name(), escape(&node.state))
    }

    /// The steps from a node that was too deep to have them below it.
    fn write_section(&mut self, node: usize) {
        let link = self.link_to(node);
        let _ = write!(self.out, "<section id=\"below{node}\"><h2>From {link}</h2>");
        self.write_forks(node, 0);
        self.out += "</section>\n";
    }

    /// A node, and all that is drawn under it. `how` is the HTML for the edge that leads to it.
    fn write_node(&mut self, position: usize, how: &str, depth: usize) {
        let node = &self.picture.nodes[position];
        let tone = tone_class(node.tone);
        let here = if node.here { " here" } else { "" };
        let line = node_line(node);
        let _ = writeln!(
            self.out,
            "<div class=\"node {tone}{here}\" id=\"n{position}\">{how}{line}</div>"
        );
        if depth < SECTION_DEPTH {
            self.write_forks(position, depth);
        } else if !self.layout.forks[position].is_empty() {
            self.continued.push_back(position);
            let _ = writeln!(
                self.out,
                "<a class=\"more\" href=\"#below{position}\">continued below</a>"
            );
        }
    }

    fn write_forks(&mut self, node: usize, depth: usize) {
        let picture = self.picture;
        let is_closed = picture.nodes[node].tone == Tone::Closed;
        let begins_folded = is_closed && node != ROOT && picture.nodes.len() > MOST_NODES_UNFOLDED;
        let class = if is_closed { "fork closed" } else { "fork" };
        let open = if begins_folded { "" } else { " open" };
        for position in self.layout.forks[node].clone() {
            let fork = &picture.forks[position];
            let title =
                element("b", "step", if fork.label.is_empty() { "cases" } else { &fork.label });
            let summary = element("span", "reason", &fork.summary);
            let _ = writeln!(
                self.out,
                "<details class=\"{class}\"{open}><summary>{title} {summary}</summary>"
            );
            for edge in 0..fork.edges.len() {
                self.write_edge(EdgeId { fork: position, edge }, depth);
            }
            self.out += &element("div", "more", &fork.omitted);
            self.out += "</details>\n";
        }
    }

    /// An edge with the node that it leads to, or with a link if that is drawn elsewhere.
    fn write_edge(&mut self, id: EdgeId, depth: usize) {
        let edge = self.picture.edge(id);
        let how = list("div", "how", &format!("{}. {}", edge.case, edge.label));
        if self.layout.draws(edge.to, id) {
            self.write_node(edge.to, &how, depth + 1);
        } else {
            let link = self.link_to(edge.to);
            let _ = writeln!(
                self.out,
                "<div class=\"node link\">{how}<div class=\"line\">see {link}</div></div>"
            );
        }
    }
}

//! How results are written: colours, widths, and words beside formulas.
//!
//! Output mixes states with English, and each notation has its own way to keep the two apart. In
//! LaTeX a formula stands between dollar signs, and in Refal all that is not a state is a comment.
//! So a sentence is built from [`Report::formula`] and [`Report::name`], and the finished sentence
//! goes through [`Report::line`] or [`Report::remark`].

use anstyle::{AnsiColor, Style};
use textwrap::core::Word;
use textwrap::{WordSeparator, WordSplitter};

use crate::calculus::notation::{Notation, Printer, latex_escape};
use crate::calculus::state::{Letter, Problem, State};

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();

/// How results are written.
#[derive(Clone, Copy)]
pub struct Report {
    pub printer: Printer,
    pub colour: bool,
}

/// `1 case`, `2 cases`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A line breaks only after a comma or a semicolon, so that no formula is torn.
fn unbreakable_pieces(line: &str) -> Box<dyn Iterator<Item = Word<'_>> + '_> {
    let clauses = line.split_inclusive("; ");
    Box::new(clauses.flat_map(|clause| clause.split_inclusive(", ")).map(Word::from))
}

impl Report {
    /// `text` in this style, if colour is on.
    pub fn paint(self, style: Style, text: &str) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.into() }
    }

    /// What writes the texts of a picture that is drawn as text: in math, and with no line broken.
    pub fn for_trees(self) -> Report {
        Report { printer: Printer { ascii: self.printer.ascii, ..Printer::MATH }, ..self }
    }

    /// `text`, a formula, as it stands among words.
    pub fn formula(self, text: &str) -> String {
        if self.printer.notation == Notation::Latex { format!("${text}$") } else { text.into() }
    }

    /// A letter, as it stands among words.
    pub(super) fn letter_formula(self, letter: Letter) -> String {
        self.formula(&self.printer.letter(letter))
    }

    /// The arrow of a substitution.
    pub(super) fn arrow(self) -> &'static str {
        self.printer.glyph("->", "→", "\\to")
    }

    /// A state, indented by `indent`.
    pub fn state(self, state: &State, indent: usize) -> String {
        let printer = Printer {
            width: self.printer.width.map(|width| width.saturating_sub(indent)),
            ..self.printer
        };
        let text = textwrap::indent(&self.formula(&printer.state(state)), &" ".repeat(indent));
        if printer.notation == Notation::Latex { text + "\\par" } else { text }
    }

    /// A problem on one line, as it stands among words.
    pub fn problem(self, problem: &Problem) -> String {
        let notation =
            if self.printer.notation == Notation::Latex { Notation::Latex } else { Notation::Math };
        let state = self.formula(&Printer { notation, ..self.printer }.state(&problem.state));
        let mut parts = vec![state];
        parts.extend(problem.constraints.iter().map(|constraint| self.name(&constraint.text)));
        parts.join(", ")
    }

    /// Words and [formulas](Self::formula) beside the states: in the Refal notation, a comment.
    pub fn line(self, text: &str) -> String {
        match self.printer.notation {
            Notation::Math => text.into(),
            Notation::Refal => format!("/* {} */", text.replace("*/", "* /")),
            Notation::Latex => format!("{text}\\par"),
        }
    }

    /// A [line](Self::line), indented and broken at the width.
    pub fn remark(self, text: &str, indent: usize) -> String {
        // Later lines hang by two columns, and by four at the margin, to clear a number such as
        // ` 1. `.
        let later_indent = (indent + 2).max(4);
        self.fill(&self.line(text), &" ".repeat(indent), &" ".repeat(later_indent))
    }

    /// Breaks `text` at the width, with a prefix for its `first` line and one for the `later` ones.
    pub(super) fn fill(self, text: &str, first: &str, later: &str) -> String {
        let options = textwrap::Options::new(self.printer.width.unwrap_or(usize::MAX))
            .word_separator(WordSeparator::Custom(unbreakable_pieces))
            .word_splitter(WordSplitter::NoHyphenation)
            .break_words(false);
        textwrap::fill(text, options.initial_indent(first).subsequent_indent(later))
    }

    /// Lines that must keep their layout. In Refal and in LaTeX they are a comment.
    pub fn verbatim(self, text: &str) -> String {
        match self.printer.notation {
            Notation::Math => text.into(),
            Notation::Refal => format!("/*\n{}\n*/", text.replace("*/", "* /")),
            Notation::Latex => {
                text.lines().map(|line| format!("% {line}")).collect::<Vec<_>>().join("\n")
            }
        }
    }

    /// A name from a user's file, as it stands among words.
    pub fn name(self, name: &str) -> String {
        if self.printer.notation == Notation::Latex {
            format!("\\texttt{{{}}}", latex_escape(name))
        } else {
            name.into()
        }
    }
}

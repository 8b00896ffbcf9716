//! The one error type: a message, and the place in a file that it is about.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::base::budget::Stop;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Bad input, an invalid step, or a limit that was reached.
///
/// It displays with the file, line, column and the line itself, where there is one.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: Kind,
    message: String,
    place: Option<Place>,
    notes: Vec<String>,
}

/// The kinds of error that callers treat differently.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Bad input, a faulty rule or a limit.
    Fault,
    /// Bad input that more input could mend, such as an open bracket.
    Unfinished,
    /// A step that the calculus does not allow.
    InvalidStep,
    /// Valid input that the solver cannot handle.
    Unsupported,
    /// Worth saying, but the work goes on.
    Warning,
    /// No fault: an explanation that points into a file.
    Remark,
    /// The budget ended.
    Stopped(Stop),
}

/// A stretch of one line of a file, with enough of the line to show it.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
    /// The line, or the part of a very long line around the stretch.
    pub excerpt: String,
    /// The stretch, in bytes of `excerpt`.
    pub marked: Range<usize>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        let message = message.into();
        Error(Box::new(Details { kind: Kind::Fault, message, place: None, notes: Vec::new() }))
    }

    pub(crate) fn of_kind(mut self, kind: Kind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Places the error, unless it has a place already.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Adds a "did you mean" note, if `name` looks like a misspelling of a `known` name.
    pub(crate) fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match intended_name(name, known) {
            Some(intended) => self.note(format!("did you mean `{intended}`?")),
            None => self,
        }
    }

    pub(crate) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// Why the budget ended, if that is what this error says. Any other error is given back.
    pub(crate) fn into_stop(self) -> Result<Stop> {
        if let Kind::Stopped(stop) = self.0.kind { Ok(stop) } else { Err(self) }
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// What went wrong, in one line and without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The full report, with terminal colours if `styled`.
    pub(crate) fn render(&self, styled: bool) -> String {
        let report = self.render_snippet(styled);
        match &self.0.place {
            Some(place) => with_true_column(&report, place),
            None => self.without_gutter(&report),
        }
    }

    /// The report as `annotate_snippets` lays it out.
    fn render_snippet(&self, styled: bool) -> String {
        let Details { kind, message, place, notes } = &*self.0;
        let level = match kind {
            Kind::Warning => Level::WARNING,
            Kind::Remark => Level::INFO,
            _ => Level::ERROR,
        };
        let snippet = place.iter().map(|place| {
            let marked = AnnotationKind::Primary.span(place.marked.clone());
            Snippet::source(&place.excerpt)
                .path(&place.file)
                .line_start(place.line)
                .annotation(marked)
        });
        let group = Group::with_title(level.primary_title(message)).elements(snippet);
        let group = group.elements(notes.iter().map(|note| Level::NOTE.message(note)));
        let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }

    /// Removes the line with a lone `|` that the renderer puts between the message and the notes.
    /// It is of no use in a report that shows no excerpt.
    fn without_gutter(&self, report: &str) -> String {
        let mut lines = Vec::from_iter(report.lines());
        let gutter = self.0.message.lines().count();
        if !self.0.notes.is_empty() && gutter < lines.len() {
            lines.remove(gutter);
        }
        lines.join("\n")
    }
}

/// Corrects the `file:line:column` in a report. The renderer counts the column from the start of
/// the excerpt, which may be in the middle of a line.
fn with_true_column(report: &str, place: &Place) -> String {
    let Place { file, line, column, excerpt, marked } = place;
    let shown = 1 + excerpt[..marked.start].chars().count();
    report.replacen(&format!("{file}:{line}:{shown}"), &format!("{file}:{line}:{column}"), 1)
}

/// The `known` name that is fewest edits away from `name`, if it is near enough to be meant.
fn intended_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// A single letter is near to every other, and the distance of long names is slow to compute.
    const LENGTHS: Range<usize> = 2..100;
    /// Names whose lengths differ by more are not compared.
    const MAX_LENGTH_DIFFERENCE: usize = 2;
    /// One edit is allowed for so many bytes of the name. More edits give more wrong guesses.
    const BYTES_PER_EDIT: usize = 4;

    if !LENGTHS.contains(&name.len()) {
        return None;
    }
    let (edits, nearest) = known
        .into_iter()
        .filter(|known| known.len().abs_diff(name.len()) <= MAX_LENGTH_DIFFERENCE)
        .map(|known| (strsim::osa_distance(name, known), known))
        .min()?;
    (edits <= name.len().div_ceil(BYTES_PER_EDIT)).then_some(nearest)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Error {}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Error::new(stop.to_string()).of_kind(Kind::Stopped(stop))
    }
}

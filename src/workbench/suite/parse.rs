//! Reading a suite.
//!
//! The text is cut into cases at the lines that begin with `===`, and each case in two at its line
//! `---`. Only then are the parts read, so the lines of each expected item are known for blessing.

use std::ops::Range;

use super::{INVALID, Outcome, Subject, Suite, Test};
use crate::base::error::{Error, Result};
use crate::base::source::quote::is_blank;
use crate::base::source::{Source, Span};
use crate::calculus::notation::{Printer, Reader};
use crate::calculus::recompress::Verdict;
use crate::workbench::terms::Lines;

struct Line<'a> {
    /// From 0.
    number: usize,
    /// With the line end.
    span: Span,
    /// Without the blanks around it.
    text: &'a str,
}

impl Line<'_> {
    fn is_title(&self) -> bool {
        self.text.starts_with("===")
    }

    /// Whether it is `---`, or the long dashes that an editor may have made of that. One long dash
    /// is enough, as it takes three bytes.
    fn is_separator(&self) -> bool {
        self.text.len() >= 3 && self.text.chars().all(|c| matches!(c, '-' | '–' | '—'))
    }

    /// Whether it looks like a title with colour codes, whose case might be taken for a comment.
    fn is_garbled_title(&self) -> bool {
        self.text.contains("===") && self.text.contains(|c: char| c.is_control() && c != '\t')
    }
}

fn split_lines(text: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    let mut start = 0;
    for (number, line) in text.split_inclusive('\n').enumerate() {
        let end = start + line.len();
        lines.push(Line { number, span: start..end, text: line.trim_matches(is_blank) });
        start = end;
    }
    lines
}

impl Suite {
    pub fn parse(source: Source) -> Result<Suite> {
        let lines = split_lines(&source.text);
        if let Some(line) = lines.iter().find(|line| line.is_garbled_title()) {
            let error = source.error(line.span.clone(), "this `===` line has a control character");
            return Err(error.note("it may have been saved from a terminal, with its colour codes"));
        }

        // The text before the first case is a comment, but for its declarations of variables.
        let first_title = lines.iter().position(Line::is_title).unwrap_or(lines.len());
        let (preamble, cases) = lines.split_at(first_title);
        let declarations: Vec<Lines> = preamble
            .iter()
            .filter(|line| line.text.starts_with("(variables"))
            .map(|line| Lines { first: line.number, span: line.span.clone() })
            .collect();

        let mut tests = Vec::new();
        let mut warnings = Vec::new();
        for case in cases.chunk_by(|_, next| !next.is_title()) {
            tests.push(parse_case(&source, case, &declarations, &mut warnings)?);
        }
        if tests.is_empty() {
            warnings
                .push(source.warning(0..0, "this suite has no case; one begins with `=== name`"));
        }
        Ok(Suite { source, tests, warnings })
    }
}

/// What stands below the `---` of a case.
struct Expectation {
    outcome: Outcome,
    printer: Printer,
    /// The lines that each item stands on.
    lines: Vec<Range<usize>>,
}

/// Reads the lines of one case, of which the first is its title.
fn parse_case(
    source: &Source,
    lines: &[Line<'_>],
    declarations: &[Lines],
    warnings: &mut Vec<Error>,
) -> Result<Test> {
    let title = &lines[0];
    let Some(position) = lines.iter().position(Line::is_separator) else {
        let message = "expected a line `---` in this case, before its result";
        return Err(source.error(title.span.clone(), message));
    };
    let (above, from_separator) = lines.split_at(position);
    let separator = &from_separator[0];
    let script_span = title.span.end..separator.span.start;

    let is_about_terms = above.iter().any(|line| line.text.starts_with("(simplify"));
    let (subject, mut expectation) = if is_about_terms {
        let mut script = declarations.to_vec();
        script.push(Lines { first: title.number + 1, span: script_span });
        (Subject::Terms(script), expected_terms(&from_separator[1..]))
    } else {
        let mut reader = Reader::within(source, script_span);
        let script = reader.script()?;
        warnings.append(&mut reader.warnings);
        (Subject::Steps(script), expected_states(source, from_separator, warnings)?)
    };
    // If nothing is expected yet, blessing inserts the result just below the separator.
    if expectation.lines.is_empty() {
        let below = separator.number + 1;
        expectation.lines.push(below..below);
    }
    Ok(Test {
        name: title.text.trim_start_matches('=').trim_matches(is_blank).into(),
        line: title.number + 1,
        subject,
        expected: expectation.outcome,
        printer: expectation.printer,
        expected_lines: expectation.lines,
    })
}

/// Each line that is not empty or a comment is one term, which is compared as text.
fn expected_terms(below: &[Line<'_>]) -> Expectation {
    let mut terms = Vec::new();
    let mut lines = Vec::new();
    for line in below {
        if !line.text.is_empty() && !line.text.starts_with(';') {
            terms.push(line.text.into());
            lines.push(line.number..line.number + 1);
        }
    }
    Expectation { outcome: Outcome::Terms(terms), printer: Printer::TYPED, lines }
}

/// Reads states, or a single word such as a verdict. The first of the lines is the `---`.
fn expected_states(
    source: &Source,
    from_separator: &[Line<'_>],
    warnings: &mut Vec<Error>,
) -> Result<Expectation> {
    let separator = &from_separator[0];
    let last = &from_separator[from_separator.len() - 1];
    let mut reader = Reader::within(source, separator.span.end..last.span.end);
    let line_number_at = |offset: usize| {
        let begun = from_separator.partition_point(|line| line.span.start <= offset);
        from_separator[begun - 1].number
    };

    let mut states = Vec::new();
    let mut word = None;
    let mut printer = Printer::TYPED;
    let mut lines: Vec<Range<usize>> = Vec::new();
    while word.is_none() && reader.has_more()? {
        let start = reader.position();
        if states.is_empty() {
            word = read_word(&mut reader);
        }
        if word.is_none() {
            states.push(reader.state()?);
        }
        if source.text[start..].starts_with('(') {
            printer = Printer::REFAL;
        }
        // Two Refal states may share a line, but the ranges must not overlap.
        let previous_end = lines.last().map_or(0, |previous| previous.end);
        let first_line = line_number_at(start).max(previous_end);
        let last_line = line_number_at(reader.position() - 1);
        lines.push(first_line..last_line + 1);
    }
    reader.expect_end()?;
    warnings.append(&mut reader.warnings);
    let outcome = match word {
        Some(word) => Outcome::Word(word),
        None => Outcome::States(states),
    };
    Ok(Expectation { outcome, printer, lines })
}

/// Moves past a verdict or `Invalid`, if that is all of the line. It may be in lower case.
fn read_word(reader: &mut Reader<'_>) -> Option<&'static str> {
    let mut words = Verdict::NAMES.into_iter().chain([INVALID]);
    words.find(|word| reader.line_is(word) || reader.line_is(&word.to_lowercase()))
}

//! Suites: scripts with the results that they should give.

use std::ops::Range;
use std::path::Path;

use super::terms::{Lines, TermRunner};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Kind, Result};
use crate::base::source::quote::is_blank;
use crate::base::source::{InputLimits, Source, Span, replace_lines};
use crate::calculus::derivation::Tree;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::{Printer, Reader, Script};
use crate::calculus::recompress::{Stepper, Verdict};
use crate::calculus::rules::{BUILT_IN_SUITES, Rules};
use crate::calculus::state::State;
use crate::refal::lang::{Site, Tier};

pub struct Suite {
    pub source: Source,
    pub tests: Vec<Test>,
    pub warnings: Vec<Error>,
}

pub struct Test {
    pub name: String,
    /// The line of its `===`, from 1.
    pub line: usize,
    subject: Subject,
    pub expected: Outcome,
    /// How the expected states are written.
    pub printer: Printer,
    /// The lines, from 0, that each expected item stands on; or the empty range where one would.
    expected_lines: Vec<Range<usize>>,
}

enum Subject {
    Steps(Script),
    /// The suite's declarations of variables, and then commands that simplify terms.
    Terms(Vec<Lines>),
}

/// What the last command of a script gives.
#[derive(Clone, Debug)]
pub enum Outcome {
    States(Vec<State>),
    /// A verdict, or `Invalid`.
    Word(&'static str),
    /// The last command was invalid, for this reason.
    Refused(String),
    /// Simplified terms.
    Terms(Vec<String>),
}

const INVALID: &str = "Invalid";

impl Outcome {
    pub fn lines(&self, printer: Printer) -> Vec<String> {
        match self {
            Outcome::States(states) => states.iter().map(|state| printer.state(state)).collect(),
            Outcome::Word(word) => vec![(*word).into()],
            Outcome::Refused(_) => vec![INVALID.into()],
            Outcome::Terms(terms) => terms.clone(),
        }
    }

    pub fn meets(&self, expected: &Outcome) -> bool {
        match (self, expected) {
            (Outcome::States(states), Outcome::States(expected)) => states == expected,
            (Outcome::Word(word), Outcome::Word(expected)) => word == expected,
            (Outcome::Refused(_), Outcome::Word(INVALID)) => true,
            (Outcome::Terms(terms), Outcome::Terms(expected)) => terms == expected,
            _ => false,
        }
    }
}

/// A line of a suite: its number from 0, its span with the line end, and its text without blanks.
type Line<'a> = (usize, Span, &'a str);

impl Suite {
    pub fn parse(source: Source) -> Result<Suite> {
        let mut start = 0;
        let line = |(number, text): (usize, &str)| {
            start += text.len();
            (
                number,
                start - text.len()..start,
                source.text[start - text.len()..start].trim_matches(is_blank),
            )
        };
        let lines: Vec<Line<'_>> =
            source.text.split_inclusive('\n').enumerate().map(line).collect();
        let is_garbled = |line: &&Line<'_>| {
            line.2.contains("===") && line.2.contains(|c: char| c.is_control() && c != '\t')
        };
        if let Some((_, span, _)) = lines.iter().find(is_garbled) {
            let error = source.error(span.clone(), "this `===` line has a control character");
            return Err(error.note("it may have been saved from a terminal, with its colour codes"));
        }
        let is_title = |line: &Line<'_>| line.2.starts_with("===");
        let preamble = lines.iter().take_while(|line| !is_title(line));
        let declarations = Vec::from_iter(
            preamble
                .filter(|line| line.2.starts_with("(variables"))
                .map(|line| Lines { first: line.0, span: line.1.clone() }),
        );
        let mut warnings = Vec::new();
        let sections =
            lines.chunk_by(|_, next| !is_title(next)).filter(|section| is_title(&section[0]));
        let tests: Vec<Test> = sections
            .map(|section| Test::parse(&source, section, &declarations, &mut warnings))
            .collect::<Result<_>>()?;
        if tests.is_empty() {
            warnings
                .push(source.warning(0..0, "this suite has no case; one begins with `=== name`"));
        }
        Ok(Suite { source, tests, warnings })
    }

    pub fn has_terms(&self) -> bool {
        self.tests.iter().any(|test| matches!(test.subject, Subject::Terms(_)))
    }

    /// Writes `outcomes` in place of what their tests expect, in the order of the file.
    pub fn bless(&self, path: &Path, outcomes: &[(&Test, Outcome)]) -> Result<()> {
        if Source::open(path, self.source.limits)?.text != self.source.text {
            return Err(Error::new(format!(
                "{} has changed since it was read, and is left as it is",
                path.display()
            )));
        }
        let edits = outcomes.iter().flat_map(|(test, outcome)| {
            let mut new = outcome.lines(Printer { ascii: true, ..test.printer });
            test.expected_lines.iter().map(move |lines| (lines.clone(), std::mem::take(&mut new)))
        });
        replace_lines(path, &edits.collect::<Vec<_>>())
    }
}

impl Test {
    fn parse(
        source: &Source,
        section: &[Line<'_>],
        declarations: &[Lines],
        warnings: &mut Vec<Error>,
    ) -> Result<Test> {
        let (number, title, text) = &section[0];
        let is_rule = |line: &Line<'_>| {
            line.2.len() >= 3 && line.2.chars().all(|c| matches!(c, '-' | '–' | '—'))
        };
        let Some(rule) = section.iter().position(is_rule) else {
            return Err(source
                .error(title.clone(), "expected a line `---` in this case, before its result"));
        };
        let name = text.trim_start_matches('=').trim_matches(is_blank).into();
        let span = title.end..section[rule].1.start;
        if section[..rule].iter().any(|line| line.2.starts_with("(simplify")) {
            let subject =
                Subject::Terms([declarations, &[Lines { first: number + 1, span }]].concat());
            let results = section[rule + 1..]
                .iter()
                .filter(|line| !line.2.is_empty() && !line.2.starts_with(';'));
            let mut expected_lines = Vec::from_iter(results.clone().map(|line| line.0..line.0 + 1));
            if expected_lines.is_empty() {
                expected_lines.push(section[rule].0 + 1..section[rule].0 + 1);
            }
            let expected = Outcome::Terms(results.map(|line| line.2.into()).collect());
            return Ok(Test {
                name,
                line: number + 1,
                subject,
                expected,
                printer: Printer::TYPED,
                expected_lines,
            });
        }
        let mut reader = Reader::within(source, span);
        let script = reader.script()?;
        warnings.append(&mut reader.warnings);

        let below = &section[rule..];
        let mut reader = Reader::within(source, below[0].1.end..below[below.len() - 1].1.end);
        let line_at =
            |offset: usize| below[below.partition_point(|line| line.1.start <= offset) - 1].0;
        let (mut expected, mut printer) = (Outcome::States(Vec::new()), Printer::TYPED);
        let mut expected_lines: Vec<Range<usize>> = Vec::new();
        while let Outcome::States(states) = &mut expected
            && reader.has_more()?
        {
            let start = reader.position();
            match Verdict::NAMES.into_iter().chain([INVALID]).find(|word| {
                states.is_empty() && (reader.line_is(word) || reader.line_is(&word.to_lowercase()))
            }) {
                Some(word) => expected = Outcome::Word(word),
                None => states.push(reader.state()?),
            }
            if source.text[start..].starts_with('(') {
                printer = Printer::REFAL;
            }
            let first = line_at(start).max(expected_lines.last().map_or(0, |lines| lines.end));
            expected_lines.push(first..line_at(reader.position() - 1) + 1);
        }
        reader.expect_end()?;
        if expected_lines.is_empty() {
            expected_lines.push(below[0].0 + 1..below[0].0 + 1);
        }
        Ok(Test {
            name,
            line: number + 1,
            subject: Subject::Steps(script),
            expected,
            printer,
            expected_lines,
        })
    }

    /// What the case gives.
    pub fn run(
        &self,
        source: &Source,
        stepper: &mut Stepper,
        terms: &mut TermRunner,
    ) -> Result<Outcome> {
        match &self.subject {
            Subject::Steps(script) => self.derive(script, source, stepper),
            Subject::Terms(script) => terms.run(source, script).map(Outcome::Terms),
        }
    }

    /// What the script gives: a verdict if that is expected and there is one case, else states.
    fn derive(&self, script: &Script, source: &Source, stepper: &mut Stepper) -> Result<Outcome> {
        let mut tree = Tree::new(stepper, script.first.clone())?;
        for (position, (command, span)) in script.commands.iter().enumerate() {
            match tree.apply(stepper, command) {
                Err(error)
                    if *error.kind() == Kind::InvalidStep
                        && position + 1 == script.commands.len() =>
                {
                    return Ok(Outcome::Refused(error.message().into()));
                }
                result => result.map_err(|error| error.at(source.place(span.clone())))?,
            };
        }
        Ok(match (&self.expected, tree.current()) {
            (&Outcome::Word(word), [only]) if word != INVALID => {
                Outcome::Word(only.verdict(stepper.normalizer.budget())?.name())
            }
            (_, branches) => {
                Outcome::States(branches.iter().map(|branch| branch.case.state.clone()).collect())
            }
        })
    }
}

/// The states of the suites beside a rule file, and of the built-in ones. A suite that cannot be read
/// is for `test` to report.
pub fn suite_states(rules: &Rules) -> Vec<State> {
    let folders: OrderedSet<_> = rules
        .program
        .paths()
        .filter_map(|path| Some(std::path::absolute(path).ok()?.parent()?.to_owned()))
        .collect();
    let mut paths = Vec::from_iter(
        folders
            .iter()
            .flat_map(|folder| folder.read_dir())
            .flatten()
            .flatten()
            .map(|entry| entry.path()),
    );
    paths.retain(|path| {
        path.is_file() && path.extension().is_some_and(|extension| extension == "suite")
    });
    paths.sort();
    let own = paths.iter().flat_map(|path| Source::open(path, InputLimits::default()));
    let sources = own.chain(BUILT_IN_SUITES.iter().map(|(name, text)| Source::new(*name, text)));
    let states = sources.flat_map(Suite::parse).flat_map(|suite| suite.tests).flat_map(|test| {
        let expected =
            if let Outcome::States(states) = test.expected { states } else { Vec::new() };
        let first =
            if let Subject::Steps(script) = test.subject { Some(script.first) } else { None };
        expected.into_iter().chain(first)
    });
    states.collect::<OrderedSet<_>>().into_iter().collect()
}

/// The rules that none of the normalisers has fired and the sentences that none has chosen, a line
/// each. They all have the same rules.
pub fn uncovered(normalizers: &[&Normalizer]) -> Vec<String> {
    let Some(program) = normalizers.first().map(|normalizer| normalizer.program()) else {
        return Vec::new();
    };
    let rewriters = || normalizers.iter().map(|normalizer| &normalizer.rewriter);
    let active = rewriters().map(|rewriter| rewriter.active).max().unwrap_or_default();
    let is_tested = |site: &Site| {
        program.tier(site) != Tier::Retired
            && program.rules[active..].iter().all(|rule| rule.site.file != site.file)
    };
    let rules = program.rules.iter().enumerate().filter(|&(number, rule)| {
        is_tested(&rule.site) && rewriters().all(|rewriter| rewriter.tallies[number].firings == 0)
    });
    let sentences = program.sentences.iter().enumerate().filter(|&(number, sentence)| {
        is_tested(&sentence.site) && rewriters().all(|rewriter| !rewriter.machine.chosen[number])
    });
    rules
        .map(|(_, rule)| format!("{}: rule {} never fired", program.locate(&rule.site), rule.name))
        .chain(sentences.map(|(_, sentence)| {
            format!(
                "{}: this sentence of {} was never chosen",
                program.locate(&sentence.site),
                sentence.owner
            )
        }))
        .collect()
}

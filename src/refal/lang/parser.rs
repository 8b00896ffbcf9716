//! The generated parser, and its errors in plain words.

use lalrpop_util::{ParseError, lalrpop_mod};

use super::ast::{Expression, Item, Part};
use super::lexer::{Lexer, Token};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};

lalrpop_mod!(
    #[allow(clippy::all)]
    refal
);

pub fn parse_module(source: &Source) -> Result<Vec<Item>> {
    let tokens = Lexer::new(source, 0..source.text.len());
    refal::ModuleParser::new().parse(tokens).map_err(|error| explain(source, error))
}

pub fn parse_expression(source: &Source) -> Result<Expression> {
    let tokens = Lexer::new(source, 0..source.text.len());
    refal::ExpressionParser::new().parse(tokens).map_err(|error| explain(source, error))
}

/// Parses the first term in `span`, and no more: what follows it need not be Refal.
pub fn parse_term(source: &Source, span: Span) -> Result<Option<Part>> {
    let mut lexer = Lexer::new(source, span);
    let mut started = false;
    let tokens = std::iter::from_fn(|| {
        let done = std::mem::replace(&mut started, true) && lexer.is_balanced();
        if done { None } else { lexer.next() }
    });
    let parsed = refal::ExpressionParser::new().parse(tokens);
    Ok(parsed.map_err(|error| explain(source, error))?.parts.pop())
}

/// The position of the first token in `span`, or the end of `span`.
pub fn skip_comments(source: &Source, span: Span) -> Result<usize> {
    Lexer::new(source, span).skip_blanks()
}

fn explain(source: &Source, error: ParseError<usize, Token, Error>) -> Error {
    let (span, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => {
            (start..end, expected)
        }
        ParseError::UnrecognizedEof { location, expected } => (location..location, expected),
        ParseError::ExtraToken { token: (start, _, end) } => (start..end, Vec::new()),
        ParseError::InvalidToken { location } => (location..location, Vec::new()),
    };
    let mut expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
    if expected.contains(&"a variable") {
        expected.retain(|name| !name.starts_with("a ") && !["characters", "(", "<"].contains(name));
        expected.insert(0, "a term");
    }
    let quoted =
        |name: &&str| if name.starts_with("a ") { name.to_string() } else { format!("`{name}`") };
    let mut names: Vec<String> = expected.iter().map(quoted).collect();
    let last = names.pop().unwrap_or_else(|| "the end".into());
    let expected = if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) };
    source.error(span, format!("expected {expected}"))
}

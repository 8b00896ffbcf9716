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
    let mut has_started = false;
    // The term ends with the first token after which no bracket is open.
    let tokens = std::iter::from_fn(|| {
        if has_started && lexer.is_balanced() {
            return None;
        }
        has_started = true;
        lexer.next()
    });
    let parsed = refal::ExpressionParser::new().parse(tokens);
    let mut expression = parsed.map_err(|error| explain(source, error))?;
    Ok(expression.parts.pop())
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
    source.error(span, format!("expected {}", describe_tokens(&expected)))
}

/// Lists the grammar's names for some tokens as a phrase, such as "a term, `,` or `=`".
fn describe_tokens(tokens: &[String]) -> String {
    // A name such as `a word` describes a kind of token. Most others are the token's own text.
    let is_description = |name: &str| name.starts_with("a ");
    let mut names: Vec<&str> = tokens.iter().map(|name| name.trim_matches('"')).collect();
    // Where a variable may stand, any term may, so all that can begin one is summed up.
    if names.contains(&"a variable") {
        names.retain(|name| !is_description(name) && !["characters", "(", "<"].contains(name));
        names.insert(0, "a term");
    }
    let mut phrases: Vec<String> = names
        .into_iter()
        .map(|name| if is_description(name) { name.to_string() } else { format!("`{name}`") })
        .collect();
    let last = phrases.pop().unwrap_or_else(|| "the end".into());
    if phrases.is_empty() { last } else { format!("{} or {last}", phrases.join(", ")) }
}

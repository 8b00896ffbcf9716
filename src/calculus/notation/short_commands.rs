//! Parsing the short commands, such as `pair a b`.

use std::time::Duration;

use super::command::{Command, View, WORDS};
use super::lookalikes::latin;
use super::scanner::Scanner;
use crate::base::budget::parse_seconds;
use crate::base::error::Result;
use crate::calculus::state::{Element, Letter, Operation};

impl Scanner<'_> {
    /// A letter. No command takes a variable, so a capital needs no quotes here.
    fn operand(&mut self) -> Result<Letter> {
        self.element("a letter, such as `a`, `b1` or `'A'`", |element| match element {
            Element::Letter(letter) => Some(letter),
            Element::Variable(variable) => {
                let mut name = variable.name().chars();
                let character = name.next()?;
                let number =
                    if name.as_str().is_empty() { 0 } else { name.as_str().parse().ok()? };
                Some(Letter { character, number })
            }
        })
    }

    fn subst(&mut self) -> Result<Operation> {
        let index = self.index()?;
        let sum = self.expect(&["=", ":="]).and_then(|()| self.exponent()).and_then(|sum| {
            if self.at_line_end() { Ok(sum) } else { Err(self.expected("the end of the line")) }
        });
        match sum {
            Err(error) if index.name().starts_with(char::is_uppercase) => {
                Err(error.note(Operation::ON_VARIABLES))
            }
            sum => Ok(Operation::Subst(index, sum?)),
        }
    }

    fn rule_name(&mut self) -> Result<String> {
        self.skip_blanks();
        match self.take_while(|c| !c.is_whitespace() && c != '#') {
            "" => Err(self.expected("the name of a split, such as `Nielsen`")),
            name => Ok(name.into()),
        }
    }

    /// One name is an index, and two are blocks.
    fn split(&mut self) -> Result<Operation> {
        let start = self.span.start;
        match self.index() {
            Ok(index) if self.at_line_end() => return Ok(Operation::SplitIndex(index)),
            Err(_) if self.at_line_end() => return Err(self.expected("an index, or two blocks")),
            _ => self.span.start = start,
        }
        Ok(Operation::SplitBlocks([self.operand()?, self.operand()?]))
    }

    /// A time such as `10` or `0.5`, if the line has one.
    fn seconds(&mut self) -> Result<Option<Duration>> {
        if self.at_line_end() {
            return Ok(None);
        }
        let start = self.span.start;
        let time = parse_seconds(self.take_while(|c| !c.is_whitespace()));
        time.map(Some).map_err(|why| self.error_since(start, why))
    }

    /// A command, to the end of its line.
    pub fn command(&mut self) -> Result<Command> {
        let start = self.span.start;
        let word = self.take_while(char::is_alphabetic);
        let command = match word.to_lowercase().as_str() {
            "pair" => Command::Step(Operation::Pair(self.operand()?, self.operand()?)),
            "block" => Command::Step(Operation::Block(self.operand()?)),
            "subst" => Command::Step(self.subst()?),
            "apply" => Command::Step(Operation::Apply(self.rule_name()?)),
            "split" => Command::Step(self.split()?),
            "goal" => Command::Goal(if self.at_line_end() { 1 } else { self.number()? }),
            "auto" => Command::Auto(self.seconds()?),
            "goals" => Command::Show(View::Goals),
            "hint" => Command::Show(View::Hint),
            "tree" => Command::Show(View::Tree),
            "pick" => Command::Pick(self.number()?),
            "back" => Command::Back,
            "goto" => Command::Goto(self.number()?),
            _ => {
                let error =
                    self.error_since(start, format!("expected a command: {}", WORDS.join(", ")));
                return Err(match latin(word) {
                    meant if WORDS.contains(&meant.as_str()) => {
                        error.note(format!("it has Cyrillic letters; type `{meant}` in Latin ones"))
                    }
                    _ => error.suggest(word, WORDS),
                });
            }
        };
        if self.at_line_end() { Ok(command) } else { Err(self.expected("the end of the line")) }
    }
}

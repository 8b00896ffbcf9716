//! Printing in the math notation and in LaTeX, which differ only in their glyphs.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::command::{Command, View};
use super::latex;
use super::scanner::SUBSCRIPTS;
use crate::base::source::quote::{push_escaped, quoted};
use crate::calculus::state::{
    Clause, Condition, Definition, Element, End, Exponent, Index, Letter, Operation,
};
use crate::calculus::state::{Restriction, Solution, State, Variable};
use crate::math::arith::Int;
use crate::math::text::{Shape, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Math,
    Refal,
    Latex,
}

/// How to print. In the Refal notation only whole states differ from math.
#[derive(Clone, Copy, Debug)]
pub struct Printer {
    pub notation: Notation,
    pub ascii: bool,
    /// Where states break, if they do.
    pub width: Option<usize>,
}

pub type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// A word up to this length is printed letter by letter.
const LONGEST_PLAIN_WORD: usize = 10_000;

impl Printer {
    pub const MATH: Printer = Printer { notation: Notation::Math, ascii: false, width: None };
    /// The math notation as it is typed.
    pub const TYPED: Printer = Printer { ascii: true, ..Printer::MATH };
    pub const REFAL: Printer = Printer { notation: Notation::Refal, ..Printer::MATH };
    pub const LATEX: Printer = Printer { notation: Notation::Latex, ..Printer::MATH };

    /// The spelling of a sign for this printer.
    pub fn glyph(
        self,
        typed: &'static str,
        shown: &'static str,
        latex: &'static str,
    ) -> &'static str {
        match self.notation {
            Notation::Latex => latex,
            _ if self.ascii => typed,
            _ => shown,
        }
    }

    pub fn empty_word(self) -> &'static str {
        self.glyph("\"\"", "ε", "\\varepsilon")
    }

    fn is_latex(self) -> bool {
        self.notation == Notation::Latex
    }

    fn allows(self, text: &str) -> bool {
        text.is_ascii() || !(self.ascii || self.is_latex())
    }

    fn subscripted(self, stem: &str, digits: &str) -> String {
        if self.is_latex() && !digits.is_empty() {
            format!("{stem}_{{{digits}}}")
        } else if self.ascii {
            format!("{stem}{digits}")
        } else {
            stem.chars()
                .chain(digits.bytes().map(|digit| SUBSCRIPTS[usize::from(digit - b'0')]))
                .collect()
        }
    }

    /// A name that is a stem and digits if `is_stem` says so, and otherwise in braces.
    fn name(self, name: &str, is_stem: impl Fn(&str) -> bool) -> String {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        if !stem.is_empty() && is_stem(stem) && self.allows(stem) {
            return self.subscripted(stem, &name[stem.len()..]);
        }
        if self.is_latex() {
            return format!("\\langle\\texttt{{{}}}\\rangle", latex::escape(name));
        }
        let mut out = String::from('{');
        name.chars().for_each(|character| push_escaped(&mut out, character, '}', self.ascii));
        out + "}"
    }

    pub fn variable(self, variable: Variable) -> String {
        self.name(variable.name(), |stem| stem.parse().is_ok_and(char::is_uppercase))
    }

    pub fn index(self, index: Index) -> String {
        self.name(index.name(), |stem| stem.chars().all(char::is_alphabetic))
    }

    /// Whether a character is a letter as it stands, without quotes.
    fn is_plain(self, character: char) -> bool {
        character.is_lowercase()
            && !"εϵ".contains(character)
            && self.allows(character.encode_utf8(&mut [0; 4]))
    }

    pub fn letter(self, letter: Letter) -> String {
        self.letters(&[letter])
    }

    /// Letters without spaces. Neighbours that need quotes share them: `'BBA'`.
    pub fn letters(self, letters: &[Letter]) -> String {
        let is_quoted = |letter: &Letter| !self.is_plain(letter.character);
        let runs =
            letters.chunk_by(|a, b| is_quoted(a) && is_quoted(b) && a.number == 0 && b.number == 0);
        let run = |run: &[Letter]| {
            let characters: String = run.iter().map(|letter| letter.character).collect();
            let stem = match is_quoted(&run[0]) {
                false => characters,
                true if self.is_latex() => format!("\\texttt{{{}}}", latex::escape(&characters)),
                true => quoted(characters.chars(), '\'', self.ascii),
            };
            if run[0].number == 0 {
                stem
            } else {
                self.subscripted(&stem, &run[0].number.to_string())
            }
        };
        runs.map(run).collect()
    }

    pub fn element(self, element: Element) -> String {
        match element {
            Element::Letter(letter) => self.letter(letter),
            Element::Variable(variable) => self.variable(variable),
        }
    }

    /// A sum of named terms, each with its factor, and a constant. What is subtracted comes last.
    pub fn sum(self, terms: impl IntoIterator<Item = (String, Int)>, constant: Int) -> String {
        self.sum_with(self.glyph("*", "·", ""), terms, constant)
    }

    /// As [`sum`](Self::sum), with this sign between a factor and its name.
    pub fn sum_with(
        self,
        times: &str,
        terms: impl IntoIterator<Item = (String, Int)>,
        constant: Int,
    ) -> String {
        let mut added = Vec::new();
        let mut subtracted = Vec::new();
        for (name, factor) in terms.into_iter().chain([(String::new(), constant)]) {
            let (list, size) =
                if factor < Int::ZERO { (&mut subtracted, -factor) } else { (&mut added, factor) };
            if size.is_zero() && name.is_empty() {
                continue;
            }
            list.push(match size {
                _ if name.is_empty() => size.to_string(),
                _ if size.is_one() => name,
                _ => format!("{size}{times}{name}"),
            });
        }
        subtracted.insert(0, if added.is_empty() { "0".into() } else { added.join(" + ") });
        subtracted.join(" - ")
    }

    pub fn exponent(self, exponent: &Exponent) -> String {
        let terms =
            exponent.terms.iter().map(|&(index, factor)| (self.index(index), factor.into()));
        self.sum(terms, exponent.constant.into())
    }

    /// A word with a blank between its symbols, which are printed already.
    pub fn spaced_word(self, symbols: impl Iterator<Item = String>) -> String {
        let symbols = Vec::from_iter(symbols);
        if symbols.is_empty() { self.empty_word().into() } else { symbols.join(" ") }
    }

    pub fn power(self, base: &str, exponent: &str) -> String {
        if self.is_latex() {
            format!("{{{base}}}^{{{exponent}}}")
        } else {
            format!("{base}^({exponent})")
        }
    }

    /// A power whose exponent is in brackets only if it is a sum or a product.
    pub fn short_power(self, base: &str, exponent: &str) -> String {
        let is_number = exponent.bytes().all(|byte| byte.is_ascii_digit());
        let is_name = exponent.starts_with(char::is_alphabetic) && !exponent.contains(' ');
        match (is_number || is_name) && !self.is_latex() {
            true => format!("{base}^{exponent}"),
            false => self.power(base, exponent),
        }
    }

    fn restriction(self, Restriction { variable, end, letter }: Restriction) -> String {
        let (letter, dots) = (self.letter(letter), self.glyph("...", "…", "{\\ldots}"));
        let word =
            if end == End::First { format!("{letter}{dots}") } else { format!("{dots}{letter}") };
        self.unequal(variable, &word)
    }

    fn unequal(self, variable: Variable, word: &str) -> String {
        format!("{} {} {word}", self.variable(variable), self.glyph("!=", "≠", "\\neq"))
    }

    pub fn clause(self, clause: &Clause) -> String {
        match *clause {
            Clause::NonEmpty(variable) => self.unequal(variable, self.empty_word()),
            Clause::One(restriction) => self.restriction(restriction),
            Clause::Either(both) => {
                both.map(|one| self.restriction(one)).join(self.glyph(" | ", " ∨ ", " \\lor "))
            }
        }
    }

    pub fn condition(self, Condition { letter, definition }: &Condition) -> String {
        let right = match definition {
            Definition::Block(base, exponent) => {
                self.power(&self.letter(*base), &self.exponent(exponent))
            }
            Definition::Pair(first, last) => {
                format!("{} {}", self.letter(*first), self.letter(*last))
            }
        };
        format!("{} := {right}", self.letter(*letter))
    }

    pub fn command(self, command: &Command) -> String {
        match command {
            Command::Step(operation) => self.operation(operation),
            Command::Pick(number) => format!("pick {number}"),
            Command::Back => "back".into(),
            Command::Goto(number) => format!("goto {number}"),
            Command::Goal(number) => format!("goal {number}"),
            Command::Auto(None) => "auto".into(),
            Command::Auto(Some(time)) => format!("auto {}", time.as_secs_f64()),
            Command::Show(View::Goals) => "goals".into(),
            Command::Show(View::Hint) => "hint".into(),
            Command::Show(View::Tree) => "tree".into(),
        }
    }

    /// The text of a script, with its final line end.
    pub fn script(self, first: &State, commands: &[Command]) -> String {
        [self.state(first)]
            .into_iter()
            .chain(commands.iter().map(|command| self.command(command)))
            .map(|line| line + "\n")
            .collect()
    }

    pub fn operation(self, operation: &Operation) -> String {
        let space = self.glyph(" ", " ", "\\ ");
        let (word, operands) = match operation {
            Operation::Pair(a, b) => {
                ("pair", format!("{}{space}{}", self.letter(*a), self.letter(*b)))
            }
            Operation::Apply(name) if self.is_latex() => {
                ("apply", format!("\\texttt{{{}}}", latex::escape(name)))
            }
            Operation::Apply(name) => ("apply", name.clone()),
            Operation::SplitIndex(index) => ("split", self.index(*index)),
            Operation::SplitBlocks(blocks) => {
                ("split", blocks.map(|block| self.letter(block)).join(space))
            }
            Operation::Block(a) => ("block", self.letter(*a)),
            Operation::Subst(index, sum) => {
                ("subst", format!("{} = {}", self.index(*index), self.exponent(sum)))
            }
        };
        if self.is_latex() {
            format!("\\textsf{{{word}}}\\ {operands}")
        } else {
            format!("{word} {operands}")
        }
    }

    /// A word without spaces. A long one is given by powers, and by parts that follow `where`.
    pub fn text(self, text: &Text) -> String {
        let spell = |letters: &[Letter]| self.letters(letters);
        match text.expand(LONGEST_PLAIN_WORD) {
            Some(letters) if letters.is_empty() => return self.empty_word().into(),
            Some(letters) => return spell(&letters),
            None => {}
        }
        let power = |base: &str, count: String| match base.chars().count() {
            1 => self.power(base, &count),
            _ => self.power(&format!("({base})"), &count),
        };
        let mut named = Vec::new();
        let whole = Text::fold([text], |part, shape: Shape<String>| {
            let spelled = match shape {
                Shape::Letters(letters) => spell(&letters),
                Shape::Concat(parts) => {
                    let run = |run: &[String]| match run {
                        [only] => only.clone(),
                        _ => power(&run[0], run.len().to_string()),
                    };
                    Vec::from_iter(parts.chunk_by(String::eq).map(run)).join(" ")
                }
                Shape::Power(base, count) => power(&base, count.to_string()),
            };
            if spelled.len() <= 60 || part.length() == text.length() {
                return spelled;
            }
            named.push(format!("[{}] = {spelled}", named.len() + 1));
            format!("[{}]", named.len())
        });
        let clause =
            if named.is_empty() { "" } else { self.glyph(" where ", " where ", "\\text{ where }") };
        format!("{}{clause}{}", whole.concat(), named.join("; "))
    }

    /// `X = ab`, for each variable and then each index.
    pub fn solution(self, solution: &Solution) -> Vec<String> {
        let words =
            solution.words.iter().map(|(&name, text)| (self.variable(name), self.text(text)));
        let indices =
            solution.indices.iter().map(|(&name, value)| (self.index(name), value.to_string()));
        words.chain(indices).map(|(name, value)| format!("{name} = {value}")).collect()
    }

    pub fn state(self, state: &State) -> String {
        if state.is_false() {
            return self.glyph("False", "False", "\\mathrm{False}").into();
        }
        let arena = Arena::new();
        let doc = if self.notation == Notation::Refal {
            self.refal_doc(&arena, state)
        } else {
            self.math_doc(&arena, state)
        };
        doc.pretty(self.width.unwrap_or(usize::MAX / 4)).to_string()
    }

    /// Lines break after commas where they can. Inside an item, a backslash marks the break.
    fn math_doc<'a>(self, arena: &'a Arena<'a>, state: &State) -> Doc<'a> {
        let gap = if self.is_latex() {
            arena.line()
        } else {
            arena.text(" \\").append(arena.hardline()).flat_alt(arena.space())
        };
        let words = |mut words: Vec<String>| match self.width {
            _ if words.is_empty() => arena.text(self.empty_word()),
            None => arena.text(words.join(" ")),
            Some(_) => arena.text(words.remove(0)).append(
                arena.concat(words.into_iter().map(|word| gap.clone().append(word).group())),
            ),
        };
        let word = |(position, &element): (usize, &Element)| match self.is_latex()
            && position % 16 == 15
        {
            true => format!("{}\\allowbreak", self.element(element)),
            false => self.element(element),
        };
        let side = |side: &[Element]| words(side.iter().enumerate().map(word).collect()).nest(2);
        let equations = state.equations.iter().map(|[left, right]| {
            side(left).append(gap.clone().append("= ").append(side(right)).group())
        });
        let clauses = state.clauses.iter().map(|clause| arena.text(self.clause(clause)));
        let conditions =
            state.conditions.iter().map(|condition| arena.text(self.condition(condition)));
        let comma = self.glyph(",", ",", ",\\allowbreak\\quad");
        let items =
            equations.chain(clauses).chain(conditions).enumerate().map(|(position, item)| {
                match position {
                    0 => item,
                    _ => arena.text(comma).append(arena.line().append(item).group()),
                }
            });
        arena.concat(items).nest(2)
    }
}

impl std::fmt::Display for State {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Printer::MATH.state(self))
    }
}

impl Solution {
    /// The word of a variable in the math notation, or a grammar for it if it is very long.
    /// `None` if the state has no such variable.
    pub fn word(&self, variable: &str) -> Option<String> {
        let text = self.words.iter().find(|(name, _)| name.name() == variable)?.1;
        Some(if text.is_empty() { String::new() } else { Printer::TYPED.text(text) })
    }
}

impl std::fmt::Display for Solution {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Printer::MATH.solution(self).join(", "))
    }
}

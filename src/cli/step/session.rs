//! What each command at the prompt does.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::json;

use super::completion::Vocabulary;
use super::help::{command_words, help};
use super::prompt::Prompt;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::base::source::quote::is_blank;
use crate::base::source::{Source, write_atomically};
use crate::calculus::derivation::{Position, Tree};
use crate::calculus::notation::{Command, Printer, Reader, Script, is_bare_state, latin};
use crate::calculus::recompress::Stepper;
use crate::calculus::report::counted;
use crate::calculus::report::picture::Medium;
use crate::cli::console::{Console, Outcome};
use crate::cli::derivation::{Detail, Display};
use crate::cli::options::{Options, parse_seconds};
use crate::refal::engine::Driver;
use crate::solve::{Answer, Solver};

/// The cases on one page.
const PAGE: usize = 12;

#[derive(PartialEq, Eq)]
pub enum Flow {
    Continue,
    Quit,
}

pub struct Session<'a> {
    options: &'a Options,
    detail: Detail,
    stepper: Stepper,
    /// `None` until the first state has been read.
    tree: Option<Tree>,
    /// The numbers of steps and nodes when the tree was last read or saved.
    saved_size: (usize, usize),
    saved_to: Option<PathBuf>,
    /// The last entry, if it was a state in the Refal notation that more brackets may go on with.
    unclosed: Option<Source>,
    live_only: bool,
    page: usize,
}

/// A file's name as it is typed: in quotes or not, with `~` for the home folder.
fn path_of(argument: &str) -> PathBuf {
    let name = argument.trim_matches('"');
    let at_home = name.strip_prefix("~/").zip(std::env::home_dir());
    at_home.map_or_else(|| name.into(), |(rest, home)| home.join(rest))
}

fn started(tree: &Option<Tree>) -> Result<&Tree> {
    tree.as_ref().ok_or_else(|| Error::new("there is no state yet; type one, such as `X a = a X`"))
}

impl<'a> Session<'a> {
    pub fn new(options: &'a Options, detail: Detail) -> Result<Self> {
        Ok(Session {
            options,
            detail,
            stepper: options.stepper()?,
            tree: None,
            saved_size: (1, 1),
            saved_to: None,
            unclosed: None,
            live_only: false,
            page: 0,
        })
    }

    pub fn prompt(&self) -> String {
        match self.tree.as_ref().map(|tree| (tree.position, tree.current().len())) {
            None => "state> ".into(),
            Some((Position::At(node), _)) => format!("[{node}]> "),
            Some((Position::Waiting(_), count)) => format!("[pick 1-{count}]> "),
        }
    }

    pub fn vocabulary(&self) -> Vocabulary {
        let Some([only]) = self.tree.as_ref().map(Tree::current) else {
            return Vocabulary::default();
        };
        Vocabulary {
            splits: self.stepper.split_names().into_iter().collect(),
            letters: only
                .case
                .state
                .letters()
                .into_iter()
                .map(|letter| Printer::TYPED.letter(letter))
                .collect(),
            indices: only
                .case
                .state
                .indices()
                .into_iter()
                .map(|index| Printer::TYPED.index(index))
                .collect(),
        }
    }

    fn size(&self) -> (usize, usize) {
        self.tree.as_ref().map_or((1, 1), |tree| (tree.steps.len(), tree.nodes.len()))
    }

    /// Whether the derivation is saved, or the user agrees to lose it.
    pub fn may_discard(&self, prompt: &mut Prompt) -> Result<bool> {
        let question = "The derivation is not saved. Leave anyway?";
        Ok(self.size() == self.saved_size || prompt.confirm(question)? != Some(false))
    }

    /// Starts from a script, and shows where it ends.
    pub fn replay(&mut self, source: &Source, script: Script, console: &mut Console) -> Outcome {
        let mut tree = Tree::new(&mut self.stepper, script.first)?;
        for (command, span) in &script.commands {
            let locate = |error: Error| error.at(source.place(span.clone()));
            console.warn(tree.apply(&mut self.stepper, command).map_err(locate)?.map(locate));
        }
        self.tree = Some(tree);
        self.saved_size = self.size();
        let last = script.commands.last().map(|(command, _)| command);
        self.show(last.filter(|last| matches!(last, Command::Auto(_) | Command::Show(_))), console)
    }

    pub fn execute(
        &mut self,
        entry: &Source,
        budget: Budget,
        prompt: &mut Prompt,
        console: &mut Console,
    ) -> Outcome<Flow> {
        self.stepper.normalizer.set_budget(budget.clone());
        let line = entry.text.trim_matches(is_blank);
        let (word, argument) = line
            .split_once(is_blank)
            .map_or((line, ""), |(word, rest)| (word, rest.trim_matches(is_blank)));
        if let Some(mut state) =
            self.unclosed.take().filter(|_| line.starts_with('(') || line.is_empty())
        {
            state.text += &entry.text;
            if line.is_empty() {
                self.unclosed = Some(state);
                return Ok(Flow::Continue);
            } else if is_bare_state(&state) {
                self.tree = None;
                return self.script_entry(&state, word, console).map(|()| Flow::Continue);
            }
        }
        let misuse = |message: &str| entry.error(0..entry.text.len(), message);
        match (word, argument) {
            ("quit" | "exit", "") => return Ok(Flow::Quit),
            ("help" | "?", _) => console.verbatim(&help())?,
            ("new", "") => {
                if self.may_discard(prompt)? {
                    (self.tree, self.saved_to, self.saved_size) = (None, None, (1, 1));
                }
            }
            ("solve", _) => {
                let seconds = if argument.is_empty() {
                    Ok(Duration::from_secs(2))
                } else {
                    parse_seconds(argument)
                };
                self.solve(seconds.map_err(|why| misuse(&why))?, &budget, console)?;
            }
            ("cases", _) => {
                let (mut live_only, mut page) = (false, 1usize);
                for word in argument.split_whitespace() {
                    match word {
                        "all" | "live" => live_only = word == "live",
                        _ => {
                            page = word.parse().ok().filter(|&page| page > 0).ok_or_else(|| {
                                misuse("expected `all`, `live` or the number of a page")
                            })?
                        }
                    }
                }
                self.list(None, live_only, page - 1, console)?;
            }
            ("more", "") => self.list(None, self.live_only, self.page + 1, console)?,
            ("reload", "") => self.reload(budget, console)?,
            ("save", _) => {
                let path = Some(path_of(argument))
                    .filter(|_| !argument.is_empty())
                    .or_else(|| self.saved_to.clone());
                let path = path.ok_or_else(|| misuse("expected the name of a file"))?;
                if self.write(&path, &started(&self.tree)?.script(), prompt, console)? {
                    (self.saved_size, self.saved_to) = (self.size(), Some(path));
                }
            }
            ("export", _) => {
                let path = &path_of(argument);
                let text = started(&self.tree)?.export(Medium::of(path)?, &mut self.stepper)?;
                self.write(path, &text, prompt, console)?;
            }
            ("quit" | "exit" | "more" | "reload" | "new", _) => {
                return Err(misuse(&format!("`{word}` takes no argument")).into());
            }
            (_, "") if self.tree.is_some() && word.parse::<usize>().is_ok() => {
                return Err(misuse(&format!("to take this case, type `pick {word}`")).into());
            }
            _ => self.script_entry(entry, word, console)?,
        }
        Ok(Flow::Continue)
    }

    /// The first state, or commands that a script could hold.
    fn script_entry(&mut self, entry: &Source, word: &str, console: &mut Console) -> Outcome {
        let mut reader = Reader::new(entry);
        let Some(tree) = &mut self.tree else {
            if ["hint", "tree", "goals", "auto"].contains(&entry.text.trim_matches(is_blank)) {
                started(&self.tree)?;
            }
            if reader.has_more()? {
                let script = reader.script()?;
                console.warn(reader.warnings);
                self.replay(entry, script, console)?;
                self.unclosed = is_bare_state(entry).then(|| entry.clone());
            }
            return Ok(());
        };
        if word.starts_with(char::is_alphabetic)
            && !command_words().any(|known| word.to_lowercase().starts_with(known))
        {
            let start = entry.text.find(word).unwrap_or_default();
            let error =
                entry.error(start..start + word.len(), format!("there is no command `{word}`"));
            let error = match latin(word) {
                meant if command_words().any(|known| known == meant) => {
                    error.note(format!("it has Cyrillic letters; type `{meant}` in Latin ones"))
                }
                _ => error.suggest(word, command_words()),
            };
            return Err(error
                .note("`help` lists the commands, and `new` begins again with another state")
                .into());
        }
        let commands = reader.commands()?;
        for (command, span) in &commands {
            let locate = |error: Error| error.at(entry.place(span.clone()));
            console.warn(tree.apply(&mut self.stepper, command).map_err(locate)?.map(locate));
        }
        commands.last().map_or(Ok(()), |(command, _)| self.show(Some(command), console))
    }

    fn show(&mut self, command: Option<&Command>, console: &mut Console) -> Outcome {
        let (tree, detail) = (started(&self.tree)?, self.detail);
        let mut display = Display { tree, stepper: &mut self.stepper, console, detail };
        match command {
            Some(command) if display.view(command)? => Ok(()),
            _ => self.list(command, false, 0, console),
        }
    }

    /// One page of the current cases. They keep their numbers, whichever are left out.
    fn list(
        &mut self,
        command: Option<&Command>,
        live_only: bool,
        page: usize,
        console: &mut Console,
    ) -> Outcome {
        let (tree, budget) = (started(&self.tree)?, &self.stepper.normalizer.budget().clone());
        let mut positions = Vec::new();
        for (position, branch) in tree.current().iter().enumerate() {
            positions.extend((!live_only || branch.verdict(budget)?.is_live()).then_some(position));
        }
        let size = if console.json { usize::MAX } else { PAGE };
        let pages = positions.len().div_ceil(size).max(1);
        if page >= pages {
            return Err(
                Error::new(format!("there is no page {}; the last is {pages}", page + 1)).into()
            );
        }
        (self.live_only, self.page) = (live_only, page);
        Display { tree, stepper: &mut self.stepper, console, detail: self.detail }
            .cases(command, positions.chunks(size).nth(page).unwrap_or_default())?;
        if !console.json && (pages > 1 || live_only) {
            let summary =
                console.report.summary(tree.current().iter().map(|case| (case, false)), budget)?;
            let next = if page + 1 < pages { "; `more` shows the next" } else { "" };
            let narrow = if live_only {
                " of the live cases"
            } else {
                " (`cases live` leaves out contradictions)"
            };
            console.remark(&format!("{}: {summary}", counted(tree.current().len(), "case")))?;
            console.remark(&format!("page {} of {pages}{narrow}{next}", page + 1))?;
        }
        Ok(())
    }

    /// Gives the solver `each` current case for a while.
    fn solve(&self, each: Duration, budget: &Budget, console: &mut Console) -> Outcome {
        let normalizer = self.stepper.normalizer.sibling().on(Driver::Direct);
        let mut solver = Solver::on(Stepper { normalizer, ..self.stepper });
        for (number, branch) in (1..).zip(started(&self.tree)?.current()) {
            let answer = solver.solve(&branch.case.state, &budget.clone().with_timeout(each))?;
            budget.check()?;
            if console.json {
                console.print_json(json!({ "number": number, "answer": answer.name() }))?;
                continue;
            }
            let detail = match &answer {
                Answer::Sat(solution) => console.report.solution(solution).join(", "),
                Answer::Unsat => String::new(),
                Answer::Unknown(Stop::Timeout) => {
                    "the time ran out (`solve SECONDS` gives more)".into()
                }
                Answer::Unknown(stop) => stop.to_string(),
            };
            let colon = if detail.is_empty() { "" } else { ": " };
            console.remark(&format!("{number:>2}. {}{colon}{detail}", answer.name()))?;
            console.flush()?;
        }
        Ok(())
    }

    /// The old rules and the old tree stay unless the whole derivation replays under the new rules.
    fn reload(&mut self, budget: Budget, console: &mut Console) -> Outcome {
        let mut stepper = self.options.stepper()?;
        stepper.normalizer.set_budget(budget);
        if let Some(old) = &self.tree {
            let mut tree = Tree::new(&mut stepper, old.first.clone())?;
            for command in old.commands() {
                let kept = || {
                    format!(
                        "`{}` does not replay, so the old rules are kept",
                        Printer::TYPED.command(&command)
                    )
                };
                tree.apply(&mut stepper, &command).map_err(|error| error.note(kept()))?;
            }
            self.tree = Some(tree);
        }
        self.stepper = stepper;
        console.tell(format!(
            "reloaded {}",
            counted(self.stepper.normalizer.program().rules.len(), "rule")
        ));
        if self.tree.is_some() { self.show(None, console) } else { Ok(()) }
    }

    /// Writes a file, after asking if it is someone else's. Returns whether it was written.
    fn write(
        &self,
        path: &Path,
        text: &str,
        prompt: &mut Prompt,
        console: &mut Console,
    ) -> Result<bool> {
        let is_free = !path.exists() || self.saved_to.as_deref() == Some(path);
        let agreed = is_free
            || prompt.confirm(&format!("{} exists. Replace it?", path.display()))? == Some(true);
        if agreed {
            write_atomically(path, text.as_bytes())?;
            console.tell(format!("wrote {}", path.display()));
        }
        Ok(agreed)
    }
}

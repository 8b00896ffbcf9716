//! Runs the examples in the README, in `docs/` and in `tests/transcripts/`, a test for each page.
//!
//! A page has a folder of its own with a copy of `examples/`. A code block with `file=NAME` after
//! its language is written to that file. In a `console` block, a line that begins with `$ ` is a
//! shell command and `> ` continues it. Below it stands what it prints on both streams, and
//! `[exit N]` if its status is not 0. `[..]` stands for any text in a line, and a line `...` for
//! any lines. The `step` blocks of a page are one dialogue with `wordeq step`, prompts included.
//! With `BLESS=1`, what a command prints replaces what fails to match it.
//!
//! A page with the line `<!-- needs PROGRAM -->` is skipped where that is not installed, and says
//! so. With `WORDEQ_SKIP_NOTHING=1`, it fails there.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libtest_mimic::{Arguments, Completion, Failed, Trial};

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((before, after)) = pattern.split_once("[..]") else {
        return pattern.trim_end() == line.trim_end();
    };
    line.strip_prefix(before).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|tail| line_matches(after, tail))
    })
}

fn lines_match(patterns: &[&str], lines: &[&str]) -> bool {
    match patterns {
        [] => lines.is_empty(),
        ["...", rest @ ..] => (0..=lines.len()).any(|at| lines_match(rest, &lines[at..])),
        [first, rest @ ..] => {
            lines.first().is_some_and(|line| line_matches(first, line))
                && lines_match(rest, &lines[1..])
        }
    }
}

fn shell(script: &str, folder: &Path) -> Result<String, Failed> {
    let binaries = Path::new(env!("CARGO_BIN_EXE_wordeq")).parent().ok_or("no folder")?;
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH")?);
    let mut command = Command::new("bash");
    command.args(["-c", &format!("exec 2>&1\n{script}")]).current_dir(folder).env("PATH", path);
    let output = command.env("ROOT", env!("CARGO_MANIFEST_DIR")).stdin(Stdio::null()).output()?;
    let status =
        output.status.code().filter(|&code| code != 0).map(|code| format!("[exit {code}]\n"));
    Ok(format!("{}{}", String::from_utf8_lossy(&output.stdout), status.unwrap_or_default()))
}

/// The lines of a block, with what `run` prints now for each entry that `begins` marks.
fn replay(
    block: &[&str],
    begins: impl Fn(&str) -> bool,
    mut run: impl FnMut(&[&str]) -> Result<String, Failed>,
) -> Result<Vec<String>, Failed> {
    let mut lines = Vec::new();
    for entry in block.chunk_by(|_, next| !begins(next)) {
        let (command, expected) =
            entry.split_at(1 + entry[1..].iter().take_while(|line| line.starts_with("> ")).count());
        let printed = run(command)?;
        let printed = Vec::from_iter(printed.lines().map(str::trim_end));
        let shown = if lines_match(expected, &printed) { expected } else { &printed };
        lines.extend(command.iter().chain(shown).map(|&line| line.to_owned()));
    }
    Ok(lines)
}

/// What follows the stepper's prompt on `line`, if it has one.
fn typed(line: &str) -> Option<&str> {
    let (prompt, text) = line.split_once("> ")?;
    (prompt == "state" || (prompt.starts_with('[') && prompt.ends_with(']'))).then_some(text)
}

fn check(page: &Path) -> Result<(), Failed> {
    let (old, folder) = (std::fs::read_to_string(page)?, tempfile::tempdir()?);
    shell("cp -R \"$ROOT/examples\" .", folder.path())?;
    let (mut lines, mut new) = (old.lines(), Vec::new());
    let (mut dialogue, mut answered) = (String::new(), 0);
    while let Some(line) = lines.next() {
        new.push(line.to_owned());
        let Some(kind) = line.strip_prefix("```") else { continue };
        let block = Vec::from_iter(lines.by_ref().take_while(|line| *line != "```"));
        if let Some((_, name)) = kind.split_once(" file=") {
            std::fs::write(folder.path().join(name), block.join("\n") + "\n")?;
        }
        let command = |lines: &[&str]| {
            shell(&Vec::from_iter(lines.iter().map(|line| &line[2..])).join("\n"), folder.path())
        };
        let step = |lines: &[&str]| {
            dialogue.extend([typed(lines[0]).ok_or("expected a prompt")?, "\n"]);
            let all = shell(&format!("wordeq step <<'END'\n{dialogue}END"), folder.path())?;
            Ok(all[std::mem::replace(&mut answered, all.len())..].to_owned())
        };
        new.extend(match kind {
            "console" => replay(&block, |line| line.starts_with("$ "), command)?,
            "step" => replay(&block, |line| typed(line).is_some(), step)?,
            _ => block.into_iter().map(Into::into).collect(),
        });
        new.push("```".into());
    }
    let new = new.join("\n") + "\n";
    match std::env::var_os("BLESS") {
        _ if new == old => Ok(()),
        Some(_) => Ok(std::fs::write(page, new)?),
        None => Err(similar::TextDiff::from_lines(&old, &new).unified_diff().to_string().into()),
    }
}

/// A program that the page needs, and that is not installed.
fn missing_program(page: &str) -> Option<&str> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut needed =
        page.lines().filter_map(|it| it.strip_prefix("<!-- needs ")?.strip_suffix(" -->"));
    needed.find(|name| !std::env::split_paths(&path).any(|folder| folder.join(name).is_file()))
}

fn trial(page: PathBuf) -> std::io::Result<Trial> {
    let (name, text) = (page.display().to_string(), std::fs::read_to_string(&page)?);
    let Some(program) = missing_program(&text) else {
        return Ok(Trial::test(name, move || check(&page)));
    };
    let reason = format!("{program} is not installed");
    Ok(match std::env::var_os("WORDEQ_SKIP_NOTHING") {
        Some(_) => Trial::test(name, move || Err(reason.into())),
        None => Trial::ignorable_test(name, move || {
            Ok(Completion::ignored_with(format!("skipped, as {reason}")))
        }),
    })
}

fn main() -> std::io::Result<()> {
    let mut pages = vec![PathBuf::from("README.md")];
    for folder in ["docs", "tests/transcripts"] {
        pages.extend(Path::new(folder).read_dir()?.flatten().map(|entry| entry.path()));
    }
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    let trials = pages.into_iter().map(trial).collect::<std::io::Result<_>>()?;
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

//! Reading a rule file and the files that it includes.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::ast::{Definition, Item, Name};
use super::parser::parse_module;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::Source;

/// The rule files that `$INCLUDE` falls back on, by name.
pub type Library = &'static [(&'static str, &'static str)];

/// A rule file that has been read.
pub struct File {
    pub source: Source,
    /// Where it is on disk, if it is.
    pub path: Option<PathBuf>,
    pub built_in: bool,
}

/// A rule or a function, with its context.
pub struct Declared {
    pub definition: Definition,
    pub file: usize,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Rule { phase: usize },
    Function { entry: bool },
}

/// All the files of a program, their definitions in the order of reading, and the phases' names.
#[derive(Default)]
pub struct Loaded {
    pub files: Vec<File>,
    pub declared: Vec<Declared>,
    pub phases: Vec<String>,
}

pub fn load(root: File, library: Library) -> Result<Loaded> {
    let mut loader = Loader { library, seen: FxHashSet::default(), loaded: Loaded::default() };
    loader.seen.extend(root.path.as_deref().map(Origin::on_disk));
    loader.read(root)?;
    Ok(loader.loaded)
}

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    Disk(PathBuf),
    Library(&'static str),
}

impl Origin {
    fn on_disk(path: &Path) -> Origin {
        Origin::Disk(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
    }
}

struct Loader {
    library: Library,
    seen: FxHashSet<Origin>,
    loaded: Loaded,
}

impl Loader {
    fn read(&mut self, file: File) -> Result<()> {
        let items = parse_module(&file.source)?;
        let unnamed = format!("(unnamed, in {})", file.source.name);
        let index = self.loaded.files.len();
        self.loaded.files.push(file);
        let mut phase = None;
        for item in items {
            let (definition, role) = match item {
                Item::Function { definition, entry } => (definition, Role::Function { entry }),
                Item::Rule(definition) => {
                    let phase = *phase.get_or_insert_with(|| self.begin_phase(unnamed.clone()));
                    (definition, Role::Rule { phase })
                }
                Item::Phase(name) => {
                    phase = Some(self.begin_phase(name.text));
                    continue;
                }
                Item::Include(name) => {
                    phase = None;
                    deep(|| self.include(index, &name))?;
                    continue;
                }
            };
            self.loaded.declared.push(Declared { definition, file: index, role });
        }
        Ok(())
    }

    fn begin_phase(&mut self, name: String) -> usize {
        self.loaded.phases.push(name);
        self.loaded.phases.len() - 1
    }

    fn include(&mut self, from: usize, name: &Name) -> Result<()> {
        let File { source, path, .. } = &self.loaded.files[from];
        let stem = name.text.strip_suffix(".rules").unwrap_or(&name.text);
        let beside = path.as_deref().and_then(|includer| {
            let beside = includer.parent()?.join(format!("{stem}.rules"));
            (beside.is_file() && Origin::on_disk(&beside) != Origin::on_disk(includer))
                .then_some(beside)
        });
        let file = if let Some(path) = beside {
            if !self.seen.insert(Origin::on_disk(&path)) {
                return Ok(());
            }
            let opened = Source::open(&path, source.limits);
            let source = opened.map_err(|error| error.at(source.place(name.span.clone())))?;
            File { source, path: Some(path), built_in: false }
        } else if let Some(&(stem, text)) = self.library.iter().find(|(known, _)| *known == stem) {
            if !self.seen.insert(Origin::Library(stem)) {
                return Ok(());
            }
            File {
                source: Source::new(format!("<built-in>/{stem}.rules"), text),
                path: None,
                built_in: true,
            }
        } else {
            let known: Vec<&str> = self.library.iter().map(|(name, _)| *name).collect();
            let message = format!("there is no {stem}.rules beside this file or built in");
            return Err(source
                .error(name.span.clone(), message)
                .note(format!("built in: {}", known.join(", "))));
        };
        self.read(file)
    }
}

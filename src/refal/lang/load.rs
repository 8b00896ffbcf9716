//! Reading a rule file and the files that it includes.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::ast::{Definition, Item, LawSentence, Name};
use super::parser::parse_module;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::Source;

/// Texts by their names.
pub type Texts = &'static [(&'static str, &'static str)];

/// The rule files that `$INCLUDE` falls back on.
#[derive(Clone, Copy, Default)]
pub struct Library {
    pub files: Texts,
    /// Earlier versions of those files. Whoever includes a file may still call all that they define.
    pub retired: Texts,
}

/// Whose a file is. A name that a later tier defines hides the earlier ones from users' files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    BuiltIn,
    Retired,
    User,
}

/// A rule file that has been read.
pub struct File {
    pub source: Source,
    /// Where it is on disk, if it is.
    pub path: Option<PathBuf>,
    pub tier: Tier,
    /// Whether only the sequel leads to it.
    pub is_sequel: bool,
}

/// A rule, a law or a function, with its context.
pub struct Declared {
    pub definition: Definition,
    /// The sentences of a law or a split, whose definition has none.
    pub law: Vec<LawSentence>,
    pub file: usize,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Rule {
        kind: RuleKind,
        phase: usize,
    },
    Function {
        entry: bool,
    },
    /// A name in `$EXTERN`, with no sentence. It is called only if nothing else has its name.
    Extern,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RuleKind {
    Rule,
    Law,
    Split,
}

/// All the files of a program, their definitions in the order of reading, and the phases' names.
#[derive(Default)]
pub struct Loaded {
    pub files: Vec<File>,
    pub declared: Vec<Declared>,
    pub phases: Vec<String>,
}

/// Reads a file, and then its `sequel` as if its last line included that.
pub fn load(
    source: Source,
    path: Option<&Path>,
    sequel: Option<&str>,
    library: Library,
) -> Result<Loaded> {
    let seen = path.map(Origin::on_disk).into_iter().collect();
    let mut loader = Loader { library, seen, is_in_sequel: false, loaded: Loaded::default() };
    loader.read(source, path.map(Into::into), Tier::User)?;
    let is_root = |name: &&str| path.and_then(Path::file_stem).is_some_and(|stem| stem == *name);
    if let Some(name) = sequel.filter(|name| !is_root(name)) {
        loader.is_in_sequel = true;
        loader.include(0, &Name { text: name.into(), span: 0..0 })?;
    }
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
    is_in_sequel: bool,
    loaded: Loaded,
}

impl Loader {
    fn read(&mut self, source: Source, path: Option<PathBuf>, tier: Tier) -> Result<()> {
        let items = parse_module(&source)?;
        let unnamed = format!("(unnamed, in {})", source.name);
        let index = self.loaded.files.len();
        self.loaded.files.push(File { source, path, tier, is_sequel: self.is_in_sequel });
        let mut phase = None;
        for item in items {
            let mut rule = |kind| {
                let phase = *phase.get_or_insert_with(|| self.begin_phase(unnamed.clone()));
                Role::Rule { kind, phase }
            };
            let (definition, law, role) = match item {
                Item::Function { definition, entry } => {
                    (definition, Vec::new(), Role::Function { entry })
                }
                Item::Rule(definition) if tier == Tier::Retired => {
                    (definition, Vec::new(), Role::Function { entry: true })
                }
                Item::Rule(definition) => (definition, Vec::new(), rule(RuleKind::Rule)),
                Item::Law { name, sentences, splits } => {
                    let role = rule(if splits { RuleKind::Split } else { RuleKind::Law });
                    (Definition { name, sentences: Vec::new() }, sentences, role)
                }
                Item::Extern(names) => {
                    self.loaded.declared.extend(names.into_iter().map(|name| Declared {
                        definition: Definition { name, sentences: Vec::new() },
                        law: Vec::new(),
                        file: index,
                        role: Role::Extern,
                    }));
                    continue;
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
            self.loaded.declared.push(Declared { definition, law, file: index, role });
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
        let beside = |file: String| {
            let includer = path.as_deref()?;
            let beside = includer.parent()?.join(file);
            (beside.is_file() && Origin::on_disk(&beside) != Origin::on_disk(includer))
                .then_some(beside)
        };
        let named = |texts: Texts| texts.iter().find(|(known, _)| *known == stem);
        let module = format!("{}.ref", stem.strip_suffix(".ref").unwrap_or(stem));
        let is_module = stem == name.text && named(self.library.files).is_none();
        let beside =
            beside(format!("{stem}.rules")).or_else(|| beside(module).filter(|_| is_module));
        if let Some(path) = beside {
            if !self.seen.insert(Origin::on_disk(&path)) {
                return Ok(());
            }
            let opened = Source::open(&path, source.limits);
            let source = opened.map_err(|error| error.at(source.place(name.span.clone())))?;
            self.read(source, Some(path), Tier::User)
        } else if let Some(&(stem, text)) = named(self.library.files) {
            if !self.seen.insert(Origin::Library(stem)) {
                return Ok(());
            }
            self.read(Source::new(format!("<built-in>/{stem}.rules"), text), None, Tier::BuiltIn)?;
            named(self.library.retired).map_or(Ok(()), |(_, text)| {
                self.read(
                    Source::new(format!("<built-in>/v1/{stem}.rules"), text),
                    None,
                    Tier::Retired,
                )
            })
        } else {
            let known: Vec<&str> = self.library.files.iter().map(|(name, _)| *name).collect();
            let extension = if stem.ends_with(".ref") { "" } else { ".rules" };
            let message = format!("there is no {stem}{extension} beside this file or built in");
            Err(source
                .error(name.span.clone(), message)
                .note(format!("built in: {}", known.join(", "))))
        }
    }
}

//! Reading a rule file and the files that it includes.
//!
//! An included file is read at the place of its `$INCLUDE`, and only the first time. So the
//! declarations of all files come out as one list, with the rules in the order in which they are
//! tried.
//!
//! The caller may name a *sequel*: one more file, which is read after all the others. Its rules
//! come last, so an engine can switch them on and off together. The solver adds its own rules in
//! this way.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::ast::{Definition, Item, LawSentence, Name};
use super::code::Site;
use super::parser::parse_module;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::Source;

/// Rule files, each as its name without `.rules`, and its text.
pub type Texts = &'static [(&'static str, &'static str)];

/// The rule files that `$INCLUDE` falls back on.
#[derive(Clone, Copy, Default)]
pub struct Library {
    pub files: Texts,
    /// Earlier versions of those files. Whoever includes a file may still call all that they
    /// define.
    pub retired: Texts,
}

/// Whose a file is. A name that a later tier defines hides the earlier ones from users' files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    /// One of the [`Library::files`].
    BuiltIn,
    /// One of the [`Library::retired`] files. Its rules never fire, but can be called as functions.
    Retired,
    User,
}

/// A rule file that has been read.
pub struct File {
    pub source: Source,
    /// Where it is on disk, if it is.
    pub path: Option<PathBuf>,
    pub tier: Tier,
    /// Whether it is the sequel, or a file that only the sequel includes.
    pub is_sequel: bool,
}

/// A rule, a law or a function, with the number of its file and its role.
pub struct Declared {
    pub definition: Definition,
    /// The sentences of a law or a split, whose definition has none.
    pub law: Vec<LawSentence>,
    pub file: usize,
    pub role: Role,
}

impl Declared {
    /// Where its name stands.
    pub fn site(&self) -> Site {
        Site { file: self.file, span: self.definition.name.span.clone() }
    }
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

impl Role {
    /// Whether this is a function without `$ENTRY`.
    pub fn is_local_function(self) -> bool {
        self == Role::Function { entry: false }
    }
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
    let seen = path.map(FileKey::on_disk).into_iter().collect();
    let mut loader = Loader { library, seen, is_in_sequel: false, loaded: Loaded::default() };
    loader.read(source, path.map(Into::into), Tier::User)?;
    // A file that has the sequel's name is the user's version of it, and gets no sequel.
    if let Some(name) = sequel
        && path.and_then(Path::file_stem).is_none_or(|stem| stem != name)
    {
        loader.is_in_sequel = true;
        loader.include(0, &Name { text: name.into(), span: 0..0 })?;
    }
    Ok(loader.loaded)
}

/// What identifies a file, however an `$INCLUDE` has spelled its name.
#[derive(PartialEq, Eq, Hash)]
enum FileKey {
    Disk(PathBuf),
    Library(&'static str),
}

impl FileKey {
    fn on_disk(path: &Path) -> FileKey {
        FileKey::Disk(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
    }
}

struct Loader {
    library: Library,
    seen: FxHashSet<FileKey>,
    is_in_sequel: bool,
    loaded: Loaded,
}

impl Loader {
    /// Parses one file, and adds its declarations and those of the files that it includes.
    fn read(&mut self, source: Source, path: Option<PathBuf>, tier: Tier) -> Result<()> {
        let items = parse_module(&source)?;
        let file = self.loaded.files.len();
        self.loaded.files.push(File { source, path, tier, is_sequel: self.is_in_sequel });
        let mut phase = None;
        for item in items {
            match item {
                Item::Function { definition, entry } => {
                    self.declare(file, definition, Vec::new(), Role::Function { entry });
                }
                Item::Rule(definition) if tier == Tier::Retired => {
                    self.declare(file, definition, Vec::new(), Role::Function { entry: true });
                }
                Item::Rule(definition) => {
                    let role = self.rule_role(RuleKind::Rule, file, &mut phase);
                    self.declare(file, definition, Vec::new(), role);
                }
                Item::Law { name, sentences, splits } => {
                    let kind = if splits { RuleKind::Split } else { RuleKind::Law };
                    let role = self.rule_role(kind, file, &mut phase);
                    self.declare(file, Definition { name, sentences: Vec::new() }, sentences, role);
                }
                Item::Extern(names) => {
                    for name in names {
                        let definition = Definition { name, sentences: Vec::new() };
                        self.declare(file, definition, Vec::new(), Role::Extern);
                    }
                }
                Item::Phase(name) => phase = Some(self.begin_phase(name.text)),
                Item::Include(name) => {
                    phase = None;
                    deep(|| self.include(file, &name))?;
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, file: usize, definition: Definition, law: Vec<LawSentence>, role: Role) {
        self.loaded.declared.push(Declared { definition, law, file, role });
    }

    /// The role of a rule in the current `phase` of `file`. If there is none, an unnamed one
    /// begins.
    fn rule_role(&mut self, kind: RuleKind, file: usize, phase: &mut Option<usize>) -> Role {
        let phase = *phase.get_or_insert_with(|| {
            let name = format!("(unnamed, in {})", self.loaded.files[file].source.name);
            self.begin_phase(name)
        });
        Role::Rule { kind, phase }
    }

    fn begin_phase(&mut self, name: String) -> usize {
        self.loaded.phases.push(name);
        self.loaded.phases.len() - 1
    }

    /// Follows an `$INCLUDE` in the file `from`. It takes the first that exists of `name.rules`
    /// beside that file, the built-in file of that name, and `name.ref` beside that file.
    fn include(&mut self, from: usize, name: &Name) -> Result<()> {
        let includer = &self.loaded.files[from];
        let stem = name.text.strip_suffix(".rules").unwrap_or(&name.text);
        if let Some(path) = file_beside(includer, &format!("{stem}.rules")) {
            return self.include_from_disk(from, name, path);
        }
        if let Some((stem, text)) = find_text(self.library.files, stem) {
            return self.include_built_in(stem, text);
        }
        let module = format!("{}.ref", stem.strip_suffix(".ref").unwrap_or(stem));
        if !name.text.ends_with(".rules")
            && let Some(path) = file_beside(includer, &module)
        {
            return self.include_from_disk(from, name, path);
        }
        let known: Vec<&str> = self.library.files.iter().map(|(name, _)| *name).collect();
        let extension = if stem.ends_with(".ref") { "" } else { ".rules" };
        let message = format!("there is no {stem}{extension} beside this file or built in");
        let error = includer.source.error(name.span.clone(), message);
        Err(error.note(format!("built in: {}", known.join(", "))))
    }

    fn include_from_disk(&mut self, from: usize, name: &Name, path: PathBuf) -> Result<()> {
        if !self.seen.insert(FileKey::on_disk(&path)) {
            return Ok(());
        }
        let includer = &self.loaded.files[from].source;
        let opened = Source::open(&path, includer.limits);
        let source = opened.map_err(|error| error.at(includer.place(name.span.clone())))?;
        self.read(source, Some(path), Tier::User)
    }

    /// Reads a built-in file, and then its retired version if it has one.
    fn include_built_in(&mut self, stem: &'static str, text: &str) -> Result<()> {
        if !self.seen.insert(FileKey::Library(stem)) {
            return Ok(());
        }
        self.read(Source::new(format!("<built-in>/{stem}.rules"), text), None, Tier::BuiltIn)?;
        if let Some((_, text)) = find_text(self.library.retired, stem) {
            let source = Source::new(format!("<built-in>/v1/{stem}.rules"), text);
            self.read(source, None, Tier::Retired)?;
        }
        Ok(())
    }
}

/// The file called `name` in the folder of `includer`, if there is one. It is never `includer`
/// itself, so that a user's `default.rules` can include the built-in one.
fn file_beside(includer: &File, name: &str) -> Option<PathBuf> {
    let own_path = includer.path.as_deref()?;
    let path = own_path.parent()?.join(name);
    (path.is_file() && FileKey::on_disk(&path) != FileKey::on_disk(own_path)).then_some(path)
}

fn find_text(texts: Texts, name: &str) -> Option<(&'static str, &'static str)> {
    texts.iter().copied().find(|&(known, _)| known == name)
}

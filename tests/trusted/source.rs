//! What each file of `src/` refers to. This reads the text, and counts on `cargo fmt`'s layout.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A path in Rust, such as `crate::base::error::Error`.
pub type Name = Vec<String>;

/// The modules by their names.
pub type Modules = BTreeMap<Name, Module>;

#[derive(Clone)]
pub struct Module {
    pub file: String,
    /// Its words and signs, without comments, strings, tests and re-exports.
    tokens: Vec<String>,
    /// The names of two words or more among those.
    pub names: Vec<Name>,
    /// What it re-exports, which is no use of that yet.
    exports: Vec<Name>,
    pub impls: Vec<Impl>,
}

pub fn modules(root: &Path) -> Modules {
    let (mut modules, mut folders) = (Modules::new(), vec!["src".to_owned()]);
    while let Some(folder) = folders.pop() {
        for entry in root.join(&folder).read_dir().unwrap().flatten() {
            let file = format!("{folder}/{}", entry.file_name().display());
            if entry.path().is_dir() {
                folders.push(file);
            } else if let Some(stem) = file.strip_suffix(".rs") {
                let stem = stem.trim_end_matches("/mod").trim_end_matches("/lib");
                let name = stem.replacen("src", "crate", 1).split('/').map(Into::into).collect();
                let text = std::fs::read_to_string(entry.path()).unwrap();
                modules.insert(name, Module::read(file, &text));
            }
        }
    }
    for name in Vec::from_iter(modules.keys().cloned()) {
        let impls = impls(&name, &modules);
        modules.get_mut(&name).unwrap().impls = impls;
    }
    modules
}

impl Module {
    pub fn read(file: String, text: &str) -> Module {
        let mut tokens = tokens(&without_tests(text));
        let mut exports = Vec::new();
        while let Some(start) = tokens.windows(2).position(|pair| pair == ["pub", "use"]) {
            let length = tokens[start..].iter().position(|token| token == ";").unwrap();
            exports.extend(names(&Vec::from_iter(tokens.drain(start..start + length))));
        }
        Module { file, names: names(&tokens), tokens, exports, impls: Vec::new() }
    }

    /// The names of the methods and associated functions that it may call.
    pub fn called(&self) -> impl Iterator<Item = &str> {
        let methods = self
            .tokens
            .windows(3)
            .filter(|three| three[0] == "." && ["(", "::"].contains(&&*three[2]));
        let is_of_type = |name: &&Name| name[name.len() - 2].starts_with(char::is_uppercase);
        let functions = self.names.iter().filter(is_of_type).filter_map(|name| name.last());
        methods.map(|three| &three[1]).chain(functions).map(String::as_str)
    }
}

/// Leaves out each item or statement that is only there under test.
fn without_tests(text: &str) -> String {
    let (mut kept, mut lines) = (String::new(), text.lines());
    while let Some(line) = lines.next() {
        if ["#[cfg(test)]", "#[test]"].contains(&line.trim()) {
            let indent = |line: &str| line.len() - line.trim_start().len();
            lines.find(|next| indent(next) == indent(line) && next.ends_with([';', '}', ',']));
        } else {
            kept.extend([line, "\n"]);
        }
    }
    kept
}

fn tokens(mut text: &str) -> Vec<String> {
    let is_wordy = |c: char| c.is_alphanumeric() || c == '_';
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = match first {
            '/' if text.starts_with("//") => text.find('\n').unwrap(),
            '"' => quoted_length(text),
            'r' if text.starts_with("r#\"") => text.find("\"#").unwrap() + 2,
            '\'' if text[1..].starts_with('\\') || text.chars().nth(2) == Some('\'') => {
                quoted_length(text)
            }
            ':' if text.starts_with("::") => 2,
            _ if is_wordy(first) => text.find(|c| !is_wordy(c)).unwrap(),
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() && !"/\"'".contains(first) {
            tokens.push(text[..length].to_owned());
        }
        text = &text[length..];
    }
    tokens
}

/// The length of the string or the character that `text` begins with.
fn quoted_length(text: &str) -> usize {
    let (bytes, mut end) = (text.as_bytes(), 1);
    while bytes[end] != bytes[0] {
        end += if bytes[end] == b'\\' { 2 } else { 1 };
    }
    end + 1
}

/// All names of two words or more, with `a::{b, c}` as `a::b` and `a::c`.
fn names(tokens: &[String]) -> Vec<Name> {
    let (mut names, mut groups, mut name) = (Vec::new(), Vec::<Name>::new(), Name::new());
    for (position, token) in tokens.iter().enumerate() {
        match (token.as_str(), tokens.get(position + 1).map_or("", String::as_str)) {
            ("::", "{") => groups.push(std::mem::take(&mut name)),
            ("::", _) => {}
            ("}", _) => drop(groups.pop()),
            (word, next) if word.starts_with(|c: char| c.is_alphabetic() || c == '*') => {
                name.extend((word != "self").then(|| word.to_owned()));
                if next != "::" {
                    names.push([groups.concat(), std::mem::take(&mut name)].concat());
                }
            }
            _ => name.clear(),
        }
    }
    names.retain(|name| name.len() > 1);
    names
}

/// The modules that define what the module `user` names.
pub fn used_by(user: &Name, modules: &Modules) -> BTreeSet<Name> {
    modules[user].names.iter().filter_map(|name| definer(user, name, modules)).collect()
}

/// The module that defines the item `name`, as the module `user` writes that.
fn definer(user: &Name, name: &Name, modules: &Modules) -> Option<Name> {
    let imported_module = |import: &Name| match resolve(user, import, modules)? {
        (module, true) => Some(module),
        _ => None,
    };
    let imports = modules[user].names.iter().filter(|import| import.last() == name.first());
    let (module, is_module) = match imports.filter_map(imported_module).next() {
        Some(module) => resolve(&module, &name[1..], modules).unwrap_or((module, false)),
        None => resolve(user, name, modules)?,
    };
    let is_all = name.last().unwrap() == "*" && !name.concat().contains(char::is_uppercase);
    assert!(!is_all, "{user:?} imports all of {module:?}, which cannot be followed");
    (!is_module).then_some(module)
}

/// The module that has the item `name`, as it is written in the module `from`, and whether the item
/// is that module itself. `None` if the name does not lead out of `from`.
fn resolve(from: &Name, name: &[String], modules: &Modules) -> Option<(Name, bool)> {
    let mut module = from.clone();
    for (position, word) in name.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(word)].concat();
        match word.as_str() {
            "crate" => module.truncate(1),
            "super" => drop(module.pop()),
            _ if modules.contains_key(&child) => module = child,
            _ => {
                let export = modules[&module].exports.iter().find(|it| it.last() == Some(word));
                return match export {
                    Some(export) => resolve(&module, export, modules),
                    None => (position > 0).then_some((module, false)),
                };
            }
        }
    }
    Some((module, true))
}

/// An `impl` for a type of another module.
#[derive(Clone)]
pub struct Impl {
    /// The module that defines the type.
    pub owner: Name,
    pub is_of_trait: bool,
    pub methods: Vec<String>,
}

fn impls(name: &Name, modules: &Modules) -> Vec<Impl> {
    let (module, mut impls) = (&modules[name], Vec::new());
    for item in items(&module.tokens) {
        let header = item.split(|token| token == "{").next().unwrap();
        let Some(start) = header.iter().position(|token| token == "impl") else { continue };
        if header[..start].iter().any(|token| token == "fn") {
            continue;
        }
        let after_for = header.iter().position(|token| token == "for").map(|at| &header[at..]);
        let words = after_for.unwrap_or(header);
        let subject =
            words.iter().find(|word| word.len() > 1 && word.starts_with(char::is_uppercase));
        let import = module.names.iter().find(|import| import.last() == subject);
        let Some(owner) = import.and_then(|import| definer(name, import, modules)) else {
            continue;
        };
        // A `)` ends `pub(crate)`.
        let is_public =
            |before: &str| after_for.is_some() || ["pub", ")", "const"].contains(&before);
        let methods = item
            .windows(3)
            .filter(|three| three[1] == "fn" && is_public(&three[0]))
            .map(|three| three[2].clone());
        impls.push(Impl { owner, is_of_trait: after_for.is_some(), methods: methods.collect() });
    }
    impls
}

/// The tokens, cut after each outermost `}` or `;`.
fn items(tokens: &[String]) -> impl Iterator<Item = &[String]> {
    let mut depth = 0;
    tokens.split_inclusive(move |token| {
        depth += i32::from(token == "{") - i32::from(token == "}");
        depth == 0 && (token == "}" || token == ";")
    })
}

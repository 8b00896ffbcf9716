//! From loaded files to a program: names are resolved, and rules checked for their shape.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::ast::{Expression, Outcome, Part, PartKind, Sentence};
use super::builtins;
use super::code::Callee;
use super::compile::Compiler;
use super::load::{Declared, Library, Role, RuleKind, Tier, load};
use super::probe::Probes;
use super::program::{Names, Program, Rule};
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::refal::term::Store;

impl Program {
    /// Reads, checks and compiles a rule file. Its includes are looked for beside `path`, and
    /// then in `library`. The `sequel` names one more file to include, after all the others.
    pub fn load(
        source: Source,
        path: Option<&std::path::Path>,
        sequel: Option<&str>,
        library: Library,
    ) -> Result<Program> {
        let syntax = load(source, path, sequel, library)?;
        let mut program = Program {
            syntax,
            functions: Vec::new(),
            names: Names::default(),
            own_names: FxHashMap::default(),
            sink: Default::default(),
            sentences: Vec::new(),
            rules: Vec::new(),
            probes: Probes::default(),
            store: Store::default(),
        };
        program.refuse_duplicates()?;
        program.bind_names();
        program.compile()
    }

    /// Compiles every declaration, and lists the rules.
    fn compile(mut self) -> Result<Program> {
        // The compiler borrows the program, so what it writes to is kept outside until the end.
        let mut store = std::mem::take(&mut self.store);
        let mut functions = Vec::new();
        let mut sentences = Vec::new();
        let mut rules = Vec::new();
        for declared in &self.syntax.declared {
            let Declared { definition, file, role, .. } = declared;
            let source = &self.syntax.files[*file].source;
            if let Role::Rule { .. } = role {
                check_rule(source, &definition.sentences)?;
            }
            let compiler = Compiler::new(&self, source, *file, &mut store);
            let function = compiler.function(definition, &mut sentences)?;
            if let Role::Rule { kind, phase } = *role {
                self.probes.add(rules.len(), &function.sentences);
                rules.push(Rule {
                    name: definition.name.text.clone(),
                    phase,
                    kind,
                    site: declared.site(),
                    function: functions.len(),
                });
            }
            functions.push(function);
        }
        Ok(Program { functions, sentences, rules, store, ..self })
    }

    fn refuse_duplicates(&self) -> Result<()> {
        let mut by_name: FxHashMap<&str, Vec<&Declared>> = FxHashMap::default();
        for new in self.syntax.declared.iter().filter(|declared| declared.role != Role::Extern) {
            let name = &new.definition.name.text;
            let earlier = by_name.entry(name).or_default();
            if let Some(old) = earlier.iter().find(|old| self.definitions_clash(old, new)) {
                let error = self.error(&new.site(), format!("`{name}` is defined twice"));
                let first = self.locate(&old.site());
                return Err(error.note(format!("the first definition is at {first}")));
            }
            earlier.push(new);
        }
        Ok(())
    }

    /// Whether it is an error for these two definitions to have the same name.
    fn definitions_clash(&self, old: &Declared, new: &Declared) -> bool {
        if old.file == new.file {
            return true;
        }
        let (old_file, new_file) = (&self.syntax.files[old.file], &self.syntax.files[new.file]);
        // Rules and `$ENTRY` functions are meant for other files, and within a tier neither would
        // win.
        let are_exported = !old.role.is_local_function() && !new.role.is_local_function();
        if are_exported && old_file.tier == new_file.tier {
            return true;
        }
        // Rules are known to the user by name, so they clash across tiers too. But the user has not
        // asked for the sequel, so a built-in rule in it may share its name with one of theirs.
        let are_rules = matches!((old.role, new.role), (Role::Rule { .. }, Role::Rule { .. }));
        are_rules && old_file.is_sequel == new_file.is_sequel
    }

    /// Fills the tables in which [`resolve`](Self::resolve) looks up a name.
    ///
    /// A user's file sees its own functions first, then those with `$ENTRY`, then those of the file
    /// that was begun first, and then the built-in ones. The names are bound in the opposite order,
    /// so that a stronger definition overwrites a weaker one.
    fn bind_names(&mut self) {
        let Program { syntax, names, own_names, store, .. } = self;
        let mut written_in_rust = FxHashMap::default();
        for (number, builtin) in builtins::ALL.iter().enumerate() {
            written_in_rust.insert(store.word(builtin.name), Callee::Builtin(number));
        }
        names.fill(written_in_rust);

        let mut weakest_first = Vec::from_iter(syntax.declared.iter().enumerate());
        weakest_first.sort_by_key(|(_, Declared { file, role, .. })| {
            let tier = syntax.files[*file].tier as usize;
            let is_exported = !role.is_local_function();
            (tier, is_exported, Reverse(*file))
        });
        for (index, Declared { definition, file, role, .. }) in weakest_first {
            let name = store.word(&definition.name.text);
            let callee = Callee::Function(index);
            match role {
                // Laws and splits cannot be called.
                Role::Rule { kind: RuleKind::Law | RuleKind::Split, .. } => {}
                // An `$EXTERN` hides nothing. It only lets a call of an undefined name compile.
                Role::Extern => {
                    names[Tier::User as usize].entry(name).or_insert(callee);
                }
                Role::Rule { kind: RuleKind::Rule, .. } | Role::Function { .. } => {
                    let tier = syntax.files[*file].tier;
                    names[tier as usize].insert(name, callee);
                    names[Tier::User as usize].insert(name, callee);
                    if tier == Tier::User {
                        own_names.insert((*file, name), callee);
                    }
                }
            }
        }
    }
}

/// Refuses a rule with a pattern or a result that cannot be one term.
fn check_rule(source: &Source, sentences: &[Sentence]) -> Result<()> {
    for sentence in sentences {
        check_one_term(source, &sentence.pattern, "pattern")?;
        check_results(source, sentence)?;
    }
    Ok(())
}

/// Checks the result of a rule's sentence, or all those in its block. The patterns in a block do
/// not match the rule's argument, so they may be anything.
fn check_results(source: &Source, sentence: &Sentence) -> Result<()> {
    match &sentence.outcome {
        Outcome::Result(result) => check_one_term(source, result, "result"),
        Outcome::Block(_, block) => {
            deep(|| block.iter().try_for_each(|inner| check_results(source, inner)))
        }
    }
}

fn check_one_term(source: &Source, expression: &Expression, what: &str) -> Result<()> {
    // An `e.` variable or a call may stand for any number of terms. Every other part is one term.
    let has_any_length =
        |part: &Part| part.sequence_variable().is_some() || matches!(part.kind, PartKind::Call(_));
    let least_terms = expression.parts.iter().filter(|part| !has_any_length(part)).count();
    if expression.parts.is_empty() || least_terms > 1 {
        let message = format!("a rule's {what} must be one term");
        return Err(source.error(expression.span.clone(), message));
    }
    Ok(())
}

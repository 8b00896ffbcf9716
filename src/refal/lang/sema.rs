//! From loaded files to a program: names are resolved, and rules checked for their shape.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::ast::{self, Expression, Outcome, PartKind};
use super::builtins;
use super::code::{Callee, Site};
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
    /// then in `library`. So is the `sequel`, a file whose rules come after all of them.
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

        let mut store = std::mem::take(&mut program.store);
        let (mut functions, mut sentences, mut rules) = (Vec::new(), Vec::new(), Vec::new());
        for Declared { definition, file, role, .. } in &program.syntax.declared {
            let source = &program.syntax.files[*file].source;
            if let Role::Rule { .. } = role {
                check_rule(source, &definition.sentences, true)?;
            }
            let compiler = Compiler::new(&program, source, *file, &mut store);
            let function = compiler.function(definition, &mut sentences)?;
            if let Role::Rule { kind, phase } = *role {
                program.probes.add(rules.len(), &function.sentences);
                rules.push(Rule {
                    name: definition.name.text.clone(),
                    phase,
                    kind,
                    site: Site { file: *file, span: definition.name.span.clone() },
                    function: functions.len(),
                });
            }
            functions.push(function);
        }
        Ok(Program { functions, sentences, rules, store, ..program })
    }

    fn refuse_duplicates(&self) -> Result<()> {
        let mut seen: FxHashMap<&str, Vec<&Declared>> = FxHashMap::default();
        let site = |declared: &Declared| Site {
            file: declared.file,
            span: declared.definition.name.span.clone(),
        };
        let file = |declared: &Declared| &self.syntax.files[declared.file];
        let is_rule = |declared: &Declared| matches!(declared.role, Role::Rule { .. });
        let is_shared = |declared: &Declared| declared.role != Role::Function { entry: false };
        for new in self.syntax.declared.iter().filter(|declared| declared.role != Role::Extern) {
            let name = &new.definition.name.text;
            let earlier = seen.entry(name).or_default();
            let clashes = |old: &&&Declared| {
                let are_rivals =
                    is_rule(old) && is_rule(new) && file(old).is_sequel == file(new).is_sequel;
                let are_shared =
                    is_shared(old) && is_shared(new) && file(old).tier == file(new).tier;
                old.file == new.file || are_shared || are_rivals
            };
            if let Some(old) = earlier.iter().find(clashes) {
                let error = self.error(&site(new), format!("`{name}` is defined twice"));
                return Err(
                    error.note(format!("the first definition is at {}", self.locate(&site(old))))
                );
            }
            earlier.push(new);
        }
        Ok(())
    }

    /// A user's file sees its own functions first, then those with `$ENTRY`, then those of the file
    /// that was begun first, and then the built-in ones.
    fn bind_names(&mut self) {
        let Program { syntax, names, own_names, store, .. } = self;
        let natives = builtins::ALL
            .iter()
            .enumerate()
            .map(|(number, builtin)| (store.word(builtin.name), Callee::Builtin(number)));
        let natives: FxHashMap<_, _> = natives.collect();
        names.fill(natives);
        let mut weakest_first = Vec::from_iter(syntax.declared.iter().enumerate());
        weakest_first.sort_by_key(|(_, Declared { file, role, .. })| {
            (
                syntax.files[*file].tier as usize,
                *role != Role::Function { entry: false },
                Reverse(*file),
            )
        });
        for (index, Declared { definition, file, role, .. }) in weakest_first {
            let (name, callee) = (store.word(&definition.name.text), Callee::Function(index));
            match (role, syntax.files[*file].tier) {
                (Role::Rule { kind: RuleKind::Law | RuleKind::Split, .. }, _) => {}
                (Role::Extern, _) => drop(names[Tier::User as usize].entry(name).or_insert(callee)),
                (_, tier) => {
                    names[tier as usize].insert(name, callee);
                    names[Tier::User as usize].insert(name, callee);
                    own_names.extend((tier == Tier::User).then_some(((*file, name), callee)));
                }
            }
        }
    }
}

/// Refuses a rule's pattern or result that cannot be one term.
fn check_rule(source: &Source, sentences: &[ast::Sentence], outermost: bool) -> Result<()> {
    let one_term =
        |expression: &Expression, what: &str| {
            let varies = |part: &&ast::Part| {
                part.sequence_variable().is_some() || matches!(part.kind, PartKind::Call(_))
            };
            let varying = expression.parts.iter().filter(varies).count();
            match (expression.parts.len() - varying, varying) {
                (1, _) | (0, 1..) => Ok(()),
                _ => Err(source
                    .error(expression.span.clone(), format!("a rule's {what} must be one term"))),
            }
        };
    for sentence in sentences {
        if outermost {
            one_term(&sentence.pattern, "pattern")?;
        }
        match &sentence.outcome {
            Outcome::Result(result) => one_term(result, "result")?,
            Outcome::Block(_, block) => deep(|| check_rule(source, block, false))?,
        }
    }
    Ok(())
}

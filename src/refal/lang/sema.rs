//! From loaded files to a program: names are resolved, and rules checked for their shape.

use rustc_hash::FxHashMap;

use super::ast::{self, Expression, Outcome, PartKind};
use super::builtins;
use super::compile::Compiler;
use super::load::{Declared, File, Library, Role, load};
use super::probe::Probes;
use super::program::{Callee, Names, Program, Rule, Site};
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::refal::term::Store;

impl Program {
    /// Reads, checks and compiles a rule file. Its includes are looked for beside `path`, and
    /// then in `library`.
    pub fn load(
        source: Source,
        path: Option<&std::path::Path>,
        library: Library,
    ) -> Result<Program> {
        let syntax = load(File { source, path: path.map(Into::into), built_in: false }, library)?;
        let mut program = Program {
            syntax,
            functions: Vec::new(),
            names: Names::default(),
            sentences: Vec::new(),
            rules: Vec::new(),
            probes: Probes::default(),
            store: Store::default(),
        };
        program.refuse_duplicates()?;
        program.bind_names();

        let mut store = std::mem::take(&mut program.store);
        let (mut functions, mut sentences, mut rules) = (Vec::new(), Vec::new(), Vec::new());
        for Declared { definition, file, role } in &program.syntax.declared {
            let source = &program.syntax.files[*file].source;
            if let Role::Rule { .. } = role {
                check_rule(source, &definition.sentences, true)?;
            }
            let compiler = Compiler::new(&program, source, *file, &mut store);
            let function = compiler.function(definition, &mut sentences)?;
            if let Role::Rule { phase } = *role {
                program.probes.add(rules.len(), &function.sentences);
                rules.push(Rule {
                    name: definition.name.text.clone(),
                    phase,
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
        let built_in = |declared: &Declared| self.syntax.files[declared.file].built_in;
        let is_rule = |declared: &Declared| matches!(declared.role, Role::Rule { .. });
        for new in &self.syntax.declared {
            let name = &new.definition.name.text;
            let earlier = seen.entry(name).or_default();
            let clashes =
                |old: &&&Declared| built_in(old) == built_in(new) || (is_rule(old) && is_rule(new));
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

    fn bind_names(&mut self) {
        let Program { syntax, names, store, .. } = self;
        let natives =
            builtins::all().map(|builtin| (store.word(builtin.name), Callee::Builtin(builtin)));
        names.in_library.extend(natives);
        let mut defined = |built_in: bool| -> Vec<_> {
            let declared = syntax.declared.iter().enumerate();
            declared
                .filter(|(_, declared)| syntax.files[declared.file].built_in == built_in)
                .map(|(index, declared)| {
                    (store.word(&declared.definition.name.text), Callee::Function(index))
                })
                .collect()
        };
        names.in_library.extend(defined(true));
        names.in_user_files = names.in_library.clone();
        names.in_user_files.extend(defined(false));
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

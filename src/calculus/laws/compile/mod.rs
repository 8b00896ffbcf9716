//! Compiling the sentences of laws to goals.
//!
//! `builder` makes the goals. This file works out from them which of the engine's shortcuts are
//! safe: when a law can be skipped, when its failures can be remembered, and when it can sweep.

mod builder;

use self::builder::Builder;
use super::goals::{Case, Goal, GoalKind, ItemGoal, Law, Laws, Sentence};
use super::item::{Changes, Class, Kind, Kinds};
use super::read::read;
use super::shapes::{equal_length_cut, factor_width, has_calls};
use super::syntax;
use crate::base::error::Result;
use crate::refal::lang::{Compiler, Program, RuleKind};
use crate::refal::term::Store;

impl Laws {
    pub fn compile(program: &mut Program) -> Result<Laws> {
        let mut laws = Vec::new();
        // When the bits are used up, this becomes zero, and later sentences go without.
        let mut next_memo_bit = 1u32;
        for rule in 0..program.rules.len() {
            let mut law = Law::default();
            for position in 0..program.law(rule).len() {
                let number = program.add_sentence(rule, program.law(rule)[position].span.clone());
                let mut sentence = program.with_store(|program, store| {
                    compile_sentence(program, store, rule, position, number)
                })?;
                if sentence.depends_only_on_head() && has_calls(&sentence.syntax) {
                    sentence.memo_bit = next_memo_bit;
                    next_memo_bit <<= 1;
                }
                law.add(sentence);
            }
            laws.push(law);
        }
        Ok(Laws(laws))
    }

    /// The sentences of a law or a split, as they were read.
    pub fn syntax(&self, rule: usize) -> impl Iterator<Item = &syntax::Sentence> {
        self.0[rule].sentences.iter().map(|sentence| &sentence.syntax)
    }
}

impl Law {
    fn add(&mut self, mut sentence: Sentence) {
        // A sweep goes on without asking whether an earlier sentence has come to apply.
        if self.reads_equations {
            sentence.sweep_width = None;
        }
        self.woken_by |= sentence.enabling_changes();
        // A new variable needs a name that no equation has.
        let adds_names = sentence.cases.iter().any(|case| !case.new_variables.is_empty());
        self.reads_equations |= adds_names || self.woken_by.meets(equations_change());
        self.sentences.push(sentence);
    }
}

impl Sentence {
    /// Whether nothing but the item at its head decides whether it applies there.
    fn depends_only_on_head(&self) -> bool {
        !self.is_split && self.reads.all == Changes::NONE && self.cases[0].substitution.is_empty()
    }

    /// The changes after which it may apply to a state to which it did not.
    fn enabling_changes(&self) -> Changes {
        // A substitution can be refused for reasons that lie anywhere in the state.
        if self.cases.iter().any(|case| !case.substitution.is_empty()) {
            return Changes::ALL;
        }
        // Trimming an equation brings no new factor, so it is nothing to a sweep.
        let new_heads = if self.sweep_width.is_some() {
            Changes::added(Kind::Equation)
        } else {
            arrivals(self.head.kinds)
        };
        new_heads | self.reads.all
    }
}

/// The changes that may bring an item for a pattern of these kinds.
fn arrivals(kinds: Kinds) -> Changes {
    let trimmed = if kinds.meets(Kind::Equation) { Changes::TRIMMED } else { Changes::NONE };
    Changes::added(kinds) | trimmed
}

/// Compiles the sentence at `position` in a rule. `number` is its number in the program.
fn compile_sentence(
    program: &Program,
    store: &mut Store,
    rule: usize,
    position: usize,
    number: usize,
) -> Result<Sentence> {
    let site = &program.rules[rule].site;
    let source = program.source(site);
    let is_split = program.rules[rule].kind == RuleKind::Split;
    let syntax = read(&program.law(rule)[position], source)?;
    if syntax.cases.len() > 1 && !is_split {
        return Err(source.error(syntax.span, "a law has one outcome; cases are for a $SPLIT"));
    }

    let cut = equal_length_cut(&syntax);
    let mut builder = Builder::new(Compiler::new(program, source, site.file, store));
    let head = builder.add_goals(&syntax, cut.as_ref())?;
    let cases: Vec<Case> =
        syntax.cases.iter().map(|case| builder.case(case)).collect::<Result<_>>()?;
    let Builder { compiler, goals, mut reads, .. } = builder;

    let matches_equation = syntax.left.iter().any(|item| item.class == Class::Equation);
    if matches_equation && !cases[0].is_false && cases[0].equations.is_empty() {
        // Removing the only equation leaves `ε = ε`, which may be no change. Once there is another
        // equation, the same match counts.
        reads.add_unwatched(Changes::added(Kind::Equation));
    }
    // A sweep changes the board only when it ends, so nothing in it may read the equations there.
    // Naming a new variable does, to find a name that is not in use.
    let may_sweep =
        !is_split && !reads.all.meets(equations_change()) && cases[0].new_variables.is_empty();
    let variables = compiler.variables.iter().map(|(&name, &register)| (name.into(), register));
    Ok(Sentence {
        number,
        memo_bit: 0,
        is_split,
        registers: compiler.registers,
        variables: variables.collect(),
        needs: needed_kinds(&head, &goals),
        sweep_width: if may_sweep { factor_width(&syntax) } else { None },
        head,
        goals,
        cases,
        reads,
        syntax,
    })
}

/// For each item that a match must find, the kinds that it may have.
fn needed_kinds(head: &ItemGoal, goals: &[Goal]) -> Vec<Kinds> {
    let mut needs = Vec::new();
    for goal in goals {
        if let GoalKind::Item(item) = &goal.kind {
            needs.push(item.kinds);
        }
    }
    needs.push(head.kinds);
    needs
}

/// An equation is added or removed. Any change to one counts as removing it.
fn equations_change() -> Changes {
    Changes::added(Kind::Equation) | Changes::removed(Kind::Equation)
}

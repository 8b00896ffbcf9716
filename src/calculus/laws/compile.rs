//! Sentences of laws to goals.

use super::goals::{Binder, Case, Goal, GoalKind, ItemGoal, KeySource, Law, Laws, Reads, Sentence};
use super::item::{Changes, Class, Kind, Kinds};
use super::read::read;
use super::shapes::{calls, cut, window};
use super::syntax::{self, Comparison, Guard, Test, is_capital, names, scope};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::refal::lang::ast::{Expression, Part};
use crate::refal::lang::{Compiler, Program, RuleKind};

impl Laws {
    pub fn compile(program: &mut Program) -> Result<Laws> {
        let (mut laws, mut memo_bit) = (Vec::new(), 1u32);
        for rule in 0..program.rules.len() {
            let mut law = Law::default();
            for position in 0..program.law(rule).len() {
                let number = program.add_sentence(rule, program.law(rule)[position].span.clone());
                let mut sentence = sentence(program, rule, position, number)?;
                if sentence.memo_bit != 0 {
                    sentence.memo_bit = memo_bit;
                    memo_bit <<= 1;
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
        sentence.sweep_width.take_if(|_| self.reads_equations);
        let heads = if sentence.sweep_width.is_some() {
            Changes::added(Kind::Equation)
        } else {
            arrivals(sentence.head.kinds)
        };
        let is_refusable = sentence.cases.iter().any(|case| !case.substitution.is_empty());
        self.woken_by |= if is_refusable { Changes::ALL } else { heads | sentence.reads.all };
        let adds_names = sentence.cases.iter().any(|case| !case.new_variables.is_empty());
        self.reads_equations |= adds_names || self.woken_by.meets(equations_change());
        self.sentences.push(sentence);
    }
}

/// The changes that may bring an item for a pattern of these kinds.
fn arrivals(kinds: Kinds) -> Changes {
    let trimmed = if kinds.meets(Kind::Equation) { Changes::TRIMMED } else { Changes::default() };
    Changes::added(kinds) | trimmed
}

fn sentence(
    program: &mut Program,
    rule: usize,
    position: usize,
    number: usize,
) -> Result<Sentence> {
    program.with_store(|program, store| {
        let (site, is_split) =
            (&program.rules[rule].site, program.rules[rule].kind == RuleKind::Split);
        let source = program.source(site);
        let syntax = read(&program.law(rule)[position], source)?;
        if syntax.cases.len() > 1 && !is_split {
            return Err(source.error(syntax.span, "a law has one outcome; cases are for a $SPLIT"));
        }
        let cut = cut(&syntax);
        let mut compiler = Compiler::new(program, source, site.file, store);
        compiler.head_of = |name| is_capital(name).then_some("Var");
        let mut builder =
            Builder { compiler, goals: Vec::new(), reads: Reads::default(), can_watch: true };

        let mut head = match &cut {
            Some((end, parts)) => {
                ItemGoal { cut: Some(*end), ..builder.item(&syntax.left[0], parts)? }
            }
            None => builder.item(&syntax.left[0], &syntax.left[0].subjects)?,
        };
        let first_equation = syntax.left.iter().position(|item| item.class == Class::Equation);
        head.sets_turn = first_equation == Some(0);
        for (position, item) in syntax.left.iter().enumerate().skip(1) {
            let bound = builder.compiler.variables.len();
            let goal = ItemGoal {
                sets_turn: first_equation == Some(position),
                ..builder.other_item(item, false)?
            };
            builder.goals.push(Goal { kind: GoalKind::Item(goal), span: item.span.clone(), bound });
        }
        syntax.guards.iter().try_for_each(|guard| builder.guard(guard))?;
        builder.gather(syntax.cases.iter().flat_map(syntax::Case::expressions), &syntax.span);
        let bound = builder.compiler.variables.len();
        builder.goals.push(Goal { kind: GoalKind::Conclude, span: syntax.span.clone(), bound });
        let cases: Vec<Case> =
            syntax.cases.iter().map(|case| builder.case(case)).collect::<Result<_>>()?;

        let Builder { compiler, goals, mut reads, .. } = builder;
        if first_equation.is_some() && !cases[0].is_false && cases[0].equations.is_empty() {
            // Removing the only equation leaves `ε = ε`, which may be no change.
            reads.add(Changes::added(Kind::Equation), false);
        }
        let kinds = |goal: &Goal| {
            if let GoalKind::Item(item) = &goal.kind { Some(item.kinds) } else { None }
        };
        let is_pure =
            reads.all == Changes::default() && cases[0].substitution.is_empty() && !is_split;
        Ok(Sentence {
            number,
            memo_bit: (is_pure && calls(&syntax)).into(),
            is_split,
            registers: compiler.registers,
            variables: compiler
                .variables
                .iter()
                .map(|(&name, &register)| (name.into(), register))
                .collect(),
            needs: goals.iter().filter_map(kinds).chain([head.kinds]).collect(),
            sweep_width: window(&syntax)
                .filter(|_| !is_split && !reads.all.meets(equations_change())),
            head,
            goals,
            cases,
            reads,
            syntax,
        })
    })
}

fn equations_change() -> Changes {
    Changes::added(Kind::Equation) | Changes::removed(Kind::Equation)
}

impl Reads {
    fn add(&mut self, changes: Changes, is_watched: bool) {
        self.all |= changes;
        self.unwatched |= if is_watched { Changes::default() } else { changes };
    }
}

struct Builder<'a> {
    compiler: Compiler<'a>,
    goals: Vec<Goal>,
    reads: Reads,
    /// Whether every failure of the next goal is really tried, and so can leave a watch.
    can_watch: bool,
}

impl<'a> Builder<'a> {
    fn binder(&mut self, patterns: &'a [Expression]) -> Result<Binder> {
        if let Some((name, span)) =
            patterns.iter().flat_map(names).find(|(name, _)| scope(name).is_some())
        {
            let message =
                format!("`{name}` stands for items of the state, so a pattern needs another name");
            return Err(self.compiler.source.error(span.clone(), message));
        }
        let subject = self.compiler.allocate(patterns.len());
        let pattern = self.compiler.pattern(&Vec::from_iter(patterns.iter().zip(subject..)))?;
        Ok(Binder { subject, pattern })
    }

    fn item(&mut self, item: &syntax::Item, subjects: &'a [Expression]) -> Result<ItemGoal> {
        let register = |part: &Part| self.compiler.variables.get(part.variable()?).copied();
        let mut keys = Vec::new();
        if item.class != Class::Equation {
            let parts = &subjects[0].parts;
            keys.extend(register(&parts[0]).map(KeySource::Defined));
            for inside in parts.iter().filter(|part| part.span.is_empty()).filter_map(Part::inside)
            {
                keys.extend(inside.iter().enumerate().filter_map(|(position, part)| {
                    let is_exponent = item.class == Class::Condition && position > 0;
                    match part.sequence_variable() {
                        Some(_) => register(part).map(KeySource::Exponent),
                        None => register(part).filter(|_| !is_exponent).map(KeySource::Element),
                    }
                }));
            }
        }
        let (class, kinds, binder) = (item.class, item.kinds, self.binder(subjects)?);
        Ok(ItemGoal { class, kinds, binder, keys, sets_turn: false, cut: None })
    }

    fn other_item(&mut self, item: &'a syntax::Item, negated: bool) -> Result<ItemGoal> {
        let goal = self.item(item, &item.subjects)?;
        match negated {
            true => self.reads.add(Changes::removed(item.kinds), false),
            false => self
                .reads
                .add(arrivals(item.kinds), self.can_watch && item.class != Class::Equation),
        }
        Ok(goal)
    }

    /// Binds the names such as `e.Rest` that `expressions` use.
    fn gather(&mut self, expressions: impl IntoIterator<Item = &'a Expression>, span: &Span) {
        for (name, _) in expressions.into_iter().flat_map(names) {
            if let Some(kinds) = scope(name).filter(|_| !self.compiler.variables.contains_key(name))
            {
                let (register, bound) = (self.compiler.allocate(1), self.compiler.variables.len());
                self.compiler.variables.insert(name, register);
                let brackets = ["(e.Equations)", "(e.Clauses)", "(e.Conditions)", "(e.Rest)"];
                let own = brackets.into_iter().filter(|text| text.contains(name));
                own.for_each(|text| self.compiler.know_bracket(text, register));
                self.reads.add(Changes::any_to(kinds), false);
                self.goals.push(Goal {
                    kind: GoalKind::Gather(kinds, register),
                    span: span.clone(),
                    bound,
                });
            }
        }
    }

    fn guard(&mut self, &Guard { negated, ref test, ref span }: &'a Guard) -> Result<()> {
        let [values, _] = test.expressions();
        self.gather(values, span);
        let (bound, conditions) = (self.compiler.variables.len(), Class::Condition.kinds());
        let goal = |kind| Goal { kind, span: span.clone(), bound };
        let step = match test {
            Test::Item(item) => GoalKind::Item(self.other_item(item, negated)?),
            Test::Compare(comparison, [first, second]) => {
                if *comparison == Comparison::SameLength {
                    self.reads.add(Changes::any_to(conditions), false);
                }
                GoalKind::Compare(
                    *comparison,
                    [self.compiler.template(first)?, self.compiler.template(second)?],
                )
            }
            &Test::In { ref element, ref words, scope } => {
                let words = self.compiler.template(words)?;
                if names(element).iter().all(|(name, _)| self.compiler.variables.contains_key(name))
                {
                    match negated {
                        true => self.reads.add(Changes::removed(scope), self.can_watch),
                        false => self.reads.add(Changes::added(scope), false),
                    }
                    let element = self.compiler.template(element)?;
                    self.goals.push(goal(GoalKind::Occurs { negated, element, words, scope }));
                    return Ok(());
                }
                self.reads.add(Changes::any_to(scope), false);
                GoalKind::Among {
                    words,
                    scope,
                    binder: self.binder(std::slice::from_ref(element))?,
                }
            }
            Test::Lineage { part, end, letter } => {
                self.reads.add(
                    if negated { Changes::removed(conditions) } else { Changes::added(conditions) },
                    false,
                );
                self.can_watch = false;
                let letter = self.compiler.template(letter)?;
                GoalKind::Lineage {
                    end: *end,
                    letter,
                    binder: self.binder(std::slice::from_ref(part))?,
                }
            }
            Test::Holds(call) => GoalKind::Holds(self.compiler.template(call)?),
            Test::Matches { value, pattern } => GoalKind::Matches(
                self.compiler.template(value)?,
                self.binder(std::slice::from_ref(pattern))?,
            ),
        };
        if negated {
            self.compiler.variables.truncate(bound);
        }
        self.goals.push(if negated {
            goal(GoalKind::Not(Box::new(goal(step))))
        } else {
            goal(step)
        });
        Ok(())
    }

    fn case(&mut self, case: &'a syntax::Case) -> Result<Case> {
        let (compiler, mut new_variables) = (&mut self.compiler, Vec::new());
        let bound = compiler.variables.len();
        for (position, [variable, _]) in case.substitution.iter().enumerate() {
            compiler.template(variable)?;
            let is_same = |[other, _]: &[Expression; 2]| {
                other.parts[0].variable() == variable.parts[0].variable()
            };
            if case.substitution[..position].iter().any(is_same) {
                return Err(compiler
                    .source
                    .error(variable.span.clone(), "this variable is substituted twice"));
            }
        }
        for (name, _) in case.expressions().flat_map(names).filter(|(name, _)| is_capital(name)) {
            if !compiler.variables.contains_key(name) {
                new_variables.push(compiler.allocate(1));
                compiler.variables.insert(name, new_variables[new_variables.len() - 1]);
            }
        }
        let mut pairs = |pairs: Vec<&'a [Expression]>| {
            let pair = |pair: &'a [Expression]| {
                Ok([compiler.template(&pair[0])?, compiler.template(&pair[1])?])
            };
            pairs.into_iter().map(pair).collect::<Result<Vec<_>>>()
        };
        let (equations, others): (Vec<_>, Vec<_>) =
            case.items.iter().partition(|item| item.class == Class::Equation);
        let compiled = Case {
            is_false: case.is_false,
            new_variables,
            equations: pairs(equations.iter().map(|item| &item.subjects[..]).collect())?,
            substitution: pairs(case.substitution.iter().map(|pair| &pair[..]).collect())?,
            renaming: pairs(case.renaming.iter().map(|pair| &pair[..]).collect())?,
            others: others
                .iter()
                .map(|item| Ok((item.class, compiler.template(&item.subjects[0])?)))
                .collect::<Result<_>>()?,
            terms: case
                .terms
                .iter()
                .map(|terms| compiler.template(terms))
                .collect::<Result<_>>()?,
        };
        compiler.variables.truncate(bound);
        Ok(compiled)
    }
}

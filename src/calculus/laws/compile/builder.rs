//! Compiling the items, guards and cases of one sentence, from left to right.
//!
//! Each goal also records what it reads: the changes to the state after which it may hold where it
//! has failed. A goal that wants an item reads additions, and one that forbids an item reads
//! removals.

use super::arrivals;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::calculus::laws::goals::{Binder, Case, Goal, GoalKind, ItemGoal, KeySource, Reads};
use crate::calculus::laws::item::{Changes, Class, Kinds};
use crate::calculus::laws::syntax::{self, Comparison, Guard, Test, is_capital, names, scope};
use crate::calculus::state::End;
use crate::refal::lang::ast::{Expression, Part};
use crate::refal::lang::{Compiler, Register, Template};

/// The names that stand for items of the state, each as it is written in a bracket.
const SCOPE_BRACKETS: [&str; 4] = ["(e.Equations)", "(e.Clauses)", "(e.Conditions)", "(e.Rest)"];

impl Reads {
    /// Adds changes after which the sentence must be tried on all items again.
    pub(super) fn add_unwatched(&mut self, changes: Changes) {
        self.all |= changes;
        self.unwatched |= changes;
    }
}

pub struct Builder<'a> {
    pub compiler: Compiler<'a>,
    pub goals: Vec<Goal>,
    pub reads: Reads,
    /// Whether every failure of the next goal is really tried, and so can leave a watch. After a
    /// guard on a lineage that is not so, as shortcuts skip letters.
    can_watch: bool,
}

impl<'a> Builder<'a> {
    pub fn new(mut compiler: Compiler<'a>) -> Self {
        // A capital matches only a variable, whose term begins with `Var`.
        compiler.head_of = |name| is_capital(name).then_some("Var");
        Builder { compiler, goals: Vec::new(), reads: Reads::default(), can_watch: true }
    }

    /// Adds the goals of a sentence, and returns its head. If the head is matched by cuts into
    /// equally long parts, `cut` has the end at which they are, and the patterns of the four parts.
    pub fn add_goals(
        &mut self,
        sentence: &'a syntax::Sentence,
        cut: Option<&'a (End, Vec<Expression>)>,
    ) -> Result<ItemGoal> {
        let first_equation = sentence.left.iter().position(|item| item.class == Class::Equation);
        let first = &sentence.left[0];
        let mut head = match cut {
            Some((end, parts)) => ItemGoal { cut: Some(*end), ..self.item(first, parts)? },
            None => self.item(first, &first.subjects)?,
        };
        head.sets_turn = first_equation == Some(0);

        for (position, item) in sentence.left.iter().enumerate().skip(1) {
            let bound = self.bound();
            let mut goal = self.other_item(item, false)?;
            goal.sets_turn = first_equation == Some(position);
            self.push(GoalKind::Item(goal), &item.span, bound);
        }
        for guard in &sentence.guards {
            self.guard(guard)?;
        }
        self.gather(sentence.cases.iter().flat_map(syntax::Case::expressions), &sentence.span);
        self.push(GoalKind::Conclude, &sentence.span, self.bound());
        Ok(head)
    }

    /// How many names are bound so far.
    fn bound(&self) -> usize {
        self.compiler.variables.len()
    }

    fn is_bound(&self, name: &str) -> bool {
        self.compiler.variables.contains_key(name)
    }

    /// The register of a part that is a bound name.
    fn register(&self, part: &Part) -> Option<Register> {
        self.compiler.variables.get(part.variable()?).copied()
    }

    /// Gives a name a register that no pattern writes. The engine fills it.
    fn declare(&mut self, name: &'a str) -> Register {
        let register = self.compiler.allocate(1);
        self.compiler.variables.insert(name, register);
        register
    }

    fn push(&mut self, kind: GoalKind, span: &Span, bound: usize) {
        self.goals.push(Goal { kind, span: span.clone(), bound });
    }

    /// Adds changes for which the next goal leaves a watch when it fails, if it can.
    fn read_with_watch(&mut self, changes: Changes) {
        if self.can_watch {
            self.reads.all |= changes;
        } else {
            self.reads.add_unwatched(changes);
        }
    }

    /// Compiles patterns that must all match, each against a subject of its own.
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
        // The keys come first, as only the names that are bound before the item can find it.
        let keys = self.key_sources(item.class, &subjects[0].parts);
        let binder = self.binder(subjects)?;
        let syntax::Item { class, kinds, .. } = *item;
        Ok(ItemGoal { class, kinds, binder, keys, sets_turn: false, cut: None })
    }

    /// The bound names in the pattern of a clause or a condition, by which the index can find it.
    fn key_sources(&self, class: Class, parts: &[Part]) -> Vec<KeySource> {
        let mut keys = Vec::new();
        if class == Class::Equation {
            return keys;
        }
        // A condition begins with its letter, and a clause with `OR`, which is no name.
        if let Some(register) = self.register(&parts[0]) {
            keys.push(KeySource::Defined(register));
        }
        // Literals and blocks are the brackets that the reader has made, which have no span.
        for inside in parts.iter().filter(|part| part.span.is_empty()).filter_map(Part::inside) {
            for (position, part) in inside.iter().enumerate() {
                let Some(register) = self.register(part) else { continue };
                let is_in_exponent = class == Class::Condition && position > 0;
                if part.sequence_variable().is_some() {
                    keys.push(KeySource::Exponent(register));
                } else if !is_in_exponent {
                    keys.push(KeySource::Element(register));
                }
            }
        }
        keys
    }

    /// An item other than the head, which the matcher has to look for.
    fn other_item(&mut self, item: &'a syntax::Item, negated: bool) -> Result<ItemGoal> {
        let goal = self.item(item, &item.subjects)?;
        if negated {
            self.reads.add_unwatched(Changes::removed(item.kinds));
        } else if item.class == Class::Equation {
            // Equations have no keys to watch.
            self.reads.add_unwatched(arrivals(item.kinds));
        } else {
            self.read_with_watch(arrivals(item.kinds));
        }
        Ok(goal)
    }

    /// Adds goals that bind the names such as `e.Rest` in `expressions`, unless they are bound.
    fn gather(&mut self, expressions: impl IntoIterator<Item = &'a Expression>, span: &Span) {
        for (name, _) in expressions.into_iter().flat_map(names) {
            let Some(kinds) = scope(name) else { continue };
            if self.is_bound(name) {
                continue;
            }
            let bound = self.bound();
            let register = self.declare(name);
            // The board makes a bracket around these items, so `(e.Rest)` need not build another.
            if let Some(text) = SCOPE_BRACKETS.into_iter().find(|text| text.contains(name)) {
                self.compiler.know_bracket(text, register);
            }
            self.reads.add_unwatched(Changes::any_to(kinds));
            self.push(GoalKind::Gather(kinds, register), span, bound);
        }
    }

    fn guard(&mut self, guard: &'a Guard) -> Result<()> {
        let [evaluated, _matched] = guard.test.expressions();
        self.gather(evaluated, &guard.span);
        let bound = self.bound();
        let mut kind = self.test(&guard.test, guard.negated)?;
        // `Occurs` has its negation built in, since it leaves a watch only when negated.
        if guard.negated && !matches!(kind, GoalKind::Occurs { .. }) {
            // The names that a negated guard binds are not seen outside it.
            self.compiler.variables.truncate(bound);
            kind = GoalKind::Not(Box::new(Goal { kind, span: guard.span.clone(), bound }));
        }
        self.push(kind, &guard.span, bound);
        Ok(())
    }

    fn test(&mut self, test: &'a Test, negated: bool) -> Result<GoalKind> {
        let conditions = Class::Condition.kinds();
        Ok(match test {
            Test::Item(item) => GoalKind::Item(self.other_item(item, negated)?),
            Test::Compare(comparison, values) => {
                if *comparison == Comparison::SameLength {
                    // The length of a letter depends on whether it has a condition.
                    self.reads.add_unwatched(Changes::any_to(conditions));
                }
                GoalKind::Compare(*comparison, self.pair(values)?)
            }
            Test::In { element, words, scope } => {
                self.membership(element, words, *scope, negated)?
            }
            Test::Lineage { part, end, letter } => {
                let changes =
                    if negated { Changes::removed(conditions) } else { Changes::added(conditions) };
                self.reads.add_unwatched(changes);
                self.can_watch = false;
                let letter = self.compiler.template(letter)?;
                let binder = self.binder(std::slice::from_ref(part))?;
                GoalKind::Lineage { end: *end, letter, binder }
            }
            Test::Holds(call) => GoalKind::Holds(self.compiler.template(call)?),
            Test::Matches { value, pattern } => {
                let value = self.compiler.template(value)?;
                GoalKind::Matches(value, self.binder(std::slice::from_ref(pattern))?)
            }
        })
    }

    /// `element in words`, which is a test if the element is known, and else a search for one.
    fn membership(
        &mut self,
        element: &'a Expression,
        words: &'a Expression,
        scope: Kinds,
        negated: bool,
    ) -> Result<GoalKind> {
        let words = self.compiler.template(words)?;
        if !names(element).iter().all(|(name, _)| self.is_bound(name)) {
            self.reads.add_unwatched(Changes::any_to(scope));
            let binder = self.binder(std::slice::from_ref(element))?;
            return Ok(GoalKind::Among { words, scope, binder });
        }
        if negated {
            self.read_with_watch(Changes::removed(scope));
        } else {
            self.reads.add_unwatched(Changes::added(scope));
        }
        let element = self.compiler.template(element)?;
        Ok(GoalKind::Occurs { negated, element, words, scope })
    }

    pub fn case(&mut self, case: &'a syntax::Case) -> Result<Case> {
        self.check_substituted_variables(&case.substitution)?;
        let bound = self.bound();
        let mut compiled = Case { is_false: case.is_false, ..Case::default() };
        for (name, _) in case.expressions().flat_map(names) {
            if is_capital(name) && !self.is_bound(name) {
                compiled.new_variables.push(self.declare(name));
            }
        }
        for equation in case.items.iter().filter(|item| item.class == Class::Equation) {
            compiled.equations.push(self.pair(&equation.subjects)?);
        }
        for arrow in &case.substitution {
            compiled.substitution.push(self.pair(arrow)?);
        }
        for arrow in &case.renaming {
            compiled.renaming.push(self.pair(arrow)?);
        }
        for item in case.items.iter().filter(|item| item.class != Class::Equation) {
            compiled.others.push((item.class, self.compiler.template(&item.subjects[0])?));
        }
        for terms in &case.terms {
            compiled.terms.push(self.compiler.template(terms)?);
        }
        // Each case has new variables of its own.
        self.compiler.variables.truncate(bound);
        Ok(compiled)
    }

    /// Each variable on the left of an arrow must be bound by the match, and may stand there once.
    fn check_substituted_variables(&mut self, substitution: &'a [[Expression; 2]]) -> Result<()> {
        for (position, [variable, _]) in substitution.iter().enumerate() {
            // Compiling it fails if it is not bound.
            self.compiler.template(variable)?;
            let name = variable.parts[0].variable();
            if substitution[..position].iter().any(|[other, _]| other.parts[0].variable() == name) {
                let message = "this variable is substituted twice";
                return Err(self.compiler.source.error(variable.span.clone(), message));
            }
        }
        Ok(())
    }

    /// The templates of two expressions, such as the sides of an equation or of an arrow.
    fn pair(&mut self, both: &'a [Expression]) -> Result<[Template; 2]> {
        Ok([self.compiler.template(&both[0])?, self.compiler.template(&both[1])?])
    }
}

//! The solver: it runs a request, and outlives one that goes wrong.
//!
//! A request is run in stages. First the question is decided. Only after `unsat` is evidence made,
//! from the record of that search. Each stage may end in an internal error, or be left behind on
//! its thread for overrunning the budget. Then the solver is replaced by a new one with the same
//! rules, and what the earlier stages have found still stands. So to ask for evidence never costs
//! the answer.

use std::sync::Arc;

use super::answer::Answer;
use super::evidence::{self, Record};
use super::formula::Method;
use super::request::{Finding, Question, Report, Request, Wanted};
use super::solutions::{self, DEFAULT_MAX_STATES, Description};
use super::states::WordProblem;
use super::task::{Counters, Purpose, Task};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::base::fault::contain;
use crate::base::source::InputLimits;
use crate::base::supervisor::supervise;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::recompress::{DEFAULT_MAX_CASES, Stepper};
use crate::calculus::rules::Rules;
use crate::calculus::state::{Problem, Solution, State};
use crate::formula::simplify::Simplifier;
use crate::refal::engine::Driver;
use crate::refal::lang::Limits;

/// How words are searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Strategy {
    /// Nielsen splits, powers and counting
    #[default]
    Auto,
    /// PairComp, BlockComp and arithmetic on the indices alone
    Recompression,
    /// The laws and splits of the rule files alone
    Splits,
}

/// What is fixed when a solver is made.
#[derive(Clone)]
pub struct Settings {
    pub strategy: Strategy,
    pub method: Method,
    pub threads: usize,
    /// Those for the files of the rules for terms, and for a session's scripts.
    pub input_limits: InputLimits,
    /// Whether a stage that overruns its budget is left behind on a thread of its own.
    pub is_supervised: bool,
    /// A model of the formulas, against which each clause of their search is held.
    #[cfg(test)]
    pub planted: Option<crate::formula::Interpretation>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            strategy: Strategy::default(),
            method: Method::default(),
            threads: 1,
            input_limits: InputLimits::default(),
            is_supervised: false,
            #[cfg(test)]
            planted: None,
        }
    }
}

/// Decides word equations, on states that a rule set normalises.
pub struct Solver {
    pub(crate) stepper: Stepper,
    pub(crate) settings: Settings,
    pub(crate) counters: Arc<Counters>,
    simplifier: Option<Arc<Simplifier>>,
    /// The solver that takes this one's place while it is on another thread.
    spare: Option<Box<Solver>>,
}

/// What one search has found, and the rules of the user's that it has relied on.
type Decided<M> = (Finding<M>, Vec<String>);

impl Solver {
    /// A solver that works on one thread, and is deterministic.
    pub fn new(rules: &Rules) -> Self {
        let normalizer = Normalizer::with(rules, Driver::Direct, Limits::default());
        Solver::on(Stepper { normalizer, max_cases: DEFAULT_MAX_CASES })
    }

    pub(crate) fn on(stepper: Stepper) -> Self {
        let settings = Settings::default();
        Solver { stepper, settings, counters: Arc::default(), simplifier: None, spare: None }
    }

    pub(crate) fn with_settings(self, settings: Settings) -> Self {
        Solver { settings, spare: None, ..self }
    }

    /// Lets the search use up to `threads` threads. Which solution it finds may then vary.
    pub fn with_threads(self, threads: usize) -> Self {
        let settings = Settings { threads: threads.max(1), ..self.settings.clone() };
        self.with_settings(settings)
    }

    /// Decides whether `state` has a solution. One that is returned has been checked.
    ///
    /// An error is a fault of the rules.
    pub fn solve(&mut self, state: &State, budget: &Budget) -> Result<Answer<Solution>> {
        Ok(self.run(Request::new(WordProblem(state.clone().into()), budget))?.answer)
    }

    /// As [`solve`](Self::solve), for a state with constraints.
    pub fn solve_problem(
        &mut self,
        problem: &Problem,
        budget: &Budget,
    ) -> Result<Answer<Solution>> {
        Ok(self.run(Request::new(WordProblem(problem.clone()), budget))?.answer)
    }

    /// Describes the solutions of `problem`. For quadratic equations the description is complete,
    /// unless the budget ends first.
    pub fn solutions(&mut self, problem: &Problem, budget: &Budget) -> Result<Description> {
        solutions::describe(self, problem, DEFAULT_MAX_STATES, budget)
    }

    /// The end of the budget is an answer. An error is a fault of the rules.
    pub(crate) fn run<Q>(&mut self, request: Request<'_, Q>) -> Result<Report<Q::Model>>
    where
        Q: Question<Model: Send> + Send + Sync + 'static,
    {
        let Request { question, wanted, budget } = request;
        let question = Arc::new(question);
        self.run_stages(wanted, budget, |solver, purpose| {
            let question = question.clone();
            solver.supervised(budget, move |solver, budget| {
                solver.decide(&*question, purpose, budget)
            })?
        })
    }

    /// As [`run`](Self::run), for a question that borrows its input, and so has to be decided on
    /// this thread.
    pub(crate) fn run_here<Q: Question>(
        &mut self,
        request: Request<'_, Q>,
    ) -> Result<Report<Q::Model>> {
        let Request { question, wanted, budget } = request;
        self.run_stages(wanted, budget, |solver, purpose| {
            solver.contained(|solver| solver.decide(&question, purpose, budget))?
        })
    }

    fn run_stages<M>(
        &mut self,
        wanted: Wanted,
        budget: &Budget,
        run_search: impl Fn(&mut Solver, Purpose) -> Result<Decided<M>>,
    ) -> Result<Report<M>> {
        // A search that is stopped has the answer `unknown`. Any other error stays one.
        let search = |solver: &mut Solver, purpose| match run_search(solver, purpose) {
            Err(error) => error.into_stop().map(|stop| (Answer::Unknown(stop).into(), Vec::new())),
            decided => decided,
        };
        let purpose =
            if wanted == Wanted::Answer { Purpose::Answer } else { Purpose::AnswerAndRecord };
        let (mut finding, mut relied_on) = search(self, purpose)?;
        if let Some(Record::Unconfirmed(trusted)) = &mut finding.record {
            match search(self, Purpose::Confirmation)? {
                (Finding { answer: Answer::Unknown(stop), .. }, _) => {
                    trusted.reason = format!("{}; on a second search, {stop}", trusted.reason);
                }
                // This may even be `sat`, if a rule of the user's is unsound.
                confirmed => (finding, relied_on) = confirmed,
            }
        }

        let Finding { answer, record, formula } = finding;
        let argument = record.map(|record| {
            self.supervised(budget, move |solver, budget| {
                evidence::argue(record, wanted, &mut solver.task(Purpose::Confirmation, budget))
            })?
        });
        relied_on.extend(self.stepper.normalizer.take_own_rules());
        Ok(Report { answer, argument, relied_on, formula })
    }

    fn decide<Q: Question>(
        &mut self,
        question: &Q,
        purpose: Purpose,
        budget: &Budget,
    ) -> Result<Decided<Q::Model>> {
        let mut task = self.task(purpose, budget);
        let finding = question.decide(&mut task)?;
        Ok((finding, task.relied_on))
    }

    pub(super) fn task(&mut self, purpose: Purpose, budget: &Budget) -> Task<'_> {
        self.stepper.normalizer.set_budget(budget.clone());
        Task {
            stepper: &mut self.stepper,
            settings: &self.settings,
            counters: &self.counters,
            purpose,
            parts: Default::default(),
            relied_on: Vec::new(),
            simplifier: &mut self.simplifier,
        }
    }

    /// A solver with the same rules, settings and counters, that has done nothing yet.
    fn afresh(&self) -> Solver {
        Solver {
            stepper: Stepper { normalizer: self.stepper.normalizer.sibling(), ..self.stepper },
            settings: self.settings.clone(),
            counters: self.counters.clone(),
            simplifier: self.simplifier.clone(),
            spare: None,
        }
    }

    /// The result of `job`, unless it panics. That may leave the rule engine half changed, so
    /// the solver is then replaced.
    pub(super) fn contained<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> Result<T, Stop> {
        contain(|| job(self)).inspect_err(|_| *self = self.afresh())
    }

    /// The result of `job`, or why it was given up. If the solver `is_supervised`, it moves to
    /// another thread for that, and a spare one takes its place until it is back.
    pub(crate) fn supervised<T: Send + 'static>(
        &mut self,
        budget: &Budget,
        job: impl FnOnce(&mut Self, &Budget) -> T + Send + 'static,
    ) -> Result<T, Stop> {
        if !self.settings.is_supervised {
            return self.contained(|solver| job(solver, budget));
        }
        let spare = self.spare.take().map_or_else(|| self.afresh(), |spare| *spare);
        let mut solver = std::mem::replace(self, spare);
        let own_budget = budget.clone();
        let (result, solver) = supervise(budget, move || (job(&mut solver, &own_budget), solver))?;
        let spare = std::mem::replace(self, solver);
        self.spare = Some(Box::new(spare));
        Ok(result)
    }
}

#[test]
fn a_solver_that_is_left_behind_is_replaced() -> Result<()> {
    let settings = Settings { is_supervised: true, ..Settings::default() };
    let mut solver = Solver::new(&Rules::built_in()?).with_settings(settings);
    let (_never_sends, receiver) = std::sync::mpsc::channel::<()>();
    let ended = Budget::default().with_timeout(std::time::Duration::ZERO);
    assert_eq!(solver.supervised(&ended, move |_, _| receiver.recv().is_ok()), Err(Stop::Timeout));
    for (script, answer) in
        [("(assert (= (str.len x) 2))", "sat"), ("(assert (distinct x x))", "unsat")]
    {
        let script = format!("(declare-const x String) {script} (check-sat)");
        let responses = crate::Session::default().run(&script, &mut solver, &Budget::default())?;
        assert_eq!(responses[0].to_string(), answer);
    }
    Ok(())
}

//! Enforcing a budget on work that does not check it in time.
//!
//! Long loops check their budget, but one step may be long too: a product of huge numbers, a table
//! that doubles, or freeing a gigabyte. So the command line hands a query to a worker thread, and
//! waits. If the worker has not stopped soon after the budget ended, it is left behind. It then
//! ends at its next check, or with the process.
//!
//! A worker that finishes in time is kept for the next query. An allocator keeps freed memory
//! thread by thread, so a new worker could not use what the last one has freed.

use std::cell::Cell;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use super::budget::{Budget, Stop};
use super::fault::contain;

/// How often the waiting thread checks the budget.
const POLLING: Duration = Duration::from_millis(2);
/// How long the worker has to stop by itself once the budget has ended. If it does, it can give a
/// better message, but waiting for it overruns the timeout.
const GRACE: Duration = Duration::from_millis(50);
/// The grace is shorter when memory has run out, because the worker may go on allocating.
const GRACE_FOR_MEMORY: Duration = Duration::from_millis(4);
/// The worker's stack is as large as that of a main thread.
const STACK_BYTES: usize = 8 << 20;

type Job = Box<dyn FnOnce() + Send>;

thread_local! {
    /// The channel to this thread's idle worker, if it has one. Dropping it ends the worker.
    static WORKER: Cell<Option<Sender<Job>>> = const { Cell::new(None) };
}

fn start_worker() -> Result<Sender<Job>, Stop> {
    let (sender, jobs) = mpsc::channel::<Job>();
    let work = move || {
        for job in jobs {
            job();
        }
    };
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
        Ok(_) => Ok(sender),
        Err(error) => Err(Stop::Incomplete(format!("cannot start a thread: {error}"))),
    }
}

fn worker_is_gone() -> Stop {
    Stop::Incomplete("a thread has ended without a result".into())
}

/// The result of `task`, or why it was given up: the end of `budget`, or an internal error.
pub fn supervise<T: Send + 'static>(
    budget: &Budget,
    task: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Stop> {
    let worker = match WORKER.take() {
        Some(idle) => idle,
        None => start_worker()?,
    };
    let (sender, results) = mpsc::channel();
    let job = move || {
        // Sending fails if the worker was left behind, and then nobody wants the result.
        let _ = sender.send(contain(task));
    };
    worker.send(Box::new(job)).map_err(|_| worker_is_gone())?;
    // If the wait is given up, the worker is still busy, and so it is not put back.
    let result = wait(&results, budget)?;
    WORKER.set(Some(worker));
    result
}

/// Waits for a result until the budget has ended and the grace has passed.
fn wait<T>(results: &Receiver<T>, budget: &Budget) -> Result<T, Stop> {
    loop {
        match (results.recv_timeout(POLLING), budget.check()) {
            (Ok(result), _) => return Ok(result),
            (Err(RecvTimeoutError::Disconnected), _) => return Err(worker_is_gone()),
            (Err(RecvTimeoutError::Timeout), Ok(())) => {}
            (Err(RecvTimeoutError::Timeout), Err(stop)) => {
                let grace = if stop == Stop::Memory { GRACE_FOR_MEMORY } else { GRACE };
                return results.recv_timeout(grace).map_err(|_| stop);
            }
        }
    }
}

#[test]
fn work_that_never_looks_at_its_budget_is_left_behind() {
    let worker = || supervise(&Budget::default(), || std::thread::current().id()).unwrap();
    let first = worker();
    assert_eq!(worker(), first);
    let (_never_sends, receiver) = mpsc::channel::<()>();
    let budget = Budget::default().with_timeout(Duration::ZERO);
    assert_eq!(supervise(&budget, move || receiver.recv().is_ok()), Err(Stop::Timeout));
    assert_ne!(worker(), first);
}

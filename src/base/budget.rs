//! Time, memory and cancellation for long computations.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub const DEFAULT_MEMORY: usize = 1536 << 20;

/// Why a computation ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time ran out.
    Timeout,
    /// The search outgrew its memory.
    Memory,
    /// The computation was cancelled.
    Interrupted,
    /// The method has no way to go on; the text says why.
    Incomplete(String),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Stop::Timeout => "the time ran out (--timeout raises it)",
            Stop::Memory => "the search outgrew its memory (--memory raises it)",
            Stop::Interrupted => "interrupted",
            Stop::Incomplete(reason) => reason,
        })
    }
}

impl std::error::Error for Stop {}

/// What a computation may spend. Clones share their cancellation flags.
#[derive(Clone, Debug)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: usize,
    flags: Vec<Arc<AtomicBool>>,
}

impl Default for Budget {
    /// No deadline, and 1.5 GiB for the search.
    fn default() -> Self {
        Budget { deadline: None, memory: DEFAULT_MEMORY, flags: Vec::new() }
    }
}

impl Budget {
    /// Ends the budget `timeout` from now, unless it ends sooner already.
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(timeout)).min();
        self
    }

    /// Caps the search's memory at `bytes`.
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    /// Also ends the budget when `flag` is raised.
    pub fn with_cancel(mut self, flag: Arc<AtomicBool>) -> Self {
        self.flags.push(flag);
        self
    }

    /// Fails once the budget has ended. It reads the clock, which takes some 30 ns.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            Err(Stop::Interrupted)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }

    /// Fails if holding `bytes` would pass the cap on memory.
    pub(crate) fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.memory { Err(Stop::Memory) } else { Ok(()) }
    }
}

/// A time as it is typed: `10`, `0.5` or `2s`.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds =
        text.strip_suffix('s').unwrap_or(text).parse::<f64>().ok().filter(|&count| count >= 0.0);
    let duration = seconds.map(|count| Duration::try_from_secs_f64(count).unwrap_or(Duration::MAX));
    duration.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".into())
}

/// Drops what holds `bytes` of memory. Freeing much takes longer than a timeout may be overrun, so
/// another thread does that.
pub(crate) fn discard(bytes: usize, value: impl Send + 'static) {
    if bytes > 4 << 20 {
        let _ = std::thread::Builder::new().spawn(move || drop(value));
    }
}

//! Time, memory and cancellation for long computations.
//!
//! A [`Budget`] stops nothing by itself. Each long loop calls [`Budget::check`] now and then, and
//! passes the [`Stop`] up to its caller.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// The default cap on a search's memory, in bytes.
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
    /// The cap on memory, in bytes.
    memory: usize,
    /// Raising any of these cancels the computation.
    flags: Vec<Arc<AtomicBool>>,
    /// Raised by whoever measures the memory, once that has passed the cap.
    memory_alarm: Option<Arc<AtomicBool>>,
}

impl Default for Budget {
    /// No deadline, and 1.5 GiB for the search.
    fn default() -> Self {
        Budget { deadline: None, memory: DEFAULT_MEMORY, flags: Vec::new(), memory_alarm: None }
    }
}

impl Budget {
    /// Ends the budget `timeout` from now, unless it ends sooner already.
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        // A timeout that is too long for the clock sets no deadline.
        if let Some(new) = Instant::now().checked_add(timeout)
            && self.deadline.is_none_or(|old| new < old)
        {
            self.deadline = Some(new);
        }
        self
    }

    /// Caps the search's memory at `bytes`, by its own estimate of what it holds.
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    /// Also ends the budget when `flag` is raised.
    pub fn with_cancel(mut self, flag: Arc<AtomicBool>) -> Self {
        self.flags.push(flag);
        self
    }

    /// Also ends the budget, for lack of memory, when `alarm` is raised.
    pub(crate) fn with_memory_alarm(mut self, alarm: Arc<AtomicBool>) -> Self {
        self.memory_alarm = Some(alarm);
        self
    }

    /// Fails once the budget has ended. It reads the clock, which takes some 30 ns.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            Err(Stop::Interrupted)
        } else if self.memory_alarm.as_ref().is_some_and(|alarm| alarm.load(Ordering::Relaxed)) {
            Err(Stop::Memory)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }

    /// Fails once the budget has ended, or if holding `bytes` would pass the cap on memory.
    pub(crate) fn check_with(&self, bytes: usize) -> Result<(), Stop> {
        self.check()?;
        self.check_memory(bytes)
    }

    /// Fails if holding `bytes` would pass the cap on memory.
    pub(crate) fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.memory { Err(Stop::Memory) } else { Ok(()) }
    }
}

/// A time as it is typed: `10`, `0.5` or `2s`.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let number = text.strip_suffix('s').unwrap_or(text);
    match number.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, such as 10 or 0.5".into()),
    }
}

/// How many values are being dropped by other threads.
static DISCARDING: AtomicUsize = AtomicUsize::new(0);

/// A value of up to this many bytes is freed at once. A lower limit would start more threads, and a
/// higher one would keep an answer waiting for longer.
const MAX_BYTES_FREED_AT_ONCE: usize = 4 << 20;

/// Drops `value`, which holds about `bytes` of memory. Freeing a large value could overrun a
/// timeout, so another thread does that.
pub(crate) fn discard(bytes: usize, value: impl Send + 'static) {
    if bytes > MAX_BYTES_FREED_AT_ONCE {
        DISCARDING.fetch_add(1, Ordering::Relaxed);
        let free = move || {
            drop(value);
            DISCARDING.fetch_sub(1, Ordering::Relaxed);
        };
        if std::thread::Builder::new().spawn(free).is_err() {
            // The closure was dropped without being run, and the value with it.
            DISCARDING.fetch_sub(1, Ordering::Relaxed);
        }
    }
}

/// Whether some of what was [`discard`]ed is not free yet.
pub(crate) fn is_discarding() -> bool {
    DISCARDING.load(Ordering::Relaxed) > 0
}

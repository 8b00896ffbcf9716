//! Holding `--memory` against the memory that the process really has.
//!
//! The searches estimate what they hold, so that one of them can give way to the others. No
//! estimate counts everything. So a thread also looks at the resident memory while a query runs,
//! and ends the query's budget once that has grown by the cap.
//!
//! What the process holds outside of queries is its input, and comes on top of the cap. What an
//! earlier query has freed may stay resident, and most of it is used again before the process
//! grows. So that is not taken for input, and does not end a query by itself either. For the pieces
//! that cannot be used again, there is a reserve.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::Thread;
use std::time::Duration;

use crate::base::budget::{Budget, is_discarding};

/// A search allocates a few megabytes in this time at most, and a look takes some microseconds.
const INTERVAL: Duration = Duration::from_millis(2);
/// The reserve is this part of the cap.
const RESERVE: usize = 8;
/// A query may grow by this much, even if earlier ones have left all that resident.
const LEAST_ROOM: usize = 1 << 20;

struct Query {
    cap: usize,
    alarm: Arc<AtomicBool>,
    /// The resident bytes at which it ends. They are set at the first look.
    limit: Option<usize>,
}

struct Gauge {
    query: Option<Query>,
    /// The resident bytes that are put down to the input, and all of them at the last look.
    input: usize,
    resident: usize,
}

impl Gauge {
    /// What earlier queries had resident at the last look.
    fn left_over(&self) -> usize {
        self.resident.saturating_sub(self.input)
    }

    fn look(&mut self, resident: usize) {
        let Some(query) = &mut self.query else { return };
        let limit = *query.limit.get_or_insert_with(|| {
            let read_since = resident.saturating_sub(self.resident);
            self.input = resident.min(self.input + read_since);
            let reserve = (resident - self.input).min(query.cap / RESERVE);
            (self.input + reserve).saturating_add(query.cap).max(resident + LEAST_ROOM)
        });
        self.resident = resident;
        if resident > limit {
            query.alarm.store(true, Relaxed);
        }
    }
}

fn gauge() -> MutexGuard<'static, Gauge> {
    static GAUGE: Mutex<Gauge> = Mutex::new(Gauge { query: None, input: 0, resident: 0 });
    GAUGE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn keep_watch() {
    loop {
        std::thread::sleep(INTERVAL);
        if gauge().query.is_none() {
            std::thread::park();
        } else if let Some(memory) = memory_stats::memory_stats() {
            gauge().look(memory.physical_mem);
        }
    }
}

/// The memory is watched while this lives.
pub struct Watch(());

impl Drop for Watch {
    fn drop(&mut self) {
        gauge().query = None;
    }
}

/// `budget` with a cap of so many bytes, on the estimates and on the process.
pub fn capped(budget: Budget, cap: usize) -> (Budget, Watch) {
    static WATCHER: OnceLock<Option<Thread>> = OnceLock::new();
    // What is still being freed cannot be used again, which matters only near the cap.
    while is_discarding() && gauge().left_over() > cap / 4 {
        std::thread::sleep(INTERVAL);
    }
    let alarm = Arc::new(AtomicBool::new(false));
    gauge().query = Some(Query { cap, alarm: alarm.clone(), limit: None });
    // Without the thread, the estimates are all there is.
    let start = || Some(std::thread::Builder::new().spawn(keep_watch).ok()?.thread().clone());
    if let Some(watcher) = WATCHER.get_or_init(start) {
        watcher.unpark();
    }
    (budget.with_memory(cap).with_memory_alarm(alarm), Watch(()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At which of these looks, in MiB, a query with a cap of 100 MiB ends.
    fn ends_at(gauge: &mut Gauge, looks: &[usize]) -> Option<usize> {
        let alarm = Arc::new(AtomicBool::new(false));
        gauge.query = Some(Query { cap: 100 << 20, alarm: alarm.clone(), limit: None });
        looks.iter().copied().find(|resident| {
            gauge.look(resident << 20);
            alarm.load(Relaxed)
        })
    }

    #[test]
    fn the_input_comes_on_top_of_the_cap_and_what_a_query_has_freed_does_not() {
        let gauge = &mut Gauge { query: None, input: 0, resident: 0 };
        assert_eq!(ends_at(gauge, &[30, 130, 131]), Some(131));
        assert_eq!(ends_at(gauge, &[131, 131, 131]), None);
        assert_eq!(ends_at(gauge, &[60, 142, 143]), Some(143));
        // Another 50 MiB of input have been read.
        assert_eq!(ends_at(gauge, &[193, 193, 195]), Some(195));
        assert_eq!(ends_at(gauge, &[80, 180, 181]), Some(181));
    }
}

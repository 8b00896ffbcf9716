//! Going on after an internal error.
//!
//! No input should make the library panic. If one does all the same, only the query at hand is
//! lost.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::budget::Stop;

/// Runs `task`, and turns a panic into a [`Stop`]. After a panic, what the task has borrowed may be
/// half changed, so the caller must replace it.
pub fn contain<T>(task: impl FnOnce() -> T) -> Result<T, Stop> {
    #[cfg(test)]
    if !IS_EXPECTED.get() {
        return Ok(task());
    }
    catch_unwind(AssertUnwindSafe(task)).map_err(|panic| {
        // A panic carries a `&str` if its message is a literal, and a `String` if it was formatted.
        let message = match panic.downcast_ref::<&str>() {
            Some(message) => message,
            None => panic.downcast_ref::<String>().map_or("it has no message", String::as_str),
        };
        Stop::Incomplete(format!("an internal error, which is a bug in wordeq: {message}"))
    })
}

#[cfg(test)]
thread_local! {
    /// A panic fails its test, unless the test has set this.
    pub static IS_EXPECTED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

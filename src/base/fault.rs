//! Going on after an internal error.
//!
//! No input should make the library panic. If one does all the same, only the query at hand is lost.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::budget::Stop;

/// The result of `task`, or the reason to give if it panics. What it has borrowed may then be half
/// changed, and the caller must replace that.
pub fn contain<T>(task: impl FnOnce() -> T) -> Result<T, Stop> {
    #[cfg(test)]
    if !IS_EXPECTED.get() {
        return Ok(task());
    }
    catch_unwind(AssertUnwindSafe(task)).map_err(|panic| {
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

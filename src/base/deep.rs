//! Recursion as deep as the data.

/// The deepest nesting of brackets that any reader accepts by default.
pub const DEFAULT_MAX_DEPTH: usize = 10_000;

/// Runs `body`, on a new stack segment if this one is nearly full.
///
/// Every function that recurses over user data wraps its recursive call in this.
#[inline]
pub fn deep<T>(body: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, body)
}

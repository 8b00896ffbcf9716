//! Recursion over deeply nested data, without a stack overflow.

/// The deepest nesting of brackets that any reader accepts by default.
pub const DEFAULT_MAX_DEPTH: usize = 10_000;

/// A stack with fewer bytes left than this is nearly full. All that runs between two calls of
/// [`deep`] must fit in it.
const RED_ZONE_BYTES: usize = 256 << 10;
/// The size of a new stack segment. Larger segments are allocated less often.
const SEGMENT_BYTES: usize = 8 << 20;

/// Runs `body`, on a new stack segment if this one is nearly full.
///
/// Every function that recurses over user data wraps its recursive call in this.
#[inline]
pub fn deep<T>(body: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE_BYTES, SEGMENT_BYTES, body)
}

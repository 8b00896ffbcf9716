//! How long the property tests run.

/// The seeds of a property test. `WORDEQ_ROUNDS` multiplies their number.
pub fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("WORDEQ_ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

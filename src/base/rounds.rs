//! How long the property tests run.
//!
//! `cargo test` does not optimise, as that would take longer than the tests. So it runs a tenth of
//! their seeds. `WORDEQ_ROUNDS=1` runs all, as CI does, and a larger factor runs more.

/// The seeds to try in this run, for a property test that tries `all` seeds in a full run.
pub fn rounds(all: u64) -> std::ops::Range<u64> {
    0..share(all)
}

/// Scales a `count` that is meant for a full run, such as the least number of hits, to this run.
pub fn share(count: u64) -> u64 {
    match std::env::var("WORDEQ_ROUNDS") {
        Ok(factor) => count * factor.parse::<u64>().unwrap(),
        Err(_) => count.div_ceil(10),
    }
}

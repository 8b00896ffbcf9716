//! Nielsen's transformation, with powers and counting.
//!
//! A `system` is normalised by the rule files (`normal`) and simplified as far as that needs no
//! cases (`simplify`). Then `split` gives the cases for one end of one equation, from the files' splits (`ruled`) where no power is involved. A `search` keeps
//! the cases that wait, and the `portfolio` runs several searches that split at different ends,
//! and a `game` that tries them all (`plan`).
//! `measure` says why a system that comes round again is closed.

pub mod claim;
pub mod conjunction;
pub mod infer;
pub mod laws;
pub mod of_state;
pub mod search;
pub mod split;
pub mod system;

pub use search::portfolio::Portfolio;

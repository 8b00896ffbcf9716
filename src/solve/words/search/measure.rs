//! Why a system that comes round again need not be searched again.
//!
//! Give a solution of a system two sizes. `V` is the sum of the lengths of its variables. `L` is
//! the sum of the lengths of the sides of its equations, and of its guards other than those on
//! factors. A split turns each solution into a solution of one of its cases, and simplifying keeps
//! it one. So a solution of the first system traces a path through the graph, which never ends if
//! every leaf is refuted.
//!
//! No step raises `V`, and none raises `L`: a substitution leaves the spelled-out sides as they
//! are, and all else respells them, cuts them or drops them. Some steps lower a size. `X → a X`
//! lowers `V`. Unrolling `(ab)^i u = a v` lowers `L`, as the `a` is then cancelled. Others, such as
//! `X → ε` or `i = 0`, lower neither. If those form no cycle, an endless path lowers `V + L`
//! without end, which cannot be. The search does not assume that they form none: it keeps its
//! graph, and [looks](crate::calculus::cycles).
//!
//! A user's rules may break these premises. If they raise `L`, or fail to cancel, only `V` counts.
//! If they raise `V`, by a variable that no substitution defines, no system may come round at all.

use crate::calculus::cycles::Progress;

/// What a case does to the sizes of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descent {
    /// It lowers `V`.
    Variables,
    /// It lowers `L`, once equal ends are cancelled.
    Sides,
    /// It may lower neither.
    Level,
}

/// The sizes that no step of a search has raised, from the most to the fewest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    #[default]
    Both,
    Variables,
    Neither,
}

impl Measure {
    /// Leaves only the sizes that `other` has too.
    pub fn weaken_to(&mut self, other: Measure) {
        *self = other.max(*self);
    }

    /// What a case does to the sum of these sizes.
    pub fn progress(self, descent: Descent) -> Progress {
        match (descent, self) {
            (Descent::Variables, Measure::Both | Measure::Variables)
            | (Descent::Sides, Measure::Both) => Progress::Shortens,
            _ => Progress::Keeps,
        }
    }
}

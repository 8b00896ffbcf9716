//! Why a system that comes round again need not be searched again.
//!
//! Give a solution of a system two sizes: `V`, the sum of the lengths of its variables, and `L`,
//! the sum of the lengths of the sides of its equations and of its guards but those on factors. A split turns each solution
//! into a solution of one of its cases, and simplifying keeps it one. So a solution of the root
//! traces a path through the graph of systems, which never ends if every leaf is refuted.
//!
//! No step raises `V`, and none raises `L`: a substitution leaves the spelled-out sides as they
//! are, and all else respells them, cuts them or drops them. Some steps lower a size. `X → a X`
//! lowers `V`; unrolling `(ab)^i u = a v` lowers `L`, as the `a` is then cancelled. Others, such as
//! `X → ε` or `i = 0`, lower neither. If those form no cycle, an endless path lowers `(V, L)`
//! without end, which cannot be. The search does not assume that: it keeps the edges, and looks.
//!
//! Rules may break the premises. If they raise `L`, or fail to cancel, only `V` counts. If they
//! raise `V`, by a variable that no substitution defines, no system may come round at all.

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
    pub fn is_lowered_by(self, descent: Descent) -> bool {
        match descent {
            Descent::Variables => self != Measure::Neither,
            Descent::Sides => self == Measure::Both,
            Descent::Level => false,
        }
    }
}

/// An edge between two systems, by their numbers.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: u32,
    pub to: u32,
    pub descent: Descent,
}

/// The systems in an order in which every link that does not lower `measure` runs forwards;
/// `None` if such links form a cycle.
pub fn order(systems: usize, links: &[Link], measure: Measure) -> Option<Vec<u32>> {
    let mut level: Vec<&Link> =
        links.iter().filter(|link| !measure.is_lowered_by(link.descent)).collect();
    level.sort_by_key(|link| link.from);
    let mut entering = vec![0u32; systems];
    level.iter().for_each(|link| entering[link.to as usize] += 1);
    let mut ready: Vec<u32> = (0..systems as u32).rev().collect();
    ready.retain(|&system| entering[system as usize] == 0);
    let mut order = Vec::with_capacity(systems);
    while let Some(system) = ready.pop() {
        order.push(system);
        let leaving = &level[level.partition_point(|link| link.from < system)..];
        for link in leaving.iter().take_while(|link| link.from == system) {
            entering[link.to as usize] -= 1;
            ready.extend((entering[link.to as usize] == 0).then_some(link.to));
        }
    }
    (order.len() == systems).then_some(order)
}

#[test]
fn a_cycle_needs_a_link_that_lowers_a_size_which_nothing_raises() {
    let is_sound = |descent, measure| {
        let there = Link { from: 0, to: 1, descent: Descent::Level };
        order(2, &[there, Link { from: 1, to: 0, descent }], measure).is_some()
    };
    assert!(is_sound(Descent::Sides, Measure::Both));
    assert!(is_sound(Descent::Variables, Measure::Variables));
    assert!(!is_sound(Descent::Level, Measure::Both));
    assert!(!is_sound(Descent::Sides, Measure::Variables));
    assert!(!is_sound(Descent::Variables, Measure::Neither));
}

//! The clauses that are known to hold, and unit propagation on them.

/// Twice a variable, and one more for its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(usize);

impl Literal {
    /// Variable 0 always holds.
    pub const TRUE: Literal = Literal(0);

    pub fn variable(self) -> usize {
        self.0 / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// The literal that says that this one is `truth`.
    pub fn is(self, truth: bool) -> Literal {
        Literal(self.0 ^ usize::from(!truth))
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        self.is(false)
    }
}

/// A clause, by the order in which they were added.
pub type Clause = usize;

pub struct Clauses {
    /// The first two literals of each watch it. A clause that is forgotten is empty.
    pub clauses: Vec<Vec<Literal>>,
    /// For each clause: where among its other literals the last search for a watcher ended. The
    /// next goes on from there, as else a long clause would take quadratic time (Gent, 2013).
    searched: Vec<usize>,
    /// For each literal: the clauses that it watches, each with another of its literals.
    watches: Vec<Vec<(Clause, Literal)>>,
    holds: Vec<bool>,
    /// The literals that hold, in the order in which they came to.
    pub trail: Vec<Literal>,
    /// For each variable, the clause that last gave it a value.
    pub reasons: Vec<Option<Clause>>,
    /// A clause that is false, though nothing is supposed.
    pub contradiction: Option<Clause>,
}

impl Default for Clauses {
    fn default() -> Self {
        let (watches, holds) = (vec![Vec::new(); 2], vec![true, false]);
        Clauses {
            clauses: Vec::new(),
            searched: Vec::new(),
            watches,
            holds,
            trail: Vec::new(),
            reasons: vec![None],
            contradiction: None,
        }
    }
}

impl Clauses {
    pub fn variable(&mut self) -> Literal {
        self.watches.extend([Vec::new(), Vec::new()]);
        self.holds.extend([false, false]);
        self.reasons.push(None);
        Literal(self.holds.len() - 2)
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.holds[literal.0]
    }

    /// Adds a clause that is known to hold.
    pub fn add(&mut self, mut literals: Vec<Literal>) -> Clause {
        literals.sort_unstable_by_key(|&literal| (self.holds(!literal), literal));
        literals.dedup();
        literals.resize(literals.len().max(2), !Literal::TRUE);
        let (clause, first, second) = (self.clauses.len(), literals[0], literals[1]);
        self.clauses.push(literals);
        self.searched.push(0);
        self.watches[first.0].push((clause, second));
        self.watches[second.0].push((clause, first));
        if self.contradiction.is_none() && self.holds(!second) {
            self.contradiction =
                if self.holds(!first) { Some(clause) } else { self.assign(first, Some(clause)) };
        }
        clause
    }

    pub fn forget(&mut self, clause: Clause) {
        self.clauses[clause] = Vec::new();
    }

    /// Supposes that `literals` are all false. If propagation refutes that, `look` sees the clause
    /// that fails; there is none if one of the literals held already.
    pub fn imply<T>(
        &mut self,
        literals: &[Literal],
        look: impl FnOnce(&Self, Option<Clause>) -> T,
    ) -> Option<T> {
        let (mark, mut failure) = (self.trail.len(), self.contradiction.map(Some));
        for &literal in literals {
            failure = failure.or_else(|| match self.holds(literal) {
                true => Some(self.reasons[literal.variable()]),
                false => self.assign(!literal, None).map(Some),
            });
        }
        let seen = failure.map(|clause| look(self, clause));
        self.trail.drain(mark..).for_each(|literal| self.holds[literal.0] = false);
        seen
    }

    fn set(&mut self, literal: Literal, reason: Option<Clause>) {
        if !std::mem::replace(&mut self.holds[literal.0], true) {
            self.reasons[literal.variable()] = reason;
            self.trail.push(literal);
        }
    }

    /// Makes a literal true that is not false, with all that follows. Returns a clause that fails.
    fn assign(&mut self, literal: Literal, reason: Option<Clause>) -> Option<Clause> {
        let (mut next, mut failure) = (self.trail.len(), None);
        self.set(literal, reason);
        while let (None, Some(&holds)) = (failure, self.trail.get(next)) {
            next += 1;
            let mut watches = std::mem::take(&mut self.watches[(!holds).0]);
            watches.retain_mut(|(clause, other)| {
                failure.is_some()
                    || self.holds(*other)
                    || self.visit(*clause, !holds, other, &mut failure)
            });
            self.watches[(!holds).0] = watches;
        }
        failure
    }

    /// Looks at a clause whose watcher `fails`. Returns whether that has to go on watching it.
    fn visit(
        &mut self,
        clause: Clause,
        fails: Literal,
        other: &mut Literal,
        failure: &mut Option<Clause>,
    ) -> bool {
        let [first, second, rest @ ..] = &mut self.clauses[clause][..] else { return false };
        if *first == fails {
            std::mem::swap(first, second);
        }
        *other = *first;
        if self.holds[other.0] {
            return true;
        }
        let start = self.searched[clause];
        let mut positions = (start..rest.len()).chain(0..start);
        if let Some(open) = positions.find(|&position| !self.holds[(!rest[position]).0]) {
            self.searched[clause] = open;
            std::mem::swap(second, &mut rest[open]);
            self.watches[second.0].push((clause, *other));
            return false;
        }
        if self.holds(!*other) {
            *failure = Some(clause)
        } else {
            self.set(*other, Some(clause))
        }
        true
    }
}

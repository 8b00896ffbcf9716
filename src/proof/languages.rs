//! Regular languages, by Brzozowski's derivatives.
//!
//! The derivative of `R` by the letter `a` has the words `w` with `aw` in `R`. As unions and
//! intersections are kept as sets, an expression has finitely many derivatives, so a language is
//! empty just if none of them has the empty word. Expressions are stored once, and compared whole.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::math::text::Letter;

/// An expression, by its position in the store.
pub type Language = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    EmptyWord,
    /// One letter, with a code from the first to the second.
    Range(u32, u32),
    Concat(Language, Language),
    /// The least and the most copies.
    Loop(Language, u64, Option<u64>),
    Union(BTreeSet<Language>),
    Inter(BTreeSet<Language>),
    Not(Language),
    /// The words by which the derivative of the first is the second.
    Path(Language, Language),
}

pub const NONE: Language = 0;
pub const ALL: Language = 1;
pub const EMPTY_WORD: Language = 2;

/// The numbers `least`, `least + step`, … up to `most`.
pub struct Progression {
    pub least: usize,
    pub step: usize,
    pub most: Option<usize>,
}

pub struct Languages {
    nodes: OrderedSet<Node>,
    has_empty_word: Vec<bool>,
    derivatives: FxHashMap<(Language, u32), Language>,
    bytes: usize,
    budget: Budget,
    /// The work since the budget was last looked at.
    work: usize,
}

/// So much work is done between two looks at the budget: some microseconds'.
const WORK_PER_CHECK: usize = 256;

impl Languages {
    pub fn new(budget: &Budget) -> Languages {
        let nodes = [Node::Union(BTreeSet::new()), Node::Inter(BTreeSet::new()), Node::EmptyWord];
        let (nodes, has_empty_word) = (nodes.into_iter().collect(), vec![false, true, true]);
        Languages {
            nodes,
            has_empty_word,
            derivatives: FxHashMap::default(),
            bytes: 0,
            budget: budget.clone(),
            work: 0,
        }
    }

    /// Fails if the time is up, or if `held` more languages do not fit.
    pub fn check(&self, held: usize) -> Result<(), Stop> {
        self.budget.check_with(self.bytes + 48 * (self.derivatives.len() + held))
    }

    /// Counts the handling of so many expressions.
    fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.work += work;
        if self.work > WORK_PER_CHECK {
            self.work = 0;
            self.check(0)?;
        }
        Ok(())
    }

    /// The expression, in its normal form.
    pub fn make(&mut self, node: Node) -> Result<Language, Stop> {
        self.spend(1)?;
        Ok(self.normal_form(node))
    }

    fn normal_form(&mut self, node: Node) -> Language {
        let has = |part: &Language| self.has_empty_word[*part];
        let has_empty_word = match node {
            Node::Range(first, last) if first > last => return NONE,
            Node::Concat(NONE, _) | Node::Concat(_, NONE) | Node::Not(ALL) => return NONE,
            Node::Concat(EMPTY_WORD, only) | Node::Concat(only, EMPTY_WORD) => return only,
            Node::Loop(_, least, Some(most)) if least > most => return NONE,
            Node::Loop(_, _, Some(0)) | Node::Loop(NONE, 0, _) | Node::Loop(EMPTY_WORD, ..) => {
                return EMPTY_WORD;
            }
            Node::Loop(only, 1, Some(1)) | Node::Loop(only @ NONE, ..) => return only,
            Node::Loop(body, 0, None) if self.nodes[body] == Node::Range(0, Letter::LAST_CODE) => {
                return ALL;
            }
            Node::Loop(body, 1.., most) if has(&body) => {
                return self.normal_form(Node::Loop(body, 0, most));
            }
            Node::Not(NONE) => return ALL,
            Node::Not(part) if let Node::Not(inner) = self.nodes[part] => return inner,
            Node::Union(ref parts) if parts.contains(&ALL) => return ALL,
            Node::Inter(ref parts) if parts.contains(&NONE) => return NONE,
            Node::Path(NONE, to) if to != NONE => return NONE,
            Node::EmptyWord => true,
            Node::Range(..) => false,
            Node::Concat(first, rest) => has(&first) && has(&rest),
            Node::Loop(_, least, _) => least == 0,
            Node::Union(ref parts) => parts.iter().any(has),
            Node::Inter(ref parts) => parts.iter().all(has),
            Node::Not(part) => !has(&part),
            Node::Path(from, to) => from == to,
        };
        let size =
            if let Node::Union(parts) | Node::Inter(parts) = &node { 10 + parts.len() } else { 0 };
        let (language, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.has_empty_word.push(has_empty_word);
            self.bytes += 100 + 16 * size;
        }
        language
    }

    /// A union or an intersection, with those of its own kind among the `parts` opened.
    fn gather(
        &mut self,
        is_union: bool,
        parts: impl IntoIterator<Item = Language>,
    ) -> Result<Language, Stop> {
        let mut all = BTreeSet::new();
        for part in parts {
            let work = match (&self.nodes[part], is_union) {
                (Node::Union(inner), true) | (Node::Inter(inner), false) => {
                    all.extend(inner);
                    inner.len()
                }
                _ => usize::from(all.insert(part)),
            };
            self.spend(work)?;
        }
        match all.first() {
            Some(&only) if all.len() == 1 => Ok(only),
            _ => self.make(if is_union { Node::Union(all) } else { Node::Inter(all) }),
        }
    }

    pub fn union(&mut self, parts: impl IntoIterator<Item = Language>) -> Result<Language, Stop> {
        self.gather(true, parts)
    }

    pub fn inter(&mut self, parts: impl IntoIterator<Item = Language>) -> Result<Language, Stop> {
        self.gather(false, parts)
    }

    pub fn concat(&mut self, parts: &[Language]) -> Result<Language, Stop> {
        parts.iter().try_rfold(EMPTY_WORD, |rest, &first| self.make(Node::Concat(first, rest)))
    }

    pub fn word(&mut self, letters: &[Letter]) -> Result<Language, Stop> {
        let mut parts = Vec::with_capacity(letters.len());
        for letter in letters {
            let Some(code) = letter.code() else { return Ok(NONE) };
            parts.push(self.make(Node::Range(code, code))?);
        }
        self.concat(&parts)
    }

    /// The one word of an expression that is written as a word, unless that is `longer`.
    pub fn as_word(&self, language: Language, longest: usize) -> Option<Vec<Letter>> {
        let (mut letters, mut waiting) = (Vec::new(), vec![language]);
        while let Some(next) = waiting.pop() {
            match self.nodes[next] {
                Node::EmptyWord => {}
                Node::Range(first, last) if first == last && letters.len() < longest => {
                    letters.extend(Letter::from_code(first))
                }
                Node::Concat(first, rest) => waiting.extend([rest, first]),
                _ => return None,
            }
        }
        Some(letters)
    }

    pub fn has_empty_word(&self, language: Language) -> bool {
        self.has_empty_word[language]
    }

    /// The expressions of which it is the union.
    fn choices(&self, language: Language) -> Vec<Language> {
        if let Node::Union(parts) = &self.nodes[language] {
            parts.iter().copied().collect()
        } else {
            vec![language]
        }
    }

    /// The union of each choice of `first` followed by `rest`.
    fn before(&mut self, first: Language, rest: Language) -> Result<Language, Stop> {
        let mut ways = self.choices(first);
        for way in &mut ways {
            *way = self.make(Node::Concat(*way, rest))?;
        }
        self.union(ways)
    }

    pub fn derivative(&mut self, language: Language, code: u32) -> Result<Language, Stop> {
        self.spend(1)?;
        if let Some(&known) = self.derivatives.get(&(language, code)) {
            return Ok(known);
        }
        let (node, of) = (self.nodes[language].clone(), |this: &mut Self, part| {
            deep(|| this.derivative(part, code))
        });
        let derivative = match node {
            Node::Range(first, last) if (first..=last).contains(&code) => return Ok(EMPTY_WORD),
            Node::Range(..) | Node::EmptyWord => return Ok(NONE),
            Node::Concat(first, rest) => {
                let skipped = if self.has_empty_word[first] { of(self, rest)? } else { NONE };
                let entered = of(self, first).and_then(|left| self.before(left, rest))?;
                self.union([entered, skipped])?
            }
            Node::Loop(body, least, most) => {
                let (least, most) = (least.saturating_sub(1), most.map(|most| most - 1));
                let rest = self.make(Node::Loop(body, least, most))?;
                of(self, body).and_then(|left| self.before(left, rest))?
            }
            Node::Union(ref parts) | Node::Inter(ref parts) => {
                let parts: Vec<Language> =
                    parts.iter().map(|&part| of(self, part)).collect::<Result<_, _>>()?;
                self.gather(matches!(node, Node::Union(_)), parts)?
            }
            Node::Not(part) => of(self, part).and_then(|part| self.make(Node::Not(part)))?,
            Node::Path(from, to) => {
                of(self, from).and_then(|from| self.make(Node::Path(from, to)))?
            }
        };
        self.derivatives.insert((language, code), derivative);
        Ok(derivative)
    }

    pub fn after(&mut self, language: Language, letters: &[Letter]) -> Result<Language, Stop> {
        letters.iter().try_fold(language, |left, letter| {
            letter.code().map_or(Ok(NONE), |code| self.derivative(left, code))
        })
    }

    /// Ascending codes, of which each stands for all up to the next in the derivatives of
    /// `languages`.
    pub fn codes(&self, languages: &[Language]) -> Vec<u32> {
        let (mut codes, mut seen, mut next) =
            (BTreeSet::from([0]), OrderedSet::from_iter(languages.iter().copied()), 0);
        while let Some(&language) = seen.get_index(next) {
            next += 1;
            match self.nodes[language] {
                Node::EmptyWord => {}
                Node::Range(first, last) => codes.extend([first, last + 1]),
                Node::Concat(first, rest) if self.has_empty_word[first] => {
                    seen.extend([first, rest])
                }
                Node::Concat(part, _)
                | Node::Loop(part, ..)
                | Node::Not(part)
                | Node::Path(part, _) => seen.extend([part]),
                Node::Union(ref parts) | Node::Inter(ref parts) => seen.extend(parts),
            }
        }
        codes.into_iter().filter(|&code| code <= Letter::LAST_CODE).collect()
    }

    /// Expressions whose union has just the words of `language` with their first letters taken off.
    /// An intersection of unions is multiplied out, which spares going through sets of states.
    fn successors(&mut self, language: Language) -> Result<BTreeSet<Language>, Stop> {
        let mut successors = BTreeSet::new();
        for code in self.codes(&[language]) {
            self.check(successors.len())?;
            let derivative = self.derivative(language, code)?;
            let Node::Inter(parts) = self.nodes[derivative].clone() else {
                successors.extend(self.choices(derivative));
                continue;
            };
            let mut ways = BTreeSet::from([ALL]);
            for choices in Vec::from_iter(parts.into_iter().map(|part| self.choices(part))) {
                for way in std::mem::take(&mut ways) {
                    self.check(ways.len())?;
                    for &choice in &choices {
                        ways.insert(self.inter([way, choice])?);
                    }
                }
            }
            successors.extend(ways);
        }
        Ok(successors)
    }

    pub fn is_empty(&mut self, language: Language) -> Result<bool, Stop> {
        let (mut seen, mut waiting) = (OrderedSet::from_iter([language]), vec![language]);
        while let Some(next) = waiting.pop() {
            if self.has_empty_word[next] {
                return Ok(false);
            }
            self.check(seen.len())?;
            waiting.extend(self.successors(next)?.into_iter().filter(|&new| seen.insert(new)));
        }
        Ok(true)
    }

    /// The lengths of its words. What is left of it after 0, 1, 2, … letters comes round. Before
    /// that, each run of lengths is one progression; then each length of one round is.
    pub fn lengths(&mut self, language: Language) -> Result<Vec<Progression>, Stop> {
        let (mut levels, mut level, mut held) =
            (OrderedSet::default(), BTreeSet::from([language]), 0);
        let mut known = FxHashMap::<Language, BTreeSet<Language>>::default();
        while levels.insert(level.clone()) {
            held += 4 + level.len();
            for state in std::mem::take(&mut level) {
                self.check(held)?;
                let successors = known.remove(&state).map_or_else(|| self.successors(state), Ok)?;
                level.extend(&successors);
                known.insert(state, successors);
            }
        }
        let (start, mut lengths) =
            (levels.get_index_of(&level).unwrap_or(0), Vec::<Progression>::new());
        for (least, level) in levels.iter().enumerate() {
            match lengths.last_mut() {
                _ if !level.iter().any(|&state| self.has_empty_word[state]) => {}
                _ if least >= start => {
                    lengths.push(Progression { least, step: levels.len() - start, most: None })
                }
                Some(run) if run.most.map(|most| most + 1) == Some(least) => run.most = Some(least),
                _ => lengths.push(Progression { least, step: 1, most: Some(least) }),
            }
        }
        Ok(lengths)
    }
}

//! Terms to an and-or tree whose literals are claims.
//!
//! Each application, `ite` and floor gets a variable of its own, and what defines that variable
//! joins the assertions.

use dashu_base::{BitTest, Gcd, Signed};
use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::formula::{Function, Op, Sort, Term, Terms};
use crate::math::arith::{Constraint, Domain, Int, Linear, Rational, Relation, Unknown};
use crate::math::logic::and_or::{AndOr, Node};
use crate::math::text::{End, Place};
use crate::solve::problem::{Claim, Symbol, Word, length};

/// A longer word inside a concatenation gets a variable, as sharing can double it at each level.
const LONGEST_COPIED: usize = 1 << 12;

/// What a term becomes.
#[derive(Clone)]
pub enum Meaning {
    /// The nodes for being true, and for being false.
    Truth([Node; 2]),
    /// A numerator, and a positive denominator.
    Number(Linear, Int),
    Word(Word),
    Element(u32),
}

impl Meaning {
    fn truth(&self) -> [Node; 2] {
        if let Meaning::Truth(nodes) = self { *nodes } else { ill_sorted() }
    }

    fn into_word(self) -> Word {
        if let Meaning::Word(word) = self { word } else { ill_sorted() }
    }

    fn fraction(&self) -> (&Linear, &Int) {
        if let Meaning::Number(above, below) = self { (above, below) } else { ill_sorted() }
    }

    /// Roughly the memory that it takes, with the atoms that are made from it.
    fn bytes(&self) -> usize {
        let digits = |number: &Int| 32 + number.bit_len() / 8;
        200 + match self {
            Meaning::Number(numerator, denominator) => {
                let factors = numerator.terms().iter().map(|(_, factor)| factor);
                factors.chain([numerator.constant(), denominator]).map(digits).sum()
            }
            Meaning::Word(word) => size_of_val(&word[..]),
            Meaning::Truth(_) | Meaning::Element(_) => 0,
        }
    }
}

fn ill_sorted() -> ! {
    unreachable!("the readers make only well-sorted terms")
}

/// An application of an uninterpreted function. Its Boolean parts are literals.
pub struct Application {
    pub function: Function,
    pub arguments: Vec<(Sort, Meaning)>,
    pub result: (Sort, Meaning),
}

pub struct Translation<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    pub tree: AndOr,
    /// The claim of each literal; a Boolean variable has none.
    pub claims: FxHashMap<Node, Claim>,
    pub applications: Vec<Application>,
    /// What must hold: the assertions and the definitions.
    pub required: Vec<Node>,
    meanings: FxHashMap<Term, Meaning>,
    atoms: FxHashMap<Claim, [Node; 2]>,
    next_id: u32,
    /// The memory of the meanings.
    bytes: usize,
}

impl<'a> Translation<'a> {
    pub fn new(terms: &'a Terms, assertions: &[Term], budget: &'a Budget) -> Result<Self, Stop> {
        let mut translation = Translation {
            terms,
            budget,
            tree: AndOr::default(),
            claims: FxHashMap::default(),
            applications: Vec::new(),
            required: Vec::new(),
            meanings: FxHashMap::default(),
            atoms: FxHashMap::default(),
            next_id: 0,
            bytes: 0,
        };
        for &assertion in assertions {
            let [holds, _] = translation.meaning(assertion)?.truth();
            translation.required.push(holds);
        }
        Ok(translation)
    }

    /// Requires that two applications of one function agree if their arguments do (Ackermann).
    pub fn require_congruence(&mut self, pair: [usize; 2]) {
        let [a, b] = pair.map(|position| {
            let Application { arguments, result, .. } = &self.applications[position];
            Vec::from_iter(
                [result].into_iter().chain(arguments).map(|(_, meaning)| meaning.clone()),
            )
        });
        let [agree, _] = self.equal(&a[0], &b[0]);
        let differ = a[1..].iter().zip(&b[1..]).map(|(a, b)| not(self.equal(a, b))[0]);
        let ways = [agree].into_iter().chain(differ).collect();
        let lemma = self.tree.or(ways);
        self.required.push(lemma);
    }

    fn meaning(&mut self, term: Term) -> Result<Meaning, Stop> {
        if let Some(meaning) = self.meanings.get(&term) {
            return Ok(meaning.clone());
        }
        let node = &self.terms[term];
        let parts = node.arguments.iter().map(|&argument| deep(|| self.meaning(argument)));
        let mut parts: Vec<Meaning> = parts.collect::<Result<_, _>>()?;
        let truths = parts.iter().map(Meaning::truth);
        let meaning = match &node.op {
            Op::Apply(function) => self.apply(*function, term, parts),
            Op::Parameter(_) => self.variable(node.sort),
            Op::Not => Meaning::Truth(not(parts[0].truth())),
            Op::And | Op::Exists => Meaning::Truth(self.all(truths.collect())),
            Op::Or => Meaning::Truth(not(self.all(truths.map(not).collect()))),
            Op::Ite if node.sort == Sort::Bool => {
                Meaning::Truth(self.choice(parts[0].truth(), [parts[1].truth(), parts[2].truth()]))
            }
            Op::Ite => {
                let variable = self.variable(node.sort);
                let branches = [1, 2].map(|branch| self.equal(&variable, &parts[branch]));
                let [definition, _] = self.choice(parts[0].truth(), branches);
                self.required.push(definition);
                variable
            }
            Op::Equal => Meaning::Truth(self.equal(&parts[0], &parts[1])),
            Op::Less => {
                Meaning::Truth(self.compare(Constraint::positive(difference(&parts[1], &parts[0]))))
            }
            Op::Number(number) => scaled(&Meaning::Number(Linear::number(1), Int::ONE), number),
            Op::Add => sum(&parts),
            Op::Scale(factor) => scaled(&parts[0], factor),
            Op::Floor => {
                let floor = self.variable(Sort::Int);
                let next = sum(&[floor.clone(), Meaning::Number(Linear::number(1), Int::ONE)]);
                let below = self.compare(Constraint::non_negative(difference(&parts[0], &floor)));
                let near = self.compare(Constraint::positive(difference(&next, &parts[0])));
                self.required.extend([below[0], near[0]]);
                floor
            }
            Op::Letters(letters) => {
                Meaning::Word(letters.iter().copied().map(Symbol::Letter).collect())
            }
            Op::Concat => self.concat(&node.arguments, parts),
            Op::Length => Meaning::Number(length(&parts.remove(0).into_word()), Int::ONE),
            Op::Occurs(place) => Meaning::Truth(
                self.occurs(*place, [0, 1].map(|side| parts[side].clone().into_word())),
            ),
            Op::Strings(_) | Op::Regular(_) | Op::Language(_) => {
                return Err(Stop::Incomplete("an operator on strings is not solved for".into()));
            }
        };
        self.bytes += meaning.bytes();
        self.budget.check().and(self.budget.check_memory(self.bytes))?;
        self.meanings.insert(term, meaning.clone());
        Ok(meaning)
    }

    fn variable(&mut self, sort: Sort) -> Meaning {
        self.next_id += 1;
        let id = self.next_id;
        let number = |domain| Meaning::Number(Unknown { id, domain }.into(), Int::ONE);
        match sort {
            Sort::Bool => Meaning::Truth(self.tree.literals()),
            Sort::Int => number(Domain::Integer),
            Sort::Real => number(Domain::Real),
            Sort::String => Meaning::Word(vec![Symbol::Variable(id)]),
            Sort::Declared(_) | Sort::RegLan => Meaning::Element(id),
        }
    }

    /// A new variable that is required to equal `meaning`.
    fn name(&mut self, sort: Sort, meaning: &Meaning) -> Meaning {
        let variable = self.variable(sort);
        let [definition, _] = self.equal(&variable, meaning);
        self.required.push(definition);
        variable
    }

    fn apply(&mut self, function: Function, term: Term, parts: Vec<Meaning>) -> Meaning {
        let (terms, node) = (self.terms, &self.terms[term]);
        let argument = |(&argument, meaning): (&Term, Meaning)| match terms[argument].sort {
            Sort::Bool => (Sort::Bool, self.name(Sort::Bool, &meaning)),
            sort => (sort, meaning),
        };
        let arguments = node.arguments.iter().zip(parts).map(argument).collect();
        let result = self.variable(node.sort);
        self.applications.push(Application {
            function,
            arguments,
            result: (node.sort, result.clone()),
        });
        result
    }

    fn concat(&mut self, arguments: &[Term], parts: Vec<Meaning>) -> Meaning {
        let mut word = Word::new();
        for (&argument, mut part) in arguments.iter().zip(parts) {
            if self.terms[argument].op == Op::Concat
                && matches!(&part, Meaning::Word(long) if long.len() > LONGEST_COPIED)
            {
                if matches!(&self.meanings[&argument], Meaning::Word(stored) if stored.len() > 1) {
                    let name = self.name(Sort::String, &part);
                    self.meanings.insert(argument, name);
                }
                part = self.meanings[&argument].clone();
            }
            word.append(&mut part.into_word());
        }
        Meaning::Word(word)
    }

    fn all(&mut self, truths: Vec<[Node; 2]>) -> [Node; 2] {
        let (yes, no) = truths.into_iter().map(<(Node, Node)>::from).unzip();
        [self.tree.and(yes), self.tree.or(no)]
    }

    fn constant(&mut self, truth: bool) -> [Node; 2] {
        let yes = self.all(Vec::new());
        if truth { yes } else { not(yes) }
    }

    fn choice(&mut self, condition: [Node; 2], branches: [[Node; 2]; 2]) -> [Node; 2] {
        [0, 1].map(|side| {
            let ways = [0, 1].map(|way| self.tree.and(vec![condition[way], branches[way][side]]));
            self.tree.or(ways.into())
        })
    }

    fn equal(&mut self, a: &Meaning, b: &Meaning) -> [Node; 2] {
        match (a, b) {
            (Meaning::Truth(a), Meaning::Truth(b)) => self.choice(*a, [*b, not(*b)]),
            (Meaning::Word(a), Meaning::Word(b)) => {
                self.occurs(Place::Whole, [a.max(b), a.min(b)].map(Word::clone))
            }
            (&Meaning::Element(a), &Meaning::Element(b)) => {
                let pair = [a.min(b), a.max(b)];
                self.atom(Claim::Same(false, pair), |_| Claim::Same(true, pair))
            }
            _ => self.compare(Constraint::zero(difference(a, b))),
        }
    }

    fn compare(&mut self, mut constraint: Constraint) -> [Node; 2] {
        if let Some(truth) = constraint.tighten() {
            return self.constant(truth);
        }
        // One atom serves a constraint and its negation, however each is written.
        let flip = constraint.expr.terms()[0].1.is_negative();
        if flip && constraint.relation == Relation::Zero {
            constraint.expr = -&constraint.expr;
        } else if flip {
            return not(self.compare(constraint.negated()));
        }
        self.atom(Claim::Arithmetic(constraint.negated()), |_| Claim::Arithmetic(constraint))
    }

    fn occurs(&mut self, place: Place, [part, whole]: [Word; 2]) -> [Node; 2] {
        self.atom(Claim::Absent(place, [part.clone(), whole.clone()]), |this| {
            let mut margin = |end: End| match place {
                Place::Anywhere => this.variable(Sort::String).into_word(),
                _ if place == Place::At(end.opposite()) => this.variable(Sort::String).into_word(),
                _ => Word::new(),
            };
            Claim::Equal([[margin(End::First), part, margin(End::Last)].concat(), whole])
        })
    }

    /// The two literals of an atom, which is known by the claim that it is false.
    fn atom(&mut self, no: Claim, yes: impl FnOnce(&mut Self) -> Claim) -> [Node; 2] {
        if let Some(&literals) = self.atoms.get(&no) {
            return literals;
        }
        let (literals, yes) = (self.tree.literals(), yes(self));
        self.claims.extend(literals.into_iter().zip([yes, no.clone()]));
        self.atoms.insert(no, literals);
        literals
    }
}

fn not([yes, no]: [Node; 2]) -> [Node; 2] {
    [no, yes]
}

fn scaled(number: &Meaning, factor: &Rational) -> Meaning {
    let (numerator, denominator) = number.fraction();
    Meaning::Number(numerator * factor.numerator(), denominator * factor.denominator())
}

fn sum(numbers: &[Meaning]) -> Meaning {
    let fractions = numbers.iter().map(Meaning::fraction);
    let common = fractions.clone().fold(Int::ONE, |common, (_, denominator)| {
        &common / (&common).gcd(denominator) * denominator
    });
    Meaning::Number(
        fractions.map(|(numerator, denominator)| numerator * &(&common / denominator)).sum(),
        common,
    )
}

/// A positive multiple of `a - b`.
fn difference(a: &Meaning, b: &Meaning) -> Linear {
    sum(&[a.clone(), scaled(b, &Rational::NEG_ONE)]).fraction().0.clone()
}

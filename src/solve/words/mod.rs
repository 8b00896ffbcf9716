//! Deciding conjunctions of word equations, disequations, lengths and regular constraints.
//!
//! The method is Nielsen's transformation, with powers and counting. Look at one end of an
//! equation: in `X u = a v`, the variable X is empty or begins with `a`. Substitute each
//! possibility, cancel, and go on. A solution is found when no equation is left. There is none if
//! every case is refuted, or comes round to a system that has been seen before with a shorter
//! solution.
//!
//! | module | holds |
//! |---|---|
//! | [`claim`] | What is asked, and a model of it |
//! | [`conjunction`] | The way in: a conjunction is divided into independent parts |
//! | [`system`] | What is searched |
//! | [`infer`] | What follows from a system without cases |
//! | [`laws`] | The bridge to the rule files, whose laws are among those inferences |
//! | [`split`] | The cases of a system |
//! | [`search`] | The orders in which cases are taken up, and the graph that a refutation leaves |
//!
//! An equation or another demand on words has one form in each layer:
//!
//! | form | is |
//! |---|---|
//! | claim | A part of the question, in the caller's numbers for the variables |
//! | equation, guard | The same in a system. A *guard* says what a word is not: another word, or its prefix, suffix or factor. |
//! | statement | A copy of an equation or a guard, which a justification cites |
//! | premise | What a statement says about numbers |
//! | fact | Any of these, as the checker of certificates has it |

pub mod claim;
pub mod conjunction;
pub mod infer;
pub mod laws;
pub mod of_state;
pub mod search;
pub mod split;
pub mod system;

//! What the commands of a script do to a tree.

use super::tree::{Branch, Position, Spot, Tree};
use crate::base::error::{Error, Kind, Result};
use crate::calculus::notation::{Command, Printer};
use crate::calculus::recompress::{Stepper, collapsed, invalid, subst};
use crate::calculus::state::Operation;

/// The position of item `number` among `count`, which are counted from 1.
fn counted_from_one(number: usize, count: usize, item: &str) -> Result<usize> {
    match number {
        0 => Err(invalid(format!("{item}s are counted from 1"))),
        _ if count == 0 => Err(invalid(format!("there are no {item}s"))),
        _ if number > count => {
            Err(invalid(format!("there is no {item} {number}; the last is {count}")))
        }
        _ => Ok(number - 1),
    }
}

impl Tree {
    /// Carries out a command, and returns its warning if it has one. An error changes nothing.
    pub fn apply(&mut self, stepper: &mut Stepper, command: &Command) -> Result<Option<Error>> {
        match (command, self.position) {
            (Command::Step(operation), Position::At(node)) => {
                return self.step(stepper, node, operation);
            }
            (Command::Step(_), Position::Waiting(_)) => {
                return Err(invalid(format!(
                    "{} cases wait: pick one first",
                    self.current().len()
                )));
            }
            (&Command::Pick(number), _) => {
                let cases = self.current_spots();
                self.visit(cases[counted_from_one(number, cases.len(), "case")?]);
            }
            (Command::Back, position) => {
                self.position =
                    self.before(position).ok_or_else(|| invalid("this is the first state"))?
            }
            (&Command::Goto(node), _) if node < self.nodes.len() => {
                self.position = Position::At(node)
            }
            (Command::Goto(node), _) => {
                let last = self.nodes.len() - 1;
                return Err(invalid(format!("there is no state {node}; the last is {last}")));
            }
            (&Command::Goal(number), _) => {
                let goals = self.standing(stepper.normalizer.budget())?.goals;
                self.visit(goals[counted_from_one(number, goals.len(), "goal")?].spot);
            }
            (&Command::Auto(time), _) => self.auto(stepper, time)?,
            (Command::Show(_), _) => {}
        }
        Ok(None)
    }

    fn step(
        &mut self,
        stepper: &mut Stepper,
        node: usize,
        operation: &Operation,
    ) -> Result<Option<Error>> {
        match self.taken(node, operation) {
            Some(step) => self.enter(step),
            None => {
                let cases = stepper.step(self.state(node), self.names(node), operation)?;
                self.add(node, operation.clone(), cases.into_iter().map(Branch::new).collect());
            }
        }
        Ok(self.warning(self.nodes[node].spot, operation))
    }

    /// Compression treats block letters as non-empty and distinct. Does this Subst take that back?
    fn warning(&self, from: Spot, operation: &Operation) -> Option<Error> {
        let Operation::Subst(index, sum) = operation else { return None };
        let mut origins =
            self.upwards(from).filter_map(|spot| self.steps[spot.step].origin.as_ref());
        let (relied, compression) = origins.find(|(_, operation)| operation.is_compression())?;
        let now = subst(&self[from].case.state, vec![(*index, sum.clone())]).ok()?.state;
        let letter = Printer::TYPED.letter(*collapsed(self.state(*relied), &now).first()?);
        let compression = Printer::TYPED.operation(compression);
        let warning = Error::new(format!(
            "{letter} becomes empty or equal to another letter, but `{compression}` relied on it being neither"
        ));
        let advice = "solutions may be lost, or break a restriction; substitute before that step";
        Some(warning.note(advice).of_kind(Kind::Warning))
    }
}

//! Describes all the solutions of a problem, and lists the short ones.
//!
//! `cargo run --example solutions -- 'abX = Xba' 'XaY = YaX, |X| < |Y|'`

use std::ops::ControlFlow;

use wordeq::{Budget, Error, Problem, Rules, Solver};

fn main() -> Result<(), Error> {
    let (mut solver, budget) = (Solver::new(&Rules::built_in()?), Budget::default());
    for text in std::env::args().skip(1) {
        let problem: Problem = text.parse()?;
        let description = solver.solutions(&problem, &budget)?;
        println!(
            "{text} has {} solutions:",
            if description.is_complete() { "just these" } else { "among others these" }
        );
        match description.families() {
            Some(families) => families.iter().for_each(|family| println!("  {family}")),
            None => println!("  {}", description.to_json()),
        }
        description.provisos().for_each(|proviso| println!("  provided that {proviso}"));
        problem.solutions_up_to(3, &budget, |solution| {
            println!("  such as {solution}");
            ControlFlow::Continue(())
        })?;
    }
    Ok(())
}

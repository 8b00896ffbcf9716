//! Works on a state with `auto`, and prints the script of the derivation and what it proves.
//!
//! `cargo run --example derivation -- 'aXbX = XbXa, X != ""'`

use wordeq::{Budget, Derivation, Error, Rules};

fn main() -> Result<(), Error> {
    for text in std::env::args().skip(1) {
        let mut derivation = Derivation::new(&Rules::built_in()?, text.parse()?)?;
        derivation.run("auto 2", &Budget::default())?;
        println!("{}# {}", derivation.script(), derivation.conclusion()?.name());
        derivation.families()?.iter().for_each(|family| println!("# {family}"));
        derivation.goals()?.iter().for_each(|goal| println!("# open: {goal}"));
    }
    Ok(())
}

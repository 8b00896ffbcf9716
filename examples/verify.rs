//! Checks a certificate: `cargo run --example verify -- PROBLEM PROOF`

use std::time::Duration;

use wordeq::Budget;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let texts: Vec<String> =
        std::env::args().skip(1).map(std::fs::read_to_string).collect::<Result<_, _>>()?;
    let [problem, certificate] = &texts[..] else { return Err("expected two files".into()) };
    let budget = Budget::default().with_timeout(Duration::from_secs(60));
    match wordeq::verify(problem, certificate, &budget) {
        Ok(found) if found.is_verified() => {
            println!("problems {:?} have no solution", found.refuted)
        }
        Ok(found) => found.trusted.iter().for_each(|step| println!("trusted: {}", step.message())),
        Err(fault) => println!("{fault}"),
    }
    Ok(())
}

//! Holds an SMT-LIB dialogue: asks for words with more and more letters, until there is none.
//!
//! `cargo run --example session`

use wordeq::{Answer, Budget, Error, Response, Rules, Session, Solver};

const PROBLEM: &str = r#"
    (declare-const w String)
    (assert (str.in_re w (re.+ (re.range "1" "9"))))
    (assert (str.suffixof "7" w))
    (assert (< (str.to_int w) 1000))
"#;

fn main() -> Result<(), Error> {
    let (mut solver, budget) = (Solver::new(&Rules::built_in()?), Budget::default());
    let mut session = Session::default();
    session.run(PROBLEM, &mut solver, &budget)?;
    for length in 1.. {
        let question = format!("(check-sat-assuming ((= (str.len w) {length}))) (get-value (w))");
        match &session.run(&question, &mut solver, &budget)?[..] {
            [Response::Answer(Answer::Sat(())), value] => println!("{length}: {value}"),
            responses => {
                println!("{length}: {}", responses[0]);
                break;
            }
        }
    }
    Ok(())
}

//! Where an SMT-LIB script wants its responses. Only the command line sends them there.

use crate::base::error::Result;
use crate::formula::smtlib::{Expr, quoted};

#[derive(Clone, PartialEq, Eq)]
pub enum Channel {
    Stdout,
    Stderr,
    /// What is sent is added at its end.
    File(String),
}

pub struct Channels {
    pub regular: Channel,
    pub diagnostic: Channel,
}

impl Default for Channels {
    fn default() -> Self {
        Channels { regular: Channel::Stdout, diagnostic: Channel::Stderr }
    }
}

impl Channel {
    pub fn read(value: Expr<'_>) -> Result<Channel> {
        match value.string() {
            Some("stdout") => Ok(Channel::Stdout),
            Some("stderr") => Ok(Channel::Stderr),
            None | Some("") => {
                Err(value.error("expected \"stdout\", \"stderr\" or a file's name in quotes"))
            }
            Some(path) => Ok(Channel::File(path.replace("\"\"", "\""))),
        }
    }

    pub fn show(&self) -> String {
        quoted(match self {
            Channel::Stdout => "stdout",
            Channel::Stderr => "stderr",
            Channel::File(path) => path,
        })
    }
}

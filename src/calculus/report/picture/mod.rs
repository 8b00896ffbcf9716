//! Pictures: numbered nodes and labelled edges, drawn as text, DOT, LaTeX or HTML.
//!
//! A derivation, a graph of solutions and an argument for `unsat` are all pictures. The texts in
//! one are written for its [`Medium`], by that medium's [`Report`]: words, with each formula put
//! through [`Report::formula`]. A drawing escapes what its own syntax needs.

mod dot;
mod html;
mod latex;
mod model;
mod text;

use std::path::Path;

pub use model::{Edge, Fork, Node, Picture, Tone};

use super::style::Report;
use crate::base::error::{Error, Result};
use crate::calculus::notation::Printer;

/// The kinds of file that a picture is exported to. On a terminal it is [`Picture::text`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Dot,
    Latex,
    Html,
}

impl Medium {
    /// The medium that the name of a file asks for.
    pub fn of(path: &Path) -> Result<Medium> {
        let extension = path.extension().and_then(|extension| extension.to_str());
        match extension.map(str::to_lowercase).as_deref() {
            Some("dot" | "gv") => Ok(Medium::Dot),
            Some("tex") => Ok(Medium::Latex),
            Some("html" | "htm") => Ok(Medium::Html),
            _ => Err(Error::new(format!(
                "cannot tell the format of {}: expected a name that ends in .dot, .tex or .html",
                path.display()
            ))),
        }
    }

    /// What writes the texts of a picture for this medium.
    pub fn report(self) -> Report {
        let printer = match self {
            Medium::Dot => Printer { width: Some(dot::WIDTH), ..Printer::MATH },
            Medium::Latex => Printer::LATEX,
            Medium::Html => Printer::MATH,
        };
        Report { printer, colour: false }
    }

    /// The contents of the file.
    pub fn draw(self, picture: &Picture) -> String {
        match self {
            Medium::Dot => dot::draw(picture, self.report()),
            Medium::Latex => latex::draw(picture),
            Medium::Html => html::draw(picture),
        }
    }
}

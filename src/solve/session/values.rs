//! The response to `get-value`.

use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::formula::smtlib::{Elaborator, Expr, Scope, append, list, value_text};
use crate::formula::{Interpretation, Term, Terms, Value};

/// All that the response is made from, so that another thread can make it.
pub struct ValueQuery {
    terms: Terms,
    model: Interpretation,
    wanted: Vec<WantedValue>,
}

struct WantedValue {
    term: Term,
    /// As it was written.
    text: String,
    sort_name: String,
}

impl ValueQuery {
    /// `expressions` is the list of terms in the `command`.
    pub fn read(
        scope: &mut Scope,
        model: &Interpretation,
        command: Expr<'_>,
        expressions: Expr<'_>,
    ) -> Result<ValueQuery> {
        let expressions = list(expressions)?;
        let mut elaborator = Elaborator::for_question(scope);
        elaborator.elements = Some(Vec::new());
        let terms = expressions.iter().map(|&expression| elaborator.term(expression));
        let terms = terms.collect::<Result<Vec<_>>>()?;

        // An element of a declared sort that the terms name was read as a new constant. It gets its
        // value here.
        let mut model = model.clone();
        for (constant, element) in elaborator.elements.unwrap_or_default() {
            model.0.insert(constant, vec![(Vec::new(), Value::Element(element))]);
        }
        let mut wanted = Vec::new();
        for (expression, term) in expressions.into_iter().zip(terms) {
            if scope.terms[term].has_exists {
                return Err(command.unsupported("`exists` under `get-value`"));
            }
            let sort_name = scope.sort_name(scope.terms[term].sort).into();
            wanted.push(WantedValue { term, text: expression.text().into(), sort_name });
        }
        Ok(ValueQuery { terms: scope.terms.clone(), model, wanted })
    }

    pub fn answer(self, budget: &Budget) -> Result<String, Stop> {
        let terms = Vec::from_iter(self.wanted.iter().map(|wanted| wanted.term));
        let values = self.model.evaluate(&self.terms, &terms, budget)?;
        let mut response = String::from("(");
        for (WantedValue { term, text, sort_name }, value) in self.wanted.iter().zip(values) {
            let gap = if response == "(" { "" } else { " " };
            let value = value_text(&value, self.terms[*term].sort, sort_name, budget)?;
            append(&mut response, &format!("{gap}({text} {value})"), budget)?;
        }
        Ok(response + ")")
    }
}

//! Sentences to ops.

use super::ast::{self, Expression};
use super::code::{Build, Function, Op, Origin, Outcome, Register, Sentence, SentenceInfo};
use super::compile::Compiler;
use super::pattern::Matching;
use crate::base::deep::deep;
use crate::base::error::Result;

impl<'a> Compiler<'a> {
    /// Compiles a definition, and lists its sentences in `infos`.
    pub fn function(
        mut self,
        definition: &'a ast::Definition,
        infos: &mut Vec<SentenceInfo>,
    ) -> Result<Function> {
        let sentences = self.sentences(&definition.sentences, 0, &definition.name.text, infos)?;
        Ok(Function { sentences, registers: self.registers })
    }

    fn sentences(
        &mut self,
        sentences: &'a [ast::Sentence],
        subject: Register,
        owner: &str,
        infos: &mut Vec<SentenceInfo>,
    ) -> Result<Vec<Sentence>> {
        let scope = (self.variables.len(), self.brackets.len(), self.next_register);
        let compile = |sentence| {
            let compiled = self.sentence(sentence, subject, owner, infos);
            self.variables.truncate(scope.0);
            self.brackets.truncate(scope.1);
            self.next_register = scope.2;
            compiled
        };
        sentences.iter().map(compile).collect()
    }

    fn sentence(
        &mut self,
        sentence: &'a ast::Sentence,
        subject: Register,
        owner: &str,
        infos: &mut Vec<SentenceInfo>,
    ) -> Result<Sentence> {
        let number = infos.len();
        infos.push(SentenceInfo { owner: owner.into(), site: self.site(&sentence.pattern.span) });
        let mut matching = Matching::default();
        matching.patterns(self, &[(&sentence.pattern, subject)], None)?;
        for ast::Condition { result, pattern } in &sentence.conditions {
            let value = self.value(result, &mut matching)?;
            matching.patterns(
                self,
                &[(pattern, value)],
                Some((result.span.start..pattern.span.end, value)),
            )?;
        }
        let outcome = match &sentence.outcome {
            ast::Outcome::Result(result) => Outcome::Result(self.result(result)?),
            ast::Outcome::Block(result, block) => {
                let value = self.value(result, &mut matching)?;
                let block = deep(|| self.sentences(block, value, owner, infos))?;
                Outcome::Block(value, block, self.site(&result.span))
            }
        };
        let Matching { ops, origins, variables, .. } = matching;
        Ok(Sentence { number, ops, origins, variables, outcome })
    }

    /// The register that holds the value of a condition's result. A lone `e.` variable has one.
    fn value(&mut self, expression: &'a Expression, matching: &mut Matching) -> Result<Register> {
        let result = self.result(expression)?;
        if let [Build::Slice(register)] = result[..] {
            return Ok(register);
        }
        let into = self.allocate(1);
        matching.ops.push(Op::Evaluate { result, into });
        matching.origins.push(Origin { span: expression.span.clone(), condition: None });
        Ok(into)
    }
}

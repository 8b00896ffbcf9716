//! Compiling sentences. A sentence's pattern and all its conditions become one list of ops, so a
//! condition that fails backtracks into the patterns before it.

use super::ast::{self, Expression};
use super::code::{
    ARGUMENT, CompiledSentence, Function, Register, ResultPart, RightSide, SentenceInfo,
};
use super::compile::Compiler;
use super::pattern::OpWriter;
use crate::base::deep::deep;
use crate::base::error::Result;

impl<'a> Compiler<'a> {
    /// Compiles a definition, and lists its sentences in `infos`.
    pub fn function(
        mut self,
        definition: &'a ast::Definition,
        infos: &mut Vec<SentenceInfo>,
    ) -> Result<Function> {
        let owner = &definition.name.text;
        let sentences = self.sentences(&definition.sentences, ARGUMENT, owner, infos)?;
        Ok(Function { sentences, registers: self.registers })
    }

    /// Compiles the sentences of a function or a block, which match the slice in `subject`.
    fn sentences(
        &mut self,
        sentences: &'a [ast::Sentence],
        subject: Register,
        owner: &str,
        infos: &mut Vec<SentenceInfo>,
    ) -> Result<Vec<CompiledSentence>> {
        let outer_variables = self.variables.len();
        let outer_brackets = self.brackets.len();
        let first_free_register = self.next_register;
        let mut compiled = Vec::new();
        for sentence in sentences {
            compiled.push(self.sentence(sentence, subject, owner, infos)?);
            // What the sentence has bound goes out of scope, and the next one reuses its registers.
            self.variables.truncate(outer_variables);
            self.brackets.truncate(outer_brackets);
            self.next_register = first_free_register;
        }
        Ok(compiled)
    }

    fn sentence(
        &mut self,
        sentence: &'a ast::Sentence,
        subject: Register,
        owner: &str,
        infos: &mut Vec<SentenceInfo>,
    ) -> Result<CompiledSentence> {
        let number = infos.len();
        infos.push(SentenceInfo { owner: owner.into(), site: self.site(&sentence.pattern.span) });
        let mut writer = OpWriter::default();
        writer.match_patterns(self, &[(&sentence.pattern, subject)], None)?;
        for ast::Condition { result, pattern } in &sentence.conditions {
            let value = self.condition_value(result, &mut writer)?;
            let span = result.span.start..pattern.span.end;
            writer.match_patterns(self, &[(pattern, value)], Some((span, value)))?;
        }
        let right_side = match &sentence.outcome {
            ast::Outcome::Result(result) => RightSide::Result(self.result(result)?),
            ast::Outcome::Block(result, block) => {
                let subject = self.condition_value(result, &mut writer)?;
                let sentences = deep(|| self.sentences(block, subject, owner, infos))?;
                RightSide::Block { subject, sentences, site: self.site(&result.span) }
            }
        };
        Ok(writer.into_sentence(number, right_side))
    }

    /// Compiles the result before the colon of a condition or a block, and returns the register
    /// that will hold its value.
    fn condition_value(
        &mut self,
        expression: &'a Expression,
        writer: &mut OpWriter,
    ) -> Result<Register> {
        let result = self.result(expression)?;
        // The value of a lone `e.` variable is in a register already.
        if let [ResultPart::Slice(register)] = result[..] {
            return Ok(register);
        }
        let into = self.allocate(1);
        writer.evaluate(result, into, &expression.span);
        Ok(into)
    }
}

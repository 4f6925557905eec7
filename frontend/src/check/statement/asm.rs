//! `asm` statements. Which constraints a target accepts is for the back end to say.

use crate::check::constant::Scalar;
use crate::check::{Checked, Checker};
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{Asm, AsmOperand, ExprId, StatementKind};

/// Whether a constraint leaves the compiler no choice but memory.
fn allows_only_memory(constraint: &str) -> bool {
    let mut letters = constraint.chars().filter(char::is_ascii_alphanumeric).peekable();
    letters.peek().is_some() && letters.all(|letter| "moVQA".contains(letter))
}

impl Checker<'_> {
    pub(super) fn asm_statement(&mut self, statement: &ast::AsmStatement, span: Span) -> Checked<()> {
        let text = self.string_text(&statement.template)?;
        let template = if statement.is_extended {
            self.number_operands(&text, statement)?
        } else {
            escape_basic_template(&text, self.options.target)
        };
        let outputs =
            statement.outputs.iter().map(|operand| self.asm_output(operand)).collect::<Checked<_>>()?;
        let inputs =
            statement.inputs.iter().map(|operand| self.asm_input(operand)).collect::<Checked<Vec<_>>>()?;
        let inputs = inputs
            .into_iter()
            .map(|input| self.number_tied_operand(input, statement))
            .collect::<Checked<_>>()?;
        let clobbers =
            statement.clobbers.iter().map(|clobber| self.string_text(clobber)).collect::<Checked<_>>()?;
        self.emit(StatementKind::Asm(Box::new(Asm { template, outputs, inputs, clobbers })), span);
        Ok(())
    }

    fn operand_number(&mut self, name: &str, statement: &ast::AsmStatement) -> Checked<usize> {
        let mut operands = statement.outputs.iter().chain(&statement.inputs);
        match operands.position(|operand| operand.name.is_some_and(|known| self.text(known.name) == name)) {
            Some(number) => Ok(number),
            None => self.error(statement.template.span, format!("there is no 'asm' operand named '{name}'")),
        }
    }

    /// Replaces each `%[name]` or `%k[name]` by the operand's number.
    fn number_operands(&mut self, template: &str, statement: &ast::AsmStatement) -> Checked<String> {
        let (mut numbered, mut rest) = (String::new(), template);
        while let Some(percent) = rest.find('%') {
            let has_modifier =
                rest[percent + 1..].starts_with(|letter: char| letter == '%' || letter.is_ascii_alphabetic());
            let (head, tail) = rest.split_at(percent + 1 + usize::from(has_modifier));
            numbered += head;
            rest = tail;
            if !head.ends_with("%%")
                && let Some((name, after)) = rest.strip_prefix('[').and_then(|inner| inner.split_once(']'))
            {
                numbered += &self.operand_number(name, statement)?.to_string();
                rest = after;
            }
        }
        Ok(numbered + rest)
    }

    fn number_tied_operand(
        &mut self,
        mut input: AsmOperand,
        statement: &ast::AsmStatement,
    ) -> Checked<AsmOperand> {
        if let Some(name) = input.constraint.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')) {
            input.constraint = self.operand_number(name, statement)?.to_string();
        }
        Ok(input)
    }

    fn asm_output(&mut self, operand: &ast::AsmOperand) -> Checked<AsmOperand> {
        let constraint = self.string_text(&operand.constraint)?;
        if !constraint.contains(['=', '+']) {
            return self.error(operand.constraint.span, "the constraint of an output needs '=' or '+'");
        }
        let value = if allows_only_memory(&constraint) {
            self.memory_operand(&operand.value)?
        } else {
            self.modifiable_place(&operand.value)?
        };
        Ok(AsmOperand { constraint, value })
    }

    fn asm_input(&mut self, operand: &ast::AsmOperand) -> Checked<AsmOperand> {
        let constraint = self.string_text(&operand.constraint)?;
        if constraint.contains(['=', '+']) {
            return self.error(operand.constraint.span, "the constraint of an input cannot have '=' or '+'");
        }
        if allows_only_memory(&constraint) {
            return Ok(AsmOperand { constraint, value: self.memory_operand(&operand.value)? });
        }
        let mut value = self.value(&operand.value)?;
        if self.types.is_void(self.ty(value)) {
            return self.error(operand.value.span, "an 'asm' operand cannot have type 'void'");
        }
        if let Some(Scalar::Number(number)) = self.evaluate(value) {
            value = self.number(number, self.ty(value), operand.value.span);
        }
        Ok(AsmOperand { constraint, value })
    }

    fn memory_operand(&mut self, expr: &ast::Expr) -> Checked<ExprId> {
        let operand = self.expression(expr)?;
        if self.bit_field_of(operand).is_some()
            || !self.kind(operand).is_place() && self.types.is_void(self.ty(operand))
        {
            return self.error(expr.span, "a memory operand must have an address");
        }
        let place = if self.kind(operand).is_place() { operand } else { self.materialize(operand) };
        self.address_of(place);
        Ok(place)
    }
}

/// The text of a basic `asm` in the extended syntax, where some characters are special.
fn escape_basic_template(text: &str, target: hoist_middle::Target) -> String {
    let special = if target == hoist_middle::Target::X86_64 { "%{|}" } else { "%" };
    text.chars()
        .flat_map(|letter| special.contains(letter).then_some('%').into_iter().chain([letter]))
        .collect()
}

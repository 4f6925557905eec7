//! `asm` statements. Which constraints a target accepts is for the back end to say.

use crate::check::constant::Scalar;
use crate::check::{Checked, Checker};
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{Asm, AsmOperand, BinaryOperator, Constraint, ExprId, StatementKind};
use crate::types::Type;

impl Checker<'_> {
    pub(super) fn asm_statement(&mut self, statement: &ast::AsmStatement, span: Span) -> Checked<()> {
        let labels = statement.labels.iter().map(|&name| self.jump_target(name, name.span)).collect();
        let outputs: Vec<_> =
            statement.outputs.iter().map(|operand| self.asm_output(operand)).collect::<Checked<_>>()?;
        let inputs = statement
            .inputs
            .iter()
            .map(|operand| self.asm_input(operand, statement))
            .collect::<Checked<_>>()?;
        let clobbers =
            statement.clobbers.iter().map(|clobber| self.string_text(clobber)).collect::<Checked<_>>()?;
        let template = self.asm_template(statement, &outputs)?;
        self.emit(StatementKind::Asm(Box::new(Asm { template, outputs, inputs, clobbers, labels })), span);
        Ok(())
    }

    fn asm_output(&mut self, operand: &ast::AsmOperand) -> Checked<AsmOperand> {
        let constraint = Constraint::new(&self.string_text(&operand.constraint)?, self.options.target);
        if !constraint.is_output() {
            return self.error(operand.constraint.span, "the constraint of an output needs '=' or '+'");
        }
        if constraint.text().contains('@') && !constraint.text().contains("@cc") {
            return self.error(operand.constraint.span, "the constraint of a flag output starts with '=@cc'");
        }
        let value = if constraint.allows_only_memory() {
            self.memory_operand(&operand.value)?
        } else {
            self.modifiable_place(&operand.value)?
        };
        Ok(AsmOperand { constraint, value })
    }

    fn asm_input(&mut self, operand: &ast::AsmOperand, statement: &ast::AsmStatement) -> Checked<AsmOperand> {
        let constraint = self.input_constraint(operand, statement)?;
        if constraint.allows_only_memory() {
            return Ok(AsmOperand { constraint, value: self.memory_operand(&operand.value)? });
        }
        let (value, span) = (self.value(&operand.value)?, operand.value.span);
        if self.types.is_void(self.ty(value)) {
            return self.error(span, "an 'asm' operand cannot have type 'void'");
        }
        // What is known when the program is linked takes the one form that an immediate can have.
        let value = match self.evaluate(value).filter(|_| self.body.register_of(value).is_none()) {
            Some(Scalar::Number(number)) => self.number(number, self.ty(value), span),
            Some(Scalar::Address(entity, offset)) if constraint.tie().is_none() => {
                let object = self.global(entity, span);
                let (start, offset) = (self.address_of(object), self.integer(offset, Type::LONG, span));
                self.binary(BinaryOperator::Offset, start, offset, span)
            }
            _ => value,
        };
        Ok(AsmOperand { constraint, value })
    }

    /// An input's constraint, with the output's number in place of each `[name]`.
    fn input_constraint(
        &mut self,
        operand: &ast::AsmOperand,
        statement: &ast::AsmStatement,
    ) -> Checked<Constraint> {
        let (mut text, span) = (self.string_text(&operand.constraint)?, operand.constraint.span);
        while let Some((before, rest)) = text.split_once('[')
            && let Some((name, after)) = rest.split_once(']')
        {
            text = format!("{before}{}{after}", self.operand_number(name, statement)?);
        }
        let constraint = Constraint::new(&text, self.options.target);
        if constraint.is_output() {
            return self.error(span, "the constraint of an input cannot have '=' or '+'");
        }
        match constraint.tie() {
            Some(number) if number >= statement.outputs.len() => {
                self.error(span, format!("the constraint '{number}' does not name an output"))
            }
            _ => Ok(constraint),
        }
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

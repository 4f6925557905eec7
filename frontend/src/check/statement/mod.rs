//! Statements (C17 6.8), and the state of the function that holds them.

mod asm;
mod asm_template;
mod block;
mod jump;
mod switch;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constant::Number;
use super::expression::Purpose;
use super::{Checked, Checker, Reported, recover};
use crate::diagnostics::Warning;
use crate::intern::Name;
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::Feature;
use crate::syntax::ast;
use crate::typed::{EntityId, ExprId, ExprKind, LabelId, LocalId, Loop, StatementId, StatementKind};
use crate::types::Type;
use block::Blocks;
use jump::Jumps;
use switch::OpenSwitch;

/// What only the checker needs to know about a local.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LocalState {
    /// The value of a `const` scalar with a constant initializer.
    pub constant: Option<Number>,
    pub mentions: u32,
    /// How many of the mentions only assign to it.
    pub assignments: u32,
    pub may_be_unused: bool,
    pub is_register: bool,
    pub is_parameter: bool,
    /// A parameter that was adjusted from an array to a pointer.
    pub is_written_as_array: bool,
}

#[derive(Default)]
pub(super) struct FunctionState {
    pub entity: Option<EntityId>,
    pub name: Option<Name>,
    /// The function's type, and that of its result. Both are `None` outside a body.
    pub signature: Option<Type>,
    pub result: Option<Type>,
    pub locals: SecondaryMap<LocalId, LocalState>,
    /// The names that have been reported as undeclared.
    pub undeclared: FxHashSet<Name>,
    /// The computed values that keep the width of a bit-field.
    pub field_widths: FxHashMap<ExprId, u32>,
    blocks: Blocks,
    jumps: Jumps,
    switches: Vec<OpenSwitch>,
    break_label: Option<LabelId>,
    continue_label: Option<LabelId>,
}

impl Checker<'_> {
    /// Adds a statement to the current block.
    pub(crate) fn statement(&mut self, statement: &ast::Statement) {
        if self.diagnostics.is_stopped() {
            return;
        }
        recover(self.checked_statement(statement));
        self.pending_lengths.clear();
    }

    fn checked_statement(&mut self, statement: &ast::Statement) -> Checked<()> {
        use ast::StatementKind::*;
        let span = statement.span;
        match &statement.kind {
            Empty(attributes) => drop(self.advice(attributes)),
            Expr(expr) => {
                self.refuse_disguised_declaration(expr)?;
                self.discarded(expr).map(|value| self.emit(StatementKind::Expression(value), span))?
            }
            Declaration(declaration) => self.declaration(declaration),
            StaticAssert(assertion) => self.static_assertion(assertion)?,
            LocalLabels(names) => names.iter().for_each(|&name| self.declare_local_label(name)),
            Block(block) => {
                self.open_block();
                self.warn_of_late_declarations(block);
                block.statements.iter().for_each(|statement| self.statement(statement));
                let block = self.close_block(block.span);
                self.emit_built(block);
            }
            Labeled { labels, statement } => {
                labels.iter().for_each(|label| recover(self.label(label)));
                self.statement(statement);
            }
            If { condition, then, otherwise } => {
                self.if_statement(condition, then, otherwise.as_deref(), span)?
            }
            Switch { value, body } => self.scoped(span, |checker| checker.switch(value, body, span))?,
            While { condition, body } => {
                self.scoped(span, |checker| checker.while_loop(Some(condition), None, body, span))?
            }
            DoWhile { body, condition } => {
                self.scoped(span, |checker| checker.do_loop(body, condition, span))?
            }
            For(for_loop) => self.scoped(span, |checker| {
                checker.statement(&for_loop.initializer);
                checker.while_loop(for_loop.condition.as_ref(), for_loop.step.as_ref(), &for_loop.body, span)
            })?,
            Goto(name) => self.goto(*name, span),
            ComputedGoto(address) => self.computed_goto(address, span)?,
            Continue => self.leave(self.function.continue_label, "'continue' is not inside a loop", span)?,
            Break => {
                self.leave(self.function.break_label, "'break' is not inside a loop or 'switch'", span)?
            }
            Return(value) => self.return_statement(value.as_ref(), span)?,
            Asm(statement) => self.asm_statement(statement, span)?,
        }
        Ok(())
    }

    /// Checks a statement that is a scope of its own (C17 6.8.4, 6.8.5).
    fn scoped(&mut self, span: Span, check: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<()> {
        self.open_block();
        let outcome = check(self);
        let statement = self.close_block(span);
        self.emit_built(statement);
        outcome
    }

    fn substatement(&mut self, statement: &ast::Statement) -> StatementId {
        self.open_block();
        self.statement(statement);
        self.close_block(statement.span)
    }

    /// The condition of an `if` or a loop.
    fn controlling(&mut self, condition: &ast::Expr) -> Checked<ExprId> {
        if let ast::ExprKind::Assign { operator: None, operator_span, .. } = condition.kind {
            self.warn(
                Warning::Parentheses,
                operator_span,
                "assignment used as a condition; did you mean '=='? If not, put it in parentheses",
            );
        }
        self.condition(condition)
    }

    fn if_statement(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Statement,
        otherwise: Option<&ast::Statement>,
        span: Span,
    ) -> Checked<()> {
        // A `;` right after the parenthesis, rather than one left by an empty macro.
        if matches!(then.kind, ast::StatementKind::Empty(_))
            && otherwise.is_none()
            && then.span.start == span.end
        {
            self.warn(Warning::EmptyBody, then.span, "this ';' is the whole body of the 'if'");
        }
        self.scoped(span, |checker| {
            let (condition, then) = (checker.controlling(condition), checker.substatement(then));
            let otherwise = otherwise.map(|otherwise| checker.substatement(otherwise));
            checker.emit(StatementKind::If { condition: condition?, then, otherwise }, span);
            Ok(())
        })
    }

    fn while_loop(
        &mut self,
        condition: Option<&ast::Expr>,
        step: Option<&ast::Expr>,
        body: &ast::Statement,
        span: Span,
    ) -> Checked<()> {
        let condition = condition.map(|condition| self.controlling(condition)).transpose();
        let step = step.map(|step| self.discarded(step)).transpose();
        let bare = self.endless_loop(body);
        self.emit(StatementKind::Loop(Loop { condition: condition?, step: step?, ..bare }), span);
        Ok(())
    }

    fn do_loop(&mut self, body: &ast::Statement, condition: &ast::Expr, span: Span) -> Checked<()> {
        let bare = self.endless_loop(body);
        let condition = Some(self.controlling(condition)?);
        self.emit(StatementKind::Loop(Loop { condition, tests_first: false, ..bare }), span);
        Ok(())
    }

    fn endless_loop(&mut self, body: &ast::Statement) -> Loop {
        let (continue_label, break_label) = (self.new_label(), self.new_label());
        let outer = (
            self.function.continue_label.replace(continue_label),
            self.function.break_label.replace(break_label),
        );
        let body = self.substatement(body);
        (self.function.continue_label, self.function.break_label) = outer;
        Loop { condition: None, tests_first: true, body, step: None, continue_label, break_label }
    }

    /// An expression that evaluates `condition` until it holds.
    pub(crate) fn repeat_until(&mut self, condition: ExprId, span: Span) -> ExprId {
        let (continue_label, break_label) = (self.new_label(), self.new_label());
        let body =
            self.build_statement(StatementKind::Block { locals: Vec::new(), statements: Vec::new() }, span);
        let condition = Some(self.not(condition, span));
        let repeated = Loop { condition, tests_first: false, body, step: None, continue_label, break_label };
        let statement = self.build_statement(StatementKind::Loop(repeated), span);
        self.node(ExprKind::Statement(statement, None), Type::VOID, span)
    }

    fn leave(&mut self, label: Option<LabelId>, complaint: &str, span: Span) -> Checked<()> {
        let Some(label) = label else { return self.error(span, complaint) };
        self.emit(StatementKind::Goto(label), span);
        Ok(())
    }

    fn return_statement(&mut self, value: Option<&ast::Expr>, span: Span) -> Checked<()> {
        let result = self.function.result.ok_or(Reported)?;
        let value = value.map(|value| self.value(value)).transpose()?;
        let name = self.function.name.map_or("", |name| self.text(name));
        let returned = match (value, self.types.is_void(result)) {
            _ if self.types.is_error(result) => return Err(Reported),
            (None, true) => None,
            (None, false) => {
                if self.options.standard >= Standard::C99 {
                    self.warn(
                        Warning::ReturnMismatch,
                        span,
                        format!("'return' with no value in '{name}', which returns {}", self.quote(result)),
                    );
                }
                None
            }
            (Some(value), true) => {
                if self.types.is_void(self.ty(value)) {
                    self.note_feature(Feature::gnu("'return' with an expression of type 'void'"), span);
                } else {
                    self.warn(
                        Warning::ReturnMismatch,
                        span,
                        format!("'return' with a value in '{name}', which returns 'void'"),
                    );
                }
                self.emit_expression(value);
                None
            }
            (Some(value), false) => {
                let value = self.convert_implicitly(value, result, Purpose::Return)?;
                self.warn_if_local_escapes(value);
                Some(value)
            }
        };
        self.emit(StatementKind::Return(returned), span);
        Ok(())
    }
}

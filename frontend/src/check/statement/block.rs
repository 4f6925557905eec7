//! Blocks under construction, the guards in them, and statement expressions.

use crate::check::{Checked, Checker, Position, recover};
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{
    ExprId, ExprKind, Guard, GuardAction, GuardId, LocalId, Statement, StatementId, StatementKind,
};
use crate::types::Type;

/// The contents of all open blocks, outermost first.
#[derive(Default)]
pub(super) struct Blocks {
    statements: Vec<StatementId>,
    locals: Vec<LocalId>,
    /// Each open guard, with the index of the first statement that it covers.
    guards: Vec<(GuardId, usize)>,
    starts: Vec<BlockStart>,
}

/// The state in which a block was opened.
struct BlockStart {
    statements: usize,
    locals: usize,
    guards: usize,
    jumps: super::jump::ScopeMark,
}

impl Blocks {
    pub(super) fn innermost_guard(&self) -> Option<GuardId> {
        self.guards.last().map(|&(guard, _)| guard)
    }
}

impl Checker<'_> {
    pub(crate) fn open_block(&mut self) {
        self.scopes.open();
        let (blocks, jumps) = (&mut self.function.blocks, self.function.jumps.mark());
        let start = BlockStart {
            statements: blocks.statements.len(),
            locals: blocks.locals.len(),
            guards: blocks.guards.len(),
            jumps,
        };
        blocks.starts.push(start);
    }

    /// Ends the innermost block, and returns one statement for all of it.
    pub(crate) fn close_block(&mut self, span: Span) -> StatementId {
        self.scopes.close();
        let start = self.function.blocks.starts.pop().expect("a block is open");
        self.function.jumps.restore(start.jumps);
        while self.function.blocks.guards.len() > start.guards
            && let Some((guard, first)) = self.function.blocks.guards.pop()
        {
            let guarded = self.function.blocks.statements.split_off(first);
            self.emit(StatementKind::Guarded(guard, guarded), span);
        }
        let blocks = &mut self.function.blocks;
        let is_single =
            blocks.locals.len() == start.locals && blocks.statements.len() == start.statements + 1;
        if is_single && let Some(only) = blocks.statements.pop() {
            return only;
        }
        let locals = blocks.locals.drain(start.locals..).collect();
        let statements = blocks.statements.drain(start.statements..).collect();
        self.build_statement(StatementKind::Block { locals, statements }, span)
    }

    pub(crate) fn add_to_block(&mut self, local: LocalId) {
        self.function.blocks.locals.push(local);
    }

    pub(crate) fn build_statement(&mut self, kind: StatementKind, span: Span) -> StatementId {
        self.body.statements.push(Statement { kind, span })
    }

    pub(super) fn emit_built(&mut self, statement: StatementId) {
        self.function.blocks.statements.push(statement);
    }

    pub(crate) fn emit(&mut self, kind: StatementKind, span: Span) {
        let statement = self.build_statement(kind, span);
        self.emit_built(statement);
    }

    pub(crate) fn emit_expression(&mut self, value: ExprId) {
        self.emit(StatementKind::Expression(value), self.span(value));
    }

    /// Arranges for `action` on every way out of the rest of the block. `cause` is what needs it.
    pub(crate) fn open_guard(&mut self, action: GuardAction, span: Span, cause: &'static str) {
        let blocks = &mut self.function.blocks;
        let guard = self.body.guards.push(Guard { action, parent: blocks.innermost_guard() });
        blocks.guards.push((guard, blocks.statements.len()));
        self.open_barrier(span, cause);
    }

    pub(crate) fn statement_expression(&mut self, block: &ast::Block, span: Span) -> Checked<ExprId> {
        if self.function.result.is_none() || self.position != Position::Function {
            return self.error(span, "a statement expression is allowed only inside a function");
        }
        let outer_lengths = std::mem::take(&mut self.pending_lengths);
        self.open_block();
        self.open_barrier(span, "a statement expression");
        let result = match block.statements.split_last() {
            Some((last, others)) => {
                others.iter().for_each(|statement| self.statement(statement));
                self.result_statement(last)
            }
            None => Ok(None),
        };
        let statement = self.close_block(block.span);
        self.pending_lengths = outer_lengths;
        let (result, width) = result?.unzip();
        let ty = result.map_or(Type::VOID, |local| self.body.locals[local].ty);
        let value = self.node(ExprKind::Statement(statement, result), ty, span);
        Ok(self.with_field_width(value, width.flatten()))
    }

    /// Checks the last statement of a statement expression. Returns the local that gets its value, and
    /// the width that the value has if it is a bit-field's.
    fn result_statement(&mut self, statement: &ast::Statement) -> Checked<Option<(LocalId, Option<u32>)>> {
        match &statement.kind {
            ast::StatementKind::Labeled { labels, statement } => {
                labels.iter().for_each(|label| recover(self.label(label)));
                self.result_statement(statement)
            }
            ast::StatementKind::Expr(expr) => {
                let mut value = self.value(expr)?;
                let width = self.field_width(value);
                let result =
                    (!self.types.is_void(self.ty(value))).then(|| self.temporary(self.ty(value), expr.span));
                if let Some(local) = result {
                    let place = self.local(local, expr.span);
                    value = self.write(place, value, expr.span);
                }
                self.emit_expression(value);
                Ok(result.map(|local| (local, width)))
            }
            _ => {
                self.statement(statement);
                Ok(None)
            }
        }
    }
}

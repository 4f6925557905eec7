//! Statements and labels.

use hoist_middle::ir::{
    self, BinaryOp, Block, Comparison, Conversion, Immediate, Op, Operand, Primitive, Relation,
};

use super::function::{Lowerer, Storage};
use crate::typed::{Case, ExprId, LabelId, LocalId, Loop, Statement, StatementId, StatementKind, Switch};

impl Lowerer<'_> {
    pub(super) fn statements(&mut self, statements: &[StatementId]) {
        statements.iter().for_each(|&statement| self.statement(statement));
    }

    pub(super) fn statement(&mut self, id: StatementId) {
        let statement = &self.body.statements[id];
        self.with_temporaries(|lowerer| lowerer.statement_by_kind(statement));
    }

    fn statement_by_kind(&mut self, statement: &Statement) {
        let is_located = !matches!(statement.kind, StatementKind::Block { .. } | StatementKind::Label(_));
        if is_located {
            self.at(statement.span);
        }
        match statement.kind {
            StatementKind::Expression(expr) => self.discard(expr),
            StatementKind::Block { ref locals, ref statements } => {
                self.begin_lives(locals);
                self.in_scope(locals, |lowerer| lowerer.statements(statements));
                self.end_lives(locals);
            }
            StatementKind::Initialize(local, initializer) => self.initialize(local, initializer),
            StatementKind::Allocate { local, size } => self.allocate(local, size),
            StatementKind::Guarded(guard, ref statements) => {
                let outer = self.guard.replace(guard);
                self.statements(statements);
                self.run_guards(outer);
                self.guard = outer;
            }
            StatementKind::If { condition, then, otherwise } => self.if_statement(condition, then, otherwise),
            StatementKind::Loop(ref repetition) => self.loop_statement(repetition),
            StatementKind::Switch(ref switch) => self.switch_statement(switch),
            StatementKind::Label(label) => {
                let block = self.label_block(label);
                self.builder.start(block);
            }
            StatementKind::Goto(label) => self.goto(label),
            StatementKind::ComputedGoto(target) => self.computed_goto(target),
            StatementKind::Return(value) => self.return_statement(value),
            StatementKind::Asm(ref asm) => self.asm_statement(asm),
        }
    }

    pub(super) fn goto(&mut self, label: LabelId) {
        let block = self.label_block(label);
        self.leave_for(block, self.body.labels[label].guard);
    }

    pub(super) fn label_block(&mut self, label: LabelId) -> Block {
        *self.labels[label].get_or_insert_with(|| self.builder.new_block())
    }

    /// Places the target of `break` or `continue`, if there was one.
    fn join_label(&mut self, label: LabelId) {
        if let Some(block) = self.labels[label] {
            self.builder.join(block);
        }
    }

    fn allocate(&mut self, local: LocalId, size: ExprId) {
        let Storage::Allocated { address, mark } = self.storage(local) else {
            unreachable!("only a variable-length array is allocated")
        };
        let size = self.scalar(size);
        let alignment = Operand::int(ir::Type::I64, self.body.locals[local].alignment.into());
        self.builder.emit(Op::primitive(Primitive::StackSave, &[], Some(mark)));
        self.builder.emit(Op::primitive(Primitive::Alloca, &[size, alignment], Some(address)));
    }

    fn if_statement(&mut self, condition: ExprId, then: StatementId, otherwise: Option<StatementId>) {
        match otherwise {
            None => self.when(condition, true, |lowerer| lowerer.statement(then)),
            Some(otherwise) => self.choose(condition, [then, otherwise], Self::statement),
        }
    }

    fn loop_statement(&mut self, repetition: &Loop) {
        let Loop { condition, tests_first, body, step, continue_label, break_label } = *repetition;
        let position = self.builder.position;
        // `do ... while (0)` wraps many a macro, and needs no block of its own.
        let runs_once = !tests_first && condition.is_some_and(|condition| self.is_zero(condition));
        let head = (!runs_once).then(|| self.builder.new_block());
        if let Some(head) = head {
            self.builder.start(head);
        }
        if let Some(condition) = condition.filter(|_| tests_first) {
            let (inside, exit) = (self.builder.new_block(), self.label_block(break_label));
            self.branch(condition, inside, exit);
            self.builder.join(inside);
        }
        self.statement(body);
        self.join_label(continue_label);
        if let Some(step) = step {
            self.discard(step);
        }
        match (head, condition) {
            (None, _) => {}
            (Some(head), Some(condition)) if !tests_first => {
                let exit = self.label_block(break_label);
                self.branch(condition, head, exit);
            }
            (Some(head), _) => {
                self.builder.position = position;
                self.builder.jump(head);
            }
        }
        self.join_label(break_label);
    }

    fn switch_statement(&mut self, switch: &Switch) {
        let position = self.builder.position;
        let value = self.scalar(switch.value);
        self.builder.position = position;
        let default = self.label_block(switch.default);
        match self.builder.type_of(value) {
            ir::Type::I128 => self.test_cases_in_turn(value, &switch.cases, default),
            ty => {
                let table = ir::Switch { value, cases: self.sorted_cases(&switch.cases, ty), default };
                match value.as_int() {
                    Some(constant) => self.builder.jump(table.target(constant)),
                    None => self.builder.terminate(Op::Switch(Box::new(table))),
                }
            }
        }
        self.statement(switch.body);
        self.join_label(switch.break_label);
    }

    /// The cases in the IR's order, which is that of signed values.
    fn sorted_cases(&mut self, cases: &[Case], ty: ir::Type) -> Vec<ir::Case> {
        let greatest = i64::MAX >> (64 - ty.bits());
        let mut sorted = Vec::with_capacity(cases.len());
        for case in cases {
            let [low, high] =
                [case.first, case.last].map(|bits| Immediate::new(ty, bits.get() as i64).signed());
            let target = self.label_block(case.label);
            if low <= high {
                sorted.push(ir::Case { low, high, target });
            } else {
                sorted.push(ir::Case { low, high: greatest, target });
                sorted.push(ir::Case { low: !greatest, high, target });
            }
        }
        sorted.sort_unstable_by_key(|case| case.low);
        sorted
    }

    /// A `switch` on a value too wide for the IR's own.
    fn test_cases_in_turn(&mut self, value: Operand, cases: &[Case], default: Block) {
        for case in cases {
            let first = self.builder.constant(ir::Type::I128, case.first.get());
            let left = self.builder.binary(BinaryOp::Sub, value, first);
            let right = self.builder.constant(ir::Type::I128, case.last.get().wrapping_sub(case.first.get()));
            let (target, next) = (self.label_block(case.label), self.builder.new_block());
            self.builder.branch(
                Comparison { relation: Relation::UnsignedLe, left, right },
                target,
                next,
                None,
            );
            self.builder.join(next);
        }
        self.builder.jump(default);
    }

    /// All computed `goto`s share one `switch`, so that the flow graph's edges number the
    /// jumps plus the labels, not their product.
    fn computed_goto(&mut self, target: ExprId) {
        let pointer = self.scalar(target);
        let function = &mut self.builder.function;
        let (block, var) =
            *self.dispatch.get_or_insert_with(|| (function.new_block(), function.temporary(ir::Type::I64)));
        let number = self.builder.convert(Conversion::Bitcast, pointer, ir::Type::I64);
        self.builder.assign(var, number);
        self.builder.terminate(Op::Jump(block));
    }

    pub(super) fn finish_dispatch(&mut self) {
        let Some((block, var)) = self.dispatch else { return };
        let targets = (1..).zip(&self.body.computed_targets);
        let cases = targets
            .map(|(number, &label)| ir::Case { low: number, high: number, target: self.label_block(label) })
            .collect();
        let default = self.builder.new_block();
        self.builder.position = ir::Position::NONE;
        self.builder.start(block);
        self.builder.terminate(Op::Switch(Box::new(ir::Switch { value: var.into(), cases, default })));
        self.builder.start(default);
        self.builder.terminate(Op::Unreachable);
    }

    fn return_statement(&mut self, expr: Option<ExprId>) {
        let position = self.builder.position;
        let result = expr.map(|expr| (self.value(expr), self.body[expr].ty));
        self.builder.position = position;
        self.leave_function(result);
    }
}

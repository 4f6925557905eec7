//! Walks statements into blocks and edges.

use super::{Access, Builder};
use crate::typed::{ExprKind, InitializerId, LocalId, Loop, StatementId, StatementKind, Switch};

impl Builder<'_> {
    pub(super) fn statements(&mut self, statements: &[StatementId]) {
        statements.iter().for_each(|&statement| self.statement(statement));
    }

    pub(super) fn statement(&mut self, statement: StatementId) {
        match &self.body.statements[statement].kind {
            StatementKind::Expression(value) | StatementKind::Allocate { size: value, .. } => {
                self.discard(*value)
            }
            StatementKind::Block { locals, statements } => {
                locals.iter().for_each(|&local| self.step(local, Access::Declare));
                self.statements(statements);
            }
            StatementKind::Initialize(local, initializer) => self.initialize(*local, *initializer),
            StatementKind::Guarded(_, statements) => self.statements(statements),
            StatementKind::If { condition, then, otherwise } => {
                self.either(
                    *condition,
                    |this| this.statement(*then),
                    |this| this.statements(otherwise.as_slice()),
                );
            }
            StatementKind::Loop(repetition) => self.repeat(repetition),
            StatementKind::Switch(switch) => self.switch(switch),
            StatementKind::Label(label) => self.place_label(*label),
            StatementKind::Goto(label) => {
                let target = self.label(*label);
                self.link(target);
                self.stop();
            }
            StatementKind::ComputedGoto(address) => {
                self.value(*address);
                self.link(self.dispatch);
                self.stop();
            }
            StatementKind::Return(value) => {
                value.iter().for_each(|&value| self.value(value));
                self.stop();
            }
            StatementKind::Asm(asm) => {
                asm.inputs.iter().chain(&asm.outputs).for_each(|operand| self.value(operand.value));
                for &label in &asm.labels {
                    let ([next], target) = (self.new_blocks(), self.label(label));
                    self.link(target);
                    self.fall_into(next);
                }
            }
        }
    }

    pub(super) fn initialize(&mut self, local: LocalId, initializer: InitializerId) {
        let stores = &self.body.initializers[initializer].stores;
        // `int x = x;` is the customary way to ask for silence.
        if let [store] = stores[..]
            && self.loaded_local(store.value) == Some(local)
        {
            return self.write(local, None);
        }
        let constant = stores.first().and_then(|store| self.constant(store.value));
        stores.iter().for_each(|store| self.value(store.value));
        self.write(local, constant);
    }

    fn repeat(&mut self, repetition: &Loop) {
        let [body] = self.new_blocks();
        let exit = self.label(repetition.break_label);
        let statements_before = self.statement_expressions;
        match repetition.condition.filter(|_| repetition.tests_first) {
            Some(condition) => self.branch(condition, body, exit),
            None => self.link(body),
        }
        // Statements may hold labels, and so cannot be walked twice.
        let can_walk_condition = self.statement_expressions == statements_before;
        self.start(body);
        self.statement(repetition.body);
        self.place_label(repetition.continue_label);
        repetition.step.iter().for_each(|&step| self.discard(step));
        match repetition.condition {
            Some(condition) if can_walk_condition => self.branch(condition, body, exit),
            Some(_) => self.edges.extend([(self.current, body), (self.current, exit)]),
            None => self.link(body),
        }
        self.start(exit);
    }

    fn switch(&mut self, switch: &Switch) {
        let (known, first_step) = (self.constant(switch.value), self.steps.len());
        self.value(switch.value);
        // A value such as `k & 1` has few outcomes, whatever is known of `k`.
        let is_computed = matches!(self.body[switch.value].kind, ExprKind::Binary(..));
        let first_step = if is_computed { self.steps.len() } else { first_step };
        let mut is_matched = false;
        for case in &switch.cases {
            if known.is_none_or(|value| (case.first.get() as i128..=case.last.get() as i128).contains(&value))
            {
                is_matched = known.is_some();
                let target = self.label(case.label);
                self.link(target);
            }
        }
        let default = self.label(switch.default);
        if !is_matched {
            self.link(default);
        }
        self.set_test(switch.value, first_step, (switch.default == switch.break_label).then_some(default));
        self.stop();
        self.statement(switch.body);
        self.place_label(switch.break_label);
    }
}

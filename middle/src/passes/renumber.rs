//! Rewrites a block from its value graph. `dag` and `gvn` differ in how much the graph knows at the start.

use super::{Changed, Context};
use crate::analysis::{Numbered, Term, Test, ValueGraph, Variables};
use crate::ir::{
    Address, BinaryOp, Block, Branch, Comparison, Expr, Function, Inst, Op, Operand, Overflow, Type, Var,
};

/// How many new instructions deep a simplified computation may go.
const PLAN_DEPTH: u32 = 3;

/// Whose code the result should look like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Addresses keep their shape, and every common subexpression goes.
    Textbook,
    /// Constants move into addresses, and counters keep their own increments.
    Machine,
}

pub(super) struct Renumbering<'a, 'v, 'c> {
    pub(super) function: &'a mut Function,
    pub(super) values: &'a mut ValueGraph<'v>,
    pub(super) context: &'a mut Context<'c>,
    pub(super) variables: &'a Variables,
    pub(super) style: Style,
}

/// The block being rebuilt and the instruction being rewritten.
#[derive(Clone, Copy)]
struct Cursor {
    block: Block,
    inst: Inst,
}

impl Renumbering<'_, '_, '_> {
    pub(super) fn rewrite_block(&mut self, block: Block) -> Changed {
        let mut changed = Changed::No;
        let insts = std::mem::take(&mut self.function[block].insts);
        self.function[block].insts.reserve(insts.len());
        for inst in insts {
            let cursor = Cursor { block, inst };
            changed |= match self.function[inst].op {
                Op::Assign(var, expr) => self.rewrite_assignment(cursor, var, expr),
                Op::Store(..) => self.rewrite_store(cursor),
                Op::Branch(_) | Op::Switch(_) => self.rewrite_choice(cursor),
                _ => self.rewrite_other(inst),
            };
            self.function[block].insts.push(inst);
        }
        changed
    }

    fn rewrite_assignment(&mut self, cursor: Cursor, var: Var, expr: Expr) -> Changed {
        let ty = self.function[var].ty;
        let Numbered { value, simplified } = self.values.number(self.function, ty, expr);
        // Loop passes look for `i = i + 1`, and an earlier `i + 1` would occupy a register until here.
        let is_counter = self.style == Style::Machine
            && value.as_var().is_some()
            && matches!(expr, Expr::Binary(BinaryOp::Add | BinaryOp::Sub, _, left, Operand::Const(_)) if left == var.into());
        let better = match self.values.holder(value) {
            _ if is_counter => None,
            Some(holder) => Some(Expr::Copy(holder)),
            None if simplified => self.spell(cursor, value),
            None => self.regroup(ty, expr),
        };
        let new = better.unwrap_or_else(|| self.with_best_operands(cursor, expr));
        let new = self.with_cheaper_operator(new);
        if matches!(new, Expr::Copy(_)) {
            self.values.assign(var, value);
        } else {
            self.values.assign_computed(var, value);
        }
        let op = if new == Expr::Copy(var.into()) { Op::Nop } else { Op::Assign(var, new) };
        if op == self.function[cursor.inst].op {
            return Changed::No;
        }
        let function = &*self.function;
        self.context.remark(function, cursor.inst, |names| {
            let (old, spelled) = (names.expr(function, &expr), names.expr(function, &new));
            match new {
                Expr::Copy(Operand::Var(_)) => format!("`{spelled}` already holds the value of `{old}`"),
                Expr::Copy(_) => format!("`{old}` is always {spelled} here"),
                _ => format!("`{old}` is the same as `{spelled}`"),
            }
        });
        self.function[cursor.inst].op = op;
        Changed::Instructions
    }

    /// Doubling by addition. Other multipliers stay for the loop passes, and then for instruction selection.
    fn with_cheaper_operator(&self, expr: Expr) -> Expr {
        match expr {
            Expr::Binary(BinaryOp::Mul, overflow, two, other)
            | Expr::Binary(BinaryOp::Mul, overflow, other, two)
                if two.as_int() == Some(2) && self.style == Style::Textbook =>
            {
                Expr::Binary(BinaryOp::Add, overflow, other, other)
            }
            _ => expr,
        }
    }

    /// Regroups a sum or its like to use a value already computed, if that leaves an operand unused.
    fn regroup(&mut self, ty: Type, expr: Expr) -> Option<Expr> {
        let Expr::Binary(op, _, left, right) = expr else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(inner, other)| {
            inner.as_var().filter(|&var| self.variables.uses(var) == 1 && other.as_var().is_some())?;
            let (inner, other) =
                (self.values.read(self.function, inner), self.values.read(self.function, other));
            self.values.regrouped(ty, op, inner, other).map(|(group, rest)| Expr::binary(op, group, rest))
        })
    }

    fn rewrite_other(&mut self, inst: Inst) -> Changed {
        let mut changed = self.rewrite_operands(inst);
        let numbered = match &self.function[inst].op {
            Op::Call(call) => self.values.number_call(self.function, call),
            _ => None,
        };
        let Some((var, value)) = numbered else {
            self.values.step(self.function, inst);
            return changed;
        };
        if let Some(holder) = self.values.holder(value) {
            changed |= self.replace(inst, Op::copy(var, holder));
        }
        self.values.assign(var, value);
        changed
    }

    fn rewrite_store(&mut self, cursor: Cursor) -> Changed {
        let Op::Store(address, value, access) = self.function[cursor.inst].op else { return Changed::No };
        let new = if self.values.store(self.function, address, value, access) {
            Op::Store(self.best_address(cursor, address), self.best_operand(value), access)
        } else {
            Op::Nop
        };
        self.replace(cursor.inst, new)
    }

    fn rewrite_choice(&mut self, cursor: Cursor) -> Changed {
        let op = &self.function[cursor.inst].op;
        let test = self.values.test(self.function, op);
        if let Some(target) = self.values.target(op, test) {
            let function = &*self.function;
            self.context.remark(function, cursor.inst, |names| {
                format!("`{}` always goes to {} here", names.op(function, op), names.block(target))
            });
            self.function[cursor.inst].op = Op::Jump(target);
            return Changed::FlowGraph;
        }
        if let (&Op::Branch(branch), Test::Condition(condition)) = (op, test)
            && let Some((inner, same)) = self.values.tested_comparison(condition)
            && let Some((left, right)) = self.values.holder(inner.left).zip(self.values.holder(inner.right))
        {
            let condition = Comparison { left, right, ..inner };
            let direct = if same { branch } else { branch.with_targets_exchanged() };
            return self.replace(cursor.inst, Op::Branch(Branch { condition, ..direct }));
        }
        if let (&Op::Branch(branch), Test::Condition(condition)) = (op, test)
            && self.style == Style::Machine
            && let Some(masked) = self.values.as_mask_test(condition)
            && self.can_supply(masked.left, PLAN_DEPTH)
        {
            let condition = Comparison { left: self.supply(cursor, masked.left), ..masked };
            return self.replace(cursor.inst, Op::Branch(Branch { condition, ..branch }));
        }
        self.rewrite_operands(cursor.inst)
    }

    fn replace(&mut self, inst: Inst, new: Op) -> Changed {
        let (function, old) = (&*self.function, &self.function[inst].op);
        if *old == new {
            return Changed::No;
        }
        self.context.remark(function, inst, |names| match new {
            Op::Nop => format!("`{}` stores what is already there", names.op(function, old)),
            _ => format!("`{}` is the same as `{}`", names.op(function, old), names.op(function, &new)),
        });
        self.function[inst].op = new;
        Changed::Instructions
    }

    fn rewrite_operands(&mut self, inst: Inst) -> Changed {
        let mut op = std::mem::replace(&mut self.function[inst].op, Op::Nop);
        let mut changed = Changed::No;
        op.for_each_operand_mut(|operand| {
            let (old, new) = (*operand, self.best_operand(*operand));
            if new != old {
                let function = &*self.function;
                self.context.remark(function, inst, |names| {
                    format!(
                        "`{}` is the same as `{}`",
                        names.operand(function, old),
                        names.operand(function, new)
                    )
                });
                (*operand, changed) = (new, Changed::Instructions);
            }
        });
        self.function[inst].op = op;
        changed
    }

    /// The constant that an operand is, or the variable that first had its value.
    fn best_operand(&mut self, operand: Operand) -> Operand {
        let value = self.values.read(self.function, operand);
        self.values.holder(value).unwrap_or(operand)
    }

    fn with_best_operands(&mut self, cursor: Cursor, mut expr: Expr) -> Expr {
        match &mut expr {
            Expr::Load(address, _) => *address = self.best_address(cursor, *address),
            expr => expr.for_each_operand_mut(|operand| *operand = self.best_operand(*operand)),
        }
        expr
    }

    /// The address with all its constants in the offset, where the machine adds them for nothing.
    fn best_address(&mut self, cursor: Cursor, address: Address) -> Address {
        let plain =
            Address { base: self.best_operand(address.base), offset: self.best_operand(address.offset) };
        // What a stepping pointer or index was before its last step would need a register of its own.
        let steps =
            |operand: Operand| operand.as_var().is_some_and(|var| self.variables.definitions(var) > 1);
        if self.style == Style::Textbook || steps(plain.base) || steps(plain.offset) {
            return plain;
        }
        let place = self.values.place(self.function, address);
        let gains = place.offset != plain.offset.as_int().unwrap_or(0) && i32::try_from(place.offset).is_ok();
        if gains && self.can_supply(place.pointer, PLAN_DEPTH) {
            Address::at(self.supply(cursor, place.pointer), place.offset)
        } else {
            plain
        }
    }

    /// An expression for a value, after any instructions that its operands need.
    fn spell(&mut self, cursor: Cursor, value: Term) -> Option<Expr> {
        let mut expr = self.values.recipe(value).filter(|expr| self.can_supply_operands(expr, PLAN_DEPTH))?;
        expr.for_each_operand_mut(|operand| *operand = self.supply(cursor, *operand));
        Some(match expr {
            Expr::Binary(BinaryOp::Add, overflow, left, right) => self.sum(overflow, left, right),
            _ => expr,
        })
    }

    /// `x - 1` rather than `x + -1`.
    fn sum(&self, overflow: Overflow, left: Operand, right: Operand) -> Expr {
        let negated =
            right.as_int().map(|step| Operand::int(self.function.type_of(right), step.wrapping_neg()));
        match negated.filter(|negated| negated.as_int() > Some(0)) {
            Some(negated) => Expr::Binary(BinaryOp::Sub, overflow, left, negated),
            None => Expr::Binary(BinaryOp::Add, overflow, left, right),
        }
    }

    fn can_supply(&self, value: Term, depth: u32) -> bool {
        self.values.holder(value).is_some()
            || depth > 0
                && self.values.is_planned(value)
                && self.values.recipe(value).is_some_and(|expr| self.can_supply_operands(&expr, depth - 1))
    }

    fn can_supply_operands(&self, expr: &Expr, depth: u32) -> bool {
        let mut all = true;
        expr.for_each_operand(|&operand| all &= self.can_supply(operand, depth));
        all
    }

    /// An operand with a value that [`can_supply`](Self::can_supply) has approved.
    fn supply(&mut self, cursor: Cursor, value: Term) -> Operand {
        self.values.holder(value).unwrap_or_else(|| {
            let expr = self.spell(cursor, value).expect("a planned value has a recipe");
            let temporary = self.function.temporary(self.values.type_of(value));
            self.function.append(
                cursor.block,
                Op::Assign(temporary, expr),
                self.function[cursor.inst].position,
            );
            self.values.assign(temporary, value);
            temporary.into()
        })
    }
}

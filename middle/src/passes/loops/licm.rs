//! Moves loop-invariant computations to the loop's preheader.
//!
//! A call, or an instruction that can trap, moves only if it runs whenever the loop is entered. Where the assignment
//! itself must stay, the computation moves into a temporary and a copy stays behind. Outer loops go first,
//! so each instruction moves once, as far as it can.

use rustc_hash::{FxHashMap, FxHashSet};

use super::editor::{Editor, Order, for_each_loop};
use crate::analysis::loops::{Body, Invariants};
use crate::ir::{
    Address, BinaryOp, Block, Call, Destination, Expr, Function, Inst, Linkage, Op, Operand, Symbols, Type,
    Var,
};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::OuterFirst, hoist_invariants)
}

fn hoist_invariants(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let aliases = editor.aliases();
    let invariants = Invariants::new(editor.function, body, &aliases);
    drop(aliases);
    for &(load, write) in &invariants.overwritten {
        editor.missed(load, Some(write), |names, function| {
            let [load, write] = [load, write].map(|inst| names.op(function, &function[inst].op));
            format!(
                "`{load}` stays in the loop at {}: `{write}` may change what it reads",
                names.block(body.header())
            )
        });
    }
    if invariants.found.is_empty() {
        return Changed::No;
    }
    let mut motion = Motion {
        certain: body.certain(editor.function, editor.context.symbols).into_iter().collect(),
        has_call: editor.has_call(body),
        early: FxHashMap::default(),
        moved: FxHashSet::default(),
        changed: Changed::No,
        editor,
        body,
    };
    for &(block, inst) in &invariants.found {
        motion.consider(block, inst);
    }
    for &block in body.blocks().iter().filter(|_| !motion.moved.is_empty()) {
        motion.editor.function[block].insts.retain(|inst| !motion.moved.contains(inst));
    }
    motion.changed
}

struct Motion<'a, 'e, 'c> {
    editor: &'a mut Editor<'e, 'c>,
    body: &'a Body<'a>,
    certain: FxHashSet<Inst>,
    has_call: bool,
    /// For a variable that the loop assigns, what holds its value in the preheader.
    early: FxHashMap<Var, Operand>,
    moved: FxHashSet<Inst>,
    changed: Changed,
}

impl Motion<'_, '_, '_> {
    fn consider(&mut self, block: Block, inst: Inst) {
        let Op::Assign(var, original) = self.editor.function[inst].op else {
            return self.consider_call(block, inst);
        };
        let Some(mut expr) = self.in_preheader(original) else { return };
        if !self.certain.contains(&inst) {
            if !is_safe_anywhere(self.editor.function, self.editor.context.symbols, &expr, var) {
                return self.editor.missed(inst, None, |names, function| {
                    format!(
                        "`{}` stays in the loop: it may trap, and not every entry to the loop runs it",
                        names.expr(function, &original)
                    )
                });
            }
            expr = expr.wrapping();
        }
        if let Expr::Copy(source) = expr
            && (self.editor.context.weighs_costs() || !self.can_move_assignment(block, var))
        {
            self.early.insert(var, source);
            return;
        }
        if self.editor.context.weighs_costs()
            && !self.is_profitable(block, &expr, self.editor.function[var].ty)
        {
            return;
        }
        self.hoist(block, inst, var, |holder| Op::Assign(holder, expr));
    }

    fn consider_call(&mut self, block: Block, inst: Inst) {
        let mut op = self.editor.function[inst].op.clone();
        let mut available = true;
        op.for_each_operand_mut(|operand| available &= self.read_early(operand));
        let (Some(var), Op::Call(call)) = (op.defined(), op) else { return };
        if available && self.certain.contains(&inst) && !self.editor.function[block].cold {
            self.hoist(block, inst, var, |holder| {
                Op::Call(Box::new(Call { destination: Destination::Var(holder), ..*call }))
            });
        }
    }

    /// The expression as the preheader would compute it, if all its operands are there.
    fn in_preheader(&self, mut expr: Expr) -> Option<Expr> {
        let mut available = true;
        expr.for_each_operand_mut(|operand| available &= self.read_early(operand));
        available.then_some(expr)
    }

    /// Replaces an operand by what holds its value in the preheader, and says whether anything does.
    fn read_early(&self, operand: &mut Operand) -> bool {
        let assigned = operand.as_var().filter(|_| !self.body.is_fixed(*operand));
        assigned.is_none_or(|var| self.early.get(&var).map(|&early| *operand = early).is_some())
    }

    /// The textbook's conditions: it is the loop's only assignment to the variable, the loop reads no other
    /// value of it, and it runs before any exit after which the variable is read.
    fn can_move_assignment(&mut self, block: Block, var: Var) -> bool {
        let body = self.body;
        body.assignments(var).is_some_and(|known| known.count == 1 && !known.carried)
            && (!self.editor.readers(body).reads_outside(body, var) || body.dominates_exits(block))
    }

    /// A hoisted value takes a register, or a reload at each use, for the whole loop.
    fn is_profitable(&self, block: Block, expr: &Expr, ty: Type) -> bool {
        const SMALL_LOOP: usize = 12;
        let body = self.body;
        let is_dear = match expr {
            Expr::Binary(op, ..) => ty.is_float() || !matches!(op, BinaryOp::Add | BinaryOp::Sub),
            _ => matches!(expr, Expr::Load(..) | Expr::Unary(..)),
        };
        let is_tight = !self.has_call && body.is_innermost() && body.blocks().len() <= SMALL_LOOP;
        !self.editor.function[block].cold
            && (is_tight || body.runs_every_iteration(block) && (is_dear || !self.has_call))
    }

    fn hoist(&mut self, block: Block, inst: Inst, var: Var, assigning: impl FnOnce(Var) -> Op) {
        let (header, moves_whole) = (self.body.header(), self.can_move_assignment(block, var));
        self.editor.remark(inst, |names, function| {
            let original = match &function[inst].op {
                Op::Assign(_, expr) => names.expr(function, expr),
                call => names.op(function, call),
            };
            let how = if moves_whole { "" } else { ", into a temporary" };
            format!(
                "`{original}` is invariant, so it is hoisted out of the loop at {}{how}",
                names.block(header)
            )
        });
        let holder = if moves_whole { var } else { self.editor.temporary_like(var) };
        let (function, preheader) = (&mut *self.editor.function, self.editor.preheader);
        if moves_whole {
            function[inst].op = assigning(var);
            let end = function.body(preheader).len();
            function[preheader].insts.insert(end, inst);
            self.moved.insert(inst);
        } else {
            function.insert_at_end(preheader, assigning(holder), function[inst].position);
            function[inst].op = Op::copy(var, holder);
        }
        self.early.insert(var, holder.into());
        self.changed = Changed::Instructions;
    }
}

fn is_safe_anywhere(function: &Function, symbols: &Symbols, expr: &Expr, var: Var) -> bool {
    match *expr {
        Expr::Load(address, _) => is_within_object(function, symbols, address, function[var].ty),
        _ => function.expr_effects(expr, function[var].ty).is_speculable(),
    }
}

/// Whether the address lies in a slot, or in an object that this module is sure to define.
pub(super) fn is_within_object(function: &Function, symbols: &Symbols, address: Address, ty: Type) -> bool {
    let size = match address.base {
        Operand::Slot(slot) => Some(function[slot].size),
        Operand::Symbol(symbol) if symbols[symbol].linkage != Linkage::Weak => {
            symbols[symbol].data().map(|data| data.size)
        }
        _ => None,
    };
    let offset = address.offset.as_int().and_then(|offset| u64::try_from(offset).ok());
    size.zip(offset).is_some_and(|(size, offset)| offset + u64::from(ty.bytes()) <= size)
}

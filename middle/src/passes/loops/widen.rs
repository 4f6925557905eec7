//! Replaces a 32-bit induction variable that is extended to 64 bits by one that is 64 bits wide.
//!
//! Legal only if the variable cannot wrap: its steps are marked as never overflowing, or an exit test
//! bounds it. Outer loops go first, so that one wide variable serves a whole nest.

use rustc_hash::FxHashMap;

use super::editor::{Editor, Order, for_each_loop};
use super::emit::long;
use crate::analysis::loops::{Affine, Basic, Body, Induction, Reading, Sum};
use crate::ir::{
    BinaryOp, Block, Branch, Comparison, Conversion, Expr, Function, Inst, Op, Operand, Overflow, Type, Var,
};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::OuterFirst, widen_variables)
}

fn widen_variables(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let insts: Vec<(Block, Inst)> = body.instructions(editor.function).collect();
    if !insts.iter().any(|&(_, inst)| is_extension(editor.function, inst)) {
        return Changed::No;
    }
    let can_widen = |basic: &Basic| editor.function[basic.var].ty == Type::I32;
    let Some(induction) =
        Induction::if_promising(editor.function, body, |basics| basics.iter().any(can_widen))
    else {
        return Changed::No;
    };
    let mut widening = Widening {
        editor,
        body,
        induction: &induction,
        wide: FxHashMap::default(),
        hoisted: FxHashMap::default(),
        truncations: FxHashMap::default(),
    };
    for &(_, inst) in &insts {
        if is_extension(widening.editor.function, inst)
            && let Some(var) = induction.result(inst).and_then(Affine::var)
        {
            widening.start(inst, var);
        }
    }
    if widening.wide.is_empty() {
        return Changed::No;
    }
    insts.iter().for_each(|&(block, inst)| widening.rewrite(block, inst));
    widening.narrow_at_exits();
    Changed::Instructions
}

fn is_extension(function: &Function, inst: Inst) -> bool {
    matches!(function[inst].op,
        Op::Assign(var, Expr::Convert(Conversion::SignExtend | Conversion::ZeroExtend, _)) if function[var].ty == Type::I64)
}

struct Widening<'a, 'e, 'c> {
    editor: &'a mut Editor<'e, 'c>,
    body: &'a Body<'a>,
    induction: &'a Induction,
    /// Each narrow variable's wide twin.
    wide: FxHashMap<Var, Var>,
    hoisted: FxHashMap<Sum, Operand>,
    /// The low halves computed in the preheaders of inner loops.
    truncations: FxHashMap<(Block, Var), Var>,
}

impl Widening<'_, '_, '_> {
    fn start(&mut self, extension: Inst, var: Var) {
        let editor = &mut *self.editor;
        let reading = self.induction.basic(var).and_then(|basic| basic.reading);
        if let Some(reading) =
            reading.filter(|_| editor.function[var].ty == Type::I32 && !self.wide.contains_key(&var))
        {
            editor.remark(extension, |names, _| {
                format!("`{}` cannot wrap, so it is kept in 64 bits", names.var(var))
            });
            let start = editor.resize(var.into(), Type::I64, reading);
            self.wide.insert(var, editor.variable(start));
            editor.put_in_preheader();
        }
    }

    fn rewrite(&mut self, block: Block, inst: Inst) {
        let rewritten = match self.editor.function[inst].op {
            Op::Assign(var, _) if self.wide.contains_key(&var) => Some(self.increment(inst, var)),
            Op::Assign(var, _) if is_extension(self.editor.function, inst) => self
                .induction
                .result(inst)
                .filter(|value| value.basic.is_some())
                .and_then(|value| self.compute(value))
                .map(|value| Op::copy(var, value)),
            Op::Branch(branch) => self
                .comparison(inst, branch.condition)
                .map(|condition| Op::Branch(Branch { condition, ..branch })),
            _ => None,
        };
        self.editor.function[inst].op = rewritten.unwrap_or_else(|| self.with_truncations(block, inst));
        self.editor.put_before(inst);
    }

    /// Leaves the narrow variables right for whatever follows the loop.
    fn narrow_at_exits(&mut self) {
        let mut leaving: Vec<Block> = self.body.exits().map(|(from, _)| from).collect();
        leaving.dedup();
        for block in leaving {
            for basic in &self.induction.basics {
                let low_half =
                    |&wide: &Var| Op::Assign(basic.var, Expr::Convert(Conversion::Truncate, wide.into()));
                self.editor.pending.extend(self.wide.get(&basic.var).map(low_half));
            }
            self.editor.put_at_end(block);
        }
    }

    fn increment(&mut self, inst: Inst, var: Var) -> Op {
        let wide = self.wide[&var];
        let step = self
            .induction
            .result(inst)
            .and_then(Affine::current_offset)
            .expect("a basic variable's steps are known");
        let step = self.hoist(&step);
        Op::Assign(wide, Expr::Binary(BinaryOp::Add, Overflow::Never, wide.into(), step))
    }

    /// Computes an exact value from the wide variable.
    fn compute(&mut self, value: &Affine) -> Option<Operand> {
        let Some(var) = value.var() else { return Some(self.hoist(&value.offset)) };
        let (wide, offset) = (*self.wide.get(&var)?, value.current_offset()?);
        let (scale, distance) = (self.hoist(&value.scale), self.hoist(&offset.variable_part()));
        let scaled = self.editor.binary(BinaryOp::Mul, wide.into(), scale);
        let moved = self.editor.binary(BinaryOp::Add, scaled, distance);
        Some(self.editor.binary(BinaryOp::Add, moved, long(offset.constant)))
    }

    /// A comparison of counters, or of one with an invariant, in 64 bits. Sign extension keeps both orders,
    /// and zero extension only the unsigned one.
    fn comparison(
        &mut self,
        inst: Inst,
        Comparison { relation, left, right }: Comparison,
    ) -> Option<Comparison> {
        let (function, body) = (&*self.editor.function, self.body);
        let counter = |operand| {
            self.induction.operand(function, body, inst, operand).filter(|value| value.basic.is_some())
        };
        let reading = counter(left).or_else(|| counter(right))?.exact?;
        let side = |operand| match counter(operand) {
            None => body.is_fixed(operand).then(|| Affine::fixed(operand, reading)),
            Some(value) => {
                let is_plain =
                    value.scale.is(1) && value.offset.terms.is_empty() && value.exact == Some(reading);
                (is_plain && self.wide.contains_key(&value.var()?)).then_some(value)
            }
        };
        let keeps_order = reading == Reading::Signed || relation.is_unsigned() || relation.is_equality();
        let sides = [side(left)?, side(right)?];
        if !keeps_order || function.type_of(left) != Type::I32 {
            return None;
        }
        let [left, right] = sides.map(|value| self.compute(&value));
        Some(Comparison { relation, left: left?, right: right? })
    }

    /// The instruction, reading the low half of each wide variable in place of the narrow one.
    fn with_truncations(&mut self, block: Block, inst: Inst) -> Op {
        let mut op = self.editor.function[inst].op.clone();
        op.for_each_operand_mut(|operand| {
            if let Some(var) = operand.as_var().filter(|var| self.wide.contains_key(var)) {
                *operand = self.truncation(block, var).into();
            }
        });
        op
    }

    /// The low half of a wide variable. An inner loop that does not step it gets that as an invariant.
    fn truncation(&mut self, block: Block, var: Var) -> Var {
        let (Body { loops, graph, .. }, function) = (self.body, &mut *self.editor.function);
        let increments = &self.induction.basic(var).expect("only basic variables are widened").increments;
        let around = std::iter::successors(loops.innermost(block), |&inner| loops.parent(inner));
        let steady =
            around.take_while(|&inner| increments.iter().all(|&(home, ..)| !loops.contains(inner, home)));
        let low_half = Expr::Convert(Conversion::Truncate, self.wide[&var].into());
        let Some(preheader) = steady.last().and_then(|inner| loops.preheader(inner, graph)) else {
            let narrow = function.temporary(Type::I32);
            self.editor.pending.push(Op::Assign(narrow, low_half));
            return narrow;
        };
        *self.truncations.entry((preheader, var)).or_insert_with(|| {
            let narrow = function.temporary(Type::I32);
            function.insert_at_end(preheader, Op::Assign(narrow, low_half), self.editor.position);
            narrow
        })
    }

    /// The value of an invariant, computed once in the preheader.
    fn hoist(&mut self, sum: &Sum) -> Operand {
        *self.hoisted.entry(sum.clone()).or_insert_with(|| {
            let in_loop = std::mem::take(&mut self.editor.pending);
            let value = self.editor.sum(sum, Type::I64);
            self.editor.put_in_preheader();
            self.editor.pending = in_loop;
            value
        })
    }
}

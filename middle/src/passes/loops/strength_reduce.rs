//! Replaces multiples of an induction variable by variables that are stepped along with it.
//!
//! A comparison of two induction variables becomes one of their multiples, if those are known not to
//! overflow there. Variables that then only feed themselves are left for dead-code elimination. Outer
//! loops go first, so that a new variable is set once for a whole nest.

use rustc_hash::FxHashSet;

use super::editor::{Editor, Order, for_each_loop};
use crate::analysis::loops::{Affine, Body, Induction, Reading, Sum};
use crate::ir::{BinaryOp, Block, Branch, Comparison, Expr, Function, Inst, Op, Operand, Type, Var};
use crate::passes::{Changed, Context};

/// How many variables one loop may gain where costs do not count.
const MOST_FAMILIES: usize = 64;

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let order = if context.weighs_costs() { Order::InnermostOnly } else { Order::OuterFirst };
    for_each_loop(function, context, order, reduce)
}

/// A new variable that equals `scale * basic + offset`. It serves the values that differ from it by a constant.
struct Family {
    var: Var,
    basic: Var,
    ty: Type,
    scale: Sum,
    offset: Sum,
}

fn reduce(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let weighs_costs = editor.context.weighs_costs();
    if weighs_costs
        && (editor.has_call(body)
            || !body.instructions(editor.function).any(|(_, inst)| is_product(editor.function, inst)))
    {
        return Changed::No;
    }
    let induction = Induction::new(editor.function, body);
    let multiples = find_multiples(editor, body, &induction);
    if multiples.is_empty() {
        return Changed::No;
    }
    let replaced: FxHashSet<Inst> = multiples.iter().map(|&(_, inst)| inst).collect();
    let readers = editor.readers(body);
    let needed =
        body.needed(editor.function, |var| readers.reads_outside(body, var), |inst| replaced.contains(&inst));
    let budget = if weighs_costs {
        editor.context.options.machine.integer_registers as usize / 4
    } else {
        MOST_FAMILIES
    };
    let mut families = Vec::new();
    for &(_, inst) in &multiples {
        if let Some(var) = editor.function[inst].op.defined().filter(|var| needed.contains(var)) {
            replace_multiple(editor, &induction, &mut families, budget, inst, var);
        }
    }
    let tests = Tests { body, induction: &induction, families: &families, multiples: &multiples };
    body.blocks().iter().for_each(|&block| _ = tests.replace(editor, block));
    Changed::Instructions.when(!families.is_empty())
}

fn is_product(function: &Function, inst: Inst) -> bool {
    matches!(function[inst].op, Op::Assign(var, Expr::Binary(BinaryOp::Mul, ..)) if function[var].ty.is_integer())
}

/// The assignments that compute a multiple of an induction variable.
fn find_multiples(editor: &Editor<'_, '_>, body: &Body, induction: &Induction) -> Vec<(Block, Inst)> {
    let function = &*editor.function;
    let is_worthwhile = |block, value: &Affine| match value.scale.as_constant() {
        Some(-1..=1) => false,
        _ if !editor.context.weighs_costs() => true,
        // A shift is as cheap as the addition that would replace it.
        scale => body.runs_every_iteration(block) && scale.is_none_or(|scale| scale.count_ones() > 1),
    };
    let is_multiple = |&(block, inst): &(Block, Inst)| {
        function[inst].op.defined().is_some_and(|var| function[var].ty.is_integer())
            && induction.result(inst).is_some_and(|value| is_worthwhile(block, value))
    };
    body.instructions(function).filter(is_multiple).collect()
}

fn replace_multiple(
    editor: &mut Editor<'_, '_>,
    induction: &Induction,
    families: &mut Vec<Family>,
    budget: usize,
    inst: Inst,
    var: Var,
) -> Option<()> {
    let value = induction.result(inst)?;
    let (basic, ty, offset) =
        (induction.basic(value.var()?)?, editor.function[var].ty, value.current_offset()?);
    let is_related = |family: &Family| {
        (family.basic, family.ty, &family.scale, &family.offset.terms)
            == (basic.var, ty, &value.scale, &offset.terms)
    };
    if !families.iter().any(is_related) && families.len() < budget {
        let follower = editor.follower(basic, &value.scale, &offset, ty)?;
        families.push(Family {
            var: follower,
            basic: basic.var,
            ty,
            scale: value.scale.clone(),
            offset: offset.clone(),
        });
    }
    let family = families.iter().find(|family| is_related(family))?;
    editor.remark(inst, |names, function| {
        let formula = value.spell(&|operand| names.operand(function, operand));
        format!(
            "`{}` is `{formula}`, so it is stepped along with `{}` instead of being multiplied",
            names.var(var),
            names.var(basic.var)
        )
    });
    editor.function[inst].op = match offset.constant.wrapping_sub(family.offset.constant) {
        0 => Op::copy(var, family.var),
        distance => {
            Op::Assign(var, Expr::binary(BinaryOp::Add, family.var.into(), Operand::int(ty, distance)))
        }
    };
    Some(())
}

/// What replacing a comparison of induction variables needs to know.
struct Tests<'a> {
    body: &'a Body<'a>,
    induction: &'a Induction,
    families: &'a [Family],
    multiples: &'a [(Block, Inst)],
}

impl Tests<'_> {
    fn replace(&self, editor: &mut Editor<'_, '_>, block: Block) -> Option<()> {
        let (function, inst) = (&*editor.function, editor.function.last(block));
        let Op::Branch(branch) = function[inst].op else { return None };
        let Comparison { relation, left, right } = branch.condition;
        if self.body.is_fixed(left) || self.body.is_fixed(right) {
            return None;
        }
        let [of_left, of_right] =
            [left, right].map(|operand| self.exact_families(function, block, operand).unwrap_or_default());
        let mut pairs = of_left.iter().flat_map(|left| of_right.iter().map(move |right| (left, right)));
        let (left, right) = pairs.find(|(left, right)| {
            (left.ty, &left.scale, &left.offset) == (right.ty, &right.scale, &right.offset)
        })?;
        let scale = left.scale.as_constant().filter(|_| !relation.is_unsigned())?;
        editor.remark(inst, |names, _| {
            format!(
                "this test compares the multiples of `{}` and `{}` instead",
                names.var(left.basic),
                names.var(right.basic)
            )
        });
        let relation = if scale < 0 { relation.swapped() } else { relation };
        let condition = Comparison { relation, left: left.var.into(), right: right.var.into() };
        editor.function[inst].op = Op::Branch(Branch { condition, ..branch });
        Some(())
    }

    /// If the block's branch reads a basic variable's current value, the families of it that have not
    /// overflowed there: the program itself computed the same multiple, with no overflow, on the way.
    fn exact_families(&self, function: &Function, block: Block, operand: Operand) -> Option<Vec<&Family>> {
        let value = self.induction.operand(function, self.body, function.last(block), operand)?;
        if !(value.scale.is(1) && value.current_offset()?.is(0) && value.exact == Some(Reading::Signed)) {
            return None;
        }
        let is_exact = |family: &&Family| {
            let is_small =
                |sum: &Sum| sum.as_constant().is_some_and(|constant| i32::try_from(constant).is_ok());
            let has_room = family.ty == Type::I64
                && function[family.basic].ty == Type::I32
                && is_small(&family.scale)
                && is_small(&family.offset);
            has_room
                || self.multiples.iter().any(|&(home, inst)| {
                    self.body.dominators.dominates(home, block)
                        && self.is_witness(function, inst, family, &value)
                })
        };
        Some(
            self.families
                .iter()
                .filter(|family| Some(family.basic) == value.var())
                .filter(is_exact)
                .collect(),
        )
    }

    fn is_witness(&self, function: &Function, inst: Inst, family: &Family, tested: &Affine) -> bool {
        let has_type = function[inst].op.defined().is_some_and(|var| function[var].ty == family.ty);
        self.induction.result(inst).is_some_and(|value| {
            has_type
                && value.exact == Some(Reading::Signed)
                && value.basic == tested.basic
                && value.scale == family.scale
                && value.current_offset().as_ref() == Some(&family.offset)
        })
    }
}

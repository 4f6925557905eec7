//! Reshapes the addresses that advance with an induction variable to fit the machine.
//!
//! Addresses that differ by a constant share one base. Where the machine scales an index for free, the
//! base is an invariant computed before the loop; elsewhere it is a pointer that is stepped.

use rustc_hash::FxHashMap;

use super::editor::{Editor, Order, for_each_loop};
use super::emit::long;
use crate::analysis::loops::{Basic, Body, Induction, Sum};
use crate::ir::{Address, BinaryOp, Expr, Function, Inst, Op, Operand, Type, Var};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::InnermostOnly, reshape_all)
}

/// How a group of addresses is computed, but for each one's constant.
#[derive(Clone, Copy)]
enum Form {
    /// `base + index * scale`
    Indexed { base: Operand, index: Var, scale: i64 },
    /// A stepped pointer, which is `bias` bytes ahead.
    Stepped { pointer: Var, bias: i64 },
}

struct Reshaping<'a, 'e, 'c> {
    editor: &'a mut Editor<'e, 'c>,
    body: &'a Body<'a>,
    induction: &'a Induction,
    /// The form for each basic variable, scale, and offset without its constant.
    forms: FxHashMap<(Var, Sum, Sum), Option<Form>>,
    spare_registers: u32,
}

fn reshape_all(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let function = &*editor.function;
    let accesses: Vec<_> =
        body.instructions(function).filter(|&(_, inst)| function.memory_access(inst).is_some()).collect();
    if accesses.is_empty() {
        return Changed::No;
    }
    let induction = Induction::new(function, body);
    let is_pointer = |&inst: &Inst| matches!(function[inst].op, Op::Assign(var, Expr::Binary(..)) if function[var].ty == Type::Ptr);
    let pointers: Vec<Inst> = body.instructions(function).map(|(_, inst)| inst).filter(is_pointer).collect();
    let spare_registers =
        if editor.has_call(body) { 0 } else { editor.context.options.machine.integer_registers * 2 / 3 };
    let mut reshaping =
        Reshaping { editor, body, induction: &induction, forms: FxHashMap::default(), spare_registers };
    let (frequent, rare): (Vec<_>, Vec<_>) =
        accesses.into_iter().partition(|&(block, _)| body.runs_every_iteration(block));
    let reshaped = frequent.into_iter().filter_map(|(_, inst)| reshaping.reshape(inst)).count();
    reshaping.spare_registers = reshaping.spare_registers.saturating_sub(body.blocks().len() as u32);
    let reshaped = reshaped + rare.into_iter().filter_map(|(_, inst)| reshaping.reshape(inst)).count();
    if reshaped == 0 {
        return Changed::No;
    }
    pointers.into_iter().for_each(|inst| _ = reshaping.share_pointer(inst));
    Changed::Instructions
}

impl Reshaping<'_, '_, '_> {
    fn reshape(&mut self, inst: Inst) -> Option<()> {
        let (old, ..) = self.editor.function.memory_access(inst)?;
        let value = self.induction.address(self.editor.function, self.body, inst, old)?;
        let (basic, offset) = (self.induction.basic(value.var()?)?, value.current_offset()?);
        let key = (basic.var, value.scale.clone(), offset.variable_part());
        let form = match self.forms.get(&key) {
            Some(&known) => known,
            None => self.choose_form(basic, &value.scale, &offset),
        };
        let editor = &mut *self.editor;
        let new = match (*self.forms.entry(key).or_insert(form))? {
            Form::Stepped { pointer, bias } => {
                Address::at(pointer.into(), offset.constant.checked_sub(bias)?)
            }
            Form::Indexed { base, index, scale } => {
                let scaled = editor.with_constant(BinaryOp::Mul, index.into(), scale);
                match offset.constant {
                    0 => Address { base, offset: scaled },
                    constant => Address::at(editor.binary(BinaryOp::Add, base, scaled), constant),
                }
            }
        };
        if new == old {
            return None;
        }
        editor.remark(inst, |names, function| {
            format!(
                "this address is `{}`, whose invariant part is computed once",
                value.spell(&|operand| names.operand(function, operand))
            )
        });
        editor.put_before(inst);
        if let Op::Store(address, ..) | Op::Assign(_, Expr::Load(address, _)) = &mut editor.function[inst].op
        {
            *address = new;
        }
        Some(())
    }

    /// Computes an element's address, which the loop may keep or pass on, from a new stepped pointer.
    fn share_pointer(&mut self, inst: Inst) -> Option<()> {
        let (var, value) = (self.editor.function[inst].op.defined()?, self.induction.result(inst)?);
        let (basic, offset) = (value.var()?, value.current_offset()?);
        if let Form::Stepped { pointer, bias } =
            (*self.forms.get(&(basic, value.scale.clone(), offset.variable_part()))?)?
            && pointer != basic
        {
            self.editor.function[inst].op = Op::Assign(
                var,
                Expr::binary(BinaryOp::Add, pointer.into(), long(offset.constant.checked_sub(bias)?)),
            );
        }
        Some(())
    }

    fn choose_form(&mut self, basic: &Basic, scale: &Sum, offset: &Sum) -> Option<Form> {
        let editor = &mut *self.editor;
        let ty = editor.function[basic.var].ty;
        if ty == Type::Ptr && offset.terms.is_empty() {
            return Some(Form::Stepped { pointer: basic.var, bias: 0 });
        }
        let has_free_scale = editor.context.options.machine.scaled_addressing && ty == Type::I64;
        let free_scale = scale.as_constant().filter(|scale| has_free_scale && [1, 2, 4, 8].contains(scale));
        if free_scale.is_none() || offset.terms.len() > 1 {
            self.spare_registers = self.spare_registers.checked_sub(1)?;
        }
        let Some(scale) = free_scale else {
            return Some(Form::Stepped {
                pointer: editor.follower(basic, scale, offset, Type::Ptr)?,
                bias: offset.constant,
            });
        };
        let base = editor.sum(&offset.variable_part(), Type::Ptr);
        editor.put_in_preheader();
        Some(Form::Indexed { base, index: basic.var, scale })
    }
}

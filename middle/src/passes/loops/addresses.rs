//! Reshapes the addresses that advance with an induction variable to fit the machine.
//!
//! Addresses that differ by a constant share one base. Where the machine scales an index for free, the
//! base is an invariant computed before the loop; elsewhere it is a pointer that is stepped.

use rustc_hash::FxHashMap;

use super::editor::{Editor, Order, for_each_loop};
use super::emit::long;
use crate::analysis::loops::{Affine, Basic, Body, Induction, Sum};
use crate::ir::{Address, BinaryOp, Expr, Function, Inst, Op, Operand, Type, Var};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::InnermostOnly, reshape_all)
}

/// What addresses that differ by a constant have in common: `scale * basic + offset`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Formula {
    basic: Var,
    scale: Sum,
    offset: Sum,
}

impl Formula {
    /// A value's formula and its constant.
    fn of(value: &Affine) -> Option<(Formula, i64)> {
        let offset = value.current_offset()?;
        Some((
            Formula { basic: value.var()?, scale: value.scale.clone(), offset: offset.variable_part() },
            offset.constant,
        ))
    }
}

struct Group {
    formula: Formula,
    /// Each load or store, with its constant and its type.
    members: Vec<(Inst, i64, Type)>,
    /// Whether some member runs in every iteration.
    is_frequent: bool,
}

/// How a group's addresses are computed. The result includes a constant, the bias.
#[derive(Clone, Copy)]
enum Form {
    /// `base + basic * scale`
    Indexed {
        base: Operand,
        scale: i64,
    },
    Stepped(Var),
}

fn reshape_all(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    if body.instructions(editor.function).all(|(_, inst)| editor.function.memory_access(inst).is_none()) {
        return Changed::No;
    }
    let induction = Induction::new(editor.function, body);
    let mut spare_registers = if editor.has_call(body) {
        0
    } else {
        editor.context.options.machine.integer_registers as usize * 2 / 3
    };
    let mut changed = Changed::No;
    let mut pointers = FxHashMap::default();
    for group in find_groups(editor.function, body, &induction) {
        // The more branches a loop has, the less an access on one of them is worth a register.
        let has_register = spare_registers > if group.is_frequent { 0 } else { body.blocks().len() };
        let basic = induction.basic(group.formula.basic).expect("a formula is in a basic variable");
        let Some((form, bias, is_new)) = choose_form(editor, basic, &group, has_register) else { continue };
        spare_registers -= usize::from(is_new);
        for &(inst, constant, _) in &group.members {
            changed |= reshape(editor, inst, &group.formula, form, constant.wrapping_sub(bias));
        }
        if let (Form::Stepped(pointer), true) = (form, is_new) {
            pointers.insert(group.formula, (pointer, bias));
        }
    }
    share_pointers(editor.function, body, &induction, &pointers);
    changed
}

/// The groups of the loop's accesses, the frequent ones first.
fn find_groups(function: &Function, body: &Body, induction: &Induction) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let mut indexes = FxHashMap::default();
    for (block, inst) in body.instructions(function) {
        let Some((address, ty, _)) = function.memory_access(inst) else { continue };
        let Some((formula, constant)) =
            induction.address(function, body, inst, address).as_ref().and_then(Formula::of)
        else {
            continue;
        };
        let index = *indexes.entry(formula.clone()).or_insert(groups.len());
        if index == groups.len() {
            groups.push(Group { formula, members: Vec::new(), is_frequent: false });
        }
        groups[index].members.push((inst, constant, ty));
        groups[index].is_frequent |= body.runs_every_iteration(block);
    }
    groups.sort_by_key(|group| !group.is_frequent);
    groups
}

/// Sets up a group's form, and gives it with its bias and whether it takes one more register.
fn choose_form(
    editor: &mut Editor<'_, '_>,
    basic: &Basic,
    group: &Group,
    has_register: bool,
) -> Option<(Form, i64, bool)> {
    let (machine, ty) = (editor.context.options.machine, editor.function[basic.var].ty);
    let Formula { scale, offset, .. } = &group.formula;
    if ty == Type::Ptr && offset.terms.is_empty() {
        return Some((Form::Stepped(basic.var), 0, false));
    }
    let first_constant = group.members[0].1;
    let is_free = |&scale: &i64| {
        let is_element = |&(_, constant, ty): &(Inst, i64, Type)| {
            constant == first_constant && (scale == 1 || scale == ty.bytes().into())
        };
        [1, 2, 4, 8].contains(&scale) && (machine.displaced_indexing || group.members.iter().all(is_element))
    };
    let Some(scale) =
        scale.as_constant().filter(|scale| machine.scaled_addressing && ty == Type::I64 && is_free(scale))
    else {
        let start = Sum { constant: first_constant, ..offset.clone() };
        let pointer = has_register.then(|| editor.follower(basic, scale, &start, Type::Ptr))??;
        return Some((Form::Stepped(pointer), first_constant, true));
    };
    let bias = if machine.displaced_indexing { 0 } else { first_constant };
    let is_new = offset.terms.len() > 1 || bias != 0;
    let base = (has_register || !is_new)
        .then(|| editor.sum(&Sum { constant: bias, ..offset.clone() }, Type::Ptr))?;
    editor.put_in_preheader();
    Some((Form::Indexed { base, scale }, bias, is_new))
}

fn reshape(editor: &mut Editor<'_, '_>, inst: Inst, formula: &Formula, form: Form, constant: i64) -> Changed {
    let new = match form {
        Form::Stepped(pointer) => Address::at(pointer.into(), constant),
        Form::Indexed { base, scale } => {
            match (editor.with_constant(BinaryOp::Mul, formula.basic.into(), scale), constant) {
                (offset, 0) => Address { base, offset },
                (offset, _) => Address::at(editor.binary(BinaryOp::Add, base, offset), constant),
            }
        }
    };
    editor.put_before(inst);
    let (Op::Store(address, ..) | Op::Assign(_, Expr::Load(address, _))) = &mut editor.function[inst].op
    else {
        unreachable!("a group holds loads and stores")
    };
    if std::mem::replace(address, new) == new {
        return Changed::No;
    }
    editor.remark(inst, |names, function| {
        let formula = formula
            .offset
            .spell(Some((&formula.scale, formula.basic)), &|operand| names.operand(function, operand));
        format!("this address follows `{formula}`, whose invariant part is computed once")
    });
    Changed::Instructions
}

/// Computes the addresses of elements, which the loop may keep or pass on, from the new stepped pointers.
fn share_pointers(
    function: &mut Function,
    body: &Body,
    induction: &Induction,
    pointers: &FxHashMap<Formula, (Var, i64)>,
) {
    if pointers.is_empty() {
        return;
    }
    for (_, inst) in body.instructions(function).collect::<Vec<_>>() {
        if let Some((formula, constant)) = induction.result(inst).and_then(Formula::of)
            && let Some(&(pointer, bias)) = pointers.get(&formula)
            && let Some(var) = function[inst].op.defined().filter(|&var| function[var].ty == Type::Ptr)
 // At a basic variable's own step, the new pointer has already moved on.
 && var != formula.basic
        {
            function[inst].op = Op::Assign(
                var,
                Expr::binary(BinaryOp::Add, pointer.into(), long(constant.wrapping_sub(bias))),
            );
        }
    }
}

//! Expands calls to the C library's smallest functions in line.
//!
//! Only a symbol marked `builtin` is touched, and only where the call has the standard signature. At `-O0`
//! it must be an explicit builtin too, since a call to that may have nowhere to go but to its own caller.

use cranelift_entity::EntitySet;

use super::rebuild::Rebuild;
use super::{Changed, Context};
use crate::Level;
use crate::ir::Type::{F32, F64, I8, I32, I64, Ptr};
use crate::ir::{
    Access, Address, BinaryOp, Block, Branch, Call, Comparison, Conversion, Destination, Expr, Function, Op,
    Operand, Primitive, Relation, Symbols, Type, UnaryOp, Var,
};

/// The longest `memcmp` that becomes loads.
const LONGEST_COMPARISON: u64 = 32;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let symbols = context.symbols;
    let is_optimizing = context.options.level != Level::O0 || !context.weighs_costs();
    let is_wanted = |call: &Call| {
        is_optimizing
            || matches!(call.callee, Operand::Symbol(callee) if symbols[callee].is_explicit_builtin())
    };
    let mut changed = Changed::No;
    let mut magnitudes = None;
    let mut layout = Vec::with_capacity(function.layout.len());
    for block in function.layout.clone() {
        layout.push(block);
        if !function
            .body(block)
            .iter()
            .any(|&inst| library_call(function, symbols, &function[inst].op).is_some())
        {
            continue;
        }
        let magnitudes = &*magnitudes.get_or_insert_with(|| read_for_more_than_zero(function));
        let (mut out, insts) = Rebuild::start(function, block);
        for inst in insts {
            let mut op = out.take(inst);
            if let Some((name, call)) =
                library_call(out.function, symbols, &op).filter(|(_, call)| is_wanted(call))
            {
                let result = op.defined();
                let only_zero_matters = result.is_some_and(|var| !magnitudes.contains(var));
                let expanded = match (name, &call.arguments[..], result) {
                    ("sqrt" | "sqrtf", &[x], Some(result)) if is_float_function(&out, x, result) => {
                        changed = Changed::FlowGraph;
                        Some(square_root(
                            &mut out,
                            &mut layout,
                            call,
                            result,
                            context.options.ignores_errno(),
                        ))
                    }
                    _ => expand(&mut out, symbols, name, call, only_zero_matters),
                };
                if let Some(value) = expanded {
                    context.remark(out.function, inst, |_| format!("`{name}` needs no call"));
                    op = result.map_or(Op::Nop, |var| Op::Assign(var, value));
                    changed |= Changed::Instructions;
                }
            }
            out.put(inst, op);
        }
    }
    function.layout = layout;
    changed
}

/// The name of the C library's function that an operation calls, and the call.
pub(super) fn library_call<'s, 'o>(
    function: &Function,
    symbols: &'s Symbols,
    op: &'o Op,
) -> Option<(&'s str, &'o Call)> {
    let Op::Call(call) = op else { return None };
    let Operand::Symbol(callee) = call.callee else { return None };
    let symbol = &symbols[callee];
    (symbol.is_from_library() && callee != function.symbol).then_some((symbol.linker_name(), call))
}

/// The variables that are read in any other way than by a test for zero.
fn read_for_more_than_zero(function: &Function) -> EntitySet<Var> {
    let mut read = EntitySet::new();
    for inst in function.instructions() {
        match function[inst].op {
            Op::Branch(Branch { condition, .. }) | Op::Assign(_, Expr::Compare(condition))
                if condition.relation.is_equality()
                    && [condition.left, condition.right].iter().any(|side| side.as_int() == Some(0)) => {}
            _ => function.for_each_use(inst, |var| read.extend([var])),
        }
    }
    read
}

fn is_float_function(out: &Rebuild<'_>, argument: Operand, result: Var) -> bool {
    matches!(out.function[result].ty, F32 | F64) && out.function.type_of(argument) == out.function[result].ty
}

/// Emits what the call does, and gives its result.
fn expand(
    out: &mut Rebuild<'_>,
    symbols: &Symbols,
    name: &str,
    call: &Call,
    only_zero_matters: bool,
) -> Option<Expr> {
    let types: Vec<Type> = call.arguments.iter().map(|&argument| out.function.type_of(argument)).collect();
    let result = call.signature.result.as_ref()?.operand_type();
    Some(match (name, &call.arguments[..], &types[..], result) {
        ("memcpy" | "memmove", &[to, from, size], [Ptr, Ptr, I64], Ptr) => {
            match size.as_int().and_then(|size| Type::integer(size as u64)).filter(|ty| ty.bytes() <= 8) {
                Some(ty) => {
                    let value = load(out, ty, from, 0);
                    out.emit(Op::Store(Address::at(to, 0), value, Access::default()));
                }
                None if name == "memcpy" => {
                    out.emit(Op::primitive(Primitive::MemCopy, &call.arguments, None))
                }
                None => out.emit(Op::primitive(Primitive::MemMove, &call.arguments, None)),
            }
            Expr::Copy(to)
        }
        ("memset", &[to, value, size], [Ptr, I32, I64], Ptr) => {
            let byte = match value.as_int() {
                Some(constant) => Operand::int(I8, constant),
                None => out.convert(Conversion::Truncate, I8, value),
            };
            out.emit(Op::primitive(Primitive::MemSet, &[to, byte, size], None));
            Expr::Copy(to)
        }
        ("memcmp" | "bcmp", &[left, right, size], [Ptr, Ptr, I64], I32) if only_zero_matters => {
            let size = Some(size.as_int()? as u64).filter(|size| (1..=LONGEST_COMPARISON).contains(size))?;
            differ(out, left, right, size)
        }
        ("strlen", &[Operand::Symbol(string)], _, I64) => {
            let data = symbols[string].constant_data().filter(|data| data.relocations.is_empty())?;
            let length = data.bytes.iter().position(|&byte| byte == 0).unwrap_or(data.bytes.len());
            Expr::Copy(Operand::int(I64, length as i64))
        }
        ("abs" | "labs" | "llabs" | "imaxabs", &[x], &[ty @ (I32 | I64)], _)
        | ("fabs" | "fabsf", &[x], &[ty @ (F32 | F64)], _)
            if ty == result =>
        {
            Expr::Unary(UnaryOp::Abs, x)
        }
        ("copysign", &[x, y], [F64, F64], F64) | ("copysignf", &[x, y], [F32, F32], F32) => {
            Expr::binary(BinaryOp::CopySign, x, y)
        }
        ("pow", &[x, y], [F64, F64], F64) if y == Operand::int(F64, 2f64.to_bits() as i64) => {
            Expr::binary(BinaryOp::Mul, x, x)
        }
        _ => return None,
    })
}

fn load(out: &mut Rebuild<'_>, ty: Type, base: Operand, offset: u64) -> Operand {
    out.compute(ty, Expr::Load(Address::at(base, offset as i64), Access::default()))
}

/// Whether two ranges differ, by words of one size. The last word may overlap the one before.
fn differ(out: &mut Rebuild<'_>, left: Operand, right: Operand, size: u64) -> Expr {
    let width = 1 << size.min(8).ilog2();
    let ty = Type::integer(width).expect("an integer has that size");
    let (mut a, mut b) = (load(out, ty, left, 0), load(out, ty, right, 0));
    for offset in (1..size.div_ceil(width)).map(|index| (index * width).min(size - width)) {
        let earlier = out.binary(BinaryOp::Xor, a, b);
        let (x, y) = (load(out, ty, left, offset), load(out, ty, right, offset));
        let here = out.binary(BinaryOp::Xor, x, y);
        (a, b) = (out.binary(BinaryOp::Or, earlier, here), Operand::int(ty, 0));
    }
    Expr::Compare(Comparison { relation: Relation::Ne, left: a, right: b })
}

/// The machine's square root. Where that is a NaN the call is still made, out of line, to set `errno`. Asking
/// first whether the argument is negative would raise "invalid" for a NaN.
fn square_root(
    out: &mut Rebuild<'_>,
    layout: &mut Vec<Block>,
    call: &Call,
    result: Var,
    ignores_errno: bool,
) -> Expr {
    let root = out.compute(out.function[result].ty, Expr::Unary(UnaryOp::Sqrt, call.arguments[0]));
    if !ignores_errno {
        let (error, after) = (out.function.new_block(), out.function.new_block());
        let condition = Comparison { relation: Relation::Ne, left: root, right: root };
        out.emit(Op::Branch(Branch { condition, then: error, otherwise: after, expected: Some(false) }));
        out.function[error].cold = true;
        out.switch_to(error);
        out.emit(Op::Call(Box::new(Call { destination: Destination::Discard, ..call.clone() })));
        out.emit(Op::Jump(after));
        out.switch_to(after);
        layout.extend([error, after]);
    }
    Expr::Copy(root)
}

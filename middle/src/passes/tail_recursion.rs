//! Turns a function's last call to itself into a jump to its start.
//!
//! The result may first be added to or multiplied by another integer, which an accumulator then collects.
//! The function must keep nothing in its frame, since each level would have had its own.

use super::{Changed, Context};
use crate::ir::{BinaryOp, Block, Expr, Function, Inst, Op, Operand, Parameter, Position, Primitive, Var};

/// How many blocks may lie between a call and its return. Each nested `?:` adds one.
const MOST_JUMPS: usize = 8;

/// A call to the function itself whose result is returned.
struct TailCall {
    block: Block,
    index: usize,
    /// The operation applied to the result on the way, and its other operand.
    pending: Option<(BinaryOp, Operand)>,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut calls: Vec<TailCall> =
        function.layout.iter().filter_map(|&block| tail_call(function, block)).collect();
    if calls.is_empty()
        || uses_frame(function)
        || !context.symbols[function.symbol].is_final(context.options.interposable)
    {
        return Changed::No;
    }
    let accumulation = calls.iter().find_map(|call| call.pending);
    calls
        .retain(|call| call.pending.is_none_or(|(op, _)| accumulation.is_some_and(|(first, _)| op == first)));
    let accumulator = accumulation.map(|(op, operand)| (op, function.temporary(function.type_of(operand))));
    let start = function.entry();
    for call in &calls {
        let inst = function[call.block].insts[call.index];
        context.remark(function, inst, |_| {
            "this call to itself is the last thing that the function does".to_owned()
        });
        loop_back(function, call, accumulator.map(|(_, var)| var), start);
    }
    let entry = function.new_block();
    if let Some((op, accumulator)) = accumulator {
        apply_at_returns(function, op, accumulator);
        let identity = Operand::int(function[accumulator].ty, (op == BinaryOp::Mul).into());
        function.append(entry, Op::copy(accumulator, identity), Position::NONE);
    }
    function.append(entry, Op::Jump(start), Position::NONE);
    function.layout.insert(0, entry);
    // `restrict` speaks of one level of the recursion at a time.
    function
        .parameters
        .iter_mut()
        .for_each(|parameter| *parameter = parameter.var().map_or(*parameter, Parameter::Var));
    Changed::FlowGraph
}

fn uses_frame(function: &Function) -> bool {
    let mut found = function.parameters.iter().any(|parameter| parameter.var().is_none());
    for inst in function.instructions() {
        let op = &function[inst].op;
        op.for_each_operand(|operand| found |= matches!(operand, Operand::Slot(_)));
        found |= matches!(op, Op::Primitive(call) if matches!(
            call.primitive,
            Primitive::Alloca | Primitive::VaStart | Primitive::FrameAddress | Primitive::ReturnAddress
        ));
    }
    found || !function.live_on_exit.is_empty()
}

fn tail_call(function: &Function, block: Block) -> Option<TailCall> {
    let index = function.body(block).iter().rposition(|&inst| matches!(function[inst].op, Op::Call(_)))?;
    let op = &function[function[block].insts[index]].op;
    let Op::Call(call) = op else { return None };
    if call.callee != Operand::Symbol(function.symbol) || call.signature != function.signature {
        return None;
    }
    let follow =
        |block: Block| if let Op::Jump(next) = *function.terminator(block) { Some(next) } else { None };
    let exits = std::iter::successors(follow(block), |&exit| follow(exit)).take(MOST_JUMPS);
    let (mut result, mut pending) = (op.defined().map(Operand::Var), None);
    // The other operand is read before the call instead, so nothing since may have assigned it.
    let mut assigned = Vec::from_iter(result);
    for &inst in function[block].insts[index + 1..].iter().chain(exits.flat_map(|exit| &function[exit].insts))
    {
        match function[inst].op {
            Op::Jump(_) => continue,
            Op::Return(value) if value == result || function.signature.result.is_none() => {
                return Some(TailCall { block, index, pending: pending.filter(|_| value.is_some()) });
            }
            Op::Assign(_, Expr::Copy(from)) if Some(from) == result => {}
            Op::Assign(var, Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Mul), _, left, right))
                if function[var].ty.is_integer() && pending.is_none() && [left, right].contains(&result?) =>
            {
                let other = if Some(left) == result { right } else { left };
                pending = Some((op, Some(other).filter(|other| !assigned.contains(other))?));
            }
            _ => return None,
        }
        result = function[inst].op.defined().map(Operand::Var);
        assigned.extend(result);
    }
    None
}

fn loop_back(function: &mut Function, tail: &TailCall, accumulator: Option<Var>, start: Block) {
    let inst: Inst = function[tail.block].insts[tail.index];
    let (Op::Call(call), position) = (function[inst].op.clone(), function[inst].position) else { return };
    function[tail.block].insts.truncate(tail.index);
    let mut ops = Vec::new();
    if let Some(((op, operand), accumulator)) = tail.pending.zip(accumulator) {
        ops.push(Op::Assign(accumulator, Expr::binary(op, accumulator.into(), operand)));
    }
    // An argument may read a parameter, so all are read before any is assigned.
    let parameters: Vec<Var> = function.parameters.iter().filter_map(|parameter| parameter.var()).collect();
    let saved: Vec<Var> =
        parameters.iter().map(|&parameter| function.temporary(function[parameter].ty)).collect();
    ops.extend(saved.iter().zip(call.arguments).map(|(&saved, argument)| Op::copy(saved, argument)));
    ops.extend(parameters.into_iter().zip(saved).map(|(parameter, saved)| Op::copy(parameter, saved)));
    for op in ops.into_iter().chain([Op::Jump(start)]) {
        function.append(tail.block, op, position);
    }
}

fn apply_at_returns(function: &mut Function, op: BinaryOp, accumulator: Var) {
    for block in function.layout.clone() {
        let last = function.last(block);
        if let Op::Return(Some(value)) = function[last].op {
            let total = function.temporary(function[accumulator].ty);
            let combine = Op::Assign(total, Expr::binary(op, accumulator.into(), value));
            function.insert_at_end(block, combine, function[last].position);
            function[last].op = Op::Return(Some(total.into()));
        }
    }
}

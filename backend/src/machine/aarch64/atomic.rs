//! Atomic operations, in the order that each asks for.
//!
//! Without LSE an update is a loop of exclusive accesses. That stays one instruction until it is written, since a
//! spill inside the loop could keep it from ever succeeding.

use hoist_middle::ir::{AtomicOp, MemoryOrder};

use super::table::{ATOMIC_SIZE, BRANCH_CONDITION, EXTENSION, Op, Row, WIDE, condition};
use crate::machine::ir::{Field, Instruction, RESULT, Register};
use crate::machine::write::Expansion;
use crate::translate::{Atomic, AtomicKind};

/// The bits of LSE's updates, and of a loop, that give their order, and the same for `cas`.
const ORDER: [u32; 2] = [1 << 23, 1 << 22];
const CAS_ORDER: [u32; 2] = [1 << 22, 1 << 15];
/// In a loop's `immediate`, the row that combines the old value with the operand, and whether its result is inverted.
const COMBINATION: Field = Field { at: 0, width: 16 };
const INVERTS: u32 = 1 << 16;

/// Where the operands are, and two registers that a call would lose.
const ADDRESS: Register = 0;
const OPERAND: Register = 1;
const NEW: Register = 2;
const OLD: Register = 3;

pub(super) fn select(Atomic { kind, bytes, order, has_updates }: Atomic, code: &mut Vec<Instruction>) {
    let size = ATOMIC_SIZE.put(bytes.max(1).ilog2());
    let ordered = |[acquires, releases]: [u32; 2]| {
        size | if order.acquires() { acquires } else { 0 } | if order.releases() { releases } else { 0 }
    };
    let in_loop = |op: Op| op.make(ordered(ORDER), [OLD, NEW, ADDRESS, OPERAND].map(Some));
    let single = |op: Op| op.binary(ordered(ORDER), OLD, ADDRESS, OPERAND);
    let on_operand = |op: Op| op.make(WIDE, [Some(OPERAND), None, None, Some(OPERAND)]);
    match (kind, has_updates) {
        (AtomicKind::Fence, _) => {
            return code.push((if order == MemoryOrder::Acquire { Op::DmbLoads } else { Op::Dmb }).plain());
        }
        (AtomicKind::Store, _) => return code.push(Op::Stlr.unary(size, OPERAND, ADDRESS)),
        (AtomicKind::Load, _) => code.push(Op::Ldar.unary(size, OLD, ADDRESS)),
        (AtomicKind::CompareSwap, false) => code.push(in_loop(Op::CompareSwapLoop)),
        (AtomicKind::CompareSwap, true) => code.extend([
            Op::Cas.binary(ordered(CAS_ORDER), NEW, ADDRESS, OPERAND),
            Instruction::copy(OLD, OPERAND),
        ]),
        (AtomicKind::Update(AtomicOp::Exchange), true) => code.push(single(Op::Swp)),
        (AtomicKind::Update(AtomicOp::Add), true) => code.push(single(Op::Ldadd)),
        (AtomicKind::Update(AtomicOp::Or), true) => code.push(single(Op::Ldset)),
        (AtomicKind::Update(AtomicOp::Xor), true) => code.push(single(Op::Ldeor)),
        (AtomicKind::Update(AtomicOp::Sub), true) => code.extend([on_operand(Op::Sub), single(Op::Ldadd)]),
        (AtomicKind::Update(AtomicOp::And), true) => code.extend([on_operand(Op::Orn), single(Op::Ldclr)]),
        (AtomicKind::Update(op), _) => {
            code.push(Instruction { immediate: combination(op) as i32, ..in_loop(Op::UpdateLoop) })
        }
    }
    code.push(Instruction::copy(ADDRESS, OLD));
}

fn combination(op: AtomicOp) -> u32 {
    match op {
        AtomicOp::Exchange => Op::Swp as u32,
        AtomicOp::Add => Op::Add as u32,
        AtomicOp::Sub => Op::Sub as u32,
        AtomicOp::And => Op::And as u32,
        AtomicOp::Or => Op::Orr as u32,
        AtomicOp::Xor => Op::Eor as u32,
        AtomicOp::Nand => Op::And as u32 | INVERTS,
    }
}

pub(super) fn expand_loop(instruction: &Instruction, out: &mut Expansion<'_>) {
    let ([old, mut new, address, operand], status) = (instruction.registers, out.scratch);
    let (size, [acquires, releases]) =
        (instruction.bits & ATOMIC_SIZE.mask(), ORDER.map(|bit| instruction.bits & bit != 0));
    out.code.extend([
        Instruction::label(0),
        (if acquires { Op::Ldaxr } else { Op::Ldxr }).unary(size, old, address),
    ]);
    let is_update = Op::of(instruction) == Some(Op::UpdateLoop);
    match super::table::ROWS[COMBINATION.get(instruction.immediate as u32) as usize].op {
        _ if !is_update => {
            let compare = Op::SubsExtended
                .make(WIDE | EXTENSION.put(ATOMIC_SIZE.get(size)), [None, None, Some(old), Some(operand)]);
            out.code.extend([
                compare,
                Op::Branch.make(BRANCH_CONDITION.put(condition::NOT_EQUAL), [None; 4]).to_label(1),
            ]);
        }
        Op::Swp => new = operand,
        op => out.put(op.binary(WIDE, new, old, operand)),
    }
    if instruction.immediate as u32 & INVERTS != 0 {
        out.put(Op::Orn.make(WIDE, [Some(new), None, None, Some(new)]));
    }
    out.put((if releases { Op::Stlxr } else { Op::Stxr }).binary(size, new, address, status));
    out.put(Op::Cbnz.plain().reading(RESULT, Some(status)).to_label(0));
    out.code.extend((!is_update).then(|| Instruction::label(1)));
}

/// The letters that an atomic instruction's order and size add to its mnemonic.
pub(super) fn suffix(row: &Row, bits: u32) -> String {
    let order = match row.op {
        Op::Cas => CAS_ORDER,
        Op::Ldadd | Op::Ldclr | Op::Ldeor | Op::Ldset | Op::Swp => ORDER,
        Op::Ldar | Op::Ldxr | Op::Ldaxr | Op::Stlr | Op::Stxr | Op::Stlxr => [0, 0],
        _ => return String::new(),
    };
    let letters =
        order.into_iter().zip(["a", "l"]).filter(|(bit, _)| bits & bit != 0).map(|(_, letter)| letter);
    letters.chain([["b", "h", "", ""][ATOMIC_SIZE.get(bits) as usize]]).collect()
}

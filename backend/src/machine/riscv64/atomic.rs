//! Atomic operations, as the psABI maps each order. Updates are of words and doublewords only.
//!
//! A loop of `lr` and `sc` stays one instruction until it is written, since a spill inside it could keep it from ever
//! succeeding.

use hoist_middle::ir::{AtomicOp, MemoryOrder};

use super::A0;
use super::table::{ACQUIRES, DOUBLEWORD, Op, RELEASES};
use crate::machine::ir::{Address, Instruction, Register, Traits};
use crate::machine::write::Expansion;
use crate::translate::{Atomic, AtomicKind};

/// Where the operands are, and two registers that a call would lose.
const ADDRESS: Register = A0;
const OPERAND: Register = A0 + 1;
const NEW: Register = A0 + 2;
const OLD: Register = A0 + 3;

pub(super) fn select(Atomic { kind, bytes, order, .. }: Atomic, code: &mut Vec<Instruction>) {
    let (fence, is_sequential) = (|op: Op| op.make([None; 4], 0), order == MemoryOrder::Sequential);
    let access = |ops: [Op; 4], register| Instruction {
        traits: Traits::BARRIER,
        ..ops[bytes.ilog2() as usize].access(Some(register), Address::at(ADDRESS, 0))
    };
    let bits = [(order.acquires(), ACQUIRES), (order.releases(), RELEASES), (bytes == 8, DOUBLEWORD)];
    let bits = bits.into_iter().filter(|bit| bit.0).map(|bit| bit.1).sum();
    let single = |op: Op| Instruction { bits, ..op.binary(OLD, ADDRESS, OPERAND) };
    let in_loop = |op: Op| Instruction {
        bits,
        ..op.make([OLD, NEW, ADDRESS, OPERAND].map(Some), is_sequential.into())
    };
    match kind {
        AtomicKind::Fence if order == MemoryOrder::Acquire => return code.push(fence(Op::FenceAcquire)),
        AtomicKind::Fence if order == MemoryOrder::Release => return code.push(fence(Op::FenceRelease)),
        AtomicKind::Fence => return code.push(fence(Op::Fence)),
        AtomicKind::Store => {
            code.extend([fence(Op::FenceRelease), access([Op::Sb, Op::Sh, Op::Sw, Op::Sd], OPERAND)]);
            // The psABI lets other code load with no fence before it, so the store must have one after it.
            return code.extend(is_sequential.then(|| fence(Op::Fence)));
        }
        AtomicKind::Load => {
            code.extend(is_sequential.then(|| fence(Op::Fence)));
            code.extend([access([Op::Lbu, Op::Lhu, Op::Lw, Op::Ld], OLD), fence(Op::FenceAcquire)]);
        }
        AtomicKind::CompareSwap => code.push(in_loop(Op::CompareSwapLoop)),
        AtomicKind::Update(AtomicOp::Nand) => code.push(in_loop(Op::NandLoop)),
        AtomicKind::Update(AtomicOp::Exchange) => code.push(single(Op::Amoswap)),
        AtomicKind::Update(AtomicOp::Add) => code.push(single(Op::Amoadd)),
        AtomicKind::Update(AtomicOp::And) => code.push(single(Op::Amoand)),
        AtomicKind::Update(AtomicOp::Or) => code.push(single(Op::Amoor)),
        AtomicKind::Update(AtomicOp::Xor) => code.push(single(Op::Amoxor)),
        AtomicKind::Update(AtomicOp::Sub) => {
            code.extend([Op::Sub.make([Some(OPERAND), None, None, Some(OPERAND)], 0), single(Op::Amoadd)]);
        }
    }
    code.push(Instruction::copy(ADDRESS, OLD));
}

/// The loop's `immediate` says whether it is sequentially consistent.
pub(super) fn expand_loop(instruction: &Instruction, out: &mut Expansion<'_>) {
    let ([old, new, address, operand], status) = (instruction.registers, out.scratch);
    let load_bits = if instruction.immediate == 1 { instruction.bits } else { instruction.bits & !RELEASES };
    out.code
        .extend([Instruction::label(0), Instruction { bits: load_bits, ..Op::Lr.unary(old, address, 0) }]);
    match Op::of(instruction) {
        Some(Op::NandLoop) => {
            out.code.extend([Op::And.binary(new, old, operand), Op::Xori.unary(new, new, -1)])
        }
        _ => out.put(Op::Bne.make([None, None, Some(old), Some(operand)], 0).to_label(1)),
    }
    out.code.extend([
        Instruction {
            bits: instruction.bits & !ACQUIRES,
            ..Op::Sc.make([Some(status), None, Some(address), Some(new)], 0)
        },
        Op::Bne.make([None, None, Some(status), None], 0).to_label(0),
        Instruction::label(1),
    ]);
}

//! AArch64.
//!
//! `table` lists the instructions. Each keeps the bits of its encoding that are not registers, and `immediate` says
//! what some of those mean. The other files are the target's part of each shared pass.

mod atomic;
mod combine;
mod encode;
mod expand;
mod frame;
mod immediate;
mod read;
mod spell;
mod table;
mod tidy;
mod widths;

use super::allocate::Combiner;
use super::frame::{Needs, Plan, Step};
use super::ir::{Address, Bank, Block, Body, Class, Instruction, RESULT, Register, Registers, View};
use super::liveness::Live;
use super::read::{Flow, Reader, Unknown};
use super::target::{Machine, RegisterFile};
use super::write::{Encoder, Expansion, Spelling};
use crate::translate::Atomic;
pub(crate) use immediate::{is_addend, is_bit_mask};
use table::{BRANCH_CONDITION, Op};

const FRAME_POINTER: Register = 29;
const LINK: Register = 30;
/// Its number in an encoding means the zero register too, which is no operand here.
const STACK_POINTER: Register = 31;

const fn v(number: u32) -> Register {
    Bank::Vector.register(number)
}

static REGISTERS: RegisterFile = RegisterFile {
    preference: &[
        8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 7, 6, 5, 4, 3, 2, 1, 0, 19, 20, 21, 22, 23, 24, 25, 26, 27,
        28, 48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63, 39, 38, 37, 36, 35, 34, 33, 32,
        40, 41, 42, 43, 44, 45, 46, 47,
    ],
    preserved: Registers::span(19, FRAME_POINTER).with(Registers::span(v(8), v(15))),
    stack_pointer: STACK_POINTER,
    frame_pointer: FRAME_POINTER,
    link: Some(LINK),
    arguments: [&[0, 1, 2, 3, 4, 5, 6, 7], &[v(0), v(1), v(2), v(3), v(4), v(5), v(6), v(7)]],
    results: [&[0, 1], &[v(0), v(1), v(2), v(3)]],
    result_address: Some(8),
    temporary: 17,
    scratch: &[16, 15, 14, 13, 12, 11, 10, 9],
    narrowest_vector: Class::Float,
    vector_bytes: 16,
};

pub(super) struct Aarch64;

impl Machine for Aarch64 {
    fn registers(&self) -> &'static RegisterFile {
        &REGISTERS
    }

    fn read(&self, reader: &mut Reader<'_>, offset: usize) -> Result<(usize, Flow), Unknown> {
        read::read(reader, offset)
    }

    fn atomic(&self, atomic: Atomic, code: &mut Vec<Instruction>) {
        atomic::select(atomic, code);
    }

    fn prefetch(&self, load: &Instruction) -> Instruction {
        Instruction { bits: load.bits, ..Op::Prefetch.access(None, load.address().unwrap_or_default()) }
            .reading(RESULT, None)
    }

    fn make_orderings_signal(&self, body: &mut Body) {
        body.blocks.values_mut().for_each(read::make_orderings_signal);
    }

    fn combine(&self, combiner: &mut Combiner<'_>) {
        combine::combine(combiner);
    }

    fn copying_cost(&self) -> f32 {
        0.8
    }

    fn repeating_cost(&self, definition: &Instruction) -> f32 {
        0.8 * expand::length(definition) as f32
    }

    fn tidy(&self, block: &mut Block, _: Live, has_volatile: bool) {
        tidy::tidy(block, has_volatile);
    }

    fn plan_frame(&self, needs: &Needs) -> Plan {
        frame::plan(needs)
    }

    fn expand_step(&self, step: Step, _: bool, out: &mut Expansion<'_>) {
        frame::expand_step(step, out);
    }

    fn expand(&self, instruction: &Instruction, out: &mut Expansion<'_>) {
        expand::expand(instruction, out);
    }

    fn return_instruction(&self) -> Instruction {
        Op::Return.plain()
    }

    fn trap_instruction(&self) -> Instruction {
        Op::Trap.plain()
    }

    fn jump_instruction(&self, _: Register) -> Instruction {
        Op::Jump.plain()
    }

    fn negated(&self, branch: &Instruction) -> Instruction {
        let opposite = match Op::of(branch) {
            Some(Op::Cbz) => Op::Cbnz,
            Some(Op::Cbnz) => Op::Cbz,
            Some(Op::Tbz) => Op::Tbnz,
            Some(Op::Tbnz) => Op::Tbz,
            _ => return Instruction { bits: branch.bits ^ BRANCH_CONDITION.put(1), ..*branch },
        };
        Instruction { opcode: opposite.opcode(), ..*branch }
    }

    fn jump_size(&self, jump: &Instruction, distance: i64) -> Option<u32> {
        let reach = 2 << table::distance_field(Op::of(jump)?).width;
        (-reach..reach).contains(&distance).then_some(4)
    }

    fn encode_jump(&self, jump: &Instruction, distance: i64, _: u32, bytes: &mut Vec<u8>) {
        let field = table::distance_field(Op::of(jump).expect("a jump is a row"));
        bytes.extend((encode::word(jump) | field.put((distance / 4) as u32)).to_le_bytes());
    }

    fn encode(&self, instruction: &Instruction, out: &mut Encoder<'_>) {
        encode::encode(instruction, out);
    }

    fn function_alignment(&self) -> u64 {
        4
    }

    fn spell_jump(&self, jump: &Instruction, label: &str, _: u32) -> String {
        spell::jump(jump, label)
    }

    fn spell(&self, instruction: &Instruction, spelling: &Spelling<'_>) -> String {
        spell::spell(instruction, spelling)
    }

    fn spell_register(&self, register: Register, view: View, _: bool) -> String {
        match view {
            View::Bytes(size) => spell::register_name(Some(register), size),
            _ => format!("v{}", register - v(0)),
        }
    }

    fn spell_memory(&self, address: Address, _: u8, _: &Spelling<'_>) -> String {
        format!("[{}]", spell::register_name(address.base, 8))
    }

    fn dwarf_number(&self, register: Register) -> gimli::Register {
        gimli::Register(if register < v(0) {
            register as u16
        } else {
            gimli::AArch64::V0.0 + (register - v(0)) as u16
        })
    }
}

//! RISC-V.
//!
//! `table` lists the instructions, which Cranelift is told to leave uncompressed, and `compress` shortens them as they
//! are written. The other files are the target's part of each shared pass.

mod atomic;
mod combine;
mod compress;
mod encode;
mod expand;
mod frame;
mod read;
mod spell;
mod table;
mod widths;

use super::allocate::Combiner;
use super::frame::{Needs, Plan, Step};
use super::ir::{Address, Bank, Block, Class, Instruction, RESULT, Register, Registers, Role, View};
use super::liveness::Live;
use super::read::{Flow, Reader, Unknown};
use super::target::{Machine, RegisterFile};
use super::write::{Encoder, Expansion, Spelling};
use crate::translate::Atomic;
pub(crate) use spell::register_name;
use table::Op;

const RA: Register = 1;
const SP: Register = 2;
const TP: Register = 4;
const T0: Register = 5;
const T1: Register = 6;
const S0: Register = 8;
const A0: Register = 10;

const fn f(number: u32) -> Register {
    Bank::Vector.register(number)
}

static REGISTERS: RegisterFile = RegisterFile {
    // Compressed instructions name only `s0`, `s1` and `a0` to `a5`, and the floats with the same numbers.
    preference: &[
        15, 14, 13, 12, 11, 10, 16, 17, 6, 28, 29, 30, 31, 7, 5, 8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26,
        27, 47, 46, 45, 44, 43, 42, 32, 33, 34, 35, 36, 37, 38, 39, 48, 49, 60, 61, 62, 63, 40, 41, 50, 51,
        52, 53, 54, 55, 56, 57, 58, 59,
    ],
    preserved: Registers::of(&[8, 9, f(8), f(9)])
        .with(Registers::span(18, 27))
        .with(Registers::span(f(18), f(27))),
    stack_pointer: SP,
    frame_pointer: S0,
    link: Some(RA),
    arguments: [&[10, 11, 12, 13, 14, 15, 16, 17], &[f(10), f(11), f(12), f(13), f(14), f(15), f(16), f(17)]],
    results: [&[10, 11], &[f(10), f(11)]],
    result_address: None,
    temporary: T1,
    scratch: &[31, 30, 29, 28, 7],
    narrowest_vector: Class::Float,
    vector_bytes: 8,
};

pub(super) struct Riscv64;

impl Machine for Riscv64 {
    fn registers(&self) -> &'static RegisterFile {
        &REGISTERS
    }

    fn read(&self, reader: &mut Reader<'_>, offset: usize) -> Result<(usize, Flow), Unknown> {
        read::read(reader, offset)
    }

    fn atomic(&self, atomic: Atomic, code: &mut Vec<Instruction>) {
        atomic::select(atomic, code);
    }

    fn prefetch(&self, _: &Instruction) -> Instruction {
        unreachable!("RV64GC has no prefetch, so none is translated")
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

    fn tidy(&self, _: &mut Block, _: Live, _: bool) {}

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
        Op::Jalr.make([None, None, Some(RA), None], 0)
    }

    fn trap_instruction(&self) -> Instruction {
        Op::Trap.make([None; 4], 0)
    }

    fn jump_instruction(&self, scratch: Register) -> Instruction {
        Op::Jump.make([None; 4], 0).with(RESULT, scratch, Role::Unused)
    }

    fn negated(&self, branch: &Instruction) -> Instruction {
        let opposites = [[Op::Beq, Op::Bne], [Op::Blt, Op::Bge], [Op::Bltu, Op::Bgeu]];
        let index = opposites
            .as_flattened()
            .iter()
            .position(|&op| Some(op) == Op::of(branch))
            .expect("it is a branch");
        Instruction { opcode: opposites.as_flattened()[index ^ 1].opcode(), ..*branch }
    }

    fn jump_size(&self, jump: &Instruction, distance: i64) -> Option<u32> {
        encode::jump_size(jump, distance)
    }

    fn encode_jump(&self, jump: &Instruction, distance: i64, size: u32, bytes: &mut Vec<u8>) {
        encode::encode_jump(jump, distance as i32, size, bytes);
    }

    fn encode(&self, instruction: &Instruction, out: &mut Encoder<'_>) {
        encode::encode(instruction, out);
    }

    fn function_alignment(&self) -> u64 {
        2
    }

    fn spell_jump(&self, jump: &Instruction, label: &str, size: u32) -> String {
        spell::jump(jump, label, size)
    }

    fn spell(&self, instruction: &Instruction, spelling: &Spelling<'_>) -> String {
        spell::spell(instruction, spelling)
    }

    fn spell_register(&self, register: Register, _: View, _: bool) -> String {
        register_name(register).to_owned()
    }

    fn spell_memory(&self, address: Address, _: u8, _: &Spelling<'_>) -> String {
        format!("{}({})", address.displacement, register_name(address.base.unwrap_or(0)))
    }

    fn dwarf_number(&self, register: Register) -> gimli::Register {
        gimli::Register(register as u16)
    }
}

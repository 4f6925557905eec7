//! x86-64.
//!
//! `table` lists the instructions, and `operation` shows one as the fields of its encoding. The other files are the
//! target's part of each shared pass.

mod combine;
mod decode;
mod encode;
mod expand;
mod operation;
mod read;
mod spell;
mod table;
mod tidy;

use super::allocate::Combiner;
use super::frame::{Needs, Plan, Step};
use super::ir::{Address, BASE, Bank, Block, Body, Class, Instruction, Register, Registers, View};
use super::liveness::Live;
use super::read::{Flow, Reader, Unknown};
use super::target::{Machine, RegisterFile};
use super::write::{Encoder, Expansion, Spelling};
use crate::translate::Atomic;
use operation::{CONDITION, Operand, Operation};
pub(crate) use spell::register_name;
use table::Op;

pub(crate) const RAX: Register = 0;
pub(crate) const RCX: Register = 1;
pub(crate) const RDX: Register = 2;
pub(crate) const RBX: Register = 3;
const RSP: Register = 4;
const RBP: Register = 5;
pub(crate) const RSI: Register = 6;
pub(crate) const RDI: Register = 7;
const R11: Register = 11;

const fn xmm(number: u32) -> Register {
    Bank::Vector.register(number)
}

static REGISTERS: RegisterFile = RegisterFile {
    // Those that hold the first arguments come late, and those that no call has a use for come last of their
    // kind, for the values that are saved round calls.
    preference: &[
        RAX, RCX, RDX, 8, 9, RSI, RDI, 10, R11, RBX, RBP, 12, 13, 14, 15, 32, 33, 34, 35, 36, 37, 38, 39, 40,
        41, 42, 43, 44, 45, 46, 47,
    ],
    preserved: Registers::of(&[RBX, RBP, 12, 13, 14, 15]),
    stack_pointer: RSP,
    frame_pointer: RBP,
    link: None,
    arguments: [
        &[RDI, RSI, RDX, RCX, 8, 9],
        &[xmm(0), xmm(1), xmm(2), xmm(3), xmm(4), xmm(5), xmm(6), xmm(7)],
    ],
    results: [&[RAX, RDX], &[xmm(0), xmm(1)]],
    result_address: None,
    temporary: R11,
    scratch: &[],
    narrowest_vector: Class::Vector,
    vector_bytes: 16,
};

pub(super) struct X86_64;

impl Machine for X86_64 {
    fn registers(&self) -> &'static RegisterFile {
        &REGISTERS
    }

    fn read(&self, reader: &mut Reader<'_>, offset: usize) -> Result<(usize, Flow), Unknown> {
        read::read(reader, offset)
    }

    /// Puts the number of vector registers in `al`.
    fn prepare_variadic_call(&self, call: &mut Instruction, vectors: u8, code: &mut Vec<Instruction>) {
        if call.mentions(RAX) {
            code.push(Instruction::copy(R11, RAX));
            call.registers[BASE] = R11;
        }
        code.push(Instruction::constant(RAX, vectors.into()));
        call.reads |= Registers::only(RAX);
    }

    fn atomic(&self, _: Atomic, _: &mut Vec<Instruction>) {
        unreachable!("Cranelift's own atomic operations serve on x86-64")
    }

    fn prefetch(&self, load: &Instruction) -> Instruction {
        Operation::new(Op::Prefetch, 4, 0, Operand::of(load)).build()
    }

    fn make_orderings_signal(&self, body: &mut Body) {
        body.blocks.values_mut().for_each(read::make_orderings_signal);
    }

    fn combine(&self, combiner: &mut Combiner<'_>) {
        combine::combine(combiner);
    }

    fn copying_cost(&self) -> f32 {
        0.5
    }

    fn repeating_cost(&self, _: &Instruction) -> f32 {
        0.5
    }

    fn fold(&self, user: &Instruction, register: Register, load: &Instruction) -> Option<Instruction> {
        combine::fold_spill(user, register, load)
    }

    fn tidy(&self, block: &mut Block, live: Live, _: bool) {
        tidy::tidy(block, live);
    }

    fn plan_frame(&self, needs: &Needs) -> Plan {
        expand::plan_frame(needs)
    }

    fn expand_step(&self, step: Step, is_late: bool, out: &mut Expansion<'_>) {
        expand::expand_step(step, is_late, out);
    }

    fn expand(&self, instruction: &Instruction, out: &mut Expansion<'_>) {
        let expanded = expand::expand(instruction, out.references);
        out.put(expanded);
    }

    fn return_instruction(&self) -> Instruction {
        Operation::bare(Op::Return).build()
    }

    fn trap_instruction(&self) -> Instruction {
        Operation::bare(Op::Trap).build()
    }

    fn jump_instruction(&self, _: Register) -> Instruction {
        Operation::bare(Op::Jump).build()
    }

    fn negated(&self, branch: &Instruction) -> Instruction {
        Instruction { bits: branch.bits ^ CONDITION.put(1), ..*branch }
    }

    fn jump_size(&self, jump: &Instruction, distance: i64) -> Option<u32> {
        encode::jump_size(jump, distance)
    }

    fn encode_jump(&self, jump: &Instruction, distance: i64, size: u32, bytes: &mut Vec<u8>) {
        encode::encode_jump(jump, distance, size, bytes);
    }

    fn encode(&self, instruction: &Instruction, out: &mut Encoder<'_>) {
        encode::encode(instruction, out);
    }

    fn aligns_loops(&self) -> bool {
        true
    }

    fn pad(&self, bytes: &mut Vec<u8>, length: usize) {
        encode::pad(bytes, length);
    }

    fn function_alignment(&self) -> u64 {
        1
    }

    fn spell_jump(&self, jump: &Instruction, label: &str, _: u32) -> String {
        format!("{}\t{label}", spell::mnemonic(jump, false))
    }

    fn spell(&self, instruction: &Instruction, spelling: &Spelling<'_>) -> String {
        spell::spell(instruction, spelling)
    }

    fn spell_register(&self, register: Register, view: View, is_intel: bool) -> String {
        let name = match view {
            View::HighByte => ["ah", "ch", "dh", "bh"][register as usize].to_owned(),
            View::Bytes(size) => register_name(register, size),
            _ => register_name(register, 8),
        };
        if is_intel || view == View::Bare { name } else { format!("%{name}") }
    }

    fn spell_memory(&self, address: Address, size: u8, spelling: &Spelling<'_>) -> String {
        spell::memory(address, size, spelling, spelling.is_intel)
    }

    fn dwarf_number(&self, register: Register) -> gimli::Register {
        let first = [RAX, RDX, RCX, RBX, RSI, RDI, RBP, RSP].iter().position(|&listed| listed == register);
        gimli::Register(first.map_or(register as u16, |number| number as u16))
    }
}

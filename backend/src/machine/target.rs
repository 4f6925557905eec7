//! What the shared passes ask of a target.

use super::allocate::Combiner;
use super::frame::{Needs, Plan, Step};
use super::ir::{Address, Bank, Block, Body, Class, Instruction, Register, Registers, View};
use super::liveness::Live;
use super::read::{Flow, Reader, Unknown};
use super::write::{Encoder, Expansion, Spelling};
use crate::translate::Atomic;

/// A target's registers, and what its calling convention does with them.
pub(crate) struct RegisterFile {
    /// The registers that can be allocated, in the order in which free ones are taken.
    pub(crate) preference: &'static [Register],
    /// The callee-saved registers. Of a vector register, only the low half is kept.
    pub(crate) preserved: Registers,
    pub(crate) stack_pointer: Register,
    pub(crate) frame_pointer: Register,
    /// Where a call puts the return address, if not on the stack.
    pub(crate) link: Option<Register>,
    /// The general and the vector registers of arguments, in order.
    pub(crate) arguments: [&'static [Register]; 2],
    pub(crate) results: [&'static [Register]; 2],
    /// The register for the address of a result, if it has one of its own.
    pub(crate) result_address: Option<Register>,
    /// A register that holds nothing at a function's entry and at a tail call.
    pub(crate) temporary: Register,
    /// One of these is kept out of the allocation, for an offset or a jump that does not fit its instruction.
    pub(crate) scratch: &'static [Register],
    /// What a vector register is taken to hold, until an instruction is found to use all of it.
    pub(crate) narrowest_vector: Class,
    /// The size of the vector registers.
    pub(crate) vector_bytes: u8,
}

impl RegisterFile {
    /// The first registers of each bank's list, by how many of each there are.
    pub(crate) fn first(lists: [&[Register]; 2], counts: [u8; 2]) -> Registers {
        lists.iter().zip(counts).flat_map(|(list, count)| &list[..count.into()]).copied().collect()
    }

    /// The registers that a call may change.
    pub(crate) fn clobbered(&self) -> Registers {
        Registers::ALL - self.preserved - Registers::only(self.stack_pointer)
    }

    /// The registers in which a value of that class outlives a call.
    pub(crate) fn preserving(&self, class: Class) -> Registers {
        if class == Class::Vector { Registers::NONE } else { self.preserved }
    }

    /// The size of the whole of a register.
    pub(crate) fn bytes(&self, register: Register) -> u8 {
        if Bank::of(register) == Bank::General { 8 } else { self.vector_bytes }
    }
}

/// One instruction set. The methods are in the order in which a function meets them.
pub(crate) trait Machine: Sync {
    fn registers(&self) -> &'static RegisterFile;

    /// Reads what is at that offset of Cranelift's code: one instruction, or a whole sequence that has a
    /// meaning of its own. Gives the offset after it, and where control goes.
    fn read(&self, reader: &mut Reader<'_>, offset: usize) -> Result<(usize, Flow), Unknown>;

    /// Adds what the convention asks for ahead of a variadic call that has that many vector arguments.
    fn prepare_variadic_call(&self, _call: &mut Instruction, _vectors: u8, _code: &mut Vec<Instruction>) {}

    /// Adds an atomic operation whose operands and result are where a call has them.
    fn atomic(&self, atomic: Atomic, code: &mut Vec<Instruction>);

    /// A prefetch of what that instruction loads.
    fn prefetch(&self, load: &Instruction) -> Instruction;

    /// Makes `<` and its kin raise "invalid" for a quiet NaN, where Cranelift compares all floats quietly.
    fn make_orderings_signal(&self, _body: &mut Body) {}

    /// Merges instructions, while most values have one definition.
    fn combine(&self, combiner: &mut Combiner<'_>);

    /// What a copy between registers costs, in loads from a spill slot.
    fn copying_cost(&self) -> f32;

    /// What it costs to rematerialize a value, in the same units.
    fn repeating_cost(&self, definition: &Instruction) -> f32;

    /// The instruction with an operand in memory in place of a register, if it has such a form. The memory is a
    /// spill slot, or what `load` would load the register from.
    fn fold(&self, _user: &Instruction, _register: Register, _load: &Instruction) -> Option<Instruction> {
        None
    }

    /// Improves a block whose registers are allocated, given what is live at its end. Accesses to memory outside
    /// the frame must stay as they are if `has_volatile`.
    fn tidy(&self, block: &mut Block, live: Live, has_volatile: bool);

    /// Chooses the steps of the prologue.
    fn plan_frame(&self, needs: &Needs) -> Plan;

    /// Adds the instructions of a step of the prologue or of an epilogue. A prologue that `is_late` may come between
    /// a comparison and its use.
    fn expand_step(&self, step: Step, is_late: bool, out: &mut Expansion<'_>);

    /// Adds an instruction as rows of the table whose operands all fit. The frame is addressed by registers now.
    fn expand(&self, instruction: &Instruction, out: &mut Expansion<'_>);

    fn return_instruction(&self) -> Instruction;

    fn trap_instruction(&self) -> Instruction;

    /// A jump to a label, which may use the scratch register if the label is far.
    fn jump_instruction(&self, scratch: Register) -> Instruction;

    /// The branch that is taken when this one is not.
    fn negated(&self, branch: &Instruction) -> Instruction;

    /// The size of the shortest form of a jump or a branch that goes that far from its own start, if one does.
    fn jump_size(&self, jump: &Instruction, distance: i64) -> Option<u32>;

    fn encode_jump(&self, jump: &Instruction, distance: i64, size: u32, bytes: &mut Vec<u8>);

    fn encode(&self, instruction: &Instruction, out: &mut Encoder<'_>);

    /// Whether loops gain from starting a line of the cache.
    fn aligns_loops(&self) -> bool {
        false
    }

    /// Fills the code up to that length with instructions that do nothing, on a target that aligns loops.
    fn pad(&self, _bytes: &mut Vec<u8>, _length: usize) {}

    /// The least alignment of a function.
    fn function_alignment(&self) -> u64;

    fn spell_jump(&self, jump: &Instruction, label: &str, size: u32) -> String;

    /// An instruction in the assembler's notation. It may take several lines.
    fn spell(&self, instruction: &Instruction, spelling: &Spelling<'_>) -> String;

    /// A register, as the template of an `asm` statement sees it.
    fn spell_register(&self, register: Register, view: View, is_intel: bool) -> String;

    /// Memory of that size, as the template of an `asm` statement sees it.
    fn spell_memory(&self, address: Address, size: u8, spelling: &Spelling<'_>) -> String;

    fn dwarf_number(&self, register: Register) -> gimli::Register;
}

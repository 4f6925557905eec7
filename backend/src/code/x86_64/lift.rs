//! Reads Cranelift's code into a flow graph, putting in what each of our names stands for.

use std::sync::Arc;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::TrapCode;
use cranelift_codegen::{CompiledCode, FinalizedMachReloc};
use cranelift_entity::{EntityRef, SecondaryMap};
use hoist_middle::ir::Inst;
use hoist_runtime::routines::x86_64::SHUFFLE_BYTES;

use super::body::{Block, Body, Condition, Exit, Label};
use super::encoding::{UNRESOLVED, decode};
use super::instruction::*;
use super::registers::Registers;
use crate::code::reference;
use crate::reference::{Reference, Referent};
use crate::translate::{CallRegisters, Heat, Names, Origin, Translation, WINDOW_START, WINDOW_STRIDE};

/// The length of [`opcode::THREAD_ADDRESS`], and how far into it its first relocation is.
pub(super) const THREAD_ADDRESS_LENGTH: usize = 16;
const THREAD_ADDRESS_RELOCATION: usize = 4;

/// An exit, while its labels are still offsets into Cranelift's code.
struct Transfer {
    /// Where it is in Cranelift's code.
    offset: usize,
    /// How many instructions come before it.
    position: usize,
    exit: Exit,
    origin: Option<Inst>,
}

struct Lifter<'a> {
    bytes: &'a [u8],
    names: &'a Names,
    relocations: &'a [FinalizedMachReloc],
    /// Where the constants after the code start, rounded down so that they stay aligned.
    pool_start: usize,
    pool: Option<Arc<[u8]>>,
    /// Where the traps for division by zero are.
    division_traps: Vec<usize>,
    /// Whether Cranelift's epilogue has an instruction that frees the frame.
    has_frame: bool,
    body: Body,
    instructions: Vec<Instruction>,
    /// For each instruction, its offset in Cranelift's code.
    offsets: Vec<usize>,
    transfers: Vec<Transfer>,
    /// The stretches of Cranelift's code whose heat is known.
    heats: Vec<(std::ops::Range<usize>, Heat)>,
}

pub(super) fn lift(compiled: &CompiledCode, translation: &Translation, has_frame: bool) -> Body {
    let (prologue, ranges) = compiled.buffer.get_srclocs_sorted().split_first().expect("there is a prologue");
    let bytes = compiled.code_buffer();
    let mut lifter = Lifter {
        bytes,
        names: &translation.names,
        relocations: compiled.buffer.relocs(),
        pool_start: ranges.last().map_or(0, |range| range.end as usize & !15),
        pool: None,
        division_traps: compiled
            .buffer
            .traps()
            .iter()
            .filter(|trap| trap.code == TrapCode::INTEGER_DIVISION_BY_ZERO)
            .map(|trap| trap.offset as usize)
            .collect(),
        has_frame,
        body: Body::default(),
        instructions: Vec::with_capacity(bytes.len() / 3),
        offsets: Vec::with_capacity(bytes.len() / 3),
        transfers: Vec::new(),
        heats: Vec::new(),
    };
    lifter.read_prologue(&bytes[..prologue.end as usize]);
    let mut offset = prologue.end as usize;
    for range in ranges {
        let own = translation.origins.get(range.loc);
        assert!(!own.is_folded, "the window is only reached from the stack pointer");
        lifter.heats.extend(own.heat.map(|heat| (range.start as usize..range.end as usize, heat)));
        // The moves that the register allocator puts at the start of a block are in no range.
        while offset < range.end as usize {
            let origin = if offset < range.start as usize { Origin::default() } else { own };
            offset = lifter.read(offset, range.end as usize, origin);
        }
    }
    assert!(lifter.relocations.is_empty(), "every relocation is in an instruction");
    lifter.cut_into_blocks(prologue.end as usize)
}

impl Lifter<'_> {
    fn read_prologue(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let (instruction, length) = decode(bytes);
            if instruction.opcode == opcode::MOV_TO && matches!(instruction.operand, Operand::Memory(_)) {
                self.body.saved.push(instruction.reg);
            }
            bytes = &bytes[length..];
        }
    }

    /// Reads what is at `offset`, and returns where the next thing starts. A block goes no further than
    /// `limit`, and neither does a jump table.
    fn read(&mut self, offset: usize, limit: usize, origin: Origin) -> usize {
        let (mut instruction, length) = decode(&self.bytes[offset..]);
        instruction.inst = origin.inst.into();
        let end = offset + length;
        let target = || Label::new(end.wrapping_add(instruction.immediate as usize));
        let exit = match instruction.opcode {
            opcode::JMP | opcode::JMP_SHORT => Exit::Jump(target()),
            branch if [opcode::JCC, opcode::JCC_SHORT].contains(&(branch & !15)) => {
                Exit::Branch(Condition(branch as u8 & 15), target(), Label::new(end))
            }
            opcode::UD2 => Exit::Trap,
            opcode::RET => {
                let start = self.drop_epilogue();
                self.transfer(start, Exit::Return, origin);
                return end;
            }
            opcode::INDIRECT if instruction.reg == extension::JMP => {
                let exit = self.read_table(end, limit);
                self.transfer(offset, exit, origin);
                return limit;
            }
            _ => return self.read_plain(instruction, origin, offset, end),
        };
        let exit = (end < limit).then(|| self.without_check(exit)).flatten().unwrap_or(exit);
        self.transfer(offset, exit, origin);
        end
    }

    fn transfer(&mut self, offset: usize, exit: Exit, origin: Origin) {
        self.transfers.push(Transfer {
            offset,
            position: self.instructions.len(),
            exit,
            origin: origin.inst,
        });
    }

    /// Drops a check for a case that the IR leaves undefined, given its branch, and gives the jump that is left.
    /// Such a branch is inside the code for one of Cranelift's instructions.
    fn without_check(&mut self, exit: Exit) -> Option<Exit> {
        let (Exit::Branch(condition, target, other), [.., before, check]) = (exit, &self.instructions[..])
        else {
            return None;
        };
        let starts_with = |opcode, extension| {
            let (first, _) = decode(&self.bytes[target.index()..]);
            (first.opcode, first.reg) == (opcode, extension)
        };
        let next = match (condition, check.opcode, check.immediate) {
            // A float out of an integer's range is made to saturate.
            (Condition::NO_OVERFLOW, opcode::ARITHMETIC_SHORT, 1)
                if before.opcode == opcode::TRUNCATE_FLOAT =>
            {
                target
            }
            // A remainder by -1 is made zero, so that it cannot overflow.
            (Condition::NOT_EQUAL, opcode::ARITHMETIC_SHORT, -1)
                if starts_with(opcode::UNARY, extension::IDIV) =>
            {
                target
            }
            // A division by zero is caught before the processor would catch it.
            (Condition::EQUAL, opcode::TEST, _)
                if self.division_traps.binary_search(&target.index()).is_ok() =>
            {
                other
            }
            _ => return None,
        };
        let kept = self.instructions.len() - 1;
        // The check's place stays, since a block may start there.
        self.instructions[kept] = Instruction::deleted();
        Some(Exit::Jump(next))
    }

    /// Returns where it started.
    fn drop_epilogue(&mut self) -> usize {
        let kept = self.instructions.len() - self.body.saved.len() - usize::from(self.has_frame) - 2;
        let start = self.offsets[kept];
        self.truncate(kept);
        start
    }

    fn truncate(&mut self, count: usize) {
        self.instructions.truncate(count);
        self.offsets.truncate(count);
    }

    /// Cranelift clamps the index with `cmp` and `cmovb`, takes the table's address, and loads and adds
    /// an offset. The index is known to be in range, and our tables hold whole addresses.
    fn read_table(&mut self, start: usize, end: usize) -> Exit {
        let count = self.instructions.len();
        let Operand::Memory(entry) = self.instructions[count - 2].operand else {
            unreachable!("an entry is loaded before the jump");
        };
        self.truncate(count - 2);
        let table = Referent::Table(self.body.tables.len() as u32);
        self.instructions[count - 3].operand = self.body.link(Reference::Direct(table), 0);
        let is_clamp =
            |instruction: &Instruction| instruction.opcode == opcode::CMOV | u16::from(Condition::BELOW.0);
        let clamp = self.instructions.iter().rposition(is_clamp).expect("the index is clamped");
        self.instructions[clamp] =
            Instruction { opcode: opcode::MOV_FROM, is_wide: true, ..self.instructions[clamp] };
        let is_compare =
            |instruction: &Instruction| matches!(instruction.opcode, opcode::CMP_TO | opcode::CMP_FROM);
        let compare = self.instructions[..clamp].iter().rposition(is_compare).expect("the index is compared");
        self.instructions[compare] = Instruction::deleted();
        let entries = self.bytes[start..end].as_chunks().0.iter();
        let targets =
            entries.map(|&entry| Label::new(start.wrapping_add(i32::from_le_bytes(entry) as usize)));
        self.body.tables.push(targets.collect());
        Exit::Table(self.body.tables.len() - 1, Operand::Memory(Memory { scale: 3, ..entry }))
    }

    fn read_plain(
        &mut self,
        mut instruction: Instruction,
        origin: Origin,
        offset: usize,
        mut end: usize,
    ) -> usize {
        if let Some(relocation) = self.relocations.first().filter(|next| (next.offset as usize) < end) {
            assert!(relocation.offset as usize > offset, "every relocation is in an instruction");
            let reference = reference(self.names, &relocation.target);
            self.relocations = &self.relocations[1..];
            if relocation.kind == Reloc::ElfX86_64TlsGd {
                debug_assert_eq!(relocation.offset as usize, offset + THREAD_ADDRESS_RELOCATION);
                (self.relocations, end) = (&self.relocations[1..], offset + THREAD_ADDRESS_LENGTH);
                instruction = Instruction::new(opcode::THREAD_ADDRESS, 0, Operand::None).beside(&instruction);
            }
            instruction = self.with_reference(instruction, reference, relocation.addend as i32 + 4);
        } else {
            self.resolve_operand(&mut instruction.operand, end);
        }
        let mut instruction = as_intended(instruction, origin);
        if let Some(call) = origin.call.filter(|_| instruction.is_call()) {
            self.complete_call(&mut instruction, call, offset);
        }
        self.push(instruction, offset);
        end
    }

    /// Notes the registers of a call. Ahead of a variadic one, puts the number of its vector registers in `al`.
    fn complete_call(&mut self, instruction: &mut Instruction, call: CallRegisters, offset: usize) {
        instruction.reads = Registers::arguments(call.arguments);
        // An outlined statement works on its outputs in the first argument registers.
        let worked_on = [if instruction.keeps_registers { call.results[0] } else { 0 }, 0];
        instruction.writes = Registers::results(call.results) | Registers::arguments(worked_on);
        if !call.is_variadic {
            return;
        }
        instruction.reads |= Registers::only(RAX);
        if instruction.operand.mentions(RAX) {
            self.push(
                Instruction::wide(opcode::MOV_FROM, R11, instruction.operand).beside(instruction),
                offset,
            );
            instruction.operand = Operand::Register(R11);
        }
        self.push(Instruction::load_immediate(RAX, call.arguments[1].into()).beside(instruction), offset);
    }

    fn push(&mut self, instruction: Instruction, offset: usize) {
        self.instructions.push(instruction);
        self.offsets.push(offset);
    }

    /// The instruction is a call or takes an address.
    fn with_reference(&mut self, instruction: Instruction, reference: Reference, addend: i32) -> Instruction {
        let load =
            |operand| Instruction::wide(opcode::MOV_FROM, instruction.reg, operand).beside(&instruction);
        match reference {
            Reference::Direct(ref referent) => {
                // The translator describes the calls that it makes by the convention. These are the others.
                let (arguments, results, keeps_registers) = match referent {
                    _ if instruction.opcode == opcode::THREAD_ADDRESS => ([0, 0], [1, 0], false),
                    Referent::Routine(routine) if **routine == SHUFFLE_BYTES => ([0, 2], [0, 1], false),
                    Referent::Outlined(_) => ([1, 0], [0, 0], true),
                    _ => ([0, 0], [0, 0], false),
                };
                let (reads, writes) = (Registers::arguments(arguments), Registers::results(results));
                Instruction {
                    operand: self.body.link(reference, addend),
                    reads,
                    writes,
                    keeps_registers,
                    ..instruction
                }
            }
            Reference::Loaded(_) | Reference::ThreadOffset(_) => load(self.body.link(reference, 0)),
            Reference::ThreadPointer => {
                Instruction { prefixes: THREAD_SEGMENT, ..load(Operand::Memory(Memory::default())) }
            }
            Reference::SetStackPointer => Instruction { reg: RSP, ..load(Operand::Register(RDI)) },
        }
    }

    /// Links an operand that is in the window, or among the constants after the code.
    fn resolve_operand(&mut self, operand: &mut Operand, end: usize) {
        match *operand {
            Operand::Memory(Memory {
                base: Some(RSP), displacement: displacement @ WINDOW_START.., ..
            }) => {
                let into = displacement - WINDOW_START;
                let (referent, offset) = &self.names.window[(into / WINDOW_STRIDE) as usize];
                *operand = self.body.link(Reference::Direct(referent.clone()), offset + into % WINDOW_STRIDE);
            }
            Operand::Linked(Link { reference: UNRESOLVED, addend }) => {
                // What lies before the pool is a jump table, whose address is put in with the table.
                if let Some(into) = (end + addend as usize).checked_sub(self.pool_start) {
                    let pool = self.pool.get_or_insert_with(|| self.bytes[self.pool_start..].into()).clone();
                    *operand = self.body.link(Reference::Direct(Referent::Constant(pool)), into as i32);
                }
            }
            _ => {}
        }
    }

    /// The offsets at which blocks start, in order.
    fn leaders(&self, entry: usize) -> Vec<usize> {
        let mut leaders = vec![entry];
        for transfer in &self.transfers {
            match transfer.exit {
                Exit::Jump(target) => leaders.push(target.index()),
                Exit::Branch(_, taken, next) => leaders.extend([taken.index(), next.index()]),
                _ => {}
            }
        }
        leaders.extend(self.body.tables.iter().flatten().map(|target| target.index()));
        leaders.sort_unstable();
        leaders.dedup();
        leaders
    }

    fn cut_into_blocks(mut self, entry: usize) -> Body {
        let leaders = self.leaders(entry);
        // The entry is a block of its own, in case the code starts with a loop.
        let relabel =
            |offset: Label| Label::new(1 + leaders.partition_point(|&leader| leader < offset.index()));
        self.add_block(0..0, Exit::Jump(Label::new(1)), None);
        let mut transfers = std::mem::take(&mut self.transfers).into_iter().peekable();
        let mut first = 0;
        for (index, &start) in leaders.iter().enumerate() {
            let limit = leaders.get(index + 1).copied().unwrap_or(usize::MAX);
            // Nothing reaches what lies between a transfer and the next leader.
            while transfers.next_if(|transfer| transfer.offset < start).is_some() {}
            first += self.offsets[first..].iter().take_while(|&&offset| offset < start).count();
            if let Some(Transfer { position, mut exit, origin, .. }) =
                transfers.next_if(|transfer| transfer.offset < limit)
            {
                exit.retarget(relabel);
                self.add_block(first..position, exit, origin);
            } else {
                let count = self.offsets[first..].iter().take_while(|&&offset| offset < limit).count();
                // A trap that Cranelift put among its constants was not read.
                let is_trap = count == 0;
                assert!(
                    !is_trap || decode(&self.bytes[start..]).0.opcode == opcode::UD2,
                    "every block was read"
                );
                let exit = if is_trap { Exit::Trap } else { Exit::Jump(Label::new(index + 2)) };
                self.add_block(first..first + count, exit, None);
            }
        }
        self.body.tables.iter_mut().flatten().for_each(|target| *target = relabel(*target));
        self.spread_heat(&leaders);
        self.body
    }

    fn add_block(&mut self, range: std::ops::Range<usize>, exit: Exit, exit_origin: Option<Inst>) {
        let mut instructions = self.instructions[range].to_vec();
        instructions.retain(|instruction| !instruction.is_deleted());
        let label = self.body.blocks.push(Block { instructions, exit, exit_origin, heat: Heat::default() });
        self.body.order.push(label);
    }

    /// A block with no heat of its own holds the moves of an edge.
    fn spread_heat(&mut self, leaders: &[usize]) {
        let mut known = SecondaryMap::<Label, Option<Heat>>::new();
        for (index, &start) in leaders.iter().enumerate().filter(|_| !self.heats.is_empty()) {
            let end = leaders.get(index + 1).copied().unwrap_or(usize::MAX);
            let last = self.heats[..self.heats.partition_point(|(range, _)| range.start < end)].last();
            known[Label::new(index + 1)] = last.filter(|(range, _)| range.end > start).map(|&(_, heat)| heat);
        }
        let mut inherited = SecondaryMap::<Label, Heat>::new();
        for label in self.body.blocks.keys().filter(|_| !self.heats.is_empty()) {
            let heat = known[label].unwrap_or(match self.body.blocks[label].exit {
                Exit::Jump(next) => {
                    known[next].map_or(inherited[label], |next| inherited[label].towards(next))
                }
                _ => inherited[label],
            });
            self.body.successors(label).for_each(|next| inherited[next] = heat);
            self.body.blocks[label].heat = heat;
        }
    }
}

/// The instruction that was meant, where Cranelift could only be asked for a stand-in.
fn as_intended(mut instruction: Instruction, origin: Origin) -> Instruction {
    let Instruction { opcode, reg, source, operand, is_vex, .. } = instruction;
    if origin.table.is_some()
        && matches!((opcode, operand), (opcode::MOV_TO | opcode::MOV_FROM, Operand::Register(_)))
    {
        instruction.is_wide = true;
    }
    // Cranelift makes zeros and ones out of a register that holds nothing, which must not look live.
    if is_vex
        && matches!(opcode, opcode::XORPS | opcode::PXOR | 0x174..=0x176)
        && operand == Operand::Register(source)
    {
        (instruction.source, instruction.operand) = (reg, Operand::Register(reg));
    }
    if origin.is_prefetch && opcode == opcode::ZERO_EXTEND_8 {
        return Instruction::new(opcode::PREFETCH, extension::NEAREST_CACHE, operand).beside(&instruction);
    }
    instruction
}

//! Reads allocated code as code over virtual registers.
//!
//! Each register is followed through a block as the name of the value that it holds. Most names are
//! assigned once, and moving one emits nothing. The others are *variables*: a slot that is stored to more
//! than once, which is a block parameter, or a register that is live where paths join.
//!
//! An operand that is read and written becomes a new name, copied from the old one just before. An
//! operand in a fixed register is copied there just before, or from there just after.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Phase, Program, Setting, Stretch};
use crate::code::x86_64::body::{Body, Exit, Label};
use crate::code::x86_64::instruction::*;
use crate::code::x86_64::liveness::Liveness;
use crate::code::x86_64::registers::Registers;
use crate::code::x86_64::shape::{Role, shape};

/// The name of the value in each physical register, if it has one.
type Contents = [Option<Register>; FIRST_VIRTUAL as usize];

/// A move between a register and one of Cranelift's spill slots.
pub(super) struct Spill {
    /// Slots are numbered by their offset and by the bank of the register.
    slot: usize,
    register: Register,
    is_store: bool,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    stores: u32,
    name: Option<Register>,
}

struct Virtualizer<'a> {
    setting: &'a Setting<'a>,
    program: Program,
    is_variable: Vec<bool>,
    slots: Vec<Slot>,
    contents: Contents,
    /// The fixed registers that the last instruction left holding their contents.
    in_place: Registers,
    /// For each block, the names of the registers that are live on entry to it.
    arrivals: SecondaryMap<Label, SmallVec<[(Register, Register); 2]>>,
}

pub(super) fn virtualize(body: &Body, liveness: &Liveness, setting: &Setting<'_>) -> Option<Program> {
    let banks: Vec<Bank> = (0..FIRST_VIRTUAL).map(Bank::of).collect();
    let mut virtualizer = Virtualizer {
        setting,
        is_variable: vec![false; banks.len()],
        program: Program { code: Vec::new(), blocks: Vec::new(), block_of: Vec::new(), banks },
        slots: Vec::new(),
        contents: [None; _],
        in_place: Registers::NONE,
        arrivals: SecondaryMap::new(),
    };
    for spill in body.instructions().filter_map(|instruction| as_spill(instruction, setting)) {
        virtualizer.slots.resize(virtualizer.slots.len().max(spill.slot + 1), Slot::default());
        virtualizer.slots[spill.slot].stores += u32::from(spill.is_store);
    }
    let (entries, positions) = (body.count_entries(), body.positions());
    let carried = |label| liveness.entering(label) - setting.reserved - Registers::FLAGS;
    for (position, &label) in body.order.iter().enumerate() {
        let start = virtualizer.program.code.len();
        virtualizer.enter(label, carried(label), position == 0);
        for instruction in &body.blocks[label].instructions {
            virtualizer.instruction(*instruction)?;
        }
        for next in body.successors(label).filter(|&next| carried(next) != Registers::NONE) {
            virtualizer.pass_on(next, carried(next), entries[next] == 1 && positions[next] > position);
        }
        virtualizer.exit(body.blocks[label].exit)?;
        let (instructions, heat) = (start..virtualizer.program.code.len(), body.blocks[label].heat);
        virtualizer.program.blocks.push(Stretch {
            label,
            instructions,
            predecessors: SmallVec::new(),
            heat,
            phase: Phase::Framed,
        });
    }
    Some(virtualizer.program)
}

pub(super) fn as_spill(instruction: &Instruction, setting: &Setting<'_>) -> Option<Spill> {
    let Operand::Memory(Memory { base: Some(RSP), index: None, displacement, .. }) = instruction.operand
    else {
        return None;
    };
    let offset =
        u32::try_from(displacement).ok()?.checked_sub(setting.slots_end).filter(|offset| offset % 8 == 0)?;
    let (bank, is_store) = instruction.whole_move()?;
    Some(Spill {
        slot: offset as usize / 4 + usize::from(bank == Bank::Vector),
        register: bank.register(instruction.reg),
        is_store,
    })
}

impl Virtualizer<'_> {
    fn new_name(&mut self, bank: Bank, is_variable: bool) -> Register {
        self.is_variable.push(is_variable);
        self.program.new_register(bank)
    }

    /// The name of what a register holds. One that holds nothing gives a name that nothing assigns.
    fn read(&mut self, register: Register) -> Register {
        if self.setting.reserved.contains(register) {
            return register;
        }
        self.contents[register as usize].unwrap_or_else(|| self.write(register))
    }

    /// A name for what is about to be put in a register.
    fn write(&mut self, register: Register) -> Register {
        if self.setting.reserved.contains(register) {
            return register;
        }
        let name = self.new_name(Bank::of(register), false);
        self.set(register, name);
        name
    }

    fn set(&mut self, register: Register, name: Register) {
        self.contents[register as usize] = Some(name);
        self.in_place = self.in_place - Registers::only(register);
    }

    fn copy(&mut self, to: Register, from: Register, beside: &Instruction) {
        self.program.code.push(Instruction::copy(self.program.banks[to as usize], to, from).beside(beside));
    }

    /// Assigns a variable, after giving its old value another name in each register that holds that.
    fn assign(&mut self, variable: Register, from: Register, beside: &Instruction) {
        if variable == from {
            return;
        }
        if self.contents.contains(&Some(variable)) {
            let old = self.new_name(self.program.banks[variable as usize], false);
            self.copy(old, variable, beside);
            self.contents
                .iter_mut()
                .filter(|held| **held == Some(variable))
                .for_each(|held| *held = Some(old));
        }
        self.copy(variable, from, beside);
    }

    fn enter(&mut self, label: Label, live: Registers, is_entry: bool) {
        (self.contents, self.in_place) = ([None; _], Registers::NONE);
        if is_entry {
            for register in live.iter() {
                let name = self.write(register);
                self.copy(name, register, &Instruction::default());
            }
        } else if live != Registers::NONE {
            self.declare_arrivals(label, live);
            self.arrivals[label]
                .iter()
                .for_each(|&(register, name)| self.contents[register as usize] = Some(name));
        }
    }

    fn declare_arrivals(&mut self, label: Label, live: Registers) {
        if self.arrivals[label].is_empty() {
            self.arrivals[label] =
                live.iter().map(|register| (register, self.new_name(Bank::of(register), true))).collect();
        }
    }

    /// Hands the live registers to a successor. One that has no other entry keeps the names that last.
    fn pass_on(&mut self, next: Label, live: Registers, is_only_entry: bool) {
        self.declare_arrivals(next, live);
        for index in 0..self.arrivals[next].len() {
            let (register, variable) = self.arrivals[next][index];
            match self.contents[register as usize] {
                Some(name) if is_only_entry && !self.is_variable[name as usize] => {
                    self.arrivals[next][index].1 = name
                }
                Some(name) => self.assign(variable, name, &Instruction::default()),
                None => {}
            }
        }
    }

    fn exit(&mut self, exit: Exit) -> Option<()> {
        match exit {
            Exit::Table(_, entry) => {
                self.operation(Instruction::new(opcode::INDIRECT, extension::JMP, entry))
            }
            _ => {
                let reads = if exit == Exit::Return { self.setting.results } else { Registers::NONE };
                self.operation(Instruction { reads, ..Instruction::new(opcode::EXIT, 0, Operand::None) })
            }
        }
    }

    fn instruction(&mut self, instruction: Instruction) -> Option<()> {
        if let Some(spill) = as_spill(&instruction, self.setting) {
            self.spill(spill, &instruction);
        } else if let Some((to, from)) = instruction.as_copy()
            && !self.setting.reserved.contains(to)
            && !self.setting.reserved.contains(from)
        {
            let name = self.read(from);
            self.set(to, name);
        } else {
            return self.operation(normalized(instruction));
        }
        Some(())
    }

    fn spill(&mut self, Spill { slot, register, is_store }: Spill, instruction: &Instruction) {
        let Slot { stores, name } = self.slots[slot];
        let stored = is_store.then(|| self.read(register));
        if let (Some(value), 1, None) = (stored, stores, name)
            && !self.is_variable[value as usize]
        {
            self.slots[slot].name = Some(value);
            return;
        }
        let name = name.unwrap_or_else(|| self.new_name(Bank::of(register), true));
        self.slots[slot].name = Some(name);
        match stored {
            Some(value) => self.assign(name, value, instruction),
            None => self.set(register, name),
        }
    }

    fn operation(&mut self, mut instruction: Instruction) -> Option<()> {
        let (shape, original) = (shape(&instruction)?, instruction);
        let special = self.setting.reserved | Registers::FLAGS;
        for register in (shape.reads - special - self.in_place).iter() {
            let name = self.read(register);
            self.copy(register, name, &original);
        }
        let mut written = SmallVec::<[(Register, Register); 2]>::new();
        shape.for_each_register(&mut instruction, |field, role, bank| {
            let register = bank.register(*field);
            *field = match written.iter().find(|&&(known, _)| known == register) {
                _ if role == Role::Read || self.setting.reserved.contains(register) => self.read(register),
                Some(&(_, name)) => name,
                None => {
                    let name = self.new_name(bank, false);
                    if let Some(old) = self.contents[register as usize].filter(|_| role == Role::Updated) {
                        self.copy(name, old, &original);
                    }
                    written.push((register, name));
                    name
                }
            };
        });
        self.program.code.push(instruction);
        if instruction.clobbers() {
            (Registers::ALL - Registers::PRESERVED - special)
                .iter()
                .for_each(|lost| self.contents[lost as usize] = None);
        }
        for register in (shape.writes - special).iter() {
            let name = self.write(register);
            self.copy(name, register, &original);
        }
        // A division takes its operands from where the extension of the sign before it leaves them.
        self.in_place = if instruction.opcode == opcode::EXTEND_SIGN {
            shape.reads | shape.writes
        } else {
            Registers::NONE
        };
        written.into_iter().for_each(|(register, name)| self.set(register, name));
        Some(())
    }
}

/// The form that names all its registers and, for a constant, leaves the flags alone.
fn normalized(instruction: Instruction) -> Instruction {
    let accumulator = Operand::Register(RAX);
    match (instruction.opcode, instruction.operand) {
        (0x31 | 0x33, Operand::Register(register)) if register == instruction.reg => {
            Instruction::load_immediate(register, 0).beside(&instruction)
        }
        // The short forms of arithmetic and of `test` on the accumulator.
        (code @ ..0x40, Operand::None) => Instruction {
            opcode: 0x80 | code & 1,
            reg: Register::from(code >> 3),
            operand: accumulator,
            ..instruction
        },
        (code @ (0xa8 | 0xa9), _) => {
            Instruction { opcode: 0xf6 | code & 1, operand: accumulator, ..instruction }
        }
        // Between two registers, the one that is only read goes where memory could take its place.
        (code @ (..0x40 | opcode::MOV_TO), Operand::Register(_)) if code & 2 == 0 => instruction.reversed(),
        _ => instruction,
    }
}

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

use super::Setting;
use super::program::{Phase, PlacedBlock, Program};
use crate::machine::ir::{Bank, Body, Carrier, Class, FIRST_VIRTUAL, Instruction, Label, Opcode, Place};
use crate::machine::ir::{RESULT, Register, Registers, Role, Traits};
use crate::machine::liveness::Liveness;

#[derive(Clone, Copy, Default)]
struct Slot {
    stores: u32,
    name: Option<Register>,
}

/// A register that is live on entry to a block.
#[derive(Clone, Copy)]
struct Arrival {
    register: Register,
    /// What each predecessor assigns.
    variable: Register,
    /// The name that the predecessors so far have all had for it.
    agreed: Option<Register>,
}

#[derive(Clone, Default)]
struct Arrivals {
    registers: SmallVec<[Arrival; 2]>,
    /// How many edges to the block have been seen.
    edges: u32,
}

struct Virtualizer<'a> {
    setting: &'a Setting<'a>,
    program: Program,
    is_variable: Vec<bool>,
    slots: Vec<Slot>,
    /// For each physical register in `filled`, the name of the value that it holds.
    contents: [Register; FIRST_VIRTUAL as usize],
    filled: Registers,
    /// The fixed registers that the last instruction left holding their contents.
    in_place: Registers,
    arrivals: SecondaryMap<Label, Arrivals>,
    /// For each carrier, what was given for the next `asm` statement, and the name of what the last one left.
    given: Vec<Option<Instruction>>,
    left: Vec<Register>,
}

pub(super) fn virtualize(body: &Body, liveness: &Liveness, setting: &Setting<'_>) -> Program {
    let class = |register| {
        if Bank::of(register) == Bank::General { Class::General } else { setting.file.narrowest_vector }
    };
    let (classes, carriers) =
        ((0..FIRST_VIRTUAL).map(class).collect(), vec![Vec::new(); setting.statements.len()]);
    let mut virtualizer = Virtualizer {
        setting,
        is_variable: vec![false; FIRST_VIRTUAL as usize],
        program: Program { classes, carriers, ..Program::default() },
        slots: Vec::new(),
        contents: [0; _],
        filled: Registers::NONE,
        in_place: Registers::NONE,
        arrivals: SecondaryMap::new(),
        given: Vec::new(),
        left: Vec::new(),
    };
    virtualizer.count_stores(body);
    let entries = body.count_entries();
    let carried = |label| liveness.entering(label).registers - Registers::only(setting.file.stack_pointer);
    for (position, &label) in body.order.iter().enumerate() {
        let (block, start) = (&body.blocks[label], virtualizer.program.code.len());
        virtualizer.enter(label, carried(label), (position > 0).then_some(entries[label]));
        block.interior().iter().for_each(|instruction| virtualizer.instruction(instruction));
        let mut passes_flags = false;
        for next in body.successors(label) {
            virtualizer.pass_on(next, carried(next));
            passes_flags |= liveness.entering(next).flags;
        }
        virtualizer.operation(block.terminator());
        virtualizer.program.blocks.push(PlacedBlock {
            label,
            instructions: start..virtualizer.program.code.len(),
            predecessors: SmallVec::new(),
            heat: block.heat,
            phase: Phase::Framed,
            passes_flags,
        });
    }
    virtualizer.program
}

impl Virtualizer<'_> {
    fn count_stores(&mut self, body: &Body) {
        let mut count = 0;
        for instruction in body.instructions() {
            count += 1;
            if let Place::Spill(slot) = instruction.place {
                self.slots.resize(self.slots.len().max(slot as usize + 1), Slot::default());
                self.slots[slot as usize].stores += u32::from(instruction.opcode == Opcode::Spill);
            }
        }
        self.program.code.reserve(count);
    }

    /// A name for a value like the one in `like`, which may be a physical register.
    fn new_name(&mut self, like: Register, is_variable: bool) -> Register {
        self.is_variable.push(is_variable);
        self.program.new_register(self.program.classes[like as usize])
    }

    fn held(&self, register: Register) -> Option<Register> {
        self.filled.contains(register).then_some(self.contents[register as usize])
    }

    /// The name of what a register holds. One that holds nothing gives a name that nothing assigns.
    fn read(&mut self, register: Register) -> Register {
        self.held(register).unwrap_or_else(|| self.write(register))
    }

    /// A name for what is about to be put in a register.
    fn write(&mut self, register: Register) -> Register {
        let name = self.new_name(register, false);
        self.set(register, name);
        name
    }

    fn set(&mut self, register: Register, name: Register) {
        self.contents[register as usize] = name;
        self.filled |= Registers::only(register);
        self.in_place = self.in_place - Registers::only(register);
    }

    fn copy(&mut self, to: Register, from: Register, beside: &Instruction) {
        self.program.code.push(Instruction::copy(to, from).beside(beside));
    }

    /// A new name for the value that `from` has now.
    fn copy_of(&mut self, from: Register, beside: &Instruction) -> Register {
        let name = self.new_name(from, false);
        self.copy(name, from, beside);
        name
    }

    /// Assigns a variable, after giving its old value another name in each register that holds that, and in each
    /// operand that waits for its `asm` statement.
    fn assign(&mut self, variable: Register, from: Register, beside: &Instruction) {
        if variable == from {
            return;
        }
        let holders: Registers =
            self.filled.iter().filter(|&held| self.contents[held as usize] == variable).collect();
        if !holders.is_empty() || self.given.iter().flatten().any(|operand| operand.mentions(variable)) {
            let old = self.copy_of(variable, beside);
            holders.iter().for_each(|holder| self.contents[holder as usize] = old);
            for operand in self.given.iter_mut().flatten() {
                operand.rename(|name| if name == variable { old } else { name });
            }
        }
        self.copy(variable, from, beside);
    }

    /// `entries` counts the edges to the block, unless it is the function's entry.
    fn enter(&mut self, label: Label, live: Registers, entries: Option<u32>) {
        (self.filled, self.in_place) = (Registers::NONE, Registers::NONE);
        let Some(entries) = entries else {
            for register in live.iter() {
                let name = self.copy_of(register, &Instruction::deleted());
                self.set(register, name);
            }
            return;
        };
        if live.is_empty() {
            return;
        }
        self.declare_arrivals(label, live);
        // Where every edge brings the same name, the variable is not read, and its assignments are dead.
        let are_all_seen = self.arrivals[label].edges == entries;
        for index in 0..self.arrivals[label].registers.len() {
            let Arrival { register, variable, agreed } = self.arrivals[label].registers[index];
            self.set(register, agreed.filter(|_| are_all_seen).unwrap_or(variable));
        }
    }

    fn declare_arrivals(&mut self, label: Label, live: Registers) {
        if self.arrivals[label].registers.is_empty() {
            let declare =
                |register| Arrival { register, variable: self.new_name(register, true), agreed: None };
            self.arrivals[label].registers = live.iter().map(declare).collect();
        }
    }

    /// Hands the live registers to a successor.
    fn pass_on(&mut self, next: Label, live: Registers) {
        if live.is_empty() {
            return;
        }
        self.declare_arrivals(next, live);
        let is_first = self.arrivals[next].edges == 0;
        self.arrivals[next].edges += 1;
        for index in 0..self.arrivals[next].registers.len() {
            let Arrival { register, variable, agreed } = self.arrivals[next].registers[index];
            let held = self.held(register);
            let lasting = held.filter(|&name| !self.is_variable[name as usize]);
            self.arrivals[next].registers[index].agreed = lasting.filter(|_| is_first || lasting == agreed);
            if let Some(name) = held {
                self.assign(variable, name, &Instruction::deleted());
            }
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let register = instruction.registers[RESULT];
        match (instruction.opcode, instruction.place) {
            (_, Place::Spill(slot)) => self.move_spilled(slot as usize, instruction),
            (Opcode::Give, _) => self.give(instruction),
            (Opcode::Asm, _) => self.statement(instruction),
            (Opcode::Take, _) => self.set(register, self.left[instruction.immediate as usize]),
            _ if let Some((to, from)) = instruction.as_copy() => {
                let name = self.read(from);
                self.set(to, name);
            }
            _ => self.operation(instruction),
        }
    }

    fn move_spilled(&mut self, slot: usize, instruction: &Instruction) {
        let (Slot { stores, name }, register) = (self.slots[slot], instruction.registers[RESULT]);
        let stored = (instruction.opcode == Opcode::Spill).then(|| self.read(register));
        if let (Some(value), 1, None) = (stored, stores, name)
            && !self.is_variable[value as usize]
        {
            self.slots[slot].name = Some(value);
            return;
        }
        let name = name.unwrap_or_else(|| self.new_name(register, true));
        self.slots[slot].name = Some(name);
        match stored {
            Some(value) => self.assign(name, value, instruction),
            None => self.set(register, name),
        }
    }

    fn operation(&mut self, original: &Instruction) {
        for register in (original.reads - self.in_place).iter() {
            let name = self.read(register);
            self.copy(register, name, original);
        }
        let mut renamed = *original;
        for (name, role) in renamed.registers.iter_mut().zip(original.roles) {
            *name = match (role, self.held(*name)) {
                (Role::Unused, _) => continue,
                (Role::Read, _) => self.read(*name),
                (Role::Updated, Some(old)) => self.copy_of(old, original),
                _ => self.new_name(*name, false),
            };
        }
        self.program.code.push(renamed);
        if original.is_call() {
            self.filled = self.filled & self.setting.file.preserved;
        }
        for register in original.writes.iter() {
            let name = self.copy_of(register, original);
            self.set(register, name);
        }
        // A division takes its operands from where the extension of the sign before it leaves them.
        self.in_place = if original.is_call() { Registers::NONE } else { original.reads | original.writes };
        for position in (0..4).filter(|&position| original.roles[position].writes()) {
            self.set(original.registers[position], renamed.registers[position]);
        }
    }

    fn give(&mut self, instruction: &Instruction) {
        let mut kept = *instruction;
        for position in (0..4).filter(|&position| instruction.roles[position] == Role::Read) {
            kept.registers[position] = self.read(instruction.registers[position]);
        }
        if kept.place == Place::None && kept.register(RESULT).is_none() {
            kept.registers[RESULT] = self.new_name(0, false);
            self.program.code.push(Instruction::constant(kept.registers[RESULT], 0).beside(instruction));
        }
        let carrier = instruction.immediate as usize;
        self.given.resize(self.given.len().max(carrier + 1), None);
        self.given[carrier] = Some(kept);
    }

    fn statement(&mut self, instruction: &Instruction) {
        let (number, given) = (instruction.immediate as usize, std::mem::take(&mut self.given));
        let statement = &self.setting.statements[number];
        let mut parts = Vec::with_capacity(statement.carriers.len());
        for (index, &carrier) in statement.carriers.iter().enumerate() {
            let given = given.get(index).copied().flatten();
            let Carrier::Register(class, fixed, role) = carrier else {
                parts.push(given.expect("a memory operand is given an address"));
                continue;
            };
            let value = given.map(|given| given.registers[RESULT]);
            let register = match (fixed, value) {
                (Some(fixed), _) => fixed,
                (None, Some(value)) if role == Role::Read => value,
                (None, Some(value)) => self.copy_of(value, instruction),
                (None, None) => self.new_name(class.bank().register(0), false),
            };
            if let (Some(fixed), Some(value)) = (fixed, value) {
                self.copy(fixed, value, instruction);
            }
            let traits = if class == Class::Vector { Traits::WHOLE_VECTOR } else { Traits::empty() };
            parts.push(Instruction::new(Opcode::Give, traits).with(RESULT, register, role));
        }
        self.program.code.push(Instruction { writes: statement.clobbers, ..*instruction });
        self.in_place = Registers::NONE;
        self.left.clear();

        for part in &parts {
            let left = match part.register(RESULT) {
                Some(fixed) if fixed < FIRST_VIRTUAL => self.copy_of(fixed, instruction),
                _ => part.registers[RESULT],
            };
            self.left.push(left);
        }
        self.program.carriers[number] = parts;
    }
}

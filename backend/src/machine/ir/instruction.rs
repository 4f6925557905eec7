//! One machine instruction, with all that the shared passes need to know of it written in it.

use std::num::NonZero;

use cranelift_entity::packed_option::PackedOption;
use hoist_middle::ir::Inst;

use super::{FIRST_VIRTUAL, Register, Registers};

/// The positions of an instruction's registers. This one holds its result, or what it stores.
pub(crate) const RESULT: usize = 0;
pub(crate) const SECOND: usize = 1;
/// The base of its address or, if it has no address, its first source.
pub(crate) const BASE: usize = 2;
/// The index of its address or, if it has no address, its last source.
pub(crate) const INDEX: usize = 3;

/// The operations that every target has, and a way into each target's table for the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Opcode {
    #[default]
    Deleted,
    /// Copies the whole of `BASE` to `RESULT`.
    Copy,
    /// Puts an integer in `RESULT`.
    Constant,
    /// Puts the address of a place in the frame, or what a reference stands for, in `RESULT`.
    Address,
    /// Stores `size` bytes of `RESULT` in a spill slot.
    Spill,
    Reload,
    /// Calls what it links to, or else the address in `BASE`.
    Call,
    /// Jumps there. It ends a block.
    Jump,
    /// Ends a block whose exit needs no operand.
    Exit,
    /// Moves the stack pointer, so that [`Area::Allocated`] starts at the address in `RESULT`.
    SetStack,
    /// Hands `RESULT`, or its address, to the next `asm` statement, for the carrier that `immediate` numbers.
    Give,
    /// The `asm` statement that `immediate` numbers.
    Asm,
    /// Takes `RESULT` from a carrier of the last `asm` statement.
    Take,
    /// Marks a [`Place::Local`].
    Label,
    /// A row of the target's table.
    Target(u16),
}

/// What an instruction does with one of its registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    /// There is no register in this position, or there is the one that is always zero.
    #[default]
    Unused = 0,
    Read,
    /// All of it is replaced.
    Written,
    /// It is read and written, or only a part of it is replaced.
    Updated,
    /// It is written before all the sources are read, so it cannot share a register with one: an early clobber.
    WrittenEarly,
}

impl Role {
    pub(crate) fn reads(self) -> bool {
        matches!(self, Role::Read | Role::Updated)
    }

    pub(crate) const fn writes(self) -> bool {
        !matches!(self, Role::Unused | Role::Read)
    }
}

bitflags::bitflags! {
    /// What an instruction does besides reading and writing its registers.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Traits: u16 {
        const READS_FLAGS = 1;
        const WRITES_FLAGS = 1 << 1;
        const LOADS = 1 << 2;
        const STORES = 1 << 3;
        /// It is needed even if nothing reads what it writes.
        const HAS_EFFECT = 1 << 4;
        /// It gives the same result anywhere, so it can be rematerialized.
        const REPEATABLE = 1 << 5;
        /// It moves the whole of `RESULT` to or from memory, and does nothing else.
        const TRANSFER = 1 << 6;
        /// It uses the upper half of a vector register.
        const WHOLE_VECTOR = 1 << 7;
        /// It may become shorter if `RESULT` and `BASE` get the same register.
        const PREFERS_TIE = 1 << 8;
        /// No access to memory may move past it.
        const BARRIER = Traits::LOADS.bits() | Traits::STORES.bits() | Traits::HAS_EFFECT.bits();
    }
}

/// The parts of a frame, from the stack pointer up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Area {
    /// The arguments that a call puts on the stack.
    Outgoing,
    /// What `alloca` last gave.
    Allocated,
    Spills,
    /// Room that lasts for one instruction of the IR.
    Scratch,
    Locals,
    /// Where the frame pointer points.
    Record,
    /// The arguments that the caller put on the stack.
    Incoming,
}

impl Area {
    /// Whether `alloca` moves it.
    pub(crate) fn moves(self) -> bool {
        matches!(self, Area::Outgoing | Area::Allocated)
    }
}

/// What an instruction's address starts from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// It has no address.
    #[default]
    None,
    /// Only its registers.
    Memory,
    Frame(Area),
    /// The spill slot with this number, until it has a place in [`Area::Spills`].
    Spill(u32),
    /// The body's reference with this number, which the linker fills in.
    Linked(u32),
    /// A label inside the sequence that one instruction expands to.
    Local(u32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Address {
    pub(crate) place: Place,
    pub(crate) base: Option<Register>,
    pub(crate) index: Option<Register>,
    /// How far the index is shifted left.
    pub(crate) scale: u8,
    pub(crate) displacement: i32,
}

impl Address {
    pub(crate) fn at(base: Register, displacement: i32) -> Address {
        Address { base: Some(base), ..Address::of(Place::Memory, displacement) }
    }

    pub(crate) fn of(place: Place, displacement: i32) -> Address {
        Address { place, displacement, ..Address::default() }
    }

    pub(crate) fn indexed(base: Register, index: Register, scale: u8) -> Address {
        Address { index: Some(index), scale, ..Address::at(base, 0) }
    }

    pub(crate) fn mentions(self, register: Register) -> bool {
        [self.base, self.index].contains(&Some(register))
    }
}

/// Some neighbouring bits of an encoding.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) at: u32,
    pub(crate) width: u32,
}

impl Field {
    pub(crate) const fn mask(self) -> u32 {
        u32::MAX >> (32 - self.width) << self.at
    }

    pub(crate) const fn get(self, bits: u32) -> u32 {
        (bits & self.mask()) >> self.at
    }

    pub(crate) const fn get_signed(self, bits: u32) -> i32 {
        (bits << (32 - self.at - self.width)) as i32 >> (32 - self.width)
    }

    /// The low bits of `value` in the field, and zeros elsewhere.
    pub(crate) const fn put(self, value: u32) -> u32 {
        value << self.at & self.mask()
    }

    pub(crate) const fn replace(self, bits: u32, value: u32) -> u32 {
        bits & !self.mask() | self.put(value)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Instruction {
    pub(crate) opcode: Opcode,
    pub(crate) registers: [Register; 4],
    pub(crate) roles: [Role; 4],
    pub(crate) traits: Traits,
    pub(crate) place: Place,
    pub(crate) scale: u8,
    pub(crate) displacement: i32,
    pub(crate) immediate: i32,
    /// The size of its operands in bytes, where its row allows several.
    pub(crate) size: u8,
    /// What else its row leaves open, such as a condition. Only its target reads these.
    pub(crate) bits: u32,
    /// The physical registers that it reads and writes without naming them.
    pub(crate) reads: Registers,
    pub(crate) writes: Registers,
    /// What it comes from, under `-g`.
    pub(crate) inst: PackedOption<Inst>,
    /// For the checker, its index in the code that the allocator was given.
    pub(crate) number: u32,
}

impl Instruction {
    pub(crate) fn new(opcode: Opcode, traits: Traits) -> Instruction {
        Instruction { opcode, traits, ..Instruction::default() }
    }

    pub(crate) fn deleted() -> Instruction {
        Instruction::default()
    }

    pub(crate) fn exit() -> Instruction {
        Instruction::new(Opcode::Exit, Traits::HAS_EFFECT)
    }

    pub(crate) fn copy(to: Register, from: Register) -> Instruction {
        Instruction::new(Opcode::Copy, Traits::empty()).writing(to).with(BASE, from, Role::Read)
    }

    pub(crate) fn constant(to: Register, value: i64) -> Instruction {
        let (immediate, displacement) = (value as i32, (value >> 32) as i32);
        Instruction {
            immediate,
            displacement,
            ..Instruction::new(Opcode::Constant, Traits::REPEATABLE).writing(to)
        }
    }

    pub(crate) fn address_of(to: Register, place: Place, displacement: i32) -> Instruction {
        let moves = matches!(place, Place::Frame(area) if area.moves());
        let traits = if moves { Traits::empty() } else { Traits::REPEATABLE };
        Instruction { place, displacement, ..Instruction::new(Opcode::Address, traits).writing(to) }
    }

    pub(crate) fn spill(register: Register, slot: u32, size: u8) -> Instruction {
        let store = Instruction::new(Opcode::Spill, Traits::STORES).with(RESULT, register, Role::Read);
        Instruction { place: Place::Spill(slot), size, ..store }
    }

    pub(crate) fn reload(register: Register, slot: u32, size: u8) -> Instruction {
        let load = Instruction::new(Opcode::Reload, Traits::LOADS).writing(register);
        Instruction { place: Place::Spill(slot), size, ..load }
    }

    /// A call that does not say yet what it calls.
    pub(crate) fn call() -> Instruction {
        Instruction::new(Opcode::Call, Traits::BARRIER | Traits::WRITES_FLAGS)
    }

    pub(crate) fn jump() -> Instruction {
        Instruction::new(Opcode::Jump, Traits::HAS_EFFECT)
    }

    pub(crate) fn label(number: u32) -> Instruction {
        Instruction::new(Opcode::Label, Traits::empty()).to_label(number)
    }

    /// The same branch, to a label of its own sequence.
    pub(crate) fn to_label(self, number: u32) -> Instruction {
        Instruction { place: Place::Local(number), ..self }
    }

    pub(crate) fn with(mut self, position: usize, register: Register, role: Role) -> Instruction {
        (self.registers[position], self.roles[position]) = (register, role);
        self
    }

    /// The same with `register` read in that position, or with nothing there.
    pub(crate) fn reading(self, position: usize, register: Option<Register>) -> Instruction {
        self.with(position, register.unwrap_or(0), if register.is_some() { Role::Read } else { Role::Unused })
    }

    pub(crate) fn writing(self, register: Register) -> Instruction {
        self.with(RESULT, register, Role::Written)
    }

    pub(crate) fn at(self, Address { place, base, index, scale, displacement }: Address) -> Instruction {
        Instruction { place, scale, displacement, ..self.reading(BASE, base).reading(INDEX, index) }
    }

    /// The same instruction, in the place of `other` or as a part of it.
    pub(crate) fn beside(self, other: &Instruction) -> Instruction {
        Instruction { inst: other.inst, number: other.number, ..self }
    }

    pub(crate) fn register(&self, position: usize) -> Option<Register> {
        (self.roles[position] != Role::Unused).then_some(self.registers[position])
    }

    /// The register in the `RESULT` position, if it is written.
    pub(crate) fn result(&self) -> Option<Register> {
        self.roles[RESULT].writes().then_some(self.registers[RESULT])
    }

    pub(crate) fn address(&self) -> Option<Address> {
        let Instruction { place, scale, displacement, .. } = *self;
        let (base, index) = (self.register(BASE), self.register(INDEX));
        (place != Place::None).then_some(Address { place, base, index, scale, displacement })
    }

    pub(crate) fn has(&self, traits: Traits) -> bool {
        self.traits.intersects(traits)
    }

    pub(crate) fn is_deleted(&self) -> bool {
        self.opcode == Opcode::Deleted
    }

    pub(crate) fn is_call(&self) -> bool {
        self.opcode == Opcode::Call
    }

    /// If it is a copy: where to, and where from.
    pub(crate) fn as_copy(&self) -> Option<(Register, Register)> {
        (self.opcode == Opcode::Copy).then_some((self.registers[RESULT], self.registers[BASE]))
    }

    pub(crate) fn as_constant(&self) -> Option<i64> {
        let value = i64::from(self.displacement) << 32 | i64::from(self.immediate as u32);
        (self.opcode == Opcode::Constant).then_some(value)
    }

    /// The registers that it names.
    pub(crate) fn operands(&self) -> impl Iterator<Item = (Register, Role)> + use<> {
        // Every pass does this for every instruction, so it goes straight to the roles whose bytes are not zero.
        let Instruction { registers, roles, .. } = *self;
        let mut remaining = u32::from_le_bytes(roles.map(|role| role as u8));
        std::iter::from_fn(move || {
            let position = NonZero::new(remaining)?.trailing_zeros() as usize / 8;
            remaining &= !(0xff << (8 * position));
            Some((registers[position], roles[position]))
        })
    }

    pub(crate) fn mentions(&self, register: Register) -> bool {
        (0..4).any(|position| self.registers[position] == register && self.roles[position] != Role::Unused)
    }

    pub(crate) fn assigns(&self, register: Register) -> bool {
        (0..4).any(|position| self.registers[position] == register && self.roles[position].writes())
    }

    /// Changes each virtual register.
    pub(crate) fn rename(&mut self, mut change: impl FnMut(Register) -> Register) {
        for (register, role) in self.registers.iter_mut().zip(self.roles) {
            if role != Role::Unused && *register >= FIRST_VIRTUAL {
                *register = change(*register);
            }
        }
    }
}

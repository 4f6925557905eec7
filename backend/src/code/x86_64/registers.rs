//! Sets of physical registers.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use super::instruction::{Bank, FIRST_VECTOR, FIRST_VIRTUAL, RAX, RCX, RDI, RDX, RSI, Register};

/// A set of general registers, vector registers and the flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Registers(u64);

impl Registers {
    pub(super) const NONE: Registers = Registers(0);
    pub(super) const FLAGS: Registers = Registers(1 << FIRST_VIRTUAL);
    pub(super) const ALL: Registers = Registers((2 << FIRST_VIRTUAL) - 1);
    /// `rbx`, `rbp` and `r12` to `r15`.
    pub(super) const PRESERVED: Registers = Registers(0xf028);

    /// Empty for a virtual register.
    pub(super) fn only(register: Register) -> Registers {
        Registers(if register < FIRST_VIRTUAL { 1 << register } else { 0 })
    }

    pub(super) fn bank(bank: Bank) -> Registers {
        Registers(0xffff << bank.register(0))
    }

    /// The registers that hold that many integer arguments and that many others.
    pub(super) fn arguments([integers, vectors]: [u8; 2]) -> Registers {
        Registers::listed(&[RDI, RSI, RDX, RCX, 8, 9][..integers.into()], vectors)
    }

    pub(super) fn results([integers, vectors]: [u8; 2]) -> Registers {
        Registers::listed(&[RAX, RDX][..integers.into()], vectors)
    }

    fn listed(integers: &[Register], vectors: u8) -> Registers {
        integers
            .iter()
            .fold(Registers(((1 << vectors) - 1) << FIRST_VECTOR), |all, &one| all | Registers::only(one))
    }

    pub(super) fn contains(self, register: Register) -> bool {
        self.meets(Registers::only(register))
    }

    pub(super) fn meets(self, other: Registers) -> bool {
        self.0 & other.0 != 0
    }

    /// A bit for each register, without the flags.
    pub(super) fn bits(self) -> u32 {
        self.0 as u32
    }

    /// The registers, without the flags.
    pub(super) fn iter(self) -> impl Iterator<Item = Register> {
        let remainders = std::iter::successors(Some(self.bits()), |&left| Some(left & left.wrapping_sub(1)));
        remainders.take_while(|&left| left != 0).map(u32::trailing_zeros)
    }
}

impl BitOr for Registers {
    type Output = Registers;

    fn bitor(self, other: Registers) -> Registers {
        Registers(self.0 | other.0)
    }
}

impl BitOrAssign for Registers {
    fn bitor_assign(&mut self, other: Registers) {
        self.0 |= other.0;
    }
}

impl BitAnd for Registers {
    type Output = Registers;

    fn bitand(self, other: Registers) -> Registers {
        Registers(self.0 & other.0)
    }
}

impl Sub for Registers {
    type Output = Registers;

    fn sub(self, other: Registers) -> Registers {
        Registers(self.0 & !other.0)
    }
}

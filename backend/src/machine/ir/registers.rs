//! Registers, and sets of physical ones.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// A register's number. The general registers come first, then the vector ones, then the virtual ones.
pub(crate) type Register = u32;
pub(crate) const FIRST_VECTOR: Register = 32;
pub(crate) const FIRST_VIRTUAL: Register = 64;

/// The two kinds of physical register. Floats are held in the vector bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bank {
    General,
    Vector,
}

impl Bank {
    pub(crate) fn of(physical: Register) -> Bank {
        if physical < FIRST_VECTOR { Bank::General } else { Bank::Vector }
    }

    /// The register that has this number within the bank.
    pub(crate) const fn register(self, number: u32) -> Register {
        match self {
            Bank::General => number,
            Bank::Vector => FIRST_VECTOR + number,
        }
    }
}

/// What a virtual register holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    General,
    /// The low half of a vector register, which is all that a call may preserve.
    Float,
    Vector,
}

impl Class {
    pub(crate) fn bank(self) -> Bank {
        if self == Class::General { Bank::General } else { Bank::Vector }
    }

    /// The size of its spill slot.
    pub(crate) fn bytes(self) -> u8 {
        if self == Class::Vector { 16 } else { 8 }
    }
}

/// A set of physical registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Registers(u64);

impl Registers {
    pub(crate) const NONE: Registers = Registers(0);
    pub(crate) const ALL: Registers = Registers(u64::MAX);

    /// Empty for a virtual register.
    pub(crate) const fn only(register: Register) -> Registers {
        Registers(if register < FIRST_VIRTUAL { 1 << register } else { 0 })
    }

    pub(crate) const fn of(mut listed: &[Register]) -> Registers {
        let mut all = 0;
        while let [first, rest @ ..] = listed {
            (all, listed) = (all | 1 << *first, rest);
        }
        Registers(all)
    }

    /// The registers from `first` to `last`, both included.
    pub(crate) const fn span(first: Register, last: Register) -> Registers {
        Registers(u64::MAX >> (63 - last) & u64::MAX << first)
    }

    pub(crate) const fn bank(bank: Bank) -> Registers {
        Registers::span(bank.register(0), bank.register(31))
    }

    pub(crate) const fn with(self, other: Registers) -> Registers {
        Registers(self.0 | other.0)
    }

    pub(crate) fn contains(self, register: Register) -> bool {
        self.meets(Registers::only(register))
    }

    pub(crate) fn meets(self, other: Registers) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn count(self) -> u32 {
        self.0.count_ones()
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Register> + Clone {
        let remainders = std::iter::successors(Some(self.0), |&left| Some(left & left.wrapping_sub(1)));
        remainders.take_while(|&left| left != 0).map(u64::trailing_zeros)
    }
}

impl FromIterator<Register> for Registers {
    fn from_iter<T: IntoIterator<Item = Register>>(registers: T) -> Registers {
        registers.into_iter().fold(Registers::NONE, |all, one| all | Registers::only(one))
    }
}

impl BitOr for Registers {
    type Output = Registers;

    fn bitor(self, other: Registers) -> Registers {
        self.with(other)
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

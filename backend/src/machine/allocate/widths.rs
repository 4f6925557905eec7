//! Finds how much of its register each integer needs, so that a target can drop the extensions that change nothing.

use super::Combiner;
use crate::machine::ir::{BASE, Class, FIRST_VIRTUAL, Instruction, Opcode, Register};

/// After this many rounds, a width that still grows is taken to be the whole register.
const PATIENCE: u32 = 2;

/// How many low bits a value is the zero extension of, and how many it is the sign extension of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Width {
    pub(crate) unsigned: u8,
    pub(crate) signed: u8,
}

impl Width {
    pub(crate) const WHOLE: Width = Width { unsigned: 64, signed: 64 };

    pub(crate) fn unsigned(bits: u32) -> Width {
        Width { unsigned: bits.min(64) as u8, signed: (bits + 1).min(64) as u8 }
    }

    pub(crate) fn signed(bits: u32) -> Width {
        Width { unsigned: 64, signed: bits.min(64) as u8 }
    }

    pub(crate) fn of_constant(value: i64) -> Width {
        match value {
            0.. => Width::unsigned(64 - value.leading_zeros()),
            _ => Width::signed(65 - value.leading_ones()),
        }
    }

    /// The width of a value that may be either. It is also that of their `or` and their `xor`.
    pub(crate) fn either(self, other: Width) -> Width {
        Width { unsigned: self.unsigned.max(other.unsigned), signed: self.signed.max(other.signed) }
    }

    /// The width of a value that is known to fit in both.
    pub(crate) fn both(self, other: Width) -> Width {
        Width { unsigned: self.unsigned.min(other.unsigned), signed: self.signed.min(other.signed) }
    }

    /// The width of their `and`.
    pub(crate) fn masked(self, other: Width) -> Width {
        self.either(other).both(Width::unsigned(self.unsigned.min(other.unsigned).into()))
    }

    /// The width of their sum.
    pub(crate) fn plus(self, other: Width) -> Width {
        let wider = self.either(other);
        Width { unsigned: (wider.unsigned + 1).min(64), signed: (wider.signed + 1).min(64) }
    }
}

pub(crate) struct Widths(Vec<Width>);

impl Widths {
    /// `result` gives the width of what a row of the target's table writes, and must not shrink as its operands grow.
    pub(crate) fn find(combiner: &Combiner<'_>, result: impl Fn(&Instruction, &Widths) -> Width) -> Widths {
        let mut widths = Widths(vec![Width::default(); combiner.register_count()]);
        widths.0[..FIRST_VIRTUAL as usize].fill(Width::WHOLE);
        let mut is_read = vec![false; combiner.register_count()];
        let mut writers = Vec::<&Instruction>::with_capacity(combiner.length());
        let writes_a_value = |part: &&Instruction| {
            part.operands().any(|(register, role)| role.writes() && register >= FIRST_VIRTUAL)
        };
        for index in 0..combiner.length() {
            writers.extend(combiner.program.parts(index).iter().filter(writes_a_value));
        }
        for round in 0.. {
            let mut is_stale = false;
            for &part in &writers {
                for position in 0..4 {
                    is_read[part.registers[position] as usize] |= part.roles[position].reads();
                }
                for (register, _) in part.operands().filter(|(_, role)| role.writes()) {
                    let written = match part.opcode {
                        _ if combiner.class(register) != Class::General => Width::WHOLE,
                        Opcode::Copy => widths.at(part, BASE),
                        Opcode::Target(_) if part.result() == Some(register) => result(part, &widths),
                        _ => part.as_constant().map_or(Width::WHOLE, Width::of_constant),
                    };
                    let known = &mut widths.0[register as usize];
                    let grown = known.either(written);
                    is_stale |= grown != *known && is_read[register as usize];
                    *known = if round < PATIENCE { grown } else { hurried(*known, grown) };
                }
            }
            if !is_stale {
                break;
            }
            is_read.fill(false);
        }
        widths
    }

    pub(crate) fn of(&self, register: Register) -> Width {
        self.0[register as usize]
    }

    /// The width of an instruction's operand.
    pub(crate) fn at(&self, instruction: &Instruction, position: usize) -> Width {
        instruction.register(position).map_or(Width::unsigned(0), |register| self.of(register))
    }
}

/// Takes each part that has grown to the next size that matters, so that the search soon ends.
fn hurried(old: Width, new: Width) -> Width {
    let step = |old: u8, new: u8| if new == old { new } else { new.next_multiple_of(32) };
    Width { unsigned: step(old.unsigned, new.unsigned), signed: step(old.signed, new.signed) }
}

/// For each register, how many of its low bits anything depends on. `bits_read` gives that for the operand at a
/// position of a row of the target's table, given the same for the row's result.
pub(crate) fn find_bits_read(
    combiner: &Combiner<'_>,
    bits_read: impl Fn(&Instruction, usize, u8) -> u8,
) -> Vec<u8> {
    let mut read = vec![0; combiner.register_count()];
    read[..FIRST_VIRTUAL as usize].fill(64);
    let mut is_consulted = vec![false; combiner.register_count()];
    for round in 0.. {
        let mut is_stale = false;
        for part in (0..combiner.length()).rev().flat_map(|index| combiner.program.parts(index)) {
            let of_result = part
                .result()
                .inspect(|&result| is_consulted[result as usize] = true)
                .map_or(64, |result| read[result as usize]);
            for position in (0..4).filter(|&position| part.roles[position].reads()) {
                let bits = if part.opcode == Opcode::Copy {
                    of_result
                } else {
                    bits_read(part, position, of_result)
                };
                let register = part.registers[position] as usize;
                if bits > read[register] {
                    read[register] = if round < PATIENCE { bits } else { bits.next_multiple_of(32) };
                    is_stale |= is_consulted[register];
                }
            }
        }
        if !is_stale {
            break;
        }
        is_consulted.fill(false);
    }
    read
}

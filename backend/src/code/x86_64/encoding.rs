//! Instructions from bytes, and bytes from instructions.
//!
//! This covers the general layout of an instruction with legacy, REX or VEX prefixes, which is all that
//! Cranelift emits without AVX-512.

use super::instruction::{
    Form, Instruction, Link, Memory, Operand, PREFIXES, Register, SCALAR_DOUBLE, SCALAR_SINGLE, SIXTEEN_BITS,
    form,
};

/// What a base or an index field holds for `rsp` and `rbp`, where those mean something else.
const RSP: u8 = 4;
const RBP: u8 = 5;

/// The prefixes that the two low bits of a VEX prefix stand for.
const VEX_PREFIXES: [u8; 4] = [0, SIXTEEN_BITS, SCALAR_SINGLE, SCALAR_DOUBLE];

/// The reference of an operand that is relative to the instruction pointer, until it is looked up. Its
/// addend is the displacement.
pub(super) const UNRESOLVED: u32 = u32::MAX;

/// The bits of a REX prefix that extend the `reg` field, an index and a base.
const REX_R: u8 = 4;
const REX_X: u8 = 2;
const REX_B: u8 = 1;

struct Reader<'a> {
    bytes: &'a [u8],
    rex: u8,
}

impl Reader<'_> {
    fn byte(&mut self) -> u8 {
        *self.bytes.split_off_first().expect("the code ends with a whole instruction")
    }

    fn signed(&mut self, size: usize) -> i64 {
        if size == 0 {
            return 0;
        }
        let unused = 64 - 8 * size;
        (0..size).fold(0, |value, index| value | i64::from(self.byte()) << (8 * index)) << unused >> unused
    }

    fn register(&self, field: u8, extension: u8) -> Register {
        Register::from(field & 7) | if self.rex & extension != 0 { 8 } else { 0 }
    }

    /// Reads up to the end of the opcode.
    fn opcode(&mut self, instruction: &mut Instruction) -> u16 {
        let mut byte = self.byte();
        while let Some(index) = PREFIXES.iter().position(|&prefix| prefix == byte) {
            instruction.prefixes |= 1 << index;
            byte = self.byte();
        }
        if byte & 0xf0 == 0x40 {
            (self.rex, instruction.is_wide) = (byte, byte & 8 != 0);
            byte = self.byte();
        }
        let escape = match byte {
            0xc4 => {
                let (first, last) = (self.byte(), self.byte());
                (self.rex, instruction.is_wide) = (!first >> 5, last >= 0x80);
                read_vex(last, instruction);
                first & 3
            }
            0xc5 => {
                let last = self.byte();
                self.rex = !last >> 5 & REX_R;
                read_vex(last, instruction);
                1
            }
            0x0f => match self.byte() {
                0x38 => 2,
                0x3a => 3,
                byte => return 0x100 | u16::from(byte),
            },
            _ => return byte.into(),
        };
        u16::from_be_bytes([escape, self.byte()])
    }

    fn general_operand(&mut self, modrm: u8) -> Operand {
        let (mode, mut base) = (modrm >> 6, modrm & 7);
        if mode == 3 {
            return Operand::Register(self.register(base, REX_B));
        }
        if (mode, base) == (0, RBP) {
            return Operand::Linked(Link { reference: UNRESOLVED, addend: self.signed(4) as i32 });
        }
        let mut memory = Memory::default();
        if base == RSP {
            let sib = self.byte();
            memory.index = Some(self.register(sib >> 3, REX_X)).filter(|&index| index != RSP.into());
            (memory.scale, base) = (sib >> 6, sib & 7);
        }
        memory.base = ((mode, base) != (0, RBP)).then(|| self.register(base, REX_B));
        memory.displacement =
            self.signed(if mode == 2 || memory.base.is_none() { 4 } else { mode.into() }) as i32;
        Operand::Memory(memory)
    }
}

/// Reads the last byte of a VEX prefix.
fn read_vex(byte: u8, instruction: &mut Instruction) {
    assert_eq!(byte & 4, 0, "Cranelift has no vectors of 256 bits");
    (instruction.is_vex, instruction.source) = (true, (!byte >> 3 & 15).into());
    instruction.prefixes = VEX_PREFIXES[usize::from(byte & 3)];
}

/// Whether a byte operand is in a register that only has a name for its low byte after a REX prefix.
fn needs_empty_rex(instruction: &Instruction) -> bool {
    let opcode = instruction.opcode;
    let are_both_bytes =
        opcode < 0x40 && opcode & 5 == 0 || matches!(opcode, 0x84 | 0x86 | 0x88 | 0x8a | 0x1b0 | 0x1c0);
    let is_byte = are_both_bytes
        || matches!(
            opcode,
            0x80 | 0xb0 | 0xc0 | 0xc6 | 0xd0 | 0xd2 | 0xf6 | 0xfe | 0x190..=0x19f | 0x1b6 | 0x1be
        );
    are_both_bytes && instruction.reg >= 4 || is_byte && matches!(instruction.operand, Operand::Register(4..))
}

/// The instruction that the bytes start with, and its length.
pub(super) fn decode(bytes: &[u8]) -> (Instruction, usize) {
    let (mut reader, mut instruction) = (Reader { bytes, rex: 0 }, Instruction::default());
    instruction.opcode = reader.opcode(&mut instruction);
    match form(instruction.opcode) {
        Form::Bare => {}
        Form::RegisterInOpcode => {
            instruction.operand = Operand::Register(reader.register(instruction.opcode as u8, REX_B));
            instruction.opcode &= !7;
        }
        Form::General => {
            let modrm = reader.byte();
            instruction.reg = reader.register(modrm >> 3, REX_R);
            instruction.operand = reader.general_operand(modrm);
        }
    }
    instruction.immediate = reader.signed(instruction.immediate_size());
    (instruction, bytes.len() - reader.bytes.len())
}

/// Appends an instruction. The four bytes of a linked operand are left zero, and come last or directly
/// before the immediate.
pub(super) fn encode(instruction: &Instruction, out: &mut Vec<u8>) {
    let Instruction { prefixes, is_vex, is_wide, opcode, operand, immediate, .. } = *instruction;
    if prefixes != 0 && !is_vex {
        out.extend(
            PREFIXES.iter().enumerate().filter(|(index, _)| prefixes >> index & 1 == 1).map(|(_, byte)| byte),
        );
    }
    let (index, base) = match operand {
        Operand::Register(register) => (0, register),
        Operand::Memory(memory) => (memory.index.unwrap_or(0), memory.base.unwrap_or(0)),
        Operand::None | Operand::Linked(_) | Operand::Spilled(_) => (0, 0),
    };
    let [reg, source, index, base] =
        [instruction.reg, instruction.source, index, base].map(|register| register as u8 & 15);
    let implied = || VEX_PREFIXES.iter().position(|&implied| implied == prefixes).unwrap_or(0) as u8;
    let vex = is_vex.then(|| (!source & 15) << 3 | implied());
    let rex = reg / 8 * REX_R + index / 8 * REX_X + base / 8 * REX_B;
    let [escape, byte] = opcode.to_be_bytes();
    match vex {
        Some(last) if escape == 1 && !is_wide && rex & !REX_R == 0 => {
            out.extend([0xc5, (!rex & REX_R) << 5 | last])
        }
        Some(last) => out.extend([0xc4, !rex << 5 | escape, u8::from(is_wide) << 7 | last]),
        None => {
            if is_wide || rex != 0 || needs_empty_rex(instruction) {
                out.push(0x40 | u8::from(is_wide) << 3 | rex);
            }
            out.extend_from_slice([&[][..], &[0x0f], &[0x0f, 0x38], &[0x0f, 0x3a]][usize::from(escape)]);
        }
    }
    match form(opcode) {
        Form::Bare => out.push(byte),
        Form::RegisterInOpcode => out.push(byte | base & 7),
        Form::General => {
            out.push(byte);
            encode_general_operand(reg, operand, out);
        }
    }
    out.extend_from_slice(&immediate.to_le_bytes()[..instruction.immediate_size()]);
}

fn encode_general_operand(reg: u8, operand: Operand, out: &mut Vec<u8>) {
    let fields = |high: u8, middle: u8, low: u8| high << 6 | (middle & 7) << 3 | low & 7;
    match operand {
        Operand::None | Operand::Spilled(_) => unreachable!("this opcode has a general operand"),
        Operand::Register(register) => out.push(fields(3, reg, register as u8)),
        Operand::Linked(_) => out.extend([fields(0, reg, RBP), 0, 0, 0, 0]),
        Operand::Memory(Memory { base, index, scale, displacement }) => {
            let [base, index] = [base, index].map(|field| field.map(|register| register as u8));
            let (mode, size) = match base {
                None => (0, 4),
                Some(base) if displacement == 0 && base & 7 != RBP => (0, 0),
                Some(_) if i8::try_from(displacement).is_ok() => (1, 1),
                Some(_) => (2, 4),
            };
            match (base, index) {
                (Some(base), None) if base & 7 != RSP => out.push(fields(mode, reg, base)),
                _ => out.extend([
                    fields(mode, reg, RSP),
                    fields(scale, index.unwrap_or(RSP), base.unwrap_or(RBP)),
                ]),
            }
            out.extend_from_slice(&displacement.to_le_bytes()[..size]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn instructions_survive_the_round_trip() {
        let samples: &[&[u8]] = &[
            &[0x41, 0x57],                                           // push %r15
            &[0x40, 0x88, 0x37],                                     // mov %sil, (%rdi)
            &[0x66, 0x41, 0xc7, 0x45, 0x00, 0x34, 0x12],             // movw $0x1234, (%r13)
            &[0x4f, 0x8d, 0x8c, 0xe4, 0x00, 0x01, 0x00, 0x00],       // lea 256(%r12,%r12,8), %r9
            &[0x64, 0x48, 0x8b, 0x04, 0x25, 0x28, 0x00, 0x00, 0x00], // mov %fs:40, %rax
            &[0x49, 0xba, 1, 2, 3, 4, 5, 6, 7, 0x88],                // movabs $0x8807060504030201, %r10
            &[0xf0, 0x0f, 0xb1, 0x0a],                               // lock cmpxchg %ecx, (%rdx)
            &[0xf7, 0xc1, 0x00, 0x01, 0x00, 0x00],                   // test $256, %ecx
            &[0xf7, 0xd9],                                           // neg %ecx
            &[0x66, 0x0f, 0x3a, 0x16, 0xc8, 0x01],                   // pextrd $1, %xmm1, %eax
            &[0xc5, 0x73, 0x58, 0xc2],                               // vaddsd %xmm2, %xmm1, %xmm8
            &[0xc4, 0xc2, 0xf1, 0xf7, 0xc0],                         // shlx %rcx, %r8, %rax
        ];
        for &bytes in samples {
            let ((instruction, length), mut encoded) = (decode(bytes), Vec::new());
            encode(&instruction, &mut encoded);
            assert_eq!((length, &encoded[..]), (bytes.len(), bytes));
        }
    }
}

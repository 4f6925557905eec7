//! Changes of an integer's width, made so that Cranelift needs no instruction for them where it can be helped.
//!
//! Cranelift does not know that the upper bits of a register are already right. So an integer that was
//! extended is kept as the truncation of its wide form, which is taken again when that is wanted.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self as clif, InstBuilder, InstructionData, Opcode, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{Relation, Signedness};

use super::Translator;
use super::bits::integer_of;

impl Translator<'_> {
    /// Extends or truncates an integer.
    pub(super) fn resize(&mut self, value: Value, to: clif::Type, signedness: Signedness) -> Value {
        let from = self.type_of(value);
        if from == to {
            return value;
        }
        if let Some(InstructionData::UnaryImm { imm, .. }) = self.definition(value) {
            let unused = 64 - from.bits();
            let bits = match signedness {
                Signedness::Signed => i128::from(imm.bits() << unused >> unused) as u128,
                Signedness::Unsigned => u128::from(imm.bits() as u64),
            };
            return self.machine_constant(to, bits);
        }
        if to.bits() < from.bits() {
            return self.ins().ireduce(to, value);
        }
        // RISC-V takes two instructions to extend with zeros, and one or none to extend the sign.
        let prefers_sign = self.carried(from) == Some(Signedness::Signed) && self.is_natural(value);
        let signedness = if prefers_sign { Signedness::Signed } else { signedness };
        if self.optimizes()
            && let Some(extended) = self.extended_load(value, signedness)
        {
            return self.resize(extended, to, signedness);
        }
        match signedness {
            Signedness::Signed => self.ins().sextend(to, value),
            Signedness::Unsigned => self.ins().uextend(to, value),
        }
    }

    /// How an integer is extended to 64 bits on its way from block to block, if it is: as the instructions
    /// that compare it and widen it want it, which most that make it give for nothing.
    pub(super) fn carried(&self, ty: clif::Type) -> Option<Signedness> {
        match ty {
            types::I8 | types::I16 if self.optimizes() => Some(Signedness::Unsigned),
            types::I32 if self.optimizes() && self.target == Target::Riscv64 => Some(Signedness::Signed),
            _ => None,
        }
    }

    /// The integer that an `i64` is known to be an extension of.
    pub(super) fn narrowed(&mut self, wide: Value, ty: clif::Type, signedness: Signedness) -> Value {
        self.extensions[wide] = Some((ty, signedness));
        self.ins().ireduce(ty, wide)
    }

    /// An integer in the width that the target compares, where that is wider.
    pub(super) fn comparable(&mut self, value: Value, relation: Relation) -> Value {
        let is_signed = !relation.is_equality() && !relation.is_unsigned();
        match self.carried(self.type_of(value)).filter(|_| self.target != Target::X86_64) {
            // Sign extension keeps the unsigned order too.
            Some(carried) => self.resize(
                value,
                if self.target == Target::Riscv64 { types::I64 } else { types::I32 },
                if is_signed { Signedness::Signed } else { carried },
            ),
            None => value,
        }
    }

    /// The value as 64 bits, if it has been extended, or if the load that gives it can extend it. Cranelift
    /// merges the two by itself only when they are adjacent and the result has one use.
    fn extended_load(&mut self, value: Value, signedness: Signedness) -> Option<Value> {
        let ty = self.type_of(value);
        match self.definition(value)? {
            InstructionData::Unary { opcode: Opcode::Ireduce, arg } if self.type_of(arg) == types::I64 => {
                self.already_extended(arg, ty, signedness).then_some(arg)
            }
            InstructionData::Load { opcode: Opcode::Load, arg, flags, offset } if ty.bits() < 64 => {
                let opcode =
                    EXTENDING_LOADS.into_iter().find(|&op| extending_load(op) == Some((ty, signedness)))?;
                let load = self.builder.func.dfg.value_def(value).unwrap_inst();
                let location = self.builder.func.srcloc(load);
                let mut cursor = FuncCursor::new(self.builder.func).with_srcloc(location).at_inst(load);
                let (wide, dfg) = cursor.ins().Load(opcode, types::I64, flags, offset, arg);
                let wide = dfg.first_result(wide);
                self.builder.func.replace(load).ireduce(ty, wide);
                Some(wide)
            }
            _ => None,
        }
    }

    /// Whether an `i64` is known to be that extension of its low bits of type `ty`.
    fn already_extended(&self, wide: Value, ty: clif::Type, signedness: Signedness) -> bool {
        let known = self.extensions[wide].or_else(|| extending_load(self.definition(wide)?.opcode()));
        known.is_some_and(|(from, extension)| {
            let is_narrower = from.bits() < ty.bits();
            let agrees = extension == signedness || is_narrower && extension == Signedness::Unsigned;
            agrees && from.bits() <= ty.bits()
        })
    }

    /// The value of a constant, with its bits read as unsigned.
    pub(super) fn known_bits(&self, value: Value) -> Option<u64> {
        let InstructionData::UnaryImm { imm, .. } = self.definition(value)? else { return None };
        Some(imm.bits() as u64)
    }

    /// Whether the instruction that gives an `i32` shows that its sign bit is clear.
    fn is_natural(&self, value: Value) -> bool {
        match self.definition(value) {
            Some(InstructionData::Unary { opcode: Opcode::Ireduce, arg }) => self.is_masked(arg),
            Some(InstructionData::Binary { opcode: Opcode::Ushr, args: [_, count] }) => {
                self.known_bits(count).is_some_and(|count| count % 32 != 0)
            }
            _ => self.is_masked(value),
        }
    }

    fn is_masked(&self, value: Value) -> bool {
        matches!(self.definition(value), Some(InstructionData::Binary { opcode: Opcode::Band, args })
            if args.iter().any(|&mask| self.known_bits(mask).is_some_and(|mask| mask < 1 << 31)))
    }

    /// Whether an `i32` on RISC-V takes no instruction to be sign-extended.
    fn extends_freely(&self, value: Value) -> bool {
        use Opcode::*;
        match self.definition(value) {
            Some(InstructionData::Unary { opcode: Ireduce, arg }) => {
                self.already_extended(arg, types::I32, Signedness::Signed)
            }
            other => other.is_some_and(|data| {
                matches!(data.opcode(), Iconst | Load | Iadd | Isub | Ishl | Ushr | Sshr)
            }),
        }
    }

    /// `&`, `|` or `^`. RISC-V has no 32-bit forms of them, but they keep their operands' extension.
    pub(super) fn bitwise(&mut self, opcode: Opcode, x: Value, y: Value) -> Value {
        let ty = self.type_of(x);
        let is_widened =
            self.carried(ty) == Some(Signedness::Signed) && self.extends_freely(x) && self.extends_freely(y);
        let working = if is_widened { types::I64 } else { ty };
        let [x, y] = [x, y].map(|operand| self.resize(operand, working, Signedness::Signed));
        let (inst, dfg) = self.ins().Binary(opcode, working, x, y);
        let result = dfg.first_result(inst);
        if is_widened { self.narrowed(result, ty, Signedness::Signed) } else { result }
    }
}

const EXTENDING_LOADS: [Opcode; 6] =
    [Opcode::Uload8, Opcode::Sload8, Opcode::Uload16, Opcode::Sload16, Opcode::Uload32, Opcode::Sload32];

/// What an extending load reads, and how it extends that.
fn extending_load(opcode: Opcode) -> Option<(clif::Type, Signedness)> {
    let index = EXTENDING_LOADS.iter().position(|&listed| listed == opcode)?;
    Some((integer_of(1 << (index / 2)), [Signedness::Unsigned, Signedness::Signed][index % 2]))
}

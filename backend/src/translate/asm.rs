//! The caller's side of an outlined `asm` statement: it fills a buffer, calls, and empties the buffer.

use cranelift_codegen::ir::{self as clif, InstBuilder, Value, types};
use cranelift_codegen::isa::CallConv;
use hoist_middle::Target;
use hoist_middle::ir::{AsmOperand, InlineAsm, Operand, Signedness};

use super::address::Pointer;
use super::call::{Callee, Registers};
use super::{Refusal, Translator};
use crate::outline::{self, Assigned, CELL, Constant, Seat, direct};
use crate::place::outlined_name;
use crate::reference::{Reference, Referent};

impl Translator<'_> {
    pub(super) fn inline_asm(&mut self, asm: &InlineAsm, arguments: &[Operand]) -> Result<(), Refusal> {
        if !self.unit.module.reserved_registers.is_empty() {
            return Err("global register variables are not supported".to_owned());
        }
        if asm.operands.is_empty() && outline::does_nothing(&asm.template) {
            return Ok(());
        }
        let number = self.outlined.len() as u32;
        let name = outlined_name(self.function.symbol, number);
        let constants: Vec<_> = arguments.iter().map(|&argument| self.as_constant(argument)).collect();
        if let Some(text) = direct::write(self.target, &name, asm, &constants) {
            self.outlined.push(text);
            self.call_directly(number, asm, arguments);
            return Ok(());
        }
        let assigned = outline::assign(self.target, asm, &constants)?;
        self.outlined.push(outline::write(self.target, &name, asm, &assigned)?);
        let buffer = self.scratch((CELL * assigned.len()) as u64, CELL as u64);
        for (index, (operand, assigned)) in asm.operands.iter().zip(&assigned).enumerate() {
            if let Some(value) = self.cell_content(operand, assigned, arguments[index]) {
                let cell = self.offset(buffer, (CELL * index) as i64);
                self.store(value, cell);
            }
        }
        let mut signature = clif::Signature::new(CallConv::PreserveAll);
        signature.params.push(clif::AbiParam::new(types::I64));
        let (callee, address) =
            (self.import(Reference::Direct(Referent::Outlined(number)), signature), self.materialize(buffer));
        self.ins().call(callee, &[address]);
        for (index, (operand, assigned)) in asm.operands.iter().zip(&assigned).enumerate() {
            let cell = self.offset(buffer, (CELL * index) as i64);
            self.write_back(operand, assigned, cell, arguments[index]);
        }
        Ok(())
    }

    fn call_directly(&mut self, number: u32, asm: &InlineAsm, arguments: &[Operand]) {
        let (mut registers, mut outputs) = (Registers::default(), Vec::new());
        for (operand, &argument) in asm.operands.iter().zip(arguments) {
            let ty = operand.ty.map_or(types::I64, |ty| self.machine_type(ty));
            let place = direct::is_output(operand).then(|| self.pointer(argument));
            outputs.extend(place.map(|place| (place, ty)));
            let value = match place {
                Some(place) if operand.constraint.contains('+') => self.load(ty, place),
                Some(_) => self.integer(ty, 0),
                None => self.operand(argument),
            };
            registers.integers.push(self.resize(value, types::I64, Signedness::Unsigned));
        }
        let returns = outputs.iter().map(|&(_, ty)| clif::AbiParam::new(ty)).collect();
        let results = self.emit_call(Callee::Named(Referent::Outlined(number)), registers, returns, false);
        results.into_iter().zip(outputs).for_each(|(value, (place, _))| self.store(value, place));
    }

    fn as_constant(&self, operand: Operand) -> Option<Constant> {
        let symbols = &self.unit.module.symbols;
        match self.resolve(operand) {
            Operand::Symbol(symbol) => Some(Constant::Address(symbols[symbol].linker_name().to_owned())),
            other => other.as_int().map(Constant::Integer),
        }
    }

    fn cell_content(
        &mut self,
        operand: &AsmOperand,
        assigned: &Assigned,
        argument: Operand,
    ) -> Option<Value> {
        let value = match (&assigned.seat, operand.ty) {
            (Seat::Memory(_), Some(ty)) if !assigned.is_written => {
                let (copy, value) = (self.scratch(ty.bytes().into(), CELL as u64), self.operand(argument));
                self.store(value, copy);
                self.materialize(copy)
            }
            (Seat::Register(_), _) if !assigned.is_read => return None,
            (Seat::Register(_), Some(ty)) if assigned.is_written => {
                let from = self.pointer(argument);
                self.load(self.machine_type(ty), from)
            }
            (Seat::Register(_) | Seat::Memory(_), _) => self.operand(argument),
            (Seat::Immediate(_) | Seat::Condition(_), _) => return None,
        };
        // Templates count on a narrow integer being extended as the target's own instructions leave it.
        let is_signed = self.target == Target::Riscv64 && self.type_of(value) == types::I32;
        Some(match self.type_of(value) {
            types::I8 | types::I16 | types::I32 => self.resize(
                value,
                types::I64,
                if is_signed { Signedness::Signed } else { Signedness::Unsigned },
            ),
            _ => value,
        })
    }

    fn write_back(&mut self, operand: &AsmOperand, assigned: &Assigned, cell: Pointer, address: Operand) {
        let Some(ty) = operand.ty.filter(|_| assigned.is_written).map(|ty| self.machine_type(ty)) else {
            return;
        };
        let value = match assigned.seat {
            Seat::Register(_) => self.load(ty, cell),
            Seat::Condition(_) => {
                let truth = self.load(types::I8, cell);
                self.resize(truth, super::bits::integer_like(ty), Signedness::Unsigned)
            }
            Seat::Memory(_) | Seat::Immediate(_) => return,
        };
        let to = self.pointer(address);
        self.store(value, to);
    }
}

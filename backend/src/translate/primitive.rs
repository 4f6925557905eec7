//! Hands each of the IR's primitives to the code for its kind, and does a fragment's input and output.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{AbiType, Conversion, Operand, Primitive, PrimitiveCall, Signature};
use hoist_middle::ir::{MemoryOrder, Position, Signedness, Type};

use super::call::{Callee, Passed};
use super::memory::Overlap;
use super::{Purpose, Refusal, Translator};
use crate::abi;
use crate::reference::{Reference, Referent};

impl Translator<'_> {
    pub(super) fn primitive(&mut self, call: &PrimitiveCall, position: Position) -> Result<(), Refusal> {
        let (arguments, order) = (call.operands(), call.memory_order());
        self.has_volatile |= matches!(
            call.primitive,
            Primitive::AtomicLoad | Primitive::AtomicStore | Primitive::Fence | Primitive::Barrier
        );
        if matches!(call.primitive, Primitive::Barrier | Primitive::Opaque) {
            arguments.iter().for_each(|&argument| self.force_float(argument));
        }
        match (&call.primitive, arguments) {
            (Primitive::MemCopy, &[to, from, size]) => self.copy_primitive([to, from, size], Overlap::Never),
            (Primitive::MemMove, &[to, from, size]) => {
                self.copy_primitive([to, from, size], Overlap::Possible)
            }
            (Primitive::MemSet, &[to, byte, size]) => self.fill([to, byte, size]),
            (Primitive::VaStart, _) if self.function.signature.named.is_none() => {
                return Err("'va_start' is used in a function with fixed arguments".to_owned());
            }
            (Primitive::VaStart, &[list]) => {
                let list = self.pointer(list);
                self.start_list(list);
            }
            (Primitive::VaArg(ty), &[list, to]) => {
                let list = self.pointer(list);
                let (from, to) = (self.next_argument(list, ty), self.pointer(to));
                self.copy(to, from, abi::size_of(ty), Overlap::Never);
            }
            (Primitive::StackRestore, &[mark]) if self.frame.is_dynamic => {
                let mark = self.operand(mark);
                self.set_stack_top(mark);
            }
            (Primitive::AtomicStore, &[address, value]) => {
                let (address, value) = (self.operand(address), self.operand(value));
                self.atomic_store(address, value, order);
            }
            (Primitive::LongJump, &[words]) => self.long_jump(words),
            (Primitive::Prefetch, &[address]) => self.prefetch(address),
            (Primitive::Fence, _) => self.fence(order),
            (Primitive::Asm(asm), _) => self.inline_asm(asm, arguments, position)?,
            (Primitive::Print, &[value]) => self.print(value),
            (Primitive::Unknown, _) => {
                return Err("a fragment with '?' can be explained, but not compiled".to_owned());
            }
            _ => {
                // The rest of those without a result emit nothing, since nothing here moves an access.
                if let Some(var) = call.result {
                    let value =
                        self.primitive_value(&call.primitive, arguments, self.function[var].ty, order);
                    self.assign(var, value);
                }
            }
        }
        Ok(())
    }

    fn primitive_value(
        &mut self,
        primitive: &Primitive,
        arguments: &[Operand],
        ty: Type,
        order: MemoryOrder,
    ) -> Value {
        let machine = self.machine_type(ty);
        if let (Primitive::SetJump, &[words]) = (primitive, arguments) {
            return self.set_jump(words);
        }
        let values: Vec<Value> = arguments.iter().map(|&argument| self.operand(argument)).collect();
        match (primitive, &values[..]) {
            (Primitive::VaArg(ty), _) => {
                let list = self.pointer(arguments[0]);
                let from = self.next_argument(list, ty);
                self.load(machine, from)
            }
            (Primitive::Alloca, &[size, _]) => {
                self.allocate_on_stack(size, arguments[1].as_int().map_or(1, |align| align as u64))
            }
            (Primitive::StackSave, _) => self.stack_top(),
            (Primitive::AtomicLoad, &[address]) => self.atomic_load(machine, address, order),
            (Primitive::AtomicUpdate(op), &[address, value]) => {
                self.atomic_update(*op, address, value, order)
            }
            (Primitive::AtomicCompareSwap, &[address, expected, new]) => {
                self.compare_and_swap([address, expected, new], order)
            }
            (Primitive::Opaque, &[value]) => value,
            (Primitive::FrameAddress, _) => {
                let record = self.frame_record();
                self.materialize(record)
            }
            (Primitive::ReturnAddress, _) => {
                let record = self.frame_record();
                let kept = self.offset(record, if self.target == Target::Riscv64 { -8 } else { 8 });
                self.load(types::I64, kept)
            }
            (Primitive::Read, _) => self.read(ty),
            _ => unreachable!("the verifier checks the forms of primitives"),
        }
    }

    /// Has a float computed here, for the exceptions that this raises. Cranelift drops what nothing uses.
    fn force_float(&mut self, operand: Operand) {
        if self.function.float_environment.trapping && self.function.type_of(operand).lane().is_float() {
            let (value, room) = (self.operand(operand), self.scratch(16, 16));
            self.store(value, room);
        }
    }

    /// RV64GC has no prefetch.
    fn prefetch(&mut self, address: Operand) {
        if self.target != Target::Riscv64 {
            let address = self.operand(address);
            self.mention_memory(address, 0, Purpose::Prefetch);
        }
    }

    /// Reads a number. If there is none, the program says so and exits.
    fn read(&mut self, ty: Type) -> Value {
        let (widest, format) = if ty.is_float() { (Type::F64, "%lf") } else { (Type::I64, "%lld") };
        let room = self.scratch(8, 8);
        let (format, address) = (self.text(format), self.materialize(room));
        let count = self.call_variadic("scanf", [(Type::Ptr, format), (Type::Ptr, address)], 1);
        let (done, failed) = (self.new_block(), self.new_block());
        self.builder.set_cold_block(failed);
        let is_read = self.ins().icmp_imm_s(IntCC::Equal, count, 1);
        self.ins().brif(is_read, done, &[], failed, &[]);
        self.switch_to(failed);
        let (standard_error, message) = (self.integer(types::I32, 2), self.text("read: expected a number\n"));
        self.call_variadic("dprintf", [(Type::I32, standard_error), (Type::Ptr, message)], 2);
        let status = self.integer(types::I32, 1);
        self.call_helper(Referent::Library("exit"), &[(Type::I32, status)], None);
        self.trap();
        self.switch_to(done);
        let number = self.load(self.machine_type(widest), room);
        self.change_width(number, widest, ty)
    }

    fn print(&mut self, operand: Operand) {
        let (ty, number) = (self.function.type_of(operand), self.operand(operand));
        let (widest, format) = if ty.is_float() { (Type::F64, "%.15g\n") } else { (Type::I64, "%lld\n") };
        let number = self.change_width(number, ty, widest);
        let format = self.text(format);
        self.call_variadic("printf", [(Type::Ptr, format), (widest, number)], 1);
    }

    fn change_width(&mut self, number: Value, from: Type, to: Type) -> Value {
        match to {
            _ if from == to => number,
            Type::F32 | Type::F64 => self.convert(Conversion::FloatToFloat, from, to, number),
            _ => self.resize(number, self.machine_type(to), Signedness::Signed),
        }
    }

    fn text(&mut self, text: &str) -> Value {
        self.linked_value(Reference::Direct(Referent::Constant(text.bytes().chain([0]).collect())), 0)
    }

    /// Calls one of the C library's variadic functions that return an `int`.
    fn call_variadic(&mut self, name: &'static str, arguments: [(Type, Value); 2], named: usize) -> Value {
        let parameters = arguments.map(|(ty, _)| AbiType::scalar(ty)).into();
        let signature =
            Signature { parameters, result: Some(AbiType::scalar(Type::I32)), named: Some(named) };
        let arguments = arguments.map(|(_, value)| Passed::Scalar(value, Signedness::Signed));
        let result = self.call_with(Callee::Named(Referent::Library(name)), &signature, &arguments, None);
        result.expect("the function has a result")
    }
}

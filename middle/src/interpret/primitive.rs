//! The primitives, and the few outside functions that stand for one.

use super::FaultKind;
use super::machine::{Frame, Machine, pointer};
use super::memory::Memory;
use crate::evaluate::Value;
use crate::ir::{AbiType, AtomicOp, Primitive, PrimitiveCall, Type};

impl Machine<'_> {
    pub(super) fn primitive(&mut self, frame: &Frame, call: &PrimitiveCall) -> Result<(), FaultKind> {
        let result = match call.primitive {
            Primitive::Barrier => None,
            Primitive::Opaque => self.peek(frame, call.arguments[0]),
            Primitive::VaStart => {
                self.memory
                    .store(self.value(frame, call.arguments[0])?.bits() as u64, pointer(frame.variadic))?;
                None
            }
            _ => {
                let arguments = self.values_of(frame, call.operands())?;
                self.apply(&call.primitive, &arguments, call.result.map(|var| frame.function[var].ty))?
            }
        };
        if let Some(var) = call.result {
            self.assign(frame, var, result);
        }
        Ok(())
    }

    /// Calls a function that the module does not define.
    pub(super) fn call_outside(
        &mut self,
        name: &str,
        arguments: &[Value],
        result: Option<Type>,
    ) -> Result<Option<Value>, FaultKind> {
        let primitive = match (name, arguments, result) {
            ("memcpy" | "memmove", [_, _, _], _) => Primitive::MemMove,
            ("memset", [_, _, _], _) => Primitive::MemSet,
            ("read", [], Some(_)) => Primitive::Read,
            ("print", [_], _) => Primitive::Print,
            _ => return Err(FaultKind::ExternalCall(name.to_owned())),
        };
        Ok(self.apply(&primitive, arguments, result)?.or(arguments.first().copied()))
    }

    /// Gives a value of the type `result`, if the primitive has one.
    fn apply(
        &mut self,
        primitive: &Primitive,
        arguments: &[Value],
        result: Option<Type>,
    ) -> Result<Option<Value>, FaultKind> {
        let word = |index: usize| arguments[index].bits() as u64;
        let ty = || result.expect("the verifier checks that a primitive has its result");
        match primitive {
            Primitive::MemCopy | Primitive::MemMove => self.memory.copy(word(0), word(1), word(2))?,
            Primitive::MemSet => self.memory.bytes_mut(word(0), word(2))?.fill(word(1) as u8),
            Primitive::VaArg(ty @ AbiType::Scalar(..)) => return self.next_variadic(word(0), ty).map(Some),
            Primitive::VaArg(ty @ AbiType::Aggregate(layout)) => {
                let from = self.next_variadic(word(0), ty)?;
                self.memory.copy(word(1), from.bits() as u64, layout.size)?;
            }
            Primitive::Alloca => return Ok(Some(pointer(self.memory.push(None, word(0))?))),
            Primitive::StackSave => return Ok(Some(pointer(Memory::start_of(self.memory.top())))),
            Primitive::StackRestore => self.memory.pop_to(word(0)),
            Primitive::AtomicLoad => return self.memory.load(word(0), ty()).map(Some),
            Primitive::AtomicStore => self.memory.store(word(0), arguments[1])?,
            Primitive::AtomicUpdate(op) => {
                return self.update(word(0), ty(), |old| combine(*op, old, word(1)));
            }
            Primitive::AtomicCompareSwap => {
                return self.update(word(0), ty(), |old| if old == word(1) { word(2) } else { old });
            }
            Primitive::Read => return self.console.read(ty()).map(Some),
            Primitive::Print => self.console.print(arguments[0])?,
            Primitive::Fence
            | Primitive::Prefetch
            | Primitive::Barrier
            | Primitive::Opaque
            | Primitive::SaveRegisters
            | Primitive::VaStart => {}
            Primitive::SetJump | Primitive::LongJump => {
                return Err(FaultKind::Unsupported("a jump between frames"));
            }
            Primitive::FrameAddress | Primitive::ReturnAddress => {
                return Err(FaultKind::Unsupported("code that inspects the stack"));
            }
            Primitive::Asm(_) => return Err(FaultKind::Unsupported("inline assembly")),
            Primitive::Unknown => return Err(FaultKind::Unsupported("'?'")),
        }
        Ok(None)
    }

    /// Changes a value in memory, and gives the old one.
    fn update(
        &mut self,
        address: u64,
        ty: Type,
        change: impl FnOnce(u64) -> u64,
    ) -> Result<Option<Value>, FaultKind> {
        let old = self.memory.load(address, ty)?;
        self.memory.store(address, Value::new(ty, change(old.bits() as u64).into())).map(|()| Some(old))
    }
}

fn combine(op: AtomicOp, old: u64, operand: u64) -> u64 {
    match op {
        AtomicOp::Exchange => operand,
        AtomicOp::Add => old.wrapping_add(operand),
        AtomicOp::Sub => old.wrapping_sub(operand),
        AtomicOp::And => old & operand,
        AtomicOp::Or => old | operand,
        AtomicOp::Xor => old ^ operand,
        AtomicOp::Nand => !(old & operand),
    }
}

//! The one place that says what each operation does beyond assigning its variable.
//!
//! Alias analysis refines "reads memory" and "writes memory" to which memory.

use super::{
    AbiType, BinaryOp, Call, Destination, Expr, FloatEffect, FloatEnvironment, Op, Operand, Primitive,
    Purity, Symbols, Type,
};

/// What an operation may do beyond assigning its variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    /// It may read memory, or the rounding mode, which any call that writes memory may change.
    pub reads: bool,
    /// It may write memory.
    pub writes: bool,
    /// It may trap or raise a floating-point exception, so it must not run where it did not before. It may
    /// be deleted if nothing else needs it.
    pub traps: bool,
    /// The world may see it, or it may never finish. It is never deleted, merged or moved.
    pub observable: bool,
}

impl Effects {
    const NONE: Effects = Effects { reads: false, writes: false, traps: false, observable: false };
    const LOAD: Effects = Effects { reads: true, traps: true, ..Effects::NONE };
    const STORE: Effects = Effects { writes: true, traps: true, ..Effects::NONE };
    const OBSERVABLE: Effects = Effects { observable: true, ..Effects::NONE };
    const ANY: Effects = Effects { reads: true, writes: true, traps: true, observable: true };

    /// Whether the operation can go when its result is not used.
    pub(crate) fn is_removable(self) -> bool {
        !self.writes && !self.observable
    }

    /// Whether the operation can run anywhere that its operands are available.
    pub(crate) fn is_speculable(self) -> bool {
        self == Effects::NONE
    }
}

impl Expr {
    /// The effects of computing a result of type `ty`, apart from the floating-point environment.
    #[inline]
    fn effects(&self, ty: Type) -> Effects {
        match *self {
            Expr::Load(_, access) => Effects { observable: access.volatile, ..Effects::LOAD },
            Expr::Binary(op, _, _, divisor) if ty.is_integer() => {
                let traps = match op {
                    BinaryOp::Div | BinaryOp::Rem => matches!(divisor.as_int(), None | Some(0 | -1)),
                    BinaryOp::UnsignedDiv | BinaryOp::UnsignedRem => {
                        matches!(divisor.as_int(), None | Some(0))
                    }
                    _ => false,
                };
                Effects { traps, ..Effects::NONE }
            }
            _ => Effects::NONE,
        }
    }
}

impl Call {
    /// The effects of the call, given what is known of its callee.
    pub(crate) fn effects(&self, symbols: &Symbols) -> Effects {
        let purity = match self.callee {
            Operand::Symbol(callee) => symbols[callee].attributes.purity,
            _ => Purity::Impure,
        };
        if purity == Purity::Impure {
            return Effects::ANY;
        }
        let copies_argument = self.signature.parameters.iter().any(|ty| matches!(ty, AbiType::Aggregate(_)));
        Effects {
            reads: purity == Purity::Pure || copies_argument,
            writes: purity == Purity::SetsErrno || matches!(self.destination, Destination::Memory(_)),
            traps: true,
            observable: false,
        }
    }
}

impl Primitive {
    /// The effects of using the primitive.
    pub(crate) fn effects(&self) -> Effects {
        match self {
            Primitive::MemCopy | Primitive::MemMove => Effects { reads: true, ..Effects::STORE },
            Primitive::MemSet => Effects::STORE,
            Primitive::Unknown | Primitive::FrameAddress | Primitive::ReturnAddress => Effects::NONE,
            Primitive::Alloca
            | Primitive::StackSave
            | Primitive::Opaque
            | Primitive::Prefetch
            | Primitive::Read
            | Primitive::Print => Effects::OBSERVABLE,
            Primitive::VaStart
            | Primitive::VaArg(_)
            | Primitive::StackRestore
            | Primitive::AtomicLoad
            | Primitive::AtomicStore
            | Primitive::AtomicUpdate(_)
            | Primitive::AtomicCompareSwap
            | Primitive::Fence
            | Primitive::Barrier
            | Primitive::SaveRegisters
            | Primitive::SetJump
            | Primitive::LongJump
            | Primitive::Asm(_) => Effects::ANY,
        }
    }
}

impl super::Function {
    /// The effects of computing a result of type `ty` in this function.
    #[inline]
    pub(crate) fn expr_effects(&self, expr: &Expr, ty: Type) -> Effects {
        let FloatEnvironment { trapping, rounding } = self.float_environment;
        match (trapping || rounding).then(|| expr.float_effect(ty, |operand| self.type_of(operand))) {
            None | Some(FloatEffect::None) => expr.effects(ty),
            Some(FloatEffect::Raises) => Effects { traps: trapping, ..Effects::NONE },
            Some(FloatEffect::Rounds) => Effects { traps: trapping, reads: rounding, ..Effects::NONE },
        }
    }

    /// Whether an expression may have another value for the same operands, once the rounding mode changes.
    #[inline]
    pub(crate) fn depends_on_rounding(&self, expr: &Expr, ty: Type) -> bool {
        self.float_environment.rounding
            && expr.float_effect(ty, |operand| self.type_of(operand)) == FloatEffect::Rounds
    }
    /// The effects of one of this function's instructions.
    #[inline]
    pub(crate) fn effects(&self, inst: super::Inst, symbols: &Symbols) -> Effects {
        match &self[inst].op {
            Op::Assign(var, expr) => self.expr_effects(expr, self[*var].ty),
            Op::Store(_, _, access) => Effects { observable: access.volatile, ..Effects::STORE },
            Op::Call(call) => call.effects(symbols),
            Op::Primitive(call) => call.primitive.effects(),
            Op::Nop => Effects::NONE,
            Op::Return(_) => Effects { reads: true, ..Effects::OBSERVABLE },
            Op::Jump(_) | Op::Branch(_) | Op::Switch(_) | Op::Trap | Op::Unreachable => Effects::OBSERVABLE,
        }
    }
}

//! The builtins that reach into the call stack.

use hoist_middle::Target;

use super::Call;
use crate::check::{Checked, Checker};
use crate::source::Span;
use crate::typed::{BinaryOperator, Builtin, ExprId};
use crate::types::Type;

/// The alignment of what `alloca` returns.
const STACK_ALIGNMENT: i32 = 16;
/// How many frames up `__builtin_frame_address` can look.
const DEEPEST_FRAME: i128 = 255;

impl Checker<'_> {
    pub(super) fn alloca_with_align(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [size, bits] = self.operands(call)?;
        let size = self.pass(size, Type::SIZE)?;
        match i32::try_from(self.require_integer_constant(bits, "alignment")?) {
            Ok(bits @ 8..) if bits.count_ones() == 1 => Ok(self.alloca(size, bits / 8, call.span)),
            _ => self.error(self.span(bits), "alignment must be a power of two, in bits, of at least 8"),
        }
    }

    pub(super) fn alloca(&mut self, size: ExprId, alignment: i32, span: Span) -> ExprId {
        let alignment = self.integer(alignment.max(STACK_ALIGNMENT), Type::SIZE, span);
        self.builtin(Builtin::Alloca, &[size, alignment], Type::VOID_POINTER, span)
    }

    /// `__builtin_frame_address` or `__builtin_return_address`. Callers are found through the frame
    /// records, each of which holds the address of the one before and a return address.
    pub(super) fn frame_query(&mut self, builtin: Builtin, call: Call<'_>) -> Checked<ExprId> {
        let [level] = self.operands(call)?;
        let level = match self.require_integer_constant(level, "frame level")? {
            0 => return Ok(self.builtin(builtin, &[], Type::VOID_POINTER, call.span)),
            // Compilers do not agree on where the record is, so gcc gives up here too.
            1..=DEEPEST_FRAME if self.options.target == Target::Riscv64 => {
                return Ok(self.integer(0, Type::VOID_POINTER, call.span));
            }
            level @ 1..=DEEPEST_FRAME => level,
            _ => {
                return self
                    .error(self.span(level), format!("frame level must be from 0 to {DEEPEST_FRAME}"));
            }
        };
        let own = self.builtin(Builtin::FrameAddress, &[], Type::VOID_POINTER, call.span);
        let frame = (0..level).fold(own, |frame, _| self.pointer_at(frame));
        if builtin == Builtin::FrameAddress {
            return Ok(frame);
        }
        let word = self.integer(8, Type::LONG, call.span);
        let slot = self.binary(BinaryOperator::Offset, frame, word, call.span);
        Ok(self.pointer_at(slot))
    }

    fn pointer_at(&mut self, address: ExprId) -> ExprId {
        let place = self.view_as(address, Type::VOID_POINTER);
        self.read(place)
    }
}

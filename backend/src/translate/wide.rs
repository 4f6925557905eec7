//! The operations on `i128` that Cranelift lacks, or does the long way round.

use cranelift_codegen::ir::{InstBuilder, Value, types};
use hoist_middle::ir::{BinaryOp, Relation, Type};

use super::Translator;
use crate::reference::Referent;

impl Translator<'_> {
    /// `None` for an operation that is left to Cranelift.
    pub(super) fn special_wide_binary(&mut self, op: BinaryOp, x: Value, y: Value) -> Option<Value> {
        if let Some(relation) = choosing_relation(op) {
            let takes_left = self.compare(relation, Type::I128, x, y);
            return Some(self.ins().select(takes_left, x, y));
        }
        let name = match op {
            BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UnsignedShr => {
                let count = self.known_bits(y)? % 128;
                return Some(self.shift_wide(op, x, count as i64));
            }
            BinaryOp::Or | BinaryOp::Xor => return Some(self.merge_wide(op, x, y)),
            BinaryOp::Div => "__divti3",
            BinaryOp::UnsignedDiv => "__udivti3",
            BinaryOp::Rem => "__modti3",
            BinaryOp::UnsignedRem => "__umodti3",
            _ => return None,
        };
        self.call_helper(Referent::Library(name), &[(Type::I128, x), (Type::I128, y)], Some(Type::I128))
    }

    /// Cranelift takes every count to be variable, at twenty instructions a shift.
    fn shift_wide(&mut self, op: BinaryOp, x: Value, count: i64) -> Value {
        let [low, high] = self.halves(x);
        // Bits leave the `outer` word for the `inner` one.
        let (outer, inner) = if op == BinaryOp::Shl { (low, high) } else { (high, low) };
        let (outer, inner) = match count {
            0 => (outer, inner),
            1..64 => {
                let (forward, back) = match op {
                    BinaryOp::Shl => (op, BinaryOp::UnsignedShr),
                    _ => (BinaryOp::UnsignedShr, BinaryOp::Shl),
                };
                let (kept, carried) =
                    (self.shift_word(forward, inner, count), self.shift_word(back, outer, 64 - count));
                (self.shift_word(op, outer, count), self.ins().bor(kept, carried))
            }
            _ if op == BinaryOp::Shr => {
                (self.shift_word(op, outer, 63), self.shift_word(op, outer, count - 64))
            }
            _ => (self.integer(types::I64, 0), self.shift_word(op, outer, count - 64)),
        };
        if op == BinaryOp::Shl { self.ins().iconcat(outer, inner) } else { self.ins().iconcat(inner, outer) }
    }

    fn shift_word(&mut self, op: BinaryOp, word: Value, count: i64) -> Value {
        if count == 0 || self.known_bits(word) == Some(0) {
            return word;
        }
        let count = self.integer(types::I32, count);
        self.binary(op, Type::I64, word, count)
    }

    /// `|` or `^` word by word, which costs nothing where two words are only put together.
    fn merge_wide(&mut self, op: BinaryOp, x: Value, y: Value) -> Value {
        let (x, y) = (self.halves(x), self.halves(y));
        let [low, high] = [0, 1].map(|word| match (self.known_bits(x[word]), self.known_bits(y[word])) {
            (Some(0), _) => y[word],
            (_, Some(0)) => x[word],
            _ => self.binary(op, Type::I64, x[word], y[word]),
        });
        self.ins().iconcat(low, high)
    }
}

/// For a minimum or a maximum, the relation under which it is its left operand.
fn choosing_relation(op: BinaryOp) -> Option<Relation> {
    match op {
        BinaryOp::Min => Some(Relation::Lt),
        BinaryOp::Max => Some(Relation::Gt),
        BinaryOp::UnsignedMin => Some(Relation::UnsignedLt),
        BinaryOp::UnsignedMax => Some(Relation::UnsignedGt),
        _ => None,
    }
}

//! Reads and writes bit-fields with loads, stores, shifts and masks.

use hoist_middle::ir::{self, Access, Address, BinaryOp, Operand};

use super::function::Lowerer;
use crate::types::{BitField, Type};

/// The bits of a field that one load or store reaches.
struct Piece {
    /// Where the integer that holds them starts in the access unit, in bytes.
    offset: u64,
    ty: ir::Type,
    /// The number of bits below them in that integer.
    shift: u32,
    width: u32,
    /// The number of bits below them in the field.
    significance: u32,
}

/// Cuts an access unit into integers of at most 8 bytes. Only a packed record's has several.
fn pieces(field: BitField) -> impl Iterator<Item = Piece> {
    let (low, high) = (u32::from(field.shift), u32::from(field.shift) + u32::from(field.width));
    let mut offset = 0;
    std::iter::from_fn(move || {
        let size = 1 << (u32::from(field.unit_size) - offset).checked_ilog2()?.min(3);
        offset += size;
        Some((offset - size, size))
    })
    .filter_map(move |(offset, size)| {
        let (start, end) = (low.max(8 * offset), high.min(8 * (offset + size)));
        let ty = ir::Type::integer(size.into()).filter(|_| start < end)?;
        let (shift, width) = (start - 8 * offset, end - start);
        Some(Piece { offset: offset.into(), ty, shift, width, significance: start - low })
    })
}

fn ones(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

impl Lowerer<'_> {
    pub(super) fn load_bit_field(
        &mut self,
        unit: Address,
        field: BitField,
        access: Access,
        ty: Type,
    ) -> Operand {
        let mut result = None;
        for piece in pieces(field) {
            let is_signed =
                self.types.is_signed(ty) && piece.significance + piece.width == u32::from(field.width);
            let address = self.builder.displace(unit, piece.offset);
            let loaded = self.builder.load(piece.ty, address, access);
            let bits = self.extract_bits(loaded, piece.shift, piece.width, is_signed);
            let bits = self.builder.resize(bits, is_signed, self.unit.scalar_type(ty));
            let bits = self.builder.shift(BinaryOp::Shl, bits, piece.significance);
            result = Some(result.map_or(bits, |lower| self.builder.binary(BinaryOp::Or, lower, bits)));
        }
        result.expect("a bit-field with a name has bits")
    }

    pub(super) fn store_bit_field(&mut self, unit: Address, field: BitField, access: Access, value: Operand) {
        for piece in pieces(field) {
            let address = self.builder.displace(unit, piece.offset);
            let bits = self.builder.shift(BinaryOp::UnsignedShr, value, piece.significance);
            let mut bits = self.builder.resize(bits, false, piece.ty);
            if piece.width < piece.ty.bits() {
                bits = self.mask(bits, ones(piece.width));
                bits = self.builder.shift(BinaryOp::Shl, bits, piece.shift);
                let old = self.builder.load(piece.ty, address, access);
                let others = self.mask(old, !(ones(piece.width) << piece.shift));
                let is_clear = bits.as_int() == Some(0);
                bits = if is_clear { others } else { self.builder.binary(BinaryOp::Or, others, bits) };
            }
            self.builder.store(address, bits, access);
        }
    }

    /// The `width` bits of `value` above its lowest `shift`, extended to fill its type.
    pub(super) fn extract_bits(
        &mut self,
        value: Operand,
        shift: u32,
        width: u32,
        is_signed: bool,
    ) -> Operand {
        let above = self.builder.type_of(value).bits() - shift - width;
        if is_signed {
            let raised = self.builder.shift(BinaryOp::Shl, value, above);
            return self.builder.shift(BinaryOp::Shr, raised, above + shift);
        }
        let lowered = self.builder.shift(BinaryOp::UnsignedShr, value, shift);
        if above == 0 { lowered } else { self.mask(lowered, ones(width)) }
    }

    fn mask(&mut self, value: Operand, mask: u128) -> Operand {
        let mask = self.builder.constant(self.builder.type_of(value), mask);
        self.builder.binary(BinaryOp::And, value, mask)
    }
}

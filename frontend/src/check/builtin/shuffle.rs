//! The builtins that rearrange the lanes of vectors.

use super::Call;
use crate::check::build::Steps;
use crate::check::{Checked, Checker};
use crate::typed::{BinaryOperator, ExprId, Store};
use crate::types::{ArrayLength, Type};

impl Checker<'_> {
    /// `__builtin_shuffle(a, mask)` or `__builtin_shuffle(a, b, mask)`
    pub(super) fn shuffle(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let values = self.values(call.arguments)?;
        let Some((&mask, sources)) =
            values.split_last().filter(|(_, sources)| matches!(sources.len(), 1 | 2))
        else {
            return self.wrong_count(call, values.len().clamp(2, 3));
        };
        let mut steps = Steps::new();
        let (lanes, total) = self.concatenate(sources, call, &mut steps)?;
        let (ty, mask_type) = (self.ty(sources[0]), self.ty(mask));
        let count = self.lane_count(mask_type).filter(|&count| {
            Some(count) == self.lane_count(ty) && self.types.is_integer(self.lane_type(mask_type))
        });
        let Some(count) = count else {
            return self.wrong_operand(call, mask, "a mask of as many integers as the vectors have elements");
        };
        let (indices, _) = self.concatenate(&[mask], call, &mut steps)?;
        let mut chosen = Vec::new();
        for position in 0..count {
            let position = self.integer(position, Type::LONG, call.span);
            let index = self.lane_at(indices, position)?;
            let index = self.convert(index, Type::LONG);
            let index = self.binary_with(BinaryOperator::And, index, total - 1);
            chosen.push(self.lane_at(lanes, index)?);
        }
        let result = self.vector_of(chosen, ty, call);
        Ok(self.sequence(steps, result))
    }

    /// `__builtin_shufflevector(a, b, index, ...)`
    pub(super) fn shuffle_vector(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let (sources, indices) = self.leading_operands::<2>(call)?;
        let mut steps = Steps::new();
        let (lanes, total) = self.concatenate(&sources, call, &mut steps)?;
        let mut chosen = Vec::new();
        for index in indices {
            // -1 asks for any value.
            let position = self.require_integer_constant(index, "index")?;
            if !(-1..total.into()).contains(&position) {
                return self.error(self.span(index), "index is outside the two vectors");
            }
            let position = self.integer(position.max(0), Type::LONG, call.span);
            chosen.push(self.lane_at(lanes, position)?);
        }
        let element = self.lane_type(self.ty(sources[0]));
        let ty = self.vector_type(
            element,
            self.types.size(element).unwrap_or(0) * chosen.len() as u64,
            call.span,
        )?;
        let result = self.vector_of(chosen, ty, call);
        Ok(self.sequence(steps, result))
    }

    /// Copies vectors end to end. Returns a pointer to their lanes, and the number of these.
    fn concatenate(
        &mut self,
        vectors: &[ExprId],
        call: Call<'_>,
        steps: &mut Steps,
    ) -> Checked<(ExprId, u32)> {
        let element = self.lane_type(self.ty(vectors[0]));
        let (mut stores, mut total) = (Vec::new(), 0);
        for &value in vectors {
            let ty = self.ty(value);
            let Some(count) = self.lane_count(ty).filter(|_| self.types.same(self.lane_type(ty), element))
            else {
                return self.wrong_operand(call, value, "vectors of one element type");
            };
            stores.push(Store {
                offset: u64::from(total) * self.types.size(element).unwrap_or(0),
                bit_field: None,
                value,
            });
            total += count;
        }
        let lane = self.types.decorate(element, |decoration| decoration.may_alias = true);
        let array = self.types.array_of(lane, ArrayLength::Fixed(total.into()));
        let copy = self.initialized_temporary(array, stores, call.span);
        let pointer = self.load(copy)?;
        Ok((self.save(pointer, steps), total))
    }

    fn lane_at(&mut self, lanes: ExprId, index: ExprId) -> Checked<ExprId> {
        let span = self.span(index);
        let distance = self.byte_distance(self.ty(lanes), index, span)?;
        let address = self.binary(BinaryOperator::Offset, lanes, distance, span);
        let lane = self.dereference(address, span);
        Ok(self.read(lane))
    }

    fn vector_of(&mut self, lanes: Vec<ExprId>, ty: Type, call: Call<'_>) -> ExprId {
        let size = self.types.size(self.lane_type(ty)).unwrap_or(0);
        let stores = (0..)
            .zip(lanes)
            .map(|(index, value)| Store { offset: index * size, bit_field: None, value })
            .collect();
        let vector = self.initialized_temporary(ty, stores, call.span);
        self.read(vector)
    }
}

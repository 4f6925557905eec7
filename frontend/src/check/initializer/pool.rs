//! The strings of a huge table. An entity for each would take many times the memory of its text, so they
//! lie end to end in one.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cursor::Subobject;
use super::progress::Progress;
use crate::check::Checker;
use crate::check::constant::DecodedString;
use crate::source::Span;
use crate::typed::{BinaryOperator, Definition, EntityId, ExprId, ExprKind, StaticData};
use crate::types::{ArrayLength, Type};

/// How many stores a table makes before its strings are pooled.
const FEWEST_STORES: usize = 1 << 16;

pub(super) struct Pool {
    entity: EntityId,
    /// Where a string with each hash starts.
    offsets: FxHashMap<u32, usize>,
}

impl Checker<'_> {
    /// A string that initializes `target`, with its terminator, as a place.
    pub(super) fn initial_string(
        &mut self,
        mut string: DecodedString,
        target: Subobject,
        span: Span,
        progress: &mut Progress,
    ) -> ExprId {
        if progress.written < FEWEST_STORES || self.types.size(string.element) != Some(1) {
            return self.string_place(string, span);
        }
        // Nothing refers to the strings that are copied into arrays, so their pool is dropped in the end.
        let pool =
            if self.types.is_array(target.ty) { &mut progress.copied } else { &mut progress.pointed_to };
        let pool = pool.get_or_insert_with(|| self.new_pool(span));
        string.bytes.push(0);
        let offset = self.add_to_pool(pool, &string.bytes);
        let whole = self.global(pool.entity, span);
        let (start, offset) = (self.address_of(whole), self.integer(offset as u64, Type::LONG, span));
        let address = self.binary(BinaryOperator::Offset, start, offset, span);
        let ty = self.types.array_of(string.element, ArrayLength::Fixed(string.bytes.len() as u64));
        self.node(ExprKind::Dereference(address), ty, span)
    }

    fn new_pool(&mut self, span: Span) -> Pool {
        let ty = self.types.array_of(Type::CHAR, ArrayLength::Unknown);
        let data = StaticData { alignment: 1, is_read_only: true, ..StaticData::default() };
        Pool { entity: self.literal_entity(ty, data, span), offsets: FxHashMap::default() }
    }

    fn add_to_pool(&mut self, pool: &mut Pool, bytes: &[u8]) -> usize {
        let Definition::Data(data) = &mut self.entities[pool.entity].definition else {
            unreachable!("a pool is data")
        };
        let offset = pool.offsets.entry(FxBuildHasher.hash_one(bytes) as u32).or_insert(data.bytes.len());
        if !data.bytes[*offset..].starts_with(bytes) {
            *offset = data.bytes.len();
            data.bytes.extend_from_slice(bytes);
            data.size = data.bytes.len() as u64;
        }
        *offset
    }
}

//! Copies of structs, unions, arrays and vectors.
//!
//! A record of a few words is copied member by member. That takes hardly more instructions than
//! copying its bytes, each load matches the store that probably came just before it, and the stores
//! say what they change, so that the optimizer need not forget all it knows of memory.

use hoist_middle::ir::{self, Access, Address, Operand, Primitive};
use smallvec::SmallVec;

use super::function::Lowerer;
use super::representation::Representation;
use crate::options::Optimization;
use crate::types::{RecordKind, Type, TypeKind};

const WORD: u64 = 8;
const MOST_WORDS: usize = 3;

/// A scalar that is copied by one load and one store.
struct Word {
    offset: u64,
    ty: ir::Type,
    access: Access,
}

type Words = SmallVec<[Word; MOST_WORDS]>;

impl Lowerer<'_> {
    /// Copies an object. `destination` is what the aliasing rules say of it as a whole, if they apply.
    pub(super) fn copy(&mut self, to: Address, from: Address, ty: Type, destination: Option<Access>) {
        let Some(words) = self.words(to, ty, destination.unwrap_or_default()) else {
            return self.copy_bytes(to, from, ty);
        };
        let [to, from] = [to, from].map(|address| self.with_constant_offset(address));
        let mut values = SmallVec::<[Operand; MOST_WORDS]>::new();
        for word in &words {
            let address = self.builder.displace(from, word.offset);
            values.push(self.builder.load(word.ty, address, Access::default()));
        }
        for (word, value) in words.iter().zip(values) {
            let address = self.builder.displace(to, word.offset);
            self.builder.store(address, value, destination.map_or(Access::default(), |_| word.access));
        }
    }

    fn with_constant_offset(&mut self, address: Address) -> Address {
        if address.offset.as_int().is_some() {
            address
        } else {
            Address::at(self.builder.pointer(address), 0)
        }
    }

    /// A copy has no volatile form, but between barriers it can be neither moved nor removed.
    pub(super) fn copy_volatile(&mut self, to: Address, from: Address, ty: Type) {
        let pointers = [to, from].map(|address| self.builder.pointer(address));
        self.builder.perform(Primitive::Barrier, &pointers);
        self.copy_bytes(Address::at(pointers[0], 0), Address::at(pointers[1], 0), ty);
        self.builder.perform(Primitive::Barrier, &pointers);
    }

    fn copy_bytes(&mut self, to: Address, from: Address, ty: Type) {
        let size = self.unit.size(ty);
        if size > 0 {
            let (to, from) = (self.builder.pointer(to), self.builder.pointer(from));
            self.builder.perform(Primitive::MemCopy, &[to, from, Operand::int(ir::Type::I64, size as i64)]);
        }
    }

    /// The words in which to copy an object to `to`, if that is the better way.
    /// It is not for an object in the frame, which the optimizer takes apart as it sees fit.
    fn words(&self, to: Address, ty: Type, whole: Access) -> Option<Words> {
        let size = self.unit.size(ty);
        let count = size.div_ceil(WORD) as usize;
        let mut words = Words::new();
        if self.unit.options.optimization == Optimization::None
            || matches!(to.base, Operand::Slot(_))
            || count > MOST_WORDS
            || !self.add_words(&mut words, ty, 0, whole.field)
        {
            return None;
        }
        // Programs compare and hash copies as bytes, so padding must be copied too.
        let has_padding = words.iter().map(|word| u64::from(word.ty.bytes())).sum::<u64>() < size;
        (words.len() == count && !has_padding).then_some(words)
    }

    /// Adds the words of the part of a record that has the number `field`. Fails if it has other parts.
    fn add_words(&self, words: &mut Words, ty: Type, offset: u64, field: u32) -> bool {
        if ty.is_volatile() || self.types.may_alias(ty) {
            return false;
        }
        let scalar = match (self.unit.representation(ty), self.types.kind(ty)) {
            (Representation::Scalar(scalar), _) => Some(scalar),
            (_, TypeKind::Record(id)) if self.types.record(id).kind == RecordKind::Struct => {
                return (0..).zip(&self.types.record(id).members).all(|(index, member)| {
                    let field = self.unit.fields.of(self.types, id, index);
                    member.bit_field.is_none()
                        && self.add_words(words, member.ty, offset + member.offset, field)
                });
            }
            (_, TypeKind::Record(id)) if self.has_only_scalars(id) => ir::Type::integer(self.unit.size(ty)),
            _ => None,
        };
        let Some(scalar) = scalar.filter(|scalar| u64::from(scalar.bytes()) <= WORD) else { return false };
        let access = Access { volatile: false, class: self.class(ty), field };
        words.push(Word { offset, ty: scalar, access });
        true
    }
}

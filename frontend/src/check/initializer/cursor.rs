//! The current subobject of an initializer list, and the designators that move it.
//!
//! A stack of [`Level`]s leads to it from the innermost braces. A designator rebuilds the stack,
//! and elided braces push onto it.

use smallvec::SmallVec;

use super::progress::Progress;
use crate::check::{Checked, Checker, Reported};
use crate::source::Span;
use crate::syntax::ast::{self, Designator};
use crate::typed::{ExprId, Store};
use crate::types::{ArrayLength, BitField, Member, RecordKind, Type, TypeKind};

/// How many stores the ranges of one initializer may expand to.
const MOST_REPEATED_STORES: u64 = 1 << 24;

#[derive(Clone, Copy)]
pub(super) struct Subobject {
    pub ty: Type,
    pub offset: u64,
    pub bit_field: Option<BitField>,
}

/// An aggregate, and the index of its element or member that comes next.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub aggregate: Subobject,
    pub index: u64,
}

pub(super) type Levels = SmallVec<[Level; 4]>;

/// A range designator: `count` more copies of the item, each `stride` bytes before the last.
pub(super) struct Repeat {
    count: u64,
    stride: u64,
    span: Span,
}

impl Checker<'_> {
    pub(super) fn has_subobjects(&self, ty: Type) -> bool {
        matches!(self.types.kind(ty), TypeKind::Array(..) | TypeKind::Record(_) | TypeKind::Vector(..))
    }

    /// Leaves the aggregates that are full, and gives the subobject that comes next.
    pub(super) fn next_subobject(&self, levels: &mut Levels) -> Option<Subobject> {
        loop {
            let found = self.subobject(levels.last_mut()?);
            if found.is_some() || levels.len() == 1 {
                return found;
            }
            levels.pop();
            self.step(levels);
        }
    }

    /// The subobject at the level's index, which first moves past any unnamed bit-fields.
    pub(super) fn subobject(&self, level: &mut Level) -> Option<Subobject> {
        let Subobject { ty, offset, .. } = level.aggregate;
        let (element, length) = match self.types.kind(ty) {
            TypeKind::Record(id) => {
                let members = self.types.record(id).members.get(level.index as usize..)?;
                let skipped =
                    members.iter().position(|member| member.name.is_some() || member.bit_field.is_none())?;
                level.index += skipped as u64;
                let Member { ty, offset: distance, bit_field, .. } = members[skipped];
                return Some(Subobject { ty, offset: offset.saturating_add(distance), bit_field });
            }
            TypeKind::Array(element, ArrayLength::Fixed(length)) => (element, length),
            TypeKind::Array(element, _) => (element, u64::MAX),
            TypeKind::Vector(element, lanes) => (element, lanes.into()),
            _ => return None,
        };
        let offset = offset.saturating_add(level.index.saturating_mul(self.types.size(element)?));
        (level.index < length).then_some(Subobject { ty: element, offset, bit_field: None })
    }

    /// Moves past the current subobject. A union has only one.
    pub(super) fn step(&self, levels: &mut Levels) {
        let level = levels.last_mut().expect("the braces are a level");
        level.index = match self.types.as_record(level.aggregate.ty) {
            Some(record) if record.kind == RecordKind::Union => record.members.len() as u64,
            _ => level.index.saturating_add(1),
        };
    }

    /// Records what initializing the current subobject means for the aggregates round it.
    pub(super) fn enter(&self, levels: &Levels, progress: &mut Progress) {
        for &Level { aggregate: Subobject { ty, offset, .. }, index } in levels {
            match self.types.kind(ty) {
                TypeKind::Array(element, ArrayLength::Unknown) => {
                    self.extend_open_array(offset, element, index + 1, progress)
                }
                TypeKind::Record(id) if self.types.record(id).kind == RecordKind::Union => {
                    progress.choose_member(offset, id, index, self.types.record(id).size)
                }
                _ => {}
            }
        }
    }

    pub(super) fn designate(
        &mut self,
        levels: &mut Levels,
        designators: &[Designator],
    ) -> Checked<Vec<Repeat>> {
        levels.truncate(1);
        let mut repeats = Vec::new();
        for (position, designator) in designators.iter().enumerate() {
            if position > 0 {
                self.descend(levels);
            }
            let ty = levels[levels.len() - 1].aggregate.ty;
            let path = match designator {
                Designator::Member(name) => {
                    self.member_path(ty, *name)?.iter().map(|&(_, index)| index.into()).collect()
                }
                Designator::Index(index) => vec![self.designated_index(ty, index)?],
                Designator::Range(first, last) => {
                    let (start, end) = (self.designated_index(ty, first)?, self.designated_index(ty, last)?);
                    let span = first.span.to(last.span);
                    let Some(count) = end.checked_sub(start) else {
                        return self.error(span, "designator range is empty");
                    };
                    let stride =
                        self.types.element(ty).and_then(|element| self.types.size(element)).unwrap_or(0);
                    repeats.push(Repeat { count, stride, span });
                    vec![end]
                }
            };
            for (depth, index) in path.into_iter().enumerate() {
                if depth > 0 {
                    self.descend(levels);
                }
                levels.last_mut().expect("the braces are a level").index = index;
            }
        }
        Ok(repeats)
    }

    fn descend(&self, levels: &mut Levels) {
        let aggregate = self.next_subobject(levels).expect("a designator names a subobject");
        levels.push(Level { aggregate, index: 0 });
    }

    fn designated_index(&mut self, array: Type, expr: &ast::Expr) -> Checked<u64> {
        let length = match self.types.kind(array) {
            TypeKind::Array(_, ArrayLength::Fixed(length)) => length,
            TypeKind::Array(..) => i64::MAX as u64,
            TypeKind::Error => return Err(Reported),
            _ => {
                return self.error(
                    expr.span,
                    format!("an array designator cannot be used to initialize {}", self.quote(array)),
                );
            }
        };
        let (index, _) = self.integer_constant(expr, "array designator")?;
        match u64::try_from(index) {
            Ok(index) if index < length => Ok(index),
            _ => self.error(
                expr.span,
                format!("designator {index} is outside the bounds of {}", self.quote(array)),
            ),
        }
    }

    /// Copies the stores from `first_store` on, which initialized `last`, to the rest of each range.
    pub(super) fn repeat(
        &mut self,
        last: Subobject,
        first_store: usize,
        repeats: &[Repeat],
        progress: &mut Progress,
    ) -> Checked<()> {
        let copies = repeats.iter().fold(1_u64, |product, repeat| product.saturating_mul(repeat.count + 1));
        let added = copies.saturating_mul((progress.stores.len() - first_store).max(1) as u64);
        let earlier = progress.written + first_store;
        if added.saturating_add(earlier as u64) > MOST_REPEATED_STORES {
            return self.error(
                repeats[0].span,
                format!("designator ranges exceed the limit of {MOST_REPEATED_STORES} values"),
            );
        }
        let originals: Vec<_> = progress.stores[first_store..]
            .iter_mut()
            .map(|store| Store { value: self.share(&mut store.value), ..*store })
            .collect();
        let distances = repeats.iter().fold(vec![0], |distances, repeat| {
            distances
                .iter()
                .flat_map(|distance| (0..=repeat.count).map(move |step| distance + step * repeat.stride))
                .collect()
        });
        for distance in distances.into_iter().skip(1).rev() {
            if earlier > 0 && self.has_subobjects(last.ty) {
                progress.erase(last.offset - distance, self.types.size(last.ty).unwrap_or(0));
            }
            for store in &originals {
                progress.push(Store { offset: store.offset - distance, ..*store }, self.store_size(store));
            }
        }
        Ok(())
    }

    /// Returns an expression that gives `value` again without evaluating it twice, changing it if need be.
    fn share(&mut self, value: &mut ExprId) -> ExprId {
        let store = Store { offset: 0, bit_field: None, value: *value };
        if self.types.is_array(self.ty(*value)) || self.image_of(&[store]).is_ok() {
            return *value;
        }
        let mut steps = Vec::new();
        let saved = self.save(*value, &mut steps);
        *value = self.sequence(steps, saved);
        saved
    }
}

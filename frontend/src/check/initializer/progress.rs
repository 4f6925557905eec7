//! The stores that an initializer has made so far, and which of them later ones override.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::pool::Pool;
use crate::check::Checker;
use crate::check::constant::Image;
use crate::typed::{ExprKind, Store};
use crate::types::{RecordId, Type};

#[derive(Default)]
pub(super) struct Progress {
    pub stores: Vec<Store>,
    /// The end of the furthest store.
    frontier: u64,
    pub is_disordered: bool,
    /// Bytes that were initialized anew, each with the number of stores that came before.
    pub erasures: Vec<(usize, Range<u64>)>,
    /// For a union at an offset, the member being initialized, if that is not its first.
    union_members: FxHashMap<(u64, RecordId), u64>,
    /// The length so far of the one array whose length is unknown, and where it ends.
    pub open_length: u64,
    pub extent: u64,
    /// The least and greatest offsets at which an array of unknown length was initialized.
    pub open_offsets: Option<(u64, u64)>,
    pub has_failed: bool,
    /// Whether the object is `constexpr`, so that no conversion may change a value.
    pub must_be_exact: bool,
    /// Where a table's stores go as soon as they are made, and how many have gone there.
    pub image: Option<Image>,
    pub written: usize,
    /// A huge table's strings, by how they are used.
    pub pointed_to: Option<Pool>,
    pub copied: Option<Pool>,
    /// How many range designators lead to the current item.
    pub open_ranges: usize,
}

impl Progress {
    pub(super) fn push(&mut self, store: Store, size: u64) {
        self.is_disordered |= store.offset < self.frontier;
        self.frontier = self.frontier.max(store.offset.saturating_add(size));
        self.stores.push(store);
    }

    /// Initializing another member of a union discards what the earlier one was given.
    pub(super) fn choose_member(&mut self, offset: u64, union: RecordId, index: u64, size: u64) {
        if self.union_members.get(&(offset, union)).copied().unwrap_or(0) != index {
            self.union_members.insert((offset, union), index);
            self.erase(offset, size);
        }
    }

    pub(super) fn erase(&mut self, offset: u64, size: u64) {
        if offset < self.frontier && size > 0 {
            self.erasures.push((self.stores.len(), offset..offset.saturating_add(size)));
        }
    }
}

impl Checker<'_> {
    pub(super) fn store_size(&self, store: &Store) -> u64 {
        store.bit_field.map_or_else(
            || self.types.size(self.ty(store.value)).unwrap_or(0),
            |field| field.unit_size.into(),
        )
    }

    pub(super) fn extend_open_array(&self, offset: u64, element: Type, length: u64, progress: &mut Progress) {
        let size = length.saturating_mul(self.types.size(element).unwrap_or(0));
        let (least, greatest) = progress.open_offsets.unwrap_or((offset, offset));
        progress.open_offsets = Some((least.min(offset), greatest.max(offset)));
        progress.open_length = progress.open_length.max(length);
        progress.extent = progress.extent.max(offset.saturating_add(size));
    }

    /// Removes the stores to bytes that were later initialized anew.
    pub(super) fn drop_erased_stores(&mut self, progress: &mut Progress) {
        if progress.erasures.is_empty() {
            return;
        }
        // Disjoint ranges, from start to end. Subobjects nest, so two ranges never merely overlap.
        let mut erased = BTreeMap::<u64, u64>::new();
        let is_erased = |erased: &BTreeMap<u64, u64>, bytes: &Range<u64>| {
            erased.range(..=bytes.start).next_back().is_some_and(|(_, &end)| bytes.end <= end)
        };
        let mut kept: Vec<Store> = Vec::with_capacity(progress.stores.len());
        for (index, store) in progress.stores.iter().enumerate().rev() {
            while let Some((_, bytes)) = progress.erasures.pop_if(|(before, _)| *before > index) {
                if !is_erased(&erased, &bytes) {
                    erased.extract_if(bytes.clone(), |_, _| true).for_each(drop);
                    erased.insert(bytes.start, bytes.end);
                }
            }
            let end = store.offset.saturating_add(self.store_size(store));
            if erased.range(..end).next_back().is_none_or(|(_, &erased_end)| erased_end <= store.offset) {
                kept.push(*store);
            } else if let (ExprKind::Comma(step, _), Some(next)) = (self.kind(store.value), kept.last_mut()) {
                // One store of a range computes the value that the others, which follow it, share.
                next.value = self.sequence([step].into_iter().collect(), next.value);
            }
        }
        kept.reverse();
        progress.stores = kept;
        progress.is_disordered = true;
    }
}

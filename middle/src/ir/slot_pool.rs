//! Gives one slot to objects whose lives do not overlap, so that a frame is no larger than it need be.
//!
//! It is done as the slots are made, while the objects' lives are still known. From then on the optimizer sees
//! a single slot, and so keeps the accesses to its objects in order.

use std::collections::BTreeSet;

use cranelift_entity::EntitySet;

use super::{Function, Slot, SlotData};

/// An object of up to this many bytes always has its own slot. It may yet become variables, which one escaping
/// address in a shared slot would prevent.
const LARGEST_PRIVATE: u64 = 32;
/// The same for an object that no pointer leads to.
const LARGEST_UNADDRESSED: u64 = 128;
/// Larger objects have their own slots too, until they take this many bytes in all.
const BUDGET: u64 = 512;

/// The slots of one function that several objects may share.
#[derive(Debug, Default)]
pub struct SlotPool {
    members: EntitySet<Slot>,
    /// Those that hold no living object, by size.
    spare: BTreeSet<(u64, Slot)>,
    size: u64,
}

impl SlotPool {
    /// Whether an object of that size may share a slot. `is_addressed` says whether a pointer may lead to it.
    pub fn admits(size: u64, is_addressed: impl FnOnce() -> bool) -> bool {
        size > LARGEST_UNADDRESSED || size > LARGEST_PRIVATE && is_addressed()
    }

    /// A slot for an object whose life begins.
    pub fn take(&mut self, function: &mut Function, object: SlotData) -> Slot {
        let fitting =
            self.spare.range((object.size, Slot::from_u32(0))..).next().or(self.spare.last()).copied();
        let Some((size, slot)) = fitting.filter(|_| self.size.saturating_add(object.size) > BUDGET) else {
            self.size = self.size.saturating_add(object.size);
            let slot = function.slots.push(object);
            self.members.insert(slot);
            return slot;
        };
        self.spare.remove(&(size, slot));
        self.size = self.size.saturating_add(object.size.saturating_sub(size));
        let shared = &mut function[slot];
        (shared.size, shared.align) = (size.max(object.size), shared.align.max(object.align));
        slot
    }

    /// Ends the life of the object in a slot, if that is one of the pool's.
    pub fn release(&mut self, function: &Function, slot: Slot) {
        if self.members.contains(slot) {
            self.spare.insert((function[slot].size, slot));
        }
    }
}

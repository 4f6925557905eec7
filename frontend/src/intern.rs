//! Interned spellings: every identifier and literal becomes a [`Name`], a small dense number.
//!
//! The spellings of keywords and punctuators are interned first, in the order of their tables, so
//! a name's number alone tells whether it is one of them.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use crate::preprocess::fixed_spellings;

/// An interned spelling. Equal spellings have equal names, except for some literals in a huge unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(u32);

impl Name {
    /// The empty spelling.
    pub(crate) const EMPTY: Name = Name(0);

    /// The name with this index.
    pub(crate) const fn from_index(index: usize) -> Name {
        Name(index as u32)
    }

    /// A dense index below [`Interner::len`], for tables that need no hashing.
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A slot of the open-addressing table. [`Name::EMPTY`] marks a free one.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    name: Name,
}

const FREE: Slot = Slot { hash: 0, name: Name::EMPTY };
const INITIAL_SLOTS: usize = 1 << 12;
/// Past this many names, the unit is mostly data, and a new literal is not entered in the hash table.
const MOST_HASHED_LITERALS: usize = 1 << 19;

/// The spellings of one translation unit.
pub(crate) struct Interner {
    /// All spellings, end to end.
    spellings: Vec<u8>,
    /// Name `n` is `spellings[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<usize>,
    slots: Vec<Slot>,
    used_slots: usize,
}

impl Interner {
    /// An interner that holds the keywords and punctuators.
    pub(crate) fn new() -> Interner {
        let mut interner = Interner {
            spellings: Vec::new(),
            bounds: vec![0, 0],
            slots: vec![FREE; INITIAL_SLOTS],
            used_slots: 0,
        };
        for spelling in fixed_spellings() {
            interner.intern(spelling);
        }
        interner
    }

    /// The number of names so far.
    pub(crate) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The name of `text`, new if need be.
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        self.intern_bytes(text.as_bytes())
    }

    /// The name of a spelling that need not be UTF-8, as that of a string literal need not.
    pub(crate) fn intern_bytes(&mut self, bytes: &[u8]) -> Name {
        let hash = hash(bytes);
        let index = self.probe(bytes, hash);
        let found = self.slots[index].name;
        if found != Name::EMPTY || bytes.is_empty() {
            return found;
        }
        let name = self.append(bytes);
        self.slots[index] = Slot { hash, name };
        self.used_slots += 1;
        if self.used_slots * 2 > self.slots.len() {
            self.grow();
        }
        name
    }

    /// A name for a number or a string, which need not be the only one with that spelling.
    pub(crate) fn intern_literal(&mut self, bytes: &[u8]) -> Name {
        if self.len() < MOST_HASHED_LITERALS {
            return self.intern_bytes(bytes);
        }
        self.find_bytes(bytes).unwrap_or_else(|| self.append(bytes))
    }

    fn append(&mut self, bytes: &[u8]) -> Name {
        self.spellings.extend_from_slice(bytes);
        self.bounds.push(self.spellings.len());
        Name::from_index(self.len() - 1)
    }

    /// The name of `text`, if it has one.
    pub(crate) fn find(&self, text: &str) -> Option<Name> {
        self.find_bytes(text.as_bytes())
    }

    /// The name of a spelling that need not be UTF-8, if it has one.
    #[inline]
    pub(crate) fn find_bytes(&self, bytes: &[u8]) -> Option<Name> {
        let name = self.slots[self.probe(bytes, hash(bytes))].name;
        (name != Name::EMPTY).then_some(name)
    }

    /// The exact spelling of `name`.
    pub(crate) fn bytes(&self, name: Name) -> &[u8] {
        &self.spellings[self.bounds[name.index()]..self.bounds[name.index() + 1]]
    }

    /// The spelling of `name` as far as it is UTF-8: all of any token but a quoted or stray one.
    pub(crate) fn text(&self, name: Name) -> &str {
        self.bytes(name).utf8_chunks().next().map_or("", |chunk| chunk.valid())
    }

    /// The slot that holds `bytes`, or the free one where they belong.
    fn probe(&self, bytes: &[u8], hash: u32) -> usize {
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            let slot = self.slots[index];
            if slot.name == Name::EMPTY || (slot.hash == hash && self.bytes(slot.name) == bytes) {
                return index;
            }
            index = (index + 1) & mask;
        }
    }

    fn grow(&mut self) {
        let larger = vec![FREE; self.slots.len() * 4];
        let mask = larger.len() - 1;
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot.name != Name::EMPTY {
                let mut index = slot.hash as usize & mask;
                while self.slots[index].name != Name::EMPTY {
                    index = (index + 1) & mask;
                }
                self.slots[index] = slot;
            }
        }
    }
}

fn hash(bytes: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(bytes);
    hasher.finish() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_survive_growth() {
        let mut interner = Interner::new();
        let names: Vec<Name> = (0..20_000).map(|n| interner.intern(&format!("name{n}"))).collect();
        for (n, name) in names.into_iter().enumerate() {
            assert_eq!(interner.text(name), format!("name{n}"));
            assert_eq!(interner.find(&format!("name{n}")), Some(name));
        }
        assert_eq!(interner.find("absent"), None);
        assert_eq!(interner.intern(""), Name::EMPTY);
    }

    #[test]
    fn fixed_spellings_are_distinct() {
        assert_eq!(Interner::new().len(), 1 + fixed_spellings().count());
    }
}

//! A list of ids for each id, all in one allocation.

use std::marker::PhantomData;

use cranelift_entity::EntityRef;

#[derive(Clone, Debug)]
pub(crate) struct MultiMap<Key, Id = Key> {
    starts: Vec<u32>,
    values: Vec<Id>,
    keys: PhantomData<Key>,
}

impl<Key: EntityRef, Id: EntityRef> MultiMap<Key, Id> {
    /// Groups `(key, value)` pairs by key, keeping their order. Every key's index is below `key_count`.
    pub(crate) fn new(key_count: usize, pairs: impl Iterator<Item = (Key, Id)> + Clone) -> Self {
        let mut starts = vec![0u32; key_count + 2];
        pairs.clone().for_each(|(key, _)| starts[key.index() + 2] += 1);
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut values = vec![Id::new(0); starts[key_count + 1] as usize];
        pairs.for_each(|(key, value)| {
            let next = &mut starts[key.index() + 1];
            values[*next as usize] = value;
            *next += 1;
        });
        MultiMap { starts, values, keys: PhantomData }
    }

    #[inline]
    pub(crate) fn of(&self, key: Key) -> &[Id] {
        match self.starts.get(key.index()..key.index() + 2) {
            Some(&[start, end]) => &self.values[start as usize..end as usize],
            _ => &[],
        }
    }
}

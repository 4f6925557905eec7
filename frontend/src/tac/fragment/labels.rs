//! Numbers a fragment's statements, and finds where each jump goes.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::tree::{Fragment, Label, LabelKey};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::tac::unknown;

pub(super) struct Labels<'a> {
    /// Each statement's number.
    pub numbers: Vec<u32>,
    /// The index of the statement that each label or number names. One past the last is the exit.
    places: FxHashMap<LabelKey<'a>, usize>,
}

impl<'a> Labels<'a> {
    pub(super) fn new(fragment: &Fragment<'a>, diagnostics: &mut Diagnostics) -> Labels<'a> {
        let mut labels = Labels { numbers: Vec::new(), places: FxHashMap::default() };
        let mut typed_numbers = vec![None; fragment.statements.len() + 1];
        for &(label, index) in &fragment.labels {
            if labels.places.insert(label.key, index).is_some() {
                diagnostics.report(repeated(label, fragment));
            }
            if let LabelKey::Number(number) = label.key {
                typed_numbers[index] = Some(number);
            }
        }
        labels.number(&typed_numbers);
        for &target in fragment.statements.iter().flat_map(|statement| statement.kind.targets()) {
            if !labels.places.contains_key(&target.key) {
                diagnostics.report(labels.missing(target));
            }
        }
        labels
    }

    /// The index of the statement that a jump goes to.
    pub(super) fn place(&self, target: Label<'a>) -> usize {
        self.places[&target.key]
    }

    /// A statement with no number gets the next that is free, and so does the exit.
    fn number(&mut self, typed_numbers: &[Option<u32>]) {
        let mut previous = 0;
        for (index, typed) in typed_numbers.iter().enumerate() {
            previous = typed.unwrap_or_else(|| self.claim_number_after(previous, index));
            self.numbers.push(previous);
        }
        self.numbers.pop();
    }

    fn claim_number_after(&mut self, mut number: u32, index: usize) -> u32 {
        loop {
            number += 1;
            if let Entry::Vacant(free) = self.places.entry(LabelKey::Number(number)) {
                free.insert(index);
                return number;
            }
        }
    }

    fn missing(&self, target: Label) -> Diagnostic {
        match target.key {
            LabelKey::Number(number) => {
                Diagnostic::error(target.span, format!("there is no instruction {number}"))
            }
            LabelKey::Name(name) => {
                let known = self.places.keys().filter_map(|key| match *key {
                    LabelKey::Name(name) => Some(name),
                    LabelKey::Number(_) => None,
                });
                unknown(target.span, format!("there is no label '{name}'"), name, known)
            }
        }
    }
}

fn repeated(label: Label, fragment: &Fragment) -> Diagnostic {
    let message = match label.key {
        LabelKey::Name(name) => format!("there are two labels '{name}'"),
        LabelKey::Number(number) => format!("two instructions have the number {number}"),
    };
    let first =
        fragment.labels.iter().find(|(earlier, _)| earlier.key == label.key).map_or(label, |found| found.0);
    Diagnostic::error(label.span, message).with_note(first.span, "the first is here")
}

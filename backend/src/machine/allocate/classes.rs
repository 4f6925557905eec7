//! Finds the values that use all of a vector register, on a target whose calls preserve only the low halves.

use super::Setting;
use super::program::{Partition, Program};
use crate::machine::ir::{Class, FIRST_VIRTUAL, Register, Traits};

/// A value is a vector if an instruction on whole vectors names it, or one that it is copied to or from.
pub(super) fn find_vectors(program: &mut Program, setting: &Setting<'_>) {
    if setting.file.narrowest_vector.bytes() == setting.file.vector_bytes {
        return;
    }
    let is_float = |register: Register| program.classes[register as usize] == Class::Float;
    let (mut vectors, mut copies) = (Vec::new(), Vec::new());
    for part in program.code.iter().chain(program.carriers.iter().flatten()) {
        match part.as_copy() {
            Some((to, _)) if !is_float(to) => {}
            Some((to, from)) if to.min(from) >= FIRST_VIRTUAL => copies.push((to, from)),
            Some((to, from)) => vectors.extend(setting.passes_vectors.then_some(to.max(from))),
            None if part.has(Traits::WHOLE_VECTOR) => {
                vectors
                    .extend(part.operands().map(|(register, _)| register).filter(|&named| is_float(named)));
            }
            None => {}
        }
    }
    if vectors.is_empty() {
        return;
    }
    let mut related = Partition::new(program);
    for (to, from) in copies {
        let (to, from) = (related.leader(to), related.leader(from));
        related.join(to, from);
    }
    for register in vectors.into_iter().filter(|&register| register >= FIRST_VIRTUAL) {
        program.classes[related.leader(register) as usize] = Class::Vector;
    }
    for register in program.virtual_registers() {
        program.classes[register as usize] = program.classes[related.leader(register) as usize];
    }
}

//! Gives each jump the shortest form that reaches.

use cranelift_entity::EntityRef;

use super::Writer;
use super::align::Alignment;
use crate::machine::ir::{Instruction, Label};

/// A point in the stream, as how much of each of its lists comes before it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Mark {
    pub(super) bytes: u32,
    pub(super) relocations: u32,
    pub(super) rules: u32,
    pub(super) origins: u32,
    pub(super) lines: u32,
}

/// A part of the stream, which starts where the one before ends.
pub(super) struct Chunk {
    pub(super) label: Option<Label>,
    pub(super) alignment: Option<Alignment>,
    pub(super) end: Mark,
    pub(super) jump: Option<Jump>,
}

pub(super) struct Jump {
    pub(super) instruction: Instruction,
    pub(super) target: Label,
    /// The size of the branch or the jump that goes to the target.
    pub(super) size: u32,
    /// A branch that cannot reach is negated, to skip a jump that can. This is its size then, and otherwise zero.
    pub(super) skip: u32,
}

impl Jump {
    pub(super) fn new(instruction: Instruction, target: Label) -> Jump {
        Jump { instruction, target, size: 0, skip: 0 }
    }
}

/// Offsets in the finished code.
pub(super) struct Sizes {
    /// Where each chunk starts, and then where the last ends.
    pub(super) starts: Vec<u32>,
    pub(super) labels: Vec<u32>,
}

impl Writer<'_> {
    /// Lengthens jumps until all reach.
    pub(super) fn size_jumps(&mut self) -> Option<Sizes> {
        let (machine, far) = (self.machine, self.machine.jump_instruction(self.scratch));
        for jump in self
            .stream
            .chunks
            .iter_mut()
            .filter_map(|chunk| chunk.jump.as_mut())
            .filter(|jump| jump.size == 0)
        {
            jump.size = machine.jump_size(&jump.instruction, 0)?;
        }
        loop {
            let (sizes, mut copied, mut is_settled) = (self.measure(), 0, true);
            for (chunk, &start) in self.stream.chunks.iter_mut().zip(&sizes.starts) {
                let from = start + chunk.end.bytes - std::mem::replace(&mut copied, chunk.end.bytes);
                let Some(jump) = &mut chunk.jump else { continue };
                let distance = i64::from(sizes.labels[jump.target.index()]) - i64::from(from + jump.skip);
                let needed =
                    machine.jump_size(if jump.skip > 0 { &far } else { &jump.instruction }, distance);
                match needed {
                    Some(size) if size <= jump.size => continue,
                    Some(size) => jump.size = size,
                    None if jump.skip > 0 || jump.instruction.opcode == far.opcode => return None,
                    None => {
                        (jump.skip, jump.size) =
                            (machine.jump_size(&jump.instruction, 0)?, machine.jump_size(&far, 0)?)
                    }
                }
                is_settled = false;
            }
            if is_settled {
                return Some(sizes);
            }
        }
    }

    fn measure(&self) -> Sizes {
        let mut sizes =
            Sizes { starts: Vec::with_capacity(self.stream.chunks.len() + 1), labels: vec![0; self.labels] };
        let (mut end, mut copied) = (0, 0);
        for chunk in &self.stream.chunks {
            let start = end + chunk.alignment.map_or(0, |alignment| alignment.padding(end));
            sizes.starts.push(start);
            if let Some(label) = chunk.label {
                sizes.labels[label.index()] = start;
            }
            end = start + chunk.end.bytes - copied
                + chunk.jump.as_ref().map_or(0, |jump| jump.skip + jump.size);
            copied = chunk.end.bytes;
        }
        sizes.starts.push(end);
        sizes
    }
}

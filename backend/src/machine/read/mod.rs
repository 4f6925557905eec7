//! Reads Cranelift's machine code into the machine IR.
//!
//! The reader follows the flow of control, so it never meets the constants that lie among the code. Each target
//! decodes its own instructions, and refuses one that is not in its table. `placeholders` then puts in what each
//! placeholder stands for, and `blocks` cuts the result into a flow graph.

mod blocks;
mod placeholders;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use cranelift_codegen::CompiledCode;
use cranelift_entity::EntityRef;

use super::ir::{Body, Exit, Instruction, Label, Place, References, Registers};
use super::target::Machine;
use crate::reference::{Reference, Referent};
use crate::translate::{Origin, Placeholder, Translation};

/// The code is not what Cranelift is assumed to emit.
#[derive(Debug)]
pub(crate) struct Unknown(pub(crate) &'static str);

/// Where control goes after what was just read, by offsets into Cranelift's code.
pub(crate) enum Flow {
    Next,
    Jump(usize),
    /// The last instruction is a branch to there.
    Branch(usize),
    /// The last instruction is a jump through a table with these entries.
    Table(Vec<usize>),
    Return,
    Trap,
}

/// Instructions that were read one after another. Only the last of them can leave, but a jump may enter them anywhere.
struct Run {
    bytes: Range<usize>,
    instructions: Range<usize>,
    /// Its labels are offsets.
    exit: Exit,
}

pub(crate) struct Reader<'a> {
    pub(crate) bytes: &'a [u8],
    /// The placeholder whose code is being read.
    pub(crate) placeholder: Option<Placeholder>,
    /// Where the code for the current instruction of Cranelift's IR ends, or further on.
    pub(crate) limit: usize,
    pub(crate) references: References,
    pub(crate) code: Vec<Instruction>,
    machine: &'a dyn Machine,
    compiled: &'a CompiledCode,
    translation: &'a Translation,
    /// For each instruction, its offset.
    offsets: Vec<u32>,
    runs: Vec<Run>,
    tables: Vec<Vec<Label>>,
    is_read: Vec<bool>,
    pending: BinaryHeap<Reverse<usize>>,
    /// Where the placeholder that was last put in ends.
    replaced_until: usize,
}

/// Gives the function without Cranelift's prologue and epilogues, with Cranelift's registers and spill slots.
pub(crate) fn read(
    machine: &dyn Machine,
    compiled: &CompiledCode,
    translation: &Translation,
) -> Result<Body, (Unknown, usize)> {
    let bytes = compiled.code_buffer();
    let mut reader = Reader {
        bytes,
        placeholder: None,
        limit: 0,
        references: translation.references.clone(),
        code: Vec::with_capacity(bytes.len() / 3),
        machine,
        compiled,
        translation,
        offsets: Vec::with_capacity(bytes.len() / 3),
        runs: Vec::new(),
        tables: Vec::new(),
        is_read: vec![false; bytes.len() + 1],
        pending: BinaryHeap::from([Reverse(0)]),
        replaced_until: 0,
    };
    while let Some(Reverse(start)) = reader.pending.pop() {
        if !reader.is_read[start] {
            reader.read_run(start)?;
        }
    }
    Ok(reader.into_body())
}

impl Reader<'_> {
    /// The place of the table that the next [`Flow::Table`] gives.
    pub(crate) fn next_table(&mut self) -> Place {
        self.references.link(Reference::Direct(Referent::Table(self.tables.len() as u32)))
    }

    /// That many bytes of the code or of its constants.
    pub(crate) fn bytes_at(&self, offset: usize, count: usize) -> Result<&[u8], Unknown> {
        self.bytes.get(offset..).and_then(|rest| rest.get(..count)).ok_or(Unknown("the code ends too soon"))
    }

    pub(crate) fn word(&self, offset: usize) -> Result<u32, Unknown> {
        let word = self.bytes.get(offset..).and_then(<[u8]>::first_chunk);
        word.map(|&word| u32::from_le_bytes(word)).ok_or(Unknown("the code ends too soon"))
    }

    /// The place in read-only data of a constant that Cranelift put at that offset.
    pub(crate) fn constant(&mut self, offset: usize, count: usize) -> Result<Place, Unknown> {
        self.bytes_at(offset, count)?;
        Ok(self.references.constant(&self.bytes[offset..offset + count]))
    }

    /// The targets of a table of that many distances from its own start.
    pub(crate) fn distances(&self, table: usize, entries: u32) -> Result<Vec<usize>, Unknown> {
        let entry = |index| Ok(table.wrapping_add(self.word(table + 4 * index)? as i32 as usize));
        (0..entries as usize).map(entry).collect()
    }

    fn read_run(&mut self, start: usize) -> Result<(), (Unknown, usize)> {
        let ranges = self.compiled.buffer.get_srclocs_sorted();
        let (first, mut offset) = (self.code.len(), start);
        let mut range = ranges.partition_point(|range| range.end as usize <= start);
        let exit = loop {
            if std::mem::replace(&mut self.is_read[offset], true) {
                self.code.push(Instruction::exit());
                break Exit::Jump(Label::new(offset));
            }
            range += ranges[range..].iter().take_while(|range| range.end as usize <= offset).count();
            // The moves that the register allocator puts at the start of a block are in no range.
            let own = ranges.get(range).filter(|range| range.start as usize <= offset);
            let origin = own.map_or(Origin::default(), |range| self.translation.origins.get(range.loc));
            (self.placeholder, self.limit) =
                (origin.placeholder, own.map_or(offset, |range| range.end as usize));
            let is_prologue = range == 0;
            let (end, exit) = self.read_one(offset, is_prologue).map_err(|unknown| (unknown, offset))?;
            self.code[self.offsets.len()..].iter_mut().for_each(|added| added.inst = origin.inst.into());
            self.offsets.resize(self.code.len(), offset as u32);
            offset = end;
            if let Some(exit) = exit {
                break exit;
            }
        };
        // A run that falls into another ends with an exit that belongs to its last instruction.
        self.offsets.resize(self.code.len(), offset as u32 - 1);
        self.runs.push(Run { bytes: start..offset, instructions: first..self.code.len(), exit });
        Ok(())
    }

    fn read_one(&mut self, offset: usize, is_prologue: bool) -> Result<(usize, Option<Exit>), Unknown> {
        let (first, machine) = (self.code.len(), self.machine);
        let (end, flow) = machine.read(self, offset)?;
        let is_epilogue = matches!(self.placeholder, Some(Placeholder::Return(_)));
        if is_prologue || is_epilogue {
            self.drop_frame_code(first, is_prologue)?;
        } else if self.code.len() == first + 1 {
            self.replace_placeholder(offset)?;
        }
        let exit = match flow {
            Flow::Next => return Ok((end, None)),
            Flow::Jump(target) => {
                self.code.push(Instruction::exit());
                Exit::Jump(self.reach(target)?)
            }
            Flow::Branch(target) => Exit::Branch(self.reach(target)?, self.reach(end)?),
            Flow::Table(targets) => {
                let labels =
                    targets.into_iter().map(|target| self.reach(target)).collect::<Result<_, _>>()?;
                self.tables.push(labels);
                Exit::Table(self.tables.len() - 1)
            }
            Flow::Return => {
                let reads = self.result_registers()?;
                self.code.push(Instruction { reads, ..Instruction::exit() });
                Exit::Return
            }
            Flow::Trap => {
                self.code.push(Instruction::exit());
                Exit::Trap
            }
        };
        Ok((end, Some(exit)))
    }

    /// Notes that the code at an offset must be read.
    fn reach(&mut self, offset: usize) -> Result<Label, Unknown> {
        if offset >= self.bytes.len() {
            return Err(Unknown("a jump leaves the function"));
        }
        if !self.is_read[offset] {
            self.pending.push(Reverse(offset));
        }
        Ok(Label::new(offset))
    }

    fn result_registers(&self) -> Result<Registers, Unknown> {
        let Some(Placeholder::Return(counts)) = self.placeholder else {
            return Err(Unknown("a return is not where one was asked for"));
        };
        Ok(super::target::RegisterFile::first(self.machine.registers().results, counts))
    }
}

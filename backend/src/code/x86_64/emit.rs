//! Writes a body as bytes, with the shortest jumps that reach and with its loops aligned.
//!
//! All that has a fixed size is encoded first, into one stream. Then the jumps and the padding between
//! the blocks are sized, and the stream is copied with those let in.

use cranelift_entity::SecondaryMap;
use gimli::write::CallFrameInstruction;
use hoist_middle::ir::Inst;

use super::align::{self, Alignment};
use super::body::{Body, Condition, Exit, Label};
use super::encoding::encode;
use super::frame::Frame;
use super::instruction::{Instruction, Link, Operand, extension, opcode};
use super::lift::THREAD_ADDRESS_LENGTH;
use crate::code::{Code, Relocation};
use crate::image::relocation::*;
use crate::reference::{Reference, Referent};

/// Code without the jumps between its blocks.
pub(super) struct Stream<'a> {
    references: &'a [Reference],
    bytes: Vec<u8>,
    relocations: Vec<Relocation>,
    rules: Vec<(u32, CallFrameInstruction)>,
    origins: Vec<(u32, Option<Inst>)>,
}

#[derive(Clone, Copy)]
struct Jump {
    condition: Option<Condition>,
    target: Label,
    is_long: bool,
}

/// A point in the stream, as how much of each of its lists comes before it.
#[derive(Clone, Copy, Default)]
struct Mark {
    bytes: usize,
    relocations: usize,
    rules: usize,
    origins: usize,
}

/// One block's part of the stream, which starts where the one before ends.
struct Chunk {
    label: Label,
    alignment: Option<Alignment>,
    end: Mark,
    jumps: [Option<Jump>; 2],
}

impl Jump {
    fn size(self) -> u32 {
        if self.is_long { 5 + u32::from(self.condition.is_some()) } else { 2 }
    }

    fn instruction(self, distance: i64) -> Instruction {
        let opcode = match (self.condition, self.is_long) {
            (None, true) => opcode::JMP,
            (None, false) => opcode::JMP_SHORT,
            (Some(condition), true) => opcode::JCC | u16::from(condition.0),
            (Some(condition), false) => opcode::JCC_SHORT | u16::from(condition.0),
        };
        Instruction { immediate: distance, ..Instruction::new(opcode, 0, Operand::None) }
    }
}

impl Stream<'_> {
    pub(super) fn position(&self) -> u32 {
        self.bytes.len() as u32
    }

    fn mark(&self) -> Mark {
        Mark {
            bytes: self.bytes.len(),
            relocations: self.relocations.len(),
            rules: self.rules.len(),
            origins: self.origins.len(),
        }
    }

    pub(super) fn rule(&mut self, rule: CallFrameInstruction) {
        self.rules.push((self.position(), rule));
    }

    fn note(&mut self, inst: Option<Inst>) {
        if inst.is_some() && self.origins.last().map(|last| last.1) != Some(inst) {
            self.origins.push((self.position(), inst));
        }
    }

    pub(super) fn put(&mut self, instruction: &Instruction) {
        self.note(instruction.inst.expand());
        let Operand::Linked(Link { reference, addend }) = instruction.operand else {
            return encode(instruction, &mut self.bytes);
        };
        let is_transfer = matches!(instruction.opcode, opcode::CALL | opcode::JMP);
        let (kind, referent) = match self.references[reference as usize].clone() {
            Reference::Direct(referent) if instruction.opcode == opcode::THREAD_ADDRESS => {
                return self.put_thread_address(referent);
            }
            Reference::Direct(referent) => {
                (if is_transfer { R_X86_64_PLT32 } else { R_X86_64_PC32 }, referent)
            }
            Reference::Loaded(referent) => (R_X86_64_REX_GOTPCRELX, referent),
            Reference::ThreadOffset(symbol) => (R_X86_64_GOTTPOFF, Referent::Symbol(symbol)),
            Reference::ThreadPointer | Reference::SetStackPointer => {
                unreachable!("these became instructions")
            }
        };
        encode(instruction, &mut self.bytes);
        let to_end = if is_transfer { 4 } else { 4 + instruction.immediate_size() as u32 };
        let (offset, addend) = (self.position() - to_end, i64::from(addend) - i64::from(to_end));
        self.relocations.push(Relocation { offset, kind, referent, addend });
    }

    fn put_thread_address(&mut self, symbol: Referent) {
        const SEQUENCE: [u8; THREAD_ADDRESS_LENGTH] =
            [0x66, 0x48, 0x8d, 0x3d, 0, 0, 0, 0, 0x66, 0x66, 0x48, 0xe8, 0, 0, 0, 0];
        for (into, kind, referent) in
            [(4, R_X86_64_TLSGD, symbol), (12, R_X86_64_PLT32, Referent::Library("__tls_get_addr"))]
        {
            self.relocations.push(Relocation { offset: self.position() + into, kind, referent, addend: -4 });
        }
        self.bytes.extend(SEQUENCE);
    }

    /// Writes an exit that is not a jump between blocks.
    fn put_exit(&mut self, exit: Exit, frame: Option<&Frame>) {
        let last = match exit {
            Exit::Jump(_) | Exit::Branch(..) => return,
            Exit::Trap => return self.put(&Instruction::new(opcode::UD2, 0, Operand::None)),
            Exit::Table(_, entry) => {
                return self.put(&Instruction::new(opcode::INDIRECT, extension::JMP, entry));
            }
            Exit::Return => Instruction::new(opcode::RET, 0, Operand::None),
            Exit::TailCall(callee @ Operand::Linked(_)) => Instruction::new(opcode::JMP, 0, callee),
            Exit::TailCall(callee) => Instruction::new(opcode::INDIRECT, extension::JMP, callee),
        };
        frame.inspect(|frame| frame.close(self));
        self.put(&last);
        frame.inspect(|frame| frame.describe_depth(self));
    }
}

/// The jumps that end a block when `next` follows it.
fn jumps(body: &Body, exit: Exit, next: Option<Label>) -> [Option<Jump>; 2] {
    let jump = |condition, target| Some(Jump { condition, target, is_long: false });
    match exit {
        Exit::Jump(target) if Some(target) != next => [jump(None, target), None],
        Exit::Branch(condition, taken, other) if Some(other) == next => [jump(Some(condition), taken), None],
        Exit::Branch(condition, taken, other) if Some(taken) == next => {
            [jump(Some(condition.negated()), other), None]
        }
        // The likelier way is given the first jump.
        Exit::Branch(condition, taken, other)
            if body.blocks[other].heat.frequency > body.blocks[taken].heat.frequency =>
        {
            [jump(Some(condition.negated()), other), jump(None, taken)]
        }
        Exit::Branch(condition, taken, other) => [jump(Some(condition), taken), jump(None, other)],
        _ => [None, None],
    }
}

pub(super) fn emit(body: &Body, frame: &Frame, aligns_loops: bool) -> Code {
    let (stream, mut chunks) = encode_blocks(body, frame);
    let mut starts = size_jumps(&mut chunks);
    let mut align = if aligns_loops { 16 } else { 1 };
    if aligns_loops {
        for (position, alignment) in align::choose(body, &starts) {
            chunks[position].alignment = Some(alignment);
            align = align.max(alignment.boundary.into());
        }
        if chunks.iter().any(|chunk| chunk.alignment.is_some()) {
            starts = size_jumps(&mut chunks);
        }
    }
    let tables =
        body.tables.iter().map(|table| table.iter().map(|&target| starts[target].start).collect()).collect();
    Code { align, tables, ..splice(stream, &chunks, &starts) }
}

fn encode_blocks<'a>(body: &'a Body, frame: &Frame) -> (Stream<'a>, Vec<Chunk>) {
    let (bytes, relocations, rules, origins) = Default::default();
    let mut stream = Stream { references: &body.references, bytes, relocations, rules, origins };
    let mut chunks = Vec::with_capacity(body.order.len());
    let mut was_open = false;
    for (position, &label) in body.order.iter().enumerate() {
        let block = &body.blocks[label];
        let (opens, is_frameless) =
            (frame.wrapping.openings.contains(&label), frame.wrapping.frameless.contains(label));
        if was_open == (opens || is_frameless) {
            frame.describe(!was_open, &mut stream);
        }
        if opens {
            frame.open(&mut stream);
        }
        was_open = !is_frameless;
        block.instructions.iter().for_each(|instruction| stream.put(instruction));
        let jumps = jumps(body, block.exit, body.order.get(position + 1).copied());
        if jumps[0].is_some() || !matches!(block.exit, Exit::Jump(_)) {
            stream.note(block.exit_origin);
        }
        stream.put_exit(block.exit, was_open.then_some(frame));
        chunks.push(Chunk { label, alignment: None, end: stream.mark(), jumps });
    }
    (stream, chunks)
}

/// Where a block is in the finished code, its jumps included.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

/// Lengthens jumps until all reach.
fn size_jumps(chunks: &mut [Chunk]) -> SecondaryMap<Label, Span> {
    let mut spans = SecondaryMap::<Label, Span>::with_capacity(chunks.len());
    loop {
        let (mut end, mut copied) = (0, 0);
        for chunk in chunks.iter() {
            let start = end + chunk.alignment.map_or(0, |alignment| alignment.padding(end));
            end = start
                + (chunk.end.bytes - copied) as u32
                + chunk.jumps.iter().flatten().map(|jump| jump.size()).sum::<u32>();
            (spans[chunk.label], copied) = (Span { start, end }, chunk.end.bytes);
        }
        let mut is_settled = true;
        for chunk in chunks.iter_mut() {
            let mut from = spans[chunk.label].end;
            for jump in chunk.jumps.iter_mut().rev().flatten() {
                let distance = i64::from(spans[jump.target].start) - i64::from(from);
                from -= jump.size();
                if !jump.is_long && i8::try_from(distance).is_err() {
                    (jump.is_long, is_settled) = (true, false);
                }
            }
        }
        if is_settled {
            return spans;
        }
    }
}

fn splice(stream: Stream<'_>, chunks: &[Chunk], spans: &SecondaryMap<Label, Span>) -> Code {
    let Stream { bytes: source, mut relocations, mut rules, mut origins, .. } = stream;
    let length = chunks.last().map_or(0, |last| spans[last.label].end);
    let mut bytes = Vec::with_capacity(length as usize);
    let mut done = Mark::default();
    for chunk in chunks {
        let start = spans[chunk.label].start;
        align::pad(&mut bytes, start as usize);
        let shift = start - done.bytes as u32;
        bytes.extend_from_slice(&source[done.bytes..chunk.end.bytes]);
        relocations[done.relocations..chunk.end.relocations]
            .iter_mut()
            .for_each(|relocation| relocation.offset += shift);
        rules[done.rules..chunk.end.rules].iter_mut().for_each(|(offset, _)| *offset += shift);
        origins[done.origins..chunk.end.origins].iter_mut().for_each(|(offset, _)| *offset += shift);
        done = chunk.end;
        for jump in chunk.jumps.iter().flatten() {
            let distance =
                i64::from(spans[jump.target].start) - (bytes.len() as i64 + i64::from(jump.size()));
            encode(&jump.instruction(distance), &mut bytes);
        }
    }
    rules.retain(|&(offset, _)| offset < length);
    Code { bytes, relocations, origins, unwind: rules, ..Code::default() }
}

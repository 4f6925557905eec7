//! Writes a function as bytes or as assembly text, with its prologue, its epilogues and their unwind rules.
//!
//! All that has a fixed size is written first, into one stream, which labels and jumps cut into chunks. Then `jumps`
//! sizes the jumps and the padding between the chunks, and `splice` copies the stream with those let in.

mod align;
mod jumps;
mod splice;
mod statement;
mod unwind;

use cranelift_entity::EntityRef;
use gimli::write::CallFrameInstruction;
use hoist_middle::ir::{Inst, Linkage, Symbols};

use super::Job;
use super::frame::Frame;
use super::ir::{Body, Exit, Instruction, Label, Opcode, Place, References, Register};
use super::target::Machine;
use crate::Effort;
use crate::compiled::{Code, Content, Line, Relocation};
use crate::image::relocation::RelocationKind;
use crate::reference::{Reference, Referent};
use jumps::{Chunk, Jump, Mark};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    Bytes,
    Text,
}

/// Where a target puts the instructions that one stands for.
pub(crate) struct Expansion<'a> {
    pub(crate) code: &'a mut Vec<Instruction>,
    /// A register that holds nothing between two instructions, on a target that has one.
    pub(crate) scratch: Register,
    pub(crate) references: &'a mut References,
}

impl Expansion<'_> {
    pub(crate) fn put(&mut self, instruction: Instruction) {
        self.code.push(instruction);
    }
}

/// Where a target puts an instruction's bytes.
pub(crate) struct Encoder<'a> {
    pub(crate) bytes: &'a mut Vec<u8>,
    pub(crate) references: &'a References,
    relocations: &'a mut Vec<Relocation>,
}

impl Encoder<'_> {
    pub(crate) fn position(&self) -> u32 {
        self.bytes.len() as u32
    }

    pub(crate) fn word(&mut self, word: u32) {
        self.bytes.extend(word.to_le_bytes());
    }

    pub(crate) fn relocate(&mut self, offset: u32, kind: RelocationKind, referent: Referent, addend: i64) {
        self.relocations.push(Relocation { offset, kind, referent, addend });
    }
}

/// What a target needs to write an instruction as text.
pub(crate) struct Spelling<'a> {
    pub(crate) references: &'a References,
    pub(crate) is_intel: bool,
    symbols: &'a Symbols,
    function: usize,
}

impl Spelling<'_> {
    /// The symbol of a linked place, with a displacement.
    pub(crate) fn name(&self, place: Place, displacement: i32) -> String {
        let referent =
            self.references.get(place).and_then(Reference::referent).expect("the place has a symbol");
        let name = referent.name(self.symbols, self.function);
        if displacement == 0 { name } else { format!("{name}{displacement:+}") }
    }

    /// Whether no other object can define what a place refers to.
    pub(crate) fn is_internal(&self, place: Place) -> bool {
        match self.references.get(place).and_then(Reference::referent) {
            Some(Referent::Symbol(symbol)) => self.symbols[symbol].linkage == Linkage::Internal,
            Some(Referent::Library(_)) => false,
            _ => true,
        }
    }
}

/// Code without its jumps.
#[derive(Default)]
struct Stream {
    bytes: Vec<u8>,
    relocations: Vec<Relocation>,
    rules: Vec<(u32, CallFrameInstruction)>,
    origins: Vec<(u32, Option<Inst>)>,
    /// Only for text, which is encoded too, to find how far its jumps go.
    lines: Vec<Line>,
    chunks: Vec<Chunk>,
}

struct Writer<'a> {
    job: &'a Job<'a>,
    machine: &'a dyn Machine,
    body: &'a Body,
    frame: &'a Frame,
    references: References,
    scratch: Register,
    stream: Stream,
    /// The labels that exist: the blocks', and then those inside expansions.
    labels: usize,
    expanded: Vec<Instruction>,
}

/// Gives `None` if the function is too large for its jumps.
pub(super) fn write(job: &Job<'_>, mut body: Body, frame: &Frame) -> Option<Code> {
    let (machine, references) = (job.machine(), std::mem::take(&mut body.references));
    let mut writer = Writer {
        job,
        machine,
        body: &body,
        frame,
        references,
        scratch: job.scratch().unwrap_or(machine.registers().temporary),
        stream: Stream::default(),
        labels: body.blocks.len(),
        expanded: Vec::new(),
    };
    let first_chunks = writer.write_blocks();
    let mut sizes = writer.size_jumps()?;
    let mut alignment = machine.function_alignment();
    if job.unit.options.effort == Effort::Speed && machine.aligns_loops() {
        let chosen = align::choose(&body, |position| sizes.starts[first_chunks[position]]);
        alignment = chosen.iter().map(|(_, own)| own.boundary.into()).fold(align::FUNCTION, u64::max);
        for &(position, own) in &chosen {
            writer.stream.chunks[first_chunks[position]].alignment = Some(own);
        }
        if !chosen.is_empty() {
            sizes = writer.size_jumps()?;
        }
    }
    let content = match job.output {
        Output::Bytes => Content::Bytes(writer.splice_bytes(&sizes)),
        Output::Text => Content::Text(writer.splice_text()),
    };
    Some(Code { align: alignment, size: sizes.starts.last().copied().unwrap_or(0), content, frame: None })
}

impl Writer<'_> {
    /// Gives the index of each block's first chunk, and then the number of chunks.
    fn write_blocks(&mut self) -> Vec<usize> {
        let (body, wrapping) = (self.body, &self.frame.wrapping);
        let (mut first_chunks, mut was_open) = (Vec::with_capacity(body.order.len() + 1), false);
        for (position, &label) in body.order.iter().enumerate() {
            self.start_chunk(Some(label));
            first_chunks.push(self.stream.chunks.len() - 1);
            let (opens, is_frameless) =
                (wrapping.openings.contains(&label), wrapping.frameless.contains(label));
            if was_open == (opens || is_frameless) {
                self.describe_frame(!was_open);
            }
            if opens {
                self.open_frame();
            }
            was_open = !is_frameless;
            body.blocks[label].interior().iter().for_each(|instruction| self.put(instruction));
            self.put_exit(label, body.order.get(position + 1).copied(), was_open);
        }
        self.end_chunk();
        first_chunks.push(self.stream.chunks.len());
        first_chunks
    }

    fn put_exit(&mut self, label: Label, next: Option<Label>, is_open: bool) {
        let (blocks, machine) = (&self.body.blocks, self.machine);
        let (terminator, jump) = (blocks[label].terminator(), machine.jump_instruction(self.scratch));
        match blocks[label].exit {
            Exit::Jump(target) if Some(target) == next => {}
            Exit::Jump(target) => self.put_jump(jump.beside(terminator), target),
            Exit::Branch(taken, other) => {
                // If neither way falls through, the likelier is given the first jump.
                let is_likelier = blocks[other].heat.frequency > blocks[taken].heat.frequency;
                let (branch, first, second) =
                    match Some(other) != next && (Some(taken) == next || is_likelier) {
                        true => (machine.negated(terminator), other, taken),
                        false => (*terminator, taken, other),
                    };
                self.put_jump(branch, first);
                if Some(second) != next {
                    self.put_jump(jump, second);
                }
            }
            Exit::Table(_) => self.put(terminator),
            Exit::Trap => self.put(&machine.trap_instruction().beside(terminator)),
            Exit::Return => {
                self.leave(&machine.return_instruction().beside(terminator), is_open, next.is_some())
            }
            Exit::TailCall => self.leave(terminator, is_open, next.is_some()),
        }
    }

    fn spelling(&self) -> Spelling<'_> {
        let Job { unit, index, .. } = *self.job;
        Spelling {
            references: &self.references,
            is_intel: unit.options.is_intel(),
            symbols: &unit.module.symbols,
            function: index,
        }
    }

    fn note(&mut self, instruction: &Instruction) {
        let Stream { bytes, origins, lines, .. } = &mut self.stream;
        if let Some(inst) = instruction.inst.expand()
            && origins.last().is_none_or(|last| last.1 != Some(inst))
        {
            origins.push((bytes.len() as u32, Some(inst)));
            lines.extend((self.job.output == Output::Text).then_some(Line::Origin(inst)));
        }
    }

    fn rule(&mut self, rule: CallFrameInstruction) {
        match self.job.output {
            Output::Bytes => self.stream.rules.push((self.stream.bytes.len() as u32, rule)),
            Output::Text => self.stream.lines.push(Line::Unwind(rule)),
        }
    }

    fn put(&mut self, instruction: &Instruction) {
        self.note(instruction);
        if instruction.opcode == Opcode::Asm {
            return self.put_statement(instruction.immediate as usize);
        }
        let (machine, resolved) = (self.machine, self.frame.resolve(instruction, self.machine.registers()));
        self.put_expansion(|out| machine.expand(&resolved, out));
    }

    fn put_expansion(&mut self, expand: impl FnOnce(&mut Expansion<'_>)) {
        let mut code = std::mem::take(&mut self.expanded);
        expand(&mut Expansion { code: &mut code, scratch: self.scratch, references: &mut self.references });
        let first_label = self.labels;
        for instruction in &code {
            let Place::Local(number) = instruction.place else {
                self.put_row(instruction);
                continue;
            };
            let label = Label::new(first_label + number as usize);
            self.labels = self.labels.max(label.index() + 1);
            match instruction.opcode {
                Opcode::Label => self.start_chunk(Some(label)),
                _ => self.put_jump(*instruction, label),
            }
        }
        code.clear();
        self.expanded = code;
    }

    fn put_row(&mut self, instruction: &Instruction) {
        let Stream { bytes, relocations, .. } = &mut self.stream;
        self.machine.encode(instruction, &mut Encoder { bytes, relocations, references: &self.references });
        if self.job.output == Output::Text {
            let text = self.machine.spell(instruction, &self.spelling());
            self.stream.lines.extend(text.lines().map(|line| Line::Instruction(line.to_owned())));
        }
    }

    fn put_jump(&mut self, instruction: Instruction, target: Label) {
        self.note(&instruction);
        self.current_chunk().jump = Some(Jump::new(instruction, target));
        self.start_chunk(None);
    }

    fn current_chunk(&mut self) -> &mut Chunk {
        self.stream.chunks.last_mut().expect("a block has been started")
    }

    fn mark(&self) -> Mark {
        let Stream { bytes, relocations, rules, origins, lines, .. } = &self.stream;
        let [bytes, relocations, rules, origins, lines] =
            [bytes.len(), relocations.len(), rules.len(), origins.len(), lines.len()]
                .map(|length| length as u32);
        Mark { bytes, relocations, rules, origins, lines }
    }

    fn end_chunk(&mut self) {
        self.current_chunk().end = self.mark();
    }

    /// A chunk that has neither a label nor anything in it is used again.
    fn start_chunk(&mut self, label: Option<Label>) {
        let end = self.mark();
        match self.stream.chunks.last_mut() {
            Some(last) if last.label.is_none() && last.jump.is_none() && last.end == end => {
                return last.label = label;
            }
            Some(last) => last.end = end,
            None => {}
        }
        self.stream.chunks.push(Chunk { label, alignment: None, end, jump: None });
    }
}

//! Copies the stream with its jumps and its padding let in.

use cranelift_entity::{EntityRef, EntitySet};

use super::jumps::{Jump, Mark, Sizes};
use super::{Stream, Writer};
use crate::compiled::{Encoded, Line, Text};
use crate::machine::ir::Label;
use crate::reference::Referent;

impl Writer<'_> {
    pub(super) fn splice_bytes(mut self, sizes: &Sizes) -> Encoded {
        let Stream { bytes: source, mut relocations, mut rules, mut origins, chunks, .. } =
            std::mem::take(&mut self.stream);
        let length = sizes.starts[chunks.len()];
        let (mut bytes, mut done) = (Vec::with_capacity(length as usize), Mark::default());
        for (chunk, &start) in chunks.iter().zip(&sizes.starts) {
            if chunk.alignment.is_some() {
                self.machine.pad(&mut bytes, start as usize);
            }
            let (shift, end) = (start - done.bytes, chunk.end);
            bytes.extend_from_slice(&source[done.bytes as usize..end.bytes as usize]);
            for relocation in &mut relocations[done.relocations as usize..end.relocations as usize] {
                relocation.offset += shift;
                if let Referent::Label(offset) = &mut relocation.referent {
                    *offset += shift;
                }
            }
            rules[done.rules as usize..end.rules as usize]
                .iter_mut()
                .for_each(|(offset, _)| *offset += shift);
            origins[done.origins as usize..end.origins as usize]
                .iter_mut()
                .for_each(|(offset, _)| *offset += shift);
            done = end;
            if let Some(jump) = &chunk.jump {
                self.encode_jump(jump, sizes.labels[jump.target.index()], &mut bytes);
            }
        }
        rules.retain(|&(offset, _)| offset < length);
        let offsets = |table: &Vec<Label>| table.iter().map(|target| sizes.labels[target.index()]).collect();
        Encoded {
            bytes,
            relocations,
            tables: self.body.tables.iter().map(offsets).collect(),
            unwind: rules,
            origins,
        }
    }

    fn encode_jump(&self, jump: &Jump, target: u32, bytes: &mut Vec<u8>) {
        let mut last = jump.instruction;
        if jump.skip > 0 {
            self.machine.encode_jump(
                &self.machine.negated(&last),
                (jump.skip + jump.size).into(),
                jump.skip,
                bytes,
            );
            last = self.machine.jump_instruction(self.scratch);
        }
        self.machine.encode_jump(&last, i64::from(target) - bytes.len() as i64, jump.size, bytes);
    }

    pub(super) fn splice_text(mut self) -> Text {
        let Stream { relocations, lines: source, chunks, .. } = std::mem::take(&mut self.stream);
        let mut targets = EntitySet::new();
        targets.extend(chunks.iter().filter_map(|chunk| Some(chunk.jump.as_ref()?.target)));
        let tables = self.name_tables(&mut targets);
        let (mut lines, mut source, mut done) =
            (Vec::with_capacity(source.len() + chunks.len()), source.into_iter(), 0);
        for chunk in &chunks {
            lines.extend(chunk.alignment.map(|alignment| Line::Instruction(alignment.directive())));
            lines.extend(
                chunk
                    .label
                    .filter(|&label| targets.contains(label))
                    .map(|label| Line::Label(self.label_name(label))),
            );
            lines.extend(
                source
                    .by_ref()
                    .take((chunk.end.lines - std::mem::replace(&mut done, chunk.end.lines)) as usize),
            );
            if let Some(jump) = &chunk.jump {
                self.spell_jump(jump, &mut lines);
            }
        }
        let named = relocations.into_iter().map(|relocation| relocation.referent);
        let mut referents: Vec<Referent> =
            named.filter(|referent| !matches!(referent, Referent::Label(_))).collect();
        referents.extend(
            self.body
                .carriers
                .iter()
                .flatten()
                .filter_map(|part| self.references.get(part.place)?.referent()),
        );
        referents.extend(
            self.job
                .translation
                .statements
                .iter()
                .flat_map(|own| &own.symbols)
                .copied()
                .map(Referent::Symbol),
        );
        Text { lines, tables, referents }
    }

    /// The entries of each table. One that no jump is left to use is empty, since its blocks may be gone.
    fn name_tables(&self, targets: &mut EntitySet<Label>) -> Vec<Vec<String>> {
        let mut tables = vec![Vec::new(); self.body.tables.len()];
        for &label in &self.body.order {
            if let crate::machine::ir::Exit::Table(table) = self.body.blocks[label].exit
                && tables[table].is_empty()
            {
                targets.extend(self.body.tables[table].iter().copied());
                tables[table] =
                    self.body.tables[table].iter().map(|&target| self.label_name(target)).collect();
            }
        }
        tables
    }

    fn spell_jump(&mut self, jump: &Jump, lines: &mut Vec<Line>) {
        let (machine, target) = (self.machine, self.label_name(jump.target));
        if jump.skip == 0 {
            return lines.push(Line::Instruction(machine.spell_jump(&jump.instruction, &target, jump.size)));
        }
        let after = self.label_name(Label::new(self.labels));
        self.labels += 1;
        lines.push(Line::Instruction(machine.spell_jump(
            &machine.negated(&jump.instruction),
            &after,
            jump.skip,
        )));
        lines.push(Line::Instruction(machine.spell_jump(
            &machine.jump_instruction(self.scratch),
            &target,
            jump.size,
        )));
        lines.push(Line::Label(after));
    }

    fn label_name(&self, label: Label) -> String {
        format!(".L{}_{}", self.job.index, label.index())
    }
}

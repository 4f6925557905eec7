//! Gives finished code the form that `compiled` defines. As text, it is bytes with `.reloc` directives.

use cranelift_codegen::MachBufferFrameLayout;

use super::Code;
use crate::compiled::{self, Content, Encoded, FrameMap, FramePlace, Line, Text};
use crate::place::outlined_name;
use crate::reference::Referent;
use crate::translate::{Frame, Place, Storage};
use crate::unit::Unit;

pub(super) fn map_frame(frame: &Frame, layout: &MachBufferFrameLayout) -> FrameMap {
    let bottom = -i64::from(layout.frame_to_fp_offset);
    let locate = |Storage { place, rounded_to }| {
        let from_frame_pointer = match place {
            Place::Slot(slot) => bottom + i64::from(layout.stackslots[slot].offset),
            Place::Under(distance) => bottom - i64::from(distance),
            Place::Incoming(offset) => offset.into(),
        };
        FramePlace { from_cfa: from_frame_pointer - i64::from(frame.height()), rounded_to }
    };
    FrameMap {
        slots: frame.slots.iter().map(|(slot, storage)| (slot, storage.map(locate))).collect(),
        homes: frame.homes.iter().map(|(var, storage)| (var, storage.map(locate))).collect(),
    }
}

pub(super) fn finish(
    unit: &Unit<'_>,
    index: usize,
    code: Code,
    frame: Option<Box<FrameMap>>,
    wants_text: bool,
) -> compiled::Code {
    let align = code.align;
    let content = if wants_text {
        Content::Text(spell(unit, index, code))
    } else {
        let Code { bytes, relocations, tables, unwind, origins, .. } = code;
        Content::Bytes(Encoded { bytes, relocations, tables, unwind, origins })
    };
    compiled::Code { align, content, frame }
}

fn spell(unit: &Unit<'_>, index: usize, code: Code) -> Text {
    let directive = |text: &str| Line::Instruction(text.to_owned());
    let label = |offset: u32| format!(".L{index}_{offset}");
    // The assembler would put its section in the place of an `.L` label, which RISC-V forbids.
    let kept_label = |offset: u32| format!("pcrel.{index}.{offset}");
    let (mut marks, mut referents) = (Vec::new(), Vec::new());
    marks.extend(code.unwind.into_iter().map(|(offset, rule)| (offset, Line::Unwind(rule))));
    for (number, &(offset, inst)) in code.origins.iter().enumerate() {
        if let Some(inst) = inst.filter(|_| (offset as usize) < code.bytes.len()) {
            // The assembler makes a row of the line table at an instruction or a marked label, but not at bytes.
            marks.extend(
                [Line::Origin(inst), Line::Label(format!(".L{index}_row{number}"))]
                    .map(|line| (offset, line)),
            );
        }
    }
    let mut targets: Vec<_> = code.tables.concat();
    targets.sort_unstable();
    targets.dedup();
    marks.extend(targets.into_iter().map(|offset| (offset, Line::Label(label(offset)))));
    marks.extend(code.listing.iter().map(|(offset, text)| (*offset, directive(&format!("/* {text} */")))));
    for relocation in code.relocations {
        let name = match relocation.referent {
            Referent::Outlined(number) => outlined_name(unit.module.functions[index].symbol, number),
            Referent::Label(offset) => {
                marks.push((offset, Line::Label(kept_label(offset))));
                kept_label(offset)
            }
            referent => {
                referents.push(referent.clone());
                referent.name(&unit.module.symbols, index)
            }
        };
        let text = format!(".reloc ., {}, {name}{:+}", relocation.kind.name, relocation.addend);
        marks.push((relocation.offset, Line::Instruction(text)));
    }
    marks.sort_by_key(|&(offset, _)| offset);

    let mut lines = Vec::new();
    lines.extend(unit.options.is_intel().then(|| directive(".att_syntax")));
    if unit.is_debugged {
        lines.extend([directive(".loc_mark_labels 1"), Line::Label(format!(".L{index}_start"))]);
    }
    let mut written = 0;
    for (offset, line) in marks
        .into_iter()
        .map(|(offset, line)| (offset as usize, Some(line)))
        .chain([(code.bytes.len(), None)])
    {
        for part in code.bytes[written..offset].chunks(16) {
            let bytes: Vec<_> = part.iter().map(|byte| format!("{byte:#04x}")).collect();
            lines.push(directive(&format!(".byte {}", bytes.join(","))));
        }
        lines.extend(line);
        written = offset;
    }
    lines.extend(unit.is_debugged.then(|| directive(".loc_mark_labels 0")));
    for text in code.outlined {
        let text = text.replacen("\t.text\n", ".pushsection .text, 1\n", 1);
        lines.push(Line::Verbatim(text + "\t.popsection"));
    }
    let tables = code.tables.into_iter().map(|table| table.into_iter().map(label).collect()).collect();
    Text { lines, tables, referents }
}

//! A compiled function, as the machine layer hands it to those that write objects and assembly text.

use cranelift_entity::SecondaryMap;
use gimli::write::CallFrameInstruction;
use hoist_middle::ir::{Inst, Slot, Var};

use crate::image::relocation::RelocationKind;
use crate::reference::Referent;

/// A function's machine code, and what goes with it.
pub(crate) struct Code {
    pub(crate) align: u64,
    /// In bytes. For text with an `asm` statement, it is a guess.
    pub(crate) size: u32,
    pub(crate) content: Content,
    /// Under `-g` at `-O0`, where its variables are.
    pub(crate) frame: Option<Box<FrameMap>>,
}

/// All of a module's functions have the same form.
pub(crate) enum Content {
    Bytes(Encoded),
    Text(Text),
}

/// Code for an object.
pub(crate) struct Encoded {
    pub(crate) bytes: Vec<u8>,
    /// In order of offset.
    pub(crate) relocations: Vec<Relocation>,
    /// The entries of each jump table, as offsets into the code.
    pub(crate) tables: Vec<Vec<u32>>,
    /// How to unwind it: rules, each with the offset from which it holds.
    pub(crate) unwind: Vec<(u32, CallFrameInstruction)>,
    /// Under `-g`, where the code of each instruction starts, and the code that belongs to none.
    pub(crate) origins: Vec<(u32, Option<Inst>)>,
}

/// A place in a function's code that the linker fills in.
pub(crate) struct Relocation {
    pub(crate) offset: u32,
    pub(crate) kind: RelocationKind,
    pub(crate) referent: Referent,
    pub(crate) addend: i64,
}

/// Code for the assembler, without the function's own label and the directives round it.
pub(crate) struct Text {
    pub(crate) lines: Vec<Line>,
    /// The entries of each jump table, as the names of labels.
    pub(crate) tables: Vec<Vec<String>>,
    /// All that the lines name, so that it is defined or declared.
    pub(crate) referents: Vec<Referent>,
}

pub(crate) enum Line {
    /// With no tab before it.
    Instruction(String),
    /// With no colon after it.
    Label(String),
    /// The expanded text of an `asm` statement.
    Verbatim(String),
    /// A rule that holds from here on.
    Unwind(CallFrameInstruction),
    /// Under `-g`, the instruction that the code from here on comes from.
    Origin(Inst),
}

/// Where a function's slots are, and its variables that live in memory.
pub(crate) struct FrameMap {
    pub(crate) slots: SecondaryMap<Slot, Option<FramePlace>>,
    pub(crate) homes: SecondaryMap<Var, Option<FramePlace>>,
}

#[derive(Clone, Copy)]
pub(crate) struct FramePlace {
    /// The distance from the canonical frame address.
    pub(crate) from_cfa: i64,
    /// An alignment greater than the stack's, to which the address is rounded up.
    pub(crate) rounded_to: Option<u64>,
}

impl Text {
    /// Its instructions and labels alone.
    pub(crate) fn listing(&self) -> String {
        let show = |line: &Line| match line {
            Line::Instruction(text) => format!("  {text}\n"),
            Line::Label(name) => format!("{name}:\n"),
            Line::Verbatim(text) => text.lines().map(|line| format!("  {}\n", line.trim())).collect(),
            Line::Unwind(_) | Line::Origin(_) => String::new(),
        };
        self.lines.iter().map(show).collect()
    }
}

//! Which physical registers an instruction reads and changes, and which are live between blocks.

use cranelift_entity::SecondaryMap;

use super::ir::{Body, Instruction, Label, Registers, Traits};
use super::target::RegisterFile;

/// Some registers, and perhaps the flags.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Live {
    pub(crate) registers: Registers,
    pub(crate) flags: bool,
}

impl Live {
    fn with(self, other: Live) -> Live {
        Live { registers: self.registers | other.registers, flags: self.flags || other.flags }
    }
}

/// What an instruction reads and may change. What it writes without reading is wholly replaced.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effects {
    pub(crate) reads: Live,
    pub(crate) writes: Live,
}

impl Effects {
    #[inline]
    pub(crate) fn of(instruction: &Instruction, file: &RegisterFile) -> Effects {
        let (mut reads, mut writes) = (instruction.reads, instruction.writes);
        for position in 0..4 {
            let (register, role) = (instruction.registers[position], instruction.roles[position]);
            reads |= if role.reads() { Registers::only(register) } else { Registers::NONE };
            writes |= if role.writes() { Registers::only(register) } else { Registers::NONE };
        }
        if instruction.is_call() {
            writes |= file.clobbered();
        }
        Effects {
            reads: Live { registers: reads, flags: instruction.has(Traits::READS_FLAGS) },
            writes: Live { registers: writes, flags: instruction.has(Traits::WRITES_FLAGS) },
        }
    }

    /// What is live before the instruction.
    pub(crate) fn before(self, after: Live) -> Live {
        let kept = Live {
            registers: after.registers - self.writes.registers,
            flags: after.flags && !self.writes.flags,
        };
        kept.with(self.reads)
    }
}

/// What is live on entry to each block.
pub(crate) struct Liveness(SecondaryMap<Label, Live>);

impl Liveness {
    pub(crate) fn new(body: &Body, file: &RegisterFile) -> Liveness {
        let mut liveness = Liveness(body.table());
        let summarize = |&label: &Label| {
            let effects = body.blocks[label].instructions.iter().rev().map(|next| Effects::of(next, file));
            let prepend = |rest: Effects, next: Effects| Effects {
                reads: next.before(rest.reads),
                writes: rest.writes.with(next.writes),
            };
            (label, effects.fold(Effects::default(), prepend))
        };
        let summaries: Vec<_> = body.order.iter().rev().map(summarize).collect();
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for &(label, effects) in &summaries {
                let live = effects.before(liveness.leaving(body, label));
                is_changing |= std::mem::replace(&mut liveness.0[label], live) != live;
            }
        }
        liveness
    }

    pub(crate) fn entering(&self, label: Label) -> Live {
        self.0[label]
    }

    /// What is live after a block's terminator.
    pub(crate) fn leaving(&self, body: &Body, label: Label) -> Live {
        body.successors(label).fold(Live::default(), |live, next| live.with(self.0[next]))
    }
}

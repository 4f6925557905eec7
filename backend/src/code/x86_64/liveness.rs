//! Which physical registers an instruction reads and changes, and which are live between blocks.

use cranelift_entity::SecondaryMap;

use super::body::{Body, Exit, Label};
use super::instruction::{Instruction, Operand, RSP, opcode};
use super::registers::Registers;
use super::shape::{Role, shape};

/// The registers and the memory that an instruction reads and may change. A register that it writes
/// without reading is wholly replaced.
#[derive(Clone, Copy)]
pub(super) struct Effects {
    pub(super) reads: Registers,
    pub(super) writes: Registers,
    pub(super) loads: bool,
    pub(super) stores: bool,
}

impl Effects {
    /// An instruction of unknown shape is taken to read and to change everything.
    pub(super) fn of(instruction: &Instruction) -> Effects {
        let Some(shape) = shape(instruction) else {
            return Effects { reads: Registers::ALL, writes: Registers::ALL, loads: true, stores: true };
        };
        let (role, is_barrier) = (
            if instruction.operand.is_memory() { shape.operand.0 } else { Role::Unused },
            instruction.is_call() || instruction.opcode == opcode::FENCE,
        );
        let (loads, stores) = (is_barrier || role.reads(), is_barrier || role.writes());
        let mut effects = Effects { reads: shape.reads, writes: shape.writes, loads, stores };
        shape.for_each_register(&mut { *instruction }, |&mut register, role, bank| {
            let register = Registers::only(bank.register(register));
            effects.reads |= if role.reads() { register } else { Registers::NONE };
            effects.writes |= if role.writes() { register } else { Registers::NONE };
        });
        if instruction.clobbers() {
            effects.writes |= Registers::ALL - Registers::PRESERVED - Registers::only(RSP);
        }
        effects
    }

    /// What is live before the instruction.
    pub(super) fn before(self, after: Registers) -> Registers {
        (after - self.writes) | self.reads
    }
}

/// The registers that are live on entry to each block.
pub(super) struct Liveness {
    entering: SecondaryMap<Label, Registers>,
    results: Registers,
}

impl Liveness {
    pub(super) fn new(body: &Body, results: Registers) -> Liveness {
        let mut liveness = Liveness { entering: SecondaryMap::with_capacity(body.blocks.len()), results };
        let summarize = |&label: &Label| {
            let effects = body.blocks[label].instructions.iter().rev().map(Effects::of);
            effects.fold((label, Registers::NONE, Registers::NONE), |(_, reads, writes), next| {
                (label, next.before(reads), writes | next.writes)
            })
        };
        let summaries: Vec<_> = body.order.iter().rev().map(summarize).collect();
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for &(label, reads, writes) in &summaries {
                let live = (liveness.before_exit(body, label) - writes) | reads;
                is_changing |= std::mem::replace(&mut liveness.entering[label], live) != live;
            }
        }
        liveness
    }

    pub(super) fn entering(&self, label: Label) -> Registers {
        self.entering[label]
    }

    /// What is live after a block's last instruction.
    pub(super) fn before_exit(&self, body: &Body, label: Label) -> Registers {
        let own = match body.blocks[label].exit {
            Exit::Branch(..) => Registers::FLAGS,
            Exit::Table(_, Operand::Memory(entry)) => [entry.base, entry.index]
                .into_iter()
                .flatten()
                .fold(Registers::NONE, |all, one| all | Registers::only(one)),
            Exit::Return => self.results,
            Exit::Table(..) | Exit::TailCall(_) => Registers::ALL - Registers::FLAGS,
            Exit::Jump(_) | Exit::Trap => Registers::NONE,
        };
        body.successors(label).fold(own, |live, next| live | self.entering[next])
    }
}

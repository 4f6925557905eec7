//! A function's machine code as a flow graph, without its prologue and epilogues.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use hoist_middle::analysis::Heat;
use rustc_hash::FxHashMap;

use super::{Instruction, Opcode, Place};
use crate::reference::{Reference, Referent};
use crate::side_table;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label(u32);
entity_impl!(Label, "label");

/// Where a block's last instruction leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Jump(Label),
    /// To the first label if the branch is taken.
    Branch(Label, Label),
    /// To an entry of the table with this number.
    Table(usize),
    /// The epilogue, then a return.
    Return,
    /// The epilogue, then a jump to another function.
    TailCall,
    Trap,
}

impl Exit {
    /// Changes each label that it names itself.
    pub(crate) fn retarget(&mut self, change: impl Fn(Label) -> Label) {
        match self {
            Exit::Jump(target) => *target = change(*target),
            Exit::Branch(taken, next) => (*taken, *next) = (change(*taken), change(*next)),
            Exit::Table(_) | Exit::Return | Exit::TailCall | Exit::Trap => {}
        }
    }
}

#[derive(Clone)]
pub(crate) struct Block {
    /// The last one is the terminator, which holds the operands of the exit.
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) exit: Exit,
    pub(crate) heat: Heat,
}

impl Block {
    /// A block that only jumps.
    pub(crate) fn jumping_to(target: Label, heat: Heat) -> Block {
        Block { instructions: vec![Instruction::exit()], exit: Exit::Jump(target), heat }
    }

    /// The instructions before the terminator.
    pub(crate) fn interior(&self) -> &[Instruction] {
        &self.instructions[..self.instructions.len() - 1]
    }

    pub(crate) fn terminator(&self) -> &Instruction {
        &self.instructions[self.instructions.len() - 1]
    }

    /// The text of an `asm` statement may define labels, so there must be only one of it.
    pub(crate) fn can_be_copied(&self) -> bool {
        self.instructions.iter().all(|instruction| instruction.opcode != Opcode::Asm)
    }
}

/// What a function's linked places refer to. Equal references have the same place.
#[derive(Clone, Default)]
pub(crate) struct References {
    listed: Vec<Reference>,
    numbers: FxHashMap<Reference, u32>,
}

impl References {
    pub(crate) fn link(&mut self, reference: Reference) -> Place {
        Place::Linked(*self.numbers.entry(reference).or_insert_with_key(|reference| {
            self.listed.push(reference.clone());
            self.listed.len() as u32 - 1
        }))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Reference> {
        self.listed.iter()
    }

    /// The place of read-only bytes.
    pub(crate) fn constant(&mut self, bytes: &[u8]) -> Place {
        self.link(Reference::Direct(Referent::Constant(bytes.into())))
    }

    pub(crate) fn get(&self, place: Place) -> Option<&Reference> {
        if let Place::Linked(number) = place { Some(&self.listed[number as usize]) } else { None }
    }

    /// Whether a place is memory that never changes.
    pub(crate) fn is_constant(&self, place: Place) -> bool {
        matches!(self.get(place), Some(Reference::Direct(Referent::Constant(_))))
    }
}

#[derive(Clone, Default)]
pub(crate) struct Body {
    pub(crate) blocks: PrimaryMap<Label, Block>,
    /// The blocks that are emitted, starting with the entry, to which nothing jumps.
    pub(crate) order: Vec<Label>,
    pub(crate) tables: Vec<Vec<Label>>,
    pub(crate) references: References,
    /// Once registers are allocated, the carriers of each `asm` statement. Each is held as an instruction, for
    /// the sake of its register or its address.
    pub(crate) carriers: Vec<Vec<Instruction>>,
}

impl Body {
    pub(crate) fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.order.iter().flat_map(|&label| &self.blocks[label].instructions)
    }

    /// Visits every instruction and every carrier.
    pub(crate) fn for_each_instruction(&mut self, mut visit: impl FnMut(&mut Instruction)) {
        for &label in &self.order {
            self.blocks[label].instructions.iter_mut().for_each(&mut visit);
        }
        self.carriers.iter_mut().flatten().for_each(visit);
    }

    /// Changes the target of every jump.
    pub(crate) fn retarget(&mut self, change: impl Fn(Label) -> Label) {
        self.blocks.values_mut().for_each(|block| block.exit.retarget(&change));
        self.tables.iter_mut().flatten().for_each(|target| *target = change(*target));
    }

    /// A table with a default entry for each block.
    pub(crate) fn table<T: Clone + Default>(&self) -> SecondaryMap<Label, T> {
        side_table(self.blocks.len())
    }

    /// Where each block is in the order.
    pub(crate) fn positions(&self) -> SecondaryMap<Label, usize> {
        let mut positions = self.table();
        self.order.iter().enumerate().for_each(|(position, &label)| positions[label] = position);
        positions
    }

    /// How many jumps lead to each block.
    pub(crate) fn count_entries(&self) -> SecondaryMap<Label, u32> {
        let mut entries = self.table();
        self.order.iter().flat_map(|&label| self.successors(label)).for_each(|target| entries[target] += 1);
        entries
    }

    /// A label may come up more than once.
    pub(crate) fn successors(&self, label: Label) -> impl Iterator<Item = Label> + '_ {
        let (direct, listed) = match self.blocks[label].exit {
            Exit::Jump(target) => ([Some(target), None], &[][..]),
            Exit::Branch(taken, next) => ([Some(taken), Some(next)], &[][..]),
            Exit::Table(table) => ([None, None], &self.tables[table][..]),
            Exit::Return | Exit::TailCall | Exit::Trap => ([None, None], &[][..]),
        };
        direct.into_iter().flatten().chain(listed.iter().copied())
    }

    /// The blocks that those lead to, themselves included. A table that many blocks share is followed once.
    pub(crate) fn reachable_from(
        &self,
        starts: impl IntoIterator<Item = Label>,
    ) -> SecondaryMap<Label, bool> {
        let (mut is_reached, mut is_followed) = (self.table(), vec![false; self.tables.len()]);
        let mut pending = Vec::with_capacity(self.blocks.len());
        pending.extend(starts);
        while let Some(label) = pending.pop() {
            if std::mem::replace(&mut is_reached[label], true) {
                continue;
            }
            match self.blocks[label].exit {
                Exit::Table(table) if std::mem::replace(&mut is_followed[table], true) => {}
                _ => self.successors(label).for_each(|next| pending.push(next)),
            }
        }
        is_reached
    }
}

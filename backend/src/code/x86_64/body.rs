//! A function's machine code as a flow graph, without its prologue and epilogues.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use hoist_middle::ir::Inst;
use smallvec::SmallVec;

use super::instruction::{Instruction, Link, Operand, Register};
use crate::reference::{Reference, Referent};
use crate::translate::Heat;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Label(u32);
entity_impl!(Label, "label");

/// The low four bits of a conditional instruction's opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Condition(pub(super) u8);

impl Condition {
    pub(super) const NO_OVERFLOW: Condition = Condition(1);
    pub(super) const BELOW: Condition = Condition(2);
    pub(super) const EQUAL: Condition = Condition(4);
    pub(super) const NOT_EQUAL: Condition = Condition(5);
    const BELOW_OR_EQUAL: Condition = Condition(6);
    pub(super) const NEGATIVE: Condition = Condition(8);
    pub(super) const LESS: Condition = Condition(12);
    pub(super) const NOT_LESS: Condition = Condition(13);

    pub(super) fn negated(self) -> Condition {
        Condition(self.0 ^ 1)
    }

    /// Whether it asks which of two unsigned integers, or of two floats, is the greater.
    pub(super) fn reads_carry(self) -> bool {
        [self, self.negated()]
            .iter()
            .any(|asked| matches!(*asked, Condition::BELOW | Condition::BELOW_OR_EQUAL))
    }
}

/// How a block ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Jump(Label),
    /// To the first label if the condition holds.
    Branch(Condition, Label, Label),
    /// To the address in the operand, which is an entry of the table with this number.
    Table(usize, Operand),
    /// The epilogue, then a return.
    Return,
    /// The epilogue, then a jump to the function that the operand names or holds.
    TailCall(Operand),
    Trap,
}

impl Exit {
    /// Changes each label that it names itself.
    pub(super) fn retarget(&mut self, change: impl Fn(Label) -> Label) {
        match self {
            Exit::Jump(target) => *target = change(*target),
            Exit::Branch(_, taken, next) => (*taken, *next) = (change(*taken), change(*next)),
            Exit::Table(..) | Exit::Return | Exit::TailCall(_) | Exit::Trap => {}
        }
    }
}

#[derive(Clone)]
pub(super) struct Block {
    pub(super) instructions: Vec<Instruction>,
    pub(super) exit: Exit,
    /// What the exit comes from, under `-g`.
    pub(super) exit_origin: Option<Inst>,
    pub(super) heat: Heat,
}

#[derive(Default)]
pub(super) struct Body {
    pub(super) blocks: PrimaryMap<Label, Block>,
    /// The blocks that are emitted, starting with the entry, to which nothing jumps.
    pub(super) order: Vec<Label>,
    pub(super) tables: Vec<Vec<Label>>,
    /// What linked operands refer to.
    pub(super) references: Vec<Reference>,
    /// The registers that Cranelift's prologue saved.
    pub(super) saved: SmallVec<[Register; 6]>,
}

impl Body {
    pub(super) fn link(&mut self, reference: Reference, addend: i32) -> Operand {
        self.references.push(reference);
        Operand::Linked(Link { reference: self.references.len() as u32 - 1, addend })
    }

    fn reference(&self, operand: Operand) -> Option<(&Reference, i32)> {
        match operand {
            Operand::Linked(Link { reference, addend }) => {
                Some((&self.references[reference as usize], addend))
            }
            _ => None,
        }
    }

    /// Whether an operand is an entry of the global offset table, whose load the linker may rewrite.
    pub(super) fn is_relaxed(&self, operand: Operand) -> bool {
        matches!(self.reference(operand), Some((Reference::Loaded(_) | Reference::ThreadOffset(_), _)))
    }

    /// Whether an operand is memory that never changes.
    pub(super) fn is_constant(&self, operand: Operand) -> bool {
        self.is_relaxed(operand)
            || matches!(self.reference(operand), Some((Reference::Direct(Referent::Constant(_)), _)))
    }

    pub(super) fn is_same_place(&self, left: Operand, right: Operand) -> bool {
        left == right || self.reference(left).is_some_and(|left| Some(left) == self.reference(right))
    }

    pub(super) fn branches(&self, label: Label) -> bool {
        matches!(self.blocks[label].exit, Exit::Branch(..))
    }

    pub(super) fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.order.iter().flat_map(|&label| &self.blocks[label].instructions)
    }

    /// Changes the target of every jump.
    pub(super) fn retarget(&mut self, change: impl Fn(Label) -> Label) {
        self.blocks.values_mut().for_each(|block| block.exit.retarget(&change));
        self.tables.iter_mut().flatten().for_each(|target| *target = change(*target));
    }

    /// Where each block is in the order.
    pub(super) fn positions(&self) -> SecondaryMap<Label, usize> {
        self.order.iter().enumerate().map(|(position, &label)| (label, position)).collect()
    }

    /// How many jumps lead to each block.
    pub(super) fn count_entries(&self) -> SecondaryMap<Label, u32> {
        let mut entries = SecondaryMap::with_capacity(self.blocks.len());
        self.order.iter().flat_map(|&label| self.successors(label)).for_each(|target| entries[target] += 1);
        entries
    }

    /// A label may come up more than once.
    pub(super) fn successors(&self, label: Label) -> impl Iterator<Item = Label> + '_ {
        let (direct, listed) = match self.blocks[label].exit {
            Exit::Jump(target) => ([Some(target), None], &[][..]),
            Exit::Branch(_, taken, next) => ([Some(taken), Some(next)], &[][..]),
            Exit::Table(table, _) => ([None, None], &self.tables[table][..]),
            Exit::Return | Exit::TailCall(_) | Exit::Trap => ([None, None], &[][..]),
        };
        direct.into_iter().flatten().chain(listed.iter().copied())
    }

    /// The blocks that those lead to, themselves included. A table that many blocks share is followed once.
    pub(super) fn reachable_from(&self, starts: impl IntoIterator<Item = Label>) -> EntitySet<Label> {
        let mut reached = EntitySet::with_capacity(self.blocks.len());
        let mut is_followed = vec![false; self.tables.len()];
        let mut pending: Vec<Label> = starts.into_iter().filter(|&start| reached.insert(start)).collect();
        while let Some(label) = pending.pop() {
            if let Exit::Table(table, _) = self.blocks[label].exit
                && std::mem::replace(&mut is_followed[table], true)
            {
                continue;
            }
            pending.extend(self.successors(label).filter(|&next| reached.insert(next)));
        }
        reached
    }
}

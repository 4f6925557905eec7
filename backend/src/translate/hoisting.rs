//! Makes the constants and addresses that a tight loop needs once, ahead of it.
//!
//! Each takes a register for the whole loop, so this is done only in a loop that has no inner loop, no
//! call on its usual paths, and registers to spare.

use cranelift_codegen::ir::{self as clif, Value};
use cranelift_entity::{EntitySet, SecondaryMap};
use hoist_middle::analysis::loops::Loops;
use hoist_middle::analysis::{Dominators, Heats};
use hoist_middle::ir::{Block, Function, Op, Primitive, Symbol, Type, Var};
use hoist_middle::{Machine, Target};
use rustc_hash::FxHashMap;

use super::Translator;

/// Registers that are left for the values that live within one block.
const TEMPORARIES: u32 = 3;

/// Something that can be made anywhere.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Invariant {
    Constant(clif::Type, u128),
    Address(Symbol, i32),
    Slot(clif::StackSlot, i32),
}

#[derive(Default)]
pub(super) struct Hoisting {
    /// For each block of a tight loop, the block that dominates the loop.
    ahead: SecondaryMap<Block, Option<Block>>,
    /// For each such dominating block, how many integer and other registers its loop can spare.
    spare: SecondaryMap<Block, [u32; 2]>,
    /// For each translated block, Cranelift's block in which its terminator starts.
    pub(super) ends: SecondaryMap<Block, Option<clif::Block>>,
    /// The block being translated.
    pub(super) current: Option<Block>,
    made: FxHashMap<(Block, Invariant), Value>,
}

fn bank(ty: Type) -> usize {
    usize::from(!ty.is_integer() && ty != Type::Ptr)
}

impl Hoisting {
    pub(super) fn plan(
        function: &Function,
        dominators: &Dominators,
        loops: &Loops,
        heats: &Heats,
        machine: Machine,
    ) -> Hoisting {
        let mut hoisting = Hoisting::default();
        let mut assigned_in = SecondaryMap::<Var, Option<Block>>::new();
        let mut counted = SecondaryMap::<Var, Option<Block>>::new();
        let mut has_inner = EntitySet::new();
        has_inner
            .extend(loops.iter().filter_map(|inner| loops.parent(inner)).map(|outer| loops.header(outer)));
        for id in loops.iter().filter(|&id| !has_inner.contains(loops.header(id))) {
            let header = loops.header(id);
            let blocks = loops.blocks(id).iter().copied().filter(|&block| !heats[block].is_cold);
            let mut spare =
                [machine.integer_registers, machine.float_registers].map(|count| count - TEMPORARIES);
            for (block, &inst) in
                blocks.clone().flat_map(|block| function[block].insts.iter().map(move |inst| (block, inst)))
            {
                function.for_each_use(inst, |var| {
                    if assigned_in[var] != Some(block) && counted[var].replace(header) != Some(header) {
                        spare[bank(function[var].ty)] = spare[bank(function[var].ty)].saturating_sub(1);
                    }
                });
                match &function[inst].op {
                    Op::Primitive(call) if call.primitive == Primitive::Prefetch => {}
                    Op::Call(_) | Op::Primitive(_) => spare = [0, 0],
                    op => op.defined().into_iter().for_each(|var| assigned_in[var] = Some(block)),
                }
            }
            if let Some(ahead) = dominators.parent(header).filter(|_| spare != [0, 0]) {
                hoisting.spare[ahead] = spare;
                blocks.for_each(|block| hoisting.ahead[block] = Some(ahead));
            }
        }
        hoisting
    }
}

impl Translator<'_> {
    /// Whether an integer takes an instruction of its own in most of its uses.
    pub(super) fn is_costly_integer(&self, ty: clif::Type, bits: u64) -> bool {
        let value = (bits as i64) << (64 - ty.bits()) >> (64 - ty.bits());
        match self.target {
            Target::X86_64 => i32::try_from(value).is_err(),
            Target::Aarch64 => value.unsigned_abs() >= 1 << 12,
            Target::Riscv64 => !(-2048..2048).contains(&value),
        }
    }

    /// The value that `make` gives, made here or ahead of the current loop.
    pub(super) fn hoisted(&mut self, invariant: Invariant, make: impl FnOnce(&mut Self) -> Value) -> Value {
        let Some(ahead) = self.hoisting.current.and_then(|block| self.hoisting.ahead[block]) else {
            return make(self);
        };
        if let Some(&value) = self.hoisting.made.get(&(ahead, invariant)) {
            return value;
        }
        let bank = usize::from(matches!(invariant, Invariant::Constant(ty, _) if !ty.is_int()));
        let Some(left) = self.hoisting.spare[ahead][bank].checked_sub(1) else { return make(self) };
        self.hoisting.spare[ahead][bank] = left;
        let here = self.builder.current_block().expect("an instruction is being translated");
        let before = self.builder.func.layout.last_inst(here);
        let value = make(self);
        let layout = &mut self.builder.func.layout;
        let end =
            self.hoisting.ends[ahead].and_then(|end| layout.last_inst(end)).expect("a dominator comes first");
        while let Some(inst) = before.map_or(layout.first_inst(here), |before| layout.next_inst(before)) {
            layout.remove_inst(inst);
            layout.insert_inst(inst, end);
        }
        self.hoisting.made.insert((ahead, invariant), value);
        value
    }
}

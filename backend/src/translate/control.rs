//! Jumps and two-way branches.

use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, Value, types};
use hoist_middle::ir::{Block, Branch, Comparison, Relation};
use smallvec::SmallVec;

use super::Translator;

impl Translator<'_> {
    /// A block for part of the current instruction, laid out directly after the current block.
    pub(super) fn new_block(&mut self) -> clif::Block {
        let current = self.builder.current_block().expect("an instruction is being translated");
        let created = self.builder.create_block();
        self.builder.insert_block_after(created, current);
        if self.builder.func.layout.is_cold(current) {
            self.builder.set_cold_block(created);
        }
        created
    }

    pub(super) fn switch_to(&mut self, block: clif::Block) {
        self.builder.switch_to_block(block);
        self.last_sum = None;
    }

    /// The current values of the variables that a block takes as parameters.
    pub(super) fn arguments_for(&mut self, target: Block) -> SmallVec<[BlockArg; 8]> {
        let mut arguments = SmallVec::new();
        for index in 0..self.parameters[target].len() {
            let value = self.variable(self.parameters[target][index]);
            let carried = self.carried(self.type_of(value));
            arguments
                .push(carried.map_or(value, |signedness| self.resize(value, types::I64, signedness)).into());
        }
        arguments
    }

    pub(super) fn jump(&mut self, target: Block) {
        let (block, arguments) = (self.block(target), self.arguments_for(target));
        self.ins().jump(block, &arguments);
    }

    pub(super) fn branch(&mut self, branch: &Branch) {
        if branch.then == branch.otherwise {
            return self.jump(branch.then);
        }
        let (truth, is_inverted) = self.condition(branch.condition);
        let targets =
            if is_inverted { [branch.otherwise, branch.then] } else { [branch.then, branch.otherwise] };
        let [then, otherwise] = targets.map(|target| (self.block(target), self.arguments_for(target)));
        self.ins().brif(truth, then.0, &then.1, otherwise.0, &otherwise.1);
    }

    /// A value to branch on, and whether it is zero when the comparison holds.
    fn condition(&mut self, comparison: Comparison) -> (Value, bool) {
        let holds_for_zero = match comparison.relation {
            Relation::Eq | Relation::UnsignedLe => Some(true),
            Relation::Ne | Relation::UnsignedGt => Some(false),
            _ => None,
        };
        if let (Some(holds), Some(0)) = (holds_for_zero, self.resolve(comparison.right).as_int()) {
            let value = self.operand(comparison.left);
            return (self.truth(value), holds);
        }
        (self.comparison(comparison), false)
    }

    pub(super) fn trap(&mut self) {
        self.ins().trap(super::OWN_TRAP);
    }
}

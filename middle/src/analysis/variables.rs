//! Counts of each variable's definitions and uses: the cheapest analysis, which often spares a dearer one.

use cranelift_entity::EntityRef;

use crate::ir::{Block, Function, Inst, Var};

/// How each variable is used. A variable made after the count has no definitions and no uses.
#[derive(Clone, Debug)]
pub(crate) struct Variables {
    counts: Vec<Counts>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    definitions: u32,
    uses: u32,
    crosses_blocks: bool,
    /// The last assignment in layout order.
    assignment: Option<(Block, Inst)>,
}

impl Variables {
    pub(crate) fn new(function: &Function) -> Variables {
        let mut counts = vec![Counts::default(); function.vars.len()];
        for var in function.parameters.iter().filter_map(|parameter| parameter.var()) {
            counts[var.index()].definitions = 1;
        }
        for &block in &function.layout {
            for &inst in &function[block].insts {
                function.for_each_use(inst, |var| {
                    let counts = &mut counts[var.index()];
                    counts.uses += 1;
                    counts.crosses_blocks |= counts.assignment.is_none_or(|(home, _)| home != block);
                });
                if let Some(var) = function[inst].op.defined() {
                    counts[var.index()].definitions += 1;
                    counts[var.index()].assignment = Some((block, inst));
                }
            }
        }
        Variables { counts }
    }

    #[inline]
    fn of(&self, var: Var) -> Counts {
        self.counts.get(var.index()).copied().unwrap_or_default()
    }

    /// How many times it is assigned. Being a parameter counts as once.
    pub(crate) fn definitions(&self, var: Var) -> u32 {
        self.of(var).definitions
    }

    /// How many operands read it.
    pub(crate) fn uses(&self, var: Var) -> u32 {
        self.of(var).uses
    }

    /// Whether some block reads it without assigning it first.
    pub(crate) fn crosses_blocks(&self, var: Var) -> bool {
        self.of(var).crosses_blocks
    }

    /// The assignment that is its only definition. It need not dominate the uses: a path that skips it
    /// reads an arbitrary value, or in a loop the one from an earlier iteration.
    pub(crate) fn only_assignment(&self, var: Var) -> Option<(Block, Inst)> {
        let counts = self.of(var);
        counts.assignment.filter(|_| counts.definitions == 1)
    }
}

//! Reaching definitions: the assignments that some path brings to a point without assigning their variable again.
//!
//! A bit per definition is quadratic, so passes read the same facts in the factored form of [`super::UseDef`].

use cranelift_entity::SecondaryMap;

use super::{BitSet, Direction, Meet, Problem, Region, Transfer};
use crate::ir::{Function, Inst, Var};

/// The definitions in a region, numbered in its order.
#[derive(Clone, Debug)]
pub struct ReachingDefinitions {
    definitions: Vec<Inst>,
    of_var: SecondaryMap<Var, Vec<usize>>,
}

impl ReachingDefinitions {
    /// Numbers the definitions.
    pub fn new(function: &Function, region: &Region<'_>) -> ReachingDefinitions {
        let mut analysis = ReachingDefinitions { definitions: Vec::new(), of_var: SecondaryMap::new() };
        for &inst in region.blocks().iter().flat_map(|&block| &function[block].insts) {
            if let Some(var) = function[inst].op.defined() {
                analysis.of_var[var].push(analysis.definitions.len());
                analysis.definitions.push(inst);
            }
        }
        analysis
    }

    /// The instruction that each bit stands for.
    pub fn definitions(&self) -> &[Inst] {
        &self.definitions
    }

    /// The transfer function of a run of instructions. As in the textbook, it kills what any of them kills.
    pub fn transfer(&self, function: &Function, insts: &[Inst]) -> Transfer {
        let mut transfer = Transfer::identity(self.definitions.len());
        for &inst in insts {
            for &bit in function[inst].op.defined().map_or(&[][..], |var| &self.of_var[var]) {
                if self.definitions[bit] == inst {
                    transfer.generated.insert(bit);
                } else {
                    transfer.then_set(bit, false);
                }
            }
        }
        transfer
    }

    /// The equations.
    pub fn problem(&self, function: &Function, region: &Region<'_>) -> Problem {
        Problem {
            direction: Direction::Forward,
            meet: Meet::Union,
            boundary: BitSet::with_capacity(self.definitions.len()),
            transfers: region
                .blocks()
                .iter()
                .map(|&block| self.transfer(function, &function[block].insts))
                .collect(),
        }
    }
}

//! Live variables: those whose value some path will read before assigning them.

use cranelift_entity::SecondaryMap;

use super::{BitSet, Coverage, Direction, FlowGraph, Meet, Problem, Solution, Transfer, Variables};
use crate::ir::{Block, Function, Inst, Var};

/// Past this many blocks times variables, sparse liveness gives up precision to stay linear.
const BIT_BUDGET: usize = 40_000_000;

/// Which variables are live at the edges of each block of a graph.
#[derive(Clone, Debug)]
pub struct Liveness {
    vars: Vec<Var>,
    bit: SecondaryMap<Var, Option<u32>>,
    rank: SecondaryMap<Block, u32>,
    /// Absent past the budget, when every variable with a bit counts as live everywhere.
    solution: Option<Solution>,
}

impl Liveness {
    /// Solves the problem over the whole graph.
    pub fn new(function: &Function, graph: &FlowGraph, coverage: Coverage) -> Liveness {
        let variables = Variables::new(function);
        let has_bit = |&var: &Var| match coverage {
            Coverage::Complete => variables.uses(var) + variables.definitions(var) > 0,
            Coverage::Sparse => variables.crosses_blocks(var),
        };
        let vars: Vec<Var> = function.vars.keys().filter(has_bit).collect();
        let mut liveness =
            Liveness { vars, bit: SecondaryMap::new(), rank: SecondaryMap::new(), solution: None };
        for (bit, &var) in liveness.vars.iter().enumerate() {
            liveness.bit[var] = Some(bit as u32);
        }
        for (rank, &block) in graph.order().iter().enumerate() {
            liveness.rank[block] = rank as u32;
        }
        if coverage == Coverage::Complete || liveness.vars.len() * graph.order().len() <= BIT_BUDGET {
            let problem = Problem {
                direction: Direction::Backward,
                meet: Meet::Union,
                boundary: BitSet::with_capacity(liveness.vars.len()),
                transfers: graph
                    .order()
                    .iter()
                    .map(|&block| liveness.transfer(function, &function[block].insts))
                    .collect(),
            };
            liveness.solution = Some(problem.solve(&graph.whole()));
        }
        liveness
    }

    /// The variable that each bit stands for.
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    /// The transfer function of a run of instructions: `use` as generated and `def` as killed.
    pub fn transfer(&self, function: &Function, insts: &[Inst]) -> Transfer {
        let mut transfer = Transfer::identity(self.vars.len());
        for &inst in insts.iter().rev() {
            if let Some(bit) = function[inst].op.defined().and_then(|var| self.bit[var]) {
                transfer.then_set(bit as usize, false);
            }
            function.for_each_use(inst, |var| {
                if let Some(bit) = self.bit[var] {
                    transfer.then_set(bit as usize, true);
                }
            });
        }
        transfer
    }

    /// Whether the variable may be live on entering a block of the graph.
    pub fn is_live_in(&self, block: Block, var: Var) -> bool {
        self.is_in(block, var, |solution| &solution.entering)
    }

    /// Whether the variable may be live on leaving a block of the graph.
    pub fn is_live_out(&self, block: Block, var: Var) -> bool {
        self.is_in(block, var, |solution| &solution.leaving)
    }

    /// The variables that may be live on entering a block of the graph.
    pub fn live_in(&self, block: Block) -> Vec<Var> {
        match &self.solution {
            Some(solution) => {
                solution.entering[self.rank[block] as usize].ones().map(|bit| self.vars[bit]).collect()
            }
            None => self.vars.clone(),
        }
    }

    fn is_in(&self, block: Block, var: Var, side: impl Fn(&Solution) -> &Vec<BitSet>) -> bool {
        self.bit[var].is_some_and(|bit| {
            let rank = self.rank[block] as usize;
            self.solution.as_ref().is_none_or(|solution| side(solution)[rank].contains(bit as usize))
        })
    }
}

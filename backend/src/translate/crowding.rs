//! Chooses variables to keep in memory where far more are live at once than there are registers.
//!
//! They would be spilled anyway, and allocating registers takes time for each block that each is live in.

use hoist_middle::analysis::FlowGraph;
use hoist_middle::ir::{Function, Var};

/// The most variables that may stretch over the average block.
const MOST_LIVE: usize = 200;

/// Where a variable is mentioned, by the blocks' positions in reverse postorder.
#[derive(Clone, Copy, Default)]
struct Stretch {
    first: usize,
    last: usize,
    mentions: usize,
}

impl Stretch {
    fn length(self) -> usize {
        self.last - self.first
    }
}

/// Those that are mentioned least for their length go first.
pub(super) fn surplus(function: &Function, graph: &FlowGraph) -> Vec<Var> {
    if function.vars.len() <= MOST_LIVE {
        return Vec::new();
    }
    let mut stretches = crate::side_table::<Var, Stretch>(function.vars.len());
    for (position, &block) in graph.order().iter().enumerate() {
        let mut mention = |var: Var| {
            let Stretch { first, mentions, .. } = stretches[var];
            let first = if mentions == 0 { position } else { first };
            stretches[var] = Stretch { first, last: position, mentions: mentions + 1 };
        };
        for &inst in &function[block].insts {
            function.for_each_use(inst, &mut mention);
            function[inst].op.defined().into_iter().for_each(&mut mention);
        }
    }
    let total: usize = stretches.values().map(|stretch| stretch.length()).sum();
    let Some(mut excess) = total.checked_sub(MOST_LIVE * graph.order().len()) else { return Vec::new() };
    let mut vars: Vec<Var> = stretches.keys().filter(|&var| stretches[var].length() > 0).collect();
    vars.sort_by_key(|&var| std::cmp::Reverse(stretches[var].length() / stretches[var].mentions));
    vars.retain(|&var| {
        let is_surplus = excess > 0;
        excess = excess.saturating_sub(stretches[var].length());
        is_surplus
    });
    vars
}

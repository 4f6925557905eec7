//! What the optimizer's analyses say about one version of a function, restated in the terms of its listing.

mod chains;
mod control;
mod dag;
mod data_flow;
mod user_names;

use hoist_middle::analysis::{Aliases, Dominators, FlowGraph};

pub(crate) use chains::Chain;
pub(crate) use control::{BackEdge, Loop};
pub(crate) use dag::Node;
pub(crate) use data_flow::{Sets, Table};
use user_names::UserNames;

use crate::code::Code;

/// The analyses that the others start from.
pub(crate) struct Facts<'a> {
    pub code: &'a Code<'a>,
    aliases: Aliases<'a>,
    /// The graph of the blocks that can be reached.
    reachable: FlowGraph,
    dominators: Dominators,
    user_names: UserNames<'a>,
}

impl<'a> Facts<'a> {
    pub(crate) fn new(code: &'a Code<'a>) -> Facts<'a> {
        let reachable = FlowGraph::new(code.function);
        Facts {
            code,
            aliases: Aliases::new(code.function, code.symbols),
            dominators: Dominators::new(&reachable),
            reachable,
            user_names: UserNames::new(code),
        }
    }

    pub(crate) fn is_reachable(&self, block: usize) -> bool {
        self.reachable.contains(self.code.blocks[block].id)
    }

    /// Whether some temporaries in the listing have no place in the tables.
    pub(crate) fn omits_temporaries(&self) -> bool {
        self.user_names.omits_temporaries
    }
}

//! Guesses how often each block runs.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::loops::{Loop, Loops};
use super::{Dominators, FlowGraph};
use crate::ir::{Block, Function, Op, Operand, Symbols};

/// How many times a loop is taken to turn, and one that dispatches to many cases.
const TURNS: f32 = 8.0;
const TURNS_OF_DISPATCH: f32 = 100.0;
const MANY_CASES: usize = 8;
/// The odds of an edge against an ordinary one from the same block.
const ODDS_OF_COLD: f32 = 0.002;
const ODDS_OF_EXIT: f32 = 1.0 / TURNS;
const ODDS_OF_CALL_OR_RETURN: f32 = 0.5;
/// No ordinary block is taken to run less often than this, for each run of its loop or its function.
const LEAST_SHARE: f32 = 1.0 / 64.0;

/// How often a block runs, and in which loop.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Heat {
    /// The number of runs for each call of the function.
    pub frequency: f32,
    /// Whether it belongs out of line.
    pub is_cold: bool,
    /// The innermost loop round it.
    pub innermost: Option<Loop>,
    /// How many loops are round it.
    pub depth: u32,
}

impl Default for Heat {
    fn default() -> Heat {
        Heat { frequency: 1.0, is_cold: false, innermost: None, depth: 0 }
    }
}

impl Heat {
    /// The heat of an edge between two blocks.
    pub fn towards(self, to: Heat) -> Heat {
        let outer = if self.depth < to.depth { self } else { to };
        Heat { frequency: self.frequency.min(to.frequency), is_cold: self.is_cold || to.is_cold, ..outer }
    }

    /// Whether it is in a loop, and not out of line.
    pub fn is_in_warm_loop(self) -> bool {
        self.depth > 0 && !self.is_cold
    }
}

/// The heat of each reachable block.
pub type Heats = SecondaryMap<Block, Heat>;

/// Spreads the entry's one run along the forward edges, multiplying it at each loop's header.
pub fn estimate_heats(
    function: &Function,
    symbols: &Symbols,
    graph: &FlowGraph,
    dominators: &Dominators,
    loops: &Loops,
) -> Heats {
    let cold = find_cold_blocks(function, symbols, graph, dominators);
    let mut turns = SecondaryMap::<Block, f32>::with_default(TURNS);
    for &block in graph.order().iter().filter(|&&block| graph.successors(block).len() >= MANY_CASES) {
        loops.innermost(block).into_iter().for_each(|around| turns[loops.header(around)] = TURNS_OF_DISPATCH);
    }
    let (mut heats, mut arriving) =
        (Heats::with_capacity(function.blocks.len()), SecondaryMap::<Block, f32>::new());
    arriving[function.entry()] = 1.0;
    for &block in graph.order() {
        let (innermost, is_cold) = (loops.innermost(block), cold.contains(block));
        let around =
            if loops.is_header(block) { innermost.and_then(|own| loops.parent(own)) } else { innermost };
        let least = around.map_or(1.0, |around| {
            heats[loops.header(around)].frequency / turns[loops.header(around)] * TURNS
        }) * LEAST_SHARE;
        let entries = arriving[block].max(if is_cold { least * ODDS_OF_COLD } else { least });
        let frequency = (entries * if loops.is_header(block) { turns[block] } else { 1.0 }).clamp(1e-6, 1e9);
        heats[block] = Heat { frequency, is_cold, innermost, depth: loops.depth(block) };
        let left = |next| innermost.filter(|&own| !loops.contains(own, next));
        let odds = |next: Block| match () {
            () if cold.contains(next) => ODDS_OF_COLD,
            () if left(next).is_some() => ODDS_OF_EXIT,
            () if graph.predecessors(next).len() == 1 && calls_or_returns(function, next) => {
                ODDS_OF_CALL_OR_RETURN
            }
            () => 1.0,
        };
        let total: f32 = graph.successors(block).iter().map(|&next| odds(next)).sum();
        for &next in graph.successors(block) {
            let most = left(next)
                .map_or(f32::MAX, |own| heats[loops.header(own)].frequency / turns[loops.header(own)]);
            arriving[next] += (frequency * odds(next) / total).min(most);
        }
    }
    heats
}

fn calls_or_returns(function: &Function, block: Block) -> bool {
    function[block].insts.iter().any(|&inst| matches!(function[inst].op, Op::Call(_) | Op::Return(_)))
}

/// A block is cold if it says so, if it only leads to cold blocks, or if only cold edges lead to it.
fn find_cold_blocks(
    function: &Function,
    symbols: &Symbols,
    graph: &FlowGraph,
    dominators: &Dominators,
) -> EntitySet<Block> {
    let calls_cold = |op: &Op| {
        matches!(op, Op::Call(call)
            if matches!(call.callee, Operand::Symbol(callee) if symbols[callee].attributes.cold))
    };
    let mut doomed = EntitySet::new();
    for &block in graph.order().iter().rev() {
        let successors = graph.successors(block);
        let is_doomed = function[block].cold
            || matches!(function.terminator(block), Op::Trap | Op::Unreachable)
            || function.body(block).iter().any(|&inst| calls_cold(&function[inst].op))
            || !successors.is_empty() && successors.iter().all(|&next| doomed.contains(next));
        if is_doomed {
            doomed.insert(block);
        }
    }
    let mut cold = EntitySet::new();
    for &block in &graph.order()[1..] {
        let is_cold_edge = |from: Block| {
            let is_unexpected = matches!(function.terminator(from), Op::Branch(branch)
                if branch.then != branch.otherwise && branch.expected == Some(branch.otherwise == block));
            // Where there is no way round it, a block that never returns is as hot as what leads to it.
            let is_avoidable = graph.successors(from).iter().any(|&other| !doomed.contains(other));
            cold.contains(from) || is_unexpected || doomed.contains(block) && is_avoidable
        };
        let mut entries =
            graph.predecessors(block).iter().filter(|&&from| !dominators.dominates(block, from));
        if function[block].cold || entries.all(|&from| is_cold_edge(from)) {
            cold.insert(block);
        }
    }
    cold
}

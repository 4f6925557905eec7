//! Jump threading: where the way into a block decides its branch, that way gets its own copy of the block,
//! which jumps straight to the outcome.
//!
//! The value graph runs ahead along each edge into a join. It never enters a loop's header, since a copy of
//! that would give the loop a second entry.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Changed, Context};
use crate::analysis::{Aliases, FlowGraph, Test, ValueGraph, Variables, walk};
use crate::ir::{Block, Expr, Function, Inst, Op};

/// How much one thread may copy.
const MOST_COPIED: usize = 7;
const MOST_BLOCKS: usize = 5;

/// An edge, and the blocks that it is known to run through.
struct Thread {
    from: Block,
    through: SmallVec<[Block; MOST_BLOCKS]>,
    to: Block,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let graph = context.graph(function);
    let threads = if graph.order().iter().any(|&block| is_start(function, &graph, block)) {
        find(function, context, &graph)
    } else {
        return Changed::No;
    };
    // Every copy is made before any edge moves, so that each block is copied as it was analysed.
    let mut copies = FxHashMap::default();
    let mut added: FxHashMap<Block, Vec<Block>> = FxHashMap::default();
    for Thread { from, through, to } in &threads {
        context.remark(function, function.last(through[through.len() - 1]), |names| {
            format!("coming from {}, this always goes to {}", names.block(*from), names.block(*to))
        });
        copies.entry((through, *to)).or_insert_with(|| {
            let copy = copy_path(function, through, *to);
            added.entry(*from).or_default().push(copy);
            copy
        });
    }
    for Thread { from, through, to } in &threads {
        function.terminator_mut(*from).retarget(through[0], copies[&(through, *to)]);
    }
    for block in std::mem::take(&mut function.layout) {
        function.layout.push(block);
        function.layout.extend(added.get(&block).into_iter().flatten());
    }
    Changed::FlowGraph.when(!threads.is_empty())
}

/// Whether a thread can start at the block.
fn is_start(function: &Function, graph: &FlowGraph, block: Block) -> bool {
    graph.predecessors(block).len() > 1
        && !graph.successors(block).is_empty()
        && cost(function, graph, block).is_some_and(|cost| cost <= MOST_COPIED)
}

/// What a copy of the block costs, if it may be copied.
fn cost(function: &Function, graph: &FlowGraph, block: Block) -> Option<usize> {
    let of = |&inst: &Inst| match function[inst].op {
        Op::Assign(_, Expr::Copy(_)) => Some(0),
        Op::Assign(..) | Op::Store(..) => Some(1),
        Op::Call(_) => Some(4),
        _ => None,
    };
    let body = function.body(block);
    (body.len() <= 3 * MOST_COPIED && !graph.is_retreat_target(block)).then(|| body.iter().map(of).sum())?
}

fn find(function: &mut Function, context: &mut Context<'_>, graph: &FlowGraph) -> Vec<Thread> {
    let dominators = context.dominators(function);
    let (aliases, variables) = (Aliases::new(function, context.symbols), Variables::new(function));
    let mut starts = EntitySet::new();
    starts.extend(graph.order().iter().copied().filter(|&block| is_start(function, graph, block)));
    let mut threads = Vec::new();
    walk(function, (graph, &dominators), (&aliases, &variables), |function, values, from| {
        function.body(from).iter().for_each(|&inst| values.step(function, inst));
        let test = values.test(function, function.terminator(from));
        for &start in graph.successors(from).iter().filter(|&&next| starts.contains(next)) {
            let checkpoint = values.checkpoint();
            values.take_edge(function.terminator(from), test, start);
            threads.extend(run_ahead(function, graph, values, from, start));
            values.restore(&checkpoint);
        }
    });
    threads
}

/// Follows an edge as far as the last branch that is decided within the budget.
fn run_ahead(
    function: &Function,
    graph: &FlowGraph,
    values: &mut ValueGraph<'_>,
    from: Block,
    start: Block,
) -> Option<Thread> {
    let (mut block, mut spent) = (start, 0);
    let (mut through, mut found) = (SmallVec::new(), None);
    while through.len() < MOST_BLOCKS
        && let Some(cost) = cost(function, graph, block).filter(|cost| spent + cost <= MOST_COPIED)
    {
        function.body(block).iter().for_each(|&inst| values.step(function, inst));
        let test = values.test(function, function.terminator(block));
        let Some(next) = values.target(function.terminator(block), test) else { break };
        through.push(block);
        if !matches!(test, Test::Nothing) {
            found = Some(Thread { from, through: through.clone(), to: next });
        }
        (block, spent) = (next, spent + cost);
    }
    found
}

fn copy_path(function: &mut Function, path: &[Block], to: Block) -> Block {
    let copy = function.new_block();
    for &block in path {
        for index in 0..function.body(block).len() {
            let original = function[function[block].insts[index]].clone();
            function.append(copy, original.op, original.position);
        }
        function[copy].cold |= function[block].cold;
    }
    function.append(copy, Op::Jump(to), function[function.last(path[path.len() - 1])].position);
    copy
}

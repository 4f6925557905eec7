//! Decides where variables need block parameters, for pruned SSA form.
//!
//! Most variables are assigned once and need none. For each of the others the work is in proportion to
//! its live range, where `cranelift-frontend`'s own construction keeps a table of variables by blocks.

use cranelift_entity::{EntitySet, SecondaryMap};
use hoist_middle::analysis::{Dominators, FlowGraph};
use hoist_middle::ir::{Block, Function, Op, Operand, Symbols, Var};
use smallvec::SmallVec;

/// For each block, the variables that it takes as parameters.
pub(super) type Parameters = SecondaryMap<Block, SmallVec<[Var; 4]>>;

/// The blocks that assign a variable, and those that read it before they assign it.
#[derive(Clone, Default)]
struct Occurrences {
    assigned: SmallVec<[Block; 4]>,
    exposed: SmallVec<[Block; 4]>,
}

/// Places the parameters of all variables but those that live in memory.
pub(super) fn place_parameters(
    function: &Function,
    graph: &FlowGraph,
    dominators: &Dominators,
    is_in_memory: impl Fn(Var) -> bool,
) -> Parameters {
    let mut parameters = Parameters::new();
    if graph.order().iter().all(|&block| graph.predecessors(block).len() < 2) {
        return parameters;
    }
    let frontiers = dominance_frontiers(graph, dominators);
    // A block is in one of these sets when its entry names the variable being worked on.
    let [mut assigns, mut live, mut joined] = [(); 3].map(|()| SecondaryMap::<Block, Option<Var>>::new());
    let mut work: Vec<Block> = Vec::new();
    for (var, Occurrences { assigned, exposed }) in find_occurrences(function, graph).iter() {
        let reaches_alone =
            |only: Block| exposed.iter().all(|&user| user != only && dominators.dominates(only, user));
        if exposed.is_empty() || is_in_memory(var) || matches!(assigned[..], [only] if reaches_alone(only)) {
            continue;
        }
        assigned.iter().for_each(|&block| assigns[block] = Some(var));
        work.extend(exposed);
        while let Some(block) = work.pop() {
            if live[block].replace(var) != Some(var) {
                work.extend(graph.predecessors(block).iter().filter(|&&from| assigns[from] != Some(var)));
            }
        }
        work.extend(assigned);
        while let Some(block) = work.pop() {
            for &join in &frontiers[block] {
                if live[join] == Some(var) && joined[join].replace(var) != Some(var) {
                    parameters[join].push(var);
                    work.push(join);
                }
            }
        }
    }
    parameters
}

fn find_occurrences(function: &Function, graph: &FlowGraph) -> SecondaryMap<Var, Occurrences> {
    let mut occurrences = SecondaryMap::<Var, Occurrences>::with_capacity(function.vars.len());
    for var in function.parameters.iter().filter_map(|parameter| parameter.var()) {
        occurrences[var].assigned.push(function.entry());
    }
    for &block in graph.order() {
        for &inst in &function[block].insts {
            let op = &function[inst].op;
            op.for_each_operand(|operand| {
                if let Operand::Var(var) = *operand {
                    let Occurrences { assigned, exposed } = &mut occurrences[var];
                    if assigned.last() != Some(&block) && exposed.last() != Some(&block) {
                        exposed.push(block);
                    }
                }
            });
            if let Some(var) = op.defined()
                && occurrences[var].assigned.last() != Some(&block)
            {
                occurrences[var].assigned.push(block);
            }
        }
    }
    occurrences
}

fn dominance_frontiers(
    graph: &FlowGraph,
    dominators: &Dominators,
) -> SecondaryMap<Block, SmallVec<[Block; 4]>> {
    let mut frontiers = SecondaryMap::<Block, SmallVec<[Block; 4]>>::new();
    for &join in graph.order() {
        for &predecessor in graph.predecessors(join) {
            let mut runner = Some(predecessor);
            while let Some(block) = runner
                && runner != dominators.parent(join)
                && frontiers[block].last() != Some(&join)
            {
                frontiers[block].push(join);
                runner = dominators.parent(block);
            }
        }
    }
    frontiers
}

/// The variables whose values may be needed after a second return from `setjmp`, and some more: all
/// that are read in another block than they were assigned in, or on the other side of such a call.
pub(super) fn live_across_returns_twice(function: &Function, symbols: &Symbols) -> EntitySet<Var> {
    let mut found = EntitySet::new();
    let mut assigned_in = SecondaryMap::<Var, u32>::new();
    let mut stretch = 1;
    for inst in function.instructions() {
        let op = &function[inst].op;
        function.for_each_use(inst, |var| {
            if assigned_in[var] != stretch {
                found.insert(var);
            }
        });
        let returns_twice = matches!(op, Op::Call(call)
            if matches!(call.callee, Operand::Symbol(callee) if symbols[callee].attributes.returns_twice));
        stretch += u32::from(returns_twice || op.is_terminator());
        if let Some(var) = op.defined() {
            assigned_in[var] = stretch;
        }
    }
    found
}

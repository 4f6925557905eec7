//! Flow-of-control cleanup.
//!
//! Decides branches that have only one way to go, sends jumps to jumps straight to their destination,
//! deletes unreachable blocks, and merges a block into its only predecessor. This is the one pass that
//! takes blocks out of the layout.

use cranelift_entity::SecondaryMap;

use super::{Changed, Context};
use crate::evaluate::Value;
use crate::ir::{Block, Case, Comparison, Function, Op, Operand, Relation, Switch};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut changed = Changed::No;
    // Deciding a branch can leave its block empty, and so one more jump to skip.
    loop {
        changed |= skip_empty_blocks(function, context);
        match simplify_terminators(function, context) {
            Changed::No => break,
            simplified => changed |= simplified,
        }
    }
    let jumps_to = count_reachable_jumps(function);
    changed |= delete_unreachable(function, context, &jumps_to);
    changed |= merge_blocks(function, context, &jumps_to);
    changed |= invert_jumps_over_jumps(function, context);
    changed
}

fn skip_empty_blocks(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let destinations = destinations(function);
    let mut changed = Changed::No;
    for index in 0..function.layout.len() {
        let (last, mut skipped) = (function.last(function.layout[index]), None);
        function[last].op.for_each_target_mut(|target| {
            if let Some(destination) = destinations[*target].filter(|destination| destination != target) {
                skipped = Some((std::mem::replace(target, destination), destination));
            }
        });
        if let Some((via, to)) = skipped {
            context.remark(function, last, |names| {
                format!("{} only jumps to {}", names.block(via), names.block(to))
            });
            changed = Changed::FlowGraph;
        }
    }
    changed
}

/// Where each block that holds nothing but a jump leads in the end. A cycle of them leads to one of its members.
fn destinations(function: &Function) -> SecondaryMap<Block, Option<Block>> {
    let mut destinations = SecondaryMap::<Block, Option<Block>>::new();
    destinations.resize(function.blocks.len());
    let mut path = Vec::new();
    for &start in &function.layout {
        let mut block = start;
        while destinations[block].is_none()
            && let ([], &Op::Jump(next)) = (function.body(block), function.terminator(block))
        {
            destinations[block] = Some(block);
            path.push(block);
            block = next;
        }
        let end = destinations[block].unwrap_or(block);
        path.drain(..).for_each(|member| destinations[member] = Some(end));
    }
    destinations
}

fn simplify_terminators(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut changed = Changed::No;
    for index in 0..function.layout.len() {
        let last = function.last(function.layout[index]);
        if let Some(simpler) = simplified(function, &function[last].op) {
            context.remark(function, last, |names| match simpler {
                Op::Jump(target) => {
                    format!(
                        "`{}` always goes to {}",
                        names.op(function, &function[last].op),
                        names.block(target)
                    )
                }
                _ => "some of the switch's cases go where its default does, or to the same place".to_owned(),
            });
            function[last].op = simpler;
            changed = Changed::FlowGraph;
        }
    }
    changed
}

fn simplified(function: &Function, op: &Op) -> Option<Op> {
    let is_impossible =
        |block| function.body(block).is_empty() && *function.terminator(block) == Op::Unreachable;
    match op {
        Op::Branch(branch) if branch.then == branch.otherwise || is_impossible(branch.otherwise) => {
            Some(Op::Jump(branch.then))
        }
        Op::Branch(branch) if is_impossible(branch.then) => Some(Op::Jump(branch.otherwise)),
        Op::Branch(_) => op.decided_target(function.float_environment, Value::of).map(Op::Jump),
        Op::Switch(switch) => op
            .decided_target(function.float_environment, Value::of)
            .map(Op::Jump)
            .or_else(|| smaller_switch(function, switch)),
        _ => None,
    }
}

fn smaller_switch(function: &Function, switch: &Switch) -> Option<Op> {
    let mut cases: Vec<Case> = Vec::with_capacity(switch.cases.len());
    for &case in switch.cases.iter().filter(|case| case.target != switch.default) {
        match cases.last_mut() {
            Some(last) if last.target == case.target && last.high + 1 == case.low => last.high = case.high,
            _ => cases.push(case),
        }
    }
    match cases[..] {
        [] => Some(Op::Jump(switch.default)),
        [Case { low, high, target }] if low == high => {
            let right = Operand::int(function.type_of(switch.value), low);
            Some(Op::branch(
                Comparison { relation: Relation::Eq, left: switch.value, right },
                target,
                switch.default,
            ))
        }
        _ => (cases.len() < switch.cases.len()).then(|| Op::Switch(Box::new(Switch { cases, ..*switch }))),
    }
}

/// How many jumps from reachable blocks go to each block. The call counts as one to the entry.
fn count_reachable_jumps(function: &Function) -> SecondaryMap<Block, u32> {
    let mut jumps_to = SecondaryMap::new();
    jumps_to.resize(function.blocks.len());
    jumps_to[function.entry()] = 1;
    let mut worklist = vec![function.entry()];
    while let Some(block) = worklist.pop() {
        function.terminator(block).for_each_target(|target| {
            jumps_to[target] += 1;
            if jumps_to[target] == 1 {
                worklist.push(target);
            }
        });
    }
    jumps_to
}

fn delete_unreachable(
    function: &mut Function,
    context: &mut Context<'_>,
    jumps_to: &SecondaryMap<Block, u32>,
) -> Changed {
    let count = function.layout.len();
    for &block in function.layout.iter().filter(|&&block| jumps_to[block] == 0) {
        context.remark(function, function[block].insts[0], |names| {
            format!("no path reaches {}", names.block(block))
        });
    }
    function.layout.retain(|&block| jumps_to[block] > 0);
    Changed::FlowGraph.when(function.layout.len() < count)
}

fn merge_blocks(
    function: &mut Function,
    context: &mut Context<'_>,
    jumps_to: &SecondaryMap<Block, u32>,
) -> Changed {
    let count = function.layout.len();
    for index in 0..count {
        let block = function.layout[index];
        while let Some(&last) = function[block].insts.last()
            && let Op::Jump(next) = function[last].op
            && jumps_to[next] == 1
        {
            context.remark(function, last, |names| {
                format!(
                    "{} is reached only from {}, so they are one block",
                    names.block(next),
                    names.block(block)
                )
            });
            let absorbed = std::mem::take(&mut function[next]);
            function[block].insts.pop();
            function[block].insts.extend(absorbed.insts);
            function[block].cold |= absorbed.cold;
        }
    }
    function.layout.retain(|&block| !function.blocks[block].insts.is_empty());
    Changed::FlowGraph.when(function.layout.len() < count)
}

/// Turns `if c goto next; goto far` into `if !c goto far`.
fn invert_jumps_over_jumps(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut changed = Changed::No;
    for index in 1..function.layout.len() {
        let last = function.last(function.layout[index - 1]);
        if let Op::Branch(branch) = function[last].op
            && branch.then == function.layout[index]
            && let Some(inverse) = branch.inverted(function.type_of(branch.condition.left))
        {
            context.remark(function, last, |_| "the opposite test saves a jump over a jump".to_owned());
            function[last].op = Op::Branch(inverse);
            changed = Changed::Instructions;
        }
    }
    changed
}

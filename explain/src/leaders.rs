//! Reshapes a function's blocks into those that a textbook would find from the leaders of its listing.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use hoist_middle::ir::{Block, Function, Op};

/// Changes neither what the function does nor the order of its instructions.
pub(crate) fn find_blocks(function: &mut Function) {
    give_second_jumps_a_block(function);
    skip_empty_blocks(function);
    join_blocks_that_only_fall_through(function);
    renumber(function);
}

fn is_empty(function: &Function, index: usize) -> bool {
    function.body(function.layout[index]).is_empty() && function.falls_through(index)
}

/// A branch with neither target next is listed as an `if` and a `goto`, and the `goto` is a leader.
fn give_second_jumps_a_block(function: &mut Function) {
    let layout = std::mem::take(&mut function.layout);
    for (index, &block) in layout.iter().enumerate() {
        function.layout.push(block);
        let (last, next) = (function.last(block), layout.get(index + 1).copied());
        if let Op::Branch(mut branch) = function[last].op
            && next != Some(branch.then)
            && next != Some(branch.otherwise)
        {
            let second = function.new_block();
            function.append(second, Op::Jump(branch.otherwise), function[last].position);
            function.layout.push(second);
            branch.otherwise = second;
            function[last].op = Op::Branch(branch);
        }
    }
}

/// The entry stays, and so does an empty last block, which is the exit.
fn skip_empty_blocks(function: &mut Function) {
    let mut replacement = SecondaryMap::<Block, Option<Block>>::new();
    for index in (1..function.layout.len() - 1).rev() {
        if is_empty(function, index) {
            let next = function.layout[index + 1];
            replacement[function.layout[index]] = replacement[next].or(Some(next));
        }
    }
    if replacement.values().any(Option::is_some) {
        function.layout.retain(|&block| replacement[block].is_none());
        retarget(function, |target| replacement[target].unwrap_or(target));
        // A jump over nothing but empty blocks has now become a fall-through.
        skip_empty_blocks(function);
    }
}

fn join_blocks_that_only_fall_through(function: &mut Function) {
    let mut entries = SecondaryMap::<Block, u32>::new();
    for &block in &function.layout {
        function.terminator(block).for_each_target(|target| entries[target] += 1);
    }
    for block in std::mem::take(&mut function.layout) {
        match function.layout.last() {
            Some(&previous) if entries[block] == 1 && *function.terminator(previous) == Op::Jump(block) => {
                let insts = std::mem::take(&mut function[block].insts);
                function[previous].insts.pop();
                function[previous].insts.extend(insts);
            }
            _ => function.layout.push(block),
        }
    }
}

/// Blocks are named by id, so ids are given in order, with an empty entry last.
fn renumber(function: &mut Function) {
    let mut order = function.layout.clone();
    if is_empty(function, 0) {
        order.rotate_left(1);
    }
    let (mut blocks, mut renumbered) = (PrimaryMap::new(), SecondaryMap::with_default(function.entry()));
    for block in order {
        renumbered[block] = blocks.push(std::mem::take(&mut function[block]));
    }
    function.blocks = blocks;
    function.layout.iter_mut().for_each(|block| *block = renumbered[*block]);
    retarget(function, |target| renumbered[target]);
}

fn retarget(function: &mut Function, new_target: impl Fn(Block) -> Block) {
    for block in function.layout.clone() {
        function.terminator_mut(block).for_each_target_mut(|target| *target = new_target(*target));
    }
}

//! Puts the chosen registers into the code, with the loads and stores that the choices call for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::assign::{Allocation, Extent};
use super::{Program, Setting};
use crate::code::x86_64::body::{Body, Exit};
use crate::code::x86_64::instruction::*;
use crate::code::x86_64::registers::Registers;

/// Where an added instruction goes, relative to one of the program's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    LoadBefore,
    StoreBefore,
    After,
}

struct Rewriter<'a> {
    program: &'a Program,
    allocation: &'a Allocation,
    additions: Vec<(usize, Side, Instruction)>,
}

/// Returns the size of the spill slots, which go between the outgoing arguments and the function's slots.
pub(super) fn rewrite(
    program: Program,
    allocation: &Allocation,
    body: &mut Body,
    setting: &Setting<'_>,
) -> u32 {
    let mut rewriter = Rewriter { program: &program, allocation, additions: Vec::new() };
    for bundle in program.virtual_registers() {
        if let Some(register) = allocation.decisions[bundle as usize].register {
            rewriter.add_transfers(bundle, register);
        }
    }
    let mut additions = rewriter.additions;
    additions.sort_by_key(|&(at, side, _)| (at, side));
    let all = program.code.iter().chain(additions.iter().map(|(_, _, added)| added));
    let (offsets, size) = share_slots(&program, allocation, all);
    let finished = |mut instruction: Instruction| {
        match &mut instruction.operand {
            Operand::Spilled(whole) => {
                instruction.operand = Operand::at(RSP, (setting.outgoing + offsets[*whole as usize]) as i32)
            }
            Operand::Memory(Memory { base: Some(RSP), displacement, .. })
                if *displacement >= setting.outgoing as i32 =>
            {
                *displacement += size as i32;
            }
            _ => {}
        }
        instruction.rename(|name| allocation.decisions[name as usize].register.unwrap_or(name));
        instruction
    };
    let mut additions = additions.into_iter().peekable();
    for stretch in &program.blocks {
        let block = &mut body.blocks[stretch.label];
        block.instructions.clear();
        for index in stretch.instructions.clone() {
            let own = &program.code[index];
            while let Some((_, _, added)) =
                additions.next_if(|&(at, side, _)| at == index && side != Side::After)
            {
                block.instructions.push(finished(added).beside(own));
            }
            match &mut block.exit {
                _ if own.is_deleted() || own.opcode == opcode::EXIT => {}
                Exit::Table(_, entry) if index + 1 == stretch.instructions.end => {
                    *entry = finished(*own).operand
                }
                _ => block.instructions.push(finished(*own)),
            }
            while let Some((_, _, added)) = additions.next_if(|&(at, _, _)| at == index) {
                block.instructions.push(finished(added).beside(own));
            }
        }
    }
    body.saved = allocation.saved.iter().collect();
    size
}

impl Rewriter<'_> {
    fn add_transfers(&mut self, bundle: Register, register: Register) {
        let decision = &self.allocation.decisions[bundle as usize];
        let bank = self.program.banks[bundle as usize];
        let store = Instruction::transfer(bank, bundle, Operand::Spilled(decision.whole), true);
        let recipe = self.allocation.recipe(bundle).copied();
        let mut load = recipe.unwrap_or(Instruction::transfer(bank, bundle, store.operand, false));
        load.rename(|name| if name == decision.whole { bundle } else { name });
        self.additions.extend(decision.loads.iter().map(|&at| (at as usize, Side::LoadBefore, load)));
        let calls =
            self.allocation.calls_crossed(bundle).filter(|_| !Registers::PRESERVED.contains(register));
        let stores_when_written = match (decision.extent, calls) {
            (Extent::Whole, calls) => {
                calls.is_some_and(|calls| self.allocation.traffic(self.program, bundle).1 < calls)
            }
            _ => true,
        };
        if stores_when_written && recipe.is_none() {
            self.store_after_writes(bundle, store);
        }
        for span in self.allocation.bundles[bundle as usize].spans.iter().filter(|_| calls.is_some()) {
            let (crossed, all) = (span.crossed(), &self.allocation.calls);
            for &call in all[all.partition_point(|&call| call < crossed.start)..]
                .iter()
                .take_while(|&&call| call < crossed.end)
            {
                if !stores_when_written && recipe.is_none() {
                    self.additions.push((call, Side::StoreBefore, store));
                }
                self.additions.push((call, Side::After, load));
            }
        }
    }

    /// Leaves out the stores that another soon overwrites, and that nothing would load.
    fn store_after_writes(&mut self, bundle: Register, store: Instruction) {
        let (decision, own) =
            (&self.allocation.decisions[bundle as usize], &self.allocation.bundles[bundle as usize]);
        let is_local = matches!(decision.extent, Extent::Block | Extent::Instruction);
        if is_local && !self.allocation.bundles[decision.whole as usize].is_live_at(own.spans[0].to) {
            return;
        }
        let stretch =
            |at: usize| (self.program.block_of[at], self.allocation.calls.partition_point(|&call| call < at));
        let mut writes =
            own.occurrences.iter().filter(|occurrence| occurrence.writes).map(|write| write.at()).peekable();
        while let Some(at) = writes.next() {
            if writes.peek().is_none_or(|&next| stretch(next) != stretch(at)) {
                self.additions.push((at, Side::After, store));
            }
        }
    }
}

/// An offset for each value that is in memory at some time, and their total size. Two values share a
/// slot if one is dead for good before the other starts.
fn share_slots<'a>(
    program: &Program,
    allocation: &Allocation,
    code: impl Iterator<Item = &'a Instruction>,
) -> (Vec<u32>, u32) {
    let spans = |whole: Register| &allocation.bundles[whole as usize].spans;
    let spilled = code.filter_map(|instruction| match instruction.operand {
        Operand::Spilled(whole) => Some((spans(whole)[0].from, whole)),
        _ => None,
    });
    let mut spilled: Vec<_> = spilled.collect();
    spilled.sort_unstable();
    spilled.dedup();
    let (mut offsets, mut size) = (vec![0; if spilled.is_empty() { 0 } else { program.banks.len() }], 0);
    for (bank, width) in [(Bank::Vector, 16), (Bank::General, 8)] {
        let mut in_use = BinaryHeap::<Reverse<(u32, u32)>>::new();
        for &(start, whole) in spilled.iter().filter(|&&(_, whole)| program.banks[whole as usize] == bank) {
            let is_free = in_use.peek().is_some_and(|&Reverse((end, _))| end < start);
            let offset = is_free.then(|| in_use.pop()).flatten().map_or(size, |Reverse((_, offset))| offset);
            size = size.max(offset + width);
            offsets[whole as usize] = offset;
            in_use.push(Reverse((spans(whole)[spans(whole).len() - 1].to, offset)));
        }
    }
    (offsets, size.next_multiple_of(16))
}

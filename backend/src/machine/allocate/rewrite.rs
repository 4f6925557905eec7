//! Puts the chosen registers into the code, with the loads and stores that the choices call for.

use super::Setting;
use super::assign::{Allocation, Extent};
use super::program::Program;
use crate::machine::ir::{Body, Instruction, Opcode, Place, Register, Registers};
use crate::machine::slots::Lifetime;
use crate::machine::target::RegisterFile;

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
    file: &'a RegisterFile,
    additions: Vec<(usize, Side, Instruction)>,
}

/// Gives the lifetime of each spill slot, which has the number of its value.
pub(super) fn rewrite(
    program: &Program,
    allocation: &Allocation,
    body: &mut Body,
    setting: &Setting<'_>,
) -> Vec<Lifetime> {
    let mut rewriter = Rewriter { program, allocation, file: setting.file, additions: Vec::new() };
    for bundle in program.virtual_registers() {
        if let Some(register) = allocation.decisions[bundle as usize].register {
            rewriter.add_transfers(bundle, register);
        }
    }
    rewriter.additions.sort_by_key(|&(at, side, _)| (at, side));
    let mut spilled = Vec::new();
    let mut finished = |mut instruction: Instruction| {
        if let Place::Spill(whole) = instruction.place {
            spilled.push(whole);
        }
        instruction.rename(|name| {
            allocation.decisions[name as usize].register.expect("what is named has a register")
        });
        instruction
    };
    body.carriers =
        program.carriers.iter().map(|parts| parts.iter().copied().map(&mut finished).collect()).collect();
    let mut additions = rewriter.additions.into_iter().peekable();
    for placed in &program.blocks {
        let instructions = &mut body.blocks[placed.label].instructions;
        instructions.clear();
        for index in placed.instructions.clone() {
            let own = &program.code[index];
            while let Some((.., added)) =
                additions.next_if(|&(at, side, _)| at == index && side != Side::After)
            {
                instructions.push(finished(added).beside(own));
            }
            match own.opcode {
                Opcode::Deleted => {}
                Opcode::Asm => {
                    instructions.push(with_effects_of(own, &body.carriers[own.immediate as usize]))
                }
                _ => instructions.push(finished(*own)),
            }
            while let Some((.., added)) = additions.next_if(|&(at, ..)| at == index) {
                instructions.push(finished(added).beside(own));
            }
        }
    }
    spilled.sort_unstable();
    spilled.dedup();
    let lifetime = |slot: Register| {
        let (spans, size) =
            (&allocation.bundles[slot as usize].spans, program.classes[slot as usize].bytes());
        Lifetime { start: spans[0].from, end: spans[spans.len() - 1].to, slot, size }
    };
    spilled.into_iter().map(lifetime).collect()
}

/// A statement that itself says what its carriers read and write, so that no later pass need look at them.
fn with_effects_of(statement: &Instruction, carriers: &[Instruction]) -> Instruction {
    let operands = || carriers.iter().flat_map(Instruction::operands);
    let reads = operands().filter(|(_, role)| role.reads()).map(|(register, _)| register).collect();
    let writes: Registers =
        operands().filter(|(_, role)| role.writes()).map(|(register, _)| register).collect();
    Instruction { reads, writes: writes | statement.writes, ..*statement }
}

impl Rewriter<'_> {
    fn add_transfers(&mut self, bundle: Register, register: Register) {
        let decision = &self.allocation.decisions[bundle as usize];
        let class = self.program.classes[bundle as usize];
        let store = Instruction::spill(bundle, decision.whole, class.bytes());
        let definition = self.allocation.definition(bundle);
        let load = definition
            .map_or(Instruction::reload(bundle, decision.whole, class.bytes()), |made| made.writing(bundle));
        self.additions.extend(decision.loads.iter().map(|&at| (at as usize, Side::LoadBefore, load)));
        let calls =
            self.allocation.calls_crossed(bundle).filter(|_| !self.file.preserving(class).contains(register));
        let stores_when_written = match (decision.extent, calls) {
            (Extent::Whole, calls) => {
                calls.is_some_and(|calls| self.allocation.traffic(self.program, bundle).1 < calls)
            }
            _ => true,
        };
        if stores_when_written && definition.is_none() {
            self.store_after_writes(bundle, store);
        }
        for span in self.allocation.bundles[bundle as usize].spans.iter().filter(|_| calls.is_some()) {
            let (crossed, all) = (span.crossed(), &self.allocation.calls);
            for &call in all[all.partition_point(|&call| call < crossed.start)..]
                .iter()
                .take_while(|&&call| call < crossed.end)
            {
                if !stores_when_written && definition.is_none() {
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
        let between_calls =
            |at: usize| (self.program.block_of[at], self.allocation.calls.partition_point(|&call| call < at));
        let mut writes =
            own.occurrences.iter().filter(|occurrence| occurrence.writes).map(|write| write.at()).peekable();
        while let Some(at) = writes.next() {
            if writes.peek().is_none_or(|&next| between_calls(next) != between_calls(at)) {
                self.additions.push((at, Side::After, store));
            }
        }
    }
}

//! Gives each bundle a register, those that gain the most for their length first.
//!
//! A bundle that lives across calls has three choices: a register that calls preserve, another that is
//! saved round each call, or memory. One that finds no register free takes one from the bundles that
//! hold it if it gains more than they do together; they then look for another, or go to memory.

use std::collections::BinaryHeap;

use hoist_middle::analysis::loops::Loop;
use smallvec::SmallVec;

use super::program::{Phase, Program};
use super::ranges::{Bundle, Point, reading, writing};
use super::split::Nesting;
use super::{Overcrowded, Setting};
use crate::machine::ir::{
    BASE, FIRST_VIRTUAL, Instruction, Opcode, RESULT, Register, Registers, Role, Traits,
};

/// What a register is worth to a value that cannot do without one, for each point of its one instruction, and to
/// a value between neighbouring instructions, for which memory would free nothing.
const INDISPENSABLE: f32 = 1e30;
const NOT_WORTH_SPILLING: f32 = 1e27;
/// The cost of pushing and popping a register, in loads each time that the function runs.
const PUSH_AND_POP: f32 = 1.5;
/// The cost of needing the prologue where it could have been put off.
const EARLY_PROLOGUE: f32 = 4.0;

/// How much of a value a bundle is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// All of it.
    Whole,
    /// Its part in a loop. Like the other pieces, it is a copy of what is in memory.
    Loop(Loop),
    /// Some of its occurrences in one block.
    Block,
    /// One occurrence, which must have a register.
    Instruction,
}

/// What is known and decided about a bundle.
#[derive(Clone)]
pub(super) struct Decision {
    pub(super) extent: Extent,
    /// The whole value, of which this may be a piece.
    pub(super) whole: Register,
    /// The instructions before which a piece is loaded.
    pub(super) loads: SmallVec<[u32; 2]>,
    /// For a whole value that one instruction makes from nothing, that instruction.
    pub(super) definition: Option<Box<Instruction>>,
    pub(super) register: Option<Register>,
    /// What it would cost to take its register away.
    gain: f32,
    was_evicted: bool,
}

impl Decision {
    pub(super) fn new(extent: Extent, whole: Register) -> Decision {
        Decision {
            extent,
            whole,
            loads: SmallVec::new(),
            definition: None,
            register: None,
            gain: 0.0,
            was_evicted: false,
        }
    }
}

/// Both lists are by virtual register.
pub(super) struct Allocation {
    pub(super) bundles: Vec<Bundle>,
    pub(super) decisions: Vec<Decision>,
    /// The instructions that lose the registers that calls do not preserve.
    pub(super) calls: Vec<usize>,
    /// For each instruction, how often the calls before it run.
    calls_before: Vec<f64>,
}

pub(super) struct Assigner<'a> {
    pub(super) program: &'a mut Program,
    pub(super) setting: &'a Setting<'a>,
    pub(super) allocation: Allocation,
    pub(super) nesting: Nesting,
    /// For each point, the registers that the code names, and all that are taken.
    fixed: Vec<Registers>,
    taken: Vec<Registers>,
    /// The preserved registers that are used.
    saved: Registers,
    /// For each physical register that has been given out, the bundle that has it at each point.
    holders: [Vec<Register>; FIRST_VIRTUAL as usize],
    /// The cost of using one more preserved register.
    push_and_pop: f32,
    /// Bundles by their priority, whose bits order as it does.
    queue: BinaryHeap<(u32, Register)>,
}

pub(super) fn assign(
    program: &mut Program,
    bundles: Vec<Bundle>,
    setting: &Setting<'_>,
) -> Result<Allocation, Overcrowded> {
    let decisions =
        (0..bundles.len() as Register).map(|register| Decision::new(Extent::Whole, register)).collect();
    let mut allocation = Allocation { bundles, decisions, calls: Vec::new(), calls_before: vec![0.0] };
    let mut total = 0.0;
    for (index, instruction) in program.code.iter().enumerate() {
        if instruction.is_call() {
            allocation.calls.push(index);
            total += f64::from(program.frequency(index));
        }
        allocation.calls_before.push(total);
    }
    let fixed = fixed_registers(program);
    let openings = program.blocks.iter().filter(|block| block.phase == Phase::Opening);
    let push_and_pop = PUSH_AND_POP
        * openings.map(|block| block.heat.frequency).reduce(|all, one| all + one).unwrap_or(1.0).min(1.0);
    let mut assigner = Assigner {
        program,
        setting,
        allocation,
        nesting: Nesting::new(setting.loops),
        taken: fixed.clone(),
        fixed,
        saved: Registers::NONE,
        holders: std::array::from_fn(|_| Vec::new()),
        push_and_pop,
        queue: BinaryHeap::new(),
    };
    for bundle in assigner.program.virtual_registers() {
        if !assigner.allocation.bundles[bundle as usize].occurrences.is_empty() {
            assigner.find_definition(bundle);
            assigner.enqueue(bundle);
        }
    }
    while let Some((_, bundle)) = assigner.queue.pop() {
        if !assigner.place(bundle) {
            assigner.split(bundle)?;
        }
    }
    Ok(assigner.allocation)
}

/// The first point that a bundle has. Free points are passed many at a time.
fn first_held(holders: &[Register]) -> Option<usize> {
    let (chunks, _) = holders.as_chunks::<16>();
    let start = 16 * chunks.iter().take_while(|&chunk| *chunk == [0; 16]).count();
    Some(start + holders[start..].iter().position(|&holder| holder != 0)?)
}

/// The physical registers that the code names, at each point. None is live from one block to the next.
fn fixed_registers(program: &Program) -> Vec<Registers> {
    let (mut taken, mut live) = (vec![Registers::NONE; 2 * program.code.len()], Registers::NONE);
    for (index, instruction) in program.code.iter().enumerate().rev() {
        let (mut reads, mut writes) = (instruction.reads, instruction.writes);
        // What a statement clobbers cannot hold one of its inputs either.
        let mut early = if instruction.opcode == Opcode::Asm { writes } else { Registers::NONE };
        program.for_each_operand(index, |register, role| {
            let named = Registers::only(register);
            reads |= if role.reads() { named } else { Registers::NONE };
            writes |= if role.writes() { named } else { Registers::NONE };
            early |= if role == Role::WrittenEarly { named } else { Registers::NONE };
        });
        taken[writing(index) as usize] = live | writes;
        live = (live - writes) | reads;
        taken[reading(index) as usize] = live | early;
    }
    taken
}

impl Allocation {
    /// How often the calls run that a bundle lives across, or `None` if there is none.
    pub(super) fn calls_crossed(&self, bundle: Register) -> Option<f32> {
        let crossed = self.bundles[bundle as usize].spans.iter().map(|span| span.crossed());
        let total: f64 =
            crossed.map(|range| self.calls_before[range.end] - self.calls_before[range.start]).sum();
        (total > 0.0).then_some(total as f32)
    }

    /// The instruction that rematerializes a bundle, if one can.
    pub(super) fn definition(&self, bundle: Register) -> Option<&Instruction> {
        self.decisions[self.decisions[bundle as usize].whole as usize].definition.as_deref()
    }

    /// How often a bundle is read, and how often it is written.
    pub(super) fn traffic(&self, program: &Program, bundle: Register) -> (f32, f32) {
        self.bundles[bundle as usize].occurrences.iter().fold((0.0, 0.0), |(reads, writes), occurrence| {
            let frequency = program.frequency(occurrence.at());
            (
                reads + if occurrence.reads { frequency } else { 0.0 },
                writes + if occurrence.writes { frequency } else { 0.0 },
            )
        })
    }
}

impl Assigner<'_> {
    fn find_definition(&mut self, bundle: Register) {
        let mut writes = self.allocation.bundles[bundle as usize]
            .occurrences
            .iter()
            .filter(|occurrence| occurrence.writes);
        let (Some(only), None) = (writes.next(), writes.next()) else { return };
        let instruction = self.program.code[only.at()];
        if instruction.has(Traits::REPEATABLE) && !only.reads {
            self.allocation.decisions[bundle as usize].definition = Some(Box::new(instruction));
        }
    }

    fn repeating_cost(&self, bundle: Register) -> Option<f32> {
        self.allocation.definition(bundle).map(|definition| self.setting.machine.repeating_cost(definition))
    }

    /// What a register saves a bundle, against memory.
    pub(super) fn benefit(&self, bundle: Register) -> f32 {
        let (decision, spans) =
            (&self.allocation.decisions[bundle as usize], &self.allocation.bundles[bundle as usize].spans);
        let (reads, writes) = self.allocation.traffic(self.program, bundle);
        let loads: f32 = decision.loads.iter().map(|&at| self.program.frequency(at as usize)).sum();
        match (decision.extent, self.repeating_cost(bundle)) {
            // One that needs both points can take a register from two that need one each.
            (Extent::Instruction, _) => INDISPENSABLE * (2 * (spans[0].to - spans[0].from) - 1) as f32,
            (Extent::Whole, _) if matches!(spans[..], [only] if only.to - only.from <= 2) => {
                NOT_WORTH_SPILLING
            }
            (Extent::Whole, Some(cost)) => cost * (reads - writes).max(0.1 * reads),
            (_, Some(cost)) => cost * (reads - writes - loads),
            (Extent::Whole, None) => reads + writes,
            (Extent::Loop(_) | Extent::Block, None) => reads - loads,
        }
    }

    pub(super) fn enqueue(&mut self, bundle: Register) {
        let length: u32 =
            self.allocation.bundles[bundle as usize].spans.iter().map(|span| span.to - span.from).sum();
        let benefit = self.benefit(bundle);
        self.allocation.decisions[bundle as usize].gain = benefit;
        self.queue.push(((benefit / (length + 8) as f32).max(0.0).to_bits(), bundle));
    }

    /// What it costs a bundle to be saved round the calls that it lives across.
    fn saving_cost(&self, bundle: Register) -> f32 {
        let Some(calls) = self.allocation.calls_crossed(bundle) else { return 0.0 };
        match self.allocation.decisions[bundle as usize].extent {
            _ if let Some(cost) = self.repeating_cost(bundle) => cost * calls,
            Extent::Whole => calls + calls.min(self.allocation.traffic(self.program, bundle).1),
            _ => calls,
        }
    }

    /// The registers that a bundle is copied to or from, and how often.
    fn hints(&self, bundle: Register) -> SmallVec<[(Register, f32); 4]> {
        let mut hints = SmallVec::<[(Register, f32); 4]>::new();
        for occurrence in &self.allocation.bundles[bundle as usize].occurrences {
            let instruction = &self.program.code[occurrence.at()];
            let (to, from, weight) = match (instruction.as_copy(), instruction.register(BASE)) {
                (Some((to, from)), _) => (to, from, self.setting.machine.copying_cost()),
                (_, Some(base)) if instruction.has(Traits::PREFERS_TIE) => {
                    (instruction.registers[RESULT], base, 0.01)
                }
                _ => continue,
            };
            let other = if to == bundle { from } else { to };
            let known = if other < FIRST_VIRTUAL {
                Some(other)
            } else {
                self.allocation.decisions[other as usize].register
            };
            let weight = weight * self.program.frequency(occurrence.at());
            match hints.iter_mut().find(|hint| Some(hint.0) == known) {
                Some(hint) => hint.1 += weight,
                None => hints.extend(known.map(|register| (register, weight))),
            }
        }
        hints
    }

    /// Returns false if the bundle is better off in memory.
    fn place(&mut self, bundle: Register) -> bool {
        let (benefit, saving) = (self.allocation.decisions[bundle as usize].gain, self.saving_cost(bundle));
        let taken = self.union_over(bundle, &self.taken);
        let (class, file) = (self.program.classes[bundle as usize], self.setting.file);
        let allowed = Registers::bank(class.bank()) - self.setting.reserved;
        let hints = self.hints(bundle);
        let first = self.allocation.bundles[bundle as usize].spans[0].from as usize / 2;
        let is_frameless = self.program.block_at(first).phase == Phase::Frameless;
        let cost = |register: Register| {
            let in_prologue = match file.preserved.contains(register) {
                true if is_frameless => EARLY_PROLOGUE,
                true if !self.saved.contains(register) => self.push_and_pop,
                _ => 0.0,
            };
            let at_calls = if file.preserving(class).contains(register) { 0.0 } else { saving };
            in_prologue + at_calls - hints.iter().find(|hint| hint.0 == register).map_or(0.0, |hint| hint.1)
        };
        let in_order = |set: Registers| file.preference.iter().copied().filter(move |&own| set.contains(own));
        // Of the registers that no hint names, the first of each kind stands for the rest, which cost the same.
        let hinted: Registers = hints.iter().map(|hint| hint.0).collect();
        let kinds = [self.saved, file.preserved - self.saved, Registers::ALL - file.preserved];
        let (mut free, mut best) = (allowed - taken, (benefit, None));
        for &register in file.preference {
            if !free.contains(register) {
                continue;
            }
            if cost(register) < best.0 {
                best = (cost(register), Some(register));
            }
            let alike = kinds.into_iter().find(|kind| kind.contains(register)).unwrap_or_default();
            free = free - (alike - hinted) - Registers::only(register);
            if free.is_empty() || best.0 <= 0.0 && hints.is_empty() {
                break;
            }
        }
        let may_evict =
            benefit >= NOT_WORTH_SPILLING || !self.allocation.decisions[bundle as usize].was_evicted;
        if may_evict && (best.1.is_none() || best.0 > self.push_and_pop) {
            for register in in_order((allowed & taken) - self.union_over(bundle, &self.fixed)) {
                if let Some(loss) = self.eviction_cost(bundle, register, best.0 - cost(register)) {
                    best = (loss + cost(register), Some(register));
                }
            }
        }
        let Some(register) = best.1 else { return false };
        let gain = if file.preserving(class).contains(register) && saving > 0.0 {
            benefit.min(1.5 * saving)
        } else {
            benefit - saving
        };
        if taken.contains(register) {
            let holders: Vec<Register> = self.holders_in_the_way(bundle, register).collect();
            holders.into_iter().for_each(|holder| self.evict(holder));
        }
        self.take(bundle, register, gain);
        true
    }

    /// The registers that a table has at any point of a bundle.
    fn union_over(&self, bundle: Register, table: &[Registers]) -> Registers {
        let spans = self.allocation.bundles[bundle as usize].spans.iter();
        spans.flat_map(|span| &table[span.points()]).fold(Registers::NONE, |all, &point| all | point)
    }

    /// The bundles that have a register at any point of this one. Each comes up once for every span that is in the way.
    fn holders_in_the_way(&self, bundle: Register, register: Register) -> impl Iterator<Item = Register> {
        let (bundles, holders) = (&self.allocation.bundles, &self.holders[register as usize]);
        bundles[bundle as usize].spans.iter().flat_map(move |span| {
            let mut rest = span.points();
            std::iter::from_fn(move || {
                let point = rest.start + first_held(holders.get(rest.clone())?)?;
                rest.start = bundles[holders[point] as usize].span_at(point as Point)?.to as usize;
                Some(holders[point])
            })
        })
    }

    /// What the bundles would lose that are in the way of giving one a register, if it is under `budget`.
    fn eviction_cost(&self, bundle: Register, register: Register, budget: f32) -> Option<f32> {
        let (mut total, mut counted) = (0.0, SmallVec::<[Register; 8]>::new());
        for holder in self.holders_in_the_way(bundle, register) {
            if !counted.iter().rev().take(8).any(|&known| known == holder) {
                counted.push(holder);
                total += self.allocation.decisions[holder as usize].gain;
                if total >= budget {
                    return None;
                }
            }
        }
        Some(total)
    }

    fn take(&mut self, bundle: Register, register: Register, gain: f32) {
        self.holders[register as usize].resize(self.taken.len(), 0);
        for span in &self.allocation.bundles[bundle as usize].spans {
            self.holders[register as usize][span.points()].fill(bundle);
            self.taken[span.points()].iter_mut().for_each(|taken| *taken |= Registers::only(register));
        }
        let decision = &mut self.allocation.decisions[bundle as usize];
        (decision.register, decision.gain) = (Some(register), gain);
        self.saved |= Registers::only(register) & self.setting.file.preserved;
    }

    fn evict(&mut self, bundle: Register) {
        let Some(register) = self.allocation.decisions[bundle as usize].register.take() else { return };
        for span in &self.allocation.bundles[bundle as usize].spans {
            self.holders[register as usize][span.points()].fill(0);
            self.taken[span.points()]
                .iter_mut()
                .for_each(|taken| *taken = *taken - Registers::only(register));
        }
        self.allocation.decisions[bundle as usize].was_evicted = true;
        self.enqueue(bundle);
    }
}

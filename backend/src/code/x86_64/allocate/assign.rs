//! Gives each bundle a register, those that gain the most for their length first.
//!
//! A bundle that lives across calls has three choices: a register that calls preserve, another that is
//! saved round each call, or memory. One that finds no register free takes one from the bundles that
//! hold it if it gains more than they do together; they then look for another, or go to memory.

use std::collections::BinaryHeap;

use hoist_middle::analysis::loops::Loop;
use smallvec::SmallVec;

use super::ranges::{Bundle, reading, writing};
use super::split::Nesting;
use super::{Phase, Program, Setting};
use crate::code::x86_64::body::Body;
use crate::code::x86_64::instruction::*;
use crate::code::x86_64::registers::Registers;
use crate::code::x86_64::shape::{Role, known_shape};

/// The order in which free registers are taken. Those that hold the first arguments come late, and those
/// that no call has a use for come last of their kind, for the bundles that are saved round calls.
const PREFERENCE: [Register; 31] = [
    0, 1, 2, 8, 9, 6, 7, 10, 11, 3, 5, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
    29, 30, 31,
];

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
    pub(super) recipe: Option<Box<Instruction>>,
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
            recipe: None,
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
    /// The preserved registers that are used.
    pub(super) saved: Registers,
}

pub(super) struct Assigner<'a> {
    pub(super) program: &'a mut Program,
    pub(super) setting: &'a Setting<'a>,
    pub(super) allocation: Allocation,
    pub(super) nesting: Nesting,
    /// For each point, the registers that are taken.
    taken: Vec<u32>,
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
    body: &Body,
    setting: &Setting<'_>,
) -> Allocation {
    let decisions =
        (0..bundles.len() as Register).map(|register| Decision::new(Extent::Whole, register)).collect();
    let mut allocation =
        Allocation { bundles, decisions, calls: Vec::new(), calls_before: vec![0.0], saved: Registers::NONE };
    let mut total = 0.0;
    for (index, instruction) in program.code.iter().enumerate() {
        if instruction.clobbers() {
            allocation.calls.push(index);
            total += f64::from(program.frequency(index));
        }
        allocation.calls_before.push(total);
    }
    let taken = fixed_registers(program);
    let openings = program.blocks.iter().filter(|block| block.phase == Phase::Opening);
    let push_and_pop = PUSH_AND_POP
        * openings.map(|block| block.heat.frequency).reduce(|all, one| all + one).unwrap_or(1.0).min(1.0);
    let mut assigner = Assigner {
        program,
        setting,
        allocation,
        nesting: Nesting::new(setting.loops),
        taken,
        holders: Default::default(),
        push_and_pop,
        queue: BinaryHeap::new(),
    };
    for bundle in assigner.program.virtual_registers() {
        if !assigner.allocation.bundles[bundle as usize].occurrences.is_empty() {
            assigner.find_recipe(bundle, body);
            assigner.enqueue(bundle);
        }
    }
    while let Some((_, bundle)) = assigner.queue.pop() {
        if !assigner.place(bundle) {
            assigner.split(bundle);
        }
    }
    assigner.allocation
}

/// The physical registers that the code names, at each point. None is live from one block to the next.
fn fixed_registers(program: &Program) -> Vec<u32> {
    let (mut taken, mut live) = (vec![0; 2 * program.code.len()], Registers::NONE);
    for (index, mut instruction) in program.code.iter().copied().enumerate().rev() {
        let shape = known_shape(&instruction);
        let (mut reads, mut writes) = (shape.reads, shape.writes);
        shape.for_each_register(&mut instruction, |&mut register, role, _| match role {
            _ if register >= FIRST_VIRTUAL => {}
            Role::Read => reads |= Registers::only(register),
            _ => writes |= Registers::only(register),
        });
        taken[writing(index) as usize] = (live | writes).bits();
        live = (live - writes) | reads;
        taken[reading(index) as usize] = live.bits();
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

    pub(super) fn recipe(&self, bundle: Register) -> Option<&Instruction> {
        self.decisions[self.decisions[bundle as usize].whole as usize].recipe.as_deref()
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
    fn find_recipe(&mut self, bundle: Register, body: &Body) {
        let mut writes = self.allocation.bundles[bundle as usize]
            .occurrences
            .iter()
            .filter(|occurrence| occurrence.writes);
        let (Some(only), None) = (writes.next(), writes.next()) else { return };
        let instruction = self.program.code[only.at()];
        let is_repeatable = match (instruction.opcode, instruction.operand) {
            (opcode::MOV_IMMEDIATE | opcode::STORE_IMMEDIATE, _) | (opcode::LEA, Operand::Linked(_)) => true,
            (opcode::LEA, Operand::Memory(memory)) => (memory.base, memory.index) == (Some(RSP), None),
            (opcode::MOV_FROM | opcode::MOVUPS_FROM | opcode::MOVDQU_FROM, operand) => {
                body.is_constant(operand)
            }
            (opcode::XORPS | opcode::PXOR, operand) => {
                operand == Operand::Register(bundle) && !instruction.is_vex
            }
            _ => false,
        };
        if is_repeatable && !only.reads {
            self.allocation.decisions[bundle as usize].recipe = Some(Box::new(instruction));
        }
    }

    /// What a register saves a bundle, against memory.
    pub(super) fn benefit(&self, bundle: Register) -> f32 {
        let (decision, spans) =
            (&self.allocation.decisions[bundle as usize], &self.allocation.bundles[bundle as usize].spans);
        let (reads, writes) = self.allocation.traffic(self.program, bundle);
        let loads: f32 = decision.loads.iter().map(|&at| self.program.frequency(at as usize)).sum();
        match decision.extent {
            Extent::Instruction => f32::INFINITY,
            // Between neighbouring instructions, memory would free nothing.
            Extent::Whole if matches!(spans[..], [only] if only.to - only.from <= 2) => f32::INFINITY,
            Extent::Whole if decision.recipe.is_some() => 0.5 * (reads - writes).max(0.1 * reads),
            _ if self.allocation.recipe(bundle).is_some() => 0.5 * (reads - writes - loads),
            Extent::Whole => reads + writes,
            Extent::Loop(_) | Extent::Block => reads - loads,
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
            _ if self.allocation.recipe(bundle).is_some() => 0.5 * calls,
            Extent::Whole => calls + calls.min(self.allocation.traffic(self.program, bundle).1),
            _ => calls,
        }
    }

    /// The registers that a bundle is copied to or from, and how often.
    fn hints(&self, bundle: Register) -> SmallVec<[(Register, f32); 4]> {
        let mut hints = SmallVec::<[(Register, f32); 4]>::new();
        for occurrence in &self.allocation.bundles[bundle as usize].occurrences {
            let instruction = &self.program.code[occurrence.at()];
            let (to, from, weight) = match (instruction.as_copy(), instruction.opcode, instruction.operand) {
                (Some((to, from)), ..) => (to, from, 0.5),
                (_, opcode::LEA, Operand::Memory(Memory { base: Some(base), .. })) => {
                    (instruction.reg, base, 0.01)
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
        let spans = self.allocation.bundles[bundle as usize].spans.iter();
        let taken =
            spans.fold(0, |all, span| self.taken[span.points()].iter().fold(all, |all, point| all | point));
        let allowed = Registers::bank(self.program.banks[bundle as usize]) - self.setting.reserved;
        let hints = self.hints(bundle);
        let first = self.allocation.bundles[bundle as usize].spans[0].from as usize / 2;
        let is_frameless = self.program.block_at(first).phase == Phase::Frameless;
        let cost = |register: Register| {
            let own = match Registers::PRESERVED.contains(register) {
                true if is_frameless => EARLY_PROLOGUE,
                true if self.allocation.saved.contains(register) => 0.0,
                true => self.push_and_pop,
                false => saving,
            };
            own - hints.iter().find(|hint| hint.0 == register).map_or(0.0, |hint| hint.1)
        };
        let candidates = PREFERENCE.into_iter().filter(|&register| allowed.contains(register));
        let mut best = (benefit, None);
        for register in candidates.clone().filter(|register| taken >> register & 1 == 0) {
            if cost(register) < best.0 {
                best = (cost(register), Some(register));
            }
            if best.0 <= 0.0 && hints.is_empty() {
                break;
            }
        }
        let may_evict = benefit == f32::INFINITY || !self.allocation.decisions[bundle as usize].was_evicted;
        if may_evict && (best.1.is_none() || best.0 > self.push_and_pop) {
            for register in candidates.filter(|register| taken >> register & 1 == 1) {
                if let Some(loss) = self.eviction_cost(bundle, register, best.0 - cost(register)) {
                    best = (loss + cost(register), Some(register));
                }
            }
        }
        let Some(register) = best.1 else {
            assert!(benefit < f32::INFINITY, "no instruction needs every register");
            return false;
        };
        let gain = if Registers::PRESERVED.contains(register) && saving > 0.0 {
            benefit.min(1.5 * saving)
        } else {
            benefit - saving
        };
        self.take(bundle, register, gain);
        true
    }

    /// What the bundles would lose that are in the way of giving one a register, if it is under `budget`.
    fn eviction_cost(&self, bundle: Register, register: Register, budget: f32) -> Option<f32> {
        let (mut total, mut counted) = (0.0, SmallVec::<[Register; 8]>::new());
        for point in self.allocation.bundles[bundle as usize].spans.iter().flat_map(|span| span.points()) {
            if self.taken[point] >> register & 1 == 0 {
                continue;
            }
            let holder = self.holders[register as usize].get(point).copied().filter(|&holder| holder != 0)?;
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
        for index in 0..self.allocation.bundles[bundle as usize].spans.len() {
            for point in self.allocation.bundles[bundle as usize].spans[index].points() {
                if self.holders[register as usize][point] != 0 {
                    self.evict(self.holders[register as usize][point], register);
                }
                self.holders[register as usize][point] = bundle;
                self.taken[point] |= 1 << register;
            }
        }
        let decision = &mut self.allocation.decisions[bundle as usize];
        (decision.register, decision.gain) = (Some(register), gain);
        self.allocation.saved |= Registers::only(register) & Registers::PRESERVED;
    }

    fn evict(&mut self, bundle: Register, register: Register) {
        for span in &self.allocation.bundles[bundle as usize].spans {
            self.holders[register as usize][span.points()].fill(0);
            self.taken[span.points()].iter_mut().for_each(|taken| *taken &= !(1 << register));
        }
        let decision = &mut self.allocation.decisions[bundle as usize];
        (decision.register, decision.was_evicted) = (None, true);
        self.enqueue(bundle);
    }
}

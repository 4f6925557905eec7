//! Proves that the allocated code computes what the code over virtual registers did.
//!
//! The two are run side by side on symbolic values. The original gives a value to each of its names, and the
//! allocated code to each register, to each word of the spill slots and to the flags. A copy, a spill, a reload and
//! a rematerialization only move values, each in its own version. Every other instruction is in both, and must
//! find the same value in each operand; it then puts a new one in both of its results.
//!
//! Where paths join, two things stay equal if they were equal on every path. That is repeated until nothing
//! changes, so the proof holds for every run of the function. It knows nothing of how the allocator works: the
//! live ranges only say which names are worth remembering, and a name that is forgotten too soon fails the check.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Setting;
use super::hoist::{Identity, identity};
use super::program::Program;
use super::ranges::{Bundle, reading};
use crate::machine::ir::{Area, Bank, Body, Class, FIRST_VIRTUAL, Instruction, Opcode, Place, RESULT};
use crate::machine::ir::{Register, Registers, Role, Traits};
use crate::machine::target::RegisterFile;

/// Something that holds a value. A vector has two halves, since a call may keep one and not the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Holder {
    Name(Register, u8),
    OriginalFlags,
    Register(Register, u8),
    /// The word at this offset of the spill slots.
    Stack(i32),
    Flags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Value {
    /// What the original leaves undefined, so that anything will do.
    Arbitrary,
    /// The result of a repeatable instruction.
    Constant(u32),
    Computed(u32),
}

/// What is known on entry to a block, in order, with the computed values numbered as they first come.
type Facts = Vec<(Holder, Value)>;
type Halves = [Option<Value>; 2];
type Fault = String;

pub(crate) struct Checker {
    original: Program,
    /// For each block, the names that are live on entry to it.
    live: Vec<Vec<Register>>,
    reserved: Registers,
    file: &'static RegisterFile,
}

/// One pass through one block.
struct Run<'a> {
    checker: &'a Checker,
    constants: &'a mut FxHashMap<Identity, u32>,
    held: FxHashMap<Holder, Value>,
    computed: u32,
}

impl Checker {
    /// Numbers the program's instructions, and keeps a copy of it.
    pub(super) fn new(program: &mut Program, bundles: &[Bundle], setting: &Setting<'_>) -> Checker {
        program.code.iter_mut().zip(0..).for_each(|(instruction, number)| instruction.number = number);
        let mut live = vec![Vec::new(); program.blocks.len()];
        for (name, span) in
            (0..).zip(bundles).flat_map(|(name, bundle)| bundle.spans.iter().map(move |span| (name, span)))
        {
            for number in
                program.block_of[span.from as usize / 2]..=program.block_of[(span.to as usize - 1) / 2]
            {
                if span.from <= reading(program.blocks[number as usize].instructions.start) {
                    live[number as usize].push(name);
                }
            }
        }
        Checker {
            original: program.clone(),
            live,
            reserved: setting.reserved,
            file: setting.machine.registers(),
        }
    }

    /// Says what is wrong with the allocated code, if anything is. Its blocks must still be the original's.
    pub(crate) fn check(&self, body: &Body) -> Result<(), Fault> {
        let (positions, mut constants) = (body.positions(), FxHashMap::default());
        let mut facts: Vec<Option<Facts>> = vec![None; self.original.blocks.len()];
        let mut pending = BTreeSet::from([0]);
        while let Some(number) = pending.pop_first() {
            let known = facts[number].as_deref().unwrap_or_default();
            let (held, computed) = (known.iter().copied().collect(), known.len() as u32);
            let (mut run, label) =
                (Run { checker: self, constants: &mut constants, held, computed }, body.order[number]);
            run.block(number, body).map_err(|fault| format!("{fault}, in block {number}"))?;
            let successors: BTreeSet<usize> = body.successors(label).map(|next| positions[next]).collect();
            for next in successors {
                let arriving = run.facts_for(&self.live[next]);
                let met = meet(facts[next].as_deref().unwrap_or(&arriving), &arriving);
                if facts[next].as_ref() != Some(&met) {
                    facts[next] = Some(met);
                    pending.insert(next);
                }
            }
        }
        Ok(())
    }
}

/// What holds on both of two paths.
fn meet(left: &[(Holder, Value)], right: &[(Holder, Value)]) -> Facts {
    let mut numbers = FxHashMap::default();
    let both = |&(holder, own): &(Holder, Value)| {
        let other = right[right.binary_search_by_key(&holder, |fact| fact.0).ok()?].1;
        let count = numbers.len() as u32;
        let value = match (own, other) {
            (Value::Arbitrary, _) | (_, Value::Arbitrary) => Value::Arbitrary,
            (Value::Constant(_), _) if own == other => own,
            _ => Value::Computed(*numbers.entry((own, other)).or_insert(count)),
        };
        Some((holder, value))
    };
    left.iter().filter_map(both).collect()
}

fn only_moves(instruction: &Instruction) -> bool {
    matches!(instruction.opcode, Opcode::Copy | Opcode::Spill | Opcode::Reload)
        || instruction.has(Traits::REPEATABLE)
}

impl Run<'_> {
    fn block(&mut self, number: usize, body: &Body) -> Result<(), Fault> {
        let Checker { original, live, reserved, .. } = self.checker;
        // The two versions agree on every register at the entry, and on the reserved ones everywhere.
        (if number == 0 { Registers::ALL } else { *reserved })
            .iter()
            .for_each(|same| self.define(same, same));
        if number == 0 {
            live[0].iter().for_each(|&name| self.set_name(name, [Some(Value::Arbitrary); 2]));
        }
        let mut originals = original.blocks[number].instructions.clone();
        for allocated in &body.blocks[body.order[number]].instructions {
            if only_moves(allocated) {
                self.move_allocated(allocated);
                continue;
            }
            let index = originals.find(|&index| !self.move_original(&original.code[index]));
            let Some(index) = index.filter(|&index| index == allocated.number as usize) else {
                return Err(format!("{allocated:?} is out of its order"));
            };
            let parts = match allocated.opcode {
                Opcode::Asm => &body.carriers[allocated.immediate as usize][..],
                _ => std::slice::from_ref(allocated),
            };
            self.operation(index, parts, allocated).map_err(|fault| format!("{fault} at {allocated:?}"))?;
        }
        originals.next().map_or(Ok(()), |index| Err(format!("{:?} is missing", original.code[index])))
    }

    fn facts_for(&self, live: &[Register]) -> Facts {
        let names = live.iter().flat_map(|&name| [Holder::Name(name, 0), Holder::Name(name, 1)]);
        let known =
            names.chain([Holder::OriginalFlags]).filter_map(|name| Some((name, *self.held.get(&name)?)));
        let mut facts: Facts = known.collect();
        let needed: rustc_hash::FxHashSet<Value> = facts.iter().map(|fact| fact.1).collect();
        let is_location = |holder| !matches!(holder, Holder::Name(..) | Holder::OriginalFlags);
        let held = self.held.iter().map(|(&holder, &value)| (holder, value));
        facts.extend(held.filter(|&(holder, value)| is_location(holder) && needed.contains(&value)));
        facts.sort_unstable_by_key(|fact| fact.0);
        facts
    }

    fn fresh(&mut self) -> Option<Value> {
        self.computed += 1;
        Some(Value::Computed(self.computed))
    }

    fn get(&self, holders: [Holder; 2]) -> Halves {
        holders.map(|holder| self.held.get(&holder).copied())
    }

    /// A location that is given nothing known no longer holds anything.
    fn put(&mut self, holder: Holder, value: Option<Value>) {
        let is_location = !matches!(holder, Holder::Name(..));
        match value.filter(|&value| !(is_location && value == Value::Arbitrary)) {
            Some(value) => self.held.insert(holder, value),
            None => self.held.remove(&holder),
        };
    }

    /// A name that nothing defines is arbitrary.
    fn name(&self, name: Register) -> Halves {
        match self.get([Holder::Name(name, 0), Holder::Name(name, 1)]) {
            [None, None] if name >= FIRST_VIRTUAL && !self.is_ever_defined(name) => {
                [Some(Value::Arbitrary); 2]
            }
            halves => halves,
        }
    }

    fn is_ever_defined(&self, name: Register) -> bool {
        let original = &self.checker.original;
        let mut operands =
            (0..original.code.len()).flat_map(|index| original.parts(index)).flat_map(Instruction::operands);
        operands.any(|(own, role)| own == name && !role.reads())
    }

    fn set_name(&mut self, name: Register, [low, high]: Halves) {
        let is_whole = match name < FIRST_VIRTUAL {
            true => Bank::of(name) == Bank::Vector,
            false => self.checker.original.classes[name as usize] == Class::Vector,
        };
        self.put(Holder::Name(name, 0), low);
        self.put(Holder::Name(name, 1), if is_whole { high } else { Some(Value::Arbitrary) });
    }

    fn set(&mut self, holders: [Holder; 2], halves: Halves) {
        holders.into_iter().zip(halves).for_each(|(holder, value)| self.put(holder, value));
    }

    fn define(&mut self, name: Register, register: Register) {
        let halves = [self.fresh(), self.fresh()];
        self.set_name(name, halves);
        self.set(in_register(register), halves);
    }

    /// A load of a constant is known by its address alone, since it may be folded into its user.
    fn constant(&mut self, made: &Instruction) -> Halves {
        let known_by = if made.has(Traits::LOADS) {
            Instruction::deleted().at(made.address().unwrap_or_default())
        } else {
            *made
        };
        let count = self.constants.len() as u32;
        let number = *self.constants.entry(identity(&known_by)).or_insert(count);
        [0, 1].map(|half| Some(Value::Constant(2 * number + half)))
    }

    /// Returns false if the instruction does more than move a value.
    fn move_original(&mut self, instruction: &Instruction) -> bool {
        let halves = match instruction.as_copy() {
            Some((_, from)) => self.name(from),
            None if instruction.has(Traits::REPEATABLE) => self.constant(instruction),
            None => return false,
        };
        self.set_name(instruction.registers[RESULT], halves);
        true
    }

    fn move_allocated(&mut self, instruction: &Instruction) {
        let (register, slot) = (in_register(instruction.registers[RESULT]), in_slot(instruction));
        let words = usize::from(instruction.size) / 8;
        let halves = match (instruction.opcode, instruction.as_copy()) {
            (_, Some((_, from))) => self.get(in_register(from)),
            (Opcode::Spill, _) => {
                return slot
                    .into_iter()
                    .zip(self.get(register))
                    .take(words)
                    .for_each(|(word, value)| self.put(word, value));
            }
            (Opcode::Reload, _) => [self.get(slot)[0], self.get(slot)[1].filter(|_| words > 1)],
            _ => self.constant(instruction),
        };
        self.set(register, halves);
        if instruction.has(Traits::WRITES_FLAGS) {
            self.put(Holder::Flags, None);
        }
    }

    fn operation(
        &mut self,
        index: usize,
        parts: &[Instruction],
        allocated: &Instruction,
    ) -> Result<(), Fault> {
        let (original, file) = (&self.checker.original.code[index], self.checker.file);
        let pairs = || self.checker.original.parts(index).iter().zip(parts);
        pairs().try_for_each(|(original, allocated)| self.check_sources(original, allocated))?;
        original.reads.iter().try_for_each(|fixed| self.expect(fixed, self.get(in_register(fixed))))?;
        let flags = [Holder::OriginalFlags, Holder::Flags];
        if original.has(Traits::READS_FLAGS) && matches!(self.get(flags), [wanted, found] if wanted != found)
        {
            return Err("the flags were lost".to_owned());
        }
        check_early_clobbers(
            parts,
            if original.opcode == Opcode::Asm { original.writes } else { Registers::NONE },
        )?;
        for lost in (Registers::ALL - self.checker.reserved).iter().filter(|_| original.is_call()) {
            let low = self.get(in_register(lost))[0].filter(|_| file.preserved.contains(lost));
            self.set(in_register(lost), [low, None]);
        }
        original.writes.iter().for_each(|fixed| self.define(fixed, fixed));
        let checker = self.checker;
        checker
            .original
            .parts(index)
            .iter()
            .zip(parts)
            .for_each(|(original, allocated)| self.define_results(original, allocated));
        if allocated.has(Traits::WRITES_FLAGS) {
            let value = self.fresh();
            self.set(flags, [value; 2]);
        }
        Ok(())
    }

    fn holds(&self, name: Register, found: Halves) -> bool {
        let is_right =
            |(wanted, found)| wanted == Some(Value::Arbitrary) || wanted == found && Option::is_some(&wanted);
        self.name(name).into_iter().zip(found).all(is_right)
    }

    fn expect(&self, name: Register, found: Halves) -> Result<(), Fault> {
        if self.holds(name, found) {
            Ok(())
        } else {
            Err(format!("the value of v{name} is not where it is read"))
        }
    }

    fn check_sources(&mut self, original: &Instruction, allocated: &Instruction) -> Result<(), Fault> {
        let sources = |instruction: &Instruction| {
            instruction.operands().filter(|(_, role)| role.reads()).map(|(own, _)| own)
        };
        let mut found: SmallVec<[Halves; 4]> =
            sources(allocated).map(|own| self.get(in_register(own))).collect();
        if (original.place, original.traits) == (allocated.place, allocated.traits) {
            if original.roles != allocated.roles {
                return Err("the operands have changed".to_owned());
            }
            return sources(original).zip(found).try_for_each(|(name, found)| self.expect(name, found));
        }
        // Memory has taken the place of a register, and the operands may have changed places for that.
        match allocated.place {
            Place::None => {}
            Place::Frame(Area::Spills) => found.push(self.get(in_slot(allocated))),
            _ => found.push(self.constant(allocated)),
        }
        match sources(original).find(|&name| !found.iter().any(|&found| self.holds(name, found))) {
            Some(name) => self.expect(name, [None; 2]),
            None => Ok(()),
        }
    }

    fn define_results(&mut self, original: &Instruction, allocated: &Instruction) {
        let results = |instruction: &Instruction| {
            instruction.operands().filter(|(_, role)| role.writes()).map(|(own, _)| own)
        };
        let is_result_in_memory = allocated.has(Traits::STORES) && !original.has(Traits::STORES);
        if is_result_in_memory {
            let value = self.fresh();
            results(original).for_each(|name| self.set_name(name, [value; 2]));
            self.put(in_slot(allocated)[0], value);
        } else {
            results(original)
                .zip(results(allocated))
                .for_each(|(name, register)| self.define(name, register));
        }
    }
}

fn in_register(register: Register) -> [Holder; 2] {
    [Holder::Register(register, 0), Holder::Register(register, 1)]
}

fn in_slot(instruction: &Instruction) -> [Holder; 2] {
    [Holder::Stack(instruction.displacement), Holder::Stack(instruction.displacement.wrapping_add(8))]
}

/// No two results may share a register, and no operand may be in one that is clobbered or written early.
fn check_early_clobbers(parts: &[Instruction], clobbers: Registers) -> Result<(), Fault> {
    let operands = || parts.iter().flat_map(Instruction::operands).enumerate();
    let clashes = |(index, (register, role)): (usize, (Register, Role))| {
        let mut sharers = operands().filter(|&(other, (own, _))| other != index && own == register);
        let is_exclusive = |other: Role| role == Role::WrittenEarly || role.writes() && other.writes();
        clobbers.contains(register) || sharers.any(|(_, (_, other))| is_exclusive(other))
    };
    if operands().any(clashes) { Err("two operands share a register".to_owned()) } else { Ok(()) }
}

//! Gives a meaning to everything that Cranelift's code does with the stack pointer, and to its calls.
//!
//! Cranelift's frame has one slot, which only placeholders use, and above that its spill slots. Any other use
//! of the stack pointer is refused, unless it is in the prologue or in an epilogue.

use cranelift_codegen::FinalizedRelocTarget;
use cranelift_codegen::ir::{ExternalName, LibCall};
use hoist_runtime::routines::x86_64::SHUFFLE_BYTES;

use super::{Reader, Unknown};
use crate::machine::ir::{
    Address, BASE, Bank, INDEX, Instruction, Opcode, Place, RESULT, Registers, Role, Traits,
};
use crate::machine::liveness::Effects;
use crate::machine::target::RegisterFile;
use crate::reference::{Reference, Referent};
use crate::translate::{CallSite, PLACEHOLDER_SLOT_BYTES, Placeholder, Purpose};

impl Reader<'_> {
    /// Drops what was just read of Cranelift's prologue or of an epilogue, having made sure that all it does is
    /// to open or close a frame.
    pub(super) fn drop_frame_code(&mut self, first: usize, is_prologue: bool) -> Result<(), Unknown> {
        let file = self.machine.registers();
        let pointers = Registers::of(&[file.stack_pointer, file.frame_pointer]);
        let own = pointers | file.scratch.first().copied().into_iter().collect();
        let saved = file.preserved | file.link.into_iter().collect();
        let (may_write, forbidden) =
            if is_prologue { (own, Traits::LOADS) } else { (own | saved, Traits::STORES) };
        for instruction in self.code.drain(first..) {
            let effects = Effects::of(&instruction, file);
            let is_on_stack = !instruction.has(Traits::LOADS | Traits::STORES)
                || effects.reads.registers.contains(file.stack_pointer);
            if !(effects.writes.registers - may_write).is_empty()
                || instruction.has(forbidden)
                || !is_on_stack
            {
                return Err(Unknown("a prologue or an epilogue does more than its job"));
            }
        }
        Ok(())
    }

    /// Turns the last instruction into what it stands for, if it is a placeholder or moves a spilled value.
    pub(super) fn replace_placeholder(&mut self, offset: usize) -> Result<(), Unknown> {
        let (last, stack_pointer) = (self.code.len() - 1, self.machine.registers().stack_pointer);
        let instruction = &mut self.code[last];
        let uses_stack = instruction.mentions(stack_pointer);
        if uses_stack && instruction.displacement >= PLACEHOLDER_SLOT_BYTES {
            *instruction = as_spill(instruction, self.machine.registers())?;
            return Ok(());
        }
        let is_access =
            instruction.has(Traits::LOADS | Traits::STORES) && !instruction.has(Traits::REPEATABLE);
        match self.placeholder {
            Some(Placeholder::Call(site)) if instruction.is_call() => self.complete_call(site),
            Some(Placeholder::Atomic(atomic)) if instruction.is_call() => {
                self.code.pop();
                self.machine.atomic(atomic, &mut self.code);
            }
            Some(Placeholder::Asm(number)) if instruction.is_call() => {
                let traits = Traits::BARRIER | Traits::WRITES_FLAGS;
                *instruction =
                    Instruction { immediate: number as i32, ..Instruction::new(Opcode::Asm, traits) };
            }
            _ if instruction.is_call() => return self.complete_library_call(offset),
            Some(Placeholder::Address(place, displacement)) if uses_stack => {
                let (to, _) =
                    instruction.as_copy().ok_or(Unknown("the stack pointer is not simply copied"))?;
                *instruction = Instruction::address_of(to, place, displacement);
            }
            Some(Placeholder::Access(place, purpose)) if is_access => self.complete_access(place, purpose)?,
            _ if uses_stack => return Err(Unknown("the stack pointer is used outside any placeholder")),
            _ => return Ok(()),
        }
        if std::mem::replace(&mut self.replaced_until, self.limit) == self.limit {
            return Err(Unknown("a placeholder takes more than one instruction"));
        }
        Ok(())
    }

    fn complete_access(&mut self, place: Option<(Place, i32)>, purpose: Purpose) -> Result<(), Unknown> {
        let mut access = self.code.pop().expect("an access was just read");
        let in_slot = access.address() == Some(Address::at(self.machine.registers().stack_pointer, 0));
        let is_for_register = matches!(purpose, Purpose::Give(_) | Purpose::Take(_) | Purpose::SetStack);
        if in_slot != (place.is_some() || is_for_register) {
            return Err(Unknown("a placeholder does not access its slot"));
        }
        if let Some((place, displacement)) = place {
            access = access.at(Address::of(place, displacement));
            access.traits.set(Traits::REPEATABLE, self.references.is_constant(place));
        }
        let marker = |opcode, carrier: u16| Instruction {
            immediate: carrier.into(),
            ..Instruction::new(opcode, Traits::HAS_EFFECT)
        };
        let value = access.register(RESULT);
        self.code.push(match purpose {
            Purpose::Itself => access,
            Purpose::Prefetch => self.machine.prefetch(&access),
            Purpose::SetStack => Instruction::new(Opcode::SetStack, Traits::BARRIER).reading(RESULT, value),
            Purpose::Give(carrier) => marker(Opcode::Give, carrier).reading(RESULT, value),
            Purpose::Take(carrier) => marker(Opcode::Take, carrier).writing(access.registers[RESULT]),
            Purpose::GiveMemory(carrier) => marker(Opcode::Give, carrier)
                .at(access.address().ok_or(Unknown("an access has no address"))?),
        });
        Ok(())
    }

    fn complete_call(&mut self, site: CallSite) {
        let (file, mut call) = (self.machine.registers(), self.code.pop().expect("a call was just read"));
        call.place = site.callee;
        call.reads = RegisterFile::first(file.arguments, site.arguments)
            | file.result_address.filter(|_| site.has_result_address).into_iter().collect();
        call.writes = RegisterFile::first(file.results, site.results);
        if site.is_variadic {
            self.machine.prepare_variadic_call(&mut call, site.arguments[1], &mut self.code);
        }
        self.code.push(call);
    }

    /// Cranelift makes one call of its own, to shuffle bytes without SSSE3.
    fn complete_library_call(&mut self, offset: usize) -> Result<(), Unknown> {
        let relocations = self.compiled.buffer.relocs();
        let next =
            relocations.get(relocations.partition_point(|relocation| (relocation.offset as usize) < offset));
        let shuffle = FinalizedRelocTarget::ExternalName(ExternalName::LibCall(LibCall::X86Pshufb));
        if next.is_none_or(|relocation| relocation.target != shuffle) {
            return Err(Unknown("a call is not where one was asked for"));
        }
        let callee = self.references.link(Reference::Direct(Referent::Routine(&SHUFFLE_BYTES)));
        self.complete_call(CallSite { callee, arguments: [0, 2], results: [0, 1], ..CallSite::default() });
        Ok(())
    }
}

/// A slot is numbered by its offset and by the bank of its register.
fn as_spill(transfer: &Instruction, file: &RegisterFile) -> Result<Instruction, Unknown> {
    let is_plain = transfer.roles[BASE] == Role::Read && transfer.roles[INDEX] == Role::Unused;
    let Some(register) = transfer.register(RESULT).filter(|_| transfer.has(Traits::TRANSFER) && is_plain)
    else {
        return Err(Unknown("a spill slot is used by more than a move"));
    };
    let slot = transfer.displacement as u32 / 8 * 2 + u32::from(Bank::of(register) == Bank::Vector);
    let make = if transfer.has(Traits::STORES) { Instruction::spill } else { Instruction::reload };
    Ok(make(register, slot, file.bytes(register)))
}

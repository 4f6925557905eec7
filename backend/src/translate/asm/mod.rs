//! Turns an `asm` statement into placeholders: one that gives each input, one for the statement, and one that takes
//! each output. The allocator then chooses its registers, and the writer puts them into its text.
//!
//! `constraint` decides where each operand is to be, by what `letters` and `names` know of each target. `template`
//! reads the text, and `wrapper` adds the lines that some operands need round it.

mod constraint;
mod letters;
mod names;
mod template;
mod wrapper;

use cranelift_codegen::ir::{self as clif, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{InlineAsm, Operand, Position, Signedness, Symbol, Type};
use smallvec::SmallVec;

use super::address::Pointer;
use super::bits::integer_like;
use super::{Placeholder, Purpose, Refusal, Translator};
use crate::Error;
use crate::machine::ir::{Carrier, Class, Role, Statement};
use constraint::{Decided, Location};
pub(crate) use names::register_named;

/// An operand that the assembler can write.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Constant {
    Integer(i64),
    Address(Symbol, i32),
}

/// Whether a statement has text that matters. Aligning code, which is all that some do, changes no result.
pub(crate) fn needs_assembler(asm: &InlineAsm) -> bool {
    const INERT: [&str; 5] = [".p2align", ".balign", ".align", "# ", "//"];
    let is_inert =
        |line: &str| line.is_empty() || line == "#" || INERT.iter().any(|start| line.starts_with(start));
    let is_wrapped =
        |constraint: &str| !constraint.contains('{') && constraint.contains(['@', 't', 'u', 'f']);
    match asm.operands.is_empty() {
        true => asm.template.contains(';') || !asm.template.lines().map(str::trim).all(is_inert),
        false => {
            !asm.template.trim().is_empty()
                || asm.operands.iter().any(|operand| is_wrapped(&operand.constraint))
        }
    }
}

impl Translator<'_> {
    pub(super) fn inline_asm(
        &mut self,
        asm: &InlineAsm,
        arguments: &[Operand],
        position: Position,
    ) -> Result<(), Refusal> {
        let constants: Vec<_> = arguments.iter().map(|&argument| self.as_constant(argument)).collect();
        let Decided { locations, carriers, clobbers } = constraint::decide(self.unit, asm, &constants)?;
        let text =
            if needs_assembler(asm) { template::read(self.unit, asm, &locations)? } else { Vec::new() };
        self.has_volatile = true;
        if text.is_empty() && carriers.is_empty() && clobbers.is_empty() {
            return Ok(());
        }
        let operands = || asm.operands.iter().zip(&locations).zip(arguments);
        let mut copies = vec![None; carriers.len()];
        for ((operand, location), &argument) in operands() {
            let is_output = operand.constraint.contains(['=', '+']);
            let value = match operand.ty.map(|ty| self.machine_type(ty)) {
                _ if matches!(location, Location::Immediate(_)) => continue,
                Some(ty) if operand.constraint.contains('+') => {
                    let from = self.pointer(argument);
                    Some(self.load(ty, from))
                }
                Some(_) if !is_output => Some(self.operand(argument)),
                _ => None,
            };
            match *location {
                Location::Memory { carrier, .. } if operand.ty.is_none() => {
                    let address = self.pointer(argument);
                    self.give_memory(address, carrier);
                }
                Location::Memory { carrier, .. } | Location::X87 { carrier, .. } => {
                    self.give_copy(value, carrier, &mut copies[carrier])
                }
                _ => value.into_iter().for_each(|value| self.give_registers(value, location, &carriers)),
            }
        }
        self.stand_in_call(Placeholder::Asm(self.statements.len() as u32), &[], false);
        let mut results = Vec::new();
        for ((operand, location), &argument) in
            operands().filter(|((operand, _), _)| operand.constraint.contains(['=', '+']))
        {
            results
                .extend(operand.ty.map(|ty| (self.take_output(ty, location, &carriers, &copies), argument)));
        }
        for (value, address) in results {
            let to = self.pointer(address);
            self.store(value, to);
        }
        let symbol = |location: &Location| {
            if let Location::Immediate(Constant::Address(symbol, _)) = *location {
                Some(symbol)
            } else {
                None
            }
        };
        self.statements.push(Statement {
            position,
            text,
            carriers,
            clobbers,
            symbols: locations.iter().filter_map(symbol).collect(),
        });
        Ok(())
    }

    fn as_constant(&self, operand: Operand) -> Option<Constant> {
        match self.resolve(operand) {
            Operand::Symbol(symbol) => Some(Constant::Address(symbol, 0)),
            Operand::Var(var) => match self.bindings[var] {
                super::Binding::Value(value)
                    if let Some(Pointer::Symbol(symbol, offset)) = self.pointers[value] =>
                {
                    Some(Constant::Address(symbol, offset))
                }
                _ => None,
            },
            other => other.as_int().map(Constant::Integer),
        }
    }

    /// Only x86-64 lets every instruction have any address. On the other targets it is a register alone.
    fn give_memory(&mut self, address: Pointer, carrier: usize) {
        let purpose = Purpose::GiveMemory(carrier as u16);
        if self.target != Target::X86_64 {
            let base = self.materialize(address);
            let base = self.unfoldable(base);
            self.mention_memory(base, 0, purpose);
        } else if let Some(place) = self.direct_place(address, 1) {
            self.load_from_slot(types::I8, Some(place), purpose);
        } else {
            let (base, offset) = self.base_and_offset(address);
            self.mention_memory(base, offset, purpose);
        }
    }

    /// Gives a carrier room in the frame, with the value in it if there is one. A tied input finds the room made.
    fn give_copy(&mut self, value: Option<Value>, carrier: usize, room: &mut Option<Pointer>) {
        let at = *room.get_or_insert_with(|| {
            let at = self.scratch(16, 16);
            self.give_memory(at, carrier);
            at
        });
        value.into_iter().for_each(|value| self.store(value, at));
    }

    fn give_registers(&mut self, value: Value, location: &Location, carriers: &[Carrier]) {
        let Location::Register { carrier, is_pair, .. } = *location else { return };
        let ty = self.type_of(value);
        let words: SmallVec<[Value; 2]> = match carriers[carrier] {
            Carrier::Register(Class::General, ..) if ty.bytes() == 16 => {
                self.halves(value)[..=usize::from(is_pair)].into()
            }
            Carrier::Register(Class::General, ..) => {
                // Templates count on a narrow integer being extended as the target's own instructions leave it.
                let is_signed = self.target == Target::Riscv64 && ty == types::I32;
                let bits = self.bitcast(value, integer_like(ty));
                let word = self.resize(
                    bits,
                    types::I64,
                    if is_signed { Signedness::Signed } else { Signedness::Unsigned },
                );
                std::iter::once(word).chain(is_pair.then(|| self.integer(types::I64, 0))).collect()
            }
            _ => {
                let held = in_vector_register(ty);
                let wide =
                    if ty.bytes() < 4 { self.resize(value, types::I32, Signedness::Unsigned) } else { value };
                [self.bitcast(wide, held)].into_iter().collect()
            }
        };
        (carrier as u16..)
            .zip(words)
            .for_each(|(carrier, word)| self.store_to_slot(word, None, Purpose::Give(carrier)));
    }

    fn take_output(
        &mut self,
        ty: Type,
        location: &Location,
        carriers: &[Carrier],
        copies: &[Option<Pointer>],
    ) -> Value {
        let ty = self.machine_type(ty);
        let mut take = |held, carrier: usize| self.load_from_slot(held, None, Purpose::Take(carrier as u16));
        let bits = match *location {
            Location::Memory { carrier, .. } | Location::X87 { carrier, .. } => {
                return self.load(ty, copies[carrier].expect("the output has room"));
            }
            Location::Register { carrier, is_pair: true, .. } => {
                let [low, high] = [carrier, carrier + 1].map(|half| take(types::I64, half));
                return self.join_halves(low, high, ty);
            }
            Location::Register { carrier, .. }
                if !matches!(carriers[carrier], Carrier::Register(Class::General, ..)) =>
            {
                let held = take(in_vector_register(ty), carrier);
                if ty.bytes() >= 4 {
                    return self.bitcast(held, ty);
                }
                self.bitcast(held, types::I32)
            }
            Location::Flag { carrier, .. } => {
                let word = take(types::I64, carrier);
                self.resize(word, types::I8, Signedness::Unsigned)
            }
            Location::Register { carrier, .. } | Location::Goto { carrier } => take(types::I64, carrier),
            Location::Immediate(_) => unreachable!("no output is a constant"),
        };
        let sized = self.resize(bits, integer_like(ty), Signedness::Unsigned);
        self.bitcast(sized, ty)
    }

    /// Refuses a statement that changes the frame pointer, where the function has one. One with no text only reads it.
    pub(super) fn protect_frame_pointer(&mut self) -> Result<(), Error> {
        let pointer = crate::machine::of(self.target).registers().frame_pointer;
        let is_kept = self.frame.needs_frame_pointer || self.target == Target::Aarch64;
        for Statement { position, text, carriers, clobbers, .. } in
            self.statements.iter_mut().filter(|_| is_kept)
        {
            let mut is_changed = clobbers.contains(pointer);
            for carrier in carriers {
                match carrier {
                    Carrier::Register(_, fixed, role @ Role::Written)
                        if *fixed == Some(pointer) && text.is_empty() =>
                    {
                        *role = Role::Read
                    }
                    Carrier::Register(_, fixed, _) => is_changed |= *fixed == Some(pointer),
                    Carrier::Memory => {}
                }
            }
            if is_changed {
                let message = "an 'asm' statement cannot use the frame pointer in this function".to_owned();
                return Err(Error { position: *position, message });
            }
        }
        Ok(())
    }
}

/// The type as which a vector register holds a value.
fn in_vector_register(ty: clif::Type) -> clif::Type {
    match ty.bytes() {
        16 if ty.is_vector() => ty,
        16 => types::I64X2,
        8 => types::F64,
        _ => types::F32,
    }
}

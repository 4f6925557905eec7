//! A function's own end of the calling convention: its parameters and its returns.

use cranelift_codegen::ir::{self as clif, AbiParam, ArgumentPurpose, InstBuilder, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{AbiType, Operand, Parameter, Type};
use hoist_runtime::routines::x86_64::X87_PUSH;
use smallvec::SmallVec;

use super::address::Pointer;
use super::memory::Overlap;
use super::{Placeholder, Storage, Translator};
use crate::abi::{self, FLOAT_REGISTERS, Location, Passing, Piece, Plan, Used};
use crate::machine::ir::Area;
use crate::reference::Referent;

/// What the rest of a function needs to know of its entry.
#[derive(Default)]
pub(super) struct Entry {
    /// What the named parameters take.
    pub(super) used: Used,
    /// The argument registers of each kind, in order.
    pub(super) integers: SmallVec<[Value; 8]>,
    pub(super) floats: SmallVec<[Value; 8]>,
    result_address: Option<Value>,
    result_pieces: SmallVec<[Piece; 2]>,
}

impl Translator<'_> {
    pub(super) fn enter(&mut self) {
        let function = self.function;
        let plan = self.convention.plan(&function.signature);
        self.switch_to(self.block(function.entry()));
        self.declare_registers(&plan);
        self.declare_result(&plan.result);
        self.open_frame();
        if let (Some(address), Some(home)) = (self.entry.result_address, self.frame.result_home) {
            let to = self.storage_address(home);
            self.store(address, to);
        }
        self.save_unnamed_registers();
        let declared = function.signature.parameters.iter().zip(&plan.arguments);
        for (&parameter, (ty, passing)) in function.parameters.iter().zip(declared) {
            self.receive(parameter, ty, passing);
        }
    }

    fn declare_registers(&mut self, plan: &Plan) {
        let (is_variadic, saves_floats) =
            (self.function.signature.named.is_some(), self.frame.saved_registers.is_some());
        let mut integers =
            vec![
                types::I64;
                (if is_variadic { self.convention.integer_registers } else { plan.used.integers }).into()
            ];
        let mut floats =
            vec![types::I64X2; (if saves_floats { FLOAT_REGISTERS } else { plan.used.floats }).into()];
        for (ty, passing) in self.function.signature.parameters.iter().zip(&plan.arguments) {
            let Passing::Direct(pieces) = passing else { continue };
            for &piece in pieces {
                match piece.location {
                    Location::Integer(index) => integers[usize::from(index)] = self.received_type(ty, piece),
                    Location::Float(index) => floats[usize::from(index)] = self.received_type(ty, piece),
                    _ => {}
                }
            }
        }
        self.entry.used = plan.used;
        self.entry.integers = integers.into_iter().map(|ty| self.declare(AbiParam::new(ty))).collect();
        self.entry.floats = floats.into_iter().map(|ty| self.declare(AbiParam::new(ty))).collect();
    }

    fn declare(&mut self, parameter: AbiParam) -> Value {
        self.builder.func.signature.params.push(parameter);
        self.builder.append_block_param(self.block(self.function.entry()), parameter.value_type)
    }

    fn declare_result(&mut self, result: &Passing) {
        let returns = match (result, &self.function.signature.result) {
            (Passing::Direct(pieces), Some(ty)) => {
                self.entry.result_pieces = pieces.clone();
                let in_registers = pieces.iter().filter(|piece| piece.location != Location::X87);
                in_registers.map(|&piece| self.sent_type(ty, piece)).collect()
            }
            (Passing::Direct(_), None) => Vec::new(),
            (Passing::Indirect(Location::ResultAddress), _) => {
                let address = self.declare(AbiParam::special(types::I64, ArgumentPurpose::StructReturn));
                self.entry.result_address = Some(address);
                Vec::new()
            }
            (Passing::Indirect(_), _) => {
                self.entry.result_address = Some(self.entry.integers[0]);
                // The convention for x86-64 hands the address back.
                Vec::from_iter((self.target == Target::X86_64).then_some(types::I64))
            }
        };
        self.builder.func.signature.returns = returns.into_iter().map(AbiParam::new).collect();
    }

    fn sent_type(&self, ty: &AbiType, piece: Piece) -> clif::Type {
        match (ty, piece.location) {
            (AbiType::Scalar(..), Location::Integer(_)) => self.widened(piece),
            _ => self.received_type(ty, piece),
        }
    }

    pub(super) fn incoming(&mut self, offset: u64) -> Pointer {
        self.storage_address(Storage::incoming(offset))
    }

    /// What arrives in a register, or on the stack as a value of type `ty`.
    fn arrived(&mut self, location: Location, ty: clif::Type) -> Value {
        match location {
            Location::Integer(index) => self.entry.integers[usize::from(index)],
            Location::Float(index) => self.entry.floats[usize::from(index)],
            Location::Stack(at) => {
                let from = self.incoming(at);
                self.load(ty, from)
            }
            Location::X87 | Location::ResultAddress => unreachable!("these hold no argument"),
        }
    }

    fn receive(&mut self, parameter: Parameter, ty: &AbiType, passing: &Passing) {
        match (parameter, passing) {
            (Parameter::Var(var) | Parameter::Restrict(var), Passing::Direct(pieces)) => {
                let ty = self.function[var].ty;
                let piece_type = if pieces.len() == 1 { self.machine_type(ty) } else { types::I64 };
                let values: SmallVec<[Value; 2]> =
                    pieces.iter().map(|piece| self.arrived(piece.location, piece_type)).collect();
                let value = self.assemble_scalar(ty, &values);
                self.assign(var, value);
            }
            (Parameter::Slot(slot), _)
                if matches!(self.frame.slots[slot], Some(Storage { area: Area::Incoming, .. })) => {}
            (Parameter::Slot(slot), Passing::Direct(pieces)) => {
                let whole = self.pointer(Operand::Slot(slot));
                pieces.iter().for_each(|&piece| self.receive_piece(whole, piece));
            }
            (Parameter::Slot(slot), Passing::Indirect(location)) => {
                let from = Pointer::Value(self.arrived(*location, types::I64), 0);
                let to = self.storage_address(self.frame.slot(slot));
                self.copy(to, from, abi::size_of(ty), Overlap::Never);
            }
            (_, Passing::Indirect(_)) => unreachable!("every scalar is passed by value"),
        }
    }

    fn receive_piece(&mut self, whole: Pointer, piece: Piece) {
        if let Location::Stack(at) = piece.location {
            let (to, from) = (self.offset(whole, piece.offset as i64), self.incoming(at));
            self.copy(to, from, piece.size, Overlap::Never);
        } else {
            let value = self.arrived(piece.location, types::I64);
            self.store_piece(value, whole, piece);
        }
    }

    pub(super) fn leave(&mut self, result: Option<Operand>) {
        let mut values = SmallVec::<[Value; 4]>::new();
        let mut on_x87 = SmallVec::<[Value; 2]>::new();
        let ty = self.function.signature.result.as_ref();
        let whole = result.zip(ty).map(|(operand, ty)| self.passed(operand, ty));
        for piece in self.entry.result_pieces.clone() {
            let value = match (whole, ty) {
                (None, Some(ty)) => self.machine_constant(self.sent_type(ty, piece), 0),
                _ => self.piece_of(whole.expect("a result has a type"), piece),
            };
            if piece.location == Location::X87 { on_x87.push(value) } else { values.push(value) }
        }
        if let Some(address) = self.result_address() {
            if let Some((from, ty)) = result.zip(ty) {
                let from = self.pointer(from);
                self.copy(Pointer::Value(address, 0), from, abi::size_of(ty), Overlap::Never);
            }
            values.extend((self.target == Target::X86_64).then_some(address));
        }
        self.check_canary();
        for value in on_x87.into_iter().rev() {
            self.call_helper(Referent::Routine(&X87_PUSH), &[(Type::F80, value)], None);
        }
        let results = super::call::count_by_bank(&self.builder.func.signature.returns);
        self.placeholder(Placeholder::Return(results), |this| this.ins().return_(&values));
    }

    fn result_address(&mut self) -> Option<Value> {
        let address = self.entry.result_address?;
        Some(self.frame.result_home.map_or(address, |home| {
            let from = self.storage_address(home);
            self.load(types::I64, from)
        }))
    }
}

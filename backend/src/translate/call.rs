//! Calls, and the cutting of values into the pieces that a convention passes.

use cranelift_codegen::ir::{self as clif, AbiParam, ArgumentPurpose, InstBuilder, Value, types};
use cranelift_codegen::ir::{ExtFuncData, ExternalName, FuncRef, UserExternalName};
use cranelift_codegen::isa::CallConv;
use hoist_middle::Target;
use hoist_middle::ir::{AbiType, Call, Destination, Operand, Signature, Signedness, Type};
use hoist_runtime::routines::x86_64::X87_POP;
use smallvec::SmallVec;

use super::Translator;
use super::address::Pointer;
use super::bits::{integer_like, integer_of};
use super::memory::Overlap;
use super::{CallSite, Placeholder};
use crate::abi::{self, Location, Passing, Piece};
use crate::machine::ir::Place;
use crate::reference::{Reference, Referent};

/// Something that is passed or returned.
#[derive(Clone, Copy)]
pub(super) enum Passed {
    Scalar(Value, Signedness),
    /// An aggregate, by where it is.
    Memory(Pointer),
}

pub(super) enum Callee {
    Named(Referent),
    Linked(Reference),
    Computed(Value),
}

/// The values for a call's registers.
#[derive(Default)]
pub(super) struct Registers {
    pub(super) integers: SmallVec<[Value; 8]>,
    floats: SmallVec<[Value; 8]>,
    result_address: Option<Value>,
}

/// The type of the register that holds a piece of an aggregate.
pub(super) fn piece_type(piece: Piece) -> clif::Type {
    match (piece.location, piece.size) {
        (Location::Float(_) | Location::X87, 16) => types::I64X2,
        (Location::Float(_), 8) => types::F64,
        (Location::Float(_), _) => types::F32,
        (_, size @ (1 | 2 | 4)) => integer_of(size),
        _ => types::I64,
    }
}

/// How many of those go in general registers, and how many in vector ones.
pub(super) fn count_by_bank(passed: &[AbiParam]) -> [u8; 2] {
    let integers = passed.iter().filter(|own| own.value_type.is_int()).count();
    [integers as u8, (passed.len() - integers) as u8]
}

impl Translator<'_> {
    pub(super) fn call(&mut self, call: &Call) {
        let arguments = call.arguments.iter().zip(&call.signature.parameters);
        let arguments: SmallVec<[Passed; 8]> =
            arguments.map(|(&operand, ty)| self.passed(operand, ty)).collect();
        let callee = match self.resolve(call.callee) {
            Operand::Symbol(symbol) => Callee::Named(Referent::Symbol(symbol)),
            operand => Callee::Computed(self.operand(operand)),
        };
        let destination = match call.destination {
            Destination::Memory(address) => Some(self.pointer(address)),
            Destination::Discard | Destination::Var(_) => None,
        };
        let result = self.call_with(callee, &call.signature, &arguments, destination);
        if let (Destination::Var(var), Some(result)) = (call.destination, result) {
            self.assign(var, result);
        }
    }

    pub(super) fn passed(&mut self, operand: Operand, ty: &AbiType) -> Passed {
        match ty {
            AbiType::Scalar(_, signedness) => Passed::Scalar(self.operand(operand), *signedness),
            AbiType::Aggregate(_) => Passed::Memory(self.pointer(operand)),
        }
    }

    /// Calls a routine or a library function that takes and returns scalars.
    pub(super) fn call_helper(
        &mut self,
        helper: Referent,
        arguments: &[(Type, Value)],
        result: Option<Type>,
    ) -> Option<Value> {
        // Our routines take an `f80` in the register that an `f128` would have.
        let is_routine = matches!(helper, Referent::Routine(_));
        let declared = |ty| AbiType::scalar(if is_routine && ty == Type::F80 { Type::F128 } else { ty });
        let parameters = arguments.iter().map(|&(ty, _)| declared(ty)).collect();
        let signature = Signature { parameters, result: result.map(declared), named: None };
        let arguments: SmallVec<[Passed; 4]> =
            arguments.iter().map(|&(_, value)| Passed::Scalar(value, Signedness::Signed)).collect();
        self.call_with(Callee::Named(helper), &signature, &arguments, None)
    }

    /// Returns a scalar result, and leaves an aggregate one at `destination`.
    pub(super) fn call_with(
        &mut self,
        callee: Callee,
        signature: &Signature,
        arguments: &[Passed],
        destination: Option<Pointer>,
    ) -> Option<Value> {
        let plan = self.convention.plan(signature);
        let mut registers = Registers::default();
        self.outgoing(plan.used.stack);
        if let (Passing::Indirect(location), Some(destination)) = (&plan.result, destination) {
            let address = self.materialize(destination);
            self.put(&mut registers, *location, address);
        }
        for ((&argument, ty), passing) in arguments.iter().zip(&signature.parameters).zip(&plan.arguments) {
            self.pass(&mut registers, argument, ty, passing);
        }
        let pieces = match &plan.result {
            Passing::Direct(pieces) => &pieces[..],
            Passing::Indirect(_) => &[],
        };
        let in_registers = pieces.iter().filter(|piece| piece.location != Location::X87);
        let returns =
            in_registers.filter_map(|&piece| Some(self.received_type(signature.result.as_ref()?, piece)));
        let returns = returns.map(AbiParam::new).collect();
        let mut values = self.emit_call(callee, registers, returns, signature.named.is_some());
        for _ in pieces.iter().filter(|piece| piece.location == Location::X87) {
            values.extend(self.call_helper(Referent::Routine(&X87_POP), &[], Some(Type::F80)));
        }
        if let Some(AbiType::Scalar(ty, _)) = signature.result {
            return Some(self.assemble_scalar(ty, &values));
        }
        for (&piece, value) in pieces.iter().zip(values) {
            self.store_piece(value, destination?, piece);
        }
        None
    }

    fn pass(&mut self, registers: &mut Registers, argument: Passed, ty: &AbiType, passing: &Passing) {
        match (passing, argument) {
            (Passing::Direct(pieces), _) => {
                for &piece in pieces {
                    if let Location::Stack(at) = piece.location {
                        self.put_on_stack(argument, piece, at);
                    } else {
                        let value = self.piece_of(argument, piece);
                        self.put(registers, piece.location, value);
                    }
                }
            }
            (Passing::Indirect(location), Passed::Memory(original)) => {
                let copy = self.scratch(abi::size_of(ty), abi::alignment_of(ty));
                self.copy(copy, original, abi::size_of(ty), Overlap::Never);
                let address = self.materialize(copy);
                self.put(registers, *location, address);
            }
            (Passing::Indirect(_), Passed::Scalar(..)) => unreachable!("every scalar is passed by value"),
        }
    }

    fn put(&mut self, registers: &mut Registers, location: Location, value: Value) {
        match location {
            Location::Integer(index) => {
                // A register that is skipped for alignment gets the same value.
                registers.integers.resize(usize::from(index) + 1, value);
            }
            Location::Float(_) => registers.floats.push(value),
            Location::ResultAddress => registers.result_address = Some(value),
            Location::Stack(at) => {
                let to = self.outgoing_at(at);
                self.store(value, to);
            }
            Location::X87 => unreachable!("no argument goes on the x87 stack"),
        }
    }

    fn outgoing_at(&mut self, offset: u64) -> Pointer {
        let start = self.outgoing(0);
        self.offset(start, offset as i64)
    }

    fn put_on_stack(&mut self, argument: Passed, piece: Piece, at: u64) {
        let to = self.outgoing_at(at);
        match argument {
            Passed::Memory(whole) => {
                let from = self.offset(whole, piece.offset as i64);
                self.copy(to, from, piece.size, Overlap::Never);
            }
            Passed::Scalar(value, _) if piece.size == 16 || self.type_of(value).is_float() => {
                self.store(value, to)
            }
            Passed::Scalar(..) => {
                let value = self.piece_of(argument, piece);
                self.store(value, to);
            }
        }
    }

    pub(super) fn emit_call(
        &mut self,
        callee: Callee,
        registers: Registers,
        returns: Vec<AbiParam>,
        is_variadic: bool,
    ) -> SmallVec<[Value; 4]> {
        let mut site = CallSite {
            callee: Place::None,
            arguments: [registers.integers.len() as u8, registers.floats.len() as u8],
            results: count_by_bank(&returns),
            has_result_address: registers.result_address.is_some(),
            is_variadic,
        };
        let mut values = registers.integers;
        values.extend(registers.floats);
        let mut params: Vec<_> = values.iter().map(|&value| AbiParam::new(self.type_of(value))).collect();
        if let Some(address) = registers.result_address {
            params.push(AbiParam::special(types::I64, ArgumentPurpose::StructReturn));
            values.push(address);
        }
        let signature = clif::Signature { params, returns, call_conv: CallConv::SystemV };
        self.is_leaf = false;
        let reference = match callee {
            Callee::Named(referent) if self.unit.is_called_by_address(&referent) => {
                Err(self.linked_value(Reference::Loaded(referent), 0))
            }
            Callee::Named(Referent::Symbol(symbol))
                if self.unit.is_neighbour(self.function.symbol, symbol) =>
            {
                Ok(Reference::Neighbour(symbol))
            }
            Callee::Named(referent) => Ok(Reference::Direct(referent)),
            Callee::Linked(reference) => Ok(reference),
            Callee::Computed(address) => Err(address),
        };
        let call = match reference {
            Ok(reference) => {
                site.callee = self.references.link(reference);
                let imported = self.import(site.callee, signature);
                self.placeholder(Placeholder::Call(site), |this| this.ins().call(imported, &values))
            }
            Err(address) => {
                let signature = self.builder.import_signature(signature);
                self.placeholder(Placeholder::Call(site), |this| {
                    this.ins().call_indirect(signature, address, &values)
                })
            }
        };
        self.builder.inst_results(call).into()
    }

    /// A call that stands for something else, with words for its arguments and perhaps one for its result.
    pub(super) fn stand_in_call(
        &mut self,
        placeholder: Placeholder,
        arguments: &[Value],
        has_result: bool,
    ) -> Option<Value> {
        let words = |count: usize| vec![AbiParam::new(types::I64); count];
        let signature = clif::Signature {
            params: words(arguments.len()),
            returns: words(has_result.into()),
            call_conv: CallConv::SystemV,
        };
        let imported = self.import(Place::None, signature);
        let call = self.placeholder(placeholder, |this| this.ins().call(imported, arguments));
        self.builder.inst_results(call).first().copied()
    }

    /// The function's name is only for people who read Cranelift's notation.
    fn import(&mut self, callee: Place, signature: clif::Signature) -> FuncRef {
        let dfg = &self.builder.func.dfg;
        if let Some(&known) = self.imported.get(&callee)
            && dfg.signatures[dfg.ext_funcs[known].signature] == signature
        {
            return known;
        }
        let name = if let Place::Linked(number) = callee {
            UserExternalName::new(0, number)
        } else {
            UserExternalName::new(1, 0)
        };
        let name = ExternalName::User(self.builder.func.declare_imported_user_function(name));
        let signature = self.builder.import_signature(signature);
        let imported =
            self.builder.import_function(ExtFuncData { name, signature, colocated: true, patchable: false });
        self.imported.insert(callee, imported);
        imported
    }

    /// What a register holds for one piece of a value that is sent.
    pub(super) fn piece_of(&mut self, whole: Passed, piece: Piece) -> Value {
        match whole {
            Passed::Memory(whole) => {
                let (from, ty) = (self.offset(whole, piece.offset as i64), piece_type(piece));
                if u64::from(ty.bytes()) > piece.size {
                    self.load_bytes(from, piece.size)
                } else {
                    self.load(ty, from)
                }
            }
            Passed::Scalar(value, _) if matches!(piece.location, Location::Float(_) | Location::X87) => value,
            Passed::Scalar(value, _) if self.type_of(value).bytes() == 16 => {
                self.halves(value)[piece.offset as usize / 8]
            }
            Passed::Scalar(value, signedness) => {
                let bits = self.bitcast(value, integer_like(self.type_of(value)));
                // RISC-V sign-extends every 32-bit value, even an unsigned one.
                let signedness = if piece.size < 4 { signedness } else { Signedness::Signed };
                self.resize(bits, self.widened(piece), signedness)
            }
        }
    }

    /// The type that a scalar in an integer register is extended to.
    pub(super) fn widened(&self, piece: Piece) -> clif::Type {
        if self.target == Target::Riscv64 || piece.size > 4 { types::I64 } else { types::I32 }
    }

    /// The type as which one piece of a value is received.
    pub(super) fn received_type(&self, ty: &AbiType, piece: Piece) -> clif::Type {
        match (ty, piece.location) {
            (AbiType::Scalar(ty, _), Location::Float(_)) => self.machine_type(*ty),
            (AbiType::Scalar(Type::I32, _), _) if self.target == Target::Riscv64 => types::I64,
            _ => piece_type(piece),
        }
    }

    pub(super) fn assemble_scalar(&mut self, ty: Type, pieces: &[Value]) -> Value {
        match *pieces {
            [low, high] => self.join_halves(low, high, self.machine_type(ty)),
            [wide] if ty == Type::I32 && self.type_of(wide) == types::I64 => {
                self.narrowed(wide, types::I32, Signedness::Signed)
            }
            _ => self.bitcast(pieces[0], self.machine_type(ty)),
        }
    }

    pub(super) fn store_piece(&mut self, value: Value, whole: Pointer, piece: Piece) {
        let to = self.offset(whole, piece.offset as i64);
        if u64::from(self.type_of(value).bytes()) > piece.size {
            self.store_bytes(value, to, piece.size);
        } else {
            self.store(value, to);
        }
    }
}

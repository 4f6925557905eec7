//! Entering and leaving functions.

use cranelift_entity::EntityRef;

use super::FaultKind;
use super::machine::{Frame, Machine, pointer};
use super::memory::Memory;
use crate::evaluate::Value;
use crate::ir::{AbiType, Call, Destination, Function, Parameter, Symbol, Type};

/// The most variables in all the calls under way.
const MOST_VALUES: usize = 8 << 20;
/// What a call costs beyond its variables, in the same unit.
const VALUES_PER_FRAME: usize = 4;

impl<'a> Machine<'a> {
    /// Gives the callee's frame, or nothing if the interpreter has done the callee's work itself.
    pub(super) fn call(&mut self, frame: &Frame, call: &Call) -> Result<Option<Frame<'a>>, FaultKind> {
        let address = self.value(frame, call.callee)?.bits() as u64;
        let symbol = self.memory.symbol_at(address).ok_or(FaultKind::BadAddress(address))?;
        let arguments = self.values_of(frame, &call.arguments)?;
        if let Some(function) = self.bodies[symbol] {
            let mut callee = self.enter(function, &arguments)?;
            callee.destination = call.destination;
            if let Some(named) = function.signature.named {
                callee.variadic =
                    self.save_variadic(arguments.iter().zip(&call.signature.parameters).skip(named))?;
            }
            return Ok(Some(callee));
        }
        let result_type = call.signature.result.as_ref().map(AbiType::operand_type);
        let result = self.call_outside(self.module.symbols[symbol].linker_name(), &arguments, result_type)?;
        self.assign_result(frame, call.destination, result);
        Ok(None)
    }

    /// The entry's arguments: `argc` and `argv` if it takes them. Any left out are zero.
    pub(super) fn arguments_for(&mut self, entry: Symbol) -> Result<Vec<Value>, FaultKind> {
        let wanted = [Type::I32, Type::Ptr].map(AbiType::scalar);
        let takes_argv =
            self.bodies[entry].is_some_and(|body| body.signature.parameters.starts_with(&wanted));
        let words = &self.settings.command_line;
        if !takes_argv || words.is_empty() {
            return Ok(Vec::new());
        }
        let mut argv = Vec::new();
        for word in words {
            argv.extend(self.memory.push_bytes(&[word.as_slice(), &[0]].concat())?.to_le_bytes());
        }
        argv.extend(0u64.to_le_bytes());
        Ok(vec![Value::new(Type::I32, words.len() as u128), pointer(self.memory.push_bytes(&argv)?)])
    }

    pub(super) fn enter_from_outside(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
    ) -> Result<Frame<'a>, FaultKind> {
        let body =
            self.memory.symbol_at(self.memory.address_of(symbol)).and_then(|original| self.bodies[original]);
        self.enter(
            body.ok_or_else(|| FaultKind::NoEntry(self.module.symbols[symbol].name.clone()))?,
            arguments,
        )
    }

    /// A call through the wrong type still runs, as it would on a machine: missing arguments are zero.
    fn enter(&mut self, function: &'a Function, arguments: &[Value]) -> Result<Frame<'a>, FaultKind> {
        let (first_value, first_object) = (self.values.len(), self.memory.top());
        let end = first_value + function.vars.len() + VALUES_PER_FRAME;
        if end > MOST_VALUES {
            return Err(FaultKind::OutOfMemory);
        }
        self.values.resize(end, None);
        for slot in function.slots.values() {
            self.memory.push(slot.name.as_deref(), slot.size)?;
        }
        let block = function.entry();
        let rest = &function[block].insts;
        let frame = Frame {
            function,
            block,
            rest,
            first_value,
            first_object,
            variadic: 0,
            destination: Destination::Discard,
        };
        for (index, (parameter, ty)) in
            function.parameters.iter().zip(&function.signature.parameters).enumerate()
        {
            let bits = arguments.get(index).map(|argument| argument.bits());
            match (*parameter, ty, bits) {
                (Parameter::Slot(slot), AbiType::Aggregate(layout), Some(from)) => {
                    self.memory.copy(
                        Memory::start_of(first_object + slot.index()),
                        from as u64,
                        layout.size,
                    )?;
                }
                (Parameter::Slot(_), ..) => {}
                (Parameter::Var(var) | Parameter::Restrict(var), ..) => {
                    self.assign(&frame, var, Some(Value::new(function[var].ty, bits.unwrap_or(0))));
                }
            }
        }
        Ok(frame)
    }

    /// Lays the arguments end to end in an object, which a `va_list` then points into.
    fn save_variadic<'b>(
        &mut self,
        arguments: impl Iterator<Item = (&'b Value, &'b AbiType)>,
    ) -> Result<u64, FaultKind> {
        let mut bytes = Vec::new();
        for (argument, ty) in arguments {
            match ty {
                AbiType::Scalar(..) => bytes.extend(argument.bits().to_le_bytes()),
                AbiType::Aggregate(layout) => {
                    bytes.extend(self.memory.read(argument.bits() as u64, layout.size)?)
                }
            }
        }
        self.memory.push_bytes(&bytes)
    }

    /// Fetches the next variadic argument. An aggregate's value is its address.
    pub(super) fn next_variadic(&mut self, list: u64, ty: &AbiType) -> Result<Value, FaultKind> {
        let address = self.memory.load(list, Type::Ptr)?.bits() as u64;
        let (value, size) = match ty {
            AbiType::Scalar(ty, _) => (self.memory.load(address, *ty)?, size_of::<u128>() as u64),
            AbiType::Aggregate(layout) => (pointer(address), layout.size),
        };
        self.memory.store(list, pointer(address.wrapping_add(size))).map(|()| value)
    }

    /// Hands a result to the caller, while the callee's slots still exist.
    pub(super) fn deliver(
        &mut self,
        caller: &Frame,
        callee: &Frame,
        result: Option<Value>,
    ) -> Result<(), FaultKind> {
        if let (Destination::Memory(to), Some(AbiType::Aggregate(layout)), Some(from)) =
            (callee.destination, &callee.function.signature.result, result)
        {
            return self.memory.copy(self.value(caller, to)?.bits() as u64, from.bits() as u64, layout.size);
        }
        self.assign_result(caller, callee.destination, result);
        Ok(())
    }

    fn assign_result(&mut self, caller: &Frame, destination: Destination, result: Option<Value>) {
        if let Destination::Var(var) = destination {
            self.assign(caller, var, result.map(|result| Value::new(caller.function[var].ty, result.bits())));
        }
    }

    pub(super) fn leave(&mut self, frame: &Frame) {
        self.values.truncate(frame.first_value);
        self.memory.pop_to(Memory::start_of(frame.first_object));
    }
}

//! The interpreter's state, and its loop over instructions.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::console::Console;
use super::memory::Memory;
use super::{Fault, FaultKind, Settings};
use crate::evaluate::{self, Value};
use crate::ir::{
    Address, Block, Destination, Expr, Function, Inst, Module, Op, Operand, Overflow, Position, Symbol, Type,
    Var,
};

pub(super) struct Machine<'a> {
    pub module: &'a Module,
    pub settings: &'a Settings,
    pub memory: Memory<'a>,
    pub console: Console<'a>,
    pub bodies: SecondaryMap<Symbol, Option<&'a Function>>,
    /// The block that each block of each function falls through to.
    following: SecondaryMap<Symbol, SecondaryMap<Block, Option<Block>>>,
    /// The variables of every call under way. In a strict run, an unassigned one has no value, and nor has
    /// anything computed from it.
    pub values: Vec<Option<Value>>,
    pub executed: u64,
    steps: u64,
}

/// One call under way.
pub(super) struct Frame<'a> {
    pub function: &'a Function,
    pub block: Block,
    /// What is left of the block.
    pub rest: &'a [Inst],
    /// The index of its first variable in [`Machine::values`].
    pub first_value: usize,
    /// The index of its first slot in memory.
    pub first_object: usize,
    /// The address of the arguments that match `...`.
    pub variadic: u64,
    /// Where the caller wants the result.
    pub destination: Destination,
}

/// What to do after an instruction.
enum Next<'a> {
    Continue,
    Enter(Frame<'a>),
    Leave(Option<Value>),
}

pub(super) fn pointer(address: u64) -> Value {
    Value::new(Type::Ptr, address.into())
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        module: &'a Module,
        console: Console<'a>,
        settings: &'a Settings,
    ) -> Result<Machine<'a>, FaultKind> {
        let (mut bodies, mut following) =
            (SecondaryMap::new(), SecondaryMap::<Symbol, SecondaryMap<_, _>>::new());
        for function in &module.functions {
            bodies[function.symbol] = Some(function);
            for pair in function.layout.windows(2) {
                following[function.symbol][pair[0]] = Some(pair[1]);
            }
        }
        let memory = Memory::new(&module.symbols)?;
        Ok(Machine {
            module,
            settings,
            memory,
            console,
            bodies,
            following,
            values: Vec::new(),
            executed: 0,
            steps: 0,
        })
    }

    /// Calls a function from outside. Gives its result, if that is a scalar.
    pub(super) fn run(&mut self, symbol: Symbol, arguments: &[Value]) -> Result<Option<Value>, Fault> {
        let mut frame = self
            .enter_from_outside(symbol, arguments)
            .map_err(|kind| Fault { kind, position: Position::NONE })?;
        let mut callers = Vec::new();
        loop {
            let inst = *frame.rest.split_off_first().expect("a block ends with a terminator");
            let position = frame.function[inst].position;
            let here = |kind| Fault { kind, position };
            match self.execute(&mut frame, inst).map_err(here)? {
                Next::Continue => {}
                Next::Enter(callee) => callers.push(std::mem::replace(&mut frame, callee)),
                Next::Leave(result) => match callers.pop() {
                    Some(caller) => {
                        let callee = std::mem::replace(&mut frame, caller);
                        self.deliver(&frame, &callee, result).map_err(here)?;
                        self.leave(&callee);
                    }
                    None => {
                        self.leave(&frame);
                        return Ok(result);
                    }
                },
            }
        }
    }

    fn execute(&mut self, frame: &mut Frame<'a>, inst: Inst) -> Result<Next<'a>, FaultKind> {
        self.steps += 1;
        if self.settings.step_limit.is_some_and(|limit| self.steps > limit) {
            return Err(FaultKind::StepLimit);
        }
        let function = frame.function;
        let op = &function[inst].op;
        let is_implicit = op.is_terminator() && self.is_implicit(frame, op);
        self.executed += u64::from(!is_implicit);
        match op {
            Op::Assign(var, expr) => {
                let value = self.evaluate(frame, expr, function[*var].ty)?;
                self.assign(frame, *var, value);
            }
            Op::Store(address, value, _) => {
                self.memory.store(self.address(frame, *address)?, self.value(frame, *value)?)?
            }
            Op::Call(call) => return Ok(self.call(frame, call)?.map_or(Next::Continue, Next::Enter)),
            Op::Primitive(call) => self.primitive(frame, call)?,
            Op::Nop => {}
            Op::Jump(target) => frame.jump(*target),
            Op::Branch(branch) => {
                let (left, right) =
                    (self.value(frame, branch.condition.left)?, self.value(frame, branch.condition.right)?);
                let holds = evaluate::compare(branch.condition.relation, left, right);
                // A listing needs a `goto` after a branch that has neither target next.
                let next = self.following[function.symbol][frame.block];
                self.executed +=
                    u64::from(!holds && next != Some(branch.then) && next != Some(branch.otherwise));
                frame.jump(if holds { branch.then } else { branch.otherwise });
            }
            Op::Switch(switch) => frame.jump(switch.target(self.value(frame, switch.value)?.signed() as i64)),
            Op::Return(value) => {
                return Ok(Next::Leave(value.map(|value| self.value(frame, value)).transpose()?));
            }
            Op::Trap => return Err(FaultKind::Trap),
            Op::Unreachable => return Err(FaultKind::Unreachable),
        }
        Ok(Next::Continue)
    }

    /// Whether a listing leaves this terminator out.
    fn is_implicit(&self, frame: &Frame, op: &Op) -> bool {
        match self.following[frame.function.symbol][frame.block] {
            Some(next) => *op == Op::Jump(next) && !frame.is_at_typed_goto(next),
            None => frame.function.falls_through(frame.function.layout.len() - 1),
        }
    }

    fn evaluate(&self, frame: &Frame, expr: &Expr, ty: Type) -> Result<Option<Value>, FaultKind> {
        match *expr {
            Expr::Load(address, _) => return self.memory.load(self.address(frame, address)?, ty).map(Some),
            Expr::Binary(op, Overflow::Never, left, right) if self.settings.strict => {
                let operands = self.peek(frame, left).zip(self.peek(frame, right));
                if operands.is_some_and(|(left, right)| evaluate::overflows(op, left, right)) {
                    return Err(FaultKind::Overflow);
                }
            }
            _ => {}
        }
        evaluate::expression(expr, ty, |operand| self.peek(frame, operand))
            .transpose()
            .map_err(FaultKind::Division)
    }

    pub(super) fn assign(&mut self, frame: &Frame, var: Var, value: Option<Value>) {
        self.values[frame.first_value + var.index()] = value;
    }

    /// An operand's value, if it has one.
    pub(super) fn peek(&self, frame: &Frame, operand: Operand) -> Option<Value> {
        match operand {
            Operand::Var(var) => {
                let arbitrary = || (!self.settings.strict).then(|| Value::new(frame.function[var].ty, 0));
                self.values[frame.first_value + var.index()].or_else(arbitrary)
            }
            Operand::Slot(slot) => Some(pointer(Memory::start_of(frame.first_object + slot.index()))),
            Operand::Symbol(symbol) => Some(pointer(self.memory.address_of(symbol))),
            Operand::Const(constant) => Some(constant.into()),
        }
    }

    /// The value of an operand that must have one.
    pub(super) fn value(&self, frame: &Frame, operand: Operand) -> Result<Value, FaultKind> {
        self.peek(frame, operand).ok_or(FaultKind::Unassigned)
    }

    pub(super) fn values_of(&self, frame: &Frame, operands: &[Operand]) -> Result<Vec<Value>, FaultKind> {
        operands.iter().map(|&operand| self.value(frame, operand)).collect()
    }

    fn address(&self, frame: &Frame, Address { base, offset }: Address) -> Result<u64, FaultKind> {
        Ok((self.value(frame, base)?.bits() as u64).wrapping_add(self.value(frame, offset)?.signed() as u64))
    }
}

impl Frame<'_> {
    /// Whether the block's jump to `next` was typed in a fragment, whose blocks have their ids in source order.
    fn is_at_typed_goto(&self, next: Block) -> bool {
        let position = self.function[self.function.last(self.block)].position;
        self.function.listing.is_some()
            && position != Position::NONE
            && next.index() == self.block.index() + 1
    }

    fn jump(&mut self, target: Block) {
        (self.block, self.rest) = (target, &self.function[target].insts);
    }
}

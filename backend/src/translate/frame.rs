//! Lays out a function's own part of its frame: where its slots are, and the variables that need a home.

use cranelift_entity::SecondaryMap;
use hoist_middle::Target;
use hoist_middle::ir::{Canary, Function, Op, Operand, Parameter, Primitive, Slot, Type, Var, debug};

use super::staging::{self, Staged};
use super::{Refusal, ssa, variadic};
use crate::abi::{Convention, Location, Passing, Piece, alignment_of};
use crate::machine::ir::Area;
use crate::unit::Unit;
use crate::{Effort, StackProtector};

/// The most bytes of objects in one frame.
const LARGEST_FRAME: u64 = 1 << 30;
pub(super) const STACK_ALIGNMENT: u64 = crate::machine::STACK_ALIGNMENT as u64;

/// Room in the frame.
#[derive(Clone, Copy)]
pub(crate) struct Storage {
    pub(crate) area: Area,
    pub(crate) offset: i32,
    /// An alignment greater than the stack's, to which the address is rounded up.
    pub(crate) rounded_to: Option<u64>,
}

impl Storage {
    /// The arguments on the stack, from this offset on.
    pub(super) fn incoming(offset: u64) -> Storage {
        Storage { area: Area::Incoming, offset: offset as i32, rounded_to: None }
    }
}

#[derive(Default)]
pub(crate) struct Frame {
    /// How many bytes of a RISC-V variadic function's registers lie directly under the arguments on the stack, where
    /// a `va_list` that is a plain pointer finds them.
    pub(crate) under_arguments: u32,
    /// Whether the prologue saves every callee-saved register.
    pub(crate) saves_all: bool,
    /// Whether it calls `setjmp` or its like.
    pub(crate) returns_twice: bool,
    /// The slots that the function uses.
    pub(crate) slots: SecondaryMap<Slot, Option<Storage>>,
    /// The variables that live in memory, for a debugger or for `longjmp`.
    pub(crate) homes: SecondaryMap<Var, Option<Storage>>,
    pub(super) staged: Staged,
    /// Whether the stack pointer changes after the prologue.
    pub(crate) is_dynamic: bool,
    pub(crate) needs_frame_pointer: bool,
    /// Whether a callee may need the frame to stay until it returns.
    pub(crate) outlasts_calls: bool,
    /// Where a variadic function keeps its argument registers.
    pub(super) saved_registers: Option<Storage>,
    /// Where a function that calls `setjmp` keeps the address of its result.
    pub(super) result_home: Option<Storage>,
    pub(super) canary: Option<Storage>,
    /// How many bytes of objects there are.
    pub(crate) size: u64,
    /// The most bytes of arguments that a call puts on the stack, and their greatest alignment.
    pub(super) outgoing: (u64, u64),
    /// The most room that one instruction has needed for itself, and how much the current one has.
    pub(crate) scratch_size: u64,
    pub(super) scratch_used: u64,
}

impl Frame {
    /// `housed` are variables to keep in memory, besides those that must be.
    pub(super) fn new(unit: &Unit<'_>, function: &Function, housed: Vec<Var>) -> Result<Frame, Refusal> {
        let options = &unit.options;
        let mut frame = Frame { outgoing: (0, STACK_ALIGNMENT), ..Frame::default() };
        let mut used = frame.survey(function, options.target)?;
        frame.returns_twice = function.calls_returns_twice(&unit.module.symbols);
        frame.needs_frame_pointer = frame.is_dynamic || frame.saves_all || options.effort == Effort::Quick;
        if options.effort != Effort::Quick && !frame.returns_twice {
            frame.staged = staging::find(function, Convention::of(options.target));
            used.retain(|&slot| frame.staged[slot].is_none());
        }
        let canary = unit.module.symbols[function.symbol].attributes.canary;
        let is_protected = match (canary, options.stack_protector) {
            (Canary::Never, _) | (Canary::Unspecified, StackProtector::None) => false,
            (Canary::Requested, StackProtector::None) => options.protect_on_request,
            (Canary::Unspecified, StackProtector::Strong) => frame.is_dynamic || !used.is_empty(),
            (Canary::Requested, StackProtector::Strong) | (_, StackProtector::All) => true,
        };
        frame.place_variables(unit, function, housed, &mut used);
        frame.place_slots(function, options.target, used);
        let is_variadic = function.signature.named.is_some();
        frame.saved_registers =
            variadic::save_area(options.target).filter(|_| is_variadic).map(|size| frame.allocate(size, 16));
        // The canary goes above the objects, where an overflow reaches it.
        frame.canary = is_protected.then(|| frame.allocate(8, 8));
        frame.check_size()?;
        frame.outlasts_calls |= frame.size > 0 || frame.is_dynamic || frame.saves_all || is_variadic;
        Ok(frame)
    }

    pub(super) fn check_size(&self) -> Result<(), Refusal> {
        match self.size.saturating_add(self.outgoing.0).saturating_add(self.scratch_size) {
            ..=LARGEST_FRAME => Ok(()),
            _ => Err(format!("this function's frame is larger than the limit of {LARGEST_FRAME} bytes")),
        }
    }

    pub(crate) fn outgoing_size(&self) -> u64 {
        self.outgoing.0.next_multiple_of(self.outgoing.1)
    }

    /// Looks for what makes a frame unusual, and returns the slots that are used.
    fn survey(&mut self, function: &Function, target: Target) -> Result<Vec<Slot>, Refusal> {
        let mut used = Vec::new();
        let mut has_x87 = function.vars.values().any(|var| var.ty == Type::F80);
        for inst in function.instructions() {
            let op = &function[inst].op;
            op.for_each_operand(|operand| match *operand {
                Operand::Slot(slot) => used.push(slot),
                Operand::Const(constant) => has_x87 |= constant.ty() == Type::F80,
                Operand::Var(_) | Operand::Symbol(_) => {}
            });
            match op {
                Op::Primitive(call) => {
                    self.is_dynamic |= call.primitive == Primitive::Alloca;
                    self.saves_all |= matches!(call.primitive, Primitive::SaveRegisters | Primitive::SetJump);
                }
                Op::Call(call) if target == Target::X86_64 => {
                    self.outgoing.1 =
                        call.signature.parameters.iter().map(alignment_of).fold(self.outgoing.1, u64::max);
                }
                _ => {}
            }
        }
        if has_x87 && target != Target::X86_64 {
            return Err("the type f80 exists on x86-64 only".to_owned());
        }
        self.is_dynamic |= self.outgoing.1 > STACK_ALIGNMENT;
        Ok(used)
    }

    /// Gives homes to the variables that need them, and notes the slots that a debugger can name.
    fn place_variables(
        &mut self,
        unit: &Unit<'_>,
        function: &Function,
        mut housed: Vec<Var>,
        used: &mut Vec<Slot>,
    ) {
        if self.returns_twice {
            let live = ssa::live_across_returns_twice(function, &unit.module.symbols);
            housed.extend(function.vars.keys().filter(|&var| live.contains(var)));
            self.result_home = Some(self.allocate(8, 8));
        }
        if let Some(info) = crate::dwarf::described_variables(unit, function) {
            let mut scopes = vec![&info.body];
            let mut variables: Vec<_> = info.parameters.iter().collect();
            while let Some(scope) = scopes.pop() {
                variables.extend(&scope.variables);
                scopes.extend(&scope.children);
            }
            for variable in variables {
                match variable.storage {
                    debug::Storage::Var(var) | debug::Storage::Behind(var) => housed.push(var),
                    debug::Storage::Slot(slot) => used.push(slot),
                    debug::Storage::Symbol(_) => {}
                }
            }
        }
        for var in housed {
            if let (None, Some(data)) = (self.homes[var], function.vars.get(var)) {
                self.homes[var] = Some(self.allocate(data.ty.bytes().into(), data.ty.bytes().into()));
            }
        }
    }

    fn place_slots(&mut self, function: &Function, target: Target, mut used: Vec<Slot>) {
        if function.parameters.iter().any(|parameter| parameter.var().is_none()) {
            let plan = Convention::of(target).plan(&function.signature);
            for (parameter, passing) in function.parameters.iter().zip(&plan.arguments) {
                let Parameter::Slot(slot) = *parameter else { continue };
                used.push(slot);
                // An aggregate that arrives on the stack belongs to the callee, and can stay there.
                if let Passing::Direct(pieces) = passing
                    && let [Piece { offset: 0, size, location: Location::Stack(at) }] = pieces[..]
                    && size >= function[slot].size
                    && function[slot].align <= STACK_ALIGNMENT
                    && at % function[slot].align == 0
                {
                    self.slots[slot] = Some(Storage::incoming(at));
                    self.outlasts_calls = true;
                }
            }
        }
        // Small objects go first, where short displacements reach them.
        used.retain(|&slot| function.slots.is_valid(slot) && self.staged[slot].is_none());
        used.sort_unstable_by_key(|&slot| (function[slot].size, slot));
        for slot in used {
            if self.slots[slot].is_none() {
                self.slots[slot] = Some(self.allocate(function[slot].size.max(1), function[slot].align));
            }
        }
    }

    fn allocate(&mut self, size: u64, align: u64) -> Storage {
        let start = self.size.next_multiple_of(align.clamp(1, STACK_ALIGNMENT));
        self.size = start + size.saturating_add(align.saturating_sub(STACK_ALIGNMENT)).min(LARGEST_FRAME + 1);
        Storage {
            area: Area::Locals,
            offset: start as i32,
            rounded_to: (align > STACK_ALIGNMENT).then_some(align),
        }
    }

    pub(super) fn slot(&self, slot: Slot) -> Storage {
        self.slots[slot].expect("a slot that is used has a place")
    }

    pub(super) fn release_scratch(&mut self) {
        self.scratch_used = 0;
    }
}

//! Lays out a function's frame: where its slots are, and the variables that need a home.
//!
//! `stack` says what it means for a frame to *move*.

use cranelift_codegen::ir::{self as clif, StackSlot, StackSlotData, StackSlotKind, Value};
use cranelift_entity::SecondaryMap;
use hoist_middle::Target;
use hoist_middle::ir::{
    AbiType, Canary, Function, Op, Operand, Parameter, Primitive, Slot, Type, Var, debug,
};

use super::staging::{self, Staged};
use super::{Refusal, ssa, variadic};
use crate::abi::{Convention, Location, Passing, Piece, alignment_of};
use crate::unit::Unit;
use crate::{Effort, StackProtector};

/// The most bytes of objects in one frame.
const LARGEST_FRAME: u64 = 1 << 30;
/// The alignment of the stack pointer at a call, on every target.
pub(super) const STACK_ALIGNMENT: u64 = 16;
/// The size of the saved frame pointer and return address.
const FRAME_RECORD: i32 = 16;

#[derive(Clone, Copy)]
pub(crate) enum Place {
    /// In Cranelift's frame.
    Slot(StackSlot),
    /// This far above the frame pointer, among the arguments.
    Incoming(i32),
    /// This far under where a moving frame starts out.
    Under(i32),
}

/// Room in the frame.
#[derive(Clone, Copy)]
pub(crate) struct Storage {
    pub(crate) place: Place,
    /// An alignment greater than the stack's, to which the address is rounded up.
    pub(crate) rounded_to: Option<u64>,
}

/// What a RISC-V function keeps between its caller's frame and the one that Cranelift makes for it.
#[derive(Clone, Copy, Default)]
pub(crate) struct OuterFrame {
    /// The argument registers of a variadic function, at the top. A `va_list` is a plain pointer, so they must
    /// lie directly under the arguments on the stack.
    pub(crate) saves_arguments: bool,
    /// The register `fs1`, at the bottom. The psABI makes it callee-saved, and Cranelift does not.
    pub(crate) saves_fs1: bool,
}

impl OuterFrame {
    pub(crate) fn size(self) -> i32 {
        64 * i32::from(self.saves_arguments) + STACK_ALIGNMENT as i32 * i32::from(self.saves_fs1)
    }
}

#[derive(Default)]
pub(crate) struct Frame {
    pub(crate) outer: OuterFrame,
    /// Whether the prologue saves every callee-saved register.
    pub(crate) saves_all: bool,
    /// Whether it calls `setjmp` or its like.
    pub(super) returns_twice: bool,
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
    /// Where a moving frame keeps its first position.
    pub(super) start: Option<StackSlot>,
    /// How many bytes of objects there are.
    pub(super) size: u64,
    /// The most bytes of arguments that a call puts on the stack, and their greatest alignment.
    pub(super) outgoing: (u64, u64),
    pub(super) scratch: Option<StackSlot>,
    pub(super) scratch_used: u64,
    /// An address for each of Cranelift's slots, made on entry, that only loads and stores use.
    pub(super) addresses: SecondaryMap<StackSlot, Option<Value>>,
}

/// The slot for the arguments that calls put on the stack. Cranelift is told of none, so its first slot is
/// at the stack pointer.
pub(crate) fn outgoing_slot() -> StackSlot {
    StackSlot::from_u32(0)
}

pub(super) fn create_slot(into: &mut clif::Function, size: u64, align: u64) -> StackSlot {
    let shift = align.min(STACK_ALIGNMENT).trailing_zeros() as u8;
    into.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, size as u32, shift))
}

impl Frame {
    /// `housed` are variables to keep in memory, besides those that must be. `uses_fs1` says that the function
    /// is known to change that register.
    pub(super) fn new(
        unit: &Unit<'_>,
        function: &Function,
        housed: Vec<Var>,
        uses_fs1: bool,
        into: &mut clif::Function,
    ) -> Result<Frame, Refusal> {
        let options = &unit.options;
        let mut frame = Frame { outgoing: (64, STACK_ALIGNMENT), ..Frame::default() };
        let mut used = frame.survey(function, options.target)?;
        frame.returns_twice = function.calls_returns_twice(&unit.module.symbols);
        if options.target == Target::Riscv64 {
            frame.outer = OuterFrame {
                saves_arguments: function.signature.named.is_some(),
                saves_fs1: uses_fs1 || frame.saves_all,
            };
        }
        frame.needs_frame_pointer =
            frame.is_dynamic || frame.saves_all || frame.outer.size() > 0 || options.effort == Effort::Quick;
        assert_eq!(create_slot(into, 0, STACK_ALIGNMENT), outgoing_slot());
        if frame.is_dynamic && options.target != Target::X86_64 {
            frame.start = Some(create_slot(into, 8, 8));
        }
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
        // The canary goes above the objects, where an overflow reaches it. Those of a moving frame are
        // given out from the top.
        let moves = frame.start.is_some();
        frame.canary = (is_protected && moves).then(|| frame.allocate(into, 8, 8));
        frame.place_variables(unit, function, housed, into, &mut used);
        frame.place_slots(function, options.target, into, used);
        if function.signature.named.is_some() {
            frame.saved_registers =
                variadic::save_area(options.target).map(|size| frame.allocate(into, size, 16));
        }
        if is_protected && !moves {
            frame.canary = Some(frame.allocate(into, 8, 8));
        }
        if frame.size.saturating_add(frame.outgoing.0) > LARGEST_FRAME {
            return Err(format!("this function's frame is larger than the limit of {LARGEST_FRAME} bytes"));
        }
        frame.outlasts_calls = frame.size > 0 || frame.is_dynamic || frame.saves_all;
        Ok(frame)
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
                Op::Call(call) if target == Target::X86_64 => self.make_room_for(&call.signature.parameters),
                _ => {}
            }
        }
        if has_x87 && target != Target::X86_64 {
            return Err("the type f80 exists on x86-64 only".to_owned());
        }
        self.is_dynamic |= self.outgoing.1 > STACK_ALIGNMENT;
        Ok(used)
    }

    fn make_room_for(&mut self, arguments: &[AbiType]) {
        let room = |ty| crate::abi::size_of(ty).saturating_add(2 * alignment_of(ty).max(8));
        self.outgoing.0 = arguments.iter().map(room).fold(0, u64::saturating_add).max(self.outgoing.0);
        self.outgoing.1 = arguments.iter().map(alignment_of).fold(self.outgoing.1, u64::max);
    }

    /// Gives homes to the variables that need them, and notes the slots that a debugger can name.
    fn place_variables(
        &mut self,
        unit: &Unit<'_>,
        function: &Function,
        mut housed: Vec<Var>,
        into: &mut clif::Function,
        used: &mut Vec<Slot>,
    ) {
        if self.returns_twice {
            let live = ssa::live_across_returns_twice(function, &unit.module.symbols);
            housed.extend(function.vars.keys().filter(|&var| live.contains(var)));
            self.result_home = Some(self.allocate(into, 8, 8));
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
                self.homes[var] = Some(self.allocate(into, data.ty.bytes().into(), data.ty.bytes().into()));
            }
        }
    }

    fn place_slots(
        &mut self,
        function: &Function,
        target: Target,
        into: &mut clif::Function,
        mut used: Vec<Slot>,
    ) {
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
                    self.slots[slot] = Some(self.incoming(at));
                    self.size = self.size.saturating_add(size);
                }
            }
        }
        // Small objects go first, where short displacements reach them.
        used.retain(|&slot| function.slots.is_valid(slot) && self.staged[slot].is_none());
        used.sort_unstable_by_key(|&slot| (function[slot].size, slot));
        for slot in used {
            if self.slots[slot].is_none() {
                self.slots[slot] =
                    Some(self.allocate(into, function[slot].size.max(1), function[slot].align));
            }
        }
    }

    fn allocate(&mut self, into: &mut clif::Function, size: u64, align: u64) -> Storage {
        let rounded_to = (align > STACK_ALIGNMENT).then_some(align);
        let size = size.saturating_add(align.saturating_sub(STACK_ALIGNMENT)).min(LARGEST_FRAME + 1);
        self.size = (self.size + size).next_multiple_of(align.min(STACK_ALIGNMENT));
        let place = match self.start {
            Some(_) => Place::Under(self.size as i32),
            None => Place::Slot(create_slot(into, size, align)),
        };
        Storage { place, rounded_to }
    }

    pub(super) fn slot(&self, slot: Slot) -> Storage {
        self.slots[slot].expect("a slot that is used has a place")
    }

    pub(super) fn release_scratch(&mut self) {
        self.scratch_used = 0;
    }

    /// How far the caller's stack pointer is above the frame pointer.
    pub(crate) fn height(&self) -> i32 {
        FRAME_RECORD + self.outer.size()
    }

    /// The arguments on the stack, from this offset on.
    pub(super) fn incoming(&self, offset: u64) -> Storage {
        Storage { place: Place::Incoming(self.height().wrapping_add(offset as i32)), rounded_to: None }
    }
}

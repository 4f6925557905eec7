//! Appends instructions and blocks to a function, leaving out those that are plainly needless.
//!
//! Nothing is emitted where control cannot reach, operations on constants are folded, a block that
//! would hold only a jump is bypassed, and a result goes straight to the variable that wants it.

use cranelift_entity::{EntitySet, SecondaryMap};
use hoist_middle::evaluate::{self, Value};
use hoist_middle::ir::{
    Access, Address, BinaryOp, Block, Branch, Comparison, Conversion, Expr, FloatEnvironment, Function, Op,
    Operand, Position, Primitive, Type, Var,
};

/// How a block is entered.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Entries {
    #[default]
    None,
    OneJump,
    Several,
    /// The block was empty, and the jumps to it belong to this one.
    Forwarded(Block),
}

pub(super) struct Builder {
    pub(super) function: Function,
    /// Where the next instruction comes from.
    pub(super) position: Position,
    /// The last block of the layout, or `None` once it has its terminator.
    current: Option<Block>,
    entries: SecondaryMap<Block, Entries>,
    /// The temporary that the last instruction of the current block made, which nothing reads yet.
    fresh: Option<Var>,
}

impl Builder {
    pub(super) fn new(function: Function, position: Position) -> Builder {
        let current = Some(function.entry());
        Builder { function, position, current, entries: SecondaryMap::new(), fresh: None }
    }

    pub(super) fn type_of(&self, operand: Operand) -> Type {
        self.function.type_of(operand)
    }

    // Instructions

    pub(super) fn emit(&mut self, op: Op) {
        self.fresh = None;
        if let Some(block) = self.current {
            self.function.append(block, op, self.position);
        }
    }

    /// Emits the operation that `make` builds round a new temporary, and returns that.
    pub(super) fn define(&mut self, ty: Type, make: impl FnOnce(Var) -> Op) -> Operand {
        if self.current.is_none() {
            return Operand::int(ty, 0);
        }
        let var = self.function.temporary(ty);
        self.emit(make(var));
        self.fresh = Some(var);
        var.into()
    }

    pub(super) fn compute(&mut self, ty: Type, expr: Expr) -> Operand {
        self.define(ty, |var| Op::Assign(var, expr))
    }

    /// `to = from`. After this, only `to` is sure to hold the value.
    pub(super) fn assign(&mut self, to: Var, from: Operand) {
        if let Some(block) = self.current
            && self.fresh.take().map(Operand::Var) == Some(from)
        {
            let last = self.function.last(block);
            *self.function[last].op.defined_mut().expect("it made the fresh temporary") = to;
            if self.function.vars.last().map(|(var, _)| var.into()) == Some(from) {
                self.forget_last_variable();
            }
        } else {
            self.emit(Op::copy(to, from));
        }
    }

    fn forget_last_variable(&mut self) {
        let mut vars: Vec<_> = std::mem::take(&mut self.function.vars).into();
        vars.pop();
        self.function.vars = vars.into();
    }

    pub(super) fn constant(&mut self, ty: Type, bits: u128) -> Operand {
        self.known(Value::new(ty, bits))
    }

    pub(super) fn known(&mut self, value: Value) -> Operand {
        value.to_operand().unwrap_or_else(|| self.compute(value.ty(), value.to_expr()))
    }

    /// `left op right`, wrapping.
    pub(super) fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let ty = self.type_of(left);
        if let (Operand::Const(a), Operand::Const(b)) = (left, right)
            && self.function.float_environment.folds_binary(op, a.into(), b.into())
            && let Ok(value) = evaluate::binary(op, ty, a.into(), b.into())
        {
            return self.known(value);
        }
        self.compute(ty, Expr::binary(op, left, right))
    }

    pub(super) fn shift(&mut self, op: BinaryOp, value: Operand, count: u32) -> Operand {
        if count == 0 { value } else { self.binary(op, value, Operand::int(Type::I32, count.into())) }
    }

    pub(super) fn convert(&mut self, conversion: Conversion, value: Operand, to: Type) -> Operand {
        match value {
            _ if self.type_of(value) == to => value,
            Operand::Const(constant)
                if self.function.float_environment.folds_conversion(conversion, to, constant.into()) =>
            {
                self.known(evaluate::convert(conversion, to, constant.into()))
            }
            _ => self.compute(to, Expr::Convert(conversion, value)),
        }
    }

    /// An integer in another width.
    pub(super) fn resize(&mut self, value: Operand, is_signed: bool, to: Type) -> Operand {
        let conversion = match is_signed {
            _ if to.bytes() < self.type_of(value).bytes() => Conversion::Truncate,
            true => Conversion::SignExtend,
            false => Conversion::ZeroExtend,
        };
        self.convert(conversion, value, to)
    }

    pub(super) fn load(&mut self, ty: Type, address: Address, access: Access) -> Operand {
        self.compute(ty, Expr::Load(address, access))
    }

    pub(super) fn store(&mut self, address: Address, value: Operand, access: Access) {
        self.emit(Op::Store(address, value, access));
    }

    /// An address as one operand.
    pub(super) fn pointer(&mut self, Address { base, offset }: Address) -> Operand {
        if offset.as_int() == Some(0) { base } else { self.binary(BinaryOp::Add, base, offset) }
    }

    /// The address that lies an `i64` number of bytes from another.
    pub(super) fn offset(&mut self, address: Address, distance: Operand) -> Address {
        match (address.offset.as_int(), distance.as_int()) {
            (_, Some(0)) => address,
            (Some(first), Some(second)) => Address::at(address.base, first.wrapping_add(second)),
            _ => Address { base: self.pointer(address), offset: distance },
        }
    }

    pub(super) fn displace(&mut self, address: Address, bytes: u64) -> Address {
        self.offset(address, Operand::int(Type::I64, bytes as i64))
    }

    /// Uses a primitive that has no result.
    pub(super) fn perform(&mut self, primitive: Primitive, arguments: &[Operand]) {
        self.emit(Op::primitive(primitive, arguments, None));
    }

    /// Uses a primitive that has a result.
    pub(super) fn obtain(&mut self, ty: Type, primitive: Primitive, arguments: &[Operand]) -> Operand {
        self.define(ty, |var| Op::primitive(primitive, arguments, Some(var)))
    }

    // Blocks

    pub(super) fn new_block(&mut self) -> Block {
        self.function.new_block()
    }

    /// Ends the current block.
    pub(super) fn terminate(&mut self, op: Op) {
        if self.current.is_some() {
            op.for_each_target(|target| match self.entries[target] {
                Entries::None if matches!(op, Op::Jump(_)) => self.entries[target] = Entries::OneJump,
                _ => self.expect_entry(target),
            });
            self.emit(op);
            self.current = None;
        }
    }

    /// Notes that `block` is entered by more than one plain jump, or by a jump that is yet to be emitted.
    pub(super) fn expect_entry(&mut self, block: Block) {
        if !matches!(self.entries[block], Entries::Forwarded(_)) {
            self.entries[block] = Entries::Several;
        }
    }

    /// Whether control can reach the next instruction.
    pub(super) fn is_reached(&self) -> bool {
        self.current.is_some()
    }

    /// Ends the current block with a jump that the source does not spell, and that may thus vanish.
    pub(super) fn jump(&mut self, target: Block) {
        let target = resolve(&mut self.entries, target);
        match self.current {
            Some(block)
                if self.function[block].insts.is_empty()
                    && block != target
                    && block != self.function.entry() =>
            {
                self.entries[block] = Entries::Forwarded(target);
                self.entries[target] = Entries::Several;
                self.function.layout.pop();
                self.current = None;
            }
            _ => self.terminate(Op::Jump(target)),
        }
    }

    pub(super) fn branch(
        &mut self,
        condition: Comparison,
        then: Block,
        otherwise: Block,
        expected: Option<bool>,
    ) {
        if let (Operand::Const(left), Operand::Const(right)) = (condition.left, condition.right)
            && self.function.float_environment.folds_comparison(condition.relation, left.into(), right.into())
        {
            let holds = evaluate::compare(condition.relation, left.into(), right.into());
            self.jump(if holds { then } else { otherwise });
        } else {
            self.terminate(Op::Branch(Branch { condition, then, otherwise, expected }));
        }
    }

    /// Goes on in `block`, to which later code may jump back.
    pub(super) fn start(&mut self, block: Block) {
        self.jump(block);
        self.function.layout.push(block);
        self.current = Some(block);
    }

    /// Goes on in `block`, all the jumps to which have been emitted.
    pub(super) fn join(&mut self, block: Block) {
        let previous = self.function.layout[self.function.layout.len() - 1];
        match self.entries[block] {
            Entries::None => {}
            Entries::OneJump
                if self.current.is_none() && *self.function.terminator(previous) == Op::Jump(block) =>
            {
                self.function[previous].insts.pop();
                self.current = Some(previous);
            }
            _ => self.start(block),
        }
    }

    /// The function, with jumps sent to their final targets and without unreachable blocks.
    pub(super) fn finish(self) -> Function {
        let Builder { mut function, mut entries, .. } = self;
        let mut reached = EntitySet::new();
        let mut pending = vec![function.entry()];
        reached.insert(function.entry());
        while let Some(block) = pending.pop() {
            function.terminator_mut(block).for_each_target_mut(|target| {
                *target = resolve(&mut entries, *target);
                if reached.insert(*target) {
                    pending.push(*target);
                }
            });
        }
        function.layout.retain(|&block| reached.contains(block));
        if !computes_with_floats(&function) {
            function.float_environment = FloatEnvironment::default();
        }
        function
    }
}

fn computes_with_floats(function: &Function) -> bool {
    let is_float = |operand| function.type_of(operand).is_float();
    function.vars.values().any(|var| var.ty.lane().is_float())
        || function.insts.values().any(|instruction| match instruction.op {
            Op::Assign(_, Expr::Convert(_, operand)) => is_float(operand),
            Op::Assign(_, Expr::Compare(condition)) | Op::Branch(Branch { condition, .. }) => {
                is_float(condition.left)
            }
            _ => false,
        })
}

/// The block where a jump to `block` arrives. Shortens the way there for the next time.
fn resolve(entries: &mut SecondaryMap<Block, Entries>, mut block: Block) -> Block {
    let mut last = block;
    while let Entries::Forwarded(next) = entries[last] {
        last = next;
    }
    while let Entries::Forwarded(next) = entries[block] {
        entries[block] = Entries::Forwarded(last);
        block = next;
    }
    last
}

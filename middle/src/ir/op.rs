//! Instructions: what each one assigns, reads and jumps to.

use super::{
    Access, Address, Block, Call, Comparison, Destination, Expr, Operand, Position, Primitive, PrimitiveCall,
    Symbols, Type, Var,
};

/// An operation and the place in the source that it came from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instruction {
    /// What it does.
    pub op: Op,
    /// Where it came from.
    pub position: Position,
}

/// What an instruction does. Those from `Jump` on are terminators.
#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    /// `x = expression`
    Assign(Var, Expr),
    /// `base[offset] = value`
    Store(Address, Operand, Access),
    /// A call to a function.
    Call(Box<Call>),
    /// A use of a primitive.
    Primitive(Box<PrimitiveCall>),
    /// What a pass leaves in place of a deleted instruction, until the function is swept.
    Nop,
    /// `goto`. To the next block in the layout, it is the textbook's fall-through.
    Jump(Block),
    /// `if x < y goto`
    Branch(Branch),
    /// A jump chosen by an integer's value.
    Switch(Box<Switch>),
    /// Returns the value, or the aggregate at that address. With none, any result is arbitrary.
    Return(Option<Operand>),
    /// Stops the program.
    Trap,
    /// Is never reached, and the optimizer may rely on that.
    Unreachable,
}

/// A two-way jump on a comparison of scalars.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Branch {
    /// The condition.
    pub condition: Comparison,
    /// Where to go when it holds.
    pub then: Block,
    /// Where to go when it does not.
    pub otherwise: Block,
    /// Whether the source expects it to hold, if the source says.
    pub expected: Option<bool>,
}

impl Branch {
    /// The same jump on the opposite condition, for operands of type `ty`. An ordering of floats has none.
    pub(crate) fn inverted(self, ty: Type) -> Option<Branch> {
        Some(Branch { condition: self.condition.negated(ty)?, ..self.with_targets_exchanged() })
    }

    /// The jump that goes the other way on the same condition.
    pub(crate) fn with_targets_exchanged(self) -> Branch {
        let expected = self.expected.map(|expected| !expected);
        Branch { then: self.otherwise, otherwise: self.then, expected, ..self }
    }
}

/// A many-way jump. A computed `goto` is one too, over label numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Switch {
    /// An integer of at most 64 bits.
    pub value: Operand,
    /// Disjoint ranges of its sign-extended value, in increasing order.
    pub cases: Vec<Case>,
    /// Where every other value goes.
    pub default: Block,
}

/// The values `low..=high` of a [`Switch`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Case {
    /// The first value.
    pub low: i64,
    /// The last value.
    pub high: i64,
    /// Where they go.
    pub target: Block,
}

impl Switch {
    /// Where that sign-extended value goes.
    pub fn target(&self, value: i64) -> Block {
        let candidate = self.cases.get(self.cases.partition_point(|case| case.high < value));
        candidate.filter(|case| case.low <= value).map_or(self.default, |case| case.target)
    }
}

/// Matches an operation, by shared or mutable reference, and visits its operands.
macro_rules! visit_operands {
    ($op:expr, $visit:ident, $in_expr:ident $(, $mutable:tt)?) => {
        match $op {
            Op::Assign(_, expr) => expr.$in_expr($visit),
            Op::Store(Address { base, offset }, value, _) => {
                $visit(base);
                $visit(offset);
                $visit(value);
            }
            Op::Call(call) => {
                $visit(&$($mutable)? call.callee);
                for argument in &$($mutable)? call.arguments {
                    $visit(argument);
                }
                if let Destination::Memory(address) = &$($mutable)? call.destination {
                    $visit(address);
                }
            }
            Op::Primitive(call) => {
                for argument in &$($mutable)? call.arguments {
                    $visit(argument);
                }
            }
            Op::Branch(Branch { condition: Comparison { left, right, .. }, .. }) => {
                $visit(left);
                $visit(right);
            }
            Op::Switch(switch) => $visit(&$($mutable)? switch.value),
            Op::Return(Some(value)) => $visit(value),
            Op::Return(None) | Op::Nop | Op::Jump(_) | Op::Trap | Op::Unreachable => {}
        }
    };
}

impl Op {
    /// `to = from`
    pub fn copy(to: Var, from: impl Into<Operand>) -> Op {
        Op::Assign(to, Expr::Copy(from.into()))
    }

    /// A use of a primitive.
    pub fn primitive(primitive: Primitive, arguments: &[Operand], result: Option<Var>) -> Op {
        Op::Primitive(Box::new(PrimitiveCall { primitive, arguments: arguments.into(), result }))
    }

    /// Copies `size` bytes between ranges that are the same or disjoint.
    pub(crate) fn copy_memory(to: Operand, from: Operand, size: u64) -> Op {
        Op::primitive(Primitive::MemCopy, &[to, from, Operand::int(Type::I64, size as i64)], None)
    }

    /// A branch with no expectation.
    pub fn branch(condition: Comparison, then: Block, otherwise: Block) -> Op {
        Op::Branch(Branch { condition, then, otherwise, expected: None })
    }

    /// Whether this ends a block.
    pub fn is_terminator(&self) -> bool {
        !matches!(self, Op::Assign(..) | Op::Store(..) | Op::Call(_) | Op::Primitive(_) | Op::Nop)
    }

    /// Whether it can return more than once, as a call to `setjmp` does.
    pub fn returns_twice(&self, symbols: &Symbols) -> bool {
        match self {
            Op::Call(call) => {
                matches!(call.callee, Operand::Symbol(callee) if symbols[callee].attributes.returns_twice)
            }
            Op::Primitive(call) => call.primitive == Primitive::SetJump,
            _ => false,
        }
    }

    /// The variable assigned. It is assigned after the operands are read.
    #[inline]
    pub fn defined(&self) -> Option<Var> {
        match self {
            Op::Assign(var, _) => Some(*var),
            Op::Call(call) => match call.destination {
                Destination::Var(var) => Some(var),
                Destination::Discard | Destination::Memory(_) => None,
            },
            Op::Primitive(call) => call.result,
            _ => None,
        }
    }

    /// The variable assigned, to change it.
    pub fn defined_mut(&mut self) -> Option<&mut Var> {
        match self {
            Op::Assign(var, _) => Some(var),
            Op::Call(call) => match &mut call.destination {
                Destination::Var(var) => Some(var),
                Destination::Discard | Destination::Memory(_) => None,
            },
            Op::Primitive(call) => call.result.as_mut(),
            _ => None,
        }
    }

    /// Visits the operands from left to right.
    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(&Operand)) {
        visit_operands!(self, visit, for_each_operand);
    }

    /// Visits the operands from left to right, to change them.
    #[inline]
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        visit_operands!(self, visit, for_each_operand_mut, mut);
    }

    /// Reads `new` in place of `var`, and says whether it read `var` at all.
    pub(crate) fn replace(&mut self, var: Var, new: Operand) -> bool {
        let mut found = false;
        self.for_each_operand_mut(|operand| {
            if *operand == Operand::Var(var) {
                (*operand, found) = (new, true);
            }
        });
        found
    }

    /// Visits the target of each jump. A block may come up more than once.
    #[inline]
    pub fn for_each_target(&self, mut visit: impl FnMut(Block)) {
        match self {
            Op::Jump(target) => visit(*target),
            Op::Branch(branch) => [branch.then, branch.otherwise].into_iter().for_each(visit),
            Op::Switch(switch) => {
                switch.cases.iter().for_each(|case| visit(case.target));
                visit(switch.default);
            }
            _ => {}
        }
    }

    /// Visits the target of each jump, to change it.
    #[inline]
    pub fn for_each_target_mut(&mut self, mut visit: impl FnMut(&mut Block)) {
        match self {
            Op::Jump(target) => visit(target),
            Op::Branch(branch) => [&mut branch.then, &mut branch.otherwise].into_iter().for_each(visit),
            Op::Switch(switch) => {
                switch.cases.iter_mut().for_each(|case| visit(&mut case.target));
                visit(&mut switch.default);
            }
            _ => {}
        }
    }

    /// Sends every jump to `from` to `to` instead.
    pub(crate) fn retarget(&mut self, from: Block, to: Block) {
        self.for_each_target_mut(|target| {
            if *target == from {
                *target = to;
            }
        });
    }
}

//! Checks the IR's invariants.
//!
//! - The parameters match the signature.
//! - The layout lists each block once, and an instruction is in one block only.
//! - A block ends with its only terminator, and holds no `Nop`.
//! - Jumps go to blocks in the layout, and never to the entry.
//! - Operands have the types that their operation documents, and only `+`, `-`, `*` and `<<` on integers
//!   are marked as never overflowing.
//! - A switch's cases are sorted, disjoint, and within the type of its value.
//! - Calls and returns agree with their signatures, and primitives with their documented forms.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{
    AbiType, Address, BinaryOp, Block, Call, Comparison, Conversion, Destination, Expr, Function, Immediate,
    Inst, Op, Operand, Overflow, Parameter, Position, Primitive, PrimitiveCall, Switch, Type, UnaryOp,
};

/// A broken invariant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The instruction at fault, if one is.
    pub(crate) inst: Option<Inst>,
    /// Where it came from.
    pub position: Position,
    /// What is wrong.
    pub message: &'static str,
}

type Check = Result<(), &'static str>;

fn require(holds: bool, message: &'static str) -> Check {
    if holds { Ok(()) } else { Err(message) }
}

/// Checks one function.
///
/// # Errors
/// The first invariant that it breaks.
pub fn verify(function: &Function) -> Result<(), Violation> {
    let whole = |message| Violation { inst: None, position: Position::NONE, message };
    check_parameters(function).map_err(whole)?;
    let mut laid_out = EntitySet::new();
    for &block in &function.layout {
        require(laid_out.insert(block), "a block is in the layout twice").map_err(whole)?;
        require(!function[block].insts.is_empty(), "a block has no terminator").map_err(whole)?;
    }
    let mut placed = SecondaryMap::<Inst, bool>::new();
    for &block in &function.layout {
        for &inst in &function[block].insts {
            require(!std::mem::replace(&mut placed[inst], true), "an instruction is placed twice")
                .and_then(|()| check_control(function, block, inst, &laid_out))
                .and_then(|()| check_types(function, &function[inst].op))
                .map_err(|message| Violation {
                    inst: Some(inst),
                    position: function[inst].position,
                    message,
                })?;
        }
    }
    Ok(())
}

fn check_parameters(function: &Function) -> Check {
    let declared = &function.signature.parameters;
    let matches = |(parameter, ty): (&Parameter, &AbiType)| match (parameter.var(), ty) {
        (Some(var), AbiType::Scalar(ty, _)) => function[var].ty == *ty,
        (None, AbiType::Aggregate(_)) => true,
        _ => false,
    };
    let agree =
        function.parameters.len() == declared.len() && function.parameters.iter().zip(declared).all(matches);
    require(agree, "the parameters do not match the signature")
}

fn check_control(function: &Function, block: Block, inst: Inst, laid_out: &EntitySet<Block>) -> Check {
    let op = &function[inst].op;
    require(
        op.is_terminator() == (function.last(block) == inst),
        "a block must end with its only terminator",
    )?;
    let mut valid = true;
    op.for_each_target(|target| valid &= laid_out.contains(target) && target != function.entry());
    require(valid, "a jump goes to the entry, or to a block that is not in the layout")
}

fn check_types(function: &Function, op: &Op) -> Check {
    match op {
        Op::Assign(var, expr) => check_expr(function, function[*var].ty, expr),
        Op::Store(address, _, _) => check_address(function, *address),
        Op::Call(call) => check_call(function, call),
        Op::Primitive(call) => check_primitive(function, call),
        Op::Nop => Err("a deleted instruction is still in its block"),
        Op::Branch(branch) => {
            require(!function.type_of(branch.condition.left).is_vector(), "a branch cannot compare vectors")?;
            check_comparison(function, branch.condition)
        }
        Op::Switch(switch) => check_switch(function, switch),
        Op::Return(Some(value)) => require(
            function.signature.result.as_ref().map(AbiType::operand_type) == Some(function.type_of(*value)),
            "the value returned does not have the function's result type",
        ),
        Op::Return(None) | Op::Jump(_) | Op::Trap | Op::Unreachable => Ok(()),
    }
}

fn check_expr(function: &Function, ty: Type, expr: &Expr) -> Check {
    let of = |operand: Operand| function.type_of(operand);
    match *expr {
        Expr::Copy(operand) => require(of(operand) == ty, "a copy cannot change the type"),
        Expr::Wide(_) => require(ty.bytes() == 16, "a wide constant needs a 16-byte type"),
        Expr::Unary(op, operand) => {
            require(of(operand) == ty && unary_applies(op, ty), "the operator does not apply to these types")
        }
        Expr::Binary(op, overflow, left, right) => {
            let markable = matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl);
            require(
                overflow == Overflow::Wraps || markable && ty.is_integer(),
                "this operation has no overflow mark",
            )?;
            require(binary_applies(op, ty, of(left), of(right)), "the operator does not apply to these types")
        }
        Expr::Compare(comparison) => {
            let compared = of(comparison.left);
            let fits = ty.lane().is_integer() && ty != Type::I128 && ty.lanes() == compared.lanes();
            require(fits, "a comparison gives an integer")?;
            check_comparison(function, comparison)
        }
        Expr::Convert(conversion, operand) => {
            require(converts(conversion, of(operand), ty), "the conversion does not apply to these types")
        }
        Expr::Select(condition, then, otherwise) => {
            let mask = of(condition);
            require(
                mask.is_integer() || mask.lane().is_integer() && mask.lanes() == ty.lanes(),
                "a selection's condition must be an integer",
            )?;
            require(of(then) == ty && of(otherwise) == ty, "a selection cannot change the type")
        }
        Expr::Lane(vector, index) => require(
            of(vector).is_vector() && of(vector).lane() == ty && u32::from(index) < of(vector).lanes(),
            "the operand has no such lane",
        ),
        Expr::Load(address, _) => check_address(function, address),
    }
}

fn unary_applies(op: UnaryOp, ty: Type) -> bool {
    match op {
        UnaryOp::Neg | UnaryOp::Abs => ty != Type::Ptr,
        UnaryOp::Not => ty.lane().is_integer(),
        UnaryOp::Sqrt => matches!(ty.lane(), Type::F32 | Type::F64),
        UnaryOp::LeadingZeros | UnaryOp::TrailingZeros | UnaryOp::PopCount | UnaryOp::ByteSwap => {
            ty.is_integer()
        }
    }
}

fn binary_applies(op: BinaryOp, ty: Type, left: Type, right: Type) -> bool {
    use BinaryOp::*;
    let uniform = left == ty && right == ty;
    match op {
        Add | Sub => left == ty && right == ty.offset_type(),
        Mul => uniform && ty != Type::Ptr,
        Div => uniform && (ty.is_integer() || ty.lane().is_float()),
        UnsignedDiv | Rem | UnsignedRem => uniform && ty.is_integer(),
        And | Or | Xor | Min | Max | UnsignedMin | UnsignedMax => uniform && ty.lane().is_integer(),
        Shl | Shr | UnsignedShr => left == ty && ty.lane().is_integer() && right.is_integer(),
        RotateLeft => left == ty && ty.is_integer() && right.is_integer(),
        MulHigh | UnsignedMulHigh => uniform && matches!(ty, Type::I32 | Type::I64),
        CopySign => uniform && matches!(ty, Type::F32 | Type::F64),
        Narrow => left == right && has_lanes_twice_as_wide(left, ty),
    }
}

fn has_lanes_twice_as_wide(wide: Type, narrow: Type) -> bool {
    wide.is_vector()
        && wide.lane().is_integer()
        && narrow.lane().is_integer()
        && narrow.lanes() == 2 * wide.lanes()
}

fn converts(conversion: Conversion, from: Type, to: Type) -> bool {
    use Conversion::*;
    let integers = from.is_integer() && to.is_integer();
    let lane_by_lane = from.lanes() == to.lanes();
    match conversion {
        SignExtend | ZeroExtend => integers && from.bytes() < to.bytes(),
        Truncate => integers && from.bytes() > to.bytes(),
        SignedToFloat | UnsignedToFloat => lane_by_lane && from.lane().is_integer() && to.lane().is_float(),
        FloatToSigned | FloatToUnsigned => lane_by_lane && from.lane().is_float() && to.lane().is_integer(),
        FloatToFloat => from.is_float() && to.is_float() && from != to,
        Bitcast => from.bytes() == to.bytes() && from != to,
        Splat => to.is_vector() && to.lane() == from,
        SignExtendLow | SignExtendHigh | ZeroExtendLow | ZeroExtendHigh => has_lanes_twice_as_wide(to, from),
    }
}

fn check_comparison(function: &Function, Comparison { relation, left, right }: Comparison) -> Check {
    let ty = function.type_of(left);
    require(ty == function.type_of(right), "the values compared have different types")?;
    require(!(ty.lane().is_float() && relation.is_unsigned()), "floats have no unsigned order")
}

fn check_address(function: &Function, address: Address) -> Check {
    require(function.type_of(address.base) == Type::Ptr, "the base of an address must be a pointer")?;
    require(
        matches!(function.type_of(address.offset), Type::I32 | Type::I64),
        "an offset must be an i32 or an i64",
    )
}

fn check_switch(function: &Function, switch: &Switch) -> Check {
    let ty = function.type_of(switch.value);
    require(ty.is_integer() && ty != Type::I128, "a switch needs an integer of at most 64 bits")?;
    let fits = |value| Immediate::new(ty, value).signed() == value;
    let well_formed =
        switch.cases.iter().all(|case| case.low <= case.high && fits(case.low) && fits(case.high));
    require(well_formed, "a case is empty, or outside the type of the switch's value")?;
    require(
        switch.cases.windows(2).all(|pair| pair[0].high < pair[1].low),
        "the cases overlap or are not sorted",
    )
}

fn check_call(function: &Function, call: &Call) -> Check {
    require(function.type_of(call.callee) == Type::Ptr, "only a pointer can be called")?;
    let given = call.arguments.iter().map(|&argument| function.type_of(argument));
    let wanted = call.signature.parameters.iter().map(AbiType::operand_type);
    require(given.eq(wanted), "the arguments do not match the call's signature")?;
    let fits = match (call.destination, &call.signature.result) {
        (Destination::Discard, None | Some(AbiType::Scalar(..))) => true,
        (Destination::Var(var), Some(AbiType::Scalar(ty, _))) => function[var].ty == *ty,
        (Destination::Memory(address), Some(AbiType::Aggregate(_))) => function.type_of(address) == Type::Ptr,
        _ => false,
    };
    require(fits, "the destination does not match the call's result")
}

fn check_primitive(function: &Function, call: &PrimitiveCall) -> Check {
    use Primitive::*;
    use Type::{I8, I64, Ptr};
    let order = call.order_argument().map(|order| function.type_of(order));
    require(matches!(order, None | Some(Type::I32)), "a memory order must be an i32")?;
    let arguments: Vec<Type> = call.operands().iter().map(|&argument| function.type_of(argument)).collect();
    let atomic = |ty: Type| ty.is_integer() && ty != Type::I128;
    let well_formed = match (&call.primitive, arguments.as_slice(), call.result.map(|var| function[var].ty)) {
        (MemCopy | MemMove, [Ptr, Ptr, I64], None)
        | (MemSet, [Ptr, I8, I64], None)
        | (VaStart | StackRestore | Prefetch | LongJump, [Ptr], None)
        | (SetJump, [Ptr], Some(Type::I32))
        | (VaArg(AbiType::Aggregate(_)), [Ptr, Ptr], None)
        | (StackSave | FrameAddress | ReturnAddress, [], Some(Ptr))
        | (Fence | SaveRegisters, [], None)
        | (Barrier, _, None)
        | (Unknown, [], Some(_)) => true,
        (VaArg(AbiType::Scalar(ty, _)), [Ptr], Some(result)) | (Opaque, [ty], Some(result)) => *ty == result,
        (Alloca, [I64, I64], Some(Ptr)) => {
            call.arguments[1].as_int().is_some_and(|align| align.count_ones() == 1)
        }
        (AtomicLoad, [Ptr], Some(ty)) | (AtomicStore, &[Ptr, ty], None) => atomic(ty),
        (AtomicUpdate(_), &[Ptr, operand], Some(ty)) => atomic(ty) && operand == ty,
        (AtomicCompareSwap, &[Ptr, expected, new], Some(ty)) => atomic(ty) && expected == ty && new == ty,
        (Asm(asm), _, None) => asm.operands.len() == arguments.len(),
        (Read, [], Some(ty)) | (Print, &[ty], None) => ty.bytes() <= 8,
        _ => false,
    };
    require(well_formed, "the primitive does not take these arguments or give this result")
}

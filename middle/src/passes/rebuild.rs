//! Refills a block one instruction at a time, for passes that expand an instruction into several.

use crate::ir::{Address, BinaryOp, Block, Conversion, Expr, Function, Inst, Op, Operand, Position, Type};

/// The end of a block that is being refilled.
pub(super) struct Rebuild<'f> {
    pub(super) function: &'f mut Function,
    block: Block,
    /// The position that new instructions get.
    pub(super) position: Position,
}

impl<'f> Rebuild<'f> {
    /// Empties the block, and gives what it held.
    pub(super) fn start(function: &'f mut Function, block: Block) -> (Rebuild<'f>, Vec<Inst>) {
        let room = Vec::with_capacity(function[block].insts.len());
        let insts = std::mem::replace(&mut function[block].insts, room);
        (Rebuild::at_end(function, block), insts)
    }

    /// Goes on with a block that has no terminator.
    pub(super) fn at_end(function: &'f mut Function, block: Block) -> Rebuild<'f> {
        Rebuild { function, block, position: Position::NONE }
    }

    /// Fills another block from here on.
    pub(super) fn switch_to(&mut self, block: Block) {
        self.block = block;
    }

    /// Takes an old instruction's operation out to work on. New instructions get its position.
    pub(super) fn take(&mut self, inst: Inst) -> Op {
        self.position = self.function[inst].position;
        std::mem::replace(&mut self.function[inst].op, Op::Nop)
    }

    /// Puts an old instruction back, with that operation.
    pub(super) fn put(&mut self, inst: Inst, op: Op) {
        self.function[inst].op = op;
        self.function[self.block].insts.push(inst);
    }

    pub(super) fn emit(&mut self, op: Op) {
        self.function.append(self.block, op, self.position);
    }

    /// An operand with the value of the expression.
    pub(super) fn compute(&mut self, ty: Type, expr: Expr) -> Operand {
        if let Expr::Copy(operand) = expr {
            return operand;
        }
        let temporary = self.function.temporary(ty);
        self.emit(Op::Assign(temporary, expr));
        temporary.into()
    }

    /// `left op right`, wrapping, in the type of `left`.
    pub(super) fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        if op.is_shift() && right.as_int() == Some(0) {
            return left;
        }
        self.compute(self.function.type_of(left), Expr::binary(op, left, right))
    }

    /// The address that many bytes further on.
    pub(super) fn displaced(&mut self, address: Address, distance: i64) -> Address {
        match address.offset.as_int() {
            Some(offset) => Address::at(address.base, offset.wrapping_add(distance)),
            None if distance == 0 => address,
            None => {
                let offset = self.convert(Conversion::SignExtend, Type::I64, address.offset);
                Address::at(self.binary(BinaryOp::Add, address.base, offset), distance)
            }
        }
    }

    /// The operand in the type `ty`, converted unless it has that type already.
    pub(super) fn convert(&mut self, conversion: Conversion, ty: Type, operand: Operand) -> Operand {
        if self.function.type_of(operand) == ty {
            operand
        } else {
            self.compute(ty, Expr::Convert(conversion, operand))
        }
    }
}

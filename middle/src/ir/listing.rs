//! What a fragment looked like when it was typed.

use super::{AbiType, Function, Inst, Op, Operand, Position, Primitive, Symbol, Type, Var};

/// A fragment's statements in source order, for showing it as its author wrote it. The optimizer ignores it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Listing {
    /// The statements.
    pub statements: Vec<Statement>,
    /// The scalars that are objects and not variables, because their address is taken.
    pub residents: Vec<Resident>,
}

/// A fragment's scalar that lives in memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resident {
    /// The object.
    pub symbol: Symbol,
    /// The scalar's type.
    pub ty: Type,
    /// Whether the fragment's reader sees it at the end.
    pub is_live_on_exit: bool,
}

/// One statement of a fragment.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// The number that it was given, or else one more than the previous statement's.
    pub number: u32,
    /// Its text in the standard spelling. A jump's stops after `goto`, because blocks are named later.
    pub text: String,
    /// What it became: one instruction, unless it converts a value, reads a `?` or names something in memory.
    pub insts: Vec<Inst>,
}

impl Function {
    /// What running off the end of the text means: a return, of zero if the result is a scalar.
    pub fn implicit_return(&self) -> Op {
        Op::Return(match self.signature.result {
            Some(AbiType::Scalar(ty, _)) => Some(Operand::int(ty, 0)),
            _ => None,
        })
    }

    /// The temporary that an instruction sets to a fragment's `?`, if it is such an instruction.
    pub fn unknown_temporary(&self, inst: Inst) -> Option<Var> {
        match &self[inst].op {
            Op::Primitive(call) if call.primitive == Primitive::Unknown => {
                call.result.filter(|&var| self[var].name.is_none())
            }
            _ => None,
        }
    }

    /// Whether the text leaves out the terminator of the block at that index in the layout: a jump to the
    /// next block, or an implicit return at the very end.
    pub fn falls_through(&self, index: usize) -> bool {
        let Some(&last) = self[self.layout[index]].insts.last() else { return false };
        match self.layout.get(index + 1) {
            Some(&next) => self[last].op == Op::Jump(next),
            None => self[last].position == Position::NONE && self[last].op == self.implicit_return(),
        }
    }
}

//! Loads and stores whose addresses advance by a constant in each iteration.

use super::{Body, Induction, Sum};
use crate::analysis::{Aliases, Location};
use crate::ir::{Access, Address, Function, Inst, Op, Type, Var};

/// The addresses that one load or store goes through.
#[derive(Clone, Debug)]
pub(crate) struct Stream {
    pub(crate) inst: Inst,
    pub(crate) is_store: bool,
    pub(crate) ty: Type,
    pub(crate) access: Access,
    /// The address in the first iteration, in terms of what variables hold on entering the loop.
    pub(crate) first: Sum,
    pub(crate) stride: i64,
    /// The induction variable that the address follows, unless it is invariant.
    pub(crate) basic: Option<Var>,
    address: Address,
}

impl Stream {
    /// A volatile access is not a stream.
    pub(crate) fn new(function: &Function, body: &Body, induction: &Induction, inst: Inst) -> Option<Stream> {
        let (address, ty, access) = function.memory_access(inst).filter(|(_, _, access)| !access.volatile)?;
        let value = induction.address(function, body, inst, address)?;
        let is_store = matches!(function[inst].op, Op::Store(..));
        let (first, stride) = (induction.first(&value)?, induction.stride(&value)?);
        Some(Stream { inst, is_store, ty, access, first, stride, basic: value.var(), address })
    }

    /// Whether each iteration takes the next element, upward or downward.
    pub(crate) fn is_consecutive(&self) -> bool {
        self.stride.unsigned_abs() == u64::from(self.ty.bytes())
    }

    /// Whether any iteration of one may touch a byte that any iteration of the other does.
    pub(crate) fn may_overlap(&self, other: &Stream, aliases: &Aliases) -> bool {
        aliases.may_overlap(&self.location(aliases), &other.location(aliases), false)
    }

    /// The same, allowing for memory that changes its type.
    pub(crate) fn may_reuse(&self, other: &Stream, aliases: &Aliases) -> bool {
        let (own, other) = (self.location(aliases), other.location(aliases));
        let keeps_type = own.object.is_declared() || other.object.is_declared();
        aliases.may_overlap(&if keeps_type { own } else { own.of_any_type() }, &other, false)
    }

    pub(crate) fn location(&self, aliases: &Aliases) -> Location {
        aliases.at(self.address, self.ty, self.access)
    }
}

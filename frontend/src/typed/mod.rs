//! The typed tree: a checked translation unit, ready to be lowered.
//!
//! The checker leaves no C rule for lowering to apply. Names are ids, conversions
//! are explicit, constants are folded, and initializers are flat. Pointer arithmetic
//! is in bytes, the lengths of variable-length arrays are ordinary hidden locals,
//! `_Atomic` accesses are builtins, and every jump names its label.
//!
//! The tree is immutable and each function stands alone, so functions can be
//! lowered in parallel.

mod asm;
mod builtin;
mod constraint;
mod entity;
mod expression;
mod function;

use cranelift_entity::{EntitySet, PrimaryMap};

pub(crate) use asm::{Asm, AsmOperand, MachineRegister};
pub(crate) use builtin::{AtomicOperator, Builtin};
pub(crate) use constraint::Constraint;
pub(crate) use entity::{Address, Attributes, Definition, Entity, EntityId, Linkage, Purity, StaticData};
pub(crate) use expression::{
    BinaryOperator, Bits, Comparison, ComplexPart, Expr, ExprId, ExprKind, ExprList, UnaryOperator, Yields,
};
pub(crate) use function::{
    Body, Case, Guard, GuardAction, GuardId, Initializer, InitializerId, Label, LabelId, Local, LocalId,
    Loop, Statement, StatementId, StatementKind, Store, Switch,
};

use crate::source::Span;
use crate::types::Types;

#[derive(Debug)]
pub(crate) struct TranslationUnit {
    pub types: Types,
    /// In order of first declaration.
    pub entities: PrimaryMap<EntityId, Entity>,
    /// The text of each file-scope `asm`.
    pub assembly: Vec<(String, Span)>,
    /// The registers of the global register variables.
    pub reserved_registers: Vec<String>,
}

impl TranslationUnit {
    /// The entities that the object file must define or refer to: those that other
    /// units can see or that attributes keep, and all that these lead to.
    pub(crate) fn needed_entities(&self) -> EntitySet<EntityId> {
        let mut needed = EntitySet::new();
        let mut pending: Vec<_> =
            self.entities.iter().filter(|(_, entity)| entity.is_root()).map(|(id, _)| id).collect();
        while let Some(id) = pending.pop() {
            if !needed.insert(id) {
                continue;
            }
            match &self.entities[id].definition {
                Definition::None => {}
                Definition::Function(body) => pending.extend(&body.references),
                Definition::Data(data) => pending.extend(data.addresses.iter().map(|address| address.target)),
                Definition::Alias(target) => pending.push(*target),
            }
        }
        needed
    }
}

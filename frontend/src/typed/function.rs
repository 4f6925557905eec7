//! Function bodies: locals, statements, labels and what runs when a scope is left.

use std::ops::Index;

use cranelift_entity::{PrimaryMap, entity_impl};

use super::{Asm, Bits, EntityId, Expr, ExprId, ExprKind, ExprList, MachineRegister};
use crate::intern::Name;
use crate::source::Span;
use crate::types::{BitField, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocalId(u32);
entity_impl!(LocalId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StatementId(u32);
entity_impl!(StatementId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LabelId(u32);
entity_impl!(LabelId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GuardId(u32);
entity_impl!(GuardId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InitializerId(u32);
entity_impl!(InitializerId);

/// A function's definition. Its arenas may hold nodes that nothing refers to.
#[derive(Debug, Default)]
pub(crate) struct Body {
    /// The locals that receive the arguments, in the types that callers pass.
    pub parameters: Vec<LocalId>,
    /// Control that falls off their end returns no value. `main` ends in a `return 0`.
    pub top_level: Vec<StatementId>,
    pub closing_brace: Span,
    pub locals: PrimaryMap<LocalId, Local>,
    pub expressions: PrimaryMap<ExprId, Expr>,
    pub statements: PrimaryMap<StatementId, Statement>,
    pub initializers: PrimaryMap<InitializerId, Initializer>,
    pub labels: PrimaryMap<LabelId, Label>,
    pub guards: PrimaryMap<GuardId, Guard>,
    /// The labels whose address is taken. The address of the first is 1, of the second 2, and so on.
    pub computed_targets: Vec<LabelId>,
    /// Every entity that the body mentions where it may be evaluated, sorted.
    pub references: Vec<EntityId>,
    lists: Vec<ExprId>,
}

impl Body {
    /// The register of the variable that an expression names or reads.
    pub(crate) fn register_of(&self, expr: ExprId) -> Option<&MachineRegister> {
        match self[expr].kind {
            ExprKind::Load(place) => self.register_of(place),
            ExprKind::Local(local) => self.locals[local].register.as_ref(),
            _ => None,
        }
    }

    pub(crate) fn add_list(&mut self, expressions: &[ExprId]) -> ExprList {
        let start = self.lists.len() as u32;
        self.lists.extend_from_slice(expressions);
        ExprList { start, end: self.lists.len() as u32 }
    }
}

impl Index<ExprId> for Body {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.expressions[id]
    }
}

impl Index<ExprList> for Body {
    type Output = [ExprId];

    fn index(&self, list: ExprList) -> &[ExprId] {
        &self.lists[list.start as usize..list.end as usize]
    }
}

/// An automatic variable or parameter.
#[derive(Debug)]
pub(crate) struct Local {
    /// `None` for one that the checker made.
    pub name: Option<Name>,
    /// If it is of variable length, [`StatementKind::Allocate`] gives the local its storage.
    pub ty: Type,
    pub alignment: u32,
    /// Whether the address of it, or of a part of it, is taken.
    pub is_address_taken: bool,
    /// The register that `asm("...")` names. Each mention of a global register variable is a local with one.
    pub register: Option<MachineRegister>,
    pub span: Span,
}

impl Local {
    /// The register that holds it at all times, in place of any storage.
    pub(crate) fn home_register(&self) -> Option<&str> {
        self.register.as_ref().filter(|register| register.is_home).map(|register| register.name.as_str())
    }

    /// Whether only the expression that makes it can reach it.
    pub(crate) fn is_temporary(&self) -> bool {
        self.name.is_none() && !self.is_address_taken
    }
}

#[derive(Debug)]
pub(crate) struct Label {
    /// The innermost guard round the label. A jump here runs the guards that it is in,
    /// from the innermost up to but not including this one. No jump enters a guard.
    pub guard: Option<GuardId>,
}

/// Something to do on every way out of a [`StatementKind::Guarded`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    pub action: GuardAction,
    pub parent: Option<GuardId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum GuardAction {
    /// Evaluates a call to a variable's `cleanup` function.
    Cleanup(ExprId),
    /// Gives back the storage of a variable-length array.
    Release(LocalId),
}

/// The stores that give an automatic object its value, in the order to make them.
#[derive(Debug)]
pub(crate) struct Initializer {
    /// Whether to clear the whole object first. The object is never of variable length.
    pub clears: bool,
    pub stores: Vec<Store>,
}

/// Stores `value`, in its own type, at a byte offset in the object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Store {
    pub offset: u64,
    /// If present, `offset` is that of its access unit.
    pub bit_field: Option<BitField>,
    pub value: ExprId,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    /// Evaluates a value and discards it.
    Expression(ExprId),
    /// A scope, with the named locals that it declares and its compound literals. The span covers all of it.
    Block {
        locals: Vec<LocalId>,
        statements: Vec<StatementId>,
    },
    Initialize(LocalId, InitializerId),
    /// Gives a variable-length array `size` bytes.
    Allocate {
        local: LocalId,
        size: ExprId,
    },
    /// The rest of a scope after the declaration that needs the guard.
    Guarded(GuardId, Vec<StatementId>),
    If {
        condition: ExprId,
        then: StatementId,
        otherwise: Option<StatementId>,
    },
    Loop(Loop),
    Switch(Box<Switch>),
    Label(LabelId),
    /// Also `break` and `continue`.
    Goto(LabelId),
    /// Goes to the label that a pointer numbers, running no guards.
    ComputedGoto(ExprId),
    /// Evaluates the value, which has the function's result type, then runs all
    /// guards. There may be no value even though the function has a result.
    Return(Option<ExprId>),
    Asm(Box<Asm>),
}

#[derive(Debug)]
pub(crate) struct Loop {
    /// `None` is always true.
    pub condition: Option<ExprId>,
    /// False for `do`.
    pub tests_first: bool,
    pub body: StatementId,
    pub step: Option<ExprId>,
    /// Lowering places this label after the body, before the step.
    pub continue_label: LabelId,
    /// Lowering places this label after the loop.
    pub break_label: LabelId,
}

#[derive(Debug)]
pub(crate) struct Switch {
    /// A promoted integer.
    pub value: ExprId,
    /// Disjoint, and sorted in the value's type. Their labels are statements of the body.
    pub cases: Vec<Case>,
    /// The break label, if there is no `default`.
    pub default: LabelId,
    pub body: StatementId,
    /// Lowering places this label after the body.
    pub break_label: LabelId,
}

/// The values `first..=last`, extended like [`super::ExprKind::Integer`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub first: Bits,
    pub last: Bits,
    pub label: LabelId,
}

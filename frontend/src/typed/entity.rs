//! Functions and objects of static or thread storage duration.

use cranelift_entity::entity_impl;
use hoist_middle::ir::{Canary, ThreadModel};

use super::Body;
use crate::intern::Name;
use crate::options::Visibility;
use crate::source::Span;
use crate::types::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct EntityId(u32);
entity_impl!(EntityId);

/// Whatever gets a symbol, with all its declarations merged. String literals,
/// static locals and constant compound literals are entities too.
#[derive(Debug)]
pub(crate) struct Entity {
    /// `None` for a literal, and for a library function that a builtin calls.
    pub name: Option<Name>,
    /// The symbol's name, when `asm("...")` gives one. Two entities can share
    /// a symbol this way, but only one of them is then defined.
    pub asm_label: Option<String>,
    /// A function type, for a function.
    pub ty: Type,
    pub linkage: Linkage,
    pub definition: Definition,
    pub is_thread_local: bool,
    pub attributes: Attributes,
    /// The name in its definition, or else in its latest declaration.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Linkage {
    External,
    /// An inline definition: the body may be inlined, but another unit defines the symbol.
    Inline,
    /// Declared without an initializer under `-fcommon`.
    Common,
    Internal,
    /// A literal, or a static local of the given function. Its name is not unique in the unit.
    None(Option<EntityId>),
}

#[derive(Debug)]
pub(crate) enum Definition {
    /// Defined in another unit.
    None,
    Function(Box<Body>),
    Data(StaticData),
    /// Another name for an entity that this unit defines, and that is not itself an alias.
    Alias(EntityId),
}

/// The initial value of an object.
#[derive(Debug, Default)]
pub(crate) struct StaticData {
    /// The size of the type, or more if a flexible array member is initialized.
    pub size: u64,
    pub alignment: u32,
    /// Whether the program may never write to it.
    pub is_read_only: bool,
    /// The leading bytes. The rest, up to `size`, are zero.
    pub bytes: Vec<u8>,
    /// In order of offset.
    pub addresses: Vec<Address>,
}

/// Eight bytes of data that hold the address of `target`, plus `addend`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Address {
    pub offset: u64,
    pub target: EntityId,
    pub addend: i64,
}

/// What a function promises about its effects, weakest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Purity {
    #[default]
    Impure,
    /// Writes no memory.
    Pure,
    /// Neither reads nor writes memory.
    Const,
}

/// The attributes and function specifiers that reach code generation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes {
    /// From `_Alignas` or `aligned`. [`StaticData::alignment`] already includes it.
    pub alignment: Option<u32>,
    pub section: Option<String>,
    /// `None` leaves it to `-fvisibility`.
    pub visibility: Option<Visibility>,
    /// The priority of a constructor: lowest first, and 65535 if none was given.
    pub constructor: Option<u16>,
    pub destructor: Option<u16>,
    pub purity: Purity,
    pub weak: bool,
    pub used: bool,
    pub noreturn: bool,
    /// Also set for `setjmp`, `vfork` and their kin.
    pub returns_twice: bool,
    /// The `inline` keyword.
    pub inline: bool,
    pub always_inline: bool,
    pub noinline: bool,
    pub cold: bool,
    pub hot: bool,
    /// `noipa`
    pub opaque: bool,
    pub no_plt: bool,
    /// From `no_stack_protector` or `stack_protect`.
    pub canary: Option<Canary>,
    /// From `tls_model`.
    pub thread_model: Option<ThreadModel>,
    /// `optimize("no-strict-aliasing")`
    pub no_strict_aliasing: bool,
    /// `optimize("wrapv")`
    pub wrapping_overflow: bool,
    /// The result points to fresh memory.
    pub malloc: bool,
    /// It is the C library's function of that name.
    pub builtin: bool,
}

impl Entity {
    pub(crate) fn is_defined(&self) -> bool {
        !matches!(self.definition, Definition::None)
    }

    /// Whether it must be emitted even if nothing in the unit refers to it.
    pub(crate) fn is_root(&self) -> bool {
        let attributes = &self.attributes;
        let is_kept = attributes.used || attributes.constructor.is_some() || attributes.destructor.is_some();
        match self.linkage {
            _ if !self.is_defined() => false,
            Linkage::External | Linkage::Common => true,
            Linkage::Inline => false,
            Linkage::Internal | Linkage::None(_) => is_kept,
        }
    }
}

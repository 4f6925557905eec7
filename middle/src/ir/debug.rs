//! What a debugger needs to know about the source: its types, and where its variables are.
//!
//! The front end fills this in under `-g`, and the back end turns it into DWARF. The optimizer neither
//! reads it nor keeps it true, so a function's variables are described only when it is not optimized.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};

use super::{Inst, Position, Slot, Symbol, Var};

/// An entry of [`ModuleInfo::types`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

/// A module's debugging information.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModuleInfo {
    /// The source's types. An entry may refer to a later one, as a recursive record must.
    pub types: PrimaryMap<TypeId, SourceType>,
    /// The objects defined at file scope.
    pub globals: Vec<Variable>,
}

/// A type as the source declares it.
#[derive(Clone, Debug, PartialEq)]
pub enum SourceType {
    /// `void`.
    Void,
    /// An arithmetic type.
    Base {
        /// Its name, such as `unsigned int`.
        name: String,
        /// Its size in bytes.
        size: u64,
        /// How its bits are read.
        encoding: Encoding,
    },
    /// A pointer to that type.
    Pointer(TypeId),
    /// That type with one more qualifier.
    Qualified(Qualifier, TypeId),
    /// Another name for that type.
    Typedef(String, TypeId),
    /// An array of that type, with its length if that is a constant.
    Array(TypeId, Option<u64>),
    /// A GNU vector of that many elements.
    Vector(TypeId, u64),
    /// A struct or a union.
    Record {
        /// Its tag.
        name: Option<String>,
        /// Whether it is a union.
        is_union: bool,
        /// Its size in bytes, or `None` if it is incomplete.
        size: Option<u64>,
        /// Its members, without unnamed bit-fields.
        members: Vec<Member>,
    },
    /// An enumeration.
    Enumeration {
        /// Its tag.
        name: Option<String>,
        /// The [`SourceType::Base`] that it is stored as.
        underlying: TypeId,
        /// Its constants.
        enumerators: Vec<(String, i128)>,
    },
    /// A function.
    Function {
        /// What it returns.
        result: TypeId,
        /// What it takes, or `None` if it has no prototype.
        parameters: Option<Vec<TypeId>>,
        /// Whether `...` follows the parameters.
        variadic: bool,
    },
}

/// How the bits of an arithmetic type are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// As false or true.
    Boolean,
    /// As a signed integer, or a signed character if it has one byte.
    Signed,
    /// As an unsigned integer, or an unsigned character if it has one byte.
    Unsigned,
    /// As a floating-point number.
    Float,
    /// As two floating-point numbers.
    Complex,
}

/// A qualifier of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Qualifier {
    /// `const`
    Const,
    /// `volatile`
    Volatile,
    /// `restrict`
    Restrict,
    /// `_Atomic`
    Atomic,
}

/// A member of a struct or a union.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    /// Its name. An anonymous struct or union has none.
    pub name: Option<String>,
    /// Its type.
    pub ty: TypeId,
    /// How many bits into the record it starts.
    pub bit_offset: u64,
    /// Its width, if it is a bit-field.
    pub bit_width: Option<u32>,
}

/// A function's debugging information.
#[derive(Clone, Debug, PartialEq)]
pub struct FunctionInfo {
    /// Its name in the source.
    pub name: String,
    /// Its type, a [`SourceType::Function`].
    pub ty: TypeId,
    /// Its named parameters, in order.
    pub parameters: Vec<Variable>,
    /// Its outermost block.
    pub body: Scope,
}

/// A block of the source, and what it declares.
#[derive(Clone, Debug, PartialEq)]
pub struct Scope {
    /// Its instructions: the arena's next key where it opens, to the next key where it closes.
    pub insts: Range<Inst>,
    /// The variables that it declares, static ones included.
    pub variables: Vec<Variable>,
    /// The blocks directly inside it.
    pub children: Vec<Scope>,
}

/// A named object or parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its name in the source.
    pub name: String,
    /// Its type.
    pub ty: TypeId,
    /// Where it is declared.
    pub position: Position,
    /// Where its value is.
    pub storage: Storage,
}

/// Where the value of a [`Variable`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// In a variable of the function.
    Var(Var),
    /// In a slot of the function.
    Slot(Slot),
    /// At the address that a variable holds, as a variable-length array is.
    Behind(Var),
    /// At a symbol.
    Symbol(Symbol),
}

//! C types: their structure, sizes, compatibility and spelling.
//!
//! A [`Type`] is a small handle into the [`Types`] table, with the qualifiers in
//! its low bits. A typedef is an entry of its own that shares its target's
//! [`TypeKind`], so diagnostics and debuggers see the name while everyone else
//! matches on [`Types::kind`]. Compare types with [`Types::same`], not `==`.
//!
//! The qualifiers of an array's elements are kept on the array's handle, and
//! [`Types::element`] hands them down.

mod compatibility;
mod layout;
mod record;
mod scalar;
mod spelling;

use cranelift_entity::{PrimaryMap, entity_impl};
use hoist_middle::Target;
use rustc_hash::FxHashMap;

pub(crate) use layout::{FieldDeclaration, RecordLayoutOptions};
pub(crate) use record::{BitField, EnumId, Enumeration, Member, Record, RecordId, RecordKind};
pub(crate) use scalar::{FloatFormat, FloatKind, IntegerKind};

use crate::intern::Name;
use crate::typed::LocalId;

/// A set of type qualifiers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Qualifiers(u32);

impl Qualifiers {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const CONST: Self = Self(1);
    pub(crate) const VOLATILE: Self = Self(2);
    pub(crate) const RESTRICT: Self = Self(4);
    pub(crate) const ATOMIC: Self = Self(8);
    const BITS: u32 = 4;
    const MASK: u32 = (1 << Self::BITS) - 1;

    pub(crate) fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl std::ops::BitOr for Qualifiers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A qualified type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type(u32);

impl Type {
    pub(crate) const ERROR: Self = Self::at(0);
    pub(crate) const VOID: Self = Self::at(1);
    pub(crate) const NULLPTR: Self = Self::at(2);
    pub(crate) const BOOL: Self = Self::integer(IntegerKind::Bool);
    pub(crate) const CHAR: Self = Self::integer(IntegerKind::Char);
    pub(crate) const INT: Self = Self::integer(IntegerKind::Int);
    pub(crate) const UNSIGNED: Self = Self::integer(IntegerKind::UnsignedInt);
    /// Also `ptrdiff_t`.
    pub(crate) const LONG: Self = Self::integer(IntegerKind::Long);
    /// `size_t`, which is `unsigned long`.
    pub(crate) const SIZE: Self = Self::integer(IntegerKind::UnsignedLong);
    pub(crate) const DOUBLE: Self = Self::float(FloatKind::Double);
    pub(crate) const VOID_POINTER: Self = Self::at(3 + IntegerKind::ALL.len() + FloatKind::ALL.len());

    pub(crate) const fn integer(kind: IntegerKind) -> Self {
        Self::at(3 + kind as usize)
    }

    pub(crate) const fn float(kind: FloatKind) -> Self {
        Self::at(3 + IntegerKind::ALL.len() + kind as usize)
    }

    const fn at(index: usize) -> Self {
        Self((index as u32) << Qualifiers::BITS)
    }

    fn index(self) -> usize {
        (self.0 >> Qualifiers::BITS) as usize
    }

    pub(crate) fn qualifiers(self) -> Qualifiers {
        Qualifiers(self.0 & Qualifiers::MASK)
    }

    pub(crate) fn with(self, qualifiers: Qualifiers) -> Self {
        Self(self.0 | qualifiers.0)
    }

    pub(crate) fn unqualified(self) -> Self {
        Self(self.0 & !Qualifiers::MASK)
    }

    pub(crate) fn is_const(self) -> bool {
        self.qualifiers().contains(Qualifiers::CONST)
    }

    pub(crate) fn is_volatile(self) -> bool {
        self.qualifiers().contains(Qualifiers::VOLATILE)
    }

    pub(crate) fn is_restrict(self) -> bool {
        self.qualifiers().contains(Qualifiers::RESTRICT)
    }

    pub(crate) fn is_atomic(self) -> bool {
        self.qualifiers().contains(Qualifiers::ATOMIC)
    }
}

/// The structure of a type, with typedefs looked through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TypeKind {
    /// Stands for a type whose error was reported. A finished unit has none.
    Error,
    Void,
    /// `typeof(nullptr)`, represented as a pointer.
    Nullptr,
    Integer(IntegerKind),
    Enum(EnumId),
    Float(FloatKind),
    /// A real and an imaginary part of the given floating or (GNU) integer type.
    Complex(Type),
    Pointer(Type),
    /// The element type here is unqualified; see [`Types::element`].
    Array(Type, ArrayLength),
    /// GNU's `vector_size`: an integer or floating type, and a power of two of lanes.
    Vector(Type, u32),
    Function(SignatureId),
    Record(RecordId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ArrayLength {
    Fixed(u64),
    /// `[]`
    Unknown,
    /// Held by a hidden local of the function in which the type was written.
    Variable(LocalId),
    /// Variable, in a prototype, where it is never evaluated.
    Unevaluated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SignatureId(u32);
entity_impl!(SignatureId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub result: Type,
    /// Adjusted (arrays and functions are pointers) and unqualified.
    pub parameters: Box<[Type]>,
    pub form: SignatureForm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SignatureForm {
    Fixed,
    Variadic,
    /// `()` in a declaration: nothing is known about the parameters.
    Unspecified,
    /// An old-style definition. The parameters are the promoted types, and calls are not checked.
    OldStyle,
}

impl Signature {
    pub(crate) fn is_prototype(&self) -> bool {
        matches!(self.form, SignatureForm::Fixed | SignatureForm::Variadic)
    }
}

/// What a typedef or an attribute adds to a type without making it a different one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Decoration {
    /// The typedef's name and the type that it stands for.
    pub typedef: Option<(Name, Type)>,
    pub alignment: Option<u32>,
    pub may_alias: bool,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    kind: TypeKind,
    decoration: Decoration,
    is_variably_modified: bool,
    /// How many pointer, array and function derivations lead to it.
    depth: u32,
}

/// Every type of one translation unit.
#[derive(Debug)]
pub(crate) struct Types {
    target: Target,
    char_is_signed: bool,
    entries: Vec<Entry>,
    interned: FxHashMap<(TypeKind, Decoration), Type>,
    signatures: PrimaryMap<SignatureId, Signature>,
    interned_signatures: FxHashMap<Signature, SignatureId>,
    records: PrimaryMap<RecordId, Record>,
    enums: PrimaryMap<EnumId, Enumeration>,
}

impl Types {
    pub(crate) fn new(target: Target, char_is_signed: bool) -> Self {
        let mut types = Self {
            target,
            char_is_signed,
            entries: Vec::new(),
            interned: FxHashMap::default(),
            signatures: PrimaryMap::new(),
            interned_signatures: FxHashMap::default(),
            records: PrimaryMap::new(),
            enums: PrimaryMap::new(),
        };
        // In the order that the constants of `Type` assume.
        let predefined = [TypeKind::Error, TypeKind::Void, TypeKind::Nullptr]
            .into_iter()
            .chain(IntegerKind::ALL.map(TypeKind::Integer))
            .chain(FloatKind::ALL.map(TypeKind::Float))
            .chain([TypeKind::Pointer(Type::VOID)]);
        for kind in predefined {
            types.intern(kind);
        }
        types
    }

    pub(crate) fn target(&self) -> Target {
        self.target
    }

    pub(crate) fn intern(&mut self, kind: TypeKind) -> Type {
        self.intern_decorated(kind, Decoration::default())
    }

    fn intern_decorated(&mut self, kind: TypeKind, decoration: Decoration) -> Type {
        if let Some(&ty) = self.interned.get(&(kind, decoration)) {
            return ty;
        }
        let is_variably_modified = match kind {
            TypeKind::Array(_, ArrayLength::Variable(_) | ArrayLength::Unevaluated) => true,
            TypeKind::Array(inner, _) | TypeKind::Pointer(inner) => self.is_variably_modified(inner),
            TypeKind::Function(id) => self.is_variably_modified(self.signatures[id].result),
            _ => false,
        };
        let depth = match kind {
            TypeKind::Array(inner, _) | TypeKind::Pointer(inner) => self.depth(inner) + 1,
            TypeKind::Function(id) => {
                let Signature { result, parameters, .. } = &self.signatures[id];
                parameters.iter().fold(self.depth(*result), |deepest, &ty| deepest.max(self.depth(ty))) + 1
            }
            _ => 0,
        };
        let ty = Type::at(self.entries.len());
        self.entries.push(Entry { kind, decoration, is_variably_modified, depth });
        self.interned.insert((kind, decoration), ty);
        ty
    }

    /// The same type, with `change` applied to its decoration.
    pub(crate) fn decorate(&mut self, ty: Type, change: impl FnOnce(&mut Decoration)) -> Type {
        let Entry { kind, mut decoration, .. } = self.entries[ty.index()];
        change(&mut decoration);
        self.intern_decorated(kind, decoration).with(ty.qualifiers())
    }

    pub(crate) fn pointer_to(&mut self, pointee: Type) -> Type {
        self.intern(TypeKind::Pointer(pointee))
    }

    pub(crate) fn array_of(&mut self, element: Type, length: ArrayLength) -> Type {
        self.intern(TypeKind::Array(element.unqualified(), length)).with(element.qualifiers())
    }

    pub(crate) fn function(&mut self, signature: Signature) -> Type {
        let id = match self.interned_signatures.get(&signature) {
            Some(&id) => id,
            None => {
                let id = self.signatures.push(signature.clone());
                self.interned_signatures.insert(signature, id);
                id
            }
        };
        self.intern(TypeKind::Function(id))
    }

    pub(crate) fn kind(&self, ty: Type) -> TypeKind {
        self.entries[ty.index()].kind
    }

    pub(crate) fn depth(&self, ty: Type) -> u32 {
        self.entries[ty.index()].depth
    }

    pub(crate) fn decoration(&self, ty: Type) -> Decoration {
        self.entries[ty.index()].decoration
    }

    pub(crate) fn pointee(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    /// The qualified element type of an array, vector or complex type.
    pub(crate) fn element(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Array(element, _) | TypeKind::Vector(element, _) | TypeKind::Complex(element) => {
                Some(element.with(ty.qualifiers()))
            }
            _ => None,
        }
    }

    /// The signature of a function type.
    pub(crate) fn signature(&self, ty: Type) -> Option<&Signature> {
        match self.kind(ty) {
            TypeKind::Function(id) => Some(&self.signatures[id]),
            _ => None,
        }
    }

    /// The integer type that represents an integer or enumerated type.
    pub(crate) fn integer_kind(&self, ty: Type) -> Option<IntegerKind> {
        match self.kind(ty) {
            TypeKind::Integer(kind) => Some(kind),
            TypeKind::Enum(id) => Some(self.enums[id].underlying.unwrap_or(IntegerKind::UnsignedInt)),
            _ => None,
        }
    }

    /// Whether this is a signed integer or enumerated type.
    pub(crate) fn is_signed(&self, ty: Type) -> bool {
        self.integer_kind(ty).is_some_and(|kind| kind.is_signed(self.char_is_signed))
    }

    pub(crate) fn float_format(&self, ty: Type) -> Option<FloatFormat> {
        match self.kind(ty) {
            TypeKind::Float(kind) => Some(kind.format(self.target)),
            _ => None,
        }
    }

    pub(crate) fn is_error(&self, ty: Type) -> bool {
        self.kind(ty) == TypeKind::Error
    }

    pub(crate) fn is_void(&self, ty: Type) -> bool {
        self.kind(ty) == TypeKind::Void
    }

    pub(crate) fn is_bool(&self, ty: Type) -> bool {
        self.integer_kind(ty) == Some(IntegerKind::Bool)
    }

    pub(crate) fn is_integer(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Integer(_) | TypeKind::Enum(_))
    }

    pub(crate) fn is_float(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Float(_))
    }

    pub(crate) fn is_complex(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Complex(_))
    }

    pub(crate) fn is_real(&self, ty: Type) -> bool {
        self.is_integer(ty) || self.is_float(ty)
    }

    pub(crate) fn is_arithmetic(&self, ty: Type) -> bool {
        self.is_real(ty) || self.is_complex(ty)
    }

    /// Whether this is a pointer or `nullptr_t`.
    pub(crate) fn is_pointer(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Pointer(_) | TypeKind::Nullptr)
    }

    pub(crate) fn is_scalar(&self, ty: Type) -> bool {
        self.is_arithmetic(ty) || self.is_pointer(ty)
    }

    pub(crate) fn is_array(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Array(..))
    }

    pub(crate) fn is_vector(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Vector(..))
    }

    pub(crate) fn is_function(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Function(_))
    }

    pub(crate) fn is_record(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Record(_))
    }

    /// Whether this is an array whose size is known only at run time.
    pub(crate) fn is_variable_length(&self, ty: Type) -> bool {
        match self.kind(ty) {
            TypeKind::Array(_, ArrayLength::Variable(_) | ArrayLength::Unevaluated) => true,
            TypeKind::Array(element, _) => self.is_variable_length(element),
            _ => false,
        }
    }

    /// Whether this is, or leads through pointers to, a variable-length array.
    pub(crate) fn is_variably_modified(&self, ty: Type) -> bool {
        self.entries[ty.index()].is_variably_modified
    }

    /// The type with its variable lengths unevaluated, as seen outside the function that holds them.
    pub(crate) fn without_lengths(&mut self, ty: Type) -> Type {
        let kind = match self.kind(ty) {
            _ if !self.is_variably_modified(ty) => return ty,
            TypeKind::Pointer(pointee) => TypeKind::Pointer(self.without_lengths(pointee)),
            TypeKind::Array(element, ArrayLength::Variable(_)) => {
                TypeKind::Array(self.without_lengths(element), ArrayLength::Unevaluated)
            }
            TypeKind::Array(element, length) => TypeKind::Array(self.without_lengths(element), length),
            _ => return ty,
        };
        self.intern(kind).with(ty.qualifiers())
    }

    /// Whether the type, or any element or member of it, is `const`.
    pub(crate) fn has_const_part(&self, ty: Type) -> bool {
        ty.is_const()
            || match self.kind(ty) {
                TypeKind::Array(element, _) => self.has_const_part(element),
                TypeKind::Record(id) => self.records[id].has_const_member,
                _ => false,
            }
    }

    /// Whether accesses of this type are exempt from the aliasing rules by attribute.
    pub(crate) fn may_alias(&self, ty: Type) -> bool {
        self.decoration(ty).may_alias || self.as_record(ty).is_some_and(|record| record.may_alias)
    }
}

//! The names and types that exist before the first declaration.

use hoist_middle::Target;

use super::Checker;
use super::scope::Meaning;
use crate::intern::{Interner, Name};
use crate::source::Span;
use crate::syntax::ast::Identifier;
use crate::types::{
    ArrayLength, FieldDeclaration, FloatKind, IntegerKind, RecordKind, RecordLayoutOptions, Type, TypeKind,
    Types,
};

/// The members of `va_list` in the x86-64 psABI.
const X86_64_VA_LIST: &[(&str, Type)] = &[
    ("gp_offset", Type::UNSIGNED),
    ("fp_offset", Type::UNSIGNED),
    ("overflow_arg_area", Type::VOID_POINTER),
    ("reg_save_area", Type::VOID_POINTER),
];

/// The members of `va_list` in the AArch64 procedure call standard.
const AARCH64_VA_LIST: &[(&str, Type)] = &[
    ("__stack", Type::VOID_POINTER),
    ("__gr_top", Type::VOID_POINTER),
    ("__vr_top", Type::VOID_POINTER),
    ("__gr_offs", Type::INT),
    ("__vr_offs", Type::INT),
];

/// The names that the checker needs whether or not the program mentions them.
pub(crate) struct PredefinedNames {
    va_list: Name,
    va_list_tag: Name,
    x86_64_va_list: Vec<FieldDeclaration>,
    aarch64_va_list: Vec<FieldDeclaration>,
    int128: Name,
    unsigned_int128: Name,
    floats: [(Name, FloatKind); 5],
    pub(super) main: Name,
}

impl PredefinedNames {
    pub(crate) fn new(names: &mut Interner) -> Self {
        let mut fields = |members: &[(&str, Type)]| {
            let field = |&(name, ty): &(&str, Type)| FieldDeclaration {
                name: Some(names.intern(name)),
                ty,
                width: None,
                alignment: None,
                is_packed: false,
                span: Span::NONE,
            };
            members.iter().map(field).collect()
        };
        Self {
            x86_64_va_list: fields(X86_64_VA_LIST),
            aarch64_va_list: fields(AARCH64_VA_LIST),
            va_list: names.intern("__builtin_va_list"),
            va_list_tag: names.intern("__va_list_tag"),
            int128: names.intern("__int128_t"),
            unsigned_int128: names.intern("__uint128_t"),
            floats: [
                FloatKind::Float32,
                FloatKind::Float32x,
                FloatKind::Float64,
                FloatKind::Float64x,
                FloatKind::Float128,
            ]
            .map(|kind| (names.intern(kind.spelling()), kind)),
            main: names.intern("main"),
        }
    }

    pub(super) fn va_list_type(&self, types: &mut Types) -> Type {
        let record = |types: &mut Types, fields| {
            let id = types.declare_record(RecordKind::Struct, Some(self.va_list_tag), Span::NONE);
            types.lay_out(id, fields, RecordLayoutOptions::default());
            types.intern(TypeKind::Record(id))
        };
        match types.target() {
            Target::X86_64 => {
                let element = record(types, &self.x86_64_va_list);
                types.array_of(element, ArrayLength::Fixed(1))
            }
            Target::Aarch64 => record(types, &self.aarch64_va_list),
            Target::Riscv64 => Type::VOID_POINTER,
        }
    }
}

impl Checker<'_> {
    pub(super) fn declare_predefined_types(&mut self) {
        let typedefs = [
            (self.predefined.va_list, self.va_list),
            (self.predefined.int128, Type::integer(IntegerKind::Int128)),
            (self.predefined.unsigned_int128, Type::integer(IntegerKind::UnsignedInt128)),
        ];
        let floats =
            self.predefined.floats.into_iter().filter(|(_, kind)| kind.exists_on(self.options.target));
        for (name, ty) in typedefs.into_iter().chain(floats.map(|(name, kind)| (name, Type::float(kind)))) {
            self.scopes.ordinary.bind(Identifier { name, span: Span::NONE }, Meaning::Typedef(ty));
        }
    }

    /// Whether a typedef only repeats what we know. glibc takes us for a compiler without `_Float32`
    /// and its kin, and defines each as the standard type of its format.
    pub(super) fn restates_float_type(&self, name: Name, ty: Type) -> bool {
        let target = self.options.target;
        self.predefined.floats.iter().any(|&(known, kind)| {
            known == name
                && kind.exists_on(target)
                && self.types.float_format(ty) == Some(kind.format(target))
        })
    }
}

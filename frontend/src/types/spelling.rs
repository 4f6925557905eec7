//! Writes types as C writes them, for diagnostics.

use super::{ArrayLength, Qualifiers, RecordKind, SignatureForm, Type, TypeKind, Types};
use crate::intern::{Interner, Name};

/// Typedefs can describe a type whose full spelling is exponentially long.
const MOST_PARTS: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Typedefs {
    Kept,
    Expanded,
}

struct Speller<'a> {
    types: &'a Types,
    names: &'a Interner,
    typedefs: Typedefs,
    /// How many types have been spelled so far.
    parts: usize,
}

impl Types {
    /// The type in quotes, and what its typedefs stand for: `'size_t' (aka 'unsigned long')`.
    pub(crate) fn quote(&self, ty: Type, names: &Interner) -> String {
        let spell = |typedefs| Speller { types: self, names, typedefs, parts: 0 }.spell(ty, String::new());
        let (written, expanded) = (spell(Typedefs::Kept), spell(Typedefs::Expanded));
        if written == expanded { format!("'{written}'") } else { format!("'{written}' (aka '{expanded}')") }
    }
}

impl Speller<'_> {
    /// Spells `ty` round `inner`, the declarator so far.
    fn spell(&mut self, ty: Type, inner: String) -> String {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            return join("_", &inner);
        }
        let types = self.types;
        if let Some((name, qualifiers)) = self.typedef_name(ty) {
            return join(&join(&spell_qualifiers(qualifiers), self.names.text(name)), &inner);
        }
        let base = match types.kind(ty) {
            TypeKind::Pointer(pointee) => {
                let pointer = format!("*{}", join(&spell_qualifiers(ty.qualifiers()), &inner));
                let binds_tighter = (types.is_array(pointee) || types.is_function(pointee))
                    && self.typedef_name(pointee).is_none();
                return self.spell(pointee, if binds_tighter { format!("({pointer})") } else { pointer });
            }
            TypeKind::Array(element, length) => {
                let length = match length {
                    ArrayLength::Fixed(length) => length.to_string(),
                    ArrayLength::Unknown => String::new(),
                    ArrayLength::Variable(_) | ArrayLength::Unevaluated => "*".to_owned(),
                };
                return self.spell(element.with(ty.qualifiers()), format!("{inner}[{length}]"));
            }
            TypeKind::Function(id) => {
                let signature = &types.signatures[id];
                let parameters = self.spell_parameters(&signature.parameters, signature.form);
                return self.spell(signature.result, format!("{inner}({parameters})"));
            }
            TypeKind::Error => "int".to_owned(),
            TypeKind::Void => "void".to_owned(),
            TypeKind::Nullptr => "nullptr_t".to_owned(),
            TypeKind::Integer(kind) => kind.spelling().to_owned(),
            TypeKind::Float(kind) => kind.spelling().to_owned(),
            TypeKind::Complex(part) => format!("_Complex {}", self.spell(part, String::new())),
            TypeKind::Vector(element, _) => {
                let size = types.size(ty).unwrap_or(0);
                format!("{} __attribute__((vector_size({size})))", self.spell(element, String::new()))
            }
            TypeKind::Enum(id) => self.spell_tag("enum", types.enums[id].tag),
            TypeKind::Record(id) => {
                let record = &types.records[id];
                self.spell_tag(if record.kind == RecordKind::Struct { "struct" } else { "union" }, record.tag)
            }
        };
        join(&join(&spell_qualifiers(ty.qualifiers()), &base), &inner)
    }

    /// The typedef by which to spell `ty`, with the qualifiers that it does not imply.
    fn typedef_name(&self, ty: Type) -> Option<(Name, Qualifiers)> {
        let (name, target) = self.types.decoration(ty).typedef?;
        let is_only_name = match self.types.kind(ty) {
            TypeKind::Record(id) => self.types.records[id].tag.is_none(),
            TypeKind::Enum(id) => self.types.enums[id].tag.is_none(),
            kind => matches!(kind, TypeKind::Vector(..)),
        };
        ((self.typedefs == Typedefs::Kept || is_only_name) && ty.qualifiers().contains(target.qualifiers()))
            .then(|| (name, ty.qualifiers().without(target.qualifiers())))
    }

    fn spell_parameters(&mut self, parameters: &[Type], form: SignatureForm) -> String {
        match form {
            SignatureForm::Unspecified | SignatureForm::OldStyle => return String::new(),
            SignatureForm::Fixed if parameters.is_empty() => return "void".to_owned(),
            SignatureForm::Fixed | SignatureForm::Variadic => {}
        }
        let mut spellings: Vec<_> =
            parameters.iter().map(|&parameter| self.spell(parameter, String::new())).collect();
        if form == SignatureForm::Variadic {
            spellings.push("...".to_owned());
        }
        spellings.join(", ")
    }

    fn spell_tag(&self, keyword: &str, tag: Option<Name>) -> String {
        format!("{keyword} {}", tag.map_or("(unnamed)", |tag| self.names.text(tag)))
    }
}

fn spell_qualifiers(qualifiers: Qualifiers) -> String {
    let keywords = [
        (Qualifiers::CONST, "const"),
        (Qualifiers::VOLATILE, "volatile"),
        (Qualifiers::RESTRICT, "restrict"),
        (Qualifiers::ATOMIC, "_Atomic"),
    ];
    let present = keywords.into_iter().filter(|&(qualifier, _)| qualifiers.contains(qualifier));
    present.map(|(_, keyword)| keyword).collect::<Vec<_>>().join(" ")
}

fn join(left: &str, right: &str) -> String {
    let space = if left.is_empty() || right.is_empty() || right.starts_with('[') { "" } else { " " };
    format!("{left}{space}{right}")
}

//! The attributes that change a type: `aligned`, `may_alias`, `mode` and `vector_size`.

use super::AttributeSet;
use super::table::plain;
use crate::check::{Checked, Checker};
use crate::source::Span;
use crate::syntax::ast::Identifier;
use crate::types::{FloatKind, IntegerKind, Type, TypeKind};

impl Checker<'_> {
    /// Applies the attributes that belong to the type in a typedef or a type name.
    pub(crate) fn apply_type_attributes(&mut self, ty: Type, attributes: &AttributeSet) -> Type {
        if attributes.entity.alignment.is_none() && !attributes.may_alias {
            return ty;
        }
        self.types.decorate(ty, |decoration| {
            decoration.alignment = attributes.entity.alignment.or(decoration.alignment);
            decoration.may_alias |= attributes.may_alias;
        })
    }

    /// Applies `mode` and `vector_size`, which replace a declaration's base type.
    pub(crate) fn apply_representation_attributes(
        &mut self,
        base: Type,
        attributes: &AttributeSet,
    ) -> Checked<Type> {
        let mut ty = base;
        if let Some(mode) = attributes.mode {
            ty = self.type_of_mode(ty, mode)?;
        }
        if let Some((size, span)) = attributes.vector_size {
            ty = self.vector_type(ty, size, span)?;
        }
        Ok(ty.with(base.qualifiers()))
    }

    pub(crate) fn type_of_mode(&mut self, base: Type, mode: Identifier) -> Checked<Type> {
        let name = plain(self.text(mode.name));
        let (lanes, scalar) = match name.strip_prefix('V') {
            Some(rest) => rest.split_at(rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(0)),
            None => ("", name),
        };
        let long_double = if self.options.target == hoist_middle::Target::X86_64 { 'X' } else { 'T' };
        let float = |letter| match letter {
            'S' => Some(Type::float(FloatKind::Float)),
            'D' => Some(Type::DOUBLE),
            _ => (letter == long_double).then_some(Type::float(FloatKind::LongDouble)),
        };
        let integer = |kind: IntegerKind| {
            Type::integer(if self.types.is_signed(base) { kind } else { kind.to_unsigned() })
        };
        let (is_integer, letter) = (self.types.is_integer(base), scalar.chars().next().unwrap_or(' '));
        let ty = match scalar {
            "QI" | "byte" if is_integer => Some(integer(IntegerKind::SignedChar)),
            "HI" if is_integer => Some(integer(IntegerKind::Short)),
            "SI" if is_integer => Some(integer(IntegerKind::Int)),
            "DI" | "word" | "pointer" | "unwind_word" if is_integer => Some(integer(IntegerKind::Long)),
            "TI" if is_integer => Some(integer(IntegerKind::Int128)),
            "SF" | "DF" | "XF" | "TF" if self.types.is_float(base) => float(letter),
            "SC" | "DC" | "XC" | "TC" if self.types.is_complex(base) => {
                float(letter).map(|part| self.complex_of(part))
            }
            _ => None,
        };
        let Some(ty) = ty else {
            return self.error(
                mode.span,
                format!("machine mode '{name}' is not supported for {}", self.quote(base)),
            );
        };
        match lanes.parse::<u8>() {
            Ok(lanes) => self.vector_type(ty, self.types.size(ty).unwrap_or(1) * u64::from(lanes), mode.span),
            Err(_) => Ok(ty),
        }
    }

    pub(crate) fn vector_type(&mut self, element: Type, size: u64, span: Span) -> Checked<Type> {
        let element_size =
            self.types.size(element).filter(|_| self.types.is_real(element) && !self.types.is_bool(element));
        let Some(element_size) = element_size else {
            return self.error(span, format!("invalid vector element type {}", self.quote(element)));
        };
        if !size.is_multiple_of(element_size) || !(size / element_size).is_power_of_two() {
            return self.error(span, "a vector's size must be a power of two times that of its elements");
        }
        let element = match self.types.integer_kind(element) {
            Some(kind) => Type::integer(kind),
            None => self.types.intern(self.types.kind(element)),
        };
        Ok(self.types.intern(TypeKind::Vector(element, (size / element_size) as u32)))
    }
}

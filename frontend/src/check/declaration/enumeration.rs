//! Enumeration specifiers.

use super::attribute::AttributeSet;
use crate::check::constant::wrap_to_width;
use crate::check::scope::{Meaning, Tag};
use crate::check::{Checked, Checker, Reported, recover};
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::Feature;
use crate::syntax::ast::{self, Identifier};
use crate::typed::Bits;
use crate::types::{EnumId, IntegerKind, Type, TypeKind};

impl Checker<'_> {
    pub(super) fn enum_specifier(&mut self, specifier: &ast::EnumSpecifier, span: Span) -> Checked<Type> {
        let declares = specifier.enumerators.is_some() || specifier.underlying.is_some();
        let id = match specifier.tag {
            Some(tag) => self.tagged_enum(tag, declares)?,
            None => self.types.declare_enum(None, span),
        };
        if let (Some(tag), Some(_)) = (specifier.tag, &specifier.enumerators)
            && !self.types.enumeration(id).enumerators.is_empty()
        {
            return self.redefinition(tag, self.types.enumeration(id).span);
        }
        if let Some(underlying) = &specifier.underlying {
            self.fix_underlying_type(id, underlying)?;
        }
        if let Some(enumerators) = &specifier.enumerators {
            self.define_enumerators(id, enumerators);
            self.complete_enum(id, specifier, span)?;
        }
        Ok(self.types.intern(TypeKind::Enum(id)))
    }

    fn tagged_enum(&mut self, tag: Identifier, declares: bool) -> Checked<EnumId> {
        let tags = &self.scopes.tags;
        let Some(earlier) =
            (if declares { tags.lookup_in_current_scope(tag.name) } else { tags.lookup(tag.name) })
        else {
            if !declares {
                self.note_feature(Feature::gnu("a forward reference to an enumeration"), tag.span);
            }
            let id = self.types.declare_enum(Some(tag.name), tag.span);
            self.scopes.tags.bind(tag, Tag::Enum(id));
            return Ok(id);
        };
        match earlier.meaning {
            Tag::Enum(id) => Ok(id),
            Tag::Record(_) => self.wrong_kind_of_tag(tag, earlier),
        }
    }

    fn fix_underlying_type(&mut self, id: EnumId, specifiers: &ast::Specifiers) -> Checked<()> {
        let ty = self.specifiers(specifiers).ty;
        let kind = match self.types.kind(ty) {
            TypeKind::Integer(kind) => kind,
            TypeKind::Error => return Err(Reported),
            _ => {
                return self.error(
                    specifiers.span,
                    format!("an enumeration cannot have the underlying type {}", self.quote(ty)),
                );
            }
        };
        if self.types.enumeration_mut(id).underlying.replace(kind).is_some_and(|earlier| earlier != kind) {
            return self.error(specifiers.span, "enumeration is redeclared with a different underlying type");
        }
        Ok(())
    }

    fn define_enumerators(&mut self, id: EnumId, enumerators: &[ast::Enumerator]) {
        let fixed = self.types.enumeration(id).underlying.map(|_| self.types.intern(TypeKind::Enum(id)));
        let mut next = (0, Type::INT);
        for enumerator in enumerators {
            self.advice(&enumerator.attributes);
            let written = enumerator
                .value
                .as_ref()
                .and_then(|expr| self.integer_constant(expr, "enumerator value").ok());
            let (value, own_type) = written.unwrap_or(next);
            let candidates = [Type::INT, self.types.promote(own_type), Type::LONG, Type::SIZE];
            let ty = fixed
                .or_else(|| candidates.into_iter().find(|&ty| self.fits(value, ty)))
                .unwrap_or(Type::LONG);
            if !self.fits(value, ty) {
                recover(self.error(
                    enumerator.name.span,
                    format!("enumerator value {value} is out of range for its type"),
                ));
            }
            if fixed.is_none() && ty != Type::INT {
                self.note_feature(
                    Feature::since(Standard::C23, "an enumerator beyond 'int'"),
                    enumerator.name.span,
                );
            }
            recover(self.bind_unique(enumerator.name, Meaning::Enumerator(Bits::new(value as u128), ty)));
            self.types.enumeration_mut(id).enumerators.push((enumerator.name.name, value));
            next = (value.wrapping_add(1), ty);
        }
    }

    /// Chooses the underlying type as gcc does: unsigned unless a value is negative.
    fn complete_enum(&mut self, id: EnumId, specifier: &ast::EnumSpecifier, span: Span) -> Checked<()> {
        let mut attributes = AttributeSet::default();
        self.read_attributes(&specifier.attributes, &mut attributes);
        if self.types.enumeration(id).underlying.is_some() {
            return Ok(());
        }
        let values = || self.types.enumeration(id).enumerators.iter().map(|&(_, value)| value);
        let (lowest, highest) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
        let kinds = [IntegerKind::SignedChar, IntegerKind::Short, IntegerKind::Int, IntegerKind::Long];
        let narrowest = kinds[if attributes.packed { 0 } else { 2 }..]
            .iter()
            .map(|&kind| Type::integer(if lowest < 0 { kind } else { kind.to_unsigned() }))
            .find(|&ty| self.fits(lowest, ty) && self.fits(highest, ty));
        let Some(mut underlying) = narrowest else {
            return self.error(span, "enumerator values exceed the range of the largest integer type");
        };
        if let Some(mode) = attributes.mode {
            underlying = self.type_of_mode(underlying, mode)?;
        }
        self.types.enumeration_mut(id).underlying = self.types.integer_kind(underlying);

        let ty = self.types.intern(TypeKind::Enum(id));
        for (index, enumerator) in specifier.enumerators.iter().flatten().enumerate() {
            let value = self.types.enumeration(id).enumerators[index].1;
            if !self.fits(value, Type::INT) {
                self.scopes.ordinary.bind(enumerator.name, Meaning::Enumerator(Bits::new(value as u128), ty));
            }
        }
        Ok(())
    }

    /// Whether the integer type `ty` can represent `value`.
    pub(crate) fn fits(&self, value: i128, ty: Type) -> bool {
        let (width, is_signed) =
            (self.types.integer_kind(ty).map_or(64, |kind| kind.width()), self.types.is_signed(ty));
        wrap_to_width(value, width, is_signed) == value && (is_signed || value >= 0)
    }
}

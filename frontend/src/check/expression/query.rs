//! The operators that ask about types: `sizeof`, `_Alignof`, `_Generic`, `offsetof` and their kin.

use crate::check::{Checked, Checker};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, AlignofForm, Designator, TypeOrExpr};
use crate::typed::{BinaryOperator, ExprId, ExprKind};
use crate::types::{ArrayLength, Type, TypeKind};

impl Checker<'_> {
    pub(super) fn sizeof(&mut self, operand: &TypeOrExpr, span: Span) -> Checked<ExprId> {
        let lengths = self.pending_lengths.len();
        let ty = self.type_of(operand)?;
        if let TypeOrExpr::Expr(expr) = operand {
            self.warn_if_array_parameter(expr);
        }
        if !self.types.is_variable_length(ty) {
            self.pending_lengths.truncate(lengths);
        }
        self.require_size(ty, "'sizeof' cannot be applied to incomplete type", span)?;
        Ok(self.size_of(ty, span))
    }

    /// GNU C gives `void` and functions a size of 1.
    fn require_size(&mut self, ty: Type, problem: &str, span: Span) -> Checked<()> {
        let has_size = self.types.is_complete(ty) || self.types.is_void(ty) || self.types.is_function(ty);
        if has_size { Ok(()) } else { self.incomplete(span, problem, ty) }
    }

    /// The size of a type as a `size_t`, which for a variable-length array is computed at run time.
    pub(crate) fn size_of(&mut self, ty: Type, span: Span) -> ExprId {
        let (element, length) = match (self.types.size(ty), self.types.kind(ty)) {
            (None, TypeKind::Array(element, length)) => (element, length),
            (size, _) => return self.integer(size.unwrap_or(1), Type::SIZE, span),
        };
        let length = match length {
            ArrayLength::Fixed(length) => self.integer(length, Type::SIZE, span),
            unknown => {
                let local = match unknown {
                    ArrayLength::Variable(local) => local,
                    _ => self.temporary(Type::SIZE, span),
                };
                let place = self.local(local, span);
                self.read(place)
            }
        };
        let element_size = self.size_of(element, span);
        self.binary(BinaryOperator::Multiply, length, element_size, span)
    }

    pub(super) fn alignof(&mut self, operand: &TypeOrExpr, form: AlignofForm, span: Span) -> Checked<ExprId> {
        let alignment = match operand {
            TypeOrExpr::Type(name) => {
                let ty = self.unevaluated_type(name)?;
                if !self.types.is_array(ty) {
                    self.require_size(ty, "'_Alignof' cannot be applied to incomplete type", span)?;
                }
                match form {
                    AlignofForm::Standard => self.types.required_alignment(ty),
                    AlignofForm::Gnu => self.types.alignment(ty),
                }
            }
            TypeOrExpr::Expr(expr) => {
                let operand = self.unevaluated(|checker| checker.expression(expr))?;
                let natural = self.types.alignment(self.ty(operand));
                match self.kind(operand) {
                    ExprKind::Local(local) => self.body.locals[local].alignment,
                    ExprKind::Global(entity) => self.entities[entity].attributes.alignment.unwrap_or(natural),
                    _ => self.member_of(operand).map_or(natural, |member| member.alignment),
                }
            }
        };
        Ok(self.integer(alignment, Type::SIZE, span))
    }

    /// A type whose array lengths are never evaluated.
    fn unevaluated_type(&mut self, name: &ast::TypeName) -> Checked<Type> {
        let lengths = self.pending_lengths.len();
        let ty = self.unevaluated(|checker| checker.type_name(name));
        self.pending_lengths.truncate(lengths);
        ty
    }

    pub(super) fn types_compatible(
        &mut self,
        first: &ast::TypeName,
        second: &ast::TypeName,
        span: Span,
    ) -> Checked<ExprId> {
        let (first, second) = (self.unevaluated_type(first)?, self.unevaluated_type(second)?);
        Ok(self.integer(self.types.compatible(first.unqualified(), second.unqualified()), Type::INT, span))
    }

    pub(super) fn generic_selection(
        &mut self,
        controlling: &TypeOrExpr,
        associations: &[ast::GenericAssociation],
        span: Span,
    ) -> Checked<ExprId> {
        let (ty, is_bit_field) = match controlling {
            TypeOrExpr::Type(name) => (self.unevaluated_type(name)?, false),
            TypeOrExpr::Expr(expr) => {
                let value = self.unevaluated(|checker| checker.value(expr))?;
                let is_odd = self.has_odd_width(value);
                (if is_odd { self.ty(value) } else { self.apparent_type(value) }, is_odd)
            }
        };
        let mut types: Vec<(Option<Type>, Span)> = Vec::with_capacity(associations.len());
        for association in associations {
            let named = association.type_name.as_ref().map(|name| self.unevaluated_type(name)).transpose()?;
            let at = association.type_name.as_ref().map_or(association.value.span, |name| name.span);
            if let Some(named) = named.filter(|&named| self.types.is_variably_modified(named)) {
                return self.error(
                    at,
                    format!("an association cannot have the variably modified type {}", self.quote(named)),
                );
            }
            let overlaps = |earlier: Option<Type>| {
                earlier.zip(named).map_or(earlier == named, |(a, b)| self.types.compatible(a, b))
            };
            if let Some(&(_, earlier)) = types.iter().find(|&&(earlier, _)| overlaps(earlier)) {
                let error = Diagnostic::error(at, "two associations of '_Generic' cover the same type");
                return self.fail(error.with_note(earlier, "the other one is here"));
            }
            types.push((named, at));
        }
        let matching =
            types.iter().position(|&(named, _)| named.is_some_and(|named| self.types.compatible(named, ty)));
        let default = types.iter().position(|(named, _)| named.is_none());
        // In gcc no association names a bit-field's type. Where gcc then fails, the declared type serves.
        let Some(chosen) = (if is_bit_field { default.or(matching) } else { matching.or(default) }) else {
            return self.error(span, format!("'_Generic' has no association for {}", self.quote(ty)));
        };
        for (_, association) in associations.iter().enumerate().filter(|&(index, _)| index != chosen) {
            self.unevaluated(|checker| checker.expression(&association.value))?;
        }
        self.expression(&associations[chosen].value)
    }

    pub(super) fn offsetof(
        &mut self,
        name: &ast::TypeName,
        path: &[Designator],
        span: Span,
    ) -> Checked<ExprId> {
        let mut ty = self.type_name(name)?;
        let mut offset = self.integer(0, Type::SIZE, span);
        for designator in path {
            match designator {
                Designator::Member(name) => {
                    for (record, index) in self.member_path(ty, *name)? {
                        let member = self.types.record(record).members[index as usize];
                        if member.bit_field.is_some() {
                            return self.error(name.span, "cannot take the offset of a bit-field");
                        }
                        (ty, offset) =
                            (member.ty, self.binary_with(BinaryOperator::Add, offset, member.offset));
                    }
                }
                Designator::Index(index) => {
                    let index = self.value(index)?;
                    let (TypeKind::Array(element, _), true) =
                        (self.types.kind(ty), self.types.is_integer(self.ty(index)))
                    else {
                        return self.error(
                            self.span(index),
                            "a subscript in 'offsetof' needs an array and an integer",
                        );
                    };
                    let (index, size) = (self.convert(index, Type::SIZE), self.size_of(element, span));
                    let distance = self.binary(BinaryOperator::Multiply, index, size, span);
                    (ty, offset) = (element, self.binary(BinaryOperator::Add, offset, distance, span));
                }
                Designator::Range(first, _) => {
                    return self.error(first.span, "a range is not allowed in 'offsetof'");
                }
            }
        }
        Ok(offset)
    }
}

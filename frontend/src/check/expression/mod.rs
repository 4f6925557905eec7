//! Expressions: the rules of C17 6.5, one file for each family of operators.

mod access;
mod assignment;
mod atomic;
mod binary;
mod bit_field;
mod call;
mod complex;
mod conditional;
mod conversion;
mod name;
mod query;
mod unary;
mod vector;

pub(super) use atomic::Order;
pub(super) use call::Arguments;
pub(super) use conversion::Purpose;

use super::{Checked, Checker, Position, Reported};
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::Feature;
use crate::syntax::ast::{self, Identifier};
use crate::typed::{ExprId, ExprKind};
use crate::types::{Type, TypeKind};

impl Checker<'_> {
    /// The place or value that `expr` stands for.
    pub(crate) fn expression(&mut self, expr: &ast::Expr) -> Checked<ExprId> {
        use ast::ExprKind::*;
        let span = expr.span;
        let checked = match &expr.kind {
            Identifier(name) => self.identifier(self::Identifier { name: *name, span }),
            Number(token) => self.numeral(*token),
            Character(token) => Ok(self.character(*token)),
            String(literal) => self.decode_string(literal).map(|string| self.string_place(string, span)),
            Bool(value) => Ok(self.integer(*value, Type::BOOL, span)),
            Nullptr => Ok(self.integer(0, Type::NULLPTR, span)),
            Parenthesized(inner) => self.expression(inner),
            Unary(operator, operand) => self.unary_expression(*operator, operand, span),
            Binary { operator, operator_span, left, right } => {
                self.binary_expression(*operator, *operator_span, left, right)
            }
            Assign { operator, operator_span, target, value } => {
                self.assignment(*operator, *operator_span, target, value)
            }
            Conditional { condition, then, otherwise } => {
                self.conditional(condition, then.as_deref(), otherwise, span)
            }
            Comma(first, second) => self.comma(first, second, span),
            Call { callee, arguments } => self.call(callee, arguments, span),
            Index { base, index } => self.subscript(base, index, span),
            Member { base, member } => self.dot(base, *member, span),
            Arrow { base, member } => self.arrow(base, *member, span),
            Cast(name, operand) => self.with_lengths(|checker| checker.cast(name, operand, span)),
            CompoundLiteral(name, list) => {
                self.with_lengths(|checker| checker.compound_literal(name, list, span))
            }
            Sizeof(operand) => self.with_lengths(|checker| checker.sizeof(operand, span)),
            Alignof(form, operand) => self.alignof(operand, *form, span),
            Generic { controlling, associations } => self.generic_selection(controlling, associations, span),
            Statements(block) => self.statement_expression(block, span),
            LabelAddress(label) => self.label_address(*label, span),
            VaArg(list, name) => self.with_lengths(|checker| checker.va_arg(list, name, span)),
            Offsetof(name, path) => self.with_lengths(|checker| checker.offsetof(name, path, span)),
            TypesCompatible(first, second) => self.types_compatible(first, second, span),
            ConvertVector(operand, name) => self.convert_vector(operand, name, span),
        }?;
        if self.types.is_error(self.ty(checked)) { Err(Reported) } else { Ok(checked) }
    }

    pub(crate) fn value(&mut self, expr: &ast::Expr) -> Checked<ExprId> {
        let checked = self.expression(expr)?;
        self.load(checked)
    }

    /// The value of a place (C17 6.3.2.1), or a value as it is.
    pub(crate) fn load(&mut self, place: ExprId) -> Checked<ExprId> {
        let (kind, ty, span) = (self.kind(place), self.ty(place), self.span(place));
        if !kind.is_place() {
            return Ok(place);
        }
        match self.types.kind(ty) {
            TypeKind::Array(element, _) => Ok(self.address_as(place, element.with(ty.qualifiers()))),
            TypeKind::Function(_) => Ok(self.address_of(place)),
            TypeKind::Void => {
                let address = self.address_of(place);
                Ok(self.convert(address, Type::VOID))
            }
            TypeKind::Record(_) | TypeKind::Enum(_) if !self.types.is_complete(ty) => {
                self.incomplete(span, "cannot use a value of incomplete type", ty)
            }
            _ if ty.is_atomic() => {
                let address = self.address_of(place);
                Ok(self.atomic_load(address, ty.unqualified(), Order::SEQUENTIAL))
            }
            _ => {
                self.warn_if_out_of_bounds(place);
                let value = self.read(place);
                Ok(self.constexpr_value(place, value).unwrap_or(value))
            }
        }
    }

    /// A value to test against zero.
    pub(crate) fn condition(&mut self, expr: &ast::Expr) -> Checked<ExprId> {
        let value = self.value(expr)?;
        self.truth(value)
    }

    fn truth(&mut self, value: ExprId) -> Checked<ExprId> {
        let ty = self.ty(value);
        if !self.types.is_scalar(ty) {
            return self.error(
                self.span(value),
                format!("a value of type {} cannot be used as a condition", self.quote(ty)),
            );
        }
        Ok(if self.types.is_complex(ty) { self.convert(value, Type::BOOL) } else { value })
    }

    /// An expression that is evaluated only for its effects.
    pub(crate) fn discarded(&mut self, expr: &ast::Expr) -> Checked<ExprId> {
        let value = self.value(expr)?;
        self.note_discarded(expr, value);
        Ok(value)
    }

    fn comma(&mut self, first: &ast::Expr, second: &ast::Expr, span: Span) -> Checked<ExprId> {
        let (first, second) = (self.discarded(first), self.value(second));
        let (first, second) = (first?, second?);
        Ok(self.node(ExprKind::Comma(first, second), self.ty(second), span))
    }

    /// Checks an expression that holds a type name, and evaluates that type's array lengths before it.
    fn with_lengths(&mut self, check: impl FnOnce(&mut Self) -> Checked<ExprId>) -> Checked<ExprId> {
        let outer = self.pending_lengths.len();
        let checked = check(self);
        if self.pending_lengths.len() == outer {
            return checked;
        }
        let (lengths, checked) = (self.pending_lengths.split_off(outer), checked?);
        if !self.kind(checked).is_place() {
            return Ok(self.sequence(lengths, checked));
        }
        let address = self.address_of(checked);
        let address = self.sequence(lengths, address);
        Ok(self.dereference(address, self.span(checked)))
    }

    fn compound_literal(
        &mut self,
        name: &ast::TypeName,
        list: &ast::InitializerList,
        span: Span,
    ) -> Checked<ExprId> {
        let ty = self.type_name(name)?;
        self.note_feature(Feature::since(Standard::C99, "a compound literal"), span);
        if self.types.is_variable_length(ty) {
            return self.error(span, "a compound literal cannot be a variable-length array");
        }
        self.require_object_type(ty, true, span)?;
        let flat = self.flatten_list(ty, list)?;
        let ty = flat.ty;
        if self.position == Position::File && !(self.is_unevaluated && self.image_of(&flat.stores).is_err()) {
            let data = self.constant_data(&flat)?;
            let entity = self.literal_entity(ty, data, span);
            return Ok(self.global(entity, span));
        }
        let (local, initializer) = (self.temporary(ty, span), self.automatic_initializer(flat, span)?);
        // Before C99, the body of an `if` or a loop is no block unless it has braces.
        if self.position == Position::Function && self.options.standard >= Standard::C99 {
            self.add_to_block(local);
        }
        Ok(self.node(ExprKind::Initialized(local, initializer), ty, span))
    }

    /// The same expression, said to lie at `span`.
    fn respan(&mut self, expr: ExprId, span: Span) -> ExprId {
        self.body.expressions[expr].span = span;
        expr
    }
}

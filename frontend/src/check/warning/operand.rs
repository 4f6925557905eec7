//! Warnings about the operands of operators and conversions.

use crate::check::Checker;
use crate::check::constant::Number;
use crate::check::scope::Meaning;
use crate::diagnostics::{Diagnostic, Warning};
use crate::source::{SourceMap, Span};
use crate::syntax::ast;
use crate::typed::{BinaryOperator, ExprId, ExprKind};
use crate::types::{Type, TypeKind};

impl Checker<'_> {
    /// Warns of a constant that fits neither the signed nor the unsigned type of the target's size.
    pub(crate) fn warn_if_constant_changes(&mut self, value: ExprId, target: Type) {
        let (Some(known), Some(kind)) = (self.as_integer(value), self.types.integer_kind(target)) else {
            return;
        };
        let width = kind.width();
        if self.is_unevaluated
            || !(8..=64).contains(&width)
            || (-1_i128 << width..1 << width).contains(&known)
        {
            return;
        }
        // `~0u` or `~0ul` is how programs write "all ones".
        if !self.types.is_signed(self.ty(value))
            && [u32::MAX.into(), u64::MAX.into()].contains(&(known | ((1 << width) - 1)))
        {
            return;
        }
        if let Number::Integer(kept) = Number::Integer(known).convert(&self.types, self.ty(value), target) {
            let message =
                format!("conversion to {} changes the value from {known} to {kept}", self.quote(target));
            self.warn(Warning::Overflow, self.span(value), message);
        }
    }

    pub(crate) fn warn_if_constant_overflows(
        &mut self,
        operator: BinaryOperator,
        left: ExprId,
        right: ExprId,
        result: ExprId,
    ) {
        let (Some(kept), Some(left), Some(right)) =
            (self.as_integer(result), self.as_integer(left), self.as_integer(right))
        else {
            return;
        };
        let exact = match operator {
            BinaryOperator::Add => left.checked_add(right),
            BinaryOperator::Subtract => left.checked_sub(right),
            BinaryOperator::Multiply => left.checked_mul(right),
            _ => return,
        };
        if exact != Some(kept)
            && self.types.is_signed(self.ty(result))
            && !self.is_unevaluated
            && !self.options.wrapping_overflow
        {
            let message = format!("this overflows {}, and gives {kept}", self.quote(self.ty(result)));
            self.warn(Warning::Overflow, self.span(result), message);
        }
    }

    /// Warns of a constant divisor or shift count for which an operation in `ty` is undefined.
    pub(crate) fn warn_of_right_operand(&mut self, operator: BinaryOperator, right: ExprId, ty: Type) {
        let (Some(known), Some(kind), false) =
            (self.as_integer(right), self.types.integer_kind(ty), self.is_unevaluated)
        else {
            return;
        };
        match operator {
            BinaryOperator::Divide | BinaryOperator::Remainder if known == 0 => {
                self.warn(Warning::DivisionByZero, self.span(right), "division by zero")
            }
            BinaryOperator::ShiftLeft | BinaryOperator::ShiftRight
                if !(0..kind.width().into()).contains(&known) =>
            {
                let message = format!(
                    "shift count {known} is out of range for {}, which has {} bits",
                    self.quote(ty),
                    kind.width()
                );
                self.warn(Warning::ShiftCountOverflow, self.span(right), message);
            }
            _ => {}
        }
    }

    /// Warns of `a & b == c` and `a << b + c`, which seldom mean what they say.
    pub(crate) fn warn_of_precedence(
        &mut self,
        operator: ast::BinaryOperator,
        span: Span,
        operands: [&ast::Expr; 2],
    ) {
        use ast::BinaryOperator::*;
        for operand in operands {
            let ast::ExprKind::Binary { operator: inner, .. } = operand.kind else { continue };
            let message = match (operator, inner) {
                (BitAnd | BitOr | BitXor, Equal | NotEqual | Less | Greater | LessEqual | GreaterEqual) => {
                    "a comparison binds more tightly than this operator; add parentheses"
                }
                (ShiftLeft | ShiftRight, Add | Subtract) => {
                    "'+' and '-' bind more tightly than a shift; add parentheses"
                }
                _ => continue,
            };
            return self.diagnostics.report(
                Diagnostic::warning(Warning::Parentheses, span, message).with_label(operand.span, ""),
            );
        }
    }

    pub(crate) fn warn_if_signs_differ(&mut self, left: ExprId, right: ExprId, common: Type, span: Span) {
        if !self.diagnostics.wants(Warning::SignCompare)
            || !self.types.is_integer(common)
            || self.types.is_signed(common)
            || self.is_unevaluated
        {
            return;
        }
        let is_constant = |value| self.is_constant(value);
        if (self.may_be_negative(left, 8) || self.may_be_negative(right, 8))
            && !(is_constant(left) && is_constant(right))
        {
            let message = format!(
                "comparison of integers of different signedness: {} and {}",
                self.quote(self.ty(left)),
                self.quote(self.ty(right))
            );
            self.warn(Warning::SignCompare, span, message);
        }
    }

    /// Judges an integer by its type and by at most `depth` levels of its operands.
    fn may_be_negative(&self, value: ExprId, depth: u32) -> bool {
        use BinaryOperator::*;
        let ty = self.ty(value);
        if !self.types.is_signed(ty) || depth == 0 {
            return self.types.is_signed(ty);
        }
        let inner = |operand| self.may_be_negative(operand, depth - 1);
        match self.kind(value) {
            ExprKind::Integer(bits) => (bits.get() as i128) < 0,
            ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..) => false,
            ExprKind::Convert(operand)
                if self.types.is_integer(self.ty(operand))
                    && self.types.size(self.ty(operand)) < self.types.size(ty) =>
            {
                inner(operand)
            }
            ExprKind::Binary(And, left, right) => inner(left) && inner(right),
            ExprKind::Binary(ShiftRight | Remainder, left, _) => inner(left),
            ExprKind::Binary(Or | Xor | Add | Multiply | Divide, left, right)
            | ExprKind::Conditional { then: left, otherwise: right, .. } => inner(left) || inner(right),
            ExprKind::Comma(_, last) => inner(last),
            _ => true,
        }
    }

    pub(crate) fn warn_if_pointer_cast_resizes(&mut self, value: ExprId, target: Type, span: Span) {
        let source = self.ty(value);
        if self.types.size(source) == self.types.size(target)
            || self.is_constant(value)
            || self.is_unevaluated
        {
            return;
        }
        let warning = match (self.types.kind(source), self.types.kind(target)) {
            (TypeKind::Pointer(_), TypeKind::Integer(_)) if !self.types.is_bool(target) => {
                Warning::PointerToIntCast
            }
            (TypeKind::Integer(_), TypeKind::Pointer(_)) if !self.types.is_bool(source) => {
                Warning::IntToPointerCast
            }
            _ => return,
        };
        self.warn(
            warning,
            span,
            format!("cast from {} to {}, which has a different size", self.quote(source), self.quote(target)),
        );
    }

    pub(crate) fn warn_if_literal_is_compared(&mut self, operands: [ExprId; 2], span: Span) {
        let is_literal =
            |operand| self.as_string(operand).is_some() && !SourceMap::is_from_macro(self.span(operand));
        if operands.into_iter().any(is_literal)
            && !operands.into_iter().any(|operand| self.is_constant(operand))
        {
            self.warn(
                Warning::Address,
                span,
                "this compares addresses, not characters; use 'strcmp' to compare strings",
            );
        }
    }

    /// Warns when `place`, which is being read or written, is a constant subscript outside a named array.
    pub(crate) fn warn_if_out_of_bounds(&mut self, place: ExprId) {
        if let ExprKind::Dereference(address) = self.kind(place)
            && let ExprKind::Binary(BinaryOperator::Offset, base, distance) = self.kind(address)
            && let (ExprKind::AddressOf(array), Some(distance)) = (self.kind(base), self.as_integer(distance))
            && matches!(self.kind(array), ExprKind::Local(_) | ExprKind::Global(_))
            && self.types.element(self.ty(array)) == Some(self.ty(place))
            && let (Some(size), Some(stride @ 1..)) =
                (self.types.size(self.ty(array)), self.types.size(self.ty(place)))
            && size > 0
            && !(0..size.into()).contains(&distance)
            && !self.is_unevaluated
            && !SourceMap::is_from_macro(self.span(place))
        {
            let message = format!(
                "index {} is outside the bounds of {}",
                distance / i128::from(stride),
                self.quote(self.ty(array))
            );
            self.warn(Warning::ArrayBounds, self.span(place), message);
        }
    }

    pub(crate) fn warn_if_array_parameter(&mut self, operand: &ast::Expr) {
        if let ast::ExprKind::Identifier(name) = operand.without_parentheses().kind
            && let Some(Meaning::Local(local)) =
                self.scopes.ordinary.lookup(name).map(|binding| binding.meaning)
            && self.function.locals[local].is_written_as_array
        {
            let message =
                format!("parameter '{}' is a pointer, so this is not the size of the array", self.text(name));
            self.warn(Warning::SizeofArrayArgument, operand.span, message);
        }
    }

    pub(crate) fn warn_if_local_escapes(&mut self, returned: ExprId) {
        if let ExprKind::AddressOf(place) = self.kind(returned)
            && let ExprKind::Local(local) = self.kind(self.root_of(place).0)
            && let Some(name) = self.body.locals[local].name
        {
            let message = format!("the address of local variable '{}' is returned", self.text(name));
            self.warn(Warning::ReturnLocalAddress, self.span(returned), message);
        }
    }
}

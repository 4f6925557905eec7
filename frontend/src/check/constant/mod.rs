//! Constants: decoding literals, arithmetic on known values, and the bytes of static data.

mod evaluate;
mod folding;
mod image;
mod number;
mod numeral;
mod real;
mod text;

pub(super) use evaluate::Scalar;
pub(super) use image::{Image, ImageError};
pub(super) use number::{Number, wrap_to_width};
pub(super) use real::Real;
pub(super) use text::DecodedString;

use super::{Checked, Checker};
use crate::syntax::ast;
use crate::typed::ExprId;
use crate::types::Type;

impl Checker<'_> {
    /// The value and type of an integer constant expression. `role` names it in an error.
    pub(crate) fn integer_constant(&mut self, expr: &ast::Expr, role: &str) -> Checked<(i128, Type)> {
        let value = self.value(expr)?;
        Ok((self.require_integer_constant(value, role)?, self.ty(value)))
    }

    pub(crate) fn require_integer_constant(&mut self, value: ExprId, role: &str) -> Checked<i128> {
        let (ty, span) = (self.ty(value), self.span(value));
        if !self.types.is_integer(ty) {
            return self.error(span, format!("{role} has non-integer type {}", self.quote(ty)));
        }
        match self.evaluate(value) {
            Some(Scalar::Number(Number::Integer(value))) => Ok(value),
            _ => self.error(span, format!("{role} is not an integer constant expression")),
        }
    }

    pub(crate) fn static_assertion(&mut self, assertion: &ast::StaticAssert) -> Checked<()> {
        if self.integer_constant(&assertion.condition, "static assertion")?.0 != 0 {
            return Ok(());
        }
        let message = match &assertion.message {
            Some(literal) => format!("static assertion failed: {}", self.string_text(literal)?),
            None => "static assertion failed".to_owned(),
        };
        self.error(assertion.condition.span, message)
    }
}

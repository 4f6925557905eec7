//! Complex values: their parts, and arithmetic on constant ones.

use crate::check::Checker;
use crate::check::build::Steps;
use crate::source::Span;
use crate::typed::{BinaryOperator, Comparison, ComplexPart, ExprId, ExprKind, UnaryOperator};
use crate::types::{FloatKind, Type, TypeKind};

impl Checker<'_> {
    /// The type of a complex type's parts, or any other type itself.
    pub(crate) fn real_part_type(&self, ty: Type) -> Type {
        if let TypeKind::Complex(part) = self.types.kind(ty) { part } else { ty }
    }

    pub(crate) fn complex(&mut self, real: ExprId, imaginary: ExprId, span: Span) -> ExprId {
        let ty = self.complex_of(self.ty(real));
        self.node(ExprKind::Complex(real, imaginary), ty, span)
    }

    /// `value` times the imaginary unit.
    pub(crate) fn imaginary(&mut self, value: ExprId) -> ExprId {
        let zero = self.integer(0, self.ty(value), self.span(value));
        self.complex(zero, value, self.span(value))
    }

    pub(super) fn part_of(&mut self, place: ExprId, part: ComplexPart) -> ExprId {
        let ty = self.real_part_type(self.ty(place)).with(self.ty(place).qualifiers());
        self.node(ExprKind::Part(place, part), ty, self.span(place))
    }

    pub(crate) fn part_value(&mut self, value: ExprId, part: ComplexPart) -> ExprId {
        let mut steps = Steps::new();
        let parts = self.split(value, &mut steps);
        self.sequence(steps, parts[part as usize])
    }

    /// The real and imaginary parts of a value, each of which can be used many times.
    fn split(&mut self, value: ExprId, steps: &mut Steps) -> [ExprId; 2] {
        if let ExprKind::Complex(real, imaginary) = self.kind(value) {
            return [self.save(real, steps), self.save(imaginary, steps)];
        }
        if !self.types.is_complex(self.ty(value)) {
            return [self.save(value, steps), self.integer(0, self.ty(value), self.span(value))];
        }
        let copy = self.spill(value, steps);
        [ComplexPart::Real, ComplexPart::Imaginary].map(|part| {
            let place = self.part_of(copy, part);
            self.read(place)
        })
    }

    /// Converts a constant to or from a complex type.
    pub(crate) fn convert_complex_constant(&mut self, value: ExprId, ty: Type) -> ExprId {
        let span = self.span(value);
        let [real, imaginary] = self.split(value, &mut Steps::new());
        let result = match self.types.kind(ty) {
            TypeKind::Complex(part) => {
                let (real, imaginary) = (self.convert(real, part), self.convert(imaginary, part));
                return self.complex(real, imaginary, span);
            }
            _ if self.types.is_bool(ty) => self.or(real, imaginary, span),
            _ => real,
        };
        self.convert(result, ty)
    }

    pub(crate) fn complex_unary(&mut self, operator: UnaryOperator, value: ExprId, span: Span) -> ExprId {
        if !self.is_constant(value) {
            return self.unary(operator, value, span);
        }
        let [mut real, imaginary] = self.split(value, &mut Steps::new());
        if operator == UnaryOperator::Negate {
            real = self.unary(operator, real, span);
        }
        let imaginary = self.unary(UnaryOperator::Negate, imaginary, span);
        self.complex(real, imaginary, span)
    }

    pub(super) fn complex_equality(
        &mut self,
        comparison: Comparison,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        if !self.is_constant(left) || !self.is_constant(right) {
            return self.compare(comparison, left, right, span);
        }
        let ([a, b], [c, d]) = (self.split(left, &mut Steps::new()), self.split(right, &mut Steps::new()));
        let (real, imaginary) = (self.compare(comparison, a, c, span), self.compare(comparison, b, d, span));
        if comparison == Comparison::Equal {
            self.and(real, imaginary, span)
        } else {
            self.or(real, imaginary, span)
        }
    }

    /// An operation in the complex type `ty` on operands of any arithmetic types (C17 G.5).
    pub(super) fn complex_binary(
        &mut self,
        operator: BinaryOperator,
        left: ExprId,
        right: ExprId,
        ty: Type,
        span: Span,
    ) -> ExprId {
        use BinaryOperator::{Add, Multiply, Subtract};
        let are_real = (self.types.is_real(self.ty(left)), self.types.is_real(self.ty(right)));
        let (whole_left, whole_right) = (self.complex_operand(left, ty), self.complex_operand(right, ty));
        if !self.is_constant(left) || !self.is_constant(right) {
            return self.binary(operator, whole_left, whole_right, span);
        }
        let part = self.real_part_type(ty);
        let [[a, b], [c, d]] = [left, right]
            .map(|value| self.split(value, &mut Steps::new()).map(|half| self.convert(half, part)));
        let mut apply = |operator, left, right| self.binary(operator, left, right, span);
        let (real, imaginary) = match (operator, are_real) {
            (Add | Subtract, (_, true)) => (apply(operator, a, c), b),
            (Add, (true, _)) => (apply(Add, a, c), d),
            (Subtract, (true, _)) => (apply(Subtract, a, c), self.unary(UnaryOperator::Negate, d, span)),
            (Add | Subtract, _) => (apply(operator, a, c), apply(operator, b, d)),
            (_, (_, true)) => (apply(operator, a, c), apply(operator, b, c)),
            (Multiply, (true, _)) => (apply(Multiply, a, c), apply(Multiply, a, d)),
            _ => match self.fold_product_or_quotient(operator, [a, b, c, d], span) {
                Some(parts) => parts,
                None => return self.binary(operator, whole_left, whole_right, span),
            },
        };
        self.complex(real, imaginary, span)
    }

    /// An operand of an operation in the complex type `ty`. A real one stays a conversion even if it is
    /// constant, so that lowering can leave out its imaginary zero, which would spoil infinities and signs.
    pub(super) fn complex_operand(&mut self, value: ExprId, ty: Type) -> ExprId {
        if self.types.is_complex(self.ty(value)) {
            return self.convert(value, ty);
        }
        let real = self.convert(value, self.real_part_type(ty));
        self.node(ExprKind::Convert(real), ty, self.span(value))
    }

    /// `(a + bi)` times or over `(c + di)`, unless the plain formula fails, and libgcc must recover infinities.
    fn fold_product_or_quotient(
        &mut self,
        operator: BinaryOperator,
        parts: [ExprId; 4],
        span: Span,
    ) -> Option<(ExprId, ExprId)> {
        use BinaryOperator::{Add, Divide, Multiply, Subtract};
        let part = self.ty(parts[0]);
        if operator == Divide && self.types.is_integer(part) {
            return self.fold_integer_quotient(parts, span);
        }
        let wide = if self.types.is_float(part) { Type::float(FloatKind::LongDouble) } else { part };
        let [a, b, c, d] = parts.map(|value| self.convert(value, wide));
        let mut apply = |operator, left, right| self.binary(operator, left, right, span);
        let [ac, bd, ad, bc, cc, dd] =
            [(a, c), (b, d), (a, d), (b, c), (c, c), (d, d)].map(|(x, y)| apply(Multiply, x, y));
        let (real, imaginary) = if operator == Multiply {
            (apply(Subtract, ac, bd), apply(Add, ad, bc))
        } else {
            let (real, imaginary, norm) = (apply(Add, ac, bd), apply(Subtract, bc, ad), apply(Add, cc, dd));
            (apply(Divide, real, norm), apply(Divide, imaginary, norm))
        };
        let is_exact = |value| self.as_number(value).is_some_and(|number| number.is_finite());
        (is_exact(real) && is_exact(imaginary))
            .then(|| (self.convert(real, part), self.convert(imaginary, part)))
    }

    /// Smith's method, with the same roundings as at run time.
    fn fold_integer_quotient(&mut self, [a, b, c, d]: [ExprId; 4], span: Span) -> Option<(ExprId, ExprId)> {
        use BinaryOperator::{Add, Divide, Multiply, Subtract};
        let is_signed = self.types.is_signed(self.ty(a));
        let magnitude = |value: i128| if is_signed { value.unsigned_abs() } else { value as u128 };
        let is_steep = magnitude(self.as_integer(c)?) < magnitude(self.as_integer(d)?);
        let [small, large, x, y] = if is_steep { [c, d, a, b] } else { [d, c, b, a] };
        let mut apply = |operator, left, right| self.binary(operator, left, right, span);
        let ratio = apply(Divide, small, large);
        let [scaled_small, scaled_x, scaled_y] = [small, x, y].map(|value| apply(Multiply, value, ratio));
        let (divisor, real) = (apply(Add, scaled_small, large), apply(Add, scaled_x, y));
        let imaginary = if is_steep { apply(Subtract, scaled_y, x) } else { apply(Subtract, x, scaled_y) };
        let (real, imaginary) = (apply(Divide, real, divisor), apply(Divide, imaginary, divisor));
        (self.is_constant(real) && self.is_constant(imaginary)).then_some((real, imaginary))
    }
}

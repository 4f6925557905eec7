//! Builds typed nodes from operands that are already known to suit, folding constants on the way.
//!
//! Because folding is eager, an integer constant expression is simply one that comes out
//! as an [`ExprKind::Integer`].

use super::constant::{Number, Real};
use super::{Checker, recover};
use crate::source::Span;
use crate::typed::{
    BinaryOperator, Bits, Builtin, Comparison, EntityId, Expr, ExprId, ExprKind, Initializer, Local, LocalId,
    Store, UnaryOperator,
};
use crate::types::{Type, TypeKind};

/// Expressions to evaluate, in order, before the one being built.
pub(super) type Steps = Vec<ExprId>;

fn constant_kind(number: Number) -> ExprKind {
    match number {
        Number::Integer(value) => ExprKind::Integer(Bits::new(value as u128)),
        Number::Float(value) => ExprKind::Float(Bits::new(value.to_bits())),
    }
}

impl Checker<'_> {
    pub(crate) fn node(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        self.body.expressions.push(Expr { kind, ty, span })
    }

    pub(crate) fn kind(&self, expr: ExprId) -> ExprKind {
        self.body[expr].kind
    }

    pub(crate) fn ty(&self, expr: ExprId) -> Type {
        self.body[expr].ty
    }

    pub(crate) fn span(&self, expr: ExprId) -> Span {
        self.body[expr].span
    }

    pub(crate) fn as_integer(&self, expr: ExprId) -> Option<i128> {
        match self.kind(expr) {
            ExprKind::Integer(bits) => Some(bits.get() as i128),
            _ => None,
        }
    }

    pub(crate) fn as_number(&self, expr: ExprId) -> Option<Number> {
        match self.kind(expr) {
            ExprKind::Integer(bits) => Some(Number::Integer(bits.get() as i128)),
            ExprKind::Float(bits) => {
                Some(Number::Float(Real::from_bits(self.types.float_format(self.ty(expr))?, bits.get())))
            }
            _ => None,
        }
    }

    /// Whether a constant condition holds.
    pub(crate) fn as_truth(&self, condition: ExprId) -> Option<bool> {
        self.as_number(condition).map(Number::is_true)
    }

    pub(crate) fn is_constant(&self, expr: ExprId) -> bool {
        match self.kind(expr) {
            ExprKind::Integer(_) | ExprKind::Float(_) => true,
            ExprKind::Complex(real, imaginary) => self.is_constant(real) && self.is_constant(imaginary),
            _ => false,
        }
    }

    /// A constant that is already a value of `ty`.
    pub(crate) fn number(&mut self, number: Number, ty: Type, span: Span) -> ExprId {
        self.node(constant_kind(number), ty, span)
    }

    /// Makes a constant that nothing else refers to into another. Large tables would otherwise
    /// hold several dead nodes for each element.
    pub(crate) fn replace_number(
        &mut self,
        constant: ExprId,
        number: Number,
        ty: Type,
        span: Span,
    ) -> ExprId {
        self.body.expressions[constant] = Expr { kind: constant_kind(number), ty, span };
        constant
    }

    /// `value`, converted to the real or pointer type `ty`.
    pub(crate) fn integer(&mut self, value: impl Into<i128>, ty: Type, span: Span) -> ExprId {
        let number = Number::Integer(value.into()).convert(&self.types, Type::LONG, ty);
        self.number(number, ty, span)
    }

    /// An expression of type `void` that does nothing.
    pub(crate) fn nothing(&mut self, span: Span) -> ExprId {
        let zero = self.integer(0, Type::INT, span);
        self.convert(zero, Type::VOID)
    }

    /// Converts a scalar to another scalar type, or anything to `void` or to its own type.
    pub(crate) fn convert(&mut self, value: ExprId, ty: Type) -> ExprId {
        let ty = ty.unqualified();
        let Expr { kind, ty: from, span } = self.body[value];
        if self.types.kind(from) == self.types.kind(ty) {
            return value;
        }
        if let Some(number) = self.as_number(value)
            && (self.types.is_real(ty) || self.types.is_pointer(ty))
        {
            return match self.folds_conversion(number, from, ty) {
                true => self.number(number.convert(&self.types, from, ty), ty, span),
                false => self.node(ExprKind::Convert(value), ty, span),
            };
        }
        match kind {
            ExprKind::AddressOf(_) if self.types.is_pointer(ty) => self.node(kind, ty, span),
            _ if self.is_constant(value) && (self.types.is_arithmetic(ty) || self.types.is_pointer(ty)) => {
                self.convert_complex_constant(value, ty)
            }
            _ => self.node(ExprKind::Convert(value), ty, span),
        }
    }

    /// The bytes of `value` as another type of the same size.
    pub(crate) fn reinterpret(&mut self, value: ExprId, ty: Type) -> ExprId {
        let (from, span) = (self.ty(value), self.span(value));
        let is_integral = |ty| self.types.is_integer(ty) || self.types.is_pointer(ty);
        let is_direct = |ty| match self.types.kind(ty) {
            TypeKind::Float(kind) => kind.size() <= 8,
            kind => matches!(kind, TypeKind::Integer(_) | TypeKind::Enum(_) | TypeKind::Vector(..)),
        };
        if is_integral(from) && is_integral(ty) {
            self.convert(value, ty)
        } else if is_direct(from) && is_direct(ty) {
            self.node(ExprKind::Reinterpret(value), ty.unqualified(), span)
        } else {
            let place = self.materialize(value);
            let pointer = self.address_of(place);
            let view = self.view_as(pointer, ty);
            self.read(view)
        }
    }

    /// The memory at `pointer` as a place of type `ty`, whatever its own type is.
    pub(crate) fn view_as(&mut self, pointer: ExprId, ty: Type) -> ExprId {
        let ty = self.types.decorate(ty, |decoration| decoration.may_alias = true);
        self.node(ExprKind::Dereference(pointer), ty, self.span(pointer))
    }

    pub(crate) fn unary(&mut self, operator: UnaryOperator, operand: ExprId, span: Span) -> ExprId {
        let ty = self.ty(operand);
        match self.as_number(operand) {
            Some(number) => self.number(number.unary(&self.types, operator, ty), ty, span),
            None => self.node(ExprKind::Unary(operator, operand), ty, span),
        }
    }

    pub(crate) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let ty = self.ty(left);
        if let (Some(left), Some(right)) = (self.as_number(left), self.as_number(right))
            && self.folds_binary(operator, left, right)
            && let Some(result) = left.binary(&self.types, operator, right, ty)
        {
            return self.number(result, ty, span);
        }
        self.node(ExprKind::Binary(operator, left, right), ty, span)
    }

    /// Applies an operator with a constant, of the same type, on the right.
    pub(crate) fn binary_with(
        &mut self,
        operator: BinaryOperator,
        left: ExprId,
        right: impl Into<i128>,
    ) -> ExprId {
        let span = self.span(left);
        let right = self.integer(right, self.ty(left), span);
        self.binary(operator, left, right, span)
    }

    pub(crate) fn compare(
        &mut self,
        comparison: Comparison,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        if let (Some(first), Some(second)) = (self.as_number(left), self.as_number(right))
            && self.folds_comparison(comparison, first, second)
        {
            let holds = first.compare(&self.types, comparison, second, self.ty(left));
            return self.integer(holds, Type::INT, span);
        }
        self.node(ExprKind::Compare(comparison, left, right), Type::INT, span)
    }

    /// Compares with a constant of the same type.
    pub(crate) fn compare_with(
        &mut self,
        comparison: Comparison,
        left: ExprId,
        right: impl Into<i128>,
    ) -> ExprId {
        let span = self.span(left);
        let right = self.integer(right, self.ty(left), span);
        self.compare(comparison, left, right, span)
    }

    pub(crate) fn not(&mut self, condition: ExprId, span: Span) -> ExprId {
        match self.as_truth(condition) {
            Some(holds) => self.integer(!holds, Type::INT, span),
            None => self.node(ExprKind::Not(condition), Type::INT, span),
        }
    }

    pub(crate) fn and(&mut self, left: ExprId, right: ExprId, span: Span) -> ExprId {
        match (self.as_truth(left), self.as_truth(right)) {
            (Some(holds @ false), _) | (Some(true), Some(holds)) => self.integer(holds, Type::INT, span),
            _ => self.node(ExprKind::And(left, right), Type::INT, span),
        }
    }

    pub(crate) fn or(&mut self, left: ExprId, right: ExprId, span: Span) -> ExprId {
        match (self.as_truth(left), self.as_truth(right)) {
            (Some(holds @ true), _) | (Some(false), Some(holds)) => self.integer(holds, Type::INT, span),
            _ => self.node(ExprKind::Or(left, right), Type::INT, span),
        }
    }

    pub(crate) fn select(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
        span: Span,
    ) -> ExprId {
        match self.as_truth(condition) {
            Some(true) => then,
            Some(false) => otherwise,
            None => self.node(ExprKind::Conditional { condition, then, otherwise }, self.ty(then), span),
        }
    }

    pub(crate) fn builtin(&mut self, builtin: Builtin, operands: &[ExprId], ty: Type, span: Span) -> ExprId {
        let operands = self.body.add_list(operands);
        self.node(ExprKind::Builtin(builtin, operands), ty, span)
    }

    /// A plain read of a place, even an atomic one.
    pub(crate) fn read(&mut self, place: ExprId) -> ExprId {
        self.node(ExprKind::Load(place), self.ty(place).unqualified(), self.span(place))
    }

    /// A plain write to a place, even an atomic or `const` one.
    pub(crate) fn write(&mut self, place: ExprId, value: ExprId, span: Span) -> ExprId {
        self.node(ExprKind::Assign { place, value }, self.ty(place).unqualified(), span)
    }

    pub(crate) fn dereference(&mut self, pointer: ExprId, span: Span) -> ExprId {
        let pointee = self.types.pointee(self.ty(pointer)).expect("the operand is a pointer");
        self.node(ExprKind::Dereference(pointer), pointee, span)
    }

    pub(crate) fn address_of(&mut self, place: ExprId) -> ExprId {
        self.address_as(place, self.ty(place))
    }

    /// The address of a place, as a pointer to `pointee`.
    pub(crate) fn address_as(&mut self, place: ExprId, pointee: Type) -> ExprId {
        let (ty, span) = (self.types.pointer_to(pointee), self.span(place));
        let (root, offset) = self.root_of(place);
        match self.kind(root) {
            ExprKind::Local(local) if self.body.locals[local].home_register().is_some() => {
                recover(self.error(span, "cannot take the address of a 'register' variable"))
            }
            ExprKind::Local(local) | ExprKind::Initialized(local, _) => {
                self.body.locals[local].is_address_taken = true
            }
            ExprKind::Dereference(pointer) if root == place => return self.convert(pointer, ty),
            // The traditional `offsetof` takes an address within an object at a constant address.
            ExprKind::Dereference(pointer) => {
                if let Some(base) = self.as_integer(pointer) {
                    return self.integer(base + i128::from(offset), ty, span);
                }
            }
            _ => {}
        }
        self.node(ExprKind::AddressOf(place), ty, span)
    }

    /// The outermost place of which `place` is a member or part, and its offset in that.
    pub(crate) fn root_of(&self, mut place: ExprId) -> (ExprId, u64) {
        let mut offset = 0;
        loop {
            let (base, distance) = match self.kind(place) {
                ExprKind::Member { base, record, index } => {
                    (base, self.types.record(record).members[index as usize].offset)
                }
                ExprKind::Part(base, part) => {
                    (base, part as u64 * self.types.size(self.ty(place)).unwrap_or(0))
                }
                _ => return (place, offset),
            };
            place = base;
            offset += distance;
        }
    }

    pub(crate) fn local(&mut self, local: LocalId, span: Span) -> ExprId {
        self.node(ExprKind::Local(local), self.body.locals[local].ty, span)
    }

    pub(crate) fn global(&mut self, entity: EntityId, span: Span) -> ExprId {
        self.body.references.push(entity);
        self.node(ExprKind::Global(entity), self.entities[entity].ty, span)
    }

    /// A new hidden local.
    pub(crate) fn temporary(&mut self, ty: Type, span: Span) -> LocalId {
        let alignment = self.types.alignment(ty);
        self.body.locals.push(Local {
            name: None,
            ty,
            alignment,
            is_address_taken: false,
            register: None,
            span,
        })
    }

    /// A hidden local of type `ty`, cleared and then given `stores`, as a place.
    pub(crate) fn initialized_temporary(&mut self, ty: Type, stores: Vec<Store>, span: Span) -> ExprId {
        let local = self.temporary(ty, span);
        let stored: u64 = stores.iter().filter_map(|store| self.types.size(self.ty(store.value))).sum();
        let clears = Some(stored) != self.types.size(ty);
        let initializer = self.body.initializers.push(Initializer { clears, stores });
        self.node(ExprKind::Initialized(local, initializer), ty, span)
    }

    /// A place that holds a copy of `value`.
    pub(crate) fn materialize(&mut self, value: ExprId) -> ExprId {
        let stores = vec![Store { offset: 0, bit_field: None, value }];
        self.initialized_temporary(self.ty(value), stores, self.span(value))
    }

    /// Adds a step that copies `value` to a hidden local, and returns that local as a place.
    pub(crate) fn spill(&mut self, value: ExprId, steps: &mut Steps) -> ExprId {
        let span = self.span(value);
        let local = self.temporary(self.ty(value), span);
        let place = self.local(local, span);
        steps.push(self.write(place, value, span));
        place
    }

    /// Evaluates `value` once, in `steps`, and returns an expression for it that can be used many times.
    pub(crate) fn save(&mut self, value: ExprId, steps: &mut Steps) -> ExprId {
        if self.is_constant(value) {
            return value;
        }
        let place = self.spill(value, steps);
        self.read(place)
    }

    /// Evaluates the steps and then the value `result`.
    pub(crate) fn sequence(&mut self, steps: Steps, result: ExprId) -> ExprId {
        let Expr { ty, span, .. } = self.body[result];
        steps.into_iter().rfold(result, |rest, step| self.node(ExprKind::Comma(step, rest), ty, span))
    }
}

//! Expressions, evaluated for their value, into an object, or only for their effects.

use hoist_middle::ir::{self, Address, Conversion, Operand};

use super::function::Lowerer;
use super::place::Place;
use super::representation::Representation;
use crate::typed::{BinaryOperator, ExprId, ExprKind};
use crate::types::Type;

/// The result of an expression.
///
/// It may be the very variable or object that was read, not a copy: C leaves it undefined or
/// unspecified what is seen of a change that comes between the evaluation and its use.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Void,
    Scalar(Operand),
    /// The real and the imaginary part.
    Complex([Operand; 2]),
    Memory(Address),
}

impl Value {
    pub(super) fn scalar(self) -> Operand {
        match self {
            Value::Scalar(operand) => operand,
            _ => unreachable!("the checker allows only a scalar here"),
        }
    }

    pub(super) fn address(self) -> Address {
        match self {
            Value::Memory(address) => address,
            _ => unreachable!("the checker allows only an aggregate here"),
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn scalar(&mut self, expr: ExprId) -> Operand {
        self.value(expr).scalar()
    }

    pub(super) fn value(&mut self, id: ExprId) -> Value {
        let expr = &self.body[id];
        let ty = expr.ty;
        match expr.kind {
            ExprKind::Call { callee, arguments } => self.call(id, callee, arguments, None),
            ExprKind::Builtin(builtin, operands) => self.builtin(id, builtin, operands),
            _ if self.types.is_void(ty) => {
                self.discard(id);
                Value::Void
            }
            ExprKind::Integer(bits) | ExprKind::Float(bits) => {
                Value::Scalar(self.builder.constant(self.unit.scalar_type(ty), bits.get()))
            }
            ExprKind::Load(place) => {
                let place = self.place(place);
                self.at(expr.span);
                self.load(place)
            }
            ExprKind::AddressOf(_) | ExprKind::Binary(BinaryOperator::Offset, ..) => {
                let address = self.pointee(id);
                self.at(expr.span);
                Value::Scalar(self.builder.pointer(address))
            }
            ExprKind::Convert(operand) => self.conversion(id, operand),
            ExprKind::Reinterpret(operand) => self.reinterpret(operand, ty),
            ExprKind::Splat(lane) => self.splat(lane, ty),
            ExprKind::Complex(real, imaginary) => Value::Complex([self.scalar(real), self.scalar(imaginary)]),
            ExprKind::Unary(operator, operand) => {
                let operand = self.value(operand);
                self.at(expr.span);
                self.unary(operator, operand, ty)
            }
            ExprKind::Binary(operator, left, right) => {
                let (left, right) = (self.operand(left), self.right_operand(operator, right));
                self.at(expr.span);
                self.binary(operator, left, right, ty)
            }
            ExprKind::Compare(comparison, left, right) if self.types.is_vector(ty) => {
                self.compare_vectors(comparison, left, right, ty)
            }
            ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..) => {
                Value::Scalar(self.truth(id, self.unit.scalar_type(ty)))
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.conditional(condition, [then, otherwise], ty)
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.value(second)
            }
            ExprKind::Assign { place, value } => {
                let (place, value) = self.assign(id, place, value, true);
                self.as_stored(place, value)
            }
            ExprKind::Update { yields, .. } => self.update(id, Some(yields)),
            ExprKind::Statement(statement, result) => {
                self.statement(statement);
                let place =
                    self.local_place(result.expect("a statement expression with a value has a local"));
                self.load(place)
            }
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Dereference(_)
            | ExprKind::Member { .. }
            | ExprKind::Part(..)
            | ExprKind::Initialized(..) => unreachable!("a place is not a value"),
        }
    }

    /// Evaluates an expression for its effects alone.
    pub(super) fn discard(&mut self, id: ExprId) {
        match self.body[id].kind {
            ExprKind::Integer(_) | ExprKind::Float(_) => {}
            ExprKind::Convert(operand) => self.discard(operand),
            ExprKind::Load(place) => {
                let place = self.place(place);
                if place.ty.is_volatile() {
                    self.at(self.body[id].span);
                    self.load(place);
                }
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.discard(second);
            }
            ExprKind::And(left, right) => self.when(left, true, |lowerer| lowerer.discard(right)),
            ExprKind::Or(left, right) => self.when(left, false, |lowerer| lowerer.discard(right)),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.choose(condition, [then, otherwise], Self::discard);
            }
            ExprKind::Assign { place, value } => drop(self.assign(id, place, value, false)),
            ExprKind::Update { .. } => drop(self.update(id, None)),
            ExprKind::Call { callee, arguments } => self.call_for_effects(id, callee, arguments),
            ExprKind::Statement(statement, _) => self.statement(statement),
            kind if kind.is_place() => drop(self.place(id)),
            _ => drop(self.value(id)),
        }
    }

    /// Evaluates an expression that is not a scalar into an object that nothing else can reach.
    pub(super) fn evaluate_into(&mut self, id: ExprId, destination: Address) {
        let expr = &self.body[id];
        match expr.kind {
            ExprKind::Call { callee, arguments } => drop(self.call(id, callee, arguments, Some(destination))),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.choose(condition, [then, otherwise], |lowerer, arm| {
                    lowerer.evaluate_into(arm, destination)
                });
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.evaluate_into(second, destination);
            }
            _ => {
                let value = self.value(id);
                self.store(Place::plain(destination, expr.ty), value);
            }
        }
    }

    /// Copies a value to a new temporary object.
    pub(super) fn spill(&mut self, value: Value, ty: Type) -> Address {
        let address = self.temporary(ty);
        self.store(Place::plain(address, ty), value);
        address
    }

    fn conditional(&mut self, condition: ExprId, arms: [ExprId; 2], ty: Type) -> Value {
        if let Representation::Scalar(scalar) = self.unit.representation(ty) {
            let result = self.builder.function.temporary(scalar);
            self.choose(condition, arms, |lowerer, arm| {
                lowerer.at(lowerer.body[arm].span);
                let value = lowerer.scalar(arm);
                lowerer.builder.assign(result, value);
            });
            return Value::Scalar(result.into());
        }
        let result = self.temporary(ty);
        self.choose(condition, arms, |lowerer, arm| lowerer.evaluate_into(arm, result));
        self.load(Place::plain(result, ty))
    }

    fn conversion(&mut self, id: ExprId, operand: ExprId) -> Value {
        let (from, to) = (self.body[operand].ty, self.body[id].ty);
        if self.types.is_bool(to) && !self.types.is_complex(from) {
            return Value::Scalar(self.truth(operand, ir::Type::I8));
        }
        let value = self.value(operand);
        self.at(self.body[id].span);
        self.convert(value, from, to)
    }

    fn reinterpret(&mut self, operand: ExprId, to: Type) -> Value {
        let address = match (self.value(operand), self.unit.representation(to)) {
            (Value::Scalar(bits), Representation::Scalar(ty)) => {
                return Value::Scalar(self.builder.convert(Conversion::Bitcast, bits, ty));
            }
            (Value::Memory(address), _) => address,
            (value, _) => self.spill(value, self.body[operand].ty),
        };
        self.load(Place::plain(address, to))
    }
}

//! Lowers a fragment's values, converting between types as C would.

use hoist_middle::evaluate;
use hoist_middle::ir::{
    Access, Address, BinaryOp, Comparison, Conversion, Expr, Op, Operand, Overflow, Primitive, Relation,
    Type, UnaryOp, Var,
};

use super::inference::Storage;
use super::lower::Lowering;
use super::tree::{Atom, Infix, Memory, Prefix, Value, Word};
use crate::diagnostics::Diagnostic;
use crate::tac::{Parsed, error};

impl Lowering<'_> {
    /// Assigns a name by the instruction that `make` gives for a variable of its type.
    pub(super) fn define(&mut self, name: Word, make: impl FnOnce(Var) -> Op) -> Parsed<()> {
        match (self.inference.name(name).storage, self.homes[name.text]) {
            (Storage::Array(_), _) => {
                return error(name.span, format!("'{name}' is an array, and needs a subscript"));
            }
            (_, Operand::Var(var)) => self.emit(make(var)),
            (_, address) => {
                let value = self.function.temporary(self.inference.type_of(name));
                self.emit(make(value));
                self.emit(Op::Store(Address::at(address, 0), value.into(), Access::default()));
            }
        }
        Ok(())
    }

    pub(super) fn assign(&mut self, name: Word, value: Value) -> Parsed<()> {
        let to = self.inference.type_of(name);
        if let Value::Atom(Atom::Integer(number)) = value
            && to == Type::I32
            && i32::try_from(number).is_err()
            && !self.inference.name(name).is_declared
        {
            let mistake =
                Diagnostic::error(self.span, format!("{number} does not fit in '{name}', which has 32 bits"));
            return Err(mistake.with_help(format!("declare it as 'i64 {name}'")));
        }
        let expr = match self.value(value)? {
            (expr, from) if from == to || matches!(self.inference.name(name).storage, Storage::Array(_)) => {
                expr
            }
            (expr, from) => {
                let unconverted = self.compute(expr, from);
                self.conversion(unconverted, to)?
            }
        };
        if let (Expr::Copy(value), Storage::Memory) = (expr, self.inference.name(name).storage) {
            self.emit(Op::Store(Address::at(self.homes[name.text], 0), value, Access::default()));
            return Ok(());
        }
        self.define(name, |var| Op::Assign(var, expr))
    }

    pub(super) fn condition(&mut self, value: Value) -> Parsed<Comparison> {
        Ok(match self.value(value)? {
            (Expr::Compare(comparison), _) => comparison,
            (expr, ty) => {
                let value = self.compute(expr, ty);
                self.against_zero(Relation::Ne, value)
            }
        })
    }

    pub(super) fn address(&mut self, Memory { base, offset }: Memory) -> Parsed<Address> {
        if self.inference.type_of(base) != Type::Ptr {
            return error(base.span, format!("'{base}' is a number, not an array or a pointer"));
        }
        let base = self.atom(Atom::Name(base));
        Ok(Address { base, offset: self.integer(offset.unwrap_or(Atom::Integer(0)), "a subscript")? })
    }

    /// An operand that is at least 32 bits wide.
    pub(super) fn promoted(&mut self, atom: Atom) -> Parsed<Operand> {
        let value = self.atom(atom);
        match self.function.type_of(value) {
            Type::I8 | Type::I16 => self.convert(value, Type::I32),
            _ => Ok(value),
        }
    }

    /// An operand that `role` needs to be an integer.
    pub(super) fn integer(&mut self, atom: Atom, role: &str) -> Parsed<Operand> {
        let value = self.promoted(atom)?;
        match self.function.type_of(value) {
            ty if ty.is_integer() => Ok(value),
            ty => error(self.span, format!("{role} needs an integer, but '{atom}' is {}", describe(ty))),
        }
    }

    pub(super) fn atom_as(&mut self, atom: Atom, ty: Type) -> Parsed<Operand> {
        let value = self.atom(atom);
        self.convert(value, ty)
    }

    fn atom(&mut self, atom: Atom) -> Operand {
        match atom {
            Atom::Name(name) if self.inference.name(name).storage == Storage::Memory => {
                let load = Expr::Load(Address::at(self.homes[name.text], 0), Access::default());
                self.compute(load, self.inference.type_of(name))
            }
            Atom::Name(name) | Atom::Address(name) => self.homes[name.text],
            Atom::Integer(value) => {
                Operand::int(if i32::try_from(value).is_ok() { Type::I32 } else { Type::I64 }, value)
            }
            Atom::Float(value) => Operand::int(Type::F64, value.to_bits().cast_signed()),
            Atom::Unknown => {
                let unknown = self.function.temporary(Type::I32);
                self.emit(Op::primitive(Primitive::Unknown, &[], Some(unknown)));
                unknown.into()
            }
        }
    }

    fn value(&mut self, value: Value) -> Parsed<(Expr, Type)> {
        let (expr, operand_of_that_type) = match value {
            Value::Atom(atom) => {
                let value = self.atom(atom);
                (Expr::Copy(value), value)
            }
            Value::Unary(Prefix::Minus, atom) => match self.promoted(atom)? {
                value if self.is_pointer(value) => {
                    return error(self.span, "'-' does not apply to a pointer");
                }
                value => (Expr::Unary(UnaryOp::Neg, value), value),
            },
            Value::Unary(Prefix::Complement, atom) => {
                let value = self.integer(atom, "'~'")?;
                (Expr::Unary(UnaryOp::Not, value), value)
            }
            Value::Unary(Prefix::Not, atom) => {
                let value = self.atom(atom);
                return Ok((Expr::Compare(self.against_zero(Relation::Eq, value)), Type::I32));
            }
            Value::Binary(left, op, right) => return self.binary(left, op, right),
            Value::Load(memory) => {
                return Ok((
                    Expr::Load(self.address(memory)?, Access::default()),
                    self.inference.target_type(memory.base),
                ));
            }
            Value::AddressOf(memory) => {
                let Address { base, offset } = self.address(memory)?;
                return self.pointer_arithmetic(BinaryOp::Add, base, offset);
            }
        };
        Ok((expr, self.function.type_of(operand_of_that_type)))
    }

    fn binary(&mut self, left: Atom, op: Infix, right: Atom) -> Parsed<(Expr, Type)> {
        match op {
            Infix::Arithmetic(op) => self.arithmetic(left, op, right),
            Infix::Compare(relation) => {
                let (left, right) = (self.promoted(left)?, self.promoted(right)?);
                let (left, right, _) = self.balance(left, right)?;
                let relation = if self.is_pointer(left) { unsigned(relation) } else { relation };
                Ok((Expr::Compare(Comparison { relation, left, right }), Type::I32))
            }
            Infix::And | Infix::Or => {
                let [left, right] = [left, right].map(|atom| {
                    let value = self.atom(atom);
                    self.compute(Expr::Compare(self.against_zero(Relation::Ne, value)), Type::I32)
                });
                Ok((
                    Expr::binary(if op == Infix::And { BinaryOp::And } else { BinaryOp::Or }, left, right),
                    Type::I32,
                ))
            }
        }
    }

    fn arithmetic(&mut self, left: Atom, op: BinaryOp, right: Atom) -> Parsed<(Expr, Type)> {
        use BinaryOp::{Add, Div, Mul, Shl, Sub};
        let (left, right) = if matches!(op, Add | Sub | Mul | Div) {
            (self.promoted(left)?, self.promoted(right)?)
        } else {
            let role = format!("'{op}'");
            (self.integer(left, &role)?, self.integer(right, &role)?)
        };
        if self.is_pointer(left) || self.is_pointer(right) {
            return self.pointer_arithmetic(op, left, right);
        }
        let (left, right, ty) = if op.is_shift() {
            (left, right, self.function.type_of(left))
        } else {
            self.balance(left, right)?
        };
        let overflow = if ty.is_integer() && matches!(op, Add | Sub | Mul | Shl) {
            self.overflow
        } else {
            Overflow::Wraps
        };
        Ok((Expr::Binary(op, overflow, left, right), ty))
    }

    /// As with subscripts, the unit is a byte.
    fn pointer_arithmetic(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Parsed<(Expr, Type)> {
        match (self.function.type_of(left), op, self.function.type_of(right)) {
            (Type::Ptr, BinaryOp::Sub, Type::Ptr) => {
                let [left, right] = [left, right]
                    .map(|pointer| self.compute(Expr::Convert(Conversion::Bitcast, pointer), Type::I64));
                Ok((Expr::binary(op, left, right), Type::I64))
            }
            (Type::Ptr, BinaryOp::Add | BinaryOp::Sub, offset) if offset.is_integer() => {
                Ok((Expr::binary(op, left, self.convert(right, Type::I64)?), Type::Ptr))
            }
            (offset, BinaryOp::Add, Type::Ptr) if offset.is_integer() => {
                self.pointer_arithmetic(op, right, left)
            }
            (left, _, right) => error(
                self.span,
                format!("'{op}' does not apply to {} and {}", describe(left), describe(right)),
            ),
        }
    }

    /// Converts two promoted operands to their common type.
    fn balance(&mut self, left: Operand, right: Operand) -> Parsed<(Operand, Operand, Type)> {
        let types = [left, right].map(|operand| self.function.type_of(operand));
        let common = [Type::Ptr, Type::F64, Type::F32, Type::I64]
            .into_iter()
            .find(|ty| types.contains(ty))
            .unwrap_or(Type::I32);
        Ok((self.convert(left, common)?, self.convert(right, common)?, common))
    }

    fn convert(&mut self, value: Operand, to: Type) -> Parsed<Operand> {
        let conversion = self.conversion(value, to)?;
        Ok(self.compute(conversion, to))
    }

    fn conversion(&self, value: Operand, to: Type) -> Parsed<Expr> {
        let from = self.function.type_of(value);
        let conversion = match (from.is_float(), to.is_float()) {
            _ if from == to => return Ok(Expr::Copy(value)),
            _ if to == Type::Ptr
                && let Some(address) = value.as_int() =>
            {
                return Ok(Expr::Copy(Operand::int(to, address)));
            }
            _ if from == Type::Ptr || to == Type::Ptr => {
                return error(self.span, format!("{} cannot be used as {}", describe(from), describe(to)));
            }
            (true, true) => Conversion::FloatToFloat,
            (true, false) => Conversion::FloatToSigned,
            (false, true) => Conversion::SignedToFloat,
            (false, false) if from.bytes() < to.bytes() => Conversion::SignExtend,
            (false, false) => Conversion::Truncate,
        };
        Ok(match value {
            Operand::Const(constant) => evaluate::convert(conversion, to, constant.into()).to_expr(),
            _ => Expr::Convert(conversion, value),
        })
    }

    /// An operand that holds the expression's value.
    fn compute(&mut self, expr: Expr, ty: Type) -> Operand {
        if let Expr::Copy(value) = expr {
            return value;
        }
        let temporary = self.function.temporary(ty);
        self.emit(Op::Assign(temporary, expr));
        temporary.into()
    }

    fn against_zero(&self, relation: Relation, value: Operand) -> Comparison {
        Comparison { relation, left: value, right: Operand::int(self.function.type_of(value), 0) }
    }

    fn is_pointer(&self, value: Operand) -> bool {
        self.function.type_of(value) == Type::Ptr
    }
}

fn unsigned(relation: Relation) -> Relation {
    match relation {
        Relation::Lt => Relation::UnsignedLt,
        Relation::Le => Relation::UnsignedLe,
        Relation::Gt => Relation::UnsignedGt,
        Relation::Ge => Relation::UnsignedGe,
        other => other,
    }
}

fn describe(ty: Type) -> &'static str {
    match ty {
        Type::Ptr => "a pointer",
        _ if ty.is_float() => "a float",
        _ => "an integer",
    }
}

//! Writes one instruction.

use super::names::UNKNOWN;
use super::{Names, literal};
use crate::ir::{
    AbiType, Access, Address, BinaryOp, Block, Branch, Call, Comparison, Destination, Expr, Function,
    InlineAsm, Op, Operand, Overflow, Primitive, PrimitiveCall, Signedness, Switch, Type, UnaryOp,
};

/// How much of an instruction to write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// What a textbook would.
    Plain,
    /// Everything: also marks, the types of constants and the layouts of arguments.
    Exact,
}

pub(super) struct Writer<'a> {
    pub names: &'a Names<'a>,
    pub function: &'a Function,
    pub detail: Detail,
}

impl Writer<'_> {
    /// `next` is the block that needs no `goto`.
    pub(super) fn op(&self, op: &Op, next: Option<Block>) -> String {
        let text = match op {
            Op::Assign(var, expr) => self.expr(expr, Some(self.function[*var].ty)),
            Op::Store(address, value, _) => {
                format!("{} = {}", self.address(*address), self.operand(*value, None))
            }
            Op::Call(call) => self.call(call),
            Op::Primitive(call) => match (&call.primitive, call.result) {
                (Primitive::Read, Some(var)) => return format!("read {}", self.names.var(var)),
                _ => self.primitive(call),
            },
            Op::Nop => "nop".to_owned(),
            Op::Jump(target) => format!("goto {}", self.names.block(*target)),
            Op::Branch(branch) => self.branch(branch, next),
            Op::Switch(switch) => self.switch(switch, next),
            Op::Return(Some(value)) => {
                let result = self.function.signature.result.as_ref().map(AbiType::operand_type);
                format!("return {}", self.operand(*value, result))
            }
            Op::Return(None) => "return".to_owned(),
            Op::Trap => "trap".to_owned(),
            Op::Unreachable => "unreachable".to_owned(),
        };
        let marks = self.if_exact(|| self.marks(op));
        match op.defined() {
            Some(var) => format!("{} = {text}{marks}", self.names.var(var)),
            None => text + &marks,
        }
    }

    /// `implied` is the type that the reader gives to a constant in this place.
    pub(super) fn operand(&self, operand: Operand, implied: Option<Type>) -> String {
        match operand {
            Operand::Var(var) => self.names.var(var),
            Operand::Slot(slot) => format!("&{}", self.names.slot(slot)),
            Operand::Symbol(symbol) => format!("&{}", self.names.symbol(symbol)),
            Operand::Const(constant) => {
                let number = literal::number(constant);
                let is_implied = constant.ty() == implied.unwrap_or_else(|| literal::default_type(&number));
                if is_implied { number } else { number + &self.if_exact(|| format!("_{}", constant.ty())) }
            }
        }
    }

    /// `ty` is the type of the result.
    pub(super) fn expr(&self, expr: &Expr, ty: Option<Type>) -> String {
        let like_result = |operand| self.operand(operand, ty);
        match *expr {
            Expr::Copy(value) => like_result(value),
            Expr::Wide([low, high]) => format!("wide({:#x})", u128::from(high) << 64 | u128::from(low)),
            Expr::Unary(UnaryOp::Neg, value @ Operand::Var(_)) => format!("-{}", like_result(value)),
            Expr::Unary(UnaryOp::Not, value) => format!("~{}", like_result(value)),
            Expr::Unary(op, value) => format!("{op}({})", like_result(value)),
            Expr::Binary(op, _, left, right) if op.is_shift() => {
                format!("{} {op} {}", like_result(left), self.count(right))
            }
            Expr::Binary(BinaryOp::Add, _, left, right)
                if let Some(ty) = ty.filter(|ty| ty.is_integer())
                    && let Some(negated) =
                        right.as_int().and_then(|addend| magnitude_of_negative(addend, ty)) =>
            {
                format!("{} - {negated}", like_result(left))
            }
            Expr::Binary(op, _, left, right) => {
                format!("{} {op} {}", like_result(left), self.operand(right, ty.map(Type::offset_type)))
            }
            Expr::Compare(comparison) => self.comparison(comparison),
            Expr::Convert(conversion, value) => format!("{conversion}({})", self.operand(value, None)),
            Expr::Select(condition, then, otherwise) => {
                format!(
                    "select({}, {}, {})",
                    self.operand(condition, None),
                    like_result(then),
                    like_result(otherwise)
                )
            }
            Expr::Lane(vector, index) => format!("lane({}, {index})", self.operand(vector, None)),
            Expr::Load(address, _) => self.address(address),
        }
    }

    fn if_exact(&self, text: impl FnOnce() -> String) -> String {
        if self.detail == Detail::Exact { text() } else { String::new() }
    }

    /// An offset or a shift count, which means the same in every integer type.
    fn count(&self, operand: Operand) -> String {
        self.operand(operand, Some(self.function.type_of(operand)))
    }

    /// What is subscripted or called, which needs no `&`.
    fn base(&self, operand: Operand) -> String {
        match operand {
            Operand::Slot(slot) => self.names.slot(slot),
            Operand::Symbol(symbol) => self.names.symbol(symbol),
            Operand::Var(_) | Operand::Const(_) => self.operand(operand, Some(Type::Ptr)),
        }
    }

    fn address(&self, Address { base, offset }: Address) -> String {
        if base.as_var().is_some() && offset.as_int() == Some(0) {
            format!("*{}", self.base(base))
        } else {
            format!("{}[{}]", self.base(base), self.count(offset))
        }
    }

    fn comparison(&self, Comparison { relation, left, right }: Comparison) -> String {
        let implied_by = |other| (!matches!(other, Operand::Const(_))).then(|| self.function.type_of(other));
        format!(
            "{} {relation} {}",
            self.operand(left, implied_by(right)),
            self.operand(right, implied_by(left))
        )
    }

    fn marks(&self, op: &Op) -> String {
        use BinaryOp::{Add, Mul, Shl, Sub};
        match *op {
            Op::Assign(var, Expr::Binary(Add | Sub | Mul | Shl, Overflow::Wraps, ..))
                if self.function[var].ty.is_integer() =>
            {
                " !wraps".to_owned()
            }
            Op::Assign(_, Expr::Load(_, access)) | Op::Store(_, _, access) => access_marks(access),
            _ => String::new(),
        }
    }

    fn branch(&self, branch: &Branch, next: Option<Block>) -> String {
        let Comparison { left, right, .. } = branch.condition;
        let tests_unknown = right.as_int() == Some(0) && self.operand(left, None) == UNKNOWN;
        let condition = if tests_unknown { UNKNOWN.to_owned() } else { self.comparison(branch.condition) };
        let (then, otherwise) = (self.names.block(branch.then), self.names.block(branch.otherwise));
        let (text, is_taken) = if next == Some(branch.otherwise) {
            (format!("if {condition} goto {then}"), branch.expected)
        } else if next == Some(branch.then) {
            (format!("ifFalse {condition} goto {otherwise}"), branch.expected.map(|holds| !holds))
        } else {
            (format!("if {condition} goto {then} else {otherwise}"), branch.expected)
        };
        let mark = is_taken.map_or("", |is_taken| if is_taken { " !likely" } else { " !unlikely" });
        text + &self.if_exact(|| mark.to_owned())
    }

    fn switch(&self, switch: &Switch, next: Option<Block>) -> String {
        let value = self.operand(switch.value, None);
        let counts_from_zero =
            switch.cases.iter().zip(0..).all(|(case, index)| case.low == index && case.high == index);
        if counts_from_zero && !switch.cases.is_empty() && next == Some(switch.default) {
            return format!(
                "switch {value} goto {}",
                list(switch.cases.iter().map(|case| self.names.block(case.target)))
            );
        }
        let cases = switch.cases.iter().map(|case| {
            let rest = if case.low == case.high { String::new() } else { format!(" to {}", case.high) };
            format!("{}{rest}: {}", case.low, self.names.block(case.target))
        });
        let default = format!("default: {}", self.names.block(switch.default));
        format!("switch {value} {{{}}}", list(cases.chain([default])))
    }

    fn call(&self, call: &Call) -> String {
        let passed = |(&argument, ty): (&Operand, &AbiType)| match ty {
            AbiType::Scalar(_, Signedness::Signed) => self.operand(argument, None),
            _ => self.operand(argument, None) + &self.if_exact(|| format!(" as {}", literal::abi_type(ty))),
        };
        let mut arguments: Vec<String> =
            call.arguments.iter().zip(&call.signature.parameters).map(passed).collect();
        if let (Some(named), Detail::Exact) = (call.signature.named, self.detail) {
            arguments.insert(named.min(arguments.len()), "...".to_owned());
        }
        let mut text = format!("call {}({})", self.base(call.callee), arguments.join(", "));
        if let Some(result) = &call.signature.result {
            text += &self.result_type(result, matches!(call.destination, Destination::Var(_)));
        }
        if let Destination::Memory(address) = call.destination {
            text += &format!(" into {}", self.operand(address, None));
        }
        text
    }

    /// Nothing, where the variable assigned says it all.
    fn result_type(&self, ty: &AbiType, is_assigned: bool) -> String {
        match ty {
            AbiType::Scalar(_, Signedness::Signed) if is_assigned => String::new(),
            _ => self.if_exact(|| format!(" -> {}", literal::abi_type(ty))),
        }
    }

    fn primitive(&self, call: &PrimitiveCall) -> String {
        let arguments = || list(call.arguments.iter().map(|&argument| self.operand(argument, None)));
        let name = match &call.primitive {
            Primitive::Unknown => return UNKNOWN.to_owned(),
            Primitive::Print => return format!("print {}", arguments()),
            Primitive::Asm(asm) => return self.asm(asm, &call.arguments),
            Primitive::AtomicUpdate(op) => return format!("atomic_{op}({})", arguments()),
            Primitive::VaArg(ty) => {
                return format!("va_arg({}){}", arguments(), self.result_type(ty, call.result.is_some()));
            }
            named => {
                Primitive::NAMED.iter().find(|entry| entry.1 == *named).expect("the rest are in the table").0
            }
        };
        format!("{name}({})", arguments())
    }

    fn asm(&self, asm: &InlineAsm, arguments: &[Operand]) -> String {
        let operands = asm.operands.iter().zip(arguments).map(|(operand, &argument)| {
            let name = operand.name.as_ref().map(|name| format!("[{name}] ")).unwrap_or_default();
            let ty = operand.ty.map(|ty| format!(" as {ty}")).unwrap_or_default();
            format!("{name}{} {}{ty}", literal::string(&operand.constraint), self.operand(argument, None))
        });
        let mut text = format!("asm {} ({})", literal::string(&asm.template), list(operands));
        if !asm.clobbers.is_empty() {
            text += &format!(" clobbers {}", list(asm.clobbers.iter().map(literal::string)));
        }
        text
    }
}

fn access_marks(access: Access) -> String {
    let mut marks = String::from(if access.volatile { " !volatile" } else { "" });
    for (name, number) in [("class", access.class.into()), ("field", access.field)] {
        if number != 0 {
            marks += &format!(" !{name}={number}");
        }
    }
    marks
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// `-value`, if that is positive and fits in `ty`, so that adding `value` can be shown as a subtraction.
fn magnitude_of_negative(value: i64, ty: Type) -> Option<i64> {
    let greatest = i64::MAX >> 64_u32.saturating_sub(ty.bits());
    value.checked_neg().filter(|magnitude| (1..=greatest).contains(magnitude))
}

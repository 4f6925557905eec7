//! Reads one instruction. The verifier checks its types afterwards.

use hoist_middle::ir::{
    AbiType, Access, Address, BinaryOp, Block, Branch, Case, Comparison, Conversion, Expr, Op, Operand,
    Overflow, Primitive, Relation, Switch, Type, UnaryOp, Var,
};

use super::body::Body;
use super::marks::Marks;
use super::syntax::{self, Node, Rule};
use crate::tac::{Parsed, error};

impl Body<'_, '_> {
    /// `next` is the block that follows the instruction's own.
    pub(super) fn instruction(&self, node: &Node, next: Option<Block>) -> Parsed<Op> {
        let (form, mut marks) = (node.first(), Marks::of(node));
        let next = || next.expect("a block follows whatever can fall through");
        let operand = || self.operand(&form.child(Rule::operand), None);
        let op = match form.rule() {
            Rule::assignment => self.assignment(&form, &mut marks)?,
            Rule::store => Op::Store(self.address(&form.first())?, operand()?, access(&mut marks)?),
            Rule::call => self.call(&form, None)?,
            Rule::primitive => self.primitive(&form, None)?,
            Rule::asm => self.asm(&form)?,
            Rule::read => Op::primitive(Primitive::Read, &[], Some(self.var(&form.child(Rule::name))?)),
            Rule::print => Op::primitive(Primitive::Print, &[operand()?], None),
            Rule::jump => Op::Jump(self.block(&form.child(Rule::name))?),
            Rule::branch => Op::Branch(self.branch(&form, next, &mut marks)?),
            Rule::switch => Op::Switch(Box::new(self.switch(&form, next)?)),
            Rule::leave => {
                let ty = self.function.signature.result.as_ref().map(AbiType::operand_type);
                Op::Return(form.optional(Rule::operand).map(|value| self.operand(&value, ty)).transpose()?)
            }
            _ if form.text() == "trap" => Op::Trap,
            _ => Op::Unreachable,
        };
        marks.finish().map(|()| op)
    }

    /// `implied` is the type of a constant that has no suffix.
    pub(super) fn operand(&self, node: &Node, implied: Option<Type>) -> Parsed<Operand> {
        let inner = node.first();
        match inner.rule() {
            Rule::number => syntax::constant(&inner, implied),
            Rule::name => self.var(&inner).map(Operand::Var),
            _ => match self.named(&inner.first())? {
                Operand::Var(_) => error(inner.span(), "a variable has no address; declare a slot instead"),
                address => Ok(address),
            },
        }
    }

    pub(super) fn base(&self, node: &Node) -> Parsed<Operand> {
        let inner = node.first();
        if inner.rule() == Rule::number {
            syntax::constant(&inner, Some(Type::Ptr))
        } else {
            self.named(&inner)
        }
    }

    fn address(&self, node: &Node) -> Parsed<Address> {
        let base = self.base(&node.first())?;
        match node.optional(Rule::operand) {
            Some(offset) => Ok(Address { base, offset: self.operand(&offset, Some(Type::I64))? }),
            None => Ok(Address::at(base, 0)),
        }
    }

    fn assignment(&self, node: &Node, marks: &mut Marks) -> Parsed<Op> {
        let var = self.var(&node.first())?;
        let (ty, value) = (self.function[var].ty, node.children().nth(1).expect("an assignment has a value"));
        let expr = match value.rule() {
            Rule::call => return self.call(&value, Some(var)),
            Rule::primitive => return self.named_operation(&value, var),
            Rule::unknown => return Ok(Op::primitive(Primitive::Unknown, &[], Some(var))),
            Rule::load => Expr::Load(self.address(&value.first())?, access(marks)?),
            Rule::unary => {
                let op = if value.first().text() == "-" { UnaryOp::Neg } else { UnaryOp::Not };
                Expr::Unary(op, self.operand(&value.child(Rule::operand), Some(ty))?)
            }
            Rule::binary => self.binary(&value, ty, marks)?,
            _ => Expr::Copy(self.operand(&value, Some(ty))?),
        };
        Ok(Op::Assign(var, expr))
    }

    fn binary(&self, node: &Node, ty: Type, marks: &mut Marks) -> Parsed<Expr> {
        let Some(op) = BinaryOp::from_spelling(node.child(Rule::operator).text()) else {
            return self.comparison(node).map(Expr::Compare);
        };
        let (left, right) = (node.child(Rule::operand), node.nth(Rule::operand, 1));
        let right_type = if op.is_shift() { Type::I64 } else { ty.offset_type() };
        let mut right = self.operand(&right, Some(right_type))?;
        if let Some(count) = right.as_int().filter(|_| op.is_shift()) {
            right = Operand::int(Type::I32, count);
        }
        let can_overflow =
            ty.is_integer() && matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl);
        let overflow = if can_overflow && !marks.flag("wraps") { Overflow::Never } else { Overflow::Wraps };
        Ok(Expr::Binary(op, overflow, self.operand(&left, Some(ty))?, right))
    }

    /// Reads the operator and the two operands among a node's children.
    fn comparison(&self, node: &Node) -> Parsed<Comparison> {
        let operator = node.child(Rule::operator);
        let Some(relation) = Relation::from_spelling(operator.text()) else {
            let wanted = if node.rule() == Rule::branch { "a comparison" } else { "an operator" };
            return error(operator.span(), format!("'{}' is not {wanted}", operator.text()));
        };
        let implied_by = |other: &Node| match other.first().rule() {
            Rule::number => Ok(None),
            _ => self.operand(other, None).map(|other| Some(self.function.type_of(other))),
        };
        let (left, right) = (node.child(Rule::operand), node.nth(Rule::operand, 1));
        Ok(Comparison {
            relation,
            left: self.operand(&left, implied_by(&right)?)?,
            right: self.operand(&right, implied_by(&left)?)?,
        })
    }

    /// `x = name(operands)`, which is an expression or else a primitive.
    fn named_operation(&self, node: &Node, var: Var) -> Parsed<Op> {
        let (name, ty) = (node.first().text(), self.function[var].ty);
        let operands: Vec<Node> = node.all(Rule::operand).collect();
        let expr = match (name, operands.as_slice()) {
            _ if node.optional(Rule::result).is_some() => return self.primitive(node, Some(var)),
            ("select", [condition, then, otherwise]) => Expr::Select(
                self.operand(condition, None)?,
                self.operand(then, Some(ty))?,
                self.operand(otherwise, Some(ty))?,
            ),
            ("lane", [vector, index]) => Expr::Lane(self.operand(vector, None)?, syntax::integer(index)?),
            ("wide", [number]) => match syntax::bit_pattern(number.text(), ty) {
                Some(bits) => Expr::Wide([bits as u64, (bits >> 64) as u64]),
                None => return error(number.span(), format!("this is not a constant of type {ty}")),
            },
            (_, [operand]) if let Some(op) = UnaryOp::from_spelling(name) => {
                Expr::Unary(op, self.operand(operand, Some(ty))?)
            }
            (_, [operand]) if let Some(conversion) = Conversion::from_spelling(name) => {
                Expr::Convert(conversion, self.operand(operand, None)?)
            }
            _ => return self.primitive(node, Some(var)),
        };
        Ok(Op::Assign(var, expr))
    }

    fn branch(&self, node: &Node, next: impl FnOnce() -> Block, marks: &mut Marks) -> Parsed<Branch> {
        let condition = self.comparison(node)?;
        let taken = self.block(&node.child(Rule::name))?;
        let other = node.all(Rule::name).nth(1).map_or_else(|| Ok(next()), |name| self.block(&name))?;
        let is_likely =
            if marks.flag("likely") { Some(true) } else { marks.flag("unlikely").then_some(false) };
        Ok(match node.first().text() {
            "if" => Branch { condition, then: taken, otherwise: other, expected: is_likely },
            _ => Branch {
                condition,
                then: other,
                otherwise: taken,
                expected: is_likely.map(|is_likely| !is_likely),
            },
        })
    }

    fn switch(&self, node: &Node, next: impl FnOnce() -> Block) -> Parsed<Switch> {
        let mut cases = Vec::new();
        for (name, index) in node.all(Rule::name).zip(0..) {
            cases.push(Case { low: index, high: index, target: self.block(&name)? });
        }
        for case in node.all(Rule::case) {
            let low = syntax::integer(&case.first())?;
            let high = case.all(Rule::integer).nth(1).map_or(Ok(low), |high| syntax::integer(&high))?;
            cases.push(Case { low, high, target: self.block(&case.child(Rule::name))? });
        }
        let default = node
            .optional(Rule::default)
            .map_or_else(|| Ok(next()), |default| self.block(&default.first()))?;
        Ok(Switch { value: self.operand(&node.child(Rule::operand), None)?, cases, default })
    }
}

fn access(marks: &mut Marks) -> Parsed<Access> {
    Ok(Access {
        volatile: marks.flag("volatile"),
        class: marks.value("class", Rule::integer, syntax::integer)?.unwrap_or(0),
        field: marks.value("field", Rule::integer, syntax::integer)?.unwrap_or(0),
    })
}

//! Conditions: as branches where they choose a path, and as 0 or 1 where they are values.

use hoist_middle::ir::{self, Block, Expr, Operand, Relation};

use super::expression::Value;
use super::function::Lowerer;
use crate::typed::{Builtin, Comparison, ExprId, ExprKind};
use crate::types::Type;

impl Lowerer<'_> {
    /// Lowers `then` to run only when the truth of `condition` is `wanted`.
    pub(super) fn when(&mut self, condition: ExprId, wanted: bool, then: impl FnOnce(&mut Self)) {
        let (inside, after) = (self.builder.new_block(), self.builder.new_block());
        if wanted {
            self.branch(condition, inside, after);
        } else {
            self.branch(condition, after, inside);
        }
        self.builder.join(inside);
        then(self);
        self.builder.join(after);
    }

    /// Lowers both alternatives, the first to run when `condition` holds and the second otherwise.
    pub(super) fn choose<T>(
        &mut self,
        condition: ExprId,
        alternatives: [T; 2],
        mut lower: impl FnMut(&mut Self, T),
    ) {
        let [then, otherwise, after] = [(); 3].map(|()| self.builder.new_block());
        let [first, second] = alternatives;
        self.branch(condition, then, otherwise);
        self.builder.join(then);
        lower(self, first);
        self.builder.jump(after);
        self.builder.join(otherwise);
        lower(self, second);
        self.builder.join(after);
    }

    pub(super) fn branch(&mut self, condition: ExprId, then: Block, otherwise: Block) {
        self.branch_expecting(condition, then, otherwise, None);
    }

    fn branch_expecting(&mut self, condition: ExprId, then: Block, otherwise: Block, expected: Option<bool>) {
        let (condition, is_negated) = self.bare_condition(condition);
        let (then, otherwise) = if is_negated { (otherwise, then) } else { (then, otherwise) };
        let expected = expected.map(|holds| holds != is_negated);
        match self.body[condition].kind {
            ExprKind::And(left, right) => {
                let middle = self.builder.new_block();
                self.branch_expecting(left, middle, otherwise, expected.filter(|&holds| holds));
                self.builder.join(middle);
                self.branch_expecting(right, then, otherwise, expected);
            }
            ExprKind::Or(left, right) => {
                let middle = self.builder.new_block();
                self.branch_expecting(left, then, middle, expected.filter(|&holds| !holds));
                self.builder.join(middle);
                self.branch_expecting(right, then, otherwise, expected);
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.branch_expecting(second, then, otherwise, expected);
            }
            ExprKind::Conditional { condition, then: first, otherwise: second } => {
                self.choose(condition, [first, second], |lowerer, alternative| {
                    lowerer.branch_expecting(alternative, then, otherwise, expected);
                });
            }
            ExprKind::Builtin(Builtin::Expect, operands) => {
                let operands = &self.body[operands];
                self.branch_expecting(operands[0], then, otherwise, Some(!self.is_zero(operands[1])));
            }
            _ => {
                let comparison = self.comparison(condition);
                self.builder.branch(comparison, then, otherwise, expected);
            }
        }
    }

    /// Whether `condition` holds, as 0 or 1 in the type `ty`.
    pub(super) fn truth(&mut self, whole: ExprId, ty: ir::Type) -> Operand {
        let (condition, is_negated) = match self.body[whole].kind {
            ExprKind::Not(_) | ExprKind::Compare(..) | ExprKind::Convert(_) => self.bare_condition(whole),
            _ => (whole, false),
        };
        if matches!(self.body[condition].kind, ExprKind::And(..) | ExprKind::Or(..)) {
            let result = self.builder.function.temporary(ty);
            self.choose(whole, [1, 0], |lowerer, truth| {
                lowerer.builder.assign(result, Operand::int(ty, truth))
            });
            return result.into();
        }
        let mut comparison = self.comparison(condition);
        if is_negated {
            if self.builder.type_of(comparison.left).is_float() && !comparison.relation.is_equality() {
                // With a NaN, an ordering and its opposite are both false.
                let holds = self.builder.compute(ir::Type::I32, Expr::Compare(comparison));
                comparison = self.is_nonzero(holds);
            }
            comparison.relation = comparison.relation.negated();
        }
        self.builder.compute(ty, Expr::Compare(comparison))
    }

    /// Strips from a condition what does not change its truth, or only inverts it.
    /// Returns what is left, and whether that has the opposite truth.
    fn bare_condition(&self, mut condition: ExprId) -> (ExprId, bool) {
        let mut is_negated = false;
        loop {
            let expr = &self.body[condition];
            condition = match expr.kind {
                ExprKind::Not(operand) => {
                    is_negated = !is_negated;
                    operand
                }
                ExprKind::Convert(operand) if self.keeps_truth(self.body[operand].ty, expr.ty) => operand,
                ExprKind::Compare(test @ (Comparison::Equal | Comparison::NotEqual), left, right)
                    if self.is_zero(right) && self.is_logical(left) =>
                {
                    is_negated ^= test == Comparison::Equal;
                    left
                }
                _ => return (condition, is_negated),
            };
        }
    }

    /// Whether a conversion gives zero for zero alone.
    fn keeps_truth(&self, from: Type, to: Type) -> bool {
        let is_integral = |ty| self.types.is_integer(ty) || self.types.is_pointer(ty);
        if self.types.is_bool(to) {
            return !self.types.is_complex(from);
        }
        is_integral(from) && is_integral(to) && self.unit.size(from) <= self.unit.size(to)
    }

    /// Whether an expression is better branched on than computed and compared with zero.
    fn is_logical(&self, expr: ExprId) -> bool {
        match self.body[expr].kind {
            ExprKind::Convert(operand) => self.keeps_truth(self.body[operand].ty, self.body[expr].ty),
            ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Compare(..) => true,
            ExprKind::Conditional { .. } | ExprKind::Builtin(Builtin::Expect | Builtin::Overflows(_), _) => {
                true
            }
            _ => false,
        }
    }

    /// Whether an expression is the integer or pointer constant zero.
    pub(super) fn is_zero(&self, expr: ExprId) -> bool {
        matches!(self.body[expr].kind, ExprKind::Integer(bits) if bits.get() == 0)
    }

    /// Evaluates the operands of one comparison that holds when `condition` does.
    fn comparison(&mut self, condition: ExprId) -> ir::Comparison {
        let expr = &self.body[condition];
        let comparison = match expr.kind {
            ExprKind::Compare(comparison, left, right) => {
                let relation = self.relation(comparison, self.body[left].ty);
                match (self.value(left), self.value(right)) {
                    (Value::Complex(left), Value::Complex(right)) => {
                        self.compare_complex(relation, left, right)
                    }
                    (left, right) => ir::Comparison { relation, left: left.scalar(), right: right.scalar() },
                }
            }
            ExprKind::Builtin(Builtin::Overflows(operator), operands) => self.overflows(operator, operands),
            _ => {
                let value = self.scalar(condition);
                self.is_nonzero(value)
            }
        };
        self.at(expr.span);
        comparison
    }

    pub(super) fn is_nonzero(&self, value: Operand) -> ir::Comparison {
        let zero = Operand::int(self.builder.type_of(value), 0);
        ir::Comparison { relation: Relation::Ne, left: value, right: zero }
    }

    /// The IR's relation for a comparison of operands of type `ty`.
    pub(super) fn relation(&self, comparison: Comparison, ty: Type) -> Relation {
        let is_signed = self.types.is_signed(ty) || self.types.is_float(ty);
        match (comparison, is_signed) {
            (Comparison::Equal, _) => Relation::Eq,
            (Comparison::NotEqual, _) => Relation::Ne,
            (Comparison::Less, true) => Relation::Lt,
            (Comparison::LessEqual, true) => Relation::Le,
            (Comparison::Greater, true) => Relation::Gt,
            (Comparison::GreaterEqual, true) => Relation::Ge,
            (Comparison::Less, false) => Relation::UnsignedLt,
            (Comparison::LessEqual, false) => Relation::UnsignedLe,
            (Comparison::Greater, false) => Relation::UnsignedGt,
            (Comparison::GreaterEqual, false) => Relation::UnsignedGe,
        }
    }
}

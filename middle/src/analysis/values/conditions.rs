//! Comparisons: what taking a branch teaches, and which later tests and selections that decides.

use cranelift_entity::EntityRef;

use super::{Range, Term, Undo, ValueGraph};
use crate::evaluate::{self, Value};
use crate::ir::{
    BinaryOp, Block, Comparison, Conversion, Expr, Function, Linkage, Op, Operand, Relation, Type, UnaryOp,
};

/// Past this many cases, looking for the ones that lead to each target would be quadratic.
const MOST_CASES: usize = 512;

/// A set of the ways in which two values can compare. Floats use the signed order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Outcomes(u8);

impl Outcomes {
    const EQUAL: u8 = 0b1;
    // Two unequal integers have a signed order and an unsigned one, which makes four outcomes.
    const LESS: u8 = 0b00110;
    const GREATER: u8 = 0b11000;
    const BELOW: u8 = 0b01010;
    const ABOVE: u8 = 0b10100;
    const UNORDERED: u8 = 0b100000;

    fn any(ty: Type) -> Outcomes {
        Outcomes(Self::EQUAL | Self::LESS | Self::GREATER | if ty.is_float() { Self::UNORDERED } else { 0 })
    }

    /// Those in which the relation is true, or false.
    fn when(relation: Relation, holds: bool) -> Outcomes {
        let satisfying = match relation {
            Relation::Eq => Self::EQUAL,
            Relation::Ne => !Self::EQUAL,
            Relation::Lt => Self::LESS,
            Relation::Le => Self::LESS | Self::EQUAL,
            Relation::Gt => Self::GREATER,
            Relation::Ge => Self::GREATER | Self::EQUAL,
            Relation::UnsignedLt => Self::BELOW,
            Relation::UnsignedLe => Self::BELOW | Self::EQUAL,
            Relation::UnsignedGt => Self::ABOVE,
            Relation::UnsignedGe => Self::ABOVE | Self::EQUAL,
        };
        Outcomes(if holds { satisfying } else { !satisfying })
    }

    fn between(a: Range, b: Range) -> Outcomes {
        let only_if = |possible: bool, outcomes: u8| if possible { outcomes } else { 0 };
        let can_equal = |a: Range, b: Range| a.low <= b.high && (b.low != b.high || b.low & !a.ones == 0);
        let signed = only_if(a.low < b.high, Self::LESS) | only_if(a.high > b.low, Self::GREATER);
        let unsigned =
            only_if(a.is_natural() && b.is_natural(), Self::LESS & Self::ABOVE | Self::GREATER & Self::BELOW);
        Outcomes(only_if(can_equal(a, b) && can_equal(b, a), Self::EQUAL) | signed & !unsigned)
    }

    fn and(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 & other.0)
    }
}

/// What a terminator tests, over terms.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Test {
    Nothing,
    Condition(Comparison),
    Value(Term),
}

fn ordered(comparison: Comparison) -> Comparison {
    if comparison.right < comparison.left { comparison.swapped() } else { comparison }
}

impl ValueGraph<'_> {
    pub(crate) fn test(&mut self, function: &Function, terminator: &Op) -> Test {
        match terminator {
            Op::Branch(branch) => {
                let Comparison { relation, left, right } = branch.condition;
                let (left, right) = (self.read(function, left), self.read(function, right));
                Test::Condition(Comparison { relation, left, right })
            }
            Op::Switch(switch) => Test::Value(self.read(function, switch.value)),
            _ => Test::Nothing,
        }
    }

    /// Where the terminator with that test must go, if that is known.
    pub(crate) fn target(&self, terminator: &Op, test: Test) -> Option<Block> {
        match (terminator, test) {
            (Op::Branch(branch), Test::Condition(condition)) => {
                self.decide(condition).map(|holds| if holds { branch.then } else { branch.otherwise })
            }
            (Op::Switch(switch), Test::Value(value)) => value.as_int().map(|value| switch.target(value)),
            (Op::Jump(target), _) => Some(*target),
            _ => None,
        }
    }

    /// Learns what follows from the terminator with that test going to `target`.
    pub(crate) fn take_edge(&mut self, terminator: &Op, test: Test, target: Block) {
        match (terminator, test) {
            (Op::Branch(branch), Test::Condition(condition)) if branch.then != branch.otherwise => {
                self.assume(condition, target == branch.then);
            }
            (Op::Switch(switch), Test::Value(value))
                if target != switch.default && switch.cases.len() <= MOST_CASES =>
            {
                let mut cases = switch.cases.iter().filter(|case| case.target == target);
                if let Some(first) = cases.next() {
                    let high = cases.next_back().unwrap_or(first).high;
                    self.narrow(value, Range { low: first.low, high, ones: -1 });
                }
            }
            _ => {}
        }
    }

    fn assume(&mut self, comparison: Comparison, holds: bool) {
        let Comparison { relation, left, right } = ordered(comparison);
        let ty = self.type_of(left);
        let known = self.outcomes.get(&(left, right)).copied();
        self.undo.push(Undo::Outcomes((left, right), known));
        self.outcomes
            .insert((left, right), known.unwrap_or(Outcomes::any(ty)).and(Outcomes::when(relation, holds)));
        if let Some((inner, same)) = self.tested_comparison(comparison) {
            self.assume(inner, holds == same);
        }
        if Range::describes(ty) {
            let relation = if holds { relation } else { relation.negated() };
            let (a, b) = (self.range(left), self.range(right));
            self.narrow(left, a.given(relation, b));
            self.narrow(right, b.given(relation.swapped(), a));
        }
    }

    fn narrow(&mut self, value: Term, range: Range) {
        if let Operand::Var(node) = value {
            let old = self.nodes[node.index()].range;
            self.nodes[node.index()].range = old.and(range);
            self.undo.push(Undo::Range(node, old));
        }
    }

    /// Whether a comparison of scalars holds, if that is known.
    fn decide(&self, comparison: Comparison) -> Option<bool> {
        let Comparison { relation, left, right } = ordered(comparison);
        if let Some((left, right)) = Value::of(left).zip(Value::of(right)) {
            let folds = self.environment.folds_comparison(relation, left, right);
            return folds.then(|| evaluate::compare(relation, left, right));
        }
        let ty = self.type_of(left);
        let mut possible = self.outcomes.get(&(left, right)).copied().unwrap_or(Outcomes::any(ty));
        if left == right {
            possible = possible.and(Outcomes(Outcomes::EQUAL | Outcomes::UNORDERED));
        } else if right.as_int() == Some(0) && self.is_object_address(left) {
            possible = possible.and(Outcomes(Outcomes::ABOVE));
        } else if Range::describes(ty) {
            possible = possible.and(Outcomes::between(self.range(left), self.range(right)));
        }
        let excluded =
            [true, false].into_iter().find(|&holds| possible.and(Outcomes::when(relation, !holds)).0 == 0);
        excluded.or_else(|| {
            let (inner, same) = self.tested_comparison(comparison)?;
            self.decide(inner).map(|holds| holds == same)
        })
    }

    fn is_object_address(&self, value: Term) -> bool {
        match self
            .with_constant(BinaryOp::Add, value)
            .filter(|&(_, offset)| offset > 0)
            .map_or(value, |(base, _)| base)
        {
            Operand::Slot(_) => true,
            Operand::Symbol(symbol) => {
                let data = &self.aliases.symbols()[symbol];
                data.linkage != Linkage::Weak && !data.attributes.may_be_null
            }
            Operand::Var(_) | Operand::Const(_) => false,
        }
    }

    /// For a test of another comparison's result: that comparison, and whether the two have the same truth.
    pub(crate) fn tested_comparison(&self, comparison: Comparison) -> Option<(Comparison, bool)> {
        let Comparison { relation, left, right } = ordered(comparison);
        let constant = right.as_int().filter(|_| relation.is_equality())?;
        let (inner, if_true, if_false) = match self.recipe(left)? {
            Expr::Compare(inner) => (inner, 1, 0),
            Expr::Select(condition, then, otherwise) => {
                (self.as_comparison(condition), then.as_int()?, otherwise.as_int()?)
            }
            _ => return None,
        };
        ((if_true == constant) != (if_false == constant))
            .then_some((inner, (if_true == constant) == (relation == Relation::Eq)))
    }

    /// A mask and a test for zero, in place of a remainder, of a shift and a mask, or of a test for one bit's
    /// value.
    pub(crate) fn as_mask_test(&mut self, comparison: Comparison) -> Option<Comparison> {
        let Comparison { relation, left, right } = comparison;
        let ty = Some(self.type_of(left)).filter(|&ty| Range::describes(ty) && relation.is_equality())?;
        let Expr::Binary(op, _, inner, constant) = self.recipe(left)? else { return None };
        let power = constant.as_int().filter(|&constant| constant > 0 && constant.count_ones() == 1)?;
        let (value, mask, relation) = match (op, right.as_int()?) {
            (BinaryOp::Rem, 0) => (inner, power - 1, relation),
            (BinaryOp::And, bit) if bit == power => (inner, bit, relation.negated()),
            (BinaryOp::And, 0) if power == 1 => {
                let (value, count) = self.with_constant(BinaryOp::UnsignedShr, inner)?;
                (value, (0..i64::from(ty.bits().min(31))).contains(&count).then(|| 1 << count)?, relation)
            }
            _ => return None,
        };
        let left = self.make_binary(BinaryOp::And, value, Operand::int(ty, mask));
        Some(Comparison { relation, left, right: Operand::int(ty, 0) })
    }

    /// The comparison that holds when an integer is not zero.
    fn as_comparison(&self, condition: Term) -> Comparison {
        match self.recipe(condition) {
            Some(Expr::Compare(comparison)) => comparison,
            _ => Comparison {
                relation: Relation::Ne,
                left: condition,
                right: Operand::int(self.type_of(condition), 0),
            },
        }
    }

    /// The negation of a value that is a comparison's result.
    pub(super) fn opposite(&mut self, ty: Type, value: Term) -> Option<Term> {
        let Expr::Compare(comparison) = self.recipe(value)? else { return None };
        let negated = comparison.negated(self.type_of(comparison.left))?;
        Some(self.make(ty, Expr::Compare(negated)))
    }

    pub(super) fn simplify_comparison(&mut self, ty: Type, comparison: Comparison) -> Option<Term> {
        if let Some(holds) = self.decide(comparison) {
            return Some(Operand::int(ty, holds.into()));
        }
        if let Some((inner, same)) = self.tested_comparison(comparison) {
            let inner = if same { inner } else { inner.negated(self.type_of(inner.left))? };
            return Some(self.make(ty, Expr::Compare(inner)));
        }
        if let Some(masked) = self.as_mask_test(comparison) {
            return Some(self.make(ty, Expr::Compare(masked)));
        }
        let Comparison { relation, left, right } = comparison;
        let is_already_truth = relation == Relation::Ne
            && right.as_int() == Some(0)
            && self.type_of(left).is_integer()
            && self.range(left).is_boolean();
        is_already_truth.then(|| self.resize(ty, Conversion::ZeroExtend, left))
    }

    pub(super) fn simplify_select(
        &mut self,
        ty: Type,
        condition: Term,
        then: Term,
        otherwise: Term,
    ) -> Option<Term> {
        let comparison = self.as_comparison(condition);
        if let Some(holds) = self.decide(comparison).or((then == otherwise).then_some(true)) {
            return Some(if holds { then } else { otherwise });
        }
        if !ty.is_integer() || ty == Type::I128 {
            return None;
        }
        let expr = match (then.as_int(), otherwise.as_int()) {
            (Some(1), Some(0)) => Expr::Compare(comparison),
            (Some(0), Some(1)) => Expr::Compare(comparison.negated(self.type_of(comparison.left))?),
            _ => comparison
                .extremum(then, otherwise)
                .or_else(|| self.magnitude(comparison, then, otherwise))?,
        };
        Some(self.make(ty, expr))
    }

    /// `x < 0 ? -x : x` and its other spellings.
    fn magnitude(&self, comparison: Comparison, then: Term, otherwise: Term) -> Option<Expr> {
        let (if_negative, if_positive) = match comparison.relation {
            Relation::Lt | Relation::Le => (then, otherwise),
            Relation::Gt | Relation::Ge => (otherwise, then),
            _ => return None,
        };
        let matches = comparison.right.as_int() == Some(0)
            && if_positive == comparison.left
            && self.operand_of(UnaryOp::Neg, if_negative) == Some(if_positive);
        matches.then_some(Expr::Unary(UnaryOp::Abs, if_positive))
    }
}

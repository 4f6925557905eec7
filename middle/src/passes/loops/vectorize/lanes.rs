//! Builds the vector loop's code: its loads and stores in order, its counters and its accumulators.
//!
//! A value of the original loop becomes one vector or several, as its lanes are narrow or wide.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Refusal;
use super::plan::{Plan, Reduction};
use crate::analysis::Range;
use crate::analysis::loops::{Body, Induction, Reading, Stream, Sum};
use crate::evaluate::Value;
use crate::ir::{Address, BinaryOp, Conversion, Expr, Function, Inst, Op, Operand, Type, Var};
use crate::passes::loops::editor::Editor;
use crate::passes::loops::emit::long;

pub(super) const NO_SUCH_VECTOR: Refusal = "one of its operations has no vector form";

/// The vectors that hold one value for a chunk of iterations, in the order of their addresses.
pub(super) type Parts = SmallVec<[Operand; 4]>;

pub(super) struct VectorCode {
    /// What runs once, before the loop.
    pub(super) setup: Vec<Op>,
    pub(super) body: Vec<Op>,
    /// How many iterations earlier chunks have covered.
    pub(super) done: Var,
    /// The vectors of each reduction.
    pub(super) accumulators: Vec<Vec<Var>>,
    /// Roughly how many machine instructions the body takes.
    pub(super) cost: usize,
}

/// A translation under way. The editor's pending code is the setup.
pub(super) struct Lanes<'a, 'e, 'c> {
    pub(super) editor: &'a mut Editor<'e, 'c>,
    pub(super) body: &'a Body<'a>,
    pub(super) induction: &'a Induction,
    pub(super) plan: &'a Plan,
    code: VectorCode,
    /// The vectors made so far for a variable, by the type of their lanes.
    pub(super) made: FxHashMap<(Var, Type), Parts>,
    /// The invariant loads, which the setup makes.
    pub(super) scalars: FxHashMap<Var, Operand>,
    ranges: FxHashMap<Var, Range>,
    splats: FxHashMap<(Sum, Type), Operand>,
    counters: FxHashMap<(Sum, i64, Type), Parts>,
    /// The steps of the counters, which come last in the body.
    steps: Vec<Op>,
}

impl<'a, 'e, 'c> Lanes<'a, 'e, 'c> {
    pub(super) fn translate(
        editor: &'a mut Editor<'e, 'c>,
        body: &'a Body<'a>,
        induction: &'a Induction,
        plan: &'a Plan,
    ) -> Result<VectorCode, Refusal> {
        let done = editor.function.temporary(Type::I64);
        let mut lanes = Lanes {
            code: VectorCode { setup: Vec::new(), body: Vec::new(), done, accumulators: Vec::new(), cost: 2 },
            made: FxHashMap::default(),
            scalars: FxHashMap::default(),
            ranges: find_ranges(editor, body),
            splats: FxHashMap::default(),
            counters: FxHashMap::default(),
            steps: Vec::new(),
            editor,
            body,
            induction,
            plan,
        };
        plan.reductions.iter().try_for_each(|reduction| lanes.start_reduction(reduction))?;
        plan.streams.iter().try_for_each(|stream| lanes.access(stream))?;
        for (reduction, parts) in plan.reductions.iter().zip(lanes.code.accumulators.clone()) {
            let totals = lanes.compute(reduction.var, lanes.editor.function[reduction.var].ty)?;
            lanes.steps.extend(parts.into_iter().zip(totals).map(|(part, total)| Op::copy(part, total)));
        }
        lanes.code.body.append(&mut lanes.steps);
        Ok(VectorCode { setup: std::mem::take(&mut lanes.editor.pending), ..lanes.code })
    }

    pub(super) fn part_count(&self, lane: Type) -> usize {
        (self.plan.width * lane.bytes() / 16) as usize
    }

    /// The type of the vectors with those lanes. Lanes too narrow to fill one are of no use.
    pub(super) fn vector_of(&self, lane: Type) -> Result<Type, Refusal> {
        lane.vector().filter(|_| self.part_count(lane) > 0).ok_or(NO_SUCH_VECTOR)
    }

    pub(super) fn range(&self, operand: Operand) -> Range {
        range_of(self.editor.function, &self.ranges, operand)
    }

    /// Adds an instruction to the body.
    pub(super) fn emit(&mut self, ty: Type, expr: Expr) -> Operand {
        let var = self.editor.function.temporary(ty);
        self.code.cost += cost(ty, &expr);
        self.code.body.push(Op::Assign(var, expr));
        var.into()
    }

    /// Adds one instruction for each part of a value.
    pub(super) fn emit_parts(&mut self, lane: Type, expr: impl Fn(usize) -> Expr) -> Result<Parts, Refusal> {
        let ty = self.vector_of(lane)?;
        Ok((0..self.part_count(lane)).map(|part| self.emit(ty, expr(part))).collect())
    }

    fn start_reduction(&mut self, reduction: &Reduction) -> Result<(), Refusal> {
        let lane = self.editor.function[reduction.var].ty;
        let ty = self.vector_of(lane)?;
        let neutral = match reduction.op {
            BinaryOp::Add | BinaryOp::Xor => Operand::int(lane, 0),
            BinaryOp::Mul if lane.is_float() => {
                self.editor.value(lane, Expr::Convert(Conversion::SignedToFloat, long(1)))
            }
            BinaryOp::Mul => Operand::int(lane, 1),
            // These operations are not disturbed by meeting a value twice.
            _ => reduction.var.into(),
        };
        let start = self.editor.value(ty, Expr::Convert(Conversion::Splat, neutral));
        let parts: Vec<Var> = (0..self.part_count(lane)).map(|_| self.editor.variable(start)).collect();
        self.made.insert((reduction.var, lane), parts.iter().map(|&part| part.into()).collect());
        self.code.accumulators.push(parts);
        Ok(())
    }

    fn access(&mut self, stream: &Stream) -> Result<(), Refusal> {
        let first = self.editor.sum(&stream.first.variable_part(), Type::Ptr);
        let op = self.editor.function[stream.inst].op.clone();
        if stream.stride == 0 {
            let value = self
                .editor
                .value(stream.ty, Expr::Load(Address::at(first, stream.first.constant), stream.access));
            self.scalars.extend(op.defined().zip(Some(value)));
            return Ok(());
        }
        let [distance, pointer] = [Type::I64, Type::Ptr].map(|ty| self.editor.function.temporary(ty));
        self.code.body.push(Op::Assign(
            distance,
            Expr::binary(BinaryOp::Mul, self.code.done.into(), long(stream.stride)),
        ));
        self.code.body.push(Op::Assign(pointer, Expr::binary(BinaryOp::Add, first, distance.into())));
        let lowest =
            stream.first.constant.wrapping_add(stream.stride.min(0) * i64::from(self.plan.width - 1));
        let address = |part: usize| Address::at(pointer.into(), lowest.wrapping_add(16 * part as i64));
        let lane = stream.ty.offset_type();
        if let Op::Store(_, value, _) = op {
            for (part, vector) in self.get(stream.inst, value, lane)?.into_iter().enumerate() {
                self.code.cost += 1;
                self.code.body.push(Op::Store(address(part), vector, stream.access));
            }
        } else if let Some(var) = op.defined() {
            let parts = self.emit_parts(lane, |part| Expr::Load(address(part), stream.access))?;
            self.made.insert((var, lane), parts);
        }
        Ok(())
    }

    /// An invariant integer in every lane.
    pub(super) fn splat_sum(&mut self, sum: &Sum, lane: Type) -> Result<Parts, Refusal> {
        let ty = self.vector_of(lane)?;
        let vector = *self.splats.entry((sum.clone(), lane)).or_insert_with(|| {
            let scalar = self.editor.sum(sum, lane);
            self.editor.value(ty, Expr::Convert(Conversion::Splat, scalar))
        });
        Ok(Parts::from_elem(vector, self.part_count(lane)))
    }

    /// An invariant in every lane.
    pub(super) fn splat(&mut self, scalar: Operand, lane: Type) -> Result<Parts, Refusal> {
        let from = self.editor.function.type_of(scalar);
        if from.offset_type().is_integer() {
            return self.splat_sum(&Sum::of(scalar, Reading::Signed), lane);
        }
        let ty = self.vector_of(lane)?;
        Ok(Parts::from_elem(
            self.editor.value(ty, Expr::Convert(Conversion::Splat, scalar)),
            self.part_count(lane),
        ))
    }

    /// Vectors that count along with the iterations, from `first` by `stride`.
    pub(super) fn counter(&mut self, first: &Sum, stride: i64, lane: Type) -> Result<Parts, Refusal> {
        let key = (first.clone(), stride, lane);
        if let Some(parts) = self.counters.get(&key) {
            return Ok(parts.clone());
        }
        let (ty, width) = (self.vector_of(lane)?, self.plan.width);
        let start = self.splat_sum(&first.variable_part(), lane)?[0];
        let step = self.splat_sum(&stride.wrapping_mul(width.into()).into(), lane)?[0];
        let mut parts = Parts::new();
        for part in 0..self.part_count(lane) as u32 {
            let offsets = (0..ty.lanes()).fold(0, |bits, index| {
                let place = part * ty.lanes() + index;
                let iteration = if self.plan.descends { width - 1 - place } else { place };
                bits | Value::new(
                    lane,
                    stride.wrapping_mul(iteration.into()).wrapping_add(first.constant) as u128,
                )
                .bits()
                    << (index * lane.bits())
            });
            let offsets = self.editor.value(ty, Value::new(ty, offsets).to_expr());
            let values = if first.terms.is_empty() {
                offsets
            } else {
                self.editor.value(ty, Expr::binary(BinaryOp::Add, start, offsets))
            };
            let var = self.editor.variable(values);
            self.steps.push(Op::Assign(var, Expr::binary(BinaryOp::Add, var.into(), step)));
            self.code.cost += 1;
            parts.push(var.into());
        }
        self.counters.insert(key, parts.clone());
        Ok(parts)
    }
}

fn range_of(function: &Function, ranges: &FxHashMap<Var, Range>, operand: Operand) -> Range {
    match operand {
        Operand::Const(constant) => Range::exactly(constant),
        _ => operand
            .as_var()
            .and_then(|var| ranges.get(&var).copied())
            .unwrap_or(Range::full(function.type_of(operand))),
    }
}

/// The ranges of the loop's integers, and of the invariants that its preheader computes.
fn find_ranges(editor: &Editor<'_, '_>, body: &Body) -> FxHashMap<Var, Range> {
    let function = &*editor.function;
    let mut ranges = FxHashMap::default();
    let mut note = |inst: Inst, is_steady: &dyn Fn(Var) -> bool| {
        let Some(var) = function[inst].op.defined() else { return };
        let of = |operand| (function.type_of(operand), range_of(function, &ranges, operand));
        let range = match function[inst].op {
            Op::Assign(_, Expr::Copy(from)) if is_steady(var) => of(from).1,
            Op::Assign(_, expr) if is_steady(var) => Range::of(function[var].ty, &expr, of).0,
            _ => Range::full(function[var].ty),
        };
        ranges.insert(var, range);
    };
    function.body(editor.preheader).iter().for_each(|&inst| note(inst, &|var| body.is_fixed(var.into())));
    let is_local = |var| body.assignments(var).is_some_and(|known| !known.carried);
    function.body(body.header()).iter().for_each(|&inst| note(inst, &is_local));
    ranges
}

/// What the plainest vector units take for an operation, in instructions.
fn cost(ty: Type, expr: &Expr) -> usize {
    use BinaryOp::{Max, Min, Mul, Narrow, Shr, UnsignedMax, UnsignedMin};
    match (*expr, ty) {
        (
            Expr::Binary(Mul | Min | Max | UnsignedMin | UnsignedMax | Shr, ..) | Expr::Compare(_),
            Type::I64x2,
        ) => 8,
        (Expr::Binary(Mul, ..), Type::I32x4) => 6,
        (Expr::Binary(Min | Max, ..), Type::I16x8) => 1,
        (Expr::Binary(Min | Max | UnsignedMin | UnsignedMax | Narrow, ..) | Expr::Select(..), _) => 4,
        (Expr::Convert(Conversion::FloatToSigned, _), _) => 6,
        (Expr::Convert(Conversion::Bitcast, _), _) => 0,
        (Expr::Convert(..) | Expr::Unary(..), _) => 2,
        _ => 1,
    }
}

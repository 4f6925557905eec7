//! Like computations on neighbouring elements, which can share a vector, and their near misses.

use hoist_middle::ir::{Address, BinaryOp, Expr, Op, Operand, Type};

use super::builder::Builder;
use super::memory::typed_access;

impl Builder<'_> {
    /// `to[k] = left[k] op right[k]` for the elements of one vector. The three runs often overlap.
    pub(super) fn store_neighbours(&mut self) {
        let lanes = self.world.types.iter().filter(|ty| matches!(ty, Type::I32 | Type::F32 | Type::F64));
        let Some(&ty) = self.random.choose(lanes) else { return };
        let [Some(to), Some(left), Some(right)] = [true, false, false].map(|writes| self.run(ty, writes))
        else {
            return;
        };
        let shared = self.random.percent(40).then(|| self.value(ty, 0));
        let (op, loads_first) = (self.lane_operator(ty), self.random.percent(50));
        let mut lanes: Vec<i64> = (0..16).step_by(ty.bytes() as usize).collect();
        if self.random.percent(30) {
            lanes.reverse();
        }
        let mut stores = Vec::new();
        for lane in lanes {
            let first = self.load_lane(left, lane, ty);
            let second = shared.unwrap_or_else(|| self.load_lane(right, lane, ty));
            let op = if self.random.percent(4) { self.lane_operator(ty) } else { op };
            let (first, second) = if self.random.percent(10) { (second, first) } else { (first, second) };
            let value = self.binary(op, first, second);
            stores.push(Op::Store(Address::at(to.0, to.1 + lane), value, typed_access(ty)));
            if !loads_first {
                stores.drain(..).for_each(|store| self.emit(store));
            }
            if self.random.percent(10) {
                self.store();
            }
        }
        stores.into_iter().for_each(|store| self.emit(store));
    }

    /// The base of an array, and the offset of one of its first elements.
    fn run(&mut self, ty: Type, for_writing: bool) -> Option<(Operand, i64)> {
        let base = self.array(ty, for_writing)?.base;
        Some((base, self.random.pick(&[0, 0, 0, 1, 2, 4]) * i64::from(ty.bytes())))
    }

    fn load_lane(&mut self, (base, start): (Operand, i64), lane: i64, ty: Type) -> Operand {
        let slip = if self.random.percent(3) { ty.bytes().into() } else { 0 };
        self.temporary(ty, Expr::Load(Address::at(base, start + lane + slip), typed_access(ty)))
    }

    fn lane_operator(&mut self, ty: Type) -> BinaryOp {
        use BinaryOp::{Add, And, Div, Mul, Sub, Xor};
        self.random.pick(if ty.is_float() { &[Add, Sub, Mul, Div] } else { &[Add, Sub, And, Xor] })
    }
}

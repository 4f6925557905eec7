//! The state of a function being generated, its opening and its close.

use std::sync::Arc;

use hoist_middle::ir::{
    AbiType, BinaryOp, Block, Expr, Function, Op, Operand, Parameter, Position, Primitive, Purity, Signature,
    Symbol, Type, Var,
};

use super::memory::{Array, Record};
use super::{Argument, Callee, World};
use crate::random::{Generator, Random};

/// Each function's instructions get positions from a range of their own.
const POSITIONS_PER_FUNCTION: u32 = 1 << 16;
/// How many jumps to labels one call may take.
const FUEL: i64 = 5;

pub(super) struct Builder<'a> {
    pub(super) world: &'a World,
    /// The function itself, unless it is `main`.
    pub(super) callee: Option<&'a Callee>,
    pub(super) random: Random,
    pub(super) function: Function,
    pub(super) block: Block,
    pub(super) purity: Purity,
    /// The variables that statements assign.
    pub(super) scalars: Vec<Var>,
    /// The variables that they only read.
    pub(super) fixed: Vec<Var>,
    /// The counters of the enclosing loops that stay small enough to be subscripts.
    pub(super) counters: Vec<Var>,
    pub(super) arrays: Vec<Array>,
    /// The variables among the arrays' bases that statements assign.
    pub(super) pointers: Vec<(Var, Type)>,
    pub(super) records: Vec<Record>,
    /// Where `break` and `continue` go, in each enclosing loop.
    pub(super) loop_exits: Vec<[Block; 2]>,
    /// Targets for jumps from anywhere, of which the first `placed_labels` are in the layout.
    pub(super) labels: Vec<Block>,
    pub(super) placed_labels: usize,
    pub(super) fuel: Var,
    pub(super) checksum: Var,
    /// The percentage of assignments that go into the checksum.
    pub(super) watchfulness: usize,
    /// How often the current statement runs in one call, roughly.
    pub(super) frequency: usize,
    pub(super) cost: usize,
    pub(super) statements_left: usize,
}

impl<'a> Builder<'a> {
    /// The body of a callee, and its cost.
    pub(super) fn function(world: &'a World, callee: &'a Callee, seed: u64) -> (Function, usize) {
        let mut builder = Builder::new(world, Function::new(callee.symbol, callee.signature.clone()), seed);
        builder.callee = Some(callee);
        builder.purity = callee.purity;
        builder.receive(callee);
        builder.body(1..=14);
        builder.return_result();
        (builder.function, builder.cost)
    }

    pub(super) fn main(world: &'a World, symbol: Symbol, seed: u64) -> Function {
        let signature = Signature { result: Some(AbiType::scalar(Type::I32)), ..Signature::default() };
        let mut builder = Builder::new(world, Function::new(symbol, Arc::new(signature)), seed);
        builder.body(4..=24);
        for callee in &world.callees {
            for _ in 0..builder.random.within(1..=2) {
                builder.call(callee, None);
            }
        }
        builder.print_variables();
        builder.print_globals();
        builder.emit(Op::Return(Some(Operand::int(Type::I32, 0))));
        builder.function
    }

    fn new(world: &'a World, mut function: Function, seed: u64) -> Builder<'a> {
        Builder {
            world,
            callee: None,
            random: Random::new(seed),
            block: function.entry(),
            fuel: function.temporary(Type::I32),
            checksum: function.temporary(Type::I64),
            watchfulness: 0,
            function,
            purity: Purity::Impure,
            scalars: Vec::new(),
            fixed: Vec::new(),
            counters: Vec::new(),
            arrays: Vec::new(),
            pointers: Vec::new(),
            records: Vec::new(),
            loop_exits: Vec::new(),
            labels: Vec::new(),
            placed_labels: 0,
            frequency: 1,
            cost: 0,
            statements_left: 0,
        }
    }

    fn receive(&mut self, callee: &Callee) {
        let depth = self.function.temporary(Type::I32);
        self.function.parameters.push(Parameter::Var(depth));
        self.fixed.push(depth);
        let writable = self.purity == Purity::Impure;
        for (&argument, ty) in callee.arguments.iter().zip(&callee.signature.parameters[1..]) {
            let var = self.function.temporary(ty.operand_type());
            let mut parameter = Parameter::Var(var);
            match argument {
                Argument::Scalar(_) => self.scalars.push(var),
                Argument::Array(element) => self.arrays.push(Array { base: var.into(), element, writable }),
                Argument::Restricted(_, element) => {
                    self.arrays.push(Array { base: var.into(), element, writable });
                    parameter = Parameter::Restrict(var);
                }
                Argument::RecordPointer => self.records.push(Record { base: var.into(), writable }),
                Argument::Record => {
                    let slot = self.record_slot();
                    self.records.push(Record { base: Operand::Slot(slot), writable: true });
                    parameter = Parameter::Slot(slot);
                }
            }
            self.function.parameters.push(parameter);
        }
    }

    fn body(&mut self, size: std::ops::RangeInclusive<i64>) {
        self.watchfulness = self.random.pick(&[0, 30, 90]);
        self.emit(Op::copy(self.checksum, Operand::int(Type::I64, 0)));
        self.declare_scalars();
        self.declare_objects();
        if self.random.percent(30) {
            self.labels = (0..self.random.within(1..=3)).map(|_| self.function.new_block()).collect();
            self.emit(Op::copy(self.fuel, Operand::int(Type::I32, FUEL)));
        }
        let start = self.function.new_block();
        self.fall_into(start);
        self.statements_left = self.random.within(size) as usize;
        while self.statements_left > 0 {
            self.statement();
        }
        while self.placed_labels < self.labels.len() {
            self.label();
        }
    }

    fn declare_scalars(&mut self) {
        for &ty in &self.world.types {
            for _ in 0..self.random.within(1..=3) {
                let (var, value) = (self.function.temporary(ty), self.constant(ty));
                let hidden = self.purity == Purity::Impure && ty != Type::I128 && self.random.percent(65);
                self.emit(if hidden {
                    Op::primitive(Primitive::Opaque, &[value], Some(var))
                } else {
                    Op::copy(var, value)
                });
                self.scalars.push(var);
            }
        }
    }

    pub(super) fn return_result(&mut self) {
        let result = match self.function.signature.result {
            Some(AbiType::Scalar(ty, _)) => self.digest(ty),
            _ => self.random.pick(&self.records).base,
        };
        self.emit(Op::Return(Some(result)));
    }

    /// A value that depends on most of the variables, which would otherwise be dead.
    fn digest(&mut self, ty: Type) -> Operand {
        let mut sum = self.converted(self.checksum.into(), ty);
        for var in self.scalars.clone() {
            if self.random.percent(70) {
                let term = self.converted(var.into(), ty);
                sum = self.binary(BinaryOp::Add, sum, term);
            }
        }
        sum
    }

    fn print_variables(&mut self) {
        self.print(self.checksum.into());
        for var in self.scalars.clone() {
            if self.random.percent(80) {
                self.print(var.into());
            }
        }
    }

    pub(super) fn emit(&mut self, op: Op) {
        let position =
            self.function.symbol.as_u32() * POSITIONS_PER_FUNCTION + self.function.insts.len() as u32;
        self.function.append(self.block, op, Position(position));
    }

    pub(super) fn temporary(&mut self, ty: Type, expr: Expr) -> Operand {
        let var = self.function.temporary(ty);
        self.emit(Op::Assign(var, expr));
        var.into()
    }

    /// A variable that lives across statements. A jump to a label may skip this assignment, so in a function
    /// with labels it starts as `otherwise`.
    pub(super) fn variable(&mut self, value: Operand, otherwise: Operand) -> Var {
        let var = self.function.temporary(self.function.type_of(value));
        if !self.labels.is_empty() {
            self.function.insert_at_end(self.function.entry(), Op::copy(var, otherwise), Position::NONE);
        }
        self.emit(Op::copy(var, value));
        var
    }

    /// Goes on in a new block. The current one must have its terminator.
    pub(super) fn enter(&mut self, block: Block) {
        self.function.layout.push(block);
        self.block = block;
    }

    pub(super) fn fall_into(&mut self, block: Block) {
        self.emit(Op::Jump(block));
        self.enter(block);
    }

    pub(super) fn new_blocks<const N: usize>(&mut self) -> [Block; N] {
        std::array::from_fn(|_| self.function.new_block())
    }
}

impl Generator for Builder<'_> {
    const REPETITION: usize = 50;

    fn random(&mut self) -> &mut Random {
        &mut self.random
    }
}

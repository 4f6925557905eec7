//! The evaluator, which folds constants, agrees with each machine on every operation at boundary values.

use std::sync::Arc;

use hoist_hunt::Random;
use hoist_middle::evaluate::{self, Value};
use hoist_middle::ir::{
    AbiType, Access, Address, BinaryOp, Comparison, Conversion, Data, Definition, Expr, Function, Module, Op,
    Operand, Parameter, Position, Relation, Relocation, Signature, Symbol, SymbolData, SymbolKind, Type,
    UnaryOp, Var,
};
use hoist_middle::{print, verify};
use hoist_tests::{Run, Scratch, Target};

/// An expression over the first two variables of a function.
#[derive(Clone, Copy, Debug)]
struct Operation {
    expr: Expr,
    operands: [Type; 2],
    result: Type,
}

fn operands() -> [Operand; 2] {
    [0, 1].map(|index| Var::from_u32(index).into())
}

impl Operation {
    /// Every operation that the verifier allows on those types.
    fn all(types: &[Type]) -> Vec<Operation> {
        let ([left, right], mut all) = (operands(), Vec::new());
        for (&from, &result) in types.iter().flat_map(|from| types.iter().map(move |result| (from, result))) {
            let mut add = |expr, second| all.push(Operation { expr, operands: [from, second], result });
            UnaryOp::ALL.iter().for_each(|&op| add(Expr::Unary(op, left), from));
            Conversion::ALL.iter().for_each(|&conversion| add(Expr::Convert(conversion, left), from));
            for &op in BinaryOp::ALL {
                add(Expr::binary(op, left, right), if op.is_shift() { Type::I32 } else { from });
            }
            if result.is_vector() || result == Type::I32 {
                Relation::ALL
                    .iter()
                    .for_each(|&relation| add(Expr::Compare(Comparison { relation, left, right }), from));
            }
        }
        // Six of the x87 format's sixteen bytes mean nothing.
        let shows_padding = |it: &Operation| {
            matches!(it.expr, Expr::Convert(Conversion::Bitcast, _))
                && [it.operands[0], it.result].contains(&Type::F80)
        };
        all.retain(|it| verify(&it.function(Symbol::from_u32(0))).is_ok() && !shows_padding(it));
        all
    }

    /// Loads the operands through the first two parameters, and stores the result through the third.
    fn function(&self, symbol: Symbol) -> Function {
        let signature = Signature { parameters: vec![AbiType::scalar(Type::Ptr); 3], ..Signature::default() };
        let mut function = Function::new(symbol, Arc::new(signature));
        let [left, right, result] =
            [self.operands[0], self.operands[1], self.result].map(|ty| function.temporary(ty));
        let pointers = [(); 3].map(|()| function.temporary(Type::Ptr));
        function.parameters = pointers.map(Parameter::Var).to_vec();
        let [from_left, from_right, to] = pointers.map(|pointer| Address::at(pointer.into(), 0));
        let body = [
            Op::Assign(left, Expr::Load(from_left, Access::default())),
            Op::Assign(right, Expr::Load(from_right, Access::default())),
            Op::Assign(result, self.expr),
            Op::Store(to, result.into(), Access::default()),
            Op::Return(None),
        ];
        for op in body {
            function.append(function.entry(), op, Position::NONE);
        }
        function
    }

    /// The evaluator's result, where the IR defines one.
    fn fold(&self, values: [Value; 2]) -> Option<Value> {
        let value_of = |operand| operands().iter().position(|&it| it == operand).map(|index| values[index]);
        let result = evaluate::expression(&self.expr, self.result, value_of)?.ok()?;
        let back = match self.expr {
            Expr::Convert(Conversion::FloatToSigned, _) => Conversion::SignedToFloat,
            Expr::Convert(Conversion::FloatToUnsigned, _) => Conversion::UnsignedToFloat,
            _ => return Some(result),
        };
        let in_range = |(float, integer): (Value, Value)| {
            let wide = |value| {
                if float.ty() == Type::F128 {
                    value
                } else {
                    evaluate::convert(Conversion::FloatToFloat, Type::F128, value)
                }
            };
            let bound = |bits: u128| evaluate::convert(back, Type::F128, Value::new(integer.ty(), bits));
            let least = if back == Conversion::SignedToFloat { 1 << (integer.ty().bits() - 1) } else { 0 };
            evaluate::compare(Relation::Ge, wide(float), bound(least))
                && evaluate::compare(Relation::Lt, wide(float), bound(!least))
        };
        lanes(values[0]).zip(lanes(result)).all(in_range).then_some(result)
    }

    fn cases(&self, random: &mut Random) -> Vec<[Value; 2]> {
        let [lefts, mut rights] = self.operands.map(|ty| boundary_values(ty, random));
        if matches!(self.expr, Expr::Unary(..) | Expr::Convert(..)) {
            rights.truncate(1);
        }
        lefts.iter().flat_map(|&left| rights.iter().map(move |&right| [left, right])).collect()
    }
}

fn lanes(value: Value) -> impl Iterator<Item = Value> {
    let lane = value.ty().lane();
    (0..value.ty().lanes()).map(move |index| Value::new(lane, value.bits() >> (index * lane.bits())))
}

fn boundary_values(ty: Type, random: &mut Random) -> Vec<Value> {
    if ty.is_vector() {
        let scalars = boundary_values(ty.lane(), random);
        let mut vector =
            || (0..ty.lanes()).fold(0, |bits, _| bits << ty.lane().bits() | random.pick(&scalars).bits());
        return (0..8).map(|_| Value::new(ty, vector())).collect();
    }
    if ty.is_float() {
        let floats = [
            0.0,
            -0.0,
            1.0,
            -1.5,
            0.1,
            127.9,
            -128.0,
            4294967295.0,
            -2147483648.0,
            1.0e19,
            1.0e38,
            1.0e-44,
            5.0e-324,
            f64::MAX,
            f64::INFINITY,
            f64::NEG_INFINITY,
            f64::NAN,
        ];
        let doubles = floats.map(|float| Value::new(Type::F64, float.to_bits().into()));
        return doubles
            .map(|it| if ty == Type::F64 { it } else { evaluate::convert(Conversion::FloatToFloat, ty, it) })
            .to_vec();
    }
    let (width, sign) = (u128::from(ty.bits()), 1u128 << (ty.bits() - 1));
    let any = u128::from(random.bits()) << 64 | u128::from(random.bits());
    let integers = [
        0,
        1,
        2,
        7,
        width - 1,
        width,
        65,
        0x100_0001,
        !0,
        !1,
        sign,
        sign + 1,
        sign - 1,
        (1 << (width / 2)) - 1,
        any,
    ];
    integers.map(|bits| Value::new(ty, bits)).to_vec()
}

/// A function for each operation, and a table of them named `operations`.
fn module(operations: &[Operation]) -> Module {
    let (mut module, mut table) = (Module::default(), Data::default());
    for (number, operation) in operations.iter().enumerate() {
        let name = format!("operation{number}");
        let symbol =
            module.symbols.push(SymbolData::defined(name, SymbolKind::Function, Definition::Function));
        module.functions.push(operation.function(symbol));
        table.relocations.push(Relocation { offset: table.size, symbol, addend: 0 });
        table.size += 8;
    }
    let mut table = SymbolData::defined("operations", SymbolKind::Data, Definition::Data(table));
    table.align = 8;
    module.symbols.push(table);
    module
}

/// Machines differ in the bits that they give a NaN.
fn are_alike(a: Value, b: Value) -> bool {
    let is_nan = |value| !evaluate::compare(Relation::Eq, value, value);
    lanes(a).zip(lanes(b)).all(|(a, b)| a == b || is_nan(a) && is_nan(b))
}

fn agrees_with(target: Target) {
    let usable = |ty: &Type| match ty {
        Type::Ptr => false,
        Type::F80 => target == Target::X86_64,
        Type::F128 => target != Target::X86_64,
        _ => !ty.is_vector() || target != Target::Riscv64,
    };
    let operations = Operation::all(&Type::ALL.iter().copied().filter(usable).collect::<Vec<_>>());
    let (mut random, mut input, mut cases) = (Random::new(0), String::new(), Vec::new());
    for (number, operation) in operations.iter().enumerate() {
        for values in operation.cases(&mut random) {
            let Some(expected) = operation.fold(values) else { continue };
            input += &format!("{number} {:032x} {:032x}\n", values[0].bits(), values[1].bits());
            cases.push((operation, values, expected));
        }
    }
    let text = print::module(&module(&operations));
    let scratch = Scratch::with_files(&[("operations.tac", &text), ("driver.c", include_str!("driver.c"))]);
    for level in ["-O0", "-O2"] {
        scratch
            .hoist(&[target.flag(), level, "--verify", "operations.tac", "driver.c", "-o", "driver"])
            .succeeds();
        let output =
            target.command(scratch.path("driver")).run_with_input(input.as_bytes()).succeeds().stdout;
        assert_eq!(output.lines().count(), cases.len());
        for (line, (operation, values, expected)) in output.lines().zip(&cases) {
            let actual =
                Value::new(operation.result, u128::from_str_radix(line, 16).expect("a result is a number"));
            assert!(
                are_alike(actual, *expected),
                "at {level}, {operation:?} of {values:x?} is {actual:x?}, not {expected:x?}"
            );
        }
    }
}

#[test]
fn agrees_with_x86_64() {
    agrees_with(Target::X86_64);
}

#[test]
fn agrees_with_aarch64() {
    agrees_with(Target::Aarch64);
}

#[test]
fn agrees_with_riscv64() {
    agrees_with(Target::Riscv64);
}

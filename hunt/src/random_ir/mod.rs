//! Random programs in the IR: loops, irreducible graphs, aliasing, calls, guarded traps, every integer
//! width, and floats with NaN and negative zero.
//!
//! The generator takes no care over overflow marks, divisors or wild pointers. [`repair`] runs the program
//! and mends only the instructions that fail. What is left is valid, but often only just: an operation
//! that is moved or merged without the right check will fail.
//!
//! A program never shows the bits of a NaN or of an address, so every machine prints the same.

mod builder;
mod control;
mod idioms;
mod loops;
mod memory;
mod neighbours;
mod repair;
mod values;

use std::sync::Arc;

use hoist_middle::ir::{
    AbiType, Aggregate, AggregateKind, Data, Definition, Inlining, Leaf, LeafKind, Linkage, Module, Operand,
    Purity, Relocation, Signature, Symbol, SymbolData, SymbolKind, Type,
};

use self::builder::Builder;
use self::memory::{Array, ELEMENTS};
use crate::Random;

/// A program whose function `main` prints numbers and returns.
pub(crate) fn program(seed: u64) -> Module {
    let mut random = Random::new(seed);
    std::iter::repeat_with(|| draft(&mut random)).find_map(repair::repair).expect("drafts never run out")
}

/// What the functions of one program share.
struct World {
    /// The scalar types in use. They are few, so that values and accesses collide.
    types: Vec<Type>,
    arrays: Vec<Array>,
    /// The layout of the program's one struct type.
    record: Arc<Aggregate>,
    /// A global of that type.
    shared_record: Symbol,
    /// A global pointer into an array of the first type, through which objects escape.
    cell: Symbol,
    callees: Vec<Callee>,
}

/// What a function takes, after the depth of recursion that it is allowed.
#[derive(Clone, Copy)]
enum Argument {
    Scalar(Type),
    Array(Type),
    /// A `restrict` pointer to a global that nothing else names.
    Restricted(Symbol, Type),
    RecordPointer,
    Record,
}

#[derive(Clone)]
struct Callee {
    symbol: Symbol,
    signature: Arc<Signature>,
    arguments: Vec<Argument>,
    purity: Purity,
    /// Roughly how many statements a call runs.
    cost: usize,
}

fn draft(random: &mut Random) -> Module {
    let mut module = Module::default();
    let mut world = World::new(random, &mut module);
    for _ in 0..random.within(0..=3) {
        let mut callee = world.declare(random, &mut module);
        let (function, cost) = Builder::function(&world, &callee, random.bits());
        callee.cost = cost;
        module.functions.push(function);
        world.callees.push(callee);
    }
    let symbol = define(&mut module, "main", Definition::Function);
    module.symbols[symbol].linkage = Linkage::External;
    module.functions.push(Builder::main(&world, symbol, random.bits()));
    module
}

fn define(module: &mut Module, stem: &str, definition: Definition) -> Symbol {
    let name = if stem == "main" { stem.to_owned() } else { format!("{stem}{}", module.symbols.len()) };
    let (kind, align) = match definition {
        Definition::Function => (SymbolKind::Function, 1),
        _ => (SymbolKind::Data, 16),
    };
    let mut symbol = SymbolData::defined(name, kind, definition);
    (symbol.linkage, symbol.align) = (Linkage::Internal, align);
    module.symbols.push(symbol)
}

fn define_array(random: &mut Random, module: &mut Module, element: Type, read_only: bool) -> Symbol {
    let mut bytes = Vec::new();
    for _ in 0..ELEMENTS {
        bytes.extend(&i128::from(values::bits(random, element)).to_le_bytes()[..element.bytes() as usize]);
    }
    let data = Data { size: bytes.len() as u64, bytes, read_only, ..Data::default() };
    define(module, "array", Definition::Data(data))
}

fn record_layout(random: &mut Random, types: &[Type]) -> Aggregate {
    let (mut leaves, mut size, mut align) = (Vec::new(), 0u64, 1);
    for _ in 0..random.within(2..=4) {
        let ty = random.pick(types);
        let bytes = u64::from(ty.bytes());
        let offset = size.next_multiple_of(bytes);
        leaves.push(Leaf { offset, kind: LeafKind::Scalar(ty) });
        (size, align) = (offset + bytes, align.max(bytes));
    }
    let size = size.next_multiple_of(align);
    Aggregate { kind: AggregateKind::Struct, size, align, member_align: align, leaves }
}

impl World {
    fn new(random: &mut Random, module: &mut Module) -> World {
        use Type::{F32, F64, I8, I16, I32, I64, I128};
        let mut types = vec![random.pick(&[I32, I32, I64, I16, I8])];
        for _ in 0..random.within(0..=3) {
            types.push(random.weighted(&[
                (4, I8),
                (3, I16),
                (5, I32),
                (5, I64),
                (1, I128),
                (2, F32),
                (3, F64),
            ]));
        }
        let mut arrays = Vec::new();
        for (index, &element) in types.iter().chain(&types[..1]).chain(&types[..1]).enumerate() {
            let writable = index <= types.len();
            let base = Operand::Symbol(define_array(random, module, element, !writable));
            arrays.push(Array { base, element, writable });
        }
        let record = Arc::new(record_layout(random, &types));
        let shared_record =
            define(module, "record", Definition::Data(Data { size: record.size, ..Data::default() }));
        let Operand::Symbol(symbol) = arrays[0].base else { unreachable!("these arrays are global") };
        let relocations = vec![Relocation { offset: 0, symbol, addend: 0 }];
        let cell = define(module, "cell", Definition::Data(Data { size: 8, relocations, ..Data::default() }));
        World { types, arrays, record, shared_record, cell, callees: Vec::new() }
    }

    fn declare(&self, random: &mut Random, module: &mut Module) -> Callee {
        let purity = random.weighted(&[(4, Purity::Impure), (1, Purity::Pure), (1, Purity::Const)]);
        let mut arguments = Vec::new();
        for _ in 0..random.within(1..=4) {
            let ty = random.pick(&self.types);
            arguments.push(match (random.below(10), purity) {
                (0, _) => Argument::Record,
                (1, Purity::Impure) => Argument::Restricted(define_array(random, module, ty, false), ty),
                (2, Purity::Impure | Purity::Pure) => Argument::RecordPointer,
                (3..=5, Purity::Impure | Purity::Pure) => Argument::Array(ty),
                _ => Argument::Scalar(ty),
            });
        }
        let abi_type = |argument: &Argument| match *argument {
            Argument::Scalar(ty) => AbiType::scalar(ty),
            Argument::Record => AbiType::Aggregate(self.record.clone()),
            Argument::Array(_) | Argument::Restricted(..) | Argument::RecordPointer => {
                AbiType::scalar(Type::Ptr)
            }
        };
        let parameters = [Argument::Scalar(Type::I32)].iter().chain(&arguments).map(abi_type).collect();
        let result =
            if random.percent(20) { Argument::Record } else { Argument::Scalar(random.pick(&self.types)) };
        let signature = Arc::new(Signature { parameters, result: Some(abi_type(&result)), named: None });
        let symbol = define(module, "function", Definition::Function);
        let attributes = &mut module.symbols[symbol].attributes;
        attributes.inlining = random.pick(&[Inlining::Never, Inlining::Unspecified, Inlining::Hinted]);
        attributes.purity = random.pick(&[purity, Purity::Impure]);
        Callee { symbol, signature, arguments, purity, cost: 0 }
    }
}

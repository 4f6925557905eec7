//! Translates one function from the IR to Cranelift's.
//!
//! Cranelift's own optimizer does not run afterwards, so what is built here is what its instruction
//! selector sees: constants and addresses are made again at each use, where they fold into operands,
//! and the blocks are laid out in their final order.

mod address;
mod arithmetic;
mod asm;
mod atomic;
mod bits;
mod call;
mod control;
mod counting;
mod crowding;
mod entry;
mod extension;
mod frame;
mod long_float;
mod long_jump;
mod memory;
mod order;
mod placeholder;
mod primitive;
mod ssa;
mod stack;
mod staging;
mod switch;
mod variadic;
mod vector;
mod wide;

use cranelift_codegen::ir::{self as clif, SourceLoc, Value, types};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, FunctionBuilderContext};
use hoist_middle::Target;
use hoist_middle::analysis::Heat;
use hoist_middle::analysis::loops::Loops;
use hoist_middle::analysis::{Dominators, FlowGraph, Heats, estimate_heats};
use hoist_middle::ir::{Block, Function, Inst, Op, Operand, Position, Signedness, Symbols, Type, Var};
use rustc_hash::FxHashMap;

use crate::abi::Convention;
use crate::machine::ir::{Place, References, Statement};
use crate::side_table;
use crate::unit::Unit;
use crate::{Effort, Error};
use address::Pointer;
pub(crate) use asm::{needs_assembler, register_named};
pub(crate) use frame::{Frame, Storage};
pub(crate) use placeholder::{Atomic, AtomicKind, CallSite, Origin, Origins, Placeholder, Purpose};
pub(crate) use placeholder::{OWN_TRAP, PLACEHOLDER_SLOT_BYTES};

/// What the machine layer needs to know of a function besides Cranelift's code.
pub(crate) struct Translation {
    pub(crate) references: References,
    pub(crate) frame: Frame,
    pub(crate) statements: Vec<Statement>,
    pub(crate) origins: Origins,
    /// Known only in optimized code.
    pub(crate) loops: Option<Loops>,
    /// Whether it has an access that is volatile or atomic, or a barrier.
    pub(crate) has_volatile: bool,
    /// Whether it compares floats by `<` or its kin, which Cranelift does quietly and C does not.
    pub(crate) orders_floats: bool,
    /// Whether it or one of its calls passes a whole vector register.
    pub(crate) passes_vectors: bool,
}

impl Translation {
    /// What the names and the placeholders in Cranelift's IR stand for, as comments in its notation.
    pub(crate) fn legend(&self, symbols: &Symbols) -> String {
        let name = |(index, reference): (usize, &crate::reference::Reference)| {
            format!("; u0:{index} is {}\n", reference.describe(symbols))
        };
        let names = self.references.iter().enumerate().map(name);
        names
            .chain(self.origins.placeholders().map(|(location, own)| format!("; {location} is {own:?}\n")))
            .collect()
    }
}

/// What a variable holds at the point being translated.
#[derive(Clone, Copy, Default)]
enum Binding {
    #[default]
    Unassigned,
    Value(Value),
    /// A constant or an address, which is made where it is used.
    Invariant(Operand),
}

struct Translator<'a> {
    unit: &'a Unit<'a>,
    function: &'a Function,
    target: Target,
    convention: &'static Convention,
    builder: FunctionBuilder<'a>,
    blocks: SecondaryMap<Block, Option<clif::Block>>,
    parameters: ssa::Parameters,
    bindings: SecondaryMap<Var, Binding>,
    /// The bindings to put back on leaving each subtree of the dominator tree.
    shadowed: Vec<(Var, Binding)>,
    /// The `i64`s that are known to be extensions of narrower integers.
    extensions: SecondaryMap<Value, Option<(clif::Type, Signedness)>>,
    /// The values that are known to be fixed addresses.
    pointers: SecondaryMap<Value, Option<Pointer>>,
    references: References,
    /// The last function that was imported for each callee.
    imported: FxHashMap<Place, clif::FuncRef>,
    frame: Frame,
    /// The address of the placeholders' slot.
    slot_address: Option<Value>,
    entry: entry::Entry,
    statements: Vec<Statement>,
    origin: Origin,
    location: SourceLoc,
    origins: Origins,
    heats: Heats,
    has_volatile: bool,
    is_leaf: bool,
    orders_floats: bool,
    /// The last sum of a base and an offset in this block, which a store may share with a load.
    last_sum: Option<[Value; 3]>,
}

/// Why an instruction cannot be compiled.
type Refusal = String;

/// Fills `into`, which is empty.
pub(crate) fn translate(
    unit: &Unit<'_>,
    function: &Function,
    into: &mut clif::Function,
    context: &mut FunctionBuilderContext,
) -> Result<Translation, Error> {
    let graph = FlowGraph::new(function);
    let dominators = Dominators::new(&graph);
    let position = unit.module.symbols[function.symbol].position;
    let whole = |message| Error { position, message };
    into.params.ensure_base_srcloc(SourceLoc::new(0));
    let frame = Frame::new(unit, function, crowding::surplus(function, &graph)).map_err(whole)?;
    let mut translator = Translator {
        unit,
        function,
        target: unit.options.target,
        convention: Convention::of(unit.options.target),
        builder: FunctionBuilder::new(into, context),
        blocks: side_table(function.blocks.len()),
        parameters: ssa::place_parameters(function, &graph, &dominators, |var| frame.homes[var].is_some()),
        bindings: side_table(function.vars.len()),
        shadowed: Vec::new(),
        extensions: SecondaryMap::new(),
        pointers: SecondaryMap::new(),
        references: References::default(),
        imported: FxHashMap::default(),
        frame,
        slot_address: None,
        entry: entry::Entry::default(),
        statements: Vec::new(),
        origin: Origin::default(),
        location: SourceLoc::default(),
        origins: Origins::default(),
        heats: Heats::new(),
        has_volatile: false,
        is_leaf: true,
        orders_floats: false,
        last_sum: None,
    };
    let loops = translator.optimizes().then(|| Loops::new(&graph, &dominators));
    let order = match &loops {
        Some(loops) => {
            translator.heats = estimate_heats(function, &unit.module.symbols, &graph, &dominators, loops);
            order::by_heat(function, &graph, loops, &translator.heats)
        }
        None => order::as_written(function, &graph, &dominators),
    };
    translator.create_blocks(&order);
    translator.enter();
    translator.walk(&dominators, position)?;
    translator.frame.check_size().map_err(whole)?;
    translator.finish(loops)
}

impl<'a> Translator<'a> {
    fn finish(mut self, loops: Option<Loops>) -> Result<Translation, Error> {
        let options = &self.unit.options;
        self.frame.needs_frame_pointer |=
            options.keep_frame_pointers && !(self.is_leaf && options.omit_leaf_frame_pointers);
        self.protect_frame_pointer()?;
        let Translator {
            unit,
            mut builder,
            references,
            frame,
            statements,
            origins,
            has_volatile,
            orders_floats,
            ..
        } = self;
        let signatures = builder.func.dfg.signatures.values().chain([&builder.func.signature]);
        let passes_vectors = signatures
            .flat_map(|own| own.params.iter().chain(&own.returns))
            .any(|passed| passed.value_type.is_vector());
        builder.seal_all_blocks();
        builder.finalize(unit.isa(false).frontend_config());
        Ok(Translation {
            references,
            frame,
            statements,
            origins,
            loops,
            has_volatile,
            orders_floats,
            passes_vectors,
        })
    }

    fn create_blocks(&mut self, order: &[Block]) {
        for &block in order {
            let created = self.builder.create_block();
            self.builder.func.layout.append_block(created);
            if self.heats[block].is_cold {
                self.builder.set_cold_block(created);
            }
            for index in 0..self.parameters[block].len() {
                let ty = self.machine_type(self.function[self.parameters[block][index]].ty);
                self.builder
                    .append_block_param(created, if self.carried(ty).is_some() { types::I64 } else { ty });
            }
            self.blocks[block] = Some(created);
        }
    }

    /// Translates the blocks down the dominator tree, so that each sees the bindings of its parent.
    fn walk(&mut self, dominators: &Dominators, fallback: Position) -> Result<(), Error> {
        let mut pending = vec![(self.function.entry(), self.shadowed.len())];
        while let Some((block, depth)) = pending.pop() {
            for (var, binding) in self.shadowed.drain(depth..).rev() {
                self.bindings[var] = binding;
            }
            if block != self.function.entry() {
                self.start_block(block);
            }
            self.set_heat(self.heats[block]);
            for &inst in &self.function[block].insts {
                let position = Some(self.function[inst].position)
                    .filter(|&own| own != Position::NONE)
                    .unwrap_or(fallback);
                self.instruction(inst, position).map_err(|message| Error { position, message })?;
            }
            pending
                .extend(dominators.children(block).iter().rev().map(|&child| (child, self.shadowed.len())));
        }
        Ok(())
    }

    fn start_block(&mut self, block: Block) {
        let started = self.block(block);
        self.switch_to(started);
        for index in 0..self.parameters[block].len() {
            let value = self.builder.block_params(started)[index];
            let var = self.parameters[block][index];
            let ty = self.machine_type(self.function[var].ty);
            let value = self.carried(ty).map_or(value, |signedness| self.narrowed(value, ty, signedness));
            self.bind(var, Binding::Value(value));
        }
    }

    fn instruction(&mut self, inst: Inst, position: Position) -> Result<(), Refusal> {
        if self.unit.is_debugged {
            self.set_origin(Origin { inst: Some(inst), ..self.origin });
        }
        self.frame.release_scratch();
        match &self.function[inst].op {
            Op::Assign(var, expr) => self.assignment(*var, expr),
            Op::Store(address, value, access) => {
                self.has_volatile |= access.volatile;
                let value = self.operand(*value);
                let to = self.address(*address);
                self.store(value, to);
            }
            Op::Call(call) => self.call(call),
            Op::Primitive(call) => self.primitive(call, position)?,
            Op::Nop => {}
            Op::Jump(target) => self.jump(*target),
            Op::Branch(branch) => self.branch(branch),
            Op::Switch(switch) => self.switch(switch),
            Op::Return(value) => self.leave(*value),
            Op::Trap | Op::Unreachable => self.trap(),
        }
        Ok(())
    }

    fn set_heat(&mut self, heat: Heat) {
        if self.optimizes() {
            self.set_origin(Origin { heat: Some(heat), ..self.origin });
        }
    }

    fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    fn optimizes(&self) -> bool {
        self.unit.options.effort != Effort::Quick
    }

    fn block(&self, block: Block) -> clif::Block {
        self.blocks[block].expect("a block that is jumped to is reachable")
    }

    /// The type that holds values of an IR type. Cranelift only moves the long floats about, and on
    /// RISC-V the vectors too, so those are held in whatever kind of register passes them.
    fn machine_type(&self, ty: Type) -> clif::Type {
        match ty {
            Type::I8 => types::I8,
            Type::I16 => types::I16,
            Type::I32 => types::I32,
            Type::I64 | Type::Ptr => types::I64,
            Type::F32 => types::F32,
            Type::F64 => types::F64,
            Type::I128 => types::I128,
            _ if self.target == Target::Riscv64 => types::I128,
            Type::I8x16 => types::I8X16,
            Type::I16x8 => types::I16X8,
            Type::I32x4 => types::I32X4,
            Type::I64x2 | Type::F80 | Type::F128 => types::I64X2,
            Type::F32x4 => types::F32X4,
            Type::F64x2 => types::F64X2,
        }
    }

    fn type_of(&self, value: Value) -> clif::Type {
        self.builder.func.dfg.value_type(value)
    }

    fn bind(&mut self, var: Var, binding: Binding) {
        self.shadowed.push((var, std::mem::replace(&mut self.bindings[var], binding)));
    }

    fn assign(&mut self, var: Var, value: Value) {
        match self.frame.homes[var] {
            Some(home) => {
                let to = self.storage_address(home);
                self.store(value, to);
            }
            None => self.bind(var, Binding::Value(value)),
        }
    }

    /// The operand itself, or the constant or address that it is a copy of.
    fn resolve(&self, operand: Operand) -> Operand {
        match operand.as_var().map(|var| self.bindings[var]) {
            Some(Binding::Invariant(invariant)) => invariant,
            _ => operand,
        }
    }

    fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Var(var) => self.variable(var),
            Operand::Const(constant) => self.constant(constant.ty(), i128::from(constant.signed()) as u128),
            Operand::Slot(slot) => {
                let address = self.storage_address(self.frame.slot(slot));
                self.materialize(address)
            }
            Operand::Symbol(symbol) => self.symbol_address(symbol, 0),
        }
    }

    fn variable(&mut self, var: Var) -> Value {
        let ty = self.function[var].ty;
        match (self.bindings[var], self.frame.homes[var]) {
            (Binding::Value(value), _) => value,
            (Binding::Invariant(operand), _) => self.operand(operand),
            (Binding::Unassigned, Some(home)) => {
                let from = self.storage_address(home);
                self.load(self.machine_type(ty), from)
            }
            (Binding::Unassigned, None) => self.constant(ty, 0),
        }
    }
}

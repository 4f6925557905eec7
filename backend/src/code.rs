//! Takes one function through the translator, Cranelift and the machine layer.

use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{self as clif, InstBuilder, UserFuncName};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::{CodegenError, CompiledCode};
use cranelift_frontend::FunctionBuilderContext;
use hoist_middle::ir::Function;

use crate::compiled::Code;
use crate::machine::{self, Failure, Job, Output};
use crate::translate::{Translation, translate};
use crate::unit::Unit;
use crate::{Effort, Error};

static FALLBACKS: AtomicUsize = AtomicUsize::new(0);

pub(crate) fn fallbacks() -> usize {
    FALLBACKS.load(Ordering::Relaxed)
}

/// What one thread keeps from function to function, so as not to allocate it again.
pub(crate) struct Workspace {
    function: clif::Function,
    builder: FunctionBuilderContext,
    chain: clif::Function,
    graph: ControlFlowGraph,
    order: DominatorTree,
    allocator: regalloc2::Ctx,
}

impl Workspace {
    pub(crate) fn new() -> Workspace {
        Workspace {
            function: clif::Function::new(),
            builder: FunctionBuilderContext::new(),
            chain: clif::Function::new(),
            graph: ControlFlowGraph::new(),
            order: DominatorTree::new(),
            allocator: regalloc2::Ctx::default(),
        }
    }

    /// The function in Cranelift's notation.
    pub(crate) fn clif(&mut self, unit: &Unit<'_>, function: &Function) -> Result<String, Error> {
        let translation = self.translate(unit, function)?;
        self.function.name = UserFuncName::testcase(&unit.module.symbols[function.symbol].name);
        Ok(format!("{}{}", translation.legend(&unit.module.symbols), self.function.display()))
    }

    /// Optimized code gets its registers from the machine layer, and so does any that asks for particular ones.
    /// Otherwise Cranelift's stand.
    pub(crate) fn compile(&mut self, unit: &Unit<'_>, index: usize, output: Output) -> Result<Code, Error> {
        let (function, options) = (&unit.module.functions[index], &unit.options);
        let translation = self.translate(unit, function)?;
        let must_allocate = !translation.statements.is_empty() || !unit.global_registers.is_empty();
        let allocates = must_allocate || options.effort != Effort::Quick && !options.cranelift_allocator;
        let job = Job { unit, index, translation: &translation, allocates, output };
        let finished = match self.generate(&job, !allocates && options.cranelift_allocator) {
            Err(Failure::Unknown(..) | Failure::Overcrowded(_)) if allocates && !must_allocate => {
                FALLBACKS.fetch_add(1, Ordering::Relaxed);
                self.generate(&Job { allocates: false, ..job }, true)
            }
            first => first,
        };
        finished.map_err(|failure| refusal(unit, function, failure))
    }

    fn generate(&mut self, job: &Job<'_>, backtracks: bool) -> Result<Code, Failure> {
        machine::finish(job, &self.select(job.unit, backtracks)?)
    }

    /// Has Cranelift select the instructions of the function that was last translated.
    pub(crate) fn select(&mut self, unit: &Unit<'_>, backtracks: bool) -> Result<CompiledCode, Failure> {
        self.fix_order();
        let (isa, mut control) = (unit.isa(backtracks), ControlPlane::default());
        match isa.compile_function(&self.function, &self.order, &mut self.allocator, false, &mut control) {
            Ok(compiled) => Ok(compiled.apply_params(&self.function.params)),
            Err(CodegenError::ImplLimitExceeded | CodegenError::CodeTooLarge) => Err(Failure::TooLarge),
            Err(error) => panic!("Cranelift cannot compile the function: {error}"),
        }
    }

    pub(crate) fn translate(&mut self, unit: &Unit<'_>, function: &Function) -> Result<Translation, Error> {
        self.function.clear();
        self.function.signature.call_conv = CallConv::SystemV;
        let translation = translate(unit, function, &mut self.function, &mut self.builder)
            .inspect_err(|_| self.builder = FunctionBuilderContext::new())?;
        if unit.options.verify
            && let Err(errors) = cranelift_codegen::verify_function(&self.function, &**unit.isa(false))
        {
            panic!("Cranelift's verifier rejects the function: {errors}");
        }
        Ok(translation)
    }

    /// Cranelift emits blocks in the reverse postorder of the dominator tree that it is given, and asks
    /// the tree nothing else. So it is given that of a chain of jumps through the blocks in layout order.
    fn fix_order(&mut self) {
        self.chain.clear();
        for _ in 0..self.function.dfg.num_blocks() {
            self.chain.dfg.make_block();
        }
        let mut cursor = FuncCursor::new(&mut self.chain);
        for block in self.function.layout.blocks() {
            if cursor.current_block().is_some() {
                cursor.ins().jump(block, &[]);
            }
            cursor.insert_block(block);
        }
        cursor.ins().return_(&[]);
        self.graph.compute(&self.chain);
        self.order.compute(&self.chain, &self.graph);
    }
}

fn refusal(unit: &Unit<'_>, function: &Function, failure: Failure) -> Error {
    let (position, message) = match failure {
        Failure::TooLarge => (None, "this function is too large to compile".to_owned()),
        Failure::Overcrowded(position @ Some(_)) => {
            (position, "this 'asm' statement needs more registers than there are".to_owned())
        }
        Failure::Overcrowded(None) => {
            (None, "global register variables leave this function too few registers".to_owned())
        }
        Failure::Unknown(reason, bytes) => (
            None,
            format!("Cranelift's code for this function cannot be read: {reason}, at the bytes {bytes:02x?}"),
        ),
    };
    Error { position: position.unwrap_or(unit.module.symbols[function.symbol].position), message }
}

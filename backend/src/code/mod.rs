//! Runs Cranelift on one function, and finishes its machine code.

mod aarch64;
mod handover;
mod prefix;
mod riscv64;
mod x86_64;

use std::ops::Range;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{self as clif, ExternalName, InstBuilder, LibCall, UserFuncName};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::{CodegenError, CompiledCode, FinalizedRelocTarget};
use cranelift_frontend::FunctionBuilderContext;
use gimli::write::CallFrameInstruction;
use hoist_middle::Target;
use hoist_middle::ir::{Function, Inst};

use crate::compiled::{self, Relocation};
use crate::reference::{Reference, Referent};
use crate::translate::{Names, Origin, Translation, translate};
use crate::unit::Unit;
use crate::{Effort, Error};

/// A function's machine code, and what goes with it.
#[derive(Default)]
pub(crate) struct Code {
    pub(crate) bytes: Vec<u8>,
    pub(crate) align: u64,
    pub(crate) relocations: Vec<Relocation>,
    /// The entries of its jump tables, as offsets into the code, where those are data.
    pub(crate) tables: Vec<Vec<u32>>,
    /// How to unwind it: rules, each with the offset from which it holds.
    pub(crate) unwind: Vec<(u32, CallFrameInstruction)>,
    /// Under `-g`, where the code of each instruction starts, and the code that belongs to none.
    pub(crate) origins: Vec<(u32, Option<Inst>)>,
    /// The text of its outlined `asm` statements.
    pub(crate) outlined: Vec<String>,
    /// Its instructions as text, if they were asked for, each with its offset or else with zero.
    pub(crate) listing: Vec<(u32, String)>,
}

/// A translated function, on its way through Cranelift.
struct Job<'a> {
    unit: &'a Unit<'a>,
    index: usize,
    translation: &'a Translation,
    wants_listing: bool,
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
        let translation = self.translate(unit, function, false)?;
        self.function.name = UserFuncName::testcase(&unit.module.symbols[function.symbol].name);
        let mut text = String::new();
        for (index, reference) in translation.names.references.iter().enumerate() {
            text += &format!("; u0:{index} is {}\n", reference.describe(&unit.module.symbols));
        }
        Ok(format!("{text}{}", self.function.display()))
    }

    pub(crate) fn compile(
        &mut self,
        unit: &Unit<'_>,
        index: usize,
        wants_listing: bool,
    ) -> Result<compiled::Code, Error> {
        let mut attempt = self.attempt(unit, index, wants_listing, false)?;
        let (.., Translation { frame, .. }) = &attempt;
        if unit.options.target == Target::Riscv64
            && !frame.outer.saves_fs1
            && riscv64::uses_fs1(&self.allocator)
        {
            attempt = self.attempt(unit, index, wants_listing, true)?;
        }
        let (mut code, compiled, Translation { frame, outlined, .. }) = attempt;
        code.outlined = outlined;
        match compiled.vcode.as_deref() {
            Some(text) => code.listing = text.lines().map(|line| (0, line.to_owned())).collect(),
            None if wants_listing => code.listing = x86_64::list(&code, &unit.module.symbols),
            None => {}
        }
        if !unit.is_debugged {
            code.origins = Vec::new();
        }
        let layout = compiled.buffer.frame_layout().filter(|_| unit.is_debugged);
        let frame = layout.map(|layout| Box::new(handover::map_frame(&frame, layout)));
        Ok(handover::finish(unit, index, code, frame, wants_listing))
    }

    /// Translates and compiles a function. Whether it uses RISC-V's `fs1` is known only after a first attempt,
    /// and changes its frame.
    fn attempt(
        &mut self,
        unit: &Unit<'_>,
        index: usize,
        wants_listing: bool,
        uses_fs1: bool,
    ) -> Result<(Code, CompiledCode, Translation), Error> {
        let translation = self.translate(unit, &unit.module.functions[index], uses_fs1)?;
        self.fix_order();
        // On x86-64 the registers are given out again, unless there is an instruction that rules it out.
        let backtracks = unit.options.effort != Effort::Quick && unit.options.target != Target::X86_64;
        let job = Job { unit, index, translation: &translation, wants_listing };
        let (code, compiled) = match self.generate(&job, backtracks)? {
            Some(generated) => generated,
            None => self.generate(&job, true)?.expect("Cranelift's own registers need no more work"),
        };
        Ok((code, compiled, translation))
    }

    fn generate(&mut self, job: &Job<'_>, backtracks: bool) -> Result<Option<(Code, CompiledCode)>, Error> {
        let &Job { unit, index, translation, .. } = job;
        let (function, isa) =
            (&unit.module.functions[index], &**unit.isa(translation.frame.needs_frame_pointer, backtracks));
        let wants_listing = job.wants_listing && unit.options.target != Target::X86_64;
        let compiled = isa
            .compile_function(
                &self.function,
                &self.order,
                &mut self.allocator,
                wants_listing,
                &mut ControlPlane::default(),
            )
            .map_err(|error| refusal(unit, function, error))?
            .apply_params(&self.function.params);
        let code = match unit.options.target {
            Target::X86_64 => {
                x86_64::finish(&unit.options, &self.function, &compiled, translation, !backtracks)
            }
            Target::Aarch64 => Some(aarch64::finish(&unit.options, isa, &compiled, translation)),
            Target::Riscv64 => Some(
                riscv64::finish(&unit.options, isa, &compiled, translation)
                    .map_err(|error| refusal(unit, function, error))?,
            ),
        };
        Ok(code.map(|code| (code, compiled)))
    }

    fn translate(
        &mut self,
        unit: &Unit<'_>,
        function: &Function,
        uses_fs1: bool,
    ) -> Result<Translation, Error> {
        self.function.clear();
        self.function.signature.call_conv = CallConv::SystemV;
        let translation = translate(unit, function, uses_fs1, &mut self.function, &mut self.builder)
            .inspect_err(|_| self.builder = FunctionBuilderContext::new())?;
        if unit.options.verify
            && let Err(errors) = cranelift_codegen::verify_function(&self.function, &**unit.isa(true, false))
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

fn refusal(unit: &Unit<'_>, function: &Function, error: CodegenError) -> Error {
    match error {
        CodegenError::ImplLimitExceeded | CodegenError::CodeTooLarge => Error {
            position: unit.module.symbols[function.symbol].position,
            message: "this function is too large to compile".to_owned(),
        },
        _ => panic!("Cranelift cannot compile the function: {error}"),
    }
}

/// What one of Cranelift's relocations refers to.
fn reference(names: &Names, target: &FinalizedRelocTarget) -> Reference {
    match target {
        FinalizedRelocTarget::Func(offset) => Reference::Direct(Referent::Label(*offset)),
        FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
            names.references[name.as_u32() as usize].clone()
        }
        FinalizedRelocTarget::ExternalName(ExternalName::LibCall(LibCall::ElfTlsGetAddr)) => {
            Reference::Direct(Referent::Library("__tls_get_addr"))
        }
        FinalizedRelocTarget::ExternalName(ExternalName::LibCall(LibCall::X86Pshufb)) => {
            Reference::Direct(Referent::Routine(&hoist_runtime::routines::x86_64::SHUFFLE_BYTES))
        }
        FinalizedRelocTarget::ExternalName(name) => unreachable!("nothing is translated that needs {name:?}"),
    }
}

/// The ranges of Cranelift's code, once that is moved to `start`, and what each comes from. They hold all that
/// was lowered from its IR, and none of the constants in between.
fn ranges<'a>(
    compiled: &'a CompiledCode,
    translation: &'a Translation,
    start: u32,
) -> impl Iterator<Item = (Range<u32>, Origin)> + 'a {
    let ranges = compiled.buffer.get_srclocs_sorted().iter();
    ranges.map(move |range| (start + range.start..start + range.end, translation.origins.get(range.loc)))
}

impl Code {
    /// Cranelift's code as it is, after `prefix`, and without its relocations and unwind rules.
    fn unchanged(compiled: &CompiledCode, translation: &Translation, prefix: &[u8]) -> Code {
        let ranges = ranges(compiled, translation, prefix.len() as u32);
        Code {
            bytes: [prefix, compiled.code_buffer()].concat(),
            align: compiled.buffer.alignment.max(4).into(),
            origins: ranges.map(|(range, origin)| (range.start, origin.inst)).collect(),
            ..Code::default()
        }
    }

    /// The four bytes at that offset.
    fn word(&self, offset: u32) -> u32 {
        u32::from_le_bytes(*self.bytes[offset as usize..].first_chunk().expect("an instruction is there"))
    }

    fn overwrite(&mut self, start: u32, words: impl IntoIterator<Item = u32>) {
        (start..).step_by(4).zip(words).for_each(|(offset, word)| self.patch(offset, |_| word));
    }

    /// Changes the four-byte instruction at that offset.
    fn patch(&mut self, offset: u32, change: impl FnOnce(u32) -> u32) {
        let word = self.bytes[offset as usize..].first_chunk_mut().expect("an instruction is there");
        *word = change(u32::from_le_bytes(*word)).to_le_bytes();
    }
}

//! What the threads that compile a module's functions share: the module, the options, and Cranelift
//! set up for them.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use hoist_middle::Target;
use hoist_middle::ir::{Definition, Function, Linkage, Module, Op, Position, Primitive};
use hoist_middle::ir::{Symbol, SymbolKind, ThreadModel, Visibility};

use crate::compiled::Code;
use crate::machine::ir::Registers;
use crate::reference::Referent;
use crate::translate::{needs_assembler, register_named};
use crate::{Effort, Error, Linking, Options};

/// How far RISC-V's `jal` reaches.
const SHORT_CALL_REACH: u64 = 1 << 20;
/// A guess at the bytes of code for each instruction of the IR, which only saves compiling a large module twice.
const BYTES_PER_INSTRUCTION: u64 = 4;

#[derive(Clone)]
pub(crate) struct Unit<'a> {
    pub(crate) module: &'a Module,
    /// Without what they say of the source.
    pub(crate) options: Options<'static>,
    pub(crate) is_debugged: bool,
    /// Whether it defines `memcpy`, `memmove` or `memset`, so that a call to one may be a recursion.
    pub(crate) defines_block_functions: bool,
    /// Whether only the assembler can finish it.
    pub(crate) has_assembly: bool,
    /// The registers that hold global variables.
    pub(crate) global_registers: Registers,
    /// Whether a function may be called as a neighbour of its caller.
    has_neighbours: bool,
    /// By whether Cranelift's allocator backtracks.
    isas: [OwnedTargetIsa; 2],
}

impl<'a> Unit<'a> {
    pub(crate) fn new(module: &'a Module, options: &Options<'_>) -> Result<Unit<'a>, Error> {
        let reserved = |name: &String| {
            let message = || format!("there is no register '{name}' for a global variable");
            register_named(options.target, name)
                .ok_or_else(|| Error { position: Position::NONE, message: message() })
        };
        let has_assembly = has_assembly(module);
        let is_small = || {
            module.functions.iter().map(|own| own.size() as u64).sum::<u64>() * BYTES_PER_INSTRUCTION
                < SHORT_CALL_REACH
        };
        let may_be_short = options.target == Target::Riscv64
            && options.effort != Effort::Quick
            && !options.function_sections;
        let mut names = module.functions.iter().map(|function| &module.symbols[function.symbol].name[..]);
        let defines_block_functions = names.any(|name| matches!(name, "memcpy" | "memmove" | "memset"));
        Ok(Unit {
            module,
            options: options.for_source("", None),
            is_debugged: options.debug.is_some(),
            defines_block_functions,
            has_assembly,
            global_registers: module.reserved_registers.iter().map(reserved).collect::<Result<_, _>>()?,
            has_neighbours: may_be_short && !has_assembly && is_small(),
            isas: [false, true].map(|backtracks| configure(options, backtracks, false)),
        })
    }

    pub(crate) fn isa(&self, backtracks: bool) -> &OwnedTargetIsa {
        &self.isas[usize::from(backtracks)]
    }

    /// The target as the object's header describes it.
    pub(crate) fn object_isa(&self) -> OwnedTargetIsa {
        if self.options.target == Target::Riscv64 {
            configure(&self.options, false, true)
        } else {
            self.isa(false).clone()
        }
    }

    /// Whether a callee is sure to be in its caller's section, and is expected to be within reach of a short call.
    pub(crate) fn is_neighbour(&self, caller: Symbol, callee: Symbol) -> bool {
        let section = |symbol: Symbol| {
            let data = &self.module.symbols[symbol];
            (&data.section, data.attributes.cold, data.attributes.hot)
        };
        let data = &self.module.symbols[callee];
        self.has_neighbours
            && data.definition == Definition::Function
            && matches!(data.linkage, Linkage::Internal | Linkage::External)
            && self.is_near(callee)
            && section(caller) == section(callee)
    }

    /// Whether the compiled functions, with the most padding that they could get, are as small as was expected.
    pub(crate) fn are_neighbours_in_reach(&self, compiled: &[Option<Code>]) -> bool {
        let room = |(function, code): (&Function, &Option<Code>)| {
            let alignment = self.module.symbols[function.symbol].align.max(self.options.function_alignment);
            code.as_ref().map_or(0, |code| u64::from(code.size) + code.align.max(alignment))
        };
        !self.has_neighbours
            || self.module.functions.iter().zip(compiled).map(room).sum::<u64>() < SHORT_CALL_REACH
    }

    pub(crate) fn without_neighbours(&self) -> Unit<'a> {
        Unit { has_neighbours: false, ..self.clone() }
    }

    /// Whether a thread-local symbol is at an offset from the thread pointer that is fixed once it is loaded.
    pub(crate) fn has_thread_offset(&self, symbol: Symbol) -> bool {
        self.options.linking == Linking::Executable
            || match self.module.symbols[symbol].attributes.thread_model {
                ThreadModel::Unspecified => self.options.initial_exec,
                ThreadModel::Dynamic => false,
                ThreadModel::InitialExec => true,
            }
    }

    /// Whether a call goes through the global offset table, to keep out of the procedure linkage table.
    pub(crate) fn is_called_by_address(&self, callee: &Referent) -> bool {
        match *callee {
            Referent::Symbol(symbol) => {
                let avoids_table =
                    !self.options.linkage_table || self.module.symbols[symbol].attributes.no_plt;
                avoids_table && !self.is_near(symbol)
            }
            Referent::Library(_) => !self.options.linkage_table,
            _ => false,
        }
    }

    /// Whether the linker is sure to put the symbol in the same image as this module's code.
    pub(crate) fn is_near(&self, symbol: Symbol) -> bool {
        let data = &self.module.symbols[symbol];
        let is_defined = data.definition != Definition::Import && data.linkage != Linkage::InlineOnly;
        match data.linkage {
            Linkage::Internal if is_defined => true,
            Linkage::Weak if !is_defined => false,
            _ if data.visibility != Visibility::Default => true,
            _ if self.options.linking != Linking::Executable => false,
            // There the linker copies a library's variable into the executable.
            _ if self.options.target == Target::X86_64 && data.kind == SymbolKind::Data => true,
            Linkage::Common => false,
            _ => is_defined,
        }
    }
}

fn has_assembly(module: &Module) -> bool {
    let is_assembly = |op: &Op| matches!(op, Op::Primitive(call) if matches!(&call.primitive, Primitive::Asm(asm) if needs_assembler(asm)));
    let mut emitted = module
        .functions
        .iter()
        .filter(|function| module.symbols[function.symbol].linkage != Linkage::InlineOnly);
    !module.assembly.is_empty()
        || emitted.any(|function| function.instructions().any(|inst| is_assembly(&function[inst].op)))
}

/// RISC-V's code is compressed as it is written, and not by Cranelift.
fn configure(options: &Options<'_>, backtracks: bool, is_compressed: bool) -> OwnedTargetIsa {
    let allocator = if backtracks { "backtracking" } else { "single_pass" };
    let mut shared = settings::builder();
    for (name, value) in [
        ("regalloc_algorithm", allocator),
        ("enable_verifier", "false"),
        ("use_colocated_libcalls", "true"),
        // So that every function has a prologue, which the reader takes to be its first range of code.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        ("enable_probestack", "false"),
    ] {
        shared.set(name, value).expect("Cranelift has this setting");
    }
    let (triple, baseline): (_, &[_]) = match options.target {
        Target::X86_64 => ("x86_64-unknown-linux-gnu", &[]),
        Target::Aarch64 => ("aarch64-unknown-linux-gnu", &[]),
        Target::Riscv64 => ("riscv64gc-unknown-linux-gnu", &["has_zca", "has_zcd"]),
    };
    let mut builder = isa::lookup_by_name(triple).expect("Cranelift is built for every target");
    let extensions = baseline.iter().copied().chain(options.features.settings(options.target));
    for extension in extensions.filter(|extension| is_compressed || !extension.starts_with("has_zc")) {
        builder.enable(extension).expect("Cranelift knows this extension");
    }
    builder.finish(settings::Flags::new(shared)).expect("the extensions are consistent")
}

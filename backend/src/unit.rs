//! What the threads that compile a module's functions share: the module, the options, and Cranelift
//! set up for them.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use hoist_middle::Target;
use hoist_middle::ir::{Definition, Linkage, Module, Symbol, SymbolKind, ThreadModel, Visibility};

use crate::reference::Referent;
use crate::{Linking, Options};

pub(crate) struct Unit<'a> {
    pub(crate) module: &'a Module,
    /// Without what they say of the source.
    pub(crate) options: Options<'static>,
    pub(crate) is_debugged: bool,
    /// Whether it defines `memcpy`, `memmove` or `memset`, so that a call to one may be a recursion.
    pub(crate) defines_block_functions: bool,
    /// By whether the function needs a frame record, and by whether the allocator backtracks.
    isas: [[OwnedTargetIsa; 2]; 2],
}

impl<'a> Unit<'a> {
    pub(crate) fn new(module: &'a Module, options: &Options<'_>) -> Unit<'a> {
        let isas = [false, true]
            .map(|framed| [false, true].map(|backtracks| configure(options, framed, backtracks)));
        let mut names = module.functions.iter().map(|function| &module.symbols[function.symbol].name[..]);
        let defines_block_functions = names.any(|name| matches!(name, "memcpy" | "memmove" | "memset"));
        Unit {
            module,
            options: options.for_source("", None),
            is_debugged: options.debug.is_some(),
            defines_block_functions,
            isas,
        }
    }

    pub(crate) fn isa(&self, needs_frame_pointer: bool, backtracks: bool) -> &OwnedTargetIsa {
        &self.isas[usize::from(needs_frame_pointer)][usize::from(backtracks)]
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

fn configure(options: &Options<'_>, needs_frame_pointer: bool, backtracks: bool) -> OwnedTargetIsa {
    let flag = |on| if on { "true" } else { "false" };
    // On x86-64, `code` writes the prologue and its unwind information.
    let keeps_prologue = options.target != Target::X86_64;
    let allocator = if backtracks { "backtracking" } else { "single_pass" };
    let mut shared = settings::builder();
    for (name, value) in [
        ("regalloc_algorithm", allocator),
        ("enable_verifier", "false"),
        ("use_colocated_libcalls", "true"),
        ("tls_model", "elf_gd"),
        ("preserve_frame_pointers", flag(needs_frame_pointer)),
        ("unwind_info", flag(keeps_prologue)),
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
    for extension in baseline.iter().copied().chain(options.features.settings(options.target)) {
        builder.enable(extension).expect("Cranelift knows this extension");
    }
    builder.finish(settings::Flags::new(shared)).expect("the extensions are consistent")
}

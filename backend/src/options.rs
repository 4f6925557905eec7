//! What a caller can ask of the back end.

use hoist_middle::Target;
use hoist_middle::ir::Position;

use crate::Features;

/// How to generate code for a module.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The name of the source file, which the object records.
    pub(crate) source_name: &'a str,
    /// The machine to generate code for.
    pub(crate) target: Target,
    /// The instruction-set extensions that the code may use.
    pub features: Features,
    /// The value of `-march=`, with the extensions that only inline assembly can use.
    pub(crate) architecture: Option<&'a str>,
    /// How hard to work.
    pub effort: Effort,
    /// What the object may be linked into.
    pub linking: Linking,
    /// Gives each function a section of its own (`-ffunction-sections`).
    pub function_sections: bool,
    /// Gives each variable a section of its own (`-fdata-sections`).
    pub data_sections: bool,
    /// Gives every function a frame record (`-fno-omit-frame-pointer`).
    pub keep_frame_pointers: bool,
    /// Excepts the functions that call nothing from that (`-momit-leaf-frame-pointer`).
    pub omit_leaf_frame_pointers: bool,
    /// Lets a call that only a return follows become a jump (`-foptimize-sibling-calls`).
    pub tail_calls: bool,
    /// Lets a switch jump through a table (`-fjump-tables`).
    pub jump_tables: bool,
    /// Calls other objects' functions through the procedure linkage table (`-fplt`).
    pub linkage_table: bool,
    /// Finds thread-local objects as an executable does, even in a shared library (`-ftls-model=initial-exec`).
    pub initial_exec: bool,
    /// The least alignment of a function, a power of two (`-falign-functions=`).
    pub function_alignment: u64,
    /// Gives hot and cold functions sections of their own (`-freorder-functions`).
    pub group_functions: bool,
    /// Lets an object whose given bytes are all zero take no room in the file (`-fzero-initialized-in-bss`).
    pub zeros_in_bss: bool,
    /// Writes `.eh_frame` (`-fasynchronous-unwind-tables`). Without it, a debugger gets `.debug_frame`.
    pub unwind_tables: bool,
    /// Names the compiler in the section `.comment` (`-fident`).
    pub identifies_compiler: bool,
    /// Touches every page of a large stack allocation (`-fstack-clash-protection`).
    pub probe_stack: bool,
    /// Which functions check a canary before they return (`-fstack-protector`).
    pub stack_protector: StackProtector,
    /// Checks one in the functions that ask for it, whatever `stack_protector` says of the others
    /// (`-fstack-protector-explicit`).
    pub protect_on_request: bool,
    /// Writes and reads assembly text for x86-64 in Intel's syntax (`-masm=intel`).
    pub intel_syntax: bool,
    /// Keeps the registers that Cranelift's backtracking allocator chooses, in every function that can do with those
    /// (`-fcranelift-allocator`).
    pub cranelift_allocator: bool,
    /// Runs Cranelift's verifier on every function, and checks its allocation of registers and its frame.
    pub verify: bool,
    /// Writes DWARF (`-g`).
    pub(crate) debug: Option<DebugOptions<'a>>,
}

impl Options<'_> {
    /// The defaults: unoptimized code for the baseline processor, fit for any executable.
    pub fn new(target: Target) -> Self {
        Options {
            source_name: "",
            target,
            features: Features::default(),
            architecture: None,
            effort: Effort::Quick,
            linking: Linking::Executable,
            function_sections: false,
            data_sections: false,
            keep_frame_pointers: false,
            omit_leaf_frame_pointers: false,
            tail_calls: true,
            jump_tables: true,
            linkage_table: true,
            initial_exec: false,
            function_alignment: 1,
            group_functions: true,
            zeros_in_bss: true,
            unwind_tables: true,
            identifies_compiler: true,
            protect_on_request: false,
            probe_stack: false,
            stack_protector: StackProtector::None,
            intel_syntax: false,
            cranelift_allocator: false,
            verify: false,
            debug: None,
        }
    }

    /// The same settings for one source, whose name and positions need not live as long as these.
    pub fn for_source<'a>(&self, source_name: &'a str, debug: Option<DebugOptions<'a>>) -> Options<'a> {
        Options { source_name, architecture: None, debug, ..*self }
    }

    pub(crate) fn is_intel(&self) -> bool {
        self.intel_syntax && self.target == Target::X86_64
    }
}

impl<'a> Options<'a> {
    /// Lets the source's inline assembly use all that this value of `-march=` names. It goes after
    /// [`Options::for_source`].
    #[must_use]
    pub fn with_architecture(self, architecture: Option<&'a str>) -> Options<'a> {
        Options { architecture: architecture.filter(|&name| name != "native"), ..self }
    }
}

/// What code generation favours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Compile time (`-O0`).
    Quick,
    /// Run time (`-O1` to `-O3`).
    Speed,
    /// Run time, but with no padding (`-Os`).
    Size,
}

/// What the object may be linked into. Code is position-independent either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linking {
    /// Any executable (`-fPIE`, `-fno-pic`): the module's own definitions are final.
    Executable,
    /// A shared library too (`-fPIC`): another object may preempt a visible definition.
    Shared,
}

/// Which functions check a canary before they return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackProtector {
    /// None of them.
    None,
    /// Those with an object on the stack (`-fstack-protector`, `-fstack-protector-strong`).
    Strong,
    /// All of them (`-fstack-protector-all`).
    All,
}

/// What DWARF needs beyond the module.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct DebugOptions<'a> {
    pub(crate) directory: &'a str,
    pub(crate) producer: &'a str,
    pub(crate) resolve: &'a (dyn Fn(Position) -> Option<SourceLocation<'a>> + Sync),
}

impl<'a> DebugOptions<'a> {
    /// Relative file names start from `directory`, `producer` is the compiler's name and version, and
    /// `resolve` finds where a position is.
    pub fn new(
        directory: &'a str,
        producer: &'a str,
        resolve: &'a (dyn Fn(Position) -> Option<SourceLocation<'a>> + Sync),
    ) -> Self {
        DebugOptions { directory, producer, resolve }
    }
}

/// A place in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SourceLocation<'a> {
    /// The file's name.
    pub file: &'a str,
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
}

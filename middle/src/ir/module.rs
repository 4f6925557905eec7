//! A translation unit: its symbols, their data and its functions.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::{Function, Position, Symbol, debug};
use crate::Target;

/// Everything that goes into one object file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Module {
    /// The target whose sizes and headers shaped it. A fragment suits any.
    pub target: Option<Target>,
    /// Every symbol that it defines or names. An import that nothing names is left out of the object.
    pub symbols: Symbols,
    /// One body for each symbol defined as [`Definition::Function`].
    pub functions: Vec<Function>,
    /// Functions that run before `main`.
    pub constructors: Vec<Hook>,
    /// Functions that run at exit.
    pub destructors: Vec<Hook>,
    /// File-scope `asm` statements.
    pub assembly: Vec<String>,
    /// The registers that global register variables keep for themselves, named as written but without `%`.
    /// Only an `asm` operand that names one may change it.
    pub reserved_registers: Vec<String>,
    /// What a debugger needs, under `-g`.
    pub debug: Option<debug::ModuleInfo>,
}

impl Module {
    /// Where each function's body is in `functions`.
    pub(crate) fn function_indexes(&self) -> SecondaryMap<Symbol, Option<usize>> {
        self.functions.iter().enumerate().map(|(index, function)| (function.symbol, Some(index))).collect()
    }
}

/// A module's symbol table.
pub type Symbols = PrimaryMap<Symbol, SymbolData>;

/// A constructor or a destructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hook {
    /// The function to call.
    pub function: Symbol,
    /// Its priority, if the source gives one.
    pub priority: Option<u16>,
}

/// A function or an object.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SymbolData {
    /// Its name for the linker, unique in the module. One that starts with `.L` stays out of the symbol table.
    pub name: String,
    /// What it names.
    pub kind: SymbolKind,
    /// Which other objects can refer to it or replace it.
    pub linkage: Linkage,
    /// Which other shared objects can.
    pub visibility: Visibility,
    /// What this module defines it as.
    pub definition: Definition,
    /// The section that the source asks for.
    pub section: Option<String>,
    /// The alignment of an object, or the least that a function needs.
    pub align: u64,
    /// What the source says about it, and what the optimizer has inferred.
    pub attributes: Attributes,
    /// Where it is defined, or else declared.
    pub position: Position,
}

impl SymbolData {
    /// Starts the name of an import that has a library function's meaning where the plain name does not, as in a
    /// module that defines `memcpy`. A call to it that is not expanded goes to the plain name.
    pub const BUILTIN_PREFIX: &str = "__builtin_";
    /// An external symbol that another object defines.
    pub fn import(name: impl Into<String>, kind: SymbolKind) -> SymbolData {
        SymbolData {
            name: name.into(),
            kind,
            linkage: Linkage::External,
            visibility: Visibility::Default,
            definition: Definition::Import,
            section: None,
            align: 1,
            attributes: Attributes::default(),
            position: Position::NONE,
        }
    }

    /// A symbol that this module defines, with external linkage.
    pub fn defined(name: impl Into<String>, kind: SymbolKind, definition: Definition) -> SymbolData {
        SymbolData { definition, ..SymbolData::import(name, kind) }
    }

    /// The name that the linker is given, which differs from `name` only after [`Self::BUILTIN_PREFIX`].
    pub fn linker_name(&self) -> &str {
        let plain = self.is_from_library().then(|| self.name.strip_prefix(Self::BUILTIN_PREFIX));
        plain.flatten().unwrap_or(&self.name)
    }

    /// Whether it is the C library's function of its linker name.
    pub(crate) fn is_from_library(&self) -> bool {
        self.attributes.builtin && self.definition == Definition::Import
    }

    /// Whether it is a library function whose name starts with [`Self::BUILTIN_PREFIX`].
    pub(crate) fn is_explicit_builtin(&self) -> bool {
        self.linker_name().len() < self.name.len()
    }

    /// Whether callers may rely on this module's definition: the program will use it, or an equivalent one.
    pub(crate) fn is_final(&self, interposable: bool) -> bool {
        match self.linkage {
            _ if self.attributes.opaque => false,
            Linkage::Internal | Linkage::InlineOnly => true,
            Linkage::External => !interposable || self.visibility != Visibility::Default,
            Linkage::Weak | Linkage::Common => false,
        }
    }

    /// Its content, if that never changes and no other definition can take its place.
    pub(crate) fn constant_data(&self) -> Option<&Data> {
        self.data()
            .filter(|data| data.read_only && matches!(self.linkage, Linkage::Internal | Linkage::External))
    }

    /// Its size and content, if it is an object that this module defines.
    pub fn data(&self) -> Option<&Data> {
        match &self.definition {
            Definition::Data(data) => Some(data),
            _ => None,
        }
    }
}

spelled! {
    /// What a symbol names.
    pub enum SymbolKind {
        Function = "function",
        Data = "data",
        ThreadLocal = "thread_local",
    }
}

spelled! {
    /// Which other objects can refer to a symbol or replace it.
    pub enum Linkage {
        Internal = "internal",
        External = "external",
        /// gives way to another definition. As an import, its address may be null.
        Weak = "weak",
        /// is a zeroed object that the linker merges with others of its name.
        Common = "common",
        /// is a body to inline, of a function that another object defines. It is never emitted.
        InlineOnly = "inline_only",
    }
}

spelled! {
    /// A symbol's ELF visibility.
    pub enum Visibility {
        Default = "default",
        Hidden = "hidden",
        Protected = "protected",
    }
}

/// What a module defines a symbol as.
#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    /// Nothing: another object defines it.
    Import,
    /// One of the module's functions.
    Function,
    /// An object.
    Data(Data),
    /// Another name for a symbol that this module defines.
    Alias(Symbol),
}

/// An object's size and initial content.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Data {
    /// Its size in bytes.
    pub size: u64,
    /// Its first bytes. The rest are zero.
    pub bytes: Vec<u8>,
    /// The addresses in it, by increasing offset. Their bytes are zero.
    pub relocations: Vec<Relocation>,
    /// Whether the program never writes to it.
    pub read_only: bool,
}

impl Data {
    /// That many bytes from an offset, as a number.
    pub(crate) fn bits_at(&self, start: u64, count: u32) -> u128 {
        let byte = |offset: u64| u128::from(self.bytes.get(offset as usize).copied().unwrap_or(0));
        (start..start + u64::from(count)).rev().fold(0, |bits, offset| bits << 8 | byte(offset))
    }
}

/// An eight-byte address inside [`Data`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation {
    /// Where it is stored.
    pub offset: u64,
    /// What it points into.
    pub symbol: Symbol,
    /// How far into that.
    pub addend: i64,
}

spelled! {
    /// How little a function depends on and does. Past `Impure`, it always returns.
    #[derive(Default)]
    pub enum Purity {
        #[default]
        Impure = "impure",
        /// touches no memory that the program can see, except that it may set `errno`.
        SetsErrno = "errno",
        /// may read memory, and has no effect but its result.
        Pure = "pure",
        /// depends on its arguments alone.
        Const = "const",
    }
}

spelled! {
    /// What the source says about inlining a function.
    #[derive(Default)]
    pub enum Inlining {
        Never = "noinline",
        #[default]
        Unspecified = "unspecified",
        Hinted = "inline",
        Always = "always_inline",
    }
}

spelled! {
    /// What the source says about checking a canary in a function.
    #[derive(Default)]
    pub enum Canary {
        Never = "no_stack_protector",
        #[default]
        Unspecified = "unspecified",
        /// asks for one whenever any function gets one.
        Requested = "stack_protect",
    }
}

spelled! {
    /// What the source says about finding a thread-local object from a shared library.
    #[derive(Default)]
    pub enum ThreadModel {
        #[default]
        Unspecified = "unspecified",
        /// asks the dynamic linker each time.
        Dynamic = "global_dynamic",
        /// adds an offset, fixed at load time, to the thread pointer.
        InitialExec = "initial_exec",
    }
}

impl ThreadModel {
    /// The model that serves for one of those that gcc names.
    pub fn of_tls_model(name: &str) -> Option<ThreadModel> {
        match name {
            "global-dynamic" | "local-dynamic" => Some(ThreadModel::Dynamic),
            "initial-exec" | "local-exec" => Some(ThreadModel::InitialExec),
            _ => None,
        }
    }
}

/// Facts about a symbol. All but `used`, `confined`, `may_be_null` and `thread_model` are for functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attributes {
    /// It is kept, as it is, even if nothing seems to refer to it.
    pub used: bool,
    /// It is an object that is only ever reached by name: no function lets a pointer to it escape.
    pub confined: bool,
    /// It can return more than once, as `setjmp` does.
    pub returns_twice: bool,
    /// It is seldom called.
    pub cold: bool,
    /// It returns memory that nothing else points to, as `malloc` does.
    pub allocates: bool,
    /// It is the C library's function of that name, so the optimizer knows what it does.
    pub builtin: bool,
    /// How little it does.
    pub purity: Purity,
    /// Whether to inline it.
    pub inlining: Inlining,
    /// Its address may be null, though it is not weak.
    pub may_be_null: bool,
    /// It is often called.
    pub hot: bool,
    /// Its callers are optimized as if its body were unknown.
    pub opaque: bool,
    /// It is called through the global offset table, not the procedure linkage table.
    pub no_plt: bool,
    /// Whether it checks a canary.
    pub canary: Canary,
    /// How a thread-local object is found.
    pub thread_model: ThreadModel,
}

//! The options that change what the front end accepts, defines and generates.

use std::path::PathBuf;

use hoist_middle::Target;
use hoist_middle::ir::FloatEnvironment;

use crate::diagnostics::WarningOptions;

/// An edition of the C standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Standard {
    /// ISO C90.
    C89,
    /// ISO C90 with its amendment of 1995.
    C94,
    /// ISO C99.
    C99,
    /// ISO C11.
    C11,
    /// ISO C17.
    C17,
    /// ISO C23.
    C23,
}

/// An ELF symbol's visibility.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    /// Exported, and open to interposition.
    Default,
    /// Not exported.
    Hidden,
    /// Exported, but bound locally.
    Protected,
    /// Not exported, nor called from outside through a pointer.
    Internal,
}

impl Visibility {
    /// The visibility that `-fvisibility=`, the attribute and the pragma call `name`.
    pub fn named(name: &str) -> Option<Visibility> {
        match name {
            "default" => Some(Visibility::Default),
            "hidden" => Some(Visibility::Hidden),
            "protected" => Some(Visibility::Protected),
            "internal" => Some(Visibility::Internal),
            _ => None,
        }
    }
}

/// How position-independent the code is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PositionIndependence {
    /// `-fno-pic`
    None,
    /// `-fPIE`
    Executable,
    /// `-fPIC`
    Library,
}

/// What optimization aims for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimization {
    /// `-O0`
    None,
    /// `-O1` and up
    Speed,
    /// `-Os`
    Size,
}

/// A change that the command line makes to the macros.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MacroOption {
    /// The argument of `-D`: `NAME`, `NAME=body` or `NAME(x)=body`.
    Define(String),
    /// The argument of `-U`.
    Undefine(String),
}

/// Where `#include` looks, in the order of the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct IncludePaths {
    /// `-iquote`
    pub quote: Vec<PathBuf>,
    /// `-I`
    pub user: Vec<PathBuf>,
    /// `-isystem`
    pub system: Vec<PathBuf>,
    /// `-nostdinc`: leave out Hoist's own headers, which come here, and `platform`.
    pub no_standard: bool,
    /// The target's C library headers.
    pub platform: Vec<PathBuf>,
    /// `-idirafter`
    pub after: Vec<PathBuf>,
}

/// Everything that the front end is told about one compilation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The machine to compile for.
    pub target: Target,
    /// `-std=`
    pub standard: Standard,
    /// `-std=gnuNN` rather than `-std=cNN`.
    pub gnu_extensions: bool,
    /// `-trigraphs`. The strict dialects before C23 have them anyway.
    pub trigraphs: bool,
    /// `-fgnu89-inline`. C89 has those rules anyway.
    pub gnu89_inline: bool,
    /// The header search path.
    pub include_paths: IncludePaths,
    /// `-D` and `-U`, in order, after any macros that other flags imply (`-pthread`, `-march=`).
    pub macros: Vec<MacroOption>,
    /// `-undef`: predefine only the standard's macros.
    pub standard_macros_only: bool,
    /// `-imacros`
    pub macro_includes: Vec<PathBuf>,
    /// `-include`
    pub forced_includes: Vec<PathBuf>,
    /// `-MG`: list a missing header as a dependency and go on.
    pub allow_missing_headers: bool,
    /// `-fmacro-prefix-map` and `-ffile-prefix-map`: old and new prefixes for `__FILE__`. The last match wins.
    pub macro_prefix_map: Vec<(String, String)>,
    /// The value of `SOURCE_DATE_EPOCH`, which replaces the clock.
    pub source_date_epoch: Option<i64>,
    /// `-fwrapv`
    pub wrapping_overflow: bool,
    /// `-fstrict-aliasing`
    pub strict_aliasing: bool,
    /// `-ffast-math`
    pub fast_math: bool,
    /// `-fmath-errno`
    pub math_errno: bool,
    /// `-ftrapping-math`
    pub trapping_math: bool,
    /// `-frounding-math`
    pub rounding_math: bool,
    /// `-fassociative-math`
    pub associative_math: bool,
    /// `-freciprocal-math`
    pub reciprocal_math: bool,
    /// `-fsigned-zeros`
    pub signed_zeros: bool,
    /// `-ffinite-math-only`, which `fast_math` implies.
    pub finite_math: bool,
    /// `-fcx-limited-range`. By default it follows `fast_math`.
    pub limited_complex_range: Option<bool>,
    /// `-fdelete-null-pointer-checks`: no symbol is at address 0, unless it is weak.
    pub delete_null_checks: bool,
    /// `-fstack-reuse=`: whether optimized code gives the same room to locals of disjoint scopes.
    pub stack_reuse: bool,
    /// `-fzero-initialized-in-bss`: an object that is initialized to zeros is like one with no initializer.
    pub zeros_in_bss: bool,
    /// `-fstrict-flex-arrays=`: at 0 a last member that is any array may be longer than it says, at 1 one of at
    /// most one element, at 2 one of none, and at 3 only one with no length.
    pub strict_flex_arrays: u8,
    /// Whether plain `char` is signed.
    pub signed_char: bool,
    /// `-fcommon`
    pub common: bool,
    /// False with `-fno-builtin` or `-ffreestanding`: library functions mean nothing special.
    pub builtins: bool,
    /// The names given to `-fno-builtin-NAME`.
    pub disabled_builtins: Vec<String>,
    /// False with `-ffreestanding`.
    pub hosted: bool,
    /// `-fvisibility=`
    pub visibility: Visibility,
    /// `-fPIC` and its kin.
    pub position_independence: PositionIndependence,
    /// `-g`
    pub debug_info: bool,
    /// Whether the result is to be linked or run, so that a fragment can leave nothing unknown.
    pub executable: bool,
    /// `-O`
    pub optimization: Optimization,
    /// `-W` and `-w`
    pub warnings: WarningOptions,
    /// `-fmax-errors=`; zero means no limit.
    pub error_limit: usize,
}

impl Options {
    /// A file's name as `__FILE__` gives it.
    pub(crate) fn with_mapped_prefix(&self, path: &str) -> String {
        let mut mappings = self.macro_prefix_map.iter().rev();
        let mapped = mappings.find_map(|(old, new)| Some(format!("{new}{}", path.strip_prefix(old)?)));
        mapped.unwrap_or_else(|| path.to_owned())
    }

    /// The defaults for `target`, with no platform headers.
    pub fn new(target: Target) -> Options {
        Options {
            target,
            standard: Standard::C17,
            gnu_extensions: true,
            trigraphs: false,
            gnu89_inline: false,
            include_paths: IncludePaths::default(),
            macros: Vec::new(),
            standard_macros_only: false,
            macro_includes: Vec::new(),
            forced_includes: Vec::new(),
            allow_missing_headers: false,
            macro_prefix_map: Vec::new(),
            source_date_epoch: None,
            wrapping_overflow: false,
            strict_aliasing: true,
            fast_math: false,
            math_errno: true,
            trapping_math: true,
            rounding_math: false,
            associative_math: false,
            reciprocal_math: false,
            signed_zeros: true,
            finite_math: false,
            limited_complex_range: None,
            delete_null_checks: true,
            stack_reuse: true,
            zeros_in_bss: true,
            strict_flex_arrays: 0,
            signed_char: target == Target::X86_64,
            common: false,
            builtins: true,
            disabled_builtins: Vec::new(),
            hosted: true,
            visibility: Visibility::Default,
            position_independence: PositionIndependence::Executable,
            debug_info: false,
            executable: false,
            optimization: Optimization::None,
            warnings: WarningOptions::default(),
            error_limit: 20,
        }
    }

    /// What a function's floating-point operations must respect.
    pub(crate) fn float_environment(&self) -> FloatEnvironment {
        let mut environment = FloatEnvironment::default();
        (environment.trapping, environment.rounding) =
            (self.trapping_math && !self.fast_math, self.rounding_math);
        environment
    }

    /// Whether `inline` has its meaning from GNU C89 rather than from C99.
    pub(crate) fn has_gnu_inline(&self) -> bool {
        self.gnu89_inline || self.standard < Standard::C99
    }
}

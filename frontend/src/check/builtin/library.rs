//! The table of C library functions whose types and effects the compiler knows.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::check::declaration::Format;
use crate::typed::{Attributes, Purity};
use crate::types::FloatKind;

/// The type of a parameter or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Void,
    Bool,
    Int,
    Long,
    LongLong,
    Size,
    /// `void *`, which also stands for `FILE *`.
    Memory,
    ConstMemory,
    Text,
    ConstText,
    IntPointer,
    VaList,
    /// The floating type that the function's suffix selects.
    Real,
    RealPointer,
    Complex,
    Float,
    LongDouble,
    Ellipsis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Behaviour {
    Ordinary,
    Pure,
    Const,
    Allocates,
    NeverReturns,
    /// With the index of its format string.
    Prints(usize),
    Scans(usize),
}

/// What the table says about one function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LibraryFunction {
    /// Its name, without the `f` or `l` that selects `real`.
    pub(super) stem: &'static str,
    pub(super) result: Slot,
    pub(super) parameters: &'static [Slot],
    pub(super) real: FloatKind,
    behaviour: Behaviour,
    header: Option<&'static str>,
}

/// Functions of one type: their names, result, parameters and behaviour.
type Family = (&'static [&'static str], Slot, &'static [Slot], Behaviour);

use Behaviour::*;
use Slot::*;

const STRING: &[Family] = &[
    (&["memcpy", "memmove", "mempcpy"], Memory, &[Memory, ConstMemory, Size], Ordinary),
    (&["memset"], Memory, &[Memory, Int, Size], Ordinary),
    (&["memcmp"], Int, &[ConstMemory, ConstMemory, Size], Pure),
    (&["memchr"], Memory, &[ConstMemory, Int, Size], Pure),
    (&["strlen"], Size, &[ConstText], Pure),
    (&["strnlen"], Size, &[ConstText, Size], Pure),
    (&["strcmp"], Int, &[ConstText, ConstText], Pure),
    (&["strncmp"], Int, &[ConstText, ConstText, Size], Pure),
    (&["strcpy", "strcat", "stpcpy"], Text, &[Text, ConstText], Ordinary),
    (&["strncpy", "strncat", "stpncpy"], Text, &[Text, ConstText, Size], Ordinary),
    (&["strchr", "strrchr"], Text, &[ConstText, Int], Pure),
    (&["strstr", "strpbrk"], Text, &[ConstText, ConstText], Pure),
    (&["strspn", "strcspn"], Size, &[ConstText, ConstText], Pure),
    (&["strdup"], Text, &[ConstText], Allocates),
    (&["strndup"], Text, &[ConstText, Size], Allocates),
];

const STRINGS: &[Family] = &[
    (&["bcmp"], Int, &[ConstMemory, ConstMemory, Size], Pure),
    (&["bcopy"], Void, &[ConstMemory, Memory, Size], Ordinary),
    (&["bzero"], Void, &[Memory, Size], Ordinary),
    (&["index", "rindex"], Text, &[ConstText, Int], Pure),
    (&["strcasecmp"], Int, &[ConstText, ConstText], Pure),
    (&["strncasecmp"], Int, &[ConstText, ConstText, Size], Pure),
];

const STDLIB: &[Family] = &[
    (&["malloc"], Memory, &[Size], Allocates),
    (&["calloc", "aligned_alloc"], Memory, &[Size, Size], Allocates),
    (&["realloc"], Memory, &[Memory, Size], Ordinary),
    (&["posix_memalign"], Int, &[Memory, Size, Size], Ordinary),
    (&["free"], Void, &[Memory], Ordinary),
    (&["abort"], Void, &[], NeverReturns),
    (&["exit", "_Exit"], Void, &[Int], NeverReturns),
    (&["abs"], Int, &[Int], Const),
    (&["labs", "imaxabs"], Long, &[Long], Const),
    (&["llabs"], LongLong, &[LongLong], Const),
];

const STDIO: &[Family] = &[
    (&["printf"], Int, &[ConstText, Ellipsis], Prints(0)),
    (&["fprintf"], Int, &[Memory, ConstText, Ellipsis], Prints(1)),
    (&["sprintf"], Int, &[Text, ConstText, Ellipsis], Prints(1)),
    (&["snprintf"], Int, &[Text, Size, ConstText, Ellipsis], Prints(2)),
    (&["vprintf"], Int, &[ConstText, VaList], Prints(0)),
    (&["vfprintf"], Int, &[Memory, ConstText, VaList], Prints(1)),
    (&["vsprintf"], Int, &[Text, ConstText, VaList], Prints(1)),
    (&["vsnprintf"], Int, &[Text, Size, ConstText, VaList], Prints(2)),
    (&["scanf"], Int, &[ConstText, Ellipsis], Scans(0)),
    (&["fscanf"], Int, &[Memory, ConstText, Ellipsis], Scans(1)),
    (&["sscanf"], Int, &[ConstText, ConstText, Ellipsis], Scans(1)),
    (&["vscanf"], Int, &[ConstText, VaList], Scans(0)),
    (&["vfscanf"], Int, &[Memory, ConstText, VaList], Scans(1)),
    (&["vsscanf"], Int, &[ConstText, ConstText, VaList], Scans(1)),
    (&["puts"], Int, &[ConstText], Ordinary),
    (&["putchar"], Int, &[Int], Ordinary),
    (&["fputs"], Int, &[ConstText, Memory], Ordinary),
    (&["fputc", "putc"], Int, &[Int, Memory], Ordinary),
    (&["fwrite"], Size, &[ConstMemory, Size, Size, Memory], Ordinary),
];

const CTYPE: &[Family] = &[
    (&["isalnum", "isalpha", "isblank", "iscntrl", "isdigit", "isgraph", "islower"], Int, &[Int], Pure),
    (&["isprint", "ispunct", "isspace", "isupper", "isxdigit", "tolower", "toupper"], Int, &[Int], Pure),
    (&["isascii", "toascii"], Int, &[Int], Const),
];

/// These also come with the suffixes `f` and `l`.
const MATH: &[Family] = &[
    (&["fabs", "floor", "ceil", "trunc", "round"], Real, &[Real], Const),
    (&["copysign", "fmin", "fmax"], Real, &[Real, Real], Const),
    (&["rint", "nearbyint"], Real, &[Real], Pure),
    (
        &["sqrt", "cbrt", "exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "logb"],
        Real,
        &[Real],
        Ordinary,
    ),
    (
        &["sin", "cos", "tan", "asin", "acos", "atan", "erf", "erfc", "tgamma", "lgamma"],
        Real,
        &[Real],
        Ordinary,
    ),
    (&["sinh", "cosh", "tanh", "asinh", "acosh", "atanh"], Real, &[Real], Ordinary),
    (&["pow", "atan2", "fmod", "remainder", "hypot", "fdim", "nextafter"], Real, &[Real, Real], Ordinary),
    (&["fma"], Real, &[Real, Real, Real], Ordinary),
    (&["ldexp", "scalbn"], Real, &[Real, Int], Ordinary),
    (&["scalbln"], Real, &[Real, Long], Ordinary),
    (&["nexttoward"], Real, &[Real, LongDouble], Ordinary),
    (&["frexp"], Real, &[Real, IntPointer], Ordinary),
    (&["modf"], Real, &[Real, RealPointer], Ordinary),
    (&["sincos"], Void, &[Real, RealPointer, RealPointer], Ordinary),
    (&["exp10", "roundeven", "significand"], Real, &[Real], Ordinary),
    (&["remquo"], Real, &[Real, Real, IntPointer], Ordinary),
    (&["ilogb"], Int, &[Real], Ordinary),
    (&["lrint", "lround"], Long, &[Real], Ordinary),
    (&["llrint", "llround"], LongLong, &[Real], Ordinary),
];

/// These too.
const COMPLEX: &[Family] = &[
    (&["creal", "cimag"], Real, &[Complex], Const),
    (&["conj"], Complex, &[Complex], Const),
    (&["cabs", "carg"], Real, &[Complex], Ordinary),
    (
        &["csqrt", "cexp", "clog", "cproj", "csin", "ccos", "ctan", "casin", "cacos", "catan"],
        Complex,
        &[Complex],
        Ordinary,
    ),
    (&["csinh", "ccosh", "ctanh", "casinh", "cacosh", "catanh"], Complex, &[Complex], Ordinary),
    (&["cpow"], Complex, &[Complex, Complex], Ordinary),
];

/// What glibc's macros call, and what libgcc and libatomic provide.
const SUPPORT: &[Family] = &[
    (&["__isnan", "__isinf", "__finite", "__signbit", "__fpclassify"], Int, &[Real], Const),
    (
        &["__memcpy_chk", "__memmove_chk", "__mempcpy_chk"],
        Memory,
        &[Memory, ConstMemory, Size, Size],
        Ordinary,
    ),
    (&["__memset_chk"], Memory, &[Memory, Int, Size, Size], Ordinary),
    (&["__strcpy_chk", "__stpcpy_chk", "__strcat_chk"], Text, &[Text, ConstText, Size], Ordinary),
    (&["__strncpy_chk", "__stpncpy_chk", "__strncat_chk"], Text, &[Text, ConstText, Size, Size], Ordinary),
    (&["__printf_chk"], Int, &[Int, ConstText, Ellipsis], Prints(1)),
    (&["__fprintf_chk"], Int, &[Memory, Int, ConstText, Ellipsis], Prints(2)),
    (&["__sprintf_chk"], Int, &[Text, Int, Size, ConstText, Ellipsis], Prints(3)),
    (&["__snprintf_chk"], Int, &[Text, Size, Int, Size, ConstText, Ellipsis], Prints(4)),
    (&["__vprintf_chk"], Int, &[Int, ConstText, VaList], Prints(1)),
    (&["__vfprintf_chk"], Int, &[Memory, Int, ConstText, VaList], Prints(2)),
    (&["__vsprintf_chk"], Int, &[Text, Int, Size, ConstText, VaList], Prints(3)),
    (&["__vsnprintf_chk"], Int, &[Text, Size, Int, Size, ConstText, VaList], Prints(4)),
    (&["__powisf2"], Float, &[Float, Int], Const),
    (&["__powidf2"], Real, &[Real, Int], Const),
    (&["__powixf2", "__powitf2"], LongDouble, &[LongDouble, Int], Const),
    (&["_setjmp"], Int, &[Memory], Ordinary),
    (&["_longjmp"], Void, &[Memory, Int], NeverReturns),
    (&["__clear_cache"], Void, &[Memory, Memory], Ordinary),
    (&["__atomic_load", "__atomic_store"], Void, &[Size, Memory, Memory, Int], Ordinary),
    (&["__atomic_exchange"], Void, &[Size, Memory, Memory, Memory, Int], Ordinary),
    (&["__atomic_compare_exchange"], Bool, &[Size, Memory, Memory, Memory, Int, Int], Ordinary),
];

const HEADERS: &[(Option<&str>, &[Family])] = &[
    (Some("string.h"), STRING),
    (Some("strings.h"), STRINGS),
    (Some("stdlib.h"), STDLIB),
    (Some("stdio.h"), STDIO),
    (Some("ctype.h"), CTYPE),
    (Some("math.h"), MATH),
    (Some("complex.h"), COMPLEX),
    (Some("alloca.h"), &[(&["alloca"], Memory, &[Size], Ordinary)]),
    (Some("unistd.h"), &[(&["_exit"], Void, &[Int], NeverReturns)]),
    (None, SUPPORT),
];

/// The functions above that ISO C17 leaves to the program, beside those of `<strings.h>`.
const EXTENSIONS: &[&str] = &[
    "alloca",
    "exp10",
    "isascii",
    "mempcpy",
    "posix_memalign",
    "roundeven",
    "significand",
    "sincos",
    "stpcpy",
    "stpncpy",
    "strdup",
    "strndup",
    "strnlen",
    "toascii",
];

static BY_STEM: LazyLock<FxHashMap<&str, LibraryFunction>> = LazyLock::new(|| {
    let families =
        HEADERS.iter().flat_map(|&(header, families)| families.iter().map(move |family| (header, family)));
    families
        .flat_map(|(header, &(names, result, parameters, behaviour))| {
            names.iter().map(move |&stem| {
                (
                    stem,
                    LibraryFunction { stem, result, parameters, real: FloatKind::Double, behaviour, header },
                )
            })
        })
        .collect()
});

impl LibraryFunction {
    pub(super) fn named(name: &str) -> Option<Self> {
        let suffixed = |suffix, real| {
            let function = *BY_STEM.get(name.strip_suffix(suffix)?)?;
            matches!(function.parameters.first(), Some(Real | Complex)).then_some(Self { real, ..function })
        };
        BY_STEM
            .get(name)
            .copied()
            .or_else(|| suffixed('f', FloatKind::Float))
            .or_else(|| suffixed('l', FloatKind::LongDouble))
    }

    pub(super) fn is_extension(self) -> bool {
        self.header == Some("strings.h") || EXTENSIONS.contains(&self.stem)
    }

    /// Adds what is known about the function's effects.
    pub(crate) fn describe(self, attributes: &mut Attributes) {
        match self.behaviour {
            Pure => attributes.purity = attributes.purity.max(Purity::Pure),
            Const => attributes.purity = Purity::Const,
            Allocates => attributes.malloc = true,
            NeverReturns => attributes.noreturn = true,
            Ordinary | Prints(_) | Scans(_) => {}
        }
    }

    pub(crate) fn format(self) -> Option<Format> {
        let (Prints(string) | Scans(string)) = self.behaviour else { return None };
        let first_value = (self.parameters.last() == Some(&Ellipsis)).then_some(string + 1);
        Some(Format { is_scanf: self.behaviour == Scans(string), string, first_value })
    }
}

/// The header to include for a well-known name.
pub(crate) fn header_of(name: &str) -> Option<&'static str> {
    match name {
        "NULL" | "offsetof" | "size_t" | "ptrdiff_t" | "wchar_t" => Some("stddef.h"),
        "true" | "false" | "bool" => Some("stdbool.h"),
        "stdin" | "stdout" | "stderr" | "EOF" | "FILE" | "fopen" | "fclose" | "fgets" | "getchar"
        | "perror" => Some("stdio.h"),
        "EXIT_SUCCESS" | "EXIT_FAILURE" | "atoi" | "getenv" | "qsort" | "rand" | "strtol" => Some("stdlib.h"),
        "INT_MAX" | "INT_MIN" | "UINT_MAX" | "LONG_MAX" | "CHAR_BIT" => Some("limits.h"),
        "int8_t" | "int16_t" | "int32_t" | "int64_t" | "intptr_t" => Some("stdint.h"),
        "uint8_t" | "uint16_t" | "uint32_t" | "uint64_t" | "uintptr_t" => Some("stdint.h"),
        "va_list" => Some("stdarg.h"),
        "errno" => Some("errno.h"),
        "assert" => Some("assert.h"),
        "index" => None,
        "imaxabs" => Some("inttypes.h"),
        _ => LibraryFunction::named(name)?.header,
    }
}

/// Whether a function can return twice. gcc too goes by the name, even under `-fno-builtin`.
pub(crate) fn returns_twice(name: &str) -> bool {
    matches!(name.trim_start_matches('_'), "setjmp" | "sigsetjmp" | "savectx" | "vfork" | "getcontext")
}

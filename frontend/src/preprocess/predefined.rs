//! The macros that are defined before any file is read, as the text of their `#define` lines.
//!
//! Hoist presents itself as GNU C 4.2.1. With less, glibc erases attributes that change layout; with
//! more, its headers use types that Hoist lacks. Macros that promise intrinsics headers, such as
//! `__SSE2__` and `__ARM_NEON`, are left out.

use std::fmt::{Display, Write};

use hoist_middle::Target;

use super::literal::is_wchar_unsigned;
use crate::Language;
use crate::options::{MacroOption, Optimization, Options, PositionIndependence, Standard};

/// Names and bodies, with a space between.
type Table = &'static [&'static str];

const STANDARD: Table = &[
    "__STDC__ 1",
    "__STDC_UTF_16__ 1",
    "__STDC_UTF_32__ 1",
    "__STDC_EMBED_NOT_FOUND__ 0",
    "__STDC_EMBED_FOUND__ 1",
    "__STDC_EMBED_EMPTY__ 2",
];

#[rustfmt::skip]
const COMPILER: Table = &[
    "__hoist__ 1", "__GNUC__ 4", "__GNUC_MINOR__ 2", "__GNUC_PATCHLEVEL__ 1",
    concat!("__VERSION__ \"Hoist ", env!("CARGO_PKG_VERSION"), "\""),
    concat!("__hoist_major__ ", env!("CARGO_PKG_VERSION_MAJOR")),
    concat!("__hoist_minor__ ", env!("CARGO_PKG_VERSION_MINOR")),
    concat!("__hoist_patchlevel__ ", env!("CARGO_PKG_VERSION_PATCH")),
    "__NO_INLINE__ 1", "__PRAGMA_REDEFINE_EXTNAME 1", "__REGISTER_PREFIX__", "__USER_LABEL_PREFIX__",
    "__ATOMIC_RELAXED 0", "__ATOMIC_CONSUME 1", "__ATOMIC_ACQUIRE 2", "__ATOMIC_RELEASE 3",
    "__ATOMIC_ACQ_REL 4", "__ATOMIC_SEQ_CST 5", "__GCC_ATOMIC_TEST_AND_SET_TRUEVAL 1",
    "__GCC_HAVE_SYNC_COMPARE_AND_SWAP_1 1", "__GCC_HAVE_SYNC_COMPARE_AND_SWAP_2 1",
    "__GCC_HAVE_SYNC_COMPARE_AND_SWAP_4 1", "__GCC_HAVE_SYNC_COMPARE_AND_SWAP_8 1",
];

const LOCK_FREE_TYPES: Table =
    &["BOOL", "CHAR", "CHAR16_T", "CHAR32_T", "WCHAR_T", "SHORT", "INT", "LONG", "LLONG", "POINTER"];

#[rustfmt::skip]
const PLATFORM: Table = &[
    "__linux 1", "__linux__ 1", "__gnu_linux__ 1", "__unix 1", "__unix__ 1", "__ELF__ 1",
    "_LP64 1", "__LP64__ 1", "__CHAR_BIT__ 8", "__BIGGEST_ALIGNMENT__ 16",
    "__ORDER_LITTLE_ENDIAN__ 1234", "__ORDER_BIG_ENDIAN__ 4321", "__ORDER_PDP_ENDIAN__ 3412",
    "__BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__", "__FLOAT_WORD_ORDER__ __ORDER_LITTLE_ENDIAN__",
    "__SIZEOF_SHORT__ 2", "__SIZEOF_INT__ 4", "__SIZEOF_LONG__ 8", "__SIZEOF_LONG_LONG__ 8",
    "__SIZEOF_INT128__ 16", "__SIZEOF_POINTER__ 8", "__SIZEOF_SIZE_T__ 8", "__SIZEOF_PTRDIFF_T__ 8",
    "__SIZEOF_WCHAR_T__ 4", "__SIZEOF_WINT_T__ 4",
    "__SIZEOF_FLOAT__ 4", "__SIZEOF_DOUBLE__ 8", "__SIZEOF_LONG_DOUBLE__ 16",
    "__CHAR8_TYPE__ unsigned char", "__CHAR16_TYPE__ short unsigned int", "__CHAR32_TYPE__ unsigned int",
    "__WINT_MIN__ 0U", "__SIG_ATOMIC_MIN__ (-__SIG_ATOMIC_MAX__ - 1)",
    "__FLT_RADIX__ 2", "__FLT_EVAL_METHOD__ 0", "__DECIMAL_DIG__ __LDBL_DECIMAL_DIG__",
];

#[rustfmt::skip]
const X86_64: Table = &[
    "__x86_64 1", "__x86_64__ 1", "__amd64 1", "__amd64__ 1", "__code_model_small__ 1",
    "__GCC_ASM_FLAG_OUTPUTS__ 1",
];

#[rustfmt::skip]
const AARCH64: Table = &[
    "__aarch64__ 1", "__AARCH64EL__ 1", "__AARCH64_CMODEL_SMALL__ 1", "__ARM_64BIT_STATE 1",
    "__ARM_ARCH 8", "__ARM_ARCH_8A 1", "__ARM_ARCH_ISA_A64 1", "__ARM_ARCH_PROFILE 65", "__ARM_FP 14",
    "__ARM_FEATURE_CLZ 1", "__ARM_FEATURE_FMA 1", "__ARM_FEATURE_IDIV 1", "__ARM_FEATURE_UNALIGNED 1",
    "__ARM_PCS_AAPCS64 1", "__ARM_SIZEOF_MINIMAL_ENUM 4", "__ARM_SIZEOF_WCHAR_T 4",
    "__GCC_ASM_FLAG_OUTPUTS__ 1",
];

#[rustfmt::skip]
const RISCV64: Table = &[
    "__riscv 1", "__riscv_xlen 64", "__riscv_flen 64", "__riscv_float_abi_double 1",
    "__riscv_cmodel_medany 1", "__riscv_arch_test 1", "__riscv_atomic 1", "__riscv_compressed 1",
    "__riscv_mul 1", "__riscv_div 1", "__riscv_muldiv 1", "__riscv_fdiv 1", "__riscv_fsqrt 1",
    "__riscv_i 2001000", "__riscv_m 2000000", "__riscv_a 2001000", "__riscv_f 2002000",
    "__riscv_d 2002000", "__riscv_c 2000000", "__riscv_zicsr 2000000", "__riscv_zifencei 2000000",
];

/// An integer type, as the macros describe it.
#[derive(Clone, Copy)]
struct Integer {
    spelling: &'static str,
    width: u32,
    largest: &'static str,
    suffix: &'static str,
}

const fn integer(spelling: &'static str, width: u32, largest: &'static str, suffix: &'static str) -> Integer {
    Integer { spelling, width, largest, suffix }
}

const SIGNED_CHAR: Integer = integer("signed char", 8, "0x7f", "");
const UNSIGNED_CHAR: Integer = integer("unsigned char", 8, "0xff", "");
const SHORT: Integer = integer("short int", 16, "0x7fff", "");
const UNSIGNED_SHORT: Integer = integer("short unsigned int", 16, "0xffff", "");
const INT: Integer = integer("int", 32, "0x7fffffff", "");
const UNSIGNED: Integer = integer("unsigned int", 32, "0xffffffffU", "U");
const LONG: Integer = integer("long int", 64, "0x7fffffffffffffffL", "L");
const UNSIGNED_LONG: Integer = integer("long unsigned int", 64, "0xffffffffffffffffUL", "UL");
const LONG_LONG: Integer = integer("long long int", 64, "0x7fffffffffffffffLL", "LL");

/// The `float.h` properties that differ between formats.
#[rustfmt::skip]
const FLOAT_PROPERTIES: [&str; 12] = [
    "MANT_DIG", "DIG", "DECIMAL_DIG", "MIN_EXP", "MAX_EXP", "MIN_10_EXP", "MAX_10_EXP",
    "MAX", "NORM_MAX", "MIN", "DENORM_MIN", "EPSILON",
];

#[rustfmt::skip]
const BINARY32: [&str; 12] = [
    "24", "6", "9", "(-125)", "128", "(-37)", "38",
    "3.40282347e+38F", "3.40282347e+38F", "1.17549435e-38F", "1.40129846e-45F", "1.19209290e-7F",
];

#[rustfmt::skip]
const BINARY64: [&str; 12] = [
    "53", "15", "17", "(-1021)", "1024", "(-307)", "308",
    "1.7976931348623157e+308", "1.7976931348623157e+308", "2.2250738585072014e-308",
    "4.9406564584124654e-324", "2.2204460492503131e-16",
];

#[rustfmt::skip]
const X87: [&str; 12] = [
    "64", "18", "21", "(-16381)", "16384", "(-4931)", "4932",
    "1.18973149535723176502e+4932L", "1.18973149535723176502e+4932L", "3.36210314311209350626e-4932L",
    "3.64519953188247460253e-4951L", "1.08420217248550443401e-19L",
];

#[rustfmt::skip]
const BINARY128: [&str; 12] = [
    "113", "33", "36", "(-16381)", "16384", "(-4931)", "4932",
    "1.18973149535723176508575932662800702e+4932L", "1.18973149535723176508575932662800702e+4932L",
    "3.36210314311209350626267781732175260e-4932L", "6.47517511943802511092443895822764655e-4966L",
    "1.92592994438723585305597794258492732e-34L",
];

/// The predefined macros.
pub(super) fn definitions(options: &Options, language: Language) -> String {
    let mut text = Definitions(String::with_capacity(1 << 14));
    text.standard(options, language);
    if !options.standard_macros_only {
        text.table(COMPILER);
        LOCK_FREE_TYPES.iter().for_each(|name| text.define(format_args!("__GCC_ATOMIC_{name}_LOCK_FREE"), 2));
        text.table(PLATFORM);
        text.table(match options.target {
            Target::X86_64 => X86_64,
            Target::Aarch64 => AARCH64,
            Target::Riscv64 => RISCV64,
        });
        text.integers(options.target);
        text.floats(options.target);
        text.flags(options);
    }
    text.0
}

/// `-D` and `-U` as directives.
pub(super) fn command_line(macros: &[MacroOption]) -> String {
    let directive = |option: &MacroOption| {
        let line = match option {
            MacroOption::Define(text) if text.contains('=') => {
                format!("#define {}", text.replacen('=', " ", 1))
            }
            MacroOption::Define(name) => format!("#define {name} 1"),
            MacroOption::Undefine(name) => format!("#undef {name}"),
        };
        // The comment keeps a last backslash from joining the next line.
        let line = line.lines().next().unwrap_or_default();
        format!("{line}{}\n", if line.trim_end().ends_with('\\') { "/**/" } else { "" })
    };
    macros.iter().map(directive).collect()
}

struct Definitions(String);

impl Definitions {
    fn define(&mut self, name: impl Display, body: impl Display) {
        writeln!(self.0, "#define {name} {body}").expect("writing to memory succeeds");
    }

    fn define_if(&mut self, condition: bool, table: Table) {
        if condition {
            self.table(table);
        }
    }

    fn table(&mut self, table: Table) {
        self.0.extend(table.iter().flat_map(|definition| ["#define ", definition, "\n"]));
    }

    fn standard(&mut self, options: &Options, language: Language) {
        self.table(STANDARD);
        self.define("__STDC_HOSTED__", u8::from(options.hosted));
        let version = match options.standard {
            _ if language == Language::Assembly => return self.define("__ASSEMBLER__", 1),
            Standard::C89 => return,
            Standard::C94 => "199409L",
            Standard::C99 => "199901L",
            Standard::C11 => "201112L",
            Standard::C17 => "201710L",
            Standard::C23 => "202311L",
        };
        self.define("__STDC_VERSION__", version);
    }

    fn integers(&mut self, target: Target) {
        for (name, integer) in
            [("SCHAR", SIGNED_CHAR), ("SHRT", SHORT), ("INT", INT), ("LONG", LONG), ("LONG_LONG", LONG_LONG)]
        {
            self.range(name, integer);
        }
        let sized =
            [(SIGNED_CHAR, UNSIGNED_CHAR), (SHORT, UNSIGNED_SHORT), (INT, UNSIGNED), (LONG, UNSIGNED_LONG)];
        for (signed, unsigned) in sized {
            let width = signed.width;
            let fast = if width == 8 { (signed, unsigned) } else { (LONG, UNSIGNED_LONG) };
            for (sign, exact, fast) in [("", signed, fast.0), ("U", unsigned, fast.1)] {
                self.typedef_with_constants(format_args!("{sign}INT{width}"), exact);
                self.typedef(format_args!("{sign}INT_LEAST{width}"), exact);
                self.typedef(format_args!("{sign}INT_FAST{width}"), fast);
            }
        }
        self.typedef_with_constants("INTMAX", LONG);
        self.typedef_with_constants("UINTMAX", UNSIGNED_LONG);
        let (wchar, least_wchar) =
            if is_wchar_unsigned(target) { (UNSIGNED, "0U") } else { (INT, "(-__WCHAR_MAX__ - 1)") };
        self.define("__WCHAR_MIN__", least_wchar);
        let pointer_sized =
            [("INTPTR", LONG), ("UINTPTR", UNSIGNED_LONG), ("PTRDIFF", LONG), ("SIZE", UNSIGNED_LONG)];
        for (name, integer) in
            pointer_sized.into_iter().chain([("WCHAR", wchar), ("WINT", UNSIGNED), ("SIG_ATOMIC", INT)])
        {
            self.typedef(name, integer);
        }
    }

    fn range(&mut self, name: impl Display, integer: Integer) {
        self.define(format_args!("__{name}_MAX__"), integer.largest);
        self.define(format_args!("__{name}_WIDTH__"), integer.width);
    }

    fn typedef(&mut self, name: impl Display, integer: Integer) {
        self.define(format_args!("__{name}_TYPE__"), integer.spelling);
        self.range(name, integer);
    }

    fn typedef_with_constants(&mut self, name: impl Display, integer: Integer) {
        let paste = if integer.suffix.is_empty() { "" } else { " ## " };
        self.define(format_args!("__{name}_C(c)"), format_args!("c{paste}{}", integer.suffix));
        self.typedef(name, integer);
    }

    fn floats(&mut self, target: Target) {
        let long_double = if target == Target::X86_64 { X87 } else { BINARY128 };
        for (name, values) in [("FLT", BINARY32), ("DBL", BINARY64), ("LDBL", long_double)] {
            let shared = [("HAS_DENORM", "1"), ("HAS_INFINITY", "1"), ("HAS_QUIET_NAN", "1")];
            for (property, value) in FLOAT_PROPERTIES.into_iter().zip(values).chain(shared) {
                self.define(format_args!("__{name}_{property}__"), value);
            }
        }
    }

    fn flags(&mut self, options: &Options) {
        let independence = options.position_independence;
        self.table(if options.gnu_extensions { &["linux 1", "unix 1"] } else { &["__STRICT_ANSI__ 1"] });
        self.table(if options.has_gnu_inline() {
            &["__GNUC_GNU_INLINE__ 1"]
        } else {
            &["__GNUC_STDC_INLINE__ 1"]
        });
        self.define_if(!options.signed_char, &["__CHAR_UNSIGNED__ 1"]);
        self.define_if(options.optimization != Optimization::None, &["__OPTIMIZE__ 1"]);
        self.define_if(options.optimization == Optimization::Size, &["__OPTIMIZE_SIZE__ 1"]);
        self.define_if(independence != PositionIndependence::None, &["__PIC__ 2", "__pic__ 2"]);
        self.define_if(independence == PositionIndependence::Executable, &["__PIE__ 2", "__pie__ 2"]);
        self.math_flags(options);
    }

    fn math_flags(&mut self, options: &Options) {
        let is_finite = options.fast_math || options.finite_math;
        self.define_if(!options.math_errno, &["__NO_MATH_ERRNO__ 1"]);
        self.define_if(options.fast_math, &["__FAST_MATH__ 1"]);
        self.define_if(!options.float_environment().trapping, &["__NO_TRAPPING_MATH__ 1"]);
        self.define_if(options.rounding_math, &["__ROUNDING_MATH__ 1"]);
        self.define_if(options.associative_math, &["__ASSOCIATIVE_MATH__ 1"]);
        self.define_if(options.reciprocal_math, &["__RECIPROCAL_MATH__ 1"]);
        self.define_if(!options.signed_zeros, &["__NO_SIGNED_ZEROS__ 1"]);
        self.define("__FINITE_MATH_ONLY__", u8::from(is_finite));
        let conforms =
            !is_finite && !options.associative_math && !options.reciprocal_math && options.signed_zeros;
        self.define("__GCC_IEC_559", 2 * u8::from(conforms));
        self.define(
            "__GCC_IEC_559_COMPLEX",
            2 * u8::from(conforms && options.limited_complex_range != Some(true)),
        );
    }
}

//! The headers that come with the compiler rather than with the C library.

macro_rules! headers {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../include/", $name))),)*]
    };
}

const HEADERS: &[(&str, &str)] = headers![
    "complex.h",
    "cpuid.h",
    "float.h",
    "iso646.h",
    "limits.h",
    "stdalign.h",
    "stdarg.h",
    "stdatomic.h",
    "stdbool.h",
    "stdckdint.h",
    "stddef.h",
    "stdint.h",
    "stdnoreturn.h",
    "tgmath.h",
    "unwind.h",
];

/// The text of Hoist's own header of this name, such as `stddef.h`.
pub fn header(name: &str) -> Option<&'static str> {
    HEADERS.iter().find(|&&(known, _)| known == name).map(|&(_, text)| text)
}

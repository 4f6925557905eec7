//! The flags that steer the preprocessor.

use hoist_tests::{Run, Scratch, Target, hoist_path};

use crate::Lines;

/// The words that `text` preprocesses to.
fn expansion(scratch: &Scratch, flags: &str, text: &str) -> String {
    scratch.write("input.c", text);
    let output = scratch.cc(&format!("-E -P {flags} input.c")).succeeds().stdout;
    output.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn macros_are_defined_and_undefined_in_order() {
    let flags = "-DA -D B=2 -DC(x)=x*x -DD -UD -UE -DE= -Wp,-DF=6,-DG=7 -Xpreprocessor -DH=8";
    assert_eq!(expansion(&Scratch::new(), flags, "A B C(3) D E F G H"), "1 2 3*3 D 6 7 8");
}

#[test]
fn header_folders_are_searched_in_gccs_order() {
    let header = |name| format!("{name}\n#if __has_include_next(<x.h>)\n#include_next <x.h>\n#endif\n");
    let scratch = Scratch::new();
    for name in ["quote", "user", "system", "after"] {
        scratch.write(format!("{name}/x.h"), header(name));
    }
    let flags = "-idirafter after -isystem system -Iuser -iquote quote";
    assert_eq!(expansion(&scratch, flags, "#include \"x.h\""), "quote user system after");
    assert_eq!(expansion(&scratch, flags, "#include <x.h>"), "user system after");
}

#[test]
fn the_environment_adds_header_folders() {
    let scratch = Scratch::with_files(&[
        ("a/a.h", "first"),
        ("b/b.h", "second"),
        ("x.c", "#include <a.h>\n#include <b.h>"),
    ]);
    scratch.shell("CPATH=a C_INCLUDE_PATH=b $CC -E x.c").succeeds().prints("first").prints("second");
}

#[test]
fn files_are_included_first() {
    let scratch = Scratch::with_files(&[("a.h", "text_a\n#define A 1\n"), ("b.h", "text_b\n#define B 2\n")]);
    assert_eq!(expansion(&scratch, "-include a.h -imacros b.h", "A B"), "text_a 1 2");
}

#[test]
fn the_standard_folders_can_be_left_out_or_moved() {
    let scratch =
        Scratch::with_files(&[("root/usr/include/stdio.h", "from_sysroot"), ("root/own/x.h", "own")]);
    let text = "#include <stdio.h>\n#include <x.h>";
    assert_eq!(expansion(&scratch, "--sysroot=root -I=/own", text), "from_sysroot own");
    scratch.cc("-E -nostdinc input.c").fails_with("stdio.h");
}

#[test]
fn line_markers_lead_back_to_the_source() {
    let scratch =
        Scratch::with_files(&[("a.h", "int a;\nint b = oops;\n"), ("a.c", "\n#include \"a.h\"\nint c;\n")]);
    scratch.cc("-E a.c").succeeds().prints("# 1 \"a.h\" 1\n").prints("# 3 \"a.c\" 2\n");
    scratch.cc("-E a.c -o a.i").succeeds();
    scratch.cc("-c a.i").fails_with("a.h:2:9");
}

#[test]
fn several_files_are_preprocessed_in_order() {
    let scratch = Scratch::with_files(&[("a.c", "first\n"), ("b.c", "second\n")]);
    let output = scratch.cc("-E -P a.c b.c").succeeds().stdout;
    assert_eq!(output.split_whitespace().collect::<Vec<_>>(), ["first", "second"]);
}

#[test]
fn flags_show_in_the_predefined_macros() {
    let scratch = Scratch::new();
    let cases = [
        ("-O2", "__OPTIMIZE__ 1"),
        ("-Os", "__OPTIMIZE_SIZE__ 1"),
        ("-Ofast", "__FAST_MATH__ 1"),
        ("-std=c99", "__STDC_VERSION__ 199901L"),
        ("-ansi", "__STRICT_ANSI__ 1"),
        ("-ffreestanding", "__STDC_HOSTED__ 0"),
        ("-funsigned-char", "__CHAR_UNSIGNED__ 1"),
        ("-fPIC", "__PIC__ 2"),
        ("-pthread", "_REENTRANT 1"),
        ("-fstack-protector-strong", "__SSP_STRONG__ 3"),
    ];
    let plain = scratch.cc("-dM -E -x c /dev/null").succeeds().prints("#define __hoist__ 1\n").stdout;
    for (flag, definition) in cases {
        scratch.cc(&format!("-dM -E {flag} -")).succeeds().prints(&format!("#define {definition}\n"));
        assert!(flag == "-fPIC" || !plain.contains(definition), "{definition} without {flag}");
    }
}

#[test]
fn a_prefix_map_renames_the_file() {
    let scratch = Scratch::with_files(&[("old/a.h", "__FILE__")]);
    for flag in ["-ffile-prefix-map", "-fmacro-prefix-map"] {
        assert_eq!(expansion(&scratch, &format!("-Iold {flag}=old=new"), "#include <a.h>"), "\"new/a.h\"");
    }
}

#[test]
fn missing_headers_of_a_target_name_their_package() {
    let scratch = Scratch::with_files(&[("hello.c", crate::HELLO), ("empty/usr/include/.keep", "")]);
    let target = Target::ALL.into_iter().rfind(|target| *target != Target::host()).unwrap();
    let mut command = scratch.command(hoist_path());
    let outcome = command.args([target.flag(), "--sysroot=empty", "-c", "hello.c"]).run();
    outcome.fails_with("install the package libc6-dev-").reports("-cross");
}

//! The flags that change the language, the target or the code.

use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;

use hoist_tests::{Run, Scratch, Target, hoist_path};

use crate::{Lines, hello, two_files};

/// The exit status of `program`, built with `flags`.
fn status(flags: &str, program: &str) -> Option<i32> {
    let scratch = Scratch::with_files(&[("a.c", program)]);
    scratch.cc(&format!("{flags} a.c")).succeeds();
    scratch.execute("./a.out").status.code()
}

/// What `tool` says of the object that `flags` make of `source`.
fn inspect(flags: &str, source: &str, tool: &str) -> String {
    let scratch = Scratch::with_files(&[("a.c", source)]);
    scratch.cc(&format!("{flags} -c a.c")).succeeds();
    scratch.output_of(&format!("{tool} a.o"))
}

#[test]
fn a_link_named_after_a_triple_targets_it() {
    let scratch = hello();
    for target in Target::ALL {
        let name = format!("{}-hoist", target.triple());
        symlink(hoist_path(), scratch.path(&name)).unwrap();
        assert_eq!(scratch.output_of(&format!("./{name} -dumpmachine")).trim(), target.triple());
        scratch.execute(&format!("./{name} hello.c")).succeeds();
        target.command(scratch.path("a.out")).succeeds().prints("hello");
    }
}

#[test]
fn works_when_installed_as_cc() {
    let scratch = hello();
    for name in ["cc", "gcc"] {
        symlink(hoist_path(), scratch.path(name)).unwrap();
    }
    scratch.shell("PATH=$PWD:$PATH cc hello.c && ./a.out").succeeds().prints("hello");
}

#[test]
fn triples_have_their_usual_spellings() {
    let scratch = Scratch::new();
    let spellings = [
        ("--target=x86_64-pc-linux-gnu", Target::X86_64),
        ("--target=amd64-linux-gnu", Target::X86_64),
        ("--target aarch64-unknown-linux-gnu", Target::Aarch64),
        ("-target arm64-linux-gnu", Target::Aarch64),
        ("--target=riscv64gc-unknown-linux-gnu", Target::Riscv64),
    ];
    for (flag, target) in spellings {
        assert_eq!(scratch.cc(&format!("{flag} -dumpmachine")).succeeds().stdout.trim(), target.triple());
    }
    for triple in ["i686-linux-gnu", "x86_64-linux-musl", "aarch64-apple-darwin"] {
        scratch.cc(&format!("--target={triple} a.c")).fails_with("unsupported target");
    }
}

#[test]
fn an_architecture_brings_its_instructions() {
    let count = "int count(unsigned long x) { return __builtin_popcountl(x); }";
    let cases = [
        (Target::X86_64, "-march=x86-64-v2", count, "popcnt"),
        (Target::X86_64, "-mbmi2", "long f(long x, int n) { return x << n; }", "shlx"),
        (Target::X86_64, "-march=x86-64-v3", "long f(long x, int n) { return x << n; }", "shlx"),
        (Target::Aarch64, "-march=armv8.1-a", "int f(_Atomic int *p) { return ++*p; }", "ldadd"),
        (Target::Riscv64, "-march=rv64gc_zba_zbb", count, "cpop"),
    ];
    for (target, flag, source, instruction) in cases {
        let scratch = Scratch::with_files(&[("a.c", source)]);
        let code = |flag| scratch.cc(&format!("{} -O2 {flag} -S a.c -o -", target.flag())).succeeds().stdout;
        assert!(code(flag).contains(instruction), "no {instruction} with {flag}");
        assert!(!code("").contains(instruction), "{instruction} without {flag}");
    }
    assert_eq!(
        status("-O2 -march=native", "int main(int n, char **v) { return __builtin_popcount(n); }"),
        Some(1)
    );
    hello().cc("-march=pdp11 hello.c").fails_with("unknown architecture 'pdp11'");
}

#[test]
fn plain_char_has_the_chosen_sign() {
    let program = "int main(void) { char c = 200; return c < 0; }";
    assert_eq!(status("-fsigned-char", program), Some(1));
    assert_eq!(status("-funsigned-char", program), Some(0));
    assert_eq!(status("-fno-signed-char", program), Some(0));
}

#[test]
fn signed_overflow_wraps_on_request() {
    let program = "int main(int n, char **v) { int steps = 0; for (int i = 0x7ffffff0 + n; i > 0; i++) steps++; return steps; }";
    assert_eq!(status("-O2 -fwrapv", program), Some(15));
    assert_eq!(status("-O2 -fno-strict-overflow", program), Some(15));
}

#[test]
fn types_alias_on_request() {
    let program = "__attribute__((noinline)) int f(int *i, float *x) { *i = 1; *x = 0; return *i; }\n\
                   int main(void) { int i; return f(&i, (float *)&i); }";
    assert_eq!(status("-O2 -fno-strict-aliasing", program), Some(0));
}

#[test]
fn library_functions_can_lose_their_meaning() {
    let source = "double fabs(double);\ndouble f(double x) { return fabs(x); }";
    assert!(!inspect("-O2", source, "nm").contains("fabs"));
    for flag in ["-fno-builtin", "-fno-builtin-fabs", "-ffreestanding"] {
        assert!(inspect(&format!("-O2 {flag}"), source, "nm").contains("U fabs"), "{flag}");
    }
}

#[test]
fn tentative_definitions_merge_on_request() {
    let scratch = Scratch::with_files(&[("a.c", "int x;\nint main(void) { return x; }"), ("b.c", "int x;")]);
    scratch.cc("-fcommon a.c b.c").succeeds();
    scratch.cc("a.c b.c").fails_with("multiple definition");
}

#[test]
fn visibility_has_a_default() {
    let source = "int inside(void) { return 1; }\n__attribute__((visibility(\"default\"))) int outside;";
    let symbols = inspect("-fPIC -fvisibility=hidden", source, "readelf --wide --symbols");
    let row = |name| symbols.lines().find(|line| line.ends_with(name)).unwrap();
    assert!(row(" inside").contains("HIDDEN") && row(" outside").contains("DEFAULT"), "{symbols}");
}

#[test]
fn separate_sections_let_the_linker_drop_what_is_unused() {
    let source = "int spare_data = 1, kept_data = 2;\nint spare_code(void) { return 1; }\nint main(void) { return kept_data; }";
    let scratch = Scratch::with_files(&[("a.c", source)]);
    scratch.cc("-ffunction-sections -fdata-sections -Wl,--gc-sections a.c").succeeds();
    scratch.execute("./a.out").exits_with(2);
    assert!(!scratch.output_of("nm a.out").contains("spare"));
}

#[test]
fn the_stack_protector_catches_an_overrun() {
    let program = "#include <string.h>\nint main(int n, char **v) { char a[8]; char *volatile p = a; memset(p, 'x', 40 * n); }";
    let scratch = Scratch::with_files(&[("a.c", program)]);
    for target in Target::ALL {
        scratch.hoist(&[target.flag(), "-O2", "-fstack-protector-strong", "a.c"]).succeeds();
        let outcome = target.command(scratch.path("a.out")).current_dir(scratch.root()).run();
        assert!(outcome.reports("stack smashing").status.signal().is_some());
    }
}

#[test]
fn debians_default_flags_work() {
    let scratch = two_files();
    let flags =
        "$(dpkg-buildflags --get CPPFLAGS) $(dpkg-buildflags --get CFLAGS) $(dpkg-buildflags --get LDFLAGS)";
    scratch.write("hello.c", crate::HELLO);
    for hardening in ["", "hardening=+all"] {
        scratch.shell(&format!("export DEB_BUILD_MAINT_OPTIONS={hardening}; $CC {flags} hello.c")).succeeds();
        assert_eq!(scratch.output_of("./a.out"), "hello\n");
    }
}

#[test]
fn a_prefix_map_keeps_the_folder_out_of_the_object() {
    let scratch =
        Scratch::with_files(&[("a.h", "int twice(int x) { return 2 * x; }"), ("a.c", "#include <a.h>")]);
    let folder = scratch.root().to_str().unwrap();
    scratch.cc(&format!("-g -c -I{folder} {folder}/a.c")).succeeds();
    assert!(scratch.text("a.o").contains(folder));
    scratch.cc(&format!("-g -c -I{folder} -ffile-prefix-map={folder}=/elsewhere {folder}/a.c")).succeeds();
    assert!(!scratch.text("a.o").contains(folder) && scratch.text("a.o").contains("/elsewhere"));
}

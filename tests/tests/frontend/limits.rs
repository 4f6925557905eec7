//! Large ordinary input compiles, and input past a limit gets an error that names it. Every run here
//! has a cap on its memory and on its processor time.

use std::fs;

use hoist_tests::{Outcome, Run, Scratch, hoist_path};

/// 1 GB, beside the two stacks of 256 MiB that are reserved and hardly used.
const MEMORY_CAP_IN_KIB: usize = 1_000_000 + 2 * 256 * 1024;
/// Several times what an unoptimized build of the compiler needs.
const PROCESSOR_SECONDS: usize = 60;

/// Compiles `a.c` at `-O2`.
fn compile_under_caps(scratch: &Scratch, arguments: &[&str]) -> Outcome {
    let script = format!("ulimit -d {MEMORY_CAP_IN_KIB} -t {PROCESSOR_SECONDS}; exec \"$@\"");
    let mut shell = scratch.command("bash");
    shell
        .args(["-c", &script, "bash"])
        .arg(hoist_path())
        .args(["-O2", "-Wall", "--threads=2", "a.c"])
        .args(arguments)
        .run()
}

/// Builds a program that must exit with 0.
#[track_caller]
fn runs(source: &str) {
    let scratch = Scratch::with_files(&[("a.c", source)]);
    compile_under_caps(&scratch, &["-o", "a"]).succeeds();
    scratch.command(scratch.path("a")).succeeds();
}

#[track_caller]
fn is_refused(source: &str, message: &str) {
    let scratch = Scratch::with_files(&[("a.c", source)]);
    let outcome = compile_under_caps(&scratch, &["-c"]).fails_with(message).reports("limit of");
    assert!(outcome.stderr.len() < 10_000, "{outcome}");
    assert_eq!(scratch.listing(), ["a.c"]);
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// A program in which `f` is called as the optimizer cannot foresee, and must give `result`.
fn calling(f: &str, argument: usize, result: usize) -> String {
    format!("{f}\nint (*volatile call)(int) = f;\nint main(void) {{ return call({argument}) != {result}; }}")
}

#[test]
fn a_chain_of_5000_else_ifs() {
    let chain = numbered(5000, |n| format!("if (x == {}) y = x * {n};\nelse ", n * 3));
    runs(&calling(
        &format!("int f(int x) {{ int y; {chain} y = -1; return y; }}"),
        4321 * 3,
        4321 * 3 * 4321,
    ));
}

#[test]
fn a_chain_of_15000_conditional_operators() {
    let chain = numbered(15_000, |n| format!("x == {} ? x + {n} : ", n * 3));
    runs(&calling(&format!("int f(int x) {{ return {chain} -1; }}"), 4321 * 3, 4321 * 4));
}

#[test]
fn a_switch_of_20000_cases() {
    let cases = numbered(20_000, |n| format!("case {}: y = x + {n}; break;\n", n * 7));
    runs(&calling(
        &format!("int f(int x) {{ int y = 0; switch (x) {{ {cases} }} return y; }}"),
        70_000,
        80_000,
    ));
}

#[test]
fn a_union_that_doubles_forty_times() {
    let unions = numbered(40, |n| format!("typedef union {{ T{n} a, b; }} T{};\n", n + 1));
    let functions = "T40 same(T40 u) { return u; }\n\
                     int f(int x) { union { int i; T40 u; } v = {x}; v.u = same(v.u); return v.i; }";
    runs(&calling(&format!("typedef int T0;\n{unions}{functions}"), 7, 7));
}

#[test]
fn an_initializer_of_2_million_structures() {
    let elements = numbered(2_000_000, |n| format!("{{{},-{}}},", n % 1000, n % 7));
    let table = format!("struct {{ short a, b; }} table[] = {{ {elements} }};");
    runs(&calling(&format!("{table}\nint f(int x) {{ return table[x].a + table[x].b; }}"), 1_999_999, 998));
}

/// Long enough for the later strings to be pooled.
#[test]
fn an_initializer_of_many_strings() {
    let elements = numbered(50_000, |n| format!("[{n}] = {{.name = \"n{n}\", .tag = \"t{}\"}},", n % 1000));
    let table = format!("struct {{ char *name, tag[6]; }} table[] = {{ {elements} }};");
    let f = "int f(int x) {\n\
             char name[9], tag[9];\n\
             for (int n = 0; n < x; n++) {\n\
                 __builtin_sprintf(name, \"n%d\", n), __builtin_sprintf(tag, \"t%d\", n % 1000);\n\
                 if (__builtin_strcmp(table[n].name, name) || __builtin_strcmp(table[n].tag, tag)) return 1;\n\
             }\n\
             return 0; }";
    runs(&calling(&format!("{table}\n{f}"), 50_000, 0));
}

#[test]
fn an_initializer_of_3_million_elements() {
    let elements =
        numbered(3_000_000, |n| format!("{}{},", if n % 2 == 0 { "-" } else { "" }, n % 1_000_003));
    runs(&calling(
        &format!("int table[] = {{ {elements} }};\nint f(int x) {{ return table[x]; }}"),
        2_999_999,
        999_993,
    ));
}

#[test]
fn a_sum_of_20000_terms() {
    let terms = numbered(20_000, |n| format!("(x ^ {n}) + "));
    runs(&calling(&format!("int f(int x) {{ return {terms} 0; }}"), 1, 20_000 * 19_999 / 2));
}

#[test]
fn parentheses_256_deep() {
    runs(&calling(
        &format!("int f(int x) {{ return {}x{}; }}", "(1 + ".repeat(256), ")".repeat(256)),
        4,
        260,
    ));
}

#[test]
fn a_zeroed_gibibyte_takes_no_room() {
    let source = "char zeroes[1 << 30] = {0};\nint f(int x) { return zeroes[x]; }";
    let scratch = Scratch::with_files(&[("a.c", source)]);
    compile_under_caps(&scratch, &["-c"]).succeeds();
    assert!(fs::metadata(scratch.path("a.o")).expect("the object exists").len() < 10_000);
}

#[test]
fn open_brackets() {
    is_refused(&format!("int x = {}", "(".repeat(100_000)), "brackets are nested");
    is_refused(&format!("void f(void) {}", "{".repeat(100_000)), "brackets are nested");
    is_refused(&format!("#if {}\n#endif", "(".repeat(100_000)), "nesting in the #if expression");
}

#[test]
fn nesting_without_brackets() {
    let nestings = [
        format!("int f(int x) {{ return {}x; }}", "!".repeat(100_000)),
        format!("int f(int x) {{ return {}x; }}", "x = ".repeat(100_000)),
        format!("void f(int x) {{ {}; }}", "while (x) ".repeat(100_000)),
        format!("int {}p;", "*".repeat(100_000)),
    ];
    nestings.iter().for_each(|source| is_refused(source, "error:"));
}

#[test]
fn types_built_up_through_typedefs() {
    let chain = numbered(100_000, |n| format!("typedef t{n} *t{};\n", n + 1));
    is_refused(&format!("typedef int t0;\n{chain}"), "error:");
}

#[test]
fn a_file_that_includes_itself() {
    is_refused("#include __FILE__\n#include __FILE__\n", "#include nesting");
}

#[test]
fn a_file_with_no_end() {
    is_refused("#include \"/dev/zero\"\n", "the file exceeds");
    is_refused("#embed \"/dev/zero\"\n", "the translation unit exceeds");
}

#[test]
fn a_macro_that_doubles_forty_times() {
    let doubling = numbered(40, |n| format!("#define M{} M{n} M{n}\n", n + 1));
    is_refused(&format!("#define M0 x\n{doubling}M40"), "macro expansion");
    is_refused(&format!("#define M0\n{doubling}#if M40\n#endif"), "macro expansion");
    let nested = format!("{}x{}", "twice(".repeat(40), ")".repeat(40));
    is_refused(&format!("#define twice(x) x x\n{nested}"), "macro expansion");
    is_refused(&format!("#define join(x) x ## x\n#define twice(x) join(x)\n{nested}"), "macro expansion");
}

#[test]
fn deeply_nested_macro_arguments() {
    is_refused(
        &format!("#define f(x) x\n{}1{}", "f(".repeat(2000), ")".repeat(2000)),
        "nesting of macro arguments",
    );
}

#[test]
fn huge_objects_and_frames() {
    is_refused("char a[1L << 40][1L << 40];", "array is larger");
    is_refused("void use(char *);\nvoid f(void) { char a[1L << 33]; use(a); }", "frame is larger");
}

//! Flags and attributes that leave a program's result alone, and that a linker, a debugger or a processor can see.

use hoist_tests::{Run, Scratch, Target};

use crate::Lines;

/// What a tool of the target's binutils says of the object that `flags` make of `source`.
fn inspect(target: Target, flags: &str, source: &str, tool: &str) -> String {
    let scratch = Scratch::with_files(&[("a.c", source)]);
    let outcome = scratch.cc(&format!("{} -O2 {flags} -c a.c", target.flag())).succeeds();
    assert!(outcome.stderr.is_empty(), "{outcome}");
    let (name, arguments) = tool.split_once(' ').unwrap();
    target.tool(name).args(arguments.split(' ')).arg(scratch.path("a.o")).succeeds().stdout
}

/// Checks that `text` is in the tool's report with the first flags, and not with the second.
#[track_caller]
fn assert_shows(targets: &[Target], [with, without]: [&str; 2], source: &str, tool: &str, text: &str) {
    for &target in targets {
        let report = inspect(target, with, source, tool);
        assert!(report.contains(text), "no {text:?} with {with:?} on {target:?}:\n{report}");
        let report = inspect(target, without, source, tool);
        assert!(!report.contains(text), "{text:?} with {without:?} on {target:?}:\n{report}");
    }
}

const ALL: &[Target] = &Target::ALL;
const SECTIONS: &str = "readelf -SW";
const RELOCATIONS: &str = "readelf -rW";
const SYMBOLS: &str = "nm -P";
const CODE: &str = "objdump -d";
const FUNCTION: &str = "int f(int x) { return x + 1; }";

#[test]
fn functions_are_aligned_and_grouped() {
    let two = "int f(void) { return 1; } int g(void) { return 2; }";
    assert_shows(ALL, ["-falign-functions=256", ""], two, SYMBOLS, "g T 100 ");
    let hot = "__attribute__((hot)) int f(void) { return 1; }";
    assert_shows(ALL, ["", "-fno-reorder-functions"], hot, SECTIONS, ".text.hot");
}

#[test]
fn optional_sections_can_be_left_out() {
    assert_shows(ALL, ["", "-fno-ident"], FUNCTION, SECTIONS, ".comment");
    let no_tables = "-fno-asynchronous-unwind-tables -fno-unwind-tables";
    assert_shows(ALL, ["", no_tables], FUNCTION, SECTIONS, ".eh_frame");
    assert_shows(ALL, [&format!("-g {no_tables}"), "-g"], FUNCTION, SECTIONS, ".debug_frame");
    assert_shows(ALL, ["", "-fno-zero-initialized-in-bss"], "int zero[9] = {0};", SYMBOLS, "zero B");
}

#[test]
fn a_section_has_the_type_that_its_name_implies() {
    let source =
        "static void f(void) {} __attribute__((section(NAME), used)) static void (*entry)(void) = VALUE;";
    for (name, value, kind) in [
        (".preinit_array", "f", "PREINIT_ARRAY"),
        (".init_array.5", "f", " INIT_ARRAY"),
        (".fini_array", "f", "FINI_ARRAY"),
        (".noinit", "0", "NOBITS"),
    ] {
        for target in Target::ALL {
            let sections = inspect(target, &format!("-DNAME=\"{name}\" -DVALUE={value}"), source, SECTIONS);
            assert!(sections.lines().any(|line| line.contains(name) && line.contains(kind)), "{sections}");
        }
    }
}

#[test]
fn the_thread_model_is_the_chosen_one() {
    let source = "extern _Thread_local int x MODEL; int f(void) { return x; }";
    let by_attribute = "-fPIC -DMODEL=__attribute__((tls_model(\"initial-exec\")))";
    for (target, relocation) in Target::ALL.into_iter().zip(["GOTTPOFF", "GOTTPREL", "TLS_GOT_HI20"]) {
        for flags in [by_attribute, "-fPIC -DMODEL= -ftls-model=initial-exec"] {
            assert_shows(&[target], [flags, "-fPIC -DMODEL="], source, RELOCATIONS, relocation);
        }
    }
}

#[test]
fn calls_can_avoid_the_linkage_table() {
    let source = "MARK int g(void); int f(void) { return g() + 1; }";
    for flags in ["-DMARK= -fno-plt", "-DMARK=__attribute__((noplt))"] {
        assert_shows(ALL, [flags, "-DMARK="], source, RELOCATIONS, "GOT");
    }
}

#[test]
fn attributes_choose_the_functions_with_a_canary() {
    let source = "void g(char *); __attribute__((MARK)) void f(void) { char room[64]; g(room); }";
    let shows = |flags| assert_shows(ALL, flags, source, SYMBOLS, "__stack_chk_fail");
    shows(["-fstack-protector-all -DMARK=", "-fstack-protector-all -DMARK=no_stack_protector"]);
    shows(["-fstack-protector-explicit -DMARK=stack_protect", "-fstack-protector-explicit -DMARK="]);
}

#[test]
fn nothing_is_assumed_of_a_function_that_is_noipa() {
    let source = "__attribute__((MARK)) static int g(int x) { return x; } void f(void) { g(1); }";
    assert_shows(&[Target::X86_64], ["-DMARK=noipa", "-DMARK=noinline"], source, CODE, "$0x1,%edi");
}

#[test]
fn calls_stay_calls_when_asked() {
    let source = "int g(int); int f(int x) { return g(x); }";
    assert_shows(&[Target::X86_64], ["-fno-optimize-sibling-calls", ""], source, CODE, "call");
    let source = "static MARK int g(int *p) { return *p + 1; } int f(int *p) { return g(p) * 3; }";
    let forced = "-fno-inline -DMARK=inline __attribute__((always_inline))".replace(" __", "/**/__");
    assert_shows(ALL, ["-fno-inline -DMARK=", &forced], source, SYMBOLS, "g t");
}

#[test]
fn a_leaf_may_go_without_the_frame_record_that_others_keep() {
    let flags = ["-fno-omit-frame-pointer", "-fno-omit-frame-pointer -momit-leaf-frame-pointer"];
    assert_shows(&[Target::X86_64], flags, FUNCTION, CODE, "%rbp");
    let caller = "int g(void); int f(void) { return g() + 1; }";
    assert_shows(&[Target::X86_64], [flags[1], ""], caller, CODE, "%rsp,%rbp");
}

#[test]
fn a_switch_can_go_without_a_table() {
    let cases: String = (0..9).map(|case| format!("case {case}: g({}); ", case * case)).collect();
    let source = format!("void g(int); int f(int x) {{ switch (x) {{ {cases} }} return 1; }}");
    for (target, jump) in Target::ALL.into_iter().zip(["jmp    *", "\tbr\t", "\tjr\t"]) {
        assert_shows(&[target], ["", "-fno-jump-tables"], &source, CODE, jump);
    }
}

#[test]
fn a_processor_brings_its_instructions() {
    let source = "int f(_Atomic int *p) { return ++*p; }";
    assert_shows(&[Target::Aarch64], ["-mcpu=neoverse-n1", "-mcpu=cortex-a53"], source, CODE, "ldadd");
}

#[test]
fn atomics_have_the_fences_of_the_usual_mappings() {
    let update = "int f(int *p) { return UPDATE; }";
    let flags = ["-DUPDATE=__sync_fetch_and_add(p,1)", "-DUPDATE=__atomic_fetch_add(p,1,5)"];
    assert_shows(&[Target::Aarch64], flags, update, CODE, "dmb");
    let store = inspect(Target::Riscv64, "", "void f(_Atomic int *p) { *p = 0; }", CODE);
    assert!(store.split_once("\tsw\t").is_some_and(|(_, after)| after.contains("fence")), "{store}");
}

#[test]
fn atomics_are_no_stronger_than_their_order() {
    let (store, load) = (
        "void f(long *p) { __atomic_store_n(p, 7, ORDER); }",
        "long f(long *p) { return __atomic_load_n(p, ORDER); }",
    );
    let (add, fence) = (
        "long f(long *p) { return __atomic_fetch_add(p, 1, ORDER); }",
        "void f(void) { __atomic_thread_fence(ORDER); }",
    );
    let (relaxed, acquire, release, sequential) = ("-DORDER=0", "-DORDER=2", "-DORDER=3", "-DORDER=5");
    for (target, orders, source, instruction) in [
        (Target::X86_64, [sequential, release], store, "xchg"),
        (Target::X86_64, [sequential, acquire], fence, "mfence"),
        (Target::Aarch64, [release, relaxed], store, "stlr"),
        (Target::Aarch64, [acquire, relaxed], load, "ldar"),
        (Target::Aarch64, [acquire, release], add, "ldaxr"),
        (Target::Aarch64, [release, acquire], add, "stlxr"),
        (Target::Aarch64, [acquire, sequential], fence, "ishld"),
        (Target::Riscv64, [release, relaxed], store, "fence"),
        (Target::Riscv64, [acquire, relaxed], load, "fence"),
        (Target::Riscv64, [acquire, release], add, "amoadd.d.aq"),
    ] {
        assert_shows(&[target], orders, source, CODE, instruction);
    }
}

#[test]
fn an_asm_statement_is_in_line() {
    let source = "long f(long x) { __asm__(\"nop\" : \"+r\"(x)); return x; }";
    for target in Target::ALL {
        let code = inspect(target, "", source, CODE);
        assert!(code.lines().filter(|line| line.contains(":\t")).count() <= 3, "{code}");
    }
}

#[test]
fn unoptimized_code_shares_its_spill_slots() {
    let calls: String = (0..500).map(|step| format!("p[{step}] = g(p[0]) + g(p[1]);")).collect();
    let source = format!(
        "long cells[500], deepest;
         long g(long x) {{ deepest = (long)&x; return 0; }}
         void f(long *p) {{ {calls} }}
         int main(void) {{ char top; f(cells); return (long)&top - deepest > 512; }}"
    );
    let scratch = Scratch::with_files(&[("a.c", &source)]);
    for target in Target::ALL {
        scratch.hoist(&[target.flag(), "-O0", "a.c", "-o", "a"]).succeeds();
        target.command(scratch.path("a")).succeeds();
    }
}

#[test]
fn a_symbol_may_be_at_address_zero() {
    let source = "extern char origin[]; int f(void) { return origin != 0; }";
    assert_shows(ALL, ["-w -fno-delete-null-pointer-checks", "-w"], source, SYMBOLS, "origin U");
}

#[test]
fn a_square_root_is_one_instruction_without_errno() {
    let source = "double sqrt(double); double f(double x) { return sqrt(x); }";
    assert_shows(ALL, ["", "-fno-math-errno"], source, SYMBOLS, "sqrt U");
    assert_shows(ALL, ["-ffast-math -fmath-errno", "-O0 -fno-math-errno"], source, SYMBOLS, "sqrt U");
}

#[test]
fn each_part_of_fast_math_has_its_flag() {
    let scratch = Scratch::with_files(&[("a.c", "")]);
    for (name, on, off) in [
        ("__NO_MATH_ERRNO__ 1", "-fno-math-errno", "-fmath-errno"),
        ("__NO_TRAPPING_MATH__ 1", "-fno-trapping-math", "-ftrapping-math"),
        ("__NO_SIGNED_ZEROS__ 1", "-fno-signed-zeros", "-fsigned-zeros"),
        ("__FINITE_MATH_ONLY__ 1", "-ffinite-math-only", "-fno-finite-math-only"),
        ("__RECIPROCAL_MATH__ 1", "-freciprocal-math", "-fno-reciprocal-math"),
        ("__ASSOCIATIVE_MATH__ 1", "-funsafe-math-optimizations", "-fno-associative-math"),
    ] {
        let is_defined =
            |flags: &str| scratch.cc(&format!("{flags} -E -dM a.c")).succeeds().stdout.contains(name);
        assert!(is_defined(on) && is_defined("-ffast-math") && is_defined("-Ofast"), "{name}");
        assert!(!is_defined("") && !is_defined(&format!("-ffast-math {off}")), "{name}");
        assert!(!is_defined(&format!("{off} -Ofast")), "{name}");
    }
}

#[test]
fn sums_are_regrouped_only_when_that_is_allowed() {
    let source = "float f(float *p, int n) { float s = 0; for (int i = 0; i < n; i++) s += p[i]; return s; }";
    for off in ["-fno-associative-math", "-fsigned-zeros", "-ftrapping-math"] {
        assert_shows(
            &[Target::X86_64],
            ["-ffast-math", &format!("-ffast-math {off}")],
            source,
            CODE,
            "addps",
        );
    }
}

#[test]
fn only_trapping_math_keeps_a_constant_that_raises() {
    let source = "double f(void) { return 1.0 / 0.0; }";
    assert_shows(ALL, ["-w", "-w -fno-trapping-math"], source, CODE, "div");
}

#[test]
fn exits_share_their_cleanups() {
    let guards: String = (0..200)
        .map(|n| format!("__attribute__((cleanup(release))) int v{n} = {n}; if (x == {n}) return x;"))
        .collect();
    let source = format!("void release(int *); int f(int x) {{ {guards} return 0; }}");
    let text = Scratch::with_files(&[("a.c", &source)]).cc("--emit=tac a.c -o -").succeeds().stdout;
    assert!((200..600).contains(&text.matches("call release").count()));
}

#[test]
fn only_attributes_that_are_honoured_are_said_to_exist() {
    let source = "__has_attribute(noipa) __has_attribute(tls_model) __has_attribute(no_stack_protector) \
                  __has_attribute(sentinel) __has_attribute(target) __has_attribute(naked)";
    Scratch::with_files(&[("a.c", source)]).cc("-E -P a.c").succeeds().prints("1 1 1 0 0 0");
}

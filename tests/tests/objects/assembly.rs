//! Assembly text, as people and the assembler read it.

use hoist_tests::{Run, Scratch, Target};

const DATA: &str = r#"#include <stdio.h>
const char greeting[] = "say \"hello\"\n", unended[3] = "abc", gaps[9] = {0, 0, 'a', 0, 0, 0, -1};
int numbers[40] = {1, -2, [30] = 65}, *third = numbers + 2;
struct __attribute__((packed)) { char tag; int *address; short last; } packed = {1, numbers + 30, 7};
int main(void) {
    printf("%s%.3s %d %d %d %d %d %d\n", greeting, unended, gaps[2], (signed char)gaps[6], third[-1], *packed.address,
           packed.last, numbers[39]);
}
"#;

#[test]
fn data_is_written_as_strings_numbers_and_addresses() {
    let scratch = Scratch::with_files(&[("a.c", DATA)]);
    for target in Target::ALL {
        scratch
            .hoist(&[target.flag(), "-S", "a.c", "-o", "-"])
            .succeeds()
            .prints("greeting:\n\t.string \"say \\\"hello\\\"\\n\"\n\t.size greeting, .-greeting\n")
            .prints("unended:\n\t.ascii \"abc\"\n")
            .prints("numbers:\n\t.long 1, -2, 0")
            .prints("\t.long 65\n\t.zero 36\n")
            .prints("third:\n\t.quad numbers+8\n");
        scratch.hoist(&[target.flag(), "-S", "a.c"]).succeeds();
        scratch.hoist(&[target.flag(), "a.s", "-o", "a"]).succeeds();
        target.command(scratch.path("a")).succeeds().prints("say \"hello\"\nabc 97 -1 -2 65 7 0\n");
    }
}

#[test]
fn the_assembler_is_asked_for_the_tables_that_the_flags_want() {
    let scratch = Scratch::with_files(&[("a.c", "int f(int x) {\n    return x + 1;\n}\n")]);
    let no_tables = ["-fno-asynchronous-unwind-tables", "-fno-unwind-tables"];
    for target in Target::ALL {
        let text = |flags: &[&str]| {
            scratch.hoist(&[&[target.flag(), "-S", "a.c", "-o", "-"], flags].concat()).succeeds()
        };
        let plain = text(&[]).prints("\t.type f, @function\nf:\n\t.cfi_startproc\n").stdout;
        assert!(plain.contains("\t.cfi_endproc\n\t.size f, .-f\n") && !plain.contains(".loc"), "{plain}");
        assert!(!text(&no_tables).stdout.contains(".cfi_startproc"));
        text(&[no_tables[0], no_tables[1], "-g"])
            .prints(".cfi_sections .debug_frame")
            .prints(".cfi_startproc")
            .prints("\t.file 1 \"a.c\"\n")
            .prints("\t.loc 1 1 ")
            .prints(" prologue_end\n");
    }
}

#[test]
fn intel_syntax_leaves_our_own_directives_readable_to_the_assembler() {
    let source = r#"int eax = 40, *offset = &eax, **pointer = &offset;
        int and(void) { return 0; }
        __asm__("two: mov eax, 2; ret");
        int two(void);
        int main(int argc, char **argv) { return **pointer * (long double)argc + two(); }"#;
    let (scratch, target) = (Scratch::with_files(&[("a.c", source)]), Target::X86_64);
    scratch.hoist(&[target.flag(), "-masm=intel", "-g", "-S", "a.c"]).succeeds();
    assert!(scratch.text("a.s").starts_with("\t.intel_syntax noprefix\n"));
    for input in ["a.c", "a.s"] {
        scratch.hoist(&[target.flag(), "-masm=intel", input, "-o", "a"]).succeeds();
        target.command(scratch.path("a")).run().exits_with(42);
    }
    scratch.hoist(&[target.flag(), "-masm=intel", "-masm=att", "-c", "a.c"]).fails_with("mov");
    scratch.hoist(&[target.flag(), "-masm=other", "-c", "a.c"]).fails_with("att or intel");
    scratch.hoist(&[Target::Aarch64.flag(), "-masm=att", "-c", "a.c"]).fails_with("only for x86-64");
}

#[test]
fn inline_assembly_can_use_extensions_that_our_code_does_not() {
    for (target, flag, instruction) in [
        (Target::Aarch64, "-march=armv8.1-a+crypto", "aese v0.16b, v1.16b"),
        (Target::Riscv64, "-march=rv64gcv_zba", "vadd.vv v1, v2, v3"),
    ] {
        let scratch = Scratch::with_files(&[("a.c", &format!("__asm__(\"{instruction}\");"))]);
        scratch.hoist(&[target.flag(), flag, "-c", "a.c"]).succeeds();
    }
}

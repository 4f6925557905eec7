//! Callee-saved registers, as a caller that was written in assembly sees them.

use hoist_tests::{Run, Scratch, Target};

/// `hold` has the only copy of its argument in `REGISTER` while it calls `collect`.
const COLLECTOR: &str = r#"int printf(const char *, ...);
void hold(long);
static long *top;
static volatile long inverted = ~0x1badc0ffee15600d, copies;
__attribute__((noipa)) static void scan(void) {
    for (volatile long *word = __builtin_frame_address(0); word < top; word++) copies += ~*word == inverted;
}
void collect(void) { __builtin_unwind_init(); scan(); copies += 0; }
__asm__(".pushsection .text\nhold: " HOLD "\n.popsection");
int main(void) {
    top = __builtin_frame_address(0);
    hold(0);
    printf("%s\n", copies ? "found" : "lost");
}
"#;

#[test]
fn unwind_init_puts_every_register_on_the_stack() {
    let scratch = Scratch::with_files(&[("a.c", COLLECTOR)]);
    let x86_64 = "push %REGISTER; movabs $0x1badc0ffee15600d, %REGISTER; call collect; pop %REGISTER; ret";
    let aarch64 = "stp REGISTER, x30, [sp, -16]!; ldr REGISTER, =0x1badc0ffee15600d; bl collect; \
                   ldp REGISTER, x30, [sp], 16; ret; .ltorg";
    let riscv64 = "addi sp, sp, -16; sd ra, (sp); sd REGISTER, 8(sp); li REGISTER, 0x1badc0ffee15600d; call collect; \
                   ld ra, (sp); ld REGISTER, 8(sp); addi sp, sp, 16; ret";
    let registers = [["rbx", "rbp", "r15"], ["x19", "x21", "x28"], ["s0", "s1", "s11"]];
    for ((target, hold), registers) in Target::ALL.into_iter().zip([x86_64, aarch64, riscv64]).zip(registers)
    {
        for register in registers {
            let hold = format!("-DHOLD=\"{}\"", hold.replace("REGISTER", register));
            scratch.hoist(&[target.flag(), "-O2", &hold, "a.c", "-o", "a"]).succeeds();
            target.command(scratch.path("a")).succeeds().prints("found");
        }
    }
}

/// Cranelift puts an island of constants wherever a pending branch needs one, and that may be in an epilogue. The
/// functions differ in length by one instruction, so that an island falls at each place in one.
#[test]
fn an_epilogue_is_read_wherever_an_island_falls() {
    let lengths = 80..200;
    let mut source = "#include <stdarg.h>\nint printf(const char *, ...);\n".to_owned();
    for length in lengths.clone() {
        let (long, short) = ("p[99] = 0;".repeat(400), "*p = x;".repeat(length));
        source += &format!(
            "__attribute__((noipa)) int f{length}(volatile int *p, int x, ...) {{ va_list list; va_start(list, x);\n\
             if (__builtin_expect(x, 1)) {{ {long} {short} return va_arg(list, int); }} p[1] = 5; return 0; }}\n"
        );
    }
    let calls: String =
        lengths.clone().map(|length| format!("f{length}(room, 1, 2) + f{length}(room, 0) + ")).collect();
    source += &format!("int main(void) {{ int room[100]; printf(\"%d\\n\", {calls} 0); }}");
    let (scratch, target) = (Scratch::with_files(&[("a.c", &source)]), Target::Riscv64);
    scratch.hoist(&[target.flag(), "-O2", "a.c", "-o", "a"]).succeeds();
    target.command(scratch.path("a")).succeeds().prints(&(2 * lengths.len()).to_string());
}

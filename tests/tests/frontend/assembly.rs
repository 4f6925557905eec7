//! What `asm` statements and register variables are lowered to.

use hoist_tests::Scratch;

/// Checks that the unoptimized IR of `source` has each of `parts`, in that order.
#[track_caller]
fn lowers(machine: &str, source: &str, parts: &[&str]) {
    let target = format!("--target={machine}-linux-gnu");
    let arguments = [&target, "--verify", "--emit=tac", "-o", "-", "a.c"];
    let ir = Scratch::with_files(&[("a.c", source)]).hoist(&arguments).succeeds().stdout;
    parts.iter().fold(ir.as_str(), |rest, part| match rest.split_once(part) {
        Some((_, after)) => after,
        None => panic!("`{part}` is missing, or comes too early, in:\n{ir}"),
    });
}

#[test]
fn asm_goto_gets_an_output_for_its_label_and_is_renumbered() {
    let source = r#"int f(int x, int y) {
        asm inline goto volatile("%0 %k1 %[y] %2 %l3 %l[b] %%l3" : "+r"(x) : [y] "r"(y) :: a, b);
        return 0;
        a: return x;
        b: return y;
    }"#;
    let asm = r#"asm "%0 %k2 %2 %0 %l1 %l2 %%l3" ("+r" &s1 as i32, "=@goto" &s2 as i32, "r" y as i32)"#;
    lowers("x86_64", source, &[asm, "x = s1[0]", "t1 = s2[0]", "if t1 == 1 goto", "if t1 == 2 goto"]);
}

#[test]
fn asm_goto_runs_the_cleanups_that_it_leaves() {
    let source = r#"void done(int *); void f(void) {
        { __attribute__((cleanup(done))) int c; asm goto("" :::: out); for (;;) {} }
        out:;
    }"#;
    lowers("aarch64", source, &[r#"asm "" ("=@goto""#, "== 1", "call done(&c)", "return"]);
}

#[test]
fn a_global_register_variable_is_read_and_written_by_asm() {
    let source = r#"register long n asm("%r12"); void f(void) { n++; asm("x" : "=r"(n)); }"#;
    let last = "asm \"x\" (\"={r12}\" &s1 as i64)\n    return";
    lowers("x86_64", source, &[r#"reserve "r12""#, r#"asm "" ("={r12}" &s1"#, r#"asm "" ("{r12}" t2"#, last]);
}

#[test]
fn a_local_in_a_register_that_is_set_aside_reads_it() {
    for (machine, name) in [("x86_64", "rsp"), ("aarch64", "sp"), ("riscv64", "tp"), ("riscv64", "gp")] {
        let source = format!(r#"void *f(void) {{ register void *p asm("{name}"); return p; }}"#);
        lowers(machine, &source, &[&format!(r#"asm "" ("={{{name}}}" &s1 as ptr)"#)]);
    }
}

#[test]
fn a_local_register_variable_decides_only_a_register_operand() {
    let source = r#"void f(long a) {
        register long x asm("r10") = a;
        register const long k asm("r8") = 5;
        asm("x" : "=&r"(x) : "0"(x), "r"(k));
        asm("y" : "=@ccz"(x));
    }"#;
    lowers("x86_64", source, &[r#"("=&{r10}" &s1 as i64, "0" x as i64, "{r8}" k as i64)"#, r#"("=@ccz""#]);
}

#[test]
fn an_empty_template_is_kept_only_where_a_register_matters() {
    for (statement, expected) in [
        (r#"asm("" : "=a"(x))"#, r#"asm "" ("=a""#),
        (r#"asm("" :: "r"(bound))"#, r#"asm "" ("{rbx}""#),
        (r#"asm("" ::: "rbx")"#, r#"asm "" () clobbers "rbx""#),
        (r#"asm("" : "+a"(x))"#, "opaque(x)"),
        (r#"asm("" : "=a"(x) : "0"(x))"#, "opaque(x)"),
        (r#"asm("" :: "a"(x) : "memory", "cc")"#, "barrier(x)"),
    ] {
        let source = format!(r#"void f(int x) {{ register int bound asm("rbx") = x; {statement}; }}"#);
        lowers("x86_64", &source, &[expected]);
    }
}

#[test]
fn each_target_has_its_own_letters_for_memory() {
    for (machine, constraint, ty, operand) in [
        ("x86_64", "A", "__int128", r#"("+A" p as i128)"#),
        ("x86_64", "Q", "char", r#"("+Q" p as i8)"#),
        ("x86_64", "t", "long double", r#"("+t" p as f80)"#),
        ("x86_64", "rm", "int", r#"("+rm" p as i32)"#),
        ("x86_64", "m,o", "short", r#"("+m,o#2" p)"#),
        ("x86_64", "m", "struct { char c[3]; }", r#"("+m" p)"#),
        ("aarch64", "Q", "int", r#"("+Q#4" p)"#),
        ("aarch64", "Ump", "long", r#"("+Ump#8" p)"#),
        ("aarch64", "Utf", "__int128", r#"("+Utf#16" p)"#),
        ("riscv64", "A", "char", r#"("+A#1" p)"#),
    ] {
        let source = format!(r#"typedef {ty} T; void f(T *p) {{ asm("x" : "+{constraint}"(*p)); }}"#);
        lowers(machine, &source, &[operand]);
    }
}

#[test]
fn a_constant_address_is_a_symbol_plus_a_number() {
    let source = r#"int a[4]; void f(void) { asm("x" :: "i"((long)&a[1] + 8), "i"("text" + 1), "i"(a)); }"#;
    let operands = r#"("i" t1 as ptr, "i" t2 as ptr, "i" &a as ptr)"#;
    lowers("x86_64", source, &["t1 = &a + 12", "t2 = &.L", " + 1", operands]);
}

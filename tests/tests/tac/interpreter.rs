//! `hoist run --interpret`.

use std::fs;

use hoist_tests::{Outcome, Run, hoist};

use crate::{on_file, programs};

fn interpret(name: &str, text: &str, input: &str) -> Outcome {
    on_file("run --interpret -O0", name, text, input)
}

fn count(passes: &str, text: &str) -> u64 {
    let report = on_file(&format!("run --count --passes={passes}"), "a.tac", text, "").succeeds().stderr;
    report.strip_suffix(" instructions executed\n").and_then(|count| count.parse().ok()).expect(&report)
}

#[test]
fn fragments_print_what_they_do_when_compiled() {
    for source in programs("fragments", "tac").iter().filter(|source| !source.ends_with("calls.tac")) {
        let input = fs::read(source.with_extension("in")).unwrap_or_default();
        let expected = fs::read_to_string(source.with_extension("out")).expect("a fragment has its output");
        for passes in ["--passes=none", "--passes=classic", "-O2"] {
            let outcome = hoist().args(["run", "--interpret", passes]).arg(source).run_with_input(&input);
            assert_eq!(outcome.succeeds().stdout, expected, "{} with {passes}", source.display());
        }
    }
}

#[test]
fn falling_through_is_not_counted() {
    assert_eq!(count("none", "i = 0\nL: i = i + 1\nif i < 10 goto L\n"), 21);
    assert_eq!(count("none", "goto L\nL: print 1\n"), 2);
}

#[test]
fn the_count_shows_what_the_passes_saved() {
    let table = include_str!("../../../examples/table.tac");
    let before = 1 + 9 * (1 + 9 * 7 + 2) + 2 + 9 * 5 + 1;
    assert!(count("none", table) >= before);
    assert!(count("classic", table) < count("none", table) - 81);
}

#[test]
fn an_access_out_of_bounds_stops_at_its_line() {
    let fragment = "i32 a[4]\nread t\nprint 1\na[t] = 0\n";
    interpret("a.tac", fragment, "12").succeeds();
    for offset in ["13", "-1", "2000000000"] {
        interpret("a.tac", fragment, offset)
            .fails_with("a.tac:4:1: error: out-of-bounds access")
            .prints("1\n");
    }
    interpret("a.c", "int main(void) {\n int a[2], *p = a;\n return p[2];\n}", "")
        .fails_with("a.c:3:")
        .reports("offset 8 of 'a'");
    interpret("a.c", "int main(void) { int *p = 0; return *p; }", "").fails_with("null pointer");
    interpret("a.c", "int main(void) { *(char *)\"a\" = 0; }", "").fails_with("constant is written");
}

#[test]
fn a_division_by_zero_stops_at_its_line() {
    interpret("a.tac", "read n\nx = 1 % n\n", "0").fails_with("a.tac:2:1: error: division by zero");
    interpret("a.tac", "read n\nx = n / -1\n", "-2147483648").fails_with("overflows");
}

#[test]
fn an_outside_call_is_named() {
    interpret("a.tac", "param 1\ncall launch, 1\n", "")
        .fails_with("a.tac:2:1: error: the interpreter cannot call 'launch'");
    interpret("a.c", "#include <stdio.h>\nint main(void) { puts(\"\"); }", "").fails_with("'puts'");
    interpret("a.c", "extern int far;\nint main(void) { return far; }", "").fails_with("'far'");
}

#[test]
fn endless_recursion_is_an_error() {
    interpret("a.c", "int main(void) { return main() + 1; }", "").fails_with("calls nest too deeply");
}

#[test]
fn c_runs_with_calls_aggregates_and_variadic_arguments() {
    let program = r#"
        #include <stdarg.h>
        #include <string.h>
        void print(long);
        struct pair { int a; double b; };
        static int started;
        __attribute__((constructor)) static void start(void) { started = 1; }
        static struct pair twice(struct pair p) { p.a *= 2; p.b *= 2; return p; }
        static long sum(int count, ...) {
            va_list list;
            va_start(list, count);
            long total = va_arg(list, struct pair).a;
            while (count--) total += va_arg(list, int);
            va_end(list);
            return total;
        }
        static struct pair (*const table[])(struct pair) = { twice };
        int main(int argc, char **argv) {
            struct pair p = { 3, 0.5 }, q = table[0](p);
            print(p.a + q.a + (long)q.b);
            print(sum(2, q, 10, 20));
            char copy[argc + 4];
            memset(copy, 0, sizeof copy);
            memcpy(copy, argv[0], 3);
            print(copy[2]);
            return __atomic_add_fetch(&started, 4, __ATOMIC_SEQ_CST);
        }"#;
    for level in ["-O0", "-O2"] {
        let outcome = on_file(&format!("run --interpret {level}"), "a.c", program, "");
        assert_eq!(outcome.exits_with(5).stdout, "10\n36\n99\n");
    }
}

//! Choosing passes, and watching them work.

use hoist_tests::Scratch;

use crate::Lines;

/// `a * b` can leave the first loop; the store to `*q` keeps `*p` in the second.
const LOOPS: &str = "\
void scale(int *v, int n, int a, int b) {
    for (int i = 0; i < n; i++)
        v[i] = v[i] / (a * b);
}
void spread(int *p, int *q, int n) {
    while (n--)
        *q++ = *p + n;
}
";

fn loops() -> Scratch {
    Scratch::with_files(&[("a.c", LOOPS)])
}

fn ir(flags: &str) -> String {
    loops().cc(&format!("{flags} --verify --emit=tac a.c -o -")).succeeds().stdout
}

#[test]
fn passes_are_chosen_and_left_out() {
    assert_eq!(ir("-O2 --passes=none"), ir("-O3 --passes=none"));
    assert_ne!(ir("-O2 --passes=none"), ir("-O2"));
    assert_ne!(ir("--passes=none"), ir("--passes=classic"));
    assert_ne!(ir("--passes=none"), ir("--passes=licm"));
    assert!(!loops().cc("-O2 -fno-licm -Rpass -c a.c").succeeds().stderr.contains("=licm]"));
}

#[test]
fn gccs_names_for_passes_leave_them_out() {
    let cases = [
        ("-fno-tree-vectorize", "vectorize"),
        ("-fno-unroll-loops", "unroll"),
        ("-fno-unswitch-loops", "unswitch"),
        ("-fno-optimize-sibling-calls", "tail-recursion"),
        ("-fno-tree-loop-distribute-patterns", "idioms"),
        ("-ffreestanding", "idioms"),
        ("-fno-builtin-memset", "idioms"),
        ("-fno-builtin-sincos", "sincos"),
    ];
    for (flag, pass) in cases {
        let dumps = |flag| loops().cc(&format!("-O3 -c a.c --print-after={pass} {flag}")).succeeds().stderr;
        assert!(dumps("").contains("# After") && dumps(flag).is_empty(), "{flag}");
    }
}

#[test]
fn the_pass_limit_stops_the_optimizer() {
    assert_eq!(ir("-O2 --pass-limit=0"), ir("-O2 --passes=none"));
    assert_eq!(ir("-O2 --pass-limit=100000"), ir("-O2"));
    let dumps = loops().cc("-O2 -c a.c --pass-limit=3 --print-after=all").succeeds().stderr;
    assert_eq!(dumps.matches("# After").count(), 3);
    let limited = loops().cc("--passes=dce,cse --pass-limit=2 -c a.c").succeeds();
    assert_eq!(limited.stderr, "hoist: note: the pass limit was reached after `cse` on `scale`\n");
}

#[test]
fn remarks_point_at_the_source() {
    let remarks = |flag| {
        loops().cc(&format!("--passes=classic -c a.c -fdiagnostics-format=short {flag}")).succeeds().stderr
    };
    let has =
        |text: &str, start, end| text.lines().any(|line| line.starts_with(start) && line.ends_with(end));
    let (applied, missed) = (remarks("-Rpass=licm"), remarks("-Rpass-missed=licm"));
    assert!(has(&applied, "a.c:3:", "[-Rpass=licm]") && !applied.contains("missed"), "{applied}");
    assert!(has(&missed, "a.c:7:", "[-Rpass-missed=licm]") && !missed.contains("-Rpass="), "{missed}");
    assert!(remarks("-Rpass").contains("[-Rpass=licm]"));
    assert_eq!(remarks(""), "");
}

#[test]
fn a_splat_that_several_vectors_share_is_worth_making() {
    let source = "\
#define TERM(i, j, k) a[4 * i + k] * b[4 * k + j]
#define CELL(i, j) out[4 * i + j] = TERM(i, j, 0) + TERM(i, j, 1) + TERM(i, j, 2) + TERM(i, j, 3);
#define ROW(i) CELL(i, 0) CELL(i, 1) CELL(i, 2) CELL(i, 3)
void product(double *restrict out, const double *a, const double *b) { ROW(0) ROW(1) ROW(2) ROW(3) }
";
    let outcome = Scratch::with_files(&[("a.c", source)]).cc("-O2 -S -o - a.c").succeeds();
    assert!(outcome.stdout.contains("mulpd") && !outcome.stdout.contains("mulsd"), "{}", outcome.stdout);
}

#[test]
fn functions_are_printed_after_a_pass() {
    loops()
        .cc("--passes=licm --print-after=licm -c a.c")
        .succeeds()
        .reports("# After licm")
        .reports("spread");
    loops().cc("--print-after=lcim -c a.c").fails_with("did you mean 'licm'?");
}

#[test]
fn stages_and_passes_are_timed() {
    let table = loops().cc("-O2 --time-passes -shared a.c").succeeds().stderr;
    for row in ["optimizer", "code generation", "linker", "total", "licm"] {
        assert!(table.contains(&format!("\n  {row} ")), "no {row} in\n{table}");
    }
}

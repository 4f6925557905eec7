//! Code for processors with more than the baseline.

use hoist_tests::{Run, Scratch, Target};

/// An interpreter whose handlers convert integers, which starts from a zeroed vector register.
const INTERPRETER: &str = "double run(const unsigned char *code, const long *cells) {
    for (double sum = 0;; cells++)
        switch (*code++) {
        case 0: return sum;
        case 1: sum += *cells; break;
        case 2: sum -= *cells; break;
        case 3: sum *= *cells; break;
        case 4: sum /= *cells; break;
        case 5: sum = -sum; break;
        }
}";

#[test]
fn avx_encodings_keep_nothing_alive_that_is_not() {
    let (scratch, target) = (Scratch::with_files(&[("a.c", INTERPRETER)]), Target::named("x86_64").unwrap());
    scratch.hoist(&[target.flag(), "-O2", "-march=x86-64-v3", "-c", "a.c"]).succeeds();
    let code = target.tool("objdump").arg("-d").arg(scratch.path("a.o")).succeeds().prints("vcvtsi2sd");
    assert!(!code.stdout.contains("%rsp") && !code.stdout.contains("%xmm3"), "{code}");
}

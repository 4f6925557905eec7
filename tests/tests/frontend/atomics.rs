//! The memory order that each atomic builtin hands to the IR.

use hoist_tests::Scratch;

const PRELUDE: &str = "#include <stdatomic.h>
enum { RELAXED, CONSUME, ACQUIRE, RELEASE, ACQ_REL, SEQ_CST };
static inline void put(int *p, int order) { __atomic_store_n(p, 7, order); }
static inline void swap(int *p, int success, int failure) {
    __atomic_compare_exchange_n(p, &(int){6}, 7, 0, success, failure);
}
";

/// The atomics and fences that `statement` comes to, without their results.
fn atomics(statement: &str) -> String {
    let source = format!("{PRELUDE}void f(int *p, atomic_int *a, int n) {{ {statement}; }}");
    let arguments = ["--target=aarch64-linux-gnu", "-O2", "--verify", "--emit=tac", "-o", "-", "a.c"];
    let ir = Scratch::with_files(&[("a.c", &source)]).hoist(&arguments).succeeds().stdout;
    let operations = ir.lines().filter_map(|line| line.trim().rsplit(" = ").next());
    let is_atomic = |operation: &&str| operation.starts_with("atomic_") || operation.starts_with("fence");
    operations.filter(is_atomic).collect::<Vec<_>>().join("; ")
}

#[test]
fn each_builtin_passes_its_order() {
    for (statement, expected) in [
        ("atomic_load_explicit(a, memory_order_consume)", "atomic_load(a, 2)"),
        ("atomic_store_explicit(a, 7, memory_order_release)", "atomic_store(a, 7, 3)"),
        ("atomic_fetch_or_explicit(a, 7, memory_order_relaxed)", "atomic_or(a, 7, 0)"),
        ("atomic_store(a, 7); *a += 7", "atomic_store(a, 7); atomic_add(a, 7)"),
        ("__atomic_exchange_n(p, 7, ACQUIRE | 0x10000)", "atomic_exchange(p, 7, 2)"),
        ("__atomic_store_n(p, 7, 99)", "atomic_store(p, 7)"),
        ("__atomic_clear(p, RELEASE)", "atomic_store(p, 0_i8, 3)"),
        ("__atomic_thread_fence(ACQ_REL)", "fence(4)"),
        ("__atomic_thread_fence(RELAXED); __atomic_signal_fence(SEQ_CST)", ""),
        (
            "__sync_lock_test_and_set(p, 7); __sync_lock_release(p)",
            "atomic_exchange(p, 7, 2); atomic_store(p, 0, 3)",
        ),
        ("__sync_fetch_and_add(p, 7)", "atomic_add(p, 7); fence()"),
        ("put(p, n)", "atomic_store(p, 7, n)"),
        ("put(p, RELEASE)", "atomic_store(p, 7, 3)"),
    ] {
        assert_eq!(atomics(statement), expected, "{statement}");
    }
}

#[test]
fn a_compare_exchange_takes_the_stronger_order_even_when_inlined() {
    for (orders, number) in [
        ("RELAXED, RELAXED", 0),
        ("RELAXED, CONSUME", 2),
        ("RELEASE, RELAXED", 3),
        ("RELEASE | 0x20000, ACQUIRE", 4),
        ("ACQ_REL, ACQUIRE", 4),
        ("ACQUIRE, SEQ_CST", 5),
        ("RELEASE, RELEASE", 5),
    ] {
        let inlined = format!("atomic_compare_swap(p, 6, 7, {number})");
        assert_eq!(atomics(&format!("swap(p, {orders})")), inlined, "{orders}");
        let direct = atomics(&format!("__atomic_compare_exchange_n(p, &(int){{6}}, 7, 0, {orders})"));
        assert_eq!(direct, inlined.replace(", 5)", ")"), "{orders}");
    }
}

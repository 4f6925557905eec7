//! What `--passes=classic` makes of the shapes that every compiler course works through.

use serde_json::Value;

use crate::{example, items, listing, report, strings};

fn optimized(name: &str, text: &str) -> Value {
    report("--after=classic", name, text)
}

#[track_caller]
fn becomes(fragment: &str, expected: &str) {
    assert_eq!(listing(&optimized("a.tac", fragment)), expected);
}

#[track_caller]
fn stays(fragment: &str) {
    becomes(fragment, &listing(&report("", "a.tac", fragment)));
}

fn sizes(function: &Value) -> Vec<usize> {
    items(&function["blocks"]).iter().map(|block| items(&block["instructions"]).len()).collect()
}

fn instructions_in_loops(function: &Value) -> Vec<&str> {
    let is_in_loop = |block: &&Value| {
        items(&function["loops"]).iter().any(|found| items(&found["blocks"]).contains(&block["name"]))
    };
    items(&function["blocks"])
        .iter()
        .filter(is_in_loop)
        .flat_map(|block| strings(&block["instructions"]))
        .collect()
}

fn count(instructions: &[&str], part: &str) -> usize {
    instructions.iter().filter(|instruction| instruction.contains(part)).count()
}

#[test]
fn a_partition_shrinks_whatever_its_stride_and_comparisons() {
    let original = example("partition.tac");
    let variants = [
        original.clone(),
        original.replace("12 *", "4 *").replace("high <= low", "low >= high"),
        original.replace("12 * low", "low * 8").replace("12 *", "8 *").replace("t3 > pivot", "pivot <= t3"),
        original
            .replace("high <= low", "low > high")
            .replace("live records", "f64 records[64]\nlive records"),
    ];
    for text in variants {
        assert_eq!(sizes(&report("", "a.tac", &text)), [4, 4, 4, 1, 9, 8]);
        let function = optimized("a.tac", &text);
        let (shown, in_loops) = (listing(&function), instructions_in_loops(&function));
        assert_eq!(sizes(&function).len(), 6, "{shown}");
        assert!(sizes(&function).iter().zip([6, 3, 3, 1, 3, 3]).all(|(&size, most)| size <= most), "{shown}");
        assert_eq!(
            count(&in_loops, " * ") + count(&in_loops, "low") + count(&in_loops, "high"),
            0,
            "{shown}"
        );
        // The loop stores to the array, so the pivot's key has to be loaded again.
        assert_eq!(count(&strings(&function["blocks"][5]["instructions"]), "= records["), 1, "{shown}");
    }
}

#[test]
fn the_partition_in_c_loses_its_multiplications_and_repeated_loads() {
    let function = optimized("a.c", &example("partition.c"));
    let in_loops = instructions_in_loops(&function);
    assert_eq!((count(&in_loops, " * "), count(&in_loops, "= keys[")), (0, 2), "{}", listing(&function));
}

#[test]
fn nested_loops_lose_every_multiplication() {
    let function = optimized("a.tac", &example("table.tac"));
    assert_eq!((items(&function["loops"]).len(), count(&instructions_in_loops(&function), " * ")), (3, 0));
}

#[test]
fn a_block_is_rebuilt_from_its_dag() {
    becomes("live p, r, s; p = q * r; q = p - s; r = q * r; s = p - s", "p = q * r; s = p - s; r = s * r");
    becomes("live p, q; p = q + r; q = q - s; r = r + s; u = q * r", "p = q + r; q = q - s");
}

#[test]
fn algebra() {
    becomes("p = n + 0; q = 1 * n; r = n - 0; s = n / 1", "p = n; q = n; r = n; s = n");
    becomes("p = 2 * n; q = 4 * 1.25", "p = n + n; q = 5.0");
    becomes("p = m * n; q = n * m", "p = m * n; q = p");
    becomes("p = q + r; t1 = r + s; u = t1 + q", "p = q + r; u = p + s");
    becomes("f64 x; p = x / 2", "p = x * 0.5");
}

#[test]
fn algebra_keeps_to_the_rules_of_c() {
    stays("p = n / 2");
    stays("f64 x; p = x + 0.0; q = x * 0.0; r = x / 3.0");
    stays("f64 q, r, s; p = q + r; t1 = r + s; u = t1 + q");
}

#[test]
fn stores_and_calls_kill_what_they_may_change() {
    stays("u = a[i]; a[j] = v; w = a[i]");
    stays("u = *p; *q = v; w = *p");
    stays("u = a[i]; call f, 0; w = a[i]");
    stays("p = &x; u = x + n; *q = v; w = x + n");
    becomes("u = a[i]; b[j] = v; w = a[i]", "u = a[i]; b[j] = v; w = u");
}

#[test]
fn jumps_go_straight_to_their_ends() {
    let to_a_jump = "if c goto M; print 1; goto J; M: print 2; goto K; J: goto E; K: print 3; E: print 4";
    becomes(to_a_jump, "if c goto B3 | print 1; goto B4 | print 2; print 3 | print 4");
    becomes(
        "if m < n goto J; print 1; goto K; J: goto E; K: print 2; E: print 3",
        "if m < n goto B3 | print 1; print 2 | print 3",
    );
    let to_a_test =
        "if c goto M; print 1; goto T; M: print 2; goto E; T: if m < n goto E; print 3; E: print 4";
    assert!(listing(&optimized("a.tac", to_a_test)).contains("print 1; if m < n goto"));
}

#[test]
fn code_under_a_false_flag_goes() {
    let traced = "if trace == 1 goto T; goto E; T: print 99; E: print 1";
    becomes(traced, "if trace != 1 goto B3 | print 99 | print 1");
    becomes(&format!("live; trace = 0; {traced}"), "print 1");
}

#[test]
fn a_variable_that_only_feeds_itself_goes() {
    becomes("live x; n = 0; L: x = x * 3; n = n + 1; if x < limit goto L", "x = x * 3; if x < limit goto B1");
}

#[test]
fn a_constant_reaches_along_two_paths() {
    becomes("live y; k = 8; if c goto L; print c; k = 8; L: y = k + 3", "if c goto B3 | print c | y = 11");
    stays("live y; k = 8; if c goto L; k = 9; L: y = k + 3");
}

#[test]
fn an_invariant_moves_as_it_is_or_through_a_temporary() {
    becomes(
        "live x, y, s; L: x = m + n; if s < 3 goto M; y = m * n; M: s = s + y; if s < 99 goto L",
        "x = m + n; t1 = m * n | if s < 3 goto B4 | y = t1 | s = s + y; if s < 99 goto B2",
    );
}

#[test]
fn what_can_trap_stays_in_a_loop_that_may_not_run() {
    stays("live s; L: if s > 99 goto E; t1 = m / n; s = s + t1; goto L; E:");
}

#[test]
fn every_change_has_a_reason() {
    for name in ["partition.tac", "partition.c", "table.tac", "primes.tac", "column.c"] {
        let function = report("--show=passes --passes=classic", name, &example(name));
        for step in items(&function["passes"]) {
            for block in items(&step["blocks"]).iter().filter(|block| items(&block["reasons"]).is_empty()) {
                let changes = items(&block["changes"]);
                for (index, change) in changes.iter().enumerate() {
                    // The reason for rewriting an instruction is beside its new form.
                    let is_replaced = change["change"] == "removed"
                        && changes.get(index + 1).is_some_and(|next| next["change"] == "added");
                    assert!(
                        is_replaced || !items(&change["reasons"]).is_empty(),
                        "{name}: {} gives none for {change}",
                        step["pass"]
                    );
                }
            }
        }
    }
}

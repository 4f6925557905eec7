//! What `--emit=tac` prints reads back as the same module.

use std::path::Path;

use hoist_bench::Workload;
use hoist_tests::{Run, Scratch, Target, assert_same_text, hoist};

use crate::{on_file, programs};

/// Checks that a source's text prints as itself.
fn assert_round_trip(source: &Path, level: &str) {
    let scratch = Scratch::new();
    let emit = |input: &Path, options: &[&str]| {
        hoist().args(options).args(["-w", "-o", "-"]).arg(input).succeeds().stdout
    };
    let text = emit(source, &[level, "--emit=tac"]);
    let copy = scratch.write("copy.tac", &text);
    let what = format!("{} at {level}", source.display());
    assert_same_text(&text, &emit(&copy, &["--passes=none", "--emit=tac"]), &what);
}

#[test]
fn every_form_prints_as_it_was_read() {
    let text = include_str!("every_form.tac");
    let printed = on_file("--passes=none --emit=tac -o -", "a.tac", text, "").succeeds().stdout;
    assert_same_text(text, &printed, "every_form.tac");
}

#[test]
fn test_programs_survive() {
    let sources = ["functions", "gnu", "storage"].into_iter().flat_map(|area| programs(area, "c"));
    for source in sources.chain(programs("fragments", "tac")) {
        for level in ["-O0", "-O2"] {
            assert_round_trip(&source, level);
        }
    }
}

#[test]
fn a_deleted_local_does_not_hide_a_symbol() {
    let scratch = Scratch::new();
    let source = scratch.write("a.c", "int n; int f(void) { { int n = 1; } return n; }");
    assert_round_trip(&source, "-O2");
}

#[test]
fn lua_runs_when_it_is_built_from_its_text() {
    let workloads = Workload::all().expect("cannot find the workloads");
    let lua = workloads.iter().find(|workload| workload.name == "lua").expect("Lua is a workload");
    let scratch = Scratch::new();
    let mut texts = Vec::new();
    for (index, source) in lua.sources.iter().enumerate() {
        texts.push(scratch.path(format!("{index}.tac")));
        hoist()
            .args(&lua.flags)
            .args(["-O1", "-w", "--emit=tac", "-o"])
            .arg(&texts[index])
            .arg(source)
            .succeeds();
    }
    hoist().args(&texts).args(["-lm", "-o"]).arg(scratch.path("lua")).succeeds();
    let script =
        scratch.write("script.lua", "print(('%5.2f %s'):format(math.pi, table.concat({1, 2}, '+')))");
    Target::host().command(scratch.path("lua")).arg(script).arg("1").succeeds().prints(" 3.14 1+2");
}

#[test]
fn any_way_of_saving_a_fragment_will_do() {
    let text = "\u{feff}x = 6 × 7\r\n\u{c}\rprint x";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16, b"print 42 # caf\xe9\n"] {
        assert_eq!(on_file("run --interpret", "a.tac", bytes, "").succeeds().stdout, "42\n");
    }
}

#[test]
fn latin1_in_a_string_is_kept() {
    on_file("--emit=tac -o -", "a.tac", b"data s[1] = \"\xe9\"", "").succeeds().prints("\"\\e9\"");
}

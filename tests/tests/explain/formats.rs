//! The options of `hoist explain`, and what is particular to text, JSON and dot.

use hoist_bench::Workload;
use hoist_tests::{Run, hoist};
use serde_json::{Value, json};

use crate::{example, explain, items, listing, report, strings};

const TWO_FUNCTIONS: &str =
    "static int square(int n) { return n * n; }\nint fourth(int n) { return square(square(n)); }\n";

#[test]
fn a_function_can_be_picked() {
    explain("", "a.c", TWO_FUNCTIONS).succeeds().prints("Function square").prints("Function fourth");
    let text = explain("--function fourth", "a.c", TWO_FUNCTIONS).succeeds().prints(": inline (").stdout;
    assert!(!text.contains("Function square"), "{text}");
    explain("--function=square", "a.c", TWO_FUNCTIONS).succeeds().prints("no longer needed");
    explain("--function forth", "a.c", TWO_FUNCTIONS)
        .fails_with("no function 'forth'; did you mean 'fourth'?");
}

#[test]
fn views_can_be_picked() {
    let text = explain("--show=loops,liveness", "a.tac", &example("flow.tac")).succeeds().stdout;
    let headings: Vec<&str> = text.lines().filter(|line| line.starts_with(char::is_alphabetic)).collect();
    assert_eq!(headings, ["Function main", "Live variables", "Loops"]);
}

#[test]
fn mistakes_are_explained() {
    explain("--show=lops", "a.tac", "").fails_with("no view 'lops'; the views are blocks,");
    explain("--format=pdf", "a.tac", "").fails_with("the formats are text, json, dot, html");
    explain("--after=magic", "a.tac", "").fails_with("magic");
    explain("--emit=clif", "a.tac", "").fails_with("only '--emit=asm'");
    assert_eq!(explain("", "a.tac", "goto L").fails_with("a.tac:1:6: error").stdout, "");
}

#[test]
fn every_format_copes_with_nothing_to_show() {
    for format in ["text", "json", "dot", "html"] {
        for (name, text) in [("a.tac", ""), ("a.tac", "L: goto L"), ("a.c", ""), ("a.c", "void f(void) {}")] {
            let report = explain(&format!("--show=all --format={format}"), name, text).succeeds().stdout;
            assert!(!report.is_empty(), "{format} for {text:?}");
        }
    }
}

#[test]
fn colour_is_for_terminals() {
    assert!(!explain("", "a.tac", "x = 1").succeeds().stdout.contains('\x1b'));
    explain("-fdiagnostics-color=always", "a.tac", "x = 1").succeeds().prints("\x1b[1m");
}

#[test]
fn after_runs_just_the_passes_named() {
    let fragment = "live z; x = m * n; y = x; z = y + 1";
    assert_eq!(listing(&report("--after=none", "a.tac", fragment)), "x = m * n; y = x; z = y + 1");
    assert_eq!(listing(&report("--after=copy-prop", "a.tac", fragment)), "x = m * n; y = x; z = x + 1");
    let function = report("--after=copy-prop --passes=dce", "a.tac", fragment);
    let passes: Value = items(&function["passes"]).iter().map(|step| step["pass"].clone()).collect();
    assert_eq!(passes, json!(["copy-prop", "dce"]));
    assert_eq!(function["counts"], json!([{"block": "B1", "before": 3, "after": 2}]));
    assert_eq!(
        listing(&report("--after=level", "a.c", "int f(void) { int n = 6; return n * 7; }")),
        "return 42"
    );
}

#[test]
fn a_pass_says_where_an_expression_comes_from() {
    explain("--show=passes", "a.tac", &example("partition.tac"))
        .succeeds()
        .prints("`12 * high` is available here from B3");
}

#[test]
fn what_a_pass_left_alone_is_listed_with_its_cause() {
    let program =
        "void f(int *p, int *q, int n) {\n for (int i = 0; i < n; i++) {\n int k = *q;\n p[i] = k;\n }\n}";
    let function = report("--passes=licm", "a.c", program);
    let missed = &function["missed"][0];
    assert_eq!((&missed["pass"], &missed["line"], &missed["cause"]), (&json!("licm"), &json!(3), &json!(4)));
}

#[test]
fn machine_code_comes_last() {
    for (target, multiplication) in [("x86_64", "imul"), ("aarch64", "mul"), ("riscv64", "mul")] {
        let options = format!("--emit=asm --function=fourth --target={target}-linux-gnu");
        let text = explain(&options, "a.c", TWO_FUNCTIONS).succeeds().stdout;
        let (_, machine_code) = text.split_once("\nMachine code\n").expect(&text);
        assert!(machine_code.contains(multiplication), "{machine_code}");
    }
}

#[test]
fn dot_draws_each_picture() {
    let flow = example("flow.tac");
    let graph =
        explain("--format=dot", "a.tac", &flow).succeeds().prints("(3) total = total + step\\l").stdout;
    assert_eq!((graph.matches(" -> ").count(), graph.matches("subgraph").count()), (6, 1));
    let all = explain("--format=dot --show=all", "a.tac", &flow).succeeds();
    all.prints("dominator tree").prints("DAG of B2").prints("Live variables").prints("after pass 1");
}

#[test]
fn source_text_stays_text_in_dot() {
    let program = r#"int f(int *p) __asm__("f\"]; evil [\\"); int g; int f(int *p) { return p == &g; }"#;
    let graph = explain("--format=dot", "a.c", program).succeeds().prints("&amp;g").stdout;
    let outside_strings: String =
        graph.replace("\\\\", "").replace("\\\"", "").split('"').step_by(2).collect();
    assert!(graph.contains("evil") && !outside_strings.contains("evil"), "{graph}");
}

#[test]
fn the_largest_function_of_lua_is_explained_in_every_format() {
    let workloads = Workload::all().expect("cannot find the workloads");
    let lua = workloads.iter().find(|workload| workload.name == "lua").expect("Lua is a workload");
    let source = lua.sources.iter().find(|source| source.ends_with("lvm.c")).expect("Lua has lvm.c");
    let report = |format| {
        hoist()
            .args(["explain", "--function=luaV_execute", "--format", format])
            .args(&lua.flags)
            .arg(source)
            .succeeds()
    };
    for format in ["text", "dot", "html"] {
        assert!(report(format).stdout.contains("B300"), "{format}");
    }
    let json: Value = serde_json::from_str(&report("json").stdout).expect("the report is JSON");
    assert!(strings(&json["functions"][0]["blocks"][300]["liveness"]["in"]).contains(&"L"));
}

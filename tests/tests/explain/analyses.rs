//! Each view's content, on small programs whose answers can be worked out on paper.

use serde_json::{Value, json};

use crate::{example, items, listing, of_each_block, report};

fn fragment(options: &str, text: &str) -> Value {
    report(options, "a.tac", text)
}

#[test]
fn blocks_start_at_leaders() {
    let function = fragment("", &example("table.tac"));
    assert_eq!(of_each_block(&function, "/first"), json!([1, 2, 3, 10, 12, 14, 19]));
    assert_eq!(function["blocks"][3]["successors"], json!(["B2", "B5"]));
}

#[test]
fn only_a_label_that_is_jumped_to_leads() {
    let function =
        fragment("", "100: x = 1; Unused: y = 2; goto Next; Next: if x goto End; return y; x = 3; End:");
    assert_eq!(listing(&function), "x = 1; y = 2; goto B2 | if x goto EXIT | return y | x = 3");
    assert_eq!(of_each_block(&function, "/first"), json!([100, 103, 104, 105]));
    assert_eq!(of_each_block(&function, "/successors"), json!([["B2"], ["B3"], [], []]));
}

#[test]
fn a_statement_is_one_line_however_many_instructions_it_takes() {
    let typed = "p = &x; x = n * 0.5; param x; y = call f, 1; switch ? goto B1 | ifFalse y goto B1";
    let function = fragment("", &format!("B1: {}", typed.replace('|', ";")));
    assert_eq!(listing(&function), typed);
}

#[test]
fn the_tables_of_a_loop() {
    let function = fragment("", &example("flow.tac"));
    let column = |path| of_each_block(&function, path);
    assert_eq!(column("/reaching/gen"), json!([[1, 2], [3], [5], [6]]));
    assert_eq!(column("/reaching/kill"), json!([[3, 5], [2], [1], []]));
    assert_eq!(column("/reaching/in"), json!([[], [1, 2, 3, 5, 6], [1, 3, 5, 6], [1, 3, 5, 6]]));
    assert_eq!(column("/liveness/use"), json!([["size"], ["step", "total"], ["size"], ["size"]]));
    assert_eq!(column("/liveness/def"), json!([["step", "total"], [], ["step"], ["limit"]]));
    assert_eq!(function["blocks"][3]["available"]["in"], json!(["size * 2"]));
}

#[test]
fn rounds_and_bits_show_the_way_to_the_fixed_point() {
    let table = &fragment("--show=reaching,rounds,bits", &example("flow.tac"))["tables"]["reaching"];
    let entering: Value = items(&table["rounds"]).iter().map(|round| round["B2"]["in"].clone()).collect();
    assert_eq!(entering, json!([[], [1, 2], [1, 2, 3, 5, 6]]));
    assert_eq!(table["facts"], json!([1, 2, 3, 5, 6]));
    assert_eq!(table["bits"]["B3"], json!({"gen": "00010", "kill": "10000", "in": "10111", "out": "00111"}));
}

#[test]
fn sets_are_carried_through_statements() {
    let tables =
        &fragment("--show=statements", "live w; p = q + r; s = p + q; p = u - q; w = r * s; q = 1")["tables"];
    let column = |table: &str, side: &str| -> Value {
        items(&tables[table]["statements"]).iter().map(|line| line[side].clone()).collect()
    };
    let available =
        json!([["q + r"], ["q + r", "p + q"], ["q + r", "u - q"], ["q + r", "u - q", "r * s"], ["r * s"]]);
    assert_eq!(column("available", "out"), available);
    assert_eq!(
        column("liveness", "in"),
        json!([["q", "r", "u"], ["p", "q", "r", "u"], ["q", "r", "s", "u"], ["r", "s"], ["w"]])
    );
}

#[test]
fn what_is_live_on_exit_is_not_a_use() {
    let block = &fragment("", "x = 1; t1 = y; t2 = t1")["blocks"][0];
    assert_eq!(
        block["liveness"],
        json!({"use": ["y"], "def": ["x", "t1", "t2"], "in": ["y"], "out": ["x", "y"]})
    );
}

#[test]
fn the_tables_see_through_conversions_and_memory() {
    let function =
        fragment("", "live; f64 r; p = &x; x = 2; y = x + n; z = r * n; if ? goto L; *p = 3; L: n = x");
    assert_eq!(of_each_block(&function, "/available/out"), json!([["x + n", "r * n"], ["r * n"], []]));
    assert_eq!(function["blocks"][0]["reaching"]["gen"], json!([1, 2, 3, 4]));
    assert_eq!(function["blocks"][2]["liveness"]["use"], json!(["x"]));
}

#[test]
fn a_store_kills_the_loads_of_its_own_array() {
    let function = fragment("", "u = a[i]; v = b[i]; a[j] = y; w = a[i]; x = b[i]");
    let nodes = items(&function["dags"][0]["nodes"]).iter().filter(|node| node["operator"] == "=[]");
    let loads: Value = nodes.map(|node| json!([node["labels"], node["killed_by"]])).collect();
    assert_eq!(loads, json!([[["u"], 3], [["v", "x"], null], [["w"], null]]));
}

#[test]
fn a_dag_shares_a_node_until_an_operand_changes() {
    let function = fragment("", "live w; u = p * q; v = q * p; p = u - r; w = p * q");
    let nodes = items(&function["dags"][0]["nodes"]).iter().filter(|node| node["operator"] == "*");
    let products: Value = nodes.map(|node| json!([node["labels"], node["output"]])).collect();
    assert_eq!(products, json!([[["u", "v"], false], [["w"], true]]));
}

#[test]
fn chains_lead_to_every_definition_that_reaches() {
    let function = fragment("", &example("flow.tac"));
    let of_use = |at: u32| -> Value {
        let chains = items(&function["chains"]).iter().filter(|chain| chain["use"] == at);
        chains.map(|chain| json!([chain["variable"], chain["definitions"], chain["from_entry"]])).collect()
    };
    assert_eq!(of_use(3), json!([["total", [2, 3], false], ["step", [1, 5], false]]));
    assert_eq!(of_use(6), json!([["size", [], true]]));
}

#[test]
fn each_back_edge_has_its_own_loop() {
    let function = fragment("", "A: x = 1; B: if ? goto D; C: if ? goto C; goto B; D: switch ? goto B, A");
    let loops = json!([
        {"back_edge": ["B5", "B1"], "blocks": ["B1", "B2", "B3", "B4", "B5"]},
        {"back_edge": ["B4", "B2"], "blocks": ["B2", "B3", "B4"]},
        {"back_edge": ["B5", "B2"], "blocks": ["B2", "B5"]},
        {"back_edge": ["B3", "B3"], "blocks": ["B3"]},
    ]);
    assert_eq!((&function["loops"], &function["reducible"]), (&loops, &json!(true)));
    let nest: Value = items(&function["loop_nest"])
        .iter()
        .map(|found| json!([found["header"], found["parent"], found["depth"]]))
        .collect();
    assert_eq!(nest, json!([["B1", null, 1], ["B2", "B1", 2], ["B3", "B2", 3]]));
    assert_eq!(
        function["immediate_dominators"],
        json!({"B1": null, "B2": "B1", "B3": "B2", "B4": "B3", "B5": "B2"})
    );
}

#[test]
fn a_cycle_with_two_entries_is_irreducible() {
    let function = fragment("", "if ? goto B; A: x = 1; B: if ? goto A");
    assert_eq!((&function["loops"], &function["reducible"]), (&json!([]), &json!(false)));
}

#[test]
fn a_loop_lists_its_invariants_and_induction_variables() {
    let inner = &fragment("", &example("table.tac"))["loop_nest"][1];
    assert_eq!((&inner["header"], &inner["invariants"]), (&json!("B3"), &json!([3])));
    let variables: Vec<_> = items(&inner["induction_variables"])
        .iter()
        .map(|found| (&found["variable"], &found["basic"]))
        .collect();
    for name in ["column", "t2", "t3"] {
        assert!(variables.contains(&(&json!(name), &json!("column"))), "{name} is not in {variables:?}");
    }
}

#[test]
fn c_is_cut_at_its_leaders_and_keeps_its_names() {
    let function = report(
        "",
        "a.c",
        "int f(int n) { int s = 0; { again:; } for (int i = 0; i < n; i++) s += i * i; return s; }",
    );
    let blocks = items(&function["blocks"]);
    assert!(blocks.iter().all(|block| !items(&block["instructions"]).is_empty()), "{}", listing(&function));
    assert_eq!(blocks[0]["liveness"]["def"], json!(["s", "i"]));
    assert_eq!(items(&function["loops"]).len(), 1);
}

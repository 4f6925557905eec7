//! `hoist explain`, and through it the results that a compiler course expects of the classic passes.

mod analyses;
mod classic;
mod definitions;
mod formats;
mod manual;
mod page;

use std::fs;

use hoist_tests::{Outcome, Scratch, repository};
use serde_json::Value;

/// Explains a file of that name and text, with the words of `options`.
fn explain(options: &str, name: &str, text: &str) -> Outcome {
    let words: Vec<&str> = ["explain", name].into_iter().chain(options.split_whitespace()).collect();
    Scratch::with_files(&[(name, text)]).hoist(&words)
}

/// The JSON for the first function.
fn report(options: &str, name: &str, text: &str) -> Value {
    let json = explain(&format!("--format=json {options}"), name, text).succeeds().stdout;
    serde_json::from_str::<Value>(&json).expect("the report is JSON")["functions"][0].take()
}

fn example(name: &str) -> String {
    fs::read_to_string(repository().join("examples").join(name)).expect("the example exists")
}

fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap_or_else(|| panic!("{array} is not an array"))
}

fn strings(array: &Value) -> Vec<&str> {
    items(array).iter().map(|item| item.as_str().expect("the item is a string")).collect()
}

/// What each block has under a path of keys, such as `/liveness/in`.
fn of_each_block(function: &Value, path: &str) -> Value {
    items(&function["blocks"]).iter().map(|block| block.pointer(path).expect(path).clone()).collect()
}

/// The instructions, with `;` between those of one block and `|` between blocks.
fn listing(function: &Value) -> String {
    let blocks = items(&function["blocks"]).iter().map(|block| strings(&block["instructions"]).join("; "));
    blocks.collect::<Vec<_>>().join(" | ")
}

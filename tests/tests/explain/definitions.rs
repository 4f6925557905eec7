//! On random fragments, the tables agree with the plain definitions, which are about paths.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::{items, report};

const NAMES: [&str; 4] = ["a", "b", "c", "d"];
const LIVE_ON_EXIT: &str = "a";
const LENGTH: usize = 14;

/// An instruction. Its index is one less than its number.
enum Line {
    Assign(&'static str, [&'static str; 2]),
    Branch(&'static str, usize),
}

impl Line {
    fn assigns(&self, name: &str) -> bool {
        matches!(self, Line::Assign(assigned, _) if *assigned == name)
    }

    fn reads(&self, name: &str) -> bool {
        match self {
            Line::Assign(_, operands) => operands.contains(&name),
            Line::Branch(tested, _) => *tested == name,
        }
    }
}

fn random_lines(mut state: u64) -> Vec<Line> {
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    let line = |index| match (below(3), [0; 3].map(|_| NAMES[below(NAMES.len())])) {
        (0, [tested, ..]) if index > 0 => Line::Branch(tested, below(LENGTH + 1)),
        (_, [assigned, left, right]) => {
            Line::Assign(if index == 0 { LIVE_ON_EXIT } else { assigned }, [left, right])
        }
    };
    (0..LENGTH).map(line).collect()
}

fn text_of(lines: &[Line]) -> String {
    let spell = |line: &Line| match line {
        Line::Assign(assigned, [left, right]) => format!("{assigned} = {left} - {right}\n"),
        Line::Branch(tested, target) => format!("if {tested} goto ({})\n", target + 1),
    };
    format!("live {LIVE_ON_EXIT}\n") + &lines.iter().map(spell).collect::<String>()
}

/// The lines that some path from `start` comes to, if it goes on only from those that `passes` accepts.
/// The exit is the line past the last.
fn reached(lines: &[Line], start: usize, passes: impl Fn(usize) -> bool) -> BTreeSet<usize> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(index) = pending.pop() {
        if seen.insert(index) && index < LENGTH && passes(index) {
            pending.push(index + 1);
            if let Line::Branch(_, target) = lines[index] {
                pending.push(target);
            }
        }
    }
    seen
}

fn reaching(lines: &[Line], point: usize) -> Vec<Value> {
    let reaches = |&index: &usize| match lines[index] {
        Line::Assign(name, _) => {
            reached(lines, index + 1, |other| !lines[other].assigns(name)).contains(&point)
        }
        Line::Branch(..) => false,
    };
    (0..LENGTH).filter(reaches).map(|index| json!(index + 1)).collect()
}

fn live(lines: &[Line], point: usize) -> Vec<Value> {
    let is_live = |name: &&str| {
        let reads = |&index: &usize| lines.get(index).map_or(*name == LIVE_ON_EXIT, |line| line.reads(name));
        reached(lines, point, |index| !lines[index].assigns(name)).iter().any(reads)
    };
    NAMES.into_iter().filter(is_live).map(Value::from).collect()
}

/// An expression is available unless a path comes from the entry, or from a kill, without computing it.
fn available(lines: &[Line], point: usize) -> Vec<Value> {
    let is_available = |operands: &[&str; 2]| {
        let computes = |index: usize| matches!(&lines[index], Line::Assign(_, other) if other == operands);
        let kills = (0..LENGTH).filter(|&index| operands.iter().any(|name| lines[index].assigns(name)));
        kills
            .map(|index| index + 1)
            .chain([0])
            .all(|start| !reached(lines, start, |index| !computes(index)).contains(&point))
    };
    let all = NAMES.into_iter().flat_map(|left| NAMES.map(|right| [left, right]));
    all.filter(is_available).map(|[left, right]| json!(format!("{left} - {right}"))).collect()
}

fn dominators(lines: &[Line], blocks: &[Value], point: usize) -> Vec<Value> {
    let dominates = |block: &&Value| {
        start(block) == point || !reached(lines, 0, |index| index != start(block)).contains(&point)
    };
    blocks.iter().filter(dominates).map(|block| block["name"].clone()).collect()
}

fn start(block: &Value) -> usize {
    block["first"].as_u64().expect("a block has a first instruction") as usize - 1
}

#[test]
fn what_holds_on_entering_a_block_is_what_the_paths_say() {
    let set = |values: &[Value]| values.iter().map(Value::to_string).collect::<BTreeSet<_>>();
    for seed in 0..150 {
        let lines = random_lines(seed);
        let text = text_of(&lines);
        let function = report("--show=reaching,liveness,available", "a.tac", &text);
        let blocks = items(&function["blocks"]);
        for block in blocks {
            let point = start(block);
            for (found, defined) in [
                (&block["reaching"]["in"], reaching(&lines, point)),
                (&block["liveness"]["in"], live(&lines, point)),
                (&block["available"]["in"], available(&lines, point)),
                (&block["dominators"], dominators(&lines, blocks, point)),
            ] {
                assert_eq!(set(items(found)), set(&defined), "at {} of\n{text}", block["name"]);
            }
        }
    }
}

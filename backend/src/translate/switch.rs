//! Switches: a binary search over clusters of cases, each a range, a few bit tests or a jump table.

use cranelift_codegen::ir::{self as clif, InstBuilder, JumpTableData, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{Block, Case, Op, Relation, Signedness, Switch, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Placeholder, Translator};

/// The fewest cases that are worth a table.
const SMALLEST_TABLE: usize = 5;
/// A table may have this many entries for each of its cases.
const ENTRIES_PER_CASE: u64 = 10;
/// The most targets that are told apart by bit tests.
const MOST_BIT_TESTS: usize = 3;
/// Up to this many clusters are tested one after another.
const LONGEST_CHAIN: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Range,
    BitTests,
    Table,
}

/// Neighbouring cases that are dispatched together.
struct Cluster<'a> {
    method: Method,
    cases: &'a [Case],
}

fn distinct_targets(cases: &[Case]) -> SmallVec<[Block; MOST_BIT_TESTS + 1]> {
    let mut targets = SmallVec::new();
    for case in cases {
        if targets.len() <= MOST_BIT_TESTS && !targets.contains(&case.target) {
            targets.push(case.target);
        }
    }
    targets
}

/// The cluster that starts these cases.
fn first_cluster(cases: &[Case], allows_tables: bool) -> Cluster<'_> {
    let within = |limit: u64| cases.partition_point(|case| case.high.abs_diff(cases[0].low) < limit);
    let suits_bits = |count: usize| {
        let targets = distinct_targets(&cases[..count]).len();
        targets <= MOST_BIT_TESTS && count > 2 * targets
    };
    let mut dense = if allows_tables { cases.len() } else { 0 };
    while let fewer = within(dense as u64 * ENTRIES_PER_CASE)
        && fewer < dense
    {
        dense = fewer;
    }
    let in_table = (dense >= SMALLEST_TABLE).then_some(dense);
    let in_bits = (1..=within(64)).rev().find(|&count| suits_bits(count));
    let (method, count) = match (in_table, in_bits) {
        (Some(count), _) if in_table > in_bits => (Method::Table, count),
        (_, Some(count)) => (Method::BitTests, count),
        _ => (Method::Range, 1),
    };
    Cluster { method, cases: &cases[..count] }
}

/// The cases that do not go to the default, with neighbours that share a target merged.
fn significant_cases(switch: &Switch) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::with_capacity(switch.cases.len());
    for case in switch.cases.iter().filter(|case| case.target != switch.default) {
        match cases.last_mut() {
            Some(last) if last.target == case.target && last.high + 1 == case.low => last.high = case.high,
            _ => cases.push(*case),
        }
    }
    cases
}

/// One switch being translated.
struct Dispatch {
    value: Value,
    default: Block,
    /// Whether the value is sure to match a case.
    is_exhaustive: bool,
    /// For each target that takes parameters, a block that passes them, so that they are passed once.
    edges: FxHashMap<Block, clif::Block>,
}

impl Translator<'_> {
    pub(super) fn switch(&mut self, switch: &Switch) {
        let cases = significant_cases(switch);
        if cases.is_empty() {
            return self.jump(switch.default);
        }
        let mut clusters = Vec::new();
        let mut rest = &cases[..];
        while !rest.is_empty() {
            let cluster = first_cluster(rest, self.unit.options.jump_tables);
            rest = &rest[cluster.cases.len()..];
            clusters.push(cluster);
        }
        let mut value = self.operand(switch.value);
        if self.type_of(value).bits() < 32 {
            value = self.resize(value, types::I32, Signedness::Signed);
        }
        let is_exhaustive = self.function[self.function[switch.default].insts[0]].op == Op::Unreachable;
        let mut dispatch =
            Dispatch { value, default: switch.default, is_exhaustive, edges: FxHashMap::default() };
        let mut edges = Vec::new();
        for target in std::iter::once(switch.default).chain(cases.iter().rev().map(|case| case.target)) {
            if !self.parameters[target].is_empty() && !dispatch.edges.contains_key(&target) {
                let edge = self.new_block();
                if self.builder.func.layout.is_cold(self.block(target)) {
                    self.builder.set_cold_block(edge);
                }
                dispatch.edges.insert(target, edge);
                edges.push((edge, target));
            }
        }
        self.search(&dispatch, &clusters);
        let heat = self.origin.heat.unwrap_or_default();
        for (edge, target) in edges {
            self.set_heat(heat.towards(self.heats[target]));
            self.switch_to(edge);
            self.jump(target);
        }
    }

    fn edge_to(&self, dispatch: &Dispatch, target: Block) -> clif::Block {
        dispatch.edges.get(&target).copied().unwrap_or_else(|| self.block(target))
    }

    fn search(&mut self, dispatch: &Dispatch, clusters: &[Cluster<'_>]) {
        if clusters.len() > LONGEST_CHAIN {
            let (lower, upper) = clusters.split_at(clusters.len() / 2);
            let (upper_block, lower_block) = (self.new_block(), self.new_block());
            let is_lower = self.compare_with(Relation::Lt, dispatch.value, upper[0].cases[0].low);
            self.ins().brif(is_lower, lower_block, &[], upper_block, &[]);
            self.switch_to(lower_block);
            self.search(dispatch, lower);
            self.switch_to(upper_block);
            return self.search(dispatch, upper);
        }
        let mut chain: SmallVec<[&Cluster<'_>; LONGEST_CHAIN]> = clusters.iter().collect();
        chain.sort_by_key(|cluster| std::cmp::Reverse(cluster.cases.len()));
        let (last, others) = chain.split_last().expect("there is a cluster");
        for cluster in others {
            let next = self.new_block();
            self.cluster(dispatch, cluster, Some(next));
            self.switch_to(next);
        }
        let otherwise = (!dispatch.is_exhaustive).then(|| self.edge_to(dispatch, dispatch.default));
        self.cluster(dispatch, last, otherwise);
    }

    /// Dispatches the values in a cluster's span, and sends the others to `outside` if there can be any.
    fn cluster(&mut self, dispatch: &Dispatch, cluster: &Cluster<'_>, outside: Option<clif::Block>) {
        let cases = cluster.cases;
        // Starting from zero saves the subtraction, but takes over the values below the cluster,
        // so it is only for the last test of a chain.
        let may_start_at_zero =
            outside.is_none_or(|outside| outside == self.edge_to(dispatch, dispatch.default));
        let first = match cluster.method {
            Method::Table if may_start_at_zero && (0..4).contains(&cases[0].low) => 0,
            _ => cases[0].low,
        };
        let last_index = cases[cases.len() - 1].high.wrapping_sub(first);
        let first_value = self.integer(self.type_of(dispatch.value), first);
        let index = if first == 0 { dispatch.value } else { self.ins().isub(dispatch.value, first_value) };
        let inside = match cluster.method {
            Method::Range => self.edge_to(dispatch, cases[0].target),
            Method::BitTests | Method::Table => self.new_block(),
        };
        match outside {
            Some(outside) => {
                let is_inside = match last_index {
                    0 => self.compare_with(Relation::Eq, dispatch.value, first),
                    _ => self.compare_with(Relation::UnsignedLe, index, last_index),
                };
                self.ins().brif(is_inside, inside, &[], outside, &[])
            }
            None => self.ins().jump(inside, &[]),
        };
        if cluster.method != Method::Range {
            self.switch_to(inside);
        }
        match cluster.method {
            Method::Range => {}
            Method::BitTests => self.test_bits(dispatch, cases, index),
            Method::Table => self.jump_through_table(dispatch, cases, first, index),
        }
    }

    fn test_bits(&mut self, dispatch: &Dispatch, cases: &[Case], index: Value) {
        for target in distinct_targets(cases) {
            let values =
                cases.iter().filter(|case| case.target == target).flat_map(|case| case.low..=case.high);
            let mask =
                self.integer(types::I64, values.fold(0, |mask, value| mask | 1 << (value - cases[0].low)));
            let one = self.integer(types::I64, 1);
            let bit = self.ins().ishl(one, index);
            let is_set = self.ins().band(mask, bit);
            let (found, next) = (self.edge_to(dispatch, target), self.new_block());
            self.ins().brif(is_set, found, &[], next, &[]);
            self.switch_to(next);
        }
        let default = self.edge_to(dispatch, dispatch.default);
        self.ins().jump(default, &[]);
    }

    /// The index is known to be in the table. Cranelift clamps it all the same, which the reader undoes.
    fn jump_through_table(&mut self, dispatch: &Dispatch, cases: &[Case], first: i64, mut index: Value) {
        let default = self.edge_to(dispatch, dispatch.default);
        let mut targets = Vec::new();
        for case in cases {
            targets.resize(case.low.abs_diff(first) as usize, default);
            targets.resize(case.high.abs_diff(first) as usize + 1, self.edge_to(dispatch, case.target));
        }
        let dfg = &mut self.builder.func.dfg;
        let calls: Vec<_> = targets.into_iter().map(|target| dfg.block_call(target, &[])).collect();
        let (last, others) = calls.split_last().expect("a table has entries");
        let table = self.builder.create_jump_table(JumpTableData::new(*last, others));
        // Only AArch64's load of an entry can extend its index.
        if self.target != Target::Aarch64 {
            index = self.resize(index, types::I64, self.carried(types::I32).unwrap_or(Signedness::Unsigned));
        }
        let index = self.resize(index, types::I32, Signedness::Unsigned);
        self.placeholder(Placeholder::Table(calls.len() as u32), |this| this.ins().br_table(index, table));
    }

    fn compare_with(&mut self, relation: Relation, value: Value, constant: i64) -> Value {
        let constant = self.integer(self.type_of(value), constant);
        let ty = Type::integer(self.type_of(value).bytes().into()).expect("a switch is on an integer");
        self.compare(relation, ty, value, constant)
    }
}

//! Replaces calls by the bodies of their callees.
//!
//! The pipeline finishes a callee before its callers. `cost` decides which calls pay, and `splice` copies.

mod cost;
mod splice;

pub(crate) use cost::{Callee, Candidate};
use cost::{Site, weight};

use super::{Changed, Context};
use crate::ir::{Block, Call, Function, Inlining, Inst, Op, Operand};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    if context.program.callees.is_empty() {
        return Changed::No;
    }
    let chosen = choose(function, context);
    splice::inline_calls(function, &chosen);
    Changed::FlowGraph.when(!chosen.is_empty())
}

/// Inlines a small function's calls to itself, as many levels deep as it can afford.
pub(super) fn run_on_recursion(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let symbol = &context.symbols[function.symbol];
    let sites = self_calls(function);
    let Some(&first) = sites.first() else { return Changed::No };
    let levels = cost::recursion_levels(function, sites.len());
    if levels == 0
        || symbol.attributes.inlining == Inlining::Never
        || context.options.kept_calls.small && symbol.attributes.inlining == Inlining::Unspecified
        || !symbol.is_final(context.options.interposable)
    {
        return Changed::No;
    }
    let original = function.clone();
    let Some(callee) = Callee::new(&original, Candidate::default(), context.symbols) else {
        return Changed::No;
    };
    context.remark(function, first, |_| {
        let unit = if levels == 1 { "level" } else { "levels" };
        format!("inlined {levels} {unit} of `{}` into itself", symbol.name)
    });
    for _ in 0..levels {
        let chosen: Vec<_> = self_calls(function).into_iter().map(|inst| (inst, &callee)).collect();
        splice::inline_calls(function, &chosen);
    }
    Changed::FlowGraph
}

fn self_calls(function: &Function) -> Vec<Inst> {
    let is_self_call =
        |call: &Call| call.callee == Operand::Symbol(function.symbol) && call.signature == function.signature;
    calls(function, &function.layout)
        .filter(|(_, _, call)| is_self_call(call))
        .map(|(_, inst, _)| inst)
        .collect()
}

fn calls<'f>(function: &'f Function, blocks: &'f [Block]) -> impl Iterator<Item = (Block, Inst, &'f Call)> {
    blocks.iter().flat_map(move |&block| {
        function.body(block).iter().filter_map(move |&inst| match &function[inst].op {
            Op::Call(call) => Some((block, inst, &**call)),
            _ => None,
        })
    })
}

fn choose<'p>(function: &Function, context: &mut Context<'p>) -> Vec<(Inst, &'p Callee<'p>)> {
    let graph = context.graph(function);
    let (program, symbols) = (context.program, context.symbols);
    let mut sites: Vec<_> = calls(function, graph.order())
        .filter_map(|(block, inst, call)| match call.callee {
            Operand::Symbol(symbol) => Some((block, inst, call, *program.callees.get(&symbol)?)),
            _ => None,
        })
        .filter(|(_, _, call, callee)| callee.accepts(call))
        .collect();
    if !sites.is_empty() && function.calls_returns_twice(symbols) {
        // Nothing would be folded afterwards, so only what must be inlined is.
        sites.retain(|(_, _, _, callee)| {
            symbols[callee.function.symbol].attributes.inlining == Inlining::Always
        });
    }
    if sites.is_empty() {
        return Vec::new();
    }
    let heats = context.heats(function);
    // The caller's budget goes to the smallest callees first.
    sites.sort_by_key(|(_, _, _, callee)| callee.weight);
    let mut caller_weight = weight(function);
    let mut chosen = Vec::new();
    for (block, inst, call, callee) in sites {
        let site = Site { call, in_loop: heats[block].depth > 0, cold: heats[block].is_cold, caller_weight };
        let name = &symbols[callee.function.symbol].name;
        match callee.verdict(&site, context.options, context.weighs_costs()) {
            Ok(reason) => {
                context.remark(function, inst, |_| format!("inlined `{name}`: {reason}"));
                caller_weight += callee.weight;
                chosen.push((inst, callee));
            }
            Err(reason) => {
                context.missed(function, inst, None, |_| format!("did not inline `{name}`: {reason}"))
            }
        }
    }
    chosen
}

//! Global common-subexpression elimination: reuses an expression or a load that is available.
//!
//! The computations that reach a redundant one save their value in a temporary, unless there is only one
//! and its own variable still holds it. Keeps the flow graph.

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Changed, Context};
use crate::analysis::{Aliases, AvailableExpressions, Coverage, Region, Variables};
use crate::ir::{BinaryOp, Block, Conversion, Expr, Function, Inst, Op, Var};

/// A computation of an expression that is already available.
struct Redundancy {
    inst: Inst,
    bit: usize,
    /// The computations that make it available and are not redundant themselves.
    sources: SmallVec<[(Block, Inst); 2]>,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let graph = context.graph(function);
    let aliases = Aliases::new(function, context.symbols);
    let mut found: Vec<_> = graph.regions().map(|region| find(function, &region, &aliases)).collect();
    if context.weighs_costs() {
        found.iter_mut().for_each(|found| found.retain(|redundancy| !is_free(&function[redundancy.inst].op)));
    }
    if found.iter().all(Vec::is_empty) {
        return Changed::No;
    }
    let variables = Variables::new(function);
    for redundancies in found {
        redundancies.iter().for_each(|redundancy| explain(function, context, redundancy));
        eliminate(function, &variables, &redundancies);
    }
    Changed::Instructions
}

/// Whether it folds into an address or a branch, or is as cheap as the move that would replace it.
fn is_free(op: &Op) -> bool {
    match *op {
        Op::Assign(_, Expr::Binary(BinaryOp::Mul, _, _, scale)) => matches!(scale.as_int(), Some(2 | 4 | 8)),
        Op::Assign(_, Expr::Binary(BinaryOp::Add | BinaryOp::Sub, ..) | Expr::Compare(_)) => true,
        Op::Assign(_, Expr::Convert(conversion, _)) => {
            matches!(
                conversion,
                Conversion::SignExtend | Conversion::ZeroExtend | Conversion::Truncate | Conversion::Bitcast
            )
        }
        _ => false,
    }
}

fn find(function: &Function, region: &Region<'_>, aliases: &Aliases<'_>) -> Vec<Redundancy> {
    let expressions = AvailableExpressions::new(function, region, aliases, Coverage::Sparse);
    if expressions.expressions().is_empty() {
        return Vec::new();
    }
    let solution = expressions.problem(function, region).solve(region);
    let mut found = Vec::new();
    // The last computation of each expression in each block, apart from redundant ones.
    let mut last: FxHashMap<(usize, Block), Inst> = FxHashMap::default();
    for (&block, mut available) in region.blocks().iter().zip(solution.entering) {
        for &inst in function.body(block) {
            if let Some(bit) = expressions.bit(inst) {
                if available.contains(bit) && matches!(function[inst].op, Op::Assign(..)) {
                    let sources =
                        last.get(&(bit, block)).map(|&source| (block, source)).into_iter().collect();
                    found.push((block, Redundancy { inst, bit, sources }));
                } else {
                    last.insert((bit, block), inst);
                }
            }
            expressions.step(function, inst, |bit, holds| available.set(bit, holds));
        }
    }
    for (block, redundancy) in found.iter_mut().filter(|(_, redundancy)| redundancy.sources.is_empty()) {
        let mut seen = EntitySet::new();
        let mut worklist = region.graph().predecessors(*block).to_vec();
        while let Some(block) = worklist.pop() {
            match last.get(&(redundancy.bit, block)) {
                _ if !seen.insert(block) => {}
                Some(&source) => redundancy.sources.push((block, source)),
                None => worklist.extend(region.graph().predecessors(block)),
            }
        }
    }
    found.into_iter().map(|(_, redundancy)| redundancy).collect()
}

fn explain(function: &Function, context: &mut Context<'_>, redundancy: &Redundancy) {
    let Op::Assign(_, expr) = &function[redundancy.inst].op else { return };
    context.remark(function, redundancy.inst, |names| {
        let mut blocks: Vec<String> =
            redundancy.sources.iter().map(|&(block, _)| names.block(block)).collect();
        blocks.sort_by_key(|name| (name.len(), name.clone()));
        format!("`{}` is available here from {}", names.expr(function, expr), blocks.join(" and "))
    });
}

fn eliminate(function: &mut Function, variables: &Variables, redundancies: &[Redundancy]) {
    let mut temporaries: FxHashMap<usize, Var> = FxHashMap::default();
    let mut saved = FxHashSet::default();
    for Redundancy { inst, bit, sources } in redundancies {
        let var = function[*inst].op.defined().expect("a redundancy is an assignment");
        let own = function[sources[0].1].op.defined().filter(|&own| variables.definitions(own) == 1);
        let holder = own.filter(|_| sources.len() == 1).unwrap_or_else(|| {
            let temporary = *temporaries.entry(*bit).or_insert_with(|| function.temporary(function[var].ty));
            for &(block, source) in sources.iter().filter(|&&(_, source)| saved.insert(source)) {
                save(function, block, source, temporary);
            }
            temporary
        });
        function[*inst].op = Op::copy(var, holder);
    }
}

/// Makes a computation, or a store, leave its value in `temporary` too.
fn save(function: &mut Function, block: Block, source: Inst, temporary: Var) {
    let copy = match &mut function[source].op {
        Op::Assign(var, _) => Op::copy(std::mem::replace(var, temporary), temporary),
        Op::Store(_, value, _) => Op::Assign(temporary, Expr::Copy(*value)),
        _ => unreachable!("only assignments and stores make an expression available"),
    };
    let index = function[block].insts.iter().position(|&inst| inst == source).expect("it is in its block");
    function.insert(block, index + 1, copy, function[source].position);
}

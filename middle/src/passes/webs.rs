//! Splits each variable into webs: groups of definitions that reach a common use.
//!
//! Afterward most variables have one definition, which makes every other analysis cheaper and sharper.
//! Keeps the flow graph.

use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;

use super::{Changed, Context};
use crate::analysis::{Def, UseDef};
use crate::ir::{Function, Inst, Operand, Var};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let graph = context.graph(function);
    let chains = UseDef::new(function, &graph, &context.dominators(function));
    let mut insts = Vec::with_capacity(function.insts.len());
    graph.order().iter().for_each(|&block| insts.extend_from_slice(&function[block].insts));
    let mut webs = Webs::new(&insts, &chains, function.vars.len());
    for var in function.parameters.iter().filter_map(|parameter| parameter.var()) {
        webs.keep_name(chains.on_entry(var), var);
    }

    let var_count = function.vars.len();
    for inst in insts {
        let mut op = std::mem::replace(&mut function[inst].op, crate::ir::Op::Nop);
        let mut uses = chains.uses(inst).iter();
        op.for_each_operand_mut(|operand| {
            if let Operand::Var(var) = operand {
                let &(_, def) = uses.next().expect("each use has a chain");
                *var = webs.name(function, def, *var);
            }
        });
        if let Some(var) = op.defined_mut() {
            *var = webs.name(function, chains.made_by(inst), *var);
        }
        function[inst].op = op;
    }
    if context.wants_remarks() {
        explain_new_names(function, context, &chains, var_count);
    }
    Changed::Instructions.when(function.vars.len() > var_count)
}

/// The variables from `var_count` on are the new ones.
fn explain_new_names(function: &Function, context: &mut Context<'_>, chains: &UseDef, var_count: usize) {
    context.start_remarks(function);
    for inst in function.instructions() {
        let mut old_names = chains.uses(inst).iter().map(|&(var, _)| var);
        function.for_each_use(inst, |new| {
            if let Some(old) = old_names.next().filter(|&old| old != new) {
                context.remark(function, inst, |names| {
                    format!("this `{}` is now `{}`", names.var(old), names.var(new))
                });
            }
        });
        if let Some(new) = function[inst].op.defined().filter(|var| var.index() >= var_count) {
            context.remark(function, inst, |names| {
                format!(
                    "no use mixes this value with the variable's others, so it is called `{}`",
                    names.var(new)
                )
            });
        }
    }
}

/// A union-find forest of definitions, and the variable chosen for each root.
struct Webs {
    parent: Vec<Def>,
    names: Vec<Option<Var>>,
    /// The original variables that some web has kept.
    taken: FixedBitSet,
}

impl Webs {
    /// Unites each join that is read with its inputs.
    fn new(insts: &[Inst], chains: &UseDef, var_count: usize) -> Webs {
        let count = chains.def_count();
        let mut webs = Webs {
            parent: (0..count).map(Def::new).collect(),
            names: vec![None; count],
            taken: FixedBitSet::with_capacity(var_count),
        };
        let mut seen = FixedBitSet::with_capacity(count);
        let read = insts.iter().flat_map(|&inst| chains.uses(inst)).map(|&(_, def)| def);
        let mut worklist: Vec<Def> = read.filter(|&def| !chains.inputs(def).is_empty()).collect();
        while let Some(join) = worklist.pop() {
            if !seen.put(join.index()) {
                for &input in chains.inputs(join) {
                    let root = webs.root(input);
                    webs.parent[root.index()] = webs.root(join);
                    worklist.push(input);
                }
            }
        }
        webs
    }

    fn root(&mut self, mut def: Def) -> Def {
        while self.parent[def.index()] != def {
            self.parent[def.index()] = self.parent[self.parent[def.index()].index()];
            def = self.parent[def.index()];
        }
        def
    }

    fn keep_name(&mut self, def: Def, var: Var) {
        let root = self.root(def);
        self.names[root.index()] = Some(var);
        self.taken.insert(var.index());
    }

    /// The variable of the web that `def`, a definition of `var`, belongs to.
    fn name(&mut self, function: &mut Function, def: Def, var: Var) -> Var {
        let root = self.root(def);
        *self.names[root.index()].get_or_insert_with(|| {
            if !self.taken.put(var.index()) || function.live_on_exit.contains(&var) {
                var
            } else {
                function.vars.push(function[var].clone())
            }
        })
    }
}

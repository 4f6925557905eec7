//! Keeps a variable that is assigned in several places in the wider type that its readers extend it to.
//!
//! The extension then happens at the assignments, where it is often part of a load or of a constant. Other
//! readers truncate, which costs nothing. Keeps the flow graph.

use cranelift_entity::SecondaryMap;

use super::rebuild::Rebuild;
use super::{Changed, Context};
use crate::analysis::Variables;
use crate::ir::{Conversion, Expr, Function, Inst, Op, Operand, Position, Type, Var, VarData};

/// What a move of the extensions must save, as a share of what they cost now.
const LEAST_SAVING: f32 = 0.2;

/// How often a variable is extended in each way, and how often its assignments would have to be.
#[derive(Clone, Copy, Default)]
struct Tally {
    read: [f32; 2],
    written: [f32; 2],
    widest: Option<Type>,
}

const KINDS: [Conversion; 2] = [Conversion::SignExtend, Conversion::ZeroExtend];

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let variables = Variables::new(function);
    let extends_one = |inst: Inst| {
        extension(function, &function[inst].op).is_some_and(|(var, _, _)| variables.definitions(var) > 1)
    };
    if !function.instructions().any(extends_one) {
        return Changed::No;
    }
    let mut twins: SecondaryMap<Var, Option<(Var, Conversion)>> = SecondaryMap::new();
    for (var, tally) in tally(function, context, &variables).iter() {
        let kind = usize::from(tally.read[1] > tally.read[0]);
        if let Some(ty) =
            tally.widest.filter(|_| tally.written[kind] < tally.read[kind] * (1.0 - LEAST_SAVING))
            && !function.live_on_exit.contains(&var)
        {
            twins[var] = Some((function.vars.push(VarData { ty, ..function[var].clone() }), KINDS[kind]));
        }
    }
    if twins.values().all(Option::is_none) {
        return Changed::No;
    }
    rewrite(function, context, &twins);
    Changed::Instructions
}

/// The variable that an operation extends, the index of the way in `KINDS`, and the type.
fn extension(function: &Function, op: &Op) -> Option<(Var, usize, Type)> {
    let Op::Assign(wide, Expr::Convert(conversion, Operand::Var(var))) = *op else { return None };
    let kind = KINDS.iter().position(|&kind| kind == conversion)?;
    (function[wide].ty != Type::I128).then_some((var, kind, function[wide].ty))
}

fn tally(function: &Function, context: &mut Context<'_>, variables: &Variables) -> SecondaryMap<Var, Tally> {
    let heats = context.heats(function);
    let mut tallies: SecondaryMap<Var, Tally> = SecondaryMap::new();
    for var in function.parameters.iter().filter_map(|parameter| parameter.var()) {
        tallies[var].written = [1.0; 2];
    }
    for &block in context.graph(function).order() {
        let frequency = heats[block].frequency;
        for op in function.body(block).iter().map(|&inst| &function[inst].op) {
            if let Some((var, kind, ty)) =
                extension(function, op).filter(|&(var, _, _)| variables.definitions(var) > 1)
            {
                tallies[var].read[kind] += frequency;
                tallies[var].widest = tallies[var].widest.max(Some(ty));
            }
            if let Some(var) = op.defined().filter(|&var| variables.definitions(var) > 1) {
                for (written, kind) in tallies[var].written.iter_mut().zip(KINDS) {
                    *written += if extends_for_free(op, kind) { 0.0 } else { frequency };
                }
            }
        }
    }
    tallies
}

fn extends_for_free(op: &Op, kind: Conversion) -> bool {
    match *op {
        Op::Assign(_, Expr::Copy(Operand::Const(_)) | Expr::Load(..) | Expr::Compare(_)) => true,
        Op::Assign(_, Expr::Convert(conversion, _)) => {
            conversion == kind || conversion == Conversion::ZeroExtend
        }
        _ => false,
    }
}

fn rewrite(
    function: &mut Function,
    context: &mut Context<'_>,
    twins: &SecondaryMap<Var, Option<(Var, Conversion)>>,
) {
    for block in function.layout.clone() {
        let (mut out, insts) = Rebuild::start(function, block);
        let parameters =
            if block == out.function.entry() { out.function.parameters.clone() } else { Vec::new() };
        for var in parameters.into_iter().filter_map(|parameter| parameter.var()) {
            out.position = Position::NONE;
            twins[var]
                .into_iter()
                .for_each(|(twin, kind)| out.emit(Op::Assign(twin, Expr::Convert(kind, var.into()))));
        }
        for inst in insts {
            let mut op = out.take(inst);
            if let Op::Assign(wide, Expr::Convert(conversion, Operand::Var(var))) = op
                && let Some((twin, _)) = twins[var].filter(|&(twin, kind)| {
                    kind == conversion && out.function[wide].ty <= out.function[twin].ty
                })
            {
                context.remark(out.function, inst, |names| {
                    format!("`{}` is better kept extended", names.var(var))
                });
                op = Op::copy(wide, out.convert(Conversion::Truncate, out.function[wide].ty, twin.into()));
            }
            op.for_each_operand_mut(|operand| {
                if let Some((twin, _)) = operand.as_var().and_then(|var| twins[var]) {
                    *operand = out.convert(Conversion::Truncate, out.function.type_of(*operand), twin.into());
                }
            });
            let extension = op.defined_mut().and_then(|var| {
                let (twin, kind) = twins[*var]?;
                *var = out.function.temporary(out.function[*var].ty);
                Some(Op::Assign(twin, Expr::Convert(kind, (*var).into())))
            });
            out.put(inst, op);
            extension.into_iter().for_each(|extension| out.emit(extension));
        }
    }
}

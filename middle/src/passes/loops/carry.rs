//! Hands what one iteration stores to the next one's load of it in a variable, as in `a[i] = a[i - 1] + x`.
//!
//! That takes the trip through memory off the loop's critical path. The first iteration's value is loaded
//! before the loop, so the load must be sure to run; and nothing may write the element in between.

use super::editor::{Editor, Order, for_each_loop};
use crate::analysis::Aliases;
use crate::analysis::loops::{Body, Induction, Stream};
use crate::ir::{Address, Expr, Function, Inst, Op, Type};
use crate::passes::{Changed, Context};

/// Each load is compared with each pair of these.
const MOST_WRITES: usize = 8;

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::InnermostOnly, carry_stores)
}

/// One of the loop's stores.
struct Write {
    /// Its place among the loop's instructions.
    order: usize,
    /// Whether every iteration makes it.
    is_regular: bool,
    inst: Inst,
    stream: Option<Stream>,
}

fn carry_stores(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let (function, symbols) = (&*editor.function, editor.context.symbols);
    let insts: Vec<_> = body.instructions(function).enumerate().collect();
    let writes: Vec<_> =
        insts.iter().filter(|&&(_, (_, inst))| function.effects(inst, symbols).writes).collect();
    let only_stores = writes.iter().all(|&&(_, (_, inst))| matches!(function[inst].op, Op::Store(..)));
    let has_load =
        insts.iter().any(|&(_, (_, inst))| matches!(function[inst].op, Op::Assign(_, Expr::Load(..))));
    if !has_load || !(1..=MOST_WRITES).contains(&writes.len()) || !only_stores || !body.is_acyclic() {
        return Changed::No;
    }
    let induction = Induction::new(function, body);
    let stream = |inst| Stream::new(function, body, &induction, inst);
    let writes: Vec<Write> = writes
        .iter()
        .map(|&&(order, (block, inst))| Write {
            order,
            is_regular: body.runs_every_iteration(block),
            inst,
            stream: stream(inst),
        })
        .collect();
    let loads: Vec<Stream> = body
        .certain(function, symbols)
        .into_iter()
        .filter_map(stream)
        .filter(|load| !load.is_store)
        .collect();
    let mut changed = Changed::No;
    for load in loads {
        let Some(source) = writes.iter().find(|write| feeds(write, &load)) else { continue };
        let load_order =
            insts.iter().position(|&(_, (_, inst))| inst == load.inst).expect("it is in the loop");
        let aliases = editor.aliases();
        let may_change = |write: &Write, lag| may_overlap(editor.function, &aliases, write, &load, lag);
        let intervenes = |write: &Write| {
            write.order > source.order && may_change(write, 1)
                || write.order < load_order && may_change(write, 0)
        };
        if !writes.iter().any(intervenes) {
            carry(editor, body, source.inst, &load);
            changed = Changed::Instructions;
        }
    }
    changed
}

/// Where a stream is, relative to where `load` is `lag` iterations later, if that is constant.
fn distance(stream: &Stream, load: &Stream, lag: i64) -> Option<i64> {
    stream
        .first
        .minus(&load.first)?
        .as_constant()
        .filter(|_| stream.stride == load.stride)?
        .checked_sub(lag * load.stride)
}

/// Whether every iteration's store writes just what the next iteration loads.
fn feeds(write: &Write, load: &Stream) -> bool {
    let is_source = |store: &Stream| store.ty == load.ty && distance(store, load, 1) == Some(0);
    write.is_regular && load.stride != 0 && write.stream.as_ref().is_some_and(is_source)
}

/// Whether a store may write a byte that `load` reads `lag` iterations later.
fn may_overlap(function: &Function, aliases: &Aliases, write: &Write, load: &Stream, lag: i64) -> bool {
    match write.stream.as_ref().and_then(|store| Some((store.ty, distance(store, load, lag)?))) {
        Some((ty, distance)) => -i64::from(ty.bytes()) < distance && distance < load.ty.bytes().into(),
        None => aliases
            .location(function, write.inst)
            .is_none_or(|written| aliases.may_overlap(&written, &load.location(aliases), false)),
    }
}

fn carry(editor: &mut Editor<'_, '_>, body: &Body, store: Inst, load: &Stream) {
    let (Op::Store(_, value, _), Some(var)) =
        (&editor.function[store].op, editor.function[load.inst].op.defined())
    else {
        unreachable!("they were found as a store and a load")
    };
    let value = *value;
    editor.remark(load.inst, |names, _| {
        format!("`{}` is what the iteration before stored, so it is not loaded again", names.var(var))
    });
    let [stored, previous] = [(); 2].map(|()| editor.function.temporary(load.ty));
    let first = editor.sum(&load.first, Type::Ptr);
    editor.pending.push(Op::Assign(stored, Expr::Load(Address::at(first, 0), load.access)));
    editor.put_in_preheader();
    editor.pending.push(Op::copy(previous, stored));
    editor.put_at_start(body.header());
    editor.pending.push(Op::copy(stored, value));
    editor.put_before(store);
    editor.function[load.inst].op = Op::copy(var, previous);
}

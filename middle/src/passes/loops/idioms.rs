//! Replaces a counted loop that fills or copies consecutive elements by `memset`, `memcpy` or `memmove`.
//!
//! A copy qualifies only if no iteration can load what an earlier one stored.

use super::dead_loops::Bypass;
use super::editor::{Editor, Order, for_each_loop};
use crate::analysis::loops::{Body, ExitTest, Induction, Stream};
use crate::ir::{BinaryOp, Function, Inst, Op, Operand, Primitive, Type};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    // The primitives become calls to these functions, whose own loops must not turn into recursion.
    let name = &context.symbols[function.symbol].name;
    if ["memset", "memcpy", "memmove"].contains(&name.as_str()) {
        return Changed::No;
    }
    for_each_loop(function, context, Order::InnermostOnly, |editor, body| {
        Changed::FlowGraph.when(replace(editor, body).is_some())
    })
}

/// What is stored.
enum Source {
    Byte(Operand),
    Memory(Primitive, Stream),
}

fn replace(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Option<()> {
    let (function, symbols) = (&*editor.function, editor.context.symbols);
    let &[block] = body.blocks() else { return None };
    let mut effects =
        function.body(block).iter().filter(|&&inst| !function.effects(inst, symbols).is_removable());
    let store = *effects.next().filter(|_| effects.next().is_none())?;
    let Op::Store(_, value, _) = function[store].op else { return None };
    let induction = Induction::new(function, body);
    let test = ExitTest::of_counted_loop(function, symbols, body, &induction)?;
    let to = Stream::new(function, body, &induction, store).filter(Stream::is_consecutive)?;
    let source = match repeated_byte(function, body, value) {
        Some(byte) => Source::Byte(byte),
        None => copied(editor, body, &induction, &to, loaded(function, body, value)?)?,
    };
    let bypass = Bypass::new(editor, body, &induction, test.clone())?;

    let trips = editor.trips(&test);
    let size = editor.with_constant(BinaryOp::Mul, trips, to.stride.abs());
    let (primitive, name, from) = match source {
        Source::Byte(byte) => (Primitive::MemSet, "fills memory, so it becomes `memset`", byte),
        Source::Memory(primitive, from) => {
            (primitive, "copies memory, so it becomes one block copy", editor.lowest(&from, trips))
        }
    };
    editor.remark_on_loop(body, |_, _| name.to_owned());
    let to = editor.lowest(&to, trips);
    editor.pending.push(Op::primitive(primitive, &[to, from, size], None));
    bypass.apply(editor);
    Some(())
}

/// The byte that an invariant value consists of.
fn repeated_byte(function: &Function, body: &Body, value: Operand) -> Option<Operand> {
    match value {
        Operand::Const(constant) if constant.ty().bytes() <= 8 => {
            let bytes = &constant.signed().to_le_bytes()[..constant.ty().bytes() as usize];
            bytes.iter().all(|&byte| byte == bytes[0]).then(|| Operand::int(Type::I8, bytes[0].into()))
        }
        _ => Some(value).filter(|&value| function.type_of(value) == Type::I8 && body.is_fixed(value)),
    }
}

/// The instruction of the same iteration that gives a variable its value. An `f80` does not fill its bytes.
fn loaded(function: &Function, body: &Body, value: Operand) -> Option<Inst> {
    let assignments = body.assignments(value.as_var()?)?;
    (assignments.count == 1 && !assignments.carried && function.type_of(value) != Type::F80)
        .then_some(assignments.last.1)
}

fn copied(
    editor: &mut Editor<'_, '_>,
    body: &Body,
    induction: &Induction,
    to: &Stream,
    load: Inst,
) -> Option<Source> {
    let from = Stream::new(editor.function, body, induction, load).filter(|from| from.stride == to.stride)?;
    let aliases = editor.aliases();
    let primitive = match from.first.minus(&to.first).and_then(|distance| distance.as_constant()) {
        Some(distance) if distance.signum() == to.stride.signum() => Primitive::MemMove,
        None if !to.may_reuse(&from, &aliases) => Primitive::MemCopy,
        None if !to.may_overlap(&from, &aliases) => Primitive::MemMove,
        _ => return None,
    };
    Some(Source::Memory(primitive, from))
}

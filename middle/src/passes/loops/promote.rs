//! Keeps in a variable, across a loop, memory that the loop both loads and stores at a fixed address.
//!
//! The value is loaded once before the loop, provided that nothing else in the loop may write it. The
//! stores move to the exits too if nothing else may read it and the move adds no store that the program
//! would not have made, which another thread might notice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::editor::{Editor, Order, for_each_loop};
use super::licm::is_within_object;
use crate::analysis::loops::{Body, Writes};
use crate::analysis::{Aliases, Location, Object};
use crate::ir::{Access, Address, Block, Expr, Function, Inst, Op, Type};
use crate::passes::{Changed, Context};

/// Each costs a pass over the loop, and a register.
const MOST_CELLS: usize = 12;

/// Each exit gets a copy of every store that is moved.
const MOST_EXITS: usize = 6;

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    // New blocks on a loop's exits hide those edges from the loops inside it, which must wait for another run.
    let mut waiting = FxHashSet::default();
    for_each_loop(function, context, Order::OuterFirst, |editor, body| {
        let waits = body.loops.parent(body.id).is_some_and(|parent| waiting.contains(&parent));
        let changed = if waits { Changed::No } else { promote_cells(editor, body) };
        if waits || changed == Changed::FlowGraph {
            waiting.insert(body.id);
        }
        changed
    })
}

/// A fixed address, with the loop's accesses of one type to it.
struct Cell {
    address: Address,
    ty: Type,
    access: Access,
    is_volatile: bool,
    loads: Vec<Inst>,
    stores: Vec<(Block, Inst)>,
}

impl Cell {
    fn has(&self, inst: Inst) -> bool {
        self.loads.contains(&inst) || self.stores.iter().any(|&(_, store)| store == inst)
    }
}

fn promote_cells(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let cells = find_cells(editor.function, body);
    if cells.is_empty() {
        return Changed::No;
    }
    let (aliases, symbols) = (editor.aliases(), editor.context.symbols);
    let writes = Writes::new(editor.function, body, &aliases);
    let certain = body.certain(editor.function, symbols);
    let mut changed = Changed::No;
    let mut exit_stores = Vec::new();
    for cell in cells.iter().take(MOST_CELLS) {
        let location = aliases.at(cell.address, cell.ty, cell.access);
        let can_load = certain.iter().any(|&inst| cell.has(inst))
            || is_within_object(editor.function, symbols, cell.address, cell.ty);
        if can_load
            && writes.is_complete()
            && writes.changing(&location, body, &aliases).all(|write| cell.has(write))
        {
            let sinks = can_sink_stores(editor.function, editor.context, body, &aliases, cell, &location);
            if sinks || !cell.loads.is_empty() {
                let store = promote(editor, body, cell, sinks);
                exit_stores.extend(sinks.then_some(store));
                changed = Changed::Instructions;
            }
        }
    }
    if !exit_stores.is_empty() {
        store_at_exits(editor, body, &exit_stores);
        changed = Changed::FlowGraph;
    }
    changed
}

fn find_cells(function: &Function, body: &Body) -> Vec<Cell> {
    let mut cells: Vec<Cell> = Vec::new();
    let mut indexes = FxHashMap::default();
    for (block, inst) in body.instructions(function) {
        let Some((address, ty, access)) = function.memory_access(inst) else { continue };
        if !body.is_fixed(address.base) || !body.is_fixed(address.offset) {
            continue;
        }
        let index = *indexes.entry((address, ty)).or_insert(cells.len());
        if index == cells.len() {
            cells.push(Cell {
                address,
                ty,
                access,
                is_volatile: false,
                loads: Vec::new(),
                stores: Vec::new(),
            });
        }
        let cell = &mut cells[index];
        cell.is_volatile |= access.volatile;
        if cell.access != access {
            cell.access = Access::default();
        }
        match function[inst].op {
            Op::Store(..) => cell.stores.push((block, inst)),
            _ => cell.loads.push(inst),
        }
    }
    cells.retain(|cell| !cell.is_volatile && !cell.stores.is_empty());
    cells
}

fn can_sink_stores(
    function: &Function,
    context: &Context<'_>,
    body: &Body,
    aliases: &Aliases,
    cell: &Cell,
    location: &Location,
) -> bool {
    let is_private = matches!(location.object, Object::Slot(_)) && !aliases.is_shared(location.object);
    // A call that never returns, or a signal after a volatile access, would find the store missing.
    let may_see = |(_, inst): (Block, Inst)| {
        let reads = aliases.reads(function, inst).filter(|_| !cell.loads.contains(&inst));
        reads.is_some_and(|reads| aliases.touches(&reads, location, |base| base == cell.address.base))
            || !is_private
                && !function[inst].op.is_terminator()
                && function.effects(inst, context.symbols).observable
    };
    (1..=MOST_EXITS).contains(&body.exits().count())
        && (is_private || cell.stores.iter().any(|&(block, _)| body.dominates_exits(block)))
        && !body.instructions(function).any(may_see)
        && !may_be_reused(function, body, aliases, cell, location)
}

/// Whether a store of another type may have the last word. Memory that has no declared type can be put to
/// a new use at any time, and a store at the exit would undo that.
fn may_be_reused(
    function: &Function,
    body: &Body,
    aliases: &Aliases,
    cell: &Cell,
    location: &Location,
) -> bool {
    if location.object.is_declared() {
        return false;
    }
    let last_sure = cell.stores.iter().rfind(|&&(block, _)| body.dominates_exits(block));
    let later = body.instructions(function).skip_while(|place| Some(place) != last_sure);
    later
        .filter(|&(_, inst)| !cell.has(inst))
        .filter_map(|(_, inst)| aliases.writes(function, inst))
        .any(|writes| aliases.touches(&writes, &location.of_any_type(), |base| base == cell.address.base))
}

/// Rewrites the cell's accesses, and gives the store that brings memory up to date.
fn promote(editor: &mut Editor<'_, '_>, body: &Body, cell: &Cell, sinks: bool) -> Op {
    let load = Expr::Load(cell.address, cell.access);
    editor.remark(cell.stores[0].1, |names, function| {
        let stored = if sinks { "stored only at the exits" } else { "still stored each time" };
        format!(
            "`{}` is kept in a variable across the loop at {}, and {stored}",
            names.expr(function, &load),
            names.block(body.header())
        )
    });
    let var = editor.function.temporary(cell.ty);
    editor.pending.push(Op::Assign(var, load));
    editor.put_in_preheader();
    for &inst in &cell.loads {
        let Op::Assign(_, expr) = &mut editor.function[inst].op else {
            unreachable!("a load is an assignment")
        };
        *expr = Expr::Copy(var.into());
    }
    for &(_, inst) in &cell.stores {
        let Op::Store(_, value, _) = editor.function[inst].op else {
            unreachable!("it was found as a store")
        };
        if sinks {
            editor.function[inst].op = Op::copy(var, value);
        } else {
            editor.pending.push(Op::copy(var, value));
            editor.put_before(inst);
        }
    }
    Op::Store(cell.address, var.into(), cell.access)
}

fn store_at_exits(editor: &mut Editor<'_, '_>, body: &Body, stores: &[Op]) {
    for (from, to) in body.exits() {
        editor.pending.extend_from_slice(stores);
        editor.put_on_edge(from, to);
    }
}

//! Visits a function's loops and edits them one at a time, in time that depends on the loop alone.
//!
//! The flow graph and the loop forest are those from the start of the pass. They stay good enough, because
//! every loop has a preheader of its own, and because a pass that copies blocks takes innermost loops only.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::preheaders;
use crate::analysis::Aliases;
use crate::analysis::loops::{Body, Readers};
use crate::ir::{Block, Function, Inst, Op, Operand, Position, Primitive, Var};
use crate::passes::{Changed, Context};
use crate::print::Names;

/// A loop with others nested more deeply than this inside it is left alone, so that no instruction is
/// visited more than a few times.
const GREATEST_HEIGHT: u32 = 8;

/// Which loops a pass takes, and in what order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    OuterFirst,
    InnerFirst,
    InnermostOnly,
}

/// Calls `rewrite` on each loop.
pub(super) fn for_each_loop(
    function: &mut Function,
    context: &mut Context<'_>,
    order: Order,
    mut rewrite: impl FnMut(&mut Editor<'_, '_>, &Body<'_>) -> Changed,
) -> Changed {
    if context.loops(function).is_empty() {
        return Changed::No;
    }
    let added = preheaders::add(function, context);
    let (graph, dominators, loops) =
        (context.graph(function), context.dominators(function), context.loops(function));
    let greatest_height = if order == Order::InnermostOnly { 0 } else { GREATEST_HEIGHT };
    let mut chosen: Vec<_> = loops.iter().filter(|&id| loops.height(id) <= greatest_height).collect();
    if order == Order::InnerFirst {
        chosen.reverse();
    }
    let mut editor = Editor::new(function, context);
    let mut changed = Changed::No;
    for id in chosen {
        let body = Body::new(editor.function, &graph, &dominators, &loops, id);
        editor.start(&body);
        changed |= rewrite(&mut editor, &body);
        editor.make_insertions(&body);
    }
    editor.arrange_layout();
    if !added.is_empty() {
        preheaders::remove_unused(function, context, &added);
    }
    changed
}

/// A function whose loops are being rewritten.
pub(super) struct Editor<'a, 'c> {
    pub(super) function: &'a mut Function,
    pub(super) context: &'a mut Context<'c>,
    /// The current loop's preheader, which ends with a jump to its header.
    pub(super) preheader: Block,
    /// The position given to new instructions.
    pub(super) position: Position,
    /// Code that has been emitted, and is yet to be put somewhere.
    pub(super) pending: Vec<Op>,
    insertions: FxHashMap<Inst, Vec<Inst>>,
    /// Each new block, under the block that it is to precede.
    placements: FxHashMap<Block, Vec<Block>>,
    old_block_count: usize,
    readers: Option<Rc<Readers>>,
    aliases: Option<Rc<Aliases<'c>>>,
}

impl<'a, 'c> Editor<'a, 'c> {
    fn new(function: &'a mut Function, context: &'a mut Context<'c>) -> Self {
        Editor {
            preheader: function.entry(),
            position: Position::NONE,
            pending: Vec::new(),
            insertions: FxHashMap::default(),
            placements: FxHashMap::default(),
            old_block_count: function.layout.len(),
            readers: None,
            aliases: None,
            function,
            context,
        }
    }

    fn start(&mut self, body: &Body) {
        self.preheader = body.preheader().expect("preheaders were added");
        self.position = self.function[self.landmark(body)].position;
        self.pending.clear();
    }

    /// The instruction that stands for the loop in remarks: the jump that goes round again.
    pub(super) fn landmark(&self, body: &Body) -> Inst {
        self.function.last(body.loops.latches(body.id).last().expect("a loop has a latch"))
    }

    pub(super) fn readers(&mut self, body: &Body) -> Rc<Readers> {
        self.readers.get_or_insert_with(|| Rc::new(Readers::new(self.function, body.loops))).clone()
    }

    pub(super) fn aliases(&mut self) -> Rc<Aliases<'c>> {
        self.aliases.get_or_insert_with(|| Rc::new(Aliases::new(self.function, self.context.symbols))).clone()
    }

    /// A new variable to hold values that `like` holds.
    pub(super) fn temporary_like(&mut self, like: Var) -> Var {
        let var = self.function.temporary(self.function[like].ty);
        if let Some(aliases) = &mut self.aliases {
            Rc::make_mut(aliases).derive(var, like.into());
        }
        var
    }

    /// The same, with the same name.
    pub(super) fn copy_variable(&mut self, like: Var) -> Var {
        let var = self.temporary_like(like);
        self.function[var].name = self.function[like].name.clone();
        var
    }

    pub(super) fn remark(&mut self, inst: Inst, message: impl FnOnce(&Names, &Function) -> String) {
        self.context.remark(self.function, inst, |names| message(names, self.function));
    }

    pub(super) fn missed(
        &mut self,
        inst: Inst,
        cause: Option<Inst>,
        message: impl FnOnce(&Names, &Function) -> String,
    ) {
        self.context.missed(self.function, inst, cause, |names| message(names, self.function));
    }

    /// Gives a remark that goes on from "the loop at B2".
    pub(super) fn remark_on_loop(&mut self, body: &Body, message: impl FnOnce(&Names, &Function) -> String) {
        self.remark(self.landmark(body), |names, function| {
            format!("the loop at {} {}", names.block(body.header()), message(names, function))
        });
    }

    /// Puts the pending code just before a block's terminator.
    pub(super) fn put_at_end(&mut self, block: Block) {
        for op in self.pending.drain(..) {
            self.function.insert_at_end(block, op, self.position);
        }
    }

    /// Puts the pending code before everything else in a block.
    pub(super) fn put_at_start(&mut self, block: Block) {
        for op in self.pending.drain(..).rev() {
            self.function.insert(block, 0, op, self.position);
        }
    }

    /// Puts the pending code in a new block between two old ones.
    pub(super) fn put_on_edge(&mut self, from: Block, to: Block) {
        let landing = self.block_before(to, Op::Jump(to));
        self.function.terminator_mut(from).retarget(to, landing);
        self.put_at_end(landing);
    }

    pub(super) fn put_in_preheader(&mut self) {
        self.put_at_end(self.preheader);
    }

    /// Has the pending code put before an instruction of the loop, once the loop's rewriting is over.
    /// Gives the last new instruction.
    pub(super) fn put_before(&mut self, inst: Inst) -> Option<Inst> {
        let position = self.function[inst].position;
        for op in self.pending.drain(..) {
            self.insertions.entry(inst).or_default().push(self.function.new_inst(op, position));
        }
        self.insertions.get(&inst)?.last().copied()
    }

    fn make_insertions(&mut self, body: &Body) {
        for &block in body.blocks() {
            if self.insertions.is_empty() {
                return;
            }
            for inst in std::mem::take(&mut self.function[block].insts) {
                self.function[block]
                    .insts
                    .extend(self.insertions.remove(&inst).into_iter().flatten().chain([inst]));
            }
        }
    }

    /// A new block that ends with `terminator`, to be laid out before `next`, which is not a new one.
    pub(super) fn block_before(&mut self, next: Block, terminator: Op) -> Block {
        let block = self.function.new_block();
        self.function[block].cold = self.function[next].cold;
        self.function.append(block, terminator, self.position);
        self.function.layout.push(block);
        self.placements.entry(next).or_default().push(block);
        block
    }

    fn arrange_layout(&mut self) {
        if self.placements.is_empty() {
            return;
        }
        for &block in &std::mem::take(&mut self.function.layout)[..self.old_block_count] {
            self.function.layout.extend(self.placements.remove(&block).into_iter().flatten().chain([block]));
        }
    }

    /// Whether a copy of the instruction would behave as it does. Assembly may define a label.
    pub(super) fn can_copy(&self, inst: Inst) -> bool {
        !matches!(&self.function[inst].op, Op::Primitive(call) if matches!(call.primitive, Primitive::Asm(_)))
    }

    /// Whether the loop is worth making larger, and can be copied. Switches are too large to copy.
    pub(super) fn may_grow(&self, body: &Body) -> bool {
        let is_fit = |(_, inst)| self.can_copy(inst) && !matches!(self.function[inst].op, Op::Switch(_));
        !self.is_seldom_repeated(body) && body.instructions(self.function).all(is_fit)
    }

    /// Whether the loop is cold, or is not expected to go round, like one that finishes a vector loop's work.
    pub(super) fn is_seldom_repeated(&self, body: &Body) -> bool {
        let header = body.header();
        self.function[header].cold
            || matches!(self.function[self.landmark(body)].op, Op::Branch(branch) if branch.expected == Some(branch.then != header))
    }

    pub(super) fn has_call(&self, body: &Body) -> bool {
        let is_warm_call = |(block, inst): (Block, Inst)| {
            !self.function[block].cold && matches!(self.function[inst].op, Op::Call(_))
        };
        body.instructions(self.function).any(is_warm_call)
    }

    /// Copies the loop, with new names for its local variables, and gives each block's copy. The copy
    /// leaves by the same exits, and nothing enters it yet.
    pub(super) fn copy_loop(&mut self, body: &Body) -> FxHashMap<Block, Block> {
        let readers = self.readers(body);
        let locals = body.assigned().into_iter().filter(|&(var, _)| readers.is_local(body, var));
        let renamed: FxHashMap<Var, Var> = locals.map(|(var, _)| (var, self.copy_variable(var))).collect();
        let copies: FxHashMap<Block, Block> = body
            .blocks()
            .iter()
            .map(|&block| (block, self.block_before(body.header(), Op::Unreachable)))
            .collect();
        for &block in body.blocks() {
            let mut data = self.function[block].clone();
            for inst in &mut data.insts {
                let mut copy = self.function[*inst].clone();
                rename(&mut copy.op, &renamed);
                copy.op.for_each_target_mut(|target| *target = *copies.get(target).unwrap_or(target));
                *inst = self.function.insts.push(copy);
            }
            self.function[copies[&block]] = data;
        }
        copies
    }
}

/// Gives the variables that an operation reads and assigns their new names.
pub(super) fn rename(op: &mut Op, renamed: &FxHashMap<Var, Var>) {
    let rename = |var: &mut Var| *var = *renamed.get(var).unwrap_or(var);
    op.for_each_operand_mut(|operand| {
        if let Operand::Var(var) = operand {
            rename(var);
        }
    });
    op.defined_mut().map(rename);
}

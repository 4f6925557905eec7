//! Puts before a counted loop a new one that does the work of several iterations at a time.
//!
//! The original loop finishes what is left over, and does all the work if a check sends it there.

use super::editor::Editor;
use super::emit::long;
use crate::analysis::loops::{Body, ExitTest};
use crate::ir::{BinaryOp, Block, Comparison, Expr, Op, Operand, Overflow, Relation, Var};

/// A chunked loop under construction.
pub(super) struct Chunks {
    /// How many iterations the new loop covers: a multiple of the chunk's size.
    pub(super) covered: Operand,
    /// The block that runs just before the new loop, once every check so far has passed.
    pub(super) setup: Block,
    /// How many iterations there are in all.
    pub(super) trips: Operand,
    size: i64,
    header: Block,
    exit: Block,
    latch: Block,
}

impl Chunks {
    /// Starts with the check that there is a whole chunk to do. `size` is a power of two. With
    /// `leaves_last`, the original loop always runs the last iteration.
    pub(super) fn new(
        editor: &mut Editor<'_, '_>,
        body: &Body,
        test: &ExitTest,
        size: i64,
        leaves_last: bool,
    ) -> Chunks {
        let trips = editor.trips(test);
        let available = editor.with_constant(BinaryOp::Add, trips, -i64::from(leaves_last));
        let covered = editor.with_constant(BinaryOp::And, available, -size);
        let mut chunks = Chunks {
            covered,
            setup: editor.preheader,
            trips,
            size,
            header: body.header(),
            exit: test.exit,
            latch: test.block,
        };
        chunks.fall_back_if(editor, Comparison { relation: Relation::Eq, left: covered, right: long(0) });
        chunks
    }

    /// Adds the pending code, and a check that leaves all the work to the original loop.
    pub(super) fn fall_back_if(&mut self, editor: &mut Editor<'_, '_>, condition: Comparison) {
        editor.put_at_end(self.setup);
        let next = editor.block_before(self.header, Op::Unreachable);
        *editor.function.terminator_mut(self.setup) = Op::branch(condition, self.header, next);
        self.setup = next;
    }

    /// Makes a loop of the code from `first` to `last`, in which `done` counts the iterations covered so far.
    /// Gives the block that runs after it.
    pub(super) fn close(self, editor: &mut Editor<'_, '_>, first: Block, last: Block, done: Var) -> Block {
        editor.pending.push(Op::copy(done, long(0)));
        editor.put_at_end(self.setup);
        *editor.function.terminator_mut(self.setup) = Op::Jump(first);
        let is_finished = Comparison { relation: Relation::Eq, left: self.covered, right: self.trips };
        let after = editor.block_before(self.header, Op::branch(is_finished, self.exit, self.header));
        editor.pending.push(Op::Assign(
            done,
            Expr::Binary(BinaryOp::Add, Overflow::Never, done.into(), long(self.size)),
        ));
        editor.put_at_end(last);
        if let Op::Branch(again) = editor.function.terminator_mut(self.latch) {
            again.expected = Some(again.then != self.header);
        }
        let has_more = Comparison { relation: Relation::Ne, left: done.into(), right: self.covered };
        *editor.function.terminator_mut(last) = Op::branch(has_more, first, after);
        after
    }
}

//! Allocates registers, knowing how often each block runs.
//!
//! Cranelift's backtracking allocator weighs a value by its uses per instruction, so the few values that
//! a large loop lives on lose to every temporary, and it takes half of the compile time. Its single-pass
//! allocator is quick, and leaves each value that outlives a block in a stack slot of its own. That is
//! easily read back as code over virtual registers, which is then allocated by priority:
//!
//! 1. `virtualize` names each value, and drops the moves between its registers and its slot. `classes` finds the
//!    vectors among the floats.
//! 2. `combine` lets the target merge instructions, which is easy while values have one definition. `hoist` takes
//!    constants out of loops.
//! 3. `ranges` finds where each value is live, and `coalesce` joins the values that are copied to each other.
//!    `separate` keeps them apart across the prologue, where that is put off.
//! 4. `assign` gives each a register, or has `split` keep it in memory and try again with pieces of it.
//! 5. `rewrite` puts the registers in, with the loads and stores, and `prune` drops those that are not needed.
//! 6. `check` proves that the result computes what the code of step 2 did.

mod assign;
mod check;
mod classes;
mod coalesce;
mod combine;
mod hoist;
mod program;
mod prune;
mod ranges;
mod rewrite;
mod separate;
mod split;
mod virtualize;
mod widths;

use hoist_middle::analysis::loops::Loops;

use super::ir::{Block, Body, Instruction, Place, Registers, Statement};
use super::liveness::Liveness;
use super::slots;
use super::target::{Machine, RegisterFile};
use super::wrap::{Wrapping, wrap};
pub(super) use check::Checker;
pub(crate) use combine::Combiner;

pub(crate) use widths::{Width, Widths, find_bits_read};

/// The longest way to a return that is copied for shrink-wrapping, with Cranelift's moves still in it.
const LONGEST_TAIL: usize = 12;

/// What the allocator needs to know besides the code.
pub(crate) struct Setting<'a> {
    pub(super) machine: &'a dyn Machine,
    pub(super) file: &'a RegisterFile,
    /// Known only in optimized code.
    pub(super) loops: Option<&'a Loops>,
    pub(super) statements: &'a [Statement],
    /// The registers that are not allocated.
    pub(super) reserved: Registers,
    /// Whether accesses to memory must stay in their order.
    pub(super) has_volatile: bool,
    /// Whether the function or one of its calls passes a whole vector register.
    pub(super) passes_vectors: bool,
    /// Whether the prologue may be put off.
    pub(super) may_wrap: bool,
    /// Whether constants may be kept in registers from one block to another.
    pub(super) may_hoist: bool,
    pub(super) wants_checker: bool,
}

/// An instruction needs more registers than there are.
pub(super) struct Overcrowded(pub(super) Instruction);

pub(super) struct Allocated {
    /// The size of the spill slots.
    pub(super) spills: u32,
    /// What can check the code, if that was asked for.
    pub(super) checker: Option<Checker>,
}

pub(super) fn allocate(body: &mut Body, setting: &Setting<'_>) -> Result<Allocated, Overcrowded> {
    let needs_frame = |block: &Block| {
        block.instructions.iter().any(|next| next.is_call() || matches!(next.place, Place::Frame(_)))
    };
    let wrapping =
        if setting.may_wrap { wrap(body, LONGEST_TAIL, needs_frame) } else { Wrapping::none(body) };
    let mut program = virtualize::virtualize(body, &Liveness::new(body, setting.file), setting);
    program.mark_phases(&wrapping);
    program.link_blocks(body);
    program.compact();
    classes::find_vectors(&mut program, setting);
    combine::combine(&mut program, setting);
    let mut bundles = ranges::find(&program);
    let checker = setting.wants_checker.then(|| Checker::new(&mut program, &bundles, setting));
    if !wrapping.frameless.is_empty() {
        separate::separate(&mut program, &bundles);
        bundles = ranges::find(&program);
    }
    coalesce::coalesce(&mut program, &mut bundles);
    let allocation = assign::assign(&mut program, bundles, setting)?;
    let lifetimes = rewrite::rewrite(&program, &allocation, body, setting);
    if !lifetimes.is_empty() {
        prune::reuse_loads(body, &program.classes, setting.file);
    }
    Ok(Allocated { spills: slots::share(body, lifetimes), checker })
}

pub(super) use prune::drop_dead_moves;

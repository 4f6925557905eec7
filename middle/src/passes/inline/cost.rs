//! Which functions can be inlined, and at which calls that pays. Weights are roughly machine instructions.

use std::cell::LazyCell;
use std::sync::OnceLock;

use cranelift_entity::EntitySet;

use crate::analysis::{Aliases, Coverage, FlowGraph, Liveness, Object, References};
use crate::ir::{
    AbiType, Call, Expr, Function, Inlining, Inst, Linkage, Op, Operand, Primitive, Slot, SlotPool, Symbols,
    Var,
};
use crate::passes::Id;
use crate::{KeptCalls, Level, Options, Pass, Selection};

/// A function with more instructions than this will not shrink to any of the limits below.
const LARGEST_CANDIDATE: usize = 400;
/// How much an ordinary call may grow by.
const GROWTH: usize = 12;
/// The same in a loop, or for a function declared `inline`.
const GROWTH_WHERE_FAVOURED: usize = 45;
/// The extra allowed for each argument that is a constant or a local's address, which the body can fold.
const GROWTH_PER_KNOWN_ARGUMENT: usize = 6;
/// Register allocation is worse than linear, so only tiny callees go into a caller past this weight.
const HEAVIEST_CALLER: usize = 12_000;
const HEAVIEST_CALLED_ONCE: usize = 600;
/// Bounds how often the code at the bottom of a chain of functions called once is optimized again.
const MOST_GROWTH_FACTOR: usize = 8;
/// Frames add up, and a recursive caller pays at every level.
const LARGEST_FRAME: u64 = 256;
const HEAVIEST_RECURSION: usize = 120;
/// Further levels only spill.
const DEEPEST_RECURSION: usize = 3;

/// What is known of a function that may be worth inlining, before it is optimized.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Candidate {
    inlining: Inlining,
    size: usize,
    /// Inlining its one call leaves it unused.
    called_once: bool,
}

impl Candidate {
    pub(crate) fn new(
        function: &Function,
        symbols: &Symbols,
        references: &References,
        options: &Options,
    ) -> Option<Candidate> {
        let symbol = &symbols[function.symbol];
        let (inlining, size) = (symbol.attributes.inlining, function.size());
        let called_once =
            symbol.linkage == Linkage::Internal && references.all_calls(function.symbol) == Some(1);
        let wanted = match inlining {
            Inlining::Always => true,
            Inlining::Never => false,
            _ if options.level == Level::O0 && options.selection == Selection::Level => false,
            _ if options.disabled.contains(&Pass(Id::Inline)) => false,
            _ => {
                symbol.is_final(options.interposable)
                    && !symbol.attributes.cold
                    && (called_once || size <= LARGEST_CANDIDATE)
            }
        };
        wanted.then_some(Candidate { inlining, size, called_once })
    }

    /// Least for the candidates that matter most.
    pub(crate) fn priority(self) -> impl Ord {
        (self.inlining != Inlining::Always, self.size)
    }
}

/// An optimized function that can be inlined.
#[derive(Debug)]
pub(crate) struct Callee<'a> {
    pub(super) function: &'a Function,
    pub(super) weight: usize,
    candidate: Candidate,
    frame: u64,
    unassigned: OnceLock<Vec<Var>>,
    /// The slots that its copies may share with each other, and with those of other callees.
    pub(super) shareable: EntitySet<Slot>,
}

/// A call and its surroundings.
pub(super) struct Site<'a> {
    pub(super) call: &'a Call,
    pub(super) in_loop: bool,
    pub(super) cold: bool,
    pub(super) caller_weight: usize,
}

impl<'a> Callee<'a> {
    /// `None` if the function depends on having a frame of its own.
    pub(crate) fn new(function: &'a Function, candidate: Candidate, symbols: &Symbols) -> Option<Callee<'a>> {
        let mut slots = EntitySet::new();
        let mut frame = 0u64;
        for inst in function.instructions() {
            match &function[inst].op {
                Op::Primitive(call) if needs_own_frame(&call.primitive, candidate.inlining) => return None,
                op => op.for_each_operand(|operand| match *operand {
                    Operand::Slot(slot) if slots.insert(slot) => {
                        frame = frame.saturating_add(function[slot].size)
                    }
                    _ => {}
                }),
            }
        }
        let aliases = LazyCell::new(|| Aliases::new(function, symbols));
        let is_shareable =
            |&slot: &Slot| SlotPool::admits(function[slot].size, || aliases.is_shared(Object::Slot(slot)));
        let mut shareable = EntitySet::new();
        shareable.extend(slots.iter().filter(is_shareable));
        let callee = Callee {
            function,
            weight: weight(function),
            candidate,
            frame,
            unassigned: OnceLock::new(),
            shareable,
        };
        (!function.calls_returns_twice(symbols) && function.live_on_exit.is_empty()).then_some(callee)
    }

    /// Whether the call passes what the definition takes. One made without a prototype may not.
    pub(super) fn accepts(&self, call: &Call) -> bool {
        let (own, given) = (&self.function.signature, &call.signature);
        own.named.is_none() && own.result == given.result && own.parameters == given.parameters
    }

    /// The variables, other than parameters, that some path reads before assigning them.
    pub(super) fn unassigned(&self) -> &[Var] {
        self.unassigned.get_or_init(|| {
            let function = self.function;
            let mut vars = Liveness::new(function, &FlowGraph::new(function), Coverage::Sparse)
                .live_in(function.entry());
            vars.retain(|&var| function.parameters.iter().all(|parameter| parameter.var() != Some(var)));
            vars
        })
    }

    /// Why to inline at that site, or why not.
    pub(super) fn verdict(
        &self,
        site: &Site<'_>,
        options: &Options,
        weighs_costs: bool,
    ) -> Result<&'static str, &'static str> {
        let Candidate { inlining, size, called_once } = self.candidate;
        let growth = self.weight.saturating_sub(call_weight(site.call));
        let kept = if inlining == Inlining::Hinted { KeptCalls::default() } else { options.kept_calls };
        let is_single = called_once && !kept.single;
        if inlining == Inlining::Always {
            Ok("it is declared always_inline")
        } else if !is_single && (kept.tiny || kept.small && growth > 0) {
            Err("an option keeps such calls")
        } else if growth == 0 {
            Ok("its body is no larger than the call")
        } else if !weighs_costs {
            Ok("inlining was asked for")
        } else if site.cold {
            Err("the call seldom runs")
        } else if self.frame > LARGEST_FRAME {
            Err("its frame is too large")
        } else if site.caller_weight > HEAVIEST_CALLER && growth > GROWTH {
            Err("the caller is too large")
        } else if is_single && self.weight <= HEAVIEST_CALLED_ONCE.min(size * MOST_GROWTH_FACTOR) {
            Ok("this is its only call")
        } else if growth <= self.allowance(site, options.level) {
            Ok("it is small")
        } else {
            Err("it is too large")
        }
    }

    fn allowance(&self, site: &Site<'_>, level: Level) -> usize {
        let is_hinted = self.candidate.inlining == Inlining::Hinted;
        let known = site.call.arguments.iter().filter(|argument| argument.as_var().is_none()).count();
        let allowance = match usize::from(is_hinted) + usize::from(site.in_loop) {
            0 => GROWTH,
            reasons => GROWTH_WHERE_FAVOURED * reasons,
        } + known * GROWTH_PER_KNOWN_ARGUMENT;
        match level {
            Level::O0 | Level::Os => 0,
            Level::O1 => allowance / 3,
            Level::O2 => allowance,
            Level::O3 => allowance * 2,
        }
    }
}

/// How many levels of a function that calls itself in so many places are worth inlining.
pub(super) fn recursion_levels(function: &Function, calls: usize) -> usize {
    let frame = function.slots.values().fold(0, |all, slot| slot.size.saturating_add(all));
    let (mut copies, mut deepest) = (0, 1);
    let fits = |_: &usize| {
        deepest *= calls;
        copies += deepest;
        weight(function) * copies <= HEAVIEST_RECURSION
            && frame.saturating_mul(copies as u64) <= LARGEST_FRAME
    };
    (0..DEEPEST_RECURSION).take_while(fits).count()
}

fn needs_own_frame(primitive: &Primitive, inlining: Inlining) -> bool {
    match primitive {
        Primitive::VaStart | Primitive::Alloca => true,
        Primitive::FrameAddress | Primitive::ReturnAddress => inlining != Inlining::Always,
        _ => false,
    }
}

fn call_weight(call: &Call) -> usize {
    let words = |ty: &AbiType| if matches!(ty, AbiType::Aggregate(_)) { 3 } else { 1 };
    3 + call.signature.parameters.iter().chain(&call.signature.result).map(words).sum::<usize>()
}

pub(super) fn weight(function: &Function) -> usize {
    let of = |inst: Inst| match &function[inst].op {
        Op::Assign(_, Expr::Copy(Operand::Var(_)))
        | Op::Jump(_)
        | Op::Return(_)
        | Op::Unreachable
        | Op::Nop => 0,
        Op::Call(call) => call_weight(call) - 1,
        Op::Switch(switch) => 4 + switch.cases.len() / 2,
        Op::Branch(_) | Op::Primitive(_) => 2,
        Op::Assign(..) | Op::Store(..) | Op::Trap => 1,
    };
    function.instructions().map(of).sum()
}

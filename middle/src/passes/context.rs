//! What a pass works with: the module, the options, cached analyses, and somewhere to give its reasons.

use std::ops::BitOrAssign;
use std::rc::Rc;

use crate::analysis::loops::Loops;
use crate::analysis::{Dominators, FlowGraph, Heats, estimate_heats};
use crate::ir::{Function, Inst, Position, Symbols};
use crate::pipeline::Program;
use crate::print::Names;
use crate::{Options, Remark, RemarkKind, Selection};

/// How much of a function a pass changed, which decides the analyses that survive it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[must_use]
pub(crate) enum Changed {
    #[default]
    No,
    /// Instructions changed, but no block or edge did.
    Instructions,
    FlowGraph,
}

impl Changed {
    /// `self` if the condition holds, and otherwise `No`.
    pub(crate) fn when(self, condition: bool) -> Changed {
        if condition { self } else { Changed::No }
    }
}

impl BitOrAssign for Changed {
    fn bitor_assign(&mut self, other: Changed) {
        *self = (*self).max(other);
    }
}

/// The surroundings of the passes that run on one function.
pub(crate) struct Context<'a> {
    pub(crate) program: &'a Program<'a>,
    pub(crate) symbols: &'a Symbols,
    pub(crate) options: &'a Options,
    graph: Option<Rc<FlowGraph>>,
    dominators: Option<Rc<Dominators>>,
    loops: Option<Rc<Loops>>,
    /// The names as the running pass found them, present while remarks are wanted.
    names: Option<Names<'a>>,
    remarks: Vec<Remark>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(program: &'a Program<'a>) -> Context<'a> {
        let (symbols, options) = (program.symbols, program.options);
        Context {
            program,
            symbols,
            options,
            graph: None,
            dominators: None,
            loops: None,
            names: None,
            remarks: Vec::new(),
        }
    }

    /// Whether a change must also look profitable. Passes asked for by name apply wherever they are legal.
    pub(crate) fn weighs_costs(&self) -> bool {
        self.options.selection == Selection::Level
    }

    /// The graph of the reachable blocks. A pass ignores the others, and only `jumps` takes blocks out of the
    /// layout.
    pub(crate) fn graph(&mut self, function: &Function) -> Rc<FlowGraph> {
        self.graph.get_or_insert_with(|| Rc::new(FlowGraph::new(function))).clone()
    }

    pub(crate) fn dominators(&mut self, function: &Function) -> Rc<Dominators> {
        let graph = self.graph(function);
        self.dominators.get_or_insert_with(|| Rc::new(Dominators::new(&graph))).clone()
    }

    pub(crate) fn loops(&mut self, function: &Function) -> Rc<Loops> {
        let (graph, dominators) = (self.graph(function), self.dominators(function));
        self.loops.get_or_insert_with(|| Rc::new(Loops::new(&graph, &dominators))).clone()
    }

    /// How often each block runs. It is not kept, since it depends on more than the flow graph.
    pub(crate) fn heats(&mut self, function: &Function) -> Heats {
        let (graph, dominators) = (self.graph(function), self.dominators(function));
        estimate_heats(function, self.symbols, &graph, &dominators, &self.loops(function))
    }

    /// Forgets the analyses that a change made stale. The pipeline calls this after each pass.
    pub(crate) fn invalidate(&mut self, changed: Changed) {
        if changed == Changed::FlowGraph {
            (self.graph, self.dominators, self.loops) = (None, None, None);
        }
    }

    /// Whether anyone reads remarks. Work that only serves them can be skipped otherwise.
    pub(crate) fn wants_remarks(&self) -> bool {
        self.names.is_some()
    }

    /// Gives the reason for changing an instruction.
    #[inline]
    pub(crate) fn remark(&mut self, function: &Function, inst: Inst, message: impl FnOnce(&Names) -> String) {
        self.record(RemarkKind::Applied, function, inst, None, message);
    }

    /// Gives the reason for leaving an instruction alone, and the instruction to blame if there is one.
    #[inline]
    pub(crate) fn missed(
        &mut self,
        function: &Function,
        inst: Inst,
        cause: Option<Inst>,
        message: impl FnOnce(&Names) -> String,
    ) {
        self.record(RemarkKind::Missed, function, inst, cause.map(|cause| function[cause].position), message);
    }

    #[inline]
    fn record(
        &mut self,
        kind: RemarkKind,
        function: &Function,
        inst: Inst,
        cause: Option<Position>,
        message: impl FnOnce(&Names) -> String,
    ) {
        if let Some(names) = &self.names {
            self.remarks.push(Remark {
                kind,
                inst,
                position: function[inst].position,
                message: message(names),
                cause,
            });
        }
    }

    pub(crate) fn start_remarks(&mut self, function: &Function) {
        self.names = Some(Names::new(function, self.symbols));
    }

    pub(crate) fn finish_remarks(&mut self) -> Vec<Remark> {
        self.names = None;
        std::mem::take(&mut self.remarks)
    }
}

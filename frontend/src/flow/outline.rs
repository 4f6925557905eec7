//! Reduces a function to its flow graph, and to what each block does with each local variable.
//!
//! A branch whose outcome is plain to see has one edge. A loop's first test is a block apart from
//! the later ones, so that `for (i = 0; i < 4; i++)` is known to run.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use hoist_middle::analysis::FlowGraph;
use hoist_middle::ir::Block;

use crate::source::Span;
use crate::typed::{
    Body, Builtin, Comparison, ExprId, ExprKind, InitializerId, LabelId, LocalId, Loop, StatementId,
    StatementKind, Switch, TranslationUnit,
};

/// What happens to a local, or to a part of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// Its scope is entered, and it loses any value.
    Declare,
    /// It is assigned, or its address is taken, after which it may be at any time.
    Write,
    Read(Span),
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) local: LocalId,
    pub(super) access: Access,
}

/// The test that chooses a block's successor.
#[derive(Clone)]
pub(super) struct Test {
    pub(super) span: Span,
    /// The part of [`Outline::steps`] that reads what it tests.
    pub(super) steps: Range<usize>,
    /// Where a `switch` with no `default` goes when no case matches.
    pub(super) unmatched: Option<Block>,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    /// Its part of [`Outline::steps`].
    pub(super) steps: Range<usize>,
    pub(super) test: Option<Test>,
}

/// A function as the flow warnings see it.
pub(super) struct Outline {
    pub(super) graph: FlowGraph,
    pub(super) nodes: PrimaryMap<Block, Node>,
    pub(super) steps: Vec<Step>,
    /// The block that runs into the closing brace.
    pub(super) end: Block,
}

impl Outline {
    pub(super) fn new(unit: &TranslationUnit, body: &Body) -> Outline {
        let mut nodes = PrimaryMap::new();
        let (entry, dispatch) = (nodes.push(Node::default()), nodes.push(Node::default()));
        let mut builder = Builder {
            unit,
            body,
            nodes,
            steps: Vec::new(),
            edges: Vec::new(),
            current: entry,
            dispatch,
            labels: SecondaryMap::new(),
            constants: SecondaryMap::new(),
            statement_expressions: 0,
        };
        builder.statements(&body.top_level);
        for &label in &body.computed_targets {
            let target = builder.label(label);
            builder.edges.push((dispatch, target));
        }
        let Builder { nodes, steps, edges, current, .. } = builder;
        Outline { graph: FlowGraph::from_edges(nodes.len(), entry, &edges), nodes, steps, end: current }
    }

    pub(super) fn steps_of(&self, block: Block) -> &[Step] {
        &self.steps[self.nodes[block].steps.clone()]
    }
}

struct Builder<'a> {
    unit: &'a TranslationUnit,
    body: &'a Body,
    nodes: PrimaryMap<Block, Node>,
    steps: Vec<Step>,
    edges: Vec<(Block, Block)>,
    current: Block,
    /// Every computed `goto` passes through this block.
    dispatch: Block,
    labels: SecondaryMap<LabelId, Option<Block>>,
    /// The constant that a local was last given, which holds to the end of the block that gave it.
    constants: SecondaryMap<LocalId, Option<(Block, i128)>>,
    statement_expressions: usize,
}

impl Builder<'_> {
    fn new_blocks<const N: usize>(&mut self) -> [Block; N] {
        std::array::from_fn(|_| self.nodes.push(Node::default()))
    }

    fn label(&mut self, label: LabelId) -> Block {
        *self.labels[label].get_or_insert_with(|| self.nodes.push(Node::default()))
    }

    fn start(&mut self, block: Block) {
        self.nodes[block].steps = self.steps.len()..self.steps.len();
        self.current = block;
    }

    fn link(&mut self, target: Block) {
        self.edges.push((self.current, target));
    }

    fn fall_into(&mut self, block: Block) {
        self.link(block);
        self.start(block);
    }

    fn place_label(&mut self, label: LabelId) {
        let block = self.label(label);
        self.fall_into(block);
    }

    /// Control does not go on from here.
    fn stop(&mut self) {
        let [unreachable] = self.new_blocks();
        self.start(unreachable);
    }

    fn step(&mut self, local: LocalId, access: Access) {
        self.steps.push(Step { local, access });
        self.nodes[self.current].steps.end = self.steps.len();
    }

    fn write(&mut self, local: LocalId, constant: Option<i128>) {
        let is_private = !self.body.locals[local].is_address_taken;
        self.constants[local] = constant.filter(|_| is_private).map(|value| (self.current, value));
        self.step(local, Access::Write);
    }

    fn statements(&mut self, statements: &[StatementId]) {
        statements.iter().for_each(|&statement| self.statement(statement));
    }

    fn statement(&mut self, statement: StatementId) {
        match &self.body.statements[statement].kind {
            StatementKind::Expression(value) | StatementKind::Allocate { size: value, .. } => {
                self.discard(*value)
            }
            StatementKind::Block { locals, statements } => {
                locals.iter().for_each(|&local| self.step(local, Access::Declare));
                self.statements(statements);
            }
            StatementKind::Initialize(local, initializer) => self.initialize(*local, *initializer),
            StatementKind::Guarded(_, statements) => self.statements(statements),
            StatementKind::If { condition, then, otherwise } => {
                self.either(
                    *condition,
                    |this| this.statement(*then),
                    |this| this.statements(otherwise.as_slice()),
                );
            }
            StatementKind::Loop(repetition) => self.repeat(repetition),
            StatementKind::Switch(switch) => self.switch(switch),
            StatementKind::Label(label) => self.place_label(*label),
            StatementKind::Goto(label) => {
                let target = self.label(*label);
                self.link(target);
                self.stop();
            }
            StatementKind::ComputedGoto(address) => {
                self.value(*address);
                self.link(self.dispatch);
                self.stop();
            }
            StatementKind::Return(value) => {
                value.iter().for_each(|&value| self.value(value));
                self.stop();
            }
            StatementKind::Asm(asm) => {
                asm.inputs.iter().chain(&asm.outputs).for_each(|operand| self.value(operand.value))
            }
        }
    }

    fn initialize(&mut self, local: LocalId, initializer: InitializerId) {
        let stores = &self.body.initializers[initializer].stores;
        // `int x = x;` is the customary way to ask for silence.
        if let [store] = stores[..]
            && self.loaded_local(store.value) == Some(local)
        {
            return self.write(local, None);
        }
        let constant = stores.first().and_then(|store| self.constant(store.value));
        stores.iter().for_each(|store| self.value(store.value));
        self.write(local, constant);
    }

    fn either(&mut self, condition: ExprId, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        let [if_true, if_false, join] = self.new_blocks();
        self.branch(condition, if_true, if_false);
        self.start(if_true);
        then(self);
        self.link(join);
        self.start(if_false);
        otherwise(self);
        self.fall_into(join);
    }

    fn repeat(&mut self, repetition: &Loop) {
        let [body] = self.new_blocks();
        let exit = self.label(repetition.break_label);
        let statements_before = self.statement_expressions;
        match repetition.condition.filter(|_| repetition.tests_first) {
            Some(condition) => self.branch(condition, body, exit),
            None => self.link(body),
        }
        // Statements may hold labels, and so cannot be walked twice.
        let can_walk_condition = self.statement_expressions == statements_before;
        self.start(body);
        self.statement(repetition.body);
        self.place_label(repetition.continue_label);
        repetition.step.iter().for_each(|&step| self.discard(step));
        match repetition.condition {
            Some(condition) if can_walk_condition => self.branch(condition, body, exit),
            Some(_) => self.edges.extend([(self.current, body), (self.current, exit)]),
            None => self.link(body),
        }
        self.start(exit);
    }

    fn switch(&mut self, switch: &Switch) {
        let (known, first_step) = (self.constant(switch.value), self.steps.len());
        self.value(switch.value);
        // A value such as `k & 1` has few outcomes, whatever is known of `k`.
        let is_computed = matches!(self.body[switch.value].kind, ExprKind::Binary(..));
        let first_step = if is_computed { self.steps.len() } else { first_step };
        let mut is_matched = false;
        for case in &switch.cases {
            if known.is_none_or(|value| (case.first.get() as i128..=case.last.get() as i128).contains(&value))
            {
                is_matched = known.is_some();
                let target = self.label(case.label);
                self.link(target);
            }
        }
        let default = self.label(switch.default);
        if !is_matched {
            self.link(default);
        }
        self.set_test(switch.value, first_step, (switch.default == switch.break_label).then_some(default));
        self.stop();
        self.statement(switch.body);
        self.place_label(switch.break_label);
    }

    fn set_test(&mut self, value: ExprId, first_step: usize, unmatched: Option<Block>) {
        let steps = first_step..self.steps.len();
        self.nodes[self.current].test = Some(Test { span: self.body[value].span, steps, unmatched });
    }

    /// Ends the current block with a test of `condition`.
    fn branch(&mut self, condition: ExprId, if_true: Block, if_false: Block) {
        match self.body[condition].kind {
            ExprKind::Not(operand) => self.branch(operand, if_false, if_true),
            ExprKind::And(left, right) => {
                let [second] = self.new_blocks();
                self.branch(left, second, if_false);
                self.start(second);
                self.branch(right, if_true, if_false);
            }
            ExprKind::Or(left, right) => {
                let [second] = self.new_blocks();
                self.branch(left, if_true, second);
                self.start(second);
                self.branch(right, if_true, if_false);
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.branch(second, if_true, if_false);
            }
            _ => match self.wrapped_condition(condition) {
                Some(inner) => self.branch(inner, if_true, if_false),
                None => self.test(condition, if_true, if_false),
            },
        }
    }

    /// The condition inside what `likely(condition)` and its kin expand to.
    fn wrapped_condition(&self, condition: ExprId) -> Option<ExprId> {
        match self.body[condition].kind {
            ExprKind::Builtin(Builtin::Expect, operands) => Some(self.body[operands][0]),
            ExprKind::Compare(Comparison::NotEqual, inner, zero) => {
                matches!(self.body[zero].kind, ExprKind::Integer(bits) if bits.get() == 0).then_some(inner)
            }
            ExprKind::Convert(inner) => {
                matches!(self.body[inner].kind, ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..))
                    .then_some(inner)
            }
            _ => None,
        }
    }

    fn test(&mut self, condition: ExprId, if_true: Block, if_false: Block) {
        let is_address =
            matches!(self.body[condition].kind, ExprKind::AddressOf(place) if self.is_literal(place));
        let known = if is_address { Some(true) } else { self.constant(condition).map(|value| value != 0) };
        let first_step = self.steps.len();
        self.value(condition);
        match known {
            Some(holds) => self.link(if holds { if_true } else { if_false }),
            None => {
                self.set_test(condition, first_step, None);
                self.link(if_true);
                self.link(if_false);
            }
        }
    }

    fn is_literal(&self, place: ExprId) -> bool {
        matches!(self.body[place].kind, ExprKind::Global(entity) if self.unit.entities[entity].name.is_none())
    }

    /// The value of a constant, of a local that was just given one, or of a comparison of those.
    fn constant(&self, value: ExprId) -> Option<i128> {
        let ExprKind::Compare(comparison, left, right) = self.body[value].kind else {
            return self.simple_constant(value);
        };
        let order = self.simple_constant(left)?.cmp(&self.simple_constant(right)?);
        Some(i128::from(match comparison {
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::LessEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterEqual => order.is_ge(),
        }))
    }

    fn simple_constant(&self, value: ExprId) -> Option<i128> {
        match self.body[value].kind {
            ExprKind::Integer(bits) => Some(bits.get() as i128),
            // Every type but `_Bool` has these values.
            ExprKind::Convert(operand) if !self.unit.types.is_bool(self.body[value].ty) => {
                self.simple_constant(operand).filter(|small| (0..=i8::MAX.into()).contains(small))
            }
            _ => self.constants[self.loaded_local(value)?]
                .and_then(|(block, known)| (block == self.current).then_some(known)),
        }
    }

    fn loaded_local(&self, value: ExprId) -> Option<LocalId> {
        let ExprKind::Load(place) = self.body[value].kind else { return None };
        let ExprKind::Local(local) = self.body[place].kind else { return None };
        Some(local)
    }

    /// Evaluates for the effects alone. `(void)x` does not count as a use.
    fn discard(&mut self, value: ExprId) {
        match self.body[value].kind {
            ExprKind::Convert(operand) => self.discard(operand),
            _ if self.loaded_local(value).is_some() => {}
            _ => self.value(value),
        }
    }

    /// Evaluates a value. A place that is not loaded may be written.
    fn value(&mut self, value: ExprId) {
        let body = self.body;
        match body[value].kind {
            ExprKind::Integer(_) | ExprKind::Float(_) => {}
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Dereference(_)
            | ExprKind::Member { .. }
            | ExprKind::Part(..)
            | ExprKind::Initialized(..) => {
                self.place(value).into_iter().for_each(|local| self.write(local, None))
            }
            ExprKind::Load(place) => {
                // Copying a structure does no harm until a member of the copy is used.
                if let Some(local) = self.place(place).filter(|_| !self.unit.types.is_record(body[value].ty))
                {
                    self.step(local, Access::Read(body[place].span));
                }
            }
            ExprKind::Convert(operand) if self.unit.types.is_void(body[value].ty) => self.discard(operand),
            ExprKind::AddressOf(operand)
            | ExprKind::Convert(operand)
            | ExprKind::Reinterpret(operand)
            | ExprKind::Splat(operand)
            | ExprKind::Unary(_, operand)
            | ExprKind::Not(operand) => self.value(operand),
            ExprKind::Complex(left, right)
            | ExprKind::Binary(_, left, right)
            | ExprKind::Compare(_, left, right) => {
                self.value(left);
                self.value(right);
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.value(second);
            }
            ExprKind::And(left, right) => self.either(left, |this| this.value(right), |_| {}),
            ExprKind::Or(left, right) => self.either(left, |_| {}, |this| this.value(right)),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.either(condition, |this| this.value(then), |this| this.value(otherwise));
            }
            ExprKind::Assign { place, value } => {
                let constant = self.constant(value);
                self.value(value);
                self.place(place).into_iter().for_each(|local| self.write(local, constant));
            }
            ExprKind::Update { place, operand, .. } => {
                self.value(operand);
                if let Some(local) = self.place(place) {
                    self.step(local, Access::Read(body[place].span));
                    self.write(local, None);
                }
            }
            ExprKind::Call { callee, arguments } => {
                self.value(callee);
                self.operands(&body[arguments], self.never_returns(callee));
            }
            ExprKind::Builtin(builtin, operands) => {
                self.operands(&body[operands], matches!(builtin, Builtin::Unreachable | Builtin::Trap))
            }
            ExprKind::Statement(statement, _) => {
                self.statement_expressions += 1;
                self.statement(statement);
            }
        }
    }

    fn operands(&mut self, operands: &[ExprId], never_returns: bool) {
        operands.iter().for_each(|&operand| self.value(operand));
        if never_returns {
            self.stop();
        }
    }

    fn never_returns(&self, callee: ExprId) -> bool {
        let ExprKind::AddressOf(function) = self.body[callee].kind else { return false };
        matches!(self.body[function].kind, ExprKind::Global(entity) if self.unit.entities[entity].attributes.noreturn)
    }

    /// Evaluates a place, and says which local it is or is a part of.
    fn place(&mut self, place: ExprId) -> Option<LocalId> {
        match self.body[place].kind {
            ExprKind::Local(local) => return Some(local),
            ExprKind::Member { base, .. } | ExprKind::Part(base, _) => return self.place(base),
            ExprKind::Dereference(pointer) => self.value(pointer),
            ExprKind::Initialized(local, initializer) => self.initialize(local, initializer),
            _ => {}
        }
        None
    }
}

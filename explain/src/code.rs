//! One version of a function as a textbook lists it: numbered lines in named blocks.
//!
//! A line is one instruction, except in a fragment, where a statement may have become several. It is shown
//! as it was typed for as long as the passes leave all of them alone.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use hoist_middle::analysis::FlowGraph;
use hoist_middle::ir::{Block, Branch, Comparison, Function, Inst, Op, Position, Statement, Symbols, Var};
use hoist_middle::print::Names;

pub(crate) struct Code<'a> {
    pub function: &'a Function,
    pub symbols: &'a Symbols,
    pub names: Names<'a>,
    /// Every block, reachable or not, in order. A block's rank there is its index in `blocks`.
    pub graph: FlowGraph,
    pub blocks: Vec<ListedBlock>,
    /// Whether this is a fragment that no pass has changed.
    pub is_as_typed: bool,
    /// The temporaries that no line mentions.
    hidden: EntitySet<Var>,
    /// The index of each instruction's block, and of its line there if it has one.
    places: SecondaryMap<Inst, Option<(usize, Option<usize>)>>,
}

pub(crate) struct ListedBlock {
    pub id: Block,
    pub name: String,
    pub lines: Vec<Line>,
}

pub(crate) struct Line {
    pub number: u32,
    pub text: String,
    pub insts: Vec<Inst>,
    pub position: Position,
    pub is_as_typed: bool,
}

impl Line {
    /// The instruction that has the line's effect.
    pub(crate) fn last(&self) -> Inst {
        self.insts[self.insts.len() - 1]
    }
}

impl ListedBlock {
    /// Whether it is neither ENTRY nor EXIT.
    pub(crate) fn is_real(&self) -> bool {
        self.name.starts_with('B')
    }
}

impl<'a> Code<'a> {
    /// `original` is the function before any pass.
    pub(crate) fn new(function: &'a Function, symbols: &'a Symbols, original: &Function) -> Code<'a> {
        let mut code = Code {
            function,
            symbols,
            names: Names::new(function, symbols),
            graph: FlowGraph::as_written(function),
            blocks: Vec::new(),
            is_as_typed: function.listing.is_some() && std::ptr::eq(function, original),
            hidden: EntitySet::new(),
            places: SecondaryMap::new(),
        };
        let statements = code.intact_statements(original);
        code.hide_temporaries(&statements);
        if statements.first().is_some_and(|first| first.insts.contains(&function.last(function.entry()))) {
            // A typed `goto` to the next line is an instruction, so its block is not ENTRY.
            code.names.rename_block(function.entry(), "B1".to_owned());
        }
        code.list(&statements);
        code
    }

    /// The blocks but for ENTRY and EXIT, with their indexes.
    pub(crate) fn real_blocks(&self) -> impl Iterator<Item = (usize, &ListedBlock)> {
        self.blocks.iter().enumerate().filter(|(_, block)| block.is_real())
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = &Line> {
        self.blocks.iter().flat_map(|block| &block.lines)
    }

    /// The line that shows an instruction, unless it is a fall-through.
    pub(crate) fn line_of(&self, inst: Inst) -> Option<&Line> {
        self.places[inst].and_then(|(block, line)| Some(&self.blocks[block].lines[line?]))
    }

    pub(crate) fn block_holding(&self, inst: Inst) -> Option<&ListedBlock> {
        self.places[inst].map(|(block, _)| &self.blocks[block])
    }

    /// The index of a line's block.
    pub(crate) fn block_of(&self, line: &Line) -> usize {
        self.places[line.insts[0]].expect("a line's instructions have a place").0
    }

    pub(crate) fn block(&self, id: Block) -> &ListedBlock {
        &self.blocks[self.graph.rank(id)]
    }

    /// The indexes of some blocks, in increasing order.
    pub(crate) fn indexes(&self, blocks: &[Block]) -> Vec<usize> {
        let mut indexes: Vec<usize> = blocks.iter().map(|&block| self.graph.rank(block)).collect();
        indexes.sort_unstable();
        indexes
    }

    pub(crate) fn successors(&self, index: usize) -> Vec<usize> {
        self.indexes(self.graph.successors(self.blocks[index].id))
    }

    pub(crate) fn predecessors(&self, index: usize) -> Vec<usize> {
        self.indexes(self.graph.predecessors(self.blocks[index].id))
    }

    pub(crate) fn block_names(&self, indexes: &[usize]) -> Vec<&str> {
        indexes.iter().map(|&index| self.blocks[index].name.as_str()).collect()
    }

    pub(crate) fn is_hidden(&self, var: Var) -> bool {
        self.hidden.contains(var)
    }

    /// The fragment's statements that can still be shown as typed.
    fn intact_statements(&self, original: &Function) -> Vec<&'a Statement> {
        let function = self.function;
        let Some(listing) = &function.listing else { return Vec::new() };
        let mut statements: Vec<&Statement> = listing.statements.iter().collect();
        if self.is_as_typed {
            return statements;
        }
        let mut places = SecondaryMap::new();
        for (index, &block) in function.layout.iter().enumerate() {
            function[block]
                .insts
                .iter()
                .enumerate()
                .for_each(|(offset, &inst)| places[inst] = Some((index, offset)));
        }
        statements.retain(|statement| {
            places[statement.insts[0]].is_some_and(|(index, offset)| {
                function[function.layout[index]].insts[offset..].starts_with(&statement.insts)
                    && statement
                        .insts
                        .iter()
                        .all(|&inst| same_but_for_targets(&function[inst].op, &original[inst].op))
                    && self.jumps_as_typed(statement, index)
            })
        });
        // A `param` and its call share a temporary, so neither can be shown as typed without the other.
        loop {
            let (count, exposed) = (statements.len(), self.temporaries_outside(&statements));
            statements.retain(|statement| {
                self.temporaries(&statement.insts).iter().all(|&var| !exposed.contains(var))
            });
            if statements.len() == count {
                return statements;
            }
        }
    }

    /// Whether a statement in that block falls through just where it did.
    fn jumps_as_typed(&self, statement: &Statement, index: usize) -> bool {
        let next = self.function.layout.get(index + 1).copied();
        match self.last_op(statement) {
            Op::Jump(target) => next != Some(*target),
            Op::Branch(branch) => next == Some(typed_targets(statement, branch).1),
            Op::Switch(switch) => next == Some(switch.default),
            _ => true,
        }
    }

    fn last_op(&self, statement: &Statement) -> &'a Op {
        &self.function[*statement.insts.last().expect("a statement has an instruction")].op
    }

    /// The variables with no name that these instructions mention.
    fn temporaries(&self, insts: &[Inst]) -> Vec<Var> {
        let mut vars = Vec::new();
        for &inst in insts {
            vars.extend(self.function[inst].op.defined());
            self.function.for_each_use(inst, |var| vars.push(var));
        }
        vars.retain(|&var| self.function[var].name.is_none());
        vars
    }

    fn temporaries_outside(&self, statements: &[&Statement]) -> EntitySet<Var> {
        let inside: EntitySet<Inst> =
            set_of(statements.iter().flat_map(|statement| statement.insts.iter().copied()));
        let outside: Vec<Inst> =
            self.function.instructions().filter(|&inst| !inside.contains(inst)).collect();
        set_of(self.temporaries(&outside))
    }

    /// A temporary that holds a `?` is always shown as one.
    fn hide_temporaries(&mut self, statements: &[&Statement]) {
        self.hidden = set_of(statements.iter().flat_map(|statement| self.temporaries(&statement.insts)));
        self.hidden
            .extend(self.function.instructions().filter_map(|inst| self.function.unknown_temporary(inst)));
    }

    fn list(&mut self, statements: &[&Statement]) {
        let mut starting_at = SecondaryMap::new();
        statements.iter().for_each(|&statement| starting_at[statement.insts[0]] = Some(statement));
        let mut count = 0;
        for (index, &id) in self.function.layout.iter().enumerate() {
            self.function[id].insts.iter().for_each(|&inst| self.places[inst] = Some((index, None)));
            let mut lines = self.lines_of_block(index, &starting_at);
            for (offset, line) in lines.iter_mut().enumerate() {
                count += 1;
                line.number = if self.is_as_typed { line.number } else { count };
                line.insts.iter().for_each(|&inst| self.places[inst] = Some((index, Some(offset))));
            }
            self.blocks.push(ListedBlock { id, name: self.names.block(id), lines });
        }
    }

    fn lines_of_block(
        &self,
        index: usize,
        starting_at: &SecondaryMap<Inst, Option<&Statement>>,
    ) -> Vec<Line> {
        let function = self.function;
        let (mut rest, mut lines) = (function[function.layout[index]].insts.as_slice(), Vec::new());
        while let Some(&first) = rest.first() {
            let statement = starting_at[first];
            let insts;
            (insts, rest) = rest.split_at(statement.map_or(1, |statement| statement.insts.len()));
            let last = &function[insts[insts.len() - 1]];
            let (number, text) = match statement {
                Some(statement) => (statement.number, self.as_typed(statement)),
                None if rest.is_empty() && function.falls_through(index) => break,
                None if function.unknown_temporary(first).is_some() => continue,
                None => (0, self.spell(&last.op, function.layout.get(index + 1).copied())),
            };
            lines.push(Line {
                number,
                text,
                insts: insts.to_vec(),
                position: last.position,
                is_as_typed: statement.is_some(),
            });
        }
        lines
    }

    fn as_typed(&self, statement: &Statement) -> String {
        let targets = match self.last_op(statement) {
            Op::Jump(target) => vec![*target],
            Op::Branch(branch) => vec![typed_targets(statement, branch).0],
            Op::Switch(switch) => switch.cases.iter().map(|case| case.target).collect(),
            _ => return statement.text.clone(),
        };
        let targets: Vec<String> = targets.into_iter().map(|target| self.names.block(target)).collect();
        format!("{} {}", statement.text, targets.join(", "))
    }

    /// `if a >= b goto` reads better than `ifFalse a < b goto`, and means the same unless a NaN can occur.
    fn spell(&self, op: &Op, next: Option<Block>) -> String {
        match *op {
            Op::Branch(Branch { condition, then, otherwise, .. })
                if next == Some(then)
                    && (condition.relation.is_equality()
                        || !self.function.type_of(condition.left).is_float()) =>
            {
                let negated = Comparison { relation: condition.relation.negated(), ..condition };
                self.names.op(self.function, &Op::branch(negated, otherwise, then))
            }
            _ => self.names.op_before(self.function, op, next),
        }
    }
}

/// Where a typed branch jumps to, and where it falls through to.
fn typed_targets(statement: &Statement, branch: &Branch) -> (Block, Block) {
    if statement.text.starts_with("ifFalse ") {
        (branch.otherwise, branch.then)
    } else {
        (branch.then, branch.otherwise)
    }
}

fn same_but_for_targets(one: &Op, other: &Op) -> bool {
    let [one, other] = [one, other].map(|op| {
        let mut op = op.clone();
        op.for_each_target_mut(|target| *target = Block::new(0));
        op
    });
    one == other
}

pub(crate) fn set_of<K: EntityRef>(keys: impl IntoIterator<Item = K>) -> EntitySet<K> {
    let mut set = EntitySet::new();
    set.extend(keys);
    set
}

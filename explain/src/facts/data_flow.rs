//! The tables of reaching definitions, live variables and available expressions.

use hoist_middle::analysis::{
    AvailableExpressions, BitSet, Coverage, Direction, Liveness, Meet, Problem, ReachingDefinitions,
    Solution, Transfer,
};
use hoist_middle::ir::{Expr, Inst, Op};

use super::{Facts, UserNames};
use crate::View;
use crate::code::Code;

/// One analysis, solved. Its vectors have an entry for each of the code's blocks.
pub(crate) struct Table {
    pub view: View,
    /// What each bit stands for: an instruction's number, a variable or an expression.
    pub facts: Vec<String>,
    pub direction: Direction,
    pub blocks: Vec<Sets>,
    /// The sets of each line of each block, if they were asked for.
    pub statements: Vec<Vec<Sets>>,
    /// The solver's state at the start and after each round, if that was asked for.
    pub rounds: Vec<Solution>,
}

/// gen, kill, IN and OUT.
pub(crate) type Sets = [BitSet; 4];

impl Table {
    /// The analysis's name in JSON and on the command line, and its title.
    pub(crate) fn names(&self) -> (&'static str, &'static str) {
        match self.view {
            View::Reaching => ("reaching", "Reaching definitions"),
            View::Liveness => ("liveness", "Live variables"),
            _ => ("available", "Available expressions"),
        }
    }

    /// What its [`Sets`] are called.
    pub(crate) fn headings(&self) -> [&'static str; 4] {
        if self.view == View::Liveness { ["use", "def", "IN", "OUT"] } else { ["gen", "kill", "IN", "OUT"] }
    }

    /// `{a, b}`
    pub(crate) fn spell(&self, set: &BitSet) -> String {
        let mut text = String::from('{');
        for (index, bit) in set.ones().enumerate() {
            text += if index == 0 { "" } else { ", " };
            text += &self.facts[bit];
        }
        text + "}"
    }

    /// `0110`
    pub(crate) fn bits(&self, set: &BitSet) -> String {
        (0..self.facts.len()).map(|bit| if set.contains(bit) { '1' } else { '0' }).collect()
    }
}

/// Which of the larger parts of a [`Table`] to fill in.
#[derive(Clone, Copy, Default)]
struct Details {
    statements: bool,
    rounds: bool,
}

/// An analysis before it is solved, with all of its bits.
struct Equations<'a> {
    restated: &'a UserNames<'a>,
    /// The bits that the table shows, and their names.
    shown: Vec<(usize, String)>,
    direction: Direction,
    meet: Meet,
    /// The bits that hold where the flow starts.
    boundary: Vec<usize>,
    transfer: &'a dyn Fn(&[Inst]) -> Transfer,
}

impl Facts<'_> {
    /// The tables among the views that `shows` accepts, with the details that it accepts.
    pub(crate) fn tables(&self, shows: impl Fn(View) -> bool) -> Vec<Table> {
        let details = Details { statements: shows(View::Statements), rounds: shows(View::Rounds) };
        let table = |view| match view {
            View::Reaching => self.reaching(details),
            View::Liveness => self.liveness(details),
            _ => self.available(details),
        };
        View::DATA_FLOW.into_iter().filter(|&view| shows(view)).map(table).collect()
    }

    fn reaching(&self, details: Details) -> Table {
        let (restated, function) = (&self.user_names, &self.user_names.function);
        let analysis = ReachingDefinitions::new(function, &self.code.graph.whole());
        let number = |&inst: &Inst| {
            function[inst].op.defined().filter(|&var| restated.includes(var))?;
            Some(self.code.line_of(restated.origin(inst))?.number.to_string())
        };
        let equations = Equations {
            restated,
            shown: named_bits(analysis.definitions(), number),
            direction: Direction::Forward,
            meet: Meet::Union,
            boundary: Vec::new(),
            transfer: &|insts| analysis.transfer(function, insts),
        };
        equations.solve(View::Reaching, self.code, details)
    }

    /// What is live on exit is the boundary here, as in the textbook, and not a use by each `return`.
    fn liveness(&self, details: Details) -> Table {
        let (restated, function) = (&self.user_names, &self.user_names.function);
        let analysis = Liveness::new(function, &self.reachable, Coverage::Complete);
        let mut without_exit = function.clone();
        without_exit.live_on_exit.clear();
        let equations = Equations {
            restated,
            shown: named_bits(analysis.vars(), |&var| {
                restated.includes(var).then(|| restated.names.var(var))
            }),
            direction: Direction::Backward,
            meet: Meet::Union,
            boundary: function
                .live_on_exit
                .iter()
                .filter_map(|var| analysis.vars().binary_search(var).ok())
                .collect(),
            transfer: &|insts| analysis.transfer(&without_exit, insts),
        };
        equations.solve(View::Liveness, self.code, details)
    }

    fn available(&self, details: Details) -> Table {
        let restated = &self.user_names.with_uncertain_assignments();
        let function = &restated.function;
        let analysis =
            AvailableExpressions::new(function, &self.code.graph.whole(), &self.aliases, Coverage::Complete);
        let spelling = |&inst: &Inst| match &function[inst].op {
            Op::Assign(_, expr) if reads_only_included(restated, expr) => {
                Some(restated.names.expr(function, expr))
            }
            _ => None,
        };
        let equations = Equations {
            restated,
            shown: named_bits(analysis.expressions(), spelling),
            direction: Direction::Forward,
            meet: Meet::Intersection,
            boundary: Vec::new(),
            transfer: &|insts| analysis.transfer(function, insts),
        };
        equations.solve(View::Available, self.code, details)
    }
}

fn named_bits<T>(facts: &[T], name: impl Fn(&T) -> Option<String>) -> Vec<(usize, String)> {
    facts.iter().enumerate().filter_map(|(bit, fact)| Some((bit, name(fact)?))).collect()
}

fn reads_only_included(restated: &UserNames, expr: &Expr) -> bool {
    let mut all = true;
    expr.for_each_operand(|operand| all &= operand.as_var().is_none_or(|var| restated.includes(var)));
    all
}

impl Equations<'_> {
    /// Each bit has equations of its own, so those that are not shown can be dropped before solving.
    fn solve(self, view: View, code: &Code, details: Details) -> Table {
        let function = &self.restated.function;
        let problem = Problem {
            direction: self.direction,
            meet: self.meet,
            boundary: self.narrow(self.boundary.iter().copied()),
            transfers: code.blocks.iter().map(|block| self.transfer(&function[block.id].insts)).collect(),
        };
        let mut rounds = Vec::new();
        let solution = problem.solve_by_rounds(&code.graph.whole(), |state| {
            rounds.extend(details.rounds.then(|| state.clone()))
        });
        let solved = problem.transfers.into_iter().zip(solution.entering).zip(solution.leaving);
        let blocks: Vec<Sets> = solved
            .map(|((transfer, entering), leaving)| [transfer.generated, transfer.killed, entering, leaving])
            .collect();
        let wanted = if details.statements { blocks.len() } else { 0 };
        let statements = (0..wanted).map(|index| self.statements(code, index, &blocks[index])).collect();
        let facts = self.shown.into_iter().map(|(_, name)| name).collect();
        Table { view, facts, direction: self.direction, blocks, statements, rounds }
    }

    /// Carries a block's IN or OUT through its lines.
    fn statements(&self, code: &Code, index: usize, [.., entering, leaving]: &Sets) -> Vec<Sets> {
        let line_of = |inst: &Inst| code.line_of(self.restated.origin(*inst)).map(|line| line.number);
        let runs = self.restated.function[code.blocks[index].id]
            .insts
            .chunk_by(|one, next| line_of(one) == line_of(next));
        let transfers = runs.filter(|run| line_of(&run[0]).is_some()).map(|run| self.transfer(run));
        let is_forward = self.direction == Direction::Forward;
        let mut current = if is_forward { entering } else { leaving }.clone();
        let mut carry = |transfer: Transfer| {
            let given = current.clone();
            transfer.apply(&mut current);
            let (entering, leaving) =
                if is_forward { (given, current.clone()) } else { (current.clone(), given) };
            [transfer.generated, transfer.killed, entering, leaving]
        };
        if is_forward {
            return transfers.map(carry).collect();
        }
        let mut sets: Vec<Sets> = transfers.rev().map(&mut carry).collect();
        sets.reverse();
        sets
    }

    fn transfer(&self, insts: &[Inst]) -> Transfer {
        let wide = (self.transfer)(insts);
        Transfer { generated: self.narrow(wide.generated.ones()), killed: self.narrow(wide.killed.ones()) }
    }

    /// The set of those bits that are shown, by their new numbers.
    fn narrow(&self, bits: impl Iterator<Item = usize>) -> BitSet {
        let mut set = BitSet::with_capacity(self.shown.len());
        set.extend(bits.filter_map(|bit| self.shown.binary_search_by_key(&bit, |shown| shown.0).ok()));
        set
    }
}

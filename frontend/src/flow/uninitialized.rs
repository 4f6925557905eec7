//! Finds reads of variables that have no value, from reaching definitions.
//!
//! A declaration counts as a definition that gives no value. A read that only the declaration
//! reaches *is* uninitialized. If assignments reach it too, a later test often makes the bad path
//! impossible, as in `if (c) x = 1; ... if (c) use(x);`. So the read *may be* uninitialized only if
//! some branch, taken while the variable has no value, leads to it whatever the later tests say.
//! A test of a parameter that nothing else mentions cannot be related, and may go either way.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use hoist_middle::analysis::{BitSet, Direction, Meet, Problem, Solution, Transfer};
use hoist_middle::ir::Block;

use super::outline::{Access, Outline, Test};
use crate::source::Span;
use crate::typed::{Body, LocalId};

/// How many variables share one system of equations, which bounds its memory.
const BATCH: usize = 256;
/// How many blocks each of the two searches may visit in one function. Both are quadratic, so a huge
/// function has only its first variables examined.
const VISITS: usize = 1 << 22;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    Always,
    Sometimes,
}

/// A variable's one warning.
#[derive(Clone, Copy)]
pub(super) struct Finding {
    pub(super) local: LocalId,
    pub(super) certainty: Certainty,
    pub(super) read: Span,
    /// The test that starts the path to the read.
    pub(super) decision: Option<Span>,
}

/// The variables that are read with no value, in the order of their declarations.
pub(super) fn find(body: &Body, outline: &Outline) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut paths = None;
    let sweeps = VISITS.div_ceil(outline.nodes.len() + outline.steps.len() / 8);
    let mut searches_left = 0..sweeps;
    for batch in suspects(body, outline).chunks(BATCH).take(sweeps) {
        let reaching = Reaching::new(batch, outline);
        for (index, verdict) in reaching.verdicts().into_iter().enumerate() {
            let local = batch[index];
            findings.extend(match verdict {
                Verdict::Initialized => None,
                Verdict::Mixed if searches_left.next().is_none() => None,
                Verdict::Uninitialized(read) => {
                    Some(Finding { local, certainty: Certainty::Always, read, decision: None })
                }
                Verdict::Mixed => paths
                    .get_or_insert_with(|| Paths::new(body, outline))
                    .forced_read(local, |block| reaching.leaves_without_value(block, index)),
            });
        }
    }
    findings
}

/// The named variables, but for the many that get a value in the block that declares them before any read.
fn suspects(body: &Body, outline: &Outline) -> Vec<LocalId> {
    let mut is_suspect = SecondaryMap::<LocalId, bool>::new();
    let mut is_waiting = SecondaryMap::<LocalId, bool>::new();
    for (block, _) in &outline.nodes {
        for step in outline.steps_of(block) {
            match step.access {
                Access::Declare => is_waiting[step.local] = true,
                Access::Write => is_waiting[step.local] = false,
                Access::Read(_) => is_suspect[step.local] |= is_waiting[step.local],
            }
        }
        for step in outline.steps_of(block) {
            let is_skipped = step.access == Access::Declare && !outline.graph.contains(block);
            is_suspect[step.local] |= std::mem::take(&mut is_waiting[step.local]) || is_skipped;
        }
    }
    let is_tracked = |&local: &LocalId| {
        let data = &body.locals[local];
        is_suspect[local]
            && data.name.is_some()
            && data.register.is_none()
            && !body.parameters.contains(&local)
    };
    body.locals.keys().filter(is_tracked).collect()
}

/// Which definitions reach a variable's reads.
#[derive(Clone, Copy)]
enum Verdict {
    Initialized,
    Mixed,
    Uninitialized(Span),
}

/// Reaching definitions, with two bits for each variable: its declaration, and any of its assignments.
struct Reaching<'a> {
    outline: &'a Outline,
    batch: &'a [LocalId],
    solution: Solution,
}

fn declared(index: usize) -> usize {
    2 * index
}

fn assigned(index: usize) -> usize {
    2 * index + 1
}

/// Updates the definitions that reach past an access.
fn define(definitions: &mut BitSet, index: usize, access: Access) {
    if !matches!(access, Access::Read(_)) {
        definitions.set(declared(index), access == Access::Declare);
        definitions.set(assigned(index), access == Access::Write);
    }
}

/// A block's accesses to the variables of `batch`, each with the variable's index there.
fn accesses(outline: &Outline, block: Block, batch: &[LocalId]) -> impl Iterator<Item = (usize, Access)> {
    outline.steps_of(block).iter().filter_map(|step| {
        Some((batch.binary_search_by_key(&step.local.index(), |local| local.index()).ok()?, step.access))
    })
}

impl<'a> Reaching<'a> {
    fn new(batch: &'a [LocalId], outline: &'a Outline) -> Reaching<'a> {
        let transfer = |&block: &Block| {
            let mut transfer = Transfer::identity(2 * batch.len());
            for (index, access) in
                accesses(outline, block, batch).filter(|(_, access)| !matches!(access, Access::Read(_)))
            {
                transfer.killed.extend([declared(index), assigned(index)]);
                define(&mut transfer.generated, index, access);
            }
            transfer
        };
        // A jump into a scope passes over the declaration, and finds no value either.
        let mut boundary = BitSet::with_capacity(2 * batch.len());
        boundary.extend((0..batch.len()).map(declared));
        let transfers = outline.graph.order().iter().map(transfer).collect();
        let problem = Problem { direction: Direction::Forward, meet: Meet::Union, boundary, transfers };
        Reaching { outline, batch, solution: problem.solve(&outline.graph.whole()) }
    }

    fn verdicts(&self) -> Vec<Verdict> {
        let mut verdicts = vec![Verdict::Initialized; self.batch.len()];
        let mut definitions = BitSet::new();
        for (&block, entering) in self.outline.graph.order().iter().zip(&self.solution.entering) {
            definitions.clone_from(entering);
            for (index, access) in accesses(self.outline, block, self.batch) {
                if let Access::Read(span) = access
                    && definitions[declared(index)]
                    && !matches!(verdicts[index], Verdict::Uninitialized(_))
                {
                    verdicts[index] = if definitions[assigned(index)] {
                        Verdict::Mixed
                    } else {
                        Verdict::Uninitialized(span)
                    };
                }
                define(&mut definitions, index, access);
            }
        }
        verdicts
    }

    fn leaves_without_value(&self, block: Block, index: usize) -> bool {
        !self.solution.leaving[self.outline.graph.rank(block)][assigned(index)]
    }
}

/// What is known of the paths through a function, whichever variable is followed along them.
struct Paths<'a> {
    outline: &'a Outline,
    /// The blocks whose test can go either way, whatever has happened before.
    independent: EntitySet<Block>,
    /// For each variable, its first access in each block that has one.
    first_accesses: SecondaryMap<LocalId, Vec<(Block, Access)>>,
}

impl<'a> Paths<'a> {
    fn new(body: &Body, outline: &'a Outline) -> Paths<'a> {
        let mut mentions = SecondaryMap::<LocalId, usize>::new();
        let mut first_accesses = SecondaryMap::<LocalId, Vec<(Block, Access)>>::new();
        for &block in outline.graph.order() {
            for step in outline.steps_of(block) {
                mentions[step.local] += 1;
                if first_accesses[step.local].last().is_none_or(|&(latest, _)| latest != block) {
                    first_accesses[step.local].push((block, step.access));
                }
            }
        }
        let is_independent = |test: &Test| {
            let mut locals = outline.steps[test.steps.clone()].iter().map(|step| step.local);
            !test.steps.is_empty()
                && locals.all(|local| mentions[local] == 1 && body.parameters.contains(&local))
        };
        let mut independent = EntitySet::new();
        independent.extend(
            outline
                .nodes
                .keys()
                .filter(|&block| outline.nodes[block].test.as_ref().is_some_and(is_independent)),
        );
        Paths { outline, independent, first_accesses }
    }

    /// A read that some branch out of a block that leaves `local` with no value cannot avoid.
    fn forced_read(&self, local: LocalId, leaves_without_value: impl Fn(Block) -> bool) -> Option<Finding> {
        let graph = &self.outline.graph;
        let mut first_access = SecondaryMap::new();
        self.first_accesses[local].iter().for_each(|&(block, access)| first_access[block] = Some(access));
        let mut seen = self.escapes(&first_access);
        // The test nearest to the read explains it best, if there is one.
        let mut origins: Vec<Block> =
            graph.order().iter().rev().copied().filter(|&block| leaves_without_value(block)).collect();
        origins.sort_by_key(|&origin| self.outline.nodes[origin].test.is_none());
        for origin in origins {
            let test = self.outline.nodes[origin].test.as_ref();
            // Cases often cover every value that can occur, for reasons that are not to be seen.
            let doubtful =
                test.and_then(|test| test.unmatched).filter(|_| !self.independent.contains(origin));
            let mut pending: Vec<Block> =
                graph.successors(origin).iter().copied().filter(|&next| Some(next) != doubtful).collect();
            while let Some(block) = pending.pop() {
                match first_access[block] {
                    _ if !seen.insert(block) => {}
                    Some(Access::Read(read)) => {
                        return Some(Finding {
                            local,
                            certainty: Certainty::Sometimes,
                            read,
                            decision: test.map(|test| test.span),
                        });
                    }
                    _ => pending.extend(graph.successors(block)),
                }
            }
        }
        None
    }

    /// The blocks from which control may get to an assignment, or leave the function, before any read.
    fn escapes(&self, first_access: &SecondaryMap<Block, Option<Access>>) -> EntitySet<Block> {
        let graph = &self.outline.graph;
        let is_way_out = |&block: &Block| match first_access[block] {
            Some(access) => !matches!(access, Access::Read(_)),
            None => graph.successors(block).is_empty(),
        };
        let mut pending: Vec<Block> = graph.order().iter().copied().filter(is_way_out).collect();
        let mut escaping_successors = SecondaryMap::<Block, usize>::new();
        let mut escapes = EntitySet::new();
        while let Some(block) = pending.pop() {
            escapes.insert(block);
            for &before in graph.predecessors(block).iter().filter(|&&before| first_access[before].is_none())
            {
                escaping_successors[before] += 1;
                let needed =
                    if self.independent.contains(before) { graph.successors(before).len() } else { 1 };
                if escaping_successors[before] == needed {
                    pending.push(before);
                }
            }
        }
        escapes
    }
}

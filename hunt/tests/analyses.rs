//! The solver, dominators, loops and chains agree with their plain definitions, by paths, on random graphs.

use std::collections::BTreeSet;
use std::sync::Arc;

use hoist_hunt::Random;
use hoist_middle::analysis::loops::Loops;
use hoist_middle::analysis::{
    BitSet, Coverage, Direction, Dominators, FlowGraph, Liveness, Meet, Problem, ReachingDefinitions, Source,
    Transfer, UseDef,
};
use hoist_middle::ir::{
    BinaryOp, Block, Case, Expr, Function, Inst, Op, Position, Switch, Symbol, Type, Var,
};

const GRAPHS: u64 = 1500;
const FACTS: usize = 6;

/// Blocks of assignments with edges anywhere: irreducible graphs, endless loops and unreachable blocks too.
fn random_function(random: &mut Random) -> Function {
    let mut function = Function::new(Symbol::from_u32(0), Arc::default());
    let vars: Vec<Var> = (0..4).map(|_| function.temporary(Type::I32)).collect();
    let blocks: Vec<Block> = (0..random.within(1..=14)).map(|_| function.new_block()).collect();
    function.layout.extend(&blocks);
    for block in function.layout.clone() {
        for _ in 0..random.within(0..=3) {
            let sum = Expr::binary(BinaryOp::Add, random.pick(&vars).into(), random.pick(&vars).into());
            function.append(block, Op::Assign(random.pick(&vars), sum), Position::NONE);
        }
        let cases = (0..random.within(0..=2)).map(|value| Case {
            low: value,
            high: value,
            target: random.pick(&blocks),
        });
        let switch = Switch { cases: cases.collect(), value: vars[0].into(), default: random.pick(&blocks) };
        let terminator = if random.percent(12) { Op::Return(None) } else { Op::Switch(Box::new(switch)) };
        function.append(block, terminator, Position::NONE);
    }
    function
}

fn for_random_graphs(mut check: impl FnMut(&Function, &FlowGraph, &mut Random)) {
    for seed in 0..GRAPHS {
        let mut random = Random::new(seed);
        let function = random_function(&mut random);
        check(&function, &FlowGraph::new(&function), &mut random);
    }
}

fn successors(function: &Function, block: Block) -> Vec<Block> {
    let mut targets = Vec::new();
    function.terminator(block).for_each_target(|target| targets.push(target));
    targets
}

/// Everything that some path from `starts` gets to.
fn closure<T: Copy + Ord>(starts: impl IntoIterator<Item = T>, next: impl Fn(T) -> Vec<T>) -> BTreeSet<T> {
    let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(starts));
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(next(node));
        }
    }
    seen
}

/// The instructions that can run straight after this one.
fn following(function: &Function, inst: Inst) -> Vec<Inst> {
    let block =
        *function.layout.iter().find(|&&block| function[block].insts.contains(&inst)).expect("it is placed");
    match function[block].insts.iter().skip_while(|&&other| other != inst).nth(1) {
        Some(&next) => vec![next],
        None => successors(function, block).into_iter().map(|next| function[next].insts[0]).collect(),
    }
}

/// The instructions that a path from `starts` gets to before it passes an assignment to `var`.
fn before_assignment(function: &Function, starts: Vec<Inst>, var: Var) -> BTreeSet<Inst> {
    closure(starts, |inst| {
        if function[inst].op.defined() == Some(var) { Vec::new() } else { following(function, inst) }
    })
}

#[test]
fn a_dominator_is_on_every_path_from_the_entry() {
    for_random_graphs(|function, graph, _| {
        let dominators = Dominators::new(graph);
        let reachable = closure([function.entry()], |block| successors(function, block));
        assert_eq!(reachable, graph.order().iter().copied().collect());
        for &dominator in &reachable {
            let around = closure([function.entry()], |block| {
                if block == dominator { Vec::new() } else { successors(function, block) }
            });
            for &block in &reachable {
                assert_eq!(
                    dominators.dominates(dominator, block),
                    block == dominator || !around.contains(&block)
                );
            }
        }
        for &block in &reachable {
            let strict = reachable
                .iter()
                .copied()
                .filter(|&other| other != block && dominators.dominates(other, block));
            let closest =
                strict.clone().find(|&near| strict.clone().all(|far| dominators.dominates(far, near)));
            assert_eq!(dominators.parent(block), closest);
        }
    });
}

#[test]
fn a_loop_is_the_natural_loops_of_the_back_edges_to_its_header() {
    for_random_graphs(|function, graph, _| {
        let dominators = Dominators::new(graph);
        let loops = Loops::new(graph, &dominators);
        let is_back_edge = |from, to| dominators.dominates(to, from);
        let latches = |header| {
            graph.predecessors(header).iter().copied().filter(move |&from| is_back_edge(from, header))
        };
        let members = |header| {
            closure(latches(header).chain([header]), |block| {
                if block == header { Vec::new() } else { graph.predecessors(block).to_vec() }
            })
        };
        let headers: Vec<Block> =
            graph.order().iter().copied().filter(|&block| latches(block).next().is_some()).collect();
        assert_eq!(loops.iter().map(|id| loops.header(id)).collect::<Vec<_>>(), headers);
        for id in loops.iter() {
            assert_eq!(loops.blocks(id).iter().copied().collect::<BTreeSet<_>>(), members(loops.header(id)));
            assert!(loops.blocks(id)[0] == loops.header(id));
        }
        for &block in graph.order() {
            let around: Vec<_> =
                loops.iter().rev().filter(|&id| members(loops.header(id)).contains(&block)).collect();
            let by_nesting: Vec<_> =
                std::iter::successors(loops.innermost(block), |&id| loops.parent(id)).collect();
            assert_eq!((&by_nesting, loops.depth(block) as usize), (&around, around.len()));
        }
        let forward = |from| {
            successors(function, from).into_iter().filter(|&to| !is_back_edge(from, to)).collect::<Vec<_>>()
        };
        let has_other_cycle =
            graph.order().iter().any(|&block| closure(forward(block), forward).contains(&block));
        assert_eq!(loops.is_reducible(), !has_other_cycle);
    });
}

fn random_set(random: &mut Random) -> BitSet {
    let mut set = BitSet::with_capacity(FACTS);
    set.extend((0..FACTS).filter(|_| random.percent(25)));
    set
}

/// For each block, whether some path brings the fact to it with that truth. Under a union a fact holds if a
/// path makes it true, and under an intersection unless a path makes it false.
fn some_path_gives(problem: &Problem, graph: &FlowGraph, fact: usize, truth: bool) -> BTreeSet<Block> {
    let forward = problem.direction == Direction::Forward;
    let sources = |block| if forward { graph.predecessors(block) } else { graph.successors(block) };
    let sinks = |block| if forward { graph.successors(block) } else { graph.predecessors(block) }.to_vec();
    let effect = |block| {
        let transfer = &problem.transfers[graph.rank(block)];
        if transfer.generated[fact] { Some(true) } else { transfer.killed[fact].then_some(false) }
    };
    let blocks = || graph.order().iter().copied();
    let at_boundary = blocks().filter(|&block| sources(block).is_empty() && problem.boundary[fact] == truth);
    let after_effect = blocks().filter(|&block| effect(block) == Some(truth)).flat_map(sinks);
    closure(
        at_boundary.chain(after_effect),
        |block| if effect(block).is_none() { sinks(block) } else { Vec::new() },
    )
}

#[test]
fn the_solver_gives_the_meet_over_all_paths() {
    for_random_graphs(|_, graph, random| {
        let transfer = |_| Transfer { generated: random_set(random), killed: random_set(random) };
        let problem = Problem {
            transfers: graph.order().iter().map(transfer).collect(),
            direction: random.pick(&[Direction::Forward, Direction::Backward]),
            meet: random.pick(&[Meet::Union, Meet::Intersection]),
            boundary: random_set(random),
        };
        let solution = problem.solve(&graph.whole());
        let inputs =
            if problem.direction == Direction::Forward { solution.entering } else { solution.leaving };
        for fact in 0..FACTS {
            let decisive = problem.meet == Meet::Union;
            let reached = some_path_gives(&problem, graph, fact, decisive);
            for (block, input) in graph.order().iter().zip(&inputs) {
                assert_eq!(input[fact], reached.contains(block) == decisive);
            }
        }
    });
}

#[test]
fn a_variable_is_live_if_a_path_reads_it_before_assigning_it() {
    for_random_graphs(|function, graph, random| {
        let liveness = Liveness::new(function, graph, random.pick(&[Coverage::Complete, Coverage::Sparse]));
        for (&block, var) in
            graph.order().iter().flat_map(|block| function.vars.keys().map(move |var| (block, var)))
        {
            let mut read = false;
            for inst in before_assignment(function, vec![function[block].insts[0]], var) {
                function.for_each_use(inst, |used| read |= used == var);
            }
            assert_eq!(liveness.is_live_in(block, var), read);
        }
    });
}

#[test]
fn a_definition_reaches_where_a_path_brings_it() {
    for_random_graphs(|function, graph, _| {
        let analysis = ReachingDefinitions::new(function, &graph.whole());
        let solution = analysis.problem(function, &graph.whole()).solve(&graph.whole());
        let chains = UseDef::new(function, graph, &Dominators::new(graph));
        for (bit, &definition) in analysis.definitions().iter().enumerate() {
            let var = function[definition].op.defined().expect("a definition assigns");
            let reached = before_assignment(function, following(function, definition), var);
            for (&block, entering) in graph.order().iter().zip(&solution.entering) {
                assert_eq!(entering[bit], reached.contains(&function[block].insts[0]));
                for &inst in &function[block].insts {
                    let Some(def) = chains.def_of(inst, var) else { continue };
                    assert_eq!(
                        chains.reaching(def).contains(&Source::Inst(definition)),
                        reached.contains(&inst)
                    );
                }
            }
        }
    });
}

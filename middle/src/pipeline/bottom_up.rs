//! Runs a phase on callees before their callers, so that what gets inlined is already optimized.
//!
//! A function waits only for those that it might inline. Where they form a cycle, the call to the largest
//! is the one given up. The order depends on the module alone, and so does the result.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use super::{Program, Runner, Stage};
use crate::Options;
use crate::analysis::References;
use crate::ir::{Module, Symbol};
use crate::passes::{Callee, Candidate};

pub(super) fn run_phase(runner: &Runner<'_>, phase: &[Stage], module: &mut Module) {
    let references = References::new(module);
    let candidates: Vec<Option<Candidate>> = (module.functions.iter())
        .map(|function| Candidate::new(function, &module.symbols, &references, runner.options))
        .collect();
    let order = Order::new(module, &references, &candidates);
    let names: Vec<Symbol> = module.functions.iter().map(|function| function.symbol).collect();
    let waiting: Vec<_> = module.functions.iter_mut().map(|function| Mutex::new(Some(function))).collect();
    let finished: Vec<OnceLock<Option<Callee<'_>>>> = waiting.iter().map(|_| OnceLock::new()).collect();
    let symbols = &module.symbols;
    order.run(runner.options, &|index| {
        let function = waiting[index].lock().ok().and_then(|mut slot| slot.take()).expect("it runs once");
        // Inlining a callee can turn one of its calls through a pointer into a direct one.
        let direct = &order.callees[index];
        let indirect = direct
            .iter()
            .flat_map(|&callee| &order.callees[callee])
            .filter(|&&next| references.is_addressed(names[next]));
        let callees = direct
            .iter()
            .chain(indirect)
            .filter_map(|&callee| Some((names[callee], finished[callee].get()?.as_ref()?)));
        let program = Program { symbols, options: runner.options, callees: callees.collect() };
        runner.run_on_function(phase, function, &program);
        let function = &*function;
        finished[index].get_or_init(|| Callee::new(function, candidates[index]?, symbols));
    });
}

/// The edges of the call graph that are waited for. They form no cycle.
struct Order {
    callees: Vec<Vec<usize>>,
    callers: Vec<Vec<usize>>,
    unfinished_callees: Vec<AtomicUsize>,
}

impl Order {
    fn new(module: &Module, references: &References, candidates: &[Option<Candidate>]) -> Order {
        let (count, indexes) = (candidates.len(), module.function_indexes());
        let mut callers = vec![Vec::new(); count];
        for caller in 0..count {
            let named = references.named_by(caller).iter().filter_map(|&symbol| indexes[symbol]);
            named
                .filter(|&callee| callee != caller && candidates[callee].is_some())
                .for_each(|callee| callers[callee].push(caller));
        }
        let mut by_priority: Vec<usize> = (0..count).collect();
        by_priority.sort_by_key(|&index| candidates[index].map(Candidate::priority));
        let mut callees: Vec<Vec<usize>> = vec![Vec::new(); count];
        let mut is_awaited = vec![false; count];
        let mut below = vec![usize::MAX; count];
        for callee in by_priority {
            // Only a caller that is itself waited for can close a cycle.
            let mut worklist =
                Vec::from_iter(callers[callee].iter().any(|&caller| is_awaited[caller]).then_some(callee));
            while let Some(next) = worklist.pop() {
                if std::mem::replace(&mut below[next], callee) != callee {
                    worklist.extend(&callees[next]);
                }
            }
            callers[callee].retain(|&caller| below[caller] != callee);
            callers[callee].iter().for_each(|&caller| callees[caller].push(callee));
            is_awaited[callee] = true;
        }
        let unfinished_callees = callees.iter().map(|callees| AtomicUsize::new(callees.len())).collect();
        Order { callees, callers, unfinished_callees }
    }

    fn run(&self, options: &Options, task: &(dyn Fn(usize) + Sync)) {
        let mut ready: Vec<usize> =
            (0..self.callees.len()).filter(|&index| self.callees[index].is_empty()).collect();
        if options.pass_limit.is_none() {
            return rayon::scope(|scope| ready.into_iter().for_each(|index| self.spawn(scope, index, task)));
        }
        while let Some(index) = ready.pop() {
            task(index);
            ready.extend(self.finish(index));
        }
    }

    fn spawn<'s>(&'s self, scope: &rayon::Scope<'s>, index: usize, task: &'s (dyn Fn(usize) + Sync)) {
        scope.spawn(move |scope| {
            task(index);
            self.finish(index).for_each(|caller| self.spawn(scope, caller, task));
        });
    }

    /// The callers that were waiting for this function alone.
    fn finish(&self, index: usize) -> impl Iterator<Item = usize> + '_ {
        let callers = self.callers[index].iter().copied();
        callers.filter(|&caller| self.unfinished_callees[caller].fetch_sub(1, Ordering::AcqRel) == 1)
    }
}

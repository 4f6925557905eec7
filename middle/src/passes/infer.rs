//! Infers what the source left unsaid: which functions are `pure` or `const`, which internal objects no
//! stray pointer can reach, and which of those are never written.

use cranelift_entity::EntitySet;
use rayon::prelude::*;

use crate::Options;
use crate::analysis::{Aliases, FlowGraph, Footprint, Object, References};
use crate::ir::{Definition, Function, Inst, Module, Op, Purity, Symbol, SymbolKind, Symbols};

/// Purity climbs one level of the call graph in each round.
const ROUNDS: usize = 3;

/// The C library's functions that touch only `errno`. Those of `<math.h>` also come with an `f` at the end.
const SETTING_ERRNO: &[&str] = &[
    "malloc", "calloc", "sqrt", "cbrt", "hypot", "pow", "exp", "exp2", "expm1", "log", "log2", "log10",
    "log1p", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "fmod", "ldexp",
];

pub(super) fn run(module: &mut Module, options: &Options) {
    for symbol in module.symbols.values_mut().filter(|symbol| symbol.is_from_library()) {
        let name = symbol.linker_name().strip_suffix('f').unwrap_or(symbol.linker_name());
        if SETTING_ERRNO.contains(&name) {
            symbol.attributes.purity = symbol.attributes.purity.max(Purity::SetsErrno);
        }
    }
    super::sincos::declare(&mut module.symbols);
    infer_for_objects(module);
    for _ in 0..ROUNDS {
        let symbols = &module.symbols;
        let purer: Vec<(Symbol, Purity)> = (module.functions.par_iter())
            .filter(|function| symbols[function.symbol].is_final(options.interposable))
            .filter(|function| symbols[function.symbol].attributes.purity == Purity::Impure)
            .filter_map(|function| Some((function.symbol, purity(function, symbols)?)))
            .collect();
        purer.iter().for_each(|&(symbol, purity)| module.symbols[symbol].attributes.purity = purity);
        if purer.is_empty() {
            break;
        }
    }
}

/// `None` if the function has effects, or has a loop, which might never end.
fn purity(function: &Function, symbols: &Symbols) -> Option<Purity> {
    let is_quiet = |inst: Inst| match function[inst].op {
        Op::Trap => false,
        ref op => op.is_terminator() || !function.effects(inst, symbols).observable,
    };
    if !function.instructions().all(is_quiet) {
        return None;
    }
    let graph = FlowGraph::new(function);
    if graph.order().iter().any(|&block| graph.is_retreat_target(block)) {
        return None;
    }
    let aliases = Aliases::new(function, symbols);
    let is_private = |footprint: Footprint| {
        let is_own = |object| matches!(object, Object::Slot(_)) || aliases.is_constant(object);
        !footprint.shared && footprint.locations.iter().all(|location| is_own(location.object))
    };
    let reads = |inst| {
        let footprint = aliases.reads(function, inst)?;
        Some(Footprint { shared: footprint.shared && !function[inst].op.is_terminator(), ..footprint })
    };
    let writes_nothing =
        function.instructions().filter_map(|inst| aliases.writes(function, inst)).all(is_private);
    let reads_nothing =
        !function.float_environment.rounding && function.instructions().filter_map(reads).all(is_private);
    writes_nothing.then_some(if reads_nothing { Purity::Const } else { Purity::Pure })
}

fn infer_for_objects(module: &mut Module) {
    let references = References::new(module);
    let is_candidate = |symbol| !references.is_exposed(symbol) && module.symbols[symbol].data().is_some();
    let uses: Vec<(Symbol, Use)> = (module.functions.par_iter().enumerate())
        .filter(|&(index, _)| references.named_by(index).iter().any(|&symbol| is_candidate(symbol)))
        .flat_map_iter(|(_, function)| uses_of_objects(function, &module.symbols))
        .collect();
    let (mut escaped, mut written) = (EntitySet::new(), EntitySet::new());
    for (symbol, kind) in uses {
        if kind == Use::Escapes { &mut escaped } else { &mut written }.insert(symbol);
    }
    for (symbol, data) in module.symbols.iter_mut() {
        if let Definition::Data(content) = &mut data.definition
            && !references.is_exposed(symbol)
            && !escaped.contains(symbol)
        {
            data.attributes.confined = true;
            // A large zeroed object takes no room in the file only while it is writable.
            let is_dense = content.size <= content.bytes.len() as u64 + 4096;
            content.read_only |= !written.contains(symbol) && is_dense && data.kind == SymbolKind::Data;
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Escapes,
    /// It is written, or is volatile.
    Changes,
}

fn uses_of_objects(function: &Function, symbols: &Symbols) -> Vec<(Symbol, Use)> {
    let aliases = Aliases::new(function, symbols);
    let mut uses: Vec<(Object, Use)> = aliases.escaped().map(|object| (object, Use::Escapes)).collect();
    for inst in function.instructions() {
        let written = aliases.writes(function, inst).into_iter().flat_map(|footprint| footprint.locations);
        let volatile = aliases.location(function, inst).filter(|location| location.access.volatile);
        uses.extend(written.chain(volatile).map(|location| (location.object, Use::Changes)));
    }
    let of_symbol = |(object, kind)| match object {
        Object::Symbol(symbol) => Some((symbol, kind)),
        _ => None,
    };
    uses.into_iter().filter_map(of_symbol).collect()
}

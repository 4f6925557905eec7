//! Drops the internal functions and objects that nothing needs. Their symbols stay, as imports that nothing names.

use crate::Options;
use crate::analysis::References;
use crate::ir::{Definition, Linkage, Module};

pub(super) fn run(module: &mut Module, _: &Options) {
    let needed = References::new(module).reachable(module);
    module.functions.retain(|function| needed.contains(function.symbol));
    for (_, data) in module.symbols.iter_mut().filter(|&(symbol, _)| !needed.contains(symbol)) {
        (data.definition, data.linkage) = (Definition::Import, Linkage::External);
    }
}

//! Which functions name which symbols: the call graph, and whose address is taken.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{Definition, Function, Linkage, Module, Op, Operand, Symbol};

/// How a module's symbols are referred to.
#[derive(Clone, Debug, Default)]
pub(crate) struct References {
    /// The symbols that each function names, sorted, in the order of the module's functions.
    named: Vec<Vec<Symbol>>,
    calls: SecondaryMap<Symbol, u32>,
    /// Those that code uses as a value.
    addressed: EntitySet<Symbol>,
    /// Those that data points to, or that can be reached from outside the module's code.
    exposed: EntitySet<Symbol>,
}

impl References {
    pub(crate) fn new(module: &Module) -> References {
        let mut references = References::default();
        for function in &module.functions {
            references.scan(function);
        }
        references.exposed.extend(roots(module));
        references
            .exposed
            .extend(module.symbols.keys().flat_map(|symbol| named_by_definition(module, symbol)));
        references
    }

    fn scan(&mut self, function: &Function) {
        let mut named = Vec::new();
        for inst in function.instructions() {
            let op = &function[inst].op;
            let mut is_callee = matches!(op, Op::Call(_));
            op.for_each_operand(|operand| {
                let is_callee = std::mem::take(&mut is_callee);
                if let Operand::Symbol(symbol) = *operand {
                    named.push(symbol);
                    if is_callee {
                        self.calls[symbol] += 1;
                    } else {
                        self.addressed.insert(symbol);
                    }
                }
            });
        }
        named.sort_unstable();
        named.dedup();
        self.named.push(named);
    }

    /// The symbols that the module's function with that index names.
    pub(crate) fn named_by(&self, function: usize) -> &[Symbol] {
        &self.named[function]
    }

    /// Whether anything but the module's own instructions can refer to the symbol.
    pub(crate) fn is_exposed(&self, symbol: Symbol) -> bool {
        self.exposed.contains(symbol)
    }

    /// Whether an instruction uses the symbol in any other way than by calling it.
    pub(crate) fn is_addressed(&self, symbol: Symbol) -> bool {
        self.addressed.contains(symbol)
    }

    /// How many calls name the function, if it can be reached in no other way.
    pub(crate) fn all_calls(&self, function: Symbol) -> Option<u32> {
        (!self.is_exposed(function) && !self.is_addressed(function)).then(|| self.calls[function])
    }

    /// The symbols that the object file needs.
    pub(crate) fn reachable(&self, module: &Module) -> EntitySet<Symbol> {
        let indexes = module.function_indexes();
        let mut reached = EntitySet::new();
        let mut worklist: Vec<Symbol> = roots(module).collect();
        while let Some(symbol) = worklist.pop() {
            if reached.insert(symbol) {
                worklist.extend(named_by_definition(module, symbol));
                worklist.extend(indexes[symbol].map_or(&[][..], |index| self.named_by(index)));
            }
        }
        reached
    }
}

/// The symbols that something outside the module may use.
fn roots(module: &Module) -> impl Iterator<Item = Symbol> + '_ {
    let visible = module.symbols.iter().filter(|(_, data)| {
        data.attributes.used
            || data.section.is_some()
            || !matches!(data.linkage, Linkage::Internal | Linkage::InlineOnly)
    });
    let hooks = module.constructors.iter().chain(&module.destructors);
    visible.map(|(symbol, _)| symbol).chain(hooks.map(|hook| hook.function))
}

fn named_by_definition(module: &Module, symbol: Symbol) -> impl Iterator<Item = Symbol> + '_ {
    let (relocations, original) = match &module.symbols[symbol].definition {
        Definition::Data(data) => (&data.relocations[..], None),
        Definition::Alias(original) => (&[][..], Some(*original)),
        Definition::Import | Definition::Function => (&[][..], None),
    };
    relocations.iter().map(|relocation| relocation.symbol).chain(original)
}

//! Lowering: from the typed tree to unoptimized IR.
//!
//! Only what the object file needs is lowered, so an unused `static inline` function costs nothing
//! here. Once `symbols` has named every entity, the functions are independent and are lowered on
//! all cores, each by a `function::Lowerer` to which the other files add their methods.
//!
//! Every later stage takes time in proportion to the number of instructions, so the code is compact
//! from the start: a scalar whose address is never taken is a variable, a condition is a branch, and
//! members and subscripts fold into `base[offset]` addresses.

mod access;
mod aggregate;
mod arithmetic;
mod asm;
mod assignment;
mod bit_field;
mod builder;
mod builtin;
mod call;
mod complex;
mod condition;
mod copy;
mod debug;
mod empty_asm;
mod expression;
mod function;
mod guard;
mod initializer;
mod place;
mod representation;
mod statement;
mod symbols;
mod vector;

use cranelift_entity::PrimaryMap;
use hoist_middle::ir::Module;
use rayon::prelude::*;

use crate::intern::Interner;
use crate::options::Options;
use crate::typed::{Body, Definition, Entity, EntityId, TranslationUnit};
use crate::types::Types;
use access::FieldNumbers;
use debug::DebugTables;
use symbols::SymbolTable;

type Entities = PrimaryMap<EntityId, Entity>;

/// What the lowering of every function reads.
struct Unit<'a> {
    options: &'a Options,
    names: &'a Interner,
    types: &'a Types,
    entities: &'a Entities,
    symbols: &'a SymbolTable,
    fields: FieldNumbers,
    debug: Option<DebugTables>,
}

/// Lowers a translation unit in which the checker found no error.
pub(crate) fn lower(unit: TranslationUnit, names: &Interner, options: &Options) -> Module {
    let needed = unit.needed_entities();
    let TranslationUnit { types, mut entities, assembly, reserved_registers } = unit;
    let mut symbols = SymbolTable::new(&entities, &needed, &types, names, options);
    let debug = options.debug_info.then(|| DebugTables::new(&entities, &symbols, &types, names));
    let bodies = take_definitions(&mut entities, &mut symbols);

    let fields = FieldNumbers::new(&types);
    let unit = Unit { options, names, types: &types, entities: &entities, symbols: &symbols, fields, debug };
    let mut module = Module::default();
    module.target = Some(options.target);
    module.functions = bodies.into_par_iter().map(|(id, body)| function::lower(&unit, id, &body)).collect();
    module.constructors = symbols.hooks(&entities, |attributes| attributes.constructor);
    module.destructors = symbols.hooks(&entities, |attributes| attributes.destructor);
    module.assembly = assembly.into_iter().map(|(text, _)| text).collect();
    module.reserved_registers = reserved_registers;
    module.debug = unit.debug.map(DebugTables::finish);
    module.symbols = symbols.finish();
    module
}

/// Moves each needed definition out of its entity: data to its symbol, and a body to the list
/// returned, so that each can be freed as soon as it is lowered.
fn take_definitions(entities: &mut Entities, symbols: &mut SymbolTable) -> Vec<(EntityId, Box<Body>)> {
    let mut bodies = Vec::new();
    for (id, entity) in entities.iter_mut() {
        match std::mem::replace(&mut entity.definition, Definition::None) {
            _ if symbols.get(id).is_none() => {}
            Definition::None => {}
            Definition::Function(body) => bodies.push((id, body)),
            Definition::Data(data) => symbols.define_data(id, data),
            Definition::Alias(target) => symbols.define_alias(id, target),
        }
    }
    bodies
}

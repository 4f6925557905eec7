//! Under `-g`, describes the source's types, variables and scopes for a debugger.

use std::sync::Arc;

use cranelift_entity::{EntityRef, PrimaryMap};
use hoist_middle::ir::Inst;
use hoist_middle::ir::debug::{
    self, Encoding, FunctionInfo, ModuleInfo, Qualifier, Scope, SourceType, TypeId, Variable,
};
use rustc_hash::FxHashMap;

use super::Entities;
use super::function::{Lowerer, Storage};
use super::symbols::SymbolTable;
use crate::intern::{Interner, Name};
use crate::typed::{Definition, EntityId, Linkage, LocalId};
use crate::types::{
    ArrayLength, EnumId, IntegerKind, Member, Qualifiers, RecordId, RecordKind, SignatureForm, Type,
    TypeKind, Types,
};

const QUALIFIERS: [(Qualifiers, Qualifier); 4] = [
    (Qualifiers::CONST, Qualifier::Const),
    (Qualifiers::VOLATILE, Qualifier::Volatile),
    (Qualifiers::RESTRICT, Qualifier::Restrict),
    (Qualifiers::ATOMIC, Qualifier::Atomic),
];

/// What is described before any function is lowered, so that the functions share no changing state.
pub(super) struct DebugTables {
    module: ModuleInfo,
    /// The type of every function, static object and named local.
    type_ids: FxHashMap<Type, TypeId>,
    static_locals: FxHashMap<EntityId, Vec<Variable>>,
}

impl DebugTables {
    pub(super) fn new(
        entities: &Entities,
        symbols: &SymbolTable,
        types: &Types,
        names: &Interner,
    ) -> DebugTables {
        let mut table = TypeTable {
            types,
            names,
            ids: FxHashMap::default(),
            entries: PrimaryMap::new(),
            pending: Vec::new(),
        };
        let mut globals = Vec::new();
        let mut static_locals: FxHashMap<EntityId, Vec<Variable>> = FxHashMap::default();
        for (id, entity) in entities {
            let (Some(symbol), Some(name)) = (symbols.get(id), entity.name) else { continue };
            match &entity.definition {
                Definition::None | Definition::Alias(_) => {}
                Definition::Function(body) => {
                    table.id(entity.ty);
                    for local in body.locals.values().filter(|local| local.name.is_some()) {
                        table.id(local.ty);
                    }
                }
                Definition::Data(_) => {
                    let list = match entity.linkage {
                        Linkage::None(Some(function)) => static_locals.entry(function).or_default(),
                        _ => &mut globals,
                    };
                    list.push(Variable {
                        name: names.text(name).to_owned(),
                        ty: table.id(entity.ty),
                        position: entity.span.position(),
                        storage: debug::Storage::Symbol(symbol),
                    });
                }
            }
        }
        table.describe_pending();
        DebugTables {
            module: ModuleInfo { types: table.entries, globals },
            type_ids: table.ids,
            static_locals,
        }
    }

    pub(super) fn finish(self) -> ModuleInfo {
        self.module
    }
}

/// Numbers types when they are first mentioned and describes them afterwards, since they form cycles.
struct TypeTable<'a> {
    types: &'a Types,
    names: &'a Interner,
    ids: FxHashMap<Type, TypeId>,
    entries: PrimaryMap<TypeId, SourceType>,
    pending: Vec<(Type, TypeId)>,
}

impl TypeTable<'_> {
    fn id(&mut self, ty: Type) -> TypeId {
        *self.ids.entry(ty).or_insert_with(|| {
            let id = self.entries.push(SourceType::Void);
            self.pending.push((ty, id));
            id
        })
    }

    fn describe_pending(&mut self) {
        while let Some((ty, id)) = self.pending.pop() {
            self.entries[id] = self.describe(ty);
        }
    }

    fn text(&self, name: Name) -> String {
        self.names.text(name).to_owned()
    }

    fn describe(&mut self, ty: Type) -> SourceType {
        let typedef = self.types.decoration(ty).typedef;
        // An array's qualifiers are its elements', and a typedef's own are described with its target.
        let implied = match typedef {
            Some((_, target)) => target.qualifiers(),
            None if self.types.is_array(ty) => ty.qualifiers(),
            None => Qualifiers::NONE,
        };
        let written = ty.qualifiers().without(implied);
        if let Some(&(flag, qualifier)) = QUALIFIERS.iter().find(|&&(flag, _)| written.contains(flag)) {
            let rest = ty.unqualified().with(ty.qualifiers().without(flag));
            return SourceType::Qualified(qualifier, self.id(rest));
        }
        if let Some((name, target)) = typedef {
            return SourceType::Typedef(self.text(name), self.id(target));
        }
        match self.types.kind(ty) {
            TypeKind::Error | TypeKind::Void => SourceType::Void,
            TypeKind::Nullptr => SourceType::Pointer(self.id(Type::VOID)),
            TypeKind::Pointer(pointee) => SourceType::Pointer(self.id(pointee)),
            TypeKind::Integer(_) | TypeKind::Float(_) | TypeKind::Complex(_) => self.base(ty),
            TypeKind::Array(element, length) => {
                let length = if let ArrayLength::Fixed(length) = length { Some(length) } else { None };
                SourceType::Array(self.id(element.with(ty.qualifiers())), length)
            }
            TypeKind::Vector(element, lanes) => SourceType::Vector(self.id(element), lanes.into()),
            TypeKind::Record(id) => self.record(id),
            TypeKind::Enum(id) => self.enumeration(id),
            TypeKind::Function(_) => self.function(ty),
        }
    }

    fn base(&self, ty: Type) -> SourceType {
        let spelling = |ty| match self.types.kind(ty) {
            TypeKind::Float(kind) => kind.spelling(),
            _ => self.types.integer_kind(ty).map_or("", IntegerKind::spelling),
        };
        let (name, encoding) = match self.types.kind(ty) {
            TypeKind::Complex(part) => (format!("complex {}", spelling(part)), Encoding::Complex),
            TypeKind::Float(_) => (spelling(ty).to_owned(), Encoding::Float),
            _ if self.types.is_bool(ty) => (spelling(ty).to_owned(), Encoding::Boolean),
            _ if self.types.is_signed(ty) => (spelling(ty).to_owned(), Encoding::Signed),
            _ => (spelling(ty).to_owned(), Encoding::Unsigned),
        };
        SourceType::Base { name, size: self.types.size(ty).unwrap_or(0), encoding }
    }

    fn record(&mut self, id: RecordId) -> SourceType {
        let record = self.types.record(id);
        let is_padding = |member: &Member| member.name.is_none() && member.bit_field.is_some();
        let members =
            record.members.iter().filter(|member| !is_padding(member)).map(|member| debug::Member {
                name: member.name.map(|name| self.text(name)),
                ty: self.id(member.ty),
                bit_offset: member.offset.wrapping_mul(8)
                    + member.bit_field.map_or(0, |field| field.shift.into()),
                bit_width: member.bit_field.map(|field| field.width.into()),
            });
        SourceType::Record {
            members: members.collect(),
            name: record.tag.map(|tag| self.text(tag)),
            is_union: record.kind == RecordKind::Union,
            size: record.is_complete.then_some(record.size),
        }
    }

    fn enumeration(&mut self, id: EnumId) -> SourceType {
        let enumeration = self.types.enumeration(id);
        SourceType::Enumeration {
            name: enumeration.tag.map(|tag| self.text(tag)),
            underlying: self.id(enumeration.underlying.map_or(Type::UNSIGNED, Type::integer)),
            enumerators: enumeration
                .enumerators
                .iter()
                .map(|&(name, value)| (self.text(name), value))
                .collect(),
        }
    }

    fn function(&mut self, ty: Type) -> SourceType {
        let signature = self.types.signature(ty).expect("the type is a function's");
        SourceType::Function {
            result: self.id(signature.result),
            parameters: signature
                .is_prototype()
                .then(|| signature.parameters.iter().map(|&ty| self.id(ty)).collect()),
            variadic: signature.form == SignatureForm::Variadic,
        }
    }
}

impl Lowerer<'_> {
    /// Runs `lower` on the statements of a block that declares `locals`.
    pub(super) fn in_scope(&mut self, locals: &[LocalId], lower: impl FnOnce(&mut Self)) {
        if self.unit.debug.is_none() || locals.iter().all(|&id| self.body.locals[id].name.is_none()) {
            return lower(self);
        }
        let siblings = std::mem::take(&mut self.scopes);
        let start = self.builder.function.insts.next_key();
        lower(self);
        let children = std::mem::replace(&mut self.scopes, siblings);
        let insts = start..self.builder.function.insts.next_key();
        let variables = self.describe_locals(locals);
        self.scopes.push(Scope { insts, variables, children });
    }

    /// Describes those of `locals` that have a name and that the code mentions.
    fn describe_locals(&self, locals: &[LocalId]) -> Vec<Variable> {
        let describe = |&id: &LocalId| {
            let local = &self.body.locals[id];
            Some(Variable {
                name: self.unit.names.text(local.name?).to_owned(),
                ty: self.unit.debug.as_ref()?.type_ids[&local.ty],
                position: local.span.position(),
                storage: match self.storage[id]? {
                    Storage::Variable(var) => debug::Storage::Var(var),
                    Storage::Slot(slot) => debug::Storage::Slot(slot),
                    Storage::Allocated { address, .. } => debug::Storage::Behind(address),
                },
            })
        };
        locals.iter().filter_map(describe).collect()
    }

    pub(super) fn describe_function(&mut self, id: EntityId) {
        let entity = &self.unit.entities[id];
        let (Some(tables), Some(name)) = (&self.unit.debug, entity.name) else { return };
        let insts = Inst::new(0)..self.builder.function.insts.next_key();
        // A lone scope that holds the whole body is the function's own, up to its closing brace.
        let is_whole = self.scopes.len() == 1 && self.body.top_level.len() == 1;
        let mut body = match self.scopes.pop_if(|_| is_whole) {
            Some(outermost) => Scope { insts, ..outermost },
            None => Scope { insts, variables: Vec::new(), children: std::mem::take(&mut self.scopes) },
        };
        body.variables.extend(tables.static_locals.get(&id).into_iter().flatten().cloned());
        self.builder.function.debug = Some(Arc::new(FunctionInfo {
            name: self.unit.names.text(name).to_owned(),
            ty: tables.type_ids[&entity.ty],
            parameters: self.describe_locals(&self.body.parameters),
            body,
        }));
    }
}

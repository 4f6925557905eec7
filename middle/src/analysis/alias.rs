//! Which memory accesses may touch the same bytes.
//!
//! Each pointer variable is traced, without regard to flow, to the one object that it points into, if
//! there is just one. Distinct objects never overlap, and one whose address never escapes cannot be
//! reached by a call or through a pointer of unknown origin. Beyond that, offsets from a common base, and
//! the source language's classes and fields, tell accesses apart.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::ir::{
    AbiType, Access, Address, BinaryOp, Call, Destination, Expr, Function, Inst, Op, Operand, Parameter,
    Primitive, PrimitiveCall, Purity, Slot, Symbol, Symbols, Type, Var,
};

/// What a pointer points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Object {
    Slot(Slot),
    Symbol(Symbol),
    /// What a `restrict` parameter points to.
    Restricted(Var),
    /// What an allocating call returned.
    Fresh(Inst),
    /// What a plain parameter points to, which existed before this call did.
    Argument,
    /// The C library's `errno`, an `i32`.
    Errno,
    /// Anything whose address has escaped.
    Unknown,
}

impl Object {
    /// Whether it has a declared type, which no store can change. A slot may hold several objects in turn.
    pub(crate) fn is_declared(self) -> bool {
        matches!(self, Object::Symbol(_))
    }
}

/// The bytes that one access touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub(crate) object: Object,
    base: Operand,
    /// The distance from `base` and the size, if both are constant.
    pub(crate) extent: Option<(i64, u64)>,
    pub(crate) access: Access,
    /// The type of a single load or store.
    ty: Option<Type>,
}

impl Location {
    /// The pointer that the address is measured from.
    pub(crate) fn base(&self) -> Operand {
        self.base
    }

    /// Whether it has all the bytes of `other`, given that a base has the same value in both.
    pub(crate) fn contains(&self, other: &Location) -> bool {
        let ends = |(start, size): (i64, u64)| (i128::from(start), i128::from(start) + i128::from(size));
        let (Some(outer), Some(inner)) = (self.extent.map(ends), other.extent.map(ends)) else {
            return false;
        };
        self.base == other.base && outer.0 <= inner.0 && inner.1 <= outer.1
    }

    /// The same bytes, with nothing said of their type.
    pub(crate) fn of_any_type(self) -> Location {
        Location { access: Access::default(), ty: None, ..self }
    }

    /// One address accessed in two ways, keeping only what both say of it.
    pub(crate) fn either(self, other: Location) -> Location {
        Location { access: if self.access == other.access { self.access } else { Access::default() }, ..self }
    }
}

/// The memory that an instruction may read, or may write.
#[derive(Clone, Debug, Default)]
pub(crate) struct Footprint {
    /// Whether it includes all that code outside this function can reach.
    pub(crate) shared: bool,
    pub(crate) locations: SmallVec<[Location; 1]>,
}

/// What each pointer of a function may point to. It stays true while passes only move, copy or delete
/// instructions; a variable that it has not seen may point anywhere.
#[derive(Clone, Debug)]
pub struct Aliases<'a> {
    symbols: &'a Symbols,
    /// `None` for a variable that is never given an address.
    pointee: Vec<Option<Object>>,
    escaped: FxHashSet<Object>,
}

impl<'a> Aliases<'a> {
    /// Traces the function's pointers.
    pub fn new(function: &Function, symbols: &'a Symbols) -> Aliases<'a> {
        let mut aliases =
            Aliases { symbols, pointee: vec![None; function.vars.len()], escaped: FxHashSet::default() };
        for parameter in &function.parameters {
            match *parameter {
                Parameter::Var(var) => aliases.pointee[var.index()] = Some(Object::Argument),
                Parameter::Restrict(var) => aliases.pointee[var.index()] = Some(Object::Restricted(var)),
                Parameter::Slot(_) => {}
            }
        }
        aliases.trace(function);
        for inst in function.instructions() {
            aliases.note_escapes(function, &function[inst].op);
        }
        function.live_on_exit.iter().for_each(|&var| aliases.escape(var.into()));
        aliases
    }

    fn trace(&mut self, function: &Function) {
        let mut flows: Vec<(Var, Var)> = Vec::new();
        for inst in function.instructions() {
            let op = &function[inst].op;
            let Some(to) = op.defined().filter(|&var| function[var].ty == Type::Ptr) else { continue };
            let sources: &[Operand] = match op {
                Op::Assign(_, Expr::Copy(from) | Expr::Binary(BinaryOp::Add | BinaryOp::Sub, _, from, _)) => {
                    &[*from]
                }
                Op::Assign(_, Expr::Select(_, then, otherwise)) => &[*then, *otherwise],
                _ => {
                    self.merge(to, if self.allocates(op) { Object::Fresh(inst) } else { Object::Unknown });
                    &[]
                }
            };
            for &source in sources {
                match source {
                    Operand::Var(from) => flows.push((from, to)),
                    // A null pointer points into nothing, unless an offset makes an address of it.
                    _ if source.as_int() == Some(0) && !matches!(op, Op::Assign(_, Expr::Binary(..))) => {}
                    _ => drop(self.merge(to, self.object(source))),
                }
            }
        }
        flows.sort_unstable();
        let mut worklist: Vec<Var> = flows.iter().map(|&(from, _)| from).collect();
        worklist.dedup();
        while let Some(from) = worklist.pop() {
            let Some(object) = self.pointee[from.index()] else { continue };
            let outgoing = flows[flows.partition_point(|flow| flow.0 < from)..].iter();
            for &(_, to) in outgoing.take_while(|flow| flow.0 == from) {
                if self.merge(to, object) {
                    worklist.push(to);
                }
            }
        }
    }

    fn allocates(&self, op: &Op) -> bool {
        match op {
            Op::Call(call) => {
                matches!(call.callee, Operand::Symbol(callee) if self.symbols[callee].attributes.allocates)
            }
            Op::Primitive(call) => call.primitive == Primitive::Alloca,
            _ => false,
        }
    }

    /// Lets `var` point into `object` too, and says whether that is news. Objects that are mixed up escape.
    fn merge(&mut self, var: Var, object: Object) -> bool {
        let old = self.pointee[var.index()];
        let new = match old {
            Some(old) if old != object => {
                self.escaped.extend([old, object]);
                Object::Unknown
            }
            _ => object,
        };
        self.pointee[var.index()] = Some(new);
        old != Some(new)
    }

    fn note_escapes(&mut self, function: &Function, op: &Op) {
        match op {
            Op::Assign(_, Expr::Convert(_, pointer)) | Op::Store(_, pointer, _) => self.escape(*pointer),
            Op::Call(call) => {
                let arguments = call.arguments.iter().zip(&call.signature.parameters);
                arguments
                    .filter(|(_, ty)| matches!(ty, AbiType::Scalar(..)))
                    .for_each(|(&value, _)| self.escape(value));
            }
            Op::Primitive(call) if !is_memory_primitive(call) => {
                call.arguments.iter().for_each(|&value| self.escape(value))
            }
            Op::Return(Some(value)) if matches!(function.signature.result, Some(AbiType::Scalar(..))) => {
                self.escape(*value)
            }
            _ => {}
        }
    }

    fn escape(&mut self, pointer: Operand) {
        let object = self.object(pointer);
        if !matches!(object, Object::Unknown | Object::Argument) {
            self.escaped.insert(object);
        }
    }

    /// The objects whose addresses this function lets go of.
    pub(crate) fn escaped(&self) -> impl Iterator<Item = Object> + '_ {
        self.escaped.iter().copied()
    }

    /// The module's symbols.
    pub(crate) fn symbols(&self) -> &'a Symbols {
        self.symbols
    }

    /// What a pointer points into.
    #[inline]
    pub(crate) fn object(&self, pointer: Operand) -> Object {
        match pointer {
            Operand::Slot(slot) => Object::Slot(slot),
            Operand::Symbol(symbol) => Object::Symbol(symbol),
            Operand::Var(var) => self.pointee.get(var.index()).copied().flatten().unwrap_or(Object::Unknown),
            Operand::Const(_) => Object::Unknown,
        }
    }

    /// Records that a new variable points into the same object as `like`.
    pub(crate) fn derive(&mut self, var: Var, like: Operand) {
        let object = self.object(like);
        self.pointee.resize(self.pointee.len().max(var.index() + 1), None);
        self.pointee[var.index()] = Some(object);
    }

    /// Whether code outside this function may reach the object.
    #[inline]
    pub(crate) fn is_shared(&self, object: Object) -> bool {
        match object {
            Object::Symbol(_) | Object::Argument | Object::Errno | Object::Unknown => true,
            Object::Slot(_) | Object::Restricted(_) | Object::Fresh(_) => self.escaped.contains(&object),
        }
    }

    /// Whether the object is never written.
    pub(crate) fn is_constant(&self, object: Object) -> bool {
        matches!(object, Object::Symbol(symbol) if self.symbols[symbol].data().is_some_and(|data| data.read_only))
    }

    /// What a load or a store touches.
    #[inline]
    pub(crate) fn location(&self, function: &Function, inst: Inst) -> Option<Location> {
        match function[inst].op {
            Op::Assign(var, Expr::Load(address, access)) => Some(self.at(address, function[var].ty, access)),
            Op::Store(address, value, access) => Some(self.at(address, function.type_of(value), access)),
            _ => None,
        }
    }

    /// What an access of that type touches.
    #[inline]
    pub(crate) fn at(&self, address: Address, ty: Type, access: Access) -> Location {
        let extent = address.offset.as_int().map(|offset| (offset, ty.bytes().into()));
        Location { object: self.object(address.base), base: address.base, extent, access, ty: Some(ty) }
    }

    fn range(&self, base: Operand, size: Option<u64>) -> Location {
        Location {
            object: self.object(base),
            base,
            extent: size.map(|size| (0, size)),
            access: Access::default(),
            ty: None,
        }
    }

    fn aggregate(&self, address: Operand, ty: Option<&AbiType>) -> Option<Location> {
        match ty? {
            AbiType::Aggregate(aggregate) => Some(self.range(address, Some(aggregate.size))),
            AbiType::Scalar(..) => None,
        }
    }

    fn primitive_range(&self, call: &PrimitiveCall, pointer: usize) -> Footprint {
        let size = call.arguments[2].as_int().map(|size| size as u64);
        Footprint { shared: false, locations: [self.range(call.arguments[pointer], size)].into() }
    }

    fn purity(&self, call: &Call) -> Purity {
        match call.callee {
            Operand::Symbol(callee) => self.symbols[callee].attributes.purity,
            _ => Purity::Impure,
        }
    }

    /// The memory that an instruction may write, if any.
    #[inline]
    pub(crate) fn writes(&self, function: &Function, inst: Inst) -> Option<Footprint> {
        function.effects(inst, self.symbols).writes.then(|| match &function[inst].op {
            Op::Store(..) => {
                Footprint { shared: false, locations: self.location(function, inst).into_iter().collect() }
            }
            Op::Primitive(call) if is_memory_primitive(call) => self.primitive_range(call, 0),
            Op::Call(call) => {
                let result = match call.destination {
                    Destination::Memory(address) => self.aggregate(address, call.signature.result.as_ref()),
                    Destination::Discard | Destination::Var(_) => None,
                };
                let errno = (self.purity(call) == Purity::SetsErrno)
                    .then(|| Location { object: Object::Errno, ..self.range(call.callee, None) });
                Footprint {
                    shared: self.purity(call) == Purity::Impure,
                    locations: result.into_iter().chain(errno).collect(),
                }
            }
            _ => Footprint { shared: true, locations: SmallVec::new() },
        })
    }

    /// The memory that an instruction may read, if any. After a `return`, the caller reads what it can reach.
    pub(crate) fn reads(&self, function: &Function, inst: Inst) -> Option<Footprint> {
        function.effects(inst, self.symbols).reads.then(|| match &function[inst].op {
            Op::Assign(..) => {
                Footprint { shared: false, locations: self.location(function, inst).into_iter().collect() }
            }
            Op::Primitive(call) if is_memory_primitive(call) => self.primitive_range(call, 1),
            Op::Call(call) => {
                let arguments = call.arguments.iter().zip(&call.signature.parameters);
                let locations =
                    arguments.filter_map(|(&address, ty)| self.aggregate(address, Some(ty))).collect();
                Footprint { shared: matches!(self.purity(call), Purity::Impure | Purity::Pure), locations }
            }
            Op::Return(value) => {
                let result =
                    value.and_then(|address| self.aggregate(address, function.signature.result.as_ref()));
                let restricted = function.parameters.iter().filter_map(|parameter| match *parameter {
                    Parameter::Restrict(var) => {
                        Some(Location { object: Object::Restricted(var), ..self.range(var.into(), None) })
                    }
                    Parameter::Var(_) | Parameter::Slot(_) => None,
                });
                Footprint { shared: true, locations: result.into_iter().chain(restricted).collect() }
            }
            _ => Footprint { shared: true, locations: SmallVec::new() },
        })
    }

    /// Whether a write with that footprint may change `location`, or a read may see a store to it.
    ///
    /// `same_base` is given a base pointer from the footprint, and says whether it is known to have the
    /// value that the location's base has. Only the caller knows if a variable changes between the two.
    #[inline]
    pub(crate) fn touches(
        &self,
        footprint: &Footprint,
        location: &Location,
        same_base: impl Fn(Operand) -> bool,
    ) -> bool {
        !self.is_constant(location.object)
            && (footprint.shared && self.is_shared(location.object)
                || footprint
                    .locations
                    .iter()
                    .any(|other| self.may_overlap(other, location, same_base(other.base))))
    }

    /// Whether a store to `written` may change `location`, with nothing known of how their bases relate.
    #[inline]
    pub(crate) fn may_change(&self, written: &Location, location: &Location) -> bool {
        self.may_overlap(written, location, false) && !self.is_constant(location.object)
    }

    /// Whether two locations may share a byte. `same_base` says that their bases have the same value.
    pub(crate) fn may_overlap(&self, a: &Location, b: &Location, same_base: bool) -> bool {
        if (same_base || a.base == b.base && a.base.as_var().is_none())
            && let (Some((a_start, a_size)), Some((b_start, b_size))) = (a.extent, b.extent)
        {
            let distance = i128::from(b_start) - i128::from(a_start);
            return -i128::from(b_size) < distance && distance < i128::from(a_size);
        }
        if let (Object::Errno, other) | (other, Object::Errno) = (a.object, b.object) {
            let may_be_int =
                |location: &Location| location.access.class == 0 || location.ty == Some(Type::I32);
            return matches!(other, Object::Errno | Object::Argument | Object::Unknown)
                && may_be_int(a)
                && may_be_int(b);
        }
        let differ = |a: u32, b: u32| a != b && a != 0 && b != 0;
        !differ(a.access.class.into(), b.access.class.into())
            && !differ(a.access.field, b.access.field)
            && self.may_be_same(a.object, b.object)
    }

    fn may_be_same(&self, a: Object, b: Object) -> bool {
        match (a, b) {
            _ if a == b => true,
            (Object::Unknown | Object::Argument, Object::Symbol(symbol))
            | (Object::Symbol(symbol), Object::Unknown | Object::Argument) => {
                !self.symbols[symbol].attributes.confined || self.escaped.contains(&Object::Symbol(symbol))
            }
            (Object::Unknown, other) | (other, Object::Unknown) => self.is_shared(other),
            (Object::Symbol(a), Object::Symbol(b)) => self.has_other_names(a) || self.has_other_names(b),
            _ => false,
        }
    }

    fn has_other_names(&self, symbol: Symbol) -> bool {
        matches!(self.symbols[symbol].definition, crate::ir::Definition::Alias(_))
    }
}

fn is_memory_primitive(call: &PrimitiveCall) -> bool {
    matches!(call.primitive, Primitive::MemCopy | Primitive::MemMove | Primitive::MemSet)
}

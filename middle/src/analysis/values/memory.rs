//! What memory is known to hold: the values last loaded or stored, until something may overwrite them.

use cranelift_entity::EntityRef;

use super::{Numbered, Term, ValueGraph};
use crate::analysis::{Aliases, Footprint, Location};
use crate::evaluate::Value;
use crate::ir::{Access, Address, BinaryOp, Conversion, Expr, Function, Operand, Type};

/// Each store is checked against every cell, so the oldest are forgotten.
const MOST_CELLS: usize = 40;
/// How many operations deep an address is taken apart.
const DEPTH: u32 = 4;

/// An address with its constant part taken out, so that `a[i]` and `a[i + 1]` differ only in that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) pointer: Term,
    pub(crate) offset: i64,
}

/// A piece of memory and its content.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub(super) place: Place,
    ty: Type,
    location: Location,
    pub(super) value: Term,
    /// Whether a store of another type may have replaced the value. C forbids reading the old type after
    /// such a store, so the cell still answers a load of that type, but nothing else.
    may_be_reused: bool,
}

impl Cell {
    fn new(place: Place, ty: Type, location: Location, value: Term) -> Cell {
        Cell { place, ty, location, value, may_be_reused: false }
    }

    /// Moves past a write to `location`, whose place and size may be known, and says whether to keep the cell.
    fn survives(&mut self, aliases: &Aliases, location: &Location, written: Option<(Place, u64)>) -> bool {
        if let Some(overlaps) = written.and_then(|(place, size)| self.overlaps(place, size)) {
            return !overlaps;
        }
        if aliases.may_change(location, &self.location) {
            return false;
        }
        self.may_be_reused = self.may_be_reused || aliases.may_change(location, &self.location.of_any_type());
        true
    }

    /// Whether it shares a byte with `size` bytes at `place`, if the two can be compared.
    fn overlaps(&self, place: Place, size: u64) -> Option<bool> {
        let distance = i128::from(place.offset.wrapping_sub(self.place.offset));
        (place.pointer == self.place.pointer)
            .then(|| -i128::from(size) < distance && distance < self.ty.bytes().into())
    }
}

impl ValueGraph<'_> {
    /// Takes apart one of the function's own addresses.
    pub(crate) fn place(&mut self, function: &Function, address: Address) -> Place {
        let (base, offset) = (self.read(function, address.base), self.read(function, address.offset));
        self.split_address(base, offset, DEPTH)
    }

    fn split_address(&mut self, base: Term, offset: Term, depth: u32) -> Place {
        let mut place = match self.operands(BinaryOp::Add, base).filter(|_| depth > 0) {
            Some((base, offset)) => self.split_address(base, offset, depth - 1),
            None => Place { pointer: base, offset: 0 },
        };
        let (index, scale, constant) = self.split_offset(offset, DEPTH);
        if scale != 0 {
            let index = self.resize(Type::I64, Conversion::SignExtend, index);
            let scaled = self.make_binary(BinaryOp::Mul, index, Operand::int(Type::I64, scale));
            place.pointer = self.make_binary(BinaryOp::Add, place.pointer, scaled);
        }
        Place { offset: place.offset.wrapping_add(constant), ..place }
    }

    /// An integer, once sign-extended, as `index * scale + constant`. Narrow arithmetic must not overflow.
    fn split_offset(&self, offset: Term, depth: u32) -> (Term, i64, i64) {
        if let Some(constant) = offset.as_int() {
            return (offset, 0, constant);
        }
        let distributes = self.type_of(offset) == Type::I64 || self.never_overflows(offset);
        let (inner, factor, addend) = match self.recipe(offset).filter(|_| depth > 0) {
            Some(Expr::Convert(Conversion::SignExtend, inner)) => (inner, 1, 0),
            Some(Expr::Binary(op, _, inner, right)) if distributes => match (op, right.as_int()) {
                (BinaryOp::Add, Some(addend)) => (inner, 1, addend),
                (BinaryOp::Mul, Some(factor)) => (inner, factor, 0),
                (BinaryOp::Shl, Some(count @ 0..8)) => (inner, 1 << count, 0),
                _ => return (offset, 1, 0),
            },
            _ => return (offset, 1, 0),
        };
        let (index, scale, constant) = self.split_offset(inner, depth - 1);
        (index, scale.wrapping_mul(factor), constant.wrapping_mul(factor).wrapping_add(addend))
    }

    pub(super) fn load(
        &mut self,
        function: &Function,
        ty: Type,
        address: Address,
        access: Access,
    ) -> Numbered {
        if access.volatile {
            return Numbered { value: self.opaque(ty), simplified: false };
        }
        let place = self.place(function, address);
        if let Some(value) = self.constant_at(place, ty).or_else(|| self.content(place, ty, access)) {
            return Numbered { value: self.constant_if_known(value), simplified: true };
        }
        let value = self.opaque(ty);
        self.remember(Cell::new(place, ty, self.aliases.at(address, ty, access), value));
        Numbered { value, simplified: false }
    }

    fn content(&mut self, place: Place, ty: Type, access: Access) -> Option<Term> {
        let answers =
            |cell: &&Cell| cell.place == place && (!cell.may_be_reused || cell.location.access == access);
        let here = || self.cells.iter().filter(answers);
        if let Some(cell) = here().find(|cell| cell.ty == ty) {
            return Some(cell.value);
        }
        let (value, conversion) = here().find_map(|cell| match cell.ty {
            stored if stored.is_integer() && ty.is_integer() && stored > ty => {
                Some((cell.value, Conversion::Truncate))
            }
            // A pointer made from an integer would hide from alias analysis which object it came from.
            stored
                if stored.bytes() == ty.bytes()
                    && ty.bytes() <= 8
                    && ty != Type::Ptr
                    && stored != Type::Ptr =>
            {
                Some((cell.value, Conversion::Bitcast))
            }
            _ => None,
        })?;
        Some(self.make(ty, Expr::Convert(conversion, value)))
    }

    fn constant_at(&mut self, place: Place, ty: Type) -> Option<Term> {
        let Operand::Symbol(symbol) = place.pointer else { return None };
        let data = self.aliases.symbols()[symbol].constant_data()?;
        let start = u64::try_from(place.offset).ok()?;
        let end = Some(start + u64::from(ty.bytes())).filter(|&end| end <= data.size)?;
        let next =
            data.relocations.get(data.relocations.partition_point(|address| address.offset + 8 <= start));
        if let Some(address) = next.filter(|address| address.offset < end) {
            let (target, addend) = (Operand::Symbol(address.symbol), Operand::int(Type::I64, address.addend));
            return (address.offset == start && ty == Type::Ptr)
                .then(|| self.make_binary(BinaryOp::Add, target, addend));
        }
        Some(self.make(ty, Value::new(ty, data.bits_at(start, ty.bytes())).to_expr()))
    }

    /// Moves past a store, and says whether it changes anything.
    pub(crate) fn store(
        &mut self,
        function: &Function,
        address: Address,
        value: Operand,
        access: Access,
    ) -> bool {
        let (place, ty) = (self.place(function, address), function.type_of(value));
        let (value, location) = (self.read(function, value), self.aliases.at(address, ty, access));
        let is_there = |cell: &Cell| (cell.place, cell.value, cell.location.access) == (place, value, access);
        if self.cells.iter().any(|cell| is_there(cell) && !cell.may_be_reused) {
            return false;
        }
        let aliases = self.aliases;
        self.cells.retain_mut(|cell| cell.survives(aliases, &location, Some((place, ty.bytes().into()))));
        if !access.volatile {
            self.remember(Cell::new(place, ty, location, value));
        }
        true
    }

    fn remember(&mut self, cell: Cell) {
        if self.cells.len() == MOST_CELLS {
            self.cells.remove(0);
        }
        self.cells.push(cell);
    }

    /// Forgets what a write may change. Each of its bases has its current value, if that is known.
    pub(super) fn clobber(&mut self, footprint: &Footprint) {
        let aliases = self.aliases;
        if footprint.shared {
            self.cells.retain(|cell| {
                !aliases.is_shared(cell.location.object) || aliases.is_constant(cell.location.object)
            });
        }
        for location in &footprint.locations {
            let base = location
                .base()
                .as_var()
                .map_or(Some(location.base()), |var| *self.current.get(var.index())?);
            let written = base.zip(location.extent).map(|(base, (offset, size))| {
                (self.split_address(base, Operand::int(Type::I64, offset), DEPTH), size)
            });
            self.cells.retain_mut(|cell| cell.survives(aliases, location, written));
        }
    }
}

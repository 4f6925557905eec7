//! Places: where an object is, and how it is read and written.

use hoist_middle::ir::{Access, Address, Operand, Var};

use super::expression::Value;
use super::function::{Lowerer, Storage};
use super::representation::Representation;
use crate::typed::{BinaryOperator, ExprId, ExprKind, LocalId};
use crate::types::{BitField, Type};

/// An object, with its address already evaluated.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) ty: Type,
    location: Location,
    /// What the aliasing rules say of it, if they apply.
    aliasing: Option<Access>,
}

#[derive(Clone, Copy)]
enum Location {
    Variable(Var),
    /// The machine's register that is this local's home.
    Register(LocalId),
    Memory(Address),
    /// The address is that of the access unit.
    BitField(Address, BitField),
}

impl Place {
    /// An object that may overlap any other.
    pub(super) fn plain(address: Address, ty: Type) -> Place {
        Place::untyped(Location::Memory(address), ty)
    }

    fn untyped(location: Location, ty: Type) -> Place {
        Place { ty, location, aliasing: None }
    }

    fn access(self) -> Access {
        Access { volatile: self.ty.is_volatile(), ..self.aliasing.unwrap_or_default() }
    }

    pub(super) fn variable(self) -> Option<Var> {
        match self.location {
            Location::Variable(var) => Some(var),
            _ => None,
        }
    }

    /// Its address, unless it is a variable, a register or a bit-field.
    pub(super) fn memory(self) -> Option<Address> {
        match self.location {
            Location::Memory(address) => Some(address),
            _ => None,
        }
    }

    pub(super) fn address(self) -> Address {
        self.memory().expect("an aggregate, or an object whose address is taken, is in memory")
    }
}

impl Lowerer<'_> {
    pub(super) fn place(&mut self, id: ExprId) -> Place {
        let location = self.location(id);
        let aliasing = if matches!(location, Location::Variable(_)) { None } else { self.access(id) };
        Place { ty: self.body[id].ty, location, aliasing }
    }

    pub(super) fn local_place(&mut self, local: LocalId) -> Place {
        Place::untyped(self.local_location(local), self.body.locals[local].ty)
    }

    /// The object or bit-field of type `ty` at an offset in `whole`.
    pub(super) fn part_of(
        &mut self,
        whole: Place,
        offset: u64,
        bit_field: Option<BitField>,
        ty: Type,
    ) -> Place {
        let location = self.inside(whole.address(), offset, bit_field);
        Place::untyped(location, ty.with(whole.ty.qualifiers()))
    }

    fn inside(&mut self, whole: Address, offset: u64, bit_field: Option<BitField>) -> Location {
        let address = self.builder.displace(whole, offset);
        bit_field.map_or(Location::Memory(address), |field| Location::BitField(address, field))
    }

    fn local_location(&mut self, local: LocalId) -> Location {
        if self.body.locals[local].home_register().is_some() {
            return Location::Register(local);
        }
        match self.storage(local) {
            Storage::Variable(var) => Location::Variable(var),
            Storage::Slot(slot) => Location::Memory(Address::at(Operand::Slot(slot), 0)),
            Storage::Allocated { address, .. } => Location::Memory(Address::at(address.into(), 0)),
        }
    }

    fn location(&mut self, id: ExprId) -> Location {
        let expr = &self.body[id];
        match expr.kind {
            ExprKind::Local(local) => self.local_location(local),
            ExprKind::Initialized(local, initializer) => {
                self.at(expr.span);
                self.make_temporary(local);
                self.initialize(local, initializer);
                self.local_location(local)
            }
            ExprKind::Global(entity) => {
                Location::Memory(Address::at(Operand::Symbol(self.unit.symbols.of(entity)), 0))
            }
            ExprKind::Dereference(pointer) => Location::Memory(self.pointee(pointer)),
            ExprKind::Member { base, record, index } => {
                let member = &self.types.record(record).members[index as usize];
                let base = self.address(base);
                self.inside(base, member.offset, member.bit_field)
            }
            ExprKind::Part(base, part) => {
                let base = self.address(base);
                self.inside(base, part as u64 * self.unit.size(expr.ty), None)
            }
            _ => unreachable!("a value is not a place"),
        }
    }

    fn address(&mut self, place: ExprId) -> Address {
        Place::untyped(self.location(place), self.body[place].ty).address()
    }

    /// Evaluates a pointer, leaving its last addition for the access to make.
    pub(super) fn pointee(&mut self, pointer: ExprId) -> Address {
        let expr = &self.body[pointer];
        match expr.kind {
            ExprKind::AddressOf(place) => self.address(place),
            ExprKind::Convert(operand) if self.types.is_pointer(self.body[operand].ty) => {
                self.pointee(operand)
            }
            ExprKind::Binary(BinaryOperator::Offset, base, distance) => {
                let (base, distance) = (self.pointee(base), self.scalar(distance));
                self.at(expr.span);
                self.builder.offset(base, distance)
            }
            _ => Address::at(self.scalar(pointer), 0),
        }
    }

    pub(super) fn load(&mut self, place @ Place { ty, location, .. }: Place) -> Value {
        let access = place.access();
        let address = match location {
            Location::Variable(var) => return Value::Scalar(var.into()),
            Location::Register(local) => return self.read_register(local),
            Location::BitField(unit, field) => {
                return Value::Scalar(self.load_bit_field(unit, field, access, ty));
            }
            Location::Memory(address) => address,
        };
        match self.unit.representation(ty) {
            Representation::Void => Value::Void,
            Representation::Scalar(scalar) => Value::Scalar(self.builder.load(scalar, address, access)),
            Representation::Complex(part) => Value::Complex([0, self.unit.size(part)].map(|offset| {
                let address = self.builder.displace(address, offset);
                self.builder.load(self.unit.scalar_type(part), address, access)
            })),
            Representation::Memory if access.volatile => {
                let copy = self.temporary(ty);
                self.copy_volatile(copy, address, ty);
                Value::Memory(copy)
            }
            Representation::Memory => Value::Memory(address),
        }
    }

    /// Stores a value, and returns what holds it afterwards.
    pub(super) fn store(&mut self, place @ Place { ty, location, aliasing }: Place, value: Value) -> Value {
        let access = place.access();
        match (location, value) {
            (Location::Variable(var), _) => {
                self.builder.assign(var, value.scalar());
                return Value::Scalar(var.into());
            }
            (Location::Register(local), _) => self.write_register(local, value.scalar()),
            (Location::BitField(unit, field), _) => self.store_bit_field(unit, field, access, value.scalar()),
            (Location::Memory(_), Value::Void) => {}
            (Location::Memory(address), Value::Scalar(scalar)) => self.builder.store(address, scalar, access),
            (Location::Memory(address), Value::Complex([real, imaginary])) => {
                self.builder.store(address, real, access);
                let address = self.builder.displace(address, self.unit.size(ty) / 2);
                self.builder.store(address, imaginary, access);
            }
            (Location::Memory(to), Value::Memory(from)) if access.volatile => {
                self.copy_volatile(to, from, ty)
            }
            (Location::Memory(to), Value::Memory(from)) => self.copy(to, from, ty, aliasing),
        }
        value
    }

    /// The value of an assignment that stored `value`, which a bit-field may have cut.
    pub(super) fn as_stored(&mut self, place: Place, value: Value) -> Value {
        match place.location {
            Location::BitField(_, field) => Value::Scalar(self.extract_bits(
                value.scalar(),
                0,
                field.width.into(),
                self.types.is_signed(place.ty),
            )),
            _ => value,
        }
    }
}

//! The interpreter's memory: separate objects, so far apart that no offset leads from one to another.
//!
//! The module's symbols come first, by index. Above them is a stack of slots and allocations.

use cranelift_entity::EntityRef;

use super::FaultKind;
use crate::evaluate::Value;
use crate::ir::{Definition, Linkage, Symbol, Symbols, Type};

/// Objects are `1 << SPACING` bytes apart.
const SPACING: u32 = 32;
/// The most bytes in all objects together. It keeps each within half of the spacing.
const CAPACITY: u64 = (1 << (SPACING - 1)) - 1;
/// The most bytes on the stack.
const STACK_CAPACITY: u64 = 256 << 20;
/// What an object on the stack costs beyond its bytes.
const OVERHEAD: u64 = size_of::<Object>() as u64;

pub(super) struct Memory<'a> {
    symbols: &'a Symbols,
    objects: Vec<Object<'a>>,
    stack_bytes: u64,
}

struct Object<'a> {
    name: Option<&'a str>,
    bytes: Vec<u8>,
    is_writable: bool,
}

impl<'a> Memory<'a> {
    pub(super) fn new(symbols: &'a Symbols) -> Result<Memory<'a>, FaultKind> {
        if symbols.values().filter_map(|symbol| symbol.data()).map(|data| u128::from(data.size)).sum::<u128>()
            > CAPACITY.into()
        {
            return Err(FaultKind::OutOfMemory);
        }
        let mut memory = Memory { symbols, objects: Vec::new(), stack_bytes: 0 };
        for symbol in symbols.values() {
            let mut object = Object { name: Some(&symbol.name), bytes: Vec::new(), is_writable: false };
            if let Some(data) = symbol.data() {
                (object.bytes, object.is_writable) = (vec![0; data.size as usize], !data.read_only);
                object.bytes[..data.bytes.len()].copy_from_slice(&data.bytes);
                for relocation in &data.relocations {
                    let address = memory.address_of(relocation.symbol).wrapping_add_signed(relocation.addend);
                    object.bytes[relocation.offset as usize..][..8].copy_from_slice(&address.to_le_bytes());
                }
            }
            memory.objects.push(object);
        }
        Ok(memory)
    }

    pub(super) fn address_of(&self, symbol: Symbol) -> u64 {
        match self.symbols[symbol].definition {
            Definition::Alias(original) => self.address_of(original),
            Definition::Import if self.symbols[symbol].linkage == Linkage::Weak => 0,
            _ => Memory::start_of(symbol.index()),
        }
    }

    /// The symbol that starts at an address.
    pub(super) fn symbol_at(&self, address: u64) -> Option<Symbol> {
        let (index, offset) = Memory::split(address)?;
        (offset == 0 && index < self.symbols.len()).then(|| Symbol::new(index))
    }

    /// The address of the object with that index.
    pub(super) fn start_of(index: usize) -> u64 {
        (index as u64 + 1) << SPACING
    }

    /// The index that the next object will have.
    pub(super) fn top(&self) -> usize {
        self.objects.len()
    }

    /// Makes a zeroed object on the stack, and gives its address.
    pub(super) fn push(&mut self, name: Option<&'a str>, size: u64) -> Result<u64, FaultKind> {
        let total = size.saturating_add(self.stack_bytes + OVERHEAD);
        self.stack_bytes =
            Some(total).filter(|&total| total <= STACK_CAPACITY).ok_or(FaultKind::OutOfMemory)?;
        self.objects.push(Object { name, bytes: vec![0; size as usize], is_writable: true });
        Ok(Memory::start_of(self.top() - 1))
    }

    /// Makes an object with that content on the stack, and gives its address.
    pub(super) fn push_bytes(&mut self, bytes: &[u8]) -> Result<u64, FaultKind> {
        let address = self.push(None, bytes.len() as u64)?;
        self.write(address, bytes).map(|()| address)
    }

    /// Frees the objects on the stack from that address up.
    pub(super) fn pop_to(&mut self, address: u64) {
        let top = Memory::split(address).map_or(0, |(index, _)| index).clamp(self.symbols.len(), self.top());
        self.stack_bytes -=
            self.objects.drain(top..).map(|object| object.bytes.len() as u64 + OVERHEAD).sum::<u64>();
    }

    pub(super) fn read(&self, address: u64, width: u64) -> Result<&[u8], FaultKind> {
        if width == 0 {
            return Ok(&[]);
        }
        let (index, offset) = self.find(address, width)?;
        Ok(&self.objects[index].bytes[offset..][..width as usize])
    }

    pub(super) fn bytes_mut(&mut self, address: u64, width: u64) -> Result<&mut [u8], FaultKind> {
        if width == 0 {
            return Ok(&mut []);
        }
        let (index, offset) = self.find(address, width)?;
        let object = &mut self.objects[index];
        if object.is_writable {
            Ok(&mut object.bytes[offset..][..width as usize])
        } else {
            Err(FaultKind::ReadOnly)
        }
    }

    pub(super) fn write(&mut self, address: u64, bytes: &[u8]) -> Result<(), FaultKind> {
        self.bytes_mut(address, bytes.len() as u64).map(|place| place.copy_from_slice(bytes))
    }

    pub(super) fn copy(&mut self, to: u64, from: u64, size: u64) -> Result<(), FaultKind> {
        let bytes = self.read(from, size)?.to_vec();
        self.write(to, &bytes)
    }

    pub(super) fn load(&self, address: u64, ty: Type) -> Result<Value, FaultKind> {
        let mut bytes = [0; 16];
        bytes[..ty.bytes() as usize].copy_from_slice(self.read(address, ty.bytes().into())?);
        Ok(Value::new(ty, u128::from_le_bytes(bytes)))
    }

    pub(super) fn store(&mut self, address: u64, value: Value) -> Result<(), FaultKind> {
        self.write(address, &value.bits().to_le_bytes()[..value.ty().bytes() as usize])
    }

    /// The index of the nearest object, and the distance from its start.
    fn split(address: u64) -> Option<(usize, i64)> {
        let index = ((address.wrapping_add(1 << (SPACING - 1)) >> SPACING) as usize).checked_sub(1)?;
        Some((index, address.wrapping_sub(Memory::start_of(index)).cast_signed()))
    }

    fn find(&self, address: u64, width: u64) -> Result<(usize, usize), FaultKind> {
        let found = Memory::split(address).filter(|&(index, _)| index < self.top());
        let (index, offset) = found.ok_or(FaultKind::BadAddress(address))?;
        let object = &self.objects[index];
        let size = object.bytes.len() as u64;
        if u64::try_from(offset).is_ok_and(|offset| offset.saturating_add(width) <= size) {
            return Ok((index, offset as usize));
        }
        Err(match self.symbols.get(Symbol::new(index)) {
            Some(symbol) if symbol.definition == Definition::Import => {
                FaultKind::ExternalObject(symbol.name.clone())
            }
            _ => FaultKind::OutOfBounds { object: object.name.map(str::to_owned), size, offset, width },
        })
    }
}

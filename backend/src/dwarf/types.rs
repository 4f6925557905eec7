//! The entries that describe the source's types.

use cranelift_entity::SecondaryMap;
use gimli::write::{AttributeValue, UnitEntryId};
use hoist_middle::ir::debug::{Encoding, Member, Qualifier, SourceType, TypeId};

use super::Describer;

/// The entry of each type but `void`, which has none.
pub(super) type Entries = SecondaryMap<TypeId, Option<UnitEntryId>>;

fn tag(ty: &SourceType) -> Option<gimli::DwTag> {
    Some(match ty {
        SourceType::Void => return None,
        SourceType::Base { .. } => gimli::DW_TAG_base_type,
        SourceType::Pointer(_) => gimli::DW_TAG_pointer_type,
        SourceType::Qualified(Qualifier::Const, _) => gimli::DW_TAG_const_type,
        SourceType::Qualified(Qualifier::Volatile, _) => gimli::DW_TAG_volatile_type,
        SourceType::Qualified(Qualifier::Restrict, _) => gimli::DW_TAG_restrict_type,
        SourceType::Qualified(Qualifier::Atomic, _) => gimli::DW_TAG_atomic_type,
        SourceType::Typedef(..) => gimli::DW_TAG_typedef,
        SourceType::Array(..) | SourceType::Vector(..) => gimli::DW_TAG_array_type,
        SourceType::Record { is_union: false, .. } => gimli::DW_TAG_structure_type,
        SourceType::Record { is_union: true, .. } => gimli::DW_TAG_union_type,
        SourceType::Enumeration { .. } => gimli::DW_TAG_enumeration_type,
        SourceType::Function { .. } => gimli::DW_TAG_subroutine_type,
    })
}

fn dwarf_encoding(encoding: Encoding, size: u64) -> gimli::DwAte {
    match (encoding, size) {
        (Encoding::Boolean, _) => gimli::DW_ATE_boolean,
        (Encoding::Signed, 1) => gimli::DW_ATE_signed_char,
        (Encoding::Signed, _) => gimli::DW_ATE_signed,
        (Encoding::Unsigned, 1) => gimli::DW_ATE_unsigned_char,
        (Encoding::Unsigned, _) => gimli::DW_ATE_unsigned,
        (Encoding::Float, _) => gimli::DW_ATE_float,
        (Encoding::Complex, _) => gimli::DW_ATE_complex_float,
    }
}

impl Describer<'_, '_> {
    pub(super) fn describe_types(&mut self) {
        let Some(info) = &self.unit.module.debug else { return };
        let root = self.dwarf.unit.root();
        self.types = info
            .types
            .iter()
            .map(|(id, ty)| (id, tag(ty).map(|tag| self.dwarf.unit.add(root, tag))))
            .collect();
        for (id, ty) in &info.types {
            if let Some(entry) = self.types[id] {
                self.describe_type(entry, ty);
            }
        }
    }

    pub(super) fn source_type(&self, ty: TypeId) -> Option<&SourceType> {
        self.unit.module.debug.as_ref()?.types.get(ty)
    }

    pub(super) fn set_type(&mut self, entry: UnitEntryId, ty: TypeId) {
        if let Some(described) = self.types[ty] {
            self.set(entry, gimli::DW_AT_type, AttributeValue::UnitRef(described));
        }
    }

    fn set_name(&mut self, entry: UnitEntryId, name: Option<&str>) {
        if let Some(name) = name {
            self.set_text(entry, gimli::DW_AT_name, name);
        }
    }

    fn describe_type(&mut self, entry: UnitEntryId, ty: &SourceType) {
        match ty {
            SourceType::Void => {}
            SourceType::Base { name, size, encoding } => {
                self.set_name(entry, Some(name));
                self.set_number(entry, gimli::DW_AT_byte_size, *size);
                let encoding = AttributeValue::Encoding(dwarf_encoding(*encoding, *size));
                self.set(entry, gimli::DW_AT_encoding, encoding);
            }
            SourceType::Pointer(pointee) => {
                self.set_number(entry, gimli::DW_AT_byte_size, 8);
                self.set_type(entry, *pointee);
            }
            SourceType::Qualified(_, inner) => self.set_type(entry, *inner),
            SourceType::Typedef(name, inner) => {
                self.set_name(entry, Some(name));
                self.set_type(entry, *inner);
            }
            SourceType::Array(element, length) => self.describe_array(entry, *element, *length),
            SourceType::Vector(element, length) => {
                self.set_flag(entry, gimli::DW_AT_GNU_vector, true);
                self.describe_array(entry, *element, Some(*length));
            }
            SourceType::Record { name, size, members, .. } => {
                self.set_name(entry, name.as_deref());
                match size {
                    Some(size) => self.set_number(entry, gimli::DW_AT_byte_size, *size),
                    None => self.set_flag(entry, gimli::DW_AT_declaration, true),
                }
                members.iter().for_each(|member| self.describe_member(entry, member));
            }
            SourceType::Enumeration { name, underlying, enumerators } => {
                self.set_name(entry, name.as_deref());
                self.describe_enumeration(entry, *underlying, enumerators);
            }
            SourceType::Function { result, parameters, variadic } => {
                self.set_type(entry, *result);
                self.describe_parameters(entry, parameters.as_deref(), *variadic);
            }
        }
    }

    fn describe_parameters(
        &mut self,
        function: UnitEntryId,
        prototype: Option<&[TypeId]>,
        is_variadic: bool,
    ) {
        self.set_flag(function, gimli::DW_AT_prototyped, prototype.is_some());
        for &parameter in prototype.unwrap_or_default() {
            let child = self.dwarf.unit.add(function, gimli::DW_TAG_formal_parameter);
            self.set_type(child, parameter);
        }
        if is_variadic {
            self.dwarf.unit.add(function, gimli::DW_TAG_unspecified_parameters);
        }
    }

    fn describe_array(&mut self, entry: UnitEntryId, element: TypeId, length: Option<u64>) {
        self.set_type(entry, element);
        let range = self.dwarf.unit.add(entry, gimli::DW_TAG_subrange_type);
        if let Some(length) = length {
            self.set_number(range, gimli::DW_AT_count, length);
        }
    }

    fn describe_member(&mut self, record: UnitEntryId, member: &Member) {
        let entry = self.dwarf.unit.add(record, gimli::DW_TAG_member);
        self.set_name(entry, member.name.as_deref());
        self.set_type(entry, member.ty);
        match member.bit_width {
            Some(width) => {
                self.set_number(entry, gimli::DW_AT_bit_size, width.into());
                self.set_number(entry, gimli::DW_AT_data_bit_offset, member.bit_offset);
            }
            None => self.set_number(entry, gimli::DW_AT_data_member_location, member.bit_offset / 8),
        }
    }

    fn describe_enumeration(
        &mut self,
        entry: UnitEntryId,
        underlying: TypeId,
        enumerators: &[(String, i128)],
    ) {
        self.set_type(entry, underlying);
        if let Some(&SourceType::Base { size, .. }) = self.source_type(underlying) {
            self.set_number(entry, gimli::DW_AT_byte_size, size);
        }
        for (name, value) in enumerators {
            let child = self.dwarf.unit.add(entry, gimli::DW_TAG_enumerator);
            self.set_name(child, Some(name));
            let value =
                u64::try_from(*value).map_or(AttributeValue::Sdata(*value as i64), AttributeValue::Udata);
            self.set(child, gimli::DW_AT_const_value, value);
        }
    }
}

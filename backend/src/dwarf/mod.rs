//! The DWARF sections: unwind tables, and what a debugger needs under `-g`.

mod entries;
mod lines;
mod types;
mod unwind;
mod writer;

use gimli::write::{self, AttributeValue, DwarfUnit, Range, RangeList, Sections};
use hoist_middle::ir::debug::FunctionInfo;
use hoist_middle::ir::{Function, Symbol};

use crate::code::Code;
use crate::image::{Address, Base, Image, SectionKind};
use crate::place::symbol_id;
use crate::unit::Unit;
use crate::{DebugOptions, Effort};
use lines::Lines;
pub(crate) use unwind::{Unwinding, write as write_unwind_tables};
use writer::Writer;

/// Version 4 is read by every debugger and by valgrind, and needs no section for the line table's strings.
const ENCODING: gimli::Encoding =
    gimli::Encoding { format: gimli::Format::Dwarf32, version: 4, address_size: 8 };

/// A function's variables, if a debugger is to be told where they are.
pub(crate) fn described_variables<'a>(unit: &Unit<'_>, function: &'a Function) -> Option<&'a FunctionInfo> {
    function.debug.as_deref().filter(|_| unit.is_debugged && unit.options.effort == Effort::Quick)
}

/// Builds the description of one module. In its addresses, the symbols are numbered as the module's
/// functions are, and then the module's symbols follow.
struct Describer<'a, 'b> {
    unit: &'a Unit<'a>,
    dwarf: DwarfUnit,
    lines: Lines<'b>,
    types: types::Entries,
}

/// Adds the sections for a debugger.
pub(crate) fn describe(
    unit: &Unit<'_>,
    options: &DebugOptions<'_>,
    source_name: &str,
    functions: &[Option<Code>],
    addresses: &[Option<Address>],
    image: &mut Image,
) {
    let lines = Lines::new(options, source_name);
    let mut describer =
        Describer { unit, dwarf: DwarfUnit::new(ENCODING), lines, types: types::Entries::new() };
    describer.describe_types();
    describer.describe_globals();
    let mut ranges = Vec::new();
    for (index, code) in
        functions.iter().enumerate().filter_map(|(index, code)| Some((index, code.as_ref()?)))
    {
        describer.describe_function(index, code);
        ranges.push(Range::StartLength { begin: code_address(index, 0), length: code.bytes.len() as u64 });
    }
    let resolve = |number: usize| match number.checked_sub(addresses.len()) {
        None => addresses[number].expect("the function is compiled").as_base(),
        Some(symbol) => (Base::Symbol(symbol_id(Symbol::from_u32(symbol as u32))), 0),
    };
    let sections = describer.finish(options, source_name, ranges);
    let place = |id: gimli::SectionId, writer: &Writer| {
        if !writer.is_empty() {
            let section = image.section(id.name(), SectionKind::Debug);
            writer.place(image, section, 1, resolve);
        }
        Ok::<(), std::convert::Infallible>(())
    };
    let Ok(()) = sections.for_each(place);
}

/// The place that far into the function with that index.
fn code_address(index: usize, offset: u32) -> write::Address {
    write::Address::Symbol { symbol: index, addend: offset.into() }
}

impl Describer<'_, '_> {
    fn finish(
        mut self,
        options: &DebugOptions<'_>,
        source_name: &str,
        ranges: Vec<Range>,
    ) -> Sections<Writer> {
        let root = self.dwarf.unit.root();
        self.set_text(root, gimli::DW_AT_producer, options.producer);
        self.set(root, gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C99));
        self.set_text(root, gimli::DW_AT_name, source_name);
        self.set_text(root, gimli::DW_AT_comp_dir, options.directory);
        if !ranges.is_empty() {
            self.set(root, gimli::DW_AT_low_pc, AttributeValue::Address(write::Address::Constant(0)));
            let ranges = self.dwarf.unit.ranges.add(RangeList(ranges));
            self.set(root, gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        }
        self.dwarf.unit.line_program = self.lines.finish();
        let mut sections = Sections::new(Writer::default());
        self.dwarf.write(&mut sections).expect("the description is well formed");
        sections
    }

    fn set(&mut self, entry: write::UnitEntryId, attribute: gimli::DwAt, value: AttributeValue) {
        self.dwarf.unit.get_mut(entry).set(attribute, value);
    }

    fn set_text(&mut self, entry: write::UnitEntryId, attribute: gimli::DwAt, text: &str) {
        let text = self.dwarf.strings.add(text.replace('\0', ""));
        self.set(entry, attribute, AttributeValue::StringRef(text));
    }

    fn set_number(&mut self, entry: write::UnitEntryId, attribute: gimli::DwAt, number: u64) {
        self.set(entry, attribute, AttributeValue::Udata(number));
    }

    fn set_flag(&mut self, entry: write::UnitEntryId, attribute: gimli::DwAt, is_set: bool) {
        if is_set {
            self.set(entry, attribute, AttributeValue::FlagPresent);
        }
    }
}

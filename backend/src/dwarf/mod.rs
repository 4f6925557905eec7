//! The DWARF sections: unwind tables, and what a debugger needs under `-g`.

mod entries;
mod lines;
mod types;
mod unwind;
mod writer;

use gimli::write::{self, AttributeValue, DwarfUnit, Range, RangeList, Sections};
use hoist_middle::ir::Function;
use hoist_middle::ir::debug::FunctionInfo;
use rustc_hash::FxHashMap;

use crate::image::{Base, Body, Image, Item, Point, SectionKind};
use crate::place::PlacedFunction;
use crate::unit::Unit;
use crate::{DebugOptions, Effort};
use lines::Lines;
pub(crate) use unwind::{Unwinding, write as write_unwind_tables};
use writer::{Addresses, Writer, add_start};

/// Version 4 is read by every debugger and by valgrind, and needs no section for the line table's strings.
const ENCODING: gimli::Encoding =
    gimli::Encoding { format: gimli::Format::Dwarf32, version: 4, address_size: 8 };

/// A function's variables, if a debugger is to be told where they are.
pub(crate) fn described_variables<'a>(unit: &Unit<'_>, function: &'a Function) -> Option<&'a FunctionInfo> {
    function.debug.as_deref().filter(|_| unit.is_debugged && unit.options.effort == Effort::Quick)
}

/// Builds the description of one module.
struct Describer<'a, 'b> {
    unit: &'a Unit<'a>,
    /// Whether the code is text, whose size only the assembler will know.
    is_text: bool,
    dwarf: DwarfUnit,
    addresses: Addresses,
    lines: Lines<'b>,
    types: types::Entries,
}

/// Adds the sections for a debugger. For text, the assembler makes the line table from the rows of each function.
pub(crate) fn describe(
    unit: &Unit<'_>,
    options: &DebugOptions<'_>,
    source_name: &str,
    functions: &[PlacedFunction],
    is_text: bool,
    image: &mut Image<'_>,
) {
    let mut describer = Describer {
        unit,
        is_text,
        dwarf: DwarfUnit::new(ENCODING),
        addresses: Addresses::default(),
        lines: Lines::new(options, source_name),
        types: types::Entries::new(),
    };
    describer.describe_types();
    describer.describe_globals();
    let mut ranges = Vec::new();
    for function in functions {
        let rows = describer.lines.rows(unit.module, function);
        match &mut image.items[function.item].body {
            Body::Instructions(instructions) => instructions.rows = rows,
            Body::Bytes(_) => {
                let start = describer.addresses.of(Base::Code(function.item, 0));
                describer.lines.add_sequence(start, &rows, function.end);
            }
        }
        describer.describe_function(function);
        ranges.push(describer.range(function, 0..function.end));
    }
    if is_text {
        image.files = describer.lines.file_names();
    }
    let (sections, addresses) = describer.finish(options, source_name, ranges);
    place(unit, sections, &addresses, is_text, image);
}

fn place(
    unit: &Unit<'_>,
    mut sections: Sections<Writer>,
    addresses: &Addresses,
    is_text: bool,
    image: &mut Image<'_>,
) {
    let mut written = Vec::new();
    let take = |id, writer: &mut Writer| {
        if !writer.is_empty() {
            written.push((id, std::mem::take(writer)));
        }
        Ok::<(), std::convert::Infallible>(())
    };
    let Ok(()) = sections.for_each_mut(take);
    let starts: FxHashMap<_, _> = written.iter().map(|&(id, _)| (id, add_start(image, id))).collect();
    for (id, writer) in written {
        // The assembler's table then starts at the symbol, and numbers the files alike.
        let writer = if is_text && id == gimli::SectionId::DebugLine { Writer::default() } else { writer };
        let body = writer.finish(image, unit.options.target, addresses, |other| starts[&other]);
        let section = image.section(id.name(), SectionKind::Debug);
        image.add(Item { section, align: 1, symbol: Some(starts[&id]), body });
    }
}

impl Describer<'_, '_> {
    fn range(&mut self, function: &PlacedFunction, points: std::ops::Range<Point>) -> Range {
        let [begin, end] =
            [points.start, points.end].map(|point| self.addresses.of(Base::Code(function.item, point)));
        Range::StartEnd { begin, end }
    }

    fn finish(
        mut self,
        options: &DebugOptions<'_>,
        source_name: &str,
        ranges: Vec<Range>,
    ) -> (Sections<Writer>, Addresses) {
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
        self.dwarf.unit.line_program = self.lines.program;
        let mut sections = Sections::new(Writer::default());
        self.dwarf.write(&mut sections).expect("the description is well formed");
        (sections, self.addresses)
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

//! The entries that describe functions, their blocks, and variables.

use std::ops::Range;

use gimli::write::{AttributeValue, Expression, RangeList, UnitEntryId};
use hoist_middle::Target;
use hoist_middle::ir::debug::{self, Scope, SourceType, Variable};
use hoist_middle::ir::{Definition, Inst, Linkage, Position, Symbol, SymbolKind};

use super::{Describer, described_variables};
use crate::compiled::FramePlace;
use crate::image::{Base, Point};
use crate::place::{PlacedFunction, symbol_id};

/// A compiled function that is being described.
struct Subject<'a> {
    placed: &'a PlacedFunction,
    /// The stretches of its code, ordered by the instruction that each comes from.
    stretches: Vec<(Inst, Range<Point>)>,
}

impl Subject<'_> {
    fn new(placed: &PlacedFunction) -> Subject<'_> {
        let ends = placed.origins.iter().skip(1).map(|&(point, _)| point).chain([placed.end]);
        let stretches =
            placed.origins.iter().zip(ends).filter_map(|(&(start, inst), end)| Some((inst?, start..end)));
        let mut stretches: Vec<_> = stretches.filter(|(_, range)| !range.is_empty()).collect();
        stretches.sort_by_key(|&(inst, _)| inst);
        Subject { placed, stretches }
    }

    fn ranges_of(&self, scope: &Scope) -> Vec<Range<Point>> {
        let [first, last] = [scope.insts.start, scope.insts.end]
            .map(|bound| self.stretches.partition_point(|&(inst, _)| inst < bound));
        let mut stretches: Vec<_> =
            self.stretches[first..last.max(first)].iter().map(|(_, range)| range.clone()).collect();
        stretches.sort_by_key(|range| range.start);
        let joined = stretches.chunk_by(|left, right| left.end == right.start);
        joined.map(|run| run[0].start..run[run.len() - 1].end).collect()
    }

    /// Where a variable is that lives in the frame.
    fn locate(&self, storage: debug::Storage) -> Option<Expression> {
        let frame = self.placed.frame.as_deref()?;
        let FramePlace { from_cfa, rounded_to } = match storage {
            debug::Storage::Var(var) | debug::Storage::Behind(var) => frame.homes[var]?,
            debug::Storage::Slot(slot) => frame.slots[slot]?,
            debug::Storage::Symbol(_) => return None,
        };
        let mut location = Expression::new();
        location.op_fbreg(from_cfa + rounded_to.map_or(0, |align| align as i64 - 1));
        if let Some(align) = rounded_to {
            location.op_consts(-(align as i64));
            location.op(gimli::DW_OP_and);
        }
        if matches!(storage, debug::Storage::Behind(_)) {
            location.op_deref();
        }
        Some(location)
    }
}

impl Describer<'_, '_> {
    pub(super) fn describe_globals(&mut self) {
        let root = self.dwarf.unit.root();
        for variable in self.unit.module.debug.iter().flat_map(|info| &info.globals) {
            let entry = self.describe_variable(root, gimli::DW_TAG_variable, variable, None);
            let symbols = &self.unit.module.symbols;
            let is_external = match variable.storage {
                debug::Storage::Symbol(symbol) => symbols[symbol].linkage != Linkage::Internal,
                _ => false,
            };
            self.set_flag(entry, gimli::DW_AT_external, is_external);
        }
    }

    pub(super) fn describe_function(&mut self, placed: &PlacedFunction) {
        let function = &self.unit.module.functions[placed.index];
        let symbol = &self.unit.module.symbols[function.symbol];
        let entry = self.dwarf.unit.add(self.dwarf.unit.root(), gimli::DW_TAG_subprogram);
        self.declare(entry, function.debug.as_ref().map_or(&symbol.name, |info| &info.name), symbol.position);
        self.set_flag(entry, gimli::DW_AT_external, symbol.linkage != Linkage::Internal);
        let start = self.addresses.of(Base::Code(placed.item, 0));
        self.set(entry, gimli::DW_AT_low_pc, AttributeValue::Address(start));
        let end = match self.is_text {
            true => AttributeValue::Address(self.addresses.of(Base::Code(placed.item, placed.end))),
            false => AttributeValue::Udata(placed.end.into()),
        };
        self.set(entry, gimli::DW_AT_high_pc, end);
        let mut base = Expression::new();
        base.op(gimli::DW_OP_call_frame_cfa);
        self.set(entry, gimli::DW_AT_frame_base, AttributeValue::Exprloc(base));
        let Some(info) = &function.debug else { return };
        let subject = described_variables(self.unit, function).map(|_| Subject::new(placed));
        for parameter in &info.parameters {
            self.describe_variable(entry, gimli::DW_TAG_formal_parameter, parameter, subject.as_ref());
        }
        if let Some(&SourceType::Function { result, ref parameters, variadic }) = self.source_type(info.ty) {
            self.set_flag(entry, gimli::DW_AT_prototyped, parameters.is_some());
            self.set_type(entry, result);
            if variadic {
                self.dwarf.unit.add(entry, gimli::DW_TAG_unspecified_parameters);
            }
        }
        self.describe_scope(entry, &info.body, subject.as_ref());
    }

    /// Optimized code has no subject. Its outermost variables are named, so as to be shown as optimized out.
    fn describe_scope(&mut self, entry: UnitEntryId, scope: &Scope, subject: Option<&Subject<'_>>) {
        for variable in &scope.variables {
            self.describe_variable(entry, gimli::DW_TAG_variable, variable, subject);
        }
        let Some(subject) = subject else { return };
        for child in &scope.children {
            if child.variables.is_empty() {
                self.describe_scope(entry, child, Some(subject));
            } else if let ranges = subject.ranges_of(child)
                && !ranges.is_empty()
            {
                let ranges = ranges.into_iter().map(|points| self.range(subject.placed, points)).collect();
                let (block, ranges) = (
                    self.dwarf.unit.add(entry, gimli::DW_TAG_lexical_block),
                    self.dwarf.unit.ranges.add(RangeList(ranges)),
                );
                self.set(block, gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
                self.describe_scope(block, child, Some(subject));
            }
        }
    }

    fn describe_variable(
        &mut self,
        parent: UnitEntryId,
        tag: gimli::DwTag,
        variable: &Variable,
        subject: Option<&Subject<'_>>,
    ) -> UnitEntryId {
        let entry = self.dwarf.unit.add(parent, tag);
        self.declare(entry, &variable.name, variable.position);
        self.set_type(entry, variable.ty);
        let location = match variable.storage {
            debug::Storage::Symbol(symbol) => self.locate_symbol(symbol),
            storage => subject.and_then(|subject| subject.locate(storage)),
        };
        if let Some(location) = location {
            self.set(entry, gimli::DW_AT_location, AttributeValue::Exprloc(location));
        }
        entry
    }

    fn declare(&mut self, entry: UnitEntryId, name: &str, position: Position) {
        self.set_text(entry, gimli::DW_AT_name, name);
        if let Some(line) = self.lines.locate(position) {
            let file = self.lines.file_id(line.file);
            self.set(entry, gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(file)));
            self.set_number(entry, gimli::DW_AT_decl_line, line.line.into());
        }
    }

    /// An object that the optimizer dropped has no location.
    fn locate_symbol(&mut self, symbol: Symbol) -> Option<Expression> {
        let data = &self.unit.module.symbols[symbol];
        let is_thread_local = data.kind == SymbolKind::ThreadLocal;
        // Only x86-64 has a relocation for a debugger's thread-local offset that every linker takes.
        let is_out_of_reach = is_thread_local && self.unit.options.target != Target::X86_64;
        if data.definition == Definition::Import || data.linkage == Linkage::InlineOnly || is_out_of_reach {
            return None;
        }
        let mut location = Expression::new();
        location.op_addr(self.addresses.of(Base::Symbol(symbol_id(symbol))));
        if is_thread_local {
            location.op(gimli::DW_OP_GNU_push_tls_address);
        }
        Some(location)
    }
}

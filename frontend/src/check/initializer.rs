//! Flattens initializers into stores (C17 6.7.9).
//!
//! A stack of [`Level`]s leads from the innermost braces to the current subobject. A designator
//! rebuilds the stack, and elided braces push onto it.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::constant::DecodedString;
use super::declaration::InitialValue;
use super::expression::Purpose;
use super::{Checked, Checker, Reported};
use crate::diagnostics::Warning;
use crate::source::Span;
use crate::syntax::ast::{self, Designator};
use crate::typed::{ExprId, ExprKind, Initializer, InitializerId, StaticData, Store};
use crate::types::{ArrayLength, BitField, Member, RecordId, RecordKind, Type, TypeKind};

/// How many stores the ranges of one initializer may expand to.
const MOST_REPEATED_STORES: u64 = 1 << 24;
/// An automatic object with more constant stores than this is copied from static data.
const MOST_CONSTANT_STORES: usize = 32;

/// An initializer with its braces and designators resolved.
pub(super) struct Flattened {
    /// The object's type, with the length that the initializer gives it.
    pub ty: Type,
    pub stores: Vec<Store>,
    /// How far the elements of an array of unknown length reach, in bytes.
    extent: u64,
    /// Whether each store lies beyond all those before it.
    is_ordered: bool,
}

#[derive(Clone, Copy)]
struct Subobject {
    ty: Type,
    offset: u64,
    bit_field: Option<BitField>,
}

/// An aggregate, and the index of its element or member that comes next.
#[derive(Clone, Copy)]
struct Level {
    aggregate: Subobject,
    index: u64,
}

/// A range designator: `count` more copies of the item, each `stride` bytes before the last.
struct Repeat {
    count: u64,
    stride: u64,
    span: Span,
}

#[derive(Default)]
struct Progress {
    stores: Vec<Store>,
    /// The end of the furthest store.
    frontier: u64,
    is_disordered: bool,
    /// Bytes that were initialized anew, each with the number of stores that came before.
    erasures: Vec<(usize, Range<u64>)>,
    /// For a union at an offset, the member being initialized, if that is not its first.
    union_members: FxHashMap<(u64, RecordId), u64>,
    /// The length so far of the one array whose length is unknown, and where it ends.
    open_length: u64,
    extent: u64,
    /// The least and greatest offsets at which an array of unknown length was initialized.
    open_offsets: Option<(u64, u64)>,
    has_failed: bool,
}

impl Progress {
    fn push(&mut self, store: Store, size: u64) {
        self.is_disordered |= store.offset < self.frontier;
        self.frontier = self.frontier.max(store.offset.saturating_add(size));
        self.stores.push(store);
    }

    fn erase(&mut self, offset: u64, size: u64) {
        if offset < self.frontier && size > 0 {
            self.erasures.push((self.stores.len(), offset..offset.saturating_add(size)));
        }
    }
}

/// The value of an item: a string literal stays undecided until its target is known.
enum Item {
    String(DecodedString, Span),
    Value(ExprId),
}

impl Checker<'_> {
    pub(super) fn flatten(&mut self, ty: Type, initial: InitialValue<'_>) -> Checked<Flattened> {
        let item = match initial {
            InitialValue::Written(ast::Initializer::List(list)) => return self.flatten_list(ty, list),
            InitialValue::Written(ast::Initializer::Expr(expr)) => self.item(expr)?,
            InitialValue::Checked(value) => Item::Value(value),
        };
        let mut progress = Progress::default();
        let span = self.item_span(&item);
        if self.types.is_array(ty) && !self.initializes_whole(ty, &item) {
            return self.error(
                span,
                format!(
                    "an array of type {} needs a list in braces or a suitable string literal",
                    self.quote(ty)
                ),
            );
        }
        self.store_item(Subobject { ty, offset: 0, bit_field: None }, item, &mut progress)?;
        self.finish_flattening(ty, progress, span)
    }

    pub(super) fn flatten_list(&mut self, ty: Type, list: &ast::InitializerList) -> Checked<Flattened> {
        let mut progress = Progress::default();
        progress.stores.reserve(list.items.len());
        self.braced(Subobject { ty, offset: 0, bit_field: None }, list, &mut progress)?;
        self.finish_flattening(ty, progress, list.span)
    }

    fn finish_flattening(&mut self, mut ty: Type, mut progress: Progress, span: Span) -> Checked<Flattened> {
        if progress.has_failed {
            return Err(Reported);
        }
        let last_member = self.types.as_record(ty).and_then(|record| record.members.last());
        let is_misplaced =
            |(least, greatest)| last_member.map_or(greatest > 0, |member| least < member.offset);
        if progress.open_offsets.is_some_and(is_misplaced) {
            return self.error(
                span,
                "a flexible array member can be initialized only at the end of the whole object",
            );
        }
        if let TypeKind::Array(element, ArrayLength::Unknown) = self.types.kind(ty) {
            ty = self.array_type(
                element.with(ty.qualifiers()),
                ArrayLength::Fixed(progress.open_length),
                span,
            )?;
        }
        self.drop_erased_stores(&mut progress);
        Ok(Flattened {
            ty,
            stores: progress.stores,
            extent: progress.extent,
            is_ordered: !progress.is_disordered,
        })
    }

    /// The data of a static object.
    pub(super) fn constant_data(&mut self, flat: &Flattened) -> Checked<StaticData> {
        match self.image_of(&flat.stores) {
            Ok(image) => Ok(self.static_data(image, flat.ty, flat.extent)),
            Err(error) => {
                let (span, message) = error.describe();
                self.error(span, message)
            }
        }
    }

    pub(super) fn automatic_initializer(&mut self, flat: Flattened, span: Span) -> Checked<InitializerId> {
        let size = self.types.size(flat.ty).unwrap_or(0);
        if flat.extent > size {
            return self.error(span, "a flexible array member can be initialized only in a static object");
        }
        let is_dense = flat.stores.len() > MOST_CONSTANT_STORES && size / 64 < flat.stores.len() as u64;
        let initializer = if is_dense && let Ok(image) = self.image_of(&flat.stores) {
            let data = StaticData { is_read_only: true, ..self.static_data(image, flat.ty, 0) };
            let template = self.literal_entity(flat.ty.unqualified(), data, span);
            let place = self.global(template, span);
            Initializer {
                clears: false,
                stores: vec![Store { offset: 0, bit_field: None, value: self.read(place) }],
            }
        } else {
            let whole = flat.stores.iter().filter(|store| store.bit_field.is_none());
            let is_covered =
                flat.is_ordered && whole.map(|store| self.store_size(store)).sum::<u64>() == size;
            Initializer { clears: !is_covered, stores: flat.stores }
        };
        Ok(self.body.initializers.push(initializer))
    }

    fn store_size(&self, store: &Store) -> u64 {
        store.bit_field.map_or_else(
            || self.types.size(self.ty(store.value)).unwrap_or(0),
            |field| field.unit_size.into(),
        )
    }

    fn has_subobjects(&self, ty: Type) -> bool {
        matches!(self.types.kind(ty), TypeKind::Array(..) | TypeKind::Record(_) | TypeKind::Vector(..))
    }

    fn braced(
        &mut self,
        target: Subobject,
        list: &ast::InitializerList,
        progress: &mut Progress,
    ) -> Checked<()> {
        if target.bit_field.is_none() {
            progress.erase(target.offset, self.types.size(target.ty).unwrap_or(0));
        }
        if !self.has_subobjects(target.ty) || self.is_braced_string(target.ty, list) {
            return self.braced_single(target, list, progress);
        }
        let mut levels = Levels::from_elem(Level { aggregate: target, index: 0 }, 1);
        for item in &list.items {
            let repeats = if item.designators.is_empty() {
                Vec::new()
            } else {
                self.designate(&mut levels, &item.designators)?
            };
            let first_store = progress.stores.len();
            match self.list_item(&mut levels, &item.value, progress) {
                Ok(Some(initialized)) if !repeats.is_empty() => {
                    self.repeat(initialized, first_store, &repeats, progress)?
                }
                Ok(Some(_)) => {}
                Ok(None) => {
                    let span = initializer_span(&item.value);
                    self.warn(
                        Warning::ExcessInitializers,
                        span,
                        format!("excess elements in initializer of {}", self.quote(target.ty)),
                    );
                }
                Err(Reported) => progress.has_failed = true,
            }
            self.step(&mut levels);
        }
        Ok(())
    }

    fn is_braced_string(&self, ty: Type, list: &ast::InitializerList) -> bool {
        let is_string = |item: &ast::InitializerItem| {
            item.designators.is_empty()
                && matches!(&item.value, ast::Initializer::Expr(expr) if matches!(expr.without_parentheses().kind, ast::ExprKind::String(_)))
        };
        self.is_character_array(ty) && list.items.first().is_some_and(is_string)
    }

    fn is_character_array(&self, ty: Type) -> bool {
        matches!(self.types.kind(ty), TypeKind::Array(element, _) if self.types.is_integer(element) && !self.types.is_bool(element))
    }

    /// Braces round a scalar or a string.
    fn braced_single(
        &mut self,
        target: Subobject,
        list: &ast::InitializerList,
        progress: &mut Progress,
    ) -> Checked<()> {
        let Some(first) = list.items.first() else {
            let zero = self.integer(0, Type::INT, list.span);
            let value = self.convert(zero, target.ty);
            return self.store_item(target, Item::Value(value), progress);
        };
        if !first.designators.is_empty() {
            return self.error(
                list.span,
                format!("a designator cannot be used to initialize {}", self.quote(target.ty)),
            );
        }
        if let Some(second) = list.items.get(1) {
            let message = format!("excess elements in initializer of {}", self.quote(target.ty));
            self.warn(Warning::ExcessInitializers, initializer_span(&second.value), message);
        }
        match &first.value {
            ast::Initializer::List(inner) => self.braced_single(target, inner, progress),
            ast::Initializer::Expr(expr) => {
                let item = self.item(expr)?;
                self.store_item(target, item, progress)
            }
        }
    }

    /// Initializes the next subobject and returns it, unless there is none left.
    fn list_item(
        &mut self,
        levels: &mut Levels,
        value: &ast::Initializer,
        progress: &mut Progress,
    ) -> Checked<Option<Subobject>> {
        let item = match value {
            ast::Initializer::Expr(expr) => self.item(expr)?,
            ast::Initializer::List(list) => {
                let Some(target) = self.next_subobject(levels) else { return Ok(None) };
                self.enter(levels, progress);
                return self.braced(target, list, progress).map(|()| Some(target));
            }
        };
        let Some(mut target) = self.next_subobject(levels) else { return Ok(None) };
        while self.has_subobjects(target.ty) && !self.initializes_whole(target.ty, &item) {
            let mut level = Level { aggregate: target, index: 0 };
            let Some(first) = self.subobject(&mut level) else { return Ok(None) };
            levels.push(level);
            target = first;
        }
        self.enter(levels, progress);
        self.store_item(target, item, progress).map(|()| Some(target))
    }

    /// Leaves the aggregates that are full, and gives the subobject that comes next.
    fn next_subobject(&self, levels: &mut Levels) -> Option<Subobject> {
        loop {
            let found = self.subobject(levels.last_mut()?);
            if found.is_some() || levels.len() == 1 {
                return found;
            }
            levels.pop();
            self.step(levels);
        }
    }

    /// The subobject at the level's index, which first moves past any unnamed bit-fields.
    fn subobject(&self, level: &mut Level) -> Option<Subobject> {
        let Subobject { ty, offset, .. } = level.aggregate;
        let (element, length) = match self.types.kind(ty) {
            TypeKind::Record(id) => {
                let members = self.types.record(id).members.get(level.index as usize..)?;
                let skipped =
                    members.iter().position(|member| member.name.is_some() || member.bit_field.is_none())?;
                level.index += skipped as u64;
                let Member { ty, offset: distance, bit_field, .. } = members[skipped];
                return Some(Subobject { ty, offset: offset.saturating_add(distance), bit_field });
            }
            TypeKind::Array(element, ArrayLength::Fixed(length)) => (element, length),
            TypeKind::Array(element, _) => (element, u64::MAX),
            TypeKind::Vector(element, lanes) => (element, lanes.into()),
            _ => return None,
        };
        let offset = offset.saturating_add(level.index.saturating_mul(self.types.size(element)?));
        (level.index < length).then_some(Subobject { ty: element, offset, bit_field: None })
    }

    /// Moves past the current subobject. A union has only one.
    fn step(&self, levels: &mut Levels) {
        let level = levels.last_mut().expect("the braces are a level");
        level.index = match self.types.as_record(level.aggregate.ty) {
            Some(record) if record.kind == RecordKind::Union => record.members.len() as u64,
            _ => level.index.saturating_add(1),
        };
    }

    /// Records what initializing the current subobject means for the aggregates round it.
    fn enter(&self, levels: &Levels, progress: &mut Progress) {
        for &Level { aggregate: Subobject { ty, offset, .. }, index } in levels {
            match self.types.kind(ty) {
                TypeKind::Array(element, ArrayLength::Unknown) => {
                    self.extend_open_array(offset, element, index + 1, progress)
                }
                TypeKind::Record(id) if self.types.record(id).kind == RecordKind::Union => {
                    if progress.union_members.get(&(offset, id)).copied().unwrap_or(0) != index {
                        progress.union_members.insert((offset, id), index);
                        progress.erase(offset, self.types.record(id).size);
                    }
                }
                _ => {}
            }
        }
    }

    fn extend_open_array(&self, offset: u64, element: Type, length: u64, progress: &mut Progress) {
        let size = length.saturating_mul(self.types.size(element).unwrap_or(0));
        let (least, greatest) = progress.open_offsets.unwrap_or((offset, offset));
        progress.open_offsets = Some((least.min(offset), greatest.max(offset)));
        progress.open_length = progress.open_length.max(length);
        progress.extent = progress.extent.max(offset.saturating_add(size));
    }

    fn designate(&mut self, levels: &mut Levels, designators: &[Designator]) -> Checked<Vec<Repeat>> {
        levels.truncate(1);
        let mut repeats = Vec::new();
        for (position, designator) in designators.iter().enumerate() {
            if position > 0 {
                self.descend(levels);
            }
            let ty = levels[levels.len() - 1].aggregate.ty;
            let path = match designator {
                Designator::Member(name) => {
                    self.member_path(ty, *name)?.iter().map(|&(_, index)| index.into()).collect()
                }
                Designator::Index(index) => vec![self.designated_index(ty, index)?],
                Designator::Range(first, last) => {
                    let (start, end) = (self.designated_index(ty, first)?, self.designated_index(ty, last)?);
                    let span = first.span.to(last.span);
                    let Some(count) = end.checked_sub(start) else {
                        return self.error(span, "designator range is empty");
                    };
                    let stride =
                        self.types.element(ty).and_then(|element| self.types.size(element)).unwrap_or(0);
                    repeats.push(Repeat { count, stride, span });
                    vec![end]
                }
            };
            for (depth, index) in path.into_iter().enumerate() {
                if depth > 0 {
                    self.descend(levels);
                }
                levels.last_mut().expect("the braces are a level").index = index;
            }
        }
        Ok(repeats)
    }

    fn descend(&self, levels: &mut Levels) {
        let aggregate = self.next_subobject(levels).expect("a designator names a subobject");
        levels.push(Level { aggregate, index: 0 });
    }

    fn designated_index(&mut self, array: Type, expr: &ast::Expr) -> Checked<u64> {
        let length = match self.types.kind(array) {
            TypeKind::Array(_, ArrayLength::Fixed(length)) => length,
            TypeKind::Array(..) => i64::MAX as u64,
            TypeKind::Error => return Err(Reported),
            _ => {
                return self.error(
                    expr.span,
                    format!("an array designator cannot be used to initialize {}", self.quote(array)),
                );
            }
        };
        let (index, _) = self.integer_constant(expr, "array designator")?;
        match u64::try_from(index) {
            Ok(index) if index < length => Ok(index),
            _ => self.error(
                expr.span,
                format!("designator {index} is outside the bounds of {}", self.quote(array)),
            ),
        }
    }

    /// Copies the stores from `first_store` on, which initialized `last`, to the rest of each range.
    fn repeat(
        &mut self,
        last: Subobject,
        first_store: usize,
        repeats: &[Repeat],
        progress: &mut Progress,
    ) -> Checked<()> {
        let copies = repeats.iter().fold(1_u64, |product, repeat| product.saturating_mul(repeat.count + 1));
        let added = copies.saturating_mul((progress.stores.len() - first_store).max(1) as u64);
        if added.saturating_add(first_store as u64) > MOST_REPEATED_STORES {
            return self.error(
                repeats[0].span,
                format!("designator ranges exceed the limit of {MOST_REPEATED_STORES} values"),
            );
        }
        let originals: Vec<_> = progress.stores[first_store..]
            .iter_mut()
            .map(|store| Store { value: self.share(&mut store.value), ..*store })
            .collect();
        let distances = repeats.iter().fold(vec![0], |distances, repeat| {
            distances
                .iter()
                .flat_map(|distance| (0..=repeat.count).map(move |step| distance + step * repeat.stride))
                .collect()
        });
        for distance in distances.into_iter().skip(1).rev() {
            if first_store > 0 && self.has_subobjects(last.ty) {
                progress.erase(last.offset - distance, self.types.size(last.ty).unwrap_or(0));
            }
            for store in &originals {
                progress.push(Store { offset: store.offset - distance, ..*store }, self.store_size(store));
            }
        }
        Ok(())
    }

    /// Returns an expression that gives `value` again without evaluating it twice, changing it if need be.
    fn share(&mut self, value: &mut ExprId) -> ExprId {
        let store = Store { offset: 0, bit_field: None, value: *value };
        if self.types.is_array(self.ty(*value)) || self.image_of(&[store]).is_ok() {
            return *value;
        }
        let mut steps = Vec::new();
        let saved = self.save(*value, &mut steps);
        *value = self.sequence(steps, saved);
        saved
    }

    fn item(&mut self, expr: &ast::Expr) -> Checked<Item> {
        Ok(match &expr.without_parentheses().kind {
            ast::ExprKind::String(literal) => Item::String(self.decode_string(literal)?, expr.span),
            _ => {
                let checked = self.expression(expr)?;
                // GNU C lets a compound literal initialize an array.
                let is_literal = match self.kind(checked) {
                    ExprKind::Initialized(..) | ExprKind::Global(_) => {
                        matches!(expr.without_parentheses().kind, ast::ExprKind::CompoundLiteral(..))
                    }
                    _ => false,
                };
                Item::Value(if is_literal && self.types.is_array(self.ty(checked)) {
                    checked
                } else {
                    self.load(checked)?
                })
            }
        })
    }

    fn item_span(&self, item: &Item) -> Span {
        match *item {
            Item::String(_, span) => span,
            Item::Value(value) => self.span(value),
        }
    }

    /// Whether the item is a value for all of an aggregate, rather than for its first scalar.
    fn initializes_whole(&self, aggregate: Type, item: &Item) -> bool {
        match *item {
            Item::String(..) => self.is_character_array(aggregate),
            Item::Value(value) if self.types.is_vector(aggregate) => self.types.is_vector(self.ty(value)),
            Item::Value(value) => {
                self.types.compatible(aggregate.unqualified(), self.ty(value).unqualified())
            }
        }
    }

    fn store_item(&mut self, target: Subobject, item: Item, progress: &mut Progress) -> Checked<()> {
        let value = match item {
            Item::String(string, span) if self.types.is_array(target.ty) => {
                self.string_for_array(target, string, span, progress)?
            }
            Item::Value(array)
                if let TypeKind::Array(element, ArrayLength::Fixed(length)) =
                    self.types.kind(self.ty(array))
                    && self.types.is_array(target.ty) =>
            {
                if !self.types.is_complete(target.ty) {
                    self.extend_open_array(target.offset, element, length, progress);
                }
                self.read(array)
            }
            item => {
                let checked = match item {
                    Item::String(string, span) => self.string_place(string, span),
                    Item::Value(value) => value,
                };
                let value = self.load(checked)?;
                self.convert_implicitly(value, target.ty, Purpose::Initialization)?
            }
        };
        let store = Store { offset: target.offset, bit_field: target.bit_field, value };
        progress.push(store, self.store_size(&store));
        Ok(())
    }

    /// As much of the string as fits in the array, as a value of array type.
    fn string_for_array(
        &mut self,
        target: Subobject,
        string: DecodedString,
        span: Span,
        progress: &mut Progress,
    ) -> Checked<ExprId> {
        let TypeKind::Array(element, length) = self.types.kind(target.ty) else {
            unreachable!("the target is an array")
        };
        let unit = self.types.size(string.element).unwrap_or(1);
        if self.types.size(element) != Some(unit) {
            let message = format!(
                "cannot initialize {} with a string of {}",
                self.quote(target.ty),
                self.quote(string.element)
            );
            return self.error(span, message);
        }
        let characters = string.bytes.len() as u64 / unit;
        let length = match length {
            ArrayLength::Fixed(length) => length,
            _ => {
                self.extend_open_array(target.offset, element, characters + 1, progress);
                characters + 1
            }
        };
        if characters > length {
            self.warn(
                Warning::ExcessInitializers,
                span,
                format!("string is too long for {}", self.quote(target.ty)),
            );
        }
        progress.erase(target.offset, length * unit);
        let place = self.string_place(string, span);
        let ty = self.types.array_of(element, ArrayLength::Fixed(length.min(characters + 1)));
        let prefix = self.node(self.kind(place), ty, span);
        Ok(self.read(prefix))
    }

    /// Removes the stores to bytes that were later initialized anew.
    fn drop_erased_stores(&self, progress: &mut Progress) {
        if progress.erasures.is_empty() {
            return;
        }
        // Disjoint ranges, from start to end. Subobjects nest, so two ranges never merely overlap.
        let mut erased = BTreeMap::<u64, u64>::new();
        let is_erased = |erased: &BTreeMap<u64, u64>, bytes: &Range<u64>| {
            erased.range(..=bytes.start).next_back().is_some_and(|(_, &end)| bytes.end <= end)
        };
        let mut kept = Vec::with_capacity(progress.stores.len());
        for (index, store) in progress.stores.iter().enumerate().rev() {
            while let Some((_, bytes)) = progress.erasures.pop_if(|(before, _)| *before > index) {
                if !is_erased(&erased, &bytes) {
                    erased.extract_if(bytes.clone(), |_, _| true).for_each(drop);
                    erased.insert(bytes.start, bytes.end);
                }
            }
            let end = store.offset.saturating_add(self.store_size(store));
            if erased.range(..end).next_back().is_none_or(|(_, &erased_end)| erased_end <= store.offset) {
                kept.push(*store);
            }
        }
        kept.reverse();
        progress.stores = kept;
        progress.is_disordered = true;
    }
}

type Levels = smallvec::SmallVec<[Level; 4]>;

fn initializer_span(initializer: &ast::Initializer) -> Span {
    match initializer {
        ast::Initializer::Expr(expr) => expr.span,
        ast::Initializer::List(list) => list.span,
    }
}

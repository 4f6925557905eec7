//! Flattens initializers into stores (C17 6.7.9).

mod cursor;
mod item;
mod pool;
mod progress;
mod table;

use super::constant::ImageError;
use super::declaration::InitialValue;
use super::{Checked, Checker, Reported};
use crate::diagnostics::Warning;
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::Feature;
use crate::syntax::ast;
use crate::typed::{Initializer, InitializerId, StaticData, Store};
use crate::types::{ArrayLength, Type, TypeKind};
use cursor::{Level, Levels, Subobject};
use item::Item;
use progress::Progress;
use table::Reader;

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

impl Checker<'_> {
    pub(super) fn flatten(&mut self, ty: Type, initial: InitialValue<'_>) -> Checked<Flattened> {
        let mut progress = Progress::default();
        let span = self.initialize(ty, initial, &mut progress)?;
        self.finish_flattening(ty, progress, span)
    }

    /// Adds the stores of a whole initializer to `progress`, and returns its span.
    fn initialize(&mut self, ty: Type, initial: InitialValue<'_>, progress: &mut Progress) -> Checked<Span> {
        let whole = Subobject { ty, offset: 0, bit_field: None };
        let item = match initial {
            InitialValue::Written(ast::Initializer::List(list)) => {
                return self.braced(whole, list, progress).map(|()| list.span);
            }
            InitialValue::Written(ast::Initializer::Expr(expr)) => self.item(expr)?,
            InitialValue::Checked(value) => Item::Value(value),
        };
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
        self.store_item(whole, item, progress).map(|()| span)
    }

    pub(super) fn flatten_list(&mut self, ty: Type, list: &ast::InitializerList) -> Checked<Flattened> {
        let mut progress = Progress::default();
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

    /// The type of a static object, with the length that `initial` gives it, and its data.
    pub(super) fn static_initializer(
        &mut self,
        ty: Type,
        initial: InitialValue<'_>,
        is_constexpr: bool,
    ) -> Checked<(Type, StaticData)> {
        let outer = std::mem::replace(&mut self.is_in_static_initializer, true);
        let data = self.fold_initializer(ty, initial, is_constexpr);
        self.is_in_static_initializer = outer;
        data
    }

    fn fold_initializer(
        &mut self,
        ty: Type,
        initial: InitialValue<'_>,
        is_constexpr: bool,
    ) -> Checked<(Type, StaticData)> {
        let mut progress = Progress::default();
        progress.must_be_exact = is_constexpr;
        if let InitialValue::Written(ast::Initializer::List(list)) = initial
            && let ast::Items::Table(_) = list.items
        {
            return self.table_data(ty, list, progress);
        }
        let span = self.initialize(ty, initial, &mut progress)?;
        let flat = self.finish_flattening(ty, progress, span)?;
        Ok((flat.ty, self.constant_data(&flat)?))
    }

    /// The data of a static object.
    pub(super) fn constant_data(&mut self, flat: &Flattened) -> Checked<StaticData> {
        let image = self.image_of(&flat.stores).or_else(|error| self.refuse_image(error))?;
        Ok(self.static_data(image, flat.ty, flat.extent))
    }

    fn refuse_image<T>(&mut self, error: ImageError) -> Checked<T> {
        let (span, message) = error.describe();
        self.error(span, message)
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

    fn braced(
        &mut self,
        target: Subobject,
        list: &ast::InitializerList,
        progress: &mut Progress,
    ) -> Checked<()> {
        if self.has_subobjects(target.ty) {
            progress.erase(target.offset, self.types.size(target.ty).unwrap_or(0));
        }
        let mut items = Reader::new(list);
        let mut next = self.read_item(&mut items)?;
        if next.is_none() {
            self.note_feature(Feature::since(Standard::C23, "an empty initializer"), list.span);
        }
        if !self.has_subobjects(target.ty) || self.is_braced_string(target.ty, next.as_deref()) {
            self.warn_of_second_item(target, &mut items)?;
            return self.braced_single(target, next.as_deref(), list.span, progress);
        }
        let mut levels = Levels::from_elem(Level { aggregate: target, index: 0 }, 1);
        while let Some(item) = next {
            self.designated_item(&mut levels, &item, progress)?;
            if let ast::Items::Table(_) = list.items {
                self.write_pending_stores(progress)?;
            }
            next = self.read_item(&mut items)?;
        }
        Ok(())
    }

    /// Initializes the subobjects that an item designates, or else the next, and moves past them.
    fn designated_item(
        &mut self,
        levels: &mut Levels,
        item: &ast::InitializerItem,
        progress: &mut Progress,
    ) -> Checked<()> {
        let repeats =
            if item.designators.is_empty() { Vec::new() } else { self.designate(levels, &item.designators)? };
        let first_store = progress.stores.len();
        progress.open_ranges += repeats.len();
        let outcome = self.list_item(levels, &item.value, progress);
        progress.open_ranges -= repeats.len();
        match outcome {
            Ok(Some(initialized)) if !repeats.is_empty() => {
                self.repeat(initialized, first_store, &repeats, progress)?
            }
            Ok(Some(_)) => {}
            Ok(None) => {
                let span = initializer_span(&item.value);
                self.warn(
                    Warning::ExcessInitializers,
                    span,
                    format!("excess elements in initializer of {}", self.quote(levels[0].aggregate.ty)),
                );
            }
            Err(Reported) => progress.has_failed = true,
        }
        self.step(levels);
        Ok(())
    }

    fn is_braced_string(&self, ty: Type, first: Option<&ast::InitializerItem>) -> bool {
        let is_string = |item: &ast::InitializerItem| {
            let ast::Initializer::Expr(expr) = &item.value else { return false };
            item.designators.is_empty() && matches!(expr.without_parentheses().kind, ast::ExprKind::String(_))
        };
        self.is_character_array(ty) && first.is_some_and(is_string)
    }

    fn warn_of_second_item(&mut self, target: Subobject, items: &mut Reader<'_>) -> Checked<()> {
        if let Some(second) = self.read_item(items)? {
            let message = format!("excess elements in initializer of {}", self.quote(target.ty));
            self.warn(Warning::ExcessInitializers, initializer_span(&second.value), message);
        }
        // The rest of a table may still hold a syntax error.
        while self.read_item(items)?.is_some() {}
        Ok(())
    }

    /// The braces at `span`, round a scalar or a string.
    fn braced_single(
        &mut self,
        target: Subobject,
        item: Option<&ast::InitializerItem>,
        span: Span,
        progress: &mut Progress,
    ) -> Checked<()> {
        if self.types.is_error(target.ty) {
            return Err(Reported);
        }
        let Some(item) = item else {
            let zero = self.integer(0, Type::INT, span);
            let value = self.convert(zero, target.ty);
            return self.store_item(target, Item::Value(value), progress);
        };
        if !item.designators.is_empty() {
            return self
                .error(span, format!("a designator cannot be used to initialize {}", self.quote(target.ty)));
        }
        match &item.value {
            ast::Initializer::List(inner) => self.braced(target, inner, progress),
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
}

fn initializer_span(initializer: &ast::Initializer) -> Span {
    match initializer {
        ast::Initializer::Expr(expr) => expr.span,
        ast::Initializer::List(list) => list.span,
    }
}

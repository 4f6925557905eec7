//! Long lists, which come from the parser one item at a time. A static object's items go straight into
//! its data, so that no tree of it all exists.

use std::ops::Deref;
use std::{mem, slice};

use super::cursor::Subobject;
use super::progress::Progress;
use crate::check::constant::Image;
use crate::check::{Checked, Checker, Reported};
use crate::syntax::ast::{InitializerItem, InitializerList, Items, Table};
use crate::typed::StaticData;
use crate::types::Type;

/// The items of a list that are still to come.
pub(super) enum Reader<'l> {
    Parsed(slice::Iter<'l, InitializerItem>),
    Table(Table),
}

impl<'l> Reader<'l> {
    pub(super) fn new(list: &'l InitializerList) -> Self {
        match &list.items {
            Items::Parsed(items) => Reader::Parsed(items.iter()),
            Items::Table(table) => Reader::Table(*table),
        }
    }
}

pub(super) enum ReadItem<'l> {
    Borrowed(&'l InitializerItem),
    Owned(InitializerItem),
}

impl Deref for ReadItem<'_> {
    type Target = InitializerItem;

    fn deref(&self) -> &InitializerItem {
        match self {
            ReadItem::Borrowed(item) => item,
            ReadItem::Owned(item) => item,
        }
    }
}

impl Checker<'_> {
    pub(super) fn read_item<'l>(&mut self, reader: &mut Reader<'l>) -> Checked<Option<ReadItem<'l>>> {
        match reader {
            Reader::Parsed(items) => Ok(items.next().map(ReadItem::Borrowed)),
            Reader::Table(_) if self.diagnostics.is_stopped() => Err(Reported),
            Reader::Table(table) => {
                let item = self.parser.next_item(table, self.diagnostics).map_err(|_| Reported)?;
                Ok(item.map(ReadItem::Owned))
            }
        }
    }

    /// The type of a static object, with its length, and its data.
    pub(super) fn table_data(
        &mut self,
        ty: Type,
        list: &InitializerList,
        mut progress: Progress,
    ) -> Checked<(Type, StaticData)> {
        progress.image = Some(Image::default());
        // The nodes of each item are dropped once it is written, so they get an arena of their own.
        let outer = (mem::take(&mut self.body.expressions), mem::take(&mut self.function.field_widths));
        let outcome = self
            .braced(Subobject { ty, offset: 0, bit_field: None }, list, &mut progress)
            .and_then(|()| self.write_pending_stores(&mut progress));
        (self.body.expressions, self.function.field_widths) = outer;
        outcome?;
        let data = progress.image.take().unwrap_or_default().into_data();
        let flat = self.finish_flattening(ty, progress, list.span)?;
        Ok((flat.ty, self.static_data(data, flat.ty, flat.extent)))
    }

    /// Moves the stores so far to the image, if there is one and no range has yet to copy them.
    pub(super) fn write_pending_stores(&mut self, progress: &mut Progress) -> Checked<()> {
        let Some(mut image) = progress.image.take_if(|_| progress.open_ranges == 0) else { return Ok(()) };
        for (_, bytes) in &progress.erasures {
            image.clear(bytes.start, bytes.end - bytes.start);
        }
        self.drop_erased_stores(progress);
        progress.erasures.clear();
        let outcome = self.write_stores(&mut image, 0, &progress.stores);
        progress.image = Some(image);
        progress.written += progress.stores.len();
        progress.stores.clear();
        self.body.expressions.clear();
        self.function.field_widths.clear();
        outcome.or_else(|error| self.refuse_image(error))
    }
}

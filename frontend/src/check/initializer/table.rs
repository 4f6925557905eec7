//! The data of a static array, made from a table one item at a time so that no tree of it all exists.

use std::mem;

use super::cursor::{Level, Levels, Subobject};
use super::progress::Progress;
use crate::check::constant::Image;
use crate::check::{Checked, Checker};
use crate::syntax::ast::Table;
use crate::typed::StaticData;
use crate::types::Type;

impl Checker<'_> {
    /// The type of `array` with its length, and its data.
    pub(super) fn table_data(&mut self, array: Type, table: Table) -> Checked<(Type, StaticData)> {
        let mut progress = Progress::default();
        // The nodes of each item are dropped once it is written, so they get an arena of their own.
        let outer_nodes = mem::take(&mut self.body.expressions);
        let image = self.table_image(array, table, &mut progress);
        self.body.expressions = outer_nodes;
        let image = image?;
        let flat = self.finish_flattening(array, progress, table.span)?;
        Ok((flat.ty, self.static_data(image.into_data(), flat.ty, flat.extent)))
    }

    fn table_image(&mut self, array: Type, table: Table, progress: &mut Progress) -> Checked<Image> {
        let aggregate = Subobject { ty: array, offset: 0, bit_field: None };
        let mut levels = Levels::from_elem(Level { aggregate, index: 0 }, 1);
        let mut image = Image::default();
        for item in table.items(self.tokens) {
            self.designated_item(&mut levels, &item, progress)?;
            // A table has no designators, so no later item overrides these stores.
            self.write_stores(&mut image, 0, &progress.stores).or_else(|error| self.refuse_image(error))?;
            progress.stores.clear();
            self.body.expressions.clear();
        }
        Ok(image)
    }
}

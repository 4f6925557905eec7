//! `hoist explain`: shows what the optimizer finds in one file, and what it does there.

use crate::command_line::Options;
use crate::error::Result;

pub(crate) fn explain(_options: &Options) -> Result {
    Err("'hoist explain' is not built yet".into())
}

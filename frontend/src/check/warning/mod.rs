//! Warnings about valid code that is probably a mistake.

mod format;
mod operand;
mod usage;

//! Warnings about valid code that is probably a mistake.

mod dialect;
mod format;
mod operand;
mod usage;

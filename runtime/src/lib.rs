//! The headers and helpers that Hoist embeds in its binary.

mod headers;

pub use headers::header;

pub mod routines;

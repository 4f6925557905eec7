//! The headers and helpers that Hoist embeds in its binary.

//! Hoist's end-to-end tests.

//! Hoist's benchmark.

//! Hoist's intermediate representation, analyses and optimizer.

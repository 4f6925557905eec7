//! Cargo wants a target in every package; see `Cargo.toml`.

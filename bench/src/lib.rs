//! The benchmark's workloads: six real programs and the kernels, with how to build and run each.
//! The end-to-end tests build the same ones. The benchmark itself is this package's binary.

mod sources;
mod workload;

pub use workload::{Group, Size, Workload};

/// A value, or a message for the user.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

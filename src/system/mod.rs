//! The driver's dealings with the operating system: memory, files, processes, threads and signals.

pub(crate) mod memory;
pub(crate) mod output;
pub(crate) mod shutdown;
pub(crate) mod temporary;
pub(crate) mod threads;
pub(crate) mod tool;

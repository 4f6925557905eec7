//! Runs a program under qemu-user with the plugin that counts its instructions.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use hoist_bench::Result;

use crate::cost::measure;
use crate::target::Target;

const PLUGIN_SOURCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/count_instructions.c");

pub(crate) struct Counter {
    plugin: PathBuf,
    log: PathBuf,
}

pub(crate) struct Run {
    /// Those of the dynamic linker and the C library are included.
    pub(crate) instructions: u64,
    pub(crate) output: String,
}

impl Counter {
    /// Builds the plugin in `folder`.
    pub(crate) fn build(folder: &Path) -> Result<Counter> {
        let plugin = folder.join("count_instructions.so");
        measure(Command::new("gcc").args(["-O2", "-shared", "-fPIC", PLUGIN_SOURCE, "-o"]).arg(&plugin))?;
        Ok(Counter { log: plugin.with_extension("log"), plugin })
    }

    pub(crate) fn run(&self, target: Target, executable: &Path, arguments: &[String]) -> Result<Run> {
        let mut qemu = target.emulator();
        qemu.arg("-plugin").arg(&self.plugin).args(["-d", "plugin", "-D"]).arg(&self.log);
        let (_, output) = measure(qemu.arg(executable).args(arguments))?;
        let log = fs::read_to_string(&self.log)?;
        let instructions = log.trim().parse().map_err(|_| format!("{qemu:?} logged no count"))?;
        Ok(Run { instructions, output })
    }
}

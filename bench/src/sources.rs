//! Has cargo fetch the packages that `sources/Cargo.toml` pins, and finds where it unpacked them.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::Result;

/// Cargo's description of the fetched packages.
pub(crate) struct Sources(Value);

impl Sources {
    pub(crate) fn fetch(manifest: &Path) -> Result<Sources> {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["metadata", "--quiet", "--locked", "--format-version=1", "--manifest-path"]);
        let output = cargo.arg(manifest).stderr(Stdio::inherit()).output()?;
        if !output.status.success() {
            return Err("cargo cannot fetch the real programs' sources".into());
        }
        Ok(Sources(serde_json::from_slice(&output.stdout)?))
    }

    pub(crate) fn folder_of(&self, package: &str) -> Result<PathBuf> {
        let mut packages = self.0["packages"].as_array().into_iter().flatten();
        let manifest = packages
            .find(|entry| entry["name"] == package)
            .and_then(|entry| entry["manifest_path"].as_str())
            .ok_or_else(|| format!("cargo did not fetch {package}"))?;
        Ok(Path::new(manifest).with_file_name(""))
    }
}

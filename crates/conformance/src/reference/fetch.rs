//! Gets the source of a crate through cargo.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::{files, process};

/// Returns the folder that cargo unpacked `name` into, by asking about a package that depends
/// on it.
pub(super) fn crate_source(name: &str, version: &str) -> Result<PathBuf> {
    let manifest = files::cache().join(format!("fetch/{name}-{version}/Cargo.toml"));
    files::write(
        &manifest,
        format!(
            "[package]\nname = \"fetch\"\nedition = \"2021\"\n[lib]\npath = \"lib.rs\"\n\
             [dependencies]\n{name} = \"={version}\"\n[workspace]\n"
        ),
    )?;
    let metadata = process::run(
        Command::new("cargo")
            .args(["metadata", "--format-version=1", "--manifest-path"])
            .arg(manifest),
    )?;
    let metadata: Value = serde_json::from_slice(&metadata)?;
    let packages = metadata["packages"].as_array().into_iter().flatten();
    packages
        .filter(|package| package["name"] == name)
        .find_map(|package| Path::new(package["manifest_path"].as_str()?).parent())
        .map(Path::to_path_buf)
        .with_context(|| format!("cargo did not fetch {name} {version}"))
}

//! Builds the programs that are timed.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use conformance::{files, process};

/// Builds a package of the workspace with the release profile, and returns its program.
pub(crate) fn release(package: &str) -> Result<PathBuf> {
    program(cargo(&files::repository().join("Cargo.toml")).args(["--package", package]))
}

pub(crate) fn cargo(manifest: &Path) -> Command {
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--release", "--message-format=json-render-diagnostics"]);
    cargo.arg("--manifest-path").arg(manifest).stderr(std::process::Stdio::inherit());
    cargo
}

pub(crate) fn program(cargo: &mut Command) -> Result<PathBuf> {
    let messages = process::run(cargo)?;
    (serde_json::Deserializer::from_slice(&messages).into_iter::<Value>())
        .find_map(|message| Some(message.ok()?["executable"].as_str()?.into()))
        .context("cargo built no program")
}

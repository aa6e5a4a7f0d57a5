//! Compares speed: the library against other readers, and the command against other commands.

pub mod carve;
mod chart;
pub mod command;
mod contender;
mod input;
pub mod library;
pub mod list;
pub mod report;
mod results;
pub mod scaling;
pub mod scan;
mod table;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

pub use input::DIALECTS;

use crate::{files, process};

/// Builds a package of the workspace with the release profile, and returns its program.
fn build_release(package: &str) -> Result<PathBuf> {
    build(cargo_build(&files::repository().join("Cargo.toml")).args(["--package", package]))
}

fn cargo_build(manifest: &Path) -> Command {
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--release", "--message-format=json-render-diagnostics"]);
    cargo.arg("--manifest-path").arg(manifest).stderr(std::process::Stdio::inherit());
    cargo
}

fn build(cargo: &mut Command) -> Result<PathBuf> {
    let messages = process::run(cargo)?;
    (serde_json::Deserializer::from_slice(&messages).into_iter::<Value>())
        .find_map(|message| Some(message.ok()?["executable"].as_str()?.into()))
        .context("cargo built no program")
}

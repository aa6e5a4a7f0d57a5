//! Starts the tasks of `luachunk-batch`.

use std::path::PathBuf;

use luachunk_batch::{Shown, Task, calls, carve, flows, imports, scan, strings, verify};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::reading::{invalid, reading};
use crate::rows::Rows;

/// Files and buffers, and how to read them.
#[pyclass(module = "luachunk._native", frozen)]
pub(crate) struct Batch(luachunk_batch::Batch);

#[pymethods]
impl Batch {
    #[new]
    #[pyo3(signature = (
        inputs, *, jobs=None, follow_links=false, format=None, format_version=None, opcode_map=None,
        opcode_multiplier=None, max_size=None, unpack=false, xxtea_key=Vec::new(), max_expanded=None,
    ))]
    #[allow(clippy::too_many_arguments, reason = "they are keywords")]
    fn new(
        inputs: Vec<(PathBuf, Option<PyBackedBytes>)>,
        jobs: Option<usize>,
        follow_links: bool,
        format: Option<&str>,
        format_version: Option<&str>,
        opcode_map: Option<&[u8]>,
        opcode_multiplier: Option<i64>,
        max_size: Option<usize>,
        unpack: bool,
        xxtea_key: Vec<PyBackedBytes>,
        max_expanded: Option<u64>,
    ) -> PyResult<Self> {
        let mut reading = reading(format, format_version, opcode_map, opcode_multiplier, max_size)?
            .with_unpack(unpack);
        for key in xxtea_key {
            reading = reading.with_xxtea_key(&*key);
        }
        if let Some(size) = max_expanded {
            reading = reading.with_max_expanded(size);
        }
        let batch = luachunk_batch::Batch::default()
            .with_jobs(jobs.unwrap_or(0))
            .with_follow_links(follow_links)
            .with_reading(reading);
        Ok(Self(inputs.into_iter().fold(batch, |batch, (path, bytes)| match bytes {
            Some(bytes) => batch.with_buffer(path, bytes),
            None => batch.with_path(path),
        })))
    }

    fn scan(&self) -> PyResult<Rows> {
        self.start(scan::Scan::new())
    }

    fn verify(&self) -> PyResult<Rows> {
        self.start(verify::Verify::new())
    }

    fn imports(&self) -> PyResult<Rows> {
        self.start(imports::Imports::new())
    }

    fn calls(&self, names: Vec<String>) -> PyResult<Rows> {
        self.start(names.iter().fold(calls::Calls::new(), |task, name| task.with_name(name)))
    }

    fn strings(&self, pattern: Option<&str>) -> PyResult<Rows> {
        let pattern: Option<strings::Pattern> =
            pattern.map(str::parse).transpose().map_err(invalid)?;
        let all = strings::Strings::new();
        self.start(pattern.into_iter().fold(all, strings::Strings::with_pattern))
    }

    fn carve(&self, output: Option<PathBuf>, luau: bool, escaped: bool) -> PyResult<Rows> {
        let task = carve::Carve::new().with_luau(luau).with_escaped(escaped);
        self.start(output.into_iter().fold(task, carve::Carve::with_output))
    }

    /// `files` has the path and content of each file of rules.
    fn flows(&self, files: Vec<(PathBuf, PyBackedBytes)>, deny: bool) -> PyResult<Rows> {
        let mut rules = flows::Rules::builtin();
        for (path, toml) in files {
            let at_path = |error| invalid(format_args!("{}: {error}", Shown::path(&path)));
            rules.add(&toml).map_err(at_path)?;
        }
        self.start(flows::Flows::new().with_rules(rules).with_deny(deny))
    }
}

impl Batch {
    fn start(&self, task: impl Task) -> PyResult<Rows> {
        let run = self.0.json(task)?;
        Ok(Python::attach(|py| Rows::new(py, run)))
    }
}

//! `luachunk._native`. The package's `_native.pyi` gives its types.

#![forbid(unsafe_code)]

mod batch;
mod chunk;
mod errors;
mod function;
mod json;
mod parsed;
mod reading;
mod records;
mod rows;
mod text;
mod values;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::Write;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        batch::Batch,
        chunk::{Chunk, parse},
        function::Function,
        records::{
            Anomaly, Call, Compound, Finding, Imports, Instruction, Local, Operand, StoredString,
            Summary,
        },
        rows::Rows,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, and gives its exit status.
    #[pyfunction]
    fn run(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| {
            let status = luachunk_cli::run(arguments);
            // Only a Rust program flushes at its exit.
            _ = std::io::stdout().flush();
            status
        })
    }
}

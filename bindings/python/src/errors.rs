//! The exceptions and the warning, which `_errors.py` defines so that they can be pickled.

use pyo3::prelude::*;

pyo3::import_exception!(luachunk._errors, ParseError);
pyo3::import_exception!(luachunk._errors, UnknownOpcodesError);

pub(crate) fn not_parsed(error: &luachunk::Error) -> PyErr {
    ParseError::new_err((error.to_string(), error.status().name(), error.offset()))
}

pub(crate) fn not_analysed(error: luachunk::UnknownOpcodes, chunk: &luachunk::Chunk<'_>) -> PyErr {
    UnknownOpcodesError::new_err((error.to_string(), chunk.variant().name(), chunk.offset()))
}

/// Issues a `FileWarning`, which a filter may turn into an error.
pub(crate) fn warn(py: Python<'_>, warning: &luachunk_batch::Warning) -> PyResult<()> {
    let path = warning.origin().map(|origin| origin.path().as_os_str());
    let class = py.import("luachunk._errors")?.getattr("FileWarning")?;
    let warning = class.call1((warning.to_string(), path))?;
    py.import("warnings")?.call_method1("warn", (warning,)).map(drop)
}

//! Lua's strings as `str`.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

/// Bytes that are not UTF-8 become surrogates, so that a stray byte hides nothing from a search.
pub(crate) fn decode(py: Python<'_>, bytes: &[u8]) -> PyResult<Py<PyAny>> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into_py_any(py);
    }
    let bytes = PyBytes::new(py, bytes);
    PyString::from_encoded_object(&bytes, Some(c"utf-8"), Some(c"surrogateescape"))?.into_py_any(py)
}

/// Makes one object of a long string, however often it is used. Otherwise a small chunk could
/// fill the memory. It knows strings by their address, so they must live as long as it is used.
#[derive(Default)]
pub(crate) struct Texts(Mutex<HashMap<(usize, usize), Py<PyAny>>>);

impl Texts {
    pub(crate) fn get(&self, py: Python<'_>, bytes: &[u8]) -> PyResult<Py<PyAny>> {
        const SHORT: usize = 128;
        if bytes.len() <= SHORT {
            return decode(py, bytes);
        }
        let key = (bytes.as_ptr().addr(), bytes.len());
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(text) = known().get(&key) {
            return Ok(text.clone_ref(py));
        }
        let text = decode(py, bytes)?;
        known().insert(key, text.clone_ref(py));
        Ok(text)
    }
}

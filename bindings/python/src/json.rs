//! JSON Lines as dicts. One row is much like the last, so each dict starts as a copy of that.

use std::ops::Range;

use jiter::{Jiter, JiterError, NumberAny, NumberInt, Peek};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

pub(crate) struct Decoder {
    /// The last row, as text and as a dict that nobody else has.
    line: Vec<u8>,
    row: Py<PyDict>,
    fields: Vec<Field>,
}

/// A key of the last row, and where it stands in that row's line.
struct Field {
    key: Py<PyString>,
    /// From the comma or brace before it to its colon.
    label: Range<usize>,
    /// Past its value.
    end: usize,
}

impl Decoder {
    pub(crate) fn new(py: Python<'_>) -> Self {
        Self { line: Vec::new(), row: PyDict::new(py).unbind(), fields: Vec::new() }
    }

    /// `line` is an object as `luachunk-batch` writes one: compact, and with plain keys.
    pub(crate) fn decode<'py>(
        &mut self,
        py: Python<'py>,
        line: &[u8],
    ) -> PyResult<Bound<'py, PyDict>> {
        if !self.update(py, line)? {
            *self = Self::new(py);
            self.update(py, line)?;
        }
        self.line.clear();
        self.line.extend_from_slice(line);
        self.row.bind(py).copy()
    }

    /// Makes the last row this one, unless that has a key which this lacks.
    fn update(&mut self, py: Python<'_>, line: &[u8]) -> PyResult<bool> {
        let (row, mut at) = (self.row.bind(py), 0);
        for field in &mut self.fields {
            let (rest, last) = (&line[at..], &self.line[field.label.start..field.end]);
            let label = &last[..field.label.len()];
            // Lists and dicts can be changed, so each row has its own.
            let is_same = !matches!(last.last(), Some(b']' | b'}'))
                && matches!(rest.get(last.len()), Some(b',' | b'}'))
                && rest.starts_with(last);
            if !is_same && !rest.starts_with(label) {
                return Ok(false);
            }
            field.label = at..at + label.len();
            field.end = if is_same { at + last.len() } else { field.set(row, line)? };
            at = field.end;
        }
        while let Some(colon) = memchr::memchr(b':', &line[at..]) {
            let key = PyString::intern(py, &String::from_utf8_lossy(&line[at + 2..at + colon - 1]));
            let mut field = Field { key: key.unbind(), label: at..at + colon + 1, end: 0 };
            field.end = field.set(row, line)?;
            at = field.end;
            self.fields.push(field);
        }
        Ok(true)
    }
}

impl Field {
    /// Stores its value, and gives where that ends.
    fn set(&self, row: &Bound<'_, PyDict>, line: &[u8]) -> PyResult<usize> {
        let mut json = Jiter::new(&line[self.label.end..]);
        let peek = json.peek().map_err(invalid)?;
        row.set_item(&self.key, value(row.py(), &mut json, peek)?)?;
        Ok(self.label.end + json.current_index())
    }
}

/// Rows nest only a few levels deep, whatever the file.
fn value<'py>(py: Python<'py>, json: &mut Jiter<'_>, peek: Peek) -> PyResult<Bound<'py, PyAny>> {
    match peek {
        Peek::String => json.known_str().map_err(invalid)?.into_bound_py_any(py),
        Peek::Null => json.known_null().map(|()| py.None().into_bound(py)).map_err(invalid),
        Peek::True | Peek::False => json.known_bool(peek).map_err(invalid)?.into_bound_py_any(py),
        Peek::Array => {
            let (list, mut next) = (PyList::empty(py), json.known_array());
            while let Some(peek) = next.map_err(invalid)? {
                list.append(value(py, json, peek)?)?;
                next = json.array_step();
            }
            Ok(list.into_any())
        }
        Peek::Object => {
            let (dict, mut next) = (PyDict::new(py), json.known_object());
            while let Some(key) = next.map_err(invalid)?.map(|key| PyString::new(py, key)) {
                let peek = json.peek().map_err(invalid)?;
                dict.set_item(key, value(py, json, peek)?)?;
                next = json.next_key();
            }
            Ok(dict.into_any())
        }
        _ => match json.known_number(peek).map_err(invalid)? {
            NumberAny::Int(NumberInt::Int(number)) => number.into_bound_py_any(py),
            NumberAny::Float(number) => number.into_bound_py_any(py),
        },
    }
}

#[cold]
fn invalid(error: JiterError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

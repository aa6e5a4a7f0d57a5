//! JSON Lines as dicts. One row is much like the last, so each dict starts as a copy of that.

use std::ops::Range;

use jiter::{Jiter, JiterError, NumberAny, NumberInt, Peek};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

/// It serves one text, which must not change between rows.
pub(crate) struct Decoder {
    /// The last row, in a dict that nobody else has.
    row: Py<PyDict>,
    fields: Vec<Field>,
}

/// A key of the last row, and where it stands in the text.
struct Field {
    key: Py<PyString>,
    /// From the comma or brace before it to its colon.
    label: Range<usize>,
    /// Past its value.
    end: usize,
}

impl Decoder {
    pub(crate) fn new(py: Python<'_>) -> Self {
        Self { row: PyDict::new(py).unbind(), fields: Vec::new() }
    }

    /// The row at `start`, as `luachunk-batch` writes one: compact, and with plain keys. Also gives
    /// where the next line starts.
    pub(crate) fn decode<'py>(
        &mut self,
        py: Python<'py>,
        text: &[u8],
        start: usize,
    ) -> PyResult<(Bound<'py, PyDict>, usize)> {
        prefetch(text, start);
        if !self.update(py, text, start)? {
            *self = Self::new(py);
            self.update(py, text, start)?;
        }
        let brace = self.fields.last().map_or(start + 1, |field| field.end);
        Ok((self.row.bind(py).copy()?, brace + b"}\n".len()))
    }

    /// Makes the last row this one, unless that has a key which this lacks.
    fn update(&mut self, py: Python<'_>, text: &[u8], mut at: usize) -> PyResult<bool> {
        let row = self.row.bind(py);
        for field in &mut self.fields {
            let length = field.end - field.label.start;
            let same = common_length(text, field.label.start, at, length);
            if same < field.label.len() {
                return Ok(false);
            }
            // Lists and dicts can be changed, so each row has its own.
            let is_kept = same >= length
                && !matches!(text[field.end - 1], b']' | b'}')
                && matches!(text[at + length], b',' | b'}');
            field.label = at..at + field.label.len();
            field.end = if is_kept { at + length } else { field.set(row, text)? };
            at = field.end;
        }
        while text[at] != b'}' {
            let colon = at + text[at..].iter().take_while(|&&byte| byte != b':').count();
            let key = PyString::intern(py, &String::from_utf8_lossy(&text[at + 2..colon - 1]));
            let mut field = Field { key: key.unbind(), label: at..colon + 1, end: 0 };
            field.end = field.set(row, text)?;
            at = field.end;
            self.fields.push(field);
        }
        Ok(true)
    }
}

impl Field {
    /// Stores its value, and gives where that ends. Most are plain strings and small numbers.
    fn set(&self, row: &Bound<'_, PyDict>, text: &[u8]) -> PyResult<usize> {
        let (py, stored) = (row.py(), &text[self.label.end..]);
        let (value, length) = if let Some((number, digits)) = small_number(stored) {
            ((number as i64).into_bound_py_any(py)?, digits)
        } else if let [b'"', rest @ ..] = stored
            && let Some(length) = plain_length(rest)
        {
            (PyString::from_bytes(py, &rest[..length])?.into_any(), length + 2)
        } else {
            let mut json = Jiter::new(stored);
            let peek = json.peek().map_err(invalid)?;
            (value(py, &mut json, peek)?, json.current_index())
        };
        row.set_item(&self.key, value)?;
        Ok(self.label.end + length)
    }
}

/// Another core wrote the text, so the first look at each line of it would wait.
fn prefetch(text: &[u8], at: usize) {
    let lines = [512, 576, 640].into_iter().filter_map(|ahead| text.get(at + ahead));
    #[cfg(target_arch = "x86_64")]
    lines.for_each(safe_arch::prefetch_t0);
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(lines.fold(0, |all, byte| all | byte));
}

/// A whole number of up to seven digits, and their count. It takes no branch for each.
fn small_number(text: &[u8]) -> Option<(u64, usize)> {
    const ONES: u64 = u64::MAX / 255;
    let values = u64::from_le_bytes(*text.first_chunk()?) ^ (ONES * u64::from(b'0'));
    let others = (values | values.wrapping_add(ONES * (0x80 - 10))) & (ONES * 0x80);
    let digits = others.trailing_zeros() as usize / 8;
    if !(1..8).contains(&digits) || !matches!(text[digits], b',' | b'}') {
        return None;
    }
    let ones = values << (64 - 8 * digits);
    let pairs = (ones * 10 + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some(((fours * 10_000 + (fours >> 32)) & 0xFFFF_FFFF, digits))
}

/// The length of a string without escapes. Most are too short for `memchr` to pay.
fn plain_length(text: &[u8]) -> Option<usize> {
    let stops = |byte: u8| byte == b'"' || byte == b'\\';
    let near = text.first_chunk::<16>().map_or(0, |near| {
        let flags = u128::from_le_bytes(near.map(|byte| u8::from(stops(byte))));
        flags.trailing_zeros() as usize / 8
    });
    let length =
        if stops(text[near]) { near } else { near + memchr::memchr2(b'"', b'\\', &text[near..])? };
    (text[length] == b'"').then_some(length)
}

/// How many bytes `text` has alike at `earlier` and at `at`. It may stop counting at `enough`.
fn common_length(text: &[u8], earlier: usize, at: usize, enough: usize) -> usize {
    let mut same = 0;
    while same < enough
        && let (Some(old), Some(new)) =
            (text[earlier + same..].first_chunk(), text[at + same..].first_chunk())
    {
        match u64::from_le_bytes(*old) ^ u64::from_le_bytes(*new) {
            0 => same += 8,
            differing => return same + differing.trailing_zeros() as usize / 8,
        }
    }
    let pairs =
        text[earlier + same..].iter().zip(&text[at + same..]).take(enough.saturating_sub(same));
    same + pairs.take_while(|(old, new)| old == new).count()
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

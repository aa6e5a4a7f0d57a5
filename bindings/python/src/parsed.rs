//! A chunk together with the bytes that it borrows.

use std::borrow::Cow;
use std::sync::OnceLock;

use luachunk::{Chunk, Error, FunctionNames, Options};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::text::Texts;

enum Input {
    Borrowed(PyBackedBytes),
    Unmasked(Vec<u8>),
}

impl Input {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Unmasked(bytes) => bytes,
        }
    }
}

self_cell::self_cell!(
    struct Cell {
        owner: Input,
        #[covariant]
        dependent: Chunk,
    }
);

pub(crate) struct Parsed {
    cell: Cell,
    texts: Texts,
    names: OnceLock<FunctionNames>,
}

impl Parsed {
    pub(crate) fn new(data: PyBackedBytes, options: &Options<'_>) -> Result<Self, Error> {
        let input = match options.unmask(&data) {
            Cow::Owned(bytes) => Input::Unmasked(bytes),
            Cow::Borrowed(_) => Input::Borrowed(data),
        };
        let cell = Cell::try_new(input, |input| options.parse(input.bytes()))?;
        Ok(Self { cell, texts: Texts::default(), names: OnceLock::new() })
    }

    pub(crate) fn chunk(&self) -> &Chunk<'_> {
        self.cell.borrow_dependent()
    }

    /// Some bytes of the input, as text.
    pub(crate) fn text(&self, py: Python<'_>, bytes: &[u8]) -> PyResult<Py<PyAny>> {
        self.texts.get(py, bytes)
    }

    pub(crate) fn names(&self) -> &FunctionNames {
        self.names.get_or_init(|| self.chunk().function_names())
    }
}

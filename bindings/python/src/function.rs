//! A function of a chunk.

use std::sync::Arc;

use luachunk::FunctionId;
use pyo3::prelude::*;

use crate::parsed::Parsed;
use crate::records::{Instruction, Local, Operand};
use crate::values::{list, value};

/// A function. Each of its lists is decoded when it is asked for.
#[pyclass(module = "luachunk", frozen)]
pub(crate) struct Function {
    parsed: Arc<Parsed>,
    id: FunctionId,
}

impl Function {
    pub(crate) fn new(parsed: &Arc<Parsed>, function: luachunk::Function<'_, '_>) -> Self {
        Self { parsed: parsed.clone(), id: function.id() }
    }

    fn view(&self) -> luachunk::Function<'_, '_> {
        self.parsed.chunk().function(self.id).expect("the id comes from this chunk")
    }

    fn text(&self, py: Python<'_>, bytes: Option<&[u8]>) -> PyResult<Option<Py<PyAny>>> {
        bytes.map(|bytes| self.parsed.text(py, bytes)).transpose()
    }
}

#[pymethods]
impl Function {
    /// Its place in the chunk's `functions`.
    #[getter]
    fn id(&self) -> u32 {
        self.id.get()
    }

    /// The global, field or method that it is stored in, also when it is stripped.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.parsed.names().get(self.id)
    }

    /// The name of the source, such as `@main.lua`.
    #[getter]
    fn source(&self, py: Python<'_>) -> PyResult<Option<Py<PyAny>>> {
        self.text(py, self.view().source().as_deref())
    }

    /// Where it starts in the data.
    #[getter]
    fn offset(&self) -> usize {
        self.view().offset()
    }

    /// The line on which its definition starts, or 0 if none is stored.
    #[getter]
    fn line_defined(&self) -> u32 {
        self.view().line_defined()
    }

    #[getter]
    fn parameter_count(&self) -> u32 {
        self.view().parameter_count()
    }

    #[getter]
    fn vararg(&self) -> bool {
        self.view().is_vararg()
    }

    /// The number of registers.
    #[getter]
    fn frame_size(&self) -> u32 {
        self.view().frame_size()
    }

    #[getter]
    fn upvalue_count(&self) -> u32 {
        self.view().upvalue_count()
    }

    #[getter]
    pub(crate) fn instructions(&self, py: Python<'_>) -> PyResult<Vec<Instruction>> {
        let lines = self.view().line_table();
        let decode = |instruction: luachunk::Instruction| {
            Ok(Instruction {
                function: self.id.get(),
                pc: instruction.pc().get(),
                line: lines.get(instruction.pc()),
                opcode: instruction.opcode().name(),
                operands: list(py, instruction.operands().map(operand).map(Ok))?,
                word: instruction.word(),
            })
        };
        self.view().instructions().map(decode).collect()
    }

    /// Its constants, at the indices that operands give.
    #[getter]
    pub(crate) fn constants(&self, py: Python<'_>) -> PyResult<Vec<Py<PyAny>>> {
        let table = self.view().constant_table();
        table.as_slice().iter().map(|&constant| value(py, &self.parsed, constant)).collect()
    }

    /// The functions defined directly inside it. In Luau, several may share a child.
    #[getter]
    fn children(&self) -> Vec<Self> {
        self.view().children().map(|child| Self::new(&self.parsed, child)).collect()
    }

    /// Its local variables, unless it is stripped.
    #[getter]
    fn locals(&self, py: Python<'_>) -> PyResult<Vec<Local>> {
        let decode = |local: luachunk::Local<'_>| {
            let name = self.text(py, local.name())?;
            Ok(Local { name, start: local.start().get(), end: local.end().get() })
        };
        self.view().locals().map(decode).collect()
    }

    /// The names of its upvalues, unless it is stripped.
    #[getter]
    fn upvalue_names(&self, py: Python<'_>) -> PyResult<Vec<Option<Py<PyAny>>>> {
        self.view().upvalue_names().map(|name| self.text(py, name.as_deref())).collect()
    }

    fn __eq__(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.parsed, &other.parsed) && self.id == other.id
    }

    fn __hash__(&self) -> usize {
        Arc::as_ptr(&self.parsed).addr() ^ self.id.index()
    }

    fn __repr__(&self) -> String {
        let view = self.view();
        let (words, constants) = (view.word_count(), view.constants().count());
        let name = self.name().or((self.id == self.parsed.chunk().main().id()).then_some("(main)"));
        let name = name.unwrap_or("(anonymous)");
        format!("<Function {} {name}: {words} words of code, {constants} constants>", self.id)
    }
}

fn operand(operand: luachunk::Operand) -> Operand {
    let (kind, index) = operand.meaning().parts();
    Operand { name: operand.name(), value: operand.value(), kind, index }
}

//! `parse`, and the chunk that it gives.

use std::sync::Arc;

use luachunk::{Expression, FunctionId, Str};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::errors::{not_analysed, not_parsed};
use crate::function::Function;
use crate::parsed::Parsed;
use crate::reading::reading;
use crate::records::{Anomaly, Call, Finding, Imports, Instruction, StoredString};
use crate::text::{Texts, decode};
use crate::values::{list, value};

/// Only `bytes` is taken, since no other buffer promises to stay as it is.
#[pyfunction]
pub(crate) fn parse(
    data: Bound<'_, PyBytes>,
    format: Option<&str>,
    format_version: Option<&str>,
    opcode_map: Option<&[u8]>,
    opcode_multiplier: Option<i64>,
    max_size: Option<usize>,
) -> PyResult<Chunk> {
    /// A smaller chunk is parsed in less time than it can take to get the GIL back.
    const LARGE: usize = 64 << 10;
    let reading = reading(format, format_version, opcode_map, opcode_multiplier, max_size)?;
    let (py, data) = (data.py(), PyBackedBytes::from(data));
    let is_large = data.len() >= LARGE;
    let parse = || Parsed::new(data, &reading.options());
    let parsed = if is_large { py.detach(parse) } else { parse() };
    Ok(Chunk(Arc::new(parsed.map_err(|error| not_parsed(&error))?)))
}

/// A checked chunk. Each of its lists is decoded when it is asked for.
#[pyclass(module = "luachunk", frozen)]
pub(crate) struct Chunk(Arc<Parsed>);

impl Chunk {
    fn view(&self) -> &luachunk::Chunk<'_> {
        self.0.chunk()
    }

    fn of_all_functions<T>(&self, get: impl Fn(&Function) -> PyResult<Vec<T>>) -> PyResult<Vec<T>> {
        let mut all = Vec::new();
        for function in self.functions() {
            all.append(&mut get(&function)?);
        }
        Ok(all)
    }
}

#[pymethods]
impl Chunk {
    /// `lua`, `luajit` or `luau`.
    #[getter]
    fn format(&self) -> &'static str {
        self.view().format().name()
    }

    /// The version of the format, such as `5.1`.
    #[getter]
    fn version(&self) -> &'static str {
        self.view().version().name()
    }

    /// Whose build wrote it, such as `stock` or `xiaomi`.
    #[getter]
    fn variant(&self) -> &'static str {
        self.view().variant().name()
    }

    /// The number of bytes before it.
    #[getter]
    fn offset(&self) -> usize {
        self.view().offset()
    }

    /// The number of bytes that it takes.
    #[getter]
    fn size(&self) -> usize {
        self.view().bytes().len()
    }

    /// The number of bytes after it.
    #[getter]
    fn trailing(&self) -> usize {
        self.view().trailing()
    }

    /// Whether the debug data was left out.
    #[getter]
    fn stripped(&self) -> bool {
        self.view().is_stripped()
    }

    /// What no compiler writes. A protected chunk has some.
    #[getter]
    fn anomalies(&self) -> Vec<Anomaly> {
        let anomalies = self.view().anomalies().iter();
        anomalies
            .map(|it| Anomaly {
                kind: it.kind().name(),
                offset: it.offset(),
                message: it.to_string(),
            })
            .collect()
    }

    /// All functions, in file order.
    #[getter]
    fn functions(&self) -> Vec<Function> {
        self.view().functions().map(|function| Function::new(&self.0, function)).collect()
    }

    /// The function that loading the chunk yields.
    #[getter]
    fn main(&self) -> Function {
        Function::new(&self.0, self.view().main())
    }

    /// The instructions of all functions.
    #[getter]
    fn instructions(&self, py: Python<'_>) -> PyResult<Vec<Instruction>> {
        self.of_all_functions(|function| function.instructions(py))
    }

    /// The constants of all functions.
    #[getter]
    fn constants(&self, py: Python<'_>) -> PyResult<Vec<Py<PyAny>>> {
        self.of_all_functions(|function| function.constants(py))
    }

    /// Every stored string once, in file order.
    #[getter]
    fn strings(&self, py: Python<'_>) -> PyResult<Vec<StoredString>> {
        let record = |(kind, text): (luachunk::StringKind, Str<'_>)| {
            let value = self.0.text(py, &text)?;
            Ok(StoredString { value, kind: kind.name(), offset: text.offset() })
        };
        self.view().strings().map(record).collect()
    }

    /// The globals and modules that it uses. Raises `UnknownOpcodesError`.
    #[getter]
    fn imports(&self, py: Python<'_>) -> PyResult<Imports> {
        let chunk = self.view();
        let imports = py.detach(|| chunk.imports()).map_err(|it| not_analysed(it, chunk))?;
        let names = |names: &[Str<'_>]| list(py, names.iter().map(|name| self.0.text(py, name)));
        Ok(Imports {
            globals_read: names(imports.globals_read())?,
            globals_written: names(imports.globals_written())?,
            modules: names(imports.modules())?,
            hash: imports.import_hash().to_string(),
        })
    }

    /// What the verifier finds. A sound chunk has none.
    #[getter]
    fn findings(&self, py: Python<'_>) -> Vec<Finding> {
        let record = |finding: luachunk::Finding| Finding {
            rule: finding.rule().name(),
            function: finding.function().get(),
            pc: finding.pc().map(|pc| pc.get()),
            reachable: finding.is_reachable(),
            message: finding.to_string(),
        };
        py.detach(|| self.view().findings().map(record).collect())
    }

    /// Each call, by function and then pc. Raises `UnknownOpcodesError`.
    fn calls(&self, py: Python<'_>) -> PyResult<Vec<Call>> {
        let chunk = self.view();
        let table = py.detach(|| chunk.detailed_calls()).map_err(|it| not_analysed(it, chunk))?;
        let (graph, folded) = (table.call_graph(chunk), Texts::default());
        let argument = |it: Expression<'_, '_>| match (it.as_constant(), it.as_bytes()) {
            (Some(constant), _) => value(py, &self.0, constant),
            (None, Some(bytes)) => folded.get(py, bytes),
            (None, None) => Ok(py.None()),
        };
        let record = |call: luachunk::Call<'_, '_>| {
            Ok(Call {
                name: call.callee().to_string(),
                args: list(py, call.arguments().map(argument))?,
                text: call.text().to_string(),
                expressions: list(py, call.arguments().map(|it| Ok(it.text().to_string())))?,
                function: call.function().get(),
                pc: call.pc().get(),
                line: call.line(),
                caller: graph.names().get(call.function()).map(String::from),
                target: graph.target(call).map(FunctionId::get),
                protected: call.protected().map(|callee| callee.to_string()),
                open: call.is_open(),
                dead: !call.is_reachable(),
            })
        };
        table.iter().map(record).collect()
    }

    /// The disassembly, as `luachunk list` prints it on a terminal, but without colour.
    #[pyo3(signature = (*, full=false, explain=false, function=None))]
    fn listing(
        &self,
        py: Python<'_>,
        full: bool,
        explain: bool,
        function: Option<u32>,
    ) -> PyResult<Py<PyAny>> {
        let mut listing =
            self.view().listing().with_full(full).with_explanations(explain).with_escapes(true);
        if let Some(id) = function.map(FunctionId::new) {
            let missing = || PyIndexError::new_err(format!("the chunk has no function {id}"));
            listing = listing.with_function(self.view().function(id).ok_or_else(missing)?.id());
        }
        decode(py, &py.detach(|| listing.to_vec()))
    }

    fn __repr__(&self) -> String {
        let chunk = self.view();
        let (version, variant, functions) = (chunk.version(), chunk.variant(), chunk.functions());
        let mut text = format!(
            "<Chunk {version} {variant}: {} functions, {} bytes",
            functions.len(),
            self.size()
        );
        if chunk.is_stripped() {
            text += ", stripped";
        }
        if !chunk.anomalies().is_empty() {
            text += ", with anomalies";
        }
        text + ">"
    }
}

//! Classes that only hold values.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

/// Declares frozen classes that compare and print by their fields.
macro_rules! records {
    ($($(#[$doc:meta])* $class:ident as $name:literal {
        $($(#[$field_doc:meta])* $field:ident: $type:ty,)*
    })*) => {$(
        $(#[$doc])*
        #[pyclass(module = "luachunk", name = $name, frozen, get_all)]
        pub(crate) struct $class {
            $($(#[$field_doc])* pub(crate) $field: $type,)*
        }

        #[pymethods]
        impl $class {
            fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
                repr(this, $name, &[$(stringify!($field)),*])
            }

            fn __eq__(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> PyResult<bool> {
                are_equal(this, other, &[$(stringify!($field)),*])
            }
        }
    )*};
}

fn repr(record: &Bound<'_, PyAny>, name: &str, fields: &[&str]) -> PyResult<String> {
    let show = |field: &&str| Ok(format!("{field}={}", record.getattr(field)?.repr()?));
    Ok(format!("{name}({})", fields.iter().map(show).collect::<PyResult<Vec<_>>>()?.join(", ")))
}

fn are_equal(one: &Bound<'_, PyAny>, other: &Bound<'_, PyAny>, fields: &[&str]) -> PyResult<bool> {
    fields
        .iter()
        .try_fold(true, |all, field| Ok(all && one.getattr(field)?.eq(other.getattr(field)?)?))
}

records! {
    /// Something that no compiler writes, but that the machine loads all the same.
    Anomaly as "Anomaly" {
        kind: &'static str,
        offset: usize,
        message: String,
    }

    /// A rule of the verifier that the chunk breaks.
    Finding as "Finding" {
        rule: &'static str,
        function: u32,
        pc: Option<u32>,
        /// Whether the instruction can run, or None if the finding is about no instruction.
        reachable: Option<bool>,
        message: String,
    }

    /// A string, where it is stored.
    StoredString as "String" {
        value: Py<PyAny>,
        /// `constant`, `source`, `debug` or `unused`.
        kind: &'static str,
        offset: usize,
    }

    /// A constant that is no value of Python's, such as a table of LuaJIT or an import of Luau.
    Compound as "Compound" {
        kind: &'static str,
        value: Py<PyAny>,
    }

    /// An instruction.
    Instruction as "Instruction" {
        function: u32,
        pc: u32,
        line: Option<u32>,
        /// Its name, or None if its number has none.
        opcode: Option<&'static str>,
        operands: Py<PyAny>,
        /// Its first word, as stored.
        word: u32,
    }

    /// A field of an instruction.
    Operand as "Operand" {
        name: &'static str,
        value: i64,
        /// `register`, `constant`, `upvalue`, `child`, `target` or `literal`.
        kind: &'static str,
        /// Which register, constant, upvalue, child or pc. In unsound code it may not exist.
        index: Option<u32>,
    }

    /// A local variable, which lives from the pc `start` to before `end`.
    Local as "Local" {
        name: Option<Py<PyAny>>,
        start: u32,
        end: u32,
    }

    /// A call, with what the code proves of it.
    Call as "Call" {
        name: String,
        /// The value of each argument that is a constant, and None for the others.
        args: Py<PyAny>,
        /// All of it, like source.
        text: String,
        /// Each argument, like source.
        expressions: Py<PyAny>,
        function: u32,
        pc: u32,
        line: Option<u32>,
        /// The name of the function that makes it.
        caller: Option<String>,
        /// The function of the same chunk that it calls.
        target: Option<u32>,
        /// The name of what it runs, if it is a `pcall` or an `xpcall`.
        protected: Option<String>,
        /// Whether the last argument stands for any number of values.
        open: bool,
        /// Whether it can never run.
        dead: bool,
    }

    /// The globals and modules that a chunk uses.
    Imports as "Imports" {
        globals_read: Py<PyAny>,
        globals_written: Py<PyAny>,
        modules: Py<PyAny>,
        hash: String,
    }

    /// The totals of a batch.
    Summary as "Summary" {
        /// What the command would exit with.
        exit_status: u8,
        files: u64,
        /// The files that were found inside wrappers.
        members: u64,
        /// How many chunks there were of each version.
        chunks: Py<PyAny>,
        /// How many files there were of each status but `ok`.
        refusals: Py<PyAny>,
        /// The chunks that have anomalies.
        anomalous: u64,
        /// The files that are probably encrypted scripts.
        encrypted: u64,
        /// The wrappers that were left shut, for want of `unpack`.
        shut: u64,
        /// The links, pipes and devices inside folders.
        skipped: u64,
        /// What else was counted, under words for people.
        counts: Py<PyAny>,
    }
}

impl Summary {
    pub(crate) fn new(py: Python<'_>, summary: &luachunk_batch::Summary) -> PyResult<Self> {
        let chunks = summary.chunks().into_iter().map(|(version, it)| (version.to_string(), it));
        Ok(Self {
            exit_status: summary.outcome().code(),
            files: summary.files(),
            members: summary.members(),
            chunks: chunks.into_py_dict(py)?.into_py_any(py)?,
            refusals: summary.refusals().into_py_dict(py)?.into_py_any(py)?,
            anomalous: summary.anomalous(),
            encrypted: summary.encrypted(),
            shut: summary.shut(),
            skipped: summary.skipped(),
            counts: summary.counts().into_py_dict(py)?.into_py_any(py)?,
        })
    }
}

//! Lua's values as Python's.

use luachunk::{Constant, ConstantIndex};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyComplex;

use crate::parsed::Parsed;
use crate::records::Compound;

/// Collects what can fail into a list.
pub(crate) fn list<T>(
    py: Python<'_>,
    items: impl Iterator<Item = PyResult<T>>,
) -> PyResult<Py<PyAny>>
where
    T: for<'py> IntoPyObject<'py>,
{
    items.collect::<PyResult<Vec<T>>>()?.into_py_any(py)
}

pub(crate) fn value(
    py: Python<'_>,
    parsed: &Parsed,
    constant: Constant<'_>,
) -> PyResult<Py<PyAny>> {
    let (kind, value) = match constant {
        Constant::Nil => return Ok(py.None()),
        Constant::Boolean(value) => return value.into_py_any(py),
        Constant::Integer(value) | Constant::Int64(value) => return value.into_py_any(py),
        Constant::UInt64(value) => return value.into_py_any(py),
        Constant::Float(value) => return value.into_py_any(py),
        Constant::String(text) => return parsed.text(py, &text),
        Constant::Complex(real, imaginary) => {
            return PyComplex::from_doubles(py, real, imaginary).into_py_any(py);
        }
        Constant::LongDouble(number) => match number.to_f64() {
            Some(value) => return value.into_py_any(py),
            None => ("long_double", number.as_bytes().into_py_any(py)),
        },
        Constant::Function(id) => ("function", id.get().into_py_any(py)),
        Constant::Table(table) => {
            let item = |item: luachunk::luajit::TableValue<'_>| value(py, parsed, item.into());
            let array = list(py, table.array().map(item))?;
            let hash = list(py, table.hash().map(|(key, it)| Ok((item(key)?, item(it)?))))?;
            ("table", (array, hash).into_py_any(py))
        }
        Constant::Vector(vector) => ("vector", vector.components().into_py_any(py)),
        Constant::Import(import) => ("import", indices(import.names()).into_py_any(py)),
        Constant::TableShape(shape) => {
            let entries = shape.entries().map(|it| (it.key().get(), it.value().map(|it| it.get())));
            ("table_shape", entries.collect::<Vec<_>>().into_py_any(py))
        }
        Constant::ClassShape(class) => {
            let shape = (class.name().get(), indices(class.fields()), indices(class.methods()));
            ("class_shape", shape.into_py_any(py))
        }
        _ => ("unknown", Ok(py.None())),
    };
    Compound { kind, value: value? }.into_py_any(py)
}

fn indices(constants: impl Iterator<Item = ConstantIndex>) -> Vec<u32> {
    constants.map(ConstantIndex::get).collect()
}

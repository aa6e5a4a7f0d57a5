//! Constants of every kind.

use luachunk::luajit::TableValue;
use luachunk::{Constant, Function};

use super::strings::{Strings, text};
use crate::json::{Done, Emit, Hex, Value, array, object, optional};

pub(super) fn all(function: Function<'_, '_>, strings: &Strings, emit: Emit<'_>) -> Done {
    macro_rules! each {
        ($function:ident) => {{
            let mut constants = $function.constants();
            while let (offset, Some(constant)) = (constants.offset(), constants.next()) {
                one(Some(offset), constant.into(), strings, emit)?;
            }
        }};
    }
    match function {
        Function::Lua(function) => each!(function),
        Function::LuaJit(function) => each!(function),
        Function::Luau(function) => each!(function),
        _ => {}
    }
    Ok(())
}

/// What is inside a table has no offset.
fn one(offset: Option<usize>, constant: Constant<'_>, strings: &Strings, emit: Emit<'_>) -> Done {
    macro_rules! typed {
        ($type:literal $(, $key:literal: $value:expr)* $(,)?) => {
            emit(object! { "offset": optional(offset), "type": $type $(, $key: $value)* })
        };
    }
    let inner = |item: TableValue<'_>, emit: Emit<'_>| one(None, item.into(), strings, emit);
    match constant {
        Constant::Nil => typed!("nil"),
        Constant::Boolean(value) => typed!("boolean", "value": value),
        Constant::Integer(value) => typed!("integer", "value": value),
        Constant::Float(value) => typed!("float", "value": value),
        Constant::String(it) => {
            typed!("string", "value": text!(strings, Some(it)), "value_offset": it.offset())
        }
        Constant::Function(id) => typed!("function", "function": id),
        Constant::LongDouble(it) => {
            typed!("long_double", "value": it.to_f64(), "bytes": &Hex(it.as_bytes()))
        }
        Constant::Table(table) => typed!(
            "table",
            "array": Value::Array(&|emit| table.array().try_for_each(|item| inner(item, emit))),
            "hash": array![
                object! {
                    "key": Value::Later(&|emit| inner(key, emit)),
                    "value": Value::Later(&|emit| inner(item, emit)),
                };
                for (key, item) in table.hash()
            ],
        ),
        Constant::Int64(value) => typed!("int64", "value": value),
        Constant::UInt64(value) => typed!("uint64", "value": value),
        Constant::Complex(real, imaginary) => {
            typed!("complex", "real": real, "imaginary": imaginary)
        }
        Constant::Vector(it) => {
            typed!("vector", "value": array![x; for x in it.components()], "double": it.is_double())
        }
        Constant::Import(it) => {
            typed!("import", "names": array![name; for name in it.names()], "packed": it.packed())
        }
        Constant::TableShape(shape) => typed!(
            "table_shape",
            "entries": array![
                object! { "key": entry.key(), "value": entry.value() };
                for entry in shape.entries()
            ],
            "has_values": shape.has_values(),
        ),
        Constant::ClassShape(class) => typed!(
            "class_shape",
            "name": class.name(),
            "fields": array![field; for field in class.fields()],
            "methods": array![method; for method in class.methods()],
            "private_fields": class.private_field_count(),
            "private_methods": class.private_method_count(),
        ),
        _ => typed!("unknown"),
    }
}

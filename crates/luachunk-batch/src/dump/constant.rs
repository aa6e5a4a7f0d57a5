//! Constants of every kind.

use luachunk::{Constant, ConstantIndex, Function, Str};
use serde::Serialize;

use super::stream::{LongStrings, Text};
use crate::json::{Array, Float, Hex, Integer};

#[derive(Serialize)]
pub(super) struct ConstantRow<'x> {
    offset: usize,
    #[serde(flatten)]
    value: Value<'x>,
}

pub(super) fn rows<'x>(
    strings: &'x LongStrings,
    function: Function<'x, 'x>,
) -> Array<'x, ConstantRow<'x>> {
    macro_rules! rows {
        ($function:ident) => {{
            let mut constants = $function.constants();
            Array::new(std::iter::from_fn(move || {
                let offset = constants.offset();
                Some(ConstantRow { offset, value: Value::new(strings, constants.next()?.into()) })
            }))
        }};
    }
    match function {
        Function::Lua(function) => rows!(function),
        Function::LuaJit(function) => rows!(function),
        Function::Luau(function) => rows!(function),
        _ => Array::new(std::iter::empty()),
    }
}

#[derive(Serialize)]
pub(super) struct StringRow<'x> {
    value: Text<'x>,
    value_offset: usize,
}

impl<'x> StringRow<'x> {
    pub(super) fn new(strings: &'x LongStrings, string: Str<'x>) -> Self {
        Self { value: strings.text(string), value_offset: string.offset() }
    }
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Value<'x> {
    Nil,
    Boolean { value: bool },
    Integer { value: Integer },
    Float { value: Float },
    String(StringRow<'x>),
    Function { function: u32 },
    LongDouble { value: Option<Float>, bytes: Hex<'x> },
    Table { array: Array<'x, Value<'x>>, hash: Array<'x, Pair<Value<'x>, Value<'x>>> },
    Int64 { value: Integer },
    Uint64 { value: Integer },
    Complex { real: Float, imaginary: Float },
    Vector { value: [Float; 4], double: bool },
    Import { names: Array<'x, u32>, packed: u32 },
    TableShape { entries: Array<'x, Pair<u32, Option<u32>>>, has_values: bool },
    ClassShape(ClassShape<'x>),
    Unknown,
}

#[derive(Serialize)]
struct Pair<K, V> {
    key: K,
    value: V,
}

#[derive(Serialize)]
struct ClassShape<'x> {
    name: u32,
    fields: Array<'x, u32>,
    methods: Array<'x, u32>,
    private_fields: u32,
    private_methods: u32,
}

impl<'x> Value<'x> {
    fn new(strings: &'x LongStrings, constant: Constant<'x>) -> Self {
        let value = move |item: luachunk::luajit::TableValue<'x>| Self::new(strings, item.into());
        match constant {
            Constant::Nil => Self::Nil,
            Constant::Boolean(value) => Self::Boolean { value },
            Constant::Integer(value) => Self::Integer { value: Integer(value.into()) },
            Constant::Float(value) => Self::Float { value: Float(value) },
            Constant::String(string) => Self::String(StringRow::new(strings, string)),
            Constant::Function(id) => Self::Function { function: id.get() },
            Constant::LongDouble(number) => Self::LongDouble {
                value: number.to_f64().map(Float),
                bytes: Hex(number.as_bytes()),
            },
            Constant::Table(table) => Self::Table {
                array: Array::new(table.array().map(value)),
                hash: Array::new(
                    table
                        .hash()
                        .map(move |(key, item)| Pair { key: value(key), value: value(item) }),
                ),
            },
            Constant::Int64(value) => Self::Int64 { value: Integer(value.into()) },
            Constant::UInt64(value) => Self::Uint64 { value: Integer(value.into()) },
            Constant::Complex(real, imaginary) => {
                Self::Complex { real: Float(real), imaginary: Float(imaginary) }
            }
            Constant::Vector(vector) => {
                Self::Vector { value: vector.components().map(Float), double: vector.is_double() }
            }
            Constant::Import(import) => {
                Self::Import { names: indices(import.names()), packed: import.packed() }
            }
            Constant::TableShape(shape) => Self::TableShape {
                entries: Array::new(shape.entries().map(|entry| Pair {
                    key: entry.key().get(),
                    value: entry.value().map(ConstantIndex::get),
                })),
                has_values: shape.has_values(),
            },
            Constant::ClassShape(class) => Self::ClassShape(ClassShape {
                name: class.name().get(),
                fields: indices(class.fields()),
                methods: indices(class.methods()),
                private_fields: class.private_field_count(),
                private_methods: class.private_method_count(),
            }),
            _ => Self::Unknown,
        }
    }
}

fn indices<'x>(constants: impl Iterator<Item = ConstantIndex> + 'x) -> Array<'x, u32> {
    Array::new(constants.map(ConstantIndex::get))
}

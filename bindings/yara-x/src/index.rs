//! What the module's functions search.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use bstr::BString;
use luachunk::{Arguments, CallTable, Chunk, Constant, Expression, ExpressionKind, Imports, Str};

/// The form in which YARA-X takes a string without copying it.
pub(crate) type Text = Rc<BString>;

fn text(bytes: impl AsRef<[u8]>) -> Text {
    Rc::new(bytes.as_ref().into())
}

pub(crate) struct Index {
    pub anomalies: Vec<Text>,
    pub strings: Vec<Text>,
    pub integers: Vec<i64>,
    pub floats: Vec<f64>,
    /// None if the opcodes are unknown.
    pub code: Option<Code>,
}

pub(crate) struct Code {
    pub globals_read: Vec<Text>,
    pub globals_written: Vec<Text>,
    pub modules: Vec<Text>,
    pub hash: String,
    /// For each name that is called, the strings that go into its arguments, by their place in
    /// `arguments`. Any number of calls can pass one long string, so each is kept once.
    pub calls: BTreeMap<Text, BTreeSet<usize>>,
    pub arguments: Vec<Text>,
}

impl Index {
    pub(crate) fn new(chunk: &Chunk<'_>, strings: &[Vec<u8>]) -> Self {
        let mut index = Self {
            anomalies: chunk.anomalies().iter().map(|it| text(it.kind().name())).collect(),
            strings: strings.iter().map(text).collect(),
            integers: Vec::new(),
            floats: Vec::new(),
            code: None,
        };
        chunk.functions().flat_map(|it| it.constants()).for_each(|it| index.add_numbers(it));
        index
    }

    fn add_numbers(&mut self, constant: Constant<'_>) {
        match constant {
            Constant::Integer(value) | Constant::Int64(value) => self.integers.push(value),
            Constant::UInt64(value) => self.integers.push(value.cast_signed()),
            Constant::Float(value) => self.floats.push(value),
            Constant::LongDouble(value) => self.floats.extend(value.to_f64()),
            Constant::Table(table) => (table.array().chain(table.hash().flat_map(<[_; 2]>::from)))
                .for_each(|value| self.add_numbers(value.into())),
            _ => {}
        }
    }

    /// Dialects differ in which numbers they store as integers, so a rule need not say.
    pub(crate) fn has_integer(&self, value: i64) -> bool {
        let float = value as f64;
        self.integers.contains(&value)
            || (float as i128 == i128::from(value) && self.floats.contains(&float))
    }

    pub(crate) fn has_float(&self, value: f64) -> bool {
        let is_equal = |&integer: &i64| integer as f64 == value && value as i128 == integer.into();
        self.floats.contains(&value) || self.integers.iter().any(is_equal)
    }

    pub(crate) fn add_code(&mut self, table: &CallTable<'_>, imports: &Imports<'_>) {
        let names = |names: &[Str<'_>]| names.iter().map(|name| text(name.as_bytes())).collect();
        let (mut calls, mut arguments) = (BTreeMap::<_, BTreeSet<_>>::new(), Vec::new());
        let mut places = HashMap::new();
        for call in table.iter().filter(|call| call.is_reachable()) {
            let direct = (call.callee(), call.arguments());
            for (callee, given) in std::iter::once(direct).chain(call.protected_call()) {
                let passed = calls.entry(text(callee.to_string())).or_default();
                strings_in_all(given, &mut |bytes| {
                    passed.insert(*places.entry(std::ptr::from_ref(bytes)).or_insert_with(|| {
                        arguments.push(text(bytes));
                        arguments.len() - 1
                    }));
                });
            }
        }
        self.code = Some(Code {
            globals_read: names(imports.globals_read()),
            globals_written: names(imports.globals_written()),
            modules: names(imports.modules()),
            hash: imports.import_hash().to_string(),
            calls,
            arguments,
        });
    }
}

fn strings_in_all(arguments: Arguments<'_, '_>, found: &mut dyn FnMut(&[u8])) {
    arguments.for_each(|argument| strings_in(argument, found));
}

/// Visits the constant strings that a value is made of. The library bounds the size of the tree.
fn strings_in(expression: Expression<'_, '_>, found: &mut dyn FnMut(&[u8])) {
    if let Some(bytes) = expression.as_bytes() {
        return found(bytes);
    }
    match expression.kind() {
        ExpressionKind::Concat(parts) => parts.into_iter().for_each(|part| strings_in(part, found)),
        ExpressionKind::Binary { left, right, .. } | ExpressionKind::Either(left, right) => {
            strings_in(left, found);
            strings_in(right, found);
        }
        // The key is only a name, but the table may be a string, as in `("wget %s"):format(url)`.
        ExpressionKind::Field { table, .. } => strings_in(table, found),
        ExpressionKind::Result(call) | ExpressionKind::Later { call: Some(call), .. } => {
            strings_in(call.callee(), found);
            strings_in_all(call.arguments(), found);
        }
        ExpressionKind::Table(table) => {
            table.entries().into_iter().flatten().for_each(|(_, value)| strings_in(value, found));
        }
        _ => {}
    }
}

//! Calls and imports.

use std::collections::HashMap;
use std::mem::MaybeUninit;

use luachunk::{CallGraph, Expression};

use crate::chunk::{Chunk, ListName};
use crate::status::{Status, guard, output};
use crate::text::{Store, Str};
use crate::value::{Kind, Value};
use crate::verdict::LUACHUNK_NONE;

/// An argument of a call.
#[repr(C)]
pub struct Argument {
    pub value: Value,
    /// What it is made of, like source: printable ASCII, and cut short if it is long.
    pub text: Str,
}

/// A call, with what the code proves of it.
#[repr(C)]
pub struct Call {
    /// Such as `os.execute`, with `?` for what is not known.
    pub name: Str,
    /// The name of what it runs if it is a `pcall` or an `xpcall`, or else empty.
    pub protected_name: Str,
    /// The name of the function that makes it, or empty.
    pub caller: Str,
    /// The whole call, like source: printable ASCII, and cut short if it is long.
    pub text: Str,
    pub args: *const Argument,
    pub arg_count: usize,
    pub function: u32,
    pub pc: u32,
    /// `LUACHUNK_NONE` if the function is stripped.
    pub line: u32,
    /// The function of the same chunk that it calls, or `LUACHUNK_NONE`.
    pub target: u32,
    /// Whether the last argument stands for any number of values.
    pub open: bool,
    /// Whether it can never run.
    pub dead: bool,
}

/// Names, sorted by their bytes and without repeats.
#[repr(C)]
pub struct Names {
    pub items: *const Str,
    pub count: usize,
}

/// The globals and modules that a chunk uses.
#[repr(C)]
pub struct Imports {
    pub globals_read: Names,
    pub globals_written: Names,
    pub modules: Names,
    /// The import hash, as 64 hexadecimal digits.
    pub hash: Str,
}

/// Lists the calls, by function and then pc. It can fail with `LUACHUNK_STATUS_UNKNOWN_OPCODES`.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_calls(
    chunk: Option<&Chunk<'_>>,
    items: Option<&mut MaybeUninit<*const Call>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    Chunk::lend(chunk, ListName::Calls, items, count, |chunk, store| {
        let (table, mut folded) = (chunk.detailed_calls()?, HashMap::new());
        let graph = table.call_graph(chunk);
        Ok(table.iter().map(|it| call(it, &graph, &mut folded, store)).collect())
    })
}

/// The copy of each string that the table made, by its place there. Any number of calls can pass one.
type Folded = HashMap<*const [u8], Str>;

fn call(
    call: luachunk::Call<'_, '_>,
    graph: &CallGraph,
    folded: &mut Folded,
    store: &mut Store,
) -> Call {
    let args = call.arguments().map(|it| argument(it, folded, store)).collect();
    let (args, arg_count) = store.array(args);
    Call {
        name: store.text(call.callee()),
        protected_name: call.protected().map_or(Str::new(""), |callee| store.text(callee)),
        caller: graph.names().get(call.function()).map_or(Str::new(""), |name| store.text(name)),
        text: store.text(call.text()),
        args,
        arg_count,
        function: call.function().get(),
        pc: call.pc().get(),
        line: call.line().unwrap_or(LUACHUNK_NONE),
        target: graph.target(call).map_or(LUACHUNK_NONE, |function| function.get()),
        open: call.is_open(),
        dead: !call.is_reachable(),
    }
}

fn argument(expression: Expression<'_, '_>, folded: &mut Folded, store: &mut Store) -> Argument {
    let value = match (expression.as_constant(), expression.as_bytes()) {
        (Some(constant), _) => Value::new(constant),
        (None, Some(bytes)) => Value::string(
            *folded.entry(std::ptr::from_ref(bytes)).or_insert_with(|| store.bytes(bytes.into())),
        ),
        (None, None) => Value::of_kind(Kind::Unknown),
    };
    Argument { value, text: store.text(expression.text()) }
}

/// Finds the imports. It can fail with `LUACHUNK_STATUS_UNKNOWN_OPCODES`, and then `*imports` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_imports(
    chunk: Option<&Chunk<'_>>,
    imports: Option<&mut MaybeUninit<*const Imports>>,
) -> Status {
    guard(|| {
        let imports = output(imports)?.write(std::ptr::null());
        (*imports, _) = Chunk::list(chunk, ListName::Imports, |chunk, store| {
            let imports = chunk.imports()?;
            Ok(vec![Imports {
                globals_read: names(imports.globals_read(), store),
                globals_written: names(imports.globals_written(), store),
                modules: names(imports.modules(), store),
                hash: store.text(imports.import_hash()),
            }])
        })?;
        Ok(())
    })
}

fn names(names: &[luachunk::Str<'_>], store: &mut Store) -> Names {
    let (items, count) = store.array(names.iter().map(|it| Str::new(it.as_bytes())).collect());
    Names { items, count }
}

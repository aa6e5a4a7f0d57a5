//! The module and its functions, which YARA-X wants in one place. As in `pe`, a function is
//! undefined for a file of another kind, and takes a regular expression wherever it takes a name.

#![allow(unreachable_pub, reason = "the macros make their own items")]

use std::collections::BTreeSet;

use yara_x::mods::prelude::*;

use crate::engine::{Pattern, RegExpId, Scan, set_index, with_index};
use crate::index::{Code, Text};
use crate::{Lua, fields};

register_module!("lua", Lua, main);

fn main(_: &mut ModuleContext<'_>, data: &[u8]) -> Result<Lua, ModuleError> {
    let (lua, index) = fields::read(data);
    set_index(index, data);
    Ok(lua)
}

/// Exports each function. `module_export` would not pass on the `Caller`.
macro_rules! exports {
    ($($name:tt => fn $function:ident($scan:ident $(, $argument:ident: $type:ident)*) $body:block)*) => {$(
        #[wasm_export(name = $name, module = true, sync = "none")]
        fn $function($scan: &mut Caller<'_, ScanContext> $(, $argument: $type)*) -> Option<bool> $body
    )*};
}

exports! {
    "calls" => fn calls(scan, name: RuntimeString) { is_called(scan, &name, None) }
    "calls" => fn calls_like(scan, name: RegExpId) { is_called(scan, &name, None) }
    "calls" => fn calls_with(scan, name: RuntimeString, argument: RuntimeString) {
        is_called(scan, &name, Some(&argument))
    }
    "calls" => fn calls_with_like(scan, name: RuntimeString, argument: RegExpId) {
        is_called(scan, &name, Some(&argument))
    }
    "calls" => fn calls_like_with(scan, name: RegExpId, argument: RuntimeString) {
        is_called(scan, &name, Some(&argument))
    }
    "calls" => fn calls_like_with_like(scan, name: RegExpId, argument: RegExpId) {
        is_called(scan, &name, Some(&argument))
    }

    "requires" => fn requires(scan, name: RuntimeString) { imports(scan, &name, |it| &it.modules) }
    "requires" => fn requires_like(scan, name: RegExpId) { imports(scan, &name, |it| &it.modules) }
    "reads_global" => fn reads(scan, name: RuntimeString) {
        imports(scan, &name, |it| &it.globals_read)
    }
    "reads_global" => fn reads_like(scan, name: RegExpId) {
        imports(scan, &name, |it| &it.globals_read)
    }
    "writes_global" => fn writes(scan, name: RuntimeString) {
        imports(scan, &name, |it| &it.globals_written)
    }
    "writes_global" => fn writes_like(scan, name: RegExpId) {
        imports(scan, &name, |it| &it.globals_written)
    }

    "has_constant" => fn has_string(scan, value: RuntimeString) {
        with_index(scan, |index, scan| Some(value.matches_any(scan, &index.strings)))
    }
    "has_constant" => fn has_string_like(scan, value: RegExpId) {
        with_index(scan, |index, scan| Some(value.matches_any(scan, &index.strings)))
    }
    "has_constant" => fn has_integer(scan, value: i64) {
        with_index(scan, |index, _| Some(index.has_integer(value)))
    }
    "has_constant" => fn has_float(scan, value: f64) {
        with_index(scan, |index, _| Some(index.has_float(value)))
    }

    "has_anomaly" => fn has_anomaly(scan, kind: RuntimeString) {
        with_index(scan, |index, scan| Some(kind.matches_any(scan, &index.anomalies)))
    }
    "has_anomaly" => fn has_anomaly_like(scan, kind: RegExpId) {
        with_index(scan, |index, scan| Some(kind.matches_any(scan, &index.anomalies)))
    }
}

/// The import hash. Its type lets the compiler warn of a comparison that cannot hold.
#[wasm_export(name = "imphash", module = true, sync = "none")]
fn imphash(scan: &mut Caller<'_, ScanContext>) -> Option<Lowercase<FixedLenString<64>>> {
    with_index(scan, |index, scan| {
        Some(Lowercase::from_slice(scan.data(), index.code.as_ref()?.hash.as_bytes()))
    })
}

fn imports(
    scan: &mut Scan<'_, '_, '_>,
    name: &dyn Pattern,
    list: fn(&Code) -> &[Text],
) -> Option<bool> {
    with_index(scan, |index, scan| Some(name.matches_any(scan, list(index.code.as_ref()?))))
}

fn is_called(
    scan: &mut Scan<'_, '_, '_>,
    name: &dyn Pattern,
    argument: Option<&dyn Pattern>,
) -> Option<bool> {
    with_index(scan, |index, scan| {
        let code = index.code.as_ref()?;
        let mut named = code.calls.iter().filter(|(callee, _)| name.matches(scan, callee));
        let Some(argument) = argument else { return Some(named.next().is_some()) };
        let places: BTreeSet<_> = named.flat_map(|(_, places)| places).collect();
        Some(places.into_iter().any(|&place| argument.matches(scan, &code.arguments[place])))
    })
}

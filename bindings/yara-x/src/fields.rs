//! Reads a file for the module.

use luachunk::{CallTable, Chunk, Imports, Status, Str, StringKind};

use crate::index::Index;
use crate::{Anomaly, Call, Lua};

/// Gives the module's fields, and, for a chunk, what its functions search.
pub(crate) fn read(data: &[u8]) -> (Lua, Option<Index>) {
    let mut lua = Lua { is_lua: Some(false), ..Lua::default() };
    let readable = luachunk::unmask(data);
    let chunk = match luachunk::parse(&readable) {
        Ok(chunk) => chunk,
        Err(error) => {
            lua.status =
                (error.status() != Status::NotBytecode).then(|| error.status().to_string());
            return (lua, None);
        }
    };
    describe(&chunk, &mut lua);
    let mut index = Index::new(&chunk, &lua.constants);
    // The variant tells a rule when the opcodes are unknown.
    if let Ok(calls) = chunk.detailed_calls() {
        let imports = calls.imports();
        describe_code(&calls, &imports, &mut lua);
        index.add_code(&calls, &imports);
    }
    (lua, Some(index))
}

fn describe(chunk: &Chunk<'_>, lua: &mut Lua) {
    let anomaly = |anomaly: &luachunk::Anomaly| Anomaly {
        kind: Some(anomaly.kind().name().into()),
        offset: Some(anomaly.offset() as i64),
        message: Some(anomaly.to_string()),
        ..Anomaly::default()
    };
    let constants = chunk.strings().filter(|&(kind, _)| kind == StringKind::Constant);
    lua.is_lua = Some(true);
    lua.status = Some("ok".into());
    lua.format = Some(chunk.format().name().into());
    lua.version = Some(chunk.version().name().into());
    lua.variant = Some(chunk.variant().name().into());
    lua.offset = Some(chunk.offset() as i64);
    lua.size = Some(chunk.bytes().len() as i64);
    lua.is_stripped = Some(chunk.is_stripped());
    lua.number_of_functions = Some(chunk.functions().len() as i64);
    lua.number_of_anomalies = Some(chunk.anomalies().len() as i64);
    lua.anomalies = chunk.anomalies().iter().map(anomaly).collect();
    lua.constants = constants.map(|(_, text)| text.to_vec()).collect();
}

fn describe_code(calls: &CallTable<'_>, imports: &Imports<'_>, lua: &mut Lua) {
    let names = |names: &[Str<'_>]| names.iter().map(|name| name.to_vec()).collect();
    // A few bytes of code can repeat a long expression, and every chunk pays for these fields.
    let mut room = (lua.size() as usize).saturating_mul(16).saturating_add(1 << 20);
    let mut text = |text: luachunk::Text<'_, '_>| {
        let text = (room > 0).then(|| text.to_string())?;
        room = room.saturating_sub(text.len());
        Some(text)
    };
    let call = |call: luachunk::Call<'_, '_>| Call {
        name: Some(call.callee().to_string()),
        text: text(call.text()),
        expressions: call.arguments().map_while(|argument| text(argument.text())).collect(),
        function: Some(call.function().get().into()),
        pc: Some(call.pc().get().into()),
        line: call.line().map(i64::from),
        ..Call::default()
    };
    lua.globals_read = names(imports.globals_read());
    lua.globals_written = names(imports.globals_written());
    lua.modules = names(imports.modules());
    lua.call_details = calls.iter().filter(|call| call.is_reachable()).map(call).collect();
}

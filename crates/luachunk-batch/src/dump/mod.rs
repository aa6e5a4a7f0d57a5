//! The whole chunk as one JSON document. `docs/dump.md` describes each key.

mod code;
mod constant;
mod function;
mod own;
mod strings;

use crate::facts;
use crate::json::{Done, Emit, Json, Value, object, optional, serializable};
use crate::verdict::Found;
use strings::Strings;

/// Everything in a chunk. It is worked out as it is written, a function at a time.
#[derive(Clone, Copy, Debug)]
pub struct Document<'d>(Found<'d>);

impl<'d> Document<'d> {
    /// The document of a chunk. Its `trailing` may be null unless the tail was counted.
    pub fn new(found: Found<'d>) -> Self {
        Self(found)
    }
}

impl Json for Document<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        let Found { origin, bytes, chunk, trailing } = self.0;
        let (strings, upvalues) = (&Strings::default(), &chunk.upvalue_table());
        emit(object! {
            "path": origin.path(),
            "member": optional(origin.member()),
            "format": chunk.format().name(),
            "version": chunk.version().name(),
            "variant": chunk.variant().name(),
            "offset": chunk.offset(),
            "size": chunk.bytes().len(),
            "before": &bytes[..chunk.offset()],
            "trailing": trailing,
            "stripped": chunk.is_stripped(),
            "layout": Value::Later(&|emit| facts::layout(chunk.layout(), emit)),
            "anomalies": optional((!chunk.anomalies().is_empty()).then_some(
                Value::Array(&|emit| facts::anomalies(chunk.anomalies(), emit)),
            )),
            "main": chunk.main().id(),
            "functions": Value::Array(&|emit| {
                for it in chunk.functions() {
                    function::emit(chunk, it, upvalues, strings, emit)?;
                }
                Ok(())
            }),
            // Last, so that a long string stands where it is first used and not in Luau's table.
            "specific": Value::Later(&|emit| own::of_chunk(chunk, strings, emit)),
        })
    }
}

serializable!(Document<'_>);

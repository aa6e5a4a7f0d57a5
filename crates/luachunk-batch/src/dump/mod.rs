//! The whole chunk as one JSON document. `docs/dump.md` describes each key.

mod code;
mod constant;
mod context;
mod function;
mod own;
mod stream;

use serde::{Serialize, Serializer};

use crate::facts::LayoutRow;
use crate::json::{Array, Bytes};
use crate::verdict::Found;
use context::Context;
use function::FunctionRow;

/// Everything in a chunk. It is worked out as it is serialized, a function at a time.
#[derive(Clone, Copy, Debug)]
pub struct Document<'d>(Found<'d>);

impl<'d> Document<'d> {
    /// The document of a chunk. Its `trailing` is null unless the tail was counted.
    pub fn new(found: Found<'d>) -> Self {
        Self(found)
    }
}

#[derive(Serialize)]
struct Json<'x> {
    path: Bytes<'x>,
    #[serde(skip_serializing_if = "Option::is_none")]
    member: Option<Bytes<'x>>,
    format: &'static str,
    version: &'static str,
    variant: &'static str,
    offset: usize,
    size: usize,
    before: Bytes<'x>,
    trailing: Option<u64>,
    stripped: bool,
    layout: LayoutRow,
    main: u32,
    functions: Array<'x, FunctionRow<'x>>,
    // Last, so that a long string stands where it is first used and not in Luau's string table.
    specific: Option<own::OwnChunk<'x>>,
}

impl Serialize for Document<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (origin, chunk) = (self.0.origin(), self.0.chunk());
        let context = &Context::new(chunk);
        let json = Json {
            path: origin.json_path(),
            member: origin.json_member(),
            format: chunk.format().name(),
            version: chunk.version().name(),
            variant: chunk.variant().name(),
            offset: chunk.offset(),
            size: chunk.bytes().len(),
            before: Bytes(&self.0.bytes()[..chunk.offset()]),
            trailing: self.0.trailing(),
            stripped: chunk.is_stripped(),
            layout: chunk.layout().into(),
            main: chunk.main().id().get(),
            functions: Array::new(chunk.functions().map(|it| FunctionRow::new(context, it))),
            specific: own::OwnChunk::new(context),
        };
        json.serialize(serializer)
    }
}

//! What `scan` and `carve` say of a chunk.

use std::path::Path;

use luachunk::{Anomaly, ByteOrder, Chunk, Layout, Variant, Version};

use crate::json::{Done, Emit, Value, array, object, optional};
use crate::origin::Origin;

/// A chunk in brief, alone in its file or carved from a larger one.
#[derive(Clone, Debug)]
pub struct Facts {
    version: Version,
    variant: Variant,
    layout: Layout,
    pub(crate) offset: u64,
    pub(crate) size: u64,
    trailing: Option<u64>,
    is_stripped: bool,
    functions: usize,
    words: usize,
    constants: usize,
    anomalies: Vec<Anomaly>,
}

impl Facts {
    pub(crate) fn new(chunk: &Chunk<'_>, trailing: Option<u64>) -> Self {
        Self {
            version: chunk.version(),
            variant: chunk.variant(),
            layout: chunk.layout(),
            offset: chunk.offset() as u64,
            size: chunk.bytes().len() as u64,
            trailing,
            is_stripped: chunk.is_stripped(),
            functions: chunk.functions().len(),
            words: chunk.word_count(),
            constants: chunk.constant_count(),
            anomalies: chunk.anomalies().to_vec(),
        }
    }

    /// The format and its version.
    pub fn version(&self) -> Version {
        self.version
    }

    /// Whose build wrote it.
    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// The machine that it is for.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The bytes before it.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The bytes that it takes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The bytes after it, which are unknown for a chunk carved from a pipe.
    pub fn trailing(&self) -> Option<u64> {
        self.trailing
    }

    /// Whether the debug data was left out.
    pub fn is_stripped(&self) -> bool {
        self.is_stripped
    }

    /// The number of functions.
    pub fn function_count(&self) -> usize {
        self.functions
    }

    /// The words of code in all functions.
    pub fn word_count(&self) -> usize {
        self.words
    }

    /// The constants of all functions.
    pub fn constant_count(&self) -> usize {
        self.constants
    }

    /// What no compiler writes. In a carved chunk, their offsets count from its first byte.
    pub fn anomalies(&self) -> &[Anomaly] {
        &self.anomalies
    }

    /// Its row. That of `carve` also has `escaped`, and may have `output`.
    pub(crate) fn emit(
        &self,
        origin: &Origin,
        escaped: Option<bool>,
        output: Option<&Path>,
        emit: Emit<'_>,
    ) -> Done {
        emit(object! {
            "path": origin.path(),
            "member": optional(origin.member()),
            "status": "ok",
            "format": self.version.format().name(),
            "version": self.version.name(),
            "variant": self.variant.name(),
            "offset": self.offset,
            "size": self.size,
            "trailing": self.trailing,
            "stripped": self.is_stripped,
            "functions": self.functions,
            "instruction_words": self.words,
            "constants": self.constants,
            "layout": Value::Later(&|emit| layout(self.layout, emit)),
            "anomalies": optional((!self.anomalies.is_empty()).then_some(
                Value::Array(&|emit| anomalies(&self.anomalies, emit)),
            )),
            "wrappers": optional(origin.member().and(Some(array![it; for &it in origin.wrappers()]))),
            "escaped": optional(escaped),
            "output": optional(output),
        })
    }
}

/// Emits each in turn.
pub(crate) fn anomalies(anomalies: &[Anomaly], emit: Emit<'_>) -> Done {
    anomalies.iter().try_for_each(|it| {
        emit(object! { "kind": it.kind().name(), "offset": it.offset(), "message": Value::Shown(it) })
    })
}

/// What the format does not depend on is null.
pub(crate) fn layout(layout: Layout, emit: Emit<'_>) -> Done {
    emit(object! {
        "endian": if layout.byte_order() == ByteOrder::Big { "big" } else { "little" },
        "int": layout.int_size(),
        "size_t": layout.size_t_size(),
        "instruction": layout.instruction_size(),
        "integer": layout.integer_size(),
        "number": layout.number_size(),
        "integral": layout.is_integral(),
        "frame_slots": layout.frame_slots(),
    })
}

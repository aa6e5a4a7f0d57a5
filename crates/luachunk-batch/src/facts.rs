//! What `scan` and `carve` say of a chunk.

use luachunk::{Anomaly, ByteOrder, Chunk, Layout, Variant, Version};
use serde::{Serialize, Serializer};

use crate::json::{Bytes, Text};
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

    pub(crate) fn json<'r>(&'r self, origin: &'r Origin) -> FactsJson<'r> {
        FactsJson {
            path: origin.json_path(),
            member: origin.json_member(),
            status: "ok",
            format: self.version.format().name(),
            version: self.version.name(),
            variant: self.variant.name(),
            offset: self.offset,
            size: self.size,
            trailing: self.trailing,
            stripped: self.is_stripped,
            functions: self.functions,
            instruction_words: self.words,
            constants: self.constants,
            layout: self.layout.into(),
            anomalies: Anomalies(&self.anomalies),
            wrappers: origin.wrappers(),
            escaped: None,
            output: None,
        }
    }
}

#[derive(Serialize)]
pub(crate) struct FactsJson<'r> {
    path: Bytes<'r>,
    #[serde(skip_serializing_if = "Option::is_none")]
    member: Option<Bytes<'r>>,
    status: &'static str,
    format: &'static str,
    version: &'static str,
    variant: &'static str,
    offset: u64,
    size: u64,
    trailing: Option<u64>,
    stripped: bool,
    functions: usize,
    instruction_words: usize,
    constants: usize,
    layout: LayoutRow,
    #[serde(skip_serializing_if = "Anomalies::is_empty")]
    anomalies: Anomalies<'r>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    wrappers: &'r [&'static str],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub escaped: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<Bytes<'r>>,
}

struct Anomalies<'r>(&'r [Anomaly]);

impl Anomalies<'_> {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Serialize for Anomalies<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Json<'r> {
            kind: &'static str,
            offset: usize,
            message: Text<'r>,
        }
        serializer.collect_seq(self.0.iter().map(|anomaly| Json {
            kind: anomaly.kind().name(),
            offset: anomaly.offset(),
            message: Text(anomaly),
        }))
    }
}

/// The machine that a chunk is for. What its format does not depend on is null.
#[derive(Serialize)]
pub(crate) struct LayoutRow {
    endian: &'static str,
    int: Option<u8>,
    size_t: Option<u8>,
    instruction: u8,
    integer: Option<u8>,
    number: u8,
    integral: bool,
    frame_slots: Option<u8>,
}

impl From<Layout> for LayoutRow {
    fn from(layout: Layout) -> Self {
        Self {
            endian: if layout.byte_order() == ByteOrder::Big { "big" } else { "little" },
            int: layout.int_size(),
            size_t: layout.size_t_size(),
            instruction: layout.instruction_size(),
            integer: layout.integer_size(),
            number: layout.number_size(),
            integral: layout.is_integral(),
            frame_slots: layout.frame_slots(),
        }
    }
}

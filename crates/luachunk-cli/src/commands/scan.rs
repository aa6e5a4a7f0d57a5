use std::io::{self, Write};
use std::path::Path;

use luachunk::{ByteOrder, Chunk, Layout};
use serde::Serialize;

use crate::batch::{BatchArgs, Output, Refusal, Verdict};
use crate::exit::Outcome;
use crate::json::{self, Bytes};
use crate::text::Shown;

/// Say what each file is: its format and version, or why it cannot be read
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  luachunk scan firmware/
  luachunk scan --json firmware/ | jq -r 'select(.status == "ok") | .path'
  luachunk scan --format lua --opcode-map game.map scripts/"#)]
pub(crate) struct Scan {
    #[command(flatten)]
    batch: BatchArgs,
}

pub(super) const HEADING: &str =
    "STATUS       FORMAT     VARIANT  LAYOUT         DEBUG FUNCTIONS      SIZE  PATH";

impl Scan {
    pub(super) fn run(&self) -> Outcome {
        self.batch.for_each_verdict(HEADING, |path, verdict, out| match verdict {
            Verdict::Chunk { chunk, trailing } => {
                ChunkRow { trailing: Some(*trailing), ..ChunkRow::new(path, chunk) }
                    .write(self.batch.json, out)
            }
            Verdict::Refused(refusal) => write_refusal(path, refusal, self.batch.json, out),
        })
    }
}

pub(super) fn write_refusal(
    path: &Path,
    refusal: &Refusal,
    as_json: bool,
    out: &mut Output,
) -> io::Result<()> {
    if as_json {
        return json::write_line(out, &RefusalRow::new(path, refusal));
    }
    writeln!(out, "{:<74} {}: {refusal}", refusal.status(), Shown::path(path))
}

/// A file that is no readable chunk.
#[derive(Serialize)]
pub(super) struct RefusalRow<'a> {
    path: Bytes<'a>,
    status: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    error_offset: Option<usize>,
}

impl<'a> RefusalRow<'a> {
    pub(super) fn new(path: &'a Path, refusal: &Refusal) -> Self {
        Self {
            path: Bytes::path(path),
            status: refusal.status(),
            message: refusal.to_string(),
            error_offset: refusal.offset(),
        }
    }
}

/// A chunk, alone in its file or carved from a larger one.
#[derive(Serialize)]
pub(super) struct ChunkRow<'a> {
    pub path: Bytes<'a>,
    pub status: &'static str,
    pub format: &'static str,
    pub version: &'static str,
    pub variant: &'static str,
    pub offset: u64,
    pub size: u64,
    /// Unknown for a chunk carved from a pipe.
    pub trailing: Option<u64>,
    pub stripped: bool,
    pub functions: usize,
    pub instruction_words: usize,
    pub constants: usize,
    pub layout: LayoutRow,
}

impl<'a> ChunkRow<'a> {
    pub(super) fn new(path: &'a Path, chunk: &Chunk<'_>) -> Self {
        Self {
            path: Bytes::path(path),
            status: "ok",
            format: chunk.format().name(),
            version: chunk.version().name(),
            variant: chunk.variant().name(),
            offset: chunk.offset() as u64,
            size: chunk.bytes().len() as u64,
            trailing: None,
            stripped: chunk.is_stripped(),
            functions: chunk.functions().len(),
            instruction_words: chunk.word_count(),
            constants: chunk.constant_count(),
            layout: chunk.layout().into(),
        }
    }

    fn write(&self, as_json: bool, out: &mut Output) -> io::Result<()> {
        if as_json {
            return json::write_line(out, self);
        }
        self.write_cells(out)?;
        match (self.offset, self.trailing.unwrap_or(0)) {
            (0, 0) => writeln!(out),
            (0, after) => writeln!(out, " ({after} bytes follow)"),
            (offset, 0) => writeln!(out, " (at offset {offset})"),
            (offset, after) => writeln!(out, " (at offset {offset}; {after} bytes follow)"),
        }
    }

    /// Writes a table row up to the end of its path.
    pub(super) fn write_cells(&self, out: &mut Output) -> io::Result<()> {
        let Self { status, variant, functions, size, .. } = self;
        let format = format!("{} {}", self.format, self.version);
        let (layout, debug) = (self.layout.brief(), if self.stripped { "no" } else { "yes" });
        write!(out, "{status:<12} {format:<10} {variant:<8} {layout:<14} {debug:<5} ")?;
        write!(out, "{functions:>9} {size:>9}  {}", Shown(self.path.0))
    }
}

/// The machine that a chunk is for. What its format does not depend on is null.
#[derive(Serialize)]
pub(super) struct LayoutRow {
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

impl LayoutRow {
    /// The byte order, the width of the machine, and numbers if they are not the usual 64 bits.
    fn brief(&self) -> String {
        let bits = |width: u8| 8 * u32::from(width);
        let unusual = |width: &u8| *width != 8;
        let number = Some(self.number).filter(|width| self.integral || unusual(width));
        let parts = [
            Some(if self.endian == "big" { "BE" } else { "LE" }.to_owned()),
            self.size_t.map(|width| bits(width).to_string()),
            self.frame_slots.map(|slots| format!("{slots}-slot")),
            self.integer.filter(unusual).map(|width| format!("i{}", bits(width))),
            number
                .map(|width| format!("{}{}", if self.integral { "int" } else { "f" }, bits(width))),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use luachunk::{Carved, Carver};
use serde::Serialize;

use super::scan::{ChunkRow, HEADING, write_refusal};
use crate::batch::{BatchArgs, Job, Output, Refusal, Verdict};
use crate::exit::{Exit, Failure, Outcome};
use crate::input::Stream;
use crate::json::{self, Bytes};
use crate::text::Shown;

/// Find chunks inside larger files, such as firmware images and executables
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  luachunk carve flash.bin
  luachunk carve -o chunks/ --luau memory.dump
  luachunk carve --escaped --json scripts/")]
pub(crate) struct Carve {
    /// Extract each chunk into this folder, as NAME-0xOFFSET.luac. No file is overwritten
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// Also search for Luau, which has no signature and takes much longer
    #[arg(long)]
    luau: bool,

    /// Also search for chunks written as Lua string literals, such as "\27Lua..."
    #[arg(long)]
    escaped: bool,

    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    chunk: ChunkRow<'a>,
    escaped: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<Bytes<'a>>,
}

impl Carve {
    pub(super) fn run(&self) -> Outcome {
        if let Some(folder) = &self.output {
            fs::create_dir_all(folder)
                .map_err(|error| Failure::at(folder, Exit::UsageOrIo, error))?;
        }
        // Threads share a large file, unless a part could start in the middle of a literal.
        let part_size = (!self.escaped).then_some(16 << 20);
        self.batch.for_each_file(
            HEADING,
            part_size,
            |Job { path, reading, error, part, .. }, out| {
                let mut options = reading.options();
                if reading.max_size.is_none() {
                    options = options.with_limits(Carver::LIMITS);
                }
                let carver = Carver::new()
                    .with_options(options)
                    .with_luau(self.luau)
                    .with_escaped(self.escaped);
                let carved =
                    error.map_or_else(|| Stream::open(path), Err).and_then(|(mut stream, size)| {
                        stream.skip_to(part.start)?;
                        carver.carve_stream_until(stream, part.end - part.start, |carved| {
                            self.report(path, size, part.start + carved.offset(), carved, out)
                        })
                    });
                match carved {
                    Ok(length) => out.summary.bytes += length,
                    Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Err(error),
                    Err(error) => {
                        let refusal = Refusal::Unreadable(error);
                        write_refusal(path, &refusal, self.batch.json, out)?;
                        out.summary.count(&Verdict::Refused(refusal));
                    }
                }
                Ok(())
            },
        )
    }

    fn report(
        &self,
        path: &Path,
        file_size: Option<u64>,
        offset: u64,
        carved: Carved<'_>,
        out: &mut Output,
    ) -> io::Result<()> {
        let (chunk, size) = (carved.chunk(), carved.size() as u64);
        out.summary.count(&Verdict::Chunk { chunk, trailing: 0 });
        let extracted =
            self.output.as_ref().map(|folder| extract(folder, path, offset, chunk.bytes()));
        let output = match extracted.transpose() {
            Ok(output) => output,
            Err(error) => {
                out.fail(Exit::UsageOrIo);
                out.warn(
                    path,
                    format_args!("cannot extract the chunk at offset {offset}: {error}"),
                )?;
                None
            }
        };
        let trailing = file_size.and_then(|file_size| file_size.checked_sub(offset + size));
        let chunk = ChunkRow { offset, size, trailing, ..ChunkRow::new(path, chunk) };
        let escaped = carved.is_escaped();
        if self.batch.json {
            return json::write_line(
                out,
                &Row { chunk, escaped, output: output.as_deref().map(Bytes::path) },
            );
        }
        chunk.write_cells(out)?;
        write!(out, " at offset {offset}{}", if escaped { ", escaped" } else { "" })?;
        match output {
            Some(output) => writeln!(out, " -> {}", Shown::path(&output)),
            None => writeln!(out),
        }
    }
}

/// Writes a chunk under a new name, unless an earlier run has already written the same.
fn extract(folder: &Path, source: &Path, offset: u64, bytes: &[u8]) -> io::Result<PathBuf> {
    let stem = safe_name(source);
    let mut copy = 1;
    loop {
        let suffix = if copy == 1 { String::new() } else { format!("-{copy}") };
        let path = folder.join(format!("{stem}-{offset:#010x}{suffix}.luac"));
        match File::create_new(&path) {
            Ok(mut file) => {
                // Half a chunk must not pass for a whole one.
                file.write_all(bytes).inspect_err(|_| drop(fs::remove_file(&path)))?;
                return Ok(path);
            }
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
            Err(_) if holds(&path, bytes) => return Ok(path),
            Err(_) => copy += 1,
        }
    }
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    fs::symlink_metadata(path)
        .is_ok_and(|entry| entry.is_file() && entry.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|content| content == bytes)
}

/// A short name that is no option, no hidden file and nothing that a shell would expand.
fn safe_name(source: &Path) -> String {
    let name = if source.as_os_str() == "-" {
        "stdin".as_ref()
    } else {
        source.file_name().unwrap_or_default()
    };
    let letters = name.as_encoded_bytes().iter().take(100).enumerate().map(|(index, &byte)| {
        let is_safe = byte.is_ascii_alphanumeric() || index > 0 && matches!(byte, b'.' | b'-');
        if is_safe { char::from(byte) } else { '_' }
    });
    letters.collect()
}

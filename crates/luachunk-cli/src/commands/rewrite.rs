//! The inputs and output of `convert` and `strip`.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf, is_separator};

use luachunk::write::Conversion;
use luachunk_batch::{Shown, Tail, convert};

use crate::batch::BatchArgs;
use crate::exit::{Exit, Failure, Outcome};

#[derive(Debug, clap::Args)]
pub(super) struct Rewrite {
    /// For one file: a file, which may be the input, or - for standard output. Otherwise a folder,
    /// which mirrors the chunks
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Unpack the one file, and take this member, as `scan --unpack` names it
    #[arg(long, value_name = "NAME")]
    member: Option<OsString>,

    #[command(flatten)]
    batch: BatchArgs,
}

impl Rewrite {
    pub(super) fn run(&self, conversion: Conversion) -> Outcome {
        match &self.batch.paths[..] {
            [path] if !self.is_tree(path) => self.write_one(conversion, path),
            _ if self.member.is_some() => Err(Failure::usage("--member needs one file to read")),
            _ if self.output.as_os_str() == "-" => {
                Err(Failure::usage("several chunks need a folder; name one after -o"))
            }
            _ => {
                self.batch.print(convert::Convert::new(conversion, &self.output), "", |row, out| {
                    writeln!(out, "{} -> {}", row.origin(), Shown::path(row.output()))
                })
            }
        }
    }

    /// An archive counts as a folder if the output is one.
    fn is_tree(&self, path: &Path) -> bool {
        let to_folder =
            self.output.is_dir() || self.output.to_string_lossy().ends_with(is_separator);
        let is_archive = self.member.is_none() && self.batch.reading.unpacks() && to_folder;
        is_archive || path.as_os_str() != "-" && path.is_dir()
    }

    fn write_one(&self, conversion: Conversion, path: &Path) -> Outcome {
        if self.batch.json {
            return Err(Failure::usage("one file has no rows; --json is for folders"));
        }
        self.batch.reading.with_chunk(path, self.member.as_deref(), Tail::Keep, |found| {
            let converted = convert::encode(conversion, found)
                .map_err(|error| Failure::at(path, Exit::BadChunk, error))?;
            // A chunk in the place of its wrapper would lose the other members and the encoding.
            let real = |path: &Path| path.canonicalize().ok();
            if found.origin().member().is_some()
                && real(path).is_some_and(|it| Some(it) == real(&self.output))
            {
                let message = "the chunk would replace its wrapper; name another file after -o";
                return Err(Failure::at(path, Exit::UsageOrIo, message));
            }
            self.save(&converted, path).map(|()| Exit::Success)
        })
    }

    fn save(&self, bytes: &[u8], source: &Path) -> Result<(), Failure> {
        if self.output.as_os_str() != "-" {
            return convert::save(&self.output, bytes, source).map_err(|error| {
                Failure::at(&self.output, Exit::UsageOrIo, format_args!("cannot write: {error}"))
            });
        }
        let mut stdout = io::stdout().lock();
        if stdout.is_terminal() {
            return Err(Failure::usage("a chunk is binary; pipe it, or name a file after -o"));
        }
        stdout.write_all(bytes)?;
        Ok(stdout.flush()?)
    }
}

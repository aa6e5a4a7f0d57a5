//! The inputs and output of `convert` and `strip`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf, is_separator};

use clap::{ArgMatches, Command};
use luachunk::write::Conversion;
use luachunk_batch::{Shown, Tail, convert};

use crate::arguments::{all, one, option, path};
use crate::exit::{Exit, Failure, Outcome};
use crate::{batch, one_file, reading};

pub(super) fn describe(command: Command) -> Command {
    let help = "For one file: a file, which may be the input, or - for standard output. \
                Otherwise a folder, which mirrors the chunks";
    let output = path(option("output", "OUT", help)).short('o').required(true);
    batch::describe(command.args([output, one_file::member()]))
}

pub(super) fn run(given: &ArgMatches, conversion: Conversion) -> Outcome {
    let (output, has_member) = (one::<PathBuf>(given, "output"), given.contains_id("member"));
    // An archive counts as a folder if the output is one.
    let to_folder = || output.is_dir() || output.to_string_lossy().ends_with(is_separator);
    let is_archive = !has_member && reading::unpacks(given) && to_folder();
    match all::<PathBuf>(given, "paths").collect::<Vec<_>>()[..] {
        [path] if !is_archive && (path.as_os_str() == "-" || !path.is_dir()) => {
            write_one(given, conversion, path, output)
        }
        _ if has_member => Err(Failure::usage("--member needs one file to read")),
        _ if output.as_os_str() == "-" => {
            Err(Failure::usage("several chunks need a folder; name one after -o"))
        }
        _ => batch::print(given, convert::Convert::new(conversion, output), "", |row, out| {
            writeln!(out, "{} -> {}", row.origin(), Shown::path(row.output()))
        }),
    }
}

fn write_one(given: &ArgMatches, conversion: Conversion, path: &Path, output: &Path) -> Outcome {
    if given.get_flag("json") {
        return Err(Failure::usage("one file has no rows; --json is for folders"));
    }
    one_file::with_chunk_at(given, path, Tail::Keep, &|found| {
        let converted = convert::encode(conversion, found)
            .map_err(|error| Failure::at(path, Exit::BadChunk, error))?;
        // A chunk in the place of its wrapper would lose the other members and the encoding.
        let real = |path: &Path| path.canonicalize().ok();
        if found.origin().member().is_some() && real(path).is_some() && real(path) == real(output) {
            let message = "the chunk would replace its wrapper; name another file after -o";
            return Err(Failure::at(path, Exit::UsageOrIo, message));
        }
        save(output, &converted, path).map(|()| Exit::Success)
    })
}

fn save(output: &Path, bytes: &[u8], source: &Path) -> Result<(), Failure> {
    if output.as_os_str() != "-" {
        return convert::save(output, bytes, source).map_err(|error| {
            Failure::at(output, Exit::UsageOrIo, format_args!("cannot write: {error}"))
        });
    }
    let mut stdout = io::stdout().lock();
    if stdout.is_terminal() {
        return Err(Failure::usage("a chunk is binary; pipe it, or name a file after -o"));
    }
    stdout.write_all(bytes)?;
    Ok(stdout.flush()?)
}

//! The `luachunk` command: arguments, tables, colour and progress. `luachunk-batch` does the work.
//!
//! It is a library so that other packages can install the same command.

#![forbid(unsafe_code)]

mod batch;
mod commands;
mod exit;
mod progress;
mod reading;
mod summary;
mod table;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{CommandFactory, Parser};
use luachunk_batch::Shown;

use crate::exit::{Exit, Failure};

/// Reads compiled Lua: PUC Lua 5.0 to 5.5, LuaJIT and Luau.
#[derive(Debug, Parser)]
#[command(name = "luachunk", bin_name = "luachunk", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const EXAMPLES: &str = "\
Examples:
  luachunk scan firmware/                       Say what each file is
  luachunk calls --name 'os.*' firmware/        Find calls, with their arguments
  luachunk strings --unpack game.apk            Look inside archives
  luachunk list --explain main.luac             Disassemble
  luachunk carve -o chunks/ flash.bin           Extract embedded chunks
  luachunk convert --stock in.luac -o out.luac  Undo a vendor's changes

Exit status:
  0  Success. Files that are not bytecode do not fail a batch
  1  A chunk is damaged, unsupported or unsound, or a one-file command was given no chunk
  2  A usage or I/O error";

/// Runs the command on the process's standard streams, and gives its exit status. The first
/// argument is the program's name.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    run_with(&arguments.into_iter().map(Into::into).collect::<Vec<_>>()).code()
}

fn run_with(arguments: &[OsString]) -> Exit {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => return explain(&error, arguments),
    };
    cli.command.run(Cli::command).unwrap_or_else(|Failure { exit, message }| {
        if let Some(message) = message {
            // With standard error closed too, the exit status is all that is left to say it.
            _ = writeln!(io::stderr(), "luachunk: {message}");
        }
        exit
    })
}

/// Prints help or a usage error. The error quotes arguments, which a wildcard may have taken from
/// the names of hostile files.
fn explain(error: &clap::Error, arguments: &[OsString]) -> Exit {
    if !error.use_stderr() {
        _ = error.print();
        return Exit::Success;
    }
    let is_safe = |text: &OsString| text.to_str().is_some_and(|text| harmless(text) == text);
    if arguments.iter().all(is_safe) {
        _ = error.print();
    } else {
        let text = error.render().to_string();
        _ = text.lines().try_for_each(|line| writeln!(io::stderr(), "{}", harmless(line)));
    }
    Exit::UsageOrIo
}

/// Escapes what could steer a terminal, and leaves backslashes as they were typed.
fn harmless(text: &str) -> String {
    let parts: Vec<_> = text.split('\\').map(|part| Shown(part.as_bytes()).to_string()).collect();
    parts.join("\\")
}

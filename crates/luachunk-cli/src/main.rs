//! The `luachunk` command: arguments, files, threads and output. The library knows the formats.

#![forbid(unsafe_code)]

mod batch;
mod commands;
mod exit;
mod input;
mod json;
mod reading;
mod save;
mod text;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use crate::exit::Failure;

/// Reads compiled Lua: PUC Lua 5.0 to 5.5, LuaJIT and Luau.
#[derive(Debug, Parser)]
#[command(name = "luachunk", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const EXAMPLES: &str = "\
Examples:
  luachunk scan firmware/                       Say what each file is
  luachunk calls --name 'os.*' firmware/        Find calls, with their arguments
  luachunk list --explain main.luac             Disassemble
  luachunk carve -o chunks/ flash.bin           Extract embedded chunks
  luachunk convert --stock in.luac -o out.luac  Undo a vendor's changes

Exit status:
  0  Success. Files that are not bytecode do not fail a batch
  1  A chunk is damaged, unsupported or unsound, or a one-file command was given no chunk
  2  A usage or I/O error";

fn main() -> ExitCode {
    let exit = Cli::parse().command.run().unwrap_or_else(|Failure { exit, message }| {
        if let Some(message) = message {
            // With standard error closed too, the exit status is all that is left to say it.
            let _ = writeln!(std::io::stderr(), "luachunk: {message}");
        }
        exit
    });
    ExitCode::from(exit as u8)
}

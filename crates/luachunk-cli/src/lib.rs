//! The `luachunk` command: arguments, tables, colour and progress. `luachunk-batch` does the work.
//!
//! It is a library so that other packages can install the same command.

#![forbid(unsafe_code)]

mod arguments;
mod batch;
mod commands;
mod exit;
mod one_file;
mod progress;
mod reading;
mod summary;
mod table;

use std::ffi::OsString;
use std::io::{self, Write};

use luachunk_batch::Shown;

use crate::commands::Entry;
use crate::exit::{Exit, Failure};

const ABOUT: &str = "Reads compiled Lua: PUC Lua 5.0 to 5.5, LuaJIT and Luau";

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

fn grammar(commands: &[Entry]) -> clap::Command {
    let root = (clap::Command::new("luachunk").bin_name("luachunk"))
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true);
    root.subcommands(commands.iter().map(|it| (it.describe)(clap::Command::new(it.name))))
}

fn run_with(arguments: &[OsString]) -> Exit {
    let find = |name: &str| commands::ALL.iter().find(|command| command.name == name);
    // Describing every command would take longer than listing a small chunk.
    let named = arguments.get(1).and_then(|name| find(name.to_str()?));
    let parsed =
        grammar(named.map_or(commands::ALL, std::slice::from_ref)).try_get_matches_from(arguments);
    let matches = match parsed {
        Ok(matches) => matches,
        Err(error) => return explain(&error, arguments),
    };
    let (command, matches) = (matches.subcommand())
        .and_then(|(name, matches)| Some((find(name)?, matches)))
        .expect("the grammar requires a command");
    (command.run)(matches, &|| grammar(commands::ALL)).unwrap_or_else(
        |Failure { exit, message }| {
            if let Some(message) = message {
                // With standard error closed too, the exit status is all that is left to say it.
                _ = writeln!(io::stderr(), "luachunk: {message}");
            }
            exit
        },
    )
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
    let parts: Vec<_> =
        text.split('\\').map(|part| Shown::bytes(part.as_bytes()).to_string()).collect();
    parts.join("\\")
}

use std::io::{self, IsTerminal, Write};

use clap::{ArgMatches, Command};
use luachunk_batch::Tail;

use super::pick;
use crate::arguments::{flag, one, option};
use crate::exit::{Exit, Outcome};
use crate::one_file;

const EXAMPLES: &str = "Examples:
  luachunk list main.luac
  luachunk list --explain --function 3 main.luac
  luachunk list --full --color always main.luac | less -R";

pub(super) fn describe(command: Command) -> Command {
    let command = command
        .about("Disassemble a chunk, as `luac -l`, `luajit -bl` or Luau's compiler would")
        .after_help(EXAMPLES)
        .args([
            flag(
                "full",
                "Add each function's constants, locals and upvalues, as `luac -l -l` does",
            ),
            flag("explain", "Add pseudo-code to each instruction"),
            pick::argument(
                "List one function: its number in file order, from 0, or `main`, or its name",
            ),
            option(
                "color",
                "WHEN",
                "When to use colour. `auto` means on a terminal, unless NO_COLOR is set",
            )
            .value_parser(["auto", "always", "never"])
            .default_value("auto"),
        ]);
    one_file::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    one_file::with_chunk(given, Tail::Ignore, &|found| {
        let (path, chunk) = (found.origin().path(), found.chunk());
        let mut out = io::stdout().lock();
        let mut listing = (chunk.listing())
            .with_full(given.get_flag("full"))
            .with_explanations(given.get_flag("explain"))
            .with_escapes(out.is_terminal())
            .with_color(wants_color(one::<String>(given, "color"), out.is_terminal()));
        if path.as_os_str() == "-" {
            listing = listing.with_path(b"stdin");
        } else {
            listing = listing.with_path(path.as_os_str().as_encoded_bytes());
        }
        if let Some(function) = pick::find(given, found)? {
            listing = listing.with_function(function);
        }
        listing.write_to(&mut out)?;
        out.flush()?;
        Ok(Exit::Success)
    })
}

fn wants_color(when: &str, is_terminal: bool) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    match when {
        "always" => true,
        "never" => false,
        _ => is_terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb",
    }
}

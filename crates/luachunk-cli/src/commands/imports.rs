use std::io::Write;

use clap::{ArgMatches, Command};
use luachunk_batch::{Shown, imports};

use crate::batch;
use crate::exit::Outcome;

const EXAMPLES: &str = r#"Examples:
  luachunk imports main.luac
  luachunk imports --json firmware/ | jq -r '[.hash, (.path | tostring)] | @tsv' | sort"#;

pub(super) fn describe(command: Command) -> Command {
    let command = command
        .about("Print the globals and modules that each chunk uses, and a hash of them")
        .after_help(EXAMPLES);
    batch::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    batch::print(given, imports::Imports::new(), &format!("{:<64}  PATH", "HASH"), |row, out| {
        let imports = row.imports();
        writeln!(out, "{}  {}", imports.import_hash(), row.origin())?;
        for (label, names) in [
            ("reads", imports.globals_read()),
            ("writes", imports.globals_written()),
            ("requires", imports.modules()),
        ] {
            if let Some((first, rest)) = names.split_first() {
                write!(out, "  {label:<9} {}", Shown::bytes(first))?;
                rest.iter().try_for_each(|name| write!(out, ", {}", Shown::bytes(name)))?;
                writeln!(out)?;
            }
        }
        Ok(())
    })
}

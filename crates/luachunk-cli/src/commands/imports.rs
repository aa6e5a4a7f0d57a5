use std::io::Write;

use luachunk_batch::{Shown, imports};

use crate::batch::BatchArgs;
use crate::exit::Outcome;

/// Print the globals and modules that each chunk uses, and a hash of them
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  luachunk imports main.luac
  luachunk imports --json firmware/ | jq -r '[.hash, (.path | tostring)] | @tsv' | sort"#)]
pub(crate) struct Imports {
    #[command(flatten)]
    batch: BatchArgs,
}

impl Imports {
    pub(super) fn run(&self) -> Outcome {
        self.batch.print(imports::Imports::new(), &format!("{:<64}  PATH", "HASH"), |row, out| {
            let imports = row.imports();
            writeln!(out, "{}  {}", imports.import_hash(), row.origin())?;
            for (label, names) in [
                ("reads", imports.globals_read()),
                ("writes", imports.globals_written()),
                ("requires", imports.modules()),
            ] {
                if let Some((first, rest)) = names.split_first() {
                    write!(out, "  {label:<9} {}", Shown(first))?;
                    rest.iter().try_for_each(|name| write!(out, ", {}", Shown(name)))?;
                    writeln!(out)?;
                }
            }
            Ok(())
        })
    }
}

use std::io::Write;

use luachunk::Str;
use serde::Serialize;

use crate::batch::BatchArgs;
use crate::exit::{Exit, Outcome};
use crate::json::{self, Array, Bytes};
use crate::text::Shown;

/// Print the globals and modules that each chunk uses, and a hash of them
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  luachunk imports main.luac
  luachunk imports --json firmware/ | jq -r '[.hash, .path] | @tsv' | sort"#)]
pub(crate) struct Imports {
    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Serialize)]
struct Row<'r> {
    path: Bytes<'r>,
    globals_read: Array<'r, Bytes<'r>>,
    globals_written: Array<'r, Bytes<'r>>,
    modules: Array<'r, Bytes<'r>>,
    hash: String,
}

fn names<'r>(names: &'r [Str<'r>]) -> Array<'r, Bytes<'r>> {
    Array::new(names.iter().map(|name| Bytes(name)))
}

impl Imports {
    pub(super) fn run(&self) -> Outcome {
        self.batch.for_each_chunk(&format!("{:<64}  PATH", "HASH"), |path, chunk, out| {
            let imports = match chunk.imports() {
                Ok(imports) => imports,
                Err(error) => {
                    out.fail(Exit::BadChunk);
                    return out.warn(path, error);
                }
            };
            let (read, written) = (imports.globals_read(), imports.globals_written());
            if self.batch.json {
                let row = Row {
                    path: Bytes::path(path),
                    globals_read: names(read),
                    globals_written: names(written),
                    modules: names(imports.modules()),
                    hash: imports.import_hash().to_string(),
                };
                return json::write_line(out, &row);
            }
            writeln!(out, "{}  {}", imports.import_hash(), Shown::path(path))?;
            for (label, names) in
                [("reads", read), ("writes", written), ("requires", imports.modules())]
            {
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

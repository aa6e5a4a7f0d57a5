//! Makes the files that the solver embeds.

use anyhow::{Context, Result};
use luachunk::infer::{Training, probe, short_probe};

use super::{large_chunks, probes};
use crate::files;
use crate::form::Form;

/// Each file of statistics, and the dialects that it is made from.
const FILES: [(&str, &[&str]); 5] = [
    ("lua51", &["lua51"]),
    ("lua53", &["lua52", "lua53"]),
    ("lua54", &["lua54", "lua55"]),
    ("luajit", &["luajit"]),
    ("luau", &["luau5", "luau13"]),
];

pub(super) fn rewrite() -> Result<()> {
    let folder = files::repository().join("crates/luachunk/src/infer");

    for (name, dialects) in FILES {
        let mut training = Training::default();
        for dialect in dialects {
            let form = Form::named(&format!("{dialect}-stripped"))?;
            if *dialect != "luau5" {
                let twin = probes::compile(&form, short_probe)?;
                files::write(&folder.join(format!("probe/{dialect}.luac")), twin)?;
            }
            let probe = probes::compile(&form, probe)?;
            // The probe shows the operands of opcodes that the programs never use.
            for bytes in large_chunks(&form, false)?.iter().chain([&probe]) {
                let chunk = luachunk::parse(bytes)?;
                training.add(&chunk).context("a chunk has no stock opcodes")?;
            }
        }
        let file = training.encode();
        println!("{name}: {} bytes", file.len());
        files::write(&folder.join(format!("statistics/{name}.bin")), file)?;
    }

    Ok(())
}

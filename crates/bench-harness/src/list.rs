//! `luachunk list` on one large chunk, against `luac -l`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::command::Line;
use crate::comparison::{self, Comparisons};
use conformance::checks::compare;
use conformance::corpus::Cached;
use conformance::files;
use conformance::form::Form;
use conformance::listing::mask_addresses;

/// Checks that the listings are the same, then prints the comparison.
pub fn run(options: &comparison::Options) -> Result<()> {
    let mut table = Comparisons::new(options)?;
    let list = table.luachunk().with(["list"]);
    for minor in 1..=4 {
        let chunk = large_chunk(&Form::named(&format!("lua5{minor}"))?)?;
        let input = format!("Lua 5.{minor}, {:.1} MB", chunk.metadata()?.len() as f64 / 1e6);
        let luac = Line::new(format!("luac5.{minor}")).with(["-p", "-l"]);
        for (ours, theirs, labels) in [
            (&list, &luac, ["`list`", "`luac -l`"]),
            (&list.with(["--full"]), &luac.with(["-l"]), ["`list --full`", "`luac -l -l`"]),
        ] {
            let (ours, theirs) = (ours.with([&chunk]), theirs.with([&chunk]));
            compare::same_text(
                &mask_addresses(&ours.output()?),
                &mask_addresses(&theirs.output()?),
            )
            .with_context(|| format!("{} of {}", labels[0], chunk.display()))?;
            table.add([&input, labels[0], labels[1]], [&ours, &theirs])?;
        }
    }
    table.print();
    Ok(())
}

/// The large corpus as one chunk, with each file as a function.
fn large_chunk(form: &Form) -> Result<PathBuf> {
    let folder = files::cache().join("bench/list").join(form.name());
    files::fill_once(&folder, |folder| {
        let mut bundle = b"return {\n".to_vec();
        for file in Cached::Large.chunks(form)? {
            let source = files::read(&file.source)?;
            let comment: &[u8] = if source.starts_with(b"#") { b"--" } else { b"" };
            bundle.extend([b"function(...)\n", comment, &source, b"\nend,\n"].concat());
        }
        files::write(&folder.join("all.lua"), [&bundle[..], b"}\n"].concat())?;
        let refusal = form.compile(folder, &[["all.lua".into(), folder.join("all.luac")]])?;
        ensure!(refusal.is_empty(), "{refusal}");
        Ok(())
    })?;
    Ok(folder.join("all.luac"))
}

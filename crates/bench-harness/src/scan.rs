//! `luachunk scan` over a large folder, against reading the same files.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::command::{self, Comparisons, Line};
use crate::input::DIALECTS;
use conformance::corpus::Cached;
use conformance::files;
use conformance::form::Form;

const FILES: usize = 20_000;
const FILES_PER_FOLDER: usize = 100;

/// Checks the scan's answer, then prints the comparison.
pub fn run(options: &command::Options) -> Result<()> {
    let folder = folder()?;
    let scan = options.luachunk()?.with(["scan", "--json"]).with([&folder]);
    let cat = Line::new("find").with([&folder]).with(["-type", "f", "-exec", "cat", "{}", "+"]);

    let paths = files::below(&folder)?;
    let bytes = files::total_size(&paths)?;
    let rows = scan.rows()?;
    let sizes =
        rows.iter().filter(|row| row["status"] == "ok").filter_map(|row| row["size"].as_u64());
    ensure!(rows.len() == FILES, "scan printed {} rows for {FILES} files", rows.len());
    ensure!(sizes.sum::<u64>() == bytes, "scan did not read every file as a whole chunk");

    let input = format!("{} files, {} MB", crate::table::grouped(FILES as f64), bytes / 1_000_000);
    let mut table = Comparisons::default();
    let one_job = scan.with(["--jobs", "1"]);
    for (label, line) in [("`scan --json`", &scan), ("`scan --json --jobs 1`", &one_job)] {
        table.add(
            [&input, label, "`find -exec cat {} +`"],
            command::measure([line, &cat], options.runs)?,
        );
    }
    table.print();
    Ok(())
}

/// Copies of the large corpus in every benchmarked dialect.
fn folder() -> Result<PathBuf> {
    let folder = files::cache().join("bench/scan");
    files::fill_once(&folder, |folder| {
        let mut chunks = Vec::new();
        for name in DIALECTS {
            chunks.extend(Cached::Large.chunks(&Form::named(name)?)?);
        }
        chunks.iter().cycle().take(FILES).enumerate().try_for_each(|(index, file)| {
            let name = format!("{:03}/{index:05}.luac", index / FILES_PER_FOLDER);
            files::write(&folder.join(name), files::read(&file.chunk)?)
        })
    })?;
    Ok(folder)
}

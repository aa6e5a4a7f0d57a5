//! The batch commands over a large folder, against reading the same files.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use conformance::corpus::Cached;
use conformance::files;
use conformance::form::Form;

use crate::command::Line;
use crate::comparison::{self, Comparisons};
use crate::input::{self, DIALECTS};
use crate::table::grouped;

const FILES: usize = 20_000;
const FILES_PER_FOLDER: usize = 100;

/// Fails unless these rows are right for the folder.
type Check = fn(&Folder, &[&str]) -> Result<()>;

const COMMANDS: [(&str, Check); 9] = [
    ("scan", whole_chunks),
    ("scan --jobs 1", whole_chunks),
    ("verify", |_, rows| count(rows, r#""findings":[]"#, FILES)),
    ("imports", |_, rows| count(rows, r#""hash":""#, FILES)),
    ("calls --name os.execute", |folder, rows| count(rows, EXECUTE, folder.sum(executions)?)),
    ("calls", |folder, rows| count(rows, r#""name":"#, folder.call_sites()?)),
    ("strings", |folder, rows| {
        count(rows, r#""value":"#, folder.sum(|chunk| chunk.strings().count())?)
    }),
    ("carve --luau", whole_chunks),
    // The corpus has no request handler.
    ("flows", |_, rows| count(rows, r#""sink":"#, 0)),
];
const EXECUTE: &str = r#""name":"os.execute""#;

/// The options of `bench-scan`.
#[derive(Debug, clap::Args)]
#[group(id = "scan")]
pub struct Options {
    #[command(flatten)]
    common: comparison::Options,
    /// Time only these commands. `flows` reads all files as one program, which takes minutes, so it
    /// is timed only when it is named.
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    command: Vec<String>,
}

/// Checks each command's answer, then prints the comparison.
pub fn run(options: &Options) -> Result<()> {
    let is_wanted = |line: &str| {
        options.command.is_empty() && line != "flows"
            || options.command.iter().any(|name| line.split(' ').next() == Some(name))
    };
    ensure!(COMMANDS.iter().any(|(line, _)| is_wanted(line)), "no such command is timed");
    let mut table = Comparisons::new(&options.common)?;
    let luachunk = table.luachunk();
    for (stripped, commands) in [(false, &COMMANDS[..2]), (true, &COMMANDS[..])] {
        let folder = Folder::new(stripped)?;
        let kind = if stripped { "stripped files" } else { "files" };
        let input = format!("{} {kind}, {} MB", grouped(FILES as f64), folder.bytes / 1_000_000);
        let cat =
            Line::new("find").with([&folder.path]).with(["-type", "f", "-exec", "cat", "{}", "+"]);
        for (line, check) in commands.iter().filter(|(line, _)| is_wanted(line)) {
            let ours = luachunk.with(line.split(' ')).with(["--json"]).with([&folder.path]);
            let output = String::from_utf8(ours.output()?)?;
            check(&folder, &output.lines().collect::<Vec<_>>())
                .with_context(|| format!("`{line}`"))?;
            table.add(
                [&input, &format!("`{line} --json`"), "`find -exec cat {} +`"],
                [&ours, &cat],
            )?;
        }
    }
    table.print();
    Ok(())
}

/// Copies of the large corpus in every benchmarked dialect.
struct Folder {
    path: PathBuf,
    bytes: u64,
    /// What each file is a copy of, by form.
    originals: Vec<(Form, Vec<PathBuf>)>,
}

impl Folder {
    fn new(stripped: bool) -> Result<Self> {
        let (mut originals, mut left) = (Vec::new(), FILES);
        for name in DIALECTS.iter().cycle() {
            let form = Form { stripped, ..Form::named(name)? };
            let chunks: Vec<_> = Cached::Large
                .chunks(&form)?
                .into_iter()
                .take(left)
                .map(|file| file.chunk)
                .collect();
            if chunks.is_empty() {
                break;
            }
            left -= chunks.len();
            originals.push((form, chunks));
        }
        let path = files::cache().join(if stripped { "bench/scan-stripped" } else { "bench/scan" });
        files::fill_once(&path, |folder| {
            originals.iter().flat_map(|(_, chunks)| chunks).enumerate().try_for_each(
                |(index, chunk)| {
                    let name = format!("{:03}/{index:05}.luac", index / FILES_PER_FOLDER);
                    files::write(&folder.join(name), files::read(chunk)?)
                },
            )
        })?;
        Ok(Self { bytes: files::total_size(&files::below(&path)?)?, path, originals })
    }

    fn call_sites(&self) -> Result<usize> {
        self.originals
            .iter()
            .map(|(form, chunks)| Ok(input::call_sites(form.reference, chunks)? as usize))
            .sum()
    }

    /// What the library counts in all the files.
    fn sum(&self, count: fn(&luachunk::Chunk<'_>) -> usize) -> Result<usize> {
        let paths = self.originals.iter().flat_map(|(_, chunks)| chunks);
        paths.map(|path| Ok(count(&luachunk::parse(&files::read(path)?)?))).sum()
    }
}

fn executions(chunk: &luachunk::Chunk<'_>) -> usize {
    chunk.calls().map_or(0, |calls| {
        calls.iter().filter(|call| call.callee().is_path(&["os", "execute"])).count()
    })
}

fn count(rows: &[&str], mark: &str, expected: usize) -> Result<()> {
    let found = rows.iter().filter(|row| row.contains(mark)).count();
    ensure!(found == expected, "{found} rows have {mark}, not {expected}");
    Ok(())
}

fn whole_chunks(folder: &Folder, rows: &[&str]) -> Result<()> {
    count(rows, r#""status":"ok""#, FILES)?;
    let size = |row: &&str| serde_json::from_str::<serde_json::Value>(row).ok()?["size"].as_u64();
    ensure!(
        rows.iter().filter_map(size).sum::<u64>() == folder.bytes,
        "not every file is a whole chunk"
    );
    Ok(())
}

//! Turns saved results into the table and the chart of the docs.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::results::{LUACHUNK, OTHER_BUILD, REFERENCE, RUST_PEERS, Results, Row, STOCK, Workload};
use crate::{chart, table};
use conformance::files;

const START: &str = "<!-- bench table -->\n";
const END: &str = "<!-- end of bench table -->";

/// The options of `bench-report`.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// What `bench` saved.
    #[arg(default_value_os_t = default_results())]
    results: PathBuf,
    /// Also put the table in this Markdown file, between `<!-- bench table -->` and
    /// `<!-- end of bench table -->`.
    #[arg(long, value_name = "FILE")]
    page: Option<PathBuf>,
    /// Draw parse and walk-for on the stripped forms in this SVG file.
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

pub(crate) fn default_results() -> PathBuf {
    files::cache().join("bench.json")
}

/// Prints the table, and writes the files that are asked for.
pub fn run(options: &Options) -> Result<()> {
    let results: Results = serde_json::from_slice(&files::read(&options.results)?)
        .with_context(|| format!("{} was not written by `bench`", options.results.display()))?;
    let table = markdown(&results);
    print!("{table}");
    if let Some(path) = &options.page {
        let page = splice(&files::read_text(path)?, &table).with_context(|| {
            format!("{} needs the lines {} and {END}", path.display(), START.trim_end())
        })?;
        files::write(path, page)?;
    }
    options.chart.iter().try_for_each(|path| files::write(path, chart::svg(&results)?))
}

fn splice(page: &str, table: &str) -> Option<String> {
    let (before, rest) = page.split_once(START)?;
    let (_, after) = rest.split_once(END)?;
    Some(format!("{before}{START}\n{table}\n{END}{after}"))
}

pub(crate) fn markdown(results: &Results) -> String {
    let mut readers = [&[LUACHUNK, REFERENCE][..], &RUST_PEERS].concat();
    readers.retain(|name| results.rows.iter().any(|row| row.reader(name).is_some()));
    let mut builds = vec![STOCK, OTHER_BUILD];
    builds.retain(|name| results.rows.iter().any(|row| row.reader(name).is_some()));
    let headings =
        [&["Workload", "Dialect", "Files", "MB"], &readers[..], &["Ratio"], &builds].concat();
    let rows: Vec<_> = results.rows.iter().map(|row| cells(row, &readers, &builds)).collect();
    let mut text = table::markdown(&headings, 2, &rows);
    text += &format!(
        "\nSpeeds are MB/s on one core, the best of {} passes. The ratio is luachunk's speed over the\n\
         fastest other reader's. A dash marks a dialect or a workload that a reader lacks.\n",
        results.passes
    );
    if results.rows.iter().any(|row| matches!(row.workload, Workload::Verify | Workload::Calls)) {
        text += "For verify and calls, luachunk's time includes parsing, and the C loader only loads.\n";
    }
    if builds.contains(&STOCK) {
        text += "In a vendor's row the C loader reads the same programs in stock form, and \"Stock\" is luachunk's\n\
                 speed over its own on those.\n";
    }
    if builds.contains(&OTHER_BUILD) {
        text +=
            "\"Other build\" is luachunk's speed over that of the build that `--against` named.\n";
    }
    if results.rows.iter().flat_map(|row| &row.readers).any(|reader| reader.disagrees) {
        text += "\\* marks another checksum than luachunk's: the reader drops or changes some values.\n";
    }
    for row in results.by_workload().next().into_iter().flatten().filter(|row| row.left_out > 0) {
        text += &format!(
            "{}: files that one reader refuses are left out for all ({} of {}).\n",
            row.dialect,
            row.left_out,
            row.left_out + row.files
        );
    }
    text + &format!(
        "\nMeasured on {} with {}.\n",
        results.processor,
        results.compilers.join(" and ")
    )
}

fn cells(row: &Row, readers: &[&str], builds: &[&str]) -> Vec<String> {
    let speeds = readers.iter().map(|name| match row.reader(name) {
        Some(reader) if reader.disagrees => format!("\\*{}", table::grouped(reader.speed())),
        Some(reader) => table::grouped(reader.speed()),
        None => "-".into(),
    });
    let labels = [
        row.workload.name().into(),
        row.dialect.clone(),
        table::grouped(row.files as f64),
        format!("{:.1}", row.readers.first().map_or(0, |reader| reader.bytes) as f64 / 1e6),
    ];
    let ratio = row.ratio(row.fastest_peer()).map_or("-".into(), |ratio| format!("{ratio:.1}×"));
    let builds = builds.iter().map(|name| {
        let mark = if row.reader(name).is_some_and(|build| build.disagrees) { "\\*" } else { "" };
        row.ratio(row.reader(name)).map_or("-".into(), |ratio| format!("{mark}{ratio:.2}×"))
    });
    labels.into_iter().chain(speeds).chain([ratio]).chain(builds).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ratio_is_to_the_fastest_peer() {
        let reader = |name, seconds| serde_json::json!({ "name": name, "bytes": 8_000_000, "seconds": seconds, "checksum": 0, "disagrees": false });
        let row = serde_json::json!({
            "workload": "walk", "dialect": "Lua 5.4", "files": 3, "left_out": 0,
            "readers": [reader(LUACHUNK, 0.002), reader(REFERENCE, 0.04), reader("unluac", 0.02), reader(STOCK, 0.001)],
        });
        let row = serde_json::from_value(row).unwrap();
        assert_eq!(
            cells(&row, &[LUACHUNK, REFERENCE, "luac-parser", "unluac"], &[STOCK]),
            ["walk", "Lua 5.4", "3", "8.0", "4,000", "200", "-", "400", "10.0×", "0.50×"]
        );
    }

    #[test]
    fn only_the_marked_part_of_a_page_is_replaced() {
        let page = splice(&format!("a\n{START}old\n{END}\nb\n"), "new\n");
        assert_eq!(page, Some(format!("a\n{START}\nnew\n\n{END}\nb\n")));
        assert_eq!(splice("a\n", "new\n"), None);
    }
}

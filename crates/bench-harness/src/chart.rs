//! A bar chart of luachunk and the fastest peer, with a panel each for parse and walk-for.

use std::fmt::Write;

use anyhow::{Result, ensure};

use crate::results::{LUACHUNK, Results, Row, Workload};
use crate::table::grouped;

const STRIPPED: &str = " stripped";
const PANEL_WIDTH: usize = 440;
const LABEL_WIDTH: usize = 84;
const LONGEST_BAR: f64 = 250.0;
const ROW_HEIGHT: usize = 40;
const TOP: usize = 44;

pub(crate) fn svg(results: &Results) -> Result<String> {
    // Stripped chunks are what ships, so they alone are drawn if they were timed.
    let is_stripped = |row: &Row| row.dialect.ends_with(STRIPPED);
    let only_stripped = results.rows.iter().any(is_stripped);
    let panels: Vec<Vec<&Row>> = (results.by_workload())
        .filter(|rows| matches!(rows[0].workload, Workload::Parse | Workload::WalkFor))
        .map(|rows| rows.iter().filter(|row| is_stripped(row) == only_stripped).collect())
        .collect();
    ensure!(!panels.is_empty(), "the chart needs results for parse or walk-for");
    let width = PANEL_WIDTH * panels.len();
    let height = TOP + ROW_HEIGHT * panels.iter().map(|rows| rows.len()).fold(0, usize::max) + 4;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' \
         viewBox='0 0 {width} {height}' font-family='sans-serif' font-size='12' fill='#1f2328'>\n\
         <title>MB/s of luachunk and of the fastest other reader</title>\n\
         <rect width='{width}' height='{height}' fill='#ffffff'/>\n"
    );
    for (index, rows) in panels.iter().enumerate() {
        panel(&mut svg, index * PANEL_WIDTH + LABEL_WIDTH, rows)?;
    }
    Ok(svg + "</svg>\n")
}

fn panel(svg: &mut String, left: usize, rows: &[&Row]) -> Result<()> {
    let speeds = rows.iter().flat_map(|row| row.readers.iter().map(|reader| reader.speed()));
    let scale = LONGEST_BAR / speeds.fold(0.0, f64::max);
    writeln!(
        svg,
        "<text x='{left}' y='26' font-size='14' font-weight='bold'>\
         {}{}, MB/s</text>",
        if rows[0].workload == Workload::Parse { "parse" } else { "walk in for loops" },
        if rows[0].dialect.ends_with(STRIPPED) { ", stripped chunks" } else { "" }
    )?;
    for (index, row) in rows.iter().enumerate() {
        let top = TOP + index * ROW_HEIGHT;
        let (x, y) = (left - 8, top + 19);
        writeln!(
            svg,
            "<text x='{x}' y='{y}' text-anchor='end'>{}</text>",
            row.dialect.trim_end_matches(STRIPPED)
        )?;
        let ratio =
            row.ratio(row.fastest_peer()).map_or(String::new(), |ratio| format!("({ratio:.1}×)"));
        let ours = row.reader(LUACHUNK).map(|reader| (reader, top, "#0b62c4", &ratio));
        let peer = row.fastest_peer().map(|reader| (reader, top + 15, "#9aa4ae", &reader.name));
        for (reader, top, colour, note) in ours.into_iter().chain(peer) {
            let length = reader.speed() * scale;
            writeln!(
                svg,
                "<rect x='{left}' y='{top}' width='{length:.1}' height='14' fill='{colour}'/>\
                 <text x='{:.1}' y='{}'>{} {note}</text>",
                left as f64 + length + 5.0,
                top + 11,
                grouped(reader.speed())
            )?;
        }
    }
    Ok(())
}

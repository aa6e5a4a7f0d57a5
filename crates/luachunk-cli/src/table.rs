//! The table of files that `scan` and `carve` print.

use std::io::{self, Write};

use clap::{Arg, ArgMatches};
use luachunk::{ByteOrder, Layout};
use luachunk_batch::{Facts, Origin, Output, Refusal};

use crate::arguments::flag;

pub(crate) const HEADING: &str =
    "STATUS       FORMAT     VARIANT  LAYOUT         DEBUG FUNCTIONS      SIZE  PATH";

/// Which of the files that are no chunks get a row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WhichFiles {
    all: bool,
}

impl WhichFiles {
    pub(crate) fn argument() -> Arg {
        flag("all", "In the table, also show the ordinary files inside folders and archives")
            .short('a')
    }

    pub(crate) fn new(given: &ArgMatches) -> Self {
        Self { all: given.get_flag("all") }
    }

    pub(crate) fn includes(self, origin: &Origin, refusal: &Refusal) -> bool {
        self.all || origin.was_named() || !refusal.is_ordinary()
    }
}

pub(crate) fn write_refusal(
    origin: &Origin,
    refusal: &Refusal,
    out: &mut Output,
) -> io::Result<()> {
    writeln!(out, "{:<74} {origin}: {refusal}", refusal.status())
}

/// Writes a chunk's row up to the end of its path.
pub(crate) fn write_cells(origin: &Origin, facts: &Facts, out: &mut Output) -> io::Result<()> {
    let status = if facts.anomalies().is_empty() { "ok" } else { "ok (odd)" };
    let (format, variant) = (facts.version().to_string(), facts.variant().name());
    let (layout, debug) = (brief(facts.layout()), if facts.is_stripped() { "no" } else { "yes" });
    write!(out, "{status:<12} {format:<10} {variant:<8} {layout:<14} {debug:<5} ")?;
    write!(out, "{:>9} {:>9}  {origin}", facts.function_count(), facts.size())
}

/// Ends a chunk's row with what is odd about it.
pub(crate) fn end_row(facts: &Facts, out: &mut Output) -> io::Result<()> {
    let mut kinds = Vec::new();
    for kind in facts.anomalies().iter().map(|anomaly| anomaly.kind().name()) {
        if !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }
    if !kinds.is_empty() {
        write!(out, " [anomalies: {}]", kinds.join(", "))?;
    }
    if facts.variant() == luachunk::Variant::UnknownOpcodes {
        write!(out, " [`luachunk opcodes` can work out the map]")?;
    }
    writeln!(out)
}

/// The byte order, the width of the machine, and numbers if they are not the usual 64 bits.
fn brief(layout: Layout) -> String {
    let bits = |width: u8| 8 * u32::from(width);
    let mut text = String::from(if layout.byte_order() == ByteOrder::Big { "BE" } else { "LE" });
    if let Some(width) = layout.size_t_size() {
        text += &format!(" {}", bits(width));
    }
    if let Some(slots) = layout.frame_slots() {
        text += &format!(" {slots}-slot");
    }
    if let Some(width) = layout.integer_size().filter(|&width| width != 8) {
        text += &format!(" i{}", bits(width));
    }
    if layout.is_integral() || layout.number_size() != 8 {
        let kind = if layout.is_integral() { "int" } else { "f" };
        text += &format!(" {kind}{}", bits(layout.number_size()));
    }
    text
}

//! The `opcodes` rows.

use luachunk_batch::opcodes::Opcodes;
use luachunk_batch::{Batch, Event};

#[test]
fn tp_links_order_comes_from_a_twin() {
    let field = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpora/field");
    let task = Opcodes::new().with_twins(Batch::new([format!("{field}/probe-51.luac")]));
    let batch = Batch::new([format!("{field}/probe-51-tplink.luac")]);
    let run = batch.map(task, |row| Some((row.line().number(), row.line().name()))).unwrap();
    let lines: Vec<_> = run.filter_map(Event::item).collect();
    for line in [(0, "GETTABLE"), (1, "GETGLOBAL"), (8, "LOADK"), (27, "MOVE"), (35, "RETURN")] {
        assert!(lines.contains(&line), "{lines:?}");
    }
}

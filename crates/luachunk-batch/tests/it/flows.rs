//! The `flows` task.

use std::path::{Path, PathBuf};

use luachunk_batch::flows::Flows;
use luachunk_batch::{Batch, Event};

#[test]
fn buffers_require_each_other_by_their_names() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora/flows/compiled");
    let read = |name| std::fs::read(folder.join(name)).unwrap();
    let batch = Batch::default()
        .with_buffer("net", read("luajit-stripped/luci/controller/net.luac"))
        .with_buffer("vendor/shell.lua", read("lua54/vendor/shell.luac"));
    let run = batch.map(Flows::new(), |row| {
        let flow = row.flow();
        Some([flow.source(), flow.sink()].map(|end| row.origin(end).path().to_owned()))
    });
    let ends = run.unwrap().filter_map(|event| match event {
        Event::Item([source, sink]) if source != sink => Some([source, sink]),
        _ => None,
    });
    assert_eq!(ends.collect::<Vec<_>>(), [["net", "vendor/shell.lua"].map(PathBuf::from)]);
}

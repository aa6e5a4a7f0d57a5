use std::path::{Path, PathBuf};

use luachunk_batch::{Batch, Event, Task};
use serde_json::Value;

/// A path under `corpora/`.
pub(crate) fn corpus(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora").join(path)
}

pub(crate) fn read(path: &str) -> Vec<u8> {
    std::fs::read(corpus(path)).unwrap()
}

/// The task's JSON Lines, parsed.
pub(crate) fn rows(batch: &Batch, task: impl Task) -> Vec<Value> {
    let text: Vec<u8> = batch.json(task).unwrap().filter_map(Event::item).flatten().collect();
    str::from_utf8(&text).unwrap().lines().map(|it| serde_json::from_str(it).unwrap()).collect()
}

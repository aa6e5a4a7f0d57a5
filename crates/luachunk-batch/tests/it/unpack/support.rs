use luachunk_batch::scan::Scan;
use luachunk_batch::{Batch, Reading};
use serde_json::Value;

use crate::support::{read, rows};

pub(super) fn chunk() -> Vec<u8> {
    read("field/probe-54.luac")
}

pub(super) fn unpacking() -> Reading {
    Reading::new().with_unpack(true)
}

pub(super) fn scan_with(reading: Reading, name: &str, bytes: Vec<u8>) -> Vec<Value> {
    rows(&Batch::default().with_buffer(name, bytes).with_reading(reading).with_jobs(1), Scan::new())
}

pub(super) fn scan(bytes: Vec<u8>) -> Vec<Value> {
    scan_with(unpacking(), "file", bytes)
}

/// Each row's member and status.
pub(super) fn brief(rows: &[Value]) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap_or("-").to_owned();
    rows.iter().map(|row| format!("{} {}", text(&row["member"]), text(&row["status"]))).collect()
}

#[track_caller]
pub(super) fn says(row: &Value, words: &str) {
    assert!(row["message"].as_str().is_some_and(|message| message.contains(words)), "{row}");
}

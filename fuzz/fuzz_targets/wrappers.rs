//! Whatever a file is wrapped in, it gets a row, and opening it is never an I/O error.

#![no_main]

use luachunk_batch::carve::Carve;
use luachunk_batch::scan::Scan;
use luachunk_batch::{Batch, Event, Reading};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let reading =
        Reading::new().with_unpack(true).with_xxtea_key("open-sesame").with_max_expanded(4 << 20);
    let batch =
        Batch::default().with_jobs(1).with_buffer("a.luac", input.to_vec()).with_reading(reading);
    let rows = batch.map(Scan::new(), |row| Some(row.status())).unwrap();
    let statuses: Vec<_> = rows
        .filter_map(|event| if let Event::Item(status) = event { Some(status) } else { None })
        .collect();
    assert!(!statuses.is_empty() && !statuses.contains(&"unreadable"), "{statuses:?}");

    // A member's name is the file's to choose, and must not reach a terminal raw.
    for event in batch.json(Carve::new()).unwrap() {
        match event {
            Event::Item(json) => assert!(json.iter().all(|&byte| byte >= b' ' || byte == b'\n')),
            Event::Warning(warning) => assert!(!warning.to_string().contains(char::is_control)),
            _ => {}
        }
    }
});

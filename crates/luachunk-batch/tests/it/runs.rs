//! Order, laziness, stopping and totals.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use luachunk_batch::scan::Scan;
use luachunk_batch::{Batch, Event, Outcome};

use crate::support::read;

fn copies(count: usize) -> Batch {
    let chunk: Arc<[u8]> = read("field/probe-54.luac").into();
    (0..count).fold(Batch::default(), |batch, n| batch.with_buffer(n.to_string(), chunk.clone()))
}

#[test]
fn values_come_in_order_whatever_the_threads() {
    let run = copies(1000).with_jobs(7).map(Scan::new(), |row| Some(row.origin().to_string()));
    assert!(run.unwrap().filter_map(Event::item).eq((0..1000).map(|n| n.to_string())));
}

#[cfg(feature = "serde")]
#[test]
fn a_buffer_gives_the_rows_of_its_file_and_values_equal_the_json() {
    use crate::support::{corpus, rows};
    use luachunk_batch::strings::Strings;
    let path = corpus("field/probe-jit21.luac");
    let buffer = Batch::default().with_buffer(&path, std::fs::read(&path).unwrap());
    let values = buffer.map(Strings::new(), |row| serde_json::to_value(row).ok()).unwrap();
    let expected = rows(&Batch::new([&path]), Strings::new());
    assert!(expected.iter().any(|row| row["value"] == "uname -a"));
    assert_eq!(values.filter_map(Event::item).collect::<Vec<_>>(), expected);
}

#[test]
fn the_threads_work_only_a_little_ahead_and_stop_when_told() {
    let seen = Arc::new(AtomicUsize::new(0));
    let counter = seen.clone();
    let count = move |_: &luachunk_batch::scan::Row<'_>| Some(counter.fetch_add(1, Relaxed));
    let mut run = copies(5000).with_jobs(2).map(Scan::new(), count).unwrap();
    assert!(run.next().is_some());
    std::thread::sleep(Duration::from_millis(200));
    run.finish();
    assert!(seen.load(Relaxed) < 1000);
    assert_eq!(Arc::strong_count(&seen), 1);
}

#[test]
fn a_heartbeat_comes_while_a_file_takes_long() {
    let (go, wait) = mpsc::channel();
    let wait = Mutex::new(wait);
    let run = copies(1).map(Scan::new(), move |_| wait.lock().unwrap().recv().ok()).unwrap();
    let mut run = run.with_heartbeat(Duration::from_millis(1));
    assert!(matches!(run.next(), Some(Event::Waiting)));
    go.send(7).unwrap();
    assert_eq!(run.filter_map(Event::item).collect::<Vec<_>>(), [7]);
}

#[test]
#[should_panic = "in the closure"]
fn a_panic_on_a_thread_does_not_pass_for_the_end() {
    let run = copies(3).map(Scan::new(), |_| -> Option<()> { panic!("in the closure") });
    run.unwrap().for_each(drop);
}

#[test]
fn an_error_of_the_closure_is_told() {
    let mut run =
        copies(1).write(Scan::new(), |_, _| Err(std::io::Error::other("no ink"))).unwrap();
    assert!(matches!(run.next(), Some(Event::Warning(it)) if it.message().contains("no ink")));
    assert_eq!(run.finish().outcome(), Outcome::UsageOrIo);
}

#[test]
fn a_reading_that_more_bytes_could_overturn_sees_them_all() {
    for (name, reads_all) in [("wild/defender.luac", true), ("field/probe-51.luac", false)] {
        let batch = Batch::default().with_buffer("file", [read(name), vec![0; 200_000]].concat());
        let mut run = batch.map(Scan::new(), |row| Some(row.status())).unwrap();
        assert!(run.by_ref().filter_map(Event::item).eq(["ok"]));
        assert_eq!(run.finish().bytes() > 200_000, reads_all);
    }
}

#[test]
fn loading_keeps_the_chunks_and_warns_of_damage() {
    let cut = read("field/probe-54.luac")[..100].to_vec();
    let batch = copies(1).with_buffer("text", "x = 1").with_buffer("cut", cut);
    let mut run = batch.load().unwrap();
    let [Event::Item(loaded), Event::Warning(warning)] = &run.by_ref().collect::<Vec<_>>()[..]
    else {
        panic!("expected a chunk and a warning");
    };
    assert_eq!(loaded.parse(batch.reading()).unwrap().functions().len(), 4);
    assert!(warning.to_string().starts_with("cut: ") && warning.message().contains("truncated"));
    let summary = run.finish();
    assert_eq!((summary.files(), summary.outcome()), (3, Outcome::BadChunk));
    assert_eq!(summary.refusals(), [("damaged", 1), ("not-bytecode", 1)]);
}

//! `bench-timed time --workload=NAME --passes=N -` answers as the reference drivers' `time` does.
//! With `--unmask=yes`, each chunk goes through `unmask` first, on the clock.

mod protocol;

use std::hint::black_box;
use std::io;
use std::time::Instant;

use bench_timed::{WORKLOADS, sum};
use protocol::Request;

fn main() -> io::Result<()> {
    let request = Request::read()?;
    let named = WORKLOADS.iter().find(|(name, _)| *name == request.workload);
    let &(_, workload) = named.ok_or_else(|| request.unknown_workload())?;
    let unmasks = protocol::option("--unmask=").is_some();
    let workload =
        |bytes: &[u8]| if unmasks { workload(&luachunk::unmask(bytes)) } else { workload(bytes) };
    request.answer(
        |bytes| workload(bytes).is_ok(),
        |chunks| {
            let start = Instant::now();
            let checksum = black_box(timed_pass(workload, chunks));
            (start.elapsed(), checksum)
        },
    );
    Ok(())
}

/// Not inlined, so that a profiler can be told to count only this.
#[inline(never)]
fn timed_pass(workload: impl Fn(&[u8]) -> Result<u64, luachunk::Error>, chunks: &[&[u8]]) -> u64 {
    sum(chunks.iter().map(|bytes| workload(black_box(bytes)).expect("it was accepted")))
}
